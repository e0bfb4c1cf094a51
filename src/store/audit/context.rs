//! The HTTP request on whose behalf the current task is working.
//!
//! It is a task-local value, like a tracing span, so no function between a handler and the store has to pass it on.
//! Work that moves to another thread or task must take it along, with [`RequestContext::carry`].

use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use compact_str::CompactString;
use tracing::Span;

use super::{AuditAction, AuditEntry, PrivateReads};
use crate::record::Record;
use crate::store::ApiKey;

tokio::task_local! {
    static CURRENT: Arc<RequestContext>;
}

/// What the audit trail and the log need to know about one request.
pub(crate) struct RequestContext {
    pub(super) id: CompactString,
    /// The caller's W3C Trace Context header, for the log.
    pub traceparent: Option<Box<str>>,
    pub(super) method: CompactString,
    /// The route's pattern. The path and the query can hold an address, so they are not kept.
    pub(super) route: &'static str,
    pub(super) address: IpAddr,
    pub(super) key: OnceLock<Arc<ApiKey>>,
    private_reads: Mutex<PrivateReads>,
}

impl RequestContext {
    pub fn new(id: &str, traceparent: Option<&str>, method: &str, route: &'static str, address: IpAddr) -> Arc<Self> {
        let (id, traceparent, method) = (id.into(), traceparent.map(Box::from), method.into());
        Arc::new(Self {
            id,
            traceparent,
            method,
            route,
            address,
            key: OnceLock::new(),
            private_reads: Mutex::default(),
        })
    }

    /// Makes this the current request while `handling` runs.
    pub fn scope<F: Future>(self: Arc<Self>, handling: F) -> impl Future<Output = F::Output> {
        CURRENT.scope(self, handling)
    }

    /// Wraps work for another thread, so that the current request, if there is one, is current there too.
    pub fn carry<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
        let (request, span) = (Self::current(), Span::current());
        move || match request {
            Some(request) => span.in_scope(|| CURRENT.sync_scope(request, work)),
            None => work(),
        }
    }

    /// A span that adds the request's id and trace to log lines.
    pub fn span(&self) -> Span {
        tracing::info_span!("request", request_id = self.id.as_str(), traceparent = self.traceparent.as_deref())
    }

    /// The current request's span, or none if the task is already in a span.
    pub fn span_if_missing() -> Span {
        Self::current().filter(|_| Span::current().is_none()).map_or(Span::none(), |request| request.span())
    }

    pub(super) fn current() -> Option<Arc<Self>> {
        CURRENT.try_with(Arc::clone).ok()
    }

    /// Names the key that the current request came with, once it has been verified.
    pub fn identify(key: &Arc<ApiKey>) {
        CURRENT.try_with(|request| request.key.set(key.clone()).ok()).ok();
    }

    /// Notes that the current request's reply shows this record's private fields. It only counts in memory.
    pub fn note_private_read(dataset: &str, record: &Record) {
        CURRENT.try_with(|request| request.private_reads().add(dataset, record)).ok();
    }

    /// The entries for the private fields that the request was shown. Most requests have none.
    pub fn take_private_reads(&self) -> Vec<AuditEntry> {
        let reads = std::mem::take(&mut *self.private_reads());
        reads.into_entries(|| AuditEntry::in_request(AuditAction::PrivateFieldsRead, self))
    }

    fn private_reads(&self) -> MutexGuard<'_, PrivateReads> {
        self.private_reads.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
