//! A file of addresses, read a chunk of rows at a time.

use std::fs::File;
use std::io::{self, Read, Seek};

use super::columns::{self, Assignment, Column};
use super::json_items::{self, JsonItems};
use super::{Error, output};
use crate::address::rules::Required;
use crate::gis::table::{self, Table};
use crate::suggest::{Input, Request};
use crate::wire;
use crate::wire::json::{Validation, read_validation};

/// A chunk ends at whichever of these comes first.
const CHUNK_ROWS: usize = 512;
const CHUNK_BYTES: usize = 4 << 20;

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    JsonArray,
    JsonLines,
    /// Delimited text or an .xlsx workbook.
    Table,
}

#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub rows: u64,
    pub row_bytes: usize,
}

pub struct List {
    pub kind: Kind,
    /// How many results there will be.
    pub rows: u64,
    source: Source,
    /// Each with its place in the table. The results of an earlier run are left out, to be replaced.
    columns: Vec<(usize, Column)>,
    row_bytes: usize,
}

enum Source {
    Json(JsonItems),
    Table(Box<Table<'static>>),
}

pub(super) struct Row {
    pub number: u64,
    /// A table's cells, or a JSON item as the only cell.
    pub cells: Vec<String>,
    pub is_json: bool,
    fault: Option<String>,
}

impl List {
    /// Reads the file through once, so that a list that cannot be finished is refused before it is begun.
    /// Without a `kind`, the file's first character decides.
    pub fn open(file: &File, kind: Option<Kind>, assignments: &[Assignment], limits: Limits) -> Result<Self, Error> {
        let kind = kind.map_or_else(|| sniff(file), Ok)?;
        let mut source = Source::open(file, kind, limits)?;
        let columns = match &source {
            Source::Table(table) => {
                let own = table.header().iter().enumerate().filter(|(_, name)| !output::is_added_column(name));
                let (places, names): (Vec<_>, Vec<_>) = own.map(|(place, name)| (place, name.as_str())).unzip();
                places.into_iter().zip(columns::recognise(&names, assignments)?).collect()
            }
            Source::Json(_) if assignments.is_empty() => Vec::new(),
            Source::Json(_) => return Err(Error::Unreadable("a JSON list has no columns to map".into())),
        };
        let mut rows = 0;
        while source.skip_row()? {
            rows += 1;
            if rows > limits.rows {
                return Err(Error::TooManyRows(limits.rows));
            }
        }
        drop(source);
        Ok(Self { kind, rows, source: Source::open(file, kind, limits)?, columns, row_bytes: limits.row_bytes })
    }

    /// Empty for JSON.
    pub fn columns(&self) -> Vec<Column> {
        self.columns.iter().map(|(_, column)| column.clone()).collect()
    }

    /// The names of a row's cells.
    pub(super) fn own_columns(&self) -> Vec<&str> {
        match self.source {
            Source::Json(_) => vec!["request"],
            Source::Table(_) => self.columns.iter().map(|(_, column)| column.name.as_str()).collect(),
        }
    }

    pub(super) fn notes(&self) -> Vec<String> {
        if let Source::Table(table) = &self.source { table.notes() } else { Vec::new() }
    }

    /// Empty at the end.
    pub(super) fn next_chunk(&mut self) -> Result<Vec<Row>, Error> {
        let (mut rows, mut chunk_bytes) = (Vec::new(), 0);
        while rows.len() < CHUNK_ROWS
            && chunk_bytes < CHUNK_BYTES
            && let Some(mut row) = self.next_row()?
        {
            let bytes: usize = row.cells.iter().map(String::len).sum();
            if bytes > self.row_bytes {
                row.fault = Some(format!("The row is too large: the limit is {} bytes.", self.row_bytes));
            }
            chunk_bytes += bytes + size_of_val(row.cells.as_slice());
            rows.push(row);
        }
        Ok(rows)
    }

    fn next_row(&mut self) -> Result<Option<Row>, Error> {
        Ok(match &mut self.source {
            Source::Json(items) => items.next()?.map(|item| {
                let fault = str::from_utf8(&item.bytes).is_err().then(|| "The row is not UTF-8.".to_owned());
                let cells = vec![String::from_utf8_lossy(&item.bytes).into_owned()];
                Row { number: item.number, cells, is_json: true, fault }
            }),
            Source::Table(table) => {
                let width = table.header().len();
                table.next_row()?.map(|row| Row {
                    number: row.number,
                    cells: self.columns.iter().map(|&(place, _)| row.get(place).to_owned()).collect(),
                    is_json: false,
                    fault: row.fault.as_ref().map(|fault| describe_fault(row, width, fault)),
                })
            }
        })
    }
}

/// Cells past the header have no column in the output, so the message keeps them.
fn describe_fault(row: &table::Row, width: usize, fault: &str) -> String {
    let extra: Vec<&str> = (width..table::MAX_COLUMNS).map(|at| row.get(at)).filter(|cell| !cell.is_empty()).collect();
    let extra = if extra.is_empty() { String::new() } else { format!(" Past the last column: {}", extra.join(", ")) };
    format!("Row {} cannot be read: {fault}.{extra}", row.number)
}

impl Source {
    fn open(file: &File, kind: Kind, limits: Limits) -> Result<Self, Error> {
        if kind != Kind::Table {
            return Ok(Self::Json(JsonItems::new(rewound(file)?, kind == Kind::JsonArray, limits.row_bytes)?));
        }
        let mut signature = Vec::new();
        rewound(file)?.take(1024).read_to_end(&mut signature)?;
        if let Some(refusal) = table::foreign_list(&signature) {
            return Err(Error::Unreadable(format!("the file {refusal}")));
        }
        let table = if signature.starts_with(ZIP_SIGNATURE) {
            Table::from_workbook(rewound(file)?)?
        } else {
            Table::from_csv(rewound(file)?)?
        };
        Ok(Self::Table(Box::new(table)))
    }

    fn skip_row(&mut self) -> Result<bool, Error> {
        Ok(match self {
            Self::Json(items) => items.next()?.is_some(),
            Self::Table(table) => table.next_row()?.is_some(),
        })
    }
}

fn rewound(mut file: &File) -> io::Result<File> {
    file.rewind()?;
    file.try_clone()
}

fn sniff(file: &File) -> Result<Kind, Error> {
    let mut opening = Vec::new();
    json_items::decoded(rewound(file)?).take(4096).read_to_end(&mut opening)?;
    opening.retain(|byte| !byte.is_ascii_whitespace());
    Ok(match opening.as_slice() {
        // A header such as `[id],[address]` opens with a bracket too.
        [b'[', b'{' | b'"' | b']', ..] => Kind::JsonArray,
        [b'{', ..] => Kind::JsonLines,
        _ => Kind::Table,
    })
}

impl Row {
    /// What a single validation would be sent for this row, or why there is no such thing.
    pub fn request(&self, columns: &[Column], required: &Required) -> Result<Validation, String> {
        let plain = |input| Validation { request: Request::new(input), as_of: None };
        let read = match (&self.fault, self.cells.as_slice()) {
            (Some(fault), _) => return Err(fault.clone()),
            (None, [line]) if self.is_json && line.starts_with('"') => wire::json::parse(line)
                .and_then(|text: String| wire::check_length("text", &text).map(|()| plain(Input::Text(text)))),
            (None, [request]) if self.is_json => read_validation(request),
            (None, cells) => columns::input(columns, cells, required).map(plain),
        };
        read.map_err(|cause| cause.to_string())
    }
}
