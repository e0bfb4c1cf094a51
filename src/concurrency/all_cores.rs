//! A thread pool for the first load of the data, which may use every core since nothing is being served yet.

use rayon::{ThreadPool, ThreadPoolBuilder};

/// Starts a temporary pool, or returns `None` if its threads cannot be started. The allocator returns a thread's freed
/// memory to the system only when the thread ends, and the threads of rayon's global pool never do.
pub fn borrow() -> Option<ThreadPool> {
    ThreadPoolBuilder::new().thread_name(|_| "lvf-load".into()).build().ok()
}
