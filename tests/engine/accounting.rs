//! A suggestion is confident only when each word is matched, kept as the caller's detail, or known to be harmless.

use fastrand::Rng;
use lvf::address::vocabulary::{self, Table};
use lvf::address::{Address, words};
use lvf::index::Snapshot;
use lvf::suggest::{self, Input, Request};

use crate::fixture::*;

const PECAN: &str = "HNO=24|RD=Pecan|STS=Lane";

#[test]
fn a_number_keeps_its_label() {
    check_standings(&[
        (PECAN, "Lot 24, Pecan Lane, Ashby", "UnreadWords 0"),
        (PECAN, "P.O. Box 24, Pecan Lane, Ashby", "UnreadWords 0"),
        (PECAN, "RR 24, Pecan Ln, Ashby", "UnreadWords 0"),
        (PECAN, "Mile 24 Pecan Lane, Ashby", "UnreadWords 0"),
        (PECAN, "Plot 24 Pecan Lane, Ashby", "UnreadWords 0"),
        (PECAN, "Wind Turbine 24, Pecan Lane, Ashby", "UnreadWords 0"),
        (PECAN, "Wind Turbine 24 Pecan Lane, Ashby", "UnreadWords 0"),
        (PECAN, "24 Pecan Lane 1/2, Ashby", "UnreadWords 0"),
        (PECAN, "Pecan Lane #24, Ashby", "OtherNumber 0"),
        (PECAN, "No. 24 Pecan Lane, Ashby", "form 0"),
        ("HNO=70|STP=Calle|RD=Roble", "Calle Roble #70, Ashby", "form 0"),
        ("HNO=5|STP=County Road|RD=64", "5 County Rd #64, Ashby", "form 0"),
    ]);
}

#[test]
fn only_a_name_that_says_nothing_of_the_door_is_dropped() {
    let campus = format!("{PECAN}; HNO=8|RD=Quad|BLD=Larkin Hall; HNO=905|RD=Orchard|STS=Street; HNO=7|A4=Los Pinos");
    check_standings(&[
        (&campus, "Acme Tools, 24 Pecan Lane, Ashby", "slip 0"),
        (&campus, "Acme Tool Co 24 Pecan Lane, Ashby", "slip 0"),
        (&campus, "24 Pecan Lane, Acme Tools, Ashby", "slip 0"),
        (&campus, "across from 24 Pecan Lane, Ashby", "UnreadWords 0"),
        (&campus, "Acme Tools, opposite, 24 Pecan Lane, Ashby", "UnreadWords 0"),
        (&campus, "24 Pecan Lane, now 905 Orchard St, Ashby", "UnreadWords 0"),
        (&campus, "24 Pecan Lane, Acme Plaza, Ashby", "UnreadWords 0"),
        (&campus, "24 Pecan Lane Acme, Ashby", "UnreadWords 0"),
        (&campus, "Larkin Hall, 24 Pecan Lane, Ashby", "UnreadWords 1"),
        (&campus, "Larkin Hal, 24 Pecan Lane, Ashby", "UnreadWords 0"),
        (&campus, "HNO=24|RD=Pecan|STS=Ln|BLD=Larkin Hall", "UnreadWords 0"),
        (&campus, "Previous Address: 24 Pecan Lane, Ashby", "UnreadWords 0"),
        (&campus, "24 Pecan Lane, Larkin, Ashby", "UnreadWords 0"),
        (&campus, "Wexford, 8 Quad Lane, Ashby", "UnreadWords 1"),
        ("HNO=9|RD=Elm|STS=Street|UNIT_VALUE=Front", "9 Elm St, yonder, Ashby", "UnreadWords 0"),
        ("A1=PR|HNO=9|STP=Calle|RD=Roble|A5=Los Pinos", "Las Lomas, 9 Calle Roble, Ashby", "UnreadWords 0"),
        (&campus, "Urb Los Pinos, 24 Pecan Lane, Ashby", "OtherPlace 0"),
        (&campus, "HNO=24|RD=Pecan|STS=Ln|A4=Los Pinos", "OtherPlace 0"),
    ]);
}

