//! The rules of `docs/reference/rules.md`, one at a time.

use lvf::address::{Element, ElementSet};
use lvf::index::Snapshot;
use lvf::record::{Feature, Lifetime, Record, Status, parse_timestamp};
use lvf::suggest::{Input, WarningCode};
use lvf::validate::{Policy, Reason, Validator};

use crate::fixture::*;

const ELM: &str = "RD=Elm|STS=Street";

fn town() -> Snapshot {
    let points = [
        "RD=Elm|STS=Street|HNO=2|PC=03001",
        "RD=Elm|STS=Street|HNO=4",
        "RD=Elm|STS=Street|HNO=4|UNIT_PRETYPE=Apartment|UNIT_VALUE=1",
        "RD=Elm|STS=Street|HNO=4|UNIT_PRETYPE=Apartment|UNIT_VALUE=2",
        "RD=Elm|STS=Street|HNO=200|HNS=A",
        "RD=Elm|STS=Street|HNO=200|HNS=B",
        "RD=Elm|STS=Street|HNO=300",
        "RD=Elm|STS=Street|HNO=300|PLC=store",
        "RD=Côte|STS=Road|HNO=1|ADDCODE=aB1",
        "STP=Route|RD=9|MP=Milepost 4",
        "SITE=Mill Park",
        "BLD=Town Hall|RD=Elm|STS=Street|HNO=8",
        "PN=Call Box 3",
        "country=CA|A1=BC|A2|A3=Lakeview|RD=Fir|STS=Road|HNO=5|UNIT=12",
    ];
    let mut closed = road("RD=Oak|STS=Lane", 1, 99);
    if let Feature::Road(road) = &mut closed.feature {
        road.left.validates = false;
    }
    points.into_iter().map(point).chain([road(ELM, 99, 1), closed]).collect()
}

/// The match's NGUID or the reason, then the invalid and unchecked elements.
fn outcome(snapshot: &Snapshot, elements: &str) -> String {
    let verdict = validator(snapshot).verdict(&in_ashby(elements));
    let lead = verdict.reason().map_or_else(|| verdict.matched().unwrap().nguid(), |reason| reason.name().to_owned());
    let names = |set: ElementSet, mark: &str| set.iter().map(|element| format!(" {mark}{element}")).collect::<String>();
    format!("{lead}{}{}", names(verdict.elements.invalid, "!"), names(verdict.elements.unchecked, "?"))
}

#[test]
fn each_rule_gives_its_verdict() {
    let cases = [
        // Comparing.
        ("RD= ELM |STS=street|HNO=02", "RD=Elm|STS=Street|HNO=2|PC=03001"),
        ("RD=Elm|STS=St|HNO=2|PC=03001", "noMatch !STS ?HNO ?PC"),
        ("RD=Cote|HNO=1", "noMatch !RD ?HNO"),
        ("RD=CO\u{302}TE|HNO=1|ADDCODE=aB1", "RD=Côte|STS=Road|HNO=1|ADDCODE=aB1"),
        ("RD=Côte|HNO=1|ADDCODE=ab1", "noMatch !ADDCODE ?RD ?HNO"),
        ("RD=Elm|STS=|HNO=2", "noMatch !STS ?HNO"),
        ("A3|RD=Elm|HNO=2|LOC=x", "RD=Elm|STS=Street|HNO=2|PC=03001 ?LOC"),
        // A value that the record lacks.
        ("RD=Elm|HNO=8|PC=99999|DT=northbound|MP=Mile 1", "BLD=Town Hall|RD=Elm|STS=Street|HNO=8 ?DT ?MP ?PC"),
        ("RD=Côte|HNO=1|HNS=A", "noMatch !HNS"),
        // Tiers.
        ("RD=Elm|HNO=4|UNIT_VALUE=2", "RD=Elm|STS=Street|HNO=4|UNIT_PRETYPE=Apartment|UNIT_VALUE=2"),
        ("RD=Elm|HNO=4|UNIT_VALUE=9", "RD=Elm|STS=Street|HNO=4 ?UNIT_VALUE"),
        ("RD=Elm|HNO=4|UNIT_VALUE=", "RD=Elm|STS=Street|HNO=4"),
        ("RD=Elm|HNO=4", "road RD=Elm|STS=Street 99 ?HNO"),
        ("RD=Elm|HNO=51|HNS=B|FLR=2", "road RD=Elm|STS=Street 99 ?HNO ?HNS ?FLR"),
        ("RD=Elm|HNO=101", "noMatch !HNO"),
        ("RD=Oak|HNO=2", "road RD=Oak|STS=Lane 1 ?HNO"),
        ("RD=Oak|HNO=3", "noMatch !HNO"),
        ("RD=Elm|HNO=200|PC=03001", "ambiguous !HNS ?PC"),
        ("RD=Elm|HNO=300", "ambiguous !HNO"),
        // No street address.
        ("STP=Route|RD=9|MP=milepost 4", "STP=Route|RD=9|MP=Milepost 4"),
        ("STP=Route|RD=9|MP=Milepost 5", "noMatch !MP"),
        ("RD=Oak|MP=Milepost 5", "noMatch !MP"),
        ("SITE=mill park", "SITE=Mill Park"),
        ("BLD=Town Hall", "BLD=Town Hall|RD=Elm|STS=Street|HNO=8"),
        ("PN=Call Box 3", "PN=Call Box 3"),
        ("SITE=Hill Park", "noMatch !SITE"),
        // Older elements, reported as they were sent.
        ("RD=Elm|HNO=4|UNIT=Apartment 1", "RD=Elm|STS=Street|HNO=4|UNIT_PRETYPE=Apartment|UNIT_VALUE=1"),
        ("RD=Elm|HNO=4|UNIT=7", "RD=Elm|STS=Street|HNO=4 ?UNIT"),
        ("LMK=Town Hall", "BLD=Town Hall|RD=Elm|STS=Street|HNO=8"),
        ("LMK=Mill Park", "SITE=Mill Park"),
        ("LMK=Nowhere", "noMatch !LMK"),
        // Before looking.
        ("A2|RD=Elm|HNO=2", "missingElement !A2 ?A3 ?RD ?HNO"),
        ("RD=Elm", "missingElement !HNO"),
        ("RD=Elm|HNO=2|PCE=1234", "missingElement !PC ?PCE"),
        ("RD=Elm|HNO=2B", "malformedElement !HNO"),
        ("RD=Nowhere|HNO=2B", "malformedElement !HNO ?RD"),
        // Places.
        ("A1=TX|RD=Elm|HNO=2", "outsideCoverage !A1 ?A2 ?A3 ?RD ?HNO"),
        ("A3=Elsewhere|RD=Elm|HNO=2", "noMatch !A3 ?RD ?HNO"),
        (
            "country=CA|A1=BC|A2|A3=Lakeview|RD=Fir|HNO=5|UNIT=12",
            "country=CA|A1=BC|A2|A3=Lakeview|RD=Fir|STS=Road|HNO=5|UNIT=12",
        ),
    ];
    let town = town();
    assert_no_faults(cases.map(|(sent, expected)| {
        Some(outcome(&town, sent)).filter(|got| got != expected).map(|got| format!("{sent}: {got}"))
    }));
}

