//! Routes that accept a quality finding, so that checks stop reporting it, and that reopen an accepted one.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use chrono::{SubsecRound, Utc};
use serde::{Deserialize, Serialize};

use crate::quality::{Acceptance, Finding, Kind, Severity};
use crate::record::Position;
use crate::server::agency::{agency_of, own_drafts};
use crate::server::app::App;
use crate::server::body::{self, BufferedRequest};
use crate::server::layers::Caller;
use crate::server::problem::{Problem, ProblemCode};
use crate::server::query::{PathParam, Query};
use crate::store::{self, Scope};
use crate::territory;
use crate::wire::check_length;
use crate::wire::json::parse;

const MAX_ACCEPTED: usize = 50_000;

/// The body of a request to accept a finding: the finding as a reply gave it, plus a reason.
#[derive(Deserialize)]
struct AcceptRequest {
    id: String,
    reason: String,
    records: Option<u64>,
    #[serde(default)]
    message: String,
    /// This field and those after it are needed only in a dataset that several agencies share.
    kind: Option<String>,
    #[serde(default)]
    nguid: String,
    #[serde(default)]
    related: Vec<String>,
    location: Option<Position>,
}

impl AcceptRequest {
    /// Rebuilds the finding from the request, if that gives the same id. A matching id proves which record it is about.
    fn proven_finding(&self) -> Option<Finding> {
        let kind = *Kind::ALL.iter().find(|kind| Some(kind.name()) == self.kind.as_deref())?;
        let finding = Finding {
            related: self.related.clone(),
            location: self.location,
            records: self.records.unwrap_or(1),
            ..Finding::unplaced(kind, self.nguid.clone(), self.message.clone())
        };
        (finding.id() == self.id).then_some(finding)
    }
}

#[derive(Serialize)]
struct AcceptedReply {
    accepted: Vec<Acceptance>,
}

pub async fn list(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(dataset): PathParam,
) -> Result<Response, Problem> {
    let accepted = app.store()?.accepted_findings(&dataset).await?;
    if accepted.all().len() == 0 {
        app.store()?.versions(&dataset).await?;
    }
    // The author's key name is shown only to the operator and to the same agency's staff.
    let shown = |acceptance: &Acceptance| {
        let is_colleague = caller.0.as_ref().is_some_and(|key| key.scope >= Scope::Read)
            && agency_of(&caller).is_ok_and(|agency| acceptance.is_by(agency));
        let author = acceptance.author.clone().filter(|name| is_colleague || caller.may_see_editor(name));
        Acceptance { author, ..acceptance.clone() }
    };
    Ok(body::json(&AcceptedReply { accepted: accepted.all().map(shown).collect() }))
}

pub async fn accept(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(dataset): PathParam,
    submitted: BufferedRequest,
) -> Result<Response, Problem> {
    let ownership = admit(&app, &caller, &dataset).await?;
    let request: AcceptRequest = parse(&submitted.text()?)?;
    let AcceptRequest { id, reason, records, message, .. } = &request;
    if id.len() != Finding::ID_LENGTH || !id.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f')) {
        return Err(Problem::new(
            ProblemCode::InvalidValue,
            "id must be a finding's id, as a draft or a check gave it.",
        ));
    }
    check_length("reason", reason)?;
    if reason.trim().is_empty() {
        return Err(Problem::new(ProblemCode::InvalidValue, "Give the reason that this finding can stay."));
    }
    if ownership == Ownership::Shared {
        check_own_finding(&app, &caller, &request).await?;
    }
    if app.store()?.accepted_findings(&dataset).await?.all().len() >= MAX_ACCEPTED {
        return Err(Problem::new(
            ProblemCode::TooManyAcceptedFindings,
            format!("A dataset may have {MAX_ACCEPTED} accepted findings."),
        ));
    }
    let acceptance = Acceptance {
        id: id.clone(),
        records: records.unwrap_or(1).max(1),
        message: message.chars().take(500).collect(),
        reason: reason.trim().to_owned(),
        made: Utc::now().trunc_subsecs(3),
        author: caller.0.as_ref().map(|key| key.name.clone()),
        agency: Some(agency_of(&caller)?.to_owned()),
    };
    app.store()?.accept_finding(&dataset, &acceptance).await?;
    tracing::info!(dataset, finding = acceptance.id, key = caller.name(), "finding accepted");
    Ok(body::json(&acceptance))
}

pub async fn reopen(
    State(app): State<Arc<App>>,
    caller: Caller,
    PathParam(dataset): PathParam,
    query: Query,
) -> Result<Response, Problem> {
    admit(&app, &caller, &dataset).await?;
    let id = query.text(&["id"]).ok_or_else(|| Problem::invalid_parameter("Give the finding's id."))?;
    let (accepted, agency) = (app.store()?.accepted_findings(&dataset).await?, agency_of(&caller)?);
    if accepted.get(id).is_some_and(|acceptance| acceptance.agency.is_some() && !acceptance.is_by(agency)) {
        return Err(Problem::new(
            ProblemCode::OtherAgency,
            "Another agency accepted this finding, and only it can open it again.",
        ));
    }
    match app.store()?.reopen_finding(&dataset, id).await? {
        true => Ok(StatusCode::NO_CONTENT.into_response()),
        false => Err(Problem::new(ProblemCode::AcceptanceNotFound, "No finding with this id is accepted.")),
    }
}

/// Whether a dataset has only the records of the key's agency, or also another's.
#[derive(PartialEq)]
enum Ownership {
    Sole,
    Shared,
}

/// Refuses an agency that has no records in the dataset. A dataset that does not exist yet is allowed if the agency has
/// a draft of it, since that draft has findings.
async fn admit(app: &App, caller: &Caller, dataset: &str) -> Result<Ownership, Problem> {
    let (store, agency) = (app.store()?, agency_of(caller)?);
    match store.has_agency(dataset, agency).await {
        Ok(true) if store.has_other_agency(dataset, agency).await? => Ok(Ownership::Shared),
        Ok(true) => Ok(Ownership::Sole),
        Ok(false) => Err(Problem::new(
            ProblemCode::OtherAgency,
            "This dataset has no records of the key's agency. An agency accepts only its own findings.",
        )),
        Err(missing @ store::Error::NoDataset(_)) => {
            let has_draft = own_drafts(app, caller).await?.iter().any(|draft| draft.dataset == dataset);
            if has_draft { Ok(Ownership::Sole) } else { Err(missing.into()) }
        }
        Err(cause) => Err(cause.into()),
    }
}

/// In a dataset that agencies share, a finding belongs to the agency of the record that it is about.
async fn check_own_finding(app: &App, caller: &Caller, request: &AcceptRequest) -> Result<(), Problem> {
    let finding = request.proven_finding().ok_or_else(|| {
        Problem::new(
            ProblemCode::InvalidValue,
            "Several agencies share this dataset, so send the whole finding as it was given.",
        )
    })?;
    if finding.records > 1 || finding.nguid.is_empty() {
        return match finding.severity {
            Severity::Warning => Ok(()),
            Severity::Critical => Err(Problem::forbidden(
                "This critical finding may be about the records of several agencies, so no one of them can accept it.",
            )),
        };
    }
    match app.store()?.record(&finding.nguid).await? {
        Some(stored) if caller.owns(&stored) => Ok(()),
        Some(_) => Err(Problem::new(ProblemCode::OtherAgency, "This finding is about another agency's record.")),
        // The record is new in a draft.
        None => Ok(territory::check_nguid(&app.data.snapshot(), agency_of(caller)?, &finding.nguid)?),
    }
}