#[test]
fn a_type_modifier_or_particle_is_never_changed_or_dropped() {
    let highway = "HNO=9|STP=Highway|RD=82; POM=Bypass; STS=Frontage Road; PRM=Old";
    check_standings(&[
        ("HNO=9|RD=Cranbrook|STS=Square", "9 Cranbrook View, Ashby", "OtherStreet 0"),
        ("HNO=9|RD=16|STS=Street", "9 16 Avenue, Ashby", "OtherStreet 0"),
        ("HNO=9|RD=Canal|STS=Street", "9 Canal St Cir, Ashby", "OtherStreet 0"),
        ("HNO=9|STP=Township Road|RD=262", "9 Range Road 262, Ashby", "OtherStreet 0"),
        ("HNO=9|RD=Grange|STS=Road", "9 La Grange Road, Ashby", "OtherStreet 0"),
        ("A1=CT|HNO=9|RD=Fern|STS=Road", "9 Fern Ct, Ashby", "OtherStreet 0"),
        ("HNO=9|RD=Mill Lake|STS=Road", "9 Mill Lakes Road, Ashby", "OtherStreet 0"),
        (highway, "9 Bypass 82, Ashby", "slip 1"),
        (highway, "9 Hwy 82, Frontage Rd, Ashby", "form 2"),
        ("HNO=9|STP=Highway|RD=82", "9 Bypass 82, Ashby", "OtherStreet 0"),
    ]);
}

#[test]
fn a_word_of_the_towns_name_is_not_given_to_the_street() {
    let both = "HNO=9|RD=Linden|STS=Court|POD=West; POD=|A3=West Ashby";
    let split = "HNO=9|PRD=West|RD=Ash|STS=Street; PRD=|RD=Elm; A3=West Ashby|HNO=1|PRD=";
    check_standings(&[
        (both, "9 Linden Court West Ashby", "Rival 0"),
        (both, "9 Linden Court, West Ashby", "valid 1"),
        (split, "9 Ash St West Ashby", "OtherPlace 0"),
        (split, "9 Elm St, W. Ashby", "OtherDirection 1"),
        ("HNO=9|RD=Elm|STS=Street", "9 Elm St, W. Ashby", "OtherDirection 0"),
        ("HNO=9|RD=Elm|STS=Street", "9 Elm Street Upper Ashby", "UnreadWords 0"),
        ("HNO=9|RD=Mill|STS=Street", "9 Mill St St Ashby", "OtherPlace 0"),
    ]);
}

#[test]
fn a_name_that_exists_nearby_as_typed_is_no_misspelling() {
    let lake = "HNO=9|RD=Saddlelake|STS=Drive";
    check_standings(&[
        (lake, "9 Saddlelage Drive, Ashby", "slip 0"),
        (lake, "9 Saddleland Drive, Ashby", "OtherStreet 0"),
        (&format!("{lake}; HNO=1|RD=Saddlelage|STS=Close"), "9 Saddlelage Drive, Ashby", "StreetExists 0"),
        (&format!("{lake}; HNO=1|RD=Saddlelage|A3=Brookfield"), "9 Saddlelage Drive, Ashby", "StreetExists 0"),
    ]);
}

#[test]
fn floors_rooms_and_lots_are_read_as_people_write_them() {
    let floors = "HNO=9|RD=Elm|STS=Street|FLR=1; FLR=-1; FLR=2";
    let rooms = "HNO=9|RD=Elm|STS=Street; FLR=2|ROOM=214; FLR=3|ROOM=314";
    let hall = "HNO=9|RD=Elm|STS=Street|BLD=Larkin Hall; ROOM=210";
    let lots = "HNO=9|RD=Elm|STS=Street; UNIT_PRETYPE=Lot|UNIT_VALUE=24; SUBSITE=Lot 25";
    let rear = "HNO=9|RD=Elm|STS=Street; UNIT_VALUE=Rear; HNO=11; HNO=11|HNS=R; UNIT_VALUE=Basement";
    check_standings(&[
        (floors, "9 Elm Street, Floor -1", "valid 1"),
        (floors, "9 Elm Street, Floor - 1", "valid 0"),
        (floors, "9 Elm Street, Floor -2", "OtherUnit 1"),
        (floors, "9 Elm Street, Basement Level 2", "OtherUnit 1"),
        (floors, "9 Elm Street, -1st floor", "form 1"),
        (floors, "9 Elm Street, Basement 2", "OtherUnit 1"),
        (rear, "9 Elm Street, back", "slip 1"),
        (rooms, "9 Elm Street Room 214", "valid 1"),
        (hall, "210 Larkin Hall, Ashby", "valid 1"),
        (hall, "211 Larkin Hall, Ashby", "OtherUnit 1"),
        (lots, "9 Elm Street Trailer 24", "slip 1"),
        (lots, "HNO=9|RD=Elm|STS=St|UNIT=Trlr 24", "slip 1"),
        (lots, "9 Elm Street, Lot 25", "valid 2"),
        (lots, "9 Elm Street, Space 25", "slip 2"),
        (rear, "9 R Elm Street", "slip 1"),
        (rear, "11 Elm Street Rear", "OtherNumber 3"),
        (rear, "Basement Suite, 9 Elm Street", "valid 4"),
    ]);
}

