//! Makes every decision of LoST, the protocol that maps a location to its emergency service (RFC 5222, and
//! NENA i3 §3.4). Pure.
//!
//! A service boundary is the area that one agency serves, such as a PSAP (a 9-1-1 call centre). A mapping is the
//! part of a reply that names that agency and its SIP URI.
//!
//! `areas` chooses the boundary, `coverage` decides whether another server should answer, and `service`
//! compares service names. `respond` builds the reply from those decisions.

mod areas;
mod catalog;
mod coverage;
pub mod naptr;
mod respond;
mod service;
mod settings;

pub use areas::ServiceAreas;
pub use catalog::Catalog;
pub use respond::{Audience, Decision, Responder, limit_suggestions};
pub use settings::{Peer, Settings};
