//! Reports unmapped columns that look like part of the address, so that nothing is dropped silently.

use super::columns::{Column, Columns, Concern, Doubt};
use super::field::{Content, Field, Role};
use super::full_address::FullAddressColumn;
use super::hints::Hint::*;
use super::hints::Hints;
use super::parts::is_named_as_suffix;
use super::reference::{ReferenceColumns, is_named_as_lines};
use super::share::{self, FEW, HALF, MANY, MOST, SOME};
use super::values::Value;
use crate::address::{Element, vocabulary};

const UNIT: &str = "a unit";
const STATE: &str = "a state or province";
const POSTAL_CODE: &str = "a postal code";
const DETAILS: [&str; 3] = [UNIT, STATE, POSTAL_CODE];

/// Adds a doubt or a note for each unmapped column that looks like an address part.
///
/// In a list it is always a doubt, because the missing part would change verdicts. A GIS layer has many columns that
/// only resemble parts, so there it is a doubt only if the column distinguishes addresses.
pub fn report(columns: &mut Columns<'_>, reference: Option<&ReferenceColumns<'_>>) {
    let Some(text) = columns.street_text() else { return };
    let is_checked = |index: usize| {
        reference.is_some_and(|it| {
            it.full_column.column == index || it.street.as_ref().is_some_and(|street| street.column == index)
        })
    };
    let address: Vec<usize> = columns
        .all
        .iter()
        .filter(|it| it.field.as_ref().is_some_and(|it| it.is_of_address()))
        .map(|it| it.index)
        .collect();
    let read = FullAddressColumn::joined(columns.sample, text, &address);
    let has_towns =
        columns.holding(Role::FullAddress).is_some_and(|it| columns.all[it].values.are(Value::goes_on_to_town));

    let (mut questions, mut others, mut lookalikes) = (Vec::new(), Vec::new(), Vec::new());
    for column in columns.all.iter().filter(|it| it.field.is_none() && !it.is_assigned && !it.values.is_empty()) {
        let kind = apparent_part(column)
            .or_else(|| apparent_suffix(column, columns))
            .or_else(|| if columns.is_list { apparent_part_in_list(column, columns, has_towns) } else { None });
        // The user would expect a column with such a name to be read, so say that it is not.
        if column.is_ruled_out && column.hints.any(&[Town, Zip]) && !column.hints.are_of_something_else() {
            others.push(column.name);
            continue;
        }
        let is_named_as_part = column.hints.any(&[Direction, Before, After])
            || column.hints.has(Type) && column.hints.any(&[Street, Road]);
        if kind.is_none() && !is_named_as_part || is_checked(column.index) || read.has_words_of(column.index) {
            continue;
        }
        if column.is_ruled_out {
            others.extend(kind.map(|_| column.name));
            continue;
        }
        let may_be_part = !column.hints.any(&[Unit, Facing, Left, Right, From, To])
            && column.values.are(Value::is_identifier)
            && !column.values.are_yes_or_no()
            && (kind.is_some() || !column.hints.has(Unlisted) && reference.is_none());
        let is_asked_about = columns.doubts.iter().any(|doubt| doubt.column == column.index);
        match kind {
            _ if is_asked_about => {}
            Some(kind) if columns.is_list => {
                let question = format!("looks like {kind}, but was not read; say which part it is, or ignore it");
                let concern = if DETAILS.contains(&kind) { Concern::Detail } else { Concern::Part };
                questions.push(Doubt { column: column.index, question, concern });
            }
            _ if may_be_part
                && columns.content == Content::Points
                && tells_addresses_apart(columns, column.index, &address) =>
            {
                let question = "is all that tells some addresses apart, but was not read; map it, or give it \"\"";
                questions.push(Doubt { column: column.index, question: question.into(), concern: Concern::Part });
            }
            _ if is_named_as_suffix(column)
                && !columns.has(Element::Hns)
                && may_be_part
                && column.values.used() >= MOST
                && !column.values.is_nearly_constant() =>
            {
                let question =
                    "is named as the house number's suffix, but nearly every row has one; map it, or give it \"\"";
                questions.push(Doubt { column: column.index, question: question.into(), concern: Concern::Part });
            }
            Some(_) => lookalikes.push(column.name),
            None => {}
        }
    }
    for (names, reason) in [
        (others, "they seem to be of some other address than the row's own"),
        (lookalikes, "nothing but their values shows them to be part of the address"),
    ] {
        if !names.is_empty() {
            columns.notes.push(format!("these columns are not read, since {reason}: {}", names.join(", ")));
        }
    }
    columns.doubts.append(&mut questions);
    if !columns.is_list && !has_towns {
        note_possible_towns(columns);
    }
    if columns.content == Content::Roads {
        doubt_place_for_both_sides(columns);
    }
    if !columns.is_list {
        note_unread_status(columns);
    }
}

