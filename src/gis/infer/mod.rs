//! Working out what a layer's columns mean, from their names and their values. Pure, given a sample.
//!
//! The best evidence is a column with the whole address, which proves the parts and gives their
//! order ([`proof`]). Failing that a column's name ([`hints`]) and its [`values`] must agree.
//! Whatever rests on less is a doubt. The result is the text of a mapping, so a guess is read,
//! shown and kept exactly as one that a user wrote.

mod columns;
mod draft;
mod hints;
mod leftovers;
mod lifetime;
mod location;
mod loose_parts;
mod place;
mod proof;
mod ranges;
mod sample;
mod street;
mod subaddress;
mod values;
mod whole;

use columns::{Column, Columns};
use hints::Hint;
pub use sample::Sample;
use values::Value;

use super::ColumnReading;
use super::convert::has_home;
use super::format::Heading;
use super::schema::{Content, Field, Mapping, Role, Section};
use super::shape::ShapeKind;
use crate::address::{Element, ElementSet};
use crate::ordering::Order;

/// What is known of a layer before its values are looked at.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    /// A mapping that fits the layer, though it may not know every column.
    pub base: Option<(&'a Mapping, &'a Section)>,
    /// From `--set` and `--crs`.
    pub set: &'a [(Field, String)],
    pub crs: Option<&'a str>,
    /// Whether the source has other layers.
    pub has_siblings: bool,
}

pub struct Guess {
    pub content: Content,
    /// A mapping, in TOML.
    pub draft: String,
    pub doubts: Vec<String>,
    pub columns: Vec<ColumnReading>,
    /// How the parts compare with a column that has the whole.
    pub proof: Option<String>,
    /// The columns that it reads otherwise than the base does, and as what.
    pub additions: Vec<(String, Field)>,
    pub has_street: bool,
    /// Whether it has streets, numbers and locations.
    pub has_addresses: bool,
}

/// Whether a layer may hold more of its addresses than a schema that fits it would read.
pub fn is_worth_a_look(heading: &Heading, section: &Section) -> bool {
    let fields: Vec<_> = heading.columns.iter().filter_map(|name| section.column(name)?.field.as_ref()).collect();
    let has = |any_of: &[Field]| any_of.iter().any(|field| fields.iter().any(|it| it.name() == field.name()));
    let or_whole = |element: Element, role: Role| has(&[element.into(), role.into(), Role::FullStreet.into()]);
    let has_type = or_whole(Element::Sts, Role::StreetType);
    let has_the_rest = or_whole(Element::Prd, Role::Direction)
        && or_whole(Element::Pod, Role::Direction)
        && has(&[Element::A3.into(), Element::Pcn.into()])
        && (section.content == Content::Roads || has(&[Element::Hns.into(), Role::FullNumber.into()]))
        && (section.content == Content::Roads
            || has(&[Element::Unit.into(), Element::UnitValue.into(), Role::SubaddressId1.into()]));
    let mut unknown = heading.columns.iter().filter(|name| section.column(name).is_none());
    let is_part = |name: &String| {
        use Hint::*;
        hints::Hints::in_name(name)
            .any(&[Direction, Type, Modifier, Before, After, Unit, Floor, County, State, Zip, Postal, From])
            || plain_field(name).is_some_and(|field| !has(&[field]))
    };
    matches!(section.content, Content::Points | Content::Roads)
        && (!has_type || unknown.any(|name| !has_the_rest || is_part(name)))
}

pub fn guess(heading: &Heading, sample: &Sample, given: Given<'_>) -> Guess {
    let set = [given.set, given.base.map_or(&[], |(mapping, _)| &mapping.set)].concat();
    let mut columns = Columns::new(heading, sample, &set);
    columns.content = given.base.map_or_else(|| content_of(heading, &columns), |(_, section)| section.content);
    given.base.into_iter().for_each(|(_, section)| start_from(section, &mut columns));
    if !heading.is_spatial {
        location::find(&mut columns);
    }
    admit_legacy_street(&mut columns);
    let proof = find_address(&mut columns);
    lifetime::find(&mut columns);
    blank_out_zeros(&mut columns);

    let has_street = columns.street_name().is_some() || columns.has(Role::FullAddress);
    let has_numbers = columns.house_number().is_some() || columns.has(Role::FullAddress) || columns.has(Role::FromLeft);
    let is_located = heading.is_spatial || location::is_found(&columns);
    if !is_located && given.base.is_none() {
        columns.doubts.push("no column holds coordinates or geometry".into());
    }
    let is_added = |column: &&Column<'_>| {
        let known = given.base.and_then(|(_, section)| section.column(column.name)?.field.clone());
        column.field != known && (column.field.is_some() || column.is_settled)
    };
    let changed: Vec<_> = columns.all.iter().filter(is_added).collect();
    Guess {
        content: columns.content,
        draft: draft::write(&columns, heading, given),
        columns: columns.all.iter().filter_map(reading_of).collect(),
        proof,
        additions: changed
            .iter()
            .map(|it| (it.name.to_owned(), it.field.clone().unwrap_or(Field::Attribute(""))))
            .collect(),
        has_street,
        has_addresses: has_street && has_numbers && is_located,
        doubts: columns.doubts,
    }
}

fn content_of(heading: &Heading, columns: &Columns<'_>) -> Content {
    let is_lines = |column: &Column<'_>| location::kind_in(column) == Some(ShapeKind::Lines);
    match heading.shape_kind {
        Some(ShapeKind::Lines) => Content::Roads,
        None if ranges::are_named(columns) || columns.free().any(is_lines) => Content::Roads,
        _ => Content::Points,
    }
}

