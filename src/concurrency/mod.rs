//! A thread pool and a semaphore that several modules share.

pub(crate) mod all_cores;
pub(crate) mod keyed_semaphore;
