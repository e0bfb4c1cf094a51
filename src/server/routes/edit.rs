//! Routes that create, change and retire address points and road segments.

use std::sync::Arc;

use axum::extract::State;
use axum::http::header::{IF_MATCH, LOCATION};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use chrono::Utc;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use sha2::{Digest, Sha256};

use crate::address::text;
use crate::quality::is_same_but_for_time;
use crate::record::{Layer, Record, Status};
use crate::server::agency::agency_of;
use crate::server::app::App;
use crate::server::body::BufferedRequest;
use crate::server::layers::Caller;
use crate::server::problem::{Problem, ProblemCode, ProblemExtension};
use crate::server::query::{PathParam, Query};
use crate::server::record_reply::{entity_tag, no_record, with_entity_tag};
use crate::server::saving::{self, Confirmations, RecordSaver};
use crate::store::{self, StoredRecord};
use crate::wire::json;

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b':').remove(b'.').remove(b'-').remove(b'_');

pub async fn create(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(dataset): PathParam,
    query: Query,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let confirmations = Confirmations::read(&query)?;
    let saving = RecordSaver { app: &app, caller: &caller, dataset: &dataset, confirmations: &confirmations };
    let idempotency_key = submitted.headers.get("Idempotency-Key").filter(|key| !key.is_empty());
    let local_id = match idempotency_key {
        Some(key) => repeatable_local_id(agency_of(&caller)?, &dataset, key.as_bytes()),
        None => saving::random_local_id()?,
    };
    let body = json::parse(&submitted.text()?)?;
    let record = saving.new_record(body, &local_id).await?;
    let outcome = async { saving.check(record.clone(), None).await?.save(None).await }.await;
    let saved = match outcome {
        Err(refusal) if idempotency_key.is_some() && refusal.status() == StatusCode::CONFLICT => {
            saved_before(saving, &record).await?.ok_or(refusal)?
        }
        outcome => outcome?,
    };
    let location = format!("/v1/records/{}", utf8_percent_encode(&saved.record.nguid, IN_PATH));
    Ok((StatusCode::CREATED, [(LOCATION, location)], with_entity_tag(&caller, saved)).into_response())
}

/// Derives the NGUID's local id from an `Idempotency-Key`. A repeated request then makes the same NGUID, which the
/// database takes only once, so the keys need not be stored.
fn repeatable_local_id(agency: &str, dataset: &str, idempotency_key: &[u8]) -> String {
    let scope = format!("{}\0{dataset}\0", text::fold(agency));
    hex::encode(&Sha256::new().chain_update(scope).chain_update(idempotency_key).finalize()[..16])
}

/// What an earlier request with the same `Idempotency-Key` saved, if there was one.
async fn saved_before(saving: RecordSaver<'_>, record: &Record) -> Result<Option<StoredRecord>, Problem> {
    let stored = saving.app.store()?.record(&record.nguid).await?;
    match stored.filter(|stored| stored.dataset == saving.dataset && saving.caller.owns(stored)) {
        Some(stored) if !is_same_but_for_time(&stored.record, record) => {
            let detail = "This request has already saved a record, which differs from the one sent now.";
            Err(Problem::new(ProblemCode::IdempotencyKeyReused, detail)
                .with(ProblemExtension::SavedRecord { nguid: stored.record.nguid }))
        }
        stored => Ok(stored),
    }
}

pub async fn change(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(nguid): PathParam,
    query: Query,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let current = current(&app, &caller, &nguid, &submitted.headers).await?;
    let record = saving::own_record(&caller, json::parse(&submitted.text()?)?)?;
    if record.layer() != current.record.layer() || !(record.nguid.is_empty() || record.nguid == nguid) {
        return Err(Problem::new(ProblemCode::NotEditable, "A record's NGUID and layer cannot change."));
    }
    revise(&app, &caller, &query, record, &current).await
}

/// Retires a record. It is kept, as a former address.
pub async fn retire(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(nguid): PathParam,
    query: Query,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let current = current(&app, &caller, &nguid, &headers).await?;
    let (mut record, now) = (current.record.clone(), Utc::now());
    record.agency = record.agency.or_else(|| Some(current.dataset.as_str().into()));
    record.lifetime.status = Status::Retired;
    if current.record.lifetime.in_force(now) {
        record.lifetime.expires = Some(chrono::SubsecRound::trunc_subsecs(now, 3));
    }
    revise(&app, &caller, &query, record, &current).await
}

/// The stored record, if it is the caller's to change and is the one that the caller last read.
async fn current(app: &App, caller: &Caller, nguid: &str, headers: &HeaderMap) -> Result<StoredRecord, Problem> {
    let current = app.store()?.record(nguid).await?.ok_or_else(no_record)?;
    if !caller.owns(&current) {
        return Err(not_owned(&current, agency_of(caller)?));
    }
    if current.record.layer() == Layer::ServiceBoundary {
        return Err(Problem::new(ProblemCode::NotEditable, "Service boundaries change by import only."));
    }
    let required = || {
        Problem::new(ProblemCode::IfMatchRequired, "Send the record's ETag in If-Match, so that no other edit is lost.")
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

fn not_owned(stored: &StoredRecord, key_agency: &str) -> Problem {
    Problem::new(
        ProblemCode::OtherAgency,
        match &stored.record.agency {
            Some(owner) => format!("This record belongs to another agency, {owner:?}. This key is for {key_agency:?}."),
            None => format!(
                "This record names no agency, so only a key whose agency is the dataset's name, {:?}, can change it. \
             This key is for {key_agency:?}. Use such a key, or have the dataset imported with its agency named.",
                stored.dataset
            ),
        },
    )
}

async fn revise(
    app: &Arc<App>,
    caller: &Caller,
    query: &Query,
    mut record: Record,
    current: &StoredRecord,
) -> Result<Response, Problem> {
    let confirmations = Confirmations::read(query)?;
    app.settings.editing.apply_change(&mut record, &current.record, &app.settings.validation.required, Utc::now())?;
    let saving = RecordSaver { app, caller, dataset: &current.dataset, confirmations: &confirmations };
    Ok(with_entity_tag(caller, saving.check(record, Some(current)).await?.save(None).await?))
}
