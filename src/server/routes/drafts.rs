//! Uploading, reviewing and publishing drafts, and rolling a dataset back.

use std::io::Seek;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::{IntoResponse, Response};
use chrono::Utc;
use hyper::body::Body as _;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::batch::spool;
use super::edit::{WAIT_FOR_RELOAD, agency_of, check_dataset, writer};
use crate::address::text;
use crate::drafts::{self, Corrections, Progress, Reading, Review, Terms};
use crate::index::DataVersion;
use crate::server::app::App;
use crate::server::background;
use crate::server::body::{self, Submitted, media_type};
use crate::server::fair::{Client, Link, Place};
use crate::server::layers::Caller;
use crate::server::problem::Problem;
use crate::server::query::{Query, Segment};
use crate::store::{self, Difference, Edits, StoredDraft, from_json};
use crate::wire::json::parse;

pub async fn create(
    State(app): State<Arc<App>>,
    (caller, client): (Caller, Client),
    Segment(dataset): Segment,
    query: Query,
    request: Request,
) -> Result<Response, Problem> {
    app.in_time(admit(&app, &caller, &dataset)).await?;
    let (file_name, reading) = read_upload_query(query)?;
    if media_type(request.headers()).starts_with("multipart/") {
        let detail =
            "Send the file itself as the body, as `curl --data-binary @FILE` does. Zip several files into one.";
        return Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail));
    }
    check_size(&app, request.body().size_hint().lower())?;
    drop(app.admit_heavy_job(&client)?);
    let _busy = request.extensions().get::<Arc<Link>>().map(Link::busy);
    let (mut file, room) = spool(&app, &client, request.into_body()).await?;
    let size = file.stream_position().and_then(|size| file.rewind().map(|()| size)).map_err(drafts::Error::Io)?;
    check_size(&app, size)?;
    if size == 0 {
        return Err(Problem::bad_request("The body is empty. Send the file itself as the body."));
    }

    let (shared, agency) = (app.clone(), agency_of(&caller)?.to_owned());
    let place = app.admit_heavy_job(&client)?;
    let storing = background::run(room, async move || {
        drafts::create(&shared.store, &shared.settings.drafts, [&dataset, &agency, &file_name], &reading, file).await
    });
    begin_review(app, caller, place, storing.await??)
}

/// Whether this key may upload one more draft of this dataset.
async fn admit(app: &App, caller: &Caller, dataset: &str) -> Result<(), Problem> {
    store::check_name(dataset).map_err(|cause| Problem::bad_request(format!("The name cannot be used: {cause}.")))?;
    check_dataset_or_new(app, caller, dataset).await?;
    let (open, limit) = (own_drafts(app, caller).await?, app.settings.drafts.per_agency);
    if open.iter().filter(|draft| draft.published.is_none()).count() >= limit as usize {
        let detail =
            format!("An agency may have {limit} drafts that are not published (drafts.per_agency). Delete one.");
        return Err(Problem::new(StatusCode::CONFLICT, detail));
    }
    Ok(())
}

/// Any agency may begin a dataset. What it may put there is for its territory to say.
pub(super) async fn check_dataset_or_new(app: &App, caller: &Caller, dataset: &str) -> Result<bool, Problem> {
    let exists = app.store()?.data_version().await?.datasets.iter().any(|known| known.name == dataset);
    if exists {
        check_dataset(app, caller, dataset).await?;
    }
    Ok(exists)
}

fn check_size(app: &App, bytes: u64) -> Result<(), Problem> {
    let limit = app.settings.drafts.file_mebibytes;
    let detail = || {
        format!("The file is too large: the limit is {limit} MiB (drafts.file_mebibytes). Zip it, or use `lvf import`.")
    };
    if bytes > u64::from(limit.get()) << 20 {
        Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail()))
    } else {
        Ok(())
    }
}

fn read_upload_query(query: Query) -> Result<(String, Reading), Problem> {
    let (mut file_name, mut reading) =
        (String::new(), Reading { overwrite_edits: query.flag("overwriteEdits")?, ..Reading::default() });
    for (name, value) in query.0 {
        match name.to_ascii_lowercase().as_str() {
            "filename" => file_name = value,
            "schema" => reading.schema = Some(value),
            "crs" => reading.crs = Some(value),
            "set" => {
                let (field, value) =
                    value.split_once('=').ok_or_else(|| Problem::bad_request("Write set as ELEMENT=VALUE."))?;
                reading.set.insert(field.into(), value.into());
            }
            "overwriteedits" => {}
            _ => return Err(Query::unknown(&name, "filename, schema, crs, set and overwriteEdits")),
        }
    }
    reading.check().map_err(Problem::bad_request)?;
    Ok((file_name, reading))
}

