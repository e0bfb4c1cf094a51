//! Saving one record.

use super::change::{Cause, Change};
use super::{Difference, Error, Row, Store, StoredRecord, write_time};
use crate::quality::filled_in_on_save;
use crate::record::Record;

pub struct Edit<'a> {
    pub dataset: &'a str,
    pub record: Record,
    /// The stored record that this one is based on. `None` for a new record.
    pub replaces: Option<&'a StoredRecord>,
    /// The name of the key that makes the edit.
    pub author: &'a str,
}

impl Store {
    /// Saves the record, unless the one it replaces has changed since it was read.
    pub async fn save(&self, edit: Edit<'_>) -> Result<StoredRecord, Error> {
        let mut change = Change::begin(&self.pool, edit.dataset).await?;
        if change.version == 1 {
            return Err(Error::NoDataset(edit.dataset.to_owned()));
        }
        let mut difference = Difference { added: 1, ..Difference::default() };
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
            change.supersede(&[(&earlier.record.nguid, earlier.record.layer())]).await?;
            (difference.added, difference.changed) = (0, 1);
        }
        change.insert(&[Row { edited: true, ..edit.record.clone().into() }]).await?;
        let (version, written) = change.commit(Cause::Edit, edit.author, edit.author, &difference).await?;
        Ok(StoredRecord { record: edit.record, dataset: edit.dataset.to_owned(), version, written, edited: true })
    }
}

/// Whether `offered` has all that an editor put in `edited`, and no more. What saving fills in by
/// itself does not count, since an agency's own GIS would never arrive at the same values.
pub(super) fn is_kept_by(edited: &Record, offered: &Record) -> bool {
    let [edited, offered] = [edited, offered].map(|record| {
        let mut record = record.clone();
        for name in filled_in_on_save(edited) {
            record.attributes.remove(name);
        }
        // Saving gives an agency to a record that had none.
        record.agency = record.agency.filter(|_| offered.agency.is_some());
        record
    });
    edited == offered
}
