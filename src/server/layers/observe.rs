//! Gives each request an id, and counts and logs its reply.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use axum::extract::{Request, State};
use axum::http::header::{CONNECTION, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderName, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;

use super::access::Credential;
use super::guard::sender;
use crate::server::app::App;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
pub const DATA_VERSION: HeaderName = HeaderName::from_static("x-data-version");

/// `route` is the pattern, never the path or query, which can hold an address.
pub async fn observe(State((app, route)): State<(Arc<App>, &'static str)>, request: Request, next: Next) -> Response {
    let started = Instant::now();
    let id = request.headers().get(REQUEST_ID).filter(|id| is_harmless(id.as_bytes())).cloned().unwrap_or_else(new_id);
    let request_id = id.to_str().unwrap_or_default();
    let (method, peer) = (request.method().clone(), sender(&app, &request));
    // A span costs as much as a validation, so there is one only when something will be logged in it.
    let span = if app.settings.log.addresses || app.settings.log.requests {
        tracing::info_span!("request", request_id)
    } else {
        tracing::Span::none()
    };
    let mut response = next.run(request).instrument(span).await;

    let (status, elapsed) = (response.status().as_u16(), started.elapsed());
    app.metrics.count_request(route, status, elapsed);
    if app.settings.log.requests || (status >= 400 && !route.starts_with("/health")) {
        let key = response.extensions().get::<Credential>().and_then(Credential::label);
        tracing::info!(request_id, %method, route, status, microseconds = elapsed.as_micros() as u64, %peer, key, "request");
    }
    let headers = response.headers_mut();
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(REQUEST_ID, id);
    // The rest of a body that is too large or too slow is not waited for, so the connection cannot be used again.
    if app.stopping.is_cancelled() || matches!(status, 408 | 413) {
        headers.insert(CONNECTION, HeaderValue::from_static("close"));
    }
    response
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
