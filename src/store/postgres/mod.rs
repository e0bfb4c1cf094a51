//! Connects to PostgreSQL: chooses among the hosts in the URL, and begins transactions.
//!
//! No setting is made for a session, and every transaction states its isolation level. So lvf behaves the same behind a
//! connection pooler, and whatever the server's defaults are.

mod binary_copy;
mod refusal;
mod unsupported;
mod url;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use futures_util::stream::FuturesOrdered;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, PgConnection, PgPool, Postgres, Row};

use super::Error;
use super::database::CONNECTIONS;
pub use binary_copy::BinaryCopy;
use url::{DatabaseUrl, HostPreference};

pub const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";

const WAIT_FOR_HOST: Duration = Duration::from_secs(2);

/// While the host in use is not of the preferred kind, such as a replica in place of the primary, all hosts are probed
/// again this often.
const RECONSIDER_AFTER: Duration = Duration::from_secs(3);

/// Idle connections are closed after this long. Behind a pooler in session mode, each one takes a slot from other
/// servers.
const IDLE: Duration = Duration::from_secs(30);

/// Checks that no restore is under way, and whether the host is read-only.
///
/// It locks the tables before the transaction takes its snapshot, since an earlier snapshot would see a freshly
/// restored table as empty. Its lock timeout is shorter than PostgreSQL's deadlock check, which could otherwise abort
/// the restore. A restore creates primary keys after the rows, so all six keys exist only once it is done.
const CHECK_TABLES: &str = "SET LOCAL lock_timeout = '300ms';
    LOCK api_keys, datasets, past_records, planned_changes, records, versions IN ACCESS SHARE MODE;
    SET LOCAL lock_timeout = '5s';
    SELECT count(*) = 6, current_setting('transaction_read_only') = 'on' FROM pg_index WHERE indisprimary
        AND indrelid = ANY ('{api_keys, datasets, past_records, planned_changes, records, versions}'::regclass[])";

/// The hosts that a database URL names, and which of them is in use. Clones share that choice.
#[derive(Clone)]
pub struct Hosts {
    url: Arc<str>,
    wanted: HostPreference,
    /// One for each host.
    pools: Arc<[PgPool]>,
    choice: Arc<Mutex<ChosenHost>>,
}

/// The host in use, as an index into the pools.
#[derive(Default)]
struct ChosenHost {
    host: usize,
    /// When it was chosen, if it is not of the kind wanted.
    stands_in_since: Option<Instant>,
}

/// Whether a transaction may write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AccessMode {
    Read,
    Write,
}

/// No host could be used. The message says why, for each one.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct NoUsableHost(String);

impl Hosts {
    /// Parses the URL without connecting.
    pub fn new(url: &str) -> Result<Self, Error> {
        let DatabaseUrl { hosts, wanted } = DatabaseUrl::parse(url)?;
        Ok(Self { url: url.into(), wanted, pools: hosts.into_iter().map(pool).collect(), choice: Arc::default() })
    }

    pub fn with_own_connections(&self) -> Self {
        Self { pools: self.pools.iter().map(|old| pool((*old.connect_options()).clone())).collect(), ..self.clone() }
    }

    pub fn locations(&self) -> Vec<String> {
        self.pools.iter().map(|pool| url::location(&pool.connect_options())).collect()
    }

    fn current(&self) -> &PgPool {
        &self.pools[self.current_index()]
    }

    /// The position in the URL of the host that is in use.
    pub fn current_index(&self) -> usize {
        self.choice().host
    }

    /// A new pool for the host at this position, which shares no connection with the usual one.
    pub fn separate_pool(&self, index: usize) -> PgPool {
        pool((*self.pools[index].connect_options()).clone())
    }

    pub async fn close(&self) {
        futures_util::future::join_all(self.pools.iter().map(PgPool::close)).await;
    }

