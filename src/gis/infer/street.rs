//! Finding the house number and the street's parts where no whole bears them out: a column's name
//! and its values must agree.

use super::columns::{Column, Columns};
use super::hints::Hint::{self, *};
use super::loose_parts;
use super::values::Value;
use super::whole::{self, Whole};
use crate::address::Element;
use crate::address::text::whole_number;
use crate::gis::convert::leads_in_french;
use crate::gis::schema::{Content, Role};

/// A name with one of these is about something else than the house number or the street's name.
const ELSEWHERE: [Hint; 20] = [
    Unit,
    Floor,
    Room,
    Landmark,
    Zip,
    Postal,
    County,
    State,
    Town,
    Municipality,
    Community,
    Msag,
    From,
    To,
    X,
    Y,
    Status,
    Code,
    Type,
    Sub,
];

/// The parts of a street stand this near to its name.
pub const MOST_COLUMNS_APART: usize = 4;

/// A rank from here up needs no other support.
pub const SURE: u8 = 2;

/// How surely a column's name says "house number".
pub fn number_rank(column: &Column<'_>) -> u8 {
    let hints = column.hints;
    match () {
        () if hints.has(Number) && hints.within(&[Number, Municipality]) && hints.has(Municipality) => 1,
        () if hints.any(&ELSEWHERE) || hints.any(&[Before, After, Fraction, Direction, Left, Right]) => 0,
        () if hints.any(&[Id, Road]) => u8::from(hints.any(&[House, Address, Road])),
        () if hints.has(Unlisted) => {
            u8::from(hints.has(Number)) + u8::from(hints.any(&[House, Address, Street, Situs]))
        }
        () if hints.has(House) || hints.has(Number) && hints.any(&[Address, Street, Situs]) => 4,
        () if hints.has(Address) => 3,
        () if hints.has(Number) && (hints.has(Building) || !hints.has(Filler)) => 2,
        () => u8::from(hints.any(&[Number, Building, Street, Whole, Situs])),
    }
}

/// How surely a column is the street's name, bare or whole.
pub fn name_rank(column: &Column<'_>, columns: &Columns<'_>) -> u8 {
    let (hints, values) = (column.hints, &column.values);
    let is_named_so = hints.any(&[Street, Road]);
    let is_type = |other: &Column<'_>| other.values.share(Value::is_usual_type) >= 0.5;
    let has_type_column = || columns.all.iter().any(is_type);
    let is_before_type =
        || columns.all.get(column.index + 1).is_some_and(is_type) && values.distinct > 2 && values.filled > 0.3;
    let is_other_part = values.are(Value::is_direction) || values.share(Value::is_usual_type) >= 0.5;
    match () {
        () if hints.any(&ELSEWHERE)
            || hints.any(&[Before, After, Direction, Modifier, Separator, Id])
            || is_other_part =>
        {
            0
        }
        () if values.are_whole_addresses()
            || !values.any(Value::has_letters) && (hints.has(Number) || !is_named_so) =>
        {
            0
        }
        () if is_named_so && hints.has(Name) && !hints.has(Unlisted) => 4,
        () if is_named_so && !hints.has(Unlisted) => 3,
        () if values.are_whole_streets() || is_named_so && hints.has(Name) => 2,
        () if is_before_type() && values.share(Value::has_letters) >= 0.5 && !values.are(Value::is_flag) => 2,
        () if hints.has(Name) && hints.within(&[Name, Number, Address, Whole]) && has_type_column() => 2,
        () => u8::from(is_named_so || hints.any(&[Name, Address, Unlisted]) && has_type_column()),
    }
}

pub fn claim_number(columns: &mut Columns<'_>, index: usize) {
    // Even a column of digits may have a 12A outside the sample.
    columns.claim(index, Role::FullNumber);
}

pub fn claim_name(columns: &mut Columns<'_>, index: usize) {
    columns.claim(index, Element::Rd);
    settle_name(columns);
}

