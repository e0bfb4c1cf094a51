//! Hard lines, parsed with no data.

use lvf::address::rules::Profile;
use lvf::grammar::{self, ParseContext};

use crate::fixture::*;

#[track_caller]
fn check(parse: impl Fn(&str) -> lvf::address::Address, cases: &[(&str, &str)]) {
    assert_no_faults(cases.iter().map(|(line, expected)| {
        Some(parse(line)).filter(|got| *got != address(expected)).map(|got| format!("{line}: {got:?}"))
    }));
}

#[test]
fn street_unit_and_town_keep_their_boundaries() {
    check(
        grammar::parse,
        &[
            ("14 Heron Ave, Gullport, FL 33602", "HNO=14|RD=Heron|STS=Ave|A3=Gullport|A1=FL|PC=33602"),
            ("14 Heron Ave Fl 3 Gullport FL 33602", "HNO=14|RD=Heron|STS=Ave|FLR=3|A3=Gullport|A1=FL|PC=33602"),
            ("Gullport, FL 33602", "A3=Gullport|A1=FL|PC=33602"),
            ("44 Highway 36 Alder Creek CO 80999", "HNO=44|STP=Highway|RD=36|A3=Alder Creek|A1=CO|PC=80999"),
            ("44 FM 2972 West, Alder, TX", "HNO=44|STP=FM|RD=2972|POD=West|A3=Alder|A1=TX"),
            ("44 CR712, Alder, TX", "HNO=44|STP=CR|RD=712|A3=Alder|A1=TX"),
            ("15 County Road KK, Alder, WI", "HNO=15|STP=County Road|RD=KK|A3=Alder|A1=WI"),
            ("615 K Street Northwest, Alder, DC", "HNO=615|RD=K|STS=Street|POD=Northwest|A3=Alder|A1=DC"),
            ("20 Birch Pl St Alder MO 63104", "HNO=20|RD=Birch|STS=Pl|A3=St Alder|A1=MO|PC=63104"),
            ("20 Birch Ln Mount Alder IA 52314", "HNO=20|RD=Birch|STS=Ln|A3=Mount Alder|A1=IA|PC=52314"),
            ("20 Birch Rd West Alder CT 06110", "HNO=20|RD=Birch|STS=Rd|A3=West Alder|A1=CT|PC=06110"),
            ("20 Birch Rd SW Alder GA", "HNO=20|RD=Birch|STS=Rd|POD=SW|A3=Alder|A1=GA"),
            ("61 East Main Alder Kansas", "HNO=61|PRD=East|RD=Main|A3=Alder|A1=Kansas"),
            ("Acme Tool Works 53 Jetty St, Alder, WI", "SITE=Acme Tool Works|HNO=53|RD=Jetty|STS=St|A3=Alder|A1=WI"),
            (
                "53 Jetty St # Apt 2 Alder 28150",
                "HNO=53|RD=Jetty|STS=St|UNIT_PRETYPE=Apt|UNIT_VALUE=2|A3=Alder|PC=28150",
            ),
            ("53 W Jetty, 1506, Alder, IL", "HNO=53|PRD=W|RD=Jetty|UNIT_VALUE=1506|A3=Alder|A1=IL"),
            ("One Jetty Lane", "HNO=1|RD=Jetty|STS=Lane"),
            ("PO Box 95 Alder Falls CA 92067", "POBOX=PO Box 95|A3=Alder Falls|A1=CA|PC=92067"),
            ("RR 1 Box 54 Alder IL", "POBOX=RR 1 Box 54|A3=Alder|A1=IL"),
            ("0318 SW Ferry St", "HNP=0|HNO=318|PRD=SW|RD=Ferry|STS=St"),
        ],
    );
}

