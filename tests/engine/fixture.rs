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

/// Points that share some elements. `RD=Elm|HNO=2; HNO=4` is two, and the second is the first with its number changed.
pub fn town_of(points: &str) -> Snapshot {
    let first = points.split("; ").next().unwrap();
    let each = points.split("; ").enumerate();
    each.map(|(place, own)| Record { nguid: place.to_string(), ..point(&format!("{first}|{own}")) }).collect()
}

/// A line, or elements in Ashby if it has an `=`.
pub fn ask_either<'a>(snapshot: &'a Snapshot, sent: &str) -> Answer<'a> {
    if sent.contains('=') { ask(snapshot, Input::Address(in_ashby(sent))) } else { ask_text(snapshot, sent) }
}

/// `valid 0`, `form 0`, `slip 0`, or the veto and the NGUID of the first suggestion.
pub fn standing(answer: &Answer<'_>) -> String {
    match (&answer.matched, answer.suggestions.first()) {
        (Some(found), _) => format!("valid {}", found.entry.nguid()),
        (None, None) => "nothing".to_owned(),
        (None, Some(first)) => {
            assert!(!first.confident || !first.corrections.is_empty(), "{first:?}");
            let word = first.veto.map_or(first.change.name().to_owned(), |veto| format!("{veto:?}"));
            format!("{word} {}", first.found.entry.nguid())
        }
    }
}

/// Each row is the points of [`town_of`], what is sent, and its [`standing`].
#[track_caller]
pub fn check_standings(cases: &[(&str, &str, &str)]) {
    assert_no_faults(cases.iter().map(|(points, sent, expected)| {
        let town = town_of(points);
        let answer = ask_either(&town, sent);
        let reasons: Vec<_> =
            answer.suggestions.iter().take(1).flat_map(|it| &it.corrections).map(|it| it.reason).collect();
        Some(standing(&answer))
            .filter(|got| got != expected)
            .map(|got| format!("{sent} => {got} {reasons:?}, not {expected}"))
    }));
}
