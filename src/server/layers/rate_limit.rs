//! Limits how fast each client may send. A client is a key, or else an address.

use std::net::{IpAddr, Ipv6Addr};
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU32, Ordering};

use axum::http::StatusCode;
use governor::{DefaultKeyedRateLimiter, Quota};

use super::Caller;
use crate::server::Settings;
use crate::server::problem::Problem;

const OFF_LOOPBACK: u32 = 5_000;
/// Quiet clients are forgotten once in this many requests.
const SWEEP_EVERY: u32 = 50_000;

pub struct RateLimit {
    limiter: Option<(NonZeroU32, DefaultKeyedRateLimiter<Client>)>,
    requests: AtomicU32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Client {
    Key(String),
    Address(IpAddr),
}

impl RateLimit {
    pub fn new(settings: &Settings) -> Self {
        let rate =
            settings.limits.requests_per_second.unwrap_or(if settings.is_on_loopback() { 0 } else { OFF_LOOPBACK });
        let limiter = NonZeroU32::new(rate).map(|rate| (rate, DefaultKeyedRateLimiter::keyed(Quota::per_second(rate))));
        Self { limiter, requests: AtomicU32::new(0) }
    }

    pub fn check(&self, caller: &Caller, peer: IpAddr) -> Result<(), Problem> {
        let Some((rate, limiter)) = &self.limiter else { return Ok(()) };
        if self.requests.fetch_add(1, Ordering::Relaxed).is_multiple_of(SWEEP_EVERY) {
            limiter.retain_recent();
        }
        let client = match (&caller.0, peer.to_canonical()) {
            (Some(key), _) => Client::Key(key.name.clone()),
            // One IPv6 host can use any address of its /64.
            (None, IpAddr::V6(address)) => Client::Address(Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into()),
            (None, address) => Client::Address(address),
        };
        limiter
            .check_key(&client)
            .map_err(|_| Problem::new(StatusCode::TOO_MANY_REQUESTS, format!("The limit is {rate} requests a second.")))
    }
}
