//! Routes for an agency's queue of discrepancy reports.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;
use serde_json::Value;

use crate::discrepancy::{AddressReview, Report, ResolutionRequest};
use crate::server::app::App;
use crate::server::body::{self, BufferedRequest};
use crate::server::fair::Client;
use crate::server::layers::Caller;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::{PathParam, Query};
use crate::server::resolving::{self, report_service};
use crate::server::saving::{Confirmations, already_resolved};
use crate::store::{ApiKey, Scope};

#[derive(Serialize)]
struct ReportPage {
    reports: Vec<Report>,
    /// What to send as `after` for the next page.
    next: Option<String>,
}

#[derive(Serialize)]
struct ReportReply {
    review: Option<AddressReview>,
    /// The dataset that a new point for this report would go in.
    dataset: Option<String>,
    /// The report as its sender wrote it.
    contents: Option<Value>,
    report: Report,
}

pub async fn list(State(app): State<Arc<App>>, caller: Caller, query: Query) -> Result<Response, Problem> {
    let are_resolved = match query.text(&["status"]) {
        None | Some("open") => false,
        Some("resolved") => true,
        Some(_) => return Err(Problem::invalid_parameter("status must be open or resolved.")),
    };
    let (agency, limit) = (key_of(&caller)?.agency.as_deref(), query.number(&["limit"], 1..=1_000)?.unwrap_or(100));
    let reports = report_service(&app)?.queue(agency, are_resolved, query.text(&["after"]), limit).await?;
    let is_full = reports.len() == limit as usize;
    let next = if is_full { reports.last().map(|last| last.id.clone()) } else { None };
    Ok(body::json(&ReportPage { reports, next }))
}

pub async fn one(
    State(app): State<Arc<App>>,
    client: Client,
    caller: Caller,
    PathParam(id): PathParam,
) -> Result<Response, Problem> {
    let (report, store) = (visible(&app, &caller, &id).await?, app.store()?);
    let contents = store.report_contents(&id).await?.and_then(|json| serde_json::from_str::<Value>(&json).ok());
    let review = review(&app, &client, &report).await?;
    let dataset = resolving::dataset_for(&app, &report).await?;
    Ok(body::json(&ReportReply { review, dataset, contents, report }))
}

pub async fn resolve(
    State(app): State<Arc<App>>,
    client: Client,
    caller: Caller,
    PathParam(id): PathParam,
    query: Query,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let (key, report) = (key_of(&caller)?, visible(&app, &caller, &id).await?);
    if !report.may_be_resolved_by(key) {
        return Err(Problem::new(
            ProblemCode::OtherAgency,
            "This needs a write key of the agency that has the report.",
        ));
    }
    let answer = ResolutionRequest::read(&submitted.text()?)?;
    let resolved = resolving::resolve(&app, &client, &caller, report, answer, &Confirmations::read(&query)?).await?;
    Ok(body::json(&resolved.ok_or_else(already_resolved)?))
}

/// Requires a key that may read, even where reading is open, because reports name people and their addresses.
fn key_of(caller: &Caller) -> Result<&ApiKey, Problem> {
    let key = caller.0.as_deref().filter(|key| key.scope >= Scope::Read);
    key.ok_or_else(|| Problem::new(ProblemCode::InsufficientScope, "Reports are shown only to a key that may read."))
}

async fn visible(app: &App, caller: &Caller, id: &str) -> Result<Report, Problem> {
    let key = key_of(caller)?;
    let report = report_service(app)?.get(id).await?.filter(|report| report.is_shown_to(key));
    report.ok_or_else(|| Problem::new(ProblemCode::ReportNotFound, "This key's queue has no such report."))
}

/// Validates the reported address against the latest data, since another server may have just added its point.
async fn review(app: &Arc<App>, client: &Client, report: &Report) -> Result<Option<AddressReview>, Problem> {
    let ((snapshot, _), subject, shared) = (app.snapshot_as_stored().await?, report.subject.clone(), app.clone());
    app.searches.run(client, move || subject.review(&shared.validator(&snapshot, None))).await
}
