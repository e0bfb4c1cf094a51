//! Finding the house number and the street's parts by where a whole address or street name has them.

use super::columns::{Column, Columns};
use super::hints::Hint::*;
use super::street::{claim_name, claim_number, name_rank, number_rank};
use super::values::Value;
use super::whole::{Position, Whole};
use crate::address::{Element, ElementSet};
use crate::gis::schema::{Content, Field, Role};
use crate::ordering::Order;

const WHOLES_TRIED: usize = 5;
/// The share of rows in which the parts may lack a word of the street before the whole is read instead.
const TOLERATED_GAPS: f64 = 0.03;

/// The columns of whole addresses, the likeliest to be the row's own first.
pub fn address_columns(columns: &Columns<'_>) -> Vec<usize> {
    let is_address = |column: &&Column<'_>| {
        let is_named_so = column.hints.any(&[Address, Situs, Whole, Street]) && !column.hints.has(Id);
        column.values.are_whole_addresses()
            && column.values.share(Value::has_street_type) >= if is_named_so { 0.0 } else { 0.4 }
            && column.values.share(Value::is_post_office_box) < 0.01
    };
    let mut found: Vec<_> = columns.free().filter(|_| columns.content == Content::Points).filter(is_address).collect();
    found.order_by_key(|column| {
        let fullness = (column.values.filled * 5.0).round() as u8;
        std::cmp::Reverse((column.hints.has(Situs), fullness, column.hints.has(Whole), column.values.distinct))
    });
    found.iter().map(|column| column.index).take(WHOLES_TRIED).collect()
}

/// Claims the number and name that some whole bears out, and returns that whole with both marked in it.
pub fn find<'a>(columns: &mut Columns<'a>) -> Option<Whole<'a>> {
    let is_street = |column: &&Column<'_>| column.values.are_whole_streets();
    let mut streets: Vec<_> = columns.free().filter(is_street).map(|column| column.index).collect();
    // The one with the most words is the likeliest to have them all.
    let words =
        |&index: &usize| columns.sample.values(index).map(|(_, value)| value.split_whitespace().count()).sum::<usize>();
    streets.order_by_key(|index| std::cmp::Reverse(words(index)));
    streets.truncate(WHOLES_TRIED);
    let addresses = address_columns(columns);
    let candidates =
        addresses.iter().map(|&index| (index, true)).chain(streets.into_iter().map(|index| (index, false)));
    for (index, has_number) in candidates {
        let mut whole = Whole::new(columns.sample, index);
        let number = has_number.then(|| columns.house_number().or_else(|| number_in(&whole, columns))).flatten();
        if has_number {
            whole.mark_number(number);
        }
        let name = columns.street_name().or_else(|| name_in(&whole, columns, number));
        let Some(name) = name.filter(|&name| whole.fit(name).is_some()) else { continue };
        whole.mark_name(name);
        number.filter(|_| columns.house_number().is_none()).into_iter().for_each(|it| claim_number(columns, it));
        if columns.street_name().is_none() {
            columns.claim(name, Element::Rd);
        }
        return Some(whole);
    }
    None
}

fn number_in(whole: &Whole<'_>, columns: &Columns<'_>) -> Option<usize> {
    columns.best(|column| {
        let is_candidate = column.values.are(Value::is_house_number) && whole.is_matched_in_fill(column.index);
        let fit = is_candidate.then(|| whole.fit(column.index))?.filter(|fit| fit.start < 1.0)?;
        // Of 318 and 0318, or 12 and 12A, the one that loses nothing.
        let is_fuller =
            column.values.any(|value| !value.is_digits() || value.text.starts_with('0') && !value.is_zero());
        Some(((fit.share * 20.0).round() as u8, number_rank(column), is_fuller))
    })
}

/// The name is the first thing after the number that is no direction or type. Of `Elm` and `Elm St`, it is `Elm`.
fn name_in(whole: &Whole<'_>, columns: &Columns<'_>, number: Option<usize>) -> Option<usize> {
    columns.best(|column| {
        let values = &column.values;
        let is_candidate = ![Some(whole.column), number].contains(&Some(column.index))
            && (values.share(Value::has_letters) >= 0.5 || name_rank(column, columns) > 0)
            && !(values.are(Value::is_direction) || values.share(Value::is_usual_type) >= 0.5)
            && !column.hints.any(&[Town, Municipality, Community, Msag, County, State])
            && whole.is_matched_in_fill(column.index);
        let fit = is_candidate.then(|| whole.fit(column.index))?.filter(|fit| fit.start < 1.5)?;
        Some(std::cmp::Reverse((fit.end * 10.0).round() as u32))
    })
}

/// Gives a field to each column that the whole has beside the name.
pub fn place_parts(whole: &Whole<'_>, columns: &mut Columns<'_>) {
    let is_part = |column: &&Column<'_>| column.index != whole.column && column.values.are(Value::is_identifier);
    let position = |column: &Column<'_>| Some((whole.position_of(column.index)?, column.index));
    let mut placed: Vec<_> = columns.free().filter(is_part).filter_map(position).collect();
    placed.order_by_key(|&(_, index)| std::cmp::Reverse(columns.sample.values(index).count()));
    for (position, index) in placed {
        let fields = fields_at(position, &columns.all[index], columns);
        let is_copy = |other: &Field| columns.holding(other.clone()).is_some_and(|it| is_copy(columns, it, index));
        if !fields.iter().any(is_copy) {
            fields.into_iter().any(|field| columns.claim(index, field));
        }
    }
}

