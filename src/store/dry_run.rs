//! A dry run of an import. It takes no lock, so edits can go on meanwhile, and it works on a read-only replica.

use std::sync::Arc;

use futures_util::TryStreamExt;

use super::comparison::{Comparison, RowEffect};
use super::database::Transaction;
use super::{Difference, Edits, EncodedRecord, Error, Replacement, Store, error, row};
use crate::index::{DataVersion, Snapshot};
use crate::record::Record;

/// A dry run in progress. It sees one state of the database throughout.
pub(crate) struct DryRun {
    transaction: Transaction,
    comparison: Comparison,
    /// 0 for a dataset that does not exist yet.
    dataset_id: i64,
    pub data: DataVersion,
    superseded: Vec<String>,
    delta: Delta,
}

/// The records that a change touches, before and after it, without their attributes. Both lists are sorted by NGUID.
#[derive(Default)]
pub(crate) struct Delta {
    /// Records that are replaced or removed.
    pub old: Vec<Record>,
    /// Records that replace them, or are added.
    pub new: Vec<Record>,
}

impl Store {
    pub(crate) async fn begin_dry_run(&self, dataset: &str, edits: Edits) -> Result<DryRun, Error> {
        error::check_name(dataset)?;
        let mut transaction = self.pool.read().await?;
        let (data, ids) = transaction.data_version().await?;
        let found = data.datasets.iter().zip(ids).find(|(known, _)| known.name == dataset);
        let (counts, dataset_id) = found.map(|(known, id)| (known.counts, id)).unwrap_or_default();
        let comparison = Comparison::begin(&mut transaction, dataset_id, counts, edits).await?;
        Ok(DryRun { transaction, comparison, dataset_id, data, superseded: Vec::new(), delta: Delta::default() })
    }
}

impl DryRun {
    pub fn comparison(&mut self) -> &mut Comparison {
        &mut self.comparison
    }

    /// Adds a record to the new contents, and returns it if an import would write it. If `keeps` is true, such a record
    /// also goes in the [`Delta`].
    pub fn offer(&mut self, record: Record, keeps: bool) -> Result<Option<Record>, Error> {
        let row = EncodedRecord::from(record.clone());
        match self.comparison.offer(&row)? {
            RowEffect::Unwritten => return Ok(None),
            RowEffect::Replaces(_) => self.superseded.push(record.nguid.clone()),
            RowEffect::Added => {}
        }
        // Decode the encoded form, so that the record compares equal to an identical stored one.
        self.delta.new.extend(keeps.then(|| row::decode_body(row.nguid, &row.body).unwrap_or_else(|_| record.clone())));
        Ok(Some(record))
    }

    /// Returns what the import would change. Like an import, it fails if an added NGUID belongs to another dataset.
    pub async fn finish(&mut self) -> Result<(Difference, Delta), Error> {
        for removed in self.comparison.finish(&mut self.transaction).await? {
            self.superseded.extend(removed?.into_iter().map(|(nguid, _)| nguid));
        }
        self.superseded.sort_unstable();
        let mut delta = std::mem::take(&mut self.delta);
        for nguids in self.superseded.chunks(Replacement::BATCH) {
            for (nguid, body) in self.transaction.bodies(nguids).await? {
                delta.old.push(row::decode_body(nguid, &body)?);
            }
        }
        delta.sort();
        let added: Vec<&str> = delta.added().map(|record| record.nguid.as_str()).collect();
        for nguids in added.chunks(Replacement::BATCH) {
            if let Some((nguid, dataset)) = self.transaction.owner_of_any(nguids).await? {
                return Err(Error::NguidTaken { nguid, dataset });
            }
        }
        Ok((self.comparison.difference.clone(), delta))
    }

    /// Calls `visit` with each current record in order of NGUID, and with whether it would stay as it is.
    pub async fn for_each_current(&mut self, mut visit: impl FnMut(Record, bool)) -> Result<(), Error> {
        const ALL: &str = "SELECT nguid, body, attributes FROM records WHERE dataset_id = $1 ORDER BY nguid";
        let mut rows = self.transaction.stream::<(String, String, String)>(ALL, &[self.dataset_id.into()]);
        while let Some((nguid, body, attributes)) = rows.try_next().await? {
            let stays = self.superseded.binary_search(&nguid).is_err();
            visit(row::decode(nguid, &body, &attributes)?, stays);
        }
        Ok(())
    }

    /// A snapshot of all the data that the dry run saw. It shares unchanged towns with `base`.
    pub async fn into_snapshot(self, base: Arc<Snapshot>) -> Result<Arc<Snapshot>, Error> {
        if *base.version() == self.data { Ok(base) } else { self.transaction.catch_up(base).await.map(Arc::new) }
    }
}

impl Delta {
    pub(super) fn sort(&mut self) {
        for records in [&mut self.old, &mut self.new] {
            records.sort_by(|one, other| one.nguid.cmp(&other.nguid));
        }
    }

    pub fn added(&self) -> impl Iterator<Item = &Record> {
        self.new.iter().filter(|record| self.earlier(record).is_none())
    }

    /// The record that a new one replaces.
    pub fn earlier(&self, record: &Record) -> Option<&Record> {
        with_same_nguid(&self.old, record)
    }

    /// Each record's two states, the old one first. One of them may be missing.
    pub fn pairs(&self) -> impl Iterator<Item = [Option<&Record>; 2]> {
        let removed = self.old.iter().filter(|old| with_same_nguid(&self.new, old).is_none());
        self.new.iter().map(|new| [self.earlier(new), Some(new)]).chain(removed.map(|old| [Some(old), None]))
    }

    /// The old and new states of the records whose change can affect validation. A change to attributes alone cannot.
    pub fn significant_states(&self) -> impl Iterator<Item = &Record> {
        self.pairs().filter(|[old, new]| old != new).flatten().flatten()
    }
}

fn with_same_nguid<'a>(sorted: &'a [Record], record: &Record) -> Option<&'a Record> {
    sorted.binary_search_by(|other| other.nguid.cmp(&record.nguid)).ok().map(|place| &sorted[place])
}
