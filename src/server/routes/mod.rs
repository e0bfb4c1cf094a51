//! The handlers, with one module for each part of the API. No route imports another: what they share is in `server`.

pub mod accepted;
pub mod audit;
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

/// Adds the `X-Data-Version` header, which says what revision of the data the reply came from.
fn versioned(snapshot: &Snapshot, mut response: Response) -> Response {
    response.headers_mut().insert(DATA_VERSION, snapshot.version().revision.into());
    response
}
