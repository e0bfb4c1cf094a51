//! Imports and exports GIS files.
//!
//! `format` opens a file as layers of text rows with shapes. A mapping, from `schema`, says what each column means, and
//! `infer` guesses one if there is none. `convert` turns a row into a record, `import` runs the whole process, and
//! `export` reverses it.
//!
//! Everything here blocks, so call it from outside any async runtime.

mod convert;
mod crs;
mod date;
mod error;
mod export;
mod format;
mod import;
mod infer;
mod schema;
mod shape;
mod summary;

pub use crate::table;

pub use error::Error;
pub use export::{ExportSummary, export};
pub(crate) use format::service::SavedService;
pub(crate) use import::ChangedPoints;
pub use import::{Event, KeptMappings, ReadOptions, Rejection, RejectionKind, read};
pub(crate) use import::{LayerOutline, outline, read_changes, read_with_origins};
pub use schema::{is_public_attribute, schema_names};
pub use summary::{ColumnReading, LayerSummary, ReadSummary};
