//! Routes that upload, list, move and delete watch lists. A watch list holds a carrier's addresses, which are validated
//! again as the data changes. Only the key that owns a list sees it.

pub mod pages;
pub mod row;

use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};

use crate::batch::{self, Column, Limits, List};
use crate::index::Snapshot;
use crate::record::Timestamp;
use crate::server::app::App;
use crate::server::body::{self, BufferedRequest};
use crate::server::fair::Client;
use crate::server::jobs::{LongJob, UploadLimit};
use crate::server::layers::Caller;
use crate::server::list_upload::{kind_sent, list_problem, reserve_for_list};
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::{PathParam, Query};
use crate::store::{self, Watchlist};
use crate::watch::{self, Merged, StoredUpload};
use crate::wire::json::parse;

/// A list's summary waits this long for it to be brought up to date. The work then goes on without it.
const WAIT_FOR_COUNTS: Duration = Duration::from_secs(5);

/// A list's name, columns and counts.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct WatchlistSummary {
    name: String,
    made: Timestamp,
    header: Vec<String>,
    id_column: Option<String>,
    rows: i64,
    valid: i64,
    invalid: i64,
    unreadable: i64,
    followed: i64,
    not_followed: i64,
    changes: i64,
    waiting: i64,
    data_version: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    up_to_date: Option<bool>,
}

#[derive(Serialize)]
struct WatchlistsReply {
    watchlists: Vec<WatchlistSummary>,
}

/// The reply to an upload: the list's summary, and how its file was read.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct UploadReply {
    #[serde(flatten)]
    summary: WatchlistSummary,
    merged: Option<Merged>,
    columns: Vec<Column>,
    notes: Vec<String>,
    first_unreadable: Vec<UnreadableRow>,
}

#[derive(Serialize)]
struct UnreadableRow {
    row: u64,
    error: String,
}

impl WatchlistSummary {
    fn new(list: Watchlist, up_to_date: Option<bool>) -> Self {
        Self {
            name: list.name,
            made: list.made,
            header: list.header,
            id_column: list.id_column,
            rows: list.rows,
            valid: list.valid,
            invalid: list.rows - list.valid - list.unreadable,
            unreadable: list.unreadable,
            followed: list.followed,
            not_followed: list.rows - list.followed,
            changes: list.last_change,
            waiting: list.waiting,
            data_version: list.revision,
            up_to_date,
        }
    }
}

fn owner(caller: &Caller) -> Result<&str, Problem> {
    let detail =
        "This needs an API key of any scope, sent as `Authorization: Bearer …`. A watch list belongs to its key.";
    caller.name().ok_or_else(|| Problem::new(ProblemCode::KeyRequired, detail))
}

fn no_list() -> Problem {
    Problem::new(ProblemCode::WatchlistNotFound, "This key has no watch list with that name.")
}

async fn find(app: &App, caller: &Caller, name: &str) -> Result<Watchlist, Problem> {
    let owner = owner(caller)?;
    app.store()?.watchlists(Some(owner)).await?.into_iter().find(|list| list.name == name).ok_or_else(no_list)
}

/// How many rows the key may put in a list of this name. Fails if the key has too many other lists.
async fn rows_allowed(app: &App, owner: &str, name: &str) -> Result<u64, Problem> {
    let (settings, mut others) = (&app.settings.watchlists, app.store()?.watchlists(Some(owner)).await?);
    others.retain(|list| list.name != name);
    if others.len() >= settings.lists_per_key as usize {
        let detail =
            format!("A key may have {} watch lists (watchlists.lists_per_key). Delete one.", settings.lists_per_key);
        return Err(Problem::new(ProblemCode::TooManyWatchlists, detail));
    }
    Ok(u64::from(settings.rows_per_key.get()).saturating_sub(others.iter().map(|list| list.rows as u64).sum()))
}

fn watchlists_full(app: &App) -> Problem {
    let limit = app.settings.watchlists.rows_per_key;
    Problem::new(
        ProblemCode::WatchlistsFull,
        format!("A key's watch lists may have {limit} rows in all (watchlists.rows_per_key)."),
    )
}

