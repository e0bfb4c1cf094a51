//! A carrier's watch lists, and their changes. Only the key that owns a list sees it.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::batch::{kind_sent, refusal, reserve_for_list};
use crate::batch::{self, Limits, List};
use crate::server::app::App;
use crate::server::body::{self, Submitted};
use crate::server::fair::Client;
use crate::server::jobs::{LongJob, UploadLimit};
use crate::server::layers::Caller;
use crate::server::problem::Problem;
use crate::server::query::{Query, Segment};
use crate::store::{self, Watchlist, from_json};
use crate::watch::{self, Cursor};
use crate::wire::json::parse;

fn owner(caller: &Caller) -> Result<&str, Problem> {
    let detail =
        "This needs an API key of any scope, sent as `Authorization: Bearer …`. A watch list belongs to its key.";
    caller.name().ok_or_else(|| Problem::new(StatusCode::UNAUTHORIZED, detail))
}

fn no_list() -> Problem {
    Problem::not_found("This key has no watch list with that name.")
}

async fn find(app: &App, caller: &Caller, name: &str) -> Result<Watchlist, Problem> {
    let owner = owner(caller)?;
    app.store()?.watchlists(Some(owner)).await?.into_iter().find(|list| list.name == name).ok_or_else(no_list)
}

/// How many rows the key has room for in a list of this name.
async fn room(app: &App, owner: &str, name: &str) -> Result<u64, Problem> {
    let (settings, mut others) = (&app.settings.watchlists, app.store()?.watchlists(Some(owner)).await?);
    others.retain(|list| list.name != name);
    if others.len() >= settings.lists_per_key as usize {
        let detail =
            format!("A key may have {} watch lists (watchlists.lists_per_key). Delete one.", settings.lists_per_key);
        return Err(Problem::new(StatusCode::CONFLICT, detail));
    }
    Ok(u64::from(settings.rows_per_key.get()).saturating_sub(others.iter().map(|list| list.rows as u64).sum()))
}

fn no_room(app: &App) -> Problem {
    let limit = app.settings.watchlists.rows_per_key;
    Problem::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        format!("A key's watch lists may have {limit} rows in all (watchlists.rows_per_key)."),
    )
}

fn describe(list: &Watchlist) -> Value {
    json!({
        "name": list.name,
        "made": list.made,
        "header": list.header,
        "rows": list.rows,
        "valid": list.valid,
        "invalid": list.rows - list.valid - list.unreadable,
        "unreadable": list.unreadable,
        "changes": list.last_change,
        "dataVersion": list.revision,
    })
}

pub async fn list(State(app): State<Arc<App>>, caller: Caller) -> Result<Response, Problem> {
    let owner = owner(&caller)?;
    let lists = app.store()?.watchlists(Some(owner)).await?;
    Ok(body::json(&json!({"watchlists": lists.iter().map(describe).collect::<Vec<_>>()})))
}

pub async fn one(State(app): State<Arc<App>>, caller: Caller, Segment(name): Segment) -> Result<Response, Problem> {
    Ok(body::json(&describe(&find(&app, &caller, &name).await?)))
}

pub async fn put(
    State(app): State<Arc<App>>,
    (caller, client, mut long_job): (Caller, Client, LongJob),
    Segment(name): Segment,
    (query, headers): (Query, HeaderMap),
    upload: Body,
) -> Result<Response, Problem> {
    let owner = owner(&caller)?.to_owned();
    let bad_name = |_| Problem::bad_request("A list's name is 1 to 100 letters, digits, spaces and . _ -");
    store::check_name(&name).map_err(bad_name)?;
    query.accept(&[], &["column"])?;
    let (kind, assignments) = (kind_sent(&headers)?, query.each("column")?);
    app.snapshot()?;
    app.in_time(room(&app, &owner, &name)).await?;
    let file = long_job.receive(upload, UploadLimit::LIST).await?;
    // One at a time, or each would have all the room that is left.
    let turn = app.storing_lists.wait(client.clone()).await;
    let rows = app.in_time(room(&app, &owner, &name)).await?;
    let (snapshot, _) = app.in_time(app.snapshot_as_stored()).await?;
    let job = long_job.run_to_end(move |job| {
        let _until_done = turn;
        reserve_for_list(job, &file)?;
        let limits = Limits { rows, row_bytes: app.settings.limits.body_bytes.get() as usize };
        let rows = List::open(&file, kind, &assignments, limits).map_err(|error| match error {
            batch::Error::TooManyRows(_) => no_room(&app),
            other => refusal(other),
        })?;
        let columns = rows.columns();
        let put = job.wait(watch::put(&app.store, &app.validator(&snapshot, None), &owner, &name, rows))??;
        let mut reply = describe(&put.list);
        reply["columns"] = json!(columns);
        reply["notes"] = json!(put.notes);
        reply["firstUnreadable"] = put.faults.iter().map(|(row, error)| json!({"row": row, "error": error})).collect();
        Ok((if put.has_replaced { StatusCode::OK } else { StatusCode::CREATED }, body::json(&reply)).into_response())
    });
    job.await
}

