//! Finds the columns that hold a record's id, dates and status.

use crate::address::text::squash;
use crate::gis::schema::{self, Field, Role};
use crate::table::cell::flag;
use crate::table::recognise::Hint::*;
use crate::table::recognise::share::HALF;
use crate::table::recognise::{Column, Columns, Value};

/// Each status, with the words that agencies use for it. Any other word means that the address is active.
const STATUSES: [(&str, &[&str]); 2] = [
    ("retired", &["retired", "inactive", "historic", "historical", "deleted", "obsolete", "expired", "former"]),
    ("proposed", &["proposed", "planned", "future"]),
];
/// A column with more distinct values than this is not used, because the sample may have missed some.
const MAX_STATUSES: usize = 20;

pub fn means_retired(word: &str) -> bool {
    STATUSES.iter().any(|(status, words)| *status == "retired" && words.contains(&&*squash(word)))
}

pub fn find(columns: &mut Columns<'_>) {
    find_standard_fields(columns);
    let sample = columns.sample;
    let is_unique = |column: &Column<'_>| column.values.distinct == sample.values(column.index).count();
    // A file's row numbers and parcel keys do not last from month to month, so only a GUID will do.
    columns.give(Role::Id, |it| squash(it.name) == "globalid" && is_unique(it));
    columns.give(Role::Nguid, |it| {
        it.hints.has(Nguid) && it.values.filled > HALF && is_unique(it) && !it.hints.any(&[Unlisted, Left, Right])
    });
    find_status(columns);
}

/// Assigns the non-address columns that have NENA's standard names.
fn find_standard_fields(columns: &mut Columns<'_>) {
    use Role::*;
    let Some(standard) = schema::standard().section(columns.content) else { return };
    for index in 0..columns.all.len() {
        let column = &columns.all[index];
        let field = standard.column(column.name).and_then(|known| known.field.clone()).filter(|field| {
            let is_plain = matches!(
                field,
                Field::Role(
                    Agency
                        | Effective
                        | Expire
                        | Updated
                        | ValidLeft
                        | ValidRight
                        | LegacyName
                        | LegacyPreDirection
                        | LegacyType
                        | LegacyPostDirection
                )
            );
            is_plain && column.field.is_none() && !column.is_settled
        });
        if let Some(field) = field {
            columns.claim(index, field);
        }
    }
}

fn find_status(columns: &mut Columns<'_>) {
    let sample = columns.sample;
    let status = |column: &Column<'_>, value: &str| match flag(value) {
        Some(is_so) if column.hints.any(&[Active, Retired]) => {
            (is_so == column.hints.has(Retired)).then_some("retired")
        }
        _ => STATUSES.iter().find(|(_, words)| words.contains(&&*squash(value))).map(|&(status, _)| status),
    };
    let found = columns.give(Role::Status, |it| {
        let is_named_so = it.hints.any(&[Status, Active, Retired])
            && it.hints.within(&[Status, Active, Retired, Address, Street, Road, Code]);
        let is_telling = it.hints.has(Status) || it.values.are(Value::is_flag);
        is_named_so
            && is_telling
            && it.values.distinct <= MAX_STATUSES
            && sample.values(it.index).any(|(_, value)| status(it, value).is_some())
    });
    let Some(index) = found else { return };
    let column = &columns.all[index];
    let mut codes: Vec<_> = columns
        .sample
        .values(index)
        .map(|(_, value)| (value.to_lowercase(), status(column, value).unwrap_or("active").to_owned()))
        .collect();
    codes.sort_by(Ord::cmp);
    codes.dedup();
    columns.all[index].codes = codes;
}
