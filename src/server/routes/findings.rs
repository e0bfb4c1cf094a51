//! The route that runs the quality checks on a dataset and returns their findings.
//!
//! A check holds its whole dataset in memory. So one runs at a time, and all who ask about the same
//! data share its result.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use chrono::Utc;

use crate::drafts::without_private;
use crate::index::DataVersion;
use crate::job::Job;
use crate::quality::Checker;
use crate::server::app::App;
use crate::server::fair::Client;
use crate::server::findings_cache::{CachedFindings, MAX_FINDINGS};
use crate::server::jobs::LongJob;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::{PathParam, Query};
use crate::{store, territory};

pub async fn findings(
    State(app): State<Arc<App>>,
    (client, long_job): (Client, LongJob),
    PathParam(dataset): PathParam,
    query: Query,
) -> Result<Response, Problem> {
    let limit = query.number(&["limit"], 1..=MAX_FINDINGS)?.unwrap_or(1_000);
    // Each client queues once, so that nobody waits behind another's hundred requests.
    let _turn = app.waiting_for_check.wait(client.clone()).await;
    let mut latest = app.latest_check.clone().lock_owned().await;
    let asking = async { Ok((app.snapshot_as_stored().await?, app.store()?.accepted_findings(&dataset).await?)) };
    let ((snapshot, stored), accepted) = app.in_time(asking).await?;
    let versions = [stored, snapshot.version().clone()];
    if let Some(checked) = latest.as_ref().filter(|cached| cached.is_for(&dataset, &versions, &accepted)) {
        return Ok(checked.reply(limit));
    }
    let records = check_size(&app, &versions[0], &dataset)?;
    let check = move |job: &Job| {
        *latest = None;
        job.reserve_records(records)?;
        let mut checker = Checker::new(&app.settings.validation.required);
        job.wait(app.store.for_each_record(&dataset, |record| checker.add(without_private(record), None)))??;
        // In an older snapshot, the dataset's own former records would look like another's.
        let [stored, served] = versions.each_ref().map(|version| version.datasets.iter().find(|it| it.name == dataset));
        let is_served = stored == served;
        if is_served {
            checker.add_findings(territory::clashes_with_other_datasets(checker.records(), &snapshot, Utc::now()));
        }
        let mut report = checker.finish();
        if !is_served {
            report.skipped.push("Other datasets were not compared, since this one is still being loaded.".into());
        }
        let cached = CachedFindings::new(dataset, versions, accepted, report)
            .map_err(|cause| Problem::internal(format!("The reply could not be written: {cause}.")))?;
        Ok(latest.insert(cached).reply(limit))
    };
    // Others may be waiting for the same result.
    long_job.run_to_end(check).await
}

/// Refuses a dataset that is too large to check here. Returns its number of records.
fn check_size(app: &App, version: &DataVersion, name: &str) -> Result<i64, Problem> {
    let dataset = version.datasets.iter().find(|dataset| dataset.name == name);
    let count = dataset.ok_or_else(|| store::Error::NoDataset(name.to_owned()))?.counts.total();
    let limit = app.settings.limits.checked_records;
    if count > limit.get().into() {
        let detail = format!(
            "The dataset has {count} records, and this server checks up to {limit} (limits.checked_records). Run `lvf check`."
        );
        return Err(Problem::new(ProblemCode::TooManyRecords, detail));
    }
    Ok(count)
}
