//! Turns a stored record into a reply, for the routes that read records and those that edit them.

use axum::http::header::ETAG;
use axum::response::{IntoResponse, Response};

use super::body;
use super::layers::Caller;
use super::problem::{Problem, ProblemCode};
use crate::store::{RequestContext, StoredRecord};
use crate::wire::json::RecordReply;

// This constructor is here because `wire` does not know the store's types.
impl RecordReply {
    /// The reply for a record from the database, with its dataset and version.
    pub fn stored(StoredRecord { record, dataset, version, edited, .. }: StoredRecord, shows_private: bool) -> Self {
        Self::new(record, shows_private).in_dataset(dataset, version, edited)
    }
}

pub fn no_record() -> Problem {
    Problem::new(ProblemCode::RecordNotFound, "There is no record with this NGUID.")
}

/// The record's `ETag`. It includes the time of writing, because version numbers can repeat after a restore.
pub fn entity_tag(stored: &StoredRecord) -> String {
    format!("\"{}-{:x}\"", stored.version, stored.written.timestamp_micros())
}

/// The record with only the fields that this caller may see. Showing private fields is noted for the audit trail.
pub fn visible_record(caller: &Caller, stored: StoredRecord) -> RecordReply {
    let shows_private = caller.may_see_private(&stored);
    if shows_private {
        RequestContext::note_private_read(&stored.dataset, &stored.record);
    }
    RecordReply::stored(stored, shows_private)
}

/// A whole response for one record, with the `ETag` that a later edit must send back.
pub fn with_entity_tag(caller: &Caller, stored: StoredRecord) -> Response {
    ([(ETAG, entity_tag(&stored))], body::json(&visible_record(caller, stored))).into_response()
}
