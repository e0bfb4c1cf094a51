//! Intersections and blocks.

use geo::{Coord, LineString};
use lvf::index::Snapshot;
use lvf::record::{Feature, Lifetime, Position, Record, Status};
use lvf::suggest::{self, Completion, PlaceKind};

use crate::fixture::*;

const ORIGIN: Position = Position { latitude: 44.0, longitude: -71.0 };

/// `path` is in metres east and north.
fn street(name: &str, numbers: (u32, u32), path: &[(f64, f64)]) -> Record {
    let mut record = road(name, numbers.0, numbers.1);
    if let Feature::Road(segment) = &mut record.feature {
        segment.line =
            path.iter().map(|&(east, north)| Coord::from(ORIGIN.moved(east, north))).collect::<LineString>().into();
    }
    record
}

fn town() -> Snapshot {
    let gone = Lifetime { status: Status::Retired, ..Lifetime::default() };
    Snapshot::from_iter([
        street("RD=Main|STS=Street", (1, 99), &[(0.0, 0.0), (200.0, 0.0)]),
        street("RD=Main|STS=Street", (100, 599), &[(200.0, 0.0), (1_200.0, 0.0)]),
        street("RD=Elm|STS=Street", (1, 99), &[(200.0, 0.0), (200.0, 300.0)]),
        street("RD=Elm|STS=Court", (1, 9), &[(200.0, 300.0), (300.0, 300.0)]),
        // It stops short of Main Street, as carelessly drawn lines do.
        street("PRD=North|RD=5th|STS=Avenue", (1, 99), &[(400.0, 3.0), (400.0, 300.0)]),
        street("RD=Mill and Dam|STS=Road", (1, 99), &[(500.0, -100.0), (500.0, 100.0)]),
        street("RD=Maple|STS=Circle", (1, 99), &[(700.0, 0.0), (800.0, -100.0), (900.0, 0.0)]),
        Record { lifetime: gone, ..street("RD=Dump|STS=Road", (1, 9), &[(600.0, 0.0), (600.0, 50.0)]) },
        point_at("HNO=2|RD=Elm|STS=Street", 215.0, 20.0),
        point_at("HNO=4|RD=Elm|STS=Street", 215.0, 60.0),
        point_at("HNO=502|RD=Oak|STS=Lane", 0.0, 900.0),
        point_at("HNO=540|RD=Oak|STS=Lane", 40.0, 900.0),
        point_at("HNO=598|RD=Oak|STS=Lane", 90.0, 900.0),
        point_at("HNO=600|RD=Oak|STS=Lane", 150.0, 900.0),
        point_at("HNO=100|RD=Block House|STS=Road", 0.0, 950.0),
    ])
}

/// Each place's label short of its town, and where it is to the nearest ten metres.
fn places(town: &Snapshot, sent: &str) -> String {
    let answer = ask_either(town, sent);
    assert!(answer.matched.is_none() && answer.suggestions.iter().all(|it| !it.confident), "{sent}");
    let describe = |place: &suggest::Place<'_>| {
        let (east, north) = ORIGIN.offset_to(place.position);
        let [east, north] = [east, north].map(|metres| (metres / 10.0).round() as i32 * 10);
        format!("{} {east},{north}", place.label.strip_suffix(", Ashby, NH").unwrap())
    };
    let found: Vec<_> = answer.places.iter().map(describe).collect();
    if found.is_empty() { answer.message.unwrap() } else { found.join("; ") }
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let town = town();
    assert_no_faults(cases.iter().map(|(sent, expected)| {
        Some(places(&town, sent)).filter(|got| got != expected).map(|got| format!("{sent} => {got}"))
    }));
}

#[test]
fn an_intersection_is_found_however_it_is_written() {
    let corner = "Elm Street & Main Street 200,0";
    check(&[
        ("Elm St & Main St", corner),
        ("Elm St / Main St, Ashby, NH", corner),
        ("ELM ST/MAIN ST", corner),
        ("Elm and Main Ashby", corner),
        ("Elm Street at Mian Street", corner),
        ("Elm Ave @ Main St", corner),
        ("at the corner of Elm and Main Streets", corner),
        ("RD=Elm St & Main St", corner),
        ("Main St & Elm St", "Main Street & Elm Street 200,0"),
        ("Elm St & Elm Ct", "Elm Street & Elm Court 200,300"),
        ("N 5th Ave & Main", "North 5th Avenue & Main Street 400,0"),
        ("5 Ave & Main", "North 5th Avenue & Main Street 400,0"),
        ("Mill and Dam Rd and Main St", "Mill and Dam Road & Main Street 500,0"),
        ("Maple Cir & Main St", "Maple Circle & Main Street 700,0; Maple Circle & Main Street 900,0"),
        ("Elm St & Maple Cir", "The centerlines of Elm Street and Maple Circle do not meet."),
        ("Oak Ln & Main St", "Oak Lane & Main Street cannot be placed, because no centerline is loaded for Oak Lane."),
    ]);
    let town = town();
    for sent in ["Dump Rd & Main St", "Elm St & Main St, Metropolis", "Elm St & Zanzibar St"] {
        assert!(ask_text(&town, sent).places.is_empty(), "{sent}");
    }
}

