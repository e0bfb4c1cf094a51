//! Runs the quality checks on each version of a dataset in the background, and stores the figures for the scorecard.
//!
//! A server claims a version in the database before it checks it, so any number of servers can share the work.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use chrono::{SubsecRound, Utc};
use tokio::time::{sleep, timeout};

use super::app::App;
use super::problem::Problem;
use super::settings::seconds;
use crate::drafts::without_private;
use crate::index::Snapshot;
use crate::job::Job;
use crate::quality::Checker;
use crate::scorecard::{Agencies, DueCheck, Figures, FindingCounts, ReportCounts, Schedule, Scores, TREND_LENGTH};
use crate::store::{self, to_json};
use crate::territory;

/// A long backlog is listed again this often, so that a new version does not wait behind old ones.
const RELIST_AFTER: Duration = Duration::from_secs(5);

/// Why a round of checks ended early.
#[derive(Debug, thiserror::Error)]
enum RoundError {
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error("{}", .0.detail)]
    Job(Problem),
}

pub fn schedule(app: &App) -> Schedule {
    Schedule { now: Utc::now(), most_records: app.settings.limits.checked_records.get().into() }
}

pub fn start(app: &Arc<App>) {
    if !app.settings.scorecard.checks {
        return;
    }
    let (app, stopping) = (app.clone(), app.stopping.clone());
    tokio::spawn(stopping.run_until_cancelled_owned(async move {
        loop {
            timeout(seconds(app.settings.scorecard.check_seconds), app.scores_wanted.notified()).await.ok();
            match check_all_due(&app).await {
                // A read-only database leaves the work to other servers, and a busy one to the next round.
                Ok(()) | Err(RoundError::Store(store::Error::ReadOnly | store::Error::Busy)) => {}
                Err(cause) => tracing::warn!(%cause, "a version could not be checked for the scorecard"),
            }
        }
    }));
}

async fn check_all_due(app: &Arc<App>) -> Result<(), RoundError> {
    while app.data.freshness().has_database() {
        let (scores, listed) = (Scores::read(&app.store, TREND_LENGTH).await?, Instant::now());
        let (mut has_stored_any, all_due) = (false, schedule(app).due(&scores));
        if !all_due.is_empty() {
            timeout(RELIST_AFTER, app.data.catch_up()).await.ok();
        }
        for due in all_due {
            let (snapshot, began) = (app.data.snapshot(), Instant::now());
            // Findings between datasets come from the snapshot, so it must have the version and its neighbours.
            if due.is_latest && !(is_served(&snapshot, &due) && scores.is_known_to(snapshot.version())) {
                continue;
            }
            has_stored_any |= claim_and_check(app, due, snapshot).await?;
            // However long the backlog, checks take half of one core at most.
            sleep(began.elapsed()).await;
            if has_stored_any && listed.elapsed() > RELIST_AFTER {
                break;
            }
        }
        if !has_stored_any {
            break;
        }
    }
    Ok(())
}

fn is_served(snapshot: &Snapshot, due: &DueCheck) -> bool {
    let mut served = snapshot.version().datasets.iter();
    served.any(|it| it.name == due.dataset && it.version == due.version.version && it.updated == due.version.made)
}

/// Returns whether figures were stored. They are not when, for example, another server has claimed the version.
async fn claim_and_check(app: &Arc<App>, due: DueCheck, snapshot: Arc<Snapshot>) -> Result<bool, RoundError> {
    let shared = app.clone();
    let checking = app.jobs.run_for_server(move |job| {
        // Memory is reserved first, so that the claim's lease cannot run out during the wait for it.
        job.reserve_records(if due.is_too_large { 0 } else { due.records })?;
        Ok(job.wait(check_and_store(&shared, job, &due, &snapshot))?)
    });
    match checking.await.map_err(RoundError::Job)? {
        // Its lease keeps it from being tried again at once, and the other versions still get their turn.
        Err(cause @ store::Error::Damaged(_)) => {
            tracing::error!(%cause, "a version could not be checked for the scorecard");
            Ok(false)
        }
        stored => Ok(stored?),
    }
}

/// This future does long computations, so it must run on a job's own thread.
async fn check_and_store(app: &App, job: &Job, due: &DueCheck, snapshot: &Snapshot) -> Result<bool, store::Error> {
    let (store, dataset, checked) = (&app.store, due.dataset.as_str(), Utc::now().trunc_subsecs(3));
    if !store.claim_check(dataset, due.version, due.status, checked + due.lease()).await? {
        return Ok(false);
    }
    let accepted = store.accepted_findings(dataset).await?;
    let mut checker = (!due.is_too_large).then(|| Checker::new(&app.settings.validation.required));
    let mut agencies = Agencies::default();
    let reading = store.read_version(dataset, Some(due.version.version), |record| {
        agencies.note(&record, dataset);
        if let Some(checker) = &mut checker {
            checker.add(without_private(record), None);
        }
        job.check().map_or(ControlFlow::Break(()), ControlFlow::Continue)
    });
    if reading.await? != due.version || job.check().is_err() {
        return Ok(false);
    }
    let findings = checker.map(|mut checker| {
        if due.is_latest {
            checker.add_findings(territory::clashes_with_other_datasets(checker.records(), snapshot, checked));
        }
        FindingCounts::new(checker.finish(), &accepted, due.is_latest)
    });
    let reports = ReportCounts::of(&agencies, &store.open_reports(Some(due.version.made)).await?);
    let figures = Figures { checked, revision: snapshot.version().revision, agencies, findings, reports };
    store.store_figures(dataset, due.version, due.status, &to_json(&figures)).await
}
