//! Routes for LoST's planned-change polling, by which a carrier learns which addresses to validate again.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;

use crate::server::app::App;
use crate::server::body;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::Query;
use crate::store::PlannedChange;
use crate::wire::lost::ChangeSet;

/// A client polls with the last id it got, so a longer list simply takes more polls.
const PAGE: u32 = 10_000;

impl<'a> From<&'a PlannedChange> for ChangeSet<'a> {
    fn from(change: &'a PlannedChange) -> Self {
        Self::new(change.id, change.effective, &change.location)
    }
}

pub async fn versions() -> Response {
    body::json(&crate::i3::versions())
}

pub async fn poll(State(app): State<Arc<App>>, query: Query) -> Result<Response, Problem> {
    let last = named_change(&app, &query).await?.map_or(0, |change| change.id);
    let changes = app.store()?.planned_changes(last, PAGE).await?;
    if !changes.is_empty() {
        // The client will now validate again, and must not be answered from the data before the change.
        app.data.catch_up().await;
    }
    Ok(body::json(&changes.iter().map(|change| change.id.to_string()).collect::<Vec<_>>()))
}

pub async fn change_set(State(app): State<Arc<App>>, query: Query) -> Result<Response, Problem> {
    let change = named_change(&app, &query).await?.ok_or_else(|| Problem::invalid_parameter("Give a changeSetId."))?;
    Ok(body::json(&ChangeSet::from(&change)))
}

/// An id that was never issued is refused: an empty list would tell the client that it is up to date.
async fn named_change(app: &App, query: &Query) -> Result<Option<PlannedChange>, Problem> {
    let Some(id) = query.text(&["changeSetId"]).filter(|id| !id.is_empty()) else { return Ok(None) };
    let unknown = || {
        Problem::new(
            ProblemCode::ChangeSetNotFound,
            "There is no change set with this changeSetId. Poll without one to start again.",
        )
    };
    let id: i64 = id.parse().ok().filter(|&id| id > 0).ok_or_else(unknown)?;
    app.store()?.planned_changes(id - 1, 1).await?.pop().filter(|change| change.id == id).map(Some).ok_or_else(unknown)
}
