//! The street and number find the candidates, and the town, county and postal code are evidence.

use std::sync::Arc;

use fastrand::Rng;
use lvf::index::{DataVersion, PostalPlaces, Snapshot, SnapshotBuilder};
use lvf::record::{Position, Record};
use lvf::suggest::{self, Answer, Input, Request, WarningCode};
use lvf::validate::{Policy, Validator};

use crate::fixture::*;

/// A point so many kilometres east of Ashby, with its place in the list as its NGUID.
fn along_a_valley(points: &[(&str, f64)]) -> Snapshot {
    let placed = points.iter().enumerate();
    placed
        .map(|(id, (elements, km))| Record { nguid: id.to_string(), ..point_at(elements, km * 1_000.0, 0.0) })
        .collect()
}

fn valley() -> Snapshot {
    along_a_valley(&[
        ("A3=Ashby Borough|HNO=1|RD=Kirby|STS=Road", 0.0),
        ("A3=Hale Township|HNO=103|RD=Wren|STS=Road", 6.0),
        ("A3=Hale Township|HNO=900|RD=Kirby|STS=Road", 3.0),
        ("A3=Hale Township|HNO=12|RD=Main|STS=Street", 8.0),
        ("A3=Otter Township|HNO=40|RD=Ridge|STS=Road|A2=Cedar County", 90.0),
        ("A3=Hale Township|HNO=40|RD=Ridge|STS=Road", 7.0),
        ("A3=Otter Township|HNO=77|RD=Heron|STS=Road|A2=Cedar County", 91.0),
    ])
}

/// Mayburg lies in Hale Township. Lowmere and Birch are towns that are not loaded.
fn postal_places() -> PostalPlaces {
    let offices =
        [("03001", "Ashby", 0.0), ("03002", "Mayburg", 8.2), ("03003", "Lowmere", 14.0), ("03004", "Fennel", 90.5)];
    let row = |(code, name, km): (&str, &str, f64)| {
        let Position { latitude, longitude } = Position { latitude: 44.0, longitude: -71.0 }.moved(km * 1_000.0, 0.0);
        format!("US\t{code}\t{name}\tNew Hampshire\tNH\t\t\t\t\t{latitude}\t{longitude}\t4\n")
    };
    PostalPlaces::parse(&offices.map(row).concat()).unwrap()
}

#[track_caller]
fn check(postal_places: PostalPlaces, cases: &[(&str, &str)]) {
    let valley = valley();
    let validator = Validator { policy: Policy { postal_places, ..Policy::default() }, ..validator(&valley) };
    assert_no_faults(cases.iter().map(|(line, expected)| {
        let got = standing(&suggest::answer(&validator, &Request::new(Input::Text((*line).to_owned()))));
        (got != *expected).then(|| format!("{line} => {got}, not {expected}"))
    }));
}

#[test]
fn an_address_is_found_whatever_post_office_it_names() {
    check(
        PostalPlaces::default(),
        &[
            ("103 WREN RD, NH", "form 1"),
            ("103 WREN RD, MAYBURG, NH", "OtherPlace 1"),
            ("103 WRENN RD MAYBURG NH 03002", "OtherPlace 1"),
            ("900 KIRBY RD, ASHBY", "OtherPlace 2"),
            ("40 RIDGE RD, ASHBY", "OtherPlace 5"),
            ("40 RIDGE RD, CEDAR COUNTY", "form 4"),
            // Birch is a county, and may be a town that is not loaded.
            ("103 WREN RD, BIRCH, NH", "OtherPlace 1"),
        ],
    );
}

#[test]
fn a_post_office_vouches_for_one_record_near_it() {
    check(
        postal_places(),
        &[
            ("103 WREN RD, MAYBURG, NH", "slip 1"),
            ("103 WREN RD MAYBURG NH 03002", "slip 1"),
            ("103 WREN RD, ASHBY, NH", "slip 1"),
            ("12 MAIN ST, MAYBURG", "slip 3"),
            ("40 RIDGE RD, FENNEL", "slip 4"),
            ("40 RIDGE RD 03004", "form 4"),
            ("77 HERON RD, MAYBURG", "OtherPlace 6"),
            ("77 HERON RD 03002", "OtherPlace 6"),
            ("103 WREN RD, MAYBURG, NH 03004", "OtherPlace 1"),
            // Every town has a Main Street, so only the nearest office vouches for it.
            ("12 MAIN ST, ASHBY", "OtherPlace 3"),
            // No record is near this office, so its own town is missing.
            ("12 MAIN ST, LOWMERE, NH 03003", "OtherPlace 3"),
            ("12 MAIN ST, NH 03003", "OtherPlace 3"),
            ("103 WREN RD, LOWMERE", "OtherPlace 1"),
        ],
    );
}

const NAMES: [&str; 8] = ["Main", "Church", "Chestnut", "Tanner Pond", "Whitcomb", "Kestrel", "Mill Hill", "3rd"];

