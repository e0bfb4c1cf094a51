//! Replacing a whole dataset, by import or rollback. Only what differs is written.

use foldhash::HashMap;
use futures_util::TryStreamExt;

use super::change::{Cause, Change};
use super::mappings::import_in_effect;
use super::{Error, Row, Store, edit, row};
use crate::index::Counts;
use crate::record::{Layer, Record};

/// What to do with records that were written through the API.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edits {
    Keep,
    Overwrite,
}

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

/// A dataset's next contents, taking shape. Dropping it changes nothing.
pub struct Replacement {
    change: Change,
    cause: Cause,
    edits: Edits,
    /// The current records that no offered row has matched yet.
    unmatched: HashMap<String, Current>,
    /// Those of them that were written through the API, in full.
    edited: HashMap<String, Record>,
    difference: Difference,
}

struct Current {
    layer: Layer,
    digest: i64,
    edited: bool,
}

impl Difference {
    pub fn is_empty(&self) -> bool {
        self.added + self.changed + self.removed.total() == 0
    }
}

impl Store {
    pub async fn begin_import(&self, dataset: &str, edits: Edits) -> Result<Replacement, Error> {
        let mut change = Change::begin(&self.pool, dataset).await?;
        // Reading a large file can keep an import silent for minutes.
        change.transaction.set_patience("15min", "5s").await?;
        const CURRENT: &str = "SELECT nguid, layer, digest, edited FROM records WHERE dataset_id = $1";
        let rows = change.transaction.stream(CURRENT, &[change.dataset_id.into()]);
        let current = async |(nguid, layer, digest, edited): (String, String, i64, bool)| {
            let layer = Layer::from_name(&layer).ok_or_else(|| Error::Damaged(format!("{layer:?} is not a layer")))?;
            Ok((nguid, Current { layer, digest, edited }))
        };
        let unmatched: HashMap<_, _> = rows.and_then(current).try_collect().await?;
        let mut edited = HashMap::default();
        if unmatched.values().any(|current| current.edited) {
            const EDITED: &str = "SELECT nguid, body, attributes FROM records WHERE dataset_id = $1 AND edited";
            let rows = change.transaction.all::<(String, String, String)>(EDITED, &[change.dataset_id.into()]).await?;
            for (nguid, body, attributes) in rows {
                edited.insert(nguid.clone(), row::decode(nguid, &body, &attributes)?);
            }
        }
        let difference = Difference { before: change.counts, ..Difference::default() };
        Ok(Replacement { change, cause: Cause::Import, edits, unmatched, edited, difference })
    }

    /// A removal is a rollback to before the first version, so that another rollback undoes it.
    pub(crate) async fn begin_removal(&self, dataset: &str) -> Result<Replacement, Error> {
        let replacement = self.begin_import(dataset, Edits::Overwrite).await?;
        match self.versions(dataset).await?.first() {
            Some(latest) if latest.is_removal() => Err(Error::NoDataset(dataset.to_owned())),
            _ => Ok(Replacement { cause: Cause::Rollback { to: 0 }, ..replacement }),
        }
    }

    /// Offers the records of version `to`, or by default of the version before the import now in
    /// effect, so that each rollback goes one import further back. Also returns that version.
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
        replacement.cause = Cause::Rollback { to };

        const AT_VERSION: &str = "SELECT nguid, body, attributes, edited FROM records WHERE dataset_id = $1 AND added_in <= $2
            UNION ALL SELECT nguid, body, attributes, edited FROM past_records WHERE dataset_id = $1 AND added_in <= $2 AND removed_in > $2";
        let mut reading = self.pool.read().await?;
        let rows = reading
            .stream::<(String, String, String, bool)>(AT_VERSION, &[replacement.change.dataset_id.into(), to.into()]);
        let mut batches = rows.try_chunks(Replacement::BATCH).map_err(|failure| failure.1);
        while let Some(batch) = batches.try_next().await? {
            let restore = |(nguid, body, attributes, edited): (_, String, String, _)| {
                Ok(Row { edited, ..row::decode(nguid, &body, &attributes)?.into() })
            };
            replacement.offer(batch.into_iter().map(restore).collect::<Result<_, Error>>()?).await?;
        }
        Ok((replacement, to))
    }
}

impl Replacement {
    /// A good number of rows to offer at a time.
    pub const BATCH: usize = 10_000;

    /// Adds rows to the new contents. No NGUID may be offered twice.
    pub async fn offer(&mut self, mut rows: Vec<Row>) -> Result<(), Error> {
        let mut replaced = Vec::new();
        rows.retain(|row| {
            let Some((nguid, current)) = self.unmatched.remove_entry(&row.nguid) else {
                self.difference.added += 1;
                return true;
            };
            let is_same = current.digest == row.digest && current.edited == row.edited;
            // An edit that the new data agrees with is rewritten as an ordinary record, so that
            // later imports can change it again.
            if is_same || (!self.agrees_with_edit(row) && self.spares(&nguid, &current)) {
                return false;
            }
            self.difference.changed += 1;
            replaced.push((nguid, current.layer));
            true
        });
        self.supersede(&replaced).await?;
        self.change.insert(&rows).await
    }

    /// Removes the records that were not offered, and tells what committing would do.
    pub async fn finish(&mut self) -> Result<Difference, Error> {
        let mut removed = Vec::new();
        for (nguid, current) in std::mem::take(&mut self.unmatched) {
            if !self.spares(&nguid, &current) {
                *self.difference.removed.of(current.layer) += 1;
                removed.push((nguid, current.layer));
            }
        }
        self.supersede(&removed).await?;
        self.difference.after = self.change.counts;
        self.difference.conflicting_edits.sort_unstable();
        Ok(self.difference.clone())
    }

    /// Returns the new version. `source` says where the data came from.
    pub async fn commit(mut self, source: &str) -> Result<i64, Error> {
        let difference = self.finish().await?;
        Ok(self.change.commit(self.cause, source, &difference).await?.0)
    }

    fn agrees_with_edit(&self, row: &Row) -> bool {
        self.edited.get(&row.nguid).is_some_and(|edited| {
            row::decode(row.nguid.clone(), &row.body, &row.attributes)
                .is_ok_and(|offered| edit::is_kept_by(edited, &offered))
        })
    }

    /// Notes an edited record that the new data would undo, and says whether it stays.
    fn spares(&mut self, nguid: &str, current: &Current) -> bool {
        if current.edited {
            self.difference.conflicting_edits.push(nguid.to_owned());
        }
        current.edited && self.edits == Edits::Keep
    }

    async fn supersede(&mut self, records: &[(String, Layer)]) -> Result<(), Error> {
        self.change.supersede(&records.iter().map(|(nguid, layer)| (nguid.as_str(), *layer)).collect::<Vec<_>>()).await
    }
}
