//! The server's settings. `config/lvf.toml` explains each setting and shows its default.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use crate::quality::SaveRules;
use crate::routing;
use crate::validate::Policy;
use crate::{drafts, i3, watch};

/// All settings. A field that is a struct is a section of the file.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub listen: SocketAddr,
    pub database: String,
    pub poll_seconds: NonZeroU32,
    pub cache_dir: Option<PathBuf>,
    pub validation: Policy,
    pub access: Access,
    pub tls: Option<Tls>,
    pub limits: Limits,
    pub log: Log,
    pub metrics: MetricsSettings,
    pub lost: routing::Settings,
    pub i3: i3::Settings,
    pub editing: SaveRules,
    pub reports: crate::discrepancy::Settings,
    pub compare: crate::legacy::Settings,
    pub scorecard: crate::scorecard::Settings,
    pub drafts: drafts::Settings,
    pub watchlists: watch::Settings,
}

/// The `[access]` section: which routes need a key, and which web pages and proxies are trusted.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Access {
    /// By default, validation is open.
    pub validate: Option<Openness>,
    /// By default, listing and searching are open only to local callers of a server on loopback.
    pub read: Option<Openness>,
    pub cors_origins: Vec<String>,
    pub trusted_proxies: Vec<IpAddr>,
}

/// Whether a group of routes is open to anyone, or needs an API key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Openness {
    Open,
    Key,
}

/// The `[tls]` section: the server's certificate, and the rules for client certificates.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tls {
    pub certificate: PathBuf,
    pub key: PathBuf,
    pub client_ca: Option<PathBuf>,
    #[serde(default)]
    pub client_certificate_optional: bool,
    #[serde(default)]
    pub revocation_lists: Vec<PathBuf>,
    #[serde(default)]
    pub identities: Vec<i3::Grant>,
}

/// The `[limits]` section: caps on sizes, times and concurrency.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub body_bytes: NonZeroU32,
    pub batch_rows: NonZeroU32,
    pub request_seconds: NonZeroU32,
    pub idle_seconds: NonZeroU32,
    /// Zero is no limit. By default there is a limit unless the server listens on loopback.
    pub requests_per_second: Option<u32>,
    pub concurrent_requests: NonZeroU32,
    pub heavy_jobs: NonZeroU32,
    pub upload_mebibytes: NonZeroU32,
    pub checked_records: NonZeroU32,
    pub connections: NonZeroU32,
    pub stopping_seconds: u32,
    pub shutdown_seconds: NonZeroU32,
}

/// The `[log]` section: what the server's own log holds.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Log {
    pub level: String,
    pub format: LogFormat,
    pub requests: bool,
    pub addresses: bool,
}

/// How log lines are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    /// Text on a terminal, and JSON anywhere else.
    Auto,
    Text,
    Json,
}

/// The `[metrics]` section: which names may appear as labels.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MetricsSettings {
    /// Whether requests are counted by the name of their key.
    pub key_names: bool,
    /// How many datasets, and how many keys, get series of their own.
    pub max_names: u32,
}

pub(super) const fn positive(number: u32) -> NonZeroU32 {
    NonZeroU32::new(number).expect("defaults are above zero")
}

pub(super) fn seconds(count: NonZeroU32) -> Duration {
    Duration::from_secs(count.get().into())
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 8080).into(),
            database: "sqlite://lvf.db".into(),
            poll_seconds: positive(1),
            cache_dir: None,
            validation: Policy::default(),
            access: Access::default(),
            tls: None,
            limits: Limits::default(),
            log: Log::default(),
            metrics: MetricsSettings::default(),
            lost: routing::Settings::default(),
            i3: i3::Settings::default(),
            editing: SaveRules::default(),
            reports: Default::default(),
            compare: Default::default(),
            scorecard: Default::default(),
            drafts: drafts::Settings::default(),
            watchlists: watch::Settings::default(),
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            body_bytes: positive(256 * 1024),
            batch_rows: positive(5_000_000),
            request_seconds: positive(10),
            idle_seconds: positive(30),
            requests_per_second: None,
            concurrent_requests: positive(512),
            heavy_jobs: positive(4),
            upload_mebibytes: positive(4_096),
            checked_records: positive(1_000_000),
            connections: positive(4_096),
            stopping_seconds: 0,
            shutdown_seconds: positive(20),
        }
    }
}

impl Default for Log {
    fn default() -> Self {
        Self { level: "info".into(), format: LogFormat::Auto, requests: false, addresses: false }
    }
}

impl Default for MetricsSettings {
    fn default() -> Self {
        Self { key_names: false, max_names: 500 }
    }
}

impl Limits {
    pub(super) fn request_time(&self) -> Duration {
        seconds(self.request_seconds)
    }
}

impl Settings {
    pub(super) fn is_on_loopback(&self) -> bool {
        self.listen.ip().is_loopback()
    }
}
