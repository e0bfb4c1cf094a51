//! The replies of the routes for drafts and rollbacks.

use serde::Serialize;

use crate::drafts::{DraftOptions, Edit, NewVersion, Progress, Review, State, Step};
use crate::record::Timestamp;
use crate::server::problem::Problem;
use crate::store::StoredDraft;

/// A draft as a list shows it, without its file options or its review.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct DraftSummary {
    id: String,
    dataset: String,
    agency: String,
    file_name: String,
    made: Timestamp,
    expires: Timestamp,
    state: State,
    /// Counts the reviews that have been begun.
    review: i64,
    progress: ProgressReply,
    published_version: Option<i64>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ProgressReply {
    step: Step,
    percent: u8,
    waiting_for_memory: bool,
}

impl DraftSummary {
    pub fn new(draft: &StoredDraft, state: State) -> Result<Self, Problem> {
        let Progress { step, percent, is_waiting_for_memory, .. } = Progress::stored(draft)?;
        Ok(Self {
            id: draft.id.clone(),
            dataset: draft.dataset.clone(),
            agency: draft.agency.clone(),
            file_name: draft.file_name.clone(),
            made: draft.made,
            expires: draft.expires,
            state,
            review: draft.attempt,
            progress: ProgressReply { step, percent, waiting_for_memory: is_waiting_for_memory },
            published_version: draft.published,
        })
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct DraftList {
    pub drafts: Vec<DraftSummary>,
    pub can_write: bool,
}

/// One draft in full.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct DraftReply {
    #[serde(flatten)]
    pub summary: DraftSummary,
    pub can_write: bool,
    pub reading: DraftOptions,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub barred: Option<bool>,
    #[serde(flatten)]
    pub review: Option<Review>,
}

/// What publishing or rolling back did to the dataset.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct NewVersionReply {
    dataset: String,
    version: i64,
    new_version: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    restores: Option<i64>,
    added: i64,
    changed: i64,
    removed: i64,
    conflicting_edits: Vec<String>,
    edits: Vec<Edit>,
}

impl NewVersionReply {
    pub fn new(
        dataset: String,
        NewVersion { version, is_new_version, restores, difference, edits }: NewVersion,
    ) -> Self {
        Self {
            dataset,
            version,
            new_version: is_new_version,
            restores,
            added: difference.added,
            changed: difference.changed,
            removed: difference.removed.total(),
            conflicting_edits: difference.conflicting_edits,
            edits,
        }
    }
}
