//! A record as the named cells of one schema.
//!
//! In a schema other than NENA's third edition each row is read back, and whatever did not survive
//! is added in a column of that edition. So no schema loses anything, and none needs code of its own.

use csv::StringRecord;

use super::flat::Flat;
use crate::address::Element;
use crate::gis::convert::{Binding, Converter, Placing, subaddress_type};
use crate::gis::schema::{self, Column, Content, Field, Mapping, Role, Section, attribute_name};
use crate::gis::shape::Shape;
use crate::record::{Record, nguid};

pub struct Layout {
    pub content: Content,
    pub schema: &'static str,
    /// The columns that are always written, each with the attribute that may hold its source's spelling.
    own: Vec<(&'static Column, Option<String>)>,
    standard: &'static Section,
    /// `None` for the standard schema, which has a column for everything.
    reader: Option<Converter>,
    /// Whether the container has no geometry of its own.
    needs_coordinates: bool,
}

/// The cells under the schema's own columns, those under the standard's, and the source's own.
pub struct Cells<'a> {
    pub own: Vec<String>,
    pub extra: Vec<(&'static str, String)>,
    pub attributes: Vec<(&'a str, &'a str)>,
    pub wkt: String,
}

impl Layout {
    /// A layer that the schema does not have is laid out in the standard one.
    pub fn new(mapping: &'static Mapping, content: Content, needs_coordinates: bool) -> Self {
        let standard = schema::standard().section(content).expect("the standard schema has every layer");
        let (mapping, section) =
            mapping.section(content).map_or((schema::standard(), standard), |section| (mapping, section));
        let columns = section.columns.iter().filter(|column| !column.is_optional);
        let kept_as = |column: &Column| {
            let is_kept = match column.field {
                Some(Field::Role(Role::Longitude | Role::Latitude | Role::Wkt)) => false,
                Some(Field::Role(role)) if role.is_indirect() => true,
                _ => column.field.is_none() || mapping.keep_spelling || !column.values.is_empty(),
            };
            is_kept.then(|| attribute_name(&column.name, content))
        };
        let names: Vec<String> = columns.clone().map(|column| column.name.clone()).collect();
        let reader = (!std::ptr::eq(section, standard)).then(|| Converter {
            content,
            binding: Binding::new(&names, mapping, section, &mapping.set),
            placing: Placing::default(),
            dates: mapping.dates,
            keep_spelling: false,
            alias_rows: Default::default(),
        });
        let own = columns.map(|column| (column, kept_as(column))).collect();
        Self { content, schema: &mapping.name, own, standard, reader, needs_coordinates }
    }

    pub fn columns(&self) -> impl Iterator<Item = &'static str> {
        self.own.iter().map(|&(column, _)| column.name.as_str())
    }

    /// The column for an attribute, named so that reading it back gives an attribute again.
    pub fn attribute_column(&self, name: &str) -> String {
        let is_taken = self
            .own
            .iter()
            .any(|(column, _)| column.field.is_some() && schema::squash(&column.name) == schema::squash(name));
        if is_taken { format!("source_{name}") } else { attribute_name(name, self.content) }
    }

    fn has(&self, field: &Field) -> bool {
        self.own.iter().any(|(column, _)| column.field.as_ref() == Some(field))
    }

