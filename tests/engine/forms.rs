//! The forms of CLDXF-US Appendix A: parsed with no data, and found in data that has them.

use lvf::address::{Address, ElementSet};
use lvf::grammar;
use lvf::index::Snapshot;
use lvf::suggest::{self, Input};

use crate::fixture::*;

/// Lines whose shape alone tells their elements.
const PLAIN: &[(&str, &str)] = &[
    ("7 Broadway", "HNO=7|RD=Broadway"),
    ("7 North Fairfax Drive", "HNO=7|PRD=North|RD=Fairfax|STS=Drive"),
    ("7 Seventh Street East", "HNO=7|RD=Seventh|STS=Street|POD=East"),
    ("7 Avenue A", "HNO=7|STP=Avenue|RD=A"),
    ("7 Calle Aurora", "HNO=7|STP=Calle|RD=Aurora"),
    ("7 Calle 1", "HNO=7|STP=Calle|RD=1"),
    ("7 Avenue C Loop", "HNO=7|STP=Avenue|RD=C|STS=Loop"),
    ("7 County Road 18", "HNO=7|STP=County Road|RD=18"),
    ("7 Rhode Island Route 4", "HNO=7|STP=Rhode Island Route|RD=4"),
    ("7 North Carolina Highway 4", "HNO=7|STP=North Carolina Highway|RD=4"),
    ("7 Polk County Road 14A", "HNO=7|STP=Polk County Road|RD=14A"),
    ("7 United States Highway 101", "HNO=7|STP=United States Highway|RD=101"),
    ("7 Ranch-to-Market Road 2398", "HNO=7|STP=Ranch-to-Market Road|RD=2398"),
    ("7 Route 121", "HNO=7|STP=Route|RD=121"),
    ("7 Boulevard of the Allies", "HNO=7|STP=Boulevard|STPS=of the|RD=Allies"),
    ("7 Avenue at Port Imperial", "HNO=7|STP=Avenue|STPS=at|RD=Port Imperial"),
    ("7 Circle in the Woods", "HNO=7|STP=Circle|STPS=in the|RD=Woods"),
    ("7 Alameda de las Pulgas", "HNO=7|STP=Alameda|STPS=de las|RD=Pulgas"),
    ("7 Rue d'Armour", "HNO=7|STP=Rue|STPS=d'|RD=Armour"),
    ("7 Bypass Highway 22", "HNO=7|STP=Bypass Highway|RD=22"),
    ("7 Tenth Street Bypass", "HNO=7|RD=Tenth|STS=Street Bypass"),
    ("7 Pond Avenue Extended", "HNO=7|RD=Pond|STS=Avenue|POM=Extended"),
    ("7 Market Street North Extension", "HNO=7|RD=Market|STS=Street|POD=North|POM=Extension"),
    ("7 Banner Fork Road Number 1", "HNO=7|RD=Banner Fork|STS=Road|POM=Number 1"),
    ("7 East Lake Road Fire Road 12", "HNO=7|PRD=East|RD=Lake|STS=Road|POM=Fire Road 12"),
    ("7 Bypass North Highway 23", "HNO=7|PRM=Bypass|PRD=North|STP=Highway|RD=23"),
    ("7 Alternate North Avenue B", "HNO=7|PRM=Alternate|PRD=North|STP=Avenue|RD=B"),
    ("7 Alternate Route 8", "HNO=7|PRM=Alternate|STP=Route|RD=8"),
    ("7 Old North First Street", "HNO=7|PRM=Old|PRD=North|RD=First|STS=Street"),
    ("7 Old Main Street", "HNO=7|RD=Old Main|STS=Street"),
    ("7 The Croft Lane", "HNO=7|RD=The Croft|STS=Lane"),
    ("7 Northwest East 14th Street", "HNO=7|PRM=Northwest|PRD=East|RD=14th|STS=Street"),
    ("7 Pharr Court North Northeast", "HNO=7|RD=Pharr|STS=Court|POD=North|POM=Northeast"),
    ("7 Interstate Highway 5 northbound", "HNO=7|STP=Interstate Highway|RD=5|DT=northbound"),
    ("7 Baltimore-Washington Parkway southbound", "HNO=7|RD=Baltimore-Washington|STS=Parkway|DT=southbound"),
    ("7 North Avenue Southwest", "HNO=7|RD=North|STS=Avenue|POD=Southwest"),
    ("7 Saint James Street", "HNO=7|RD=Saint James|STS=Street"),
    ("7 Court Street", "HNO=7|RD=Court|STS=Street"),
    ("119 ½ Elm Street", "HNO=119|HNS=½|RD=Elm|STS=Street"),
    ("118 1/2 Elm Street", "HNO=118|HNS=1/2|RD=Elm|STS=Street"),
    ("123B Elm Street", "HNO=123|HNS=B|RD=Elm|STS=Street"),
    ("124-A Elm Street", "HNO=124|HNS=A|RD=Elm|STS=Street"),
    ("810E Elm Street", "HNO=810|HNS=E|RD=Elm|STS=Street"),
    ("650 South Terminal Avenue", "HNO=650|PRD=South|RD=Terminal|STS=Avenue"),
    ("A19 Calle 117", "HNP=A|HNO=19|STP=Calle|RD=117"),
    ("194-23 50th Avenue", "HNP=194|HNO=23|RD=50th|STS=Avenue"),
    ("194-03½ 50th Avenue", "HNP=194|HNO=3|HNS=½|HNC=194-03½|RD=50th|STS=Avenue"),
    ("5-5415 Kuhio Highway", "HNP=5|HNO=5415|RD=Kuhio|STS=Highway"),
    ("N89W16758 Elm Street", "HNP=N89W|HNO=16758|RD=Elm|STS=Street"),
    ("W148 N9748 Elm Street", "HNP=W148N|HNO=9748|RD=Elm|STS=Street"),
    ("W63N 645 Elm Street", "HNP=W63N|HNO=645|RD=Elm|STS=Street"),
    ("30W221 Elm Street", "HNP=30W|HNO=221|RD=Elm|STS=Street"),
    ("Milepost 34.4, Route 121", "MP=Milepost 34.4|STP=Route|RD=121"),
    ("Km 2.7, Calle 1", "MP=Km 2.7|STP=Calle|RD=1"),
    ("Mile Marker 12, 12005 County Road 88", "MP=Mile Marker 12|HNO=12005|STP=County Road|RD=88"),
    (
        "9 Elm Street, Building C, Apartment 206",
        "HNO=9|RD=Elm|STS=Street|BLD=Building C|UNIT_PRETYPE=Apartment|UNIT_VALUE=206",
    ),
    ("9 Elm Street, Floor 2, Room 12", "HNO=9|RD=Elm|STS=Street|FLR=2|ROOM=12"),
    ("9 Elm Street, Section 129, Row B, Seat 3", "HNO=9|RD=Elm|STS=Street|SECTION=129|ROW=B|SEAT=3"),
    ("9 Elm Street, Basement", "HNO=9|RD=Elm|STS=Street|UNIT_VALUE=Basement"),
    ("Winona Elementary School", "SITE=Winona Elementary School"),
];

