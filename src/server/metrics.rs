//! Prometheus metrics.
//!
//! The number of series is bounded. A label's value comes from a fixed set, or is the name of a dataset or a key, and
//! only so many names get a series. No value comes from a request.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};
use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Metric, Registry};

use super::audit_queue::AuditQueue;
use super::live_data::{LiveData, Trouble};
use super::{LogQueue, Settings};
use crate::i3::Logging;
use crate::index::DatasetVersion;
use crate::record::Layer;
use crate::validate::Reason;

/// The label of all the datasets or keys past `metrics.max_names`. No real name has brackets.
const OTHER: &str = "(other)";

/// Every result of a validation. `None` is a valid address.
const RESULTS: [Option<Reason>; 6] = [
    None,
    Some(Reason::NoMatch),
    Some(Reason::Ambiguous),
    Some(Reason::MissingElement),
    Some(Reason::MalformedElement),
    Some(Reason::OutsideCoverage),
];

/// A label's name and value.
type Label<Value = &'static str> = [(&'static str, Value); 1];

/// A label whose value is the name of a dataset or a key.
type NameLabel = Label<Arc<str>>;

/// How an address was submitted.
#[derive(Clone, Copy)]
pub enum Submission {
    /// On its own, over REST or LoST.
    Live,
    /// As a row of a batch.
    ListRow,
}

/// All of a server's metrics. Counters are updated as things happen, and most gauges when they are scraped.
pub struct Metrics {
    /// Locked during a scrape, because a scrape empties and refills the dataset gauges.
    registry: Mutex<Registry>,
    max_names: usize,
    requests: Family<(Label, Label<u16>), Counter>,
    latency: Family<Label, Histogram, fn() -> Histogram>,
    key_requests: Family<(NameLabel, Label<u16>), Counter>,
    /// The keys that have series of their own. `None` unless `metrics.key_names` is set.
    key_names: Option<RwLock<HashSet<Arc<str>>>>,
    /// These two have a counter for each of [`RESULTS`].
    live_verdicts: [Counter; RESULTS.len()],
    list_rows: [Counter; RESULTS.len()],
    /// The sum of the two above.
    verdicts: Family<Label, Counter>,
    reloads: Family<Label, Counter>,
    reload_seconds: Gauge<f64, AtomicU64>,
    data_age: Gauge<f64, AtomicU64>,
    data_version: Gauge,
    database_up: Gauge,
    records: Family<Label, Gauge>,
    dataset_records: Family<(NameLabel, Label), Gauge>,
    dataset_version: Family<NameLabel, Gauge>,
    dataset_updated: Family<NameLabel, Gauge>,
    log_events: Family<(Label<u16>, Label), Counter>,
    log_events_waiting: Family<Label<u16>, Gauge>,
    cache_current: Gauge,
    cache_damaged_files: Counter,
    log_lines_dropped: Counter,
    audit_entries_waiting: Gauge,
    audit_entries_lost: Counter,
}

/// Handles on the series that nearly every request to one route adds to, which save looking them up each time.
pub struct RouteMetrics {
    /// The route's path pattern. The real path or query could hold an address.
    pub pattern: &'static str,
    successes: OnceLock<Counter>,
    latency: OnceLock<Histogram>,
}

impl RouteMetrics {
    pub fn new(pattern: &'static str) -> Self {
        Self { pattern, successes: OnceLock::new(), latency: OnceLock::new() }
    }
}

