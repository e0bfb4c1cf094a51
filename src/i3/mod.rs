//! What NENA i3 (NENA-STA-010.3) asks of an LVF beside LoST: log events, state events and identities.
//!
//! Each is off unless the settings turn it on, and then has no thread, socket or queue.

mod gaps;
mod identity;
mod logging;
mod settings;
mod sip;
mod state;

pub(crate) use gaps::gap_notices;
pub use identity::Grant;
pub(crate) use identity::key_for;
pub use logging::{Direction, Logging, Party};
pub use settings::{Settings, Signing, Sip};
pub(crate) use sip::{Notifier, SecureConfig, TlsClientSource};
pub(crate) use state::{Announced, Declared, Health};

use std::time::Duration;

use crate::record::Timestamp;

/// How long to wait before sending a log event or a NOTIFY again, after so many failures in a row.
/// It doubles from 0.2 to 30 seconds.
fn retry_pause(failures: u32) -> Duration {
    let doubled = Duration::from_millis(200).saturating_mul(2_u32.saturating_pow(failures.saturating_sub(1)));
    doubled.min(Duration::from_secs(30))
}

/// With `+00:00`, since some peers refuse `Z`.
fn timestamp(time: Timestamp) -> String {
    time.to_rfc3339_opts(chrono::SecondsFormat::Micros, false)
}

fn read_file(path: &std::path::Path) -> Result<Vec<u8>, String> {
    std::fs::read(path).map_err(|cause| format!("cannot read {}: {cause}", path.display()))
}

/// What each web service answers at `Versions` (i3 §2.8.3).
pub(crate) fn versions() -> serde_json::Value {
    serde_json::json!({"fingerprint": concat!("lvf-", env!("CARGO_PKG_VERSION")), "versions": [{"major": 1, "minor": 0}]})
}
