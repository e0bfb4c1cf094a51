//! A short way to write addresses and records.

use lvf::address::{Address, Element};
use lvf::index::Snapshot;
use lvf::record::{
    AddressPoint, Feature, NumberRange, Parity, Position, Record, RoadSegment, RoadSide, Timestamp, parse_timestamp,
};
use lvf::suggest::{self, Answer, Input, Request};
use lvf::validate::{Policy, Validator};

pub const ASHBY: &str = "country=US|A1=NH|A2=Birch County|A3=Ashby";

pub fn now() -> Timestamp {
    parse_timestamp("2030-01-01").unwrap()
}

/// `RD=Elm|STS=Street`. A later value replaces an earlier one, and `RD` alone omits the element.
pub fn address(elements: &str) -> Address {
    let mut address = Address::new();
    for part in elements.split('|').filter(|part| !part.is_empty()) {
        match part.split_once('=') {
            Some((name, value)) => address.set(Element::from_name(name).unwrap(), value),
            None => address.remove(Element::from_name(part).unwrap()),
        }
    }
    address
}

pub fn in_ashby(elements: &str) -> Address {
    address(&format!("{ASHBY}|{elements}"))
}

/// A point in Ashby unless `elements` say otherwise. They also serve as its NGUID.
pub fn point(elements: &str) -> Record {
    // Each gets a spot of its own, a few hundred metres at most from the others.
    let spread = elements.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    point_at(elements, f64::from(spread % 499), f64::from(spread % 491))
}

pub fn point_at(elements: &str, east: f64, north: f64) -> Record {
    let position = Position { latitude: 44.0, longitude: -71.0 }.moved(east, north).rounded();
    Record::new(elements, Feature::Point(AddressPoint::new(in_ashby(elements), position)))
}

/// A road running north through Ashby, with odd numbers on its left and even ones on its right.
pub fn road(street: &str, from: u32, to: u32) -> Record {
    let side = |parity| RoadSide {
        place: address(ASHBY),
        range: NumberRange { from, to, parity },
        validates: true,
        aliases: Vec::new(),
    };
    let line = geo::LineString::from(vec![[-71.0, 44.0], [-71.0, 44.01]]).into();
    let segment = RoadSegment {
        street: address(street),
        left: side(Parity::Odd),
        right: side(Parity::Even),
        line,
        aliases: Vec::new(),
    };
    Record::new(format!("road {street} {from}"), Feature::Road(Box::new(segment)))
}

pub fn validator(snapshot: &Snapshot) -> Validator<'_> {
    Validator { snapshot, policy: Policy::default(), as_of: now() }
}

pub fn ask(snapshot: &Snapshot, input: Input) -> Answer<'_> {
    suggest::answer(&validator(snapshot), &Request::new(input))
}

pub fn ask_text<'a>(snapshot: &'a Snapshot, text: &str) -> Answer<'a> {
    ask(snapshot, Input::Text(text.to_owned()))
}

/// Fails with every row of a table that went wrong, not only the first.
#[track_caller]
pub fn assert_no_faults(faults: impl IntoIterator<Item = Option<String>>) {
    let faults: Vec<String> = faults.into_iter().flatten().collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
