//! A report that has been received, and who may do what with it.

use serde::{Deserialize, Serialize};

use super::ReportedPlace;
use super::incoming::ReportClaim;
use crate::address::text;
use crate::record::Timestamp;
use crate::store::{ApiKey, Scope};

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Report {
    /// This service's own. Ids sort by the time of receipt.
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

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ReportResolution {
    pub outcome: ResolutionOutcome,
    pub comments: Option<String>,
    /// The record that settles it.
    pub nguid: Option<String>,
    /// The name of a key.
    pub resolved_by: String,
    pub resolved: Timestamp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ResolutionOutcome {
    EntryAdded,
    DiscrepancyCorrected,
    NoDiscrepancy,
    OtherResponse,
}

/// How posting the resolution to the reporter stands.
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
    /// From the reporter's HTTP status, or `None` if there was no reply. A redirect is a refusal.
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

    /// Whether the key has it in its queue: it reads for the owning agency, or for none in particular.
    pub fn is_shown_to(&self, key: &ApiKey) -> bool {
        key.scope >= Scope::Read && (key.agency.is_none() || self.is_owned_by(key))
    }

    pub fn may_be_resolved_by(&self, key: &ApiKey) -> bool {
        key.scope >= Scope::Write && self.is_owned_by(key)
    }

    /// A report that came with no key is guarded by its id alone.
    pub fn may_be_polled_by(&self, key: Option<&ApiKey>) -> bool {
        let Some(filed_by) = &self.filed_by else { return true };
        key.is_some_and(|key| {
            let is_reporter = |agency: &str| text::same(agency, &self.claim.reporting_agency);
            key.name == *filed_by || key.agency.as_deref().is_some_and(is_reporter) || self.is_shown_to(key)
        })
    }
}
