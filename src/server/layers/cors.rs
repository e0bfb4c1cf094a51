//! Lets web pages call the API, from the configured origins and from those of search keys.

use std::time::Duration;

use axum::http::header::{AUTHORIZATION, CONTENT_DISPOSITION, CONTENT_TYPE, ETAG, IF_MATCH, LOCATION, RETRY_AFTER};
use axum::http::{HeaderName, HeaderValue, Method};
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::access::API_KEY;
use super::observe::{DATA_VERSION, REQUEST_ID};
use crate::server::Error;

const IDEMPOTENCY_KEY: HeaderName = HeaderName::from_static("idempotency-key");
/// This header and the next two describe an exported file.
pub const CHECKPOINT: HeaderName = HeaderName::from_static("x-checkpoint");
pub const PRIVATE_FIELDS: HeaderName = HeaderName::from_static("x-private-fields");
pub const RECORDS_LEFT_OUT: HeaderName = HeaderName::from_static("x-records-left-out");

/// Whether a comparison changed a scorecard.
pub const MATCH_RATE_STORED: HeaderName = HeaderName::from_static("x-match-rate-stored");

/// The CORS layer for `access.cors_origins`, or `None` if that is empty.
pub fn cors(origins: &[String]) -> Result<Option<CorsLayer>, Error> {
    let parse = |origin: &String| {
        let is_origin = origin.split_once("://").is_some_and(|(_, host)| !host.is_empty() && !host.contains('/'));
        let refuse = || {
            Error::Setting(format!("access.cors_origins: {origin:?} is not an origin such as \"https://maps.example\""))
        };
        if is_origin { HeaderValue::from_str(origin).map_err(|_| refuse()) } else { Err(refuse()) }
    };
    let allowed = match origins {
        [] => return Ok(None),
        [any] if any == "*" => AllowOrigin::any(),
        _ => AllowOrigin::list(origins.iter().map(parse).collect::<Result<Vec<_>, _>>()?),
    };
    let layer =
        CorsLayer::new().allow_origin(allowed).allow_methods([Method::GET, Method::POST, Method::PUT, Method::DELETE]);
    let layer = layer.allow_headers([AUTHORIZATION, CONTENT_TYPE, IF_MATCH, API_KEY, REQUEST_ID, IDEMPOTENCY_KEY]);
    Ok(Some(layer.expose_headers([
        ETAG,
        LOCATION,
        RETRY_AFTER,
        REQUEST_ID,
        DATA_VERSION,
        CONTENT_DISPOSITION,
        CHECKPOINT,
        PRIVATE_FIELDS,
        RECORDS_LEFT_OUT,
        MATCH_RATE_STORED,
    ])))
}

/// The CORS layer for a request whose origin is already known to be a search key's.
pub fn cors_for_search_keys() -> CorsLayer {
    // The longest that Chromium remembers a preflight.
    const REMEMBERED: Duration = Duration::from_secs(2 * 60 * 60);
    CorsLayer::new()
        .allow_origin(AllowOrigin::mirror_request())
        .allow_methods([Method::GET, Method::POST])
        .allow_headers([AUTHORIZATION, CONTENT_TYPE, API_KEY, REQUEST_ID])
        .expose_headers([RETRY_AFTER, REQUEST_ID, DATA_VERSION])
        .max_age(REMEMBERED)
}
