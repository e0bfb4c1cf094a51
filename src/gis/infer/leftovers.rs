//! A last look at the columns that nothing has claimed, so that no part of an address is dropped in silence.

use foldhash::HashMap;

use super::columns::{Column, Columns};
use super::hints::Hint::*;
use super::values::Value;
use super::whole::Whole;
use crate::address::{Element, number};
use crate::gis::schema::{Content, Field, Role};

/// For a layer whose parts no whole has proved.
pub fn find(columns: &mut Columns<'_>) {
    let Some(text) = columns.street_name().or(columns.holding(Role::FullAddress)) else { return };
    let own = Whole::new(columns.sample, text);
    let is_left_over = |column: &&Column<'_>| {
        !column.hints.any(&[Unit, Facing, Unlisted, Left, Right, From, To])
            && column.values.are(Value::is_identifier)
            && own.fit(column.index).is_none()
    };
    let left_over: Vec<_> = columns.free().filter(is_left_over).map(|column| column.index).collect();
    for index in left_over {
        let column = &columns.all[index];
        if part_in(column, text, columns).is_some_and(|element| columns.claim(index, element)) {
            continue;
        }
        let hints = columns.all[index].hints;
        let is_named_as_part = hints.any(&[Direction, Before, After]) || hints.has(Type) && hints.any(&[Street, Road]);
        if is_named_as_part && columns.content == Content::Points && tells_addresses_apart(columns, index) {
            columns.doubt(index, "is all that tells some addresses apart, but was not read; map it, or give it \"\"");
        }
    }
    find_grid_cell(columns);
}

/// `text` is the column with the street's name, or with the whole address.
fn part_in(column: &Column<'_>, text: usize, columns: &Columns<'_>) -> Option<Element> {
    let (hints, values) = (column.hints, &column.values);
    let is_whole_address = columns.street_name().is_none();
    let is_named_type =
        hints.any(&[Type, After]) && hints.within(&[Type, After, Street, Road, Name]) && values.are(Value::is_type);
    let follows_type = columns.holding(Element::Sts).is_some_and(|first| column.index == first + 1);
    match () {
        () if is_whole_address && values.are(Value::is_direction) && hints.has(Direction) => match () {
            () if hints.has(Before) => Some(Element::Prd),
            () if hints.has(After) || hints.has(Street) && values.are(Value::is_quadrant) => Some(Element::Pod),
            () => None,
        },
        () if !is_named_type => None,
        () if is_whole_address => {
            (columns.all[text].values.share(Value::has_street_type) < 0.2).then_some(Element::Sts)
        }
        () if values.filled >= 0.5 => None,
        () if column.index + 1 == text && columns.has_type() && !hints.has(After) => Some(Element::Stp),
        () => (follows_type && hints.has(After)).then_some(Element::Pom),
    }
}

/// In Wisconsin `N89W` may have a column of its own, just before the number's.
fn find_grid_cell(columns: &mut Columns<'_>) {
    let Some(number) = columns.house_number() else { return };
    let is_cell = |value: &Value<'_>| number::is_grid(&value.text.to_lowercase());
    let is_two_way = |value: &Value<'_>| is_cell(value) && value.text.matches(char::is_alphabetic).count() == 2;
    columns.give(Element::Hnp, |it| it.index + 1 == number && it.values.are(is_cell) && it.values.any(is_two_way));
}

/// Whether rows that would have one address differ in this column.
fn tells_addresses_apart(columns: &Columns<'_>, index: usize) -> bool {
    let is_of_address = |column: &&Column<'_>| match column.field {
        Some(Field::Element(..)) => true,
        Some(Field::Role(role)) => role.is_indirect() && role != Role::Id,
        _ => false,
    };
    let address: Vec<_> = columns.all.iter().filter(is_of_address).map(|column| column.index).collect();
    let (sample, mut firsts) = (columns.sample, HashMap::default());
    let differs = |&row: &usize| {
        let cells: Vec<_> = address.iter().map(|&column| sample.cell(row, column)).collect();
        *firsts.entry(cells).or_insert(sample.cell(row, index)) != sample.cell(row, index)
    };
    (0..sample.rows.len()).filter(differs).count() * 20 > sample.values(index).count()
}
