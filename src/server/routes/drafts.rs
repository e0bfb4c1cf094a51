//! Routes that upload, review and publish drafts. A draft is a proposed next version of a dataset.

mod rename;
mod reply;
mod rollback;

use std::io::Read;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::LOCATION;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub use rename::rename_street;
use reply::{DraftList, DraftReply, DraftSummary, NewVersionReply};
pub use rollback::{preview_rollback, roll_back};

use crate::address::text;
use crate::drafts::{self, Corrections, DraftOptions, DraftRules, NewVersion, PublishRequest, Review};
use crate::job::Job;
use crate::server::agency::{agency_of, check_dataset_or_new, own_drafts, writer};
use crate::server::app::App;
use crate::server::body::{self, BufferedRequest, media_type};
use crate::server::jobs::{EarlyReply, LongJob, UploadLimit, temporary_file_problem};
use crate::server::layers::Caller;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::{PathParam, Query};
use crate::server::saving::WAIT_FOR_RELOAD;
use crate::store::{self, Scope, StoredDraft, from_json};
use crate::wire::json::parse;

/// What is stored with a new draft's file.
struct NewDraft {
    dataset: String,
    file_name: String,
    reading: DraftOptions,
}

pub async fn create(
    State(app): State<Arc<App>>,
    (caller, mut long_job): (Caller, LongJob),
    PathParam(dataset): PathParam,
    (query, headers): (Query, HeaderMap),
    upload: Body,
) -> Result<Response, Problem> {
    app.in_time(admit(&app, &caller, &dataset)).await?;
    let reading = reading_in(&query)?;
    if media_type(&headers).starts_with("multipart/") {
        let detail =
            "Send the file itself as the body, as `curl --data-binary @FILE` does. Zip several files into one.";
        return Err(Problem::new(ProblemCode::UnsupportedMediaType, detail));
    }
    let advice = "Zip the file, or use `lvf import`. The setting is drafts.file_mebibytes.";
    let file = long_job.receive(upload, UploadLimit::new(app.settings.drafts.file_mebibytes.get(), advice)).await?;
    if file.metadata().map_err(temporary_file_problem)?.len() == 0 {
        return Err(Problem::new(ProblemCode::IncompleteBody, "The body is empty. Send the file itself as the body."));
    }
    let file_name = query.text(&["filename"]).unwrap_or_default().to_owned();
    submit(app, caller, long_job, NewDraft { dataset, file_name, reading }, file).await
}

/// Stores a draft that [`admit`] has allowed. Its review goes on after the reply.
async fn submit(
    app: Arc<App>,
    caller: Caller,
    long_job: LongJob,
    NewDraft { dataset, file_name, reading }: NewDraft,
    file: impl Read + Send + 'static,
) -> Result<Response, Problem> {
    let reviewing = long_job.run_in_background(move |job, reply| {
        let names = [&dataset, agency_of(&caller)?, &file_name];
        let draft = job.wait(drafts::create(&app.store, &app.settings.drafts, names, &reading, file))??;
        answer_and_review(&app, &caller, job, reply, &draft)
    });
    reviewing.await
}

/// Checks that this key may upload one more draft of this dataset. Storing the draft counts again, under a lock.
async fn admit(app: &App, caller: &Caller, dataset: &str) -> Result<(), Problem> {
    store::check_name(dataset)
        .map_err(|cause| Problem::invalid_parameter(format!("The name cannot be used: {cause}.")))?;
    check_dataset_or_new(app, caller, dataset).await?;
    let (open, limit) = (own_drafts(app, caller).await?, app.settings.drafts.per_agency);
    if open.iter().filter(|draft| draft.published.is_none()).count() >= limit as usize {
        return Err(drafts::Error::TooManyDrafts(limit).into());
    }
    Ok(())
}