/// Whether the columns' names alone are enough to read the address from its parts.
pub fn has_named_parts(columns: &Columns<'_>) -> bool {
    let has_number = columns.house_number().is_some()
        || best_number(columns).is_some_and(|it| number_rank(&columns.all[it]) >= SURE);
    let has_name = columns.street_name().is_some()
        || best_name(columns).is_some_and(|it| name_rank(&columns.all[it], columns) >= SURE);
    has_number && has_name
}

fn best_number(columns: &Columns<'_>) -> Option<usize> {
    columns.best(|column| {
        let rank = Some(number_rank(column)).filter(|&rank| rank > 0 && column.values.are(Value::is_house_number))?;
        Some((rank >= SURE && column.values.filled >= 0.2, rank, column.hints.has(Whole)))
    })
}

fn best_name(columns: &Columns<'_>) -> Option<usize> {
    columns.best(|column| {
        let rank = Some(name_rank(column, columns)).filter(|&rank| rank > 0)?;
        Some((rank >= SURE && column.values.filled >= 0.2, column.values.are_whole_streets(), rank))
    })
}

/// Claims whichever of the two is still lacking.
pub fn find_number_and_name(columns: &mut Columns<'_>) {
    if columns.street_name().is_none()
        && let Some(index) = best_name(columns)
    {
        if name_rank(&columns.all[index], columns) < SURE {
            columns.doubt(index, "was taken for the street's name, but nothing bears that out");
        }
        columns.claim(index, Element::Rd);
    }
    let Some(name) = columns.street_name() else { return };
    if columns.content != Content::Points || columns.house_number().is_some() || columns.has(Role::FullAddress) {
        return;
    }
    // A name may say nothing, but a number usually stands just before its street.
    let by_values = || {
        columns.best(|column| {
            let is_candidate = column.values.are(Value::is_house_number) && column.hints.within(&[Unlisted, LetterF]);
            (is_candidate && column.index < name && column.values.filled > 0.5).then_some(column.index)
        })
    };
    let Some(index) = best_number(columns).or_else(by_values) else { return claim_first_of_range(columns) };
    let rank = number_rank(&columns.all[index]);
    let is_rival = |other: &&Column<'_>| {
        other.index != index
            && number_rank(other) == rank
            && other.hints.has(Situs) == columns.all[index].hints.has(Situs)
            && other.values.are(Value::is_house_number)
            && other.values.filled * 2.0 > columns.all[index].values.filled
            && !whole::open_alike(columns.sample, index, other.index)
    };
    let rival = columns.free().find(is_rival).map(|rival| rival.name);
    match rival {
        _ if rank < SURE && !is_plainly_number(columns, index, name) => {
            columns.doubt(index, "was taken for the house number, but nothing bears that out")
        }
        Some(rival) => columns.doubt(index, &format!("was taken for the house number, but {rival} could be it too")),
        None => {}
    }
    claim_number(columns, index);
}

/// A roll may give each parcel a lowest and a highest number, which are nearly always the same.
fn claim_first_of_range(columns: &mut Columns<'_>) {
    let end = |hint| {
        columns.best(|column| {
            let is_named_so = column.hints.has(hint) && column.hints.any(&[Number, House, Address]);
            (is_named_so && !column.hints.any(&[Left, Right]) && column.values.are(Value::is_house_number))
                .then_some(())
        })
    };
    let (Some(low), high) = (end(From), end(To)) else { return };
    if high.is_none_or(|high| !whole::open_alike(columns.sample, low, high)) {
        columns.doubt(low, "was taken for the house number, but may be one end of a range");
    }
    claim_number(columns, low);
}

/// A name that only leans that way is enough if the column stands just before the street, and has
/// numbers of several lengths that do not count the rows.
fn is_plainly_number(columns: &Columns<'_>, index: usize, name: usize) -> bool {
    let column = &columns.all[index];
    let numbers: Vec<_> = columns.sample.values(index).filter_map(|(_, value)| whole_number(value)).collect();
    let has_lengths = numbers.iter().any(|number| number.checked_ilog10() != numbers[0].checked_ilog10());
    let counts_rows = numbers.is_sorted_by(|one, next| one < next);
    number_rank(column) > 0
        && !column.hints.has(Road)
        && (1..=3).contains(&name.wrapping_sub(index))
        && column.values.distinct >= 10
        && has_lengths
        && !counts_rows
}

