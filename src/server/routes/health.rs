//! Routes for health probes, metrics and the API description.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use crate::i3::Health;
use crate::index::{Counts, DatasetVersion};
use crate::server::app::App;
use crate::server::body;
use crate::server::live_data::Trouble;
use crate::server::problem::Problem;

#[derive(Serialize)]
struct LivenessReply {
    status: &'static str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ReadinessReply<'a> {
    status: &'static str,
    /// Why the data may be out of date, if it may.
    detail: Option<&'a str>,
    data_version: i64,
    /// How long ago the database last confirmed that this is its latest version.
    data_age_seconds: Option<u64>,
    counts: Counts,
    datasets: &'a [DatasetVersion],
}

pub async fn live() -> Response {
    body::json(&LivenessReply { status: "live" })
}

/// The server is ready when it can validate, which does not need the database.
pub async fn ready(State(app): State<Arc<App>>) -> Response {
    let (code, status) = match app.health() {
        Health::Ready | Health::Overloaded => (StatusCode::OK, "ready"),
        Health::Degraded(_) => (StatusCode::OK, "degraded"),
        Health::Loading => (StatusCode::SERVICE_UNAVAILABLE, "loading"),
        Health::Empty => (StatusCode::SERVICE_UNAVAILABLE, "empty"),
        Health::Stopping => (StatusCode::SERVICE_UNAVAILABLE, "stopping"),
    };
    let (snapshot, freshness) = (app.data.snapshot(), app.data.freshness());
    let detail = freshness.trouble.map(Trouble::detail);
    let version = snapshot.version();
    let reply = ReadinessReply {
        status,
        detail,
        data_version: version.revision,
        data_age_seconds: freshness.confirmed.map(|confirmed| confirmed.elapsed().as_secs()),
        counts: version.counts(),
        datasets: &version.datasets,
    };
    (code, body::json(&reply)).into_response()
}

pub async fn metrics(State(app): State<Arc<App>>) -> Result<Response, Problem> {
    app.metrics.note_audit_queue(&app.audit_queue);
    let text = app
        .metrics
        .render(&app.data, &app.logging)
        .map_err(|_| Problem::internal("The metrics could not be written."))?;
    Ok(([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text).into_response())
}

pub async fn openapi() -> Response {
    ([(CONTENT_TYPE, "application/yaml")], include_str!("../../../openapi.yaml")).into_response()
}
