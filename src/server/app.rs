//! The state that all handlers and background tasks share.

use std::sync::Arc;
use std::time::{Duration, Instant};

use arc_swap::{ArcSwap, ArcSwapOption};
use chrono::Utc;
use tokio::sync::{Mutex, Notify};
use tokio_util::sync::CancellationToken;

use super::audit_queue::AuditQueue;
use super::fair::{Client, FairSemaphore, SearchPool};
use super::findings_cache::CachedFindings;
use super::jobs::Jobs;
use super::key_usage::KeyMeter;
use super::layers::{RateLimit, VisitorLimits};
use super::live_data::{LiveData, Trouble};
use super::metrics::{Metrics, Submission};
use super::problem::{Problem, ProblemCode};
use super::upstream::Upstreams;
use super::{Error, Settings, background};
use crate::concurrency::keyed_semaphore::KeyedSemaphore;
use crate::i3::{Health, Logging};
use crate::index::{DataVersion, Snapshot};
use crate::record::Timestamp;
use crate::routing::Catalog;
use crate::store::Store;
use crate::suggest::{self, Input, Request, Resolution};
use crate::validate::Validator;

/// How many database connections one client's reads may use.
const QUERIES_AT_ONCE: usize = 3;

/// How long a request waits for the snapshot to catch up with the database.
const WAIT_FOR_RELOAD: Duration = Duration::from_secs(2);

/// How long the server counts as overloaded after it has refused a caller with a key.
const OVERLOAD_LASTS: Duration = Duration::from_secs(5);

/// One server's settings, data, limits and signals.
pub struct App {
    pub settings: Settings,
    pub store: Store,
    pub data: LiveData,
    /// LoST's index of coverage, for the snapshot that it last answered from.
    pub catalog: ArcSwap<Catalog>,
    /// The other LoST servers that queries are forwarded to.
    pub upstreams: ArcSwap<Upstreams>,
    /// Sends i3 log events. The server's own log goes through `tracing`.
    pub logging: Logging,
    pub metrics: Metrics,
    pub rate_limit: RateLimit,
    pub visitor_limits: VisitorLimits,
    pub key_meter: KeyMeter,
    pub audit_queue: AuditQueue,
    /// A permit for each request under way, except health probes.
    pub requests: FairSemaphore,
    pub jobs: Jobs,
    pub searches: SearchPool,
    /// Permits to read the database. All callers with no key (`None`) share one queue.
    pub queries: KeyedSemaphore<Option<Client>>,
    /// Each client may have one request waiting for a quality check.
    pub waiting_for_check: KeyedSemaphore<Client>,
    /// Each client may store one watch list at a time.
    pub storing_lists: KeyedSemaphore<Client>,
    /// The result of the latest quality check. A running check holds the lock, so only one runs at a time.
    pub latest_check: Arc<Mutex<Option<CachedFindings>>>,
    /// Notified when someone asks for the scorecard while versions are waiting to be checked.
    pub scores_wanted: Notify,
    /// When a caller with a key was last refused because the server was at capacity.
    pub last_overload: ArcSwapOption<Instant>,
    /// Notified when the certificates and revocation lists have been read again.
    pub trust_changed: Notify,
    /// Cancelled when shutdown begins.
    pub stopping: CancellationToken,
    /// Cancelled when the port has been closed.
    pub closed: CancellationToken,
    /// Cancelled when the last request has ended.
    pub stopped: CancellationToken,
}

impl App {
    pub fn new(settings: Settings, store: Store) -> Result<Self, Error> {
        Ok(Self {
            catalog: ArcSwap::default(),
            upstreams: ArcSwap::from_pointee(
                Upstreams::new(&settings.lost).map_err(|cause| Error::Setting(cause.to_string()))?,
            ),
            logging: Logging::start(&settings.i3, background::yield_to_requests)
                .map_err(|cause| Error::Setting(cause.to_string()))?,
            trust_changed: Notify::new(),
            scores_wanted: Notify::new(),
            last_overload: ArcSwapOption::empty(),
            data: LiveData::default(),
            metrics: Metrics::new(&settings),
            rate_limit: RateLimit::new(&settings),
            visitor_limits: VisitorLimits::default(),
            key_meter: KeyMeter::default(),
            audit_queue: AuditQueue::default(),
            requests: FairSemaphore::new(settings.limits.concurrent_requests),
            jobs: Jobs::new(&settings.limits),
            searches: SearchPool::new(settings.limits.request_time() / 2).map_err(Error::Thread)?,
            queries: KeyedSemaphore::new(QUERIES_AT_ONCE),
            waiting_for_check: KeyedSemaphore::new(1),
            storing_lists: KeyedSemaphore::new(1),
            latest_check: Arc::default(),
            stopping: CancellationToken::new(),
            closed: CancellationToken::new(),
            stopped: CancellationToken::new(),
            settings,
            store,
        })
    }

