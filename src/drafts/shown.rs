//! Describes how a draft's file was read: its layers, sample addresses and columns, and the values that it lacks.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::file::FetchedFile;
use crate::address::Element;
use crate::address::vocabulary::ShortType;
use crate::gis::{LayerOutline, ReadSummary};

/// The tables of a mapping that name columns.
const TABLES: [&str; 4] = ["points", "roads", "boundaries", "aliases"];

/// The part of a review that lets the uploader check how the file was read.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct ReadReport {
    layers: Vec<ShownLayer>,
    pub mappings: Vec<ShownMapping>,
    notes: Vec<String>,
    pub(super) rejections: Vec<String>,
    missing: Vec<Missing>,
    unclear_types: Vec<UnclearType>,
    /// The values that the dataset's last file was given. Each applies unless the reading has another.
    pub(super) kept_values: BTreeMap<String, String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct ShownLayer {
    source: String,
    content: String,
    schema: String,
    read: u64,
    rejected: u64,
    samples: Vec<String>,
}

/// A part of the address that some records lack.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Missing {
    element: String,
    records: u64,
}

/// A short street type that could stand for several.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct UnclearType {
    code: String,
    meanings: Vec<String>,
    records: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ShownMapping {
    pub toml: String,
    /// Whether it is a copy of a built-in schema. Such a mapping is used only once one of its columns is corrected.
    #[serde(default)]
    pub built_in: bool,
    columns: Vec<ShownColumn>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct ShownColumn {
    table: String,
    name: String,
    /// The field that the column holds. It is empty for a column that is only kept as an attribute.
    field: String,
    /// The field in plain words.
    #[serde(default)]
    label: String,
    examples: Vec<String>,
}

impl ReadReport {
    /// For a file that was read to its end. `without_town` counts the records that name no town.
    pub(super) fn describe(
        &mut self,
        summary: &ReadSummary,
        outline: &[LayerOutline],
        without_town: u64,
        file: &FetchedFile,
    ) {
        let outline_of = |source: &str| outline.iter().find(|layer| layer.source == source);
        for layer in &summary.layers {
            let mut samples: Vec<_> = layer.samples.iter().map(|(_, address)| address.clone()).collect();
            if samples.is_empty() {
                samples.extend(outline_of(&layer.source).into_iter().flat_map(|outline| outline.samples.clone()));
            }
            self.layers.push(ShownLayer {
                source: file.for_uploader(&layer.source),
                content: layer.content[1].into(),
                schema: layer.schema.clone(),
                read: layer.read,
                rejected: layer.rejected,
                samples,
            });
        }
        self.show_columns(summary.layers.iter().filter_map(|layer| outline_of(&layer.source)));
        // A guess looks at the whole layer, so it has examples for a column that the first rows leave empty.
        for guessed in summary.layers.iter().flat_map(|layer| &layer.columns) {
            let shown = self.mappings.iter_mut().flat_map(|mapping| &mut mapping.columns);
            for column in shown.filter(|column| column.name == guessed.name && column.examples.is_empty()) {
                column.examples.clone_from(&guessed.examples);
            }
        }

        let counts = summary.lacking.into_iter().chain([without_town]);
        for (element, records) in [Element::Country, Element::A1, Element::A2, Element::A3].into_iter().zip(counts) {
            if records > 0 {
                self.missing.push(Missing { element: element.name().into(), records });
            }
        }
        for (&code, &records) in &summary.unsettled_types {
            let meanings = ShortType::of(code).into_iter().flat_map(|short| short.meanings);
            let meanings = meanings.map(|&meaning| meaning.into()).collect();
            self.unclear_types.push(UnclearType { code: code.into(), meanings, records });
        }
        // The notes are the part of the summary that has no field of its own above.
        let mut rest = summary.clone();
        (rest.layers, rest.objections, rest.lacking, rest.unsettled_types) = Default::default();
        self.notes = file.for_uploader(rest).lines().map(str::to_owned).collect();
    }

    /// For a file that could not be read. `tried` holds the mappings that failed, or a guess that was in doubt.
    pub(super) fn describe_failure(&mut self, tried: &[String], outline: &[LayerOutline]) {
        self.show_columns(outline.iter());
        // Those that the sender must look at come first.
        for toml in tried.iter().rev() {
            if self.mappings.iter().all(|shown| shown.toml != *toml) {
                self.mappings.insert(0, ShownMapping::of_text(toml, outline));
            }
        }
    }

    fn show_columns<'a>(&mut self, layers: impl Iterator<Item = &'a LayerOutline>) {
        for layer in layers {
            let Some(mapping) = &layer.mapping else { continue };
            let place = self.mappings.iter().position(|shown| shown.toml == mapping.toml).unwrap_or_else(|| {
                let toml = mapping.toml.clone();
                self.mappings.push(ShownMapping { toml, built_in: mapping.is_built_in, columns: Vec::new() });
                self.mappings.len() - 1
            });
            let shown = &mut self.mappings[place];
            for column in &layer.columns {
                if !shown.has_column(mapping.table, &column.name) {
                    shown.columns.push(ShownColumn {
                        table: mapping.table.into(),
                        name: column.name.clone(),
                        field: column.field.as_ref().map(|field| field.key()).unwrap_or_default(),
                        label: column.field.as_ref().map(|field| field.label()).unwrap_or_default(),
                        examples: column.examples.clone(),
                    });
                }
            }
        }
    }
}

impl ShownMapping {
    /// Shows the columns that the mapping itself names, whether or not it can be used.
    pub(super) fn of_text(toml: &str, outline: &[LayerOutline]) -> Self {
        let mapping: Table = toml.parse().unwrap_or_default();
        let mut columns = Vec::new();
        for table in TABLES {
            for (name, field) in mapping.get(table).and_then(Value::as_table).into_iter().flatten() {
                let found = outline.iter().flat_map(|layer| &layer.columns).find(|column| column.name == *name);
                let field = field.as_str().unwrap_or_default();
                columns.push(ShownColumn {
                    table: table.into(),
                    name: name.clone(),
                    field: field.into(),
                    label: crate::table::recognise::Field::named(field).map(|it| it.label()).unwrap_or_default(),
                    examples: found.map(|column| column.examples.clone()).unwrap_or_default(),
                });
            }
        }
        Self { toml: toml.into(), built_in: false, columns }
    }

    pub(super) fn has_column(&self, table: &str, name: &str) -> bool {
        self.columns.iter().any(|column| column.table == table && column.name == name)
    }
}