#[test]
fn other_languages_rural_roads_and_markers_are_read() {
    let marker = "STP=Interstate|RD=75|MP=Mile Marker 31|DT=northbound; DT=southbound";
    check_standings(&[
        ("HNO=9|STP=Avenida|RD=Rosa", "9 Ave Rosa", "form 0"),
        ("HNO=9|STP=Calle|RD=Dos", "9 Calle 2", "form 0"),
        ("HNO=9|STP=Calle|RD=15", "9 Calle Quince", "form 0"),
        ("HNO=9|RD=15th|STS=Street", "9 Quince Street", "nothing"),
        ("HNO=9|RD=Camino Tres", "9 Camino Trece", "nothing"),
        ("HNO=9|RD=Avenida Del Este", "9 Avenida Del Oeste", "OtherDirection 0"),
        ("HNO=9|STP=Calle|RD=Ceiba|POD=Este", "9 Calle Ceiba E", "form 0"),
        ("STP=Carretera|RD=861|MP=Km 4.2", "Carretera 861 Kilometro 4.2", "form 0"),
        ("HNO=9|RD=5e|STS=Rang", "9, Rang 5", "slip 0"),
        ("HNO=9|STP=County Road|RD=M", "9 CTH M", "form 0"),
        ("HNO=9|STP=County Road|RD=33", "9 STH 33", "nothing"),
        (marker, "I-75 South MM 31", "form 1"),
        ("HNO=9|STP=State Route|RD=104", "9 St Rt 104", "form 0"),
        ("STP=Carretera|RD=861|MP=Km 4.2", "PR-861 Km 4.2, Ashby", "form 0"),
        (marker, "I-75 SB at MM 31", "form 1"),
        ("STP=Highway|RD=1|MP=23", "Hwy 1 MP 23, Ashby", "form 0"),
        ("STP=Highway|RD=1|MP=Hwy 1 MP 23", "Hwy 1 MP 23, Ashby", "form 0"),
        ("STP=Highway|RD=1|MP=Hwy 1 MP 23", "Hwy 1 MP 23, Highway 1, Ashby", "valid 0"),
        ("STP=Highway|RD=1|MP=MP 23", "Hwy 2 MP 23, Highway 1, Ashby", "UnreadWords 0"),
        ("SITE=Heron Cabins|STP=Highway|RD=20", "Heron Cabins, Highway 20, Ashby", "valid 0"),
        ("SITE=Heron Cabins|STP=Highway|RD=20", "Heron Cabins -- Hwy 20, Ashby", "form 0"),
        ("SITE=Heron Cabins|STP=Highway|RD=20", "Heron Cabins, Highway 21, Ashby", "UnreadWords 0"),
    ]);
}

#[test]
fn invisible_and_look_alike_characters_are_read() {
    let oak = "HNO=105|RD=Oak|STS=Street; HNO=1";
    check_standings(&[
        (oak, "1\u{200b}05 Oak St", "form 0"),
        (oak, "105 \u{41e}ak St", "form 0"),
        (oak, "1O5 Oak Street", "slip 0"),
        ("HNO=105|RD=Oakham|STS=Street", "105 0akham St", "slip 0"),
    ]);
}