/// Towns that share their streets' names and many numbers. Neighbours share a postal code.
fn state(random: &mut Rng, towns: usize) -> Vec<Record> {
    let syllables = ["Ash", "Brook", "Cold", "Dun", "Elk", "Fox", "Gor", "Hart", "Ink", "Jun"];
    let record = |id: usize| {
        let town = random.usize(..towns);
        let name =
            format!("{}{}", syllables[town % 10], ["by", "mere", "stead", "worth", "lington", "haven"][town / 10]);
        let (street, kind) = (random.choice(NAMES).unwrap(), random.choice(["Street", "Road"]).unwrap());
        let number = random.u32(1..120);
        let elements = format!(
            "A2=Birch {} County|A3={name}|PC=03{:03}|HNO={number}|RD={street}|STS={kind}",
            ["Hill", "Vale"][town % 2],
            town / 2
        );
        Record { nguid: id.to_string(), ..point_at(&elements, town as f64 * 4_000.0, random.f64() * 3_000.0) }
    };
    (0..towns * 25).map(record).collect()
}

/// 0 when the record is the match or confident, else its place among the suggestions from 1.
fn place_of(nguid: &str, answer: &Answer<'_>) -> usize {
    let mut shown = answer.matched.iter().chain(&answer.duplicates);
    match answer.suggestions.iter().position(|it| it.found.entry.nguid() == nguid) {
        _ if shown.any(|found| found.entry.nguid() == nguid) => 0,
        Some(place) => place + usize::from(!answer.suggestions[place].confident),
        None => usize::MAX,
    }
}

#[test]
fn adding_a_true_town_or_postal_code_never_makes_an_answer_worse() {
    use lvf::address::Element::{A3, Hno, Pc, Rd, Sts};
    let random = &mut Rng::with_seed(4);
    let snapshot: Snapshot = state(random, 60).into_iter().collect();
    let points: Vec<_> = snapshot.towns().iter().flat_map(|town| town.points()).collect();
    let mut settled_alone = 0;
    assert_no_faults((0..150).map(|_| {
        let point = *random.choice(&points).unwrap();
        let (address, nguid) = (point.address(), point.nguid());
        let mut name = address.value(Rd).to_owned();
        if name.len() > 6 && random.bool() {
            name.remove(3);
        }
        let street =
            format!("{} {name} {}", address.value(Hno), if random.u8(..4) > 0 { address.value(Sts) } else { "" });
        let (town, code, comma) = (address.value(A3), address.value(Pc), if random.bool() { "," } else { "" });
        let lines = [
            format!("{street}{comma} NH"),
            format!("{street}{comma} NH {code}"),
            format!("{street}{comma} {town}{comma} NH"),
            format!("{street}{comma} {town}{comma} NH {code}"),
        ];
        let answers = lines.each_ref().map(|line| ask_text(&snapshot, line));
        assert!(
            answers.iter().flat_map(|it| &it.warnings).all(|it| it.code != WarningCode::SearchIncomplete),
            "{street}"
        );
        let places @ [alone, with_code, with_town, with_both] = answers.each_ref().map(|it| place_of(&nguid, it));
        settled_alone += usize::from(alone == 0);
        (with_code > alone || with_town > alone || with_both > with_town.min(with_code))
            .then(|| format!("{}: {places:?}", lines[3]))
    }));
    assert!(settled_alone > 20);
}

#[test]
fn a_changed_state_is_searched_as_one_that_is_loaded_fresh() {
    let random = &mut Rng::with_seed(9);
    let mut records = state(random, 12);
    let mut snapshot = Arc::new(records.iter().cloned().collect::<Snapshot>());
    for round in 0..12 {
        let mut builder = SnapshotBuilder::revising(snapshot.clone());
        let removed = records.swap_remove(random.usize(..records.len()));
        let town = random.choice(["A3=Ashby|A2=Birch Hill County", "A3=Aaron", "A3=Zion", "A1=ME"]).unwrap();
        let street = format!("Quill{}ton", ["ba", "de", "fi", "go"][round % 4].repeat(1 + round / 4));
        let added = point(&format!("{town}|HNO=7|RD={street}|STS=Road"));
        builder.remove(&removed);
        builder.add(added.clone());
        snapshot = Arc::new(builder.finish(DataVersion::default()));
        assert_eq!(standing(&ask_text(&snapshot, &format!("7 {street} Road"))), format!("valid {}", added.nguid));
        records.push(added);
        let fresh: Snapshot = records.iter().cloned().collect();
        for line in NAMES.map(|name| format!("{} {name} Rd", random.u32(1..120))) {
            let offered = |snapshot| {
                ask_text(snapshot, &line).suggestions.iter().map(|it| it.found.entry.nguid()).collect::<Vec<_>>()
            };
            assert_eq!(offered(&snapshot), offered(&fresh), "{line}");
        }
    }
}
