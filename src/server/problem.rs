//! Errors as RFC 9457 problem details.
//!
//! Each layer below has its own error type, and this is the one place where they get a status:
//! `wire` errors are the sender's fault, and `store` errors are mostly the database's.

use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use crate::quality::SaveError;
use crate::territory::Trespass;
use crate::{batch, drafts, store, watch, wire};

#[derive(Debug)]
pub struct Problem {
    pub status: StatusCode,
    pub detail: String,
    /// Further members of the reply.
    members: serde_json::Map<String, Value>,
    /// The seconds to wait, if the status is one that asks the caller to try again.
    retry_after: i64,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        Self { status, detail: detail.into(), members: serde_json::Map::new(), retry_after: 1 }
    }

    pub fn with(mut self, name: &str, value: impl serde::Serialize) -> Self {
        self.members.insert(name.to_owned(), json!(value));
        self
    }

    pub fn retry_after(self, seconds: i64) -> Self {
        Self { retry_after: seconds, ..self }
    }

    pub fn bad_request(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }

    pub fn forbidden(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, detail)
    }

    pub fn not_found(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, detail)
    }

    pub fn unavailable(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, detail)
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut body = json!({"type": "about:blank", "title": self.status.canonical_reason(), "status": self.status.as_u16(), "detail": self.detail});
        self.members.into_iter().for_each(|(name, value)| body[name] = value);
        let mut response =
            (self.status, [(CONTENT_TYPE, "application/problem+json")], body.to_string()).into_response();
        let advice = match self.status {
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
        let status = if error == wire::Error::NoCivicAddress {
            StatusCode::UNPROCESSABLE_ENTITY
        } else {
            StatusCode::BAD_REQUEST
        };
        Self::new(status, error.to_string())
    }
}

impl From<Vec<SaveError>> for Problem {
    fn from(errors: Vec<SaveError>) -> Self {
        let reasons: Vec<String> = errors.iter().map(SaveError::to_string).collect();
        let detail = format!("The record was not saved. {}", reasons.join(" "));
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, detail).with("errors", errors)
    }
}

impl From<batch::ColumnQuestion> for Problem {
    fn from(asked: batch::ColumnQuestion) -> Self {
        Self::bad_request(format!("The list cannot be read: {}.", batch::Error::from(asked.clone())))
            .with("question", asked.doubt.question)
            .with("columns", asked.header)
            .with("samples", asked.samples)
    }
}

impl From<Trespass> for Problem {
    fn from(trespass: Trespass) -> Self {
        let is_taken = matches!(trespass, Trespass::Address { .. });
        Self::new(if is_taken { StatusCode::CONFLICT } else { StatusCode::FORBIDDEN }, trespass.to_string())
    }
}

impl From<drafts::Error> for Problem {
    fn from(error: drafts::Error) -> Self {
        use drafts::Error::*;
        let detail = error.to_string();
        match error {
            Store(store::Error::NothingToRollBack(_)) => {
                Self::new(StatusCode::CONFLICT, "The dataset has no earlier import to go back to.")
            }
            Store(store::Error::NoVersion { version, .. }) => {
                Self::not_found(format!("The dataset has no version {version}."))
            }
            Store(cause) => cause.into(),
            Io(_) | Stopped(_) => Self::unavailable(detail),
            Overreach(_) => Self::forbidden(detail),
            Files(_) | Change(_) | TooManyRecords(_) | TooLarge(_) => {
                Self::new(StatusCode::UNPROCESSABLE_ENTITY, detail)
            }
            Objections(all) if all.iter().all(|it| it.can_be_overruled()) => {
                Self::new(StatusCode::CONFLICT, detail + " To publish anyway, send {\"force\": true}.")
            }
            NotReady(state) => Self::new(StatusCode::CONFLICT, detail).with("state", state),
            PreviewOutdated => Self::new(StatusCode::CONFLICT, detail).with("state", drafts::State::Stale),
            NguidTaken { .. } | TooManyDrafts(_) | Barred(_) | Objections(_) => Self::new(StatusCode::CONFLICT, detail),
        }
    }
}

impl From<watch::Error> for Problem {
    fn from(error: watch::Error) -> Self {
        match error {
            watch::Error::List(cause) => Self::bad_request(format!("The list cannot be read: {cause}.")),
            watch::Error::Id(cause) => {
                let problem = Self::bad_request(format!("The list was not stored: {cause}."));
                match cause {
                    watch::IdError::NoColumn { header, .. } | watch::IdError::SeveralColumns { header, .. } => {
                        problem.with("columns", header)
                    }
                    _ => problem,
                }
            }
            watch::Error::Store(store::Error::Busy | store::Error::Duplicate) | watch::Error::Gone => {
                Self::unavailable("Another request or an import is writing to the list's tables. Try again shortly.")
            }
            watch::Error::Store(cause) => cause.into(),
        }
    }
}

impl From<store::Error> for Problem {
    fn from(error: store::Error) -> Self {
        match error {
            store::Error::NoDataset(name) | store::Error::BadName(name) => {
                Self::not_found(format!("There is no dataset named {name:?}."))
            }
            store::Error::Stale => {
                Self::new(StatusCode::PRECONDITION_FAILED, "The record has changed since it was read. Read it again.")
            }
            store::Error::NguidTaken { .. } | store::Error::Duplicate => {
                Self::new(StatusCode::CONFLICT, "A record with this NGUID already exists.")
            }
            store::Error::Busy => {
                Self::unavailable("An import or another edit is changing the dataset. Try again shortly.")
            }
            store::Error::ReadOnly => Self::unavailable("This server's database is a read-only replica."),
            store::Error::TemporaryFolder(cause) => {
                tracing::error!(cause, "a request needed temporary space");
                Self::unavailable("The server is out of temporary space.")
            }
            // The cause can name hosts and users, which are the operator's business.
            cause => {
                tracing::error!(%cause, "a request needed the database");
                Self::unavailable("The database is unavailable. Validation goes on from memory.")
            }
        }
    }
}
