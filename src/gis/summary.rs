//! The summary of an import: what was read, what was assumed, and what needs the user's attention.

use std::collections::BTreeMap;
use std::fmt;

use super::KeptMappings;
use super::convert::Repairs;
use crate::address::vocabulary::ShortType;
use crate::address::{Element, rules::Profile};
use crate::outbound::escape::printable;
use crate::record::{Feature, Record};

/// The result of reading a set of files. It displays as the lines that the command line prints.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ReadSummary {
    pub layers: Vec<LayerSummary>,
    /// Layers and files that hold something but were not read, each with the reason.
    pub skipped: Vec<String>,
    pub abbreviations_spelled_out: u64,
    pub postal_codes_mended: u64,
    pub nguids_made: u64,
    pub unread_update_dates: u64,
    /// Counts of the records that lack a country, a state or province, and a US county, in that order.
    pub lacking: [u64; 3],
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// Signs that the files were misread or are the wrong ones, although their rows converted. They stop an import
    /// unless it is forced.
    pub objections: Vec<String>,
    /// For each short street type that was left as written, the records that have it.
    pub unsettled_types: BTreeMap<&'static str, u64>,
    /// To give as [`ReadOptions::kept`](super::ReadOptions::kept) next time. `None` if only built-in schemas were used.
    pub mappings: Option<KeptMappings>,
}

/// The result of reading one layer.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct LayerSummary {
    /// The file, and the layer if it can hold several.
    pub source: String,
    /// The singular and plural noun for its rows, such as `address point` and `address points`.
    pub content: [&'static str; 2],
    pub schema: String,
    /// The CRS that it was projected in, if any.
    pub projection: Option<String>,
    pub read: u64,
    pub rejected: u64,
    /// Rows that are plainly no address, and were left out.
    pub placeholders: u64,
    /// How each column was read, if that was worked out.
    pub columns: Vec<ColumnReading>,
    /// A sentence on how well those columns agree with the layer's full-address column.
    pub proof: Option<String>,
    /// A few rows by number, each as the address that it became.
    pub samples: Vec<(u64, String)>,
}

/// How one column was read under a guessed mapping.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ColumnReading {
    pub name: String,
    /// The field's name in a mapping file.
    pub field: String,
    /// The field's name in plain words.
    pub meaning: String,
    pub examples: Vec<String>,
}

const NEEDED: [Element; 3] = [Element::Country, Element::A1, Element::A2];

impl ReadSummary {
    /// Those of country, state and county that some record lacks.
    pub(crate) fn lacking_elements(&self) -> impl Iterator<Item = Element> {
        self.lacking.iter().zip(NEEDED).filter(|(count, _)| **count > 0).map(|(_, element)| element)
    }

    pub fn rejected(&self) -> u64 {
        self.layers.iter().map(|layer| layer.rejected).sum()
    }

    pub(super) fn count(&mut self, record: &Record, repairs: &Repairs) {
        self.abbreviations_spelled_out += repairs.mended.len() as u64;
        self.postal_codes_mended += repairs.postal_codes;
        self.unread_update_dates += repairs.unread_dates;
        if let Some(short) = repairs.unsettled_type {
            *self.unsettled_types.entry(short.code).or_default() += 1;
        }
        let places = match &record.feature {
            Feature::Point(point) => [&point.address; 2],
            Feature::Road(road) => [&road.left.place, &road.right.place],
            Feature::Boundary(_) => return,
        };
        let stated = places[0].present().union(places[1].present());
        for (count, element) in self.lacking.iter_mut().zip(NEEDED) {
            *count += u64::from(
                !stated.contains(element)
                    && (element != Element::A2 || Profile::of(places[0]) == Profile::UnitedStates),
            );
        }
    }
}

impl LayerSummary {
    fn describe(&self, lines: &mut Vec<String>) {
        let Self { source, schema, read, columns, .. } = self;
        let from = self.projection.as_ref().map(|name| format!(", reprojected from {name}")).unwrap_or_default();
        let others = [(self.rejected, "rejected"), (self.placeholders, "left out as no address")];
        let others: String =
            others.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!(", {count} {what}")).collect();
        lines.push(format!("{source}: {read} {}{others} ({schema}{from})", self.content[usize::from(*read != 1)]));

        let row = |column: &ColumnReading| {
            [column.name.clone(), format!("{} ({})", column.meaning, column.field), column.examples.join(" | ")]
        };
        let header = ["COLUMN", "READ AS", "EXAMPLES"].map(str::to_owned);
        let mut table: Vec<_> = columns.iter().map(row).collect();
        if !table.is_empty() {
            table.insert(0, header);
        }
        let [first, second] = [0, 1].map(|cell| table.iter().map(|row| row[cell].chars().count()).max().unwrap_or(0));
        lines.extend(table.iter().map(|[name, field, examples]| {
            format!("  {name:first$}  {field:second$}  {examples}").trim_end().to_owned()
        }));
        lines.extend(self.proof.iter().map(|proof| format!("  {proof}")));
        lines.extend(self.samples.iter().map(|(row, address)| format!("  Row {row} is {address}")));
    }
}

impl fmt::Display for ReadSummary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = Vec::new();
        for layer in &self.layers {
            layer.describe(&mut lines);
        }
        lines.extend(self.skipped.iter().map(|skipped| format!("Skipped {skipped}")));
        let counts = [
            ("Abbreviations spelled out", self.abbreviations_spelled_out),
            ("ZIP codes restored to their full digits", self.postal_codes_mended),
            ("NGUIDs made", self.nguids_made),
            (
                "Update dates kept as text, being unreadable or ambiguous (see --set dates=month-first)",
                self.unread_update_dates,
            ),
        ];
        lines.extend(counts.iter().filter(|(_, count)| *count > 0).map(|(what, count)| format!("{what}: {count}")));
        lines.extend(self.notes.iter().map(|note| format!("Note: {note}")));
        lines.extend(self.warnings.iter().map(|warning| format!("Warning: {warning}")));
        for (code, count) in &self.unsettled_types {
            let meanings = ShortType::of(code).map_or(&[""][..], |short| short.meanings);
            lines.push(format!(
                "Warning: records whose street type is {code}: {count}. Is that {}? The file does not say, so it was \
                 kept as written; answer with --set {code}={}",
                meanings.join(" or "),
                meanings.iter().find(|meaning| !meaning.contains(' ')).unwrap_or(&"TYPE"),
            ));
        }
        for (count, element) in self.lacking.iter().zip(NEEDED).filter(|(count, _)| **count > 0) {
            let label = element.label();
            lines.push(format!(
                "Warning: records with no {label}: {count}. They cannot validate; fill it with --set {element}=VALUE"
            ));
        }
        lines.extend(self.objections.iter().map(|objection| format!("Error: {objection}")));

        let lines: Vec<_> = lines.iter().map(|line| printable(line)).collect();
        formatter.write_str(&lines.join("\n"))
    }
}