/// The latest data, and the ids of those lists that have not been checked against it.
async fn stale_among(app: &App, lists: &[Watchlist]) -> Result<(Arc<Snapshot>, Vec<i64>), Problem> {
    app.snapshot_as_stored().await?;
    let (snapshot, mut stale) = (app.snapshot()?, Vec::new());
    for list in lists {
        if !watch::is_current(&app.store, &app.validator(&snapshot, None), list).await? {
            stale.push(list.id);
        }
    }
    Ok((snapshot, stale))
}

/// Checks these lists against the snapshot, as a long job.
async fn catch_up(
    app: Arc<App>,
    long_job: LongJob,
    snapshot: Arc<Snapshot>,
    lists: Vec<i64>,
) -> Result<Vec<Watchlist>, Problem> {
    let job = long_job.run_to_end(move |job| {
        let validator = app.validator(&snapshot, None);
        lists.into_iter().map(|list| Ok(job.wait(watch::catch_up(&app.store, &validator, list))??)).collect()
    });
    job.await
}

/// Returns the list after checking it against the latest data, so that all its changes are known.
async fn up_to_date(app: &Arc<App>, asker: (Caller, Client, LongJob), name: &str) -> Result<Watchlist, Problem> {
    let (caller, client, long_job) = asker;
    let looking = async {
        let _turn = app.queries.wait(Some(client)).await;
        let list = find(app, &caller, name).await?;
        Ok((stale_among(app, std::slice::from_ref(&list)).await?, list))
    };
    let ((snapshot, stale), list) = app.in_time(looking).await?;
    if stale.is_empty() {
        return Ok(list);
    }
    catch_up(app.clone(), long_job, snapshot, stale).await?.pop().ok_or_else(no_list)
}

/// The key's lists, or the one with this name. One that cannot be brought up to date soon is given as it is.
async fn summaries(
    app: &Arc<App>,
    (caller, client, long_job): (Caller, Client, LongJob),
    name: Option<&str>,
) -> Result<Vec<WatchlistSummary>, Problem> {
    let owner = owner(&caller)?;
    let read = || async {
        let _turn = app.queries.wait(Some(client.clone())).await;
        let mut lists = app.store()?.watchlists(Some(owner)).await?;
        lists.retain(|list| name.is_none_or(|name| list.name == name));
        let checked = stale_among(app, &lists).await.ok();
        Ok((lists, checked))
    };
    let (mut lists, mut checked) = app.in_time(read()).await?;
    if let Some((snapshot, stale)) = checked.clone().filter(|(_, stale)| !stale.is_empty()) {
        tokio::time::timeout(WAIT_FOR_COUNTS, catch_up(app.clone(), long_job, snapshot, stale)).await.ok();
        (lists, checked) = app.in_time(read()).await?;
    }
    let summary = |list: Watchlist| {
        let is_up_to_date = checked.as_ref().is_some_and(|(_, stale)| !stale.contains(&list.id));
        WatchlistSummary::new(list, Some(is_up_to_date))
    };
    Ok(lists.into_iter().map(summary).collect())
}

pub async fn list(State(app): State<Arc<App>>, asker: (Caller, Client, LongJob)) -> Result<Response, Problem> {
    Ok(body::json(&WatchlistsReply { watchlists: summaries(&app, asker, None).await? }))
}

pub async fn one(
    State(app): State<Arc<App>>,
    asker: (Caller, Client, LongJob),
    PathParam(name): PathParam,
) -> Result<Response, Problem> {
    Ok(body::json(&summaries(&app, asker, Some(&name)).await?.pop().ok_or_else(no_list)?))
}

