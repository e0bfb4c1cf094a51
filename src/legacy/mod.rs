//! Matching the legacy system's files, an ALI extract or an MSAG, against the GIS data.
//!
//! A `layout` says where a file keeps each field, and `read` yields its rows. `gis` holds the records
//! in their legacy `spelling`, `judge` decides each row against points and against roads, and `tally`
//! counts and ranks the fixes. Only the fields of a layout are ever taken from a file, and no
//! layout has one for a telephone number or a name.

mod columns;
mod gis;
mod judge;
mod layout;
mod lookalikes;
mod output;
mod read;
mod row;
mod spelling;
mod tally;
#[cfg(test)]
mod tests;

use std::io;
use std::num::NonZeroU32;

use serde::Deserialize;

pub(crate) use gis::Gis;
pub(crate) use layout::{Assignment, Layout};
pub(crate) use output::FailureCsv;
pub(crate) use read::LegacyFile;
pub(crate) use row::Kind;
pub(crate) use tally::{Comparison, Failure};

use crate::table;
use judge::Judge;
use tally::Tally;

/// The `[compare]` table of the settings: limits on a file that is sent over HTTP.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub(crate) upload_mebibytes: NonZeroU32,
    pub(crate) rows: NonZeroU32,
}

impl Default for Settings {
    fn default() -> Self {
        let positive = |number| NonZeroU32::new(number).expect("defaults are above zero");
        Self { upload_mebibytes: positive(256), rows: positive(1_000_000) }
    }
}

/// A fault that stops a whole file. No message quotes a row, which may hold a telephone number.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{0}")]
    Table(#[from] table::Error),
    #[error("{0}")]
    Unreadable(String),
    /// The user must say where the fields are.
    #[error(
        "{0}. A table needs a header, and a column can be named as HEADER=FIELD. \
         Fixed-width text needs a layout that fits it, and a field can be moved as FROM-TO=FIELD"
    )]
    FieldsNotFound(String),
    #[error("the file has more than {0} rows, which is the limit")]
    TooManyRows(u64),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Judges every row, and hands each one that fails to `on_failure`. The result lists no failures.
pub(crate) fn compare(
    mut file: LegacyFile,
    gis: &Gis,
    most_rows: u64,
    mut on_failure: impl FnMut(Failure) -> io::Result<()>,
) -> Result<Comparison, Error> {
    let mut judges = [&gis.points, &gis.roads].map(|layer| (!layer.is_empty()).then(|| Judge::new(layer)));
    let mut tally = Tally::new(file.kind(), judges.each_ref().map(Option::is_some));
    while let Some((number, row)) = file.next_row()? {
        if tally.rows() == most_rows {
            return Err(Error::TooManyRows(most_rows));
        }
        let failure = match row {
            Ok(row) => tally.add(number, &row, judges.each_mut().map(|judge| Some(judge.as_mut()?.judge(&row)))),
            Err(fault) => Some(tally.add_unreadable(number, fault)),
        };
        failure.map(&mut on_failure).transpose()?;
    }
    let mut notes = file.notes();
    notes.extend(gis.notes());
    if judges.iter().flatten().any(Judge::has_given_up) {
        notes.push("so many streets are unknown that the later ones were given no nearest fit".into());
    }
    Ok(tally.finish(file.layout_name(), file.columns(), notes))
}