    /// The current snapshot. A request takes it once, so its whole reply comes from one version.
    pub fn snapshot(&self) -> Result<Arc<Snapshot>, Problem> {
        let snapshot = self.data.snapshot();
        match (snapshot.is_empty(), self.data.has_loaded()) {
            (false, _) => Ok(snapshot),
            (true, false) => Err(Problem::new(ProblemCode::Loading, "The data is still being loaded.")),
            (true, true) => Err(Problem::new(
                ProblemCode::NoData,
                "No data has been imported yet. Upload a file as a draft, or run `lvf import`.",
            )),
        }
    }

    pub fn health(&self) -> Health {
        match self.data.freshness().trouble {
            _ if self.stopping.is_cancelled() => Health::Stopping,
            _ if self.data.snapshot().is_empty() => {
                if self.data.has_loaded() {
                    Health::Empty
                } else {
                    Health::Loading
                }
            }
            Some(trouble) => Health::Degraded(trouble.detail()),
            None if self.last_overload.load().as_ref().is_some_and(|at| at.elapsed() < OVERLOAD_LASTS) => {
                Health::Overloaded
            }
            None => Health::Ready,
        }
    }

    /// The database. This fails if it has been replaced by one that the data and keys being served did not come from.
    pub fn store(&self) -> Result<&Store, Problem> {
        match self.data.freshness().trouble {
            Some(trouble @ Trouble::OtherDatabase) => {
                Err(Problem::new(ProblemCode::DatabaseUnavailable, trouble.detail()))
            }
            _ => Ok(&self.store),
        }
    }

    /// The snapshot and the database's version, after a short wait for the snapshot to catch up if they differ.
    pub async fn snapshot_as_stored(&self) -> Result<(Arc<Snapshot>, DataVersion), Problem> {
        let stored = self.store()?.data_version().await?;
        if stored != *self.data.snapshot().version() {
            tokio::time::timeout(WAIT_FOR_RELOAD, self.data.catch_up()).await.ok();
        }
        Ok((self.data.snapshot(), stored))
    }

    /// Puts the request time limit on one database call, for a route that has no time limit as a whole.
    pub async fn in_time<T>(&self, asking: impl Future<Output = Result<T, Problem>>) -> Result<T, Problem> {
        let answered = tokio::time::timeout(self.settings.limits.request_time(), asking).await;
        answered.map_err(|_| crate::store::Error::Unavailable("it did not answer".into()))?
    }

    /// A validator with this server's policy. `as_of` defaults to the present.
    pub fn validator<'a>(&self, snapshot: &'a Snapshot, as_of: Option<Timestamp>) -> Validator<'a> {
        Validator { snapshot, policy: self.settings.validation, as_of: as_of.unwrap_or_else(Utc::now) }
    }

    /// Answers a request, and counts and logs the verdict.
    pub fn resolve<'a>(&self, validator: &Validator<'a>, request: &Request) -> Resolution<'a> {
        self.record(Submission::Live, request, suggest::resolve(validator, request))
    }

    /// Like [`resolve`](Self::resolve), for a row of a batch. Rows are counted apart from live calls.
    pub fn resolve_list_row<'a>(&self, validator: &Validator<'a>, request: &Request) -> Resolution<'a> {
        self.record(Submission::ListRow, request, suggest::resolve(validator, request))
    }

    /// Like [`resolve`](Self::resolve), but gives up if the search is too long for a request thread. The caller
    /// should then run `resolve` on `searches`.
    pub fn resolve_quickly<'a>(&self, validator: &Validator<'a>, request: &Request) -> Option<Resolution<'a>> {
        Some(self.record(Submission::Live, request, suggest::resolve_within(validator, request, suggest::QUICK_STEPS)?))
    }

    /// Counts a verdict, logs it if the operator has asked for that, and hands it back.
    fn record<'a>(&self, submission: Submission, request: &Request, resolution: Resolution<'a>) -> Resolution<'a> {
        let answer = &resolution.answer;
        self.metrics.count_verdict(submission, answer.reason);
        if self.settings.log.addresses {
            let address = match &request.input {
                Input::Address(address) => address.one_line(),
                Input::Text(text) => text.clone(),
            };
            tracing::info!(?address, valid = answer.matched.is_some(), "validated");
        }
        resolution
    }
}
