//! Builds each dataset's part of the scorecard from the stored figures. Pure.

use serde::Serialize;

use super::match_rate::MatchRate;
use super::{Agencies, Dataset, FindingCounts, ReportCounts, Schedule, Scores, Version};
use crate::index::Counts;
use crate::record::Timestamp;
use crate::store::{ApiKey, OpenReports, Scope};

/// One dataset's entry in the scorecard.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Card<'a> {
    name: &'a str,
    version: i64,
    updated: Timestamp,
    age_days: i64,
    last_import: Option<Timestamp>,
    #[serde(flatten)]
    counts: Counts,
    agencies: Option<&'a Agencies>,
    check: CheckState,
    /// Of the newest version that has been checked.
    findings: Option<CheckedFindings>,
    reports: Option<ReportCounts>,
    match_rate: Option<&'a MatchRate>,
    trend: Vec<TrendEntry<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
enum CheckState {
    Current,
    Waiting,
    TooLarge,
}

#[derive(Serialize)]
struct CheckedFindings {
    version: i64,
    checked: Timestamp,
    #[serde(flatten)]
    counts: FindingCounts,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct TrendEntry<'a> {
    version: i64,
    kind: &'a str,
    made: Timestamp,
    #[serde(flatten)]
    counts: Counts,
    findings: Option<CheckedFindings>,
    reports: Option<ReportCounts>,
    match_rates: &'a [MatchRate],
}

/// Builds a card for each dataset. `queues` are the reports that are open at present, and `key` is the caller's.
pub(crate) fn cards<'a>(
    scores: &'a Scores,
    queues: &[OpenReports],
    schedule: Schedule,
    key: Option<&ApiKey>,
) -> Vec<Card<'a>> {
    let card = |dataset: &'a Dataset| {
        let (versions, latest) = (&dataset.versions, &dataset.versions[0]);
        let agencies = versions.iter().find_map(|version| Some(&version.figures.as_ref()?.agencies));
        let check = match findings(latest) {
            // Another server may have a higher limit.
            None if schedule.is_too_large(latest) => CheckState::TooLarge,
            _ if schedule.needs_check(scores, dataset, 0) => CheckState::Waiting,
            _ => CheckState::Current,
        };
        Card {
            name: &dataset.name,
            version: latest.stored.checkpoint.version,
            updated: latest.stored.checkpoint.made,
            age_days: (schedule.now - latest.stored.checkpoint.made).num_days().max(0),
            last_import: versions.iter().find(|it| it.stored.kind == "import").map(|it| it.stored.checkpoint.made),
            counts: latest.stored.counts,
            agencies,
            check,
            findings: versions.iter().find_map(findings),
            reports: agencies.filter(|it| may_see_reports(key, it)).map(|it| ReportCounts::of(it, queues)),
            match_rate: versions.iter().flat_map(|version| &version.match_rates).max_by_key(|rate| rate.compared),
            trend: versions.iter().map(|version| trend_entry(version, key)).collect(),
        }
    };
    scores.datasets.iter().map(card).collect()
}

fn trend_entry<'a>(version: &'a Version, key: Option<&ApiKey>) -> TrendEntry<'a> {
    TrendEntry {
        version: version.stored.checkpoint.version,
        kind: &version.stored.kind,
        made: version.stored.checkpoint.made,
        counts: version.stored.counts,
        findings: findings(version),
        reports: version.figures.as_ref().filter(|it| may_see_reports(key, &it.agencies)).map(|it| it.reports),
        match_rates: &version.match_rates,
    }
}

fn findings(version: &Version) -> Option<CheckedFindings> {
    let figures = version.figures.as_ref()?;
    Some(CheckedFindings {
        version: version.stored.checkpoint.version,
        checked: figures.checked,
        counts: figures.findings?,
    })
}

/// The counts of reports are shown only to a key that could list those reports.
fn may_see_reports(key: Option<&ApiKey>, agencies: &Agencies) -> bool {
    key.is_some_and(|key| key.scope >= Scope::Read && key.agency.as_deref().is_none_or(|own| agencies.is_only(own)))
}
