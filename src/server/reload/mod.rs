//! Reloads the live data when the database changes, and passes it on to the cache.
//!
//! It has a thread, a runtime and connections of its own, so that a large load never delays a request.

pub mod acceptance;
mod start;

use std::convert::Infallible;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use chrono::Utc;
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tokio_util::task::TaskTracker;

pub use start::StartupState;

use super::app::App;
use super::background;
use super::cache::{CacheContents, CacheError, CacheWriter, Manifest};
use super::live_data::{Freshness, ReloadFailure, Trouble};
use super::settings::seconds;
use crate::index::{DataVersion, Snapshot};
use crate::record::Timestamp;
use crate::store::{DatabaseState, Error, Store, WhenEmpty};

/// A database that takes longer than this to report its version counts as unreachable. That is enough
/// time to give up on one host and find another.
const DATABASE_TIMEOUT: Duration = Duration::from_secs(5);

/// How long a starting server tries to catch up with the database before it serves its cache's older data.
const CATCH_UP_LIMIT: Duration = Duration::from_secs(2);

/// A version that could not be loaded is tried again after this many times as long as the attempt took.
const RETRY_FACTOR: u32 = 3;

/// The task that polls the database and swaps in new snapshots.
struct Reloader {
    app: Arc<App>,
    store: Store,
    /// Identifies the database that the snapshot came from, by the time of its first import.
    origin: Option<Timestamp>,
    /// Whether the tables may be of an earlier release, as after a start with no database or a restore.
    may_need_migrating: bool,
    /// A version that failed to load, and when to try it again.
    retry_later: Option<(DataVersion, Instant)>,
    to_cache: watch::Sender<Option<CacheContents>>,
}

/// Starts the threads that reload and write the cache. The tracker empties once the server has stopped and the cache
/// is written.
pub fn start(app: Arc<App>, start: StartupState) -> io::Result<TaskTracker> {
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_all().thread_keep_alive(Duration::ZERO).build()?;
    let StartupState { database_state, has_database, cached, mut writer } = start;
    let (to_cache, served) = watch::channel(None);
    let store = app.store.with_own_connections();
    let mut reloader = Reloader {
        app,
        store,
        origin: database_state.origin,
        may_need_migrating: !has_database,
        retry_later: None,
        to_cache,
    };
    reloader.app.data.hold(database_state);
    let writing = TaskTracker::new();
    let token = writer.is_some().then(|| writing.token());
    writing.close();
    std::thread::Builder::new().name("lvf-reload".into()).spawn(move || {
        let cached = cached.zip(writer.as_mut()).and_then(|(manifest, writer)| reloader.read_cache(manifest, writer));
        if let Some(writer) = writer {
            let app = reloader.app.clone();
            let write = move || {
                let _running = token;
                writer.run(served, &app.metrics)
            };
            if let Err(cause) = std::thread::Builder::new().name("lvf-cache".into()).spawn(write) {
                tracing::error!(%cause, "cannot write the cache");
            }
        }
        runtime.block_on(async {
            tokio::spawn(relay_notices(reloader.app.clone(), reloader.store.clone()));
            let stopped = reloader.app.stopped.clone();
            let following = reloader.follow(cached, if has_database { CATCH_UP_LIMIT } else { Duration::ZERO });
            // Dropping the reloader starts the cache's last round, which must not wait for a database that is down.
            stopped.run_until_cancelled(following).await;
        });
    })?;
    Ok(writing)
}

impl Reloader {
    /// Returns the cached snapshot, and when it was last known to match the database.
    fn read_cache(&mut self, manifest: Manifest, writer: &mut CacheWriter) -> Option<(Arc<Snapshot>, Timestamp)> {
        let (started, confirmed) = (Instant::now(), manifest.confirmed);
        let Ok(snapshot) = manifest.snapshot(writer.folder()).inspect_err(CacheError::log) else {
            // With no data to lose, any database will do.
            self.app
                .data
                .hold(DatabaseState { keys: self.app.data.database_state().keys.clone(), ..DatabaseState::default() });
            return None;
        };
        writer.mark_written(manifest, &snapshot);
        let (data_version, milliseconds) = (snapshot.version().revision, started.elapsed().as_millis() as u64);
        tracing::info!(data_version, milliseconds, "cache read");
        Some((Arc::new(snapshot), confirmed))
    }

    async fn follow(mut self, mut cached: Option<(Arc<Snapshot>, Timestamp)>, catch_up_limit: Duration) {
        let app = self.app.clone();
        loop {
            let (waiting, started) = (app.data.take_waiting(), Instant::now());
            let refreshed = match cached.take() {
                Some((snapshot, confirmed)) => self.refresh_cached(snapshot, confirmed, catch_up_limit).await,
                None => self.refresh(app.data.snapshot()).await,
            };
            self.report(refreshed, started);
            drop(waiting);
            // Polling covers SQLite, replicas, and any notice that was lost.
            timeout(seconds(app.settings.poll_seconds), app.data.woken()).await.ok();
        }
    }

    /// Publishes the result of a refresh to health checks and the log, and sends the data to the cache.
    fn report(&self, refreshed: Result<(), ReloadFailure>, started: Instant) {
        let (data, before) = (&self.app.data, self.app.data.freshness());
        match refreshed {
            Ok(()) => {
                data.report(Freshness { confirmed: Some(started), trouble: None });
                if before.trouble.is_some() {
                    tracing::info!("the data is current again");
                }
            }
            Err(ReloadFailure { trouble, cause }) => {
                data.report(Freshness { trouble: Some(trouble), ..*before });
                if before.trouble != Some(trouble) {
                    tracing::error!(cause, "cannot reload; still serving the data already in memory");
                }
            }
        }
        let (snapshot, database_state) = (data.snapshot(), data.database_state());
        // The first load runs at full priority. Later ones must give way to requests.
        if !snapshot.is_empty() {
            background::yield_to_requests();
        }
        let is_worth_keeping = self.origin.is_some() && self.origin == database_state.origin;
        if is_worth_keeping && let Some(confirmed) = data.freshness().confirmed {
            self.to_cache.send_replace(Some(CacheContents {
                snapshot,
                database_state,
                confirmed: Utc::now() - confirmed.elapsed(),
            }));
        }
    }

