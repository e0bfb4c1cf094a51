//! Decides what a server starts from: the database, its cache, or both.

use std::time::Duration;

use tokio::time::timeout;

use crate::server::cache::{CacheError, CacheWriter, Manifest};
use crate::server::{Error, Settings};
use crate::store::{self, DatabaseState, Store, WhenEmpty};

/// How long the database is waited for when there is a cache to start from, and when there is none.
const DATABASE_TIMEOUT_WITH_CACHE: Duration = Duration::from_secs(2);
const DATABASE_TIMEOUT: Duration = Duration::from_secs(10);

/// What was found at start, for the reloader to carry on from.
pub struct StartupState {
    /// The keys to begin with, and the database that is to be followed.
    pub database_state: DatabaseState,
    /// Whether the database answered.
    pub has_database: bool,
    /// The cache's manifest, if there is one and it is of this database.
    pub cached: Option<Manifest>,
    pub writer: Option<CacheWriter>,
}

impl StartupState {
    /// Fails only if there is neither a database nor a cache of it.
    pub async fn find(settings: &Settings, store: &Store) -> Result<Self, Error> {
        let (locations, folder) = (store.locations(), settings.cache_dir.as_ref());
        let writer = folder.and_then(|folder| {
            // A disk that has failed is no reason not to serve.
            let failed = |cause| tracing::error!(%cause, folder = %folder.display(), "cannot write the cache");
            CacheWriter::new(folder.clone(), locations.clone()).map_err(failed).ok()
        });
        let kept =
            writer.as_ref().and_then(|writer| Manifest::read(writer.folder()).inspect_err(CacheError::log).ok()?);
        let is_from_here = kept.as_ref().is_some_and(|kept| kept.locations.iter().any(|at| locations.contains(at)));
        let reached = if is_from_here {
            reach(store, WhenEmpty::Leave, DATABASE_TIMEOUT_WITH_CACHE).await
        } else {
            reach(store, WhenEmpty::Create, DATABASE_TIMEOUT).await
        };
        // A database that answers is identified by its first import, since it may have moved to another host.
        // Otherwise its host and name must do.
        let fits = |kept: &Manifest| match reached.as_ref().ok().and_then(|database_state| database_state.origin) {
            Some(origin) => kept.database_state.origin == Some(origin),
            None => is_from_here,
        };
        let cached = kept
            .and_then(|kept| fits(&kept).then_some(kept).ok_or(CacheError::Foreign).inspect_err(CacheError::log).ok());
        let has_database = reached.is_ok();
        let database_state = match (reached, &cached) {
            (Ok(database_state), None) => database_state,
            (Err(cause @ store::Error::Newer(_)), _) | (Err(cause), None) => return Err(cause.into()),
            (Ok(database_state), Some(cached))
                if super::acceptance::reason_to_reject(&cached.database_state, &database_state).is_none() =>
            {
                database_state
            }
            (Ok(_), Some(cached)) => cached.database_state.clone(),
            (Err(cause), Some(cached)) => {
                tracing::warn!(%cause, "starting from the cache");
                cached.database_state.clone()
            }
        };
        Ok(Self { database_state, has_database, cached, writer })
    }
}

async fn reach(store: &Store, when_empty: WhenEmpty, time_limit: Duration) -> Result<DatabaseState, store::Error> {
    store.prepare(when_empty, time_limit).await?;
    timeout(time_limit, store.database_state()).await.unwrap_or_else(|_| Err(super::no_answer()))
}
