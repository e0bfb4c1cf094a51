//! Tracks open connections. At the limit, it picks the client with the most connections, and closes those that it used
//! least recently.
//!
//! Refusing the new connection instead would be unsafe. It may be a health probe or a caller with a key, and the server
//! cannot tell until its first request arrives.

use std::cmp::Reverse;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use tokio::sync::Notify;

use super::Client;
use crate::store::ApiKey;

/// A connection that has shown no key counts as this many that have.
const WEIGHT_WITHOUT_KEY: usize = 8;

/// One eviction closes up to the limit divided by this, so that a flood does not cost a scan for every connection.
const CLOSED_AT_ONCE: usize = 64;

/// The set of open connections, and the limit on their number.
pub struct Connections {
    limit: usize,
    open: Mutex<HashMap<usize, Arc<Connection>>>,
}

/// The state of one open connection. Each of its requests carries it as an extension.
pub struct Connection {
    pub peer: SocketAddr,
    /// The API key that its TLS client certificate stands for.
    pub certified: OnceLock<Arc<ApiKey>>,
    requests: AtomicU32,
    has_key: AtomicBool,
    /// When its last request ended, as a value of [`clock`].
    last_used: AtomicU64,
    evicted: Notify,
}

/// Marks a connection as having a request under way, until it is dropped.
pub struct ActiveRequest(Arc<Connection>);

/// Microseconds since this function was first called.
fn clock() -> u64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_micros() as u64
}

impl Connections {
    pub fn new(limit: usize) -> Self {
        Self { limit, open: Mutex::default() }
    }

    /// Registers a new connection, or returns `None` if the set is full and none can be closed. Also returns whether
    /// the set was full.
    pub fn admit(&self, peer: SocketAddr) -> (Option<Arc<Connection>>, bool) {
        let mut open = self.open();
        let was_full = open.len() >= self.limit;
        if was_full {
            for connection in choose_to_close(open.values(), self.limit.div_ceil(CLOSED_AT_ONCE)) {
                open.remove(&connection.id());
                connection.evicted.notify_one();
            }
        }
        let connection = (open.len() < self.limit).then(|| Arc::new(Connection::new(peer)));
        open.extend(connection.iter().map(|connection| (connection.id(), connection.clone())));
        (connection, was_full)
    }

    pub fn release(&self, connection: &Arc<Connection>) {
        self.open().remove(&connection.id());
    }

    fn open(&self) -> MutexGuard<'_, HashMap<usize, Arc<Connection>>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Chooses up to `count` connections of the client that has most, idle ones first. A connection with a request under
/// way is spared if it has shown a key, or is its address's only one.
fn choose_to_close<'a>(open: impl Iterator<Item = &'a Arc<Connection>>, count: usize) -> Vec<Arc<Connection>> {
    let mut by_client: HashMap<(Client, bool), Vec<&Arc<Connection>>> = HashMap::default();
    for connection in open {
        by_client
            .entry((Client::at(connection.peer.ip()), connection.has_key.load(Relaxed)))
            .or_default()
            .push(connection);
    }
    let candidates = by_client.into_iter().filter_map(|((_, has_key), mut connections)| {
        let held = connections.len();
        connections.retain(|connection| !connection.is_busy() || (!has_key && held > 1));
        connections.sort_by_cached_key(|connection| (connection.is_busy(), connection.last_used.load(Relaxed)));
        connections.truncate(count.min(held.div_ceil(2)));
        let weight = held * if has_key { 1 } else { WEIGHT_WITHOUT_KEY };
        Some(((weight, Reverse(connections.first()?.last_used.load(Relaxed))), connections))
    });
    candidates
        .max_by_key(|(priority, _)| *priority)
        .into_iter()
        .flat_map(|(_, connections)| connections)
        .cloned()
        .collect()
}

impl Connection {
    fn new(peer: SocketAddr) -> Self {
        Self {
            peer,
            certified: OnceLock::new(),
            requests: 0.into(),
            has_key: false.into(),
            last_used: clock().into(),
            evicted: Notify::new(),
        }
    }

    fn id(self: &Arc<Self>) -> usize {
        Arc::as_ptr(self).addr()
    }

    pub fn begin_request(self: &Arc<Self>) -> ActiveRequest {
        self.requests.fetch_add(1, Relaxed);
        ActiveRequest(self.clone())
    }

    fn is_busy(&self) -> bool {
        self.requests.load(Relaxed) > 0
    }

    /// How long the connection has been idle, which is zero while a request is under way.
    pub fn idle_for(&self) -> Duration {
        Duration::from_micros(if self.is_busy() { 0 } else { clock().saturating_sub(self.last_used.load(Relaxed)) })
    }

    pub fn note_key(&self) {
        self.has_key.store(true, Relaxed);
    }

    /// Completes when the connection must close to make room for another.
    pub async fn evicted(&self) {
        self.evicted.notified().await;
    }
}

impl Drop for ActiveRequest {
    fn drop(&mut self) {
        self.0.last_used.store(clock(), Relaxed);
        self.0.requests.fetch_sub(1, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn a_flood_closes_only_its_own_connections_that_have_no_key() {
        let connections = Connections::new(100);
        let from = |last: u8| connections.admit(([192, 0, 2, last], 1).into()).0.unwrap();
        let (neighbour, keyed) = (from(1), from(2));
        keyed.note_key();
        let flood: Vec<_> =
            (0..1_000).map(|_| from(2)).map(|connection| (connection.begin_request(), connection)).collect();
        let is_closed = |connection: &Connection| connection.evicted().now_or_never().is_some();
        assert!(!is_closed(&neighbour) && !is_closed(&keyed) && connections.open().len() <= 100);
        assert!(is_closed(&flood[0].1) && !is_closed(&flood[999].1));
    }
}