#[test]
fn a_line_with_no_town_keeps_every_word_at_the_door() {
    let within =
        |profile| move |line: &str| grammar::parse_in(line, ParseContext { profile: Some(profile), has_place: false });
    check(
        within(Profile::UnitedStates),
        &[
            ("1717 K STREET NW", "HNO=1717|RD=K|STS=STREET|POD=NW"),
            ("136 W 1000 N APT 3", "HNO=136|PRD=W|RD=1000|POD=N|UNIT_PRETYPE=APT|UNIT_VALUE=3"),
            ("3005 11 ST", "HNO=3005|RD=11|STS=ST"),
            ("9884 5TH STREET LN N", "HNO=9884|RD=5TH|STS=STREET LN|POD=N"),
            ("71-7760 Elm Rd", "HNP=71|HNO=7760|RD=Elm|STS=Rd"),
            ("24-32 21 STREET", "HNP=24|HNO=32|RD=21|STS=STREET"),
            ("176 BEACH 119 STREET", "HNO=176|RD=BEACH 119|STS=STREET"),
            ("12 Port Washington", "HNO=12|RD=Port Washington"),
            ("12 Elm WA", "HNO=12|RD=Elm|STS=WA"),
        ],
    );
    check(
        within(Profile::Canada),
        &[
            ("71-7760 Elm Rd", "UNIT_VALUE=71|HNO=7760|RD=Elm|STS=Rd"),
            ("8 496 Range Lake Rd", "UNIT_VALUE=8|HNO=496|RD=Range Lake|STS=Rd"),
            ("2003 29 CRES", "HNO=2003|RD=29|STS=CRES"),
            ("9340 - 116 Street NW", "HNO=9340|RD=116|STS=Street|POD=NW"),
        ],
    );
}

#[test]
fn a_street_alone_is_split_without_loss() {
    check(
        grammar::parse_street,
        &[
            ("E ST", "RD=E|STS=ST"),
            ("N 5TH ST", "PRD=N|RD=5TH|STS=ST"),
            ("Lot 4 Rd", "RD=Lot 4|STS=Rd"),
            ("W CAPITOL PK", "PRD=W|RD=CAPITOL|STS=PK"),
            ("LINWAL LA", "RD=LINWAL|STS=LA"),
            ("ST JAMES AVE", "RD=ST JAMES|STS=AVE"),
            ("PORT ST LUCIE BLVD", "RD=PORT ST LUCIE|STS=BLVD"),
            ("I-95 NB", "STP=I|RD=95|DT=NB"),
            ("Mill (Old) Road", "RD=Mill (Old) Road"),
            ("Mill Road Unit Two", "RD=Mill Road Unit Two"),
            ("--", ""),
        ],
    );
}

#[test]
fn st_opens_the_town_only_before_a_saint_or_after_a_whole_street() {
    check(
        grammar::parse,
        &[
            ("12 Broadway St Louis MO", "HNO=12|RD=Broadway|A3=St Louis|A1=MO"),
            ("12 Broadway St Charles MO", "HNO=12|RD=Broadway|A3=St Charles|A1=MO"),
            ("12 Broadway St Helena CA", "HNO=12|RD=Broadway|A3=St Helena|A1=CA"),
            ("12 Main St Louis Park MN", "HNO=12|RD=Main|A3=St Louis Park|A1=MN"),
            ("12 Main St St Charles MO", "HNO=12|RD=Main|STS=St|A3=St Charles|A1=MO"),
            ("12 Main St St Alder MO", "HNO=12|RD=Main|STS=St|A3=St Alder|A1=MO"),
            ("12 Main St Springfield MO", "HNO=12|RD=Main|STS=St|A3=Springfield|A1=MO"),
            ("12 Broadway St Springfield MO", "HNO=12|RD=Broadway|STS=St|A3=Springfield|A1=MO"),
            ("12 Main St Helena MT", "HNO=12|RD=Main|STS=St|A3=Helena|A1=MT"),
            ("12 Broadway St Ann Arbor MI", "HNO=12|RD=Broadway|STS=St|A3=Ann Arbor|A1=MI"),
            ("12 Main St Charles City IA", "HNO=12|RD=Main|STS=St|A3=Charles City|A1=IA"),
            ("12 Main St, Charles, MO", "HNO=12|RD=Main|STS=St|A3=Charles|A1=MO"),
        ],
    );
}

