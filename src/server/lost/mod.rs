//! LoST (RFC 5222), and polling for planned changes.
//!
//! `respond` puts a reply together from what `mapping`, `coverage` and `service` decide. Whatever
//! goes wrong, the answer is HTTP 200 with a LoST message.

mod catalog;
mod coverage;
mod mapping;
mod polling;
mod respond;
mod service;
mod settings;
mod upstream;

use std::sync::Arc;

use arc_swap::ArcSwap;
use axum::extract::State;
use axum::http::HeaderValue;
use axum::http::header::CONTENT_TYPE;
use axum::response::Response;
use chrono::Utc;

pub use polling::{change_set, poll, versions};
pub use settings::{Peer, Settings};

use super::Error;
use super::app::App;
use super::body::Submitted;
use super::fair::Client;
use super::layers::DATA_VERSION;
use super::problem::Problem;
use super::settings::seconds;
use crate::index::Snapshot;
use crate::wire::lost::{self, CallIds, Exception, Kind, Location, Operation, Query, Replier, ServerName};
use catalog::Catalog;
use mapping::Atlas;
use respond::{Outcome, Pace, Responder};
use upstream::Upstream;

/// What LoST keeps between requests.
pub struct Lost {
    upstreams: ArcSwap<Vec<Upstream>>,
    catalog: ArcSwap<Catalog>,
}

impl Lost {
    pub fn new(all: &super::Settings) -> Result<Self, Error> {
        all.lost.check(all.limits.request_seconds).map_err(Error::Setting)?;
        Ok(Self { upstreams: ArcSwap::from_pointee(upstreams(&all.lost)?), catalog: ArcSwap::default() })
    }

    /// Reads the files that secure the connections to other servers again. A failure leaves the old ones in use.
    #[expect(dead_code, reason = "the reload on SIGHUP is about to call it")]
    pub fn reload_certificates(&self, all: &super::Settings) -> Result<(), Error> {
        self.upstreams.store(Arc::new(upstreams(&all.lost)?));
        Ok(())
    }
}

fn upstreams(settings: &Settings) -> Result<Vec<Upstream>, Error> {
    let upstream = |peer: &Peer| {
        let upstream = Upstream::new(peer, peer.url.as_ref()?, seconds(settings.forward_seconds));
        Some(upstream.map_err(|cause| Error::Setting(format!("the LoST server {}: {cause}", peer.name))))
    };
    settings.others().filter_map(upstream).collect()
}

pub async fn query(State(app): State<Arc<App>>, client: Client, submitted: Result<Submitted, Problem>) -> Response {
    let snapshot = app.data.snapshot();
    let reply = match submitted {
        Ok(submitted) => answer(&app, &client, &snapshot, &submitted).await,
        Err(problem) => Err(Kind::BadRequest.because(problem.detail)),
    };
    let reply = reply.unwrap_or_else(|error| Replier { name: &app.settings.lost.name, path: &[] }.error(&error));
    let mut response = Response::new(reply.into());
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(lost::MEDIA_TYPE));
    response.headers_mut().insert(DATA_VERSION, snapshot.version().revision.into());
    response
}

async fn answer(
    app: &Arc<App>,
    client: &Client,
    snapshot: &Arc<Snapshot>,
    submitted: &Submitted,
) -> Result<String, Exception> {
    let text = submitted.text()?;
    let mut query = lost::read(&text)?;
    if let Some(CallIds { call, incident }) = &query.call {
        tracing::info!(call_id = ?call, incident_tracking_id = ?incident, "LoST query");
    }
    // Until then, this server's own addresses would look like another's.
    if snapshot.is_empty() && (!app.data.has_loaded() || !app.data.snapshot().is_empty()) {
        return Err(Kind::InternalError.because("The data is still being loaded."));
    }
    limit_suggestions(&mut query, &app.settings.lost);
    let mut outcome = with_responder(app, snapshot, &query, Pace::Quick, |responder| responder.respond());
    if matches!(outcome, Ok(Outcome::TooSlow)) {
        let (shared, snapshot) = (app.clone(), snapshot.clone());
        let job = move || (with_responder(&shared, &snapshot, &query, Pace::Thorough, |it| it.respond()), query);
        let done = Box::pin(app.searches.run(client, job)).await;
        (outcome, query) = done.map_err(|problem| Kind::InternalError.because(problem.detail))?;
    }
    match outcome? {
        Outcome::Reply(reply) => Ok(reply),
        Outcome::TooSlow => Err(Kind::InternalError.because("The search was not finished.")),
        // Boxed, so that the usual request does not carry room for an HTTP client.
        Outcome::Recurse(name) => Box::pin(recurse(app, snapshot, &query, &text, &name)).await,
    }
}

fn limit_suggestions(query: &mut Query, settings: &Settings) {
    let (located, shows_similar) = match &mut query.operation {
        Operation::FindService(located, options) => (located, options.validates && options.wants_similar),
        Operation::ListServicesByLocation(located) => (located, false),
        Operation::ListServices | Operation::GetServiceBoundary { .. } => return,
    };
    if let Location::Civic { request, .. } = &mut located.location {
        // One more than is shown: a confident correction to map by, or one to count as omitted.
        request.max_suggestions = 1 + if shows_similar { settings.similar_locations.get().into() } else { 0 };
    }
}

fn with_responder<T>(
    app: &App,
    snapshot: &Arc<Snapshot>,
    query: &Query,
    pace: Pace,
    job: impl FnOnce(Responder<'_>) -> T,
) -> T {
    let current = app.lost.catalog.load();
    let fresh = (!current.is_of(snapshot)).then(|| Arc::new(Catalog::new(snapshot, &current)));
    if let Some(fresh) = &fresh {
        app.lost.catalog.store(fresh.clone());
    }
    let now = Utc::now();
    let at = query.as_of.map_or(now, |asked| asked.max(now));
    job(Responder { app, atlas: Atlas { snapshot, catalog: fresh.as_ref().unwrap_or(&current), at }, query, now, pace })
}

async fn recurse(
    app: &App,
    snapshot: &Arc<Snapshot>,
    query: &Query,
    text: &str,
    name: &ServerName,
) -> Result<String, Exception> {
    let upstreams = app.lost.upstreams.load_full();
    let upstream = upstreams.iter().find(|upstream| upstream.name == *name);
    let upstream = upstream.ok_or(Kind::InternalError.because("The server for this location has no URL."))?;
    let onward = lost::onward_query(text, Replier { name: &app.settings.lost.name, path: &query.path })?;
    let expected = match query.operation {
        Operation::FindService(..) => "findServiceResponse",
        _ => "listServicesByLocationResponse",
    };
    upstream.ask(onward, expected).await.or_else(|failure| {
        // Not the message, which can quote a reply that holds an address.
        tracing::warn!(server = %name, error = failure.kind.name(), "a LoST query could not be sent on");
        with_responder(app, snapshot, query, Pace::Quick, |responder| responder.fall_back(failure))
    })
}
