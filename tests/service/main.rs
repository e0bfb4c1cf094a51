//! The real binary, over real sockets and real databases.

mod support;

mod access;
mod agencies;
mod arcgis;
mod audit;
mod batch;
mod changes;
mod check;
mod compare;
mod delivery_queue;
mod draft_checks;
mod drafts;
mod editing;
mod export;
mod fairness;
mod i3;
mod intake;
mod jobs;
mod limits;
mod listing;
mod lost;
mod operations;
mod postgres;
mod problems;
mod released;
mod renames;
mod reports;
mod resolved;
mod scorecard;
mod search_keys;
mod store;
mod territory;
mod validation;
mod watchlists;
mod webhooks;