/// Records a doubt if a column such as `CITY1` was used for both sides of a road while `CITY2` has other values.
fn doubt_place_for_both_sides(columns: &mut Columns<'_>) {
    let (sample, mut doubts) = (columns.sample, Vec::new());
    for column in columns.all.iter().filter(|it| !it.is_settled) {
        let Some(Field::Element(element @ (Element::A2 | Element::A3 | Element::Pc), None)) = column.field else {
            continue;
        };
        // In `A2` the digit is part of the element's own name, and does not number a side.
        if column.name.eq_ignore_ascii_case(element.name()) {
            continue;
        }
        let is_twin = |other: &&Column<'_>| {
            let differences = other.name.chars().zip(column.name.chars()).filter(|(a, b)| a != b).count();
            let disagrees = |(row, value): (usize, &str)| !["", value].contains(&sample.cell(row, other.index));
            other.name.len() == column.name.len()
                && differences == 1
                && !other.is_settled
                && !matches!(other.field, Some(Field::Element(Element::Pce, _)))
                && other.hints == column.hints
                && sample.values(column.index).any(disagrees)
        };
        if let Some(twin) = columns.all.iter().find(is_twin) {
            let question = format!("was taken for both sides, but {} differs from it; map each to its side", twin.name);
            doubts.push(Doubt { column: column.index, question, concern: Concern::Part });
        }
    }
    columns.doubts.append(&mut doubts);
}

/// Notes any unread status column, since its codes may mark addresses as retired or proposed.
fn note_unread_status(columns: &mut Columns<'_>) {
    let is_status =
        |it: &&Column<'_>| it.hints.has(Status) && it.hints.within(&[Status, Address, Code]) && it.values.distinct > 1;
    let names: Vec<&str> = columns.free().filter(is_status).map(|column| column.name).collect();
    if !names.is_empty() {
        columns
            .notes
            .push(format!("these columns are not read; if one marks retired addresses, map it: {}", names.join(", ")));
    }
}

/// Detects a house number's suffix under any name: single letters in some rows, in the column after the house number.
fn apparent_suffix(column: &Column<'_>, columns: &Columns<'_>) -> Option<&'static str> {
    let is_letter = |value: &Value<'_>| value.text.len() == 1 && value.has_letters();
    let follows_number = columns.house_number().is_some_and(|number| number + 1 == column.index);
    let values = &column.values;
    (follows_number && values.filled < MOST && values.are(is_letter) && !values.are_yes_or_no())
        .then_some("a house number's suffix")
}

/// If no town was found, notes the columns that might be it. Values alone cannot tell towns from districts or land
/// uses.
fn note_possible_towns(columns: &mut Columns<'_>) {
    let towns = [Element::A3, Element::A4, Element::Pcn];
    let is_town =
        |field: &Field| *field == Role::LastLine.into() || towns.iter().any(|town| town.name() == field.name());
    let mut fields = columns.all.iter().flat_map(|it| &it.field).chain(columns.set.iter().map(|(field, _)| field));
    if fields.any(is_town) {
        return;
    }
    let may_be_town = |column: &&Column<'_>| {
        column.values.are(Value::may_be_town)
            && column.values.filled > MOST
            && share::of(column.values.distinct, columns.sample.rows.len()) < SOME
            && !Hints::is_word_of(Harmless, column.name)
    };
    let names: Vec<&str> = columns.free().filter(may_be_town).map(|column| column.name).collect();
    if !names.is_empty() {
        columns
            .notes
            .push(format!("no column was read as the town; if one of these is, map it to A3: {}", names.join(", ")));
    }
}

