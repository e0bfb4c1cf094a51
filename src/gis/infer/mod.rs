//! Guesses a mapping for a layer, from a sample of its rows.
//!
//! The address columns are [recognised](crate::table::recognise) in the same way as a list's, and checked by converting
//! the sample exactly as the import will. This module adds what only a layer has: a schema to start from, a
//! [`location`] and a [`lifetime`]. The result is the text of a mapping, so a guess is used, shown and saved just like
//! a user's mapping.

mod draft;
mod lifetime;
mod location;
pub mod sample;

pub use draft::is_unfinished;
pub use lifetime::means_retired;

use super::ColumnReading;
use super::convert::Converter;
use super::format::LayerInfo;
use super::schema::{Content, Field, Mapping, Role, Section, is_storable};
use super::shape::ShapeKind;
use crate::address::{Address, Element};
use crate::record::Hand;
use crate::table::cell::is_no_number;
use crate::table::recognise::{self, Column, Columns, Concern, Hint, Hints, Sample};

/// What is known of a layer before its values are looked at.
#[derive(Clone, Copy)]
pub struct GuessInputs<'a> {
    /// A mapping that fits the layer, though it may not know every column.
    pub base: Option<(&'a Mapping, &'a Section)>,
    /// From `--set` and `--crs`.
    pub set: &'a [(Field, String)],
    pub types: &'a [(String, String)],
    pub crs: Option<&'a str>,
    /// Whether the source has other layers.
    pub has_siblings: bool,
}

/// A guessed mapping, with the doubts and notes about it.
pub struct Guess {
    pub content: Content,
    /// In TOML.
    pub mapping: String,
    /// The mapping to offer if the import is refused. It omits a number and street that are in doubt.
    pub draft: String,
    pub doubts: Vec<String>,
    pub notes: Vec<String>,
    pub columns: Vec<ColumnReading>,
    /// A sentence on how well the mapped addresses agree with the layer's full-address column.
    pub proof: Option<String>,
    /// The columns that the guess reads differently from the base mapping, each with its field.
    pub additions: Vec<(String, Field)>,
    pub has_street: bool,
    /// Whether it has streets, numbers and locations.
    pub has_addresses: bool,
}

/// Whether a layer may have address columns that the schema which fits it would not read.
pub fn may_have_unread_parts(info: &LayerInfo, section: &Section) -> bool {
    let fields: Vec<_> = info.columns.iter().filter_map(|name| section.column(name)?.field.as_ref()).collect();
    let has = |any_of: &[Field]| any_of.iter().any(|field| fields.iter().any(|it| it.name() == field.name()));
    let or_whole = |element: Element, role: Role| has(&[element.into(), role.into(), Role::FullStreet.into()]);
    let has_type = or_whole(Element::Sts, Role::StreetType);
    let has_the_rest = or_whole(Element::Prd, Role::Direction)
        && or_whole(Element::Pod, Role::Direction)
        && has(&[Element::A3.into(), Element::Pcn.into()])
        && (section.content == Content::Roads || has(&[Element::Hns.into(), Role::FullNumber.into()]))
        && (section.content == Content::Roads
            || has(&[Element::Unit.into(), Element::UnitValue.into(), Role::SubaddressId1.into()]));
    let mut unknown = info.columns.iter().filter(|name| section.column(name).is_none());
    let is_part = |name: &String| {
        use Hint::*;
        Hints::in_name(name)
            .any(&[Direction, Type, Modifier, Qualifier, Before, After, Unit, Floor, County, State, Zip, Postal, From])
            || Field::of_plain_name(name).is_some_and(|field| !has(&[field]))
    };
    matches!(section.content, Content::Points | Content::Roads)
        && !section.has_markers()
        && (!has_type || unknown.any(|name| !has_the_rest || is_part(name)))
}