    /// Begins a transaction. It moves to another host if the current one has failed, or is read-only and a write is
    /// wanted.
    pub async fn begin(&self, mode: AccessMode) -> Result<sqlx::Transaction<'static, Postgres>, Error> {
        if self.is_time_to_reconsider() {
            let hosts = self.clone();
            tokio::spawn(async move { hosts.choose(WAIT_FOR_HOST).await.map(drop) });
        }
        match self.begin_on_current(mode).await {
            Err(Error::Unavailable(_) | Error::ReadOnly) => {
                let chosen = self.choose(WAIT_FOR_HOST).await;
                chosen.map_err(|cause| Error::Unavailable(cause.to_string()))?.close().await.ok();
                self.begin_on_current(mode).await
            }
            begun => begun,
        }
    }

    async fn begin_on_current(&self, mode: AccessMode) -> Result<sqlx::Transaction<'static, Postgres>, Error> {
        // The time-outs end the transaction of a process that has frozen, and so free its locks.
        let begin = match mode {
            AccessMode::Read => {
                "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL idle_in_transaction_session_timeout = '15min'"
            }
            AccessMode::Write => {
                "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '10s'"
            }
        };
        let mut transaction = self.current().begin_with(begin).await?;
        let checked = match sqlx::raw_sql(CHECK_TABLES).fetch_one(&mut *transaction).await.map_err(Error::from) {
            Err(Error::Busy) => return Err(Error::Incomplete),
            checked => checked?,
        };
        match (checked.try_get(0)?, checked.try_get(1)?) {
            (false, _) => Err(Error::Incomplete),
            (true, true) if mode == AccessMode::Write => Err(Error::ReadOnly),
            _ => Ok(transaction),
        }
    }

    /// Probes all the hosts at once, and takes the first that is of the preferred kind. Returns a connection to it. The
    /// error gives each host's reason, which a pool would hide behind its own timeout.
    pub async fn choose(&self, time_limit: Duration) -> Result<PgConnection, NoUsableHost> {
        // Read again, so that renewed certificates and password files are.
        let hosts = DatabaseUrl::parse(&self.url).map_err(|cause| NoUsableHost(cause.to_string()))?.hosts;
        let mut answers: FuturesOrdered<_> =
            hosts.iter().map(|host| tokio::time::timeout(time_limit, ask_if_writable(host))).collect();
        let (mut other_kind, mut causes) = (None, Vec::new());
        for (index, host) in hosts.iter().enumerate() {
            let cause = match answers.next().await {
                Some(Ok(Ok((connection, is_writable)))) if is_writable == self.wanted.is_writable => {
                    self.take(index, host, None);
                    return Ok(connection);
                }
                Some(Ok(Ok((connection, _)))) => {
                    other_kind.get_or_insert((index, connection));
                    "it is not the kind of host that target_session_attrs asks for".to_owned()
                }
                Some(Ok(Err(cause))) => refusal::explain(&cause),
                _ => "the server did not answer".to_owned(),
            };
            causes.push(if hosts.len() == 1 { cause } else { format!("{}: {cause}", url::location(host)) });
        }
        let (Some((index, connection)), true) = (other_kind, self.wanted.takes_other) else {
            return Err(NoUsableHost(causes.join("; ")));
        };
        self.take(index, &hosts[index], (hosts.len() > 1).then(Instant::now));
        Ok(connection)
    }

    fn take(&self, index: usize, host: &PgConnectOptions, stands_in_since: Option<Instant>) {
        self.pools[index].set_connect_options(host.clone());
        if std::mem::replace(&mut *self.choice(), ChosenHost { host: index, stands_in_since }).host != index {
            tracing::warn!(host = url::location(host), "using another database host");
        }
    }

    fn is_time_to_reconsider(&self) -> bool {
        let mut choice = self.choice();
        let due = choice.stands_in_since.as_mut().filter(|since| since.elapsed() > RECONSIDER_AFTER);
        due.map(|since| *since = Instant::now()).is_some()
    }

    fn choice(&self) -> MutexGuard<'_, ChosenHost> {
        self.choice.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn pool(host: PgConnectOptions) -> PgPool {
    let options = PgPoolOptions::new().max_connections(CONNECTIONS).acquire_timeout(WAIT_FOR_HOST).idle_timeout(IDLE);
    options.connect_lazy_with(host)
}

async fn ask_if_writable(host: &PgConnectOptions) -> sqlx::Result<(PgConnection, bool)> {
    const ASK: &str =
        "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT current_setting('transaction_read_only') = 'off'; COMMIT";
    let mut connection = host.connect().await?;
    let rows = sqlx::raw_sql(ASK).fetch_all(&mut connection).await?;
    Ok((connection, rows.first().ok_or(sqlx::Error::RowNotFound)?.try_get(0)?))
}
