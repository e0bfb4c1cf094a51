//! The Discrepancy Reporting web service of NENA's i3 standard, through which a carrier disputes an answer. Its errors
//! use i3's own HTTP statuses, 454 and 470 to 475.

use std::sync::Arc;

use axum::extract::{FromRequest, Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use chrono::Utc;
use serde::Serialize;

use crate::discrepancy::{
    I3Resolution, IncomingReport, Report, ReportError, ReportedPlace, ReportsWithSameId, ResolutionRequest, messages,
};
use crate::i3::{self, Direction};
use crate::quality::ConcernKind;
use crate::server::app::App;
use crate::server::body::{self, BufferedRequest};
use crate::server::fair::Client;
use crate::server::layers::{Caller, is_local};
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::Query;
use crate::server::resolving::{self, report_service};
use crate::server::saving::Confirmations;

fn report_problem(error: impl Into<ReportError>) -> Problem {
    let error = error.into();
    let code = match error {
        ReportError::Store(error) => return error.into(),
        ReportError::Unreadable(_) => ProblemCode::InvalidReport,
        ReportError::UnsupportedType => ProblemCode::UnsupportedReportType,
        ReportError::PlaceNotCovered => ProblemCode::PlaceNotCovered,
        ReportError::AgencyUnknown => ProblemCode::AgencyUnknown,
        ReportError::IdTaken => ProblemCode::ReportIdTaken,
        ReportError::SeveralSenders => ProblemCode::AmbiguousReportId,
        ReportError::TooManyOpen(_) => ProblemCode::TooManyOpenReports,
        ReportError::AlreadyResolved => ProblemCode::ResolutionRepeated,
    };
    Problem::new(code, error.to_string())
}

pub async fn versions() -> Response {
    body::json(&i3::versions())
}

pub async fn file(
    State(app): State<Arc<App>>,
    client: Client,
    caller: Caller,
    request: Request,
) -> Result<Response, Problem> {
    let is_local = app.settings.is_on_loopback() && is_local(&request, &app.settings.access.cors_origins);
    if caller.0.is_none() && !app.settings.reports.without_key.unwrap_or(is_local) {
        return Err(Problem::new(ProblemCode::UnauthorizedReporter, "Filing a report needs an API key, of any scope."));
    }
    let submitted = BufferedRequest::from_request(request, &app).await?;
    let text = submitted.text().map_err(report_problem)?;
    app.logging.discrepancy_report(Direction::Incoming, "DiscrepancyReportRequest", &text);
    let (filing, snapshot, shared) =
        (IncomingReport::read(&text).map_err(report_problem)?, app.snapshot()?, app.clone());
    let locate =
        move || (ReportedPlace::of(&filing, &shared.validator(&snapshot, None), &shared.settings.reports), filing);
    let (subject, filing) = app.searches.run(&client, locate).await?;
    let key_name = caller.0.as_ref().map(|key| key.name.as_str());
    let report = report_service(&app)?
        .receive(filing, subject.map_err(report_problem)?, key_name)
        .await
        .map_err(report_problem)?;
    tracing::info!(report = report.id, agency = report.subject.agency, key = key_name, "report filed");
    let receipt = messages::receipt(&report, &app.settings.reports);
    Ok((StatusCode::CREATED, logged(&app, "DiscrepancyReportResponse", &receipt)).into_response())
}

pub async fn status(State(app): State<Arc<App>>, caller: Caller, query: Query) -> Result<Response, Problem> {
    let report = polled(&app, &caller, &query).await?;
    if report.resolution.is_some() {
        return Err(Problem::new(
            ProblemCode::ResolutionAvailable,
            "The report has been resolved. Ask at /Resolutions.",
        ));
    }
    Ok(logged(&app, "StatusUpdate", &messages::status_update(&report, &app.settings.reports, Utc::now())))
}

pub async fn resolution(State(app): State<Arc<App>>, caller: Caller, query: Query) -> Result<Response, Problem> {
    let report = polled(&app, &caller, &query).await?;
    let pending = || {
        Problem::new(ProblemCode::ResolutionPending, format!("The report is waiting for {}.", report.subject.agency))
    };
    let message = messages::resolution(&report, &app.settings.reports).ok_or_else(pending)?;
    Ok(logged(&app, "DiscrepancyResolution", &message))
}

/// Takes a resolution from the agency that has the report. This server files no reports, so nobody else sends one.
pub async fn resolve(
    State(app): State<Arc<App>>,
    client: Client,
    caller: Caller,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let not_theirs = || {
        Problem::new(ProblemCode::UnauthorizedResponder, "This needs a write key of the agency that has the report.")
    };
    let key = caller.0.as_deref().ok_or_else(not_theirs)?;
    let text = submitted.text().map_err(report_problem)?;
    let I3Resolution { reporting_agency, report_id, outcome, comments } =
        I3Resolution::read(&text).map_err(report_problem)?;
    let reports = find(&app, &reporting_agency, &report_id).await?;
    let report = reports.resolvable_by(key).map_err(report_problem)?.ok_or_else(not_theirs)?;
    app.logging.discrepancy_report(Direction::Incoming, "DiscrepancyResolution", &text);
    // i3 has no way to confirm a concern, and the agency's next import may add the address. So an address that is still
    // invalid does not block the resolution, whose comments tell the reporter about it.
    let confirmations = Confirmations::only(ConcernKind::StillInvalid);
    let answer = ResolutionRequest { outcome, comments, nguid: None, point: None, dataset: None };
    let resolved = resolving::resolve(&app, &client, &caller, report, answer, &confirmations).await?;
    let report = resolved.ok_or_else(|| report_problem(ReportError::AlreadyResolved))?;
    Ok((StatusCode::CREATED, body::json(&messages::resolution(&report, &app.settings.reports))).into_response())
}

async fn find(app: &App, reporting_agency: &str, report_id: &str) -> Result<ReportsWithSameId, Problem> {
    let reports = report_service(app)?.find(reporting_agency, report_id).await?;
    if reports.is_empty() {
        return Err(Problem::new(ProblemCode::UnknownReportId, "That agency has filed no report with this id."));
    }
    Ok(reports)
}

/// The report that a poll's parameters name, if the caller may ask about it.
async fn polled(app: &App, caller: &Caller, query: &Query) -> Result<Report, Problem> {
    // `reportingAgencyName` is the parameter's name in the standard's prose.
    let asked = query.text(&["agencyName", "reportingAgencyName"]).zip(query.text(&["discrepancyReportId"]));
    let (agency, id) =
        asked.ok_or_else(|| Problem::new(ProblemCode::InvalidReport, "Give agencyName and discrepancyReportId."))?;
    let report = find(app, agency, id).await?.polled_by(caller.0.as_deref());
    report.ok_or_else(|| Problem::new(ProblemCode::UnauthorizedReporter, "Ask with the key that filed the report."))
}

/// Writes the message as the reply, and records it as an i3 log event.
fn logged(app: &App, kind: &'static str, message: &impl Serialize) -> Response {
    if let Ok(text) = serde_json::to_string(message) {
        app.logging.discrepancy_report(Direction::Outgoing, kind, &text);
    }
    body::json(message)
}
