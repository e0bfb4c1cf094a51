//! Reads a file of addresses, a chunk of rows at a time.

mod sheets;

use std::fs::File;
use std::io::Read;
use std::sync::Arc;

use super::columns::{self, Assignment, Column, ColumnQuestion};
use super::json_items::{self, JsonItems};
use super::{Error, RowError};
use crate::address::rules::Required;
use crate::suggest::{Input, Request};
use crate::table::rewound;
use crate::wire;
use crate::wire::json::{ValidationRequest, read_validation};
use sheets::ListSheets;

/// A chunk ends at whichever of these comes first.
const CHUNK_ROWS: usize = 512;
const CHUNK_BYTES: usize = 4 << 20;

/// The file format of a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ListKind {
    JsonArray,
    JsonLines,
    /// Delimited text or an .xlsx workbook.
    Table,
}

/// The most rows that a list may have, and the most bytes in one row.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub rows: u64,
    pub row_bytes: usize,
}

/// An open list of addresses whose format and columns are known.
pub struct List {
    pub kind: ListKind,
    /// How many results there will be.
    pub rows: u64,
    source: ListSource,
    row_bytes: usize,
}

/// The reader behind a [`List`].
enum ListSource {
    Json(JsonItems),
    Table(Box<ListSheets>),
}

/// One row of a list, not yet parsed.
pub(super) struct ListRow {
    pub number: u64,
    /// A table's cells, or a JSON item as the only cell.
    pub cells: Vec<String>,
    pub is_json: bool,
    fault: Option<RowError>,
    /// The roles that the columns have in the row's own sheet.
    sheet_columns: Option<Arc<[Column]>>,
}

impl List {
    /// Reads the file through once, so that a list that cannot be finished is refused before it is begun.
    /// Without a `kind`, the file's first character decides.
    pub fn open(
        file: &File,
        kind: Option<ListKind>,
        assignments: &[Assignment],
        limits: Limits,
    ) -> Result<Self, Error> {
        Ok(Self::open_or_ask(file, kind, assignments, limits)??)
    }

    /// [`Self::open`], but a doubt about the columns comes back with all that a form needs to ask about it.
    pub(crate) fn open_or_ask(
        file: &File,
        kind: Option<ListKind>,
        assignments: &[Assignment],
        limits: Limits,
    ) -> Result<Result<Self, ColumnQuestion>, Error> {
        let kind = kind.map_or_else(|| sniff(file), Ok)?;
        if kind == ListKind::Table {
            let list = |sheets: ListSheets| Self {
                kind,
                rows: sheets.rows,
                source: ListSource::Table(Box::new(sheets)),
                row_bytes: limits.row_bytes,
            };
            return Ok(ListSheets::open(file, assignments, limits.rows)?.map(list));
        }
        if !assignments.is_empty() {
            return Err(Error::Unreadable("a JSON list has no columns to map".into()));
        }
        let open = || JsonItems::new(rewound(file)?, kind == ListKind::JsonArray, limits.row_bytes);
        let (mut items, mut rows) = (open()?, 0);
        while items.next()?.is_some() {
            rows += 1;
            if rows > limits.rows {
                return Err(Error::TooManyRows(limits.rows));
            }
        }
        Ok(Ok(Self { kind, rows, source: ListSource::Json(open()?), row_bytes: limits.row_bytes }))
    }

    /// Empty for JSON.
    pub fn columns(&self) -> Vec<Column> {
        if let ListSource::Table(sheets) = &self.source { sheets.columns.clone() } else { Vec::new() }
    }

    /// A few values of each of [`Self::columns`].
    pub(super) fn samples(&self) -> Vec<Vec<String>> {
        if let ListSource::Table(sheets) = &self.source { sheets.samples.clone() } else { Vec::new() }
    }

    /// The names of a row's cells.
    pub(super) fn own_columns(&self) -> Vec<&str> {
        match &self.source {
            ListSource::Json(_) => vec!["request"],
            ListSource::Table(sheets) => sheets.columns.iter().map(|column| column.name.as_str()).collect(),
        }
    }

    /// What was assumed or left unread. It is complete once every row has been read.
    pub(crate) fn notes(&self) -> Vec<String> {
        if let ListSource::Table(sheets) = &self.source { sheets.notes.clone() } else { Vec::new() }
    }

    /// Empty at the end.
    pub(super) fn next_chunk(&mut self) -> Result<Vec<ListRow>, Error> {
        let (mut rows, mut chunk_bytes) = (Vec::new(), 0);
        while rows.len() < CHUNK_ROWS
            && chunk_bytes < CHUNK_BYTES
            && let Some(mut row) = self.next_row()?
        {
            let bytes: usize = row.cells.iter().map(String::len).sum();
            if bytes > self.row_bytes {
                row.fault = Some(RowError::TooLarge(self.row_bytes));
            }
            chunk_bytes += bytes + size_of_val(row.cells.as_slice());
            rows.push(row);
        }
        Ok(rows)
    }

    fn next_row(&mut self) -> Result<Option<ListRow>, Error> {
        Ok(match &mut self.source {
            ListSource::Json(items) => items.next()?.map(|item| {
                let fault = str::from_utf8(&item.bytes).is_err().then_some(RowError::NotUtf8);
                let cells = vec![String::from_utf8_lossy(&item.bytes).into_owned()];
                ListRow { number: item.number, cells, is_json: true, fault, sheet_columns: None }
            }),
            ListSource::Table(sheets) => sheets.next_row()?,
        })
    }
}

fn sniff(file: &File) -> Result<ListKind, Error> {
    let mut opening = Vec::new();
    json_items::decoded(rewound(file)?).take(4096).read_to_end(&mut opening)?;
    opening.retain(|byte| !byte.is_ascii_whitespace());
    Ok(match opening.as_slice() {
        // A header such as `[id],[address]` opens with a bracket too.
        [b'[', b'{' | b'"' | b']', ..] => ListKind::JsonArray,
        [b'{', ..] => ListKind::JsonLines,
        _ => ListKind::Table,
    })
}

impl ListRow {
    /// Builds the validation request for this row.
    pub fn request(&self, columns: &[Column], required: &Required) -> Result<ValidationRequest, RowError> {
        let plain = |input| ValidationRequest { request: Request::new(input), as_of: None };
        match (&self.fault, self.cells.as_slice()) {
            (Some(fault), _) => Err(fault.clone()),
            (None, [line]) if self.is_json && line.starts_with('"') => {
                let text: String = wire::json::parse(line)?;
                wire::check_length("text", &text)?;
                Ok(plain(Input::Text(text)))
            }
            (None, [request]) if self.is_json => Ok(read_validation(request)?),
            (None, cells) => {
                columns::input(self.sheet_columns.as_deref().unwrap_or(columns), cells, required).map(plain)
            }
        }
    }
}
