//! A draft's state, and the progress of its review.

use chrono::{TimeDelta, Utc};
use serde::{Deserialize, Serialize};

use super::footprint::Footprint;
use crate::index::DataVersion;
use crate::job::Job;
use crate::store::{self, Store, StoredDraft, from_json};

/// A review with no heartbeat for this long is treated as interrupted.
const SILENCE: TimeDelta = TimeDelta::seconds(30);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum State {
    Reviewing,
    Interrupted,
    Failed,
    Ready,
    /// Data that the review rests on has changed since.
    Stale,
    Published,
}

/// A review's progress. It is stored as JSON apart from the review, so that listing drafts reads little.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Progress {
    pub step: Step,
    /// The percentage of the whole review that is done. It is a rough estimate.
    pub percent: u8,
    pub is_waiting_for_memory: bool,
    /// Set by a server that shuts down during the review.
    pub(super) is_interrupted: bool,
    /// The version of the dataset that a finished review compared with, unless it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) base_version: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) footprint: Option<Footprint>,
}

/// The steps of a review, in order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Step {
    #[default]
    Reading,
    Comparing,
    Checking,
    Impact,
    Done,
}

impl Step {
    /// How much of a review is done when this step begins.
    pub(super) fn percent(self) -> u8 {
        match self {
            Self::Reading => 0,
            Self::Comparing => 50,
            Self::Checking => 65,
            Self::Impact => 90,
            Self::Done => 100,
        }
    }
}

impl Progress {
    pub fn stored(draft: &StoredDraft) -> Result<Self, store::Error> {
        from_json("a draft's progress", &draft.progress)
    }

    pub(super) fn of(job: &Job) -> Self {
        let percent = job.percent();
        let later_steps = [Step::Done, Step::Impact, Step::Checking, Step::Comparing];
        let step = later_steps.into_iter().find(|step| step.percent() <= percent).unwrap_or_default();
        Self { step, percent, is_waiting_for_memory: job.is_waiting_for_memory(), ..Self::default() }
    }
}

/// A dataset's version, which is 0 before it exists.
pub(super) fn version_of(data: &DataVersion, dataset: &str) -> i64 {
    data.datasets.iter().find(|known| known.name == dataset).map_or(0, |known| known.version)
}

/// The number of records in a dataset, which is 0 before it exists.
pub(super) fn size_of(data: &DataVersion, dataset: &str) -> i64 {
    data.datasets.iter().find(|known| known.name == dataset).map_or(0, |known| known.counts.total())
}

impl State {
    /// `data` is the database's current version.
    pub async fn of(store: &Store, draft: &StoredDraft, data: &DataVersion) -> Result<Self, store::Error> {
        let progress = Progress::stored(draft)?;
        Ok(match (draft.published, &draft.review, progress.base_version) {
            (Some(_), ..) => Self::Published,
            (None, None, _) if progress.is_interrupted || Utc::now() - draft.touched > SILENCE => Self::Interrupted,
            (None, None, _) => Self::Reviewing,
            (None, Some(_), None) => Self::Failed,
            (None, Some(_), Some(base)) if base != version_of(data, &draft.dataset) => Self::Stale,
            (None, Some(_), Some(_)) => match progress.footprint {
                Some(it) if it.revision != data.revision && it.is_outdated(store).await? => Self::Stale,
                _ => Self::Ready,
            },
        })
    }

    pub(super) fn why_not_publishable(self) -> &'static str {
        match self {
            Self::Reviewing => "The draft is still being reviewed.",
            Self::Ready => "The draft has been reviewed again since that review. Look at the new one first.",
            Self::Interrupted => "The draft's review was interrupted. Have it reviewed again.",
            Self::Failed => "The draft's review failed. Correct how it is read, or upload another file.",
            Self::Stale => {
                "The dataset, or another in the same place, has changed since the review. Have the draft reviewed again."
            }
            Self::Published => "The draft has been published already.",
        }
    }
}
