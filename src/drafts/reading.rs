//! How a draft's file is to be read, and a technician's corrections to that.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use crate::address::text;
use crate::gis::{ColumnReading, KeptMappings, ReadOptions};
use crate::store::Edits;

/// The tables of a mapping that name columns.
const TABLES: [&str; 4] = ["points", "roads", "boundaries", "aliases"];

/// What `lvf import` takes as flags. The store holds it as JSON.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct Reading {
    pub schema: Option<String>,
    pub crs: Option<String>,
    pub set: BTreeMap<String, String>,
    /// Mappings in TOML. Each is used for the layers that have its columns.
    pub mappings: Vec<String>,
    pub overwrite_edits: bool,
}

/// For each table of a mapping, columns and the fields that they hold.
pub(crate) type Corrections = BTreeMap<String, BTreeMap<String, String>>;

/// A mapping as a review shows it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ShownMapping {
    pub toml: String,
    columns: Vec<ShownColumn>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct ShownColumn {
    table: String,
    name: String,
    /// Empty for a column that is only kept.
    field: String,
    examples: Vec<String>,
}

impl Reading {
    pub fn check(&self) -> Result<(), String> {
        // The command line's `--crs` may name a file, which a caller must not be able to.
        let is_code = |crs: &str| {
            let parts = crs.split_once(':');
            parts.is_some_and(|(authority, code)| {
                authority.bytes().all(|byte| byte.is_ascii_alphabetic()) && text::whole_number(code).is_some()
            })
        };
        match self {
            Self { crs: Some(crs), .. } if !is_code(crs) => Err("crs must be a code such as EPSG:26911.".into()),
            Self { schema: Some(_), mappings, .. } if !mappings.is_empty() => {
                Err("Give a schema or mappings, not both.".into())
            }
            _ => Ok(()),
        }
    }

    /// Takes the mappings that a review showed as its own, with these columns changed.
    pub fn correct(&mut self, shown: &[ShownMapping], corrections: &Corrections) -> Result<(), String> {
        if self.mappings.is_empty() {
            self.mappings = shown.iter().map(|mapping| mapping.toml.clone()).collect();
        }
        for (table, (column, field)) in corrections.iter().flat_map(|(table, it)| it.iter().map(move |it| (table, it)))
        {
            let corrected: Vec<_> = self.mappings.iter().map(|toml| with_column(toml, table, column, field)).collect();
            if corrected.iter().all(Option::is_none) {
                return Err(format!("No mapping of this draft has a column {column:?} under {table:?}."));
            }
            for (toml, corrected) in self.mappings.iter_mut().zip(corrected) {
                *toml = corrected.unwrap_or_else(|| std::mem::take(toml));
            }
        }
        Ok(())
    }

    pub(super) fn edits(&self) -> Edits {
        if self.overwrite_edits { Edits::Overwrite } else { Edits::Keep }
    }

    /// `kept` is how the dataset's last import was read.
    pub(super) fn options(&self, dataset: &str, agency: &str, kept: Option<KeptMappings>) -> ReadOptions {
        let mut set: Vec<_> = self.set.clone().into_iter().collect();
        // A record with no agency would belong to its dataset's name, and so not to whoever sent it.
        if !text::same(dataset, agency) {
            set.push(("DiscrpAgID".into(), agency.into()));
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

/// `None` if the mapping has no such column.
fn with_column(toml: &str, table: &str, column: &str, field: &str) -> Option<String> {
    let mut mapping: Table = toml.parse().ok()?;
    let earlier =
        std::mem::replace(mapping.get_mut(table).filter(|_| TABLES.contains(&table))?.get_mut(column)?, field.into());
    // Codes that were worked out for one field mean nothing in another.
    if let Some(Value::Table(codes)) = mapping.get_mut("values").filter(|_| earlier.as_str() != Some(field)) {
        codes.remove(column);
    }
    Some(mapping.to_string())
}

impl ShownMapping {
    pub(super) fn new(toml: &str, read: &[&ColumnReading]) -> Self {
        let mapping: Table = toml.parse().unwrap_or_default();
        let columns_of = |table: &'static str| {
            let columns = mapping.get(table).and_then(Value::as_table).into_iter().flatten();
            columns.map(move |(name, field)| ShownColumn {
                table: table.into(),
                name: name.clone(),
                field: field.as_str().unwrap_or_default().into(),
                examples: read.iter().find(|it| it.name == *name).map(|it| it.examples.clone()).unwrap_or_default(),
            })
        };
        Self { toml: toml.into(), columns: TABLES.into_iter().flat_map(columns_of).collect() }
    }
}
