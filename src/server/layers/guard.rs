//! Lets a request in, or not: capacity, key, rate and scope, and then a time limit.

use std::net::Ipv4Addr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::Response;

use super::Caller;
use crate::server::app::App;
use crate::server::connection::Peer;
use crate::server::problem::Problem;
use crate::server::settings::seconds;
use crate::store::Scope;

#[derive(Clone)]
pub struct Guard {
    pub app: Arc<App>,
    pub scope: Scope,
    /// False for a route that `limits.heavy_jobs` bounds instead.
    pub is_timed: bool,
}

pub async fn guard(
    State(Guard { app, scope, is_timed }): State<Guard>,
    mut request: Request,
    next: Next,
) -> Result<Response, Problem> {
    let _place = app
        .requests
        .try_acquire()
        .map_err(|_| Problem::unavailable("The server is at capacity. Try again shortly."))?;
    let caller = Caller::identify(&app, request.headers()).await;
    let peer = request.extensions().get::<Peer>().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.0.ip());
    // A bad key counts against its sender's address, so guessing is limited too.
    app.rate_limit.check(caller.as_ref().unwrap_or(&Caller(None)), peer)?;
    let caller = caller?;
    caller.check(&app, scope)?;
    if caller.0.is_some() {
        request.extensions_mut().insert(caller);
    }
    if !is_timed {
        return Ok(next.run(request).await);
    }
    let limit = app.settings.limits.request_seconds;
    let too_slow = |_| match scope {
        // These routes wait for nothing but the sender.
        Scope::Validate => {
            Problem::new(StatusCode::REQUEST_TIMEOUT, format!("The request did not arrive within {limit} seconds."))
        }
        _ => Problem::unavailable(format!("The request was not done within {limit} seconds.")),
    };
    tokio::time::timeout(seconds(limit), next.run(request)).await.map_err(too_slow)
}
