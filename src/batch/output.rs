//! Writes a list's results as CSV, JSON or NDJSON.

use std::io::{self, Write};

use serde::Serialize;

use super::list::ListRow;
use super::{Summary, result_columns};
use crate::outbound::escape::guard_cell;
use crate::suggest::{Next, Resolution};
use crate::wire::json::AnswerReply;

/// A row's answer, or why the row cannot be read.
pub type RowResult<'r, 'a> = Result<&'r Resolution<'a>, &'r str>;

/// Without it, Excel reads UTF-8 as Windows-1252.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The output format for a list's results.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// The list's own columns, and then the results.
    Csv,
    /// `{"results": […], "summary": {…}}`.
    Json,
    /// A result a line, and then `{"summary": {…}}`.
    Ndjson,
    /// Lines of `{"done": 512, "csv": "…"}`, and then the summary: all that a progress bar needs, in one pass.
    Progress,
}

/// One row's result in JSON.
#[derive(Serialize)]
struct RowReply<'a> {
    row: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    cells: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
    /// For a row with an error, which has no answer to hold these.
    #[serde(flatten)]
    unresolved: Option<Unresolved>,
    #[serde(flatten)]
    answer: Option<AnswerReply<'a>>,
}

/// The `next` and `resolved` members of an unreadable row. `resolved` is always null.
#[derive(Serialize)]
struct Unresolved {
    next: Next,
    resolved: (),
}

/// One line of [`Format::Progress`]: the count of rows so far, and the next piece of the CSV file.
#[derive(Serialize)]
struct ProgressLine<'a> {
    done: usize,
    csv: &'a str,
}

/// The last line of [`Format::Ndjson`] and [`Format::Progress`]. Only the second has samples.
#[derive(Serialize)]
struct SummaryLine<'a> {
    summary: &'a Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    samples: Option<&'a [Vec<String>]>,
}

/// Whether lvf adds a column of this name to its output, so that an uploaded list has it only from an earlier run.
pub fn is_added_column(name: &str) -> bool {
    result_columns::NAMES.iter().any(|added| added == name) || super::watch_columns::has(name)
}

impl Format {
    pub fn from_name(name: &str) -> Option<Self> {
        let all = [("csv", Self::Csv), ("json", Self::Json), ("ndjson", Self::Ndjson), ("progress", Self::Progress)];
        all.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, format)| format)
    }

    pub(super) fn row(self, row: &ListRow, result: RowResult<'_, '_>, revision: i64) -> io::Result<Vec<u8>> {
        if matches!(self, Self::Csv | Self::Progress) {
            return csv_line(row.cells.iter().chain(&result_columns::cells(result)).map(String::as_str));
        }
        let cells = (!row.is_json).then_some(row.cells.as_slice());
        let answer = result.ok().map(|resolution| AnswerReply::resolved(resolution, revision));
        let unresolved = result.is_err().then_some(Unresolved { next: Next::Fix, resolved: () });
        Ok(serde_json::to_vec(&RowReply { row: row.number, cells, error: result.err(), unresolved, answer })?)
    }
}

fn csv_line<'a>(cells: impl Iterator<Item = &'a str>) -> io::Result<Vec<u8>> {
    let mut line =
        csv::WriterBuilder::new().buffer_capacity(512).terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for cell in cells {
        line.write_field(guard_cell(cell).as_bytes())?;
    }
    line.write_record(None::<&[u8]>)?;
    line.into_inner().map_err(csv::IntoInnerError::into_error)
}

/// Writes the header, the rows and the summary in one format. Each call makes a single write to the sink.
pub struct Output<W> {
    format: Format,
    sink: W,
    done: usize,
}

impl<W: Write> Output<W> {
    pub fn start(format: Format, own_columns: &[&str], sink: W) -> io::Result<Self> {
        let mut output = Self { format, sink, done: 0 };
        match format {
            Format::Json => output.sink.write_all(b"{\"results\":[")?,
            Format::Ndjson => {}
            Format::Csv | Format::Progress => {
                let header =
                    csv_line(own_columns.iter().copied().chain(result_columns::NAMES.iter().map(String::as_str)))?;
                output.csv(&[BYTE_ORDER_MARK, &header].concat())?;
            }
        }
        Ok(output)
    }

    pub fn rows(&mut self, rows: &[Vec<u8>]) -> io::Result<()> {
        let lead: &[u8] = if self.done == 0 { b"\n" } else { b",\n" };
        self.done += rows.len();
        match self.format {
            Format::Json => self.sink.write_all(&[lead, &rows.join(&b",\n"[..])].concat()),
            Format::Ndjson => self.sink.write_all(&[rows.join(&b'\n'), vec![b'\n']].concat()),
            Format::Csv | Format::Progress => self.csv(&rows.concat()),
        }
    }

    pub fn finish(mut self, summary: &Summary, samples: &[Vec<String>]) -> io::Result<()> {
        match self.format {
            Format::Csv => {}
            Format::Json => {
                let summary = serde_json::to_string(summary)?;
                self.sink.write_all(format!("\n],\"summary\":{summary}}}\n").as_bytes())?;
            }
            Format::Ndjson => self.json_line(&SummaryLine { summary, samples: None })?,
            Format::Progress => self.json_line(&SummaryLine { summary, samples: Some(samples) })?,
        }
        self.sink.flush()
    }

    fn csv(&mut self, lines: &[u8]) -> io::Result<()> {
        if self.format == Format::Csv {
            return self.sink.write_all(lines);
        }
        self.json_line(&ProgressLine { done: self.done, csv: &String::from_utf8_lossy(lines) })
    }

    fn json_line(&mut self, value: &impl Serialize) -> io::Result<()> {
        let mut line = serde_json::to_vec(value)?;
        line.push(b'\n');
        self.sink.write_all(&line)
    }
}
