//! Columns that hold a street's directions or types, where their names and values leave it open which part they are.

use super::columns::{Column, Columns};
use super::hints::Hint::*;
use super::street::MOST_COLUMNS_APART;
use super::values::Value;
use crate::address::Element;
use crate::gis::schema::Role;

/// A column of `N`, `SW` and `E` is a direction whatever its name, but the name may not say on which side.
pub fn place_bare_direction(columns: &mut Columns<'_>, name: usize, is_part: &impl Fn(&Column<'_>) -> bool) {
    let is_direction = |column: &Column<'_>| {
        let is_named_so = column.hints.any(&[Direction, Street, Road]);
        let is_code =
            column.values.are(Value::is_flag) || column.values.are(Value::is_parity) || column.values.distinct < 2;
        is_part(column) && column.values.are(Value::is_direction) && (is_named_so || !is_code)
    };
    while let Some(index) = columns.best(|column| is_direction(column).then_some(())) {
        // An empty column that is named for one side still says that this one is the other.
        let is_open = |element, side| {
            let is_named = |it: &Column<'_>| it.hints.has(side) && it.hints.has(Direction) && !it.is_ruled_out;
            !columns.has(element) && !columns.all.iter().any(is_named)
        };
        let column = &columns.all[index];
        let is_alphabetical = columns.all.len() > 4 && columns.all.is_sorted_by_key(|it| it.name.to_lowercase());
        let stands_before = index < name;
        let (element, is_sure) = match (is_open(Element::Prd, Before), is_open(Element::Pod, After)) {
            (false, false) => return,
            (true, false) => (Element::Prd, stands_before || column.hints.has(Direction)),
            (false, true) => {
                (Element::Pod, !stands_before && column.values.filled < 0.9 || column.hints.has(Direction))
            }
            _ if stands_before => (Element::Prd, !is_alphabetical),
            _ => (Element::Pod, columns.is_canadian() || column.values.are(Value::is_quadrant)),
        };
        // A map sheet or a quarter section has a quadrant in every row too.
        let is_apart = !column.hints.any(&[Street, Road, Address])
            && (column.hints.has(Filler) || index.abs_diff(name) > MOST_COLUMNS_APART && !column.hints.has(Direction));
        let is_in_name = columns.all[name].values.share(match element {
            Element::Prd => Value::opens_with_short_direction,
            _ => Value::ends_with_short_direction,
        }) > 0.05;
        if column.values.filled > 0.9 && (is_apart || is_in_name) && is_sure {
            columns.doubt(index, "holds directions: are they part of the street's name?");
        } else if !is_sure {
            columns.doubt(index, "holds directions: is it the one before the street's name (PRD) or after it (POD)?");
        }
        columns.claim(index, element);
    }
}

/// One column may have whatever comes before the name: `N` in some rows, and `HWY` or `OLD` in others.
pub fn place_mixed_words(columns: &mut Columns<'_>, name: usize, is_part: &impl Fn(&Column<'_>) -> bool) {
    let is_mixed = |column: &Column<'_>| {
        is_part(column)
            && column.hints.any(&[Before, After, Direction])
            && !column.hints.has(Unlisted)
            && column.values.share(Value::is_direction) >= 0.2
            && column.values.are(Value::has_letters)
    };
    let is_before = |column: &Column<'_>| column.hints.has(Before) || !column.hints.has(After) && column.index < name;
    if !columns.all[name].is_settled
        && columns
            .give(Role::BeforeStreet, |it| is_mixed(it) && is_before(it) && !it.values.are(Value::is_direction))
            .is_some()
    {
        columns.all[name].field = Some(Role::FullStreet.into());
    }
    let lacks_side = |column: &Column<'_>| !columns.has(if is_before(column) { Element::Prd } else { Element::Pod });
    if let Some(index) =
        columns.best(|it| (is_mixed(it) && lacks_side(it) && !it.values.are(Value::is_direction)).then_some(()))
    {
        columns.doubt(index, "holds directions among other words; map it to a part of the street, or to \"\"");
    }
}

/// A column that is named as a part of the street but holds something else, such as codes.
pub fn doubt_unread_parts(columns: &mut Columns<'_>, is_part: &impl Fn(&Column<'_>) -> bool) {
    let is_whole = columns.street_name().is_some_and(|name| columns.all[name].values.are_whole_streets());
    let has_direction = columns.has(Element::Prd) || columns.has(Element::Pod) || columns.has(Role::BeforeStreet);
    let unread = columns.best(|column| {
        let hints = column.hints;
        let is_type = hints.has(Type) && hints.any(&[Street, After]) && !columns.has_type();
        let is_direction = hints.has(Direction) && hints.any(&[Before, After]) && !has_direction;
        let is_blank = column.values.are(Value::is_zero);
        (is_part(column) && (is_type || is_direction) && !is_whole && !is_blank && !hints.has(Unlisted)).then_some(())
    });
    if let Some(index) = unread {
        columns.doubt(
            index,
            "is named as a part of the street, but its values are not known; map it, with [values] for its codes",
        );
    }
}
