//! Three made-up counties in a row, each 2 km square. Positions are metres east and north of their south-west corner.

use std::sync::Arc;

use geo::{Coord, LineString, MultiPolygon, Rect};

use super::{NOW, address, record};
use crate::address::ElementSet;
use crate::index::{Counts, DataVersion, DatasetVersion, Snapshot, SnapshotBuilder};
use crate::record::*;
use crate::territory::{States, TerritoryViolation, Writer, check_change};

/// Each agency, and the place that its addresses name.
pub const COUNTIES: [(&str, &str); 3] =
    [("a", "A2=Ash County|A3=Alder"), ("b", "A2=Beech County|A3=Birch"), ("c", "A2=Cherry County|A3=Cedar")];
pub const WIDTH: f64 = 2_000.0;
pub const SOS: &str = "urn:service:sos";
pub const FIRE: &str = "urn:emergency:service:responder.fire";

pub fn at(east: f64, north: f64) -> Position {
    Position { latitude: 44.0, longitude: -72.0 }.moved(east, north)
}

pub fn house(agency: &str, place: &str, number: u32, [east, north]: [f64; 2]) -> Record {
    let point = AddressPoint::new(address(&format!("{place}|HNO={number}")), at(east, north));
    record(agency, &format!("point{number}"), Feature::Point(point))
}

/// A segment of Oak Street with a hundred numbers.
pub fn street(agency: &str, places: [&str; 2], first: u32, ends: [[f64; 2]; 2]) -> Record {
    let [left, right] = [(places[0], Parity::Odd), (places[1], Parity::Even)].map(|(place, parity)| RoadSide {
        place: address(place).select(ElementSet::TOWN),
        range: NumberRange { from: first, to: first + 99, parity },
        validates: true,
        aliases: Vec::new(),
    });
    let line = ends.map(|[east, north]| Coord::from(at(east, north))).into_iter().collect::<LineString>().into();
    let street = address("RD=Oak").select(ElementSet::STREET);
    let segment = RoadSegment { street, left, right, line, aliases: Vec::new() };
    record(agency, &format!("road{first}"), Feature::Road(Box::new(segment)))
}

pub fn area(agency: &str, id: &str, urn: &str, [west, south, east, north]: [f64; 4]) -> Record {
    let boundary = ServiceBoundary {
        service_urn: urn.into(),
        service_uri: format!("sip:{agency}@example.org"),
        service_number: None,
        display_name: None,
        updated: None,
        area: MultiPolygon::from(Rect::new::<Coord>(at(west, south).into(), at(east, north).into())),
    };
    record(agency, id, Feature::Boundary(Box::new(boundary)))
}

pub fn polygon(agency: &str, bounds: [f64; 4]) -> Record {
    area(agency, "territory", ServiceBoundary::PROVISIONING_URN, bounds)
}

pub fn square(county: usize) -> [f64; 4] {
    let west = county as f64 * WIDTH;
    [west, 0.0, west + WIDTH, WIDTH]
}

pub fn with_uri(mut record: Record, uri: &str) -> Record {
    if let Feature::Boundary(boundary) = &mut record.feature {
        boundary.service_uri = uri.into();
    }
    record
}

/// Every agency's records. Each agency is a dataset.
#[derive(Clone)]
pub struct State(pub Vec<Record>);

impl State {
    /// Each county has five houses, a road from border to border and a PSAP. `drawn` names those with a polygon.
    pub fn new(drawn: &str) -> Self {
        let mut records = Vec::new();
        for (county, (agency, place)) in COUNTIES.into_iter().enumerate() {
            let [west, _, east, _] = square(county);
            records.extend((1..=5).map(|it| house(agency, place, it, [west + f64::from(it) * 399.5, 500.0])));
            records.push(street(agency, [place; 2], 1, [[west, 1_000.0], [east, 1_000.0]]));
            records.push(area(agency, "psap", SOS, square(county)));
            records.extend(drawn.contains(agency).then(|| polygon(agency, square(county))));
        }
        Self(records)
    }

    pub fn get(&self, nguid: &str) -> Option<&Record> {
        self.0.iter().find(|record| record.nguid == nguid)
    }

    /// As the operator would, who is not bound.
    pub fn with(mut self, record: Record) -> Self {
        self = self.without(&record.nguid);
        self.0.push(record);
        self
    }

    pub fn without(mut self, nguid: &str) -> Self {
        self.0.retain(|record| record.nguid != nguid);
        self
    }

    pub fn snapshot(&self) -> Snapshot {
        let mut builder = SnapshotBuilder::revising(Arc::default());
        for record in &self.0 {
            builder.add(record.clone());
        }
        let dataset =
            |name: &str| DatasetVersion { name: name.into(), version: 1, updated: NOW, counts: Counts::default() };
        builder.finish(DataVersion { datasets: ["a", "b", "c"].map(dataset).into(), ..DataVersion::default() })
    }

    /// Whether the agency may save these records and remove those.
    pub fn check(&self, agency: &str, saved: &[Record], removed: &[&str]) -> Result<(), TerritoryViolation> {
        let saving = saved.iter().map(|record| [self.get(&record.nguid), Some(record)]);
        let changes: Vec<States<'_>> = saving.chain(removed.iter().map(|nguid| [self.get(nguid), None])).collect();
        let writer = Writer { agency, is_listed: false };
        check_change(&self.snapshot(), writer, agency, &changes, NOW).map_err(|violation| violation.cause)
    }
}
