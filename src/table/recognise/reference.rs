//! Finds the columns against which a mapping can be checked: a full address or street, and the house number and street
//! name columns whose values it contains.

use std::cmp::Reverse;

use super::columns::{Column, Columns};
use super::field::{Content, Role};
use super::full_address::FullAddressColumn;
use super::hints::Hint::*;
use super::share::{HALF, MANY, TRACE};
use super::street::{SURE, name_rank, number_rank};
use super::values::Value;
use crate::address::text::squash;

/// The limit on candidate full columns. Each one costs a pass over the sample for every other column.
const WHOLES_TRIED: usize = 5;
/// On average, a number is the first word of an address, and a name is the first or second word after it.
const LATEST_NUMBER: f64 = 1.0;
const LATEST_NAME: f64 = 1.5;

/// A full column, with the indexes of the house number and street name columns that it confirms.
pub struct ReferenceColumns<'a> {
    /// The positions of the number and the name are marked in each row.
    pub full_column: FullAddressColumn<'a>,
    /// A column of full street names, if the table has one as well as a full address.
    pub street: Option<FullAddressColumn<'a>>,
    pub number: Option<usize>,
    pub name: usize,
}

/// Returns the columns that hold full addresses. The one most likely to be the row's own address comes first.
pub fn address_columns(columns: &Columns<'_>) -> Vec<usize> {
    if let Some(known) = columns.holding(Role::FullAddress) {
        return vec![known];
    }
    let is_address = |column: &&Column<'_>| {
        let is_named_so = column.hints.any(&[Address, Situs, Full, Street]) && !column.hints.has(Id);
        let has_addresses =
            column.values.are_whole_addresses() && (is_named_so || column.values.share(Value::has_street_type) >= MANY);
        if columns.is_list {
            has_addresses || is_named_as_lines(column)
        } else {
            has_addresses && column.values.share(Value::is_post_office_box) < TRACE
        }
    };
    let open = columns.all.iter().filter(|column| column.is_open() && columns.content == Content::Points);
    let mut found: Vec<_> = open.filter(is_address).collect();
    found.sort_by_cached_key(|column| {
        let (hints, values) = (column.hints, &column.values);
        let fifths_filled = (values.filled * 5.0).round() as u8;
        let is_named_so = columns.is_list && is_named_as_lines(column);
        Reverse((!values.is_empty(), hints.has(Situs), is_named_so, fifths_filled, hints.has(Full), values.distinct))
    });
    found.iter().map(|column| column.index).take(WHOLES_TRIED).collect()
}

/// Whether a column is named as an address line. In a list the name is enough, because the values may be landmarks,
/// post office boxes or mistakes.
pub fn is_named_as_lines(column: &Column<'_>) -> bool {
    let is_named_so = column.hints.has(Address) && column.hints.within(&[Address, Street, Full])
        || squash(column.name).ends_with("address")
        || matches!(squash(column.name).as_str(), "text" | "query");
    is_named_so && !column.values.are(Value::is_bare_number)
}

/// Finds the first full-address column, or else full-street column, that contains another column's street names.
pub fn find<'a>(columns: &Columns<'a>) -> Option<ReferenceColumns<'a>> {
    if columns.has(Role::FullAddress) && columns.street_name().is_none() {
        return None;
    }
    let mut streets: Vec<_> = columns.free().filter(|it| it.values.are_whole_streets()).map(|it| it.index).collect();
    // The one with the most words is the likeliest to have them all.
    let words =
        |&index: &usize| columns.sample.values(index).map(|(_, value)| value.split_whitespace().count()).sum::<usize>();
    streets.sort_by_cached_key(|index| Reverse(words(index)));
    streets.truncate(WHOLES_TRIED);
    let addresses = address_columns(columns).into_iter().filter(|&it| columns.all[it].values.are_whole_addresses());
    let candidates = addresses.map(|index| (index, true)).chain(streets.iter().map(|&index| (index, false)));
    for (index, has_number) in candidates {
        let mut full_column = FullAddressColumn::new(columns.sample, index);
        let mut number = None;
        if has_number {
            number = columns.house_number().or_else(|| number_in(&full_column, columns));
            full_column.mark_number(number);
        }
        let name = columns.street_name().or_else(|| name_in(&full_column, columns, number));
        let Some(name) = name.filter(|&name| full_column.fit(name).is_some()) else { continue };
        full_column.mark_name(name);
        let others = streets.iter().filter(|&&street| has_number && street != name && street != index);
        let street =
            others.map(|&street| FullAddressColumn::new(columns.sample, street)).find(|it| it.fit(name).is_some());
        return Some(ReferenceColumns { full_column, street, number, name });
    }
    None
}

fn number_in(full_column: &FullAddressColumn<'_>, columns: &Columns<'_>) -> Option<usize> {
    columns.best(|column| {
        if !column.values.are(Value::is_house_number) || !full_column.is_filled_in_same_rows(column.index) {
            return None;
        }
        let fit = full_column.fit(column.index).filter(|fit| fit.start < LATEST_NUMBER)?;
        // Prefer the column that loses nothing: 0318 over 318, and 12A over 12.
        let is_fuller =
            column.values.any(|value| !value.is_digits() || value.text.starts_with('0') && !value.is_zero());
        let twentieths_agreeing = (fit.share * 20.0).round() as u8;
        Some((twentieths_agreeing, number_rank(column) >= SURE, number_rank(column), is_fuller))
    })
}

/// Finds the street name's column: the first values after the number that are not directions or types. A column with
/// `Elm` is preferred to one with `Elm St`.
fn name_in(full_column: &FullAddressColumn<'_>, columns: &Columns<'_>, number: Option<usize>) -> Option<usize> {
    columns.best(|column| {
        let values = &column.values;
        let is_candidate = ![Some(full_column.column), number].contains(&Some(column.index))
            && (values.share(Value::has_letters) >= HALF || name_rank(column, columns) > 0)
            && !(values.share(Value::is_direction) >= HALF || values.are_usual_types())
            && !column.hints.any(&[Town, Municipality, Community, Msag, County, State])
            && full_column.is_filled_in_same_rows(column.index);
        if !is_candidate {
            return None;
        }
        let fit = full_column.fit(column.index).filter(|fit| fit.start < LATEST_NAME)?;
        Some(Reverse((fit.end * 10.0).round() as u32))
    })
}