pub fn guess(info: &LayerInfo, sample: &Sample, given: GuessInputs<'_>) -> Guess {
    let set = [given.set, given.base.map_or(&[], |(mapping, _)| &mapping.set)].concat();
    let mut columns = Columns::new(&info.columns, sample, &set);
    columns.content = given.base.map_or_else(|| content_of(info, &columns), |(_, section)| section.content);
    if let Some((_, section)) = given.base {
        start_from(section, &mut columns);
    }
    if !info.is_spatial {
        location::find(&mut columns);
    }
    let mut columns = recognise::recognise(columns, &|columns| stored_addresses(columns, info, given));
    lifetime::find(&mut columns);

    let has_numbers = [Role::FullAddress, Role::FromLeft, Role::RangeFrom].into_iter().any(|role| columns.has(role))
        || columns.house_number().is_some();
    let is_located = info.is_spatial || location::is_found(&columns);
    let is_street_in_doubt = columns.doubts.iter().any(|doubt| doubt.concern == Concern::Address);
    let is_areas = info.shape_kind == Some(ShapeKind::Area)
        || columns.holding(Role::Wkt).is_some_and(|it| location::kind_in(&columns.all[it]) == Some(ShapeKind::Area));
    let is_boundaries =
        is_areas && given.base.is_none() && (columns.street_text().is_none() || is_street_in_doubt && !has_numbers);
    let has_street = columns.street_text().is_some() && !is_boundaries;
    let mut doubts = columns.questions();
    if !is_located && given.base.is_none() {
        doubts.push("no column holds coordinates or geometry".into());
    }
    let is_added = |column: &&Column<'_>| {
        let known = given.base.and_then(|(_, section)| section.column(column.name)?.field.clone());
        column.field != known && (column.field.is_some() || column.is_settled)
    };
    let addition = |column: &Column<'_>| (column.name.to_owned(), column.field.clone().unwrap_or(Field::Attribute("")));
    let draft = if is_boundaries {
        draft::of_boundaries(&columns, info, given)
    } else {
        draft::offer(&columns, &doubts, info, given)
    };
    Guess {
        content: columns.content,
        mapping: draft::write(&columns, info, given),
        draft,
        doubts,
        columns: columns.all.iter().filter_map(reading_of).collect(),
        additions: columns.all.iter().filter(is_added).map(addition).collect(),
        has_street,
        has_addresses: has_street && has_numbers && is_located,
        notes: columns.notes,
        proof: columns.agreement,
    }
}

/// Converts the sample exactly as the import would, by writing the mapping as text and parsing it again.
fn stored_addresses(columns: &Columns<'_>, info: &LayerInfo, given: GuessInputs<'_>) -> Vec<Option<Address>> {
    let rows = &columns.sample.rows;
    let mapping = Mapping::from_text("", &draft::write(columns, info, given)).ok();
    let converter = mapping.as_ref().and_then(|mapping| {
        Some(Converter::new(info, (mapping, mapping.section(columns.content)?), given.set, given.types, rows))
    });
    rows.iter().map(|cells| converter.as_ref()?.address_in(cells)).collect()
}

fn content_of(info: &LayerInfo, columns: &Columns<'_>) -> Content {
    let is_lines = |column: &Column<'_>| location::kind_in(column) == Some(ShapeKind::Lines);
    match info.shape_kind {
        Some(ShapeKind::Lines) => Content::Roads,
        None if recognise::has_named_ranges(columns) || columns.free().any(is_lines) => Content::Roads,
        _ => Content::Points,
    }
}

/// Assigns the columns that a schema knows, and those named exactly as an element, unless their values contradict the
/// field.
fn start_from(section: &Section, columns: &mut Columns<'_>) {
    let mut order: Vec<_> = (0..columns.all.len()).collect();
    order.sort_by_cached_key(|&index| section.position(columns.all[index].name).unwrap_or(usize::MAX));
    for index in order {
        let column = &mut columns.all[index];
        let known = section.column(column.name);
        let field = known.map_or_else(|| Field::of_plain_name(column.name), |known| known.field.clone());
        let Some(field) = field.filter(|field| is_storable(field, section.content)) else { continue };
        column.is_settled = known.is_some();
        column.codes = known.map(|known| known.values.clone()).unwrap_or_default();
        let left = Field::Element(Element::from_name(field.name()).unwrap_or(Element::Nam), Some(Hand::Left));
        if !column.codes.is_empty() || !column.contradicts(&field) {
            let is_covered = known.is_none() && columns.has(left);
            if is_covered || !columns.claim(index, field) {
                (columns.all[index].is_ruled_out, columns.all[index].is_settled) = (true, false);
            }
        }
    }
    if let Some(index) = columns.holding(Element::Hno)
        && columns.all[index].values.any(|it| !it.is_digits() && !is_no_number(it.text) && it.is_house_number())
    {
        columns.all[index].field = Some(Role::FullNumber.into());
    }
}

fn reading_of(column: &Column<'_>) -> Option<ColumnReading> {
    let field =
        column.field.as_ref().filter(|field| !matches!(field, Field::Attribute(_)) && !column.values.is_empty())?;
    let examples = if field.may_show_examples() {
        column.values.examples().into_iter().map(str::to_owned).collect()
    } else {
        Vec::new()
    };
    Some(ColumnReading { name: column.name.to_owned(), field: field.key(), meaning: field.label(), examples })
}
