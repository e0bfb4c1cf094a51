//! Posts queued events to one Logging Service, and retries those that it does not store.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use reqwest::header::{CONTENT_TYPE, HeaderValue};
use reqwest::{Client, Url};
use serde_json::Value;
use tokio::sync::Notify;
use tokio::time::{Instant, sleep, timeout_at};

use super::jws::{self, Signer};
use super::queue::{DeliveryCounts, Queue};
use super::{Event, EventContext, LoggingState, QueuedEvent};
use crate::i3::{Settings, SetupError, retry_pause};
use crate::outbound::https_client::{self, Trust, describe};

/// How many events are posted to one logger at once, so that its round-trip time does not limit the rate.
const IN_FLIGHT: usize = 8;
/// Waking the sending thread costs a request more than queueing an event does. So after it wakes, it waits
/// this long for more events.
const BATCH_DELAY: Duration = Duration::from_millis(20);
const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
/// A sender rests this long after the logger fails on an event, so that a failing logger is not flooded.
const REST_AFTER_FAILURE: Duration = Duration::from_millis(200);
const MAX_REPLY_BYTES: usize = 64 << 10;

/// The client of one Logging Service, with its queue.
pub struct Logger {
    /// The service's base URL, which usually ends in `/Logging`.
    url: Url,
    events_url: Url,
    is_failing: AtomicBool,
    queue: Mutex<Queue>,
    arrived: Notify,
    /// The logger's latest `Versions` reply, which lists the signing algorithms that it accepts.
    versions: Mutex<Value>,
}

/// What a logger's status means for an event.
#[derive(PartialEq)]
enum PostResult {
    Stored,
    /// The logger is up but failed on this event, and may take it later.
    Failed,
    Refused,
}

/// The HTTP client and the signer. Both come from certificate files, and are replaced on SIGHUP.
pub struct Credentials {
    client: Client,
    signer: Option<Signer>,
}

impl Credentials {
    pub fn read(settings: &Settings) -> Result<Self, SetupError> {
        let is_plain = settings.loggers.iter().all(|url| url.starts_with("http:"));
        let trust =
            Trust { ca: settings.logger_ca.as_deref(), identity: settings.logger_identity.as_deref(), is_plain };
        let client = https_client::new(trust, REQUEST_TIMEOUT)?;
        Ok(Self { client, signer: settings.signing.as_ref().map(Signer::read).transpose()? })
    }
}

impl Logger {
    pub fn new(url: &str, capacity_bytes: usize) -> Result<Self, SetupError> {
        let url = Url::parse(url.trim_end_matches('/')).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or(SetupError::LoggerUrl)?;
        let events_url = entry_point(&url, "v1/LogEvents");
        Ok(Self {
            url,
            events_url,
            is_failing: AtomicBool::new(false),
            queue: Mutex::new(Queue::new(capacity_bytes)),
            arrived: Notify::new(),
            versions: Mutex::default(),
        })
    }

    pub fn offer(&self, entry: &Arc<QueuedEvent>) {
        self.queue().push(entry);
        self.arrived.notify_one();
    }

    pub fn counts(&self) -> DeliveryCounts {
        self.queue().counts
    }

    pub async fn run(&self, shared: &LoggingState) {
        self.read_versions(shared).await;
        (0..IN_FLIGHT).map(|_| self.keep_delivering(shared)).collect::<FuturesUnordered<_>>().count().await;
    }

    async fn keep_delivering(&self, shared: &LoggingState) {
        loop {
            let next = self.queue().take(Instant::now());
            let Some(delivery) = next else {
                self.wait_for_work().await;
                continue;
            };
            let result = self.deliver(shared, &shared.payload(&delivery.entry)).await;
            if result == PostResult::Failed {
                self.queue().postpone(delivery, Instant::now());
                sleep(REST_AFTER_FAILURE).await;
            } else {
                self.queue().finish(&delivery, result == PostResult::Stored);
            }
        }
    }

