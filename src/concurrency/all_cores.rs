//! Threads for a first load, which may use every core since nothing is being served yet.

use rayon::{ThreadPool, ThreadPoolBuilder};

/// They end when it is dropped. The allocator gives back what they have freed only then, so the
/// threads that rayon keeps for ever would hold on to it. `None` if they cannot be started.
pub fn borrow() -> Option<ThreadPool> {
    ThreadPoolBuilder::new().thread_name(|_| "lvf-load".into()).build().ok()
}
