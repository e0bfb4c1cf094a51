//! Seeded towns made from so few values that records often collide, and addresses that nearly fit them.

use fastrand::Rng;
use lvf::address::Element::{self, *};
use lvf::address::{Address, ElementSet};
use lvf::record::*;

/// Each element, how often in a hundred a record has it, and its values.
const VALUES: [(Element, u32, &[&str]); 20] = [
    (Country, 100, &["US", "US", "US", "CA"]),
    (A1, 100, &["NH", "NH", "VT"]),
    (A2, 100, &["Birch County", "Birch County", "Cedar County"]),
    (A3, 90, &["Ashby", "ASHBY", "Brook"]),
    (A4, 10, &["Upper", "Lower"]),
    (AddCode, 5, &["a1", "A1"]),
    (Rd, 95, &["Elm", "elm", "Côte", "Oak"]),
    (Prd, 15, &["North", "South"]),
    (Sts, 85, &["Street", "Road"]),
    (Dt, 8, &["northbound", "southbound"]),
    (Hno, 92, &["1", "2", "3", "4", "7", "12"]),
    (Hnp, 5, &["A"]),
    (Hns, 15, &["A", "B"]),
    (Mp, 10, &["Mile 1", "Mile 2"]),
    (Site, 10, &["Mill", "Farm"]),
    (Bld, 12, &["Mill", "Barn"]),
    (UnitValue, 20, &["1", "2"]),
    (Pcn, 50, &["Ashby", "Post"]),
    (Pc, 70, &["03001", "03002"]),
    (Pce, 8, &["0001", "0002"]),
];

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn any_address(random: &mut Rng) -> Address {
    let mut address = Address::new();
    for (element, share, values) in VALUES {
        if random.u32(..100) < share {
            address.set(element, pick(random, values));
        }
    }
    address
}

pub fn records(random: &mut Rng, count: usize) -> Vec<Record> {
    (0..count).map(|index| record(random, index)).collect()
}

pub fn record(random: &mut Rng, index: usize) -> Record {
    let address = any_address(random);
    let start =
        Position { latitude: 44.0, longitude: -71.0 }.moved(random.f64() * 3_000.0, random.f64() * 3_000.0).rounded();
    let feature = if random.u8(..4) == 0 && address.has(Rd) {
        let side = |random: &mut Rng| {
            let source = if random.u8(..5) == 0 { &any_address(random) } else { &address };
            let place = source.select(ElementSet::TOWN | ElementSet::LOCALITY | ElementSet::of(&[Hnp, Pcn, Pc]));
            let range = NumberRange {
                from: random.u32(..14),
                to: random.u32(..14),
                parity: pick(random, &[Parity::Odd, Parity::Even, Parity::Both, Parity::Zero]),
            };
            RoadSide { place, range, validates: random.u8(..8) > 0, aliases: Vec::new() }
        };
        let line = geo::LineString(vec![start.into(), start.moved(80.0, 60.0).rounded().into()]).into();
        Feature::Road(Box::new(RoadSegment {
            street: address.select(ElementSet::STREET),
            left: side(random),
            right: side(random),
            line,
            aliases: Vec::new(),
        }))
    } else {
        Feature::Point(AddressPoint::new(address, start))
    };
    let date = |random: &mut Rng| {
        (random.u8(..10) == 0).then(|| parse_timestamp(pick(random, &["2020-01-01", "2040-01-01"])).unwrap())
    };
    let status = if random.u8(..20) == 0 { Status::Retired } else { Status::Active };
    let lifetime = Lifetime { status, effective: date(random), expires: date(random) };
    Record { lifetime, ..Record::new(nguid::compose("X", &index.to_string(), "random.example"), feature) }
}

/// A record's address with a few elements dropped, blanked or changed.
pub fn query(random: &mut Rng, records: &[Record]) -> Address {
    let mut address = match &records[random.usize(..records.len())].feature {
        Feature::Point(point) => point.address.clone(),
        Feature::Road(road) => road
            .left
            .place
            .iter()
            .chain(road.street.iter())
            .chain([(Hno, pick(random, &["1", "2", "5", "8"]))])
            .collect(),
        Feature::Boundary(_) => Address::new(),
    };
    for _ in 0..random.u8(..5) {
        let (element, _, values) = pick(random, &VALUES);
        match random.u8(..6) {
            0..=2 => address.remove(element),
            3 => address.set(element, ""),
            4 => address.set(element, pick(random, values)),
            _ => address.set(element, "9"),
        }
    }
    address
}
