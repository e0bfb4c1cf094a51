//! What the service says about itself.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde_json::json;

use crate::server::app::App;
use crate::server::body;
use crate::server::live_data::Trouble;
use crate::server::problem::Problem;

pub async fn live() -> Response {
    ([(CONTENT_TYPE, "application/json")], r#"{"status":"live"}"#).into_response()
}

/// Ready means able to validate, which does not take the database.
pub async fn ready(State(app): State<Arc<App>>) -> Response {
    let (snapshot, freshness) = (app.data.snapshot(), app.data.freshness());
    let (code, status) = match freshness.trouble {
        _ if app.stopping.is_cancelled() => (StatusCode::SERVICE_UNAVAILABLE, "stopping"),
        _ if snapshot.is_empty() => {
            (StatusCode::SERVICE_UNAVAILABLE, if app.data.has_loaded() { "empty" } else { "loading" })
        }
        Some(_) => (StatusCode::OK, "degraded"),
        None => (StatusCode::OK, "ready"),
    };
    let detail = freshness.trouble.map(Trouble::detail);
    let version = snapshot.version();
    let reply = json!({
        "status": status,
        "detail": detail,
        "dataVersion": version.revision,
        "dataAgeSeconds": freshness.confirmed.map(|confirmed| confirmed.elapsed().as_secs()),
        "counts": version.counts(),
        "datasets": version.datasets,
    });
    (code, body::json(&reply)).into_response()
}

pub async fn metrics(State(app): State<Arc<App>>) -> Result<Response, Problem> {
    let text = app
        .metrics
        .render(&app.data)
        .map_err(|_| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "The metrics could not be written."))?;
    Ok(([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text).into_response())
}

pub async fn openapi() -> Response {
    ([(CONTENT_TYPE, "application/yaml")], include_str!("../../../openapi.yaml")).into_response()
}
