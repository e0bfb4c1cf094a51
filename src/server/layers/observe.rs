//! Gives each request an id, and counts and logs its reply.

use std::hash::BuildHasher;
use std::net::IpAddr;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use axum::extract::Request;
use axum::http::header::{CONNECTION, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderName, HeaderValue, Method};
use axum::response::Response;
use tracing::instrument::{Instrument, Instrumented};

use super::access::Credential;
use super::guard::sender;
use crate::server::app::App;
use crate::server::metrics::RouteMetrics;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
pub const DATA_VERSION: HeaderName = HeaderName::from_static("x-data-version");

/// A request that is under way.
pub struct Observation<'a> {
    app: &'a App,
    route: &'a RouteMetrics,
    started: Instant,
    id: HeaderValue,
    method: Method,
    peer: IpAddr,
}

impl<'a> Observation<'a> {
    pub fn start(app: &'a App, route: &'a RouteMetrics, request: &Request) -> Self {
        let sent_id = request.headers().get(REQUEST_ID).filter(|id| is_harmless(id.as_bytes()));
        let (id, method) = (sent_id.cloned().unwrap_or_else(new_id), request.method().clone());
        Self { app, route, started: Instant::now(), id, method, peer: sender(app, request) }
    }

    /// Whatever `handling` logs names the request.
    pub fn around<F: Future>(&self, handling: F) -> Instrumented<F> {
        let log = &self.app.settings.log;
        // A span costs as much as a validation, so there is one only when something will be logged in it.
        handling.instrument(match log.addresses || log.requests {
            true => tracing::info_span!("request", request_id = self.id.to_str().unwrap_or_default()),
            false => tracing::Span::none(),
        })
    }

    pub fn finish(self, response: &mut Response) {
        let Self { app, route, started, id, method, peer } = self;
        let (status, elapsed) = (response.status().as_u16(), started.elapsed());
        app.metrics.count_request(route, status, elapsed);
        let route = route.pattern;
        if app.settings.log.requests || (status >= 400 && !route.starts_with("/health")) {
            let (request_id, microseconds) = (id.to_str().unwrap_or_default(), elapsed.as_micros() as u64);
            let key = response.extensions().get::<Credential>().and_then(Credential::label);
            tracing::info!(request_id, %method, route, status, microseconds, %peer, key, "request");
        }
        let headers = response.headers_mut();
        headers.insert(X_CONTENT_TYPE_OPTIONS, const { HeaderValue::from_static("nosniff") });
        headers.insert(REQUEST_ID, id);
        // The rest of a body that is too large or too slow is not waited for, so the connection cannot be used again.
        if app.stopping.is_cancelled() || matches!(status, 408 | 413) {
            headers.insert(CONNECTION, HeaderValue::from_static("close"));
        }
    }
}

fn is_harmless(id: &[u8]) -> bool {
    (1..=64).contains(&id.len()) && id.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte))
}

/// Counts on from a random start, so that ids differ between processes.
fn new_id() -> HeaderValue {
    static NEXT: LazyLock<AtomicU64> =
        LazyLock::new(|| AtomicU64::new(std::hash::RandomState::new().hash_one(()) >> 1));
    NEXT.fetch_add(1, Ordering::Relaxed).into()
}
