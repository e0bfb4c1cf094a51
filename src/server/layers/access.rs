//! Who is calling, and what they may do and see.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::FromRequestParts;
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, StatusCode};

use crate::address::text;
use crate::server::Openness;
use crate::server::app::App;
use crate::server::live_data::Trouble;
use crate::server::problem::Problem;
use crate::store::{ApiKey, Scope, StoredRecord};

pub const API_KEY: HeaderName = HeaderName::from_static("x-api-key");

const WAIT_FOR_KEYS: Duration = Duration::from_secs(2);

/// The key that a request came with, if any. `guard` has already checked its scope.
#[derive(Clone, Default)]
pub struct Caller(pub Option<Arc<ApiKey>>);

impl<S: Send + Sync> FromRequestParts<S> for Caller {
    type Rejection = std::convert::Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Self::Rejection> {
        Ok(parts.extensions.get().cloned().unwrap_or_default())
    }
}

impl Caller {
    /// A key that is sent must be good, even on a route that needs none.
    pub async fn identify(app: &App, headers: &HeaderMap) -> Result<Self, Problem> {
        let bearer = headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let bearer =
            bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, secret)| secret.trim());
        let Some(secret) = bearer.or_else(|| Some(headers.get(API_KEY)?.to_str().unwrap_or_default())) else {
            return Ok(Self(None));
        };
        if let Some(key) = app.data.key(secret) {
            return Ok(Self(Some(key)));
        }
        // It may have been made since the last poll.
        if app.data.freshness().trouble != Some(Trouble::DatabaseUnreachable) {
            Box::pin(tokio::time::timeout(WAIT_FOR_KEYS, app.data.refresh_keys(&app.store))).await.ok();
        }
        let key = app
            .data
            .key(secret)
            .ok_or_else(|| Problem::new(StatusCode::UNAUTHORIZED, "The API key is unknown or has been revoked."))?;
        Ok(Self(Some(key)))
    }

    pub fn check(&self, app: &App, needed: Scope) -> Result<(), Problem> {
        let access = &app.settings.access;
        let is_open = match needed {
            Scope::Validate => access.validate != Some(Openness::Key),
            Scope::Read => access.read.map_or(app.settings.is_on_loopback(), |read| read == Openness::Open),
            Scope::Write => false,
        };
        match &self.0 {
            _ if is_open => Ok(()),
            Some(key) if key.scope >= needed => Ok(()),
            Some(key) => Err(Problem::forbidden(format!(
                "This needs a key with the {} scope, and the key sent has {}.",
                needed.name(),
                key.scope.name()
            ))),
            None => Err(Problem::new(
                StatusCode::UNAUTHORIZED,
                format!(
                    "This needs an API key with the {} scope, sent as `Authorization: Bearer …`. `lvf keys create` makes one.",
                    needed.name()
                ),
            )),
        }
    }

    /// Whether the key is the record's agency's. A record with no agency belongs to its dataset's name.
    pub fn owns(&self, stored: &StoredRecord) -> bool {
        let owner = stored.record.agency.as_deref().unwrap_or(&stored.dataset);
        self.0.as_ref().and_then(|key| key.agency.as_deref()).is_some_and(|agency| text::same(agency, owner))
    }

    /// Whether the caller may know that the key of this name made an edit.
    pub fn may_see_editor(&self, name: &str) -> bool {
        self.0.as_ref().is_some_and(|key| key.scope >= Scope::Read && (key.agency.is_none() || key.name == name))
    }

    /// Private fields go to a key that may read, unless it is bound to another agency.
    pub fn may_see_private(&self, stored: &StoredRecord) -> bool {
        self.0.as_ref().is_some_and(|key| key.scope >= Scope::Read && (key.agency.is_none() || self.owns(stored)))
    }
}
