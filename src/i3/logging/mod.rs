//! Sends log events to i3's Logging Service (§4.12), the 9-1-1 network's central record of what each server did.
//!
//! A request only puts its events in each logger's queue. Encoding, signing and sending happen on a
//! thread of their own, and what does not fit in a queue is dropped and counted.

mod event;
mod jws;
mod logger;
mod queue;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use arc_swap::ArcSwap;
use chrono::Utc;

pub use event::{Direction, Event, EventContext, Parameter};

use super::{AnnouncedState, Settings, SetupError};
use crate::record::Timestamp;
use logger::{Credentials, Logger};
use queue::DeliveryCounts;

/// The status for a reply that never came or could not be used.
const UNSPECIFIED_ERROR: &str = "454";

/// The kind of id that a LoST query and its reply share. i3 requires the two ids to be equal, and only
/// suggests the kind `queryid`. Texas A&M's conformance test 009 requires this kind.
const LOST_ID_KIND: &str = "responseid";

/// The handle through which the server logs events. It is cheap to clone. With no loggers set,
/// every method returns at once.
#[derive(Clone, Default)]
pub struct Logging {
    shared: Option<Arc<LoggingState>>,
    /// Set in a handle from [`LoggedQuery::logging`]: the query that this handle's events belong to.
    query: Option<u64>,
}

/// What every [`Logging`] handle shares with the sending thread.
struct LoggingState {
    element_id: String,
    agency_id: String,
    loggers: Vec<Logger>,
    credentials: ArcSwap<Credentials>,
    /// Starts at a random number, so that ids stay unique across restarts.
    next_id: AtomicU64,
}

/// An event that waits to be sent. Every logger's queue points to the same one.
struct QueuedEvent {
    at: Timestamp,
    /// The serial number of the LoST query that it belongs to. One query's events are sent in order.
    query: Option<u64>,
    context: EventContext,
    event: Event,
}

/// A LoST query that has been logged, and whose reply has not. Dropping it logs that no reply came.
pub struct LoggedQuery {
    logging: Logging,
    /// The reply's context, direction and id.
    awaited: Option<(EventContext, Direction, String)>,
}

impl Logging {
    /// Starts the sending thread, which first calls `on_thread`.
    pub fn start(settings: &Settings, on_thread: fn()) -> Result<Self, SetupError> {
        if settings.loggers.is_empty() {
            return Ok(Self::default());
        }
        let capacity_bytes = (settings.queue_mebibytes.get() as usize) << 20;
        let shared = Arc::new(LoggingState {
            element_id: settings.element_id(),
            agency_id: settings.agency_id.clone().unwrap_or_default(),
            loggers: settings.loggers.iter().map(|url| Logger::new(url, capacity_bytes)).collect::<Result<_, _>>()?,
            credentials: ArcSwap::from_pointee(Credentials::read(settings)?),
            next_id: getrandom::u64().map_err(|cause| SetupError::System(std::io::Error::other(cause)))?.into(),
        });
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(SetupError::System)?;
        let sending = shared.clone();
        let send = move || {
            on_thread();
            runtime.block_on(futures_util::future::join_all(sending.loggers.iter().map(|it| it.run(&sending))));
        };
        std::thread::Builder::new().name("lvf-events".into()).spawn(send).map_err(SetupError::System)?;
        Ok(Self { shared: Some(shared), query: None })
    }

    pub(crate) fn reload_certificates(&self, settings: &Settings) -> Result<(), SetupError> {
        if let Some(shared) = &self.shared {
            shared.credentials.store(Arc::new(Credentials::read(settings)?));
        }
        Ok(())
    }

    /// Logs a LoST query. `context` is called only if there are loggers.
    pub fn lost_query(
        &self,
        direction: Direction,
        context: impl FnOnce() -> EventContext,
        xml: &[u8],
        is_malformed: bool,
    ) -> LoggedQuery {
        let Some(shared) = &self.shared else { return LoggedQuery { logging: Self::default(), awaited: None } };
        let query = self.query.unwrap_or_else(|| shared.next_id.fetch_add(1, Relaxed));
        let logging = Self { shared: Some(shared.clone()), query: Some(query) };
        let (context, id, text) = (context(), shared.new_id(LOST_ID_KIND), String::from_utf8_lossy(xml).into_owned());
        let malformed_query = is_malformed.then(|| text.clone());
        let event = Event::LostQuery { query_adapter: text, direction, query_id: id.clone(), malformed_query };
        logging.log(|| (context.clone(), event));
        LoggedQuery { logging, awaited: Some((context, direction.reversed(), id)) }
    }

