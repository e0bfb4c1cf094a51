//! Accepting a dataset's findings, and opening them again.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use chrono::{SubsecRound, Utc};
use serde::Deserialize;
use serde_json::json;

use super::drafts::{check_dataset_or_new, own_drafts};
use crate::quality::{Acceptance, Finding};
use crate::server::app::App;
use crate::server::body::{self, Submitted};
use crate::server::layers::Caller;
use crate::server::problem::Problem;
use crate::server::query::{Query, Segment};
use crate::store;
use crate::wire::check_length;
use crate::wire::json::parse;

const MAX_ACCEPTED: usize = 50_000;

/// A finding as a reply gave it, with a reason added.
#[derive(Deserialize)]
struct Accepting {
    id: String,
    reason: String,
    records: Option<u64>,
    #[serde(default)]
    message: String,
}

pub async fn list(State(app): State<Arc<App>>, Segment(dataset): Segment) -> Result<Response, Problem> {
    let accepted = app.store()?.accepted_findings(&dataset).await?;
    if accepted.all().len() == 0 {
        app.store()?.versions(&dataset).await?;
    }
    Ok(body::json(&json!({"accepted": accepted.all().collect::<Vec<_>>()})))
}

pub async fn accept(
    State(app): State<Arc<App>>,
    caller: Caller,
    Segment(dataset): Segment,
    submitted: Submitted,
) -> Result<Response, Problem> {
    admit(&app, &caller, &dataset).await?;
    let Accepting { id, reason, records, message } = parse(&submitted.text()?)?;
    if id.len() != Finding::ID_LENGTH || !id.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f')) {
        return Err(Problem::bad_request("id must be a finding's id, as a draft or a check gave it."));
    }
    check_length("reason", &reason)?;
    if reason.trim().is_empty() {
        return Err(Problem::bad_request("Give the reason that this finding can stay."));
    }
    if app.store()?.accepted_findings(&dataset).await?.all().len() >= MAX_ACCEPTED {
        return Err(Problem::new(
            StatusCode::CONFLICT,
            format!("A dataset may have {MAX_ACCEPTED} accepted findings."),
        ));
    }
    let (message, reason) = (message.chars().take(500).collect(), reason.trim().to_owned());
    let acceptance =
        Acceptance { id, records: records.unwrap_or(1).max(1), message, reason, made: Utc::now().trunc_subsecs(3) };
    app.store()?.accept_finding(&dataset, &acceptance).await?;
    tracing::info!(dataset, finding = acceptance.id, key = caller.name(), "finding accepted");
    Ok(body::json(&acceptance))
}

pub async fn reopen(
    State(app): State<Arc<App>>,
    caller: Caller,
    Segment(dataset): Segment,
    query: Query,
) -> Result<Response, Problem> {
    admit(&app, &caller, &dataset).await?;
    let id = query.text(&["id"]).ok_or_else(|| Problem::bad_request("Give the finding's id."))?;
    match app.store()?.reopen_finding(&dataset, id).await? {
        true => Ok(StatusCode::NO_CONTENT.into_response()),
        false => Err(Problem::not_found("No finding with this id is accepted.")),
    }
}

/// A dataset's first draft has findings before the dataset exists.
async fn admit(app: &App, caller: &Caller, dataset: &str) -> Result<(), Problem> {
    let is_known = check_dataset_or_new(app, caller, dataset).await?
        || own_drafts(app, caller).await?.iter().any(|draft| draft.dataset == dataset);
    if is_known { Ok(()) } else { Err(store::Error::NoDataset(dataset.into()).into()) }
}
