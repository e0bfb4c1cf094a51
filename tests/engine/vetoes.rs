//! Tests that a confident suggestion is never a different address from the one that was meant.

use fastrand::Rng;
use lvf::index::Snapshot;
use lvf::record::Position;
use lvf::suggest::{self, Change, Input, Request, Veto};

use crate::fixture::*;

const ELM: &str = "HNO=5|RD=Elm|STS=Street|PC=03001";

#[test]
fn a_named_town_or_county_is_never_left() {
    let two_unions =
        "HNO=5|RD=Elm|STS=Street|A2=Cedar County|A3=Union Township|PC=04888; A2=Birch County|RD=Main|PC=03999";
    let next_door = "HNO=5|RD=Elm|STS=Street|A3=Brookfield|PC=03001; A3=Ashby|RD=Main";
    let by_post = "HNO=5|RD=Elm|STS=Street|A3=Brookfield|PCN=Ashby; A3=Ashby|HNO=7";
    check_standings(&[
        (two_unions, "A3=Union Township|HNO=5|RD=Elm|STS=Street", "OtherPlace 0"),
        (two_unions, "A3=Union Township|HNO=5|RD=Elm|STS=Street|PC=04888", "OtherPlace 0"),
        (two_unions, "5 Elm Street, Union Township, Birch County, NH", "OtherPlace 0"),
        (two_unions, "5 Elm Street, Union Township, Oak County, NH", "OtherPlace 0"),
        (two_unions, "5 Elm Street, Union Township, NH 03999", "OtherPlace 0"),
        (ELM, "A2=Cedar County|HNO=5|RD=Elm|STS=Street", "OtherPlace 0"),
        (ELM, "A2=Cedar County|HNO=5|RD=Elm|STS=Street|PC=03001", "slip 0"),
        (next_door, "5 Elm Street, Ashby, NH 03001", "OtherPlace 0"),
        (next_door, "5 Elm Street, Ashbyy, NH 03001", "OtherPlace 0"),
        (by_post, "5 Elm Street, Ashby", "StreetExists 0"),
        ("HNO=5|RD=Elm|STS=Street|A3=Barre Town", "5 Elm Street, Barre City", "OtherPlace 0"),
        ("HNO=5|RD=Elm|STS=Street|A3=Barre City; A3=Barre|RD=Oak", "5 Elm Street, Barre", "OtherPlace 0"),
        ("HNO=5|RD=Elm|STS=Street|A3=Bedford|PC=01730", "5 Elm Street, Medford", "OtherPlace 0"),
        ("HNO=5|RD=Elm|STS=Street|A3=Bedford|PC=01730", "5 Elm Street, Medford 01730", "slip 0"),
        ("HNO=5|RD=Elm|STS=Street|A3=Bolton|PC=01740", "5 Elm Street, Boston 02108", "TwoConflicts 0"),
        ("HNO=5|RD=Elm|STS=Street|A4=Upper Mills", "A4=Lower Mills|HNO=5|RD=Elm|STS=Street", "OtherPlace 0"),
        (ELM, "5 Elm Street East Ashby", "OtherDirection 0"),
        (ELM, "5 Elm Street, Ashby Center", "UnreadWords 0"),
    ]);
}

