//! Finds the columns with the town, county, state and postal code, for a point or for each side of a road.

use super::columns::{Column, Columns};
use super::field::{Content, Field, Role};
use super::full_address::{FullAddressColumn, PartPosition};
use super::hints::Hint::{self, *};
use super::mailing;
use super::ranges::side_of;
use super::share::{self, FEW, HALF, MOST, SOME};
use super::street::MOST_COLUMNS_APART;
use super::values::Value;
use crate::address::{Element, vocabulary};
use crate::record::Hand;

const TOWNS: [Hint; 4] = [Municipality, Town, Community, Msag];
/// A town column whose values are all this short holds codes and not names.
const LONGEST_TOWN_CODE: usize = 3;

pub fn find(columns: &mut Columns<'_>, full_column: Option<&FullAddressColumn<'_>>) {
    mailing::rule_out(columns);
    let sides: &[_] =
        if columns.content == Content::Roads { &[Some(Hand::Left), Some(Hand::Right), None] } else { &[None] };
    for &hand in sides {
        find_for_side(columns, hand, full_column);
    }
    if columns.is_list && columns.has_no_header() {
        find_by_order(columns);
    }
    // A value that the user set overrides a constant column, which may hold a code or lack the word "County".
    for index in 0..columns.all.len() {
        if let Some(Field::Element(element @ (Element::A1 | Element::A2 | Element::A3), _)) = columns.all[index].field
            && columns.all[index].values.distinct == 1
            && columns.set_value(element).is_some()
            && !columns.all[index].is_settled
        {
            columns.all[index].field = None;
        }
    }
}