/// Reads the query parameters that say how to interpret the file.
fn reading_in(query: &Query) -> Result<DraftOptions, Problem> {
    query.accept(&["filename", "schema", "crs", "overwriteEdits", "changes"], &["set"])?;
    let mut reading = DraftOptions {
        schema: query.text(&["schema"]).map(str::to_owned),
        crs: query.text(&["crs"]).map(str::to_owned),
        overwrite_edits: query.flag("overwriteEdits")?,
        changes: query.flag("changes")?,
        ..DraftOptions::default()
    };
    for pair in query.each::<String>("set")? {
        let (field, value) =
            pair.split_once('=').ok_or_else(|| Problem::invalid_parameter("Write set as ELEMENT=VALUE."))?;
        reading.set.insert(field.into(), value.into());
    }
    reading.check().map_err(|cause| Problem::invalid_parameter(cause.to_string()))?;
    Ok(reading)
}

fn rules<'a>(app: &App, caller: &'a Caller) -> Result<DraftRules<'a>, Problem> {
    let settings = &app.settings;
    Ok(DraftRules {
        writer: writer(app, caller)?,
        key_name: caller.name().unwrap_or_default(),
        policy: settings.validation,
        bar_critical: settings.drafts.bar_critical,
        most_records: settings.limits.checked_records.get(),
    })
}

/// Replies 202, and then reviews the draft on the job's thread.
fn answer_and_review(
    app: &App,
    caller: &Caller,
    job: &Job,
    reply: EarlyReply,
    draft: &StoredDraft,
) -> Result<(), Problem> {
    let (rules, summary) = (rules(app, caller)?, DraftSummary::new(draft, drafts::State::Reviewing)?);
    let location = format!("/v1/drafts/{}", draft.id);
    reply.send((StatusCode::ACCEPTED, [(LOCATION, location)], body::json(&summary)).into_response());
    // Not `job.wait`, since a review that is stopped still records why.
    let reviewing = drafts::review(&app.store, rules, job, app.data.snapshot(), draft);
    if let Err(cause) = tokio::runtime::Handle::current().block_on(reviewing) {
        tracing::error!(%cause, draft = draft.id, "a draft's review could not be saved");
    }
    Ok(())
}

/// Whose drafts a key may see.
struct DraftViewer<'a> {
    /// `None` for a key that reads for every agency.
    agency: Option<&'a str>,
    can_write: bool,
}

impl<'a> DraftViewer<'a> {
    /// A draft is not public, even where the published data is.
    fn of(caller: &'a Caller) -> Result<Self, Problem> {
        let detail = "This needs an API key with the read scope, sent as `Authorization: Bearer …`.";
        let key = caller.0.as_ref().ok_or_else(|| Problem::new(ProblemCode::KeyRequired, detail))?;
        if key.scope < Scope::Read {
            return Err(Problem::new(
                ProblemCode::InsufficientScope,
                "Drafts need a key with the read or the write scope.",
            ));
        }
        Ok(Self { agency: key.agency.as_deref(), can_write: key.scope >= Scope::Write && key.agency.is_some() })
    }

    fn may_see(&self, draft: &StoredDraft) -> bool {
        self.agency.is_none_or(|agency| text::same(agency, &draft.agency))
    }

    /// Another agency's draft gets 404, so that its existence is not revealed.
    async fn find(&self, app: &App, id: &str) -> Result<StoredDraft, Problem> {
        let missing =
            || Problem::new(ProblemCode::DraftNotFound, "This agency has no such draft. It may have expired.");
        app.store()?.draft(id).await?.filter(|draft| self.may_see(draft)).ok_or_else(missing)
    }
}

/// A draft that the caller may change.
async fn find_own(app: &App, caller: &Caller, id: &str) -> Result<StoredDraft, Problem> {
    DraftViewer { agency: Some(agency_of(caller)?), can_write: true }.find(app, id).await
}

pub async fn list(State(app): State<Arc<App>>, caller: Caller) -> Result<Response, Problem> {
    let (viewer, store) = (DraftViewer::of(&caller)?, app.store()?);
    let (mut stored, data) = (store.drafts().await?, store.data_version().await?);
    stored.retain(|draft| viewer.may_see(draft));
    let mut summaries = Vec::new();
    for draft in &stored {
        summaries.push(DraftSummary::new(draft, drafts::State::of(store, draft, &data).await?)?);
    }
    Ok(body::json(&DraftList { drafts: summaries, can_write: viewer.can_write }))
}