pub async fn put(
    State(app): State<Arc<App>>,
    (caller, client, mut long_job): (Caller, Client, LongJob),
    PathParam(name): PathParam,
    (query, headers): (Query, HeaderMap),
    upload: Body,
) -> Result<Response, Problem> {
    let owner = owner(&caller)?.to_owned();
    let bad_name = |_| Problem::invalid_parameter("A list's name is 1 to 100 letters, digits, spaces and . _ -");
    store::check_name(&name).map_err(bad_name)?;
    query.accept(&["id"], &["column"])?;
    let (kind, assignments) = (kind_sent(&headers)?, query.each("column")?);
    let bad_column = |_| Problem::invalid_parameter("id must name the column that holds your own id for each row.");
    let id_column = query.text(&["id"]).map(watch::check_id).transpose().map_err(bad_column)?.map(str::to_owned);
    app.snapshot()?;
    app.in_time(rows_allowed(&app, &owner, &name)).await?;
    let file = long_job.receive(upload, UploadLimit::LIST).await?;
    // A key's uploads are stored one at a time, or each could use the whole of the remaining row allowance.
    let turn = app.storing_lists.wait(client.clone()).await;
    let rows = app.in_time(rows_allowed(&app, &owner, &name)).await?;
    let (snapshot, _) = app.in_time(app.snapshot_as_stored()).await?;
    let job = long_job.run_to_end(move |job| {
        let _until_done = turn;
        reserve_for_list(job, &file)?;
        let limits = Limits { rows, row_bytes: app.settings.limits.body_bytes.get() as usize };
        let rows = List::open_or_ask(&file, kind, &assignments, limits).map_err(|error| match error {
            batch::Error::TooManyRows(_) => watchlists_full(&app),
            other => list_problem(other),
        })??;
        let (store, validator) = (&app.store, &app.validator(&snapshot, None));
        let put = match &id_column {
            None => job.wait(watch::put(store, validator, &owner, &name, rows)),
            Some(column) => {
                let reopen = || List::open(&file, kind, &assignments, limits);
                job.wait(watch::put_with_ids(store, validator, [&owner, &name], column, rows, reopen))
            }
        };
        let StoredUpload { list, has_replaced, merged, columns, faults, notes } = put??;
        let first_unreadable = faults.into_iter().map(|(row, error)| UnreadableRow { row, error }).collect();
        let reply =
            UploadReply { summary: WatchlistSummary::new(list, Some(true)), merged, columns, notes, first_unreadable };
        Ok((if has_replaced { StatusCode::OK } else { StatusCode::CREATED }, body::json(&reply)).into_response())
    });
    job.await
}

pub async fn delete(
    State(app): State<Arc<App>>,
    (caller, long_job): (Caller, LongJob),
    PathParam(name): PathParam,
) -> Result<Response, Problem> {
    let owner = owner(&caller)?.to_owned();
    let job = long_job.run_to_end(move |job| {
        let id = job.wait(app.store()?.disown_watchlist(&owner, &name))??.ok_or_else(no_list)?;
        job.wait(app.store.purge_watchlists(Some(id)))??;
        Ok(StatusCode::NO_CONTENT.into_response())
    });
    job.await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MoveRequest {
    key: String,
}

/// Moves a list to another key. The request must have that key's secret, so that nobody is given an unwanted list.
pub async fn move_to_key(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(name): PathParam,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let list = find(&app, &caller, &name).await?;
    let hash = store::hash_secret(parse::<MoveRequest>(&submitted.text()?)?.key.trim());
    let new_key = app.store()?.keys().await?.into_iter().find(|key| key.hash == hash && key.revoked.is_none());
    let new_key = new_key
        .ok_or_else(|| Problem::new(ProblemCode::NewKeyInvalid, "The new key is unknown or has been revoked."))?;
    if rows_allowed(&app, &new_key.name, &name).await? < list.rows as u64 {
        return Err(watchlists_full(&app));
    }
    match app.store()?.move_watchlists(owner(&caller)?, &new_key.name, Some(&name)).await {
        Err(store::Error::Duplicate) => {
            Err(Problem::new(ProblemCode::WatchlistNameTaken, "The new key has a list with this name."))
        }
        Ok(0) => Err(no_list()),
        moved => Ok(moved.map(|_| body::json(&WatchlistSummary::new(list, None)))?),
    }
}
