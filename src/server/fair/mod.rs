//! Shares the server's limited resources between clients, so that no client can shut out the rest.
//!
//! [`Connections`] shares open connections. A [`FairSemaphore`] shares requests under way, long jobs or upload space.
//! [`SearchPool`] shares the threads for slow searches. Each keeps some capacity for callers with a key.

mod connections;
mod searches;
mod semaphore;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use compact_str::CompactString;

pub use connections::{ActiveRequest, Connection, Connections};
pub use searches::SearchPool;
pub use semaphore::{FairPermit, FairSemaphore};

/// The identity that limits are counted against: an API key by its name, or else an IP address.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Client {
    Key(CompactString),
    Address(IpAddr),
    /// A second, short-lived allowance for an address that has used its share, since several callers may be behind it.
    Overflow(IpAddr),
}

impl Client {
    pub fn at(address: IpAddr) -> Self {
        Self::Address(match address.to_canonical() {
            // One IPv6 host can use any address of its /64.
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            address => address,
        })
    }

    pub fn has_key(&self) -> bool {
        matches!(self, Self::Key(_))
    }
}

/// Reads the client that the guard stored in the request's extensions.
impl<S: Send + Sync> FromRequestParts<S> for Client {
    type Rejection = std::convert::Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Self::Rejection> {
        Ok(parts.extensions.get().cloned().unwrap_or(Self::Address(Ipv4Addr::UNSPECIFIED.into())))
    }
}
