//! The copy of the database that requests read: the snapshot and the keys.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use arc_swap::ArcSwap;
use foldhash::HashMap;
use tokio::sync::{Notify, oneshot};

use super::reload::succession;
use crate::index::Snapshot;
use crate::store::{self, ApiKey, KeyTerms, Standing, Store};

#[derive(Default)]
pub struct LiveData {
    snapshot: ArcSwap<Snapshot>,
    /// The latest that was believed. The snapshot may still be catching up with it.
    standing: ArcSwap<Standing>,
    /// Its keys, by hash. They are held here so that they work while the database is down.
    keys: ArcSwap<HashMap<String, KnownKey>>,
    freshness: ArcSwap<Freshness>,
    waiting: Mutex<Vec<oneshot::Sender<()>>>,
    wanted: Notify,
    /// When the latest reading of the standing began. Held while it is being read, so that an older
    /// one never replaces a newer one.
    consulted: tokio::sync::Mutex<Option<Instant>>,
}

/// A key and its terms, which are swapped in together so that a search key is never seen without them.
#[derive(Clone)]
pub struct KnownKey {
    pub key: Arc<ApiKey>,
    pub terms: Option<Arc<KeyTerms>>,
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
    Restoring,
    OtherDatabase,
    ReplicaBehind,
    /// The data is the cache's, and the database has not been heard from yet.
    Unconfirmed,
}

/// A trouble, with what the log should say of it.
pub struct Setback {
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

impl From<Trouble> for Setback {
    fn from(trouble: Trouble) -> Self {
        Self { trouble, cause: trouble.detail().to_owned() }
    }
}

impl From<store::Error> for Setback {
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

    /// It may have been revoked.
    pub fn key(&self, hash: &str) -> Option<KnownKey> {
        self.keys.load().get(hash).cloned()
    }

    pub fn standing(&self) -> Arc<Standing> {
        self.standing.load_full()
    }

    pub fn hold(&self, standing: Standing) {
        if standing.keys != self.standing.load().keys {
            let known = |key: &ApiKey| {
                let terms = standing.key_terms.get(&key.hash).cloned().map(Arc::new);
                (key.hash.clone(), KnownKey { key: Arc::new(key.clone()), terms })
            };
            self.keys.store(Arc::new(standing.keys.iter().map(known).collect()));
        }
        self.standing.store(Arc::new(standing));
    }

    /// Asks the database how it stands, and takes its keys if it is to be believed. Callers who wait
    /// together share one reading, so wrong keys cannot flood the database.
    pub async fn consult(&self, store: &Store) -> Result<Arc<Standing>, Setback> {
        let asked = Instant::now();
        let mut consulted = self.consulted.lock().await;
        if *consulted <= Some(asked) {
            let (began, offered) = (Instant::now(), store.standing().await?);
            if let Some(trouble) = succession::objection(&self.standing(), &offered) {
                return Err(trouble.into());
            }
            self.hold(offered);
            *consulted = Some(began);
        }
        Ok(self.standing())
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

    pub fn replace(&self, snapshot: Arc<Snapshot>) {
        self.snapshot.store(snapshot);
    }

    pub fn report(&self, freshness: Freshness) {
        self.freshness.store(Arc::new(freshness));
    }
}
