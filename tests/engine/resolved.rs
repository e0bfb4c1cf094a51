//! The address to store, the caller's detail in it, and the next step.

use fastrand::Rng;
use lvf::address::Element::{self, *};
use lvf::address::{Address, ElementSet};
use lvf::index::Snapshot;
use lvf::record::Record;
use lvf::suggest::{self, Found, Input, Request, Resolution};
use lvf::wire::json::read_validation;

use crate::fixture::*;

fn town() -> Snapshot {
    let points = [
        ("house", "HNO=2"),
        ("flats", "HNO=4"),
        ("flat 1", "HNO=4|UNIT_PRETYPE=Apartment|UNIT_VALUE=1"),
        ("flat 2", "HNO=4|UNIT_PRETYPE=Apartment|UNIT_VALUE=2"),
        ("six", "HNO=6"),
        ("six, flat 1", "HNO=6|UNIT_PRETYPE=Apartment|UNIT_VALUE=1"),
        ("half", "HNO=6|HNS=1/2"),
        ("barn", "HNO=8"),
        ("annex", "HNO=8|BLD=Annex"),
        ("suite 1", "HNO=200|UNIT_PRETYPE=Suite|UNIT_VALUE=1"),
        ("suite 2", "HNO=200|UNIT_PRETYPE=Suite|UNIT_VALUE=2"),
        ("only flat", "HNO=202|UNIT_VALUE=7"),
        ("hall", "HNO=204|BLD=Grange Hall"),
        ("A", "HNO=206|HNS=A"),
        ("B", "HNO=206|HNS=B"),
        ("park", "HNO=208"),
        ("lot 1", "HNO=208|SUBSITE=Lot 1"),
        ("lot 2", "HNO=208|SUBSITE=Lot 2"),
    ];
    let point =
        |(name, own): (&str, &str)| Record { nguid: name.into(), ..point(&format!("RD=Maple|STS=Street|{own}")) };
    points
        .into_iter()
        .map(point)
        .chain([Record { nguid: "road".into(), ..road("RD=Maple|STS=Street", 1, 99) }])
        .collect()
}

/// A line, or elements on Maple Street if it has an `=`.
fn request(sent: &str) -> Request {
    let elements = || Input::Address(in_ashby(&format!("RD=Maple|STS=Street|{sent}")));
    Request::new(if sent.contains('=') { elements() } else { Input::Text(sent.to_owned()) })
}

/// The next step, then the resolved NGUID and the caller's detail.
fn summary(resolution: &Resolution<'_>) -> String {
    let mut summary = resolution.next.name().to_owned();
    if let Some(resolved) = &resolution.resolved {
        summary += &format!(" {}", resolved.found.entry.nguid());
        for (element, value) in resolved.found.address.select(resolved.unverified).iter() {
            summary += &format!("|{element}={value}");
        }
    }
    summary
}