/// Takes a schema's word for the columns that it knows, and an element's plain name at its word,
/// unless the values say otherwise: a `Structure` of Yes and No is no building's name.
fn start_from(section: &Section, columns: &mut Columns<'_>) {
    let mut order: Vec<_> = (0..columns.all.len()).collect();
    order.order_by_key(|&index| section.position(columns.all[index].name).unwrap_or(usize::MAX));
    for index in order {
        let column = &mut columns.all[index];
        let known = section.column(column.name);
        let field = known.map_or_else(|| plain_field(column.name), |known| known.field.clone());
        let Some(field) = field.filter(|field| has_home(field, section.content)) else { continue };
        column.is_settled = known.is_some();
        column.codes = known.map(|known| known.values.clone()).unwrap_or_default();
        let left =
            Field::Element(Element::from_name(field.name()).unwrap_or(Element::Nam), Some(crate::record::Hand::Left));
        if !column.codes.is_empty() || !belies(column, &field) {
            let is_covered = known.is_none() && columns.has(left);
            if is_covered || !columns.claim(index, field) {
                (columns.all[index].is_ruled_out, columns.all[index].is_settled) = (true, false);
            }
        }
    }
    if let Some(index) = columns.holding(Element::Hno)
        && columns.all[index].values.any(|value| {
            !value.is_digits() && !crate::gis::convert::is_no_number(value.text) && value.is_house_number()
        })
    {
        columns.all[index].field = Some(Role::FullNumber.into());
    }
}

fn plain_field(name: &str) -> Option<Field> {
    Field::named(name).filter(|field| matches!(field, Field::Element(..)))
}

fn belies(column: &Column<'_>, field: &Field) -> bool {
    use Element::*;
    let (values, Field::Element(element, _)) = (&column.values, field) else { return false };
    match element {
        Sts => values.are(Value::is_direction),
        Prd | Pod => values.share(Value::is_usual_type) >= 0.5,
        A1 | A2 | A3 => values.are(Value::is_digits),
        Hno | Rd => values.are_whole_addresses() && values.share(Value::has_street_type) >= 0.4,
        // In a parcel file it is a square mile of the land survey.
        Section => values.filled > 0.9 && values.distinct > 1 && values.are(Value::is_digits),
        _ => ElementSet::SUBADDRESS.contains(*element) && values.are(Value::is_flag) && values.filled > 0.5,
    }
}

/// Some files have the street only as the MSAG spells it.
fn admit_legacy_street(columns: &mut Columns<'_>) {
    let has_street = columns.street_name().is_some()
        || columns.free().any(|column| street::name_rank(column, columns) >= street::SURE)
        || !proof::address_columns(columns).is_empty();
    for column in columns.all.iter_mut().filter(|column| !has_street && column.hints.has(Hint::Legacy)) {
        column.is_ruled_out = false;
        column.hints = column.hints.with(Hint::Street);
    }
}

/// Returns a sentence on how the parts compare with the whole.
fn find_address(columns: &mut Columns<'_>) -> Option<String> {
    let is_points = columns.content == Content::Points;
    let is_read_whole = columns.has(Role::FullAddress) && columns.street_name().is_none();
    let whole = if is_read_whole { None } else { proof::find(columns) };
    match &whole {
        Some(whole) => proof::place_parts(whole, columns),
        None if is_points && !is_read_whole && !street::has_named_parts(columns) => proof::read_whole_address(columns),
        None => {}
    }
    if !columns.has(Role::FullAddress) && !whole.as_ref().is_some_and(|whole| whole.has_number) {
        street::find_number_and_name(columns);
    }
    street::find_other_parts(columns, whole.as_ref());
    place::find(columns, whole.as_ref());
    if is_points {
        subaddress::find(columns, whole.as_ref());
    } else {
        ranges::find(columns);
    }
    if whole.is_none() && columns.doubts.is_empty() {
        leftovers::find(columns);
    }
    proof::complete(whole?, columns)
}

/// A column of numbers has no way to be empty, so it has 0 where there is no unit or postal code.
fn blank_out_zeros(columns: &mut Columns<'_>) {
    use Element::*;
    for column in columns.all.iter_mut().filter(|column| !column.is_settled && column.codes.is_empty()) {
        let zeros = column.values.share(Value::is_zero);
        let is_blank = match column.field {
            Some(Field::Element(Pc | Pce | Hns | Prd | Pod | Sts, _)) => zeros > 0.0,
            Some(Field::Element(Unit | Flr | Bld | Room, _) | Field::Role(Role::SubaddressId1)) => zeros >= 0.3,
            Some(Field::Element(Hnp, _)) => zeros >= 0.3 && column.values.filled > 0.9,
            _ => false,
        };
        if is_blank {
            let mut spellings: Vec<_> = columns
                .sample
                .values(column.index)
                .map(|(_, value)| value)
                .filter(|value| value.bytes().all(|byte| byte == b'0'))
                .collect();
            spellings.order_by(Ord::cmp);
            spellings.dedup();
            column.codes = spellings.into_iter().map(|zero| (zero.to_owned(), String::new())).collect();
        }
    }
}

fn reading_of(column: &Column<'_>) -> Option<ColumnReading> {
    let field =
        column.field.as_ref().filter(|field| !matches!(field, Field::Attribute(_)) && !column.values.is_empty())?;
    // Notes on how to get in are private, and geometry is long.
    let is_shown = ![Element::Loc.into(), Role::Wkt.into(), Role::Aliases.into()].contains(field);
    let examples = column.values.examples().into_iter().filter(|_| is_shown).map(str::to_owned).collect();
    Some(ColumnReading { name: column.name.to_owned(), field: field.key(), meaning: field.label(), examples })
}