fn find_for_side(columns: &mut Columns<'_>, hand: Option<Hand>, full_column: Option<&FullAddressColumn<'_>>) {
    let is_road = columns.content == Content::Roads;
    let is_list = columns.is_list;
    let of_side = |column: &Column<'_>| !is_road || side_of(column) == hand;
    let field = |element| Field::Element(element, hand);
    let ends_full_address = |column: &Column<'_>| {
        full_column.is_some_and(|full_column| full_column.position_of(column.index) == Some(PartPosition::AfterName))
    };
    let is_name = |column: &Column<'_>| {
        of_side(column) && column.values.are(Value::is_place_name) && !column.hints.any(&[Type, Status])
    };
    let is_town = |column: &Column<'_>| {
        is_name(column)
            && column.values.share(Value::is_county_name) < HALF
            && !column.values.are(Value::is_whole_street)
    };
    let is_postal = |column: &Column<'_>| column.hints.any(&[Postal, Zip, After, Mail]);

    columns.give(field(Element::A1), |it| {
        of_side(it)
            && it.values.are(Value::is_region)
            && (it.hints.has(State)
                || it.hints.within(&[Street, Address, Code])
                    && (it.values.distinct == 1 || is_list)
                    && it.values.filled > HALF)
    });
    columns
        .give(field(Element::Country), |it| of_side(it) && it.hints.has(Country) && it.values.are(Value::is_country));
    let is_code = |it: &Column<'_>| {
        of_side(it)
            && it.values.are(|value| value.is_postal_code() || value.is_zero())
            && !it.values.are(Value::is_zero)
    };
    let is_extension =
        |it: &Column<'_>| it.hints.any(&[PlusFour, Modifier]) && it.values.are(|value| value.text.len() <= 4);
    columns.give(field(Element::Pc), |it| {
        is_code(it)
            && !is_extension(it)
            && (it.hints.any(&[Zip, Postal])
                || it.hints.has(After) && it.hints.has(Code)
                || it.values.are(Value::is_canadian_postal_code))
    });
    if !is_road && columns.has(Element::Pc) {
        columns.give(Element::Pce, |it| {
            is_extension(it)
                && (it.hints.any(&[Zip, Postal]) || it.hints.within(&[PlusFour]))
                && it.values.are(Value::is_digits)
        });
    }
    columns.give(field(Element::A2), |it| {
        is_name(it) && it.hints.has(County) && !it.hints.any(&[Code, Id, Unlisted]) && !it.hints.any(&TOWNS)
    });
    columns.give(field(Element::A2), |it| is_name(it) && it.hints.any(&TOWNS) && it.values.are(Value::is_county_name));

    columns.give(field(Element::Pcn), |it| {
        is_town(it) && is_postal(it) && !it.hints.has(Msag) && (it.hints.any(&TOWNS) || it.hints.any(&[Postal, Zip]))
    });
    columns.give(field(Element::A4), |it| is_town(it) && it.hints.has(Unincorporated));
    let rank = |it: &Column<'_>| {
        if !is_town(it) || is_postal(it) {
            return None;
        }
        let kind = TOWNS.iter().rposition(|&hint| it.hints.has(hint))?;
        let is_code = it.values.are(|value| value.text.len() <= LONGEST_TOWN_CODE);
        Some((!is_code, it.values.filled >= SOME, std::cmp::Reverse(kind)))
    };
    let next = [Element::A1, Element::Pc].map(|element| columns.holding(field(element)));
    let leads_last_line = |it: &Column<'_>| {
        next.contains(&Some(it.index + 1))
            && it.hints.within(&[Name, Unlisted, Street])
            && !it.values.any(Value::has_street_type)
            && columns.street_name().is_some_and(|name| it.index > name && it.index - name <= MOST_COLUMNS_APART)
    };
    let has_few_places = |it: &Column<'_>| {
        it.hints.has(Place)
            && it.hints.within(&[Place, Unlisted, Name])
            && share::of(it.values.distinct, columns.sample.rows.len()) < FEW
            && it.hints.has(Name)
    };
    let has_postal_town = columns.has(field(Element::Pcn));
    let town = columns.best(rank).filter(|&index| !(columns.all[index].hints.has(Msag) && has_postal_town));
    let town = town.or_else(|| {
        columns.best(|it| {
            (is_town(it)
                && !has_postal_town
                && it.values.filled > MOST
                && (ends_full_address(it) || leads_last_line(it) || has_few_places(it)))
            .then_some(())
        })
    });
    if let Some(index) = town {
        columns.claim(index, field(Element::A3));
    }
    // If there is also a municipality column, a "city" column is the postal town.
    columns.give(field(Element::Pcn), |it| {
        is_town(it) && it.hints.any(&[Town, Community]) && !it.hints.any(&[Msag, Municipality, Unlisted])
    });
    let msag = match hand {
        None => Role::Msag,
        Some(Hand::Left) => Role::MsagLeft,
        Some(Hand::Right) => Role::MsagRight,
    };
    columns.give(msag, |it| is_name(it) && it.hints.has(Msag));
    if !is_road && !columns.has(Element::A3) && !columns.has(Element::Pcn) {
        let address = columns.street_text();
        let follows_address =
            |it: &Column<'_>| address.is_some_and(|address| (1..=2).contains(&it.index.wrapping_sub(address)));
        columns.give(Role::LastLine, |it| {
            (it.hints.any(&[Town, Situs, Address, Zip]) || follows_address(it)) && it.values.are(Value::is_last_line)
        });
    }
}

/// In a list with no header, the town, the state and the postal code follow the address in that order.
fn find_by_order(columns: &mut Columns<'_>) {
    let is_address_part = |column: &Column<'_>| column.field.as_ref().is_some_and(Field::is_of_address);
    let Some(street) = columns.street_text() else { return };
    for index in street + 1..columns.all.len() {
        let column = &columns.all[index];
        if !column.is_open() {
            continue;
        }
        let follows_address =
            columns.all[..index].iter().rev().find(|it| !it.values.is_empty()).is_some_and(is_address_part);
        let is_code = |value: &Value<'_>| vocabulary::is_registered(Element::Pc, value.text);
        let has_town = columns.has(Element::A3) || columns.has(Role::LastLine);
        if column.values.are(Value::is_region) && (has_town || column.values.are(|value| value.text.len() == 2)) {
            columns.claim(index, Element::A1);
        } else if follows_address
            && (column.values.are(is_code) || columns.has(Element::A1) && column.values.are(Value::is_postal_code))
        {
            columns.claim(index, Element::Pc);
        } else if follows_address && !has_town && column.values.are(Value::is_place_name) {
            columns.claim(index, Element::A3);
        }
    }
}
