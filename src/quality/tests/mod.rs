//! Made-up records, laid out in metres east and north of a corner of an imaginary town.

mod boundaries;
mod causes;
mod concerns;
mod neighbours;
mod output;
mod properties;
mod records;
mod roads;
mod saving;

use geo::{Coord, LineString, MultiLineString, MultiPolygon, Polygon};

use super::{Finding, Kind, check};
use crate::address::Address;
use crate::address::Element::{self, *};
use crate::record::*;

const AGENCY: &str = "ashby.example";

fn at(east: f64, north: f64) -> Position {
    Position { latitude: 45.0, longitude: -100.0 }.moved(east, north)
}

fn time(text: &str) -> Timestamp {
    parse_timestamp(text).unwrap()
}

fn town() -> Address {
    [(Country, "US"), (A1, "SD"), (A2, "Birch County"), (A3, "Ashby")].into_iter().collect()
}

fn street() -> Address {
    [(Rd, "Quince"), (Sts, "Street")].into_iter().collect()
}

fn record(indicator: &str, id: u32, feature: Feature) -> Record {
    let mut record = Record::new(nguid::compose(indicator, &id.to_string(), AGENCY), feature);
    record.agency = Some(AGENCY.into());
    record.attribute("DateUpdate", "2030-01-01")
}

fn point(id: u32, number: u32, east: f64, north: f64) -> Record {
    let mut address = town();
    address.overlay(&street());
    address.set(Hno, &number.to_string());
    record("SSAP", id, Feature::Point(AddressPoint::new(address, at(east, north))))
}

fn path(corners: &[(f64, f64)]) -> LineString {
    corners.iter().map(|&(east, north)| Coord::from(at(east, north))).collect()
}

fn range(from: u32, to: u32, parity: Parity) -> NumberRange {
    NumberRange { from, to, parity }
}

fn road(id: u32, left: NumberRange, right: NumberRange, corners: &[(f64, f64)]) -> Record {
    let side = |range| RoadSide { place: town(), range, validates: true, aliases: Vec::new() };
    let line = MultiLineString(vec![path(corners)]);
    let road = RoadSegment { street: street(), left: side(left), right: side(right), line, aliases: Vec::new() };
    record("RCL", id, Feature::Road(Box::new(road)))
}

/// 100 m northwards from the origin, with 1 to 99 on the west and 2 to 98 on the east.
fn block(id: u32) -> Record {
    road(id, range(1, 99, Parity::Odd), range(2, 98, Parity::Even), &[(0.0, 0.0), (0.0, 100.0)])
}

fn rectangle(west: f64, south: f64, east: f64, north: f64) -> LineString {
    path(&[(west, south), (east, south), (east, north), (west, north)])
}

fn psap(id: u32, outline: LineString) -> Record {
    let boundary = ServiceBoundary {
        service_urn: "urn:service:sos".into(),
        service_uri: format!("sip:psap{id}@{AGENCY}"),
        service_number: None,
        display_name: Some(format!("PSAP {id}")),
        updated: None,
        area: MultiPolygon(vec![Polygon::new(outline, Vec::new())]),
    };
    record("Psap", id, Feature::Boundary(Box::new(boundary)))
}

impl Record {
    fn element(mut self, element: Element, value: &str) -> Self {
        match &mut self.feature {
            Feature::Point(point) => point.address.set(element, value),
            Feature::Road(road) if crate::address::ElementSet::STREET.contains(element) => {
                road.street.set(element, value)
            }
            Feature::Road(road) => {
                [&mut road.left, &mut road.right].into_iter().for_each(|side| side.place.set(element, value))
            }
            Feature::Boundary(_) => unreachable!("a boundary has no elements"),
        }
        self
    }

    fn attribute(mut self, name: &str, value: &str) -> Self {
        self.attributes.insert(name.into(), value.into());
        self
    }

    fn during(mut self, effective: &str, expires: &str) -> Self {
        (self.lifetime.effective, self.lifetime.expires) = (parse_timestamp(effective), parse_timestamp(expires));
        self
    }

    fn in_status(mut self, status: Status) -> Self {
        self.lifetime.status = status;
        self
    }

    fn with_road(mut self, change: impl FnOnce(&mut RoadSegment)) -> Self {
        let Feature::Road(road) = &mut self.feature else { unreachable!("not a road") };
        change(road);
        self
    }

    fn with_boundary(mut self, change: impl FnOnce(&mut ServiceBoundary)) -> Self {
        let Feature::Boundary(boundary) = &mut self.feature else { unreachable!("not a boundary") };
        change(boundary);
        self
    }
}

#[track_caller]
fn assert_clean(records: &[Record]) {
    assert_eq!(check(records).findings, []);
}

/// The one finding about these records, which must be of this kind.
#[track_caller]
fn only(kind: Kind, records: &[Record]) -> Finding {
    let mut findings = check(records).findings;
    assert!(findings.len() == 1 && findings[0].kind == kind, "{findings:#?}");
    findings.remove(0)
}
