//! Reads the rows of a legacy file, which may be CSV, a workbook or fixed-width text.

mod sheets;

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::{BufRead, BufReader, Read};

use serde::Serialize;

use super::error::{ColumnError, Error, LayoutMismatch, RowError};
use super::layout::{self, Assignment, Field, Layout, MAX_LINE_BYTES};
use super::row::{LegacyKind, LegacyRow};
use crate::table::{self, TableFile, encoding, rewound};
use sheets::LegacySheets;

/// How many lines are tested to decide whether a layout fits.
const SAMPLE_LINES: usize = 200;

/// A row's number in the file, and the row or why it cannot be read.
type Numbered = (u64, Result<LegacyRow, RowError>);

/// An open ALI extract or MSAG whose fields have been located.
pub(crate) struct LegacyFile {
    kind: LegacyKind,
    source: LegacySource,
    deleted: u64,
}

/// The reader behind a [`LegacyFile`].
enum LegacySource {
    Table(Box<LegacySheets>),
    FixedWidth(Box<FixedWidth>),
}

/// Where a field was read from: a header, or positions.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Column {
    pub source: String,
    pub field: Field,
}

impl LegacyFile {
    /// Opens a file. With no layout, it is read as a table if its header is recognised, and otherwise with the first
    /// built-in fixed-width layout that fits.
    pub fn open(file: &File, layout: Option<Layout>, assignments: &[Assignment]) -> Result<Self, Error> {
        let tables = TableFile::open(file)??;
        let is_workbook = tables.is_workbook();
        if let Some(layout) = layout.as_ref().filter(|layout| layout.is_fixed_width()) {
            if is_workbook {
                return Err(Error::FixedWidthWorkbook);
            }
            let fitted = Self::fixed_width(file, layout.clone(), assignments)?;
            return fitted.map_err(|cause| Error::LayoutDoesNotFit { layout: layout.name.clone(), cause });
        }
        let may_be_fixed = !is_workbook && layout.is_none() && assignments.iter().all(|it| it.span().is_ok());
        let headers = layout.or_else(|| Layout::built_in("table")).unwrap_or_default();
        let fault = match LegacySheets::open(tables, &headers, assignments) {
            Ok(Ok(sheets)) => {
                return Ok(Self { kind: sheets.kind(), source: LegacySource::Table(Box::new(sheets)), deleted: 0 });
            }
            Ok(Err(fault)) if may_be_fixed => fault,
            Ok(Err(fault)) => return Err(Error::FieldsNotFound(fault)),
            // Records with no line breaks between them look like one endless row.
            Err(error @ (table::Error::TooWide | table::Error::Io(_))) if may_be_fixed => ColumnError::NotATable(error),
            Err(error) => return Err(error.into()),
        };
        for layout in ["ali", "msag"].into_iter().filter_map(Layout::built_in) {
            if let Ok(Ok(fitted)) = Self::fixed_width(file, layout, assignments) {
                return Ok(fitted);
            }
        }
        Err(Error::FieldsNotFound(ColumnError::NeitherTableNorFixedWidth(Box::new(fault))))
    }

    /// Opens the file as fixed-width text. The layout fits if at least half of the first rows can be read.
    fn fixed_width(
        file: &File,
        layout: Layout,
        assignments: &[Assignment],
    ) -> Result<Result<Self, LayoutMismatch>, Error> {
        let layout = layout.moved(assignments)?;
        let kind = layout::kind_of(|field| layout.positions.contains_key(&field)).map_err(Error::LayoutFields)?;
        let text = FixedWidth::open(file, layout)?;
        if text.sample.is_empty() {
            return Ok(Err(LayoutMismatch::NoRecords));
        }
        let mut faults: Vec<(u64, RowError)> =
            text.sample.iter().filter_map(|(number, line)| Some((*number, text.row(kind, line)?.err()?))).collect();
        if faults.len() * 2 > text.sample.len() {
            let (line, cause) = faults.swap_remove(0);
            return Ok(Err(LayoutMismatch::UnreadableLine { line, cause }));
        }
        Ok(Ok(Self { kind, source: LegacySource::FixedWidth(Box::new(text)), deleted: 0 }))
    }

    pub(super) fn kind(&self) -> LegacyKind {
        self.kind
    }

    /// The next row that is not a deleted record.
    pub(super) fn next_row(&mut self) -> Result<Option<Numbered>, Error> {
        loop {
            let next = match &mut self.source {
                LegacySource::Table(sheets) => sheets.next_row()?,
                LegacySource::FixedWidth(text) => {
                    let line = if text.sample.is_empty() { text.read_line()? } else { text.sample.pop_front() };
                    line.map(|(number, line)| (number, text.row(self.kind, &line)))
                }
            };
            match next {
                Some((number, Some(row))) => return Ok(Some((number, row))),
                Some((_, None)) => self.deleted += 1,
                None => return Ok(None),
            }
        }
    }