    pub fn cells<'a>(&self, record: &'a Record) -> Cells<'a> {
        let flat = Flat::of(record);
        let mut own = self.own_cells(&flat, false);
        let mut survivors = None;
        if let Some(reader) = &self.reader {
            let read_back = |cells: &[String]| {
                let (record, _) = reader.record(&StringRecord::from(cells), Shape::from_wkt(&flat.wkt)).ok()?;
                Some(Flat::of(&record).fields)
            };
            let as_written = self.own_cells(&flat, true);
            survivors = read_back(&own);
            // The source's spelling is used unless an edit has since made it untrue.
            if let Some(spelled) = read_back(&as_written)
                && spelled
                    .iter()
                    .all(|field| flat.fields.contains(field) || survivors.iter().flatten().any(|other| other == field))
                && survivors.iter().flatten().all(|field| spelled.contains(field) || !flat.fields.contains(field))
            {
                (own, survivors) = (as_written, Some(spelled));
            }
        }
        let survivors = survivors.unwrap_or_default();
        let is_geometry = |field: &Field| matches!(field, Field::Role(Role::Z)) && !self.needs_coordinates;
        let lost = flat
            .fields
            .iter()
            .filter(|entry| !self.has(&entry.0) && !survivors.contains(entry) && !is_geometry(&entry.0));
        let mut extra: Vec<_> = lost.map(|(field, value)| (self.standard_name(field), value.clone())).collect();
        if self.needs_coordinates && self.content != Content::Points {
            extra.push(("WKT", flat.wkt.clone()));
        }
        let unplaced =
            flat.others.iter().filter(|(name, _)| self.own.iter().all(|(_, kept_as)| kept_as.as_deref() != Some(name)));
        let attributes = unplaced.copied().collect();
        Cells { own, extra, attributes, wkt: flat.wkt }
    }

    fn standard_name(&self, field: &Field) -> &'static str {
        let column = self.standard.columns.iter().find(|column| column.field.as_ref() == Some(field));
        column.map_or_else(|| field.name(), |column| &column.name)
    }

    fn own_cells(&self, flat: &Flat<'_>, as_written: bool) -> Vec<String> {
        let cell = |(column, kept_as): &(&Column, Option<String>)| {
            let kept = flat
                .others
                .iter()
                .find(|(name, _)| kept_as.as_deref() == Some(name))
                .map(|(_, value)| (*value).to_owned());
            match &column.field {
                None | Some(Field::Role(Role::Id)) if kept.is_some() => kept.unwrap_or_default(),
                None => String::new(),
                // A source that filled some of these columns left the others empty on purpose.
                Some(Field::Role(role))
                    if as_written && role.is_indirect() && *role != Role::Id && self.has_kept_indirect(flat) =>
                {
                    kept.unwrap_or_default()
                }
                Some(field) => kept.filter(|_| as_written).unwrap_or_else(|| {
                    let value = self.derive(field, flat);
                    column.values.iter().find(|(_, meaning)| *meaning == value).map_or(value, |(code, _)| code.clone())
                }),
            }
        };
        self.own.iter().map(cell).collect()
    }

    fn has_kept_indirect(&self, flat: &Flat<'_>) -> bool {
        let mut indirect =
            self.own.iter().filter(|(column, _)| matches!(column.field, Some(Field::Role(role)) if role.is_indirect()));
        indirect.any(|(_, kept_as)| flat.others.iter().any(|(name, _)| kept_as.as_deref() == Some(name)))
    }

    fn derive(&self, field: &Field, flat: &Flat<'_>) -> String {
        use Element::*;
        let either = |one, other| {
            Some(flat.element(one)).filter(|value| !value.is_empty()).unwrap_or(flat.element(other)).to_owned()
        };
        let leads = |before, after| {
            let is_stated = !either(before, after).is_empty();
            if is_stated { flat.element(after).is_empty().to_string() } else { String::new() }
        };
        let joined = |elements: &[Element], separator| {
            elements
                .iter()
                .map(|&element| flat.element(element))
                .filter(|value| !value.is_empty())
                .collect::<Vec<_>>()
                .join(separator)
        };
        let pair = |place: usize| self.subaddresses(flat).into_iter().nth(place).unwrap_or_default();
        let role = match field {
            // Reading splits a single unit again, but only in the United States.
            Field::Element(Unit, _) if flat.is_in_united_states && !self.has(&Field::Element(UnitValue, None)) => {
                return joined(&[Unit, UnitPretype, UnitValue], " ");
            }
            Field::Role(role) => role,
            _ => return flat.get(field).to_owned(),
        };
        match role {
            Role::Id if !self.has(&Field::Role(Role::Nguid)) => {
                let whole = flat.get(&Field::Role(Role::Nguid));
                nguid::parts(whole).map_or(whole, |(_, local_id, _)| local_id).to_owned()
            }
            Role::Status if flat.get(field).is_empty() => "active".to_owned(),
            Role::Wkt => flat.wkt.clone(),
            Role::StreetType => either(Sts, Stp),
            Role::TypeIsPrefix => leads(Stp, Sts),
            Role::Direction => either(Pod, Prd),
            Role::DirectionIsPrefix => leads(Prd, Pod),
            Role::SubaddressType1 => pair(0).0.to_owned(),
            Role::SubaddressId1 => pair(0).1.to_owned(),
            Role::SubaddressType2 => pair(1).0.to_owned(),
            Role::SubaddressId2 => pair(1).1.to_owned(),
            Role::SiteName if !flat.element(Site).is_empty() => either(Bld, Site),
            Role::SiteHierarchy if !flat.element(Site).is_empty() && !flat.element(Bld).is_empty() => {
                joined(&[Bld, Subsite, Site], ", ")
            }
            Role::IsNonCivic => flat.element(Hno).is_empty().to_string(),
            _ => flat.get(field).to_owned(),
        }
    }

    /// As many types and identifiers as the schema has columns for, from the outside in.
    fn subaddresses<'f>(&self, flat: &'f Flat<'_>) -> Vec<(&'f str, &'f str)> {
        let typed = |element: Element| {
            let split = flat.element(element).split_once(' ');
            split.filter(|(word, _)| subaddress_type(word).is_some_and(|(home, _)| home == element)).unwrap_or_default()
        };
        let unit = match flat.element(Element::Unit) {
            "" if !flat.is_in_united_states => Default::default(),
            "" => (flat.element(Element::UnitPretype), flat.element(Element::UnitValue)),
            single => ("", single),
        };
        let has_structure_column = self.has(&Field::Role(Role::SiteName)) && !flat.element(Element::Site).is_empty();
        let structure = if has_structure_column { Default::default() } else { typed(Element::Bld) };
        // With their depth, in the order that they get a column.
        let pairs = [
            (2, unit),
            (0, structure),
            (3, ("Room", flat.element(Element::Room))),
            (1, ("Floor", flat.element(Element::Flr))),
        ];
        let room = if self.has(&Field::Role(Role::SubaddressId2)) { 2 } else { 1 };
        let mut chosen: Vec<_> =
            pairs.into_iter().filter(|(_, (_, identifier))| !identifier.is_empty()).take(room).collect();
        chosen.sort();
        chosen.into_iter().map(|(_, pair)| pair).collect()
    }
}
