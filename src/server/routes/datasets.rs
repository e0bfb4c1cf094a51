//! Routes that list the datasets and their versions.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::Serialize;

use super::versioned;
use crate::index::DatasetVersion;
use crate::server::app::App;
use crate::server::body;
use crate::server::layers::Caller;
use crate::server::problem::Problem;
use crate::server::query::{PathParam, Query};
use crate::store::Version;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct DatasetsReply<'a> {
    datasets: &'a [DatasetVersion],
    data_version: i64,
}

#[derive(Serialize)]
struct VersionsReply {
    versions: Vec<Version>,
}

pub async fn list(State(app): State<Arc<App>>) -> Response {
    let snapshot = app.data.snapshot();
    let version = snapshot.version();
    versioned(&snapshot, body::json(&DatasetsReply { datasets: &version.datasets, data_version: version.revision }))
}

pub async fn versions(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(name): PathParam,
    query: Query,
) -> Result<Response, Problem> {
    let limit = query.number(&["limit"], 1..=1_000)?.unwrap_or(100);
    let mut versions = app.store()?.versions(&name).await?;
    versions.truncate(limit);
    // Who made a version is as private as the editor fields.
    for version in &mut versions {
        version.author.take_if(|author| !caller.may_see_editor(author));
        if version.kind == "edit" && !caller.may_see_editor(&version.source) {
            version.source.clear();
        }
    }
    Ok(body::json(&VersionsReply { versions }))
}
