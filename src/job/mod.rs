//! The handle that a long job holds: it reports progress, reserves memory, and learns that it must stop.
//!
//! The server's runner (`server::jobs`) makes one for each job. A thread cannot be killed, so a job stops by
//! checking the handle between pieces of work, and by waiting for the database only through it.

mod memory;

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use tokio::runtime::Handle;
use tokio_util::sync::CancellationToken;

use memory::Account;
pub(crate) use memory::MemoryBudget;

/// The memory that a quality check takes for a typical record. Jobs estimate their needs from it.
pub(crate) const RECORD_BYTES: u64 = 1_300;

/// Why a job was told to stop.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Stopped {
    #[error("The job was cancelled.")]
    Cancelled,
    #[error("The job was stopped at the server's time limit of {} seconds.", .0.as_secs())]
    TimeLimit(Duration),
    #[error("The server is shutting down.")]
    Shutdown,
}

/// The handle of one long job. Clones refer to the same job.
#[derive(Clone)]
pub(crate) struct Job(Arc<JobState>);

struct JobState {
    memory: Account,
    stop_reason: OnceLock<Stopped>,
    stopping: CancellationToken,
    percent: AtomicU8,
    is_waiting_for_memory: AtomicBool,
}

thread_local! {
    static CURRENT: RefCell<Option<Job>> = const { RefCell::new(None) };
}

impl Job {
    pub fn new(budget: &MemoryBudget) -> Self {
        Self(Arc::new(JobState {
            memory: budget.open_account(),
            stop_reason: OnceLock::new(),
            stopping: CancellationToken::new(),
            percent: AtomicU8::new(0),
            is_waiting_for_memory: AtomicBool::new(false),
        }))
    }

    /// For work outside a server, which shares memory with no other job.
    pub fn unlimited() -> Self {
        Self::new(&MemoryBudget::new(u64::MAX))
    }

    /// The job that this thread works for. File readers use it, since their public functions take no handle.
    pub fn current() -> Option<Self> {
        CURRENT.with_borrow(Clone::clone)
    }

    /// Makes this the [current](Self::current) job for the rest of the thread's life.
    pub fn adopt_thread(&self) {
        CURRENT.set(Some(self.clone()));
    }

    /// Wraps work for another thread, so that it belongs to the same job as this one.
    pub fn inherit<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
        let job = Self::current();
        move || {
            CURRENT.set(job);
            work()
        }
    }

    /// Tells the job to stop. The first reason given is kept.
    pub fn stop(&self, reason: Stopped) {
        self.0.stop_reason.get_or_init(|| reason);
        self.0.stopping.cancel();
    }

    /// Fails once the job has been told to stop. It is cheap enough to call for every row.
    pub fn check(&self) -> Result<(), Stopped> {
        self.0.stop_reason.get().map_or(Ok(()), |&reason| Err(reason))
    }

    /// Completes when the job has been told to stop.
    pub async fn stopped(&self) -> Stopped {
        self.0.stopping.cancelled().await;
        self.check().err().unwrap_or(Stopped::Cancelled)
    }

    /// Drops `work` if the job is told to stop, which rolls back its open transactions.
    pub async fn until_stopped<T>(&self, work: impl Future<Output = T>) -> Result<T, Stopped> {
        tokio::select! {
            biased;
            reason = self.stopped() => Err(reason),
            output = work => Ok(output),
        }
    }

    /// [`until_stopped`](Self::until_stopped) for blocking code. It must not be called from async code.
    pub fn wait<T>(&self, work: impl Future<Output = T>) -> Result<T, Stopped> {
        Handle::current().block_on(self.until_stopped(work))
    }

    pub fn report_percent(&self, percent: u8) {
        self.0.percent.store(percent, Relaxed);
    }

    pub fn percent(&self) -> u8 {
        self.0.percent.load(Relaxed)
    }

    pub fn is_waiting_for_memory(&self) -> bool {
        self.0.is_waiting_for_memory.load(Relaxed)
    }

    /// States the most that the job will reserve. Only a job whose reservation grows needs to, and it does so first.
    pub fn plan_memory(&self, most_bytes: u64) {
        self.0.memory.plan(most_bytes);
    }

    /// Raises the job's reservation to `bytes` in all. It blocks the thread until other jobs leave room.
    pub fn reserve_memory(&self, bytes: u64) -> Result<(), Stopped> {
        let reserved = self.0.memory.reserve(bytes, || {
            self.0.is_waiting_for_memory.store(true, Relaxed);
            self.check()
        });
        self.0.is_waiting_for_memory.store(false, Relaxed);
        reserved
    }

    /// [`reserve_memory`](Self::reserve_memory) for holding this many typical records.
    pub fn reserve_records(&self, records: i64) -> Result<(), Stopped> {
        self.reserve_memory(records.unsigned_abs().saturating_mul(RECORD_BYTES))
    }

    /// Gives the job's memory back to the budget.
    pub fn release_memory(&self) {
        self.0.memory.close();
    }
}
