//! Stable ids for findings, and the findings that an agency has accepted as known exceptions.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::subkind::Subkind;
use super::{Finding, Kind};
use crate::address::text;
use crate::record::Timestamp;

/// An agency's acceptance of one finding. It is stored as JSON, so a field may be added, with a default, but never
/// renamed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Acceptance {
    pub id: String,
    /// How many records shared the cause when it was accepted. If that number grows, the finding is open again.
    pub records: u64,
    pub message: String,
    pub reason: String,
    pub made: Timestamp,
    /// The name of the key that accepted it, and that key's agency. Acceptances stored by earlier releases have
    /// neither.
    #[serde(default)]
    pub author: Option<String>,
    #[serde(default)]
    pub agency: Option<String>,
}

/// A dataset's acceptances, by finding id.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Accepted(BTreeMap<String, Acceptance>);

/// A finding with its id, as replies give it.
#[derive(Serialize)]
pub(crate) struct Identified<'a> {
    pub id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subkind: Option<&'static str>,
    #[serde(flatten)]
    pub finding: &'a Finding,
}

impl Acceptance {
    pub fn is_by(&self, agency: &str) -> bool {
        self.agency.as_deref().is_some_and(|own| text::same(own, agency))
    }
}

impl FromIterator<Acceptance> for Accepted {
    fn from_iter<I: IntoIterator<Item = Acceptance>>(all: I) -> Self {
        Self(all.into_iter().map(|acceptance| (acceptance.id.clone(), acceptance)).collect())
    }
}

impl Accepted {
    pub fn all(&self) -> impl ExactSizeIterator<Item = &Acceptance> {
        self.0.values()
    }

    pub fn get(&self, id: &str) -> Option<&Acceptance> {
        self.0.get(id)
    }

    /// The reason for accepting the finding with this id, unless it is not accepted or now covers more records.
    pub fn reason(&self, id: &str, records: u64) -> Option<&str> {
        self.0.get(id).filter(|acceptance| records <= acceptance.records).map(|acceptance| acceptance.reason.as_str())
    }

    /// Removes the accepted findings, and returns how many there were.
    pub fn sift(&self, findings: &mut Vec<Finding>) -> usize {
        let before = findings.len();
        findings.retain(|finding| self.0.is_empty() || self.reason(&finding.id(), finding.records).is_none());
        before - findings.len()
    }
}

impl Finding {
    pub(crate) const ID_LENGTH: usize = 16;

    /// An id that stays the same in every check while the fault does. A change to this function, or to a finding's
    /// message, reopens accepted findings.
    pub(crate) fn id(&self) -> String {
        let about = if self.records > 1 {
            // Which record comes first, and how many there are, may vary while the cause stays.
            self.message.split_once(": ").map_or(&*self.message, |(_, cause)| cause).to_owned()
        } else {
            // A distance or an area shifts a little with every survey.
            let words: String = self.message.chars().filter(|c| c.is_alphabetic()).collect();
            // Two boundaries can meet badly in several places.
            let spot = if matches!(self.kind, Kind::PsapGap | Kind::PsapOverlap) { self.location } else { None };
            let spot = spot.map(|at| format!("{:.3} {:.3}", at.latitude, at.longitude)).unwrap_or_default();
            format!("{}|{}|{words}|{spot}", self.nguid, self.related.join(" "))
        };
        let mut id = hex::encode(Sha256::digest(format!("{}|{about}", self.kind.name())));
        id.truncate(Self::ID_LENGTH);
        id
    }

    pub(crate) fn identified(&self) -> Identified<'_> {
        Identified { id: self.id(), subkind: self.subkind().map(Subkind::name), finding: self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finding(nguid: &str, message: &str, records: u64) -> Finding {
        Finding { records, ..Finding::unplaced(Kind::FarFromRoad, nguid.into(), message.into()) }
    }

    #[test]
    fn an_acceptance_outlives_a_new_measurement_and_not_a_new_or_wider_fault() {
        let accepted: Accepted = [finding("a", "It is 310 m away.", 1), finding("b", "9 records: No ESN.", 9)]
            .into_iter()
            .map(|it| Acceptance {
                id: it.id(),
                records: it.records,
                message: it.message,
                reason: "Known".into(),
                made: Timestamp::UNIX_EPOCH,
                author: None,
                agency: None,
            })
            .collect();
        let open = [
            finding("c", "It is 310 m away.", 1),
            Finding { related: vec!["d".into()], ..finding("a", "It is 310 m away.", 1) },
            finding("b", "10 records: No ESN.", 10),
        ];
        let mut findings = vec![finding("a", "It is 1,312 m away.", 1), finding("c", "8 records: No ESN.", 8)];
        findings.extend(open.clone());
        assert_eq!((accepted.sift(&mut findings), findings), (2, open.to_vec()));
    }
}
