//! Keeps slow work from delaying validation, mainly by lowering the priority of its threads. Long jobs get their
//! threads from `jobs`.

use tokio::runtime::{Handle, RuntimeFlavor};

/// Runs blocking work on an async worker. Tokio moves the worker's other requests to another thread meanwhile.
pub fn in_place(job: &mut dyn FnMut()) {
    match Handle::try_current().map(|runtime| runtime.runtime_flavor()) {
        Ok(RuntimeFlavor::MultiThread) => tokio::task::block_in_place(job),
        _ => job(),
    }
}

/// Lowers the scheduling priority of this thread and those it starts. Only Linux has one per thread.
pub fn yield_to_requests() {
    set_niceness(10);
}

/// Gives this thread a priority below quick requests and above long jobs. It is for work that a caller waits on.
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
