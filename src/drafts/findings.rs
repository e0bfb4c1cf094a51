//! Selects the quality findings that a review shows: those that the draft introduces, and all that are critical.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::address::ElementSet;
use crate::gis::is_public_attribute;
use crate::quality::{Accepted, CHECKED_ATTRIBUTES, Report, Severity};
use crate::record::{Feature, Record};

const MAX_LISTED: usize = 2_000;

/// The findings of a review. The counts exclude accepted findings, and include those beyond the end of the list.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Findings {
    pub critical: u64,
    new_critical: u64,
    new_warnings: u64,
    listed: Vec<ListedFinding>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ListedFinding {
    is_new: bool,
    /// The reason that was given for accepting the finding, if it is accepted.
    accepted: Option<String>,
    id: String,
    records: u64,
    severity: String,
    #[serde(flatten)]
    rest: Map<String, Value>,
}

/// Removes a record's private values before it is checked, because a finding may quote the value that it is about.
pub(crate) fn without_private(mut record: Record) -> Record {
    record.attributes.retain(|name, _| is_public_attribute(name) || CHECKED_ATTRIBUTES.contains(&name.as_str()));
    if let Feature::Point(point) = &mut record.feature {
        // Some rules ask only whether there is a value.
        for element in (point.address.filled() & ElementSet::PRIVATE).iter() {
            point.address.set(element, "private");
        }
    }
    record
}

impl Findings {
    pub(super) fn new(before: &Report, after: &Report, accepted: &Accepted) -> Self {
        let known: HashMap<String, u64> = before.findings.iter().map(|it| (it.id(), it.records)).collect();
        let mut findings = Self { critical: 0, new_critical: 0, new_warnings: 0, listed: Vec::new() };
        let mut wanted = Vec::new();
        for finding in &after.findings {
            let (id, is_critical) = (finding.id(), finding.severity == Severity::Critical);
            let is_new = known.get(&id).is_none_or(|&records| finding.records > records);
            if is_new || is_critical {
                let reason = accepted.reason(&id, finding.records);
                findings.count(is_new, is_critical, i64::from(reason.is_none()));
                wanted.push((finding, id, is_new, reason));
            }
        }
        wanted.sort_by_key(|&(_, _, is_new, reason)| (reason.is_some(), !is_new));
        for (finding, id, is_new, reason) in wanted.into_iter().take(MAX_LISTED) {
            let Value::Object(mut rest) = json!(finding.identified()) else { continue };
            rest.retain(|name, _| !["id", "records", "severity"].contains(&name.as_str()));
            let (accepted, severity) = (reason.map(str::to_owned), finding.severity.name().to_owned());
            findings.listed.push(ListedFinding { is_new, accepted, id, records: finding.records, severity, rest });
        }
        findings
    }

    /// Updates the findings and counts for what has been accepted or reopened since the review.
    pub(crate) fn apply_acceptances(&mut self, accepted: &Accepted) {
        let mut listed = std::mem::take(&mut self.listed);
        for finding in &mut listed {
            let reason = accepted.reason(&finding.id, finding.records).map(str::to_owned);
            let step = i64::from(reason.is_none()) - i64::from(finding.accepted.is_none());
            self.count(finding.is_new, finding.severity == Severity::Critical.name(), step);
            finding.accepted = reason;
        }
        self.listed = listed;
    }

    fn count(&mut self, is_new: bool, is_critical: bool, step: i64) {
        let totals = [
            (&mut self.critical, is_critical),
            (&mut self.new_critical, is_new && is_critical),
            (&mut self.new_warnings, is_new && !is_critical),
        ];
        for (total, applies) in totals {
            if applies {
                *total = total.saturating_add_signed(step);
            }
        }
    }
}
