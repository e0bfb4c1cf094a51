//! Assigns columns of street directions or types whose names do not say whether they go before or after the street's
//! name.

use super::columns::{Column, Columns};
use super::field::Role;
use super::full_address::FullAddressColumn;
use super::hints::Hint::*;
use super::parts::{is_copy_of_part, may_be_of_street, may_be_part};
use super::share::{FEW, NEARLY_ALL, SOME};
use super::street::MOST_COLUMNS_APART;
use super::values::Value;
use crate::address::Element;
use crate::address::text::squash;

/// With fewer columns than this, their names may be in alphabetical order by chance.
const COLUMNS_TO_BE_SORTED: usize = 5;

/// Assigns the leftover columns that could be part of the street, or records a doubt about them.
pub fn find(columns: &mut Columns<'_>, full_column: Option<&FullAddressColumn<'_>>) {
    let Some(name) = columns.street_name() else { return };
    let own = FullAddressColumn::new(columns.sample, name);
    let is_ambiguous = |column: &&Column<'_>| {
        may_be_of_street(column, name) && !(column.values.are(Value::is_identifier) && own.fit(column.index).is_some())
    };
    let ambiguous: Vec<usize> = columns.free().filter(is_ambiguous).map(|column| column.index).collect();
    let is_ambiguous = |column: &Column<'_>| ambiguous.contains(&column.index);
    match full_column {
        Some(full_column) => place_quadrant(columns, full_column, &is_ambiguous),
        None => {
            place_bare_directions(columns, name, &is_ambiguous);
            place_mixed_words(columns, name, &is_ambiguous);
            doubt_unread_parts(columns, name, &is_ambiguous);
        }
    }
}

/// Finds a quadrant column, in a file whose full addresses omit the quadrant: `Half St` for `Half St SW`.
fn place_quadrant(
    columns: &mut Columns<'_>,
    full_column: &FullAddressColumn<'_>,
    is_ambiguous: &impl Fn(&Column<'_>) -> bool,
) {
    if columns.all[full_column.column].values.share(Value::has_direction_after_name) >= FEW {
        return;
    }
    columns.give(Element::Pod, |column| {
        is_ambiguous(column)
            && may_be_part(column)
            && column.hints.has(Direction)
            && column.hints.within(&[Direction, Street, Road, Address])
            && !column.hints.has(Filler)
            && column.values.are(Value::is_quadrant)
    });
}

/// A column of `N`, `SW` and `E` is a direction whatever its name, but the name may not say on which side.
fn place_bare_directions(columns: &mut Columns<'_>, name: usize, is_ambiguous: &impl Fn(&Column<'_>) -> bool) {
    let is_direction = |column: &Column<'_>| {
        let (hints, values) = (column.hints, &column.values);
        let is_named_so = hints.has(Direction) || hints.any(&[Street, Road]) && !hints.has(Unlisted);
        let is_code = values.are(Value::is_flag) || values.are(Value::is_parity) || values.distinct < 2;
        is_ambiguous(column) && may_be_part(column) && values.are(Value::is_direction) && (is_named_so || !is_code)
    };
    let is_sorted =
        columns.all.len() >= COLUMNS_TO_BE_SORTED && columns.all.is_sorted_by_key(|it| it.name.to_lowercase());
    for index in columns.ranked(|column| is_direction(column).then_some(())) {
        if is_copy_of_part(columns, index) {
            continue;
        }
        // If an empty column is named as the direction on one side, this column must be the other side's.
        let is_open = |element, side| {
            let is_named = |it: &Column<'_>| it.hints.has(side) && it.hints.has(Direction) && !it.is_ruled_out;
            !columns.has(element) && !columns.all.iter().any(is_named)
        };
        let column = &columns.all[index];
        let (stands_before, is_named) = (index < name, column.hints.has(Direction));
        let is_everywhere = column.values.filled > NEARLY_ALL;
        // A column's position counts as evidence only if it is near the street name's column.
        let is_near = index.abs_diff(name) <= MOST_COLUMNS_APART;
        let are_quadrants = column.values.are(Value::is_quadrant);
        let (element, is_sure) = match (is_open(Element::Prd, Before), is_open(Element::Pod, After)) {
            (false, false) => return,
            (true, false) => (Element::Prd, stands_before && is_near || is_named),
            (false, true) => (Element::Pod, !stands_before && is_near && !is_everywhere || is_named),
            _ if stands_before => (
                Element::Prd,
                !is_sorted && (is_near || is_named) && (index + 1 == name || !squash(column.name).contains("quad")),
            ),
            _ => (Element::Pod, columns.is_canadian() || are_quadrants),
        };
        // A map sheet or a quarter section has a quadrant in every row too.
        let is_apart =
            !column.hints.any(&[Street, Road, Address]) && (column.hints.has(Filler) || !is_near && !is_named);
        let is_in_name = columns.all[name].values.share(match element {
            Element::Prd => Value::opens_with_short_direction,
            _ => Value::ends_with_short_direction,
        }) > FEW;
        if !is_sure {
            columns.doubt(index, "holds directions: is it the one before the street's name (PRD) or after it (POD)?");
        } else if is_everywhere && (is_apart || is_in_name) {
            columns.doubt(index, "holds directions: are they part of the street's name?");
        }
        columns.claim(index, element);
    }
}

