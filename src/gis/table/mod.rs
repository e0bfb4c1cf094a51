//! Tables as people save them: a header and rows of text, from CSV or from an Excel workbook.
//!
//! The encoding and separator are detected, and titles above the header and blank rows are passed over.

mod delimited;
pub(super) mod encoding;
mod workbook;

use std::io::{self, Read};
use std::path::Path;

use csv::StringRecord;

use delimited::Delimited;

/// Enough for a county's boundary as well-known text.
pub const MAX_ROW_BYTES: u64 = 16 << 20;
pub const MAX_COLUMNS: usize = 1_000;

/// The header is looked for in this many rows.
const OPENING_ROWS: usize = 30;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("the file is empty")]
    Empty,
    #[error("the file holds NUL bytes, so it is not text; save it as CSV")]
    NotText,
    #[error("the table has more than {MAX_COLUMNS} columns")]
    TooWide,
    #[error("not a readable .xlsx workbook: {0}")]
    Workbook(String),
}

/// One row below the header.
#[derive(Debug, Clone, Default)]
pub struct Row {
    /// The line of the file or the row of the sheet, from 1.
    pub number: u64,
    /// Why the cells cannot be trusted, if they cannot.
    pub fault: Option<String>,
    pub(super) cells: StringRecord,
}

impl Row {
    /// A cell, trimmed. `""` past the end of a short row.
    pub fn get(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(str::trim)
    }

    fn filled(&self) -> usize {
        self.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn is_blank(&self) -> bool {
        self.fault.is_none() && self.iter().all(str::is_empty)
    }
}

pub struct Table<'a> {
    header: Vec<String>,
    title_rows: usize,
    /// Rows that were read ahead: a whole sheet, or the opening of a CSV file.
    held: std::vec::IntoIter<Row>,
    rest: Option<Delimited<'a>>,
    current: Row,
}

impl<'a> Table<'a> {
    /// Streams delimited text, holding only a few rows at a time.
    pub fn from_csv(source: impl Read + 'a) -> Result<Self, Error> {
        let mut rest = Delimited::new(source)?;
        let (mut opening, mut row, mut bytes) = (Vec::new(), Row::default(), 0);
        while opening.len() < OPENING_ROWS && bytes < MAX_ROW_BYTES && rest.read(&mut row)? {
            if !row.is_blank() {
                bytes += (row.cells.as_slice().len() + row.cells.len() * size_of::<usize>()) as u64;
                opening.push(std::mem::take(&mut row));
            }
        }
        Self::new(opening, Some(rest))
    }

    /// The first sheet that holds a table. The workbook is read into memory.
    pub fn from_xlsx(path: &Path) -> Result<Self, Error> {
        let mut sheets = Self::sheets(path)?;
        let first_with_rows = sheets.iter().position(|(_, table)| table.header.len() > 1 && table.held.len() > 0);
        Ok(sheets.swap_remove(first_with_rows.unwrap_or(0)).1)
    }

    /// Every sheet that is not empty, with its name. There is at least one.
    pub(super) fn sheets(path: &Path) -> Result<Vec<(String, Self)>, Error> {
        let sheets = workbook::read(path)?;
        if sheets.is_empty() {
            return Err(Error::Empty);
        }
        sheets.into_iter().map(|(name, rows)| Ok((name, Self::new(rows, None)?))).collect()
    }

    fn new(rows: Vec<Row>, rest: Option<Delimited<'a>>) -> Result<Self, Error> {
        // A title fills a cell or two, while a header fills about as many as a typical row, or more.
        let mut filled: Vec<usize> =
            rows.iter().take(OPENING_ROWS).map(Row::filled).filter(|&count| count > 1).collect();
        filled.sort_unstable();
        let typical = filled.get(filled.len() / 2).copied().unwrap_or(1);
        let title_rows = rows.iter().position(|row| row.filled() * 4 >= typical * 3).ok_or(Error::Empty)?;
        let mut held = rows.into_iter();
        let header = held.nth(title_rows).ok_or(Error::Empty)?;
        if header.cells.len() > MAX_COLUMNS {
            return Err(Error::TooWide);
        }
        let header = header.iter().map(str::to_owned).collect();
        Ok(Self { header, title_rows, held, rest, current: Row::default() })
    }

    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The next row that is not blank, or `None` at the end.
    pub fn next_row(&mut self) -> Result<Option<&Row>, Error> {
        loop {
            if let Some(row) = self.held.next() {
                self.current = row;
            } else if !self.rest.as_mut().map_or(Ok(false), |rest| rest.read(&mut self.current))? {
                return Ok(None);
            }
            if !self.current.is_blank() {
                break;
            }
        }
        let (row, width) = (&mut self.current, self.header.len());
        let count = row.cells.len();
        if count > width && row.iter().skip(width).any(|cell| !cell.is_empty()) {
            row.fault =
                Some(format!("has {count} cells but the header has {width}; quote values that hold the separator"));
        } else if count < width && self.rest.as_ref().is_some_and(|rest| rest.was_unfinished(row)) {
            row.fault = Some(format!("ends after {count} of {width} cells; the file is cut short or a quote is open"));
        }
        Ok(Some(row))
    }

    /// What was assumed about the file so far, for a summary.
    pub fn notes(&self) -> Vec<String> {
        let titles = (self.title_rows > 0).then(|| format!("rows above the header passed over: {}", self.title_rows));
        let is_legacy = self.rest.as_ref().is_some_and(|rest| rest.met_legacy_text);
        titles.into_iter().chain(is_legacy.then(|| encoding::LEGACY_NOTE.to_owned())).collect()
    }
}
