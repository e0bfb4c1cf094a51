//! Finding the town, county, state and postal code, for a point or for each side of a road.

use super::columns::{Column, Columns};
use super::hints::Hint::{self, *};
use super::values::Value;
use super::whole::{self, Position, Whole};
use crate::address::Element;
use crate::gis::schema::{Content, Field, Role};
use crate::record::Hand;

const TOWNS: [Hint; 4] = [Municipality, Town, Community, Msag];
/// An owner's town, state and code stand this near to the owner's street.
const MAILING_BLOCK: usize = 5;

pub fn find(columns: &mut Columns<'_>, whole: Option<&Whole<'_>>) {
    rule_out_mailing_places(columns);
    let sides: &[_] =
        if columns.content == Content::Roads { &[Some(Hand::Left), Some(Hand::Right), None] } else { &[None] };
    for &hand in sides {
        find_for_side(columns, hand, whole);
    }
    // What the user set says more than a column with one value, which may be a code or lack the word "County".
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

fn find_for_side(columns: &mut Columns<'_>, hand: Option<Hand>, whole: Option<&Whole<'_>>) {
    let is_road = columns.content == Content::Roads;
    let of_side = |column: &Column<'_>| !is_road || side_of(column) == hand;
    let field = |element| Field::Element(element, hand);
    let ends_whole =
        |column: &Column<'_>| whole.is_some_and(|whole| whole.position_of(column.index) == Some(Position::AfterName));
    let is_name = |column: &Column<'_>| {
        of_side(column) && column.values.are(Value::is_place_name) && !column.hints.any(&[Type, Status])
    };
    let is_town = |column: &Column<'_>| {
        is_name(column)
            && column.values.share(Value::is_county_name) < 0.5
            && !column.values.are(Value::is_whole_street)
    };
    let is_postal = |column: &Column<'_>| column.hints.any(&[Postal, Zip, After, Mail]);

    columns.give(field(Element::A1), |it| {
        of_side(it)
            && it.values.are(Value::is_region)
            && (it.hints.has(State)
                || it.hints.within(&[Street, Address, Code]) && it.values.distinct == 1 && it.values.filled > 0.5)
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
        let kind = TOWNS.iter().rposition(|&hint| it.hints.has(hint)).filter(|_| is_town(it) && !is_postal(it))?;
        // Three letters throughout are a code.
        let is_code = it.values.are(|value| value.text.len() <= 3);
        Some((!is_code, it.values.filled >= 0.2, std::cmp::Reverse(kind)))
    };
    let next = [Element::A1, Element::Pc].map(|element| columns.holding(field(element)));
    let leads_last_line = |it: &Column<'_>| {
        next.contains(&Some(it.index + 1))
            && it.hints.within(&[Name, Unlisted, Street])
            && !it.values.any(Value::has_street_type)
            && columns.street_name().is_some_and(|name| it.index > name && it.index - name <= 4)
    };
    let has_few_places = |it: &Column<'_>| {
        it.hints.has(Place)
            && it.hints.within(&[Place, Unlisted, Name])
            && it.values.distinct * 20 < columns.sample.rows.len()
            && it.hints.has(Name)
    };
    let has_postal_town = columns.has(field(Element::Pcn));
    let town = columns.best(rank).filter(|&index| !(columns.all[index].hints.has(Msag) && has_postal_town));
    let town = town.or_else(|| {
        columns.best(|it| {
            (is_town(it)
                && !has_postal_town
                && it.values.filled > 0.8
                && (ends_whole(it) || leads_last_line(it) || has_few_places(it)))
            .then_some(())
        })
    });
    if let Some(index) = town {
        columns.claim(index, field(Element::A3));
    }
    // Beside a municipality, a "city" is the one that mail is sent to.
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
        let address = columns.holding(Role::FullAddress).or(columns.street_name());
        let follows_address =
            |it: &Column<'_>| address.is_some_and(|address| (1..=2).contains(&it.index.wrapping_sub(address)));
        columns.give(Role::LastLine, |it| {
            (it.hints.any(&[Town, Situs, Address, Zip]) || follows_address(it)) && it.values.are(Value::is_last_line)
        });
    }
}

pub fn side_of(column: &Column<'_>) -> Option<Hand> {
    match (column.hints.has(Left), column.hints.has(Right)) {
        (true, false) => Some(Hand::Left),
        (false, true) => Some(Hand::Right),
        _ => None,
    }
}

/// A tax roll has its owners' addresses too, often under the plainest names: `ADDRESS`, `CITY`, `STATE`.
fn rule_out_mailing_places(columns: &mut Columns<'_>) {
    let own_address = columns.house_number().or(columns.holding(Role::FullAddress));
    let is_second_address = |column: &Column<'_>| {
        !column.hints.any(&[Situs, Other, Legacy])
            && own_address.is_some_and(|own| !whole::open_alike(columns.sample, own, column.index))
    };
    let stands_as_owners = |column: &Column<'_>| {
        let (before, after) = columns.all.split_at(column.index);
        let has_states = |it: &Column<'_>| it.values.are(Value::is_region) && it.values.distinct > 1;
        let is_person = |it: &Column<'_>| {
            it.hints.has(Owner) || it.field.is_none() && it.hints.has(Name) && it.hints.within(&[Name])
        };
        before.iter().rev().take(2).any(is_person) || after.iter().take(MAILING_BLOCK).any(has_states)
    };
    let is_mailing_street = |column: &Column<'_>| {
        let is_foreign = column.hints.any(&[Owner, Mail])
            || column.values.share(Value::is_post_office_box) >= 0.01
            || (is_second_address(column) && stands_as_owners(column));
        column.field.is_none() && is_foreign && column.values.share(Value::is_whole_address) >= 0.3
    };
    // Owners live anywhere, though mostly nearby.
    let is_mailing_state = |column: &Column<'_>| {
        let usual = |state: &str| column.values.share(|value| value.text == state);
        column.values.are(Value::is_region)
            && column.values.distinct > 3
            && column.values.examples().into_iter().any(|state| usual(state) > 0.6)
    };
    let streets =
        columns.all.iter().filter(|column| is_mailing_street(column)).map(|it| it.index..it.index + MAILING_BLOCK + 1);
    let states =
        columns.all.iter().filter(|column| is_mailing_state(column)).map(|it| it.index.saturating_sub(1)..it.index + 3);
    let blocks: Vec<_> = streets.chain(states).collect();
    let has_owners = !blocks.is_empty() || columns.all.iter().any(|column| column.hints.has(Owner));
    let own_street = columns.street_name().or(columns.holding(Role::FullAddress));
    let towns: Vec<_> = columns.all.iter().filter(|it| it.hints.has(Town)).map(|it| it.index).collect();
    for column in &mut columns.all {
        let is_in = |block: &std::ops::Range<usize>| {
            // An owner has one town, so a second is the row's own.
            let is_second_town =
                column.hints.has(Town) && towns.iter().any(|town| (block.start..column.index).contains(town));
            block.contains(&column.index)
                && !is_second_town
                && !own_street.is_some_and(|own| (block.start + 1..column.index).contains(&own))
        };
        let is_place = column.hints.any(&[Town, State, Zip, Postal, Country]);
        if is_place && !column.hints.has(Situs) && blocks.iter().any(is_in) {
            (column.field, column.is_ruled_out) = (None, true);
        } else if is_place && column.hints.has(Mail) && !has_owners {
            // With no owner in the file, mail goes to the address itself.
            column.is_ruled_out = column.hints.any(&[Other, Measure]);
        }
    }
}
