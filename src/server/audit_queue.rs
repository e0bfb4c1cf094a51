//! Stores, in the background, the audit entries that record who read private fields.
//!
//! Such a request can be part of a 9-1-1 call, so it must not wait for a database write, or fail because one does. Its
//! entry waits here until the database takes it. An entry that cannot be stored promptly is also written to the log.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use super::app::App;
use crate::store::{self, AuditEntry, Store};

/// The most entries that may wait, which take a few megabytes. Any more are logged and counted as lost.
const CAPACITY: usize = 10_000;
/// The most entries that one transaction stores.
const BATCH: usize = 1_000;
/// The pause before each transaction, so that a busy server stores many entries in one.
const GATHER_TIME: Duration = Duration::from_millis(100);
const RETRY_AFTER: Duration = Duration::from_secs(1);
/// A database that takes longer than this to store a batch has probably frozen.
const SAVE_LIMIT: Duration = Duration::from_secs(10);
/// A server that is stopping does not wait longer than this to store its last entries.
const LAST_SAVE_LIMIT: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct AuditQueue {
    backlog: Mutex<Backlog>,
    added: Notify,
    /// Held while entries are being stored, so that the last save cannot repeat a batch that is under way.
    saving: tokio::sync::Mutex<()>,
}

/// The entries that are not stored yet, oldest first, and counts of those that never will be.
#[derive(Default)]
struct Backlog {
    entries: VecDeque<AuditEntry>,
    /// How many entries at the front have been written to the log.
    logged: usize,
    lost: u64,
    /// How many of the lost entries the trail itself has been told of.
    lost_and_reported: u64,
}

impl AuditQueue {
    /// Never waits for the database.
    pub(super) fn push(&self, entries: Vec<AuditEntry>) {
        for entry in entries {
            let mut backlog = self.backlog();
            if backlog.entries.len() < CAPACITY {
                backlog.entries.push_back(entry);
            } else {
                backlog.lost += 1;
                log_unstored(&entry, "the queue is full, so the entry is lost");
            }
            self.added.notify_one();
        }
    }

    pub fn waiting(&self) -> usize {
        self.backlog().entries.len()
    }

    pub fn lost(&self) -> u64 {
        self.backlog().lost
    }

    /// Stores the oldest entries, with one more that reports any loss. Returns whether others are still waiting.
    async fn save_batch(&self, store: &Store) -> Result<bool, store::Error> {
        let _only_saver = self.saving.lock().await;
        let (mut batch, newly_lost) = {
            let backlog = self.backlog();
            let batch: Vec<AuditEntry> = backlog.entries.iter().take(BATCH).cloned().collect();
            (batch, backlog.lost - backlog.lost_and_reported)
        };
        let taken = batch.len();
        if newly_lost > 0 {
            batch.push(AuditEntry::lost(newly_lost as i64));
        }
        if batch.is_empty() {
            return Ok(false);
        }
        let saved = timeout(SAVE_LIMIT, store.add_audit_entries(&batch)).await;
        saved.map_err(|_| store::Error::Unavailable("it did not answer".into()))??;

        let mut backlog = self.backlog();
        backlog.entries.drain(..taken);
        backlog.logged = backlog.logged.saturating_sub(taken);
        backlog.lost_and_reported += newly_lost;
        Ok(!backlog.entries.is_empty())
    }

    /// Logs each waiting entry that has not been logged before.
    fn log_waiting(&self, cause: &str) {
        let unlogged: Vec<AuditEntry> = {
            let mut backlog = self.backlog();
            let unlogged = backlog.entries.iter().skip(backlog.logged).cloned().collect();
            backlog.logged = backlog.entries.len();
            unlogged
        };
        for entry in &unlogged {
            log_unstored(entry, cause);
        }
    }

    fn backlog(&self) -> MutexGuard<'_, Backlog> {
        self.backlog.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn log_unstored(entry: &AuditEntry, cause: &str) {
    tracing::warn!(entry = store::to_json(entry), cause, "audit entry not stored");
}

pub fn start(app: &Arc<App>) {
    let app = app.clone();
    tokio::spawn(async move { app.stopped.run_until_cancelled(keep_saving(&app)).await });
}

/// For a server that is stopping, after its last request and before it closes the database.
pub async fn save_last_entries(app: &App) {
    timeout(LAST_SAVE_LIMIT, save_all(app)).await.ok();
    app.audit_queue.log_waiting("the server is stopping");
    let entries = app.audit_queue.waiting();
    if entries > 0 {
        tracing::warn!(entries, "stopping with audit entries that are only in this log");
    }
}

async fn keep_saving(app: &App) {
    loop {
        app.audit_queue.added.notified().await;
        sleep(GATHER_TIME).await;
        while let Err(cause) = save_all(app).await {
            app.audit_queue.log_waiting(&cause.to_string());
            sleep(RETRY_AFTER).await;
        }
    }
}

async fn save_all(app: &App) -> Result<(), store::Error> {
    // The database may be another one by now, or be in the middle of a restore.
    if !app.data.freshness().has_database() {
        return Err(store::Error::Unavailable("the server is not in step with it".into()));
    }
    while app.audit_queue.save_batch(&app.store).await? {}
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{AuditAction, AuditFilter};

    #[tokio::test]
    async fn a_full_queue_keeps_its_oldest_entries_and_the_trail_says_how_many_were_lost() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&format!("sqlite://{}", folder.path().join("lvf.db").display())).await.unwrap();
        let (queue, read) = (AuditQueue::default(), AuditEntry::new(AuditAction::PrivateFieldsRead));
        queue.push((0..CAPACITY as i64 + 3).map(|number| read.clone().count(number)).collect());
        assert_eq!((queue.waiting(), queue.lost()), (CAPACITY, 3));

        while queue.save_batch(&store).await.unwrap() {}
        let stored = store.audit_entries(&AuditFilter::default(), None, u32::MAX).await.unwrap();
        let counts = |action| {
            let of_action = stored.iter().rev().filter(|stored| stored.entry.action == action);
            of_action.map(|stored| stored.entry.count.unwrap()).collect::<Vec<_>>()
        };
        assert_eq!(counts(AuditAction::PrivateFieldsRead), Vec::from_iter(0..CAPACITY as i64));
        assert_eq!((counts(AuditAction::EntriesLost), queue.waiting()), (vec![3], 0));
    }
}
