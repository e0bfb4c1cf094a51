//! Compares the index's answers with those from testing every record, on seeded random towns.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fastrand::Rng;
use lvf::address::Element::{self, *};
use lvf::address::rules::{self, Required};
use lvf::address::{Address, ElementSet};
use lvf::index::{DataVersion, Snapshot, SnapshotBuilder};
use lvf::record::{Feature, Position, Record, RoadSide};
use lvf::suggest::Input;
use lvf::validate::ElementLists;

use crate::fixture::{ask, now, validator};
use crate::random_town;

#[derive(Clone)]
struct Row<'r> {
    nguid: &'r str,
    address: Address,
    side: Option<&'r RoadSide>,
}

fn rows(records: &[Record]) -> Vec<Row<'_>> {
    let mut rows = Vec::new();
    for record in records.iter().filter(|record| record.lifetime.in_force(now())) {
        match &record.feature {
            Feature::Point(point) => {
                rows.push(Row { nguid: &record.nguid, address: point.address.clone(), side: None })
            }
            Feature::Road(road) => {
                rows.extend([&road.left, &road.right].map(|side| Row {
                    nguid: &record.nguid,
                    address: side.place.iter().chain(road.street.iter()).collect(),
                    side: Some(side),
                }));
            }
            Feature::Boundary(_) => {}
        }
    }
    rows
}

fn comparable(element: Element, value: &str) -> String {
    if element == AddCode { value.to_owned() } else { value.to_lowercase() }
}

/// The last records standing, the element that removed them if one did, and the elements they confirm.
fn filter<'r>(
    mut rows: Vec<Row<'r>>,
    sent: &Address,
    unchecked: ElementSet,
) -> (Vec<Row<'r>>, Option<Element>, ElementSet) {
    let may_lack =
        |element| sent.has(element) && (matches!(element, Pcn | Pc | Pce | Dt) || (element == Mp && sent.has(Hno)));
    let passes = |row: &Row<'_>, element: Element| match (row.side, element) {
        (Some(side), Hno) => sent.number().is_none_or(|number| side.validates && side.range.holds(number)),
        (Some(_), Mp) => sent.has(Hno),
        _ if unchecked.contains(element) => true,
        _ => {
            comparable(element, sent.value(element)) == comparable(element, row.address.value(element))
                || (may_lack(element) && !row.address.has(element))
        }
    };
    let mut emptied_by = None;
    for element in sent.present().iter() {
        if !rows.is_empty() && !rows.iter().any(|row| passes(row, element)) {
            emptied_by = Some(element);
            break;
        }
        rows.retain(|row| passes(row, element));
    }
    let confirmed = (sent.present() - unchecked)
        .iter()
        .filter(|&element| !may_lack(element) || rows.iter().any(|row| row.address.has(element)))
        .collect();
    (rows, emptied_by, confirmed)
}

/// Tier 2, in the form that [`filter`] returns.
fn deepest_holders<'r>(rows: &[Row<'r>], sent: &Address) -> (Vec<Row<'r>>, Option<Element>, ElementSet) {
    let own = |row: &Row<'_>| row.address.filled() & ElementSet::SUBADDRESS;
    let could_hold = |row: &&Row<'r>| {
        let fits = |element| match sent.get(element) {
            Some(value) => comparable(element, value) == comparable(element, row.address.value(element)),
            None => matches!(element, Site | Subsite | Bld | UnitPretype),
        };
        let is_named = (own(row) & sent.filled()).intersects(rules::LANDMARKS);
        row.side.is_none() && own(row).iter().all(fits) && (rules::is_street_address(sent.filled()) || is_named)
    };
    let (mut rows, emptied_by, _) =
        filter(rows.iter().filter(could_hold).cloned().collect(), sent, ElementSet::SUBADDRESS);
    let depth = |row: &Row<'_>| ((own(row) & sent.filled()).len(), (own(row) - sent.filled()).is_empty());
    let deepest = rows.iter().map(depth).max();
    rows.retain(|row| emptied_by.is_some() || Some(depth(row)) == deepest);
    let (rows, _, confirmed) = filter(rows, sent, ElementSet::SUBADDRESS);
    let confirmed = rows.iter().fold(confirmed, |confirmed, row| confirmed | (own(row) & sent.filled()));
    (rows, emptied_by, confirmed)
}

