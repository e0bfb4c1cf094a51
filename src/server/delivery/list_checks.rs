//! Keeps the watch lists that have a webhook up to date. Other lists are checked only when their changes are asked for.

use std::sync::Arc;
use std::time::Instant;

use foldhash::HashMap;

use crate::index::Snapshot;
use crate::record::Timestamp;
use crate::server::app::App;
use crate::server::fair::Client;
use crate::server::jobs::LongJob;
use crate::server::problem::Problem;
use crate::server::settings::seconds;
use crate::watch;

/// While the data stays the same, a list is checked once in this many polls: a planned date may have
/// passed, or the last check may have failed.
const POLLS_BETWEEN_CHECKS: u32 = 10;

/// When a list was last checked, and against which data.
struct LastCheck {
    time: Instant,
    /// When the data that it used was made. A restore can reuse a revision's number, but not its time.
    data_made: Option<Timestamp>,
}

/// Checks one list at a time, so that this work takes no more than one of the permits for long jobs.
pub async fn run(app: Arc<App>) {
    let poll = seconds(app.settings.poll_seconds);
    let mut last_checks: HashMap<i64, LastCheck> = HashMap::default();
    loop {
        tokio::time::sleep(poll).await;
        let Ok(store) = app.store() else { continue };
        let Ok(lists) = store.lists_with_webhooks().await else { continue };
        last_checks.retain(|_, check| check.time.elapsed() < poll * POLLS_BETWEEN_CHECKS);
        for (list_id, owner) in lists {
            let Ok(snapshot) = app.snapshot() else { break };
            let data_made = snapshot.version().made;
            if last_checks.get(&list_id).is_some_and(|check| check.data_made == data_made) {
                continue;
            }
            if let Err(problem) = bring_up_to_date(&app, snapshot, list_id, &owner).await {
                tracing::debug!(cause = problem.detail, list_id, "a watch list's check must wait");
            }
            last_checks.insert(list_id, LastCheck { time: Instant::now(), data_made });
        }
    }
}

async fn bring_up_to_date(app: &Arc<App>, snapshot: Arc<Snapshot>, list_id: i64, owner: &str) -> Result<(), Problem> {
    let store = app.store()?;
    let lists = store.watchlists(Some(owner)).await?;
    let Some(list) = lists.iter().find(|list| list.id == list_id) else { return Ok(()) };
    if !watch::is_current(store, &app.validator(&snapshot, None), list).await? {
        let (long_job, app) = (LongJob::without_request(app, Client::Key(owner.into())), app.clone());
        let checking = long_job.run_to_end(move |job| {
            Ok(job.wait(watch::catch_up(&app.store, &app.validator(&snapshot, None), list_id))??)
        });
        checking.await?;
    }
    Ok(())
}
