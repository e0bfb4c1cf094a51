//! The route for LoST (RFC 5222), the XML protocol that call-routing systems use. Every reply is HTTP 200 with a LoST
//! message, errors included.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::extract::{FromRequest, Request, State};
use axum::http::HeaderValue;
use axum::http::header::CONTENT_TYPE;
use axum::response::Response;
use chrono::Utc;

use super::versioned;
use crate::i3::{Direction, EventContext, Logging};
use crate::index::Snapshot;
use crate::routing::{self, Audience, Catalog, Decision, Responder, ServiceAreas};
use crate::server::app::App;
use crate::server::background;
use crate::server::body::BufferedRequest;
use crate::server::fair::{Client, Connection};
use crate::server::layers::Caller;
use crate::server::problem::Problem;
use crate::server::upstream::ForwardedQuery;
use crate::store::{RequestContext, Scope};
use crate::suggest::Resolution;
use crate::wire::lost::{
    self, CallIds, Exception, ExceptionKind, Location, Operation, Query, Replier, ServerName, Shape,
};

/// Whether a slow search is abandoned, as it must be on an async worker, or run to its end.
#[derive(Clone, Copy)]
enum SearchEffort {
    Quick,
    Thorough,
}

/// A parsed query, with the snapshot that will answer it.
struct ParsedQuery {
    query: Query,
    audience: Audience,
    snapshot: Arc<Snapshot>,
    /// Keeps the events of a forwarded query in order with this query's.
    logging: Logging,
}

pub async fn query(State(app): State<Arc<App>>, client: Client, caller: Caller, request: Request) -> Response {
    let peer = request.extensions().get::<Arc<Connection>>().map(|connection| connection.peer);
    let is_inside = client.has_key() || caller.may(&app, Scope::Read, &request);
    let audience = if is_inside { Audience::Inside } else { Audience::Outside };
    let submitted = BufferedRequest::from_request(request, &app).await;
    let snapshot = app.data.snapshot();
    let text = match &submitted {
        Ok(submitted) => submitted.text().map_err(Exception::from),
        Err(problem) => Err(ExceptionKind::BadRequest.because(problem.detail.clone())),
    };
    let query = text.as_ref().map_err(Exception::clone).and_then(|text| lost::read(text));

    let bytes = submitted.as_ref().map_or(&[][..], |submitted| &submitted.bytes);
    let exchange = app.logging.lost_query(
        Direction::Incoming,
        || party(query.as_ref().ok(), peer),
        text.as_ref().map_or(bytes, |text| text.as_bytes()),
        query.as_ref().is_err_and(|error| error.kind == ExceptionKind::BadRequest),
    );
    let reply = match query {
        Ok(query) => {
            let parsed = ParsedQuery { query, audience, snapshot: snapshot.clone(), logging: exchange.logging() };
            answer(&app, &client, &caller, parsed, text.as_deref().unwrap_or_default()).await
        }
        Err(error) => Err(error),
    };
    let reply = reply.unwrap_or_else(|error| Replier { name: &app.settings.lost.name, path: &[] }.error(&error));
    exchange.replied(&reply);
    let mut response = Response::new(reply.into());
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(lost::MEDIA_TYPE));
    versioned(&snapshot, response)
}

fn party(query: Option<&Query>, ip_address_port: Option<SocketAddr>) -> EventContext {
    let known = |id: &String| Some(id.clone()).filter(|id| !id.is_empty());
    let ids = query.and_then(|query| query.call.as_ref());
    EventContext {
        call_id: ids.and_then(|ids| known(&ids.call)),
        incident_id: ids.and_then(|ids| known(&ids.incident)),
        ip_address_port,
    }
}

async fn answer(
    app: &Arc<App>,
    client: &Client,
    caller: &Caller,
    mut parsed: ParsedQuery,
    text: &str,
) -> Result<String, Exception> {
    if let Some(CallIds { call, incident }) = &parsed.query.call {
        tracing::info!(call_id = ?call, incident_tracking_id = ?incident, "LoST query");
    }
    // Before the data has loaded, a query for this server's own area would be sent on to another server.
    if parsed.snapshot.is_empty() && (!app.data.has_loaded() || !app.data.snapshot().is_empty()) {
        return Err(ExceptionKind::InternalError.because("The data is still being loaded."));
    }
    routing::limit_suggestions(&mut parsed.query, &app.settings.lost);
    let mut outcome = parsed.decide(app, SearchEffort::Quick);
    if outcome.is_none() {
        let shared = app.clone();
        let job = move || (parsed.decide(&shared, SearchEffort::Thorough), parsed);
        (outcome, parsed) = Box::pin(app.searches.run(client, job)).await.map_err(internal)?;
    }
    // The rare outcomes are boxed, so that the usual request does not carry room for them.
    match outcome.unwrap_or(Err(ExceptionKind::InternalError.because("The search was not finished.")))? {
        Decision::Reply(reply) => Ok(reply),
        Decision::Recurse(name) => Box::pin(recurse(app, &parsed, text, &name)).await,
        Decision::AdditionalData { nguid, otherwise } => {
            match Box::pin(additional_data_uri(app, caller, &nguid)).await {
                Ok(Some(uri)) => parsed.with_responder(app, |responder| responder.additional_data(&nguid, &uri)),
                Ok(None) => otherwise,
                Err(failure) => otherwise.or(Err(failure)),
            }
        }
    }
}

