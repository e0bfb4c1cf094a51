//! The kinds of address in CLDXF-US's examples. Each is valid as elements, and as the line that is written for it.

use lvf::address::Element;
use lvf::suggest::{self, Input};

use crate::fixture::*;

/// Each is the elements of a record, and its line up to the town.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    assert_no_faults(cases.iter().map(|(elements, line)| {
        let town = town_of(elements);
        let Some(found) = ask(&town, Input::Address(in_ashby(elements))).matched else {
            return Some(format!("{elements} is not valid"));
        };
        let (written, expected) = (found.full_address(), format!("{line}, Ashby, NH"));
        let again = standing(&ask_text(&town, &written));
        (written != expected || again != "valid 0")
            .then(|| format!("{elements} is written {written:?}, which is {again}"))
    }));
}

#[test]
fn street_names_of_every_pattern() {
    check(&[
        ("HNO=7|RD=Broadway", "7 Broadway"),
        ("HNO=7|RD=Seventh|STS=Street|POD=East", "7 Seventh Street East"),
        ("HNO=7|STP=Calle|RD=1", "7 Calle 1"),
        ("HNO=7|STP=Avenue|RD=C|STS=Loop", "7 Avenue C Loop"),
        ("HNO=7|STP=Polk County Road|RD=14A", "7 Polk County Road 14A"),
        ("HNO=7|STP=Rhode Island Route|RD=4", "7 Rhode Island Route 4"),
        ("HNO=7|STP=Ranch-to-Market Road|RD=2398", "7 Ranch-to-Market Road 2398"),
        ("HNO=7|STP=Avenue|STPS=at|RD=Port Imperial", "7 Avenue at Port Imperial"),
        ("HNO=7|STP=Alameda|STPS=de las|RD=Pulgas", "7 Alameda de las Pulgas"),
        ("HNO=7|STP=Rue|STPS=d'|RD=Armour", "7 Rue d'Armour"),
        ("HNO=7|STP=Bypass Highway|RD=22", "7 Bypass Highway 22"),
        ("HNO=7|RD=Tenth|STS=Street Bypass", "7 Tenth Street Bypass"),
        ("HNO=7|RD=Market|STS=Street|POD=North|POM=Extension", "7 Market Street North Extension"),
        ("HNO=7|RD=Banner Fork|STS=Road|POM=Number 1", "7 Banner Fork Road Number 1"),
        ("HNO=7|PRD=East|RD=Lake|STS=Road|POM=Fire Road 12", "7 East Lake Road Fire Road 12"),
        ("HNO=7|PRM=Alternate|PRD=North|STP=Avenue|RD=B", "7 Alternate North Avenue B"),
        ("HNO=7|PRM=Northwest|PRD=East|RD=14th|STS=Street", "7 Northwest East 14th Street"),
        ("HNO=7|RD=Pharr|STS=Court|POD=North|POM=Northeast", "7 Pharr Court North Northeast"),
        ("HNO=7|PRD=West|RD=Boulevard|STS=Court", "7 West Boulevard Court"),
        ("HNO=7|RD=North|STS=Avenue|POD=Southwest", "7 North Avenue Southwest"),
    ]);
}

#[test]
fn numbers_and_distance_markers() {
    check(&[
        ("HNO=119|HNS=½|RD=Elm", "119½ Elm"),
        ("HNO=121|HNS=E|RD=Elm", "121E Elm"),
        ("HNP=A|HNO=119|RD=Elm", "A119 Elm"),
        ("HNP=194|HNO=3|HNS=½|HNC=194-03½|RD=50th|STS=Avenue", "194-03½ 50th Avenue"),
        ("HNP=5|HNO=5415|RD=Kuhio|STS=Highway", "5-5415 Kuhio Highway"),
        ("HNP=30W|HNO=221|RD=Elm", "30W221 Elm"),
        ("MP=Milepost 34.4|RD=Alaska|STS=Highway", "Milepost 34.4, Alaska Highway"),
        ("MP=Km 2.7|STP=Carretera|RD=175", "Km 2.7, Carretera 175"),
        ("MP=Mile Marker 12|HNO=12005|STP=County Road|RD=88", "Mile Marker 12, 12005 County Road 88"),
        ("MP=Milepost 50|STP=Interstate Highway|RD=5|DT=northbound", "Milepost 50, Interstate Highway 5 northbound"),
    ]);
}

