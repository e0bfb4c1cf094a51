//! Finding what tells one door from the next: the number's prefix and suffix, and the unit.

use foldhash::HashMap;

use super::columns::{Column, Columns};
use super::hints::Hint::{self, *};
use super::street::MOST_COLUMNS_APART;
use super::values::Value;
use super::whole::{Position, Whole};
use crate::address::Element;
use crate::gis::convert::subaddress_type;
use crate::gis::schema::Role;

const ROWS_TO_JUDGE: usize = 20;

pub fn find(columns: &mut Columns<'_>, whole: Option<&Whole<'_>>) {
    find_affixes(columns);
    reconsider_plain_unit(columns);
    if !columns.has_unit() {
        find_unit(columns, whole);
    }
    let is_own = |column: &Column<'_>| is_detail(column) && !column.hints.any(&[Type, Unlisted, Code]);
    columns.give(Element::Flr, |it| is_own(it) && it.hints.has(Floor) && it.values.filled < 0.9);
    columns.give(Element::Room, |it| is_own(it) && it.hints.has(Room) && it.values.filled < 0.5);
    // Where most rows have one, it counts or classes the buildings, unless it tells those at one address apart.
    let building = columns.best(|it| {
        let names_one = || it.values.filled < 0.5 || share_told_apart(columns, it.index) > 0.3;
        (is_own(it) && it.hints.has(Building) && !it.hints.has(Id) && names_one()).then_some(())
    });
    if let Some(index) = building {
        columns.claim(index, Element::Bld);
    }
    columns.give(Element::Site, |it| {
        it.hints.has(Landmark)
            && !it.hints.any(&[Id, Type])
            && it.values.are(Value::has_letters)
            && !it.values.are(Value::is_flag)
    });
}

fn is_detail(column: &Column<'_>) -> bool {
    let values = &column.values;
    values.are(Value::is_identifier)
        && values.any(|value| !value.is_zero())
        && !values.are(Value::is_flag)
        && !values.is_constant()
}

fn find_affixes(columns: &mut Columns<'_>) {
    let Some(number) = columns.house_number().or(columns.holding(Role::FullAddress)) else { return };
    let is_affix = |it: &Column<'_>| {
        !it.hints.any(&[Unit, Zip, Type, Direction])
            && it.values.are(Value::is_affix)
            && !it.values.are(Value::is_usual_type)
    };
    let is_named = |it: &Column<'_>, any_of: &[Hint]| is_affix(it) && it.hints.any(any_of) && !it.hints.has(Unlisted);
    let is_of_number = |it: &Column<'_>| it.hints.any(&[Number, House, Address]) || it.index.abs_diff(number) == 1;
    let is_sparse = |it: &Column<'_>| it.values.filled < 0.5;
    let are_letters =
        |it: &Column<'_>| it.values.are(|value| value.text.len() == 1) && !it.values.are(Value::is_direction);

    columns.give(Element::Hns, |it| {
        is_named(it, &[After, Fraction, Modifier]) && is_of_number(it) && !it.hints.has(Before)
    });
    columns.give(Element::Hns, |it| is_affix(it) && is_sparse(it) && it.values.share(Value::is_fraction) >= 0.2);
    columns.give(Element::Hns, |it| is_named(it, &[After, Fraction]) && is_sparse(it) && are_letters(it));
    columns
        .give(Element::Hnp, |it| is_named(it, &[Before]) && (it.hints.any(&[Number, House]) || it.index + 1 == number));
}

