//! The JSON form of a whole record. A body that `GET` returns can be sent back with `PUT`.

use compact_str::CompactString;
use geo::{Coord, LineString, MultiLineString};
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer, Serialize};

use crate::address::{Address, ElementSet};
use crate::record::{
    AddressPoint, Alias, Attributes, Feature, Layer, Lifetime, NumberRange, Parity, Position, Record, RoadSegment,
    RoadSide, ServiceBoundary, Status, Timestamp, parse_timestamp,
};
use crate::table::recognise::is_public_attribute;
use crate::wire::Error;

const SHAPES: &str = "An address point has \"address\" and \"location\". \
    A road segment has \"street\", \"left\", \"right\" and \"line\".";

type Lines = Vec<Vec<[f64; 2]>>;

/// A record as the API returns it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct RecordReply {
    nguid: String,
    layer: Layer,
    /// These three are `None` when the database could not be asked.
    dataset: Option<String>,
    version: Option<i64>,
    edited: Option<bool>,
    agency: Option<CompactString>,
    status: Status,
    effective: Option<Timestamp>,
    expires: Option<Timestamp>,
    #[serde(flatten)]
    feature: FeatureReply,
    attributes: Attributes,
}

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum FeatureReply {
    Point {
        address: Address,
        full_address: String,
        location: Position,
        elevation: Option<f64>,
        aliases: Vec<Alias>,
        replaced_by: Option<String>,
    },
    Road {
        street: Address,
        left: Box<RoadSideJson>,
        right: Box<RoadSideJson>,
        line: Lines,
        aliases: Vec<Alias>,
    },
    Boundary(Box<ServiceBoundary>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RoadSideJson {
    #[serde(default)]
    place: Address,
    from: u32,
    to: u32,
    parity: Parity,
    #[serde(default, deserialize_with = "not_null")]
    validates: Option<bool>,
    #[serde(default)]
    aliases: Vec<Alias>,
}

/// A record as a client sends it. `Record::try_from` checks that it is either a point or a road segment.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct RecordBody {
    #[serde(default, deserialize_with = "not_null")]
    nguid: Option<String>,
    agency: Option<CompactString>,
    #[serde(default)]
    status: Status,
    effective: Option<String>,
    expires: Option<String>,
    #[serde(default, deserialize_with = "not_null")]
    address: Option<Address>,
    #[serde(default, deserialize_with = "not_null")]
    location: Option<Position>,
    elevation: Option<f64>,
    replaced_by: Option<String>,
    #[serde(default, deserialize_with = "not_null")]
    street: Option<Address>,
    #[serde(default, deserialize_with = "not_null")]
    left: Option<RoadSideJson>,
    #[serde(default, deserialize_with = "not_null")]
    right: Option<RoadSideJson>,
    #[serde(default, deserialize_with = "not_null")]
    line: Option<Lines>,
    #[serde(default)]
    aliases: Vec<Alias>,
    #[serde(default)]
    attributes: Attributes,
    // The server works these out. They are let through so that a reply can be sent back.
    #[serde(rename = "layer")]
    _layer: Option<IgnoredAny>,
    #[serde(rename = "dataset")]
    _dataset: Option<IgnoredAny>,
    #[serde(rename = "version")]
    _version: Option<IgnoredAny>,
    #[serde(rename = "edited")]
    _edited: Option<IgnoredAny>,
    #[serde(rename = "fullAddress")]
    _full_address: Option<IgnoredAny>,
}

/// For a field that may be left out, but that `openapi.yaml` does not allow to be null.
fn not_null<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// A record as it is shown, or exported, to a caller who may not see its private fields.
pub(crate) fn without_private_fields(mut record: Record) -> Record {
    record.attributes.retain(|name, _| is_public_attribute(name));
    let addresses = match &mut record.feature {
        Feature::Point(point) => vec![&mut point.address],
        Feature::Road(road) => vec![&mut road.street, &mut road.left.place, &mut road.right.place],
        Feature::Boundary(_) => Vec::new(),
    };
    for address in addresses {
        *address = address.select(address.present() - ElementSet::PRIVATE);
    }
    record
}

impl RecordReply {
    pub fn new(record: Record, shows_private: bool) -> Self {
        let record = if shows_private { record } else { without_private_fields(record) };
        let layer = record.layer();
        let side = |RoadSide { place, range, validates, aliases }| {
            Box::new(RoadSideJson {
                place,
                from: range.from,
                to: range.to,
                parity: range.parity,
                validates: Some(validates),
                aliases,
            })
        };
        let feature = match record.feature {
            Feature::Point(AddressPoint { address, position, elevation, aliases, replaced_by }) => {
                FeatureReply::Point {
                    full_address: address.one_line(),
                    address,
                    location: position,
                    elevation,
                    aliases,
                    replaced_by,
                }
            }
            Feature::Road(road) => {
                let line = road.line.iter().map(|part| part.coords().map(|&coord| coord.into()).collect()).collect();
                FeatureReply::Road {
                    street: road.street,
                    left: side(road.left),
                    right: side(road.right),
                    line,
                    aliases: road.aliases,
                }
            }
            Feature::Boundary(boundary) => FeatureReply::Boundary(boundary),
        };
        let Record { nguid, agency, attributes, lifetime: Lifetime { status, effective, expires }, .. } = record;
        Self {
            nguid,
            layer,
            dataset: None,
            version: None,
            edited: None,
            agency,
            status,
            effective,
            expires,
            feature,
            attributes,
        }
    }

    /// Adds what only the database knows about the record.
    pub(crate) fn in_dataset(self, dataset: String, version: i64, is_edited: bool) -> Self {
        Self { dataset: Some(dataset), version: Some(version), edited: Some(is_edited), ..self }
    }
}

impl TryFrom<RecordBody> for Record {
    type Error = Error;

    /// The NGUID is empty when none was sent. Coordinates are rounded as an import rounds them.
    fn try_from(body: RecordBody) -> Result<Self, Error> {
        let side = |RoadSideJson { place, from, to, parity, validates, aliases }| RoadSide {
            place,
            range: NumberRange { from, to, parity },
            validates: validates.unwrap_or(true),
            aliases,
        };
        let RecordBody { elevation, aliases, replaced_by, .. } = body;
        let feature = match ((body.address, body.location), (body.street, body.left, body.right, body.line)) {
            ((Some(address), Some(position)), (None, None, None, None)) => {
                Feature::Point(AddressPoint { address, position: position.rounded(), elevation, aliases, replaced_by })
            }
            ((None, None), (Some(street), Some(left), Some(right), Some(line))) => {
                if elevation.is_some() || replaced_by.is_some() {
                    return Err(Error::Invalid("Only an address point has \"elevation\" or \"replacedBy\".".into()));
                }
                let vertex = |[longitude, latitude]: [f64; 2]| Coord::from(Position { latitude, longitude }.rounded());
                let line: MultiLineString =
                    line.into_iter().map(|part| LineString::from_iter(part.into_iter().map(vertex))).collect();
                Feature::Road(Box::new(RoadSegment { street, left: side(left), right: side(right), line, aliases }))
            }
            _ => return Err(Error::Invalid(SHAPES.into())),
        };
        let time = |name: &str, text: Option<String>| {
            let unreadable = || {
                Error::Invalid(format!("\"{name}\" must be a date or time such as 2031-07-01 or 2031-07-01T12:00:00Z."))
            };
            text.map(|text| parse_timestamp(&text).ok_or_else(unreadable)).transpose()
        };
        let lifetime = Lifetime {
            status: body.status,
            effective: time("effective", body.effective)?,
            expires: time("expires", body.expires)?,
        };
        Ok(Self {
            nguid: body.nguid.unwrap_or_default(),
            agency: body.agency,
            lifetime,
            feature,
            attributes: body.attributes,
        })
    }
}