#[test]
fn what_the_data_lacks_is_not_taken_for_its_namesake() {
    let shared_code = format!("{ELM}; A3=Brookfield|RD=Main");
    let county_town = "HNO=5|RD=Elm|STS=Street|A2=Birch County; A3=Birch|RD=Main";
    let plain_streets: String = (1..45).map(|number| format!("; PRD=|RD=Number{number}")).collect();
    let summit = "HNO=5|PRD=South|RD=Summit|STS=Street";
    let [seldom, usual] = [&plain_streets, &plain_streets.replace("PRD=", "PRD=West")].map(|it| summit.to_owned() + it);
    check_standings(&[
        (ELM, "5 Elm Street, Lowmere, NH 03001", "slip 0"),
        (&shared_code, "5 Elm Street, Lowmere, NH 03001", "OtherPlace 0"),
        (county_town, "5 Elm Street, Birch, NH", "OtherPlace 0"),
        (county_town, "5 Elm Street, Ashby, Birch, NH", "form 0"),
        ("HNO=5|RD=E|STS=Street", "5 E Salem Dr, Ashby", "UnreadWords 0"),
        (ELM, "5 Elm Avenue", "OtherStreet 0"),
        (ELM, "5 Elm Ct", "OtherStreet 0"),
        ("HNO=5|RD=Elm|STS=Terrace", "5 Elm St", "OtherStreet 0"),
        (&usual, "5 Summit Street", "slip 0"),
        (&seldom, "5 Summit Street", "OtherDirection 0"),
        ("HNO=5|RD=Coolidge|STS=Street", "5 College Street", "OtherStreet 0"),
        ("HNO=5|RD=Pine Haven Estate B", "5 Pine Haven Estate C", "OtherStreet 0"),
        ("HNO=610|RD=Elm|STS=Street", "604-610 Elm Street", "OtherNumber 0"),
    ]);
}

#[test]
fn an_opposite_or_a_telling_word_is_no_slip() {
    let southbound = "STP=Interstate|RD=95|MP=Milepost 12|DT=southbound";
    check_standings(&[
        (southbound, "STP=Interstate|RD=95|MP=Milepost 12|DT=northbound", "OtherDirection 0"),
        (southbound, "Milepost 12, Interstate 95 NB", "OtherDirection 0"),
        (southbound, "Milepost 12, Interstate 95 SB", "form 0"),
        ("HNO=9|RD=Westwood|STS=Drive", "9 Eastwood Dr", "OtherStreet 0"),
        ("HNO=9|RD=Northfield|STS=Drive", "9 Southfield Dr", "OtherStreet 0"),
        ("HNO=9|RD=Northfield|STS=Drive", "9 South Field Dr", "OtherStreet 0"),
        ("HNO=9|RD=Innerbelt|STS=Drive", "9 Outerbelt Dr", "OtherStreet 0"),
        ("HNO=9|RD=Mill Pond|STS=Road", "9 Hill Pond Road", "OtherStreet 0"),
        ("HNO=9|RD=Catherine|STS=Road", "9 Katherine Road", "slip 0"),
        ("HNO=950|RD=East|STS=Street", "950 E St", "OtherStreet 0"),
        ("HNO=950|RD=N|STS=Street", "950 North St", "OtherStreet 0"),
        ("HNO=950|RD=West End|STS=Avenue", "950 W End Ave", "form 0"),
        ("HNO=253|RD=Foote|STS=Street", "253 Lower Foote Street", "OtherStreet 0"),
        ("HNO=253|RD=Foote|STS=Street", "253 Front Foote Street", "OtherStreet 0"),
        ("HNO=253|RD=Foote|STS=Street", "253 Old Foote Street", "OtherStreet 0"),
        ("HNO=253|RD=Foote|STS=Street", "253 Foote Street Extension, Ashby", "OtherStreet 0"),
        ("HNO=253|RD=Foote|STS=Street", "253 Foote Street N", "OtherDirection 0"),
        ("HNO=253|RD=Foote|STS=Street", "253 Foote Street Lower", "valid 0"),
        ("HNO=5|RD=County|STS=Road", "5 County Road 12", "OtherStreet 0"),
        ("HNO=5|RD=J|STS=Street", "5 Jay Street", "OtherStreet 0"),
    ]);
}

