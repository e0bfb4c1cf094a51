//! The `[lost]` settings. `config/lvf.toml` explains each.

use std::net::SocketAddr;
use std::num::{NonZeroU8, NonZeroU32};
use std::path::PathBuf;

use serde::Deserialize;

use crate::address::{Address, ElementSet};
use crate::record::Position;
use crate::wire::lost::{ServerName, is_uri};

/// This server's LoST name and defaults, and the other LoST servers that it knows.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub name: ServerName,
    pub cache_seconds: u32,
    pub similar_locations: NonZeroU8,
    /// Where calls go when no boundary can be chosen.
    pub default_uri: Option<String>,
    pub default_name: String,
    pub forward_seconds: NonZeroU32,
    /// Whether a server with no `url` is looked up by U-NAPTR.
    pub discovery: bool,
    pub dns_servers: Vec<SocketAddr>,
    pub parent: Option<Peer>,
    pub peers: Vec<Peer>,
}

/// Another LoST server.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Peer {
    pub name: ServerName,
    /// Where to forward queries. If it is not set and `discovery` is off, clients are redirected instead.
    pub url: Option<String>,
    pub key: Option<String>,
    pub ca: Option<PathBuf>,
    pub identity: Option<PathBuf>,
    /// The places it serves, each as some of `country`, `A1`, `A2` and `A3`.
    #[serde(default)]
    pub civic: Vec<Address>,
    /// The outline of what it serves, as latitudes and longitudes.
    #[serde(default)]
    pub area: Vec<[f64; 2]>,
}

/// A fault in the `[lost]` settings.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SettingsError {
    #[error("lost.default_uri must be a URI such as sip:sos@psap.example")]
    DefaultUri,
    #[error("lost.name must be set when there are other servers, since loops are found by name")]
    NoName,
    #[error("lost.forward_seconds must be less than limits.request_seconds")]
    ForwardSeconds,
    #[error("lost.parent takes no civic or area: it gets whatever no peer serves")]
    ParentWithRegion,
    #[error("the LoST server {0} needs civic or area, to say what it serves")]
    PeerWithoutRegion(ServerName),
    #[error("the LoST server {0} is named twice")]
    DuplicateName(ServerName),
    #[error("the LoST server {0} has a civic entry that is empty, or has more than country, A1, A2 and A3")]
    CivicRegion(ServerName),
    #[error("the LoST server {0} has an area that is not three or more pairs of latitude and longitude")]
    Area(ServerName),
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            name: ServerName::default(),
            cache_seconds: 3_600,
            similar_locations: NonZeroU8::new(5).expect("five is above zero"),
            default_uri: None,
            default_name: "Default PSAP".into(),
            forward_seconds: NonZeroU32::new(3).expect("three is above zero"),
            discovery: false,
            dns_servers: Vec::new(),
            parent: None,
            peers: Vec::new(),
        }
    }
}

impl Settings {
    pub(crate) fn others(&self) -> impl Iterator<Item = &Peer> {
        self.peers.iter().chain(&self.parent)
    }

    /// Whether a recursive query can be forwarded to this peer.
    pub(crate) fn can_ask(&self, peer: &Peer) -> bool {
        peer.url.is_some() || self.discovery
    }

    /// Finds mistakes at start-up that would otherwise show only when a call is routed.
    pub(crate) fn check(&self, request_seconds: NonZeroU32) -> Result<(), SettingsError> {
        if self.default_uri.as_deref().is_some_and(|uri| !is_uri(uri)) {
            return Err(SettingsError::DefaultUri);
        }
        if self.others().next().is_some() && self.name == ServerName::default() {
            return Err(SettingsError::NoName);
        }
        if self.others().any(|peer| self.can_ask(peer)) && self.forward_seconds >= request_seconds {
            return Err(SettingsError::ForwardSeconds);
        }
        if self.parent.as_ref().is_some_and(Peer::has_region) {
            return Err(SettingsError::ParentWithRegion);
        }
        if let Some(peer) = self.peers.iter().find(|peer| !peer.has_region()) {
            return Err(SettingsError::PeerWithoutRegion(peer.name.clone()));
        }
        self.others().try_for_each(|peer| self.check_peer(peer))
    }

    fn check_peer(&self, peer: &Peer) -> Result<(), SettingsError> {
        let is_place = |place: &Address| !place.is_empty() && place.present() == place.filled() & ElementSet::TOWN;
        let is_corner = |&[latitude, longitude]: &[f64; 2]| Position::new(latitude, longitude).is_some();
        if peer.name == self.name || self.others().filter(|other| other.name == peer.name).count() > 1 {
            Err(SettingsError::DuplicateName(peer.name.clone()))
        } else if !peer.civic.iter().all(is_place) {
            Err(SettingsError::CivicRegion(peer.name.clone()))
        } else if (1..3).contains(&peer.area.len()) || !peer.area.iter().all(is_corner) {
            Err(SettingsError::Area(peer.name.clone()))
        } else {
            Ok(())
        }
    }
}

impl Peer {
    fn has_region(&self) -> bool {
        !self.civic.is_empty() || !self.area.is_empty()
    }
}