    /// Catches up from the cache, and serves the cache itself if that fails or takes long.
    async fn refresh_cached(
        &mut self,
        snapshot: Arc<Snapshot>,
        confirmed: Timestamp,
        catch_up_limit: Duration,
    ) -> Result<(), ReloadFailure> {
        let app = self.app.clone();
        let mut refreshing = pin!(self.refresh(snapshot.clone()));
        let early = timeout(catch_up_limit, &mut refreshing).await;
        if !matches!(early, Ok(Ok(()))) {
            let (now, age) = (Instant::now(), (Utc::now() - confirmed).to_std().unwrap_or_default());
            app.data.report(Freshness {
                confirmed: now.checked_sub(age).or(Some(now)),
                trouble: Some(Trouble::Unconfirmed),
            });
            app.data.replace(snapshot);
        }
        match early {
            Ok(refreshed) => refreshed,
            Err(_) => refreshing.await,
        }
    }

    /// Brings `base` up to the database's version, and serves the result.
    async fn refresh(&mut self, base: Arc<Snapshot>) -> Result<(), ReloadFailure> {
        let app = self.app.clone();
        if self.may_need_migrating {
            self.migrate().await;
        }
        let latest =
            timeout(DATABASE_TIMEOUT, app.data.consult(&self.store)).await.unwrap_or_else(|_| Err(no_answer().into()));
        let latest = latest.inspect_err(|failure| self.may_need_migrating |= failure.trouble == Trouble::Restoring)?;
        if latest.version == *base.version() {
            self.origin = latest.origin;
            app.data.replace(base);
            return Ok(());
        }
        if self
            .retry_later
            .as_ref()
            .is_some_and(|(version, until)| *version == latest.version && Instant::now() < *until)
        {
            return Err(Trouble::ReloadFailed.into());
        }
        let started = Instant::now();
        let reloaded = tokio::select! {
            reloaded = self.store.catch_up_to(&latest, base.clone()) => reloaded,
            never = follow_keys(&app, &self.store) => match never {},
        };
        app.metrics.count_reload(reloaded.is_ok(), started.elapsed());
        let snapshot = reloaded.map_err(|cause| {
            if matches!(cause, Error::Damaged(_) | Error::Miscounted { .. }) {
                self.retry_later = Some((latest.version.clone(), Instant::now() + started.elapsed() * RETRY_FACTOR));
            }
            ReloadFailure { trouble: Trouble::ReloadFailed, cause: cause.to_string() }
        })?;
        let (data_version, records) = (snapshot.version().revision, snapshot.version().counts().total());
        self.origin = latest.origin;
        app.data.replace(Arc::new(snapshot));
        tracing::info!(data_version, records, milliseconds = started.elapsed().as_millis() as u64, "data loaded");
        // Whoever drops the old snapshot last has to free it. Holding it a little longer spares a request that work.
        tokio::spawn(async move {
            sleep(Duration::from_millis(100)).await;
            drop(base);
            release_freed_memory().await;
        });
        Ok(())
    }

    /// Migrates the tables, unless some are missing. That means a restore is under way, and migrating would disturb it.
    async fn migrate(&mut self) {
        if !timeout(DATABASE_TIMEOUT, self.store.has_complete_tables()).await.unwrap_or(false) {
            return;
        }
        let prepared = timeout(DATABASE_TIMEOUT, self.store.prepare(WhenEmpty::Leave, DATABASE_TIMEOUT)).await;
        match prepared.unwrap_or_else(|_| Err(no_answer())) {
            Ok(()) => {}
            Err(Error::Incomplete | Error::Unavailable(_)) => return,
            Err(cause) => tracing::error!(%cause, "the tables are not those of this release"),
        }
        self.may_need_migrating = false;
    }
}

/// A load frees about as much memory as it keeps. The allocator gives that back only after a second,
/// and only when a thread ends or is busy, which in a quiet server may be never.
async fn release_freed_memory() {
    sleep(Duration::from_millis(1_200)).await;
    std::thread::Builder::new().spawn(|| drop(std::hint::black_box(Box::new(0_u8)))).ok();
}

fn no_answer() -> Error {
    Error::Unavailable("it did not answer".into())
}

/// Polls the keys during a reload, so that a revoked key does not go on working until a large reload ends.
async fn follow_keys(app: &App, store: &Store) -> Infallible {
    loop {
        sleep(seconds(app.settings.poll_seconds)).await;
        timeout(DATABASE_TIMEOUT, app.data.consult(store)).await.ok();
    }
}

/// Wakes the reloader on each of PostgreSQL's notifications, and listens again if the connection is lost.
async fn relay_notices(app: Arc<App>, store: Store) {
    loop {
        match store.listen().await {
            Ok(None) => return,
            Ok(Some(mut notices)) => {
                // Anything announced before now was missed.
                app.data.wake();
                while notices.next().await {
                    app.data.wake();
                }
            }
            Err(cause) => tracing::debug!(%cause, "cannot listen for changes"),
        }
        app.data.wake();
        sleep(Duration::from_secs(1)).await;
    }
}
