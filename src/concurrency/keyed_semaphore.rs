//! A separate semaphore for each key, so that tasks waiting for one key do not delay tasks that want another.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

pub struct KeyedSemaphore<K> {
    at_once: usize,
    queues: Mutex<HashMap<K, Weak<Semaphore>>>,
}

/// A permit for one key, released on drop.
pub type KeyedPermit = OwnedSemaphorePermit;

impl<K: Hash + Eq> KeyedSemaphore<K> {
    /// Each key has `at_once` permits.
    pub fn new(at_once: usize) -> Self {
        Self { at_once, queues: Mutex::default() }
    }

    /// Waits for a permit. Permits are granted in the order in which they were requested.
    pub async fn wait(&self, key: K) -> KeyedPermit {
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
        let turns = KeyedSemaphore::new(1);
        let first = turns.wait(0).now_or_never().unwrap();
        assert!((1..1_000).all(|key| turns.wait(key).now_or_never().is_some()));
        assert!(turns.wait(0).now_or_never().is_none() && turns.queues.lock().unwrap().len() < 10);
        drop(first);
        assert!(turns.wait(0).now_or_never().is_some());
    }
}
