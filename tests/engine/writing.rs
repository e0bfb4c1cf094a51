//! Addresses as people and other systems write them.

use lvf::address::LocalWords;
use lvf::suggest::{self, Input, Request};
use lvf::validate::{Policy, Validator};

use crate::fixture::*;

#[test]
fn numbers_are_read_however_they_are_written() {
    let queens = "HNP=66|HNO=36|RD=Yellowstone|STS=Boulevard; HNP=67; HNO=4|HNC=66-04; HNP=166";
    let portland = "HNO=318|RD=Ferry|STS=Street; HNP=0";
    check_standings(&[
        (queens, "6636 Yellowstone Blvd", "form 0"),
        (queens, "66 36 Yellowstone Blvd", "form 0"),
        (queens, "6604 Yellowstone Blvd", "form 2"),
        (queens, "16636 Yellowstone Blvd", "form 3"),
        (queens, "HNO=6736|RD=Yellowstone|STS=Boulevard", "form 1"),
        (queens, "66-36 TO 66-48 Yellowstone Blvd", "slip 0"),
        (queens, "66-38 Yellowstone Blvd", "OtherNumber 0"),
        (queens, "6638 Yellowstone Blvd", "OtherNumber 0"),
        ("HNP=61-|HNO=43|RD=Spring|STS=Lane", "61-43 Spring Lane", "valid 0"),
        ("HNP=87|HNO=60|RD=Kalo|STS=Road", "87060 Kalo Road", "form 0"),
        ("HNP=W162N|HNO=8812|RD=Elm|STS=Drive", "W162 N 8812 Elm Drive", "valid 0"),
        (portland, "0318 Ferry Street", "valid 1"),
        (portland, "318 Ferry Street", "valid 0"),
        ("HNO=318|RD=Ferry|STS=Street", "0318 Ferry Street", "valid 0"),
        ("HNO=0|HNS=½|HNC=½|RD=Fifth|STS=Avenue", "½ Fifth Avenue", "valid 0"),
        ("HNO=1|RD=Chandler|STS=Place; HNO=21; HNO=210", "One Chandler Place", "form 0"),
        ("HNO=1|RD=Chandler|STS=Place; HNO=21; HNO=210", "Twenty-One Chandler Place", "form 1"),
        ("HNO=1|RD=Chandler|STS=Place; HNO=21; HNO=210", "Two Hundred Ten Chandler Place", "form 2"),
        ("HNO=7|RD=Hills|STS=Road; HNO=1|RD=Seven Hills", "Seven Hills Road", "StreetExists 0"),
        ("HNO=604|RD=Elm|STS=Street", "604-610 Elm Street", "slip 0"),
        ("HNO=8940|RD=Elm|STS=Street", "8938-40 Elm Street", "OtherNumber 0"),
        ("HNO=8938|RD=Elm|STS=Street", "8938-40 Elm Street", "slip 0"),
        ("HNO=12|RD=Elm|STS=Street", "12 & 14 Elm Street", "slip 0"),
    ]);
}

