//! The terms, against answering every row again.

use chrono::Utc;

use super::status::{self, Calendar};
use super::*;
use crate::address::Element::*;
use crate::address::ElementSet;
use crate::index::Snapshot;
use crate::record::{Feature, Record, Status};
use crate::validate::{Policy, Validator};

fn rows(records: &[Record]) -> Vec<Asked> {
    let addresses = records.iter().filter_map(|record| match &record.feature {
        Feature::Point(point) => Some(point.address.clone()),
        Feature::Road(road) => Some(road.left.place.iter().chain(road.street.iter()).chain([(Hno, "9")]).collect()),
        Feature::Boundary(_) => None,
    });
    let ways = |address: crate::address::Address| {
        let landmark = address.select(ElementSet::TOWN | crate::address::rules::LANDMARKS);
        [
            Asked::Text(address.one_line()),
            Asked::Address(address, ElementSet::EMPTY),
            Asked::Address(landmark, ElementSet::EMPTY),
        ]
    };
    addresses.flat_map(ways).collect()
}

fn changed(record: &Record, random: &mut fastrand::Rng) -> Record {
    let mut record = record.clone();
    match (&mut record.feature, random.u8(..4)) {
        (_, 0) => record.lifetime.status = Status::Retired,
        (_, 1) => record.nguid.push('2'),
        (Feature::Point(point), 2) => point.address.set(Hno, &random.u32(1..20).to_string()),
        (Feature::Point(point), _) => point.address.set(Rd, ["Maple", "Old Quarry", "145"][random.usize(..3)]),
        (Feature::Road(road), 2) => road.left.range.from = 11,
        (Feature::Road(road), _) => road.street.set(Rd, "Maple"),
        (Feature::Boundary(_), _) => {}
    }
    record
}

#[test]
fn every_row_whose_outcome_changes_is_within_reach_and_most_others_are_not() {
    let (records, calendar, as_of) = (crate::demo::records(), Calendar::from_iter([]), Utc::now());
    let check = |snapshot: &Snapshot, asked: &Asked| {
        status::check(&Validator { snapshot, policy: Policy::default(), as_of }, &calendar, asked)
    };
    let before: Snapshot = records.iter().cloned().collect();
    let (mut random, mut changes) = (fastrand::Rng::with_seed(16), 0);
    for _ in 0..6 {
        let (mut next, mut reach) = (records.clone(), Reach::default());
        // Landmarks, units and markers are few, so they are chosen more often than their share.
        let is_plain = |it: &Record| matches!(&it.feature, Feature::Point(it) if it.address.has(Hno) && it.address.present().len() < 11);
        let mut chosen = Vec::new();
        for record in next.iter_mut().filter(|it| !matches!(it.feature, Feature::Boundary(_))) {
            if random.u8(..if is_plain(record) { 40 } else { 6 }) == 0 {
                let new = changed(record, &mut random);
                chosen.extend([std::mem::replace(record, new.clone()), new]);
            }
        }
        chosen.iter().for_each(|record| reach.add(record));
        let (after, probes): (Snapshot, _) = (next.into_iter().collect(), reach.probes());
        let others: Vec<Record> = records.iter().filter(|_| random.u8(..8) == 0).cloned().collect();
        let mut passed_over = 0;
        for asked in rows(&chosen).iter().chain(&rows(&others)) {
            let was = check(&before, asked);
            let is_probed =
                |(word, number): &(String, i64)| probes.iter().any(|it| it.0 == word && (it.1..=it.2).contains(number));
            let is_reached = was.terms.iter().any(is_probed);
            let has_changed = was.status.now != check(&after, asked).status.now;
            assert!(is_reached || !has_changed, "{asked:?} is filed under {:?}", was.terms);
            changes += usize::from(has_changed);
            passed_over += usize::from(!is_reached && was.status.now.is_some());
        }
        assert!(passed_over > others.len() / 2, "{passed_over} of {}", others.len());
    }
    assert!(changes > 50, "{changes}");
}
