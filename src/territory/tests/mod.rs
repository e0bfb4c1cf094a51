//! Tests the territory rules for town names, clashing addresses and NGUIDs.

mod counties;
mod drawn;
mod findings;
mod property;

use std::sync::Arc;

use super::*;
use crate::address::{Address, ElementSet};
use crate::index::{Counts, DataVersion, DatasetVersion, SnapshotBuilder};
use crate::record::{AddressPoint, Feature, Lifetime, NumberRange, Parity, Position, RoadSegment, RoadSide, Status};

const NOW: Timestamp = Timestamp::from_timestamp(1_900_000_000, 0).unwrap();

/// Main Street in Elm County, with `changes` such as `A3=Alder|HNO=12`.
fn address(changes: &str) -> Address {
    let pairs = ["country=US", "A1=VT", "A2=Elm County", "RD=Main", "STS=Street"].into_iter().chain(changes.split('|'));
    let json = pairs.filter_map(|pair| pair.split_once('=')).map(|(name, value)| (name.to_owned(), value.into()));
    let address: Address = serde_json::from_value(serde_json::Value::Object(json.collect())).unwrap();
    address.select(address.filled())
}

fn record(agency: &str, id: &str, feature: Feature) -> Record {
    Record { agency: Some(agency.into()), ..Record::new(format!("{id}@{agency}.example"), feature) }
}

fn point(agency: &str, changes: &str) -> Record {
    let position = Position { latitude: 44.0, longitude: -72.0 };
    record(agency, changes, Feature::Point(AddressPoint::new(address(changes), position)))
}

fn road(agency: &str, towns: [&str; 2], from: u32, to: u32) -> Record {
    let [left, right] = [(towns[0], Parity::Odd), (towns[1], Parity::Even)].map(|(town, parity)| RoadSide {
        place: address(&format!("A3={town}")).select(ElementSet::TOWN),
        range: NumberRange { from, to, parity },
        validates: true,
        aliases: Vec::new(),
    });
    let line = geo::LineString::from(vec![[-72.0, 44.0], [-72.0, 44.01]]).into();
    let segment =
        RoadSegment { street: address("").select(ElementSet::STREET), left, right, line, aliases: Vec::new() };
    record(agency, &format!("{towns:?}{from}"), Feature::Road(Box::new(segment)))
}

/// Alder is a's and Birch is b's, with a road of b's between them. They share Cedar, where c has the roads.
fn county() -> Snapshot {
    let points =
        [("a", "A3=Alder|HNO=12"), ("b", "A3=Birch|HNO=1"), ("a", "A3=Cedar|HNO=1|SITE=Mill"), ("b", "A3=Cedar|HNO=2")];
    let roads = [road("b", ["Alder", "Birch"], 100, 199), road("c", ["Cedar", "Cedar"], 1, 99)];
    points.map(|(agency, changes)| point(agency, changes)).into_iter().chain(roads).collect()
}

fn outcome(record: &Record, earlier: Option<&Record>, is_listed: bool) -> &'static str {
    let writer = Writer { agency: record.agency.as_deref().unwrap(), is_listed };
    match check_write(&county(), writer, record, earlier, NOW) {
        Ok(()) => "saved",
        Err(TerritoryViolation::Place(_)) => "outside",
        Err(_) => "taken",
    }
}

#[test]
fn a_new_record_must_lie_in_its_agencys_territory_and_clash_with_nobody() {
    let cases = [
        (point("b", "A3=Birch|HNO=12"), "saved"),
        (point("b", "A3=BIRCH|HNO=1"), "saved"),
        (point("b", "A3=Alder|HNO=999"), "outside"),
        (point("b", "A3=alder|HNO=12"), "outside"),
        (point("b", "A3=Alder|A2=Elm|HNO=12"), "outside"),
        (point("b", "A3=Dogwood|HNO=12"), "outside"),
        (point("b", "PCN=Alder|HNO=12"), "outside"),
        (point("b", "A3=Dogwood|A2=Fir County|HNO=12"), "saved"),
        (point("b", "A3=Cedar|HNO=3"), "saved"),
        (point("b", "A3=Cedar|HNO=1|STS=Road"), "saved"),
        (point("b", "A3=Cedar|HNO=1"), "taken"),
        (point("b", "A3=Cedar|HNO=1|UNIT_VALUE=4"), "taken"),
        (point("b", "A3=Cedar|HNO=1|PRD=North"), "taken"),
        (point("b", "A3=Cedar|HNO=7|SITE=mill"), "taken"),
        (point("c", "A3=Cedar|HNO=3"), "outside"),
        (road("c", ["Cedar", "Cedar"], 100, 199), "saved"),
        (road("b", ["Cedar", "Cedar"], 99, 199), "taken"),
        (road("b", ["Alder", "Alder"], 200, 299), "outside"),
        (road("b", ["Alder", "Birch"], 200, 299), "outside"),
    ];
    for (record, expected) in cases {
        assert_eq!(outcome(&record, None, false), expected, "{}", record.nguid);
    }
    let listed = ["Dogwood", "Alder"].map(|town| outcome(&point("b", &format!("A3={town}|HNO=5")), None, true));
    assert_eq!(listed, ["saved", "outside"]);
}