fn find_unit(columns: &mut Columns<'_>, whole: Option<&Whole<'_>>) {
    let label = columns.best(|column| {
        let (hints, values) = (column.hints, &column.values);
        let is_named_so = hints.any(&[Unit, Sub]) && values.share(Value::is_unit_type) >= 0.6;
        let is_plainly_so = values.are(Value::is_unit_type) && !hints.has(Unlisted) && values.filled < 0.9;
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
        let is_short = values.share(|value| value.text.len() <= 5 || value.is_labelled_unit()) >= 0.6;
        // A `UNIT` in nearly every row may count dwellings, or name a subdivision's phase.
        let is_named_so = (hints.has(Unit) || hints.has(Sub) && (hints.has(Address) || label.is_some()))
            && (!hints.has(Type) || values.any(|value| value.text.contains(char::is_numeric)))
            && (values.filled < 0.8
                || columns.sample.rows.len() < ROWS_TO_JUDGE
                || share_told_apart(columns, column.index) > 0.05);
        let is_proven = is_short && is_beside_address(column, whole);
        let is_labelled = values.share(Value::is_labelled_unit) >= 0.6 && !hints.any(&[Building, Room]);
        let follows_street = columns
            .street_name()
            .is_some_and(|name| (1..=MOST_COLUMNS_APART).contains(&column.index.wrapping_sub(name)));
        let may_be_one = hints.any(&[Modifier, Address, After, Sub])
            || values.any(|it| it.text.len() == 1 && it.has_letters())
            || follows_street && values.filled < 0.6 && values.are(|it| it.text.contains(char::is_numeric));
        let is_suffix = hints.any(&[After, Modifier])
            && hints.within(&[After, Modifier, Street, Address, Number])
            && !values.are(Value::is_type);
        let is_telling = is_short
            && may_be_one
            && values.filled < 0.7
            && !hints.any(&[Id, Code, Type, Building, Room])
            && !values.are(Value::is_direction)
            && (is_suffix || share_told_apart(columns, column.index) > 0.3);
        let rank = (is_proven, is_named_so, !hints.has(Whole), !hints.has(Address));
        (is_named_so && is_short || is_proven || is_labelled || is_telling).then_some(rank)
    });
    let Some(identifier) = identifier else { return };
    match label.filter(|_| columns.all[identifier].values.share(Value::is_labelled_unit) < 0.5) {
        Some(label) => columns.claim(label, Role::SubaddressType1) && columns.claim(identifier, Role::SubaddressId1),
        None => columns.claim(identifier, Element::Unit),
    };
}

fn is_beside_address(column: &Column<'_>, whole: Option<&Whole<'_>>) -> bool {
    let values = &column.values;
    let is_place = values.are(Value::is_region)
        || values.filled > 0.5 && values.are(Value::is_postal_code) && values.distinct < 50;
    let position = || whole?.position_of(column.index).filter(|&position| position != Position::BeforeName);
    !is_place && !column.hints.has(Building) && position().is_some()
}

/// The share of a column's values that differ from an earlier one at the same number and street, as units do.
fn share_told_apart(columns: &Columns<'_>, index: usize) -> f64 {
    let address = [columns.house_number(), columns.street_name(), columns.holding(Role::FullAddress)];
    let mut units = HashMap::default();
    let mut differs = |(row, unit)| {
        let cells = address.map(|column| column.map(|column| columns.sample.cell(row, column)));
        *units.entry(cells).or_insert(unit) != unit
    };
    let rows = columns.sample.values(index);
    rows.clone().filter(|&row| differs(row)).count() as f64 / rows.count().max(1) as f64
}

/// A type and a value under their plain names are more than those elements if the type may be a
/// floor, the value has its own label, or the country has one element for both.
fn reconsider_plain_unit(columns: &mut Columns<'_>) {
    let (label, value) = (columns.holding(Element::UnitPretype), columns.holding(Element::UnitValue));
    let is_other_type = |label: usize| columns.all[label].values.any(|it| subaddress_type(it.text).is_some());
    let is_more = columns.is_canadian()
        || label.is_some_and(|label| is_other_type(label) || value.is_none() && !columns.has(Element::Unit))
        || value.is_some_and(|value| columns.all[value].values.share(Value::is_labelled_unit) >= 0.5);
    let held = [label, value, columns.holding(Element::Unit).filter(|_| label.is_some())].into_iter().flatten();
    let is_nenas = |name: &str| ["UnitPreTyp", "UnitValue"].contains(&name);
    if is_more && [label, value].into_iter().flatten().all(|index| !is_nenas(columns.all[index].name)) {
        held.for_each(|index| columns.all[index].field = None);
    }
}