fn terms<'a>(app: &App, caller: &'a Caller) -> Result<Terms<'a>, Problem> {
    let settings = &app.settings;
    Ok(Terms {
        writer: writer(app, caller)?,
        key_name: caller.name().unwrap_or_default(),
        policy: settings.validation,
        bar_critical: settings.drafts.bar_critical,
        most_records: settings.limits.checked_records.get(),
    })
}

/// The review goes on after the reply.
fn begin_review(app: Arc<App>, caller: Caller, place: Place, draft: StoredDraft) -> Result<Response, Problem> {
    let reply = describe(&draft, &DataVersion::default())?;
    let location = format!("/v1/drafts/{}", draft.id);
    drop(background::run(place, async move || {
        let Ok(terms) = terms(&app, &caller) else { return };
        if let Err(cause) = drafts::review(&app.store, terms, app.data.snapshot(), &draft).await {
            tracing::error!(%cause, draft = draft.id, "a draft's review could not be saved");
        }
    }));
    Ok((StatusCode::ACCEPTED, [(LOCATION, location)], body::json(&reply)).into_response())
}

/// All but the reading and the review.
fn describe(draft: &StoredDraft, data: &DataVersion) -> Result<Value, Problem> {
    let progress: Progress = from_json("a draft's progress", &draft.progress)?;
    Ok(json!({
        "id": draft.id,
        "dataset": draft.dataset,
        "fileName": draft.file_name,
        "made": draft.made,
        "expires": draft.expires,
        "state": drafts::State::of(draft, progress, data, Utc::now()),
        "progress": {"step": progress.step, "percent": progress.percent},
        "publishedVersion": draft.published,
    }))
}

pub(super) async fn own_drafts(app: &App, caller: &Caller) -> Result<Vec<StoredDraft>, Problem> {
    let (agency, mut drafts) = (agency_of(caller)?, app.store()?.drafts().await?);
    drafts.retain(|draft| text::same(&draft.agency, agency));
    Ok(drafts)
}

/// Another agency's draft is not even said to exist.
async fn find(app: &App, caller: &Caller, id: &str) -> Result<StoredDraft, Problem> {
    let (agency, found) = (agency_of(caller)?, app.store()?.draft(id).await?);
    let missing = || Problem::not_found("This agency has no such draft. It may have expired.");
    found.filter(|draft| text::same(&draft.agency, agency)).ok_or_else(missing)
}

fn review_of(draft: &StoredDraft) -> Result<Option<Review>, Problem> {
    Ok(draft.review.as_deref().map(|json| from_json("a draft's review", json)).transpose()?)
}

pub async fn list(State(app): State<Arc<App>>, caller: Caller) -> Result<Response, Problem> {
    let (drafts, data) = (own_drafts(&app, &caller).await?, app.store()?.data_version().await?);
    let drafts: Result<Vec<_>, _> = drafts.iter().map(|draft| describe(draft, &data)).collect();
    Ok(body::json(&json!({"drafts": drafts?})))
}

pub async fn one(State(app): State<Arc<App>>, caller: Caller, Segment(id): Segment) -> Result<Response, Problem> {
    let draft = find(&app, &caller, &id).await?;
    let mut reply = describe(&draft, &app.store()?.data_version().await?)?;
    reply["reading"] = json!(from_json::<Reading>("a draft's reading", &draft.reading)?);
    if let Some(mut review) = review_of(&draft)? {
        if let Some(assessment) = &mut review.assessment {
            assessment.findings.heed(&app.store()?.accepted_findings(&draft.dataset).await?);
            reply["barred"] = json!(terms(&app, &caller)?.bars(&assessment.findings));
        }
        if let Value::Object(members) = json!(review) {
            members.into_iter().for_each(|(name, value)| reply[name] = value);
        }
    }
    Ok(body::json(&reply))
}

