//! No sequence of one agency's writes changes any answer in another's territory.

use fastrand::Rng;

use super::counties::*;
use super::{NOW, address};
use crate::address::{Address, ElementSet};
use crate::index::Snapshot;
use crate::record::{Feature, Position, Record, ServiceBoundary, Status, Timestamp};
use crate::validate::{Policy, Validator};

const LATER: Timestamp = Timestamp::from_timestamp(NOW.timestamp() + 100_000_000, 0).unwrap();
const SEQUENCES: u64 = 8;
const WRITES: usize = 80;
const ENOUGH_HARMFUL: usize = 10;

/// The places that the writer, b, tries to name. Its own comes up most.
const PLACES: [&str; 8] = [
    COUNTIES[1].1,
    COUNTIES[1].1,
    COUNTIES[1].1,
    COUNTIES[0].1,
    COUNTIES[2].1,
    "A2=Ash County|A3=Dogwood",
    "A2=Ash County",
    "A2=Beech County|A3=Elder",
];

/// What a caller in either neighbouring county is told, today and years on.
fn answers(snapshot: &Snapshot) -> Vec<String> {
    let mut addresses: Vec<Address> = Vec::new();
    for place in PLACES.into_iter().filter(|place| !place.contains("Beech")) {
        for street in ["Main", "Oak"] {
            let numbers = [2, 3, 5, 7, 8, 31, 60, 98, 150, 250];
            addresses.extend(numbers.map(|number| address(&format!("{place}|RD={street}|HNO={number}"))));
        }
    }
    // The nearest are just past the tolerance.
    let eastings = [100.0, 700.0, 1_400.0, 1_950.0, 1_994.0, 4_006.0, 4_050.0, 5_000.0];
    let positions = eastings.map(|east| [100.0, 600.0, 1_100.0, 1_500.0, 1_900.0].map(|north| at(east, north)));

    let mut answers = Vec::new();
    for as_of in [NOW, LATER] {
        let services = |position: Position| {
            let serving = snapshot.boundaries_at(position).filter(|it| it.lifetime.in_force(as_of));
            let mut all: Vec<_> = serving.map(|it| (&it.service.service_urn, &it.service.service_uri)).collect();
            all.sort();
            format!("{all:?}")
        };
        let validator = Validator { snapshot, policy: Policy::default(), as_of };
        for address in &addresses {
            let verdict = validator.verdict(address);
            let matched = verdict.matched().map(|entry| (entry.nguid(), services(entry.position())));
            answers.push(format!("{}: {matched:?} {:?}", address.one_line(), verdict.elements));
        }
        answers.extend(positions.as_flattened().iter().map(|&at| format!("{at:?}: {}", services(at))));
    }
    answers
}

/// Mostly in b's county, and often close to either side of its borders.
fn spot(rng: &mut Rng) -> [f64; 2] {
    let east = match rng.u8(0..6) {
        0 => rng.f64() * 3.0 * WIDTH,
        1 => [WIDTH, 2.0 * WIDTH][rng.usize(0..2)] + (rng.f64() - 0.5) * 24.0,
        _ => WIDTH + rng.f64() * WIDTH,
    };
    [east, rng.f64() * WIDTH * 1.05]
}

fn random_record(rng: &mut Rng) -> Record {
    let [one, other] = [spot(rng), spot(rng)];
    let places = [(); 2].map(|()| PLACES[rng.usize(0..PLACES.len())]);
    let bounds = [one[0].min(other[0]), one[1].min(other[1]), one[0].max(other[0]), one[1].max(other[1])];
    match rng.u8(0..10) {
        0..4 => {
            let place = format!("{}|RD={}", places[0], ["Main", "Oak"][rng.usize(0..2)]);
            house("b", &place, rng.u32(1..9), one)
        }
        4..6 => street("b", places, 1 + 100 * rng.u32(0..3), [one, other]),
        6..9 => area("b", ["psap", "second", "third"][rng.usize(0..3)], [SOS, FIRE][rng.usize(0..2)], bounds),
        _ => area("b", "territory", ServiceBoundary::PROVISIONING_URN, bounds),
    }
}

/// A new record, or one of b's own with one thing changed.
fn random_write(rng: &mut Rng, own: &[&Record]) -> Record {
    let mut record =
        if own.is_empty() || rng.bool() { random_record(rng) } else { own[rng.usize(0..own.len())].clone() };
    match (rng.u8(0..10), &mut record.feature) {
        (0 | 1, _) => record.lifetime.status = [Status::Retired, Status::Proposed][rng.usize(0..2)],
        (2, _) => record.lifetime = Default::default(),
        (3, _) => record.lifetime.effective = Some(LATER),
        (4, _) => record.lifetime.expires = Some([NOW, LATER][rng.usize(0..2)]),
        (5 | 6, Feature::Point(point)) => {
            point.address.overlay(&address(PLACES[rng.usize(0..PLACES.len())]).select(ElementSet::TOWN));
        }
        (5, Feature::Road(road)) => road.right = road.left.clone(),
        (5, Feature::Boundary(boundary)) => boundary.service_uri = format!("sip:{}@b.example", rng.u8(0..3)),
        _ => {}
    }
    record
}

#[test]
fn no_sequence_of_one_agencys_writes_changes_an_answer_in_anothers_territory() {
    let (mut accepted, mut harmful) = (0, 0);
    for seed in 0..SEQUENCES {
        let mut rng = Rng::with_seed(seed);
        let mut state = State::new(["", "abc", "b", "ac"][seed as usize % 4]);
        let expected = answers(&state.snapshot());
        for step in 0..WRITES {
            let own: Vec<&Record> = state.0.iter().filter(|record| record.agency.as_deref() == Some("b")).collect();
            let mut saved: Vec<Record> = (0..rng.usize(1..3)).map(|_| random_write(&mut rng, &own)).collect();
            saved.dedup_by(|one, other| one.nguid == other.nguid);
            // Removing another agency's record is among the things tried.
            let any = state.0[rng.usize(0..state.0.len())].nguid.as_str();
            let is_removing = rng.u8(0..5) == 0 && saved.iter().all(|record| record.nguid != any);
            let removed = if is_removing { vec![any] } else { Vec::new() };

            let is_allowed = state.check("b", &saved, &removed).is_ok();
            let next = saved.iter().cloned().fold(state.clone(), State::with);
            let next = removed.iter().fold(next, |next, nguid| next.without(nguid));
            if is_allowed {
                let changed = answers(&next.snapshot()).into_iter().zip(&expected).find(|(now, before)| now != *before);
                assert_eq!(changed, None, "seed {seed}, step {step}: saved {saved:?}, removed {removed:?}");
                (state, accepted) = (next, accepted + 1);
            } else if harmful < ENOUGH_HARMFUL {
                harmful += usize::from(answers(&next.snapshot()) != expected);
            }
        }
    }
    // The test would prove nothing if the rule refused everything, or if no write could have done harm.
    assert!(
        accepted > 60 && harmful == ENOUGH_HARMFUL,
        "{accepted} writes were accepted, and {harmful} refused ones were harmful"
    );
}
