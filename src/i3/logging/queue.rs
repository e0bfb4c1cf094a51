//! The events that one logger has not stored yet, and the order in which they are sent. Pure.
//!
//! Several events are in flight at once, but only one of each LoST query, so a query's events arrive in
//! order. An event that the logger fails on is postponed, so that it holds up no other query.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;

use tokio::time::Instant;

use super::QueuedEvent;
use crate::i3::retry_pause;

/// What has become of the events for one logger, for the metrics.
#[derive(Debug, Clone, Copy, Default)]
pub struct DeliveryCounts {
    pub stored: u64,
    /// The logger rejected them, or was still failing on them when the queue filled up.
    pub refused: u64,
    /// They did not fit in the queue.
    pub dropped: u64,
    pub waiting: u64,
}

/// An event whose turn has come.
pub struct Delivery {
    pub entry: Arc<QueuedEvent>,
    /// How often the logger has failed on it.
    failures: u32,
}

/// One logger's queue, limited by the memory that its events take.
#[derive(Default)]
pub struct Queue {
    capacity_bytes: usize,
    /// Includes the events in flight.
    used_bytes: usize,
    ready: VecDeque<Delivery>,
    /// Keyed by when each is due, and then by a serial number that keeps the keys distinct.
    postponed: BTreeMap<(Instant, u64), Delivery>,
    postponements: u64,
    /// For each query that has an event ready, postponed or in flight: its later events.
    later_events: HashMap<u64, VecDeque<Arc<QueuedEvent>>>,
    pub counts: DeliveryCounts,
}

impl Queue {
    pub fn new(capacity_bytes: usize) -> Self {
        Self { capacity_bytes, ..Self::default() }
    }

    /// Adds an event, or drops it if it does not fit. Postponed events are given up to make room for it.
    pub fn push(&mut self, entry: &Arc<QueuedEvent>) {
        let bytes = entry.bytes();
        while self.used_bytes + bytes > self.capacity_bytes {
            let given_up = if bytes <= self.capacity_bytes { self.postponed.pop_last() } else { None };
            let Some((_, delivery)) = given_up else {
                self.counts.dropped += 1;
                return;
            };
            self.finish(&delivery, false);
        }
        self.used_bytes += bytes;
        self.counts.waiting += 1;
        if let Some(query) = entry.query {
            if let Some(later) = self.later_events.get_mut(&query) {
                later.push_back(entry.clone());
                return;
            }
            self.later_events.insert(query, VecDeque::new());
        }
        self.ready.push_back(Delivery { entry: entry.clone(), failures: 0 });
    }

    /// The next event to send. The caller hands it back to [`finish`](Self::finish) or [`postpone`](Self::postpone).
    pub fn take(&mut self, now: Instant) -> Option<Delivery> {
        self.ready.pop_front().or_else(|| {
            let first = self.postponed.first_entry()?;
            (first.key().0 <= now).then(|| first.remove())
        })
    }

    /// When the first postponed event is due.
    pub fn next_retry(&self) -> Option<Instant> {
        self.postponed.first_key_value().map(|(key, _)| key.0)
    }

    pub fn postpone(&mut self, mut delivery: Delivery, now: Instant) {
        delivery.failures = delivery.failures.saturating_add(1);
        self.postponements += 1;
        self.postponed.insert((now + retry_pause(delivery.failures), self.postponements), delivery);
    }

    /// Removes an event for good, and lets the next event of its query go.
    pub fn finish(&mut self, delivery: &Delivery, is_stored: bool) {
        self.used_bytes -= delivery.entry.bytes();
        self.counts.waiting -= 1;
        if is_stored {
            self.counts.stored += 1;
        } else {
            self.counts.refused += 1;
        }
        let Some(query) = delivery.entry.query else { return };
        if let Some(entry) = self.later_events.get_mut(&query).and_then(VecDeque::pop_front) {
            self.ready.push_front(Delivery { entry, failures: 0 });
        } else {
            self.later_events.remove(&query);
        }
    }
}
