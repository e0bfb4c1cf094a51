//! Locks that are shared by every server on the database, for work that spans datasets or agencies.

use super::database::{Backend, Transaction};
use super::{Error, Store};
use crate::concurrency::keyed_semaphore::KeyedPermit;

/// The keys of PostgreSQL's advisory locks. Each begins with "lvf" in ASCII.
#[derive(Clone, Copy)]
#[repr(i64)]
pub(super) enum AdvisoryLock {
    Uploads = 0x6c76_6644_0001,
    Publishing = 0x6c76_6644_0002,
}

impl Transaction {
    /// Takes the lock until the transaction ends. SQLite needs none, since it has one writer at a time.
    pub(super) async fn take_lock(&mut self, lock: AdvisoryLock) -> Result<(), Error> {
        if matches!(self, Self::Postgres(_)) {
            self.set_timeouts("5min", "5s").await?;
            self.execute("SELECT pg_advisory_xact_lock($1)", &[(lock as i64).into()]).await?;
        }
        Ok(())
    }
}

/// The lock that lets one publication or rollback commit at a time. It is released on drop.
pub(crate) struct PublishingTurn {
    _lock: Option<Transaction>,
    _in_process: KeyedPermit,
}

impl Store {
    /// Takes the publishing lock. A writer that has locked its own dataset holds this from its last check against the
    /// other datasets until it commits. Otherwise two changes that conflict could both pass their checks.
    pub(crate) async fn turn_to_publish(&self) -> Result<PublishingTurn, Error> {
        // No dataset can have this name. Waiting here first takes no connection.
        let in_process = self.pool.writers.wait("/publishing".into()).await;
        let mut lock = None;
        if matches!(self.pool.backend, Backend::Postgres(_)) {
            lock.insert(self.pool.write().await?).take_lock(AdvisoryLock::Publishing).await?;
        }
        Ok(PublishingTurn { _lock: lock, _in_process: in_process })
    }
}
