//! Checks a draft or a rollback against the `territory` rule for what an agency may write.

use crate::index::Snapshot;
use crate::record::Timestamp;
use crate::store::Delta;
use crate::territory::RecordViolation;
use crate::territory::{self, Writer};

/// `snapshot` is the data before the change.
pub(super) fn check(
    snapshot: &Snapshot,
    writer: Writer<'_>,
    dataset: &str,
    delta: &Delta,
    now: Timestamp,
) -> Result<(), RecordViolation> {
    territory::check_change(snapshot, writer, dataset, &delta.pairs().collect::<Vec<_>>(), now)
}

/// For records that the dataset has never had. A rollback brings back only those that it has.
pub(super) fn check_new_nguids(snapshot: &Snapshot, writer: Writer<'_>, delta: &Delta) -> Result<(), RecordViolation> {
    delta.added().try_for_each(|record| {
        territory::check_nguid(snapshot, writer.agency, &record.nguid)
            .map_err(|cause| RecordViolation::new(&record.nguid, cause))
    })
}