#[test]
fn two_types_are_one_only_in_the_registry_or_after_a_number() {
    check(
        grammar::parse_street,
        &[
            ("OLD COURT RD", "RD=OLD COURT|STS=RD"),
            ("Birch Lane Close", "RD=Birch Lane|STS=Close"),
            ("Birch St Ct", "RD=Birch|STS=St Ct"),
            ("Fifth Avenue Dr", "RD=Fifth|STS=Avenue Dr"),
            ("Birch St Bypass", "RD=Birch|STS=St|POM=Bypass"),
            ("I-35 Frontage Rd", "STP=I|RD=35|STS=Frontage Rd"),
        ],
    );
    check(
        grammar::parse,
        &[
            ("12 Old Court Rd Alder MO", "HNO=12|RD=Old Court|STS=Rd|A3=Alder|A1=MO"),
            ("12 Birch Street Front, Alder", "HNO=12|RD=Birch|STS=Street|UNIT_VALUE=Front|A3=Alder"),
        ],
    );
}

#[test]
fn a_second_direction_opens_the_name_unless_a_number_follows() {
    check(
        grammar::parse_street,
        &[
            ("W NORTH FORK RD", "PRD=W|RD=NORTH FORK|STS=RD"),
            ("NW East 14th St", "PRM=NW|PRD=East|RD=14th|STS=St"),
            ("Old North Birch St", "PRM=Old|PRD=North|RD=Birch|STS=St"),
            ("N W Birch St", "PRD=N W|RD=Birch|STS=St"),
        ],
    );
}

#[test]
fn rural_and_spanish_types_come_before_the_name() {
    check(
        grammar::parse_street,
        &[
            ("STH 33", "STP=STH|RD=33"),
            ("USH 12", "STP=USH|RD=12"),
            ("CTH M", "STP=CTH|RD=M"),
            ("CTH N", "STP=CTH|RD=N"),
            ("CR KK W", "STP=CR|RD=KK|POD=W"),
            ("Rang 5", "STP=Rang|RD=5"),
            ("Concession 6 W", "STP=Concession|RD=6|POD=W"),
            ("Concession 6 Rd", "RD=Concession 6|STS=Rd"),
            ("Sideroad 6", "STP=Sideroad|RD=6"),
            ("Range Road 262", "STP=Range Road|RD=262"),
            ("Carretera 861", "STP=Carretera|RD=861"),
            ("Avenida Rosa", "STP=Avenida|RD=Rosa"),
            ("Camino del Sol", "STP=Camino|STPS=del|RD=Sol"),
            ("Camino Buena Vista", "STP=Camino|RD=Buena Vista"),
            ("Camino Trail", "RD=Camino|STS=Trail"),
            ("El Camino", "RD=El Camino"),
            ("El Camino Real", "RD=El Camino Real"),
        ],
    );
}

#[test]
fn a_number_sign_marks_a_route_only_after_a_route_type_alone() {
    check(
        grammar::parse,
        &[
            ("12 County Rd #64, Alder, OH", "HNO=12|STP=County Rd|RD=64|A3=Alder|A1=OH"),
            ("12 County Road No. 64 Alder OH", "HNO=12|STP=County Road|RD=64|A3=Alder|A1=OH"),
            ("12 County Rd #64 #2", "HNO=12|STP=County Rd|RD=64|UNIT_VALUE=2"),
            ("12 Concession No. 6", "HNO=12|STP=Concession|RD=6"),
            ("12 Birch Rd #64", "HNO=12|RD=Birch|STS=Rd|UNIT_VALUE=64"),
            ("12 Birch Hwy #64", "HNO=12|RD=Birch|STS=Hwy|UNIT_VALUE=64"),
            ("12 North Hwy #4", "HNO=12|RD=North|STS=Hwy|UNIT_VALUE=4"),
        ],
    );
}

#[test]
fn a_country_or_a_repeated_zip_code_does_not_hide_the_state() {
    check(
        grammar::parse,
        &[
            ("12 Elm St Alder Indiana USA", "HNO=12|RD=Elm|STS=St|A3=Alder|A1=Indiana|country=USA"),
            ("12 Elm Ln Grove VT 05999 05999", "HNO=12|RD=Elm|STS=Ln|A3=Grove|A1=VT|PC=05999"),
        ],
    );
}
