//! A stored report, and the rules for which keys may see, poll and resolve it.

use serde::{Deserialize, Serialize};

use super::ReportedPlace;
use super::incoming::ReportClaim;
use crate::address::text;
use crate::record::Timestamp;
use crate::store::{ApiKey, Scope};

/// A report as an agency's queue shows it.
#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Report {
    /// The id that this server gave it. Ids sort by the time of receipt.
    pub id: String,
    /// The name of the key that it came with. The reporting agency's name is only what the sender says.
    pub filed_by: Option<String>,
    pub received: Timestamp,
    #[serde(flatten)]
    pub claim: ReportClaim,
    #[serde(flatten)]
    pub subject: ReportedPlace,
    pub resolution: Option<ReportResolution>,
    pub callback: Option<CallbackState>,
    pub callback_attempts: i64,
}

/// The agency's answer to a report.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ReportResolution {
    pub outcome: ResolutionOutcome,
    pub comments: Option<String>,
    /// The record that settles it.
    pub nguid: Option<String>,
    /// The name of the key that resolved it.
    pub resolved_by: String,
    pub resolved: Timestamp,
}

/// What the agency did about a report, in i3's terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ResolutionOutcome {
    EntryAdded,
    DiscrepancyCorrected,
    NoDiscrepancy,
    OtherResponse,
}

/// The state of the call-back, which posts the resolution to the reporter's `resolutionUri`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum CallbackState {
    NotAsked,
    NotAllowed,
    Waiting,
    Delivered,
    Failed,
}

impl CallbackState {
    /// The state after an attempt that got this HTTP status, or no reply. A redirect counts as a failure.
    pub fn after(status: Option<u16>) -> Self {
        match status {
            Some(200..300) => Self::Delivered,
            None | Some(408 | 429 | 454 | 500..) => Self::Waiting,
            Some(_) => Self::Failed,
        }
    }
}

impl Report {
    fn is_owned_by(&self, key: &ApiKey) -> bool {
        key.agency.as_deref().is_some_and(|agency| text::same(agency, &self.subject.agency))
    }

    /// Whether the report is in this key's queue: the key may read, and is bound to the report's agency or to none.
    pub fn is_shown_to(&self, key: &ApiKey) -> bool {
        key.scope >= Scope::Read && (key.agency.is_none() || self.is_owned_by(key))
    }

    pub fn may_be_resolved_by(&self, key: &ApiKey) -> bool {
        key.scope >= Scope::Write && self.is_owned_by(key)
    }

    /// Whether the caller may ask for the report's status. Anyone who knows the id may, if it was filed with no key.
    pub fn may_be_polled_by(&self, key: Option<&ApiKey>) -> bool {
        let Some(filed_by) = &self.filed_by else { return true };
        key.is_some_and(|key| {
            let is_reporter = |agency: &str| text::same(agency, &self.claim.reporting_agency);
            key.name == *filed_by || key.agency.as_deref().is_some_and(is_reporter) || self.is_shown_to(key)
        })
    }
}