/// What a column can be, the likeliest first. Units and towns are left to be found by their names.
fn fields_at(position: Position, column: &Column<'_>, columns: &Columns<'_>) -> Vec<Field> {
    use Element::*;
    let (hints, values) = (column.hints, &column.values);
    let is_of_number = hints.any(&[Number, House, Fraction]);
    let elements: &[Element] = match position {
        _ if hints.any(&[super::hints::Hint::Unit, Floor, Building, Town, State, Zip]) => &[],
        Position::BeforeNumber if columns.is_canadian() && !hints.has(Before) => &[Element::Unit],
        Position::BeforeNumber => &[Hnp],
        Position::BeforeName if values.are(Value::is_direction) && !is_of_number => &[Prd, Prm],
        Position::BeforeName if hints.has(Modifier) && !values.any(Value::is_fraction) => &[Prm],
        Position::BeforeName if values.are(Value::is_particles) && hints.has(Separator) => &[Stps],
        Position::BeforeName if values.share(Value::is_type) >= 0.5 || hints.has(Type) => &[Stp],
        Position::BeforeName if values.are(|value| value.is_fraction() || value.text.len() <= 2) || is_of_number => {
            &[Hns]
        }
        Position::BeforeName if values.are(Value::is_particles) => &[Stps],
        Position::BeforeName => &[Prm],
        Position::AfterName if values.are(Value::is_direction) && !is_of_number => &[Pod, Pom],
        Position::AfterName
            if hints.has(Modifier) && values.are(Value::has_letters) && !values.are(|value| value.text.len() == 1) =>
        {
            &[Pom]
        }
        Position::AfterName if values.are(Value::is_unit_type) => &[],
        Position::AfterName if values.share(Value::is_type) >= 0.6 && !values.are(Value::is_region) => &[Sts, Pom],
        // Some cities have codes of their own for most types.
        Position::AfterName if hints.has(Type) && hints.any(&[Street, Road]) && values.are(Value::has_letters) => {
            &[Sts]
        }
        Position::AfterName => &[],
    };
    elements.iter().map(|&element| element.into()).collect()
}

/// Whether two columns are filled in the same rows, as `Rd` and `Road` would be.
fn is_copy(columns: &Columns<'_>, one: usize, other: usize) -> bool {
    let (sample, rows) = (columns.sample, columns.sample.values(other).count());
    let same_meaning = |(row, value): &(usize, &str)| super::whole::are_same(sample.cell(*row, one), value);
    sample.values(other).filter(same_meaning).count() * 2 > rows
}

/// Makes sure that the parts hold all that the whole does, by reading the whole itself where they do not.
/// Returns a sentence on how they compare.
pub fn complete(mut whole: Whole<'_>, columns: &mut Columns<'_>) -> Option<String> {
    let has_number = whole.has_number;
    let lacks_words = |whole: &Whole<'_>, columns: &Columns<'_>| {
        let remainder = whole.remainder(columns);
        remainder.street_without_column > 0 || remainder.street as f64 > remainder.compared as f64 * TOLERATED_GAPS
    };
    let whole_name = columns.all[whole.column].name;
    if lacks_words(&whole, columns) {
        release_street(&whole, columns);
        let fuller = columns.best(|column| {
            let fit = whole
                .fit(column.index)
                .filter(|_| column.index != whole.column && column.values.are_whole_streets())?;
            Some(((fit.end - fit.start) * 100.0) as u32)
        });
        if let Some(street) = fuller.filter(|_| has_number) {
            claim_name(columns, street);
            whole.mark_name(street);
        }
        if columns.street_name().is_none() || lacks_words(&whole, columns) {
            release_street(&whole, columns);
            columns.claim(whole.column, if has_number { Role::FullAddress } else { Role::FullStreet });
            return Some(format!("The other columns lack words that {whole_name} has, so the street is read from it."));
        }
    }
    let remainder = whole.remainder(columns);
    let has_town = [Element::A3, Element::Pcn].iter().any(|&it| columns.has(it) || columns.set_value(it).is_some());
    let lacks_town = !has_town && remainder.place * 2 > remainder.compared;
    if has_number && (columns.house_number().is_none() || remainder.detail > 0 || lacks_town) {
        columns.claim(whole.column, Role::FullAddress);
    }
    let agreeing =
        remainder.agreeing + remainder.place + if columns.has(Role::FullAddress) { remainder.detail } else { 0 };
    Some(format!("Put together, they agree with {whole_name} in {agreeing} of {} rows compared.", remainder.compared))
}

/// A part that the whole lacks stays, to be read beside it.
fn release_street(whole: &Whole<'_>, columns: &mut Columns<'_>) {
    let is_of_street = |field: &mut Field| match field {
        Field::Element(element, _) => ElementSet::STREET.without(Element::Dt).contains(*element),
        Field::Role(role) => matches!(role, Role::FullStreet | Role::StreetType | Role::Direction),
        Field::Attribute(_) => false,
    };
    for column in &mut columns.all {
        column.field.take_if(|field| is_of_street(field) && whole.often_holds(column.index));
    }
}

/// Reads a whole address where the file has no parts, or has them only for some other address.
pub fn read_whole_address(columns: &mut Columns<'_>) {
    let found = address_columns(columns);
    let Some((&chosen, others)) = found.split_first() else { return };
    columns.claim(chosen, Role::FullAddress);
    for &other in others {
        let is_rival = columns.all[other].hints.has(Situs) == columns.all[chosen].hints.has(Situs)
            && columns.all[other].values.filled * 2.0 > columns.all[chosen].values.filled;
        if is_rival && !super::whole::open_alike(columns.sample, chosen, other) {
            let question = format!("was taken for the address, but {} holds other addresses", columns.all[other].name);
            return columns.doubt(chosen, &question);
        }
    }
}
