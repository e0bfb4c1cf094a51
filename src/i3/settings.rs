//! The `[i3]` table of the settings. `config/lvf.toml` explains each one.

use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU32;
use std::path::PathBuf;

use ipnet::IpNet;
use serde::Deserialize;

use super::SetupError;

/// The settings for log events, state events and ciphers.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub agency_id: Option<String>,
    pub element_id: Option<String>,
    pub only_256_bit_ciphers: bool,
    pub loggers: Vec<String>,
    pub logger_ca: Option<PathBuf>,
    pub logger_identity: Option<PathBuf>,
    pub queue_mebibytes: NonZeroU32,
    pub signing: Option<Signing>,
    pub sip: Sip,
    pub state_file: Option<PathBuf>,
    pub gap_square_meters: f64,
}

/// The PEM files of the Ed448 certificate and key that sign log events.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Signing {
    pub certificate: PathBuf,
    pub key: PathBuf,
}

/// Where the SIP notifier listens, and who may subscribe.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sip {
    /// The address for both UDP and TCP.
    pub listen: Option<SocketAddr>,
    pub tls_listen: Option<SocketAddr>,
    /// The address that peers reach this server at, if it is not the one listened on.
    pub public_address: Option<IpAddr>,
    pub peers: Vec<Network>,
}

/// An IP address, or a block such as `10.1.0.0/16`.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct Network(IpNet);

impl TryFrom<String> for Network {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        network.map(Self).map_err(|_| format!("{text:?} is not an IP address or a block such as 10.1.0.0/16"))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            agency_id: None,
            element_id: None,
            only_256_bit_ciphers: false,
            loggers: Vec::new(),
            logger_ca: None,
            logger_identity: None,
            queue_mebibytes: NonZeroU32::new(64).expect("it is above zero"),
            signing: None,
            sip: Sip::default(),
            state_file: None,
            gap_square_meters: 100.0,
        }
    }
}

impl Settings {
    /// Whether log events or SIP notifications are turned on.
    pub(crate) fn is_on(&self) -> bool {
        !self.loggers.is_empty() || self.sip.is_on()
    }

    /// This server's DNS name in events. The default is the machine's name in the agency's domain.
    pub(crate) fn element_id(&self) -> String {
        self.element_id.clone().unwrap_or_else(|| {
            let machine = whoami::hostname().ok().filter(|name| is_dns_name(&format!("{name}.example")));
            match machine.unwrap_or("lvf".into()).to_lowercase() {
                whole if whole.contains('.') => whole,
                label => format!("{label}.{}", self.agency_id.as_deref().unwrap_or_default()),
            }
        })
    }

    pub(crate) fn check(&self) -> Result<(), SetupError> {
        for (setting, value) in [("agency_id", &self.agency_id), ("element_id", &self.element_id)] {
            if let Some(value) = value.as_ref().filter(|value| !is_dns_name(value)) {
                return Err(SetupError::NotDnsName { setting, value: value.clone() });
            }
        }
        if self.is_on() && self.agency_id.is_none() {
            return Err(SetupError::NoAgencyId);
        }
        if self.sip.is_on() && self.sip.peers.is_empty() {
            return Err(SetupError::NoSipPeers);
        }
        if !(0.0..).contains(&self.gap_square_meters) {
            return Err(SetupError::GapThreshold);
        }
        Ok(())
    }
}

impl Sip {
    pub(crate) fn is_on(&self) -> bool {
        self.listen.is_some() || self.tls_listen.is_some()
    }

    pub(super) fn allows(&self, address: IpAddr) -> bool {
        self.peers.iter().any(|network| network.0.contains(&address.to_canonical()))
    }
}

fn is_dns_name(name: &str) -> bool {
    let is_label =
        |label: &str| !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    name.len() <= 253 && name.contains('.') && name.split('.').all(is_label)
}
