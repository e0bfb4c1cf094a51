//! A small made-up county, with a corner of Québec across the border, for trying the service out.

use geo::{LineString, MultiLineString, Rect};

use crate::address::Element::{self, *};
use crate::address::{Address, ElementSet};
use crate::record::{
    AddressPoint, Alias, AliasKind, Feature, Hand, Lifetime, NumberRange, Parity, Position, Record, RoadSegment,
    RoadSide, ServiceBoundary, nguid, parse_timestamp,
};

pub const DATASET: &str = "demo";
pub const AGENCY: &str = "demo.example";

/// A request that shows a confident correction.
pub const EXAMPLE: &str = r#"{"text": "12 Mapel St, Fernhollow"}"#;

/// The name of the demo's watch list. One of its rows is on the street that will be renamed, and one was never valid.
pub(crate) const WATCHLIST: &str = "subscribers";
pub(crate) const WATCHED: &str = "Account,Address,City
1001,12 Maple Street,Fernhollow
1002,4 Third Avenue,Fernhollow
1003,17 Third Avenue,Fernhollow
1004,2 Gravel Pit Road,Fernhollow
1005,1 Library Square,Fernhollow
1006,500 Maple Street,Fernhollow
";

pub(crate) const DRAFT_FILE: &str = "next-month.geojson";

const CENTRE: Position = Position { latitude: 44.994, longitude: -71.4 };

