//! Routes that read whole records, their history and their changes. They use the database, because the snapshot does
//! not hold a record's source attributes.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::State;
use axum::response::Response;
use chrono::Utc;
use serde::Serialize;

use super::versioned;
use crate::record::Timestamp;
use crate::server::app::App;
use crate::server::body;
use crate::server::layers::Caller;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::{PathParam, Query};
use crate::server::record_reply::{no_record, visible_record, with_entity_tag};
use crate::store::{self, Checkpoint, NameFilter, PastRecord, RecordChange, RecordFilter, Store};
use crate::wire::json::RecordReply;

/// How long a record's attributes are waited for before the snapshot answers without them.
const WAIT_FOR_DATABASE: Duration = Duration::from_secs(2);

pub async fn one(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(nguid): PathParam,
) -> Result<Response, Problem> {
    if app.data.freshness().has_database()
        && let Ok(Ok(stored)) = tokio::time::timeout(WAIT_FOR_DATABASE, app.store.record(&nguid)).await
    {
        return Ok(with_entity_tag(&caller, stored.ok_or_else(no_record)?));
    }
    let snapshot = app.snapshot()?;
    Ok(versioned(&snapshot, body::json(&RecordReply::new(snapshot.record(&nguid).ok_or_else(no_record)?, false))))
}

#[derive(Serialize)]
struct RecordPage {
    records: Vec<RecordReply>,
    next: Option<String>,
    warnings: Vec<ParameterWarning>,
}

/// A warning about a query parameter that was ignored. Refusing it would break existing clients that send one.
#[derive(Serialize)]
struct ParameterWarning {
    code: &'static str,
    parameter: String,
    message: String,
}

const LIST_PARAMETERS: [&str; 7] = ["layer", "status", "inForce", "town", "street", "after", "limit"];

pub async fn list(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(dataset): PathParam,
    query: Query,
) -> Result<Response, Problem> {
    let (filter, after) = (read_filter(&query)?, query.text(&["after"]).unwrap_or_default());
    let limit = query.number(&["limit"], 1..=1_000)?.unwrap_or(100);
    let page = app.store()?.filtered_records(&dataset, &filter, after, limit, page_deadline(&app)).await?;
    let records = page.items.into_iter().map(|stored| visible_record(&caller, stored)).collect();
    Ok(body::json(&RecordPage { records, next: page.next, warnings: parameter_warnings(&query) }))
}

/// The time at which a partly filled page is sent, well before its request would time out.
fn page_deadline(app: &App) -> Instant {
    Instant::now() + app.settings.limits.request_time() / 2
}

fn read_filter(query: &Query) -> Result<RecordFilter, Problem> {
    let given = |name| query.text(&[name]).map(str::trim).filter(|value| !value.is_empty());
    let status = |name: &str| {
        serde_json::from_value(name.trim().to_ascii_lowercase().into()).map_err(|_| {
            Problem::invalid_parameter(
                "status must be active, proposed, retired or unofficial, or several with commas.",
            )
        })
    };
    Ok(RecordFilter {
        layer: query.layer()?,
        in_force: query.text(&["inForce"]).is_some().then_some((query.flag("inForce")?, Utc::now())),
        statuses: given("status").into_iter().flat_map(|list| list.split(',')).map(status).collect::<Result<_, _>>()?,
        town: given("town").map(NameFilter::new),
        street: given("street").map(NameFilter::new),
    })
}

fn parameter_warnings(query: &Query) -> Vec<ParameterWarning> {
    let mut times_given: BTreeMap<String, usize> = BTreeMap::new();
    let mut warnings = Vec::new();
    for (name, _) in &query.0 {
        let folded = name.to_ascii_lowercase();
        let times = *times_given.entry(folded.clone()).and_modify(|times| *times += 1).or_insert(1);
        let is_known = LIST_PARAMETERS.iter().any(|known| known.eq_ignore_ascii_case(name));
        let (code, message) = match (is_known, times) {
            (true, 2) => ("repeatedParameter", format!("{name:?} was given more than once. Only the first was used.")),
            (false, 1) if folded == "since" => {
                let advice = "For what differs from a version, use /v1/datasets/{name}/changes.";
                ("unknownParameter", format!("{name:?} was ignored. {advice}"))
            }
            (false, 1) => {
                ("unknownParameter", format!("{name:?} was ignored. This route has {}.", LIST_PARAMETERS.join(", ")))
            }
            _ => continue,
        };
        warnings.push(ParameterWarning { code, parameter: name.clone(), message });
    }
    warnings
}

