//! Tests the search terms against brute force, which validates every row again.

use chrono::Utc;

use super::notice::are_alike;
use super::*;
use crate::address::Element::*;
use crate::address::{Address, ElementSet, rules};
use crate::index::Snapshot;
use crate::record::{Feature, Record, Status};
use crate::validate::{Policy, Validator};

fn rows(records: &[Record]) -> Vec<WatchedRequest> {
    let addresses = records.iter().filter_map(|record| match &record.feature {
        Feature::Point(point) => Some(point.address.clone()),
        Feature::Road(road) => Some(road.left.place.iter().chain(road.street.iter()).chain([(Hno, "9")]).collect()),
        Feature::Boundary(_) => None,
    });
    let ways = |address: Address| {
        let (line, landmark) = (address.one_line(), address.select(ElementSet::TOWN | rules::LANDMARKS));
        [
            WatchedRequest::Text(
                line.replace(" Street", " St").replace(" Avenue", " Ave").replace(',', "").to_uppercase(),
            ),
            WatchedRequest::Text(line.replace("Maple", "Mapel").replace("Third", "3rd").replace("Pleasant", "Plesant")),
            WatchedRequest::Address(address, ElementSet::EMPTY),
            WatchedRequest::Address(landmark, ElementSet::EMPTY),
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
        (Feature::Point(point), _) => point.address.set(Rd, ["Maple", "Mapel", "Old Quarry", "145"][random.usize(..4)]),
        (Feature::Road(road), 2) => road.left.range.from = 11,
        (Feature::Road(road), _) => road.street.set(Rd, "Maple"),
        (Feature::Boundary(_), _) => {}
    }
    record
}

#[test]
fn every_row_whose_outcome_changes_is_within_reach_and_most_others_are_not() {
    let (records, as_of) = (crate::demo::records(), Utc::now());
    let before: Snapshot = records.iter().cloned().collect();
    let before = Tracker::new(Validator { snapshot: &before, policy: Policy::default(), as_of });
    let (mut random, mut changes, mut passed_over, mut unrelated) = (fastrand::Rng::with_seed(16), 0, 0, 0);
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
        for record in &chosen {
            reach.add(record);
        }
        let (after, probes): (Snapshot, _) = (next.into_iter().collect(), reach.probes());
        let after = Tracker::new(Validator { snapshot: &after, ..before.validator });
        let others: Vec<Record> = records.iter().filter(|_| random.u8(..8) == 0).cloned().collect();
        unrelated += others.len();
        for asked in rows(&chosen).iter().chain(&rows(&others)) {
            let was = before.check(asked, None).status;
            let is_reached = was.terms.iter().any(|(word, number)| {
                probes.iter().any(|(probed, low, high)| probed == word && (low..=high).contains(&number))
            });
            let has_changed = !are_alike(&was.current, &after.check(asked, Some(&was)).status.current);
            assert!(is_reached || !has_changed, "{asked:?} is filed under {:?}", was.terms);
            changes += usize::from(has_changed);
            passed_over += usize::from(!is_reached && was.current.followed().is_some());
        }
    }
    assert!(changes > 50 && passed_over > unrelated, "{changes} changed; {passed_over} of {unrelated} passed over");
}
