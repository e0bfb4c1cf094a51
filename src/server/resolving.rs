//! Resolves a discrepancy report, perhaps by adding an address point. The queue's route and i3's both use this.

use std::sync::Arc;

use super::app::App;
use super::fair::Client;
use super::layers::Caller;
use super::problem::{Problem, ProblemCode};
use super::saving::{self, Confirmations, RecordSaver};
use crate::discrepancy::service::ReportService;
use crate::discrepancy::{Report, ResolutionCheck, ResolutionRequest};
use crate::index::{Snapshot, SnapshotBuilder};
use crate::record::Record;

pub fn report_service(app: &App) -> Result<ReportService<'_>, Problem> {
    Ok(ReportService { store: app.store()?, settings: &app.settings.reports })
}

/// The dataset that a report's new point belongs in: that of the record by which its agency was chosen.
pub async fn dataset_for(app: &App, report: &Report) -> Result<Option<String>, Problem> {
    let near = app.store()?.record(report.subject.near.as_deref().unwrap_or_default()).await?;
    Ok(near.map(|near| near.dataset))
}

/// Returns the resolved report, or `None` if it was resolved already. The route must have checked that the caller may
/// resolve it.
pub async fn resolve(
    app: &Arc<App>,
    client: &Client,
    caller: &Caller,
    report: Report,
    answer: ResolutionRequest,
    confirmations: &Confirmations,
) -> Result<Option<Report>, Problem> {
    if report.resolution.is_some() {
        return Ok(None);
    }
    let ResolutionRequest { outcome, comments, nguid, point, mut dataset } = answer;
    if point.is_some() && dataset.is_none() {
        dataset = dataset_for(app, &report).await?;
    }
    let mut addition = None;
    if let Some(point) = point {
        let dataset = dataset.as_deref().ok_or_else(|| unprocessable("Name the dataset that the point belongs in."))?;
        let saving = RecordSaver { app, caller, dataset, confirmations };
        let record = saving.new_record(point, &saving::random_local_id()?).await?;
        addition = Some(saving.check(record, None).await?);
    }
    let (snapshot, record) = match &addition {
        Some(addition) => (addition.snapshot.clone(), Some(addition.record.clone())),
        // The point may have been added a moment ago, through another server.
        None => (app.snapshot_as_stored().await?.0, existing_record(app, nguid.as_deref()).await?),
    };

    let nguid = record.as_ref().map(|record| record.nguid.clone());
    let (shared, subject, is_new) = (app.clone(), report.subject.clone(), addition.is_some());
    let run_check = move || {
        let snapshot = match &record {
            Some(record) if is_new => Arc::new(with_record(snapshot, record)),
            _ => snapshot,
        };
        ResolutionCheck::of(&subject, outcome, record.as_ref(), &shared.validator(&snapshot, None))
    };
    let check = app.searches.run(client, run_check).await?;
    confirmations.require(check.concerns())?;

    let (service, key) = (report_service(app)?, caller.name().unwrap_or_default());
    let (report, row) = service.resolution(report, outcome, check.comments(comments), nguid, key);
    if let Some(addition) = addition {
        addition.save(Some(&row)).await?;
    } else if !service.store.resolve_report(&row).await? {
        return Ok(None);
    }
    tracing::info!(report = report.id, key, "report resolved");
    Ok(Some(report))
}

async fn existing_record(app: &App, nguid: Option<&str>) -> Result<Option<Record>, Problem> {
    let Some(nguid) = nguid else { return Ok(None) };
    let stored = app.store()?.record(nguid).await?;
    Ok(Some(stored.ok_or_else(|| unprocessable("There is no record with this NGUID."))?.record))
}

fn with_record(snapshot: Arc<Snapshot>, record: &Record) -> Snapshot {
    let version = snapshot.version().clone();
    let mut builder = SnapshotBuilder::revising(snapshot);
    builder.add(record.clone());
    builder.finish(version)
}

fn unprocessable(detail: &str) -> Problem {
    Problem::new(ProblemCode::InvalidResolution, detail)
}