/// Lines that take local knowledge, with each way that a town may have them.
const LOCAL: &[(&str, &[&str])] = &[
    ("7 West Virginia Avenue", &["RD=West Virginia|STS=Avenue", "PRD=West|RD=Virginia|STS=Avenue"]),
    ("7 East West Highway", &["RD=East West|STS=Highway", "PRD=East|RD=West|STS=Highway"]),
    ("7 Charles Lane Drive", &["RD=Charles Lane|STS=Drive", "RD=Charles|STS=Lane Drive"]),
    ("7 East Main Street Road", &["PRD=East|RD=Main|STS=Street Road", "PRD=East|RD=Main Street|STS=Road"]),
    (
        "7 West Boulevard Court",
        &["RD=West Boulevard|STS=Court", "PRD=West|RD=Boulevard|STS=Court", "RD=West|STS=Boulevard Court"],
    ),
    ("7 North Avenue Southwest", &["PRD=North|STP=Avenue|RD=Southwest"]),
    ("7 East North Broadway", &["PRD=East|RD=North Broadway", "PRM=East|PRD=North|RD=Broadway"]),
    ("7 East End Avenue Extended", &["RD=East End|STS=Avenue|POM=Extended"]),
    ("7 East Lake Road Fire Road 12", &["PRM=East Lake Road|STP=Fire Road|RD=12"]),
];

fn differs(line: &str, got: Address, expected: &str) -> Option<String> {
    (got != address(expected)).then(|| format!("{line}: {got:?}"))
}

#[test]
fn each_form_parses_with_no_data() {
    let with_town = |(line, elements): &(&str, &str)| {
        (format!("{line}, Ashby, NH 03001-1234"), format!("{elements}|A3=Ashby|A1=NH|PC=03001|PCE=1234"))
    };
    let cases = PLAIN.iter().flat_map(|case| [(case.0.to_owned(), case.1.to_owned()), with_town(case)]);
    assert_no_faults(cases.map(|(line, elements)| differs(&line, grammar::parse(&line), &elements)));
}

