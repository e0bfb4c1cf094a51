//! Collects findings, and merges those that many records share, so that the report stays short and takes little memory.

use foldhash::HashMap;

use super::text::with_commas;
use super::{Finding, Kind};

/// Up to this many records with the same cause get a finding each. More are merged into one.
const MAX_APART: u64 = 5;
/// A finding about many records names this many of them.
const MAX_NAMED: usize = 20;

/// The findings so far, grouped by their cause.
#[derive(Default)]
pub struct Causes {
    /// Whether every record gets a finding of its own, however many share its cause.
    pub keeps_each: bool,
    /// A sentence for each check that the dataset lacks the layers for.
    pub skipped: Vec<String>,
    single: Vec<Finding>,
    shared: HashMap<(Kind, String), SharedCause>,
}

/// The records that have one cause in common.
#[derive(Default)]
struct SharedCause {
    records: u64,
    /// The findings with the lowest NGUIDs, so that the order of a file's rows changes nothing.
    first: Vec<Finding>,
    /// The last record added. A road can report one cause for each side in a row, and must count once.
    last_nguid: String,
}

impl Causes {
    /// Adds a finding that is never merged with others.
    pub fn add(&mut self, finding: Finding) {
        self.single.push(finding);
    }

    pub fn extend(&mut self, findings: impl IntoIterator<Item = Finding>) {
        self.single.extend(findings);
    }

    /// Adds a finding that may be merged. `cause` is a sentence that is true of every record that shares it.
    pub fn add_shared(&mut self, cause: String, finding: Finding) {
        if self.keeps_each {
            return self.add(finding);
        }
        let shared = self.shared.entry((finding.kind, cause)).or_default();
        shared.records += u64::from(finding.nguid.is_empty() || finding.nguid != shared.last_nguid);
        shared.last_nguid.clone_from(&finding.nguid);
        shared.first.push(finding);
        if shared.first.len() == 4 * MAX_NAMED {
            shared.keep_first();
        }
    }

    /// Adds a finding that may be merged with others that have the same message.
    pub fn add_alike(&mut self, finding: Finding) {
        self.add_shared(finding.message.clone(), finding);
    }

    pub fn into_findings(self) -> impl Iterator<Item = Finding> {
        self.single.into_iter().chain(self.shared.into_iter().flat_map(|((_, cause), shared)| shared.merged(&cause)))
    }
}

impl SharedCause {
    fn keep_first(&mut self) {
        self.first.sort_by(|one, other| one.order().cmp(&other.order()));
        self.first.dedup_by(|one, other| !one.nguid.is_empty() && one.nguid == other.nguid);
        self.first.truncate(MAX_NAMED);
    }

    fn merged(mut self, cause: &str) -> Vec<Finding> {
        if self.records <= MAX_APART {
            return self.first;
        }
        self.keep_first();
        let mut merged = self.first.remove(0);
        let others = self.first.into_iter();
        let (nguids, sources): (Vec<_>, Vec<_>) = others.map(|other| (other.nguid, other.source)).unzip();
        merged.related = nguids.into_iter().filter(|nguid| !nguid.is_empty()).collect();
        merged.related_sources = sources.into_iter().flatten().collect();
        merged.message = format!("{} records: {cause}", with_commas(self.records));
        merged.records = self.records;
        vec![merged]
    }
}
