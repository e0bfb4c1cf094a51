//! The errors of a comparison with a legacy file. No message quotes a row, which may hold a telephone number.

use std::io;

use super::layout::{Field, MAX_LINE_BYTES, Span};
use crate::address::Element;
use crate::table::cell::CellError;
use crate::table::{self, UnsupportedFile, encoding};

/// An error that stops the whole comparison.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{0}")]
    Table(#[from] table::Error),
    #[error(transparent)]
    UnsupportedFile(#[from] UnsupportedFile),
    #[error(transparent)]
    Layout(#[from] LayoutError),
    /// A fixed-width layout lacks a field that a comparison needs, or has both a house number and a range.
    #[error(transparent)]
    LayoutFields(ColumnError),
    #[error("a workbook has columns, so a fixed-width layout cannot apply")]
    FixedWidthWorkbook,
    #[error("the layout {layout} does not fit: {cause}")]
    LayoutDoesNotFit { layout: String, cause: LayoutMismatch },
    #[error("line {0} is longer than {MAX_LINE_BYTES} bytes")]
    LineTooLong(u64),
    /// The user must say where the fields are.
    #[error(
        "{0}. A table needs a header, and a column can be named as HEADER=FIELD. \
         Fixed-width text needs a layout that fits it, and a field can be moved as FROM-TO=FIELD"
    )]
    FieldsNotFound(ColumnError),
    #[error("the file has more than {0} rows, which is the limit")]
    TooManyRows(u64),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Why a layout, or a user's change to one, is invalid.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LayoutError {
    #[error("{}", .0.message())]
    Toml(Box<toml::de::Error>),
    #[error("a layout has either [positions] or [headers]")]
    PositionsOrHeaders,
    #[error("record_length must be from 1 to {MAX_LINE_BYTES}")]
    RecordLength,
    #[error("{0:?} is not a position or a span such as 12-21, from 1 to {MAX_LINE_BYTES}")]
    InvalidSpan(String),
    #[error("{0} ({1}) and {2} ({3}) overlap")]
    Overlap(Field, Span, Field, Span),
}

/// Why a fixed-width layout does not fit a file.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LayoutMismatch {
    #[error("the file has no records")]
    NoRecords,
    /// More than half of the first lines are unreadable, and this is the first of those.
    #[error("in line {line}, {cause}")]
    UnreadableLine { line: u64, cause: RowError },
}

/// Why text is not an [`Assignment`](super::Assignment).
#[derive(Debug, thiserror::Error)]
pub(crate) enum AssignmentError {
    #[error("write it as HEADER=FIELD, or as 12-21=FIELD")]
    Syntax,
    #[error("{0}, or `ignore`")]
    UnknownField(serde::de::value::Error),
}

/// Why the fields of an ALI extract or MSAG were not found in a file.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ColumnError {
    #[error("no column is named {0:?}")]
    NoSuchColumn(String),
    #[error("two columns are named {0:?}; rename one")]
    RepeatedName(String),
    #[error("there are columns for both a house number and a range; set one or the other to `ignore`")]
    NumberAndRange,
    #[error("no column was found for {}", join(.0))]
    MissingFields(Vec<Field>),
    #[error("the column {column:?} {}", .question.trim_end_matches('?'))]
    InDoubt { column: String, question: String },
    #[error(
        "the column {column:?} looks like the {}, which a legacy record has no field for; join it to the number \
         or the street, or ignore it",
        .element.label()
    )]
    NoLegacyField { column: String, element: Element },
    #[error("in sheet {sheet:?}, {cause}")]
    InSheet { sheet: String, cause: Box<Self> },
    #[error("of the sheets {0:?} and {1:?}, one has house numbers and one ranges; save them apart")]
    MixedSheets(String, String),
    #[error("{0}")]
    NotATable(table::Error),
    /// Holds the reason why the file could not be read as a table.
    #[error("as a table, {0}; as fixed-width text, no built-in layout fits")]
    NeitherTableNorFixedWidth(Box<Self>),
}

fn join(fields: &[Field]) -> String {
    fields.iter().map(Field::to_string).collect::<Vec<_>>().join(", ")
}

/// Why one row cannot be read. The row counts as a failure, and the comparison goes on.
#[derive(Debug, thiserror::Error)]
pub(crate) enum RowError {
    /// Holds the `fault` of a row of a CSV file or workbook.
    #[error("{0}")]
    Malformed(String),
    #[error("{}", encoding::UNKNOWN_ENCODING)]
    UnknownEncoding,
    #[error("it has no {0}")]
    Missing(Field),
    #[error("its {0} is too long")]
    TooLong(Field),
    #[error("its {0} {1}")]
    Cell(Field, CellError),
    #[error("its {0} is not a house number")]
    NotHouseNumber(Field),
    #[error("its function code is not I, C, D, U, M or P")]
    UnknownFunction,
    #[error("its parity is not O, E or B")]
    UnknownParity,
    #[error("its low, high and parity make no range")]
    EmptyRange,
    #[error("its ESN is not a number")]
    InvalidEsn,
    #[error("its state is not a state or province")]
    UnknownState,
}