fn verdict(rows: &[Row<'_>], sent: &Address) -> (Option<String>, ElementLists) {
    let on_street = rules::is_street_address(sent.filled());
    let of = |keep: fn(&Row<'_>) -> bool| rows.iter().filter(|row| keep(row)).cloned().collect();
    let mut tiers = vec![filter(of(|row| row.side.is_none()), sent, ElementSet::EMPTY)];
    if sent.filled().intersects(ElementSet::SUBADDRESS) && (tiers[0].1.is_some() || tiers[0].0.is_empty()) {
        tiers.push(deepest_holders(rows, sent));
    }
    if on_street {
        tiers.push(filter(
            of(|row| row.side.is_some()),
            sent,
            ElementSet::SUBADDRESS | ElementSet::of(&[Hno, Hns, Mp, Pce]),
        ));
    }
    let distinct = |rows: &[Row<'_>]| rows.iter().map(|row| row.nguid).collect::<BTreeSet<_>>().len();
    let surviving = || tiers.iter().filter(|(rows, emptied_by, _)| emptied_by.is_none() && !rows.is_empty());
    if let Some((rows, _, valid)) = surviving().find(|(rows, ..)| distinct(rows) == 1) {
        return (
            Some(rows[0].nguid.to_owned()),
            ElementLists { valid: *valid, invalid: ElementSet::EMPTY, unchecked: sent.present() - *valid },
        );
    }
    if let Some((rows, _, confirmed)) = surviving().next() {
        let differs = |&element: &Element| {
            rows.iter().map(|row| comparable(element, row.address.value(element))).collect::<BTreeSet<_>>().len() > 1
        };
        let omitted = Element::ALL.iter().copied().filter(|&element| !sent.present().contains(element));
        return (None, ElementLists::failing(sent, *confirmed, omitted.into_iter().find(differs).unwrap_or(Hno)));
    }
    let (_, emptied_by, confirmed) = tiers.iter().rev().max_by_key(|(_, emptied_by, _)| *emptied_by).unwrap();
    (None, ElementLists::failing(sent, *confirmed, emptied_by.unwrap_or(Country)))
}

#[test]
fn the_index_gives_the_verdict_that_testing_every_record_gives() {
    let mut outcomes: BTreeMap<&str, u32> = BTreeMap::new();
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let records = random_town::records(random, [5, 40, 300][seed as usize % 3]);
        let (snapshot, rows): (Snapshot, _) = (records.iter().cloned().collect(), rows(&records));
        for round in 0..200 {
            let mut sent = random_town::query(random, &records);
            if round % 4 == 0 {
                sent.set([Flr, Room, UnitValue][random.usize(..3)], "2");
            }
            if rules::first_breach(&sent, ElementSet::EMPTY, &Required::default()).is_none() {
                let got = validator(&snapshot).verdict(&sent);
                assert_eq!(
                    (got.matched().map(|entry| entry.nguid()), got.elements),
                    verdict(&rows, &sent),
                    "seed {seed}: {sent:?}"
                );
                *outcomes
                    .entry(got.reason().map_or_else(|| got.matched().unwrap().layer().name(), |reason| reason.name()))
                    .or_default() += 1;
            }
        }
    }
    assert!(
        outcomes.len() == 5 && outcomes.values().all(|&count| count > 30),
        "the towns miss some outcomes: {outcomes:?}"
    );
}

#[test]
fn nearest_gives_the_points_that_measuring_every_one_gives() {
    let random = &mut Rng::with_seed(7);
    let mut records = random_town::records(random, 1_500);
    records.retain(|record| matches!(record.feature, Feature::Point(_)));
    let snapshot: Snapshot = records.iter().cloned().collect();
    for _ in 0..50 {
        let from =
            Position { latitude: 43.99, longitude: -71.01 }.moved(random.f64() * 5_000.0, random.f64() * 5_000.0);
        let measure = |record: &Record| match &record.feature {
            Feature::Point(point) if record.lifetime.in_force(now()) => Some(from.metres_to(point.position)),
            _ => None,
        };
        let mut expected: Vec<f64> = records.iter().filter_map(measure).filter(|&metres| metres <= 900.0).collect();
        expected.sort_by(f64::total_cmp);
        expected.truncate(7);
        assert_eq!(
            snapshot.nearest(from, 7, 900.0, now()).iter().map(|near| near.metres).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn a_revised_snapshot_answers_like_one_built_afresh_in_any_order() {
    let random = &mut Rng::with_seed(11);
    let mut records = random_town::records(random, 250);
    let mut revised: Arc<Snapshot> = Arc::new(records.iter().cloned().collect());
    for round in 1..8 {
        let mut builder = SnapshotBuilder::revising(revised.clone());
        random.shuffle(&mut records);
        records.drain(..20).for_each(|record| builder.remove(&record));
        let added: Vec<Record> = (0..20).map(|index| random_town::record(random, round * 1_000 + index)).collect();
        added.iter().for_each(|record| builder.add(record.clone()));
        records.extend(added);
        revised = Arc::new(builder.finish(DataVersion::default()));

        let fresh: Snapshot = records.iter().cloned().collect();
        for sent in (0..60).map(|_| random_town::query(random, &records)) {
            let summary = |snapshot: &Snapshot| {
                let answer = ask(snapshot, Input::Address(sent.clone()));
                let found = answer.matched.iter().chain(answer.suggestions.iter().map(|offer| &offer.found));
                (answer.elements, found.map(|found| (found.entry.nguid(), found.position)).collect::<Vec<_>>())
            };
            assert_eq!(summary(&revised), summary(&fresh), "{sent:?}");
        }
    }
}

#[test]
fn a_change_rebuilds_only_its_own_town() {
    let towns = ["A3=Ashby", "A3=Brook"].map(|town| crate::fixture::point(&format!("{town}|RD=Elm|HNO=1")));
    let before: Arc<Snapshot> = Arc::new(towns.into_iter().collect());
    let mut builder = SnapshotBuilder::revising(before.clone());
    builder.add(crate::fixture::point("A3=Brook|RD=Elm|HNO=2"));
    let after = builder.finish(DataVersion::default());
    assert_eq!([0, 1].map(|town| Arc::ptr_eq(&before.towns()[town], &after.towns()[town])), [true, false]);
}
