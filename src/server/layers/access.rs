//! Authentication and authorization: which key sent a request, and what that key may do and see.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{FromRequestParts, Request};
use axum::http::HeaderName;
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use chrono::Utc;

use super::origin;
use crate::address::text;
use crate::server::Openness;
use crate::server::app::App;
use crate::server::fair::{Client, Connection};
use crate::server::live_data::KnownKey;
use crate::server::problem::{Problem, ProblemCode};
use crate::store::{ApiKey, Scope, SearchTerms, StoredRecord, hash_secret};

pub const API_KEY: HeaderName = HeaderName::from_static("x-api-key");

const WAIT_FOR_KEYS: Duration = Duration::from_secs(2);

/// The API key or client certificate that a request came with, before it has been verified.
#[derive(Clone)]
pub enum Credential {
    Absent,
    /// A key that exists, though it may have been revoked or have expired.
    Known(KnownKey),
    /// The hash of a secret that no key has.
    Unknown(String),
}

impl Credential {
    /// Reads the request's credential. A key in a header takes precedence over a client certificate.
    pub fn of(app: &App, request: &Request) -> Self {
        let headers = request.headers();
        let bearer = headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let bearer =
            bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, secret)| secret.trim());
        let secret = bearer.or_else(|| Some(headers.get(API_KEY)?.to_str().unwrap_or_default()));
        let Some(hash) = secret.map(hash_secret) else {
            let certified =
                request.extensions().get::<Arc<Connection>>().and_then(|connection| connection.certified.get());
            return certified.cloned().map_or(Self::Absent, |key| Self::Known(KnownKey { key, terms: None }));
        };
        app.data.key(&hash).map_or(Self::Unknown(hash), Self::Known)
    }

    /// The client to count limits against, if this is a usable key. A search key gives `None`: it is public, so its
    /// visitors are told apart by their addresses.
    pub fn client(&self) -> Option<Client> {
        match self {
            Self::Known(known) if why_unusable(known).is_none() && self.search_terms().is_none() => {
                Some(Client::Key(known.key.name.as_str().into()))
            }
            _ => None,
        }
    }

    /// The name and terms of a search key.
    pub fn search_terms(&self) -> Option<(&str, &SearchTerms)> {
        let Self::Known(KnownKey { key, terms }) = self else { return None };
        Some((&key.name, terms.as_ref()?.search.as_ref()?))
    }

    /// Refuses a key that is unknown, revoked or expired, even on a route that needs no key.
    pub async fn verify(&mut self, app: &App) -> Result<Caller, Problem> {
        // The key may have been created since the keys were last read from the database.
        if let Self::Unknown(hash) = self
            && app.data.freshness().has_database()
        {
            Box::pin(tokio::time::timeout(WAIT_FOR_KEYS, app.data.consult(&app.store))).await.ok();
            if let Some(key) = app.data.key(hash) {
                *self = Self::Known(key);
            }
        }
        match self {
            Self::Absent => Ok(Caller(None)),
            Self::Known(known) if why_unusable(known).is_none() => Ok(Caller(Some(known.key.clone()))),
            Self::Known(known) if known.key.revoked.is_none() => {
                Err(Problem::new(ProblemCode::KeyExpired, "The API key has expired."))
            }
            _ => Err(Problem::new(ProblemCode::KeyInvalid, "The API key is unknown or has been revoked.")),
        }
    }

    /// Names the credential for the log. An unknown secret is shown by the start of its hash, which reveals nothing.
    pub fn label(&self) -> Option<String> {
        match self {
            Self::Absent => None,
            Self::Known(known) => Some(match why_unusable(known) {
                Some(why) => format!("{} ({why})", known.key.name),
                None => known.key.name.clone(),
            }),
            Self::Unknown(hash) => Some(format!("(unknown {})", &hash[..8])),
        }
    }
}

fn why_unusable(KnownKey { key, terms }: &KnownKey) -> Option<&'static str> {
    if key.revoked.is_some() {
        return Some("revoked");
    }
    terms.as_ref().is_some_and(|terms| terms.has_expired(Utc::now())).then_some("expired")
}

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
    pub fn may(&self, app: &App, needed: Scope, request: &Request) -> bool {
        let access = &app.settings.access;
        let is_open = || match needed {
            Scope::Validate => access.validate != Some(Openness::Key),
            Scope::Read => match access.read {
                Some(read) => read == Openness::Open,
                None => app.settings.is_on_loopback() && origin::is_local(request, &access.cors_origins),
            },
            Scope::Write => false,
        };
        self.0.as_ref().is_some_and(|key| key.scope >= needed) || is_open()
    }

    pub fn check(&self, app: &App, needed: Scope, request: &Request) -> Result<(), Problem> {
        match &self.0 {
            _ if self.may(app, needed, request) => Ok(()),
            Some(key) => Err(Problem::new(
                ProblemCode::InsufficientScope,
                format!(
                    "This needs a key with the {} scope, and the key sent has {}.",
                    needed.name(),
                    key.scope.name()
                ),
            )),
            None => Err(Problem::new(
                ProblemCode::KeyRequired,
                format!(
                    "This needs an API key with the {} scope, sent as `Authorization: Bearer …`. `lvf keys create` makes one.",
                    needed.name()
                ),
            )),
        }
    }

    pub fn name(&self) -> Option<&str> {
        self.0.as_ref().map(|key| key.name.as_str())
    }

    /// Whether the key is the record's agency's. A record with no agency belongs to its dataset's name.
    pub fn owns(&self, stored: &StoredRecord) -> bool {
        let owner = stored.record.agency.as_deref().unwrap_or(&stored.dataset);
        self.0.as_ref().and_then(|key| key.agency.as_deref()).is_some_and(|agency| text::same(agency, owner))
    }

    /// Whether the caller may know that the key or account of this name made a version.
    pub fn may_see_editor(&self, name: &str) -> bool {
        self.0.as_ref().is_some_and(|key| key.scope >= Scope::Read && (key.agency.is_none() || key.name == name))
    }

    /// Whether the caller may see the record's private fields: its key may read, and is not bound to another agency.
    pub fn may_see_private(&self, stored: &StoredRecord) -> bool {
        self.may_see_private_of(stored.record.agency.as_deref().unwrap_or(&stored.dataset))
    }

    /// [`may_see_private`](Self::may_see_private), for the records of this agency.
    pub fn may_see_private_of(&self, owner: &str) -> bool {
        let is_allowed = |key: &Arc<ApiKey>| key.agency.as_deref().is_none_or(|agency| text::same(agency, owner));
        self.0.as_ref().is_some_and(|key| key.scope >= Scope::Read && is_allowed(key))
    }
}
