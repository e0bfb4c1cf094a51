//! Routes that read, write and delete one row of a watch list, by the carrier's own id.

use std::sync::Arc;

use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use super::{find, owner, watchlists_full};
use crate::index::Snapshot;
use crate::server::app::App;
use crate::server::body::{self, BufferedRequest};
use crate::server::fair::Client;
use crate::server::layers::Caller;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::Query;
use crate::server::routes::versioned;
use crate::store::{WatchedRow, Watchlist};
use crate::suggest::{self, Next};
use crate::watch::{self, CheckedRow, RowView, Tracker};
use crate::wire::json::{AnswerReply, ValidationRequest, read_validation};

type NameAndId = Result<Path<(String, String)>, PathRejection>;

#[derive(Serialize)]
struct RowReply<'a> {
    /// `None` for an uploaded row that cannot be read.
    #[serde(flatten)]
    answer: Option<AnswerReply<'a>>,
    watched: RowView,
}

async fn list_and_id(app: &App, caller: &Caller, path: NameAndId) -> Result<(Watchlist, String), Problem> {
    owner(caller)?;
    let Path((name, id)) = path.map_err(|_| Problem::bad_request("The path is not valid UTF-8."))?;
    let id = watch::check_id(&id)
        .map_err(|cause| Problem::new(ProblemCode::InvalidRowId, format!("The id cannot be used: {cause}.")))?;
    Ok((find(app, caller, &name).await?, id.to_owned()))
}

fn no_row(list: &Watchlist) -> Problem {
    Problem::new(
        ProblemCode::RowNotFound,
        match list.id_column {
            Some(_) => "The list has no row with that id.",
            None => "The list has no row with that id. Its uploaded rows have no ids: upload it with ?id=COLUMN.",
        },
    )
}

async fn stored(app: &App, list: &Watchlist, id: &str) -> Result<Option<WatchedRow>, Problem> {
    Ok(app.store()?.read_watchlist(list.clone()).await?.rows_with_ids(&[id]).await?.pop())
}

async fn latest_data(app: &App) -> Result<Arc<Snapshot>, Problem> {
    app.snapshot_as_stored().await?;
    app.snapshot()
}

pub async fn get(
    State(app): State<Arc<App>>,
    (caller, client): (Caller, Client),
    path: NameAndId,
) -> Result<Response, Problem> {
    let (list, id) = list_and_id(&app, &caller, path).await?;
    let row = stored(&app, &list, &id).await?.ok_or_else(|| no_row(&list))?;
    answer(&app, &client, latest_data(&app).await?, row).await
}

pub async fn put(
    State(app): State<Arc<App>>,
    (caller, client, query): (Caller, Client, Query),
    path: NameAndId,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let (list, id) = list_and_id(&app, &caller, path).await?;
    if let Some((name, _)) = query.0.first() {
        return Err(Problem::invalid_parameter(format!("{name:?} is not a parameter of this route, which has none.")));
    }
    let text = submitted.text()?.into_owned();
    let ValidationRequest { request, as_of } = read_validation(&text)?;
    if as_of.is_some() {
        return Err(Problem::new(
            ProblemCode::InvalidValue,
            "Leave out asOf: a watched row is followed from the present on.",
        ));
    }
    let rows: i64 = app.store()?.watchlists(Some(owner(&caller)?)).await?.iter().map(|list| list.rows).sum();
    let earlier = stored(&app, &list, &id).await?;
    if rows >= app.settings.watchlists.rows_per_key.get().into() && earlier.is_none() {
        return Err(watchlists_full(&app));
    }

    let snapshot = latest_data(&app).await?;
    let checking = {
        let (app, snapshot, list, id) = (app.clone(), snapshot.clone(), list.clone(), id.clone());
        move || CheckedRow::new(&app.validator(&snapshot, None), &list, &id, &text, request.into(), earlier.as_ref())
    };
    let is_new = app.searches.run(&client, checking).await??.save(&app.store, list.id).await?;
    let row = stored(&app, &list, &id).await?.ok_or(watch::Error::Gone)?;
    let reply = answer(&app, &client, snapshot, row).await?;
    Ok((if is_new { StatusCode::CREATED } else { StatusCode::OK }, reply).into_response())
}

pub async fn delete(State(app): State<Arc<App>>, caller: Caller, path: NameAndId) -> Result<Response, Problem> {
    let (list, id) = list_and_id(&app, &caller, path).await?;
    if !watch::delete_row(&app.store, list.id, &id).await? {
        return Err(no_row(&list));
    }
    Ok(StatusCode::NO_CONTENT.into_response())
}

/// Validates the row against this snapshot, whether or not its list has been brought up to date.
async fn answer(
    app: &Arc<App>,
    client: &Client,
    snapshot: Arc<Snapshot>,
    row: WatchedRow,
) -> Result<Response, Problem> {
    let shared = app.clone();
    let answering = move || {
        let validator = shared.validator(&snapshot, None);
        let (watched, request) = RowView::checked(&Tracker::new(validator), row)?;
        let mut resolution = request.map(|request| suggest::resolve(&validator, &request));
        if let Some(resolution) = &mut resolution
            && watched.needs_confirming()
        {
            // The address may be valid by itself, but it now matches a different place than it did.
            resolution.next = Next::Confirm;
        }
        let answer = resolution.as_ref().map(|it| AnswerReply::resolved(it, snapshot.version().revision));
        Ok(versioned(&snapshot, body::json(&RowReply { answer, watched })))
    };
    app.searches.run(client, answering).await?
}