#[test]
fn a_block_is_placed_by_its_points_or_else_its_road() {
    let oak = "500 block of Oak Lane 40,900";
    check(&[
        ("500 block of Oak Ln", oak),
        ("the 500 Block Oak Lane, Ashby", oak),
        ("500-BLK OAK LN", oak),
        ("500BLK Oak", oak),
        ("5XX Oak Ln", oak),
        ("500 - 599 BLOCK OF OAK LANE", oak),
        ("600 block of Oak Lane", "600 block of Oak Lane 150,900"),
        ("300 block of Main St", "300 block of Main Street 700,-10"),
        ("unit block of Elm St", "0 block of Elm Street 210,40"),
        ("900 block of Oak Ln", "Oak Lane has no numbers from 900 to 999."),
    ]);
}

#[test]
fn an_address_is_not_taken_for_a_place() {
    let town = town();
    for sent in ["100 Block House Rd", "5 Mill and Dam Rd"] {
        let answer = ask_text(&town, sent);
        assert!(answer.places.is_empty() && answer.suggestions[0].confident, "{sent}");
    }
    let answer = ask_text(&town, "2 Elm St at Main St, Ashby");
    assert!(answer.places.is_empty() && answer.suggestions[0].found.address.one_line().starts_with("2 Elm Street"));
}

#[test]
fn a_place_lists_the_nearest_valid_addresses() {
    let town = town();
    let place = &ask_text(&town, "Elm St & Main St").places[0];
    assert_eq!(place.kind, PlaceKind::Intersection);
    assert!(place.nearest.is_sorted_by(|a, b| a.1 <= b.1));
    assert!(place.nearest.iter().any(|(found, _)| found.address.one_line().starts_with("2 Elm Street")));
    assert!(place.nearest.iter().all(|(found, _)| validator(&town).verdict(&found.address).matched().is_some()));
    let block = &ask_text(&town, "500 block of Oak Lane").places[0];
    assert_eq!(
        block.nearest.iter().map(|(found, _)| found.address.number().unwrap()).collect::<Vec<_>>(),
        [540, 502, 598]
    );
}

#[test]
fn autocomplete_offers_the_streets_that_cross() {
    let town = town();
    let labels = |text: &str| -> Vec<String> {
        let label = |completion| if let Completion::Place(place) = completion { Some(place.label) } else { None };
        let completions = suggest::autocomplete(&validator(&town), text, None, 10).into_iter();
        completions.filter_map(label).map(|label| label.replace(", Ashby, NH", "")).collect()
    };
    assert_eq!(labels("Main St & E"), ["Main Street & Elm Street"]);
    assert_eq!(labels("Elm St &"), ["Elm Street & Elm Court", "Elm Street & Main Street"]);
    assert_eq!(labels("500 block of Oak"), ["500 block of Oak Lane"]);
    assert!(labels("Main St & Z").is_empty());
}

#[test]
fn an_unknown_cross_street_is_named_as_such() {
    let town = town();
    let message = |sent: &str| ask_text(&town, sent).message.unwrap_or_default();
    for sent in ["Elm St & Zanzibar St", "Zanzibar St and Elm St, Ashby", "corner of Elm Street / Zanzibar St, Ashby"] {
        assert_eq!(message(sent), "Elm Street is on record, but the cross street \"Zanzibar St\" was not found.");
        assert!(ask_text(&town, sent).suggestions.is_empty(), "{sent}");
    }
    for sent in ["Mill and Dam Rd", "9999 Zanzibar St at Elm St", "Zanzibar St & Timbuktu St"] {
        assert!(!message(sent).contains("cross street"), "{sent}");
    }
}

#[test]
fn a_post_office_box_is_refused_in_words_that_a_customer_understands() {
    let message = ask_text(&town(), "PO Box 12, Ashby NH").message;
    assert_eq!(message.as_deref(), Some("Help cannot be sent to a post office box. Give the street address."));
}

#[test]
fn the_end_numbers_of_a_range_lie_short_of_a_border_that_the_road_ends_on() {
    let town: Snapshot = [road("RD=Quarry|STS=Road", 1, 99)].into_iter().collect();
    for sent in ["1 Quarry Road", "99 Quarry Road"] {
        let latitude = ask_text(&town, sent).matched.unwrap().position.latitude;
        assert!(44.00001 < latitude && latitude < 44.00999, "{sent} is at {latitude}");
    }
}

#[test]
fn a_street_named_after_the_town_never_replaces_one_that_was_typed() {
    let town = Snapshot::from_iter([
        street("RD=Ashby|STS=Street", (1, 99), &[(0.0, 0.0), (400.0, 0.0)]),
        street("RD=Elm|STS=Street", (1, 99), &[(200.0, 0.0), (200.0, 300.0)]),
        street("RD=Birch|STS=Street", (1, 99), &[(900.0, 500.0), (900.0, 800.0)]),
    ]);
    for sent in ["Birch St & Elm St, Ashby", "Elm St & Birch St, Ashby", "Zanzibar St & Elm St, Ashby"] {
        let answer = ask_text(&town, sent);
        assert!(answer.places.is_empty(), "{sent} => {:?}", answer.places);
    }
    assert_eq!(places(&town, "Ashby St & Elm St, Ashby"), "Ashby Street & Elm Street 200,0");
}