/// Names the address part that a column's values clearly resemble, if any.
fn apparent_part(column: &Column<'_>) -> Option<&'static str> {
    let values = &column.values;
    let is_code = values.are(Value::is_flag) || values.are(Value::is_parity) || values.are(Value::is_region);
    // Lane and West are people's names too.
    let is_surname = column.hints.has(Name) && !column.hints.any(&[Street, Road, Direction, Type, Unit]);
    let is_constant = values.is_nearly_constant() && !column.hints.any(&[Direction, Before, After, Type, Unit]);
    if values.are_whole_addresses() && values.share(Value::has_street_type) >= MANY {
        Some("an address")
    } else if column.hints.any(&[Facing, State, County]) || is_code || is_constant || is_surname {
        None
    } else if values.are(Value::is_direction) {
        Some("a street's direction")
    } else if values.are(Value::is_usual_type) {
        Some("a street's type")
    } else if values.share(Value::is_fraction) >= SOME && values.are(Value::is_affix) {
        Some("a house number's fraction")
    } else if values.share(Value::is_labelled_unit) >= HALF {
        Some(UNIT)
    } else {
        None
    }
}

/// Names the address part that a list's column may be. Here a suggestive name is enough, and so are values that look
/// like a town, state or postal code that has not been found.
fn apparent_part_in_list(column: &Column<'_>, columns: &Columns<'_>, has_towns: bool) -> Option<&'static str> {
    let (hints, values) = (column.hints, &column.values);
    if values.are_yes_or_no() || values.are(Value::is_zero) || hints.has(Electronic) {
        return None;
    }
    let has_town = has_towns || [Element::A3, Element::A4, Element::Pcn].into_iter().any(|town| columns.has(town));
    let has_last_line = has_towns || columns.has(Role::LastLine);
    let says = |any_of: &[_]| hints.any(any_of) && !hints.any(&[Id, Measure]) && !hints.has(Unlisted);
    let is_named_as_unit =
        Hints::is_word_of(Unit, column.name) && !Hints::is_word_of(Harmless, column.name) && !hints.any(&[Id, Measure]);
    let lacks_code = !has_last_line && !columns.has(Element::Pc);
    if is_named_as_lines(column)
        && !values.are(Value::is_digits)
        && !columns.has(Element::Rd)
        && !columns.has(Role::FullStreet)
    {
        return Some("an address");
    } else if hints.any(&[Town, Municipality, Community])
        && !hints.any(&[Id, Code])
        && !has_town
        && !has_last_line
        && values.are(Value::has_letters)
    {
        return Some("a town");
    } else if says(&[Zip]) && lacks_code {
        return Some(POSTAL_CODE);
    } else if (says(&[Unit, Floor, Room, Building]) || is_named_as_unit || follows_labels(column, columns))
        && !hints.any(&[Type, Code])
        && values.are(Value::is_identifier)
    {
        return Some(UNIT);
    } else if says(&[Fraction, Before, After])
        && !hints.has(Name)
        && values.are(Value::is_affix)
        && is_beside_address(column, columns)
    {
        return Some("a part of the house number or street");
    }
    if Hints::is_word_of(Harmless, column.name) || hints.any(&[Status, Code, Id, Number, Name, Measure]) {
        return None;
    }
    let follows_address = columns.street_text().is_some_and(|text| column.index > text);
    // A postal code locates an address without a town. So if there is one, ask only about the columns next to it.
    let is_beside_code = |code: usize| code.abs_diff(column.index) <= 2;
    let lacks_town =
        !has_town && !has_last_line && values.filled >= HALF && columns.holding(Element::Pc).is_none_or(is_beside_code);
    // With no header, an address that has one comma more than the others pushes its town into the next column.
    let is_overflow = columns.has_no_header() && values.filled < MOST;
    let is_zip = |value: &Value<'_>| vocabulary::is_registered(Element::Pc, value.text);
    if values.are(Value::is_last_line) && !has_town && !has_last_line {
        Some("a town and state")
    } else if values.are(Value::is_region) && !has_last_line && !columns.has(Element::A1) {
        Some(STATE)
    } else if values.are(is_zip) && follows_address && lacks_code {
        Some(POSTAL_CODE)
    } else if values.are(Value::may_be_town) && follows_address && lacks_town {
        Some("a town")
    } else if values.are(Value::has_letters) && follows_address && is_overflow {
        Some("the end of a longer address")
    } else {
        None
    }
}

/// Whether the column before this one is unread and holds labels such as `BLDG` or `FLR`, each beside a value of this
/// one.
fn follows_labels(column: &Column<'_>, columns: &Columns<'_>) -> bool {
    let Some(labels) = columns.all[..column.index].last() else { return false };
    labels.field.is_none()
        && !labels.is_assigned
        && labels.values.are(Value::is_unit_type)
        && labels.values.filled == column.values.filled
        && column.values.are(Value::is_affix)
}

/// Whether a prefix or suffix column belongs to the address. It could belong to a person's name.
fn is_beside_address(column: &Column<'_>, columns: &Columns<'_>) -> bool {
    let first = columns.all.iter().position(|it| it.field.as_ref().is_some_and(|field| field.is_of_address()));
    column.hints.any(&[Number, House, Street, Address, Fraction]) || first.is_some_and(|first| column.index > first)
}

/// Whether this column distinguishes rows whose mapped addresses are equal. An empty cell counts as a value.
fn tells_addresses_apart(columns: &Columns<'_>, index: usize, address: &[usize]) -> bool {
    let (sample, mut firsts) = (columns.sample, foldhash::HashMap::default());
    let differs = |&row: &usize| {
        let cells: Vec<_> = address.iter().map(|&column| sample.cell(row, column)).collect();
        let has_number = columns.house_number().is_none_or(|it| sample.cell(row, it).bytes().any(|byte| byte != b'0'));
        has_number && *firsts.entry(cells).or_insert(sample.cell(row, index)) != sample.cell(row, index)
    };
    share::of((0..sample.rows.len()).filter(differs).count(), sample.values(index).count()) > FEW
}
