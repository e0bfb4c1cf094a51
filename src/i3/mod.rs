//! The parts of NENA i3 (NENA-STA-010.3, the Next Generation 9-1-1 standard) that an LVF needs besides LoST.
//!
//! `logging` posts log events to a Logging Service. `sip` tells subscribers about the states that `state` and
//! `gaps` work out. `identity` reads who a caller is from its TLS certificate. Each part is off unless the
//! settings turn it on, and a part that is off has no thread, socket or queue.

mod error;
mod gaps;
mod identity;
mod logging;
mod settings;
mod sip;
mod state;

pub(crate) use error::SetupError;
pub(crate) use gaps::gap_notices;
pub use identity::Grant;
pub(crate) use identity::key_for;
pub use logging::{Direction, EventContext, Logging};
pub use settings::{Settings, Signing, Sip};
pub(crate) use sip::{Notifier, SharedTlsConfig, TlsClientSource};
pub(crate) use state::{AnnouncedState, DeclaredState, Health};

use std::time::Duration;

use serde::Serialize;

use crate::record::Timestamp;

/// How long to wait before sending a log event or a NOTIFY again, after so many failures in a row.
/// It doubles from 0.2 to 30 seconds.
fn retry_pause(failures: u32) -> Duration {
    let doubled = Duration::from_millis(200).saturating_mul(2_u32.saturating_pow(failures.saturating_sub(1)));
    doubled.min(Duration::from_secs(30))
}

/// Formats a time as RFC 3339. It ends in `+00:00`, because some peers refuse `Z`.
fn timestamp(time: Timestamp) -> String {
    time.to_rfc3339_opts(chrono::SecondsFormat::Micros, false)
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("these types have only text keys, so they always serialise")
}

/// The reply of each web service's `Versions` entry point (i3 §2.8.3).
#[derive(Serialize)]
pub(crate) struct Versions {
    fingerprint: &'static str,
    versions: [InterfaceVersion; 1],
}

#[derive(Serialize)]
struct InterfaceVersion {
    major: u8,
    minor: u8,
}

pub(crate) fn versions() -> Versions {
    let fingerprint = concat!("lvf-", env!("CARGO_PKG_VERSION"));
    Versions { fingerprint, versions: [InterfaceVersion { major: 1, minor: 0 }] }
}