#[derive(Serialize)]
struct ChangePage {
    since: i64,
    until: i64,
    checkpoint: String,
    changes: Vec<ChangeReply>,
    next: Option<String>,
}

#[derive(Serialize)]
struct ChangeReply {
    nguid: String,
    kind: &'static str,
    before: Option<RecordReply>,
    after: Option<RecordReply>,
}

pub async fn changes(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(dataset): PathParam,
    query: Query,
) -> Result<Response, Problem> {
    query.accept(&["since", "after", "limit"], &[])?;
    let (store, limit) = (app.store()?, query.number(&["limit"], 1..=1_000)?.unwrap_or(100));
    let since = earlier_version(store, &dataset, query.text(&["since"]).unwrap_or_default()).await?;
    // A page's `next` names the later version, so that every page compares the same two versions despite new writes.
    let (until, after) = match query.text(&["after"]).filter(|text| !text.is_empty()) {
        Some(next) => {
            let parts = next.split_once(':').and_then(|(until, nguid)| Some((until.parse().ok()?, nguid)));
            let (until, nguid) = parts
                .filter(|(until, _): &(Checkpoint, _)| until.version >= since)
                .ok_or_else(|| Problem::invalid_parameter("after must be the next that the page before gave."))?;
            (still_there(store, &dataset, until).await?, nguid)
        }
        None => (store.checkpoint(&dataset, None).await?.ok_or(store::Error::Incomplete)?, ""),
    };
    let page = store.differences(&dataset, [since, until.version], after, limit, page_deadline(&app)).await?;
    Ok(body::json(&ChangePage {
        since,
        until: until.version,
        checkpoint: until.to_string(),
        changes: page.items.into_iter().filter_map(|change| describe(&caller, change)).collect(),
        next: page.next.map(|nguid| format!("{until}:{nguid}")),
    }))
}

/// Reads `since`: a version's number, 0 for before the first, or a checkpoint.
async fn earlier_version(store: &Store, dataset: &str, since: &str) -> Result<i64, Problem> {
    if let Ok(checkpoint) = since.parse() {
        return Ok(still_there(store, dataset, checkpoint).await?.version);
    }
    let advice = "since must be a version of the dataset, 0 for everything, or the checkpoint of an earlier reply.";
    let version =
        since.parse().ok().filter(|&version: &i64| version >= 0).ok_or_else(|| Problem::invalid_parameter(advice))?;
    if version > 0 && store.checkpoint(dataset, Some(version)).await?.is_none() {
        let detail = format!("The dataset has no version {version}. Its versions are not the replies' dataVersion.");
        return Err(Problem::new(ProblemCode::VersionNotFound, detail));
    }
    Ok(version)
}

/// Refuses a checkpoint whose version the dataset no longer has, as after a restore.
async fn still_there(store: &Store, dataset: &str, checkpoint: Checkpoint) -> Result<Checkpoint, Problem> {
    let found = store.checkpoint(dataset, Some(checkpoint.version)).await?;
    let detail =
        "The dataset does not have that version. It may have been restored from a backup. Start again with since=0.";
    found.filter(|found| *found == checkpoint).ok_or_else(|| Problem::new(ProblemCode::CursorExpired, detail))
}

fn describe(caller: &Caller, RecordChange { before, after }: RecordChange) -> Option<ChangeReply> {
    let (kind, either) = match (&before, &after) {
        (None, Some(added)) => ("added", added),
        (Some(_), Some(changed)) => ("changed", changed),
        (Some(removed), None) => ("removed", removed),
        (None, None) => return None,
    };
    let nguid = either.record.nguid.clone();
    let [before, after] = [before, after].map(|state| state.map(|stored| visible_record(caller, stored)));
    Some(ChangeReply { nguid, kind, before, after })
}

#[derive(Serialize)]
struct History {
    history: Vec<PastState>,
}

/// One state in a record's history, and the change that made it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PastState {
    kind: String,
    source: Option<String>,
    author: Option<String>,
    made: Timestamp,
    superseded_in: Option<i64>,
    record: RecordReply,
}

pub async fn history(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(nguid): PathParam,
) -> Result<Response, Problem> {
    let state = |(PastRecord { stored, kind, source, made, superseded_in }, author)| {
        // Who made a change is as private as the editor fields.
        let (source, author) = if caller.may_see_private(&stored) { (Some(source), author) } else { (None, None) };
        PastState { kind, source, author, made, superseded_in, record: visible_record(&caller, stored) }
    };
    let history: Vec<_> = app.store()?.history_with_authors(&nguid).await?.into_iter().map(state).collect();
    if history.is_empty() { Err(no_record()) } else { Ok(body::json(&History { history })) }
}