#[test]
fn each_answer_says_what_to_store_and_what_to_do_next() {
    let cases = [
        // Valid, or only written otherwise.
        ("HNO=2", "accept house"),
        ("HNO=51|HNS=B", "accept road|HNS=B"),
        ("HNO=2|FLR=5|LOC=side door|PC=03001", "accept house|FLR=5|PC=03001|LOC=side door"),
        ("HNO=2|UNIT=Suite 9", "accept house|UNIT_PRETYPE=Suite|UNIT_VALUE=9"),
        ("HNO=2|UNIT=Lot 9", "accept house|SUBSITE=Lot 9"),
        ("HNO=2|LMK=Old Forge", "accept house|BLD=Old Forge"),
        ("HNO=2|HNC=22", "accept house"),
        ("HNO=2|STS=St|FLR=5", "accept house|FLR=5"),
        ("HNO=4|UNIT_VALUE=2|ROOM=3", "accept flat 2|ROOM=3"),
        ("HNO=4|UNIT=Apt 2", "accept flat 2"),
        ("HNO=4|UNIT=Apt 2|ROOM=3", "accept flat 2|ROOM=3"),
        ("HNO=6|HNS=1/2", "accept half"),
        ("HNO=6|UNIT=Apt 1", "accept six, flat 1"),
        ("HNO=8|FLR=2", "accept barn|FLR=2"),
        ("HNO=204|FLR=2|ROOM=201", "accept hall|FLR=2|ROOM=201"),
        ("HNO=208|SUBSITE=Lot 2", "accept lot 2"),
        ("2 Maple St, Ashby", "accept house"),
        ("2 Maple St, Fifth Floor, Ashby", "accept house|FLR=5"),
        ("2 Maple Street, Ashby (Note: gate code 12)", "accept house|LOC=gate code 12"),
        ("Grange Hall, Room 12, Ashby", "accept hall|ROOM=12"),
        ("208 Maple Street, Lot 2, Ashby", "accept lot 2"),
        // A slip, or a unit that the building's records lack.
        ("HNO=2|RD=Mapel|FLR=5", "confirm house|FLR=5"),
        ("2 Mapel St, Apt 3, Ashby", "confirm house|UNIT_PRETYPE=Apartment|UNIT_VALUE=3"),
        ("HNO=4|UNIT_VALUE=9", "confirm flats|UNIT_VALUE=9"),
        ("HNO=208|SUBSITE=Lot 9", "confirm park|SUBSITE=Lot 9"),
        ("4 Mapel Street, Ashby", "confirm flats"),
        // No unit, in a building that has them.
        ("HNO=4", "addUnit road"),
        ("HNO=4|FLR=2", "addUnit flats|FLR=2"),
        ("4 Maple Street, Ashby", "addUnit flats"),
        ("4 Maple St, Ashby", "addUnit flats"),
        ("HNO=200", "addUnit"),
        ("HNO=200|STS=St", "addUnit"),
        ("200 Maple St, Ashby", "addUnit"),
        ("HNO=202", "addUnit only flat"),
        ("208 Maple Street, Ashby", "addUnit park"),
        // Anything else.
        ("HNO=206", "fix"),
        ("HNO=200|UNIT_VALUE=9", "fix"),
        ("HNO=300", "fix"),
        ("201 Maple St, Ashby", "fix"),
        ("2 Zebra Street, Ashby", "fix"),
    ];
    let town = town();
    assert_no_faults(cases.into_iter().flat_map(|(sent, expected)| {
        // What is resolved does not depend on how many suggestions are wanted.
        [0, 5].map(|max_suggestions| {
            let got = summary(&suggest::resolve(&validator(&town), &Request { max_suggestions, ..request(sent) }));
            (got != expected).then(|| format!("{sent} ({max_suggestions}) => {got}, not {expected}"))
        })
    }));
}

#[test]
fn the_match_keeps_the_records_own_address() {
    let town = town();
    let resolution = suggest::resolve(&validator(&town), &request("HNO=4|UNIT=Apt 2|FLR=3"));
    let own = &resolution.answer.matched.as_ref().unwrap().address;
    assert!(!own.filled().intersects(ElementSet::SUBADDRESS), "{own:?}");
    let complete = resolution.complete_match().unwrap();
    assert_eq!((complete.entry.nguid().as_str(), complete.address.value(Flr)), ("flats", "3"));
}

#[test]
fn detail_that_would_lead_to_another_record_is_kept_as_a_note() {
    let town = town_of("RD=Elm|HNO=4|FLR=2; FLR|UNIT_VALUE=5");
    let answer = ask_either(&town, "RD=Elm|HNO=4|FLR=2|UNIT_VALUE=5");
    let lines: Vec<String> = answer.suggestions.iter().map(|offer| offer.found.full_address()).collect();
    assert_eq!(lines, ["4 Elm, Floor 2, Ashby, NH (Note: Unit 5)", "4 Elm, Unit 5, Ashby, NH (Note: Floor 2)"]);
}