#[test]
fn a_number_or_unit_is_never_respelt() {
    let units = "HNO=50|RD=Elm|STS=Street|UNIT_PRETYPE=Apartment|UNIT_VALUE=2E; UNIT_VALUE=2W; UNIT_VALUE=11-2";
    check_standings(&[
        (units, "50 Elm St Apt 2", "OtherUnit 2"),
        (units, "50 Elm St, 2", "OtherUnit 2"),
        (units, "50 Elm St Apt 1-12", "OtherUnit 2"),
        (units, "50 Elm St Apt 112", "OtherUnit 2"),
        (units, "50 Elm St Apt 2-w", "form 1"),
        ("HNO=50|RD=Elm|STS=Street|UNIT_VALUE=2E", "50 Elm Street Unit 2", "OtherUnit 0"),
        ("HNO=50|RD=Elm|STS=Street|UNIT_PRETYPE=Unit|UNIT_VALUE=3", "50 Elm Street PH 3", "OtherUnit 0"),
        ("HNO=50|RD=Elm|STS=Street|ROOM=2E", "50 Elm Street Room 2", "OtherUnit 0"),
        ("HNO=50|RD=Elm|STS=Street|WING=East", "HNO=50|RD=Elm|STS=St|WING=West", "OtherUnit 0"),
        (ELM, "HNO=5|HNS=A|RD=Elm|STS=Street", "OtherNumber 0"),
        (ELM, "5 A Elm Street", "OtherNumber 0"),
        (ELM, "5 D Elm Street", "OtherNumber 0"),
        (ELM, "5 1/2 Elm Street", "OtherNumber 0"),
        (ELM, "3 5 Elm Street", "OtherNumber 0"),
        ("HNO=5|RD=Chestnut|STS=Street", "5 B Chestnut Street", "OtherNumber 0"),
        ("HNO=1214|RD=Elm|STS=Street", "12-14 Elm Street", "OtherNumber 0"),
        ("HNO=1300|RD=Elm|STS=Street", "1300-2700 Elm Street", "OtherNumber 0"),
        ("HNO=12|RD=Elm|STS=Street; HNO=14", "12-14 Elm Street", "Rival 0"),
        ("country=CA|A1=BC|HNO=400|RD=Elm|STS=Street", "400-420 Elm Street", "OtherNumber 0"),
        ("HNO=318|RD=Elm|STS=Street; HNP=0|HNO=320", "0318 Elm Street", "OtherNumber 0"),
    ]);
}

#[test]
fn slips_that_add_up_are_a_guess() {
    let chestnut = "HNO=5|RD=Chestnut|STS=Street|PC=03001";
    check_standings(&[
        (chestnut, "5 Chesnut Street, Ashby 03001", "slip 0"),
        (chestnut, "5 Chestnut Street, Ashby 03009", "slip 0"),
        (chestnut, "5 Chesnut Street, Ashby 03009", "TwoConflicts 0"),
        ("HNO=5|PRD=North|RD=Chestnut|STS=Street", "5 Chesnut, Ashby", "ManySlips 0"),
        (chestnut, "5 Chestnut St., Ashby, New Hampshire", "form 0"),
        (chestnut, "HNO=5|RD=Chestnut Street|A2", "form 0"),
    ]);
}

#[test]
fn a_far_coordinate_or_a_repeated_element_vetoes() {
    let town = town_of(ELM);
    let request = Request::new(Input::Address(in_ashby("HNO=5|RD=Elm|STS=St")));
    let far = Request { position: Position::new(45.0, -71.0), ..request.clone() };
    let repeated = Request { repeated: address("RD=").present(), ..request.clone() };
    let vetoes =
        [request, far, repeated].map(|request| suggest::answer(&validator(&town), &request).suggestions[0].veto);
    assert_eq!(vetoes, [None, Some(Veto::FarAway), Some(Veto::NotAllRead)]);
}

