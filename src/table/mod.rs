//! Tables as people save them: a header and rows of text, from CSV or from an Excel workbook.
//!
//! The encoding and separator are detected, and titles above the header and blank rows are passed over.

pub(crate) mod cell;
mod delimited;
pub(crate) mod encoding;
pub(crate) mod foreign;
pub(crate) mod number;
mod workbook;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

use csv::StringRecord;

use delimited::Delimited;
pub use encoding::read_text;
use workbook::Sheet;

use crate::ordering::Order;
pub(crate) use workbook::Workbook;

/// Enough for a county's boundary as well-known text.
pub const MAX_ROW_BYTES: u64 = 16 << 20;
pub const MAX_COLUMNS: usize = 1_000;

/// The header is looked for in this many rows.
const OPENING_ROWS: usize = 30;
const DOS_END_OF_FILE: &str = "\u{1a}";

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
    pub(crate) cells: StringRecord,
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
        self.fault.is_none() && self.iter().all(|cell| cell.is_empty() || cell == DOS_END_OF_FILE)
    }
}

/// Why a file that begins so is no list, completing a sentence that begins with the file.
pub(crate) fn foreign_list(opening: &[u8]) -> Option<String> {
    let is_gzipped = opening.starts_with(&[0x1f, 0x8b]);
    foreign::refusal(opening).or(is_gzipped.then(|| "is gzipped; unpack it first".into()))
}

enum Rows<'a> {
    Delimited(Delimited<'a>),
    Sheet(Sheet),
}

impl Rows<'_> {
    fn read(&mut self, row: &mut Row) -> Result<bool, Error> {
        match self {
            Self::Delimited(rows) => rows.read(row),
            Self::Sheet(rows) => rows.read(row),
        }
    }
}

/// Holds only a few rows at a time.
pub struct Table<'a> {
    header: Vec<String>,
    title_rows: usize,
    /// The rows that were read ahead to find the header.
    held: std::vec::IntoIter<Row>,
    rest: Rows<'a>,
    current: Row,
}

impl<'a> Table<'a> {
    /// Streams delimited text.
    pub fn from_csv(source: impl Read + 'a) -> Result<Self, Error> {
        Self::new(Rows::Delimited(Delimited::new(source)?))
    }

    /// Streams the first sheet that holds a table.
    pub fn from_xlsx(path: &Path) -> Result<Self, Error> {
        Self::from_workbook(File::open(path)?)
    }

    pub(crate) fn from_workbook(file: File) -> Result<Self, Error> {
        let (workbook, mut first_filled) = (Workbook::open(file)?, None);
        for index in 0..workbook.sheet_names().count() {
            match Self::from_sheet(&workbook, index) {
                Ok(table) if table.header.len() > 1 && table.has_rows() => return Ok(table),
                Ok(_) => first_filled = first_filled.or(Some(index)),
                Err(Error::Empty) => {}
                Err(error) => return Err(error),
            }
        }
        Self::from_sheet(&workbook, first_filled.ok_or(Error::Empty)?)
    }

    /// Only the sheet that was opened last may be read.
    pub(crate) fn from_sheet(workbook: &Rc<Workbook>, index: usize) -> Result<Self, Error> {
        Self::new(Rows::Sheet(Sheet::open(workbook, index)?))
    }

    fn new(mut rest: Rows<'a>) -> Result<Self, Error> {
        let (mut rows, mut row, mut bytes) = (Vec::new(), Row::default(), 0);
        while rows.len() < OPENING_ROWS && bytes < MAX_ROW_BYTES && rest.read(&mut row)? {
            if !row.is_blank() {
                bytes += (row.cells.as_slice().len() + row.cells.len() * size_of::<usize>()) as u64;
                rows.push(std::mem::take(&mut row));
            }
        }
        // A title fills a cell or two, while a header fills about as many as a typical row, or more.
        let mut filled: Vec<usize> = rows.iter().map(Row::filled).filter(|&count| count > 1).collect();
        filled.order_by(Ord::cmp);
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

    /// Whether any row follows the header. Ask before reading one.
    fn has_rows(&self) -> bool {
        self.held.len() > 0
    }

    /// Whether the opening rows are each as wide as a header of several columns, as lines of prose are not.
    pub(crate) fn is_regular(&self) -> bool {
        let alike = self.held.as_slice().iter().filter(|row| row.cells.len() == self.header.len()).count();
        self.header.len() >= 3 && self.has_rows() && alike * 10 >= self.held.len() * 8
    }

    /// How much of a sheet's XML has been read.
    pub(crate) fn sheet_bytes_read(&self) -> u64 {
        if let Rows::Sheet(sheet) = &self.rest { sheet.bytes_read() } else { 0 }
    }

    /// The next row that is not blank, or `None` at the end. Files that were joined repeat the header, which is no row.
    pub fn next_row(&mut self) -> Result<Option<&Row>, Error> {
        loop {
            if let Some(row) = self.held.next() {
                self.current = row;
            } else if !self.rest.read(&mut self.current)? {
                return Ok(None);
            }
            let is_header = self.header.len() > 1 && self.current.iter().eq(&self.header);
            if !self.current.is_blank() && !is_header {
                break;
            }
        }
        let (row, width) = (&mut self.current, self.header.len());
        let count = row.cells.len();
        if count > width && row.iter().skip(width).any(|cell| !cell.is_empty()) {
            row.fault =
                Some(format!("has {count} cells but the header has {width}; quote values that hold the separator"));
        } else if count < width && matches!(&self.rest, Rows::Delimited(rest) if rest.was_unfinished(row)) {
            row.fault = Some(format!("ends after {count} of {width} cells; the file is cut short or a quote is open"));
        }
        Ok(Some(row))
    }

    /// What was assumed about the file so far, for a summary.
    pub fn notes(&self) -> Vec<String> {
        let titles = (self.title_rows > 0).then(|| format!("rows above the header passed over: {}", self.title_rows));
        let is_legacy = matches!(&self.rest, Rows::Delimited(rest) if rest.met_legacy_text);
        titles.into_iter().chain(is_legacy.then(|| encoding::LEGACY_NOTE.to_owned())).collect()
    }
}