#[test]
fn a_subaddress_that_is_not_on_record_matches_the_deepest_point_that_could_hold_it() {
    const SUITE: &str = "UNIT_PRETYPE=Suite|UNIT_VALUE=5";
    // The points, what is sent, and the outcome, in which a number is a point's place in the list.
    let cases = [
        ("BLD=Hall", "BLD=Hall|FLR=2|ROOM=201", "0 ?FLR ?ROOM"),
        ("BLD=Hall", "ROOM=12", "0 ?ROOM"),
        ("BLD=Hall", "BLD=Barn|ROOM=12", "noMatch !BLD ?ROOM"),
        ("BLD=Hall", "BLD=|ROOM=12", "noMatch !BLD ?ROOM"),
        ("BLD=Hall; ", "ROOM=12", "1 ?ROOM"),
        ("BLD=Hall; ", "BLD=Hall|ROOM=12", "0 ?ROOM"),
        ("BLD=Hall; BLD=Barn", "ROOM=12", "ambiguous !BLD ?ROOM"),
        (&format!("; {SUITE}"), &format!("{SUITE}|ROOM=3"), "1 ?ROOM"),
        (&format!("; {SUITE}"), "UNIT_VALUE=5|ROOM=3", "1 ?ROOM"),
        (&format!("; {SUITE}"), "UNIT=Suite 5|FLR=3", "1 ?FLR"),
        (&format!("; {SUITE}"), "UNIT_PRETYPE=Apartment|UNIT_VALUE=5", "0 ?UNIT_PRETYPE ?UNIT_VALUE"),
        ("; UNIT_VALUE=5", SUITE, "1 ?UNIT_PRETYPE"),
        ("; FLR=2|UNIT_VALUE=5", "UNIT_VALUE=5|ROOM=3", "0 ?UNIT_VALUE ?ROOM"),
        ("; FLR=2; FLR=2|UNIT_VALUE=5", "FLR=2|UNIT_VALUE=5|SEAT=1", "2 ?SEAT"),
        ("FLR=2; UNIT_VALUE=5", "FLR=2|UNIT_VALUE=5", "ambiguous !HNO ?FLR ?UNIT_VALUE"),
        ("BLD=Hall|PC=03001", "BLD=Hall|FLR=2|PC=03002", "noMatch !PC ?FLR"),
        // With no street address.
        ("BLD=Stadium; ", "RD|HNO|BLD=Stadium|SECTION=129|ROW=B|SEAT=3", "0 ?SECTION ?ROW ?SEAT"),
        ("BLD=Stadium; ", "RD|HNO|BLD=Arena|SEAT=3", "noMatch !BLD ?SEAT"),
        ("SITE=Campus; SITE=Campus|BLD=Hall", "RD|HNO|SITE=Campus|BLD=Hall|ROOM=1", "1 ?ROOM"),
        ("SITE=Campus; SITE=Campus|BLD=Hall", "RD|HNO|SITE=Campus|BLD=Shed|ROOM=1", "0 ?BLD ?ROOM"),
        ("BLD=Hall", "RD|HNO|SITE=Campus|BLD=Hall", "0 ?SITE"),
        // An older sender's lot.
        ("; SUBSITE=Lot 44; SUBSITE=Lot 45", "UNIT=Lot 44", "1"),
        ("; UNIT_PRETYPE=Lot|UNIT_VALUE=44", "UNIT=Lot 44", "1"),
    ];
    assert_no_faults(cases.map(|(points, sent, expected)| {
        let each = points.split("; ").enumerate();
        let town =
            each.map(|(place, own)| Record { nguid: place.to_string(), ..point(&format!("RD=Elm|HNO=4|{own}")) });
        let got = outcome(&town.collect(), &format!("RD=Elm|HNO=4|{sent}"));
        (got != expected).then(|| format!("{sent} among {points}: {got}"))
    }));
}

