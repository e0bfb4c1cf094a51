//! Admits or refuses a request by its rate, the server's capacity, and its key's scope. Then it applies a time limit.

use std::net::{IpAddr, Ipv4Addr};
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::Request;
use axum::handler::Handler;
use axum::response::{IntoResponse, Response};
use chrono::Utc;
use futures_util::FutureExt;
use futures_util::future::{BoxFuture, poll_immediate};
use tokio::time::timeout;
use tracing::{Instrument, Span};

use super::access::Credential;
use super::{origin, search_keys};
use crate::server::app::App;
use crate::server::fair::{Client, Connection, FairPermit};
use crate::server::problem::{Problem, ProblemCode};
use crate::server::settings::seconds;
use crate::store::{RequestContext, Scope};

/// The time limit for a validation from an address that has used its share. A request that has fully arrived needs far
/// less. So a stalled client cannot shut out others at the same address.
const OVERFLOW_TIME: Duration = Duration::from_millis(500);

/// A handler wrapped in the guard's checks. It is not a tower layer, which would be cloned and boxed for every request.
#[derive(Clone)]
pub struct Guarded<H> {
    handler: H,
    scope: Scope,
    work: WorkKind,
}

/// Decides where a handler runs, and whether it has a time limit. The methods of [`Guarded`] explain each.
#[derive(Clone, Copy, PartialEq, Eq)]
enum WorkKind {
    Ordinary,
    Search,
    Query,
    LongJob,
}

/// Wraps a handler so that only a caller with this scope reaches it.
pub fn needs<H>(scope: Scope, handler: H) -> Guarded<H> {
    Guarded { handler, scope, work: WorkKind::Ordinary }
}

impl<H> Guarded<H> {
    /// Lifts the request time limit, for a handler that runs a long job. The job has limits of its own.
    pub fn untimed(self) -> Self {
        Self { work: WorkKind::LongJob, ..self }
    }

    /// Runs the handler on the search pool. It must only compute, and never wait.
    pub fn searching(self) -> Self {
        Self { work: WorkKind::Search, ..self }
    }

    /// Limits each client to a few database connections, for a handler that uses the database.
    pub fn querying(self) -> Self {
        Self { work: WorkKind::Query, ..self }
    }
}

impl<H: Handler<T, Arc<App>>, T: 'static> Handler<T, Arc<App>> for Guarded<H> {
    type Future = BoxFuture<'static, Response>;

    fn call(self, mut request: Request, app: Arc<App>) -> Self::Future {
        let Self { handler, scope, work } = self;
        Box::pin(async move {
            let mut credential = Credential::of(&app, &request);
            let mut response = match admit(&app, scope, work, &mut request, &mut credential).await {
                Ok(admission) => {
                    // A write is always logged, so its log lines always name the request.
                    let span = if scope == Scope::Write { RequestContext::span_if_missing() } else { Span::none() };
                    admission.run(&app, handler.call(request, app.clone())).instrument(span).await.into_response()
                }
                Err(problem) => problem.into_response(),
            };
            if let Credential::Known(known) = &credential {
                app.metrics.count_key_request(&known.key.name, response.status().as_u16());
            }
            // The request log names the key.
            if app.settings.log.requests || !response.status().is_success() {
                response.extensions_mut().insert(credential);
            }
            response
        })
    }
}

/// A request that has passed every check. It counts toward `limits.concurrent_requests` until it is dropped.
struct Admission {
    client: Client,
    scope: Scope,
    work: WorkKind,
    /// Whether the client had already used its share, which shortens the time limit.
    is_overflow: bool,
    _permit: FairPermit,
}

