//! The handlers, a file for each part of the API.

pub mod accepted;
pub mod batch;
pub mod compare;
pub mod console;
pub mod datasets;
pub mod discrepancies;
pub mod drafts;
pub mod edit;
pub mod export;
pub mod findings;
pub mod health;
pub mod lost;
pub mod map;
pub mod polling;
pub mod records;
pub mod reports;
pub mod scorecard;
pub mod search;
pub mod validate;
pub mod watchlists;
pub mod webhooks;

use axum::response::Response;

use super::layers::DATA_VERSION;
use crate::index::Snapshot;

/// Names the data that a reply came from.
fn versioned(snapshot: &Snapshot, mut response: Response) -> Response {
    response.headers_mut().insert(DATA_VERSION, snapshot.version().revision.into());
    response
}
