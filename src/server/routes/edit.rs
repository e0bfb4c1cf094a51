//! Creating, changing and retiring address points and road segments.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::header::{IF_MATCH, LOCATION};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use chrono::Utc;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::records::{entity_tag, no_record, tagged};
use crate::address::text;
use crate::index::Snapshot;
use crate::record::{Layer, Record, Status};
use crate::server::app::App;
use crate::server::body::Submitted;
use crate::server::layers::Caller;
use crate::server::problem::Problem;
use crate::server::query::Segment;
use crate::store::{self, Edit, StoredRecord};
use crate::territory::{self, Writer};
use crate::wire::json::{self, RecordBody};

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b':').remove(b'.').remove(b'-').remove(b'_');

/// A saved edit is acknowledged after this long even if the snapshot is still catching up.
pub(super) const WAIT_FOR_RELOAD: Duration = Duration::from_secs(5);

pub async fn create(
    State(app): State<Arc<App>>,
    caller: Caller,
    Segment(dataset): Segment,
    submitted: Submitted,
) -> Result<Response, Problem> {
    let mut record = read(&caller, &submitted)?;
    let writer = writer(&app, &caller)?;
    if !record.nguid.is_empty() {
        territory::check_nguid(&*loaded(&app)?, writer.agency, &record.nguid)?;
    }
    check_dataset(&app, &caller, &dataset).await?;
    let mut local_id = [0; 16];
    getrandom::fill(&mut local_id).map_err(|_| Problem::unavailable("No NGUID could be made."))?;
    app.settings.editing.apply(&mut record, &app.settings.validation.required, Utc::now(), &hex::encode(local_id))?;
    let saved = save(&app, &caller, &dataset, record, None).await?;
    let location = format!("/v1/records/{}", utf8_percent_encode(&saved.record.nguid, IN_PATH));
    Ok((StatusCode::CREATED, [(LOCATION, location)], tagged(&caller, saved)).into_response())
}

pub async fn change(
    State(app): State<Arc<App>>,
    caller: Caller,
    Segment(nguid): Segment,
    submitted: Submitted,
) -> Result<Response, Problem> {
    let current = current(&app, &caller, &nguid, &submitted.headers).await?;
    let record = read(&caller, &submitted)?;
    if record.layer() != current.record.layer() || !(record.nguid.is_empty() || record.nguid == nguid) {
        return Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, "A record's NGUID and layer cannot change."));
    }
    revise(&app, &caller, record, &current).await
}

/// The record stays, as a former address.
pub async fn retire(
    State(app): State<Arc<App>>,
    caller: Caller,
    Segment(nguid): Segment,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let current = current(&app, &caller, &nguid, &headers).await?;
    let (mut record, now) = (current.record.clone(), Utc::now());
    record.agency = record.agency.or_else(|| Some(current.dataset.as_str().into()));
    record.lifetime.status = Status::Retired;
    if current.record.lifetime.in_force(now) {
        record.lifetime.expires = Some(chrono::SubsecRound::trunc_subsecs(now, 3));
    }
    revise(&app, &caller, record, &current).await
}

pub(super) fn agency_of(caller: &Caller) -> Result<&str, Problem> {
    caller
        .0
        .as_ref()
        .and_then(|key| key.agency.as_deref())
        .ok_or_else(|| Problem::forbidden("This key is bound to no agency."))
}

pub(super) fn writer<'a>(app: &App, caller: &'a Caller) -> Result<Writer<'a>, Problem> {
    let agency = agency_of(caller)?;
    Ok(Writer { agency, is_listed: app.settings.editing.agencies.keys().any(|listed| text::same(listed, agency)) })
}

/// Whether the key's agency has a say in a dataset that exists.
pub(super) async fn check_dataset(app: &App, caller: &Caller, dataset: &str) -> Result<(), Problem> {
    let writer = writer(app, caller)?;
    if writer.is_listed || app.store()?.has_agency(dataset, writer.agency).await? {
        return Ok(());
    }
    Err(Problem::forbidden("This dataset has no records of the key's agency, and `editing.agencies` does not list it."))
}

/// The snapshot, which may be empty. Before the first load it would show every town as free.
fn loaded(app: &App) -> Result<Arc<Snapshot>, Problem> {
    if app.data.has_loaded() { Ok(app.data.snapshot()) } else { app.snapshot() }
}

/// The record sent, as the caller's agency's.
fn read(caller: &Caller, submitted: &Submitted) -> Result<Record, Problem> {
    let agency = agency_of(caller)?;
    let mut record: Record = json::parse::<RecordBody>(&submitted.text()?)?.try_into()?;
    if !text::same(record.agency.get_or_insert_with(|| agency.into()), agency) {
        return Err(Problem::forbidden(format!("This key writes only the records of {agency:?}.")));
    }
    Ok(record)
}

/// The stored record, if it is the caller's to change and is the one that the caller last read.
async fn current(app: &App, caller: &Caller, nguid: &str, headers: &HeaderMap) -> Result<StoredRecord, Problem> {
    let current = app.store()?.record(nguid).await?.ok_or_else(no_record)?;
    if !caller.owns(&current) {
        return Err(Problem::forbidden("This record belongs to another agency."));
    }
    if current.record.layer() == Layer::ServiceBoundary {
        return Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, "Service boundaries change by import only."));
    }
    let required = || {
        Problem::new(
            StatusCode::PRECONDITION_REQUIRED,
            "Send the record's ETag in If-Match, so that no other edit is lost.",
        )
    };
    let tags = headers.get(IF_MATCH).ok_or_else(required)?.to_str().unwrap_or_default();
    // A proxy that compresses replies makes their tags weak.
    // The version alone is the tag that earlier releases gave.
    let current_tags = ["*".to_owned(), entity_tag(&current), format!("\"{}\"", current.version)];
    let is_current = tags
        .split(',')
        .map(|tag| tag.trim().trim_start_matches("W/"))
        .any(|tag| current_tags.iter().any(|current| current == tag));
    if is_current { Ok(current) } else { Err(store::Error::Stale.into()) }
}

async fn revise(app: &App, caller: &Caller, mut record: Record, current: &StoredRecord) -> Result<Response, Problem> {
    app.settings.editing.apply_change(&mut record, &current.record, &app.settings.validation.required, Utc::now())?;
    Ok(tagged(caller, save(app, caller, &current.dataset, record, Some(current)).await?))
}

async fn save(
    app: &App,
    caller: &Caller,
    dataset: &str,
    record: Record,
    replaces: Option<&StoredRecord>,
) -> Result<StoredRecord, Problem> {
    let author = caller.0.as_ref().map_or("", |key| &key.name);
    // An import that has just been made may have drawn the territory anew.
    app.snapshot_as_stored().await?;
    let earlier = replaces.map(|earlier| &earlier.record);
    territory::check_write(&*loaded(app)?, writer(app, caller)?, &record, earlier, Utc::now())?;
    let saved = app.store()?.save(Edit { dataset, record, replaces, author }).await?;
    tracing::info!(nguid = saved.record.nguid, dataset, version = saved.version, key = author, "record saved");
    tokio::time::timeout(WAIT_FOR_RELOAD, app.data.catch_up()).await.ok();
    Ok(saved)
}
