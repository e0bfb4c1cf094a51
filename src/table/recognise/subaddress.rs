//! Finds the subaddress columns, which distinguish addresses with the same house number: unit, floor, room, building
//! and site.

use super::columns::{Column, Columns};
use super::field::Role;
use super::full_address::{FullAddressColumn, PartPosition};
use super::hints::Hint::*;
use super::share::{FEW, HALF, MAJORITY, MANY, MOST, NEARLY_ALL};
use super::street::MOST_COLUMNS_APART;
use super::values::Value;
use super::wording::subaddress_type;
use crate::address::Element;

/// A column of five-digit values with fewer distinct values than this holds postal codes and not units.
const MOST_POSTAL_CODES: usize = 50;

pub fn find(columns: &mut Columns<'_>, full_column: Option<&FullAddressColumn<'_>>) {
    if !columns.is_list {
        reconsider_plain_unit(columns);
    }
    if !columns.has_unit() {
        find_unit(columns, full_column);
    }
    let is_own = |column: &Column<'_>| is_detail(column) && !column.hints.any(&[Type, Unlisted, Code]);
    // A list may well be of one building's tenants.
    let is_list = columns.is_list;
    columns.give(Element::Flr, |it| is_own(it) && it.hints.has(Floor) && (is_list || it.values.filled < NEARLY_ALL));
    columns.give(Element::Room, |it| is_own(it) && it.hints.has(Room) && (is_list || it.values.filled < HALF));
    // A building column that most rows fill is a count or a class, unless it distinguishes rows with the same address.
    let building = columns.best(|it| {
        let names_one = || {
            is_list && it.hints.within(&[Building])
                || it.values.filled < HALF
                || share_told_apart(columns, it.index) > MANY
        };
        (is_own(it) && it.hints.has(Building) && !it.hints.has(Id) && names_one()).then_some(())
    });
    if let Some(index) = building {
        columns.claim(index, Element::Bld);
    }
    columns.give(Element::Site, |it| {
        it.hints.has(Landmark)
            && !is_list
            && !it.hints.any(&[Id, Type])
            && it.values.are(Value::has_letters)
            && !it.values.are(Value::is_flag)
    });
}

/// Whether the values could identify subaddresses: they are short, they vary, and they are not flags.
fn is_detail(column: &Column<'_>) -> bool {
    let values = &column.values;
    values.are(Value::is_identifier)
        && values.any(|value| !value.is_zero())
        && !values.are(Value::is_flag)
        && !values.is_nearly_constant()
}

fn find_unit(columns: &mut Columns<'_>, full_column: Option<&FullAddressColumn<'_>>) {
    let label = columns.best(|column| {
        let (hints, values) = (column.hints, &column.values);
        let is_named_so = hints.any(&[Unit, Sub]) && values.share(Value::is_unit_type) >= MAJORITY;
        let is_plainly_so = values.are(Value::is_unit_type) && !hints.has(Unlisted) && values.filled < NEARLY_ALL;
        (is_named_so || is_plainly_so).then_some(is_named_so)
    });
    let identifier = columns.best(|column| {
        let (hints, values) = (column.hints, &column.values);
        let is_other = hints.any(&[Zip, PlusFour, Floor, Town, State, Status])
            || values.are(Value::is_unit_type)
            || hints.has(Type) && hints.any(&[Street, Road]) && !hints.has(Unit);
        if is_other || Some(column.index) == label || !is_detail(column) {
            return None;
        }
        let is_short = values.share(|value| value.is_affix() || value.is_labelled_unit()) >= MAJORITY;
        // A `UNIT` in nearly every row may count dwellings, or name a subdivision's phase.
        let is_named_so = (hints.has(Unit) || hints.has(Sub) && (hints.has(Address) || label.is_some()))
            && (!hints.has(Type) || values.any(|value| value.text.contains(char::is_numeric)))
            && (values.filled < MOST
                || columns.has_few_rows()
                || columns.is_list && !hints.has(Unlisted)
                || share_told_apart(columns, column.index) > FEW);
        let is_proven = is_short && is_beside_address(column, full_column);
        let is_labelled = values.share(Value::is_labelled_unit) >= MAJORITY && !hints.any(&[Building, Room]);
        let follows_street = columns
            .street_name()
            .is_some_and(|name| (1..=MOST_COLUMNS_APART).contains(&column.index.wrapping_sub(name)));
        let may_be_one = hints.any(&[Modifier, Address, After, Sub])
            || values.any(|it| it.text.len() == 1 && it.has_letters())
            || follows_street && values.filled < MAJORITY && values.are(|it| it.text.contains(char::is_numeric));
        let is_suffix = hints.any(&[After, Modifier])
            && hints.within(&[After, Modifier, Street, Address, Number])
            && !values.are(Value::is_type);
        let is_telling = is_short
            && may_be_one
            && values.filled < MOST
            && !hints.any(&[Id, Code, Type, Building, Room])
            && !values.are(Value::is_direction)
            && (is_suffix || share_told_apart(columns, column.index) > MANY);
        let rank = (is_proven, is_named_so, !hints.has(Full), !hints.has(Address));
        (is_named_so && is_short || is_proven || is_labelled || is_telling).then_some(rank)
    });
    let Some(identifier) = identifier else { return };
    let has_own_labels = columns.all[identifier].values.share(Value::is_labelled_unit) >= HALF;
    match label {
        Some(label) if !has_own_labels => {
            columns.claim(label, Role::SubaddressType1) && columns.claim(identifier, Role::SubaddressId1)
        }
        _ => columns.claim(identifier, Element::Unit),
    };
}

fn is_beside_address(column: &Column<'_>, full_column: Option<&FullAddressColumn<'_>>) -> bool {
    let values = &column.values;
    let is_place = values.are(Value::is_region)
        || values.filled > HALF && values.are(Value::is_postal_code) && values.distinct < MOST_POSTAL_CODES;
    let position = || full_column?.position_of(column.index).filter(|&position| position != PartPosition::BeforeName);
    !is_place && !column.hints.has(Building) && position().is_some()
}

/// The share of a column's values that differ from an earlier one at the same number and street, as units do.
fn share_told_apart(columns: &Columns<'_>, index: usize) -> f64 {
    let address = [columns.house_number(), columns.street_name(), columns.holding(Role::FullAddress)];
    columns.share_told_apart(index, &address.into_iter().flatten().collect::<Vec<_>>())
}

/// Unassigns plainly named unit type and value columns, so that they are found again as a general subaddress. That is
/// needed if the type may be a floor, if the value has its own label, or in Canada, which has one element for both.
fn reconsider_plain_unit(columns: &mut Columns<'_>) {
    let (label, value) = (columns.holding(Element::UnitPretype), columns.holding(Element::UnitValue));
    let is_other_type = |label: usize| columns.all[label].values.any(|it| subaddress_type(it.text).is_some());
    let is_more = columns.is_canadian()
        || label.is_some_and(|label| is_other_type(label) || value.is_none() && !columns.has(Element::Unit))
        || value.is_some_and(|value| columns.all[value].values.share(Value::is_labelled_unit) >= HALF);
    let unit = if label.is_some() { columns.holding(Element::Unit) } else { None };
    let held = [label, value, unit].into_iter().flatten();
    let is_nenas = |name: &str| ["UnitPreTyp", "UnitValue"].contains(&name);
    if is_more && [label, value].into_iter().flatten().all(|index| !is_nenas(columns.all[index].name)) {
        for index in held {
            columns.all[index].field = None;
        }
    }
}
