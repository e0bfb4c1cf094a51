//! The in-memory copy of the database that requests read: the snapshot and the API keys.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use arc_swap::ArcSwap;
use foldhash::HashMap;
use tokio::sync::{Notify, oneshot};

use super::reload::acceptance;
use crate::index::Snapshot;
use crate::store::{self, ApiKey, DatabaseState, KeyTerms, Store};

/// The data being served. Each part is swapped atomically, so a request never waits to read it.
#[derive(Default)]
pub struct LiveData {
    snapshot: ArcSwap<Snapshot>,
    /// The database's version and keys, as last accepted. The snapshot may still be catching up with that version.
    database_state: ArcSwap<DatabaseState>,
    /// The same keys, by hash. They are held here so that they work while the database is down.
    keys: ArcSwap<HashMap<String, KnownKey>>,
    freshness: ArcSwap<Freshness>,
    /// The callers of `catch_up` who wait for the next reload.
    waiting: Mutex<Vec<oneshot::Sender<()>>>,
    /// Wakes the reloader before its next poll.
    wanted: Notify,
    /// When `consult` last began to read the database. The lock is held during a read, so that an older
    /// result never replaces a newer one.
    consulted: tokio::sync::Mutex<Option<Instant>>,
}

/// An API key with its expiry, origins and quota. They are swapped in together, so that a key is never seen without
/// its limits.
#[derive(Clone)]
pub struct KnownKey {
    pub key: Arc<ApiKey>,
    pub terms: Option<Arc<KeyTerms>>,
}

/// How up to date the snapshot is known to be.
#[derive(Default, Clone)]
pub struct Freshness {
    /// When it was last known to match the database.
    pub confirmed: Option<Instant>,
    /// Why the latest attempt to confirm or reload it failed.
    pub trouble: Option<Trouble>,
}

/// Why the snapshot may be out of date. [`detail`](Self::detail) explains each case to the operator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trouble {
    DatabaseUnreachable,
    ReloadFailed,
    Restoring,
    OtherDatabase,
    ReplicaBehind,
    /// The data came from the cache, and has not been compared with the database yet.
    Unconfirmed,
}

/// A failed attempt to confirm or reload the snapshot. `cause` is for the log, and is never shown to callers.
pub struct ReloadFailure {
    pub trouble: Trouble,
    pub cause: String,
}

impl Trouble {
    pub const fn detail(self) -> &'static str {
        match self {
            Self::DatabaseUnreachable => "The database cannot be reached.",
            Self::ReloadFailed => "Newer data could not be loaded. The log has the cause.",
            Self::Restoring => "The database's tables are missing or incomplete, as they are during a restore.",
            Self::OtherDatabase => {
                "The database is empty or is another one, and lacks datasets or keys that are in use. Restore it or, \
                 once it has what it should, restart this server."
            }
            Self::ReplicaBehind => "The database is a replica that is behind the data being served.",
            Self::Unconfirmed => "The data is from the cache, and has not caught up with the database yet.",
        }
    }
}

impl From<Trouble> for ReloadFailure {
    fn from(trouble: Trouble) -> Self {
        Self { trouble, cause: trouble.detail().to_owned() }
    }
}

impl From<store::Error> for ReloadFailure {
    fn from(error: store::Error) -> Self {
        let is_restoring = matches!(error, store::Error::Incomplete);
        Self {
            trouble: if is_restoring { Trouble::Restoring } else { Trouble::DatabaseUnreachable },
            cause: error.to_string(),
        }
    }
}

impl Freshness {
    /// Whether it is worth asking the database anything on a request's behalf.
    pub fn has_database(&self) -> bool {
        matches!(self.trouble, None | Some(Trouble::ReloadFailed | Trouble::Unconfirmed))
    }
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

    /// The key with this hash. It may have been revoked.
    pub fn key(&self, hash: &str) -> Option<KnownKey> {
        self.keys.load().get(hash).cloned()
    }

    pub fn database_state(&self) -> Arc<DatabaseState> {
        self.database_state.load_full()
    }

    /// Takes this as the database's state, and starts to use its keys.
    pub fn hold(&self, database_state: DatabaseState) {
        if database_state.keys != self.database_state.load().keys {
            let known = |key: &ApiKey| {
                let terms = database_state.key_terms.get(&key.hash).cloned().map(Arc::new);
                (key.hash.clone(), KnownKey { key: Arc::new(key.clone()), terms })
            };
            self.keys.store(Arc::new(database_state.keys.iter().map(known).collect()));
        }
        self.database_state.store(Arc::new(database_state));
    }

    /// Reads the database's version and keys, and takes them unless [`acceptance`] rejects that database.
    /// Concurrent callers share one read, so requests with wrong keys cannot flood the database.
    pub async fn consult(&self, store: &Store) -> Result<Arc<DatabaseState>, ReloadFailure> {
        let asked = Instant::now();
        let mut consulted = self.consulted.lock().await;
        if *consulted <= Some(asked) {
            let (began, offered) = (Instant::now(), store.database_state().await?);
            if let Some(trouble) = acceptance::reason_to_reject(&self.database_state(), &offered) {
                return Err(trouble.into());
            }
            self.hold(offered);
            *consulted = Some(began);
        }
        Ok(self.database_state())
    }

    /// Returns once a reload that began after this call has succeeded or failed.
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

    /// Takes the callers now waiting in [`catch_up`](Self::catch_up). Dropping the result releases them.
    pub fn take_waiting(&self) -> impl Sized + use<> {
        std::mem::take(&mut *self.waiting.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn replace(&self, snapshot: Arc<Snapshot>) {
        self.snapshot.store(snapshot);
    }

    pub fn report(&self, freshness: Freshness) {
        self.freshness.store(Arc::new(freshness));
    }
}
