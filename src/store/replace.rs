//! Replaces a dataset's contents, for an import or a rollback. Only the records that differ are written.

use futures_util::TryStreamExt;

use super::change::{VersionCause, VersionWriter};
use super::comparison::{Comparison, RowEffect};
use super::mappings::import_in_effect;
use super::{Delta, EncodedRecord, Error, Store, row};
use crate::index::Counts;
use crate::record::Layer;

/// What to do with records that were written through the API.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edits {
    Keep,
    Overwrite,
}

/// What an import or a rollback changes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Difference {
    pub before: Counts,
    pub after: Counts,
    pub added: i64,
    pub changed: i64,
    pub removed: Counts,
    /// The NGUIDs of edited records that the new data lacks or disagrees with, in order.
    pub conflicting_edits: Vec<String>,
}

/// An import or rollback in progress. [`offer`](Self::offer) it the new contents, then [`commit`](Self::commit).
/// Dropping it changes nothing.
pub struct Replacement {
    change: VersionWriter,
    cause: VersionCause,
    comparison: Comparison,
}

impl Difference {
    pub fn is_empty(&self) -> bool {
        self.added + self.changed + self.removed.total() == 0
    }
}

impl Store {
    /// Locks the dataset for an import, and creates it if it is new.
    pub async fn begin_import(&self, dataset: &str, edits: Edits) -> Result<Replacement, Error> {
        let mut change = VersionWriter::begin(&self.pool, dataset).await?;
        // Reading a large file can keep an import silent for minutes.
        change.transaction.set_timeouts("15min", "5s").await?;
        let comparison = Comparison::begin(&mut change.transaction, change.dataset_id, change.counts, edits).await?;
        Ok(Replacement { change, cause: VersionCause::Import, comparison })
    }

    /// Begins removing a dataset. A removal is stored as a rollback to version 0, so another rollback undoes it.
    pub(crate) async fn begin_removal(&self, dataset: &str) -> Result<Replacement, Error> {
        let replacement = self.begin_import(dataset, Edits::Overwrite).await?;
        match self.versions(dataset).await?.first() {
            Some(latest) if latest.is_removal() => Err(Error::NoDataset(dataset.to_owned())),
            _ => Ok(Replacement { cause: VersionCause::Rollback { to: 0 }, ..replacement }),
        }
    }

    /// Begins a rollback to version `to`. The default is the version before the import in effect, so each rollback goes
    /// one import further back. Returns the rollback, ready to commit, and the version that it restores.
    pub async fn begin_rollback(
        &self,
        dataset: &str,
        to: Option<i64>,
        edits: Edits,
    ) -> Result<(Replacement, i64), Error> {
        let mut replacement = self.begin_import(dataset, edits).await?;
        let versions = self.versions(dataset).await?;
        let to = match to {
            Some(version) if versions.iter().any(|known| known.version == version) => version,
            Some(version) => return Err(Error::NoVersion { dataset: dataset.to_owned(), version }),
            None => {
                let undone =
                    versions.first().filter(|latest| latest.is_removal()).or_else(|| import_in_effect(&versions));
                undone
                    .map(|undone| undone.version - 1)
                    .filter(|&to| to > 0)
                    .ok_or_else(|| Error::NothingToRollBack(dataset.to_owned()))?
            }
        };
        replacement.cause = VersionCause::Rollback { to };
        replacement.comparison.undo_renames_after(&mut replacement.change.transaction, to).await?;

        const AT_VERSION: &str = "SELECT nguid, body, attributes, edited FROM records WHERE dataset_id = $1 AND added_in <= $2
            UNION ALL SELECT nguid, body, attributes, edited FROM past_records WHERE dataset_id = $1 AND added_in <= $2 AND removed_in > $2";
        let mut reading = self.pool.read().await?;
        let rows = reading
            .stream::<(String, String, String, bool)>(AT_VERSION, &[replacement.change.dataset_id.into(), to.into()]);
        let mut batches = rows.try_chunks(Replacement::BATCH).map_err(|failure| failure.1);
        while let Some(batch) = batches.try_next().await? {
            let restore = |(nguid, body, attributes, edited): (_, String, String, _)| {
                Ok(EncodedRecord { edited, ..row::decode(nguid, &body, &attributes)?.into() })
            };
            replacement.offer(batch.into_iter().map(restore).collect::<Result<_, Error>>()?).await?;
        }
        Ok((replacement, to))
    }
}

impl Replacement {
    /// A good number of rows to offer at a time.
    pub const BATCH: usize = 10_000;

    pub(crate) fn comparison(&mut self) -> &mut Comparison {
        &mut self.comparison
    }

    /// Adds rows to the new contents. No NGUID may be offered twice.
    pub async fn offer(&mut self, rows: Vec<EncodedRecord>) -> Result<(), Error> {
        let (mut written, mut replaced) = (Vec::with_capacity(rows.len()), Vec::new());
        for row in rows {
            match self.comparison.offer(&row)? {
                RowEffect::Unwritten => continue,
                RowEffect::Replaces(layer) => replaced.push((row.nguid.clone(), layer)),
                RowEffect::Added => {}
            }
            written.push(row);
        }
        self.supersede(&replaced).await?;
        self.change.insert(&written).await
    }

    /// Removes the records that were not offered, and tells what committing would do.
    pub async fn finish(&mut self) -> Result<Difference, Error> {
        for removed in self.comparison.finish(&mut self.change.transaction).await? {
            self.supersede(&removed?).await?;
        }
        Ok(self.comparison.difference.clone())
    }

    /// The version that is being replaced. 0 for a new dataset.
    pub(crate) fn replaces(&self) -> i64 {
        self.change.version - 1
    }

    /// The old and new states of the records written so far.
    pub(crate) async fn delta(&mut self) -> Result<Delta, Error> {
        const OLD: &str = "SELECT nguid, body FROM past_records WHERE dataset_id = $1 AND removed_in = $2";
        const NEW: &str = "SELECT nguid, body FROM records WHERE dataset_id = $1 AND added_in = $2";
        let (mut delta, values) = (Delta::default(), [self.change.dataset_id.into(), self.change.version.into()]);
        for (sql, records) in [(OLD, &mut delta.old), (NEW, &mut delta.new)] {
            let mut rows = self.change.transaction.stream::<(String, String)>(sql, &values);
            while let Some((nguid, body)) = rows.try_next().await? {
                records.push(row::decode_body(nguid, &body)?);
            }
        }
        delta.sort();
        Ok(delta)
    }

    /// Returns the new version. `source` says where the data came from.
    pub async fn commit(self, source: &str) -> Result<i64, Error> {
        self.commit_as(&super::this_account(), source).await
    }

    pub(crate) async fn commit_as(mut self, author: &str, source: &str) -> Result<i64, Error> {
        let difference = self.finish().await?;
        Ok(self.change.commit(self.cause, source, author, &difference).await?.0)
    }

    async fn supersede(&mut self, records: &[(String, Layer)]) -> Result<(), Error> {
        self.change.supersede(&records.iter().map(|(nguid, layer)| (nguid.as_str(), *layer)).collect::<Vec<_>>()).await
    }
}
