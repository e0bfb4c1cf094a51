//! The reasons why a row makes no record. Each message follows the row's file and number in a rejection.

use crate::gis::date::DateError;
use crate::gis::error::quoted;
use crate::gis::format::RowReadError;
use crate::gis::schema::{Content, Role};
use crate::gis::shape::{GeometryError, ShapeKind};
use crate::table::cell::CellError;

/// Why a row makes no record.
#[derive(Debug, thiserror::Error)]
pub enum ConvertError {
    #[error(transparent)]
    Unreadable(#[from] RowReadError),
    #[error(transparent)]
    Geometry(#[from] GeometryError),
    #[error("{column} {} {problem}", quoted(.value))]
    Value { column: String, value: String, problem: ValueError },
    /// If every row has this error, the file lacks a coordinate reference system.
    #[error("the coordinates {x}, {y} cannot be degrees of longitude and latitude")]
    NotDegrees { x: f64, y: f64 },
    #[error("the coordinates {x}, {y} lie outside {crs}")]
    OutsideCrs { x: f64, y: f64, crs: String },
    #[error("has no location")]
    NoLocation,
    /// Both coordinates are zero, or one is not a number.
    #[error("has no location: its coordinates are {x}, {y}")]
    BlankCoordinates { x: f64, y: f64 },
    #[error("has no location: its line is empty")]
    EmptyLine,
    #[error("has no location: its polygon is empty")]
    EmptyPolygon,
    #[error("has only one of {} and {}", .0.name(), .1.name())]
    OneCoordinate(Role, Role),
    #[error("has a {} in a layer of {}", .shape.label(), .layer.label())]
    WrongShape { shape: ShapeKind, layer: Content },
    #[error("has no street name, site, structure or location marker")]
    NoName,
    #[error("has no {}", .0.name())]
    MissingField(Role),
    #[error("names no record that it is an alias of")]
    NoAliasOwner,
    #[error("has no street, landmark or community name")]
    NoAliasName,
    /// The row was never meant as an address, so it is counted and not rejected.
    #[error("is a placeholder, not an address")]
    Placeholder,
}

/// What is wrong with one value. The message completes a sentence that begins with the column and the value.
#[derive(Debug, thiserror::Error)]
pub enum ValueError {
    #[error(transparent)]
    Cell(#[from] CellError),
    #[error(transparent)]
    Date(#[from] DateError),
    #[error("is not a number")]
    NotNumber,
    #[error("is not a whole number")]
    NotWholeNumber,
    #[error("is neither true nor false")]
    NotBoolean,
    #[error("is neither left nor right")]
    NotSide,
    #[error("cannot be read as an address")]
    NotAddress,
    #[error("holds no house number")]
    NoHouseNumber,
    #[error("is not a JSON list of names")]
    NotAliasList,
    #[error("is not active, proposed, retired or unofficial; translate it in a mapping's [values]")]
    UnknownStatus,
    #[error("has another prefix than the range's start, {start}")]
    OtherPrefix { start: String },
    #[error("holds the stray character U+{:04X}", u32::from(*.0))]
    StrayCharacter(char),
}

impl ConvertError {
    pub(super) fn value(column: &str, value: &str, problem: impl Into<ValueError>) -> Self {
        Self::Value { column: column.to_owned(), value: value.to_owned(), problem: problem.into() }
    }
}
