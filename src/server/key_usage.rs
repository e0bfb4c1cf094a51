//! Counts each key's requests in memory, and shares the counts with other servers through the database.
//!
//! A request never waits for the database, so a quota can be exceeded by the requests that other servers have
//! answered in the last few seconds.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use chrono::Utc;

use super::app::App;
use crate::record::Timestamp;
use crate::store::{self, KeyUsage, Store};

const SHARE_EVERY: Duration = Duration::from_secs(5);
/// A server that is stopping does not wait longer than this to save its last counts.
const LAST_SAVE_LIMIT: Duration = Duration::from_secs(2);

/// Each key's requests today, and when it was last used.
#[derive(Default)]
pub struct KeyMeter(Mutex<UsageCounts>);

/// Usage by the name of the key.
#[derive(Default)]
struct UsageCounts {
    /// The totals of all servers, as last read from the database.
    shared: BTreeMap<String, KeyUsage>,
    /// This server's requests that are not in the database yet.
    unsaved: BTreeMap<String, KeyUsage>,
}

impl KeyMeter {
    pub fn count(&self, name: &str, now: Timestamp) {
        let unsaved = &mut self.counts().unsaved;
        match unsaved.get_mut(name) {
            Some(usage) => *usage = KeyUsage { last_used: now, requests: usage.requests_on(now.date_naive()) + 1 },
            None => drop(unsaved.insert(name.to_owned(), KeyUsage { last_used: now, requests: 1 })),
        }
    }

    pub fn requests_today(&self, name: &str, now: Timestamp) -> i64 {
        let counts = self.counts();
        let usages = [&counts.shared, &counts.unsaved].into_iter().filter_map(|by_name| by_name.get(name));
        usages.map(|usage| usage.requests_on(now.date_naive())).sum()
    }

    /// Adds the unsaved counts to the database. If that fails, as on a read-only replica, they stay in memory.
    async fn save(&self, store: &Store) -> Result<(), store::Error> {
        let saving = self.counts().unsaved.clone();
        if saving.is_empty() {
            return Ok(());
        }
        store.add_key_usage(&saving).await?;
        let UsageCounts { shared, unsaved } = &mut *self.counts();
        for (name, saved) in saving {
            let day = saved.last_used.date_naive();
            if let Some(usage) = unsaved.get_mut(&name).filter(|usage| usage.last_used.date_naive() == day) {
                usage.requests -= saved.requests;
            }
            let before = shared.get(&name).map_or(0, |usage| usage.requests_on(day));
            shared.insert(name, KeyUsage { requests: before + saved.requests, ..saved });
        }
        unsaved.retain(|_, usage| usage.requests > 0);
        Ok(())
    }

    fn counts(&self) -> MutexGuard<'_, UsageCounts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn start(app: &Arc<App>) {
    let app = app.clone();
    tokio::spawn(async move { app.closed.run_until_cancelled(keep_sharing(&app)).await });
}

/// Saves the counts at shutdown. Call it after the last request, and before the database is closed.
pub async fn save_last_counts(app: &App) {
    if app.data.freshness().has_database() {
        tokio::time::timeout(LAST_SAVE_LIMIT, app.key_meter.save(&app.store)).await.ok();
    }
}

async fn keep_sharing(app: &App) {
    loop {
        // An absent database is reported elsewhere.
        if app.data.freshness().has_database() {
            if let Err(cause) = app.key_meter.save(&app.store).await {
                tracing::debug!(%cause, "the use of keys was not saved");
            }
            let has_quotas = app.data.database_state().key_terms.values().any(|terms| terms.search.is_some());
            if has_quotas && let Ok(shared) = app.store.key_usage().await {
                app.key_meter.counts().shared = shared;
            }
        }
        tokio::time::sleep(SHARE_EVERY).await;
    }
}

/// The seconds until quotas begin again, at midnight UTC.
pub fn seconds_left_today() -> i64 {
    const DAY: i64 = 24 * 60 * 60;
    DAY - Utc::now().timestamp().rem_euclid(DAY)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::parse_timestamp;

    #[test]
    fn a_count_begins_again_at_midnight() {
        let (meter, at) = (KeyMeter::default(), |time| parse_timestamp(time).unwrap());
        meter.count("web", at("2031-07-01T23:59:58Z"));
        meter.count("web", at("2031-07-01T23:59:59Z"));
        assert_eq!(meter.requests_today("web", at("2031-07-01T23:59:59Z")), 2);
        assert_eq!(meter.requests_today("web", at("2031-07-02T00:00:00Z")), 0);
        meter.count("web", at("2031-07-02T00:00:01Z"));
        assert_eq!(meter.requests_today("web", at("2031-07-02T00:00:01Z")), 1);
    }
}
