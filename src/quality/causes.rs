//! Gathers findings, so that a cause which many records share is one finding and takes little memory.

use foldhash::HashMap;

use super::{Finding, Kind};

/// Up to this many records with one cause are each a finding.
const MAX_APART: u64 = 5;
/// A finding about many records names this many of them.
const MAX_NAMED: usize = 20;

#[derive(Default)]
pub struct Causes {
    /// Whether every record gets a finding of its own, however many share its cause.
    pub keeps_each: bool,
    /// A sentence for each check that the dataset lacks the layers for.
    pub skipped: Vec<String>,
    single: Vec<Finding>,
    shared: HashMap<(Kind, String), Shared>,
}

#[derive(Default)]
struct Shared {
    records: u64,
    /// Those with the lowest NGUIDs, so that the order of a file's rows changes nothing.
    first: Vec<Finding>,
    /// A road has a cause on both its sides, one after the other, and counts once.
    last_nguid: String,
}

impl Causes {
    /// A finding whose cause is the record's own.
    pub fn add(&mut self, finding: Finding) {
        self.single.push(finding);
    }

    pub fn extend(&mut self, findings: impl IntoIterator<Item = Finding>) {
        self.single.extend(findings);
    }

    /// `cause` is a sentence that is true of every record that shares it.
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

    /// A finding whose message is its cause.
    pub fn add_alike(&mut self, finding: Finding) {
        self.add_shared(finding.message.clone(), finding);
    }

    pub fn into_findings(self) -> impl Iterator<Item = Finding> {
        self.single.into_iter().chain(self.shared.into_iter().flat_map(|((_, cause), shared)| shared.merged(&cause)))
    }
}

impl Shared {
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
        merged.message = format!("{} records: {cause}", indicatif::HumanCount(self.records));
        merged.records = self.records;
        vec![merged]
    }
}
