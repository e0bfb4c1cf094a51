//! Runs every long job: batches, comparisons, quality checks, exports, and work on drafts and watch lists.
//!
//! A handler takes a [`LongJob`], perhaps [receives](LongJob::receive) an upload with it, and hands it the work.
//! The runner admits the job, gives it a thread at a low priority and a [`Job`] handle, and stops it at the time limit.

mod stream;
mod upload;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::response::Response;
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tokio_util::task::TaskTracker;

pub use upload::{UploadLimit, temporary_file_problem};

use super::app::App;
use super::fair::{ActiveRequest, Client, Connection, FairPermit, FairSemaphore};
use super::problem::{Problem, ProblemCode};
use super::{Limits, background};
use crate::job::{Job, MemoryBudget, RECORD_BYTES, Stopped};
use crate::store::RequestContext;

/// A job may take this many times as long as an ordinary request, which makes an hour by default.
const REQUEST_TIMES_PER_JOB: u32 = 360;

/// How long shutdown waits for background jobs to record that they were interrupted.
const WAIT_AT_SHUTDOWN: Duration = Duration::from_secs(2);

/// The limits that all of a server's long jobs share: how many run at once, and their disk space, memory and time.
pub struct Jobs {
    running: FairSemaphore,
    /// Has one permit for each MiB of temporary space.
    disk: FairSemaphore,
    memory: MemoryBudget,
    time_limit: Duration,
    in_background: TaskTracker,
}

impl Jobs {
    pub fn new(limits: &Limits) -> Self {
        Self {
            running: FairSemaphore::new(limits.heavy_jobs),
            disk: FairSemaphore::new(limits.upload_mebibytes),
            // The largest job allowed is a review, which holds a dataset and its next version.
            memory: MemoryBudget::new(2 * u64::from(limits.checked_records.get()) * RECORD_BYTES),
            time_limit: limits.request_time() * REQUEST_TIMES_PER_JOB,
            in_background: TaskTracker::new(),
        }
    }

    pub async fn wait_for_background_jobs(&self) {
        self.in_background.close();
        tokio::time::timeout(WAIT_AT_SHUTDOWN, self.in_background.wait()).await.ok();
    }

    /// Runs work that no client asked for. It shares the memory budget and the time limit, and is not one of
    /// `limits.heavy_jobs`, so its caller runs one at a time. It is cancelled if this future is dropped.
    pub async fn run_for_server<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Job) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let started = self.start((), work)?;
        let _cancel = CancelOnDrop(started.job.clone());
        started.result().await
    }

    /// Starts a job's thread. `held` is dropped when the work ends, before its result is known.
    fn start<T: Send + 'static>(
        &self,
        held: impl Send + 'static,
        work: impl FnOnce(&Job) -> Result<T, Problem> + Send + 'static,
    ) -> Result<RunningJob<T>, Problem> {
        let (job, runtime, time_limit) = (Job::new(&self.memory), Handle::current(), self.time_limit);
        let (sender, result) = oneshot::channel();
        let ending = EndOnDrop(job.clone());
        let on_thread = move || {
            background::yield_to_requests();
            let _context = runtime.enter();
            ending.0.adopt_thread();
            let output = work(&ending.0);
            // A job that was told to stop may fail in any way. The reason for stopping is the true cause.
            let output = output.map_err(|problem| ending.0.check().err().map_or(problem, Problem::from));
            drop((ending, held));
            sender.send(output).ok();
        };
        let thread = std::thread::Builder::new().name("lvf-heavy".into()).spawn(RequestContext::carry(on_thread));
        thread.map_err(|cause| Problem::unavailable(format!("A thread could not be started: {cause}.")))?;
        let timed = job.clone();
        tokio::spawn(async move {
            if timed.until_stopped(tokio::time::sleep(time_limit)).await.is_ok() {
                tracing::warn!(seconds = time_limit.as_secs(), "a long job reached the time limit");
                timed.stop(Stopped::TimeLimit(time_limit));
            }
        });
        Ok(RunningJob { job, result })
    }
}

/// A job whose thread has started, and the channel that its result arrives on.
struct RunningJob<T> {
    job: Job,
    result: oneshot::Receiver<Result<T, Problem>>,
}

impl<T> RunningJob<T> {
    async fn result(self) -> Result<T, Problem> {
        // The sender is dropped unused only if the job panics.
        self.result.await.map_err(|_| Problem::internal("The job failed."))?
    }
}

impl RunningJob<()> {
    /// Waits for the reply that the job sends before it ends. If it sends none, returns its error.
    async fn early_reply(self, reply: oneshot::Receiver<Response>) -> Result<(Response, Self), Problem> {
        match reply.await {
            Ok(response) => Ok((response, self)),
            Err(_) => Err(self.result().await.err().unwrap_or_else(|| Problem::unavailable("The job was not begun."))),
        }
    }
}

/// Frees a job's memory and ends the tasks that watch it, even after a panic.
struct EndOnDrop(Job);

impl Drop for EndOnDrop {
    fn drop(&mut self) {
        self.0.release_memory();
        self.0.stop(Stopped::Cancelled);
    }
}

/// Cancels a job when the future that awaits its result is dropped, as happens when the client disconnects.
struct CancelOnDrop(Job);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.stop(Stopped::Cancelled);
    }
}

