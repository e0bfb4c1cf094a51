//! Reaching PostgreSQL: the choice among its hosts, and how every transaction begins.
//!
//! Nothing is set for a session and no statement runs outside a transaction of a stated isolation,
//! so a pooler or a server's own defaults change nothing.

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
use url::{Target, Wanted};

pub const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";

const WAIT_FOR_HOST: Duration = Duration::from_secs(2);

/// While a replica stands in for the primary, or the reverse, the hosts are asked again this often.
const RECONSIDER_AFTER: Duration = Duration::from_secs(3);

/// Behind a pooler in session mode, an idle connection is one that another server cannot have.
const IDLE: Duration = Duration::from_secs(30);

/// Locks the tables before the snapshot is taken, since one taken earlier would see a table that a
/// restore has just replaced as empty. It gives up sooner than a deadlock could end the restore.
/// A restore makes a table's primary key after its rows, so all six are there only once it is done.
const CHECK_TABLES: &str = "SET LOCAL lock_timeout = '300ms';
    LOCK api_keys, datasets, past_records, planned_changes, records, versions IN ACCESS SHARE MODE;
    SET LOCAL lock_timeout = '5s';
    SELECT count(*) = 6, current_setting('transaction_read_only') = 'on' FROM pg_index WHERE indisprimary
        AND indrelid = ANY ('{api_keys, datasets, past_records, planned_changes, records, versions}'::regclass[])";

#[derive(Clone)]
pub struct Hosts {
    url: Arc<str>,
    wanted: Wanted,
    /// One for each host.
    pools: Arc<[PgPool]>,
    choice: Arc<Mutex<Choice>>,
}

#[derive(Default)]
struct Choice {
    host: usize,
    /// When it was chosen, if it is not of the kind wanted.
    stands_in_since: Option<Instant>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Read,
    Write,
}

impl Hosts {
    /// Connects to nothing yet.
    pub fn new(url: &str) -> Result<Self, Error> {
        let Target { hosts, wanted } = Target::parse(url)?;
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

    /// Moves to another host if this one has failed or cannot be written to.
    pub async fn begin(&self, purpose: Purpose) -> Result<sqlx::Transaction<'static, Postgres>, Error> {
        if self.is_time_to_reconsider() {
            let hosts = self.clone();
            tokio::spawn(async move { hosts.choose(WAIT_FOR_HOST).await.map(drop) });
        }
        match self.begin_on_current(purpose).await {
            Err(Error::Unavailable(_) | Error::ReadOnly) => {
                self.choose(WAIT_FOR_HOST).await.map_err(Error::Unavailable)?.close().await.ok();
                self.begin_on_current(purpose).await
            }
            begun => begun,
        }
    }

    async fn begin_on_current(&self, purpose: Purpose) -> Result<sqlx::Transaction<'static, Postgres>, Error> {
        // The time-outs end the transaction of a process that has frozen, and so free its locks.
        let begin = match purpose {
            Purpose::Read => {
                "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL idle_in_transaction_session_timeout = '15min'"
            }
            Purpose::Write => {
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
            (true, true) if purpose == Purpose::Write => Err(Error::ReadOnly),
            _ => Ok(transaction),
        }
    }

    /// Asks all the hosts at once, and takes the first of the kind wanted. Returns a connection to
    /// it, or what each host said: a pool would hide that behind its own time-out.
    pub async fn choose(&self, patience: Duration) -> Result<PgConnection, String> {
        // Read again, so that renewed certificates and password files are.
        let hosts = Target::parse(&self.url).map_err(|cause| cause.to_string())?.hosts;
        let mut answers: FuturesOrdered<_> =
            hosts.iter().map(|host| tokio::time::timeout(patience, ask_if_writable(host))).collect();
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
        let (index, connection) = other_kind.filter(|_| self.wanted.takes_other).ok_or_else(|| causes.join("; "))?;
        self.take(index, &hosts[index], (hosts.len() > 1).then(Instant::now));
        Ok(connection)
    }

    fn take(&self, index: usize, host: &PgConnectOptions, stands_in_since: Option<Instant>) {
        self.pools[index].set_connect_options(host.clone());
        if std::mem::replace(&mut *self.choice(), Choice { host: index, stands_in_since }).host != index {
            tracing::warn!(host = url::location(host), "using another database host");
        }
    }

    fn is_time_to_reconsider(&self) -> bool {
        let mut choice = self.choice();
        let due = choice.stands_in_since.as_mut().filter(|since| since.elapsed() > RECONSIDER_AFTER);
        due.map(|since| *since = Instant::now()).is_some()
    }

    fn choice(&self) -> MutexGuard<'_, Choice> {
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
