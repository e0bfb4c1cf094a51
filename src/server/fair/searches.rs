//! A thread pool for searches that are too slow for an async worker. Clients take turns on it.

use std::num::NonZero;
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Client;
use crate::concurrency::keyed_semaphore::KeyedSemaphore;
use crate::server::background;
use crate::server::problem::{Problem, ProblemCode};

/// One thread for each core, with a limit on how many searches each client may have queued.
pub struct SearchPool {
    threads: ThreadPool,
    /// Each client may have one search queued or running for each thread. Callers with no key (`None`) also share one
    /// such allowance. So the pool's first-in, first-out queue alternates between clients.
    turns: KeyedSemaphore<Option<Client>>,
    queue_timeout: Duration,
}

impl SearchPool {
    /// `queue_timeout` is how long a search may wait for its turn.
    pub fn new(queue_timeout: Duration) -> std::io::Result<Self> {
        let count = std::thread::available_parallelism().map_or(1, NonZero::get);
        let builder = ThreadPoolBuilder::new().num_threads(count).thread_name(|_| "lvf-search".into());
        let builder = builder.start_handler(|_| background::yield_a_little()).panic_handler(drop);
        Ok(Self {
            threads: builder.build().map_err(std::io::Error::other)?,
            turns: KeyedSemaphore::new(count),
            queue_timeout,
        })
    }

    pub async fn run<T: Send + 'static>(
        &self,
        client: &Client,
        search: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Problem> {
        let waiting = async {
            let own = self.turns.wait(Some(client.clone())).await;
            (own, if client.has_key() { None } else { Some(self.turns.wait(None).await) })
        };
        let turns = tokio::time::timeout(self.queue_timeout, waiting).await;
        let turns = turns.map_err(|_| {
            Problem::new(ProblemCode::Overloaded, "Too many long searches are waiting. Try again shortly.")
        })?;
        let (sender, result) = tokio::sync::oneshot::channel();
        self.threads.spawn_fifo(move || {
            if !sender.is_closed() {
                sender.send(search()).ok();
            }
            drop(turns);
        });
        result.await.map_err(|_| Problem::internal("The server failed on this request."))
    }
}