impl Metrics {
    pub fn new(settings: &Settings) -> Self {
        let mut registry = Registry::with_prefix("lvf");
        let to = &mut registry;
        let buckets: fn() -> Histogram = || Histogram::new(exponential_buckets(0.000_025, 4.0, 10));
        let latency = Family::new_with_constructor(buckets);
        to.register("http_request_duration_seconds", "Time until the reply began", latency.clone());
        let cache_enabled: Gauge = add(to, "cache_enabled", "1 if cache_dir is set");
        cache_enabled.set(settings.cache_dir.is_some().into());
        let metrics = Self {
            max_names: settings.metrics.max_names as usize,
            requests: add(to, "http_requests", "Requests answered, by route and status"),
            latency,
            key_requests: add(to, "key_requests", "Requests answered, by the name of their key and status"),
            key_names: settings.metrics.key_names.then(RwLock::default),
            live_verdicts: add_by_result(to, "live_verdicts", "Addresses validated one at a time, by result"),
            list_rows: add_by_result(to, "list_rows", "Addresses validated in batches, by result"),
            verdicts: add(to, "verdicts", "Addresses validated, by result"),
            reloads: add(to, "reloads", "Attempts to load new data, by result"),
            reload_seconds: add(to, "last_reload_duration_seconds", "Time that the latest reload took"),
            data_age: add(to, "data_age_seconds", "Time since the data was last known to match the database"),
            data_version: add(to, "data_version", "The revision being served"),
            database_up: add(to, "database_up", "1 if the database answered when last asked"),
            records: add(to, "records", "Records being served, by layer"),
            dataset_records: add(to, "dataset_records", "Records being served, by dataset and layer"),
            dataset_version: add(to, "dataset_version", "The version of each dataset being served"),
            dataset_updated: add(to, "dataset_updated_timestamp_seconds", "When that version was made"),
            cache_current: add(to, "cache_current", "1 if the cache was brought up to date when last tried"),
            cache_damaged_files: add(to, "cache_damaged_files", "Cache files found damaged or missing while running"),
            log_lines_dropped: add(to, "log_lines_dropped", "Log lines that nothing read in time"),
            audit_entries_waiting: add(to, "audit_entries_waiting", "Audit entries that are not stored yet"),
            audit_entries_lost: add(to, "audit_entries_lost", "Audit entries that a full queue dropped"),
            log_events: add(to, "log_events", "i3 log events, by logger and what became of them"),
            log_events_waiting: add(to, "log_events_waiting", "i3 log events in each logger's queue"),
            registry: Mutex::new(registry),
        };
        // The series must exist at zero, or an alert on its increase would miss the first failure.
        metrics.reloads.get_or_create(&[("result", "failed")]).inc_by(0);
        metrics
    }

    pub fn count_request(&self, route: &RouteMetrics, status: u16, elapsed: Duration) {
        let label = [("route", route.pattern)];
        let requests = || self.requests.get_or_create_owned(&(label, [("status", status)]));
        match status {
            200 => route.successes.get_or_init(requests).inc(),
            _ => requests().inc(),
        };
        route.latency.get_or_init(|| self.latency.get_or_create_owned(&label)).observe(elapsed.as_secs_f64());
    }

    /// Counts a request that came with a known key. It does nothing unless the operator has asked for key names.
    pub fn count_key_request(&self, name: &str, status: u16) {
        let Some(names) = &self.key_names else { return };
        let label = label_for_key(names, name, self.max_names);
        self.key_requests.get_or_create(&([("key", label)], [("status", status)])).inc();
    }

    pub fn count_verdict(&self, submission: Submission, reason: Option<Reason>) {
        let counters = match submission {
            Submission::Live => &self.live_verdicts,
            Submission::ListRow => &self.list_rows,
        };
        if let Some(index) = RESULTS.iter().position(|result| *result == reason) {
            counters[index].inc();
        }
    }

    pub fn count_reload(&self, has_succeeded: bool, elapsed: Duration) {
        self.reloads.get_or_create(&[("result", if has_succeeded { "ok" } else { "failed" })]).inc();
        self.reload_seconds.set(elapsed.as_secs_f64());
    }

    pub fn set_cache_current(&self, is_current: bool) {
        self.cache_current.set(is_current.into());
    }

    pub fn count_damaged_cache_files(&self, count: usize) {
        self.cache_damaged_files.inc_by(count as u64);
    }

    pub fn note_audit_queue(&self, queue: &AuditQueue) {
        self.audit_entries_waiting.set(queue.waiting() as i64);
        self.audit_entries_lost.inner().store(queue.lost(), Ordering::Relaxed);
    }

