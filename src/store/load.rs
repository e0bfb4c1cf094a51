//! Builds the in-memory snapshot from the database. Given an earlier snapshot, it reads only the records that have
//! changed since.

use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use rayon::ThreadPool;
use sqlx::{ColumnIndex, Decode, FromRow};
use tokio::sync::{mpsc, oneshot};

use super::database::Transaction;
use super::{DatabaseState, Error, Store, read_time, row};
use crate::concurrency::all_cores;
use crate::index::{Counts, DatasetVersion, Snapshot, SnapshotBuilder};
use crate::record::{Layer, Record, ServedAttributes};

/// The rows in one batch, which take a fraction of a millisecond. The reading and the building thread both yield after
/// each. A low priority alone would let them finish their time slice while a request waits.
const BATCH: usize = 100;
/// How many batches the reader may get ahead of the builder.
const BUFFERED_BATCHES: usize = 160;

/// How long the database may go quiet in the middle of a load.
const STALL: Duration = Duration::from_secs(60);

/// Rows on their way to the thread that builds the snapshot.
struct LoadBatch {
    /// An index into the list of stale datasets.
    dataset: usize,
    are_removed: bool,
    rows: BatchRows,
}

/// A batch's rows, either still as JSON or being decoded on another core.
enum BatchRows {
    Encoded(Vec<StoredJson>),
    Decoding(oneshot::Receiver<Result<Vec<Decoded>, Error>>),
}

type Decoded = (Record, ServedAttributes);

impl BatchRows {
    /// Starts decoding on `cores`, if there are any. Parsing JSON is most of the work of a load, and the only part that
    /// can run in parallel.
    fn new(bodies: Vec<StoredJson>, cores: Option<&ThreadPool>) -> Self {
        let Some(cores) = cores else { return Self::Encoded(bodies) };
        let (sender, records) = oneshot::channel();
        cores.spawn_fifo(move || drop(sender.send(Self::Encoded(bodies).into_records())));
        Self::Decoding(records)
    }

    fn into_records(self) -> Result<Vec<Decoded>, Error> {
        match self {
            Self::Encoded(rows) => rows.into_iter().map(StoredJson::decode).collect(),
            Self::Decoding(records) => records.blocking_recv().map_err(|cause| Error::Damaged(cause.to_string()))?,
        }
    }
}

/// A record's NGUID, body and attributes, as stored. Its `FromRow` skips sqlx's type check on each row, which would add
/// a tenth to the time of a load.
struct StoredJson(String, String, String);

impl StoredJson {
    fn decode(self) -> Result<Decoded, Error> {
        let Self(nguid, body, attributes) = self;
        let served = ServedAttributes::from_json(&attributes)
            .map_err(|cause| Error::Damaged(format!("record {nguid:?}: {cause}")))?;
        Ok((row::decode_body(nguid, &body)?, served))
    }
}

impl<'r, R: sqlx::Row> FromRow<'r, R> for StoredJson
where
    usize: ColumnIndex<R>,
    String: Decode<'r, R::Database>,
{
    fn from_row(row: &'r R) -> sqlx::Result<Self> {
        Ok(Self(row.try_get_unchecked(0)?, row.try_get_unchecked(1)?, row.try_get_unchecked(2)?))
    }
}

/// A dataset that has changed since the base snapshot.
#[derive(Clone)]
struct StaleDataset {
    id: i64,
    /// The dataset's version in the base snapshot, or 0 if it is new.
    held: i64,
    /// Starts at the base's record counts, and is updated as records are added and removed.
    counts: Counts,
    latest: DatasetVersion,
}

impl Store {
    /// Loads all the current data.
    pub async fn snapshot(&self) -> Result<Snapshot, Error> {
        self.catch_up(Arc::default()).await
    }

    /// The current state of the database, sharing with `base` every town that has not changed.
    pub async fn catch_up(&self, base: Arc<Snapshot>) -> Result<Snapshot, Error> {
        self.pool.read().await?.catch_up(base).await
    }

    /// Like [`catch_up`](Self::catch_up), but fails if the database has been replaced, or restored to an earlier state,
    /// since `seen` was read.
    pub(crate) async fn catch_up_to(&self, seen: &DatabaseState, base: Arc<Snapshot>) -> Result<Snapshot, Error> {
        let mut transaction = self.pool.read().await?;
        let revision = transaction.data_version().await?.0.revision;
        if transaction.origin().await? != seen.origin || revision < seen.version.revision {
            return Err(Error::Incomplete);
        }
        transaction.catch_up(base).await
    }
}

