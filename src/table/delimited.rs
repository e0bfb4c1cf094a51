//! Reads rows of CSV and other delimited text. The separator is detected from the first lines.

use std::borrow::Cow;
use std::io::{self, Read};

use csv::{ByteRecord, ReaderBuilder, StringRecord, Terminator};

use super::{Error, MAX_ROW_BYTES, OPENING_ROWS, Row, encoding};
use crate::outbound::escape::unguard_cell;

const SAMPLE_BYTES: u64 = 64 << 10;
const SEPARATORS: [u8; 4] = *b"|\t;,";
/// ASCII's unit separator. It never occurs in text, so each line is read as one cell.
const NO_SEPARATOR: u8 = 0x1f;

/// A streaming reader of delimited text.
pub struct Delimited<'a> {
    reader: csv::Reader<RowLimiter<'a>>,
    /// The number of the last row, if the file ended in it with no line terminator.
    unfinished: Option<u64>,
    rows_read: u64,
    /// Whether any cell was not valid UTF-8.
    pub met_legacy_text: bool,
}

/// A reader that fails once a single row is too long, as happens after a quote that is never closed.
struct RowLimiter<'a> {
    source: Box<dyn Read + 'a>,
    row_bytes: u64,
    ended: bool,
}

impl Read for RowLimiter<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.row_bytes > MAX_ROW_BYTES {
            let limit = MAX_ROW_BYTES >> 20;
            return Err(io::Error::other(format!("a row is longer than {limit} MiB; is a quote left open?")));
        }
        let length = self.source.read(buffer)?;
        self.row_bytes += length as u64;
        self.ended = length == 0;
        Ok(length)
    }
}

impl<'a> Delimited<'a> {
    pub fn new(source: impl Read + 'a) -> Result<Self, Error> {
        let (sample, source) = encoding::peek(encoding::without_utf16(source)?, SAMPLE_BYTES)?;
        if sample.contains(&0) {
            return Err(Error::NotText);
        }
        let line_end = if sample.contains(&b'\r') && !sample.contains(&b'\n') { b'\r' } else { b'\n' };
        let source = RowLimiter { source: Box::new(source), row_bytes: 0, ended: false };
        let reader = dialect(separator(&sample, line_end), line_end).buffer_capacity(64 << 10).from_reader(source);
        Ok(Self { reader, unfinished: None, rows_read: 0, met_legacy_text: false })
    }

    /// Reads the next row into `row`, reusing its buffers. Returns false at the end of the file.
    pub fn read(&mut self, row: &mut Row) -> Result<bool, Error> {
        let mut bytes = std::mem::take(&mut row.cells).into_byte_record();
        self.reader.get_mut().row_bytes = 0;
        let first_line = self.reader.position().line();
        if !self.reader.read_byte_record(&mut bytes).map_err(io::Error::other)? {
            return Ok(false);
        }
        // The CSV reader skips empty lines without reporting them, so the row's first line is counted back from its
        // last.
        let ended = self.reader.get_ref().ended;
        let last_line = self.reader.position().line() - u64::from(!ended);
        let inner_lines = || bytes.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
        self.rows_read += 1;
        row.number = if last_line > first_line { last_line - inner_lines() } else { last_line }.max(self.rows_read);
        self.unfinished = ended.then_some(row.number);
        row.fault = None;
        row.cells = match StringRecord::from_byte_record(bytes) {
            Ok(cells) => cells,
            Err(error) => self.decode(&error.into_byte_record(), &mut row.fault),
        };
        if row.cells.as_slice().contains('\'') {
            row.cells = row.cells.iter().map(unguard_cell).collect();
        }
        Ok(true)
    }

    pub fn was_unfinished(&self, row: &Row) -> bool {
        self.unfinished == Some(row.number)
    }

    fn decode(&mut self, bytes: &ByteRecord, fault: &mut Option<String>) -> StringRecord {
        self.met_legacy_text = true;
        let cells = bytes.iter().map(|cell| {
            encoding::decode(cell).unwrap_or_else(|| {
                *fault = Some(encoding::UNKNOWN_ENCODING.to_owned());
                Cow::Owned(String::from_utf8_lossy(cell).into_owned())
            })
        });
        cells.collect()
    }
}

fn dialect(separator: u8, line_end: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).terminator(Terminator::Any(line_end)).has_headers(false).flexible(true);
    builder
}

/// Chooses the separator that gives the most lines the same number of cells. A tie goes to the one that gives more
/// cells.
fn separator(sample: &[u8], line_end: u8) -> u8 {
    let first_line = sample.trim_ascii_start().split(|&byte| byte == line_end).next().unwrap_or_default();
    match first_line.trim_ascii().to_ascii_lowercase().as_slice() {
        // Excel's `sep=;` line names the separator.
        [b's', b'e', b'p', b'=', separator] => return *separator,
        // The file has one address on each line, so commas are part of the address.
        b"address" | b"full address" | b"full_address" | b"fulladdress" | b"text" => return NO_SEPARATOR,
        _ => {}
    }
    let fit = |&separator: &u8| {
        let rows = dialect(separator, line_end).from_reader(sample).into_byte_records().take(OPENING_ROWS);
        let widths: Vec<usize> = rows.flatten().map(|row| row.len()).filter(|&width| width > 1).collect();
        widths.iter().map(|width| (widths.iter().filter(|other| *other == width).count(), *width)).max()
    };
    SEPARATORS.into_iter().max_by_key(fit).unwrap_or(b',')
}
