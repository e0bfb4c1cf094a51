//! The figures that are stored after checking one version of a dataset. They are stored as JSON, so a field may be
//! added, with a default, but never renamed.

use std::collections::BTreeSet;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use crate::address::text;
use crate::quality::{Accepted, Report, Severity};
use crate::record::{Feature, Record, Timestamp};
use crate::store::OpenReports;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Figures {
    pub checked: Timestamp,
    /// The revision of the other datasets when it was checked.
    pub revision: i64,
    pub agencies: Agencies,
    /// `None` if the version has too many records to check.
    pub findings: Option<FindingCounts>,
    /// The open discrepancy reports when the version was made.
    pub reports: ReportCounts,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct FindingCounts {
    critical: usize,
    warnings: usize,
    accepted: usize,
    /// Whether findings between datasets are counted. They can be found only while a version is the one being served.
    between_datasets: bool,
}

impl FindingCounts {
    pub(crate) fn new(mut report: Report, accepted: &Accepted, between_datasets: bool) -> Self {
        let accepted = accepted.sift(&mut report.findings);
        let (critical, warnings) = (report.count(Severity::Critical), report.count(Severity::Warning));
        Self { critical, warnings, accepted, between_datasets }
    }
}

/// The agencies that keep a dataset's points and roads, in lower case. A report goes to one of these.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Agencies(BTreeSet<CompactString>);

impl Agencies {
    pub(crate) fn note(&mut self, record: &Record, dataset: &str) {
        if matches!(record.feature, Feature::Point(_) | Feature::Road(_)) {
            self.0.insert(text::fold(record.agency.as_deref().unwrap_or(dataset)));
        }
    }

    /// Whether the dataset's reports are all in this agency's queue.
    pub(crate) fn is_only(&self, agency: &str) -> bool {
        !self.0.is_empty() && self.0.iter().all(|own| text::same(own, agency))
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct ReportCounts {
    open: i64,
    /// When the oldest open report was received.
    oldest: Option<Timestamp>,
}

impl ReportCounts {
    pub(crate) fn of(agencies: &Agencies, queues: &[OpenReports]) -> Self {
        let own = queues.iter().filter(|queue| agencies.0.contains(queue.agency.as_str()));
        Self { open: own.clone().map(|queue| queue.count).sum(), oldest: own.map(|queue| queue.oldest).min() }
    }
}
