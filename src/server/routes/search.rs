//! Finding addresses from a position or from the first letters.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde_json::json;

use super::versioned;
use crate::server::app::App;
use crate::server::body;
use crate::server::problem::Problem;
use crate::server::query::Query;
use crate::suggest::{self, Found};
use crate::wire;
use crate::wire::json::{CompletionReply, NearbyReply};

pub async fn nearest(State(app): State<Arc<App>>, query: Query) -> Result<Response, Problem> {
    let position = query.position()?.ok_or_else(|| Problem::bad_request("Give latitude and longitude."))?;
    let limit = query.number(&["limit"], 1..=100)?.unwrap_or(5);
    let radius = query.number(&["radius"], 1.0..=50_000.0)?.unwrap_or(5_000.0);
    let snapshot = app.snapshot()?;
    let validator = app.validator(&snapshot, None);
    // Every address returned must be valid when sent back, so a few more are fetched than may be needed.
    let nearby = snapshot.nearest(position, 2 * limit + 10, radius, validator.as_of).into_iter();
    let found: Vec<_> = nearby
        .filter_map(|near| Some((Found::new(near.entry, validator.single_out(near.entry)?), near.metres)))
        .take(limit)
        .collect();
    let results: Vec<_> = found.iter().map(NearbyReply::from).collect();
    Ok(versioned(&snapshot, body::json(&json!({"results": results, "dataVersion": snapshot.version().revision}))))
}

pub async fn autocomplete(State(app): State<Arc<App>>, query: Query) -> Result<Response, Problem> {
    let text =
        query.text(&["q", "text"]).ok_or_else(|| Problem::bad_request("Give what has been typed so far as q."))?;
    wire::check_length("q", text)?;
    let (near, limit) = (query.position()?, query.number(&["limit"], 1..=50)?.unwrap_or(10));
    let snapshot = app.snapshot()?;
    let completions = suggest::autocomplete(&app.validator(&snapshot, None), text, near, limit);
    let results: Vec<_> = completions.iter().map(CompletionReply::from).collect();
    Ok(versioned(&snapshot, body::json(&json!({"results": results, "dataVersion": snapshot.version().revision}))))
}
