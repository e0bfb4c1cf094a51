//! Prometheus metrics. Labels come from fixed sets, never from a request.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::LogQueue;
use super::live_data::{LiveData, Trouble};
use crate::i3::Logging;
use crate::record::Layer;
use crate::validate::Reason;

type Label<Value = &'static str> = [(&'static str, Value); 1];

pub struct Metrics {
    registry: Registry,
    requests: Family<(Label, Label<u16>), Counter>,
    latency: Family<Label, Histogram, fn() -> Histogram>,
    verdicts: Family<Label, Counter>,
    /// The usual one of `verdicts`, which need not be looked up each time.
    valid_verdicts: Counter,
    reloads: Family<Label, Counter>,
    reload_seconds: Gauge<f64, AtomicU64>,
    data_age: Gauge<f64, AtomicU64>,
    data_version: Gauge,
    database_up: Gauge,
    records: Family<Label, Gauge>,
    log_events: Family<(Label<u16>, Label), Counter>,
    log_events_waiting: Family<Label<u16>, Gauge>,
    cache_current: Gauge,
    log_lines_dropped: Counter,
}

/// The series that nearly every request to one route adds to, which need not be looked up each time.
pub struct RouteMetrics {
    /// Never the path or query, which can hold an address.
    pub pattern: &'static str,
    successes: OnceLock<Counter>,
    latency: OnceLock<Histogram>,
}

impl RouteMetrics {
    pub fn new(pattern: &'static str) -> Self {
        Self { pattern, successes: OnceLock::new(), latency: OnceLock::new() }
    }
}

impl Default for Metrics {
    fn default() -> Self {
        let mut registry = Registry::with_prefix("lvf");
        macro_rules! register {
            ($name:literal, $help:literal, $metric:expr) => {{
                let metric = $metric;
                registry.register($name, $help, metric.clone());
                metric
            }};
        }
        let buckets: fn() -> Histogram = || Histogram::new(exponential_buckets(0.000_025, 4.0, 10));
        let verdicts: Family<Label, Counter> =
            register!("verdicts", "Addresses validated, by result", Family::default());
        let metrics = Self {
            requests: register!("http_requests", "Requests answered, by route and status", Family::default()),
            latency: register!(
                "http_request_duration_seconds",
                "Time until the reply began",
                Family::new_with_constructor(buckets)
            ),
            valid_verdicts: verdicts.get_or_create_owned(&[("result", "valid")]),
            verdicts,
            reloads: register!("reloads", "Attempts to load new data, by result", Family::default()),
            reload_seconds: register!(
                "last_reload_duration_seconds",
                "Time that the latest reload took",
                Gauge::default()
            ),
            data_age: register!(
                "data_age_seconds",
                "Time since the data was last known to match the database",
                Gauge::default()
            ),
            data_version: register!("data_version", "The revision being served", Gauge::default()),
            database_up: register!("database_up", "1 if the database answered when last asked", Gauge::default()),
            records: register!("records", "Records being served, by layer", Family::default()),
            cache_current: register!(
                "cache_current",
                "1 if the cache was brought up to date when last tried",
                Gauge::default()
            ),
            log_lines_dropped: register!(
                "log_lines_dropped",
                "Log lines that nothing read in time",
                Counter::default()
            ),
            log_events: register!("log_events", "i3 log events, by logger and what became of them", Family::default()),
            log_events_waiting: register!(
                "log_events_waiting",
                "i3 log events in each logger's queue",
                Family::default()
            ),
            registry,
        };
        // An alert on an increase misses the first failure of a series that was not there before.
        metrics.reloads.get_or_create(&[("result", "failed")]).inc_by(0);
        metrics
    }
}

impl Metrics {
    pub fn count_request(&self, route: &RouteMetrics, status: u16, elapsed: Duration) {
        let label = [("route", route.pattern)];
        let requests = || self.requests.get_or_create_owned(&(label, [("status", status)]));
        match status {
            200 => route.successes.get_or_init(requests).inc(),
            _ => requests().inc(),
        };
        route.latency.get_or_init(|| self.latency.get_or_create_owned(&label)).observe(elapsed.as_secs_f64());
    }

    pub fn count_verdict(&self, reason: Option<Reason>) {
        match reason {
            None => self.valid_verdicts.inc(),
            Some(reason) => self.verdicts.get_or_create(&[("result", reason.name())]).inc(),
        };
    }

    pub fn count_reload(&self, has_succeeded: bool, elapsed: Duration) {
        self.reloads.get_or_create(&[("result", if has_succeeded { "ok" } else { "failed" })]).inc();
        self.reload_seconds.set(elapsed.as_secs_f64());
    }

    pub fn note_cache(&self, is_current: bool) {
        self.cache_current.set(is_current.into());
    }

    pub fn render(&self, data: &LiveData, logging: &Logging) -> Result<String, std::fmt::Error> {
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
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry)?;
        Ok(text)
    }
}
