//! Keeps the live data in step with the database.
//!
//! It has a thread, a runtime and connections of its own, so that reading a whole state never
//! takes a turn from a request.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::time::{sleep, timeout};

use super::app::App;
use super::background;
use super::live_data::{Freshness, Trouble};
use super::settings::seconds;
use crate::store::{Error, Store};

/// A database that takes longer than this to state its version counts as unreachable.
const PATIENCE: Duration = Duration::from_secs(4);

pub fn start(app: Arc<App>) -> io::Result<()> {
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_all().thread_keep_alive(Duration::ZERO).build()?;
    let store = app.store.with_own_connections();
    std::thread::Builder::new().name("lvf-reload".into()).spawn(move || {
        runtime.block_on(async {
            tokio::spawn(relay_notices(app.clone(), store.clone()));
            follow(&app, &store).await;
        });
    })?;
    Ok(())
}

async fn follow(app: &App, store: &Store) {
    loop {
        let (waiting, before, started) = (app.data.take_waiting(), app.data.freshness(), Instant::now());
        match refresh(app, store).await {
            Ok(()) => {
                app.data.report(Freshness { confirmed: Some(started), trouble: None });
                if before.trouble.is_some() {
                    tracing::info!("the data is current again");
                }
                // The first load takes all the processor it can get. Later ones must not.
                if !app.data.snapshot().is_empty() {
                    background::yield_to_requests();
                }
            }
            Err((trouble, cause)) => {
                app.data.report(Freshness { trouble: Some(trouble), ..*before });
                if before.trouble != Some(trouble) {
                    tracing::error!(%cause, "cannot reload; still serving the data already in memory");
                }
            }
        }
        drop(waiting);
        // Polling covers SQLite, and any notice that was lost.
        timeout(seconds(app.settings.poll_seconds), app.data.woken()).await.ok();
    }
}

async fn refresh(app: &App, store: &Store) -> Result<(), (Trouble, Error)> {
    let probe = async {
        app.data.refresh_keys(store).await?;
        store.data_version().await
    };
    let latest = timeout(PATIENCE, probe).await.unwrap_or_else(|_| Err(Error::Unavailable("it did not answer".into())));
    let (latest, current) = (latest.map_err(|cause| (Trouble::DatabaseUnreachable, cause))?, app.data.snapshot());
    if latest == *current.version() {
        return Ok(());
    }
    let started = Instant::now();
    let reloaded = tokio::select! {
        reloaded = store.catch_up(current.clone()) => reloaded,
        never = follow_keys(app, store) => match never {},
    };
    app.metrics.count_reload(reloaded.is_ok(), started.elapsed());
    let snapshot = reloaded.map_err(|cause| (Trouble::ReloadFailed, cause))?;
    let (data_version, records) = (snapshot.version().revision, snapshot.version().counts().total());
    app.data.replace(snapshot);
    tracing::info!(data_version, records, milliseconds = started.elapsed().as_millis() as u64, "data loaded");
    // Freeing the old towns falls to whoever lets go last, which should not be a request.
    tokio::spawn(async move {
        sleep(Duration::from_millis(100)).await;
        drop(current);
    });
    Ok(())
}

/// A revoked key must not go on working for as long as a large reload takes.
async fn follow_keys(app: &App, store: &Store) -> Infallible {
    loop {
        sleep(seconds(app.settings.poll_seconds)).await;
        timeout(PATIENCE, app.data.refresh_keys(store)).await.ok();
    }
}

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