#[test]
fn named_locations() {
    check(&[
        ("SITE=Yosemite National Park|SUBSITE=Meadows Campground", "Yosemite National Park, Meadows Campground"),
        ("SITE=Chatham College|BLD=Smith Library", "Chatham College, Smith Library"),
        (
            "SITE=Resort|SUBSITE=The Hermitage|BLD=Building 8|UNIT_VALUE=Knollwood Suite",
            "Resort, The Hermitage, Building 8, Knollwood Suite",
        ),
        ("SITE=Wentworth Marina|SUBSITE=Dock C Slip 40A", "Wentworth Marina, Dock C Slip 40A"),
        ("SITE=Cavalier Park|SUBSITE=Lot 44|HNO=5601|RD=Lake|STS=Drive", "Cavalier Park, Lot 44, 5601 Lake Drive"),
        ("BLD=Chemical Tank 11", "Chemical Tank 11"),
        (
            "BLD=Building 4|FLR=1|UNIT_PRETYPE=Suite|UNIT_VALUE=D|ROOM=Empire Room",
            "Building 4, Floor 1, Suite D, Empire Room",
        ),
        ("HNO=7|RD=Elm|FLR=Basement|UNIT_PRETYPE=Unit|UNIT_VALUE=B", "7 Elm, Basement, Unit B"),
        ("SITE=Logan Airport|BLD=Terminal B|UNIT_PRETYPE=Gate|UNIT_VALUE=B21", "Logan Airport, Terminal B, Gate B21"),
        ("BLD=Ward Tower|WING=E Wing|ROOM=1E63", "Ward Tower, E Wing, Room 1E63"),
        ("BLD=Memorial Stadium|SECTION=Section 129|ROW=B|SEAT=3", "Memorial Stadium, Section 129, Row B, Seat 3"),
        ("PN=Call Box 12", "Call Box 12"),
    ]);
}

#[test]
fn a_room_or_seat_in_a_named_structure_is_valid() {
    let stadium = "BLD=Memorial Stadium";
    check_standings(&[
        (stadium, "BLD=Memorial Stadium|SECTION=129|ROW=B|SEAT=3", "valid 0"),
        (stadium, "Memorial Stadium, Section 129, Row B, Seat 3, Ashby", "valid 0"),
        (stadium, "Room 12, Memorial Stadium, Ashby", "valid 0"),
    ]);
}

#[test]
fn a_mile_marker_is_a_milepost_written_otherwise() {
    let [post, marker] = ["MP=Milepost 12|STP=Route|RD=88", "MP=Mile Marker 12|STP=Route|RD=88"];
    check_standings(&[
        (post, marker, "form 0"),
        (marker, post, "form 0"),
        (post, "Mile Marker 12, Route 88, Ashby", "form 0"),
        (marker, "Milepost 12, Route 88, Ashby", "form 0"),
    ]);
}

#[test]
fn a_lot_is_a_subsite() {
    let line = "Cavalier Mobile Home Park, Lot 44, 5601 South Lake Drive, Texarkana, TX (Note: blue door)";
    let parsed = suggest::parse_with_data(&validator(&town_of("RD=Elm|HNO=1")), line).address;
    assert_eq!(parsed.value(Element::Loc), "blue door");
    assert_eq!([Element::Subsite, Element::UnitValue].map(|element| parsed.value(element)), ["Lot 44", ""]);
    let lots = "HNO=5601|RD=Lake|STS=Drive|SUBSITE=Lot 44; SUBSITE=Lot 45";
    check_standings(&[
        (lots, "5601 Lake Drive Lot 45, Ashby", "valid 1"),
        (lots, "HNO=5601|RD=Lake|UNIT=Lot 45", "valid 1"),
    ]);
}