    async fn wait_for_work(&self) {
        let next_retry = self.queue().next_retry();
        match next_retry {
            Some(due) => timeout_at(due, self.arrived.notified()).await.unwrap_or_default(),
            None => self.arrived.notified().await,
        }
        sleep(BATCH_DELAY).await;
    }

    /// Posts an event, again and again for as long as the logger is unreachable or too busy.
    async fn deliver(&self, shared: &LoggingState, payload: &[u8]) -> PostResult {
        let mut failures = 0_u32;
        loop {
            let answer = self.post(&shared.credentials.load_full(), payload).await;
            let status = answer.as_ref().ok().copied();
            self.report_health(answer);
            match status {
                // 434 is only a warning: the signature is bad, but the event is stored.
                Some(200..300 | 434) => return PostResult::Stored,
                None | Some(408 | 429 | 502..=504) => failures = failures.saturating_add(1),
                // The logger does not accept the signing algorithm, so ask which ones it does.
                Some(438) => {
                    self.read_versions(shared).await;
                    return PostResult::Failed;
                }
                Some(454 | 500..) => return PostResult::Failed,
                Some(_) => return PostResult::Refused,
            }
            sleep(retry_pause(failures)).await;
        }
    }

    async fn post(&self, credentials: &Credentials, payload: &[u8]) -> reqwest::Result<u16> {
        let body = match &credentials.signer {
            Some(signer) if self.takes_signatures() => signer.sign(payload),
            _ => jws::unsigned(payload),
        };
        let request = credentials.client.post(self.events_url.clone()).body(body);
        let response = request.header(CONTENT_TYPE, HeaderValue::from_static("application/json")).send().await?;
        let status = response.status().as_u16();
        // Reading the body lets the connection be used again.
        read_reply(response).await.ok();
        Ok(status)
    }

    /// True unless the logger lists its algorithms and leaves EdDSA out.
    fn takes_signatures(&self) -> bool {
        let versions = self.versions.lock().unwrap_or_else(PoisonError::into_inner);
        let listed = versions["versions"].as_array().map_or(&[][..], Vec::as_slice);
        let ours = listed.iter().find(|version| version["major"] == 1).or(listed.first());
        let algorithms = ours.and_then(|version| version["serviceInfo"]["requiredAlgorithms"].as_array());
        algorithms.is_none_or(|names| names.is_empty() || names.iter().any(|name| name == "EdDSA"))
    }

    async fn read_versions(&self, shared: &LoggingState) {
        let asking = shared.credentials.load().client.get(entry_point(&self.url, "Versions")).send();
        let read = async { read_reply(asking.await?.error_for_status()?).await }.await;
        let Some(latest) = read.ok().and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok()) else { return };
        let earlier =
            std::mem::replace(&mut *self.versions.lock().unwrap_or_else(PoisonError::into_inner), latest.clone());
        if earlier != latest {
            shared.log(
                None,
                EventContext::default(),
                Event::Versions { source: self.name(), response: latest.to_string() },
            );
        }
    }

    /// Writes to the server's log when the logger starts to fail and when it recovers, but not on every failure.
    fn report_health(&self, answer: reqwest::Result<u16>) {
        let is_failing = !matches!(answer, Ok(200..300));
        match (self.is_failing.swap(is_failing, Relaxed), answer) {
            (true, Ok(200..300)) => tracing::info!(logger = self.name(), "a logger takes events again"),
            (true, _) | (_, Ok(200..300)) => {}
            (false, Ok(status)) => tracing::warn!(logger = self.name(), status, "a logger objects to events"),
            (false, Err(cause)) => {
                tracing::warn!(logger = self.name(), cause = describe(cause), "a logger cannot be reached")
            }
        }
    }

    /// The logger's URL, without any password.
    fn name(&self) -> String {
        self.url.origin().ascii_serialization() + self.url.path()
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn entry_point(logger: &Url, name: &str) -> Url {
    let mut url = logger.clone();
    url.set_path(&format!("{}/{name}", logger.path().trim_end_matches('/')));
    url
}

async fn read_reply(mut response: reqwest::Response) -> reqwest::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while bytes.len() < MAX_REPLY_BYTES
        && let Some(chunk) = response.chunk().await?
    {
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}
