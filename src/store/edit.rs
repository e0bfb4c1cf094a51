//! Saves one edited record as its dataset's next version.

use futures_util::TryStreamExt;

use super::change::{VersionCause, VersionWriter};
use super::{AuditAction, Difference, EncodedRecord, Error, ResolvedReport, Store, StoredRecord, row, write_time};
use crate::quality::filled_in_on_save;
use crate::record::{Layer, Record, Status};

/// A request to add one record, or to replace one.
pub struct Edit<'a> {
    pub dataset: &'a str,
    pub record: Record,
    /// The stored record that this one is based on. `None` for a new record.
    pub replaces: Option<&'a StoredRecord>,
    /// The name of the key that makes the edit.
    pub author: &'a str,
}

/// An edit that holds its dataset's lock. Dropping it saves nothing.
pub(crate) struct PendingEdit<'a> {
    change: VersionWriter,
    edit: Edit<'a>,
}

impl Store {
    /// Saves the record, unless the one it replaces has changed since it was read.
    pub async fn save(&self, edit: Edit<'_>) -> Result<StoredRecord, Error> {
        self.begin_edit(edit).await?.commit().await
    }

    /// Locks the dataset for an edit. It fails with [`Error::Stale`] if the record to be replaced has changed since it
    /// was read.
    pub(crate) async fn begin_edit<'a>(&self, edit: Edit<'a>) -> Result<PendingEdit<'a>, Error> {
        let mut change = VersionWriter::begin(&self.pool, edit.dataset).await?;
        if change.version == 1 {
            return Err(Error::NoDataset(edit.dataset.to_owned()));
        }
        if let Some(earlier) = edit.replaces {
            const VERSION: &str = "SELECT added_in, made_at FROM records
                JOIN versions ON versions.dataset_id = records.dataset_id AND version = added_in
                WHERE nguid = $1 AND records.dataset_id = $2";
            let current = change
                .transaction
                .optional(VERSION, &[(&earlier.record.nguid).into(), change.dataset_id.into()])
                .await?;
            if current != Some((earlier.version, write_time(earlier.written))) {
                return Err(Error::Stale);
            }
        }
        Ok(PendingEdit { change, edit })
    }
}

impl PendingEdit<'_> {
    /// The first result of `test` among the dataset's address points that were written after `version`.
    pub async fn find_written_since<T>(
        &mut self,
        version: i64,
        test: impl Fn(&Record) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        const SINCE: &str = "SELECT nguid, body FROM records WHERE dataset_id = $1 AND added_in > $2 AND layer = $3";
        if version + 1 >= self.change.version {
            return Ok(None);
        }
        let values = [self.change.dataset_id.into(), version.into(), Layer::AddressPoint.name().into()];
        let mut rows = self.change.transaction.stream::<(String, String)>(SINCE, &values);
        while let Some((nguid, body)) = rows.try_next().await? {
            if let Some(found) = test(&row::decode_body(nguid, &body)?) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Resolves a report in the edit's transaction, so that both happen or neither does. Returns false if it was
    /// already resolved.
    pub async fn resolve_report(&mut self, report: &ResolvedReport) -> Result<bool, Error> {
        self.change.transaction.resolve_report(report).await
    }

    pub async fn commit(self) -> Result<StoredRecord, Error> {
        let Self { mut change, edit } = self;
        let mut difference = Difference { added: 1, ..Difference::default() };
        if let Some(earlier) = edit.replaces {
            change.supersede(&[(&earlier.record.nguid, earlier.record.layer())]).await?;
            (difference.added, difference.changed) = (0, 1);
        }
        change.insert(&[EncodedRecord { edited: true, ..edit.record.clone().into() }]).await?;
        let is_retired = |record: &Record| record.lifetime.status == Status::Retired;
        let action = match edit.replaces {
            None => AuditAction::RecordCreated,
            Some(earlier) if is_retired(&edit.record) && !is_retired(&earlier.record) => AuditAction::RecordRetired,
            Some(_) => AuditAction::RecordChanged,
        };
        let cause = VersionCause::Edit { action, nguid: edit.record.nguid.clone() };
        let (version, written) = change.commit(cause, edit.author, edit.author, &difference).await?;
        Ok(StoredRecord { record: edit.record, dataset: edit.dataset.to_owned(), version, written, edited: true })
    }
}

/// Whether the imported record `offered` equals the `edited` one. Fields that saving fills in automatically are
/// ignored, since the agency's own GIS would never produce the same values.
pub(super) fn is_kept_by(edited: &Record, offered: &Record) -> bool {
    let [edited, offered] = [edited, offered].map(|record| {
        let mut record = record.clone();
        for name in filled_in_on_save(edited) {
            record.attributes.remove(name);
        }
        // Saving gives an agency to a record that had none.
        if offered.agency.is_none() {
            record.agency = None;
        }
        record
    });
    edited == offered
}
