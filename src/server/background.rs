//! Work that must not hold up validation.

use axum::http::StatusCode;
use tokio::sync::OwnedSemaphorePermit;

use super::problem::Problem;

/// Runs a long job on a thread of its own, at a priority that yields to validation.
pub fn spawn<T: Send + 'static>(
    permit: OwnedSemaphorePermit,
    job: impl FnOnce() -> T + Send + 'static,
) -> impl Future<Output = Result<T, Problem>> {
    let (sender, result) = tokio::sync::oneshot::channel();
    let started = std::thread::Builder::new().name("lvf-heavy".into()).spawn(move || {
        yield_to_requests();
        let output = job();
        drop(permit);
        sender.send(output).ok();
    });
    async move {
        started.map_err(|cause| Problem::unavailable(format!("A thread could not be started: {cause}.")))?;
        result.await.map_err(|_| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, "The job failed."))
    }
}

/// Lowers the scheduling priority of this thread and those it starts. Only Linux has one per thread.
pub fn yield_to_requests() {
    #[cfg(target_os = "linux")]
    if let Err(cause) = rustix::process::setpriority_process(Some(rustix::thread::gettid()), 10) {
        tracing::debug!(%cause, "background work keeps its priority");
    }
}
