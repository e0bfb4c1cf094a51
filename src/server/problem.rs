//! Error replies, as RFC 9457 problem details with a stable [`ProblemCode`].
//!
//! Each module below the server has its own error type, and gets its code here. Errors from `wire` are the
//! sender's fault, and errors from `store` are mostly the database's.

mod code;

use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

pub use code::ProblemCode;

use crate::quality::{Concern, SaveError};
use crate::territory::TerritoryViolation;
use crate::{batch, drafts, store, watch, wire};

/// The error type of every handler. It becomes an `application/problem+json` reply.
#[derive(Debug)]
pub struct Problem {
    pub code: ProblemCode,
    /// A sentence or two for a person. Its wording may change between releases.
    pub detail: String,
    extension: Option<Box<ProblemExtension>>,
    /// The seconds to wait, if the status is one that asks the caller to try again.
    retry_after: i64,
}

/// The extra members that some problems have, to help a client to repair its request.
#[derive(Debug, Serialize)]
#[serde(untagged)]
pub(super) enum ProblemExtension {
    Errors { errors: Vec<SaveError> },
    Concerns { concerns: Vec<Concern> },
    Columns { columns: Vec<String> },
    Question { question: String },
    ColumnQuestion { question: String, columns: Vec<String>, samples: Vec<Vec<String>> },
    DraftState { state: drafts::State },
    SavedRecord { nguid: String },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ProblemReply<'a> {
    r#type: &'static str,
    title: &'static str,
    status: u16,
    detail: &'a str,
    code: ProblemCode,
    /// This flag and the next repeat the code, for clients that do not read codes.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    no_data: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    already_resolved: bool,
    #[serde(flatten)]
    extension: Option<&'a ProblemExtension>,
}

impl Problem {
    pub fn new(code: ProblemCode, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into(), extension: None, retry_after: 1 }
    }

    pub(super) fn with(self, extension: ProblemExtension) -> Self {
        Self { extension: Some(Box::new(extension)), ..self }
    }

    pub fn retry_after(self, seconds: i64) -> Self {
        Self { retry_after: seconds, ..self }
    }

    pub fn status(&self) -> StatusCode {
        self.code.status()
    }

    pub fn bad_request(detail: impl Into<String>) -> Self {
        Self::new(ProblemCode::BadRequest, detail)
    }

    pub fn invalid_parameter(detail: impl Into<String>) -> Self {
        Self::new(ProblemCode::InvalidParameter, detail)
    }

    pub fn forbidden(detail: impl Into<String>) -> Self {
        Self::new(ProblemCode::Forbidden, detail)
    }

    pub fn not_found(detail: impl Into<String>) -> Self {
        Self::new(ProblemCode::NotFound, detail)
    }

    pub fn internal(detail: impl Into<String>) -> Self {
        Self::new(ProblemCode::InternalError, detail)
    }

    pub fn unavailable(detail: impl Into<String>) -> Self {
        Self::new(ProblemCode::Unavailable, detail)
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = self.status();
        let reply = ProblemReply {
            r#type: "about:blank",
            title: self.code.title(),
            status: status.as_u16(),
            detail: &self.detail,
            code: self.code,
            no_data: self.code == ProblemCode::NoData,
            already_resolved: self.code == ProblemCode::AlreadyResolved,
            extension: self.extension.as_deref(),
        };
        // Serializing fails only for a map whose keys are not text, and a problem has none.
        let body = serde_json::to_string(&reply).unwrap_or_default();
        let mut response = (status, [(CONTENT_TYPE, "application/problem+json")], body).into_response();
        let advice = match status {
            StatusCode::UNAUTHORIZED => Some((WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                Some((RETRY_AFTER, self.retry_after.into()))
            }
            _ => None,
        };
        response.headers_mut().extend(advice);
        response
    }
}

impl From<wire::Error> for Problem {
    fn from(error: wire::Error) -> Self {
        use wire::Error::*;
        let code = match error {
            Json(_) | Xml(_) | Doctype | TooDeep | Encoding(_) => ProblemCode::MalformedBody,
            TooLong(_) | Invalid(_) => ProblemCode::InvalidValue,
            NoCivicAddress => ProblemCode::NoCivicAddress,
        };
        Self::new(code, error.to_string())
    }
}

impl From<Vec<SaveError>> for Problem {
    fn from(errors: Vec<SaveError>) -> Self {
        let reasons: Vec<String> = errors.iter().map(SaveError::to_string).collect();
        let detail = format!("The record was not saved. {}", reasons.join(" "));
        Self::new(ProblemCode::InvalidRecord, detail).with(ProblemExtension::Errors { errors })
    }
}

impl From<batch::ColumnQuestion> for Problem {
    fn from(asked: batch::ColumnQuestion) -> Self {
        let detail = format!("The list cannot be read: {}.", batch::Error::from(asked.clone()));
        Self::new(ProblemCode::UnclearColumns, detail).with(ProblemExtension::ColumnQuestion {
            question: asked.doubt.question,
            columns: asked.header,
            samples: asked.samples,
        })
    }
}