    /// Logs a discrepancy report or its resolution. `kind` is i3's type name, such as `DiscrepancyReportRequest`.
    pub fn discrepancy_report(&self, direction: Direction, kind: &'static str, contents: &str) {
        self.log(|| {
            (EventContext::default(), Event::DiscrepancyReport { contents: contents.to_owned(), direction, kind })
        });
    }

    /// Logs whichever of the two states differ from `before`.
    pub(crate) fn state_change(&self, before: Option<&AnnouncedState>, now: &AnnouncedState) {
        let direction = Direction::Outgoing;
        if before.is_none_or(|before| before.element != now.element) {
            let (notification_contents, affected_element_id) = (now.element_body(), now.element_id.clone());
            self.log(|| {
                (
                    EventContext::default(),
                    Event::ElementStateChange { notification_contents, affected_element_id, direction },
                )
            });
        }
        if before.is_none_or(|before| (&before.service, before.posture) != (&now.service, now.posture)) {
            let event = Event::ServiceStateChange {
                new_state: now.service.0,
                new_security_posture: now.posture,
                affected_service_identifier: now.service_id.clone(),
                direction,
            };
            self.log(|| (EventContext::default(), event));
        }
    }

    pub(super) fn log(&self, make: impl FnOnce() -> (EventContext, Event)) {
        if let Some(shared) = &self.shared {
            let (context, event) = make();
            shared.log(self.query, context, event);
        }
    }

    /// A globally unique id of a kind such as `subid`. Empty if there are no loggers.
    pub(super) fn new_id(&self, kind: &str) -> String {
        self.shared.as_ref().map(|shared| shared.new_id(kind)).unwrap_or_default()
    }

    /// The counts for each logger, in the order of the settings.
    pub(crate) fn tallies(&self) -> impl Iterator<Item = DeliveryCounts> {
        self.shared.iter().flat_map(|shared| &shared.loggers).map(Logger::counts)
    }

    /// Completes once every queue is empty.
    pub async fn flushed(&self) {
        while self.tallies().any(|counts| counts.waiting > 0) {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    }
}

impl LoggingState {
    fn log(&self, query: Option<u64>, context: EventContext, event: Event) {
        let entry = Arc::new(QueuedEvent { at: Utc::now(), query, context, event });
        for logger in &self.loggers {
            logger.offer(&entry);
        }
    }

    fn new_id(&self, kind: &str) -> String {
        format!("urn:emergency:uid:{kind}:{:016x}:{}", self.next_id.fetch_add(1, Relaxed), self.element_id)
    }

    fn payload(&self, QueuedEvent { at, context, event, .. }: &QueuedEvent) -> Vec<u8> {
        let (element_id, agency_id) = (&self.element_id, &self.agency_id);
        let payload = event::Payload { timestamp: super::timestamp(*at), element_id, agency_id, context, event };
        super::to_json(&payload).into_bytes()
    }
}

impl QueuedEvent {
    /// About how much memory it holds.
    fn bytes(&self) -> usize {
        let ids = [&self.context.call_id, &self.context.incident_id].into_iter().flatten();
        2 * size_of::<Self>() + self.event.text_bytes() + ids.map(String::len).sum::<usize>()
    }
}

impl LoggedQuery {
    /// A handle for logging what is done to answer this query. Its events are sent in order with the query's own.
    pub fn logging(&self) -> Logging {
        self.logging.clone()
    }

    pub fn replied(mut self, xml: &str) {
        self.end(xml, None, false);
    }

    /// Logs a response that is not a usable LoST reply.
    pub fn malformed(mut self, body: &[u8]) {
        self.end(&String::from_utf8_lossy(body), Some(UNSPECIFIED_ERROR), true);
    }

    fn end(&mut self, xml: &str, response_status: Option<&'static str>, is_malformed: bool) {
        let Some((context, direction, response_id)) = self.awaited.take() else { return };
        let malformed_response = is_malformed.then(|| xml.to_owned());
        let response_adapter = xml.to_owned();
        let event =
            Event::LostResponse { response_adapter, direction, response_id, response_status, malformed_response };
        self.logging.log(|| (context, event));
    }
}

impl Drop for LoggedQuery {
    fn drop(&mut self) {
        self.end("", Some(UNSPECIFIED_ERROR), false);
    }
}
