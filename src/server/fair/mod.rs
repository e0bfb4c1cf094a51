//! Sharing the server among its clients, so that none can shut out the rest.
//!
//! Whatever can run out is shared here: open [`Connections`], the [`FairSemaphore`] for requests, long jobs
//! and uploads, and the threads for [`SearchPool`]. Callers with a key always have room of their own.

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

/// Who a share belongs to.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Client {
    Key(CompactString),
    Address(IpAddr),
    /// The requests of an address that has used its share. Several callers may be behind it.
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

/// `guard` has put it there.
impl<S: Send + Sync> FromRequestParts<S> for Client {
    type Rejection = std::convert::Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Self::Rejection> {
        Ok(parts.extensions.get().cloned().unwrap_or(Self::Address(Ipv4Addr::UNSPECIFIED.into())))
    }
}
