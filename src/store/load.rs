//! Brings a snapshot up to date with the database, reading only what has changed.

use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use sqlx::postgres::PgListener;
use sqlx::{ColumnIndex, Decode, FromRow};
use tokio::sync::mpsc;

use super::change::CHANNEL;
use super::database::{Pool, Transaction, Value};
use super::{Error, Store, read_time, row};
use crate::index::{Counts, DataVersion, DatasetVersion, Snapshot, SnapshotBuilder};

/// A fraction of a millisecond's work. A low priority alone leaves a thread the rest of its time
/// slice while a request waits, so both threads give way after each batch.
const BATCH: usize = 100;
const BATCHES_IN_HAND: usize = 160;

/// How long the database may go quiet in the middle of a load.
const STALL: Duration = Duration::from_secs(60);

/// Rows on their way to the thread that builds the snapshot.
struct Batch {
    are_removed: bool,
    rows: Vec<Body>,
}

/// An NGUID and its body. Checking the columns' types anew for each row would add a tenth to a load.
struct Body(String, String);

impl<'r, R: sqlx::Row> FromRow<'r, R> for Body
where
    usize: ColumnIndex<R>,
    String: Decode<'r, R::Database>,
{
    fn from_row(row: &'r R) -> sqlx::Result<Self> {
        Ok(Self(row.try_get_unchecked(0)?, row.try_get_unchecked(1)?))
    }
}

/// PostgreSQL's notices that something has changed.
pub struct Notices(PgListener);

impl Notices {
    /// Waits for a notice. False when the connection is lost, and with it perhaps a notice.
    pub async fn next(&mut self) -> bool {
        matches!(self.0.try_recv().await, Ok(Some(_)))
    }
}

impl Store {
    /// `None` on SQLite, which can only be polled.
    pub async fn listen(&self) -> Result<Option<Notices>, Error> {
        let Pool::Postgres(pool) = &self.pool else { return Ok(None) };
        let mut listener = PgListener::connect_with(pool).await?;
        listener.eager_reconnect(false);
        listener.listen(CHANNEL).await?;
        Ok(Some(Notices(listener)))
    }

    pub async fn data_version(&self) -> Result<DataVersion, Error> {
        Ok(self.pool.read().await?.data_version().await?.0)
    }

    pub async fn snapshot(&self) -> Result<Snapshot, Error> {
        self.catch_up(Arc::default()).await
    }

    /// The current state of the database, sharing with `base` every town that has not changed.
    pub async fn catch_up(&self, mut base: Arc<Snapshot>) -> Result<Snapshot, Error> {
        let mut transaction = self.pool.read().await?;
        let (version, dataset_ids) = transaction.data_version().await?;
        // After a restore from backup, the base's revision may be gone or have been made anew.
        let base_made = transaction
            .optional::<(String,)>(
                "SELECT made_at FROM versions WHERE revision = $1",
                &[base.version().revision.into()],
            )
            .await?;
        if base_made.map(|(made,)| read_time(&made)).transpose()? != base.version().made {
            base = Arc::default();
        }
        let held =
            |name: &str| base.version().datasets.iter().find(|held| held.name == name).map_or(0, |held| held.version);
        let behind =
            dataset_ids.into_iter().zip(&version.datasets).filter(|(_, dataset)| held(&dataset.name) < dataset.version);
        let behind: Vec<[Value<'_>; 2]> = behind.map(|(id, dataset)| [id.into(), held(&dataset.name).into()]).collect();

        let (sender, receiver) = mpsc::channel(BATCHES_IN_HAND);
        let building = tokio::task::spawn_blocking(move || build(base, receiver));
        const REMOVED: &str =
            "SELECT nguid, body FROM past_records WHERE dataset_id = $1 AND removed_in > $2 AND added_in <= $2";
        const ADDED: &str = "SELECT nguid, body FROM records WHERE dataset_id = $1 AND added_in > $2";
        // All removals come first, because an NGUID may have moved between datasets.
        'reading: for (sql, are_removed) in [(REMOVED, true), (ADDED, false)] {
            for values in &behind {
                let mut batches = transaction.stream(sql, values).try_chunks(BATCH).map_err(|failure| failure.1);
                let stalled = |_| Error::Unavailable("it stopped answering".into());
                while let Some(rows) = tokio::time::timeout(STALL, batches.try_next()).await.map_err(stalled)?? {
                    if sender.send(Batch { are_removed, rows }).await.is_err() {
                        break 'reading;
                    }
                    std::thread::yield_now();
                }
            }
        }
        drop((sender, transaction));
        let failed = |cause: tokio::task::JoinError| Error::Damaged(cause.to_string());
        let builder = building.await.map_err(failed)??;
        tokio::task::spawn_blocking(move || builder.finish(version)).await.map_err(failed)
    }
}

fn build(base: Arc<Snapshot>, mut batches: mpsc::Receiver<Batch>) -> Result<SnapshotBuilder, Error> {
    let mut builder = SnapshotBuilder::revising(base);
    while let Some(Batch { are_removed, rows }) = batches.blocking_recv() {
        for Body(nguid, body) in rows {
            let record = row::decode_body(nguid, &body)?;
            if are_removed { builder.remove(&record) } else { builder.add(record) }
        }
        std::thread::yield_now();
    }
    Ok(builder)
}

impl Transaction {
    /// Also returns each dataset's id.
    async fn data_version(&mut self) -> Result<(DataVersion, Vec<i64>), Error> {
        const LATEST: &str =
            "SELECT id, name, datasets.version, revision, made_at, address_points, road_segments, service_boundaries
            FROM datasets JOIN versions ON dataset_id = id AND versions.version = datasets.version ORDER BY name";
        let (mut data, mut ids) = (DataVersion::default(), Vec::new());
        for columns in self.all::<(_, _, _, i64, String, _, _, _)>(LATEST, &[]).await? {
            let (id, name, version, revision, made, address_points, road_segments, service_boundaries) = columns;
            let updated = read_time(&made)?;
            if revision > data.revision {
                (data.revision, data.made) = (revision, Some(updated));
            }
            ids.push(id);
            data.datasets.push(DatasetVersion {
                name,
                version,
                updated,
                counts: Counts { address_points, road_segments, service_boundaries },
            });
        }
        Ok((data, ids))
    }
}