    /// The reply to a scrape, in the OpenMetrics text format.
    pub fn render(&self, data: &LiveData, logging: &Logging) -> Result<String, std::fmt::Error> {
        let registry = self.registry.lock().unwrap_or_else(PoisonError::into_inner);
        let (snapshot, freshness) = (data.snapshot(), data.freshness());
        self.data_age.set(freshness.confirmed.map_or(0.0, |confirmed| confirmed.elapsed().as_secs_f64()));
        self.data_version.set(snapshot.version().revision);
        self.database_up.set((freshness.trouble != Some(Trouble::DatabaseUnreachable)).into());
        self.log_lines_dropped.inner().store(LogQueue::dropped(), Ordering::Relaxed);
        for (number, tally) in (1..).zip(logging.tallies()) {
            let logger = [("logger", number)];
            for (result, count) in [("stored", tally.stored), ("refused", tally.refused), ("dropped", tally.dropped)] {
                self.log_events.get_or_create(&(logger, [("result", result)])).inner().store(count, Ordering::Relaxed);
            }
            self.log_events_waiting.get_or_create(&logger).set(tally.waiting as i64);
        }
        let mut counts = snapshot.version().counts();
        for layer in Layer::ALL {
            self.records.get_or_create(&[("layer", layer.name())]).set(*counts.of(layer));
        }
        self.sum_verdicts();
        self.describe_datasets(&snapshot.version().datasets);
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &registry)?;
        Ok(text)
    }

    fn sum_verdicts(&self) {
        for (index, reason) in RESULTS.into_iter().enumerate() {
            let total = self.live_verdicts[index].get() + self.list_rows[index].get();
            if total > 0 || reason.is_none() {
                self.verdicts.get_or_create(&result_label(reason)).inner().store(total, Ordering::Relaxed);
            }
        }
    }

    fn describe_datasets(&self, datasets: &[DatasetVersion]) {
        // A restore can take datasets away, and a new one can push another past the limit.
        self.dataset_records.clear();
        self.dataset_version.clear();
        self.dataset_updated.clear();
        for (index, dataset) in datasets.iter().enumerate() {
            let has_own_series = index < self.max_names;
            let label: NameLabel = [("dataset", if has_own_series { dataset.name.as_str() } else { OTHER }.into())];
            // A removed dataset keeps its record counts, at zero, so that an alert can see them fall.
            if has_own_series && dataset.counts.total() > 0 {
                self.dataset_version.get_or_create(&label).set(dataset.version);
                self.dataset_updated.get_or_create(&label).set(dataset.updated.timestamp());
            }
            let mut counts = dataset.counts;
            for layer in Layer::ALL {
                let labels = (label.clone(), [("layer", layer.name())]);
                self.dataset_records.get_or_create(&labels).inc_by(*counts.of(layer));
            }
        }
    }
}

/// Registers a new metric, and returns a handle on it.
fn add<M: Metric + Clone + Default>(registry: &mut Registry, name: &str, help: &str) -> M {
    let metric = M::default();
    registry.register(name, help, metric.clone());
    metric
}

/// Registers a family of counters, and returns a handle on its counter for each of [`RESULTS`].
fn add_by_result(registry: &mut Registry, name: &str, help: &str) -> [Counter; RESULTS.len()] {
    let family: Family<Label, Counter> = add(registry, name, help);
    RESULTS.map(|reason| family.get_or_create_owned(&result_label(reason)))
}

fn result_label(reason: Option<Reason>) -> Label {
    [("result", reason.map_or("valid", Reason::name))]
}

/// The first `max_names` keys that call are labelled with their names, and later ones with [`OTHER`].
fn label_for_key(names: &RwLock<HashSet<Arc<str>>>, name: &str, max_names: usize) -> Arc<str> {
    {
        let names = names.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(label) = names.get(name) {
            return label.clone();
        }
        if names.len() >= max_names {
            return OTHER.into();
        }
    }
    let mut names = names.write().unwrap_or_else(PoisonError::into_inner);
    // Another thread may have taken the last place since the read lock was released.
    if names.len() < max_names {
        names.insert(name.into());
    }
    names.get(name).map_or_else(|| OTHER.into(), Arc::clone)
}
