//! Decides which versions are due for a check, and in what order. Pure.

use chrono::TimeDelta;

use super::{Dataset, Scores, Version};
use crate::record::Timestamp;
use crate::store::{CheckStatus, Checkpoint};

/// A neighbour's edits and the passing of dates can change a dataset's findings, but seldom do. Checking every dataset
/// after each edit would keep a state's servers busy all day, so a current version is rechecked once a day.
const RECHECK_AFTER: TimeDelta = TimeDelta::days(1);

#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub now: Timestamp,
    /// The most records that this server checks.
    pub most_records: i64,
}

/// A version to check.
#[derive(Debug, Clone)]
pub(crate) struct DueCheck {
    pub dataset: String,
    pub version: Checkpoint,
    pub status: CheckStatus,
    pub records: i64,
    pub is_latest: bool,
    /// Whether the version is too large to check. It is then read only to learn its agencies.
    pub is_too_large: bool,
}

impl DueCheck {
    /// How long the server that starts this check keeps others from starting it. That is many times what a check takes,
    /// and a crash delays the check by no more.
    pub(crate) fn lease(&self) -> TimeDelta {
        TimeDelta::seconds(60 + self.records / 1_000)
    }
}

impl Schedule {
    /// The latest version of every dataset comes first, and then the earlier ones, newest first.
    pub(crate) fn due(self, scores: &Scores) -> Vec<DueCheck> {
        let mut due = Vec::new();
        for dataset in &scores.datasets {
            for (place, version) in dataset.versions.iter().enumerate() {
                let stored = &version.stored;
                let is_claimed = stored.check.claimed_until.is_some_and(|until| until > self.now);
                if !is_claimed && self.needs_check(scores, dataset, place) {
                    let check = DueCheck {
                        dataset: dataset.name.clone(),
                        version: stored.checkpoint,
                        status: stored.check,
                        records: stored.counts.total(),
                        is_latest: place == 0,
                        is_too_large: self.is_too_large(version),
                    };
                    due.push((place, check));
                }
            }
        }
        due.sort_by_key(|(place, _)| *place);
        due.into_iter().map(|(_, check)| check).collect()
    }

    pub(super) fn is_too_large(self, version: &Version) -> bool {
        version.stored.counts.total() > self.most_records
    }

    /// Whether the version at this index needs a check. The latest version is at index 0.
    pub(super) fn needs_check(self, scores: &Scores, dataset: &Dataset, place: usize) -> bool {
        let version = &dataset.versions[place];
        if self.is_too_large(version) {
            let last_import = dataset.versions.iter().position(|it| !it.is_edit());
            return last_import == Some(place) && version.figures.is_none();
        }
        let Some(figures) = version.figures.as_ref().filter(|it| it.findings.is_some()) else { return true };
        let check = version.stored.check;
        // An earlier version keeps the figures that it last had.
        place == 0
            && (check.is_outdated
                || check.claimed_until.is_some()
                || figures.revision < scores.last_import_revision
                || self.now - figures.checked > RECHECK_AFTER)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::index::Counts;
    use crate::store::ScoredVersion;

    const START: Timestamp = Timestamp::UNIX_EPOCH;

    fn version(number: i64, kind: &str, is_checked: bool) -> Version {
        let findings = json!({"critical": 0, "warnings": 0, "accepted": 0, "betweenDatasets": true});
        let figures =
            json!({"checked": START, "revision": 5, "agencies": [], "findings": findings, "reports": {"open": 0}});
        let stored = ScoredVersion {
            checkpoint: Checkpoint { version: number, made: START },
            revision: number,
            kind: kind.into(),
            is_removal: false,
            counts: Counts { address_points: 10, ..Counts::default() },
            check: CheckStatus::default(),
            figures: None,
            match_rates: Vec::new(),
        };
        Version {
            stored,
            figures: is_checked.then(|| serde_json::from_value(figures).unwrap()),
            match_rates: Vec::new(),
        }
    }

    fn scores(datasets: Vec<(&str, Vec<Version>)>) -> Scores {
        let datasets = datasets.into_iter().map(|(name, versions)| Dataset { name: name.into(), versions }).collect();
        Scores { datasets, last_import_revision: 5 }
    }

    fn due(scores: &Scores, hours: i64, most_records: i64) -> Vec<String> {
        let schedule = Schedule { now: START + TimeDelta::hours(hours), most_records };
        schedule.due(scores).iter().map(|due| format!("{} {}", due.dataset, due.version.version)).collect()
    }

    #[test]
    fn every_latest_version_comes_before_any_earlier_one() {
        let alder = vec![version(3, "edit", false), version(2, "edit", true), version(1, "import", false)];
        let scores = scores(vec![("alder", alder), ("ashby", vec![version(1, "import", false)])]);
        assert_eq!(due(&scores, 0, 10), ["alder 3", "ashby 1", "alder 1"]);
        assert_eq!(due(&scores, 0, 9), ["ashby 1", "alder 1"], "a large dataset is not read again for an edit");
    }

    #[test]
    fn only_the_latest_version_is_checked_again_after_a_day_or_any_import() {
        let mut scores = scores(vec![("alder", vec![version(2, "edit", true), version(1, "import", true)])]);
        assert!(due(&scores, 23, 10).is_empty());
        assert_eq!(due(&scores, 25, 10), ["alder 2"]);
        scores.last_import_revision = 6;
        assert_eq!(due(&scores, 0, 10), ["alder 2"]);
    }

    #[test]
    fn a_check_that_a_server_left_unfinished_is_taken_over_once_its_lease_ends() {
        let mut claimed = version(1, "import", true);
        claimed.stored.check.claimed_until = Some(START + TimeDelta::hours(1));
        let scores = scores(vec![("alder", vec![claimed])]);
        assert!(due(&scores, 0, 10).is_empty());
        assert_eq!(due(&scores, 2, 10), ["alder 1"]);
    }
}
