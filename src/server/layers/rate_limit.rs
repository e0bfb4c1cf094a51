//! Limits how fast each client may send. A client is a key, or else an address.

use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU32, Ordering};

use governor::{DefaultKeyedRateLimiter, Quota};

use crate::server::Settings;
use crate::server::fair::Client;
use crate::server::problem::{Problem, ProblemCode};

/// The default limit, in requests a second, for a server that other machines can reach.
const OFF_LOOPBACK: u32 = 5_000;
/// Idle clients are dropped from the limiter once in this many requests.
const SWEEP_EVERY: u32 = 50_000;

/// The limiter for `limits.requests_per_second`. It passes everything if that is zero.
pub struct RateLimit {
    limiter: Option<(NonZeroU32, DefaultKeyedRateLimiter<Client>)>,
    requests: AtomicU32,
}

impl RateLimit {
    pub fn new(settings: &Settings) -> Self {
        let rate =
            settings.limits.requests_per_second.unwrap_or(if settings.is_on_loopback() { 0 } else { OFF_LOOPBACK });
        let limiter = NonZeroU32::new(rate).map(|rate| (rate, DefaultKeyedRateLimiter::keyed(Quota::per_second(rate))));
        Self { limiter, requests: AtomicU32::new(0) }
    }

    pub fn check(&self, client: &Client) -> Result<(), Problem> {
        let Some((rate, limiter)) = &self.limiter else { return Ok(()) };
        if self.requests.fetch_add(1, Ordering::Relaxed).is_multiple_of(SWEEP_EVERY) {
            limiter.retain_recent();
        }
        limiter
            .check_key(client)
            .map_err(|_| Problem::new(ProblemCode::RateLimited, format!("The limit is {rate} requests a second.")))
    }
}
