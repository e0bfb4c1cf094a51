//! Compares files from the legacy 9-1-1 system with the GIS data. An ALI (Automatic Location Identification) extract
//! has subscribers' addresses. An MSAG (Master Street Address Guide) has ranges of house numbers. Each row may have an
//! ESN (Emergency Service Number), which identifies its responders.
//!
//! A `layout` says where a file keeps each field, and `read` yields its rows. `gis` indexes the records by their legacy
//! `spelling`. `matcher` tests each row against points and against roads, and `comparison` counts the results and ranks
//! the fixes. Only a layout's fields are ever read from a file, and no layout has a field for a telephone number or a
//! name.

mod columns;
mod comparison;
mod error;
mod gis;
mod layout;
mod matcher;
mod output;
mod read;
mod row;
mod similar_streets;
mod spelling;
#[cfg(test)]
mod tests;

use std::io;
use std::num::NonZeroU32;

use serde::Deserialize;

pub(crate) use comparison::{Comparison, Failure};
pub(crate) use error::Error;
pub(crate) use gis::Gis;
pub(crate) use layout::{Assignment, Layout};
pub(crate) use output::FailureCsv;
pub(crate) use read::LegacyFile;
pub(crate) use row::LegacyKind;

use comparison::ComparisonBuilder;
use matcher::Matcher;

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

/// Matches every row, and passes each failure to `on_failure`. The result's own list of failures is left empty.
pub(crate) fn compare(
    mut file: LegacyFile,
    gis: &Gis,
    most_rows: u64,
    mut on_failure: impl FnMut(Failure) -> io::Result<()>,
) -> Result<Comparison, Error> {
    let mut matchers = [&gis.points, &gis.roads].map(|layer| (!layer.is_empty()).then(|| Matcher::new(layer)));
    let mut builder = ComparisonBuilder::new(file.kind(), matchers.each_ref().map(Option::is_some));
    while let Some((number, row)) = file.next_row()? {
        if builder.rows() == most_rows {
            return Err(Error::TooManyRows(most_rows));
        }
        let failure = match row {
            Ok(row) => {
                builder.add(number, &row, matchers.each_mut().map(|matcher| Some(matcher.as_mut()?.match_row(&row))))
            }
            Err(fault) => Some(builder.add_unreadable(number, fault.to_string())),
        };
        failure.map(&mut on_failure).transpose()?;
    }
    let mut notes = file.notes();
    notes.extend(gis.notes());
    if matchers.iter().flatten().any(Matcher::has_given_up) {
        notes.push("so many streets are unknown that the later ones were given no nearest fit".into());
    }
    Ok(builder.finish(file.layout_name(), file.columns(), notes))
}
