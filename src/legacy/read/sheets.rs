//! Reads the sheets of a legacy workbook, or a single CSV table, one after another. Each has its own columns.

use super::Column;
use crate::address::Element;
use crate::grammar::{self, ParseContext};
use crate::legacy::columns::{self, FieldColumns, UnusableTable};
use crate::legacy::error::{ColumnError, RowError};
use crate::legacy::layout::{Assignment, Field, Layout};
use crate::legacy::row::{LegacyKind, LegacyRow};
use crate::table::recognise::Sampler;
use crate::table::{self, RowNumbering, Table, TableFile};

/// The columns are recognised from this many rows, so that a file past the limit on rows is not read to its end.
const ROWS_SAMPLED: u64 = 50_000;

/// A row's number, and the row or why it cannot be read. A deleted record is `None`.
type Numbered = (u64, Option<Result<LegacyRow, RowError>>);

/// A reader of all the sheets that hold legacy rows.
pub struct LegacySheets {
    file: TableFile,
    kind: LegacyKind,
    pub columns: Vec<Column>,
    pub notes: Vec<String>,
    waiting: std::vec::IntoIter<(usize, String, FieldColumns)>,
    current: Option<(Table<'static>, FieldColumns)>,
    numbering: RowNumbering,
}

impl LegacySheets {
    /// Finds each sheet's columns. The inner error says why the tables are not an ALI extract or an MSAG.
    pub fn open(
        file: TableFile,
        layout: &Layout,
        assignments: &[Assignment],
    ) -> Result<Result<Self, ColumnError>, table::Error> {
        let (mut read, mut faults, mut headers, mut sources) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (index, name) in file.names().into_iter().enumerate() {
            let Some(mut table) = file.table(index)? else { continue };
            let mut sampler = Sampler::default();
            for _ in 0..ROWS_SAMPLED {
                match table.next_row()? {
                    Some(row) if row.fault.is_none() => sampler.add(&row.cells),
                    Some(_) => {}
                    None => break,
                }
            }
            let header = table.header();
            match columns::find(header, &sampler.finish(header.len(), |_, _| None), layout, assignments) {
                Ok(places) => {
                    let columns =
                        places.fields.iter().map(|(&field, &at)| Column { source: header[at].clone(), field });
                    let new: Vec<Column> = columns.filter(|column| !sources.contains(column)).collect();
                    sources.extend(new);
                    read.push((index, name, places));
                }
                Err(fault) => faults.push((name, fault)),
            }
            headers.push(header.to_vec());
        }
        if headers.is_empty() {
            return Err(table::Error::Empty);
        }
        if let Some(lacking) = assignments.iter().find_map(|assignment| assignment.lacking_from(&headers)) {
            return Ok(Err(lacking));
        }
        let stopping = faults.iter().position(|(_, fault)| fault.has_addresses).or(read.is_empty().then_some(0));
        if let Some(index) = stopping {
            let (sheet, UnusableTable { cause, .. }) = faults.swap_remove(index);
            return Ok(Err(if headers.len() > 1 {
                ColumnError::InSheet { sheet, cause: Box::new(cause) }
            } else {
                cause
            }));
        }
        let (_, first, FieldColumns { kind, .. }) = &read[0];
        if let Some((_, other, _)) = read.iter().find(|(.., places)| places.kind != *kind) {
            return Ok(Err(ColumnError::MixedSheets(first.clone(), other.clone())));
        }
        let notes =
            faults.iter().map(|(name, fault)| format!("sheet {name:?} was not read, since {}", fault.cause)).collect();
        let (kind, numbering) = (*kind, RowNumbering::default());
        Ok(Ok(Self { file, kind, columns: sources, notes, waiting: read.into_iter(), current: None, numbering }))
    }

    pub fn kind(&self) -> LegacyKind {
        self.kind
    }

    pub fn next_row(&mut self) -> Result<Option<Numbered>, table::Error> {
        loop {
            if let Some((table, places)) = &mut self.current {
                if let Some(row) = table.next_row()? {
                    return Ok(Some((self.numbering.of(row.number), read(row, places))));
                }
                self.notes.extend(table.notes());
                self.notes.append(&mut places.notes);
                if self.kind == LegacyKind::Msag && !places.fields.contains_key(&Field::Parity) {
                    self.notes.push("no column was found for parity, so each range has both".into());
                }
                self.current = None;
            }
            let Some((index, name, places)) = self.waiting.next() else { return Ok(None) };
            self.notes.extend(self.numbering.begin_sheet(&name));
            self.current = self.file.table(index)?.map(|table| (table, places));
        }
    }
}

fn read(row: &table::Row, places: &FieldColumns) -> Option<Result<LegacyRow, RowError>> {
    if let Some(fault) = &row.fault {
        return Some(Err(RowError::Malformed(fault.clone())));
    }
    let parse = |place| {
        grammar::parse_in(row.get(place), ParseContext { profile: None, has_place: row.get(place).contains(',') })
    };
    let parsed = places.full_address.map(parse).unwrap_or_default();
    let (number, street) = (parsed.number_line(), parsed.street_line());
    LegacyRow::read(places.kind, |field| match (field, places.fields.get(&field).copied()) {
        (Field::Number, place) if place == places.full_address => &number,
        (Field::Street, place) if place == places.full_address => &street,
        (Field::Suffix, None) if places.fields.get(&Field::Number).copied() != places.full_address => {
            // A number with a column of its own may still leave its suffix to the full address.
            let has_own =
                places.fields.get(&Field::Number).is_some_and(|&at| row.get(at).bytes().any(|it| !it.is_ascii_digit()));
            if has_own { "" } else { parsed.value(Element::Hns) }
        }
        (_, place) => place.map_or("", |place| row.get(place)),
    })
}