impl Transaction {
    pub(super) async fn catch_up(mut self, base: Arc<Snapshot>) -> Result<Snapshot, Error> {
        let (version, ids) = self.data_version().await?;
        // After a restore from backup, the base's revision may be gone or have been made anew.
        const MADE: &str = "SELECT made_at FROM versions WHERE revision = $1";
        let made = self.optional::<(String,)>(MADE, &[base.version().revision.into()]).await?;
        let is_listed = |held: &DatasetVersion| version.datasets.iter().any(|dataset| dataset.name == held.name);
        let is_ancestor = made.map(|(made,)| read_time(&made)).transpose()? == base.version().made
            && base.version().datasets.iter().all(is_listed);
        let base = if is_ancestor { base } else { Arc::default() };
        let is_partial = !base.version().datasets.is_empty();
        let builder = match self.read_changes(base, &ids, &version.datasets).await {
            // The damage may be only in `past_records`, which a full load does not read.
            Err(Error::Miscounted { .. }) if is_partial => {
                self.read_changes(Arc::default(), &ids, &version.datasets).await
            }
            read => read,
        }?;
        drop(self);
        tokio::task::spawn_blocking(move || builder.finish(version)).await.map_err(failed)
    }

    async fn read_changes(
        &mut self,
        base: Arc<Snapshot>,
        ids: &[i64],
        datasets: &[DatasetVersion],
    ) -> Result<SnapshotBuilder, Error> {
        let behind = |(&id, latest): (&i64, &DatasetVersion)| {
            let held = base.version().datasets.iter().find(|held| held.name == latest.name);
            let (held, counts) = held.map(|held| (held.version, held.counts)).unwrap_or_default();
            (held < latest.version).then(|| StaleDataset { id, held, counts, latest: latest.clone() })
        };
        let behind: Vec<StaleDataset> = ids.iter().zip(datasets).filter_map(behind).collect();

        let (sender, receiver) = mpsc::channel(BUFFERED_BATCHES);
        let to_count = behind.clone();
        let cores = base.is_empty().then(all_cores::borrow).flatten();
        let building = tokio::task::spawn_blocking(move || build(base, to_count, receiver));
        const REMOVED: &str =
            "SELECT nguid, body, '{}' FROM past_records WHERE dataset_id = $1 AND removed_in > $2 AND added_in <= $2";
        const ADDED: &str = "SELECT nguid, body, attributes FROM records WHERE dataset_id = $1 AND added_in > $2";
        // All removals come first, because an NGUID may have moved between datasets.
        'reading: for (sql, are_removed) in [(REMOVED, true), (ADDED, false)] {
            for (dataset, &StaleDataset { id, held, .. }) in behind.iter().enumerate() {
                let rows = self.stream(sql, &[id.into(), held.into()]);
                let mut batches = rows.try_chunks(BATCH).map_err(|failure| failure.1);
                let stalled = |_| Error::Unavailable("it stopped answering".into());
                while let Some(rows) = tokio::time::timeout(STALL, batches.try_next()).await.map_err(stalled)?? {
                    if sender
                        .send(LoadBatch { dataset, are_removed, rows: BatchRows::new(rows, cores.as_ref()) })
                        .await
                        .is_err()
                    {
                        break 'reading;
                    }
                    std::thread::yield_now();
                }
            }
        }
        drop(sender);
        building.await.map_err(failed)?
    }
}

fn failed(cause: tokio::task::JoinError) -> Error {
    Error::Damaged(cause.to_string())
}

fn build(
    base: Arc<Snapshot>,
    mut datasets: Vec<StaleDataset>,
    mut batches: mpsc::Receiver<LoadBatch>,
) -> Result<SnapshotBuilder, Error> {
    let mut builder = SnapshotBuilder::revising(base);
    while let Some(LoadBatch { dataset, are_removed, rows }) = batches.blocking_recv() {
        let StaleDataset { counts, latest, .. } = &mut datasets[dataset];
        for (mut record, served) in rows.into_records()? {
            *counts.of(record.layer()) += if are_removed { -1 } else { 1 };
            // A record with no agency belongs to its dataset's name.
            record.agency.get_or_insert_with(|| latest.name.as_str().into());
            if are_removed { builder.remove(&record) } else { builder.add_with(record, &served) }
        }
        std::thread::yield_now();
    }
    datasets.into_iter().try_for_each(StaleDataset::check_counts)?;
    Ok(builder)
}

impl StaleDataset {
    /// Checks the records loaded against the counts that the version states, so that an incomplete load is never
    /// served.
    fn check_counts(mut self) -> Result<(), Error> {
        for layer in Layer::ALL {
            let (expected, found) = (*self.latest.counts.of(layer), *self.counts.of(layer));
            if found != expected {
                return Err(Error::Miscounted { dataset: self.latest.name, layer: layer.name(), expected, found });
            }
        }
        Ok(())
    }
}
