//! What an audit entry says, and the list of audited actions.

use std::str::FromStr;

use chrono::{SubsecRound, Utc};
use serde::{Serialize, Serializer};

use super::RequestContext;
use crate::address::text;
use crate::record::Timestamp;
use crate::store::this_account;

macro_rules! audit_actions {
    ($($variant:ident = $name:literal,)*) => {
        /// What was done. `docs/reference/audit.md` says when each is recorded.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum AuditAction {
            $($variant,)*
        }

        impl AuditAction {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name used in JSON and in the database.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

audit_actions! {
    DatasetImported = "datasetImported",
    DatasetRolledBack = "datasetRolledBack",
    DatasetRemoved = "datasetRemoved",
    RecordCreated = "recordCreated",
    RecordChanged = "recordChanged",
    RecordRetired = "recordRetired",
    DraftCreated = "draftCreated",
    DraftReviewRequested = "draftReviewRequested",
    DraftPublished = "draftPublished",
    DraftDeleted = "draftDeleted",
    FindingAccepted = "findingAccepted",
    FindingReopened = "findingReopened",
    MatchRateStored = "matchRateStored",
    ReportFiled = "reportFiled",
    ReportResolved = "reportResolved",
    WatchlistStored = "watchlistStored",
    WatchlistMoved = "watchlistMoved",
    WatchlistDeleted = "watchlistDeleted",
    WatchedRowStored = "watchedRowStored",
    WatchedRowDeleted = "watchedRowDeleted",
    WebhookSet = "webhookSet",
    WebhookDeleted = "webhookDeleted",
    KeyCreated = "keyCreated",
    KeyRevoked = "keyRevoked",
    PrivateFieldsRead = "privateFieldsRead",
    EntriesLost = "entriesLost",
    EntriesPruned = "entriesPruned",
}

#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not an action; choose from {known}", known = action_names())]
pub(crate) struct UnknownAuditAction(String);

fn action_names() -> String {
    AuditAction::ALL.iter().map(|action| action.name()).collect::<Vec<_>>().join(", ")
}

impl FromStr for AuditAction {
    type Err = UnknownAuditAction;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.iter().find(|action| action.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| UnknownAuditAction(name.to_owned()))
    }
}

impl Serialize for AuditAction {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// One action, with who did it and when. Put only names, ids and counts in it: never a secret, a private field's
/// value, a customer's address or a webhook's URL.
#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct AuditEntry {
    pub time: Timestamp,
    pub action: AuditAction,
    /// `key`, `account`, `anonymous` or `server`.
    pub actor_kind: String,
    /// The name of the key or the account.
    pub actor: Option<String>,
    /// The agency whose audit keys see this entry, in lower case. By default it is the acting key's.
    pub agency: Option<String>,
    pub dataset: Option<String>,
    /// An NGUID, the name of a key or a watch list, or the id of a draft, finding or report.
    pub subject: Option<String>,
    /// The dataset's version that the action made, or that it is about.
    pub version: Option<i64>,
    /// How many records, rows, lists or entries the action concerns.
    pub count: Option<i64>,
    pub detail: Option<String>,
    pub request_id: Option<String>,
    /// The request's method and route pattern, such as `GET /v1/records/{nguid}`.
    pub route: Option<String>,
    /// The client's IP address.
    pub address: Option<String>,
}

impl AuditEntry {
    /// An action by the caller of the current request or, outside any request, by this process's account.
    pub fn new(action: AuditAction) -> Self {
        match RequestContext::current() {
            Some(request) => Self::in_request(action, &request),
            None => Self { actor: Some(this_account()), ..Self::by("account", action) },
        }
    }

    pub(super) fn in_request(action: AuditAction, request: &RequestContext) -> Self {
        let key = request.key.get();
        let entry = Self {
            actor: key.map(|key| key.name.clone()),
            request_id: Some(request.id.to_string()),
            route: Some(format!("{} {}", request.method, request.route)),
            address: Some(request.address.to_string()),
            ..Self::by(if key.is_some() { "key" } else { "anonymous" }, action)
        };
        entry.agency(key.and_then(|key| key.agency.as_deref()))
    }

    /// A server's report that it could not store this many entries.
    pub fn lost(count: i64) -> Self {
        Self::by("server", AuditAction::EntriesLost).count(count)
    }

    fn by(actor_kind: &str, action: AuditAction) -> Self {
        Self {
            time: Utc::now().trunc_subsecs(6),
            action,
            actor_kind: actor_kind.to_owned(),
            actor: None,
            agency: None,
            dataset: None,
            subject: None,
            version: None,
            count: None,
            detail: None,
            request_id: None,
            route: None,
            address: None,
        }
    }

    pub fn agency(self, agency: Option<&str>) -> Self {
        Self { agency: agency.map(|agency| text::fold(agency).into_string()), ..self }
    }

    pub fn dataset(self, dataset: &str) -> Self {
        Self { dataset: Some(dataset.to_owned()), ..self }
    }

    pub fn subject(self, subject: &str) -> Self {
        Self { subject: Some(subject.to_owned()), ..self }
    }

    pub fn version(self, version: i64) -> Self {
        Self { version: Some(version), ..self }
    }

    pub fn count(self, count: i64) -> Self {
        Self { count: Some(count), ..self }
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: Some(detail.into()), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_api_and_the_manual_list_every_action() {
        let api: serde_json::Value = serde_yaml_ng::from_str(include_str!("../../../openapi.yaml")).unwrap();
        assert_eq!(api["components"]["schemas"]["AuditAction"]["enum"], serde_json::json!(AuditAction::ALL));
        let manual = include_str!("../../../docs/reference/audit.md");
        for action in AuditAction::ALL {
            assert!(manual.contains(&format!("`{}`", action.name())), "{action:?}");
        }
    }
}