type Values<'a> = &'a [(Element, &'a str)];
/// Metres east and north of the centre.
type Spot = [f64; 2];

const FERNHOLLOW: Values<'_> =
    &[(Country, "US"), (A1, "NH"), (A2, "Tamarack County"), (A3, "Fernhollow"), (Pcn, "Fernhollow"), (Pc, "03999")];
const EAST_LARKIN: Values<'_> =
    &[(Country, "US"), (A1, "NH"), (A2, "Tamarack County"), (A3, "East Larkin"), (Pcn, "Fernhollow"), (Pc, "03998")];
const SAINTE_ODETTE: Values<'_> = &[(Country, "CA"), (A1, "QC"), (A3, "Sainte-Odette"), (Pc, "J0B 9Z9")];

pub fn records() -> Vec<Record> {
    let mut county = County::default();
    county.fernhollow();
    county.street(EAST_LARKIN, &[(Rd, "Larkin Mill"), (Sts, "Road")], [[520.0, 0.0], [1000.0, -120.0]], 24);
    county.street(
        SAINTE_ODETTE,
        &[(Stp, "Rue"), (Stps, "des"), (Rd, "Érables")],
        [[-200.0, 800.0], [200.0, 800.0]],
        16,
    );
    county.street(
        SAINTE_ODETTE,
        &[(Stp, "Chemin"), (Rd, "Bellerive"), (Pod, "Ouest")],
        [[-200.0, 800.0], [-420.0, 1020.0]],
        10,
    );
    for unit in ["1", "2", "12"] {
        county.point(
            SAINTE_ODETTE,
            &[(Hno, "431"), (Stp, "Rue"), (Stps, "des"), (Rd, "Érables"), (Unit, unit)],
            [230.0, 815.0],
        );
    }
    county.boundary(
        "Psap",
        "urn:service:sos",
        "Tamarack County 9-1-1",
        "sip:sos@tamarack.example",
        [[-900.0, -900.0], [1200.0, 660.0]],
    );
    county.boundary(
        "Psap",
        "urn:service:sos",
        "Centre d'urgence Sainte-Odette",
        "sip:sos@sainte-odette.example",
        [[-900.0, 660.0], [1200.0, 1200.0]],
    );
    county.boundary(
        "Fire",
        "urn:emergency:service:responder.fire",
        "Fernhollow Fire Department",
        "sip:fire@fernhollow.example",
        [[-900.0, -900.0], [500.0, 660.0]],
    );
    county.records
}

/// The records of the demo's draft, in which Third Avenue is renamed and the call box is gone.
pub(crate) fn next_records() -> Vec<Record> {
    let mut records = records();
    records.retain(|record| !matches!(&record.feature, Feature::Point(point) if point.address.has(Pn)));
    for record in &mut records {
        let street = match &mut record.feature {
            Feature::Point(point) => &mut point.address,
            Feature::Road(road) => &mut road.street,
            Feature::Boundary(_) => continue,
        };
        if street.value(Rd) == "Third" {
            street.set(Rd, "Veterans");
        }
    }
    records
}

/// A builder of the demo's records.
#[derive(Default)]
struct County {
    records: Vec<Record>,
}

fn at([east, north]: Spot) -> Position {
    CENTRE.moved(east, north).rounded()
}

fn address(parts: &[Values<'_>]) -> Address {
    parts.concat().into_iter().collect()
}

impl County {
    fn fernhollow(&mut self) {
        let town = FERNHOLLOW;
        self.street(town, &[(Rd, "Maple"), (Sts, "Street")], [[-400.0, 0.0], [500.0, 0.0]], 60);
        self.street(town, &[(Rd, "Maple"), (Sts, "Court")], [[380.0, 0.0], [380.0, 130.0]], 6);
        self.street(town, &[(Prd, "North"), (Rd, "Main"), (Sts, "Street")], [[0.0, 0.0], [0.0, 640.0]], 40);
        self.street(town, &[(Prd, "South"), (Rd, "Main"), (Sts, "Street")], [[0.0, 0.0], [0.0, -500.0]], 30);
        self.street(town, &[(Rd, "Third"), (Sts, "Avenue")], [[-250.0, -250.0], [-250.0, 220.0]], 28);
        self.street(town, &[(Rd, "Mount Pleasant"), (Sts, "Road")], [[-400.0, 220.0], [300.0, 220.0]], 40);
        self.street(town, &[(Stp, "Avenue"), (Stps, "of the"), (Rd, "Pines")], [[-400.0, -250.0], [300.0, -250.0]], 36);
        self.road(town, &[(Rd, "Quarry"), (Sts, "Road")], [[-400.0, 0.0], [-800.0, 320.0]], 200);

        // An apartment building with a point of its own, and a house in two halves.
        let apartments = [(Hno, "100"), (Rd, "Maple"), (Sts, "Street")];
        self.point(town, &apartments, [470.0, -25.0]);
        for (floor, unit) in [("1", "1A"), ("1", "1B"), ("2", "2A"), ("2", "2B")] {
            self.point(
                town,
                &[&apartments[..], &[(Flr, floor), (UnitPretype, "Apartment"), (UnitValue, unit)]].concat(),
                [472.0, -32.0],
            );
        }
        for (suffix, east) in [("A", 20.0), ("B", 32.0)] {
            self.point(
                town,
                &[(Hno, "44"), (Hns, suffix), (Prd, "North"), (Rd, "Main"), (Sts, "Street")],
                [east, 650.0],
            );
        }

        // Landmarks, with and without a street address.
        let library = [
            (Hno, "1"),
            (Rd, "Library"),
            (Sts, "Square"),
            (Bld, "Fernhollow Public Library"),
            (Plc, "library"),
            (Loc, "Key box by the side door"),
        ];
        self.point(town, &library, [80.0, 90.0]).attributes.insert("Notes".into(), "Closed on Mondays".into());
        self.point(town, &[(Site, "Heron Pond Park"), (Plc, "outdoors")], [-130.0, 420.0]);
        self.point(town, &[(Pn, "Call Box 7")], [200.0, -490.0]);

        // A highway with distance markers, known locally by another name.
        let highway = [(Stp, "State Route"), (Rd, "145")];
        if let Feature::Road(road) = &mut self.road(town, &highway, [[-850.0, -500.0], [500.0, -500.0]], 0).feature {
            road.aliases.push(Alias { kind: AliasKind::Alias, name: address(&[&[(Rd, "Border"), (Sts, "Highway")]]) });
        }
        for (marker, east) in [("Milepost 12", -500.0), ("Milepost 12.5", 305.0)] {
            self.point(town, &[&highway[..], &[(Mp, marker)]].concat(), [east, -508.0]);
        }

        // A street that has been renamed, and one that will be.
        self.rename(
            [(Rd, "Depot"), (Sts, "Lane")],
            [(Rd, "Station"), (Sts, "Lane")],
            [[150.0, -250.0], [150.0, -60.0]],
            "2020-01-01",
        );
        self.rename(
            [(Rd, "Gravel Pit"), (Sts, "Road")],
            [(Rd, "Meadow"), (Sts, "Drive")],
            [[220.0, 220.0], [420.0, 480.0]],
            "2040-07-01",
        );
    }

    fn rename(&mut self, old: [(Element, &str); 2], new: [(Element, &str); 2], ends: [Spot; 2], date: &str) {
        let (date, unlimited) = (parse_timestamp(date), Lifetime::default());
        for (name, lifetime) in
            [(old, Lifetime { expires: date, ..unlimited }), (new, Lifetime { effective: date, ..unlimited })]
        {
            let first = self.records.len();
            self.street(FERNHOLLOW, &name, ends, 8);
            for record in &mut self.records[first..] {
                record.lifetime = lifetime;
            }
        }
    }

    /// A road with a house at most of its numbers.
    fn street(&mut self, town: Values<'_>, name: Values<'_>, ends: [Spot; 2], highest: u32) {
        let Feature::Road(road) = self.road(town, name, ends, highest).feature.clone() else { return };
        for number in (1..=highest).filter(|number| number % 9 != 0) {
            let hand = if Parity::Odd.fits(number) { Hand::Left } else { Hand::Right };
            let position = hand
                .beside(&road.line, (f64::from(number.div_ceil(2)) - 0.3) / f64::from(highest / 2 + 1))
                .unwrap_or(CENTRE);
            self.add(
                "SSAP",
                Feature::Point(AddressPoint::new(address(&[town, name, &[(Hno, &number.to_string())]]), position)),
            );
        }
    }

    fn road(&mut self, town: Values<'_>, name: Values<'_>, ends: [Spot; 2], highest: u32) -> &mut Record {
        let side = |from: u32, parity: Parity| {
            let range = if highest == 0 {
                NumberRange::default()
            } else {
                NumberRange { from, to: highest + from - 2, parity }
            };
            RoadSide { place: address(&[town]), range, validates: true, aliases: Vec::new() }
        };
        let line = MultiLineString(vec![LineString(ends.map(|end| at(end).into()).to_vec())]);
        let street = address(&[name]).select(ElementSet::STREET);
        self.add(
            "RCL",
            Feature::Road(Box::new(RoadSegment {
                street,
                left: side(1, Parity::Odd),
                right: side(2, Parity::Even),
                line,
                aliases: Vec::new(),
            })),
        )
    }

    fn point(&mut self, town: Values<'_>, values: Values<'_>, spot: Spot) -> &mut Record {
        self.add("SSAP", Feature::Point(AddressPoint::new(address(&[town, values]), at(spot))))
    }

    fn boundary(&mut self, indicator: &str, service: &str, name: &str, uri: &str, [low, high]: [Spot; 2]) {
        let boundary = ServiceBoundary {
            service_urn: service.into(),
            service_uri: uri.into(),
            service_number: Some("911".into()),
            display_name: Some(name.into()),
            updated: parse_timestamp("2025-01-01"),
            area: Rect::<f64>::new::<geo::Coord>(at(low).into(), at(high).into()).to_polygon().into(),
        };
        self.add(indicator, Feature::Boundary(Box::new(boundary)));
    }

    fn add(&mut self, indicator: &str, feature: Feature) -> &mut Record {
        let nguid = nguid::compose(indicator, &(self.records.len() + 1).to_string(), AGENCY);
        self.records.push_mut(Record { agency: Some(AGENCY.into()), ..Record::new(nguid, feature) })
    }
}
