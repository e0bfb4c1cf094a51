//! Runs all the checks on a dataset. Records arrive one at a time, and only what is needed to compare them is kept.

use std::sync::Arc;

use compact_str::CompactString;

use super::causes::Causes;
use super::placement::Placed;
use super::values::Filled;
use super::{
    Finding, Kind, Report, Source, coverage, duplicates, fields, identifiers, likeness, outliers, placement,
    provisioning, ranges, sequence, shapes, street_order, values,
};
use crate::address::Element;
use crate::address::rules::Required;
use crate::record::{Feature, Record, Status};

/// Collects a dataset's records with [`add`](Self::add), and reports on them with [`finish`](Self::finish).
pub struct Checker {
    required: Required,
    causes: Causes,
    filled: Filled,
    records: Vec<Record>,
    notes: Vec<Notes>,
}

/// What is kept of a record's attributes and its place in its file.
struct Notes {
    source: Option<Source>,
    esn: CompactString,
    is_excused: bool,
}

impl Checker {
    pub fn new(required: &Required) -> Self {
        let (causes, filled) = Default::default();
        Self { required: *required, causes, filled, records: Vec::new(), notes: Vec::new() }
    }

    /// Gives every record a finding of its own, however many share its cause.
    pub fn for_each_record(mut self) -> Self {
        self.causes.keeps_each = true;
        self
    }

    pub fn add(&mut self, mut record: Record, source: Option<Source>) {
        identifiers::check_form(&record, &mut self.causes);
        if matches!(record.lifetime.status, Status::Active | Status::Proposed) {
            values::check(&record, &self.required, &mut self.causes);
            self.filled.note(&record, self.records.len());
            shapes::check(&record, &mut self.causes);
        }
        self.notes.push(Notes {
            source: source.or_else(|| object_id(&record)),
            esn: record.attributes.get("ESN").cloned().unwrap_or_default(),
            is_excused: placement::is_excused(&record),
        });
        match &mut record.feature {
            Feature::Point(point) => {
                (point.aliases, record.attributes) = Default::default();
                // Cloning drops the address's spare capacity.
                point.address = point.address.clone();
            }
            _ => record.attributes.retain(|name, _| name.starts_with("ESN")),
        }
        record.nguid.shrink_to_fit();
        self.records.push(record);
    }

    /// Reports an abbreviation in the file that an import spells out.
    pub fn add_mended(&mut self, record: &Record, element: Element, written: &str, stored: &str) {
        let message = format!("{} \"{written}\" is imported as \"{stored}\".", fields::title(element));
        self.causes.add_alike(Finding::new(Kind::MendedAbbreviation, record, message));
    }

    /// Reports a row that could not be converted to a record. `cause` is what it may share with other rows.
    pub fn add_rejected(&mut self, cause: String, finding: Finding) {
        self.causes.add_shared(cause, finding);
    }

    /// Adds findings from other checks, such as those between datasets.
    pub fn add_findings(&mut self, findings: impl IntoIterator<Item = Finding>) {
        self.causes.extend(findings);
    }

    /// The records so far, without most of their attributes.
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn finish(self) -> Report {
        let Self { mut causes, filled, records, notes, .. } = self;
        filled.check(&records, &mut causes);
        // Sorted, so that the order of a file's rows does not decide which of two records is blamed.
        let mut sorted: Vec<(&Record, &Notes)> = records.iter().zip(&notes).collect();
        sorted.sort_by_key(|(record, _)| &record.nguid);
        compare(&sorted, &mut causes);

        let source_of = |nguid: &String| {
            let place = sorted.binary_search_by_key(&nguid, |(record, _)| &record.nguid).ok()?;
            if nguid.is_empty() { None } else { sorted[place].1.source.clone() }
        };
        let skipped = std::mem::take(&mut causes.skipped);
        let findings = causes.into_findings().map(|mut finding| {
            if finding.source.is_none() {
                finding.source = source_of(&finding.nguid);
                finding.related_sources = finding.related.iter().filter_map(source_of).collect();
            }
            finding
        });
        Report::new(findings.collect(), skipped)
    }
}

fn compare(sorted: &[(&Record, &Notes)], causes: &mut Causes) {
    let mut records: Vec<&Record> = sorted.iter().map(|&(record, _)| record).collect();
    identifiers::check_repeats(&records, causes);
    let is_served = |record: &Record| likeness::in_force_together(record, record);
    records.retain(|record| is_served(record));
    duplicates::check(&records, causes);
    let streets = ranges::Streets::new(&records);
    streets.check(causes);
    sequence::check(&streets, causes);

    // A point on the wrong continent is also far from its road and out of order, but that is one cause.
    let strays = outliers::check(&records, causes);
    let points = sorted.iter().filter(|(record, _)| is_served(record) && !strays.contains(record.nguid.as_str()));
    let points = points.filter_map(|&(record, notes)| match &record.feature {
        Feature::Point(point) => Some(Placed { record, point, esn: &notes.esn, is_excused: notes.is_excused }),
        _ => None,
    });
    let mut points: Vec<Placed> = points.collect();
    let misplaced = placement::check(&points, &streets, causes);
    points.retain(|placed| !placed.is_excused && !misplaced.contains(placed.record.nguid.as_str()));
    street_order::check(&points, causes);
    coverage::check(&records, causes);
    provisioning::check(&records, causes);
}

/// A dataset does not keep its rows' numbers, but may have kept the source's own column of them.
fn object_id(record: &Record) -> Option<Source> {
    let row = ["OBJECTID", "objectid", "FID"].into_iter().find_map(|name| record.attributes.get(name)?.parse().ok())?;
    Some(Source { layer: Arc::default(), row })
}
