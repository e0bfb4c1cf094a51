//! The records that a 9-1-1 authority provides: address points, road segments and service boundaries.
//!
//! The database stores the serde form of these types. A field may be added with a default, but renaming or removing one
//! needs a migration.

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

/// Source values that no typed field of a [`Record`] holds, by field name. A field that is in NENA's data model has its
/// NENA-STA-006.3 name, whatever the source called it.
pub type Attributes = BTreeMap<CompactString, CompactString>;

/// One feature of a GIS dataset, with its globally unique id (NGUID) and its dates.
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
    /// The database stores these separately, since no verdict depends on them.
    #[serde(skip)]
    pub attributes: Attributes,
}

/// The geometry and values of a record, by its kind.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Feature {
    Point(AddressPoint),
    Road(Box<RoadSegment>),
    Boundary(Box<ServiceBoundary>),
}

/// The kind of a record, named after its GIS layer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Layer {
    AddressPoint,
    RoadCenterline,
    ServiceBoundary,
}

/// One address at one position: NENA's site/structure address point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AddressPoint {
    /// The address has no blank elements. Its `HNO`, if it has one, is a whole number.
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

/// The source of an [`Alias`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum AliasKind {
    /// From an alias table.
    Alias,
    /// The street as it is spelt in the legacy Master Street Address Guide (MSAG): NENA's `LSt_` fields.
    Legacy,
    /// The community's name in the MSAG: NENA's `MSAGComm` field.
    Msag,
}

/// The area served by a 9-1-1 call centre (a public safety answering point, or PSAP) or by a responder. An agency's
/// [provisioning polygon](Self::is_provisioning) is stored in the same way.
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

    /// Whether the service answers emergency calls, as opposed to being a responder such as a fire department.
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
