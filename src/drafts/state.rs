//! Where a draft stands.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use super::Review;
use crate::index::DataVersion;
use crate::record::Timestamp;
use crate::store::StoredDraft;

/// A review that has said nothing for this long has lost its server.
const SILENCE: TimeDelta = TimeDelta::minutes(2);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum State {
    Reviewing,
    Interrupted,
    Failed,
    Ready,
    /// The dataset has changed since the review.
    Stale,
    Published,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Progress {
    pub step: Step,
    /// Of the whole review. The steps' shares are rough.
    pub percent: u8,
    /// The version of the dataset that a finished review compared with, unless it failed.
    #[serde(default, skip_serializing_if = "Option::is_none", rename = "baseVersion")]
    pub base_version: Option<i64>,
}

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

impl Progress {
    pub(super) fn at(step: Step) -> Self {
        let percent = match step {
            Step::Reading => 0,
            Step::Comparing => 50,
            Step::Checking => 65,
            Step::Impact => 90,
            Step::Done => 100,
        };
        Self { step, percent, base_version: None }
    }

    pub(super) fn reading(done: u64, total: u64) -> Self {
        let share = done.min(total) as f64 / total.max(1) as f64;
        Self { percent: (share * f64::from(Self::at(Step::Comparing).percent)) as u8, ..Self::default() }
    }

    pub(super) fn done(review: &Review) -> Self {
        Self { base_version: review.assessment.as_ref().map(|it| it.base_version), ..Self::at(Step::Done) }
    }
}

/// A dataset's version, which is 0 before it exists.
pub(super) fn version_of(data: &DataVersion, dataset: &str) -> i64 {
    data.datasets.iter().find(|known| known.name == dataset).map_or(0, |known| known.version)
}

impl State {
    pub fn of(draft: &StoredDraft, progress: Progress, data: &DataVersion, now: Timestamp) -> Self {
        match (draft.published, &draft.review, progress.base_version) {
            (Some(_), ..) => Self::Published,
            (None, None, _) if now - draft.touched > SILENCE => Self::Interrupted,
            (None, None, _) => Self::Reviewing,
            (None, Some(_), None) => Self::Failed,
            (None, Some(_), Some(base)) if base == version_of(data, &draft.dataset) => Self::Ready,
            (None, Some(_), Some(_)) => Self::Stale,
        }
    }

    pub(super) fn why_not_publishable(self) -> &'static str {
        match self {
            Self::Reviewing | Self::Ready => "The draft is still being reviewed.",
            Self::Interrupted => "The draft's review was interrupted. Have it reviewed again.",
            Self::Failed => "The draft's review failed. Correct how it is read, or upload another file.",
            Self::Stale => "The dataset has changed since the draft was reviewed. Have it reviewed again.",
            Self::Published => "The draft has been published already.",
        }
    }
}
