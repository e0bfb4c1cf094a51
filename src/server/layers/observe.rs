//! Gives each request an id, and counts and logs its reply.

use std::hash::BuildHasher;
use std::net::IpAddr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use axum::extract::Request;
use axum::http::header::{CONNECTION, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method};
use axum::response::Response;
use tracing::instrument::Instrument;

use super::access::Credential;
use super::guard::sender;
use crate::server::app::App;
use crate::server::metrics::RouteMetrics;
use crate::store::RequestContext;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
pub const DATA_VERSION: HeaderName = HeaderName::from_static("x-data-version");
const TRACEPARENT: HeaderName = HeaderName::from_static("traceparent");

/// What is needed to log and count a request once it has been answered.
pub struct Observation<'a> {
    app: &'a App,
    route: &'a RouteMetrics,
    started: Instant,
    id: HeaderValue,
    method: Method,
    peer: IpAddr,
    audit: Arc<RequestContext>,
}

impl<'a> Observation<'a> {
    pub fn start(app: &'a App, route: &'a RouteMetrics, request: &Request) -> Self {
        let sent_id = request.headers().get(REQUEST_ID).filter(|id| is_harmless(id.as_bytes()));
        let (id, method) = (sent_id.cloned().unwrap_or_else(new_id), request.method().clone());
        let (traceparent, peer) = (traceparent(request.headers()), sender(app, request));
        let audit =
            RequestContext::new(id.to_str().unwrap_or_default(), traceparent, method.as_str(), route.pattern, peer);
        Self { app, route, started: Instant::now(), id, method, peer, audit }
    }

    /// Runs `handling` so that its log lines and audit entries carry the request's id, and its log lines the trace.
    pub fn around<F: Future>(&self, handling: F) -> impl Future<Output = F::Output> + use<F> {
        let log = &self.app.settings.log;
        // A span costs as much as a validation, so there is one only when something will be logged in it.
        let span = if log.addresses || log.requests { self.audit.span() } else { tracing::Span::none() };
        self.audit.clone().scope(handling).instrument(span)
    }

    /// Counts and logs the request, and adds the headers that every reply has.
    pub fn finish(self, response: &mut Response) {
        let Self { app, route, started, id, method, peer, audit } = self;
        app.audit_queue.push(audit.take_private_reads());
        let (status, elapsed) = (response.status().as_u16(), started.elapsed());
        app.metrics.count_request(route, status, elapsed);
        let route = route.pattern;
        if app.settings.log.requests || (status >= 400 && !route.starts_with("/health")) {
            let (request_id, microseconds) = (id.to_str().unwrap_or_default(), elapsed.as_micros() as u64);
            let key = response.extensions().get::<Credential>().and_then(Credential::label);
            let traceparent = audit.traceparent.as_deref();
            tracing::info!(request_id, traceparent, %method, route, status, microseconds, %peer, key, "request");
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

/// Whether a caller's request id is safe to log and to send back.
fn is_harmless(id: &[u8]) -> bool {
    (1..=64).contains(&id.len()) && id.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte))
}

/// The request's `traceparent` header, if it has exactly one and that is valid by W3C Trace Context.
///
/// A version after `00` may add fields. They are cut off, so only hex digits and hyphens reach the log.
fn traceparent(headers: &HeaderMap) -> Option<&str> {
    const LENGTH: usize = 55;
    let mut values = headers.get_all(TRACEPARENT).iter();
    let (Some(value), None) = (values.next(), values.next()) else { return None };
    let (known, rest) = value.to_str().ok()?.split_at_checked(LENGTH)?;
    let mut fields = known.split('-');
    let mut hex_field = |digits: usize| {
        let field = fields.next()?;
        let is_hex = field.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
        (is_hex && field.len() == digits).then_some(field)
    };
    let (version, trace_id, parent_id, _flags) = (hex_field(2)?, hex_field(32)?, hex_field(16)?, hex_field(2)?);
    let is_zero = |id: &str| id.bytes().all(|byte| byte == b'0');
    let ends_properly = rest.is_empty() || (version != "00" && rest.starts_with('-'));
    (version != "ff" && !is_zero(trace_id) && !is_zero(parent_id) && ends_properly).then_some(known)
}

/// Ids count up from a random number, so that ids differ between processes.
fn new_id() -> HeaderValue {
    static NEXT: LazyLock<AtomicU64> =
        LazyLock::new(|| AtomicU64::new(std::hash::RandomState::new().hash_one(()) >> 1));
    NEXT.fetch_add(1, Ordering::Relaxed).into()
}
