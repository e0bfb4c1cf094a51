//! The options for reading a draft's file, and a technician's corrections to its column mappings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::shown::ShownMapping;
use crate::address::text;
use crate::gis::{KeptMappings, ReadOptions};
use crate::intake::{Extent, Method, Rename};
use crate::store::Edits;
use crate::table::recognise::Field;

const AGENCY_FIELD: &str = "DiscrpAgID";

/// The options that `lvf import` takes as flags. They are stored as JSON.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct DraftOptions {
    pub schema: Option<String>,
    pub crs: Option<String>,
    pub set: BTreeMap<String, String>,
    /// Mappings in TOML. Each is used for the layers that have its columns.
    pub mappings: Vec<String>,
    pub overwrite_edits: bool,
    /// Whether the file holds only what has changed.
    pub changes: bool,
    /// A draft that renames a street has this in place of a file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rename: Option<Box<Rename>>,
}

/// Corrected columns: for each table of a mapping, the field that each column holds.
pub(crate) type Corrections = BTreeMap<String, BTreeMap<String, String>>;

/// Why a draft's options or corrections cannot be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum OptionError {
    #[error("crs must be a code such as EPSG:26911.")]
    CrsIsNotACode,
    #[error("Give a schema or mappings, not both.")]
    SchemaWithMappings,
    #[error("No mapping of this draft has a column {column:?} under {table:?}.")]
    UnknownColumn { table: String, column: String },
}

impl DraftOptions {
    pub fn check(&self) -> Result<(), OptionError> {
        // The command line's `--crs` may name a file, which a caller must not be able to.
        let is_code = |crs: &str| {
            let parts = crs.split_once(':');
            parts.is_some_and(|(authority, code)| {
                authority.bytes().all(|byte| byte.is_ascii_alphabetic()) && text::whole_number(code).is_some()
            })
        };
        match self {
            Self { crs: Some(crs), .. } if !is_code(crs) => Err(OptionError::CrsIsNotACode),
            Self { schema: Some(_), mappings, .. } if !mappings.is_empty() => Err(OptionError::SchemaWithMappings),
            _ => Ok(()),
        }
    }

    /// Adopts the mappings that the review of the `earlier` options showed, and applies the corrections to them.
    /// `shown` is `None` if the draft's mappings have been replaced since, and then the corrections apply to the new
    /// ones.
    pub fn correct(
        &mut self,
        earlier: &Self,
        shown: Option<Vec<ShownMapping>>,
        corrections: &Corrections,
    ) -> Result<(), OptionError> {
        let own = || self.mappings.iter().map(|toml| ShownMapping::of_text(toml, &[])).collect();
        let mut mappings = shown.filter(|shown| !shown.is_empty()).unwrap_or_else(own);
        // An inferred mapping contains the `set` values that it was made with. Remove them, or the uploader could never
        // withdraw one.
        for mapping in mappings.iter_mut().filter(|mapping| !self.mappings.contains(&mapping.toml)) {
            mapping.toml = without_values(&mapping.toml, &earlier.set);
        }
        for (table, columns) in corrections {
            for (column, field) in columns {
                let mut having = mappings.iter_mut().filter(|mapping| mapping.has_column(table, column)).peekable();
                if having.peek().is_none() {
                    return Err(OptionError::UnknownColumn { table: table.clone(), column: column.clone() });
                }
                for mapping in having {
                    (mapping.toml, mapping.built_in) = (with_column(&mapping.toml, table, column, field), false);
                }
            }
        }
        // A named schema cannot be combined with mappings, so its equivalent mappings replace it.
        let replaces_schema = mappings.iter().any(|mapping| !mapping.built_in) && self.schema.take().is_some();
        mappings.retain(|mapping| replaces_schema || !mapping.built_in);
        self.mappings = mappings.into_iter().map(|mapping| mapping.toml).collect();
        Ok(())
    }

    pub(super) fn method(&self) -> Method {
        let extent = match &self.rename {
            Some(rename) => Extent::Rename(rename.clone()),
            None if self.changes => Extent::Changes,
            None => Extent::Whole,
        };
        Method { extent, edits: self.edits(), keeps_polygons: true }
    }

    pub(super) fn edits(&self) -> Edits {
        if self.overwrite_edits { Edits::Overwrite } else { Edits::Keep }
    }

    /// `kept` is how the dataset's last import was read.
    pub(super) fn options(&self, dataset: &str, agency: &str, kept: Option<KeptMappings>) -> ReadOptions {
        let mut set: Vec<_> = self.set.clone().into_iter().collect();
        // A record with no agency would belong to its dataset's name, and so not to whoever sent it.
        if !text::same(dataset, agency) {
            set.push((AGENCY_FIELD.into(), agency.into()));
        }
        let kept =
            if self.mappings.is_empty() { kept } else { Some(kept.unwrap_or_default().with_texts(&self.mappings)) };
        ReadOptions {
            schema: self.schema.clone(),
            mapping: None,
            crs: self.crs.clone(),
            set,
            dataset: dataset.into(),
            kept,
        }
    }
}

/// The values that carry over from the dataset's last import. Naming a schema starts afresh, and the key gives the agency.
pub(super) fn kept_values(options: &ReadOptions) -> BTreeMap<String, String> {
    let kept = if options.schema.is_none() { options.kept.as_ref() } else { None };
    kept.into_iter().flat_map(|kept| kept.values()).filter(|(name, _)| name != AGENCY_FIELD).cloned().collect()
}

fn with_column(toml: &str, table: &str, column: &str, field: &str) -> String {
    let mut mapping: Table = toml.parse().unwrap_or_default();
    let columns = mapping.entry(table).or_insert(Table::new().into()).as_table_mut();
    let earlier = columns.and_then(|columns| columns.insert(column.into(), field.into()));
    // Codes that were worked out for one field mean nothing in another.
    if earlier != Some(field.into())
        && let Some(Value::Table(codes)) = mapping.get_mut("values")
    {
        codes.remove(column);
    }
    mapping.to_string()
}

fn without_values(toml: &str, values: &BTreeMap<String, String>) -> String {
    let mut mapping: Table = toml.parse().unwrap_or_default();
    let Some(Value::Table(set)) = mapping.get_mut("set") else { return toml.into() };
    for field in values.keys().filter_map(|name| Field::named(name)) {
        set.remove(&field.key());
    }
    mapping.to_string()
}
