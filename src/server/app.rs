//! What every handler shares.

use std::sync::Arc;

use chrono::Utc;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

use super::layers::RateLimit;
use super::live_data::LiveData;
use super::lost::Lost;
use super::metrics::Metrics;
use super::problem::Problem;
use super::{Error, Settings};
use crate::index::Snapshot;
use crate::record::Timestamp;
use crate::store::Store;
use crate::suggest::{Answer, Input, Request};
use crate::validate::Validator;

pub struct App {
    pub settings: Settings,
    pub store: Store,
    pub data: LiveData,
    pub lost: Lost,
    pub metrics: Metrics,
    pub rate_limit: RateLimit,
    /// One permit for each request under way, health probes aside.
    pub requests: Semaphore,
    heavy_jobs: Arc<Semaphore>,
    /// Cancelled when shutdown begins.
    pub stopping: CancellationToken,
}

impl App {
    pub fn new(settings: Settings, store: Store) -> Result<Self, Error> {
        Ok(Self {
            lost: Lost::new(&settings)?,
            data: LiveData::default(),
            metrics: Metrics::default(),
            rate_limit: RateLimit::new(&settings),
            requests: Semaphore::new(settings.limits.concurrent_requests.get() as usize),
            heavy_jobs: Arc::new(Semaphore::new(settings.limits.heavy_jobs.get() as usize)),
            stopping: CancellationToken::new(),
            settings,
            store,
        })
    }

    /// The current snapshot. A request takes it once, so its whole reply comes from one version.
    pub fn snapshot(&self) -> Result<Arc<Snapshot>, Problem> {
        let snapshot = self.data.snapshot();
        match (snapshot.is_empty(), self.data.has_loaded()) {
            (false, _) => Ok(snapshot),
            (true, false) => Err(Problem::unavailable("The data is still being loaded.")),
            (true, true) => Err(Problem::unavailable("No data has been imported yet. Run `lvf import`.")),
        }
    }

    /// `as_of` is now unless given.
    pub fn validator<'a>(&self, snapshot: &'a Snapshot, as_of: Option<Timestamp>) -> Validator<'a> {
        Validator { snapshot, policy: self.settings.validation, as_of: as_of.unwrap_or_else(Utc::now) }
    }

    /// Answers a request, and counts and logs the verdict.
    pub fn answer<'a>(&self, validator: &Validator<'a>, request: &Request) -> Answer<'a> {
        let answer = crate::suggest::answer(validator, request);
        self.metrics.count_verdict(answer.reason);
        if self.settings.log.addresses {
            let address = match &request.input {
                Input::Address(address) => address.one_line(),
                Input::Text(text) => text.clone(),
            };
            tracing::info!(?address, valid = answer.matched.is_some(), "validated");
        }
        answer
    }

    /// Leave to run one long job. There is no queue: past the limit, the caller is told to retry.
    pub fn admit_heavy_job(&self) -> Result<OwnedSemaphorePermit, Problem> {
        self.heavy_jobs
            .clone()
            .try_acquire_owned()
            .map_err(|_| Problem::unavailable("Too many long jobs are running. Try again shortly."))
    }
}