#[test]
fn units_are_read_wherever_they_stand() {
    let flats = "country=CA|A1=BC|A2|HNO=760|RD=Sorrel|STS=Avenue; UNIT=214; UNIT=305A; UNIT=305; UNIT=B-2-1";
    let campus = "HNO=9|RD=Elm|STS=Street; BLD=A|UNIT_VALUE=101; BLD=B|UNIT_VALUE=101; UNIT_VALUE=C-7";
    let house = "HNO=9|RD=Elm|STS=Street";
    check_standings(&[
        (flats, "214 760 Sorrel Ave", "form 1"),
        (flats, "214, 760 Sorrel Ave", "form 1"),
        ("country=CA|A1=AB|A2|HNO=800|RD=6|STS=Avenue; HNO=804", "1200, 800 - 6th Avenue, Ashby", "form 0"),
        ("HNO=800|RD=Elm|STS=Avenue", "1200, 800 Elm Avenue, Ashby", "OtherNumber 0"),
        (flats, "#214-760 Sorrel Avenue", "valid 1"),
        (flats, "Unit 214 -- 760 Sorrel Avenue", "valid 1"),
        (flats, "Suite 214, 760 Sorrel Avenue", "slip 1"),
        (flats, "Unit 214 Sorrel Care Centre 760 Sorrel Ave, Ashby", "UnreadWords 1"),
        (flats, "760 Sorrel Ave Unit 305 A, Ashby", "form 2"),
        (flats, "760 Sorrel Ave, 305A, Ashby", "form 2"),
        (flats, "760 Sorrel Avenue # Unit B-2-1", "valid 4"),
        (flats, "760 Sorrel Ave #385 & #391, Ashby", "form 0"),
        (campus, "9 Elm Street Apt B-101", "form 2"),
        (campus, "9 Elm Street Bldg C Apt 7", "form 3"),
        (campus, "9 Elm Street, Bldg A, Unit 101", "form 1"),
        ("HNO=300|HNS=D303|RD=White|STS=Street; HNS=1", "300 D303 White Street", "valid 0"),
        ("HNO=144|RD=Park|STS=Avenue; UNIT_VALUE=200", "144 200 Park Avenue", "valid 1"),
        (house, "Acme Tool Works 9 Elm Street, Ashby", "slip 0"),
        (house, "9 Elm Street ring the bell, Ashby", "UnreadWords 0"),
        (house, "9 Elm Street (blue door), Ashby", "valid 0"),
        (house, "9 Elm Street, 7A162, Ashby", "valid 0"),
        (house, "9 Elm Street Apt Left, Ashby", "valid 0"),
        (house, "9 Elm Street, Ashby, NH, NH", "form 0"),
    ]);
}

#[test]
fn words_are_parted_joined_and_spelt_out() {
    let king = "HNO=5|RD=Martin Luther King Junior|STS=Boulevard";
    check_standings(&[
        ("HNO=9340|RD=116A|STS=Street; RD=116", "9340 - 116A St", "form 0"),
        ("HNO=9340|RD=116|STS=Street", "9340-116 St", "form 0"),
        ("HNO=265|PRD=North|RD=700|POD=West; POD=East", "265N 700W", "form 0"),
        ("HNO=5|STP=County Road|RD=712", "5 CR712", "form 0"),
        ("HNO=5|RD=Elm|STS=Avenue|POD=Northwest; POD=Northeast", "5 Elm AVENW", "form 0"),
        ("HNO=5|RD=Elm|STS=Avenue|POD=Northwest; POD=Northeast", "5 Elm Ave N. E.", "form 1"),
        ("HNO=5|RD=108|STS=Street; STS=Avenue", "5 108ST", "form 0"),
        ("HNO=5|RD=136|STS=Street", "5 136STREET", "form 0"),
        ("HNO=125|RD=Maple|STS=Street", "125Maple Street", "form 0"),
        ("HNO=5|RD=92nd|STS=Street", "5 92D St", "form 0"),
        ("HNO=5|STP=Route|RD=2|POD=East; HNO=7|RD=2E|POD", "5 Rte 2E", "StreetExists 0"),
        ("HNO=5|STP=Highway|RD=17-601; RD=17", "5 Hwy 17/601", "form 0"),
        ("HNO=5|RD=5/8|STS=Street", "5 5/8 St", "form 0"),
        ("HNO=5|RD=26th 1/2|STS=Street; RD=26th", "5 26th Half St", "form 0"),
        ("STP=Interstate|RD=5|MP=212", "RD=I-5|MP=212", "form 0"),
        ("STP=Interstate|RD=5|MP=212", "I-5 MM 212", "form 0"),
        (king, "5 M L King Jr Blvd", "form 0"),
        (king, "5 ML King Blvd", "form 0"),
        (king, "5 MLK Blvd", "form 0"),
        (king, "5 Dr Martin L King Blvd", "form 0"),
        ("HNO=5|RD=Doctor Martin Luther King|STS=Drive", "5 MLK Jr Dr", "form 0"),
        ("HNO=5|RD=Connecticut|STS=Avenue", "5 Conn Ave", "slip 0"),
        ("HNO=5|RD=Maryland|STS=Avenue", "5 MD Ave", "slip 0"),
        ("HNO=5|RD=New Jersey|STS=Avenue", "5 NJ Ave", "form 0"),
        ("HNO=5|RD=I|STS=Street", "5 Eye St", "form 0"),
        ("HNO=5|RD=Que|STS=Street", "5 Q St", "form 0"),
        ("HNO=5|RD=Capitol|STS=Parkway; STS=Drive", "5 Capitol PK", "slip 0"),
        ("HNO=5|RD=Linwal|STS=Lane; STS=Way", "5 Linwal WA, Ashby", "slip 1"),
        ("HNO=5|STP=Boulevard|RD=Lemieux|POD=Ouest; POD=Est", "5 Boulevard Lemieux West", "form 0"),
        ("HNO=5|STP=Rue|RD=Lemieux", "5 Lemieux Street", "slip 0"),
        ("HNO=5|RD=Alder|STS=Green; STS=Grove", "5 Alder GV, Ashby", "slip 1"),
        ("HNO=5|RD=Alder|STS=Green; STS=Grove", "5 Alder GR, Ashby", "Rival 0"),
        ("HNO=5|RD=125|STS=Street; RD=126", "5 125 TH Street", "form 0"),
        ("HNO=5|RD=12e|STS=Avenue", "5, 12 ième Avenue", "form 0"),
    ]);
}

