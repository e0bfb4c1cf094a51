//! What a read found and assumed, as the lines printed under an import's summary.

use std::fmt;

use crate::address::{Element, rules::Profile};
use crate::escape::printable;
use crate::record::{Feature, Record};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ReadSummary {
    pub layers: Vec<LayerSummary>,
    /// Layers and files that hold something but were not read, each with the reason.
    pub skipped: Vec<String>,
    pub abbreviations_spelled_out: u64,
    pub postal_codes_mended: u64,
    pub nguids_made: u64,
    pub unread_update_dates: u64,
    /// Records that lack the country, the state or province, or a US county.
    pub lacking: [u64; 3],
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LayerSummary {
    /// The file, and the layer if it can hold several.
    pub source: String,
    /// What its rows are, one and several: `address point`, `address points`.
    pub content: [&'static str; 2],
    pub schema: String,
    /// The CRS that it was projected in, if any.
    pub projection: Option<String>,
    pub read: u64,
    pub rejected: u64,
}

const NEEDED: [Element; 3] = [Element::Country, Element::A1, Element::A2];

impl ReadSummary {
    pub fn rejected(&self) -> u64 {
        self.layers.iter().map(|layer| layer.rejected).sum()
    }

    pub(super) fn count_gaps(&mut self, record: &Record) {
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

impl fmt::Display for ReadSummary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = Vec::new();
        for LayerSummary { source, content, schema, projection, read, rejected } in &self.layers {
            let from = projection.as_ref().map(|name| format!(", reprojected from {name}")).unwrap_or_default();
            let rejected = if *rejected > 0 { format!(", {rejected} rejected") } else { String::new() };
            let content = content[usize::from(*read != 1)];
            lines.push(format!("{source}: {read} {content}{rejected} ({schema}{from})"));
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
        for (count, element) in self.lacking.iter().zip(NEEDED).filter(|(count, _)| **count > 0) {
            let label = element.label();
            lines.push(format!(
                "Warning: records with no {label}: {count}. They cannot validate; fill it with --set {element}=VALUE"
            ));
        }

        let lines: Vec<_> = lines.iter().map(|line| printable(line)).collect();
        formatter.write_str(&lines.join("\n"))
    }
}