pub async fn one(State(app): State<Arc<App>>, caller: Caller, PathParam(id): PathParam) -> Result<Response, Problem> {
    let (viewer, store) = (DraftViewer::of(&caller)?, app.store()?);
    let draft = viewer.find(&app, &id).await?;
    let state = drafts::State::of(store, &draft, &store.data_version().await?).await?;
    let (mut review, mut barred) = (Review::stored(&draft)?, None);
    if let Some(assessment) = review.as_mut().and_then(|review| review.assessment.as_mut()) {
        assessment.findings.apply_acceptances(&store.accepted_findings(&draft.dataset).await?);
        barred = Some(assessment.is_barred(app.settings.drafts.bar_critical));
    }
    let (summary, reading) = (DraftSummary::new(&draft, state)?, from_json("a draft's reading", &draft.reading)?);
    Ok(body::json(&DraftReply { summary, can_write: viewer.can_write, reading, barred, review }))
}

/// Whichever server is reviewing the draft notices within a few seconds, and stops.
pub async fn delete(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(id): PathParam,
) -> Result<Response, Problem> {
    let draft = find_own(&app, &caller, &id).await?;
    app.store()?.delete_drafts(Some(&draft.id)).await?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

/// Parses a JSON body of options. An empty body gives the defaults.
fn options<T: DeserializeOwned + Default>(submitted: &BufferedRequest) -> Result<T, Problem> {
    let text = submitted.text()?;
    Ok(if text.trim().is_empty() { T::default() } else { parse(&text)? })
}

/// Reviews a draft again with new options for reading its file. Options that the body omits keep their values.
pub async fn review_again(
    State(app): State<Arc<App>>,
    (caller, long_job): (Caller, LongJob),
    PathParam(id): PathParam,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let draft = find_own(&app, &caller, &id).await?;
    let mut asked: Map<String, Value> = options(&submitted)?;
    let corrections: Option<Corrections> = asked.remove("columns").map(|it| parse(&it.to_string())).transpose()?;
    let has_new_mappings = asked.contains_key("mappings");
    let mut merged: Map<String, Value> = from_json("a draft's reading", &draft.reading)?;
    merged.extend(asked);
    let mut reading: DraftOptions = parse(&Value::Object(merged).to_string())?;
    if let Some(corrections) = corrections {
        let shown = if has_new_mappings { None } else { Review::stored(&draft)?.map(|review| review.read.mappings) };
        let earlier = from_json("a draft's reading", &draft.reading)?;
        reading
            .correct(&earlier, shown, &corrections)
            .map_err(|cause| Problem::new(ProblemCode::InvalidValue, cause.to_string()))?;
    }
    reading.check().map_err(|cause| Problem::new(ProblemCode::InvalidValue, cause.to_string()))?;
    let reviewing = long_job.run_in_background(move |job, reply| {
        let draft = job.wait(drafts::restart(app.store()?, draft, &reading))??;
        answer_and_review(&app, &caller, job, reply, &draft)
    });
    reviewing.await
}

pub async fn publish(
    State(app): State<Arc<App>>,
    (caller, long_job): (Caller, LongJob),
    PathParam(id): PathParam,
    query: Query,
    request: Request,
) -> Result<Response, Problem> {
    let draft = app.in_time(find_own(&app, &caller, &id)).await?;
    query.accept(&["force"], &[])?;
    let mut asked: PublishRequest = options(&BufferedRequest::in_time(&app, request).await?)?;
    asked.force |= query.flag("force")?;
    let (shared, dataset) = (app.clone(), draft.dataset.clone());
    let publishing = long_job.run_to_end(move |job| {
        let (rules, served) = (rules(&shared, &caller)?, shared.data.snapshot());
        let made = job.wait(drafts::publish(&shared.store, rules, job, served, &draft, asked))??;
        let (version, key) = (made.version, caller.name());
        tracing::info!(dataset = draft.dataset, version, key, draft = draft.id, "draft published");
        Ok(made)
    });
    Ok(acknowledge(&app, dataset, publishing.await?).await)
}

/// Waits briefly for this server to load the new version, and then makes the reply.
async fn acknowledge(app: &App, dataset: String, made: NewVersion) -> Response {
    tokio::time::timeout(WAIT_FOR_RELOAD, app.data.catch_up()).await.ok();
    body::json(&NewVersionReply::new(dataset, made))
}