#[test]
fn the_callers_detail_is_kept_in_its_proper_element_and_is_no_correction() {
    let town = town_of(PECAN);
    let cases = [
        ("24 Pecan Ln, Fifth Floor, Rm 12, Ashby", "FLR=5|ROOM=12"),
        ("24 Pecan Ln Apt 3B, Ashby NH 03001", "UNIT_PRETYPE=Apartment|UNIT_VALUE=3B|PC=03001"),
        ("24 Pecan Ln, Bsmt, Ashby", "FLR=Basement"),
        ("24 Pecan Ln Lot 7, Ashby", "SUBSITE=Lot 7"),
        ("24 Pecan Ln, Floor -1, side door, Ashby", "FLR=-1|LOC=side door"),
        ("24 Pecan Ln Floor 3 Rm 300 Cubicle 12, Ashby", "FLR=3|ROOM=300|LOC=Cubicle 12"),
        ("24 Pecan Ln, Gymnasium, Ashby", "LOC=Gymnasium"),
        ("c/o Acme Tools, 24 Pecan Ln, Ashby", "LOC=c/o Acme Tools"),
        ("HNO=24|RD=Pecan|STS=Ln|UNIT=Apt 3|LOC=gate code 12", "UNIT_PRETYPE=Apt|UNIT_VALUE=3|LOC=gate code 12"),
    ];
    for (sent, detail) in cases {
        let answer = ask_either(&town, sent);
        let first = &answer.suggestions[0];
        assert_eq!(first.found.address, in_ashby(&format!("{PECAN}|{detail}")), "{sent}");
        assert_eq!((standing(&answer).as_str(), first.corrections.len()), ("form 0", 1), "{sent}");
    }
}

/// The address that the answer stands behind, with the caller's detail.
fn settled(town: &Snapshot, line: &str) -> Option<Address> {
    let resolution = suggest::resolve(&validator(town), &Request::new(Input::Text(line.to_owned())));
    resolution.resolved.map(|resolved| resolved.found.address)
}

/// Whether the address has the word, in any of its forms.
fn uses(address: &Address, added: &str) -> bool {
    let line =
        format!("{} {}", address.one_line(), address.iter().map(|(_, value)| value).collect::<Vec<_>>().join(" "));
    let own: Vec<_> = words::split(&line).collect();
    let is_its_state = vocabulary::region(added).is_some_and(|(code, _)| line.contains(code));
    let has = |word: words::Word| own.iter().any(|it| it.text == word.text || it.term.shares_meaning(word.term));
    // In "Floor no 3" it is a part of the label.
    is_its_state || added == "no" || words::split(added).all(has)
}

#[test]
fn a_word_put_into_a_confident_line_is_used_or_ends_the_confidence() {
    let town = town_of(
        "HNO=24|RD=Pecan|STS=Lane|PC=03001; PRD=North|RD=Chestnut|STS=Street; RD=Broadway|STS=; STS=|STP=County Road|RD=12; \
         RD=Tanner Pond|STS=Road|UNIT_PRETYPE=Apartment|UNIT_VALUE=2B; RD=Quad|BLD=Larkin Hall; A3=West Ashby|RD=Elm; \
         A3=Brookfield|A4=Lower Mills|RD=Ferry|PC=03002",
    );
    let lines = [
        "24 Pecan Ln , Ashby , NH 03001",
        "24 Pecan Lane Ashby NH",
        "24 N Chesnut St , Ashby",
        "24 Broadway , Ashby",
        "24 Pecan , Ashby",
        "24 County Rd 12 Ashby",
        "24 Tanner Pond Rd Apt 2B , Ashby",
        "Larkin Hall , 24 Quad Ln , Ashby",
        "Acme Tools , 24 Pecan Ln , Floor 3 , Ashby",
        "24 Ferry Ln , Lower Mills 03002",
    ];
    let spellings = |table: &Table| -> Vec<&str> {
        table.entries().iter().flat_map(|entry| entry.abbreviations.iter().copied().chain([entry.full])).collect()
    };
    let vocabularies = [
        spellings(&vocabulary::STREET_TYPES),
        spellings(&vocabulary::DIRECTIONS),
        spellings(&vocabulary::UNIT_TYPES),
        spellings(&vocabulary::UNIT_POSITIONS),
        spellings(&vocabulary::US_STATES),
        vec!["Old", "Bypass", "Business", "Floor", "Room", "Box", "Mile", "Brookfield", "Lower Mills", "West Ashby"],
    ];
    let mut random = Rng::with_seed(21);
    assert_no_faults(lines.map(|line| settled(&town, line).is_none().then(|| format!("{line} is not settled"))));
    assert_no_faults((0..1_500).map(|_| {
        let added = *random.choice(&vocabularies).and_then(|words| random.choice(words)).unwrap();
        let mut parts: Vec<&str> = random.choice(lines).unwrap().split(' ').collect();
        let set_apart = format!(", {added} ,");
        parts.insert(random.usize(..=parts.len()), if random.bool() { added } else { &set_apart });
        let line = parts.join(" ");
        settled(&town, &line).filter(|address| !uses(address, added)).map(|address| format!("{line} => {address:?}"))
    }));
}
