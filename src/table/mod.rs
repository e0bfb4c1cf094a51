//! Reads tables from CSV files and Excel workbooks, as a header and rows of text.
//!
//! The encoding and the separator are detected. Blank rows, and titles above the header, are skipped. This module also
//! works out what each column means, in the same way for GIS imports, address lists and legacy files.

pub(crate) mod cell;
mod delimited;
pub(crate) mod encoding;
mod file;
pub(crate) mod foreign;
mod header;
pub(crate) mod number;
pub(crate) mod recognise;
mod workbook;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

use csv::StringRecord;

use delimited::Delimited;
pub use encoding::read_text;
use workbook::Sheet;

pub(crate) use file::{RowNumbering, TableFile, UnsupportedFile, memory_to_read, rewound};
use header::TableStart;
pub(crate) use header::{is_made_up_name, made_up_name};
pub(crate) use workbook::Workbook;

/// The size limit for one row. It is large enough for a county's boundary as well-known text (WKT).
pub const MAX_ROW_BYTES: u64 = 16 << 20;
/// The limit on a table's columns.
pub const MAX_COLUMNS: usize = 1_000;

/// How many rows are searched for the header.
const OPENING_ROWS: usize = 30;
const DOS_END_OF_FILE: &str = "\u{1a}";

/// Why a table cannot be read at all. A problem in a single row is that row's [`Row::fault`].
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
    /// Set if the row is malformed or wrongly encoded, so that its cells cannot be trusted.
    pub fault: Option<String>,
    pub(crate) cells: StringRecord,
}

impl Row {
    /// Returns a cell's trimmed text, or `""` if the row is too short to have that column.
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

/// The reader behind a [`Table`].
enum RowSource<'a> {
    Delimited(Delimited<'a>),
    Sheet(Sheet),
}

impl RowSource<'_> {
    fn read(&mut self, row: &mut Row) -> Result<bool, Error> {
        match self {
            Self::Delimited(rows) => rows.read(row),
            Self::Sheet(rows) => rows.read(row),
        }
    }
}

/// A streaming reader of one table. It holds only a few rows in memory at a time.
pub struct Table<'a> {
    header: Vec<String>,
    title_rows: usize,
    /// False if the file has no header, so that the names in `header` are generated.
    has_header: bool,
    /// How many rows of a sheet so far had cells to the right of the last named column.
    annotated_rows: u64,
    /// The rows that were read ahead to find the header.
    read_ahead: std::vec::IntoIter<Row>,
    rest: RowSource<'a>,
    current: Row,
}

impl<'a> Table<'a> {
    /// Streams delimited text.
    pub fn from_csv(source: impl Read + 'a) -> Result<Self, Error> {
        Self::new(RowSource::Delimited(Delimited::new(source)?))
    }

    /// Streams the first sheet that holds a table.
    pub fn from_xlsx(path: &Path) -> Result<Self, Error> {
        let (workbook, mut first_filled) = (Workbook::open(File::open(path)?)?, None);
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

    /// Streams one sheet. The sheets share a file position, so only the one opened last may be read.
    pub(crate) fn from_sheet(workbook: &Rc<Workbook>, index: usize) -> Result<Self, Error> {
        Self::new(RowSource::Sheet(Sheet::open(workbook, index)?))
    }

    fn new(mut rest: RowSource<'a>) -> Result<Self, Error> {
        let (mut rows, mut row, mut bytes) = (Vec::new(), Row::default(), 0);
        while rows.len() < OPENING_ROWS && bytes < MAX_ROW_BYTES && rest.read(&mut row)? {
            if !row.is_blank() {
                bytes += (row.cells.as_slice().len() + row.cells.len() * size_of::<usize>()) as u64;
                rows.push(std::mem::take(&mut row));
            }
        }
        let (title_rows, has_header) = match header::find(&rows).ok_or(Error::Empty)? {
            TableStart::Header(above) => (above, true),
            TableStart::Data(above) => (above, false),
        };
        let mut read_ahead = rows.split_off(title_rows).into_iter();
        let header: Vec<String> = if has_header {
            read_ahead.next().ok_or(Error::Empty)?.iter().take(MAX_COLUMNS + 1).map(str::to_owned).collect()
        } else {
            let width = read_ahead.as_slice().iter().map(|row| row.cells.len()).max().unwrap_or(0);
            (0..width.min(MAX_COLUMNS + 1)).map(made_up_name).collect()
        };
        if header.len() > MAX_COLUMNS {
            return Err(Error::TooWide);
        }
        Ok(Self { header, title_rows, has_header, annotated_rows: 0, read_ahead, rest, current: Row::default() })
    }

    /// The columns' names. In a table with no header they are `Column 1`, `Column 2` and so on.
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// Whether any row follows the header. Valid only before the first row is read.
    fn has_rows(&self) -> bool {
        self.read_ahead.len() > 0
    }

    /// Whether the text looks like a table and not prose: there are several columns, and most opening rows match the
    /// header's width.
    pub(crate) fn is_regular(&self) -> bool {
        let alike = self.read_ahead.as_slice().iter().filter(|row| row.cells.len() == self.header.len()).count();
        self.header.len() >= 3 && self.has_rows() && alike * 10 >= self.read_ahead.len() * 8
    }

    /// How much of a sheet's XML has been read.
    pub(crate) fn sheet_bytes_read(&self) -> u64 {
        if let RowSource::Sheet(sheet) = &self.rest { sheet.bytes_read() } else { 0 }
    }

    /// Returns the next row that is not blank, or `None` at the end. A repeat of the header, as in concatenated files,
    /// is skipped.
    pub fn next_row(&mut self) -> Result<Option<&Row>, Error> {
        loop {
            if let Some(row) = self.read_ahead.next() {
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
        let is_too_wide = count > width && row.iter().skip(width).any(|cell| !cell.is_empty());
        // In a sheet each cell says which column it is in, so a note beside a row cannot have moved the others.
        if is_too_wide && matches!(self.rest, RowSource::Sheet(_)) {
            self.annotated_rows += 1;
        } else if is_too_wide {
            row.fault =
                Some(format!("has {count} cells but the header has {width}; quote values that hold the separator"));
        } else if count < width && matches!(&self.rest, RowSource::Delimited(rest) if rest.was_unfinished(row)) {
            row.fault = Some(format!("ends after {count} of {width} cells; the file is cut short or a quote is open"));
        }
        Ok(Some(row))
    }

    /// Notes for the user on what has been assumed about the file so far.
    pub fn notes(&self) -> Vec<String> {
        let titles = (self.title_rows > 0).then(|| format!("rows above the header passed over: {}", self.title_rows));
        let is_legacy = matches!(&self.rest, RowSource::Delimited(rest) if rest.met_legacy_text);
        let headless = (!self.has_header).then(|| "the first row is no header, so it was read as data".to_owned());
        let annotated = (self.annotated_rows > 0)
            .then(|| format!("rows with cells beside the table, under no header: {}", self.annotated_rows));
        [titles, headless, annotated, is_legacy.then(|| encoding::LEGACY_NOTE.to_owned())]
            .into_iter()
            .flatten()
            .collect()
    }
}