#[test]
fn a_routes_type_is_read_in_its_short_forms() {
    let texas = "HNO=5|STP=Farm to Market Road|RD=150; STP=Ranch to Market Road; STP=Ranch Road; STP=State Highway";
    check_standings(&[
        (texas, "5 FM 150, Ashby", "form 0"),
        (texas, "5 F M Rd 150, Ashby", "form 0"),
        (texas, "5 FM150, Ashby", "form 0"),
        (texas, "5 RM 150, Ashby", "form 1"),
        (texas, "5 RR 150, Ashby", "form 2"),
        (texas, "5 TX-150, Ashby", "slip 3"),
        (texas, "5 Road 150, Ashby", "Rival 0"),
        ("HNO=5|STP=PR|RD=44; STP=CR", "5 Private Road 44, Ashby", "form 0"),
        (texas, "5 FM 151, Ashby", "nothing"),
        ("HNO=5|STP=Farm to Market|RD=150|POD=West", "5 W FM 150, Ashby", "slip 0"),
        ("HNO=5|STP=County Highway|RD=K; STP=State Highway", "5 CTH K, Ashby", "form 0"),
        ("HNO=5|STP=United States Route|RD=7; STP=Vermont Route", "5 Route 7, Ashby", "Rival 0"),
    ]);
}

#[test]
fn a_name_that_only_resembles_a_street_with_that_number_is_a_guess() {
    let town = "HNO=5|RD=Martin Luther King Junior|STS=Drive; RD=Pacific Coast|STS=Highway; RD=Broadway|STS; \
        RD=Lake Shore; RD=Brighton 4; HNO=7|RD=Cesar E Chavez";
    check_standings(&[
        (town, "5 King Dr, Ashby", "OtherStreet 0"),
        (town, "HNO=5|RD=King|STS=Drive", "OtherStreet 0"),
        (town, "5 PCH, Ashby", "OtherStreet 1"),
        (town, "5 B'way, Ashby", "OtherStreet 2"),
        (town, "5 DuSable Lake Shore Dr, Ashby", "OtherStreet 3"),
        (town, "5 BRTN 4 Dr, Ashby", "OtherStreet 4"),
        (town, "5 BRTN 5 Dr, Ashby", "nothing"),
        (town, "9 King Dr, Ashby", "nothing"),
        (town, "5 Zebra Dr, Ashby", "nothing"),
    ]);
    let town = town_of(town);
    let answer = ask_text(&town, "5 King Dr, Ashby");
    assert_eq!(answer.message.unwrap(), "Ashby has no street named \"King Dr\".");
    assert!(answer.suggestions[0].corrections.iter().all(|change| change.reason == "resemblance"));
}