impl From<TerritoryViolation> for Problem {
    fn from(violation: TerritoryViolation) -> Self {
        let is_taken = matches!(violation, TerritoryViolation::Address { .. });
        Self::new(if is_taken { ProblemCode::AddressTaken } else { territory_code(&violation) }, violation.to_string())
    }
}

/// The code for a write that the territory rule forbids. Each has status 403.
fn territory_code(violation: &TerritoryViolation) -> ProblemCode {
    match violation {
        TerritoryViolation::ForeignRecord(_) => ProblemCode::OtherAgency,
        TerritoryViolation::ForeignNguid(_) | TerritoryViolation::BareNguid => ProblemCode::NguidNotAllowed,
        _ => ProblemCode::OutsideTerritory,
    }
}

impl From<drafts::Error> for Problem {
    fn from(error: drafts::Error) -> Self {
        use drafts::Error::*;
        let detail = error.to_string();
        match error {
            Store(store::Error::NothingToRollBack(_)) => {
                Self::new(ProblemCode::NothingToRollBack, "The dataset has no earlier import to go back to.")
            }
            Store(store::Error::NoVersion { version, .. }) => {
                Self::new(ProblemCode::VersionNotFound, format!("The dataset has no version {version}."))
            }
            Store(cause) => cause.into(),
            Stopped(reason) => reason.into(),
            Io(_) => Self::new(ProblemCode::TemporaryStorageFailed, detail),
            Territory(violation) => Self::new(territory_code(&violation.cause), detail),
            Files(_) | Change(_) => Self::new(ProblemCode::InvalidDraft, detail),
            TooManyRecords(_) | TooLarge(_) => Self::new(ProblemCode::TooManyRecords, detail),
            Objections(all) if all.iter().all(|it| it.can_be_overruled()) => {
                Self::new(ProblemCode::ForceRequired, detail + " To publish anyway, send {\"force\": true}.")
            }
            Objections(_) => Self::new(ProblemCode::PublishRefused, detail),
            NotReady(state) => {
                Self::new(ProblemCode::DraftNotReady, detail).with(ProblemExtension::DraftState { state })
            }
            PreviewOutdated => Self::new(ProblemCode::PreviewOutdated, detail)
                .with(ProblemExtension::DraftState { state: drafts::State::Stale }),
            NguidTaken { .. } => Self::new(ProblemCode::NguidTaken, detail),
            TooManyDrafts(_) => Self::new(ProblemCode::TooManyDrafts, detail),
            Barred(_) => Self::new(ProblemCode::CriticalFindings, detail),
        }
    }
}

impl From<watch::Error> for Problem {
    fn from(error: watch::Error) -> Self {
        match error {
            watch::Error::List(cause) => {
                Self::new(ProblemCode::UnreadableFile, format!("The list cannot be read: {cause}."))
            }
            watch::Error::Id(cause) => {
                let detail = format!("The list was not stored: {cause}.");
                let (code, columns) = match cause {
                    watch::IdError::NoColumn { header, .. } => (ProblemCode::IdColumnMissing, header),
                    watch::IdError::SeveralColumns { header, .. } => (ProblemCode::IdColumnRepeated, header),
                    _ => return Self::new(ProblemCode::InvalidRowId, detail),
                };
                Self::new(code, detail).with(ProblemExtension::Columns { columns })
            }
            watch::Error::Store(store::Error::Busy | store::Error::Duplicate) | watch::Error::Gone => {
                let detail = "Another request or an import is writing to the list's tables. Try again shortly.";
                Self::new(ProblemCode::WriteInProgress, detail)
            }
            watch::Error::Store(cause) => cause.into(),
        }
    }
}

impl From<store::Error> for Problem {
    fn from(error: store::Error) -> Self {
        match error {
            store::Error::NoDataset(name) | store::Error::BadName(name) => {
                Self::new(ProblemCode::DatasetNotFound, format!("There is no dataset named {name:?}."))
            }
            store::Error::Stale => {
                Self::new(ProblemCode::RecordChanged, "The record has changed since it was read. Read it again.")
            }
            store::Error::NguidTaken { .. } | store::Error::Duplicate => {
                Self::new(ProblemCode::NguidTaken, "A record with this NGUID already exists.")
            }
            store::Error::Busy => {
                let detail = "An import or another edit is changing the dataset. Try again shortly.";
                Self::new(ProblemCode::WriteInProgress, detail)
            }
            store::Error::ReadOnly => {
                Self::new(ProblemCode::DatabaseReadOnly, "This server's database is a read-only replica.")
            }
            store::Error::TemporaryFolder(cause) => {
                tracing::error!(cause, "a request needed temporary space");
                Self::new(ProblemCode::TemporaryStorageFailed, "The server is out of temporary space.")
            }
            // The cause can name hosts and users, so it goes to the log and not to the caller.
            cause => {
                tracing::error!(%cause, "a request needed the database");
                Self::new(
                    ProblemCode::DatabaseUnavailable,
                    "The database is unavailable. Validation goes on from memory.",
                )
            }
        }
    }
}