#[test]
fn a_request_whose_street_may_have_been_ignored_is_never_accepted() {
    let town = town();
    let cases = [
        (r#""building": "grange hal""#, "confirm hall", "fix"),
        (r#""building": "Grange Hall""#, "accept hall", "confirm hall"),
        (r#""line2": "Grange Hall""#, "accept hall", "confirm hall"),
        (r#""line1": "2 Maple St""#, "accept house", "accept house"),
    ];
    for (known, alone, beside_unknown) in cases {
        let ask = |more: &str| {
            let json = format!(r#"{{"country": "US", "state": "NH", "county": "Birch County", {known}, {more}}}"#);
            summary(&suggest::resolve(&validator(&town), &read_validation(&json).unwrap().request))
        };
        assert_eq!([ask(r#""account": 17"#), ask(r#""strasse": "9 Oak Road""#)], [alone, beside_unknown], "{known}");
    }
}

fn pick<'c>(random: &mut Rng, choices: &[&'c str]) -> &'c str {
    choices[random.usize(..choices.len())]
}

/// Houses, named buildings and buildings with units, in the United States and Canada, and a road with no points.
fn city(random: &mut Rng) -> (Snapshot, Vec<Address>) {
    let inside = [
        "",
        "",
        "HNS=A",
        "HNS=1",
        "BLD=Grange Hall",
        "BLD=Gore Hall, Winthrop House; BLD=King Open School (temp)",
        "BLD=200 First St|HNS=10; ",
        "SITE=Fair Grounds|BLD=C",
        "; UNIT_VALUE=1; UNIT_VALUE=2B",
        "UNIT_PRETYPE=Suite|UNIT_VALUE=100; UNIT_PRETYPE=Suite|UNIT_VALUE=200",
        "; FLR=2; FLR=2|UNIT_PRETYPE=Apartment|UNIT_VALUE=21",
        "; SUBSITE=Lot 1; SUBSITE=Lot 2",
        "BLD=Tower 1|ROOM=12; BLD=Tower 2",
        "country=CA|A1=BC|A2|PC; country=CA|A1=BC|A2|PC|UNIT=12",
    ];
    let mut doors = Vec::new();
    for number in 100..220 {
        let street = pick(random, &["RD=Maple|STS=Street", "PRD=North|RD=Quarry|STS=Road", "STP=Route|RD=9"]);
        let postal = pick(random, &["", "PC=03001", "PC=03001|PCN=Norcross"]);
        doors.extend(pick(random, &inside).split("; ").map(|own| format!("{street}|HNO={number}|{postal}|{own}")));
    }
    let snapshot = doors.iter().map(|door| point(door)).chain([road("RD=Cedar|STS=Lane", 1, 99)]).collect();
    doors.extend((1..12).map(|number| format!("RD=Cedar|STS=Lane|HNO={number}")));
    (snapshot, doors.iter().map(|door| in_ashby(door)).collect())
}

const DETAILS: [(Element, &[&str]); 11] = [
    (Flr, &["2", "5", "12", "Basement", "Upper Mezzanine", "-1"]),
    (UnitValue, &["1", "9", "4C", "Rear", "North Loft"]),
    (Room, &["12", "B", "3-104", "Blue Room"]),
    (Bld, &["D", "Building 7", "Old Forge"]),
    (Wing, &["B", "East"]),
    (Subsite, &["Lot 44", "Tennis Courts"]),
    (Site, &["Ash, Birch & Co"]),
    (Seat, &["14", "Cubicle 23"]),
    (Section, &["129"]),
    (Loc, &["use the side door", "now 905 Orchard St (rear)", "<b>=1+1"]),
    (Nam, &["Acme Tools"]),
];

#[test]
fn every_full_address_is_valid_when_sent_back_as_text_and_every_address_as_elements() {
    let mut checked = 0;
    for seed in 0..3 {
        let random = &mut Rng::with_seed(seed);
        let (city, doors) = city(random);
        let fault = |found: &Found<'_>| {
            let line = found.full_address();
            let again = |input| suggest::resolve(&validator(&city), &Request::new(input));
            [Input::Text(line.clone()), Input::Address(found.address.clone())].map(again).iter().find_map(|again| {
                let is_same = again.complete_match().is_some_and(|it| it.entry.is_same_record(found.entry));
                (!is_same).then(|| format!("{line} => {}, not {:?}", standing(&again.answer), found.entry))
            })
        };
        let mut faults = Vec::new();
        for _ in 0..120 {
            let mut sent = doors[random.usize(..doors.len())].clone();
            for _ in 0..random.u8(..4) {
                let (element, values) = DETAILS[random.usize(..DETAILS.len())];
                sent.set(element, pick(random, values));
            }
            if random.u8(..3) == 0 && sent.value(Sts) == "Street" {
                sent.set(Sts, "St");
            }
            for input in [Input::Text(sent.one_line()), Input::Address(sent)] {
                let Resolution { answer, resolved, .. } = suggest::resolve(&validator(&city), &Request::new(input));
                let offered = answer.suggestions.iter().take(2).map(|offer| &offer.found);
                for found in offered.chain(&answer.matched).chain(resolved.iter().map(|it| &it.found)) {
                    faults.extend(fault(found));
                    checked += 1;
                }
            }
        }
        faults.sort();
        faults.dedup();
        assert_no_faults(faults.into_iter().take(30).map(Some));
    }
    assert!(checked > 1_000, "{checked}");
}
