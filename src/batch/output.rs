//! Writing a list's results.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use super::Summary;
use super::list::Row;
use crate::escape::guard_cell;
use crate::suggest::{Answer, Correction};
use crate::wire::json::AnswerReply;

const ADDED_COLUMNS: [&str; 11] = [
    "lvf_valid",
    "lvf_nguid",
    "lvf_reason",
    "lvf_element",
    "lvf_message",
    "lvf_correction",
    "lvf_confident",
    "lvf_correction_nguid",
    "lvf_changes",
    "lvf_warnings",
    "lvf_change",
];

/// Without it, Excel reads UTF-8 as Windows-1252.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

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

#[derive(Serialize)]
struct RowReply<'a> {
    row: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    cells: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
    #[serde(flatten)]
    answer: Option<AnswerReply<'a>>,
}

pub fn is_added_column(name: &str) -> bool {
    ADDED_COLUMNS.contains(&name)
}

impl Format {
    pub fn from_name(name: &str) -> Option<Self> {
        let all = [("csv", Self::Csv), ("json", Self::Json), ("ndjson", Self::Ndjson), ("progress", Self::Progress)];
        all.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, format)| format)
    }

    pub(super) fn row(self, row: &Row, result: Result<&Answer<'_>, &str>, revision: i64) -> io::Result<Vec<u8>> {
        if matches!(self, Self::Csv | Self::Progress) {
            return csv_line(row.cells.iter().chain(&added_cells(result)).map(String::as_str));
        }
        let cells = (!row.is_json).then_some(row.cells.as_slice());
        let answer = result.ok().map(|answer| AnswerReply::new(answer, revision));
        Ok(serde_json::to_vec(&RowReply { row: row.number, cells, error: result.err(), answer })?)
    }
}

fn added_cells(result: Result<&Answer<'_>, &str>) -> [String; ADDED_COLUMNS.len()] {
    let answer = match result {
        Ok(answer) => answer,
        Err(fault) => return ["false", "", "unreadable", "", fault, "", "", "", "", "", ""].map(str::to_owned),
    };
    let best = answer.suggestions.first().filter(|_| answer.matched.is_none());
    let warnings: Vec<&str> = answer.warnings.iter().map(|warning| warning.message.as_str()).collect();
    [
        Some(answer.matched.is_some().to_string()),
        answer.matched.as_ref().map(|found| found.entry.nguid()),
        answer.reason.map(|reason| reason.name().to_owned()),
        answer.elements.invalid.first().map(|element| element.to_string()),
        answer.message.clone(),
        best.map(|best| best.found.address.one_line()),
        best.map(|best| best.confident.to_string()),
        best.map(|best| best.found.entry.nguid()),
        best.map(|best| best.corrections.iter().map(describe).collect::<Vec<_>>().join("; ")),
        Some(warnings.join(" ")),
        best.map(|best| best.change.name().to_owned()),
    ]
    .map(Option::unwrap_or_default)
}

fn describe(change: &Correction) -> String {
    let [submitted, suggested] =
        [&change.submitted, &change.suggested].map(|value| value.as_deref().unwrap_or("(none)"));
    format!("{}: {submitted} -> {suggested}", change.element)
}

fn csv_line<'a>(cells: impl Iterator<Item = &'a str>) -> io::Result<Vec<u8>> {
    let mut line =
        csv::WriterBuilder::new().buffer_capacity(512).terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    line.write_record(cells.map(|cell| guard_cell(cell).into_owned()))?;
    line.into_inner().map_err(csv::IntoInnerError::into_error)
}

/// What goes before, between and after the rows. Each call makes one write.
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
                let header = csv_line(own_columns.iter().copied().chain(ADDED_COLUMNS))?;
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

    pub fn finish(mut self, summary: &Summary) -> io::Result<()> {
        let summary = serde_json::to_string(summary)?;
        match self.format {
            Format::Csv => {}
            Format::Json => self.sink.write_all(format!("\n],\"summary\":{summary}}}\n").as_bytes())?,
            Format::Ndjson | Format::Progress => {
                self.sink.write_all(format!("{{\"summary\":{summary}}}\n").as_bytes())?
            }
        }
        self.sink.flush()
    }

    fn csv(&mut self, lines: &[u8]) -> io::Result<()> {
        if self.format == Format::Csv {
            return self.sink.write_all(lines);
        }
        let event = json!({"done": self.done, "csv": String::from_utf8_lossy(lines)});
        self.sink.write_all(format!("{event}\n").as_bytes())
    }
}
