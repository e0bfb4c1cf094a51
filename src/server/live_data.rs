//! The copy of the database that requests read: the snapshot and the keys.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use arc_swap::ArcSwap;
use foldhash::HashMap;
use tokio::sync::{Notify, oneshot};

use crate::index::Snapshot;
use crate::store::{self, ApiKey, Store, hash_secret};

#[derive(Default)]
pub struct LiveData {
    snapshot: ArcSwap<Snapshot>,
    /// Keys in use, by hash. They are held here so that they work while the database is down.
    keys: ArcSwap<HashMap<String, Arc<ApiKey>>>,
    freshness: ArcSwap<Freshness>,
    waiting: Mutex<Vec<oneshot::Sender<()>>>,
    wanted: Notify,
    /// When the latest reading of the keys began. Held while they are being read, so that an older
    /// list never replaces a newer one.
    keys_read: tokio::sync::Mutex<Option<Instant>>,
}

/// How far the snapshot can be trusted to be current.
#[derive(Default, Clone)]
pub struct Freshness {
    /// When it was last known to match the database.
    pub confirmed: Option<Instant>,
    /// Why the latest attempt to confirm or reload it failed.
    pub trouble: Option<Trouble>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trouble {
    DatabaseUnreachable,
    ReloadFailed,
}

impl LiveData {
    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.load_full()
    }

    pub fn freshness(&self) -> Arc<Freshness> {
        self.freshness.load_full()
    }

    pub fn has_loaded(&self) -> bool {
        self.freshness.load().confirmed.is_some()
    }

    pub fn key(&self, secret: &str) -> Option<Arc<ApiKey>> {
        self.keys.load().get(&hash_secret(secret)).cloned()
    }

    /// Callers who wait together share one reading, so wrong keys cannot flood the database.
    pub async fn refresh_keys(&self, store: &Store) -> Result<(), store::Error> {
        let asked = Instant::now();
        let mut keys_read = self.keys_read.lock().await;
        if *keys_read > Some(asked) {
            return Ok(());
        }
        let began = Instant::now();
        let in_use = store.keys().await?.into_iter().filter(|key| key.revoked.is_none());
        self.keys.store(Arc::new(in_use.map(|key| (key.hash.clone(), Arc::new(key))).collect()));
        *keys_read = Some(began);
        Ok(())
    }

    /// Returns once a reload that began after this call has ended, well or badly.
    pub async fn catch_up(&self) {
        let (sender, done) = oneshot::channel();
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner).push(sender);
        self.wake();
        done.await.ok();
    }

    pub fn wake(&self) {
        self.wanted.notify_one();
    }

    pub async fn woken(&self) {
        self.wanted.notified().await;
    }

    /// Those waiting in [`catch_up`](Self::catch_up). Dropping the result releases them.
    pub fn take_waiting(&self) -> impl Sized + use<> {
        std::mem::take(&mut *self.waiting.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn replace(&self, snapshot: Snapshot) {
        self.snapshot.store(Arc::new(snapshot));
    }

    pub fn report(&self, freshness: Freshness) {
        self.freshness.store(Arc::new(freshness));
    }
}
