//! A queue for each key, so that those who wait for one thing hold up nobody who wants another.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

pub struct Turns<K> {
    at_once: usize,
    queues: Mutex<HashMap<K, Weak<Semaphore>>>,
}

/// Ends when it is dropped.
pub type Turn = OwnedSemaphorePermit;

impl<K: Hash + Eq> Turns<K> {
    /// `at_once` turns can be had for each key.
    pub fn new(at_once: usize) -> Self {
        Self { at_once, queues: Mutex::default() }
    }

    /// First come, first served.
    pub async fn wait(&self, key: K) -> Turn {
        self.queue(key).acquire_owned().await.expect("a queue is never closed")
    }

    fn queue(&self, key: K) -> Arc<Semaphore> {
        let mut queues = self.queues.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(queue) = queues.get(&key).and_then(Weak::upgrade) {
            return queue;
        }
        // Unused queues are forgotten whenever the table would have to grow.
        if queues.len() == queues.capacity() {
            queues.retain(|_, queue| queue.strong_count() > 0);
        }
        let queue = Arc::new(Semaphore::new(self.at_once));
        queues.insert(key, Arc::downgrade(&queue));
        queue
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn a_full_queue_holds_up_only_its_own_key_and_unused_ones_are_forgotten() {
        let turns = Turns::new(1);
        let first = turns.wait(0).now_or_never().unwrap();
        assert!((1..1_000).all(|key| turns.wait(key).now_or_never().is_some()));
        assert!(turns.wait(0).now_or_never().is_none() && turns.queues.lock().unwrap().len() < 10);
        drop(first);
        assert!(turns.wait(0).now_or_never().is_some());
    }
}
