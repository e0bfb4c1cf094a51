//! A Location Validation Function for Next Generation 9-1-1: it checks a street address against the address points
//! and road centrelines of a 9-1-1 authority, and suggests corrections.
//!
//! Most people run the `lvf` binary. As a library, it validates addresses in memory, with no database or server:
//!
//! ```
//! use lvf::index::Snapshot;
//! use lvf::suggest::{self, Input, Next, Request};
//! use lvf::validate::{Policy, Validator};
//!
//! // A snapshot is an index of records. These are made up; `lvf::gis` reads real ones from files.
//! let snapshot: Snapshot = lvf::demo::records().into_iter().collect();
//! let validator = Validator { snapshot: &snapshot, policy: Policy::default(), as_of: chrono::Utc::now() };
//!
//! let request = Request::new(Input::Text("12 Mapel St, Fernhollow".into()));
//! let resolution = suggest::resolve(&validator, &request);
//!
//! // The street is misspelt, so the address is not valid, and the sender should confirm the correction.
//! assert!(resolution.answer.matched.is_none());
//! assert_eq!(resolution.next, Next::Confirm);
//! let corrected = resolution.resolved.expect("the correction is confident");
//! assert!(corrected.found.address.one_line().starts_with("12 Maple Street, Fernhollow"));
//! ```
//!
//! | to | start at |
//! |---|---|
//! | build or compare an address | [`address`] |
//! | read or write GIS files | [`gis`] |
//! | get the strict verdict alone | [`validate`] |
//! | get corrections, or parse a line | [`suggest`] |
//! | check a dataset's quality | [`quality`] |
//! | read PIDF-LO, LoST or JSON | [`wire`] |
//!
//! `docs/architecture.md` explains how the modules fit together, and `docs/glossary.md` the terms of 9-1-1.

mod files;

mod concurrency;

mod outbound;
pub use outbound::escape;

mod job;

pub mod address;

pub mod record;

pub mod index;

pub mod validate;

mod scoring;

pub mod grammar;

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