#[test]
fn messages_blame_only_what_is_wrong() {
    let town = town_of("HNO=5|PRD=North|RD=Mount Hope|STS=Street");
    let cases = [
        ("HNO=5|RD=Mt Hope|STS=Street", "The street name \"Mt Hope\" is written \"Mount Hope\"."),
        ("HNO=5|RD=Mount Hope|STS=St", "The street type \"St\" is written \"Street\"."),
        ("HNO=9|PRD=N|RD=Mt Hope|STS=St", "North Mount Hope Street has no number 9."),
        ("HNO=5|RD=North Mount Hope Street", "RD (street name) must hold only \"Mount Hope\"."),
        ("9 N Mt Hope St, Ashby", "North Mount Hope Street has no number 9."),
        ("5 N Mt Hope St, Ashby", "The street name \"Mt Hope\" is written \"Mount Hope\"."),
        ("N Mt Hope St, Ashby", "An address on North Mount Hope Street needs a house number."),
        ("5 Mount Hope Street North", "\"North\" belongs on the other side of the street's name."),
        ("5 Zanzibar St, Ashby", "Ashby has no street named \"Zanzibar St\"."),
    ];
    assert_no_faults(cases.map(|(sent, expected)| {
        ask_either(&town, sent).message.filter(|got| got != expected).map(|got| format!("{sent} => {got}"))
    }));
}

#[test]
fn an_unknown_suffix_is_blamed_before_an_abbreviation() {
    let town: Snapshot = [point("HNO=12|RD=Elm|STS=Street"), road("RD=Elm|STS=Street", 1, 99)].into_iter().collect();
    assert_eq!(ask_text(&town, "12 1/2 Elm St, Ashby").message.unwrap(), "Elm Street has no number 12 1/2.");
}

/// Doors that differ in one way from each other are split between the data and the questions.
#[test]
fn a_door_that_the_data_lacks_is_never_given_another_doors_record() {
    let parts: [&[&str]; 5] = [
        &["A3=Ashby", "A3=Brookfield", "A3=Ashby City"],
        &["RD=Eastwood", "RD=Westwood", "RD=Lower Eastwood", "RD=E", "RD=East", "RD=Eastwood|POM=Extension"],
        &["PRD=North", "PRD=South"],
        &["HNO=16", "HNO=16|HNS=A", "HNO=16|HNS=1/2", "HNO=61"],
        &["UNIT_VALUE=2", "UNIT_VALUE=2E", "UNIT_VALUE=1-12", "UNIT_VALUE=11-2"],
    ];
    let mut offered = 0;
    for seed in 0..8 {
        let random = &mut Rng::with_seed(seed);
        let mut door =
            || parts.map(|choices| choices[random.usize(..choices.len())]).join("|") + "|STS=Street|PC=03001";
        let loaded: Vec<String> = (0..80).map(|_| door()).collect();
        let town: Snapshot = loaded.iter().map(|elements| point(elements)).collect();
        for absent in (0..25).map(|_| door()).filter(|elements| !loaded.contains(elements)) {
            // An omitted element is not tested, so the blanks are asserted.
            let sent = in_ashby(&format!("HNS=|POM=|{absent}"));
            for input in [Input::Text(sent.one_line()), Input::Address(sent)] {
                let answer = ask(&town, input);
                assert!(answer.matched.is_none() && answer.duplicates.is_empty(), "{absent}");
                assert!(
                    answer.suggestions.iter().all(|it| it.change == Change::Guess),
                    "{absent}: {:?}",
                    answer.suggestions[0]
                );
                offered += answer.suggestions.len();
            }
        }
    }
    assert!(offered > 500);
}

#[test]
fn a_landmark_does_not_outweigh_the_house_number_beside_it() {
    let hall = "HNO=14|RD=Chestnut|STS=Street|BLD=Larkin Hall";
    let two_doors = format!("{hall}; HNO=20");
    check_standings(&[
        (hall, "Larkin Hall, 165 Chestnut Street, Ashby", "UnreadWords 0"),
        (hall, "Larkin Hall, 9B Oak Road, Ashby", "UnreadWords 0"),
        (hall, "Larkin Hall, 14 Chesnut Street, Ashby", "slip 0"),
        (hall, "Larkin Hall, main entrance, Ashby", "valid 0"),
        (&two_doors, "Larkin Hall, 20 Chesnut Street, Ashby", "slip 1"),
    ]);
}
