//! Routes that roll a dataset back to an earlier version, and that preview the effect.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::response::Response;
use serde::Deserialize;

use super::{acknowledge, options, rules};
use crate::drafts::Rollback;
use crate::server::agency::check_dataset_or_new;
use crate::server::app::App;
use crate::server::body::{self, BufferedRequest};
use crate::server::jobs::LongJob;
use crate::server::layers::Caller;
use crate::server::problem::Problem;
use crate::server::query::{PathParam, Query};
use crate::store::{self, Edits};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct RollbackRequest {
    to: Option<i64>,
    overwrite_edits: bool,
    /// The `dataVersion` of a preview. The rollback is refused if the data has changed since.
    data_version: Option<i64>,
}

impl RollbackRequest {
    async fn read(app: &Arc<App>, caller: &Caller, dataset: &str, request: Request) -> Result<Self, Problem> {
        if !app.in_time(check_dataset_or_new(app, caller, dataset)).await? {
            return Err(store::Error::NoDataset(dataset.into()).into());
        }
        // Ignoring `?to=3` would go back to some other version.
        if let Some(name) = Query::of(request.uri())?.unknown_names(&[]).first() {
            return Err(Problem::invalid_parameter(format!(
                "Send {name:?} in the JSON body. This route has no parameters."
            )));
        }
        options(&BufferedRequest::in_time(app, request).await?)
    }

    fn of<'a>(&self, dataset: &'a str) -> Rollback<'a> {
        Rollback { dataset, to: self.to, edits: if self.overwrite_edits { Edits::Overwrite } else { Edits::Keep } }
    }
}

pub async fn preview_rollback(
    State(app): State<Arc<App>>,
    (caller, long_job): (Caller, LongJob),
    PathParam(dataset): PathParam,
    request: Request,
) -> Result<Response, Problem> {
    let asked = RollbackRequest::read(&app, &caller, &dataset, request).await?;
    let previewing = long_job.run(move |job| {
        let (rollback, rules) = (asked.of(&dataset), rules(&app, &caller)?);
        Ok(body::json(&job.wait(rollback.preview(&app.store, rules, job, app.data.snapshot()))??))
    });
    previewing.await
}

pub async fn roll_back(
    State(app): State<Arc<App>>,
    (caller, long_job): (Caller, LongJob),
    PathParam(dataset): PathParam,
    request: Request,
) -> Result<Response, Problem> {
    let asked = RollbackRequest::read(&app, &caller, &dataset, request).await?;
    let (shared, name) = (app.clone(), dataset.clone());
    let committing = long_job.run_to_end(move |job| {
        let (rollback, rules) = (asked.of(&name), rules(&shared, &caller)?);
        let made =
            job.wait(rollback.commit(&shared.store, rules, job, shared.data.snapshot(), asked.data_version))??;
        let (version, to, key) = (made.version, made.restores, caller.name());
        tracing::info!(dataset = name, version, to, key, "dataset rolled back");
        Ok(made)
    });
    Ok(acknowledge(&app, dataset, committing.await?).await)
}
