//! The sorted report of a dataset's findings, and its CSV and GeoJSON formats.

use std::io::{self, BufWriter, Write};

use serde::Serialize;
use serde_json::json;

use super::subkind::Subkind;
use super::{Finding, Severity, Source};
use crate::outbound::escape::{guard_cell, printable};

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Report {
    /// Critical first, then by kind, by how many records share the cause, and by NGUID.
    pub findings: Vec<Finding>,
    /// A sentence for each check that the dataset lacks the layers for.
    pub skipped: Vec<String>,
}

impl Report {
    /// Puts the findings in order.
    pub fn new(mut findings: Vec<Finding>, skipped: Vec<String>) -> Self {
        findings.sort_by(|left, right| left.order().cmp(&right.order()));
        Self { findings, skipped }
    }

    pub fn has_critical(&self) -> bool {
        self.count(Severity::Critical) > 0
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }

    /// A row for each finding. [`skipped`](Self::skipped) has no place in it.
    pub fn write_csv(&self, output: impl Write) -> io::Result<()> {
        // The csv crate's own conversion would hide a broken pipe from the caller.
        let unwrapped = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        };
        let cell = |text: &str| guard_cell(&printable(text)).into_owned();
        let mut writer = csv::Writer::from_writer(output);
        let header = "severity kind nguid latitude longitude message advice related source row related_rows records";
        writer.write_record(header.split(' ')).map_err(unwrapped)?;
        for finding in &self.findings {
            let [latitude, longitude] =
                finding.location.map(|at| [at.latitude.to_string(), at.longitude.to_string()]).unwrap_or_default();
            let [source, number] =
                finding.source.as_ref().map(|source| [cell(&source.layer), source.row.to_string()]).unwrap_or_default();
            let row = [
                finding.severity.name(),
                finding.kind.name(),
                &cell(&finding.nguid),
                &latitude,
                &longitude,
                &cell(&finding.message),
                finding.advice,
                &cell(&finding.related.join(" ")),
                &source,
                &number,
                &cell(&related_rows(finding)),
                &finding.records.to_string(),
            ];
            writer.write_record(row).map_err(unwrapped)?;
        }
        writer.flush()
    }

    /// A point feature for each finding, with flat properties so that a GIS shows them as columns.
    pub fn write_geojson(&self, output: impl Write) -> io::Result<()> {
        let mut output = BufWriter::new(output);
        let skipped: Vec<_> = self.skipped.iter().map(|reason| printable(reason)).collect();
        write!(output, r#"{{"type":"FeatureCollection","skipped":{},"features":["#, json!(skipped))?;
        for (index, finding) in self.findings.iter().enumerate() {
            let feature = json!({
                "type": "Feature",
                "geometry": finding.location.map(|at| json!({"type": "Point", "coordinates": [at.longitude, at.latitude]})),
                "properties": {
                    "severity": finding.severity,
                    "kind": finding.kind,
                    "subkind": finding.subkind().map(Subkind::name),
                    "nguid": printable(&finding.nguid),
                    "message": printable(&finding.message),
                    "advice": finding.advice,
                    "related": printable(&finding.related.join(" ")),
                    "source": finding.source.as_ref().map(|source| printable(&source.layer)),
                    "row": finding.source.as_ref().map(|source| source.row),
                    "relatedRows": printable(&related_rows(finding)),
                    "records": finding.records,
                },
            });
            write!(output, "{}\n{feature}", if index == 0 { "" } else { "," })?;
        }
        writeln!(output, "\n]}}")?;
        output.flush()
    }
}

/// The row numbers of the related records, each with its layer if that differs from the finding's.
pub(super) fn related_rows(finding: &Finding) -> String {
    let row = |other: &Source| match &finding.source {
        Some(own) if own.layer == other.layer => other.row.to_string(),
        _ => format!("{} of {}", other.row, other.layer),
    };
    finding.related_sources.iter().map(row).collect::<Vec<_>>().join(", ")
}
