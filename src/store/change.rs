//! Writes a dataset's next version in one transaction. Imports, edits and rollbacks all go through here.

use std::time::Duration;

use chrono::{SubsecRound, Utc};
use tokio::time::{Instant, sleep, timeout_at};

use super::database::{Pool, Transaction, Value};
use super::planned::Planner;
use super::{AuditAction, AuditEntry, Difference, EncodedRecord, Error, error, write_time};
use crate::concurrency::keyed_semaphore::KeyedPermit;
use crate::index::Counts;
use crate::record::{Layer, Timestamp};

/// The PostgreSQL channel on which changes are announced.
pub(super) const CHANNEL: &str = "lvf_changes";

/// How long a writer waits for the lock on its dataset.
const WAIT_FOR_DATASET: Duration = Duration::from_secs(5);

/// The pause between attempts to take that lock. The writer holds no connection meanwhile.
const PAUSE: Duration = Duration::from_millis(500);

/// An open transaction that holds one dataset's lock and builds its next version. Dropping it rolls back.
pub(super) struct VersionWriter {
    pool: Pool,
    pub transaction: Transaction,
    dataset: String,
    pub dataset_id: i64,
    /// The version being made.
    pub version: i64,
    pub counts: Counts,
    planner: Planner,
    _turn: KeyedPermit,
}

/// Why a version was made.
pub(super) enum VersionCause {
    Import,
    Edit { action: AuditAction, nguid: String },
    Rollback { to: i64 },
}

impl VersionCause {
    fn audit_entry(&self, source: &str, difference: &Difference) -> AuditEntry {
        let action = match self {
            Self::Edit { action, nguid } => return AuditEntry::new(*action).subject(nguid),
            Self::Import => AuditAction::DatasetImported,
            Self::Rollback { to: 0 } => AuditAction::DatasetRemoved,
            Self::Rollback { .. } => AuditAction::DatasetRolledBack,
        };
        let (added, changed, removed) = (difference.added, difference.changed, difference.removed.total());
        let detail = format!("{source}: {added} added, {changed} changed, {removed} removed");
        AuditEntry::new(action).count(added + changed + removed).detail(detail)
    }
}

impl VersionWriter {
    /// Locks the dataset against other writers until the transaction ends. A new dataset is created.
    pub async fn begin(pool: &Pool, dataset: &str) -> Result<Self, Error> {
        error::check_name(dataset)?;
        let deadline = Instant::now() + WAIT_FOR_DATASET;
        let turn = timeout_at(deadline, pool.turn_to_write(dataset)).await.map_err(|_| Error::Busy)?;
        let (mut transaction, dataset_id, version) = loop {
            match lock_dataset(pool, dataset).await {
                Err(Error::Busy) if Instant::now() + PAUSE < deadline => sleep(PAUSE).await,
                locked => break locked?,
            }
        };
        const COUNTS: &str = "SELECT address_points, road_segments, service_boundaries FROM versions WHERE dataset_id = $1 AND version = $2";
        let before = transaction.optional(COUNTS, &[dataset_id.into(), (version - 1).into()]).await?;
        let (address_points, road_segments, service_boundaries) = before.unwrap_or_default();
        let counts = Counts { address_points, road_segments, service_boundaries };
        let planner = Planner::new(Utc::now());
        Ok(Self {
            pool: pool.clone(),
            transaction,
            dataset: dataset.to_owned(),
            dataset_id,
            version,
            counts,
            planner,
            _turn: turn,
        })
    }

    pub async fn insert(&mut self, rows: &[EncodedRecord]) -> Result<(), Error> {
        if rows.is_empty() {
            return Ok(());
        }
        for row in rows {
            *self.counts.of(row.layer) += 1;
            self.planner.note_dates(row)?;
        }
        match self.transaction.insert_records(self.dataset_id, self.version, rows).await {
            Err(Error::Duplicate) => {
                let nguids: Vec<&str> = rows.iter().map(|row| row.nguid.as_str()).collect();
                let owner = self.pool.read().await?.owner_of_any(&nguids).await?;
                Err(owner.map_or(Error::Duplicate, |(nguid, dataset)| Error::NguidTaken { nguid, dataset }))
            }
            inserted => inserted,
        }
    }

