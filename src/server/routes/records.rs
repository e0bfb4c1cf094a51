//! Reading whole records. Their source attributes are in the database only.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::header::ETAG;
use axum::response::{IntoResponse, Response};
use serde_json::json;

use super::versioned;
use crate::record::Layer;
use crate::server::app::App;
use crate::server::body;
use crate::server::layers::Caller;
use crate::server::problem::Problem;
use crate::server::query::{Query, Segment};
use crate::store::{PastRecord, StoredRecord};
use crate::wire::json::RecordReply;

/// How long a record's attributes are waited for before the snapshot answers without them.
const PATIENCE: Duration = Duration::from_secs(2);

pub fn no_record() -> Problem {
    Problem::not_found("There is no record with this NGUID.")
}

/// The time keeps it from repeating when a restore has taken the version numbers back.
pub fn entity_tag(stored: &StoredRecord) -> String {
    format!("\"{}-{:x}\"", stored.version, stored.written.timestamp_micros())
}

fn visible(caller: &Caller, stored: StoredRecord) -> RecordReply {
    let shows_private = caller.may_see_private(&stored);
    RecordReply::stored(stored, shows_private)
}

pub fn tagged(caller: &Caller, stored: StoredRecord) -> Response {
    ([(ETAG, entity_tag(&stored))], body::json(&visible(caller, stored))).into_response()
}

pub async fn one(State(app): State<Arc<App>>, caller: Caller, Segment(nguid): Segment) -> Result<Response, Problem> {
    if app.data.freshness().has_database()
        && let Ok(Ok(stored)) = tokio::time::timeout(PATIENCE, app.store.record(&nguid)).await
    {
        return Ok(tagged(&caller, stored.ok_or_else(no_record)?));
    }
    let snapshot = app.snapshot()?;
    Ok(versioned(&snapshot, body::json(&RecordReply::new(snapshot.record(&nguid).ok_or_else(no_record)?, false))))
}

pub async fn list(
    State(app): State<Arc<App>>,
    caller: Caller,
    Segment(dataset): Segment,
    query: Query,
) -> Result<Response, Problem> {
    let unknown_layer = || Problem::bad_request("layer must be addressPoint, roadCenterline or serviceBoundary.");
    let layer = query.text(&["layer"]).map(|name| Layer::from_name(name).ok_or_else(unknown_layer)).transpose()?;
    let limit = query.number(&["limit"], 1..=1_000)?.unwrap_or(100);
    let page = app.store()?.records(&dataset, layer, query.text(&["after"]).unwrap_or_default(), limit).await?;
    let next = page.last().filter(|_| page.len() == limit as usize).map(|last| last.record.nguid.clone());
    let records: Vec<_> = page.into_iter().map(|stored| visible(&caller, stored)).collect();
    Ok(body::json(&json!({"records": records, "next": next})))
}

pub async fn history(
    State(app): State<Arc<App>>,
    caller: Caller,
    Segment(nguid): Segment,
) -> Result<Response, Problem> {
    let state = |PastRecord { stored, kind, source, made, superseded_in }| {
        // Who made an edit is as private as the editor fields.
        let source = caller.may_see_private(&stored).then_some(source);
        json!({"kind": kind, "source": source, "made": made, "supersededIn": superseded_in, "record": visible(&caller, stored)})
    };
    let history: Vec<_> = app.store()?.history(&nguid).await?.into_iter().map(state).collect();
    if history.is_empty() { Err(no_record()) } else { Ok(body::json(&json!({"history": history}))) }
}