#[test]
fn other_layouts_parse_with_no_data() {
    let cases = [
        ("56 elm st 2nd floor new ashby nh", "HNO=56|RD=elm|STS=st|FLR=2nd|A3=new ashby|A1=nh"),
        ("#2b 56 Elm St, Ashby", "HNO=56|RD=Elm|STS=St|UNIT_VALUE=2b|A3=Ashby"),
        ("56 Elm Ct", "HNO=56|RD=Elm|STS=Ct"),
        ("368 Broadway Apt 3", "HNO=368|RD=Broadway|UNIT_PRETYPE=Apt|UNIT_VALUE=3"),
        ("Elm Street 56, Ashby, New Hampshire, USA", "HNO=56|RD=Elm|STS=Street|A3=Ashby|A1=New Hampshire|country=USA"),
        (
            "12-431 Main Road, Lakeview BC V1E 4N2",
            "UNIT_VALUE=12|HNO=431|RD=Main|STS=Road|A3=Lakeview|A1=BC|PC=V1E 4N2",
        ),
        (
            "56 Elm St, Upper Falls, Ashby, Birch County, NH",
            "HNO=56|RD=Elm|STS=St|A4=Upper Falls|A3=Ashby|A2=Birch County|A1=NH",
        ),
        ("56 Elm St, Washington, DC 20001", "HNO=56|RD=Elm|STS=St|A3=Washington|A1=DC|PC=20001"),
        ("56 Elm St, New York NY", "HNO=56|RD=Elm|STS=St|A3=New York|A1=NY"),
        ("56 Elm St New York New York 10001", "HNO=56|RD=Elm|STS=St|A3=New York|A1=New York|PC=10001"),
        ("56 Elm St, Port Washington 11050", "HNO=56|RD=Elm|STS=St|A3=Port Washington|PC=11050"),
        ("56 Rue Elm, Québec, QC", "HNO=56|STP=Rue|RD=Elm|A3=Québec|A1=QC"),
        ("56 Indiana Ave, Indiana, PA", "HNO=56|RD=Indiana|STS=Ave|A3=Indiana|A1=PA"),
        ("56 Elm St, Ashby, Washington, USA", "HNO=56|RD=Elm|STS=St|A3=Ashby|A1=Washington|country=USA"),
        ("", ""),
    ];
    assert_no_faults(cases.map(|(line, elements)| differs(line, grammar::parse(line), elements)));
}

#[test]
fn each_form_is_valid_in_a_town_that_has_them_all() {
    let town: Snapshot = PLAIN.iter().map(|(_, elements)| point(elements)).collect();
    assert_no_faults(PLAIN.iter().map(|(line, elements)| {
        let answer = ask_text(&town, &format!("{line}, Ashby"));
        (answer.matched.as_ref().map(|found| found.entry.nguid()).as_deref() != Some(elements))
            .then(|| format!("{line}: {:?} {:?}", answer.matched, answer.suggestions.first()))
    }));
}

#[test]
fn an_ambiguous_name_resolves_by_what_the_town_has() {
    assert_no_faults(
        LOCAL.iter().flat_map(|(line, ways)| ways.iter().map(move |way| (line, format!("HNO=7|{way}")))).map(
            |(line, elements)| {
                let town: Snapshot = [point(&elements)].into_iter().collect();
                let parsed = suggest::parse_with_data(&validator(&town), line);
                let is_valid = ask_text(&town, line).matched.is_some();
                differs(line, parsed.address, &elements)
                    .or((!is_valid).then(|| format!("{line} is not valid for {elements}")))
            },
        ),
    );
}

#[test]
fn the_forms_where_appendix_a_departs_from_the_rules_are_understood() {
    let cases = [
        ("HNP=194-0|HNO=3|HNS=½|RD=50th|STS=Avenue", "HNP=194|HNO=3|HNS=½|RD=50th|STS=Avenue"),
        ("HNP=5-|HNO=5415|RD=Kuhio|STS=Highway", "HNP=5|HNO=5415|RD=Kuhio|STS=Highway"),
        ("HNP=N89W167|HNO=58|RD=Elm|STS=Street", "HNP=N89W|HNO=16758|RD=Elm|STS=Street"),
        ("HNO=7|STP=Interstate Highway|RD=5|POM=northbound", "HNO=7|STP=Interstate Highway|RD=5|DT=northbound"),
        ("A3=Unincorporated|HNO=7|RD=Broadway", "A3|HNO=7|RD=Broadway"),
    ];
    assert_no_faults(cases.into_iter().flat_map(|(appendix, rules)| [(appendix, rules), (rules, appendix)]).map(
        |(sent, stored)| {
            let town: Snapshot = [point(stored)].into_iter().collect();
            let answer = ask(&town, Input::Address(in_ashby(sent)));
            let found = answer.matched.as_ref().or(answer
                .suggestions
                .first()
                .filter(|first| first.confident)
                .map(|first| &first.found));
            let tested = |address: &Address| address.select(address.filled() - ElementSet::UNTESTED);
            (found.map(|found| tested(&found.address)) != Some(in_ashby(stored)))
                .then(|| format!("{sent}: {:?}", answer.suggestions))
        },
    ));
}
