//! Work that must not hold up validation.

use axum::http::StatusCode;
use tokio::runtime::{Handle, RuntimeFlavor};

use super::fair::Place;
use super::problem::Problem;

/// Runs a long job on a thread of its own, at a priority that yields to validation.
pub fn spawn<T: Send + 'static>(
    place: Place,
    job: impl FnOnce() -> T + Send + 'static,
) -> impl Future<Output = Result<T, Problem>> {
    let (sender, result) = tokio::sync::oneshot::channel();
    let started = std::thread::Builder::new().name("lvf-heavy".into()).spawn(move || {
        yield_to_requests();
        let output = job();
        drop(place);
        sender.send(output).ok();
    });
    async move {
        started.map_err(|cause| Problem::unavailable(format!("A thread could not be started: {cause}.")))?;
        result.await.map_err(|_| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "The job failed."))
    }
}

/// Runs a long job that a request needs at once. A worker hands its other requests to another thread meanwhile.
pub fn in_place(job: &mut dyn FnMut()) {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(job),
        _ => job(),
    }
}

/// [`spawn`], for a job that also waits for the database. It goes on even if the result is dropped.
pub fn run<T: Send + 'static>(
    place: Place,
    job: impl AsyncFnOnce() -> T + Send + 'static,
) -> impl Future<Output = Result<T, Problem>> {
    let runtime = tokio::runtime::Handle::current();
    spawn(place, move || runtime.block_on(job()))
}

/// Lowers the scheduling priority of this thread and those it starts. Only Linux has one per thread.
pub fn yield_to_requests() {
    set_niceness(10);
}

/// For a thread whose work a caller is waiting on: after quick requests, and before long jobs.
pub fn yield_a_little() {
    set_niceness(3);
}

#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn set_niceness(niceness: i32) {
    #[cfg(target_os = "linux")]
    if let Err(cause) = rustix::process::setpriority_process(Some(rustix::thread::gettid()), niceness) {
        tracing::debug!(%cause, "background work keeps its priority");
    }
}