#[test]
fn a_place_that_is_written_otherwise_is_not_called_missing() {
    let town = town_of("A3=Bérlin|HNO=5|RD=Elm|STS=Street");
    let message = |sent: &str| ask_either(&town, sent).message.unwrap();
    assert_eq!(message("5 Zebra Street, Berlin, New Hampshire"), "Bérlin has no street named \"Zebra Street\".");
    assert_eq!(message("A3=Berlin|HNO=5|RD=Zebra"), "The municipality \"Berlin\" is written \"Bérlin\".");
    assert_eq!(
        message("5 Zebra Street, Berlin, Vermont"),
        "No data is loaded for a state or province named \"Vermont\"."
    );
}

#[test]
fn a_line_that_spells_a_record_is_valid() {
    let streets = ["RD=Elm", "RD=Smith, Jr", "RD=Mill (Old)", "RD=Elm|POM=(Private)", "RD=Block House"];
    let details = [
        "ROOM=Lobby",
        "ROOM=Room 12",
        "ROOM=Blue Room",
        "FLR=Mezzanine",
        "SITE=Lot 4",
        "SITE=Pier 39",
        "SITE=Ash, Birch & Co",
        "SUBSITE=Site 12|SITE=Pine Camp",
        "UNIT_PRETYPE=Lot|UNIT_VALUE=4",
        "UNIT_PRETYPE=Site|UNIT_VALUE=12",
        "UNIT_PRETYPE=Cabin|UNIT_VALUE=Loon",
        "UNIT_VALUE=North Loft",
        "BLD=Tower 2",
        "BLD=Annex (West)",
        "country=CA|A1=BC|UNIT=12",
    ];
    let each = streets.iter().map(|street| (*street, "PLC=")).chain(details.map(|detail| ("RD=Elm", detail)));
    assert_no_faults(each.flat_map(|(street, detail)| {
        let own = format!("HNO=12|STS=Road|{street}|{detail}");
        let town = town_of(&format!("{own}; HNO=14"));
        let line = in_ashby(&own).one_line();
        [line.clone(), line.split(", Ashby").next().unwrap().to_owned()].map(|line| {
            Some(standing(&ask_text(&town, &line))).filter(|got| got != "valid 0").map(|got| format!("{line} => {got}"))
        })
    }));
}

#[test]
fn an_operators_short_forms_lead_to_corrections() {
    let town = town_of("A3=Milwaukee|HNO=5|RD=Kinnickinnic|STS=Avenue; RD=KK|STS=Court");
    let words = LocalWords::new([("MKE", "Milwaukee"), ("KK", "Kinnickinnic"), ("the strip", "Kinnickinnic Avenue")]);
    let local = Validator { policy: Policy { words: words.unwrap(), ..Policy::default() }, ..validator(&town) };
    let ask_locally = |line: &str| suggest::answer(&local, &Request::new(Input::Text(line.to_owned())));
    let lines = ["5 Kinnickinnic Avenue, MKE", "5 KK Avenue, Milwaukee", "5 The Strip", "5 KK Court, Milwaukee"];
    assert_eq!(lines.map(|line| standing(&ask_locally(line))), ["form 0", "form 0", "form 0", "valid 1"]);
    let change = ask_locally(lines[0]).suggestions[0].corrections[0].clone();
    assert_eq!((change.submitted.as_deref(), change.reason), (Some("MKE"), "localWord"));
    assert_eq!(standing(&ask_text(&town, lines[0])), "OtherPlace 0");
    assert_eq!(LocalWords::new([("--", "Milwaukee")]).err(), Some("--"));
}