pub async fn delete(State(app): State<Arc<App>>, caller: Caller, Segment(id): Segment) -> Result<Response, Problem> {
    let draft = find(&app, &caller, &id).await?;
    app.store()?.delete_drafts(Some(&draft.id)).await?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

/// An empty body is an empty object.
fn options<T: DeserializeOwned + Default>(submitted: &Submitted) -> Result<T, Problem> {
    let text = submitted.text()?;
    Ok(if text.trim().is_empty() { T::default() } else { parse(&text)? })
}

/// What the body leaves out of the reading stays as it was.
pub async fn review_again(
    State(app): State<Arc<App>>,
    (caller, client): (Caller, Client),
    Segment(id): Segment,
    submitted: Submitted,
) -> Result<Response, Problem> {
    let draft = find(&app, &caller, &id).await?;
    let mut asked: Map<String, Value> = options(&submitted)?;
    let corrections: Option<Corrections> = asked.remove("columns").map(|it| parse(&it.to_string())).transpose()?;
    let mut merged: Map<String, Value> = from_json("a draft's reading", &draft.reading)?;
    merged.extend(asked);
    let mut reading: Reading = parse(&Value::Object(merged).to_string())?;
    if let Some(corrections) = corrections {
        let shown = review_of(&draft)?.map(|review| review.read.mappings).unwrap_or_default();
        reading.correct(&shown, &corrections).map_err(Problem::bad_request)?;
    }
    reading.check().map_err(Problem::bad_request)?;
    let place = app.admit_heavy_job(&client)?;
    let draft = drafts::restart(app.store()?, draft, &reading).await?;
    begin_review(app, caller, place, draft)
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Publishing {
    force: bool,
}

pub async fn publish(
    State(app): State<Arc<App>>,
    (caller, client): (Caller, Client),
    Segment(id): Segment,
    request: Request,
) -> Result<Response, Problem> {
    let _busy = request.extensions().get::<Arc<Link>>().map(Link::busy);
    let draft = app.in_time(find(&app, &caller, &id)).await?;
    let submitted = Submitted::in_time(&app, request).await?;
    let is_forced = options::<Publishing>(&submitted)?.force || Query::of(&submitted.uri)?.flag("force")?;
    let (shared, dataset) = (app.clone(), draft.dataset.clone());
    let job = background::run(app.admit_heavy_job(&client)?, async move || {
        let made =
            drafts::publish(&shared.store, terms(&shared, &caller)?, shared.data.snapshot(), &draft, is_forced).await?;
        tracing::info!(
            dataset = draft.dataset,
            version = made.version,
            key = caller.name(),
            draft = draft.id,
            "draft published"
        );
        Ok::<_, Problem>(made)
    });
    let made = job.await??;
    Ok(body::json(&acknowledge(&app, &dataset, made.version, &made.difference).await))
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct RollingBack {
    to: Option<i64>,
    overwrite_edits: bool,
}

pub async fn roll_back(
    State(app): State<Arc<App>>,
    (caller, client): (Caller, Client),
    Segment(dataset): Segment,
    request: Request,
) -> Result<Response, Problem> {
    let _busy = request.extensions().get::<Arc<Link>>().map(Link::busy);
    if !app.in_time(check_dataset_or_new(&app, &caller, &dataset)).await? {
        return Err(store::Error::NoDataset(dataset).into());
    }
    let RollingBack { to, overwrite_edits } = options(&Submitted::in_time(&app, request).await?)?;
    let (shared, name, edits) =
        (app.clone(), dataset.clone(), if overwrite_edits { Edits::Overwrite } else { Edits::Keep });
    let job = background::run(app.admit_heavy_job(&client)?, async move || {
        let (made, to) =
            drafts::roll_back(&shared.store, terms(&shared, &caller)?, shared.data.snapshot(), &name, to, edits)
                .await?;
        tracing::info!(dataset = name, version = made.version, to, key = caller.name(), "dataset rolled back");
        Ok::<_, Problem>((made, to))
    });
    let (made, to) = job.await??;
    let mut reply = acknowledge(&app, &dataset, made.version, &made.difference).await;
    reply["restores"] = json!(to);
    Ok(body::json(&reply))
}

/// First gives this server a moment to serve the new version.
async fn acknowledge(app: &App, dataset: &str, version: i64, difference: &Difference) -> Value {
    tokio::time::timeout(WAIT_FOR_RELOAD, app.data.catch_up()).await.ok();
    json!({
        "dataset": dataset,
        "version": version,
        "added": difference.added,
        "changed": difference.changed,
        "removed": difference.removed.total(),
        "conflictingEdits": difference.conflicting_edits,
    })
}
