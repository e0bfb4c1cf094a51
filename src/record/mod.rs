//! What a 9-1-1 authority provides: address points, road segments and service boundaries.
//!
//! The serde form of these types is what the database holds, so a field may be added (with a
//! default) but never renamed or removed without a migration.

mod geometry;
mod lifetime;
pub mod nguid;
mod road;
mod served_attributes;

use std::collections::BTreeMap;

use compact_str::CompactString;
use geo::MultiPolygon;
use serde::{Deserialize, Serialize};

pub use geometry::Position;
pub use lifetime::{Lifetime, Status, Timestamp, parse_timestamp, writable};
pub use road::{Hand, NumberRange, Parity, RoadSegment, RoadSide, fraction_abreast};
pub(crate) use served_attributes::{PackedAttributes, ServedAttributes};

use crate::address::Address;

/// Source values that have no typed home in a [`Record`], by field name. A field that NENA's data
/// model knows goes by its NENA-STA-006.3 name, whatever the source called it.
pub type Attributes = BTreeMap<CompactString, CompactString>;

/// One feature of a dataset.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    #[serde(skip)]
    pub nguid: String,
    /// The domain name of the agency that maintains the record: NENA's `DiscrpAgID`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub agency: Option<CompactString>,
    #[serde(default, skip_serializing_if = "Lifetime::is_unlimited")]
    pub lifetime: Lifetime,
    pub feature: Feature,
    /// Stored apart from the rest, since no verdict rests on them.
    #[serde(skip)]
    pub attributes: Attributes,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Feature {
    Point(AddressPoint),
    Road(Box<RoadSegment>),
    Boundary(Box<ServiceBoundary>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Layer {
    AddressPoint,
    RoadCenterline,
    ServiceBoundary,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AddressPoint {
    /// Filled elements only. `HNO`, if there is one, is a whole number.
    pub address: Address,
    #[serde(with = "geometry::pair")]
    pub position: Position,
    /// The Z of the source geometry, in metres.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub elevation: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<Alias>,
    /// For a former or unofficial address, the NGUID of the one to use instead.
    #[serde(default, skip_serializing_if = "Option::is_none", rename = "replacedBy")]
    pub replaced_by: Option<String>,
}

/// Another name for part of a record's address. It leads to suggestions, never to a valid verdict.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Alias {
    pub kind: AliasKind,
    /// Street elements for another street name, `SITE` for another landmark name, or `A3` for
    /// another community name.
    pub name: Address,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum AliasKind {
    /// From an alias table.
    Alias,
    /// The street as the MSAG spells it: NENA's `LSt_` fields.
    Legacy,
    /// NENA's `MSAGComm`.
    Msag,
}

/// The area that a PSAP or responder serves, or else an agency's [provisioning polygon](Self::is_provisioning).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ServiceBoundary {
    pub service_urn: String,
    pub service_uri: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub service_number: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub display_name: Option<String>,
    /// The last change that the source states: NENA's `DateUpdate`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub updated: Option<Timestamp>,
    /// Longitude as x and latitude as y, in WGS 84.
    #[serde(with = "geometry::polygons")]
    pub area: MultiPolygon,
}

impl ServiceBoundary {
    /// The `service_urn` that marks a provisioning polygon. It names no real service.
    pub const PROVISIONING_URN: &str = "urn:lvf:provisioning";

    /// Whether this is NENA's `ProvisioningPolygon`: the area that the record's agency provides data for.
    /// It has no `service_uri`, and no call is routed by it.
    pub fn is_provisioning(&self) -> bool {
        self.service_urn.eq_ignore_ascii_case(Self::PROVISIONING_URN)
    }

    /// Whether emergency calls from this area go to its service, rather than responders being sent by it.
    pub fn is_psap(&self) -> bool {
        is_psap_service(&self.service_urn)
    }
}

/// Whether the URN is one of the names for the service that takes emergency calls.
pub(crate) fn is_psap_service(urn: &str) -> bool {
    const NAMES: [&str; 6] = [
        "urn:service:sos",
        "urn:emergency:service:sos",
        "urn:emergency:service:sos.psap",
        "urn:emergency:service:psap",
        "urn:nena:service:sos",
        "urn:nena:service:sos.psap",
    ];
    NAMES.iter().any(|name| name.eq_ignore_ascii_case(urn))
}

impl Record {
    pub fn new(nguid: impl Into<String>, feature: Feature) -> Self {
        Self {
            nguid: nguid.into(),
            agency: None,
            lifetime: Lifetime::default(),
            feature,
            attributes: Attributes::new(),
        }
    }

    pub(crate) fn boundary(&self) -> Option<&ServiceBoundary> {
        if let Feature::Boundary(boundary) = &self.feature { Some(boundary) } else { None }
    }

    pub(crate) fn is_provisioning_polygon(&self) -> bool {
        self.boundary().is_some_and(ServiceBoundary::is_provisioning)
    }

    pub fn layer(&self) -> Layer {
        match self.feature {
            Feature::Point(_) => Layer::AddressPoint,
            Feature::Road(_) => Layer::RoadCenterline,
            Feature::Boundary(_) => Layer::ServiceBoundary,
        }
    }
}

impl AddressPoint {
    pub fn new(address: Address, position: Position) -> Self {
        Self { address, position, elevation: None, aliases: Vec::new(), replaced_by: None }
    }
}

impl Layer {
    pub const ALL: [Self; 3] = [Self::AddressPoint, Self::RoadCenterline, Self::ServiceBoundary];

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|layer| layer.name() == name)
    }

    /// The name used in JSON and in the database.
    pub const fn name(self) -> &'static str {
        match self {
            Self::AddressPoint => "addressPoint",
            Self::RoadCenterline => "roadCenterline",
            Self::ServiceBoundary => "serviceBoundary",
        }
    }
}