/// Handles a column that mixes everything before the name: `N` in some rows, and `HWY` or `OLD` in others.
fn place_mixed_words(columns: &mut Columns<'_>, name: usize, is_ambiguous: &impl Fn(&Column<'_>) -> bool) {
    let is_mixed = |column: &Column<'_>| {
        is_ambiguous(column)
            && may_be_part(column)
            && column.hints.any(&[Before, After, Direction])
            && !column.hints.has(Unlisted)
            && column.values.share(Value::is_direction) >= SOME
            && column.values.are(Value::has_letters)
            && !column.values.are(Value::is_direction)
    };
    let is_before = |column: &Column<'_>| column.hints.has(Before) || !column.hints.has(After) && column.index < name;
    if !columns.all[name].is_settled && columns.give(Role::BeforeStreet, |it| is_mixed(it) && is_before(it)).is_some() {
        columns.all[name].field = Some(Role::FullStreet.into());
    }
    let lacks_side = |column: &Column<'_>| !columns.has(if is_before(column) { Element::Prd } else { Element::Pod });
    if let Some(index) = columns.best(|it| (is_mixed(it) && lacks_side(it)).then_some(())) {
        columns.doubt(index, "holds directions among other words; map it to a part of the street, or to \"\"");
    }
}

/// Records a doubt about a column that is named as a street part but holds something else, such as codes.
fn doubt_unread_parts(columns: &mut Columns<'_>, name: usize, is_ambiguous: &impl Fn(&Column<'_>) -> bool) {
    if columns.all[name].values.are_whole_streets() {
        return;
    }
    let has_direction = columns.has(Element::Prd) || columns.has(Element::Pod) || columns.has(Role::BeforeStreet);
    let unread = columns.best(|column| {
        let (hints, values) = (column.hints, &column.values);
        let is_type = hints.has(Type) && hints.any(&[Street, After]) && !columns.has_type();
        let is_direction = hints.has(Direction) && hints.any(&[Before, After]) && !has_direction;
        let is_harmless = values.are(Value::is_zero) || values.are_yes_or_no() || hints.has(Unlisted);
        (is_ambiguous(column) && (is_type || is_direction) && !is_harmless).then_some(())
    });
    match unread {
        Some(index) if columns.all[index].values.are(Value::is_flag) => {
            columns.doubt(index, "has N in nearly every row: is that North, or No?");
        }
        Some(index) => columns.doubt(
            index,
            "is named as a part of the street, but its values are not known; map it, with [values] for its codes",
        ),
        None => {}
    }
}
