//! A dataset's findings in order, written as text, CSV or GeoJSON.

use std::io::{self, BufWriter, Write};

use serde::Serialize;
use serde_json::json;

use super::{Finding, Severity};
use crate::escape::{guard_cell, printable};

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Report {
    /// Critical first, then by kind and NGUID.
    pub findings: Vec<Finding>,
    /// A sentence for each check that the dataset lacks the layers for.
    pub skipped: Vec<String>,
}

impl Report {
    /// Puts the findings in order.
    pub fn new(mut findings: Vec<Finding>, skipped: Vec<String>) -> Self {
        fn order(finding: &Finding) -> impl Ord {
            (finding.severity, finding.kind, &finding.nguid, &finding.message, &finding.related)
        }
        findings.sort_by(|left, right| order(left).cmp(&order(right)));
        Self { findings, skipped }
    }

    pub fn has_critical(&self) -> bool {
        self.count(Severity::Critical) > 0
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }

    /// Each kind under its advice, then the totals, which are what stays on the screen.
    pub fn write_text(&self, output: impl Write) -> io::Result<()> {
        let mut output = BufWriter::new(output);
        let kinds = || self.findings.chunk_by(|left, right| left.kind == right.kind);
        for findings in kinds() {
            let Finding { kind, severity, advice, .. } = findings[0];
            writeln!(output, "{} ({}): {advice}", kind.name(), severity.name())?;
            for finding in findings {
                write_entry(&mut output, finding)?;
            }
            writeln!(output)?;
        }
        for findings in kinds() {
            writeln!(output, "{:>8}  {:<8}  {}", findings.len(), findings[0].severity.name(), findings[0].kind.name())?;
        }
        for reason in &self.skipped {
            writeln!(output, "Skipped: {}", printable(reason))?;
        }
        match (self.count(Severity::Critical), self.count(Severity::Warning)) {
            (0, 0) => writeln!(output, "No findings.")?,
            (critical, 1) => writeln!(output, "{critical} critical, 1 warning.")?,
            (critical, warnings) => writeln!(output, "{critical} critical, {warnings} warnings.")?,
        }
        output.flush()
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
        let header = ["severity", "kind", "nguid", "latitude", "longitude", "message", "advice", "related"];
        writer.write_record(header).map_err(unwrapped)?;
        for finding in &self.findings {
            let [latitude, longitude] =
                finding.location.map(|at| [at.latitude.to_string(), at.longitude.to_string()]).unwrap_or_default();
            let row = [
                finding.severity.name(),
                finding.kind.name(),
                &cell(&finding.nguid),
                &latitude,
                &longitude,
                &cell(&finding.message),
                finding.advice,
                &cell(&finding.related.join(" ")),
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
                    "nguid": printable(&finding.nguid),
                    "message": printable(&finding.message),
                    "advice": finding.advice,
                    "related": printable(&finding.related.join(" ")),
                },
            });
            write!(output, "{}\n{feature}", if index == 0 { "" } else { "," })?;
        }
        writeln!(output, "\n]}}")?;
        output.flush()
    }
}

fn write_entry(output: &mut impl Write, finding: &Finding) -> io::Result<()> {
    writeln!(output, "  {}", printable(&finding.message))?;
    let nguid = (!finding.nguid.is_empty()).then(|| finding.nguid.clone());
    let location = finding.location.map(|at| format!("at {:.6}, {:.6}", at.latitude, at.longitude));
    let related = (!finding.related.is_empty()).then(|| format!("with {}", finding.related.join(" ")));
    let details: Vec<String> = [nguid, location, related].into_iter().flatten().collect();
    if details.is_empty() { Ok(()) } else { writeln!(output, "    {}", printable(&details.join(" "))) }
}