/// The extractor through which a handler starts one long job. Taking it reserves nothing yet.
pub struct LongJob {
    app: Arc<App>,
    client: Client,
    /// Keeps the connection from being closed as idle.
    active_request: Option<ActiveRequest>,
    disk: Option<FairPermit>,
    /// The permit to run. Only an upload that is kept in memory takes it before the job starts.
    admission: Option<FairPermit>,
}

impl FromRequestParts<Arc<App>> for LongJob {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Infallible> {
        let client = Client::from_request_parts(parts, app).await?;
        let active_request = parts.extensions.get::<Arc<Connection>>().map(Connection::begin_request);
        Ok(Self { active_request, ..Self::without_request(app, client) })
    }
}

/// Lets a background job send the response and then keep running.
pub struct EarlyReply(oneshot::Sender<Response>);

impl EarlyReply {
    pub fn send(self, response: Response) {
        self.0.send(response).ok();
    }
}

impl LongJob {
    /// Makes a job for work that the server starts by itself. It counts against this client's share.
    pub fn without_request(app: &Arc<App>, client: Client) -> Self {
        Self { app: app.clone(), client, active_request: None, disk: None, admission: None }
    }

    /// Runs work that changes nothing. It is cancelled if the client leaves.
    pub async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce(&Job) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let started = self.start(work)?;
        let _cancel = CancelOnDrop(started.job.clone());
        started.result().await
    }

    /// Runs work that writes. It goes on if the client leaves.
    pub async fn run_to_end<T: Send + 'static>(
        self,
        work: impl FnOnce(&Job) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.start(work)?.result().await
    }

    /// Runs work that goes on after it has answered the request. It is stopped at shutdown.
    pub async fn run_in_background(
        mut self,
        work: impl FnOnce(&Job, EarlyReply) -> Result<(), Problem> + Send + 'static,
    ) -> Result<Response, Problem> {
        let (_until_reply, closed) = (self.active_request.take(), self.app.closed.clone());
        let (tracked, (sender, reply)) = (self.app.jobs.in_background.token(), oneshot::channel());
        let started = self.start(move |job| {
            let _until_done = tracked;
            work(job, EarlyReply(sender))
        })?;
        let job = started.job.clone();
        tokio::spawn(async move {
            if job.until_stopped(closed.cancelled()).await.is_ok() {
                job.stop(Stopped::Shutdown);
            }
        });
        Ok(started.early_reply(reply).await?.0)
    }

    /// Takes a permit to run. Jobs do not queue: past `limits.heavy_jobs`, the client is told to retry.
    fn admit(&mut self) -> Result<FairPermit, Problem> {
        let admission = self.admission.take().or_else(|| self.app.jobs.running.try_acquire(&self.client));
        admission
            .ok_or_else(|| Problem::new(ProblemCode::Overloaded, "Too many long jobs are running. Try again shortly."))
    }

    fn start<T: Send + 'static>(
        mut self,
        work: impl FnOnce(&Job) -> Result<T, Problem> + Send + 'static,
    ) -> Result<RunningJob<T>, Problem> {
        let admission = self.admit()?;
        self.app.jobs.start((admission, self.active_request, self.disk), work)
    }
}

impl From<Stopped> for Problem {
    fn from(reason: Stopped) -> Self {
        let is_timed_out = matches!(reason, Stopped::TimeLimit(_));
        Self::new(
            if is_timed_out { ProblemCode::TimeLimitReached } else { ProblemCode::Unavailable },
            reason.to_string(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn jobs(time_limit: Duration) -> Jobs {
        Jobs { time_limit, ..Jobs::new(&Limits::default()) }
    }

    #[tokio::test]
    async fn the_time_limit_ends_a_job_that_computes_or_waits() {
        let jobs = jobs(Duration::from_millis(20));
        let computing = jobs.start((), |job| -> Result<(), Problem> {
            while job.check().is_ok() {
                std::thread::yield_now();
            }
            Err(Problem::bad_request("The file was cut short."))
        });
        let waiting = jobs.start((), |job| Ok(job.wait(std::future::pending::<()>())?));
        for started in [computing, waiting] {
            assert_eq!(started.unwrap().result().await.unwrap_err().code, ProblemCode::TimeLimitReached);
        }
    }

    #[tokio::test]
    async fn a_job_waits_for_memory_and_gets_that_of_one_that_panics() {
        let jobs = jobs(Duration::from_secs(600));
        let ((holding, is_holding), (release, released)) = (oneshot::channel(), oneshot::channel::<()>());
        let first = jobs.start((), |job| -> Result<(), Problem> {
            job.reserve_memory(u64::MAX)?;
            holding.send(()).unwrap();
            job.wait(released)?.ok();
            panic!("the job fails");
        });
        is_holding.await.unwrap();
        let second = jobs.start((), |job| Ok(job.reserve_records(1)?)).unwrap();
        while !second.job.is_waiting_for_memory() {
            tokio::task::yield_now().await;
        }
        drop(release);
        assert_eq!(first.unwrap().result().await.unwrap_err().code, ProblemCode::InternalError);
        second.result().await.unwrap();
    }
}
