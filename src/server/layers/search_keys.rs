//! Checks a request that uses a search key. Such a key is published in a web page, so anyone may have it.

use std::sync::{Arc, Mutex, PoisonError};

use axum::http::HeaderMap;
use axum::http::header::ORIGIN;
use chrono::Utc;
use foldhash::HashMap;
use governor::{DefaultKeyedRateLimiter, Quota};

use crate::server::app::App;
use crate::server::fair::Client;
use crate::server::key_usage::seconds_left_today;
use crate::server::problem::{Problem, ProblemCode};
use crate::store::{DatabaseState, SearchTerms};

/// The only paths that a search key opens, and that its origins may call from a browser.
const PATHS: [&str; 4] = ["/v1/validate", "/v1/parse", "/v1/autocomplete", "/v1/required-elements"];
/// Idle visitors are dropped from a key's limiter each time that it grows by this many.
const VISITORS_BEFORE_SWEEP: usize = 50_000;

/// The rate limit of each search key's visitors, by the key's name.
#[derive(Default)]
pub struct VisitorLimits(Mutex<HashMap<String, Arc<DefaultKeyedRateLimiter<Client>>>>);

impl VisitorLimits {
    fn admits(&self, name: &str, terms: &SearchTerms, visitor: &Client) -> bool {
        let new = || Arc::new(DefaultKeyedRateLimiter::keyed(Quota::per_minute(terms.visitor_rate)));
        let limiter =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(name.into()).or_insert_with(new).clone();
        let known = limiter.len();
        let is_admitted = limiter.check_key(visitor).is_ok();
        if limiter.len() > known && limiter.len().is_multiple_of(VISITORS_BEFORE_SWEEP) {
            limiter.retain_recent();
        }
        is_admitted
    }
}

/// Checks the path, the origin, the visitor's rate and the key's daily quota. A request with no `Origin` passes, since
/// a page on the server's own origin sends none and a program could forge one anyway.
pub fn check(
    app: &App,
    (name, terms): (&str, &SearchTerms),
    visitor: &Client,
    path: &str,
    headers: &HeaderMap,
) -> Result<(), Problem> {
    if !PATHS.contains(&path) {
        return Err(Problem::new(
            ProblemCode::InsufficientScope,
            "A search key may only validate one address, parse and complete.",
        ));
    }
    if headers.get(ORIGIN).is_some_and(|origin| !terms.origins.iter().any(|allowed| origin == allowed)) {
        return Err(Problem::new(
            ProblemCode::OriginNotAllowed,
            "This key is not for pages at this origin. `lvf keys list` shows its origins.",
        ));
    }
    if !app.visitor_limits.admits(name, terms, visitor) {
        let detail = format!("The limit for one visitor is {} requests a minute.", terms.visitor_rate);
        let wait = 60_u32.div_ceil(terms.visitor_rate.get());
        return Err(Problem::new(ProblemCode::RateLimited, detail).retry_after(wait.into()));
    }
    if app.key_meter.requests_today(name, Utc::now()) >= terms.daily_quota.get().into() {
        let detail =
            format!("This key has used its {} requests for today. A day ends at 00:00 UTC.", terms.daily_quota);
        return Err(Problem::new(ProblemCode::QuotaExceeded, detail).retry_after(seconds_left_today()));
    }
    Ok(())
}

/// Whether a page at a search key's origin is calling one of [`PATHS`]. Expired and revoked keys count too, so that the
/// page can read why it was refused.
pub fn is_from_their_page(database_state: &DatabaseState, path: &str, headers: &HeaderMap) -> bool {
    let mut allowed =
        database_state.key_terms.values().flat_map(|terms| &terms.search).flat_map(|search| &search.origins);
    PATHS.contains(&path) && headers.get(ORIGIN).is_some_and(|origin| allowed.any(|allowed| origin == allowed))
}
