//! Routes that set, read and delete a watch list's webhook. Only the key that owns the list sees it.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use reqwest::Url;
use serde::{Deserialize, Serialize};

use crate::discrepancy;
use crate::server::app::App;
use crate::server::body::{self, BufferedRequest};
use crate::server::layers::Caller;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::PathParam;
use crate::store::{NewWebhook, Webhook};
use crate::webhook::{self, Secret};
use crate::wire::json::parse;

const MAX_URL_BYTES: usize = 2_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WebhookRequest {
    url: String,
    secret: Option<String>,
}

#[derive(Serialize)]
struct WebhookWithSecret {
    #[serde(flatten)]
    webhook: Webhook,
    secret: String,
}

/// The name of the caller's key, if it has a list with this name.
async fn owner_of<'a>(app: &App, caller: &'a Caller, list_name: &str) -> Result<&'a str, Problem> {
    let detail = "This needs the API key that owns the watch list, sent as `Authorization: Bearer …`.";
    let owner = caller.name().ok_or_else(|| Problem::new(ProblemCode::KeyRequired, detail))?;
    let has_list = app.store()?.watchlists(Some(owner)).await?.iter().any(|list| list.name == list_name);
    if has_list {
        Ok(owner)
    } else {
        Err(Problem::new(ProblemCode::WatchlistNotFound, "This key has no watch list with that name."))
    }
}

fn no_webhook() -> Problem {
    Problem::new(ProblemCode::WebhookNotFound, "This watch list has no webhook.")
}

fn unusable(detail: impl Into<String>) -> Problem {
    Problem::new(ProblemCode::InvalidWebhook, detail)
}

fn allowed_url(text: &str, settings: &discrepancy::Settings) -> Result<Url, Problem> {
    if text.len() > MAX_URL_BYTES {
        return Err(unusable(format!("The URL is too long: the limit is {MAX_URL_BYTES} bytes.")));
    }
    let url = discrepancy::web_address(text).ok_or_else(|| {
        unusable("The URL must be a whole one that begins with https:// or http://, with no user name or password.")
    })?;
    settings.allowed_callback(url.as_str()).ok_or_else(|| {
        let origin = url.origin().ascii_serialization();
        let detail =
            format!("This server may not post to {origin}. Ask its operator to list it in reports.callback_hosts.");
        Problem::new(ProblemCode::WebhookHostNotAllowed, detail)
    })
}

pub async fn put(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(list_name): PathParam,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let owner = owner_of(&app, &caller, &list_name).await?;
    let request: WebhookRequest = parse(&submitted.text()?)?;
    let url = allowed_url(&request.url, &app.settings.reports)?;
    let secret = match &request.secret {
        Some(text) => text.trim().parse::<Secret>().map_err(|cause| unusable(cause.to_string()))?,
        None => Secret::generate()?,
    };
    let new = NewWebhook {
        owner,
        list_name: &list_name,
        id: &webhook::new_id("hook")?,
        url: url.as_str(),
        secret: &secret.to_string(),
        keeps_secret: request.secret.is_none(),
    };
    let saved = app.store()?.save_webhook(new).await?;
    let status = if saved.is_new { StatusCode::CREATED } else { StatusCode::OK };
    Ok((status, body::json(&WebhookWithSecret { webhook: saved.webhook, secret: saved.secret })).into_response())
}

pub async fn one(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(list_name): PathParam,
) -> Result<Response, Problem> {
    let owner = owner_of(&app, &caller, &list_name).await?;
    Ok(body::json(&app.store()?.webhook(owner, &list_name).await?.ok_or_else(no_webhook)?))
}

pub async fn delete(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(list_name): PathParam,
) -> Result<Response, Problem> {
    let owner = owner_of(&app, &caller, &list_name).await?;
    let was_there = app.store()?.delete_webhook(owner, &list_name).await?;
    if was_there { Ok(StatusCode::NO_CONTENT.into_response()) } else { Err(no_webhook()) }
}