pub async fn delete(
    State(app): State<Arc<App>>,
    (caller, long_job): (Caller, LongJob),
    Segment(name): Segment,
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
struct Moving {
    key: String,
}

/// The new key's secret is asked for, so that nobody can be given a list that they do not want.
pub async fn hand_over(
    State(app): State<Arc<App>>,
    caller: Caller,
    Segment(name): Segment,
    submitted: Submitted,
) -> Result<Response, Problem> {
    let list = find(&app, &caller, &name).await?;
    let hash = store::hash_secret(parse::<Moving>(&submitted.text()?)?.key.trim());
    let heir = app.store()?.keys().await?.into_iter().find(|key| key.hash == hash && key.revoked.is_none());
    let heir = heir
        .ok_or_else(|| Problem::new(StatusCode::UNPROCESSABLE_ENTITY, "The new key is unknown or has been revoked."))?;
    if room(&app, &heir.name, &name).await? < list.rows as u64 {
        return Err(no_room(&app));
    }
    match app.store()?.move_watchlists(owner(&caller)?, &heir.name, Some(&name)).await {
        Err(store::Error::Duplicate) => {
            Err(Problem::new(StatusCode::CONFLICT, "The new key has a list with this name."))
        }
        Ok(0) => Err(no_list()),
        moved => Ok(moved.map(|_| body::json(&describe(&list)))?),
    }
}

pub async fn changes(
    State(app): State<Arc<App>>,
    (caller, client, long_job): (Caller, Client, LongJob),
    Segment(name): Segment,
    query: Query,
) -> Result<Response, Problem> {
    owner(&caller)?;
    let limit = query.number(&["limit"], 1..=10_000)?.unwrap_or(1_000);
    let cursor = query.text(&["cursor", "after"]).filter(|text| !text.is_empty()).map(str::parse::<Cursor>).transpose();
    let cursor = cursor.map_err(|()| Problem::bad_request("cursor must be one that this route gave."))?;
    let looking = async {
        let _turn = app.queries.wait(Some(client.clone())).await;
        let list = find(&app, &caller, &name).await?;
        app.snapshot_as_stored().await?;
        let snapshot = app.snapshot()?;
        Ok((watch::is_current(&app.store, &app.validator(&snapshot, None), &list).await?, list, snapshot))
    };
    let (is_current, mut list, snapshot) = app.in_time(looking).await?;
    if !is_current {
        let (shared, id) = (app.clone(), list.id);
        let catching_up = long_job.run_to_end(move |job| {
            Ok(job.wait(watch::catch_up(&shared.store, &shared.validator(&snapshot, None), id))??)
        });
        list = catching_up.await?;
    }
    let _turn = app.queries.wait(Some(client)).await;
    app.in_time(page(&app, &list, cursor, limit)).await
}

async fn page(app: &App, list: &Watchlist, cursor: Option<Cursor>, limit: i64) -> Result<Response, Problem> {
    let start = Cursor { id: 0, time: list.made };
    let mut cursor = cursor.unwrap_or(start);
    // From the cursor's own change, to see that it is still the same one.
    let mut notices = app.store()?.notices(list.id, cursor.id, limit + i64::from(cursor.id > 0)).await?.into_iter();
    let marked =
        if cursor.id == 0 { Some(start) } else { notices.next().map(|it| Cursor { id: it.id, time: it.noticed }) };
    if marked != Some(cursor) {
        let detail =
            "The list has been replaced or restored since this cursor was given. Ask without one to start again.";
        return Err(Problem::new(StatusCode::GONE, detail));
    }
    let mut changes = Vec::new();
    for notice in notices {
        cursor = Cursor { id: notice.id, time: notice.noticed };
        changes.push_mut(from_json::<Value>("a watch list's change", &notice.json)?)["noticed"] = json!(notice.noticed);
    }
    Ok(body::json(&json!({
        "header": list.header,
        "changes": changes,
        "cursor": cursor.to_string(),
        "more": cursor.id < list.last_change,
        "dataVersion": list.revision,
    })))
}
