//! Describes every column of a file, with example values and its field, for the form in which a user corrects a
//! mapping.

use std::path::Path;

use toml::{Table, Value};

use super::ReadOptions;
use super::recognise::known;
use super::settings::ReadSettings;
use crate::gis::Error;
use crate::gis::convert::{Converter, standard_attribute};
use crate::gis::date::DateOrder;
use crate::gis::format::{DataSource, Layer, LayerInfo};
use crate::gis::infer::sample;
use crate::gis::schema::{Content, Field, Mapping, Section, is_public_attribute, is_storable};
use crate::table::recognise::Sample;

const EXAMPLES: usize = 3;
const LONGEST_EXAMPLE: usize = 40;

/// One layer's columns and how they are read.
pub(crate) struct LayerOutline {
    /// As in [`LayerSummary::source`](crate::gis::LayerSummary::source).
    pub source: String,
    pub columns: Vec<ColumnOutline>,
    /// `None` if no schema or mapping fits the layer.
    pub mapping: Option<MappingOutline>,
    /// The addresses that the first rows make.
    pub samples: Vec<String>,
}

/// One column, with its field and a few of its values.
pub(crate) struct ColumnOutline {
    pub name: String,
    /// `None` for a column that is only kept.
    pub field: Option<Field>,
    pub examples: Vec<String>,
}

/// The mapping that reads a layer, as text that the user can edit.
pub(crate) struct MappingOutline {
    /// For a built-in schema, a mapping that reads the layer just as the schema does.
    pub toml: String,
    pub is_built_in: bool,
    /// The table of the mapping that reads this layer.
    pub table: &'static str,
}

/// Outlines each layer from its first rows. It guesses no mapping, so pass an earlier read's guesses as
/// [`ReadOptions::kept`].
pub(crate) fn outline(path: &Path, options: &ReadOptions) -> Result<Vec<LayerOutline>, Error> {
    // The columns are worth showing even when the options are at fault.
    let settings = ReadSettings::new(options).unwrap_or_default();
    let source = DataSource::open(path)?;
    let layers = source.layers.iter().filter(|layer| !layer.info.is_empty);
    layers.map(|layer| outline_layer(layer, &source, &settings)).collect()
}

fn outline_layer(layer: &Layer, source: &DataSource, settings: &ReadSettings) -> Result<LayerOutline, Error> {
    let (info, sample) = (&layer.info, sample::opening(layer)?);
    let mut outline = LayerOutline { source: info.label(), columns: Vec::new(), mapping: None, samples: Vec::new() };
    let fit = known(info, settings);
    for (index, name) in info.columns.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        let field = fit.and_then(|(_, section, _)| field_of(name, info, section));
        outline.columns.push(ColumnOutline { name: name.clone(), examples: examples(&sample, index, &field), field });
    }
    if let Some((mapping, section, _)) = fit {
        let is_built_in = mapping.is_builtin();
        let toml = if is_built_in { extending(mapping, section, info, source) } else { mapping.text.clone() };
        outline.mapping = Some(MappingOutline { toml, is_built_in, table: section.content.key() });
        if matches!(section.content, Content::Points | Content::Roads) {
            let converter = Converter::new(info, (mapping, section), &settings.set, &settings.types, &sample.rows);
            let addresses = sample.rows.iter().filter_map(|cells| converter.address_in(cells));
            outline.samples = first_distinct(addresses.map(|address| address.one_line()));
        }
    }
    Ok(outline)
}

/// The field that a column is read as. If two columns have one field, only the one that the mapping lists first is
/// read.
fn field_of(name: &str, info: &LayerInfo, section: &Section) -> Option<Field> {
    let Some(position) = section.position(name) else { return standard_attribute(name) };
    let field = section.columns[position].field.clone().filter(|field| is_storable(field, section.content))?;
    let mut others = info.columns.iter().filter_map(|other| section.position(other));
    let is_taken = others.any(|other| other < position && section.columns[other].field.as_ref() == Some(&field));
    (!is_taken).then_some(field)
}

fn examples(sample: &Sample, column: usize, field: &Option<Field>) -> Vec<String> {
    let is_hidden = match field {
        Some(Field::Attribute(name)) => !is_public_attribute(name),
        Some(field) => !field.may_show_examples(),
        None => false,
    };
    if is_hidden {
        return Vec::new();
    }
    first_distinct(sample.values(column).map(|(_, value)| value.chars().take(LONGEST_EXAMPLE).collect()))
}

fn first_distinct(values: impl Iterator<Item = String>) -> Vec<String> {
    let mut distinct = Vec::new();
    for value in values {
        if distinct.len() == EXAMPLES {
            break;
        } else if !value.is_empty() && !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    distinct
}

/// Writes a mapping that extends a built-in schema and reads the layer identically. Options are not inherited, so they
/// are copied.
fn extending(schema: &Mapping, section: &Section, info: &LayerInfo, source: &DataSource) -> String {
    let mut mapping = Table::new();
    let mut put = |name: &str, value: Value| mapping.insert(name.into(), value);
    put("extends", schema.name.as_str().into());
    put("keep_spelling", schema.keep_spelling.into());
    put("blank", schema.blank.clone().into());
    put("set", Table::from_iter(schema.set.iter().map(|(field, value)| (field.key(), value.as_str().into()))).into());
    put("types", Table::from_iter(schema.types.iter().map(|(code, name)| (code.clone(), name.as_str().into()))).into());
    if let Some(crs) = &schema.crs {
        put("crs", crs.as_str().into());
    }
    if let Some(dates) = schema.dates {
        put("dates", if dates == DateOrder::MonthFirst { "month-first" } else { "day-first" }.into());
    }

    // A mapping is used for every layer that has its own columns, so it must name one that only this layer has.
    let others: Vec<_> = source.layers.iter().map(|it| &it.info).filter(|it| it.columns != info.columns).collect();
    let mut columns = Table::new();
    if !others.is_empty() {
        let is_own = |name: &&String| others.iter().all(|other| !other.columns.contains(name));
        let telling = info.columns.iter().filter(is_own).find_map(|name| {
            let column = section.column(name).filter(|column| column.name == *name && column.values.is_empty())?;
            Some((name.clone(), column.field.as_ref().filter(|field| field.is_of_address())?.key().into()))
        });
        match (telling, &info.name) {
            (None, Some(name)) => put("layer", name.as_str().into()),
            (telling, _) => telling.and_then(|(name, field)| columns.insert(name, field)),
        };
    }
    put(section.content.key(), columns.into());
    mapping.to_string()
}
