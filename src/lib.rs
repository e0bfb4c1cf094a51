//! A Location Validation Function for Next Generation 9-1-1.
//!
//! Each module uses only those listed before it; `docs/architecture.md` tells how they fit.

mod files;

mod concurrency;

mod outbound;
pub use outbound::escape;

mod job;

pub mod address;

pub mod record;

pub mod index;

pub mod validate;

pub mod suggest;

pub mod quality;

mod territory;

pub mod table;

pub mod gis;

pub mod store;

mod intake;

pub mod wire;

mod routing;

pub mod batch;

mod discrepancy;

mod legacy;

mod scorecard;

mod watch;

mod webhook;

mod drafts;

pub mod demo;

mod i3;

pub mod server;

pub mod config;

pub mod cli;