    pub(super) fn layout_name(&self) -> Option<String> {
        if let LegacySource::FixedWidth(text) = &self.source { Some(text.layout.name.clone()) } else { None }
    }

    /// Where each field that is compared was read from.
    pub(super) fn columns(&self) -> Vec<Column> {
        self.sources().into_iter().filter(|column| column.field != Field::Function).collect()
    }

    fn sources(&self) -> Vec<Column> {
        match &self.source {
            LegacySource::Table(sheets) => sheets.columns.clone(),
            LegacySource::FixedWidth(text) => {
                text.layout.positions.iter().map(|(&field, span)| Column { source: span.to_string(), field }).collect()
            }
        }
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let mut notes = match &self.source {
            LegacySource::Table(sheets) => sheets.notes.clone(),
            LegacySource::FixedWidth(text) if text.layout.name == "msag" => {
                vec!["the built-in positions are unconfirmed; check them against your provider's record layout".into()]
            }
            LegacySource::FixedWidth(_) => Vec::new(),
        };
        if let Some(column) = self.sources().iter().find(|column| column.field == Field::Function && self.deleted > 0) {
            notes.push(format!(
                "deleted records, whose function code ({}) is D, left out: {}",
                column.source, self.deleted
            ));
        }
        notes
    }
}

/// A streaming reader of fixed-width records.
struct FixedWidth {
    layout: Layout,
    reader: BufReader<Box<dyn Read>>,
    /// `None` when records follow one another with nothing between.
    line_end: Option<u8>,
    lines_read: u64,
    /// The first records, which have been read ahead.
    sample: VecDeque<(u64, Vec<u8>)>,
    /// The length of the sample's ASCII records, if they all have the same one.
    usual_length: Option<usize>,
}

impl FixedWidth {
    fn open(file: &File, layout: Layout) -> Result<Self, Error> {
        let (opening, source) = encoding::peek(encoding::without_utf16(rewound(file)?)?, 4 * MAX_LINE_BYTES as u64)?;
        let inner = opening.trim_ascii_end();
        let line_end = [b'\n', b'\r'].into_iter().find(|end| inner.contains(end));
        let line_end = line_end.or(layout.record_length.is_none().then_some(b'\n'));
        let reader = BufReader::new(Box::new(source) as Box<dyn Read>);
        let mut text = Self { layout, reader, line_end, lines_read: 0, sample: VecDeque::new(), usual_length: None };
        while text.sample.len() < SAMPLE_LINES
            && let Some(line) = text.read_line()?
        {
            text.sample.push_back(line);
        }
        let mut lengths = text.sample.iter().filter(|(_, line)| line.is_ascii()).map(|(_, line)| line.len());
        text.usual_length = lengths.next().filter(|&first| lengths.all(|length| length == first));
        Ok(text)
    }

    /// The next line that is a record.
    fn read_line(&mut self) -> Result<Option<(u64, Vec<u8>)>, Error> {
        loop {
            let (mut line, reader) = (Vec::new(), self.reader.by_ref());
            let length = match self.line_end {
                Some(end) => reader.take(MAX_LINE_BYTES as u64 + 3).read_until(end, &mut line)?,
                None => reader.take(self.layout.record_length.unwrap_or(1) as u64).read_to_end(&mut line)?,
            };
            if length == 0 {
                return Ok(None);
            }
            self.lines_read += 1;
            while line.pop_if(|byte| matches!(*byte, b'\n' | b'\r' | 0x1a)).is_some() {}
            if line.len() > MAX_LINE_BYTES {
                return Err(Error::LineTooLong(self.lines_read));
            }
            if !line.trim_ascii().is_empty() && !self.layout.skip.iter().any(|start| line.starts_with(start.as_bytes()))
            {
                return Ok(Some((self.lines_read, line)));
            }
        }
    }

    /// `None` for a deleted record.
    fn row(&self, kind: LegacyKind, line: &[u8]) -> Option<Result<LegacyRow, RowError>> {
        let Some(text) = encoding::decode(line) else { return Some(Err(RowError::UnknownEncoding)) };
        // Some programs pad UTF-8 by its bytes, and others by its characters.
        let counts_bytes = line.is_ascii() || self.line_end.is_none() || self.usual_length == Some(line.len());
        let values: BTreeMap<Field, String> = (self.layout.positions.iter())
            .map(|(&field, span)| {
                let (skipped, width) = (span.first - 1, span.last + 1 - span.first);
                let bytes = &line[skipped.min(line.len())..span.last.min(line.len())];
                let value = if counts_bytes {
                    encoding::decode(bytes).unwrap_or_default().into_owned()
                } else {
                    text.chars().skip(skipped).take(width).collect()
                };
                (field, value)
            })
            .collect();
        LegacyRow::read(kind, |field| values.get(&field).map_or("", |value| value.trim()))
    }
}