fn internal(problem: Problem) -> Exception {
    ExceptionKind::InternalError.because(problem.detail)
}

impl ParsedQuery {
    /// Decides the answer. Returns `None` if the effort is `Quick` and the query needs more.
    fn decide(&self, app: &App, effort: SearchEffort) -> Option<Result<Decision, Exception>> {
        self.with_responder(app, |responder| {
            let validator = app.validator(&self.snapshot, Some(responder.areas.at));
            let resolution = match (self.query.located().map(|located| &located.location), effort) {
                // Overlaying polygons can take milliseconds.
                (Some(Location::Geodetic(Shape::Area(_))), SearchEffort::Quick) => return None,
                (Some(Location::Civic { request, .. }), SearchEffort::Quick) => {
                    Some(app.resolve_quickly(&validator, request)?)
                }
                (Some(Location::Civic { request, .. }), SearchEffort::Thorough) => {
                    Some(app.resolve(&validator, request))
                }
                _ => None,
            };
            Some(responder.respond(resolution.map(Resolution::into_complete_answer).as_ref()))
        })
    }

    fn with_responder<T>(&self, app: &App, job: impl FnOnce(Responder<'_>) -> T) -> T {
        let (Self { query, audience, snapshot, .. }, current) = (self, app.catalog.load());
        let fresh = (!current.is_of(snapshot)).then(|| Arc::new(Catalog::new(snapshot, &current)));
        if let Some(fresh) = &fresh {
            app.catalog.store(fresh.clone());
        }
        let (catalog, now) = (fresh.as_ref().unwrap_or(&current), Utc::now());
        let at = query.as_of.map_or(now, |as_of| as_of.max(now));
        let areas = ServiceAreas { snapshot, catalog, at, run_long_job: background::in_place };
        job(Responder { settings: &app.settings.lost, areas, query, audience: *audience, now })
    }
}

/// Sends the query on to the server that covers its location, and returns that server's reply.
async fn recurse(app: &App, parsed: &ParsedQuery, text: &str, name: &ServerName) -> Result<String, Exception> {
    let (expected, validates) = match parsed.query.operation {
        Operation::FindService(_, options) => ("findServiceResponse", options.validates),
        _ => ("listServicesByLocationResponse", false),
    };
    let xml = lost::onward_query(text, Replier { name: &app.settings.lost.name, path: &parsed.query.path })?;
    let onward =
        ForwardedQuery { xml, expected, validates, party: party(Some(&parsed.query), None), logging: &parsed.logging };
    app.upstreams.load_full().ask(name, &onward).await.or_else(|failure| {
        // The message is not logged, since it can quote a reply that holds an address.
        tracing::warn!(server = %name, error = failure.kind.name(), "a LoST query could not be sent on");
        parsed.with_responder(app, |responder| responder.fall_back(failure))
    })
}

/// Reads a record's `AddDataURI`. That is a private field, so it is in the database and not in the snapshot.
async fn additional_data_uri(app: &App, caller: &Caller, nguid: &str) -> Result<Option<String>, Exception> {
    let forbidden =
        ExceptionKind::Forbidden.because("Additional data needs a key that may read this agency's private fields.");
    if caller.0.as_ref().is_none_or(|key| key.scope < Scope::Read) {
        return Err(forbidden);
    }
    let reading = app.store().map_err(internal)?.record(nguid);
    let Ok(Ok(stored)) = tokio::time::timeout(app.settings.limits.request_time() / 4, reading).await else {
        return Err(
            ExceptionKind::InternalError.because("Additional data is kept in the database, which did not answer.")
        );
    };
    match stored {
        Some(stored) if !caller.may_see_private(&stored) => Err(forbidden),
        stored => Ok(stored.and_then(|stored| {
            let uri = stored.record.attributes.get("AddDataURI")?;
            RequestContext::note_private_read(&stored.dataset, &stored.record);
            Some(uri.to_string())
        })),
    }
}