#[test]
fn only_records_in_force_take_part() {
    let date = parse_timestamp("2031-01-01");
    let unlimited = Lifetime::default();
    let lifetimes = [
        (Lifetime { effective: date, ..unlimited }, [false, true]),
        (Lifetime { expires: date, ..unlimited }, [true, false]),
        (Lifetime { status: Status::Proposed, ..unlimited }, [false, false]),
        (Lifetime { status: Status::Retired, ..unlimited }, [false, false]),
        (Lifetime { status: Status::Unofficial, ..unlimited }, [false, false]),
    ];
    for (lifetime, expected) in lifetimes {
        let snapshot: Snapshot = [Record { lifetime, ..point("RD=Elm|HNO=2") }].into_iter().collect();
        let is_valid =
            |as_of| Validator { as_of, ..validator(&snapshot) }.verdict(&in_ashby("RD=Elm|HNO=2")).matched().is_some();
        assert_eq!([now(), date.unwrap()].map(is_valid), expected, "{lifetime:?}");
    }
}

#[test]
fn a_building_and_its_units_come_back_as_suggestions_unless_its_point_is_preferred() {
    let (town, sent) = (town(), in_ashby("RD=Elm|HNO=4"));
    let answer = ask(&town, Input::Address(sent.clone()));
    let offered: Vec<_> =
        answer.suggestions.iter().map(|offer| (offer.found.address.one_line(), offer.confident)).collect();
    let lines =
        ["4 Elm Street, Ashby, NH", "4 Elm Street, Apartment 1, Ashby, NH", "4 Elm Street, Apartment 2, Ashby, NH"];
    assert_eq!(offered, lines.map(|line| (line.to_owned(), false)));
    assert_eq!(answer.suggestions[0].found.address.get(Element::UnitPretype), Some(""));

    let preferring = Validator { policy: Policy { prefer_base_point: true, ..Policy::default() }, ..validator(&town) };
    assert_eq!(preferring.verdict(&sent).matched().unwrap().nguid(), "RD=Elm|STS=Street|HNO=4");
    assert_eq!(preferring.verdict(&in_ashby("RD=Elm|HNO=200")).reason(), Some(Reason::Ambiguous));
}

#[test]
fn warnings_name_what_the_verdict_let_pass() {
    let town = town();
    let codes = |elements: &str| {
        ask(&town, Input::Address(in_ashby(elements))).warnings.iter().map(|warning| warning.code).collect::<Vec<_>>()
    };
    assert_eq!(codes("RD=Elm|HNO=2|FLR=3"), [WarningCode::SubaddressUnchecked]);
    assert_eq!(codes("RD=Elm|HNO=8|PC=3001"), [WarningCode::OutsideRegistry]);
    assert_eq!(codes("RD=Elm|HNO=4|UNIT=1"), [WarningCode::RetiredElement]);
    let twins = ask(&town, Input::Address(in_ashby("RD=Elm|HNO=300")));
    assert!(twins.suggestions.is_empty() && twins.warnings[0].message.contains("HNO=300|PLC=store"));
}

#[test]
fn an_operator_can_change_the_required_elements() {
    let (town, mut policy) = (town(), Policy::default());
    policy.required.us = ElementSet::of(&[Element::A3]);
    let lenient = Validator { policy, ..validator(&town) };
    assert!(lenient.verdict(&address("A3=Ashby|RD=Elm|HNO=2")).matched().is_some());
    assert_eq!(lenient.verdict(&in_ashby("A3|RD=Elm|HNO=2")).elements.invalid.first(), Some(Element::A3));
}

#[test]
fn a_number_in_a_descending_range_is_placed_along_its_own_side() {
    let town = town();
    let place =
        |number: u32| ask(&town, Input::Address(in_ashby(&format!("{ELM}|HNO={number}")))).matched.unwrap().position;
    let (odd, even) = (place(91), place(10));
    assert!(odd.longitude < -71.0 && odd.latitude < 44.001, "{odd:?}");
    assert!(even.longitude > -71.0 && even.latitude > 44.009, "{even:?}");
}
