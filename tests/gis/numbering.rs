//! House numbers, units and short types, which the importer reads as text is read.

use lvf::address::{Element, ElementSet};

use super::inference::{lines, located};
use super::mappings::mapped;
use super::*;

fn in_region(region: &str, text: &str) -> Outcome {
    try_read_text(located(text), &ReadOptions { set: vec![("A1".into(), region.into())], ..options() }).unwrap()
}

fn doors(outcome: &Outcome) -> Vec<String> {
    let door = |record| point(record).address.select(point(record).address.present() - ElementSet::TOWN);
    outcome.records.iter().map(|record| spelled(&door(record))).collect()
}

#[test]
fn a_number_splits_alike_in_its_own_column_in_a_whole_address_and_in_text() {
    for number in ["1717", "12A", "12 1/2", "194-03", "5-5415", "N89W16758", "W148", "0318"] {
        let parsed = lvf::suggest::parse(&format!("{number} K Street Northwest"));
        for text in [
            format!("House,Street\n{number},K STREET NW\n7,Elm St"),
            format!("Address\n{number} K STREET NW\n7 Elm St"),
        ] {
            let outcome = in_region("DC", &text);
            let address = &point(&outcome.records[0]).address;
            assert_eq!(address.select(ElementSet::NUMBER), parsed.select(ElementSet::NUMBER), "{text}");
            assert_eq!(address.one_line(), format!("{number} K STREET Northwest, DC"));
        }
    }
}

#[test]
fn a_leading_zero_is_another_house_unless_the_column_is_padded() {
    let two =
        |first: &str, second: &str| doors(&in_region("OR", &format!("Add_Number,St_Name\n{first},Elm\n{second},Elm")));
    assert_eq!(two("0318", "318"), ["RD=Elm|HNO=318|HNP=0", "RD=Elm|HNO=318"]);
    assert_eq!(two("0318", "1200"), ["RD=Elm|HNO=318", "RD=Elm|HNO=1200"]);
}

#[test]
fn a_hyphenated_number_keeps_the_nguid_that_was_made_for_it() {
    let made = |columns: &str, cells: &str| {
        let mapping = format!("[points]\n{columns}\ns = 'RD'\nlon = 'x'\nlat = 'y'");
        mapped(&mapping, &located(&format!("a,b,s\n{cells},Elm"))).unwrap().whole().remove(0).nguid
    };
    assert_eq!(made("a = 'full_number'", "61-43,"), made("a = 'HNP'\nb = 'HNO'", "61-,43"));
}

#[test]
fn in_canada_the_unit_comes_first_and_a_penthouse_is_no_apartment() {
    let unit_71 = ["RD=Elm|STS=Road|HNO=7760|UNIT=71"];
    assert_eq!(doors(&in_region("BC", "Address\n71-7760 Elm Rd")), unit_71);
    assert_eq!(doors(&in_region("BC", "Civic,Street\n71-7760,Elm Rd")), unit_71);
    let typed = in_region("BC", "Civic,Street,UnitType,UnitNo\n9,Elm Rd,APT,1\n9,Elm Rd,PH,1");
    let units: Vec<_> = typed.records.iter().map(|record| point(record).address.value(Element::Unit)).collect();
    assert_eq!(units, ["1", "PH 1"]);
}

#[test]
fn a_short_type_means_what_the_row_the_user_or_the_country_says() {
    let kind = |outcome: &Outcome| point(&outcome.records[0]).address.value(Element::Sts).to_owned();
    let bare = "Add_Number,St_Name,St_PosTyp\n1,Elm,CR";
    assert_eq!(kind(&in_region("ON", bare)), "Crescent");
    assert_eq!(kind(&in_region("ON", "House,Street\n1,Elm SR")), "Sideroad");
    assert_eq!(kind(&in_region("WI", "House,Street\n1,Elm LA")), "Lane");
    assert_eq!(kind(&in_region("ON", "Add_Number,St_Name,St_PosTyp,Label\n1,Elm,CR,1 Elm Circle")), "Circle");

    let unsettled = in_region("WI", bare);
    assert_eq!(kind(&unsettled), "CR");
    assert!(unsettled.summary.to_string().contains("Is that Circle or Crescent or Creek?"));
    let answered = ReadOptions { set: vec![("CR".into(), "Circle".into())], ..options() };
    assert_eq!(kind(&try_read_text(located(bare), &answered).unwrap()), "Circle");
    assert_eq!(kind(&mapped("extends = 'nena-v3'\n[types]\nCR = 'Creek'", &located(bare)).unwrap()), "Creek");
    assert_eq!(lines(&in_region("WI", "House,Street\n1,CR 12\n2,Elm St"))[0], "1 County Road 12, WI");
}

#[test]
fn rows_that_are_plainly_no_address_are_counted_and_left_out() {
    let outcome = in_region(
        "VT",
        "House,Street,Pin\n1,Elm St,a\n,,b\n-9,Elm St,c\n0000,Elm St,d\n0,Elm St,e\n0,Oak St,f\n0,Ash St,g",
    );
    assert_eq!((lines(&outcome), outcome.summary.layers[0].placeholders), (vec!["1 Elm Street, VT".to_owned()], 6));
    let whole = in_region("VT", "Situs\n1 Elm St\n2 Elm St\n3 Elm St\n-9 Elm St\n\", Alder\"");
    assert_eq!((whole.records.len(), whole.summary.layers[0].placeholders), (3, 2));
}

#[test]
fn a_lone_house_numbered_zero_is_real_and_a_number_with_no_street_is_a_fault() {
    let outcome = in_region("MA", "House,Street\n0,Elm St\n2,Elm St\n4,");
    assert_eq!(outcome.records.len(), 2);
    assert_eq!(outcome.causes(), [(4, "has no street name, site, structure or location marker")]);
}

#[test]
fn a_range_may_have_a_prefix_and_an_empty_one_holds_no_number() {
    let text = "St_Name,FromAddr_L,ToAddr_L,FromAddr_R,ToAddr_R,Parity_R,WKT\nElm,94-01,94-99,,,E,\"LINESTRING (-72 44,-72 44.1)\"\n";
    let records = read_text(text).whole();
    let road = road(&records[0]);
    assert_eq!((spelled(&road.left.place), road.left.range.from, road.left.range.to), ("HNP=94".into(), 1, 99));
    assert_eq!(road.right.range.parity, lvf::record::Parity::Zero);
}
