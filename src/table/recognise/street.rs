//! Finds the house number and street name columns when no full column confirms them. A column's name and its values
//! must then agree.

use super::columns::{Column, Columns};
use super::field::{Content, Role};
use super::full_address;
use super::hints::Hint::{self, *};
use super::share::{FEW, HALF, MANY, SOME};
use super::values::Value;
use super::wording::is_french_type;
use crate::address::Element;
use crate::address::text::whole_number;

/// A column with one of these hints is neither the house number nor the street's name.
const ELSEWHERE: &[Hint] = &[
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

/// A street's parts lie within this many columns of its name.
pub const MOST_COLUMNS_APART: usize = 4;
/// A column with fewer different numbers may be a ward or a class.
const FEWEST_NUMBERS: usize = 10;

/// A column with at least this rank is accepted without other evidence.
pub const SURE: u8 = 2;

/// Ranks from 0 to 4 how clearly a column's name says "house number".
pub fn number_rank(column: &Column<'_>) -> u8 {
    let hints = column.hints;
    if hints.has(Number) && hints.has(Municipality) && hints.within(&[Number, Municipality]) {
        1
    } else if hints.any(ELSEWHERE) || hints.any(&[Before, After, Fraction, Direction, Left, Right]) {
        0
    } else if hints.any(&[Id, Road]) {
        u8::from(hints.any(&[House, Address, Road]))
    } else if hints.any(&[Unlisted, Qualifier]) {
        u8::from(hints.has(Number)) + u8::from(hints.any(&[House, Address, Street, Situs]))
    } else if hints.has(House) || hints.has(Number) && hints.any(&[Address, Street, Situs]) {
        4
    } else if hints.has(Address) {
        3
    } else if hints.has(Number) && (hints.has(Building) || !hints.has(Filler)) {
        2
    } else {
        u8::from(hints.any(&[Number, Building, Street, Full, Situs]))
    }
}

/// Ranks from 0 to 4 how clearly a column is the street's name, with or without its type.
pub fn name_rank(column: &Column<'_>, columns: &Columns<'_>) -> u8 {
    let (hints, values) = (column.hints, &column.values);
    let is_named_so = hints.any(&[Street, Road]);
    let is_other_part = hints.any(ELSEWHERE)
        || hints.any(&[Before, After, Direction, Modifier, Qualifier, Separator, Id])
        || values.are(Value::is_direction)
        || values.are_usual_types()
        || values.are_yes_or_no();
    let is_no_name =
        values.are_whole_addresses() || !values.any(Value::has_letters) && (hints.has(Number) || !is_named_so);
    if is_other_part || is_no_name {
        return 0;
    }
    if is_named_so && !hints.has(Unlisted) {
        return 3 + u8::from(hints.has(Name));
    }
    let has_type_column = || columns.all.iter().any(|other| other.values.are_usual_types());
    let stands_before_type = columns.all.get(column.index + 1).is_some_and(|next| next.values.are_usual_types())
        && (values.distinct > 2 || columns.is_list)
        && values.filled > MANY
        && values.share(Value::has_letters) >= HALF;
    // `FNAME` is a feature's name beside a word for the site, and otherwise a person's first name.
    let is_plain_name = hints.has(Name)
        && (hints.within(&[Name, Number, Address, Full]) || hints.has(Situs) && hints.within(&[Name, LetterF]));
    if values.are_whole_streets()
        || is_named_so && hints.has(Name)
        || stands_before_type
        || is_plain_name && has_type_column()
    {
        return SURE;
    }
    u8::from(is_named_so || hints.any(&[Name, Address, Unlisted]) && has_type_column())
}

/// A sort key for the columns that could be the street's name. Equal keys are a tie.
pub fn name_evidence(column: &Column<'_>, columns: &Columns<'_>) -> Option<(bool, bool, u8, bool)> {
    let rank = Some(name_rank(column, columns)).filter(|&rank| rank > 0)?;
    let is_first = !column.name.ends_with(|c| matches!(c, '2'..='9'));
    Some((rank >= SURE && column.values.filled >= SOME, column.values.are_whole_streets(), rank, is_first))
}

pub fn claim_number(columns: &mut Columns<'_>, index: usize) {
    // Even a column of digits may have a 12A outside the sample.
    columns.claim(index, Role::FullNumber);
}

/// Whether the columns' names alone are enough to read the address from its parts.
pub fn has_named_parts(columns: &Columns<'_>) -> bool {
    let has_number = columns.house_number().is_some()
        || columns.has(Element::Mp)
        || best_number(columns).is_some_and(|it| number_rank(&columns.all[it]) >= SURE);
    let has_name = columns.street_name().is_some()
        || best_name(columns).is_some_and(|it| name_rank(&columns.all[it], columns) >= SURE);
    has_number && has_name
}

fn best_number(columns: &Columns<'_>) -> Option<usize> {
    columns.best(|column| {
        let rank = Some(number_rank(column)).filter(|&rank| rank > 0 && column.values.are(Value::is_house_number))?;
        Some((rank >= SURE && column.values.filled >= SOME, rank, column.hints.has(Full)))
    })
}

fn best_name(columns: &Columns<'_>) -> Option<usize> {
    columns.best(|column| name_evidence(column, columns))
}

/// Assigns the house number and the street's name, if they have no column yet.
pub fn find_number_and_name(columns: &mut Columns<'_>) {
    if columns.street_name().is_none()
        && let Some(index) = best_name(columns)
    {
        if name_rank(&columns.all[index], columns) < SURE {
            columns.doubt_address(index, "was taken for the street's name, but nothing bears that out");
        }
        columns.claim(index, Element::Rd);
    }
    let Some(name) = columns.street_name() else { return };
    if columns.content != Content::Points || columns.house_number().is_some() {
        return;
    }
    // A name may say nothing, but a number usually stands just before its street.
    let by_values = || {
        columns.best(|column| {
            let is_candidate = column.values.are(Value::is_house_number) && column.hints.within(&[Unlisted, LetterF]);
            (is_candidate && column.index < name && column.values.filled > HALF).then_some(column.index)
        })
    };
    let Some(index) = best_number(columns).or_else(by_values) else { return claim_first_of_range(columns) };
    if number_rank(&columns.all[index]) < SURE && !is_plainly_number(columns, index, name) {
        columns.doubt_address(index, "was taken for the house number, but nothing bears that out");
    }
    claim_number(columns, index);
}

/// Uses the start of a range as the house number. A tax roll may give each parcel a lowest and a highest number, which
/// are nearly always equal.
fn claim_first_of_range(columns: &mut Columns<'_>) {
    let end = |hint| {
        columns.best(|column| {
            let is_named_so = column.hints.has(hint) && column.hints.any(&[Number, House, Address]);
            (is_named_so && !column.hints.any(&[Left, Right]) && column.values.are(Value::is_house_number))
                .then_some(())
        })
    };
    let (Some(low), high) = (end(From), end(To)) else { return };
    if high.is_none_or(|high| !full_address::have_same_first_word(columns.sample, low, high)) {
        columns.doubt_address(low, "was taken for the house number, but may be one end of a range");
    }
    claim_number(columns, low);
}

/// Whether a weakly named column can still be accepted as the house number. It must come just before the street, and
/// hold numbers of several lengths that are not a row count.
fn is_plainly_number(columns: &Columns<'_>, index: usize, name: usize) -> bool {
    let column = &columns.all[index];
    let numbers: Vec<_> = columns.sample.values(index).filter_map(|(_, value)| whole_number(value)).collect();
    let has_lengths = numbers.iter().any(|number| number.checked_ilog10() != numbers[0].checked_ilog10());
    let counts_rows = numbers.is_sorted_by(|one, next| one < next);
    number_rank(column) > 0
        && !column.hints.has(Road)
        && (1..MOST_COLUMNS_APART).contains(&name.wrapping_sub(index))
        && column.values.distinct >= FEWEST_NUMBERS
        && has_lengths
        && !counts_rows
}

/// Switches two columns to fields that the converter interprets row by row: a French street type, which may precede the
/// name, and a street name that includes its own type or direction.
pub fn settle(columns: &mut Columns<'_>) {
    let is_french = |&index: &usize| columns.all[index].values.share(|value| is_french_type(value.text)) > FEW;
    let only_type = columns.holding(Element::Sts).xor(columns.holding(Element::Stp));
    if let Some(index) = only_type.filter(is_french).filter(|&index| !columns.all[index].is_assigned) {
        let is_mostly_french = columns.all[index].values.share(|value| is_french_type(value.text)) > HALF;
        if is_mostly_french || columns.is_canadian() {
            columns.all[index].field = Some(Role::StreetType.into());
        }
    }
    let Some(index) = columns.holding(Element::Rd) else { return };
    let values = &columns.all[index].values;
    let has_own_type = values.share(Value::is_whole_street) >= if columns.has_type() { HALF } else { FEW };
    let holds_more = has_own_type && !(columns.has(Element::Pod) && columns.has_type())
        || !columns.has(Element::Prd) && values.any(Value::opens_with_short_direction)
        || !columns.has(Element::Pod) && values.any(Value::ends_with_short_direction);
    if holds_more {
        columns.all[index].field = Some(Role::FullStreet.into());
    }
}
