//! Writes a report as text: a table of kinds and counts, and then the findings under their advice.

use std::io::{self, BufWriter, Write};

use super::report::related_rows;
use super::{Finding, Report, Severity};
use crate::outbound::escape::printable;

const EXAMPLES: usize = 3;

impl Report {
    /// Writes the report with every finding.
    pub fn write_text(&self, output: impl Write) -> io::Result<()> {
        self.write_up_to(usize::MAX, output)
    }

    /// Writes the report with a few examples of each kind.
    pub fn write_overview(&self, output: impl Write) -> io::Result<()> {
        self.write_up_to(EXAMPLES, output)
    }

    fn write_up_to(&self, examples: usize, output: impl Write) -> io::Result<()> {
        let mut output = BufWriter::new(output);
        let kinds: Vec<&[Finding]> = self.findings.chunk_by(|left, right| left.title() == right.title()).collect();
        let width = kinds.iter().map(|findings| findings[0].title().len()).max().unwrap_or(0);
        if !kinds.is_empty() {
            writeln!(output, "{:width$}  SEVERITY  FINDINGS   RECORDS", "KIND")?;
        }
        for findings in &kinds {
            let (title, severity) = (findings[0].title(), findings[0].severity);
            let records = findings.iter().map(|finding| finding.records).sum();
            let [count, records] = [findings.len() as u64, records].map(with_commas);
            writeln!(output, "{title:width$}  {:8}  {count:>8}  {records:>8}", severity.name())?;
        }
        for findings in &kinds {
            let Finding { severity, advice, .. } = findings[0];
            writeln!(output, "\n{} ({}): {advice}", findings[0].title(), severity.name())?;
            findings.iter().take(examples).try_for_each(|finding| write_entry(&mut output, finding))?;
            if findings.len() > examples {
                writeln!(output, "  ... and {} more", with_commas((findings.len() - examples) as u64))?;
            }
        }
        if !kinds.is_empty() {
            writeln!(output)?;
        }
        for reason in &self.skipped {
            writeln!(output, "Skipped: {}", printable(reason))?;
        }
        if kinds.iter().any(|findings| findings.len() > examples) {
            writeln!(output, "--all lists every finding, and --output findings.geojson puts them on a map.")?;
        }
        match (self.count(Severity::Critical), self.count(Severity::Warning)) {
            (0, 0) => writeln!(output, "No findings.")?,
            (critical, 1) => writeln!(output, "{critical} critical, 1 warning.")?,
            (critical, warnings) => writeln!(output, "{critical} critical, {warnings} warnings.")?,
        }
        output.flush()
    }
}

/// Writes 1234567 as `1,234,567`.
pub(super) fn with_commas(number: u64) -> String {
    match number {
        0..1_000 => number.to_string(),
        _ => format!("{},{:03}", with_commas(number / 1_000), number % 1_000),
    }
}

fn write_entry(output: &mut impl Write, finding: &Finding) -> io::Result<()> {
    writeln!(output, "  {}", printable(&finding.message))?;
    // A rejected row's message begins with its place.
    let source = finding.source.as_ref().map(ToString::to_string).filter(|source| !finding.message.starts_with(source));
    let nguid = (!finding.nguid.is_empty()).then(|| finding.nguid.clone());
    let location = finding.location.map(|at| format!("at {:.6}, {:.6}", at.latitude, at.longitude));
    let others = match (finding.related_sources.len(), finding.related.len()) {
        (0, 0) => None,
        (0, _) => Some(finding.related.join(" ")),
        (1, _) => Some(format!("row {}", related_rows(finding))),
        _ => Some(format!("rows {}", related_rows(finding))),
    };
    let named = 1 + finding.related.len().max(finding.related_sources.len()) as u64;
    let others = others.map(|others| match finding.records {
        1 => format!("with {others}"),
        records if records > named => format!("also {others} and more (--each-record lists them)"),
        _ => format!("also {others}"),
    });
    let place: Vec<String> = [nguid, location].into_iter().flatten().collect();
    let lines = [source, (!place.is_empty()).then(|| place.join(" ")), others];
    lines.into_iter().flatten().try_for_each(|line| writeln!(output, "    {}", printable(&line)))
}
