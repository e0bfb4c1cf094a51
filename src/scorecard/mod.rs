//! The scorecard: each dataset's size, quality findings, open reports and match rate, over its recent versions.
//!
//! A check reads a whole version, which is too much for a request or for an edit. So a server checks versions in the
//! background and stores their `figures`, and `schedule` says which are due. A comparison with an MSAG or ALI
//! stores its `match_rate`. A request only puts what is stored together, as a `card` for each dataset.

mod card;
mod figures;
mod match_rate;
mod schedule;

use std::num::NonZeroU32;

use serde::Deserialize;

pub(crate) use card::{Card, cards};
pub(crate) use figures::{Agencies, Figures, FindingCounts, ReportCounts};
pub(crate) use match_rate::{only_dataset_with_addresses, record_match_rate};
pub(crate) use schedule::{DueCheck, Schedule};

use crate::index::DataVersion;
use crate::store::{Error, ScoredVersion, Store, from_json};
use match_rate::MatchRate;

/// How many versions a trend has unless more are asked for, and how far back unchecked versions are checked.
/// It is a year of monthly imports.
pub(crate) const TREND_LENGTH: u32 = 12;

/// The `[scorecard]` table of the settings.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Whether this server checks versions, or leaves that to others.
    pub(crate) checks: bool,
    pub(crate) check_seconds: NonZeroU32,
}

impl Default for Settings {
    fn default() -> Self {
        Self { checks: true, check_seconds: const { NonZeroU32::new(300).unwrap() } }
    }
}

/// A dataset that has not been removed.
pub(crate) struct Dataset {
    name: String,
    /// Newest first, and never empty.
    versions: Vec<Version>,
}

struct Version {
    stored: ScoredVersion,
    figures: Option<Figures>,
    match_rates: Vec<MatchRate>,
}

impl Version {
    fn is_edit(&self) -> bool {
        self.stored.kind == "edit"
    }
}

/// What is stored about every dataset, and when the data last changed other than by an edit.
pub(crate) struct Scores {
    datasets: Vec<Dataset>,
    last_import_revision: i64,
}

impl Scores {
    pub(crate) async fn read(store: &Store, trend_length: u32) -> Result<Self, Error> {
        let mut scores = Self { datasets: Vec::new(), last_import_revision: 0 };
        for (name, stored) in store.scored_versions(trend_length).await? {
            let versions: Vec<Version> = stored.into_iter().map(decode).collect::<Result<_, _>>()?;
            let imported = versions.iter().find(|version| !version.is_edit()).map_or(0, |it| it.stored.revision);
            scores.last_import_revision = scores.last_import_revision.max(imported);
            if versions.first().is_some_and(|latest| !latest.stored.is_removal) {
                scores.datasets.push(Dataset { name, versions });
            }
        }
        Ok(scores)
    }

    /// Whether that state of the data has every import and rollback that these figures are measured against.
    pub(crate) fn is_known_to(&self, data: &DataVersion) -> bool {
        data.revision >= self.last_import_revision
    }
}

fn decode(stored: ScoredVersion) -> Result<Version, Error> {
    Ok(Version {
        figures: stored.figures.as_deref().map(|json| from_json("a version's figures", json)).transpose()?,
        match_rates: stored.match_rates.iter().map(|json| from_json("a match rate", json)).collect::<Result<_, _>>()?,
        stored,
    })
}
