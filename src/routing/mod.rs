//! LoST's decisions (RFC 5222, and NENA i3 §3.4): which boundary serves a location, which server
//! answers for it, and what the reply says. Pure.
//!
//! `respond` puts a reply together from what `areas`, `coverage` and `service` decide.

mod areas;
mod catalog;
mod coverage;
pub mod naptr;
mod respond;
mod service;
mod settings;

pub use areas::ServiceAreas;
pub use catalog::Catalog;
pub use respond::{Audience, Outcome, Responder, limit_suggestions};
pub use settings::{Peer, Settings};
