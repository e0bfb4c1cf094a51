//! Writes a running review's progress to the database, so that any server can report it.
//!
//! If the draft has been deleted or its review restarted, the heartbeat cancels the review.

use std::time::{Duration, Instant};

use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use super::Progress;
use crate::job::{Job, Stopped};
use crate::store::{Store, StoredDraft, to_json};

const LOOK_EVERY: Duration = Duration::from_millis(500);
/// Progress is written this often even if it has not changed. That shows that the review is alive, and lets it notice a
/// cancellation.
const REPORT_AT_LEAST_EVERY: Duration = Duration::from_secs(2);

/// The background task that writes the progress. Dropping it stops the task.
pub(super) struct Heartbeat {
    alive: oneshot::Sender<()>,
    task: JoinHandle<()>,
}

impl Heartbeat {
    pub fn start(store: &Store, draft: &StoredDraft, job: &Job) -> Self {
        let (store, id, attempt, job) = (store.clone(), draft.id.clone(), draft.attempt, job.clone());
        let (alive, ended) = oneshot::channel();
        let task = tokio::spawn(async move {
            tokio::select! {
                biased;
                _ = job.stopped() => {}
                _ = ended => {}
                () = report_while_wanted(&store, (&id, attempt), &job) => job.stop(Stopped::Cancelled),
            }
            if job.check() == Err(Stopped::Shutdown) {
                let progress = to_json(&Progress { is_interrupted: true, ..Progress::of(&job) });
                // If this write fails, the review still shows as interrupted once its heartbeats have stopped for long
                // enough.
                store.report_on_draft((&id, attempt), &progress, None).await.ok();
            }
        });
        Self { alive, task }
    }

    /// Waits for the last report.
    pub async fn end(self) {
        drop(self.alive);
        self.task.await.ok();
    }
}

async fn report_while_wanted(store: &Store, attempt: (&str, i64), job: &Job) {
    let (mut reported, mut reported_at) = (Progress::default(), Instant::now());
    loop {
        tokio::time::sleep(LOOK_EVERY).await;
        let progress = Progress::of(job);
        if progress != reported || reported_at.elapsed() >= REPORT_AT_LEAST_EVERY {
            if let Ok(false) = store.report_on_draft(attempt, &to_json(&progress), None).await {
                return;
            }
            (reported, reported_at) = (progress, Instant::now());
        }
    }
}