/// Checks the rate, the capacity, the key and its scope, and adds the caller and client to the request's extensions.
async fn admit(
    app: &App,
    scope: Scope,
    work: WorkKind,
    request: &mut Request,
    credential: &mut Credential,
) -> Result<Admission, Problem> {
    // A bad key counts against its sender's address, so guessing is limited too.
    let client = credential.client().unwrap_or_else(|| Client::at(sender(app, request)));
    app.rate_limit.check(&client)?;
    let (permit, is_overflow) = acquire_permit(app, &client, scope == Scope::Validate && work == WorkKind::Ordinary)?;
    let caller = credential.verify(app).await?;
    if let Some(key) = &caller.0 {
        RequestContext::identify(key);
    }
    let search_key = credential.search_terms();
    match search_key {
        Some(key) => search_keys::check(app, key, &client, request.uri().path(), request.headers())?,
        None => caller.check(app, scope, request)?,
    }
    if let Some(name) = caller.name() {
        app.key_meter.count(name, Utc::now());
    }
    // To handlers, and in the sharing of connections, a visitor with a search key is a caller with no key.
    if caller.0.is_some() && search_key.is_none() {
        if let Some(connection) = request.extensions().get::<Arc<Connection>>() {
            connection.note_key();
        }
        request.extensions_mut().insert(caller);
    }
    request.extensions_mut().insert(client.clone());
    Ok(Admission { client, scope, work, is_overflow, _permit: permit })
}

impl Admission {
    /// Runs the handler where its kind of work belongs, within the time limit.
    async fn run(
        self,
        app: &App,
        handling: impl Future<Output = Response> + Send + 'static,
    ) -> Result<Response, Problem> {
        let mut response = pin!(async {
            match self.work {
                WorkKind::Ordinary | WorkKind::LongJob => Ok(handling.await),
                WorkKind::Query => {
                    let _turn = app.queries.wait(self.client.has_key().then(|| self.client.clone())).await;
                    Ok(handling.await)
                }
                WorkKind::Search => {
                    let response = app.searches.run(&self.client, || handling.now_or_never()).await?;
                    response.ok_or_else(|| Problem::internal("The search did not finish."))
                }
            }
        });
        // Most requests arrive whole and are done at once, with no need of a timer.
        if let Some(done) = poll_immediate(&mut response).await {
            return done;
        }
        if self.work == WorkKind::LongJob {
            return response.await;
        }
        let limit = app.settings.limits.request_seconds;
        match timeout(if self.is_overflow { OVERFLOW_TIME } else { seconds(limit) }, response).await {
            Ok(done) => done,
            Err(_) if self.is_overflow => Err(at_capacity()),
            // The request's own body is the only thing that these routes wait for so long.
            Err(_) if self.scope == Scope::Validate => Err(Problem::new(
                ProblemCode::RequestTimeout,
                format!("The request did not arrive within {limit} seconds."),
            )),
            Err(_) => Err(Problem::new(
                ProblemCode::TimeLimitReached,
                format!("The request was not done within {limit} seconds."),
            )),
        }
    }
}

/// The IP address that the request came from, looking past trusted proxies.
pub fn sender(app: &App, request: &Request) -> IpAddr {
    let peer = request
        .extensions()
        .get::<Arc<Connection>>()
        .map_or(Ipv4Addr::UNSPECIFIED.into(), |connection| connection.peer.ip());
    origin::address(peer, request.headers(), &app.settings.access.trusted_proxies)
}

/// Takes a permit for one request. Also returns whether it came from the address's overflow allowance.
fn acquire_permit(app: &App, client: &Client, may_overflow: bool) -> Result<(FairPermit, bool), Problem> {
    match (app.requests.try_acquire(client), client) {
        (Some(permit), _) => Ok((permit, false)),
        (None, &Client::Address(address)) if may_overflow => {
            Ok((app.requests.try_acquire(&Client::Overflow(address)).ok_or_else(at_capacity)?, true))
        }
        (None, Client::Key(_)) => {
            app.last_overload.store(Some(Arc::new(Instant::now())));
            Err(at_capacity())
        }
        (None, _) => Err(at_capacity()),
    }
}

fn at_capacity() -> Problem {
    Problem::new(ProblemCode::Overloaded, "The server is at capacity for this client. Try again shortly.")
}