/// `whole` has already placed every part that it holds.
pub fn find_other_parts(columns: &mut Columns<'_>, whole: Option<&Whole<'_>>) {
    let Some(name) = columns.street_name() else { return };
    // What the name's own column already spells is not a further part.
    let own = Whole::new(columns.sample, name);
    let is_spelt = |column: &Column<'_>| column.values.are(Value::is_identifier) && own.fit(column.index).is_some();
    let spelt: Vec<_> = columns.free().filter(|column| is_spelt(column)).map(|column| column.index).collect();
    let is_points = columns.content == Content::Points;
    let is_part = |column: &Column<'_>| {
        // A short name may be cut into words by chance, as `LOCD` is into "low" and "code".
        let leads_name = is_points && column.index + 1 == name && column.values.are(Value::is_direction);
        !spelt.contains(&column.index)
            && !column.hints.any(&[Unit, Facing])
            && (leads_name || !column.hints.any(&[State, From, To, Left, Right]))
            && (!column.hints.any(&[Number, House]) || column.hints.has(Direction))
    };
    let is_wordy = |column: &Column<'_>| is_part(column) && column.values.are(Value::has_letters);

    for (side, element) in [(Before, Element::Prd), (After, Element::Pod)] {
        columns.give(element, |it| {
            is_part(it) && it.hints.has(side) && !it.hints.has(Modifier) && it.values.are(Value::is_direction)
        });
    }
    columns.give(Element::Stps, |it| is_wordy(it) && it.hints.has(Separator));
    columns.give(Element::Prm, |it| is_wordy(it) && it.hints.has(Before) && it.hints.has(Modifier));
    columns.give(Element::Stp, |it| {
        is_wordy(it) && it.hints.has(Before) && (it.hints.has(Type) || it.values.are(Value::is_type))
    });
    let is_settled = whole.is_some() || columns.all[name].values.are_whole_streets();
    if !columns.has_type() {
        let index = columns.best(|it| {
            let is_named_so =
                it.hints.any(&[Type, After]) && it.hints.within(&[Type, After, Street, Road, Address, Name, Code]);
            let is_type =
                it.values.share(Value::is_usual_type) >= 0.5 || is_named_so && it.values.share(Value::is_type) >= 0.5;
            (is_part(it) && is_type && (!is_settled || is_named_so && it.values.filled < 0.5)).then_some(is_named_so)
        });
        if let Some(index) = index {
            columns.claim(index, Element::Sts);
        }
    }
    columns.give(Element::Pom, |it| is_wordy(it) && it.hints.has(Modifier) && it.hints.any(&[After, Street, Road]));
    if whole.is_none() {
        loose_parts::place_bare_direction(columns, name, &is_part);
        loose_parts::place_mixed_words(columns, name, &is_part);
        loose_parts::doubt_unread_parts(columns, &is_part);
    }
    let is_french = |&index: &usize| columns.all[index].values.share(|value| leads_in_french(value.text)) > 0.1;
    if let Some(index) = columns.holding(Element::Sts).or(columns.holding(Element::Stp)).filter(is_french)
        && !(columns.has(Element::Sts) && columns.has(Element::Stp))
        && columns.is_canadian()
    {
        columns.all[index].field = Some(Role::StreetType.into());
    }
    settle_name(columns);
}

/// A name that holds its own type or direction is split by the grammar.
fn settle_name(columns: &mut Columns<'_>) {
    let Some(index) = columns.holding(Element::Rd) else { return };
    let values = &columns.all[index].values;
    let holds_more = values.share(Value::is_whole_street) >= if columns.has_type() { 0.5 } else { 0.1 }
        && !(columns.has(Element::Pod) && columns.has_type())
        || !columns.has(Element::Prd) && values.any(Value::opens_with_short_direction)
        || !columns.has(Element::Pod) && values.any(Value::ends_with_short_direction);
    if holds_more {
        columns.all[index].field = Some(Role::FullStreet.into());
    }
}
