//! Finds the rows that retire a record, in a file that holds only changes.
//!
//! Such a file is often put together by hand, with a `status` column that the dataset's usual files do not have.

use chrono::{Datelike, Utc};
use csv::StringRecord;

use super::recognise;
use super::settings::ReadSettings;
use crate::address::text::squash;
use crate::gis::Error;
use crate::gis::convert::Converter;
use crate::gis::date::{self, DateOrder};
use crate::gis::error::quoted;
use crate::gis::format::{DataSource, Layer, LayerInfo};
use crate::gis::infer::means_retired;
use crate::gis::schema::Role;

/// An NGUID, a status and one more column, such as a reason, leave no room for an address and its location.
const TOO_FEW_COLUMNS_FOR_ADDRESSES: usize = 3;

/// The statuses that plainly leave a record in use.
const IN_USE: [&str; 13] = [
    "", "null", "active", "current", "existing", "inuse", "valid", "new", "add", "added", "changed", "update",
    "updated",
];

/// A table with NGUIDs and statuses, and no addresses.
pub struct RetirementList {
    pub layer: Layer,
    pub nguid_column: usize,
}

/// Removes the retirement lists from the sources, and returns them. A source may be left with no layers.
pub fn take_lists(sources: &mut [DataSource], settings: &ReadSettings) -> Result<Vec<RetirementList>, Error> {
    let mut lists = Vec::new();
    for source in sources {
        for layer in std::mem::take(&mut source.layers) {
            match column_named(&layer.info, &["nguid"]) {
                Some(nguid_column) if is_list(&layer, settings)? => lists.push(RetirementList { layer, nguid_column }),
                _ => source.layers.push(layer),
            }
        }
    }
    Ok(lists)
}

/// Whether a table with NGUIDs is a retirement list. A wide table is one only if no mapping fits it and all its rows
/// retire records.
fn is_list(layer: &Layer, settings: &ReadSettings) -> Result<bool, Error> {
    let info = &layer.info;
    if info.is_spatial || named_status(info).is_none() {
        return Ok(false);
    }
    if info.columns.len() <= TOO_FEW_COLUMNS_FOR_ADDRESSES {
        return Ok(true);
    }
    if recognise::known(info, settings).is_some() {
        return Ok(false);
    }
    let (status, mut all_retire) = (StatusColumn::new(info, None), true);
    layer.scan(&mut |row| {
        all_retire &= status.retires(row.cells);
        Ok(())
    })?;
    Ok(all_retire)
}

/// Reads whether a row is retired, from the mapped status column or from a column named `status`.
pub struct StatusColumn<'a> {
    info: &'a LayerInfo,
    converter: Option<&'a Converter>,
    by_name: Option<usize>,
}

impl<'a> StatusColumn<'a> {
    pub fn new(info: &'a LayerInfo, converter: Option<&'a Converter>) -> Self {
        // If the mapping reads this same column, its translation of the values takes priority.
        let mapped = converter.and_then(|converter| converter.binding.role(Role::Status));
        let by_name = named_status(info).filter(|&column| mapped.is_none_or(|it| it.name != info.columns[column]));
        Self { info, converter, by_name }
    }

    pub fn retires(&self, cells: &StringRecord) -> bool {
        let says_retired = |column: usize| {
            let written = cells.get(column).unwrap_or_default().trim();
            means_retired(self.info.domain(column).and_then(|domain| domain.name(written)).unwrap_or(written))
        };
        self.by_name.is_some_and(says_retired)
            || self
                .converter
                .is_some_and(|converter| converter.text(Role::Status, cells).eq_ignore_ascii_case("retired"))
    }

    /// Finds a future date on which the row may intend its record to end. In a retirement list, any date column counts.
    fn later_date<'c>(&'c self, cells: &'c StringRecord) -> Option<&'c str> {
        /// From this year on, a date is a database's way to say never.
        const NEVER: i32 = 2999;
        let is_later = |text: &str| {
            [DateOrder::MonthFirst, DateOrder::DayFirst]
                .into_iter()
                .any(|order| date::parse(text, Some(order)).is_ok_and(|time| time > Utc::now() && time.year() < NEVER))
        };
        if let Some(converter) = self.converter {
            return Some(converter.text(Role::Expire, cells)).filter(|text| is_later(text));
        }
        let is_date = |name: &str| ["expir", "effective", "date"].into_iter().any(|word| squash(name).contains(word));
        let dates = self.info.columns.iter().zip(cells.iter()).filter(|(name, _)| is_date(name));
        dates.map(|(_, text)| text.trim()).find(|text| is_later(text))
    }

    /// Explains why a row's status may not have the intended effect. `is_guessed` is for a guessed mapping, which reads
    /// any unknown status as active.
    pub fn doubt(&self, cells: &StringRecord, is_guessed: bool) -> Option<String> {
        if self.retires(cells) {
            return self.later_date(cells).map(|text| {
                format!(
                    "the record would be retired today, not on {}; to end it on a date, send its whole row with \
                     that date in Expire and no status",
                    quoted(text)
                )
            });
        }
        let mapped = self.converter.map_or("", |converter| converter.text(Role::Status, cells));
        let is_assumed_active = is_guessed && mapped == "active";
        let column = if is_assumed_active { named_status(self.info) } else { self.by_name }?;
        let written = cells.get(column)?.trim();
        let word = self.info.domain(column).and_then(|domain| domain.name(written)).unwrap_or(written);
        (!IN_USE.contains(&squash(word).as_str())).then(|| {
            format!("the status {} is neither active nor retired, so the record would stay in use", quoted(word))
        })
    }
}

fn named_status(info: &LayerInfo) -> Option<usize> {
    column_named(info, &["status", "lvfstatus"])
}

fn column_named(info: &LayerInfo, names: &[&str]) -> Option<usize> {
    info.columns.iter().position(|column| names.contains(&squash(column).as_str()))
}
