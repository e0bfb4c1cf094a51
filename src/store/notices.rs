//! Listens for PostgreSQL's change notices (`LISTEN` and `NOTIFY`), which tell a server to reload at once.

use std::time::Duration;

use sqlx::postgres::PgListener;
use sqlx::{Acquire, Connection};
use tokio::time::timeout;

use super::change::CHANNEL;
use super::database::Backend;
use super::postgres::Hosts;
use super::{Error, Store};

/// A frozen host sends nothing and closes nothing, so a connection that has been quiet this long is pinged.
const PING_AFTER: Duration = Duration::from_secs(3);
const WAIT_FOR_PING: Duration = Duration::from_secs(3);

/// Setting up may have to give up on one host and find another.
const WAIT_FOR_LISTENER: Duration = Duration::from_secs(10);

/// A subscription to PostgreSQL's notices that something has changed.
pub struct Notices {
    listener: PgListener,
    hosts: Hosts,
    /// The index of the host that is being listened to.
    host: usize,
}

impl Notices {
    /// Waits for a notice. Returns false when the connection is lost, has stopped answering, or leads to a host that
    /// is no longer in use. A notice may then have been missed, and the caller should [listen](Store::listen) again.
    pub async fn next(&mut self) -> bool {
        loop {
            if let Ok(received) = timeout(PING_AFTER, self.listener.try_recv()).await {
                return matches!(received, Ok(Some(_)));
            }
            if self.hosts.current_index() != self.host {
                return false;
            }
            if !matches!(timeout(WAIT_FOR_PING, ping(&mut self.listener)).await, Ok(Ok(()))) {
                return false;
            }
        }
    }
}

/// A notice that arrives meanwhile is kept for the next `try_recv`.
async fn ping(listener: &mut PgListener) -> sqlx::Result<()> {
    listener.acquire().await?.ping().await
}

impl Store {
    /// Subscribes to change notices. Returns `None` on SQLite, which can only be polled.
    pub async fn listen(&self) -> Result<Option<Notices>, Error> {
        let Backend::Postgres(hosts) = &self.pool.backend else { return Ok(None) };
        let subscribed = timeout(WAIT_FOR_LISTENER, self.subscribe(hosts)).await;
        subscribed.map_err(|_| Error::Unavailable("it did not answer".into()))?.map(Some)
    }

    async fn subscribe(&self, hosts: &Hosts) -> Result<Notices, Error> {
        // Notices do not reach a replica, which would log each attempt as an error.
        if self.pool.read().await?.replayed_until().await?.is_some() {
            return Err(Error::ReadOnly);
        }
        // A listener that is dropped keeps its connection until the host answers, which a frozen one never does.
        // With a pool of its own, it takes no connection from the other work meanwhile.
        let host = hosts.current_index();
        let mut listener = PgListener::connect_with(&hosts.separate_pool(host)).await?;
        listener.eager_reconnect(false);
        listener.listen(CHANNEL).await?;
        Ok(Notices { listener, hosts: hosts.clone(), host })
    }
}