#[test]
fn what_an_import_brought_may_stay_or_be_retired_but_not_spread_or_come_back() {
    let border = road("b", ["Alder", "Birch"], 100, 199);
    assert_eq!(outcome(&border, Some(&border), false), "saved");
    assert_eq!(outcome(&road("b", ["Alder", "Birch"], 1, 199), Some(&border), false), "outside");
    assert_eq!(outcome(&point("b", "A3=Alder|HNO=5"), Some(&point("b", "A3=Birch|HNO=1")), false), "outside");

    let twin = point("b", "A3=Cedar|HNO=1");
    let retired = Record { lifetime: Lifetime { status: Status::Retired, ..twin.lifetime }, ..twin.clone() };
    let outcomes =
        [(&twin, &twin), (&retired, &twin), (&twin, &retired)].map(|(new, old)| outcome(new, Some(old), false));
    assert_eq!(outcomes, ["saved", "saved", "taken"]);
}

#[test]
fn a_record_that_is_out_of_force_or_on_the_border_opens_no_town() {
    let retired =
        |record: Record| Record { lifetime: Lifetime { status: Status::Retired, ..record.lifetime }, ..record };
    let (home, away) = (point("b", "A3=Birch|HNO=1"), point("b", "A3=Alder|HNO=77"));
    assert_eq!(outcome(&retired(away.clone()), Some(&home), false), "outside");

    let border = road("b", ["Alder", "Birch"], 100, 199);
    let mut both_in_alder = border.clone();
    let Feature::Road(segment) = &mut both_in_alder.feature else { unreachable!() };
    segment.right = segment.left.clone();
    assert_eq!(outcome(&both_in_alder, Some(&border), false), "outside");
    assert_eq!(outcome(&retired(border.clone()), Some(&border), false), "saved");

    // An import left b a retired point in Alder, and a border road beside Dogwood, where nobody has begun yet.
    let beside_dogwood = road("b", ["Dogwood", "Birch"], 1, 9);
    let snapshot: Snapshot =
        [point("a", "A3=Alder|HNO=12"), home, retired(away.clone()), beside_dogwood].into_iter().collect();
    let is_saved = |record: &Record, earlier: Option<&Record>| {
        check_write(&snapshot, Writer { agency: "b", is_listed: false }, record, earlier, NOW).is_ok()
    };
    assert!(!is_saved(&point("b", "A3=Alder|HNO=900"), None) && !is_saved(&point("b", "A3=Dogwood|HNO=20"), None));
    assert!(!is_saved(&away, Some(&retired(away.clone()))));
    assert!(is_saved(&point("b", "A3=Birch|HNO=3"), None));
}

#[test]
fn an_agency_that_has_retired_all_of_its_town_can_begin_it_again() {
    let mut former = point("b", "A3=Birch|HNO=1");
    former.lifetime.status = Status::Retired;
    let snapshot: Snapshot = [point("a", "A3=Alder|HNO=12"), former].into_iter().collect();
    let is_saved = |agency| {
        check_write(&snapshot, Writer { agency, is_listed: false }, &point(agency, "A3=Birch|HNO=2"), None, NOW).is_ok()
    };
    assert!(is_saved("b") && !is_saved("a"));
}

#[test]
fn an_nguid_is_refused_if_another_agencys_file_could_bring_it() {
    let with_bare: Snapshot = [Record { nguid: "17".into(), ..point("a", "A3=Alder|HNO=1") }].into_iter().collect();
    let is_allowed = |snapshot: &Snapshot, id: &str| check_nguid(snapshot, "b.example", id).is_ok();
    for id in ["urn:emergency:uid:gis:SSAP:1:B.example", "SSAP1@b.example"] {
        assert!(is_allowed(&with_bare, id), "{id}");
    }
    for id in ["urn:emergency:uid:gis:SSAP:1:a", "URN:EMERGENCY:UID:GIS:SSAP:1:a.example", "SSAP1@a.example"] {
        assert!(!is_allowed(&county(), id), "{id}");
    }
    assert!(is_allowed(&county(), "18") && !is_allowed(&with_bare, "18"));
}

#[test]
fn only_a_twin_in_another_dataset_is_a_clash() {
    let mut own =
        ["HNO=1", "HNO=2", "HNO=3|PC=05001", "HNO=4|PC=05001", "HNO=5", "HNO=05"].map(|it| point("a", it)).to_vec();
    own.extend([point("a", "RD=|STS=|SITE=Mill"), road("a", ["Alder"; 2], 1, 9), road("a", ["Alder"; 2], 21, 29)]);
    own.sort_by(|a, b| a.nguid.cmp(&b.nguid));
    let others = ["HNO=1|RD=MAIN", "HNO=2|UNIT_VALUE=1", "HNO=3", "HNO=4|PC=05002", "RD=|STS=|SITE=Mill"]
        .map(|it| point("b", it));
    let mut builder = SnapshotBuilder::revising(Arc::default());
    own.iter().cloned().chain(others).chain([road("b", ["Alder"; 2], 9, 20)]).for_each(|record| builder.add(record));
    let dataset =
        |name: &str| DatasetVersion { name: name.into(), version: 1, updated: NOW, counts: Counts::default() };
    let snapshot = builder.finish(DataVersion { datasets: vec![dataset("a"), dataset("b")], ..DataVersion::default() });

    let found = clashes_with_other_datasets(&own, &snapshot, NOW);
    let blamed: Vec<_> = found.iter().map(|finding| finding.nguid.trim_end_matches("@a.example")).collect();
    assert_eq!(blamed, ["HNO=1", "HNO=3|PC=05001", "RD=|STS=|SITE=Mill", r#"["Alder", "Alder"]1"#]);
    assert_eq!(found[0].related, ["HNO=1|RD=MAIN@b.example"]);
}
