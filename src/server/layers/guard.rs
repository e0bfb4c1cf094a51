//! Lets a request in, or not: capacity, key, rate and scope, and then a time limit.

use std::net::Ipv4Addr;
use std::sync::Arc;

use axum::extract::Request;
use axum::handler::Handler;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use futures_util::future::BoxFuture;

use super::Caller;
use crate::server::app::App;
use crate::server::connection::Peer;
use crate::server::problem::Problem;
use crate::server::settings::seconds;
use crate::store::Scope;

/// A handler behind the guard. As a layer, it would be copied and boxed for every request.
#[derive(Clone)]
pub struct Guarded<H> {
    handler: H,
    scope: Scope,
    is_timed: bool,
}

pub fn needs<H>(scope: Scope, handler: H) -> Guarded<H> {
    Guarded { handler, scope, is_timed: true }
}

impl<H> Guarded<H> {
    /// For a route that `limits.heavy_jobs` bounds instead.
    pub fn untimed(self) -> Self {
        Self { is_timed: false, ..self }
    }
}

impl<H: Handler<T, Arc<App>>, T: 'static> Handler<T, Arc<App>> for Guarded<H> {
    type Future = BoxFuture<'static, Response>;

    fn call(self, request: Request, app: Arc<App>) -> Self::Future {
        Box::pin(async move { guard(self, request, &app).await.into_response() })
    }
}

async fn guard<T>(
    Guarded { handler, scope, is_timed }: Guarded<impl Handler<T, Arc<App>>>,
    mut request: Request,
    app: &Arc<App>,
) -> Result<Response, Problem> {
    let _place = app
        .requests
        .try_acquire()
        .map_err(|_| Problem::unavailable("The server is at capacity. Try again shortly."))?;
    let caller = Caller::identify(app, request.headers()).await;
    let peer = request.extensions().get::<Peer>().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.0.ip());
    // A bad key counts against its sender's address, so guessing is limited too.
    app.rate_limit.check(caller.as_ref().unwrap_or(&Caller(None)), peer)?;
    let caller = caller?;
    caller.check(app, scope)?;
    if caller.0.is_some() {
        request.extensions_mut().insert(caller);
    }
    let response = handler.call(request, app.clone());
    if !is_timed {
        return Ok(response.await);
    }
    let limit = app.settings.limits.request_seconds;
    let too_slow = |_| match scope {
        // These routes wait for nothing but the sender.
        Scope::Validate => {
            Problem::new(StatusCode::REQUEST_TIMEOUT, format!("The request did not arrive within {limit} seconds."))
        }
        _ => Problem::unavailable(format!("The request was not done within {limit} seconds.")),
    };
    tokio::time::timeout(seconds(limit), response).await.map_err(too_slow)
}
