//! Arranges a record into the columns of an export's schema.
//!
//! For any schema but NENA's third edition, each row is imported again as a test. Fields that do not survive are added
//! in extra columns with NENA's names. So no schema loses data, and none needs its own export code.

use csv::StringRecord;

use super::flat::FlatRecord;
use crate::address::Element;
use crate::address::text::squash;
use crate::gis::convert::Converter;
use crate::gis::format::LayerInfo;
use crate::gis::format::geometry::from_text;
use crate::gis::schema::{self, Column, Content, Field, Mapping, Role, Section, attribute_name};
use crate::record::Record;

/// The columns of one kind of layer in one schema.
pub struct ExportLayout {
    pub content: Content,
    pub schema: &'static str,
    /// The columns that are always written, each with the name of the attribute that may hold its original text.
    own: Vec<(&'static Column, Option<String>)>,
    standard: &'static Section,
    /// Imports a row again, to test it. `None` for the standard schema, which has a column for everything.
    reader: Option<Converter>,
    /// Whether the container has no geometry of its own.
    needs_coordinates: bool,
}

/// One exported row: the schema's own cells, the extra NENA fields, the source's other attributes, and the geometry.
pub struct Cells<'a> {
    pub own: Vec<String>,
    pub extra: Vec<(&'static str, String)>,
    pub attributes: Vec<(&'a str, &'a str)>,
    pub wkt: String,
}

impl ExportLayout {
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
        let reader = (!std::ptr::eq(section, standard)).then(|| {
            let info = LayerInfo { columns: names.clone(), ..LayerInfo::default() };
            Converter { keep_spelling: false, ..Converter::new(&info, (mapping, section), &[], &[], &[]) }
        });
        let own = columns.map(|column| (column, kept_as(column))).collect();
        Self { content, schema: &mapping.name, own, standard, reader, needs_coordinates }
    }

    pub fn columns(&self) -> impl Iterator<Item = &'static str> {
        self.own.iter().map(|&(column, _)| column.name.as_str())
    }

    /// The column for an attribute, named so that reading it back gives an attribute again.
    pub fn attribute_column(&self, name: &str) -> String {
        let is_taken =
            self.own.iter().any(|(column, _)| column.field.is_some() && squash(&column.name) == squash(name));
        if is_taken { format!("source_{name}") } else { attribute_name(name, self.content) }
    }

    pub(super) fn has(&self, field: &Field) -> bool {
        self.own.iter().any(|(column, _)| column.field.as_ref() == Some(field))
    }

    pub fn cells<'a>(&self, record: &'a Record) -> Cells<'a> {
        let flat = FlatRecord::of(record);
        let (own, survivors) = self.round_trip_cells(&flat);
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

    /// Returns the schema's own cells, and the fields that importing those cells would give.
    fn round_trip_cells(&self, flat: &FlatRecord<'_>) -> (Vec<String>, Vec<(Field, String)>) {
        let derived = self.own_cells(flat, false);
        let Some(reader) = &self.reader else { return (derived, Vec::new()) };
        let read_back = |cells: Vec<String>| {
            let shape = from_text(&flat.wkt).map_err(Into::into);
            let read = reader.record(&StringRecord::from(&cells[..]), shape).ok();
            let back = read.as_ref().map(|(record, _)| FlatRecord::of(record));
            // The country decides how a unit is read, so nothing can be relied on if it did not survive.
            let back = back.filter(|back| back.element(Element::Country) == flat.element(Element::Country));
            (cells, back.map(|back| back.fields).unwrap_or_default())
        };
        let (derived, as_written) = (read_back(derived), read_back(self.own_cells(flat, true)));
        // The source's spelling is used unless an edit has since made it untrue.
        let is_true = as_written.1.iter().all(|field| flat.fields.contains(field) || derived.1.contains(field));
        let is_whole = derived.1.iter().all(|field| as_written.1.contains(field) || !flat.fields.contains(field));
        if is_true && is_whole && !as_written.1.is_empty() { as_written } else { derived }
    }

    fn standard_name(&self, field: &Field) -> &'static str {
        let column = self.standard.columns.iter().find(|column| column.field.as_ref() == Some(field));
        column.map_or_else(|| field.name(), |column| &column.name)
    }

    fn own_cells(&self, flat: &FlatRecord<'_>, as_written: bool) -> Vec<String> {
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
                Some(_) if as_written && kept.is_some() => kept.unwrap_or_default(),
                Some(field) => {
                    let value = self.derive(field, flat);
                    column.values.iter().find(|(_, meaning)| *meaning == value).map_or(value, |(code, _)| code.clone())
                }
            }
        };
        self.own.iter().map(cell).collect()
    }

    fn has_kept_indirect(&self, flat: &FlatRecord<'_>) -> bool {
        let mut indirect =
            self.own.iter().filter(|(column, _)| matches!(column.field, Some(Field::Role(role)) if role.is_indirect()));
        indirect.any(|(_, kept_as)| flat.others.iter().any(|(name, _)| kept_as.as_deref() == Some(name)))
    }
}