    /// Takes current records out of the dataset, keeping them as history.
    pub async fn supersede(&mut self, records: &[(&str, Layer)]) -> Result<(), Error> {
        for records in records.chunks(10_000) {
            for &(_, layer) in records {
                *self.counts.of(layer) -= 1;
            }
            let nguids: Vec<&str> = records.iter().map(|&(nguid, _)| nguid).collect();
            self.transaction.supersede_records(self.version, &nguids).await?;
        }
        Ok(())
    }

    /// Returns the new version, and when it was made.
    pub async fn commit(
        mut self,
        cause: VersionCause,
        source: &str,
        author: &str,
        difference: &Difference,
    ) -> Result<(i64, Timestamp), Error> {
        if self.version > 1 {
            self.planner.note_differences(&mut self.transaction, self.dataset_id, self.version).await?;
        } else if self.counts.service_boundaries > 0 {
            let are_alone = self.counts.service_boundaries == self.counts.total();
            self.planner.note_first_boundaries(&mut self.transaction, self.dataset_id, are_alone).await?;
        }
        self.planner.note_streets_under_boundaries(&mut self.transaction).await?;
        let planned = self.planner.to_json();
        self.transaction
            .audit(cause.audit_entry(source, difference).dataset(&self.dataset).version(self.version))
            .await?;
        // From here to the commit, the revision lock blocks the writers of every dataset, so only short statements
        // remain. If this process freezes, PostgreSQL ends its transaction (3 s) before those writers time out (7 s).
        self.transaction.set_timeouts("3s", "7s").await?;
        let (revision,): (i64,) =
            self.transaction.one("UPDATE revision SET number = number + 1 RETURNING number", &[]).await?;
        self.transaction.insert_planned_changes(&planned).await?;
        let (kind, restores) = match cause {
            VersionCause::Import => ("import", None),
            VersionCause::Edit { .. } => ("edit", None),
            VersionCause::Rollback { to } => ("rollback", Some(to)),
        };
        let made = Utc::now().trunc_subsecs(6);
        let made_at = write_time(made);
        const INSERT: &str =
            "INSERT INTO versions (kind, source, author, made_at, restores, dataset_id, version, revision,
                added, changed, removed, address_points, road_segments, service_boundaries)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)";
        let Counts { address_points, road_segments, service_boundaries } = self.counts;
        let numbers =
            [self.dataset_id, self.version, revision, difference.added, difference.changed, difference.removed.total()];
        let mut values = vec![kind.into(), source.into(), author.into(), (&made_at).into(), Value::Integer(restores)];
        values.extend(numbers.into_iter().chain([address_points, road_segments, service_boundaries]).map(Value::from));
        self.transaction.execute(INSERT, &values).await?;
        self.transaction.announce_and_commit().await?;
        Ok((self.version, made))
    }
}

/// Makes one attempt to lock the dataset. Returns the transaction, the dataset's id and its next version.
async fn lock_dataset(pool: &Pool, dataset: &str) -> Result<(Transaction, i64, i64), Error> {
    const NEXT_VERSION: &str = "INSERT INTO datasets (name, version) VALUES ($1, 1)
        ON CONFLICT (name) DO UPDATE SET version = datasets.version + 1 RETURNING id, version";
    let mut transaction = pool.write().await?;
    transaction.set_timeouts("10s", "250ms").await?;
    let (id, version) = transaction.one(NEXT_VERSION, &[dataset.into()]).await?;
    transaction.set_timeouts("10s", "5s").await?;
    Ok((transaction, id, version))
}

impl Transaction {
    /// Commits, and wakes the servers that are listening. On SQLite they find out by polling.
    pub(super) async fn announce_and_commit(mut self) -> Result<(), Error> {
        if matches!(self, Self::Postgres(_)) {
            self.execute("SELECT pg_notify($1, '')", &[CHANNEL.into()]).await?;
        }
        self.commit().await
    }
}
