//! The rules applied on saving an edit.

use super::*;
use crate::address::rules::Required;
use crate::quality::{SaveError, SaveRules};

const SETTINGS: &str = r#"
    [agencies."ashby.example"]
    name = "Town of Ashby"
    defaults = { country = "CA", A1 = "BC", A3 = "St. Ash" }

    [add_codes]
    "ST ASH" = "901"
"#;

fn rules() -> SaveRules {
    toml::from_str(SETTINGS).unwrap()
}

fn save(rules: &SaveRules, mut record: Record) -> Result<Record, Vec<SaveError>> {
    let before = record.clone();
    let outcome = rules.apply(&mut record, &Required::default(), time("2031-02-03T04:05:06Z"), "N1");
    assert!(outcome.is_ok() || record == before, "a refused record must be left alone");
    outcome.map(|()| record)
}

fn saved(record: Record) -> Record {
    save(&rules(), record).unwrap()
}

#[track_caller]
fn refused(record: Record) -> Vec<String> {
    save(&rules(), record).unwrap_err().into_iter().map(|error| error.field).collect()
}

fn house() -> Record {
    point(1, 431, 0.0, 0.0)
}

fn new_point(elements: &[(Element, &str)]) -> Record {
    let point = AddressPoint::new(elements.iter().copied().collect(), at(0.0, 0.0));
    Record { agency: Some(AGENCY.into()), ..Record::new("", Feature::Point(point)) }
}

fn address(record: &Record) -> &Address {
    match &record.feature {
        Feature::Point(point) => &point.address,
        Feature::Road(road) => &road.left.place,
        Feature::Boundary(_) => unreachable!("a boundary has no address"),
    }
}

#[test]
fn a_new_point_is_completed() {
    let record =
        saved(new_point(&[(Hno, "0431"), (Rd, "Quince"), (Sts, "Road"), (Unit, "12"), (Pc, "V0E 0A0"), (Flr, " ")]));
    assert_eq!(record.nguid, "urn:emergency:uid:gis:SSAP:N1:ashby.example");
    assert_eq!((address(&record).get(AddCode), address(&record).get(Flr)), (Some("901"), None));
    let expected = [
        ("Agency", "Town of Ashby"),
        ("DateUpdate", "2031-02-03T04:05:06Z"),
        ("Full_Addr", "12-431 Quince Road, St. Ash, BC V0E 0A0"),
        ("Latitude", "45.000000"),
        ("Longitude", "-100.000000"),
        ("QAStatus", "Pending"),
    ];
    assert_eq!(record.attributes, expected.into_iter().map(|(name, value)| (name.into(), value.into())).collect());
}

#[test]
fn a_new_road_gets_an_nguid_and_a_code_for_each_side() {
    let record = saved(Record { nguid: String::new(), ..block(1).with_road(|road| road.left.place = Address::new()) });
    assert_eq!(record.nguid, "urn:emergency:uid:gis:RCL:N1:ashby.example");
    let Feature::Road(road) = &record.feature else { unreachable!() };
    assert_eq!((road.left.place.get(AddCode), road.right.place.get(AddCode)), (Some("901"), None));
    assert!(!record.attributes.contains_key("Full_Addr"));
}

#[test]
fn defaults_fill_only_what_a_new_record_omits() {
    assert_eq!(address(&saved(new_point(&[(Hno, "1"), (Rd, "Quince"), (A3, "")]))).get(A3), None);
    let existing = Record { nguid: house().nguid, ..new_point(&[(Hno, "1"), (Rd, "Quince")]) };
    assert_eq!(refused(existing), ["country"]);
    assert_eq!(saved(house()).nguid, house().nguid);
}

#[test]
fn an_unlisted_locality_loses_its_code_unless_there_is_no_table() {
    let coded = house().element(AddCode, "77");
    assert_eq!(address(&saved(coded.clone())).get(AddCode), None);
    assert_eq!(address(&save(&SaveRules::default(), coded).unwrap()).get(AddCode), Some("77"));
}

#[test]
fn the_full_address_joins_its_parts_as_the_guide_does() {
    let cases: &[(&[(Element, &str)], &str)] = &[
        (&[(Hnp, "12"), (Hno, "3"), (Hns, "1"), (Rd, "Quince")], "12-3-1 Quince"),
        (&[(Hnp, "A"), (Hno, "3"), (Hns, "B"), (Rd, "Quince")], "A3B Quince"),
        (&[(Hno, "3"), (Hns, "1/2"), (Rd, "Quince")], "3 1/2 Quince"),
        (&[(Hno, "3"), (Hns, "Rear"), (Rd, "Quince")], "3 Rear Quince"),
        (&[(Hnp, "194"), (Hno, "3"), (Hnc, "194-03"), (Rd, "Quince")], "194-03 Quince"),
        (&[(Hno, "3"), (Prm, "Old"), (Prd, "West"), (Stp, "Highway"), (Stps, "-"), (Rd, "9")], "3 Old West Highway-9"),
        (&[(Hno, "3"), (Stp, "Avenue"), (Stps, "of the"), (Rd, "Pears")], "3 Avenue of the Pears"),
        (&[(Site, "Quince Park")], "Quince Park"),
    ];
    for (elements, start) in cases {
        assert_eq!(saved(new_point(elements)).attributes["Full_Addr"], format!("{start}, St. Ash, BC"));
    }
}

#[test]
fn a_review_survives_until_the_feature_changes() {
    let passed = saved(house()).attribute("QAStatus", "Pass");
    let status_after = |mut edit: Record| {
        rules().apply_change(&mut edit, &passed, &Required::default(), time("2032-01-01")).unwrap();
        edit.attributes["QAStatus"].clone()
    };
    assert_eq!(status_after(passed.clone().element(Hno, "433")), "Pending");
    assert_eq!(status_after(passed.clone().attribute("Addressnotes", "Visited.\nNo dog.")), "Pass");
    assert_eq!(status_after(passed.clone().attribute("QAStatus", "Fail")), "Fail");
    assert_eq!(saved(passed).attributes["QAStatus"], "Pending");
}

#[test]
fn an_abbreviation_is_refused_with_its_full_word() {
    let errors = save(&rules(), house().element(Sts, "Rd.")).unwrap_err();
    assert_eq!(errors[0].to_string(), "STS: STS (street type) is abbreviated. Write \"Road\", not \"Rd.\".");
    assert_eq!(
        refused(block(1).element(Prd, "SW").element(Stp, "County Rd").element(Pom, "Ext")),
        ["PRD", "STP", "POM"]
    );
    assert_eq!(address(&saved(house().element(Rd, "St. Ash").element(Pom, "Extension"))).value(Rd), "St. Ash");
}

#[test]
fn a_bad_address_can_be_retired_without_being_mended() {
    let bad = house().element(Sts, "St").element(A2, "");
    assert_eq!(refused(bad.clone()), ["STS", "A2"]);
    assert_eq!(saved(bad.in_status(Status::Retired)).lifetime.status, Status::Retired);
}

#[test]
fn what_could_not_be_served_is_refused_by_field() {
    let cases = [
        (house().element(Pce, "1234"), "PC"),
        (house().element(Hno, "12a"), "HNO"),
        (house().element(Hno, "1000000"), "HNO"),
        (house().element(Hnc, "433A"), "HNC"),
        (house().element(Rd, "Qu\u{1b}ince"), "RD"),
        (house().element(Flr, &"é".repeat(76)), "FLR"),
        (house().attribute("ESN", "123456"), "ESN"),
        (house().attribute("Note", "a\0b"), "Note"),
        (house().attribute("a\nb", "c"), "attributes"),
        (house().during("2030-01-01", "2030-01-01"), "expires"),
        (point(1, 7, 0.0, 6e6), "geometry"),
        (Record { agency: None, ..house() }, "agency"),
        (Record { nguid: "x".repeat(255), ..house() }, "nguid"),
        (block(1).with_road(|road| road.line.0[0].0.truncate(1)), "geometry"),
        (block(1).with_road(|road| road.right.place.remove(A1)), "right.A1"),
        (block(1).with_road(|road| road.left.place.set(Room, "4")), "left.ROOM"),
        (block(1).with_road(|road| road.left.range.to = 1_000_001), "left.range"),
        (block(1).element(Rd, ""), "RD"),
        (psap(1, rectangle(0.0, 0.0, 9.0, 9.0)), "layer"),
    ];
    for (record, field) in cases {
        assert_eq!(refused(record), [field]);
    }
    assert!(address(&saved(house().element(Flr, &"é".repeat(75)))).has(Flr));
}

#[test]
fn a_misspelt_setting_is_an_error() {
    for (settings, name) in [("addcodes = {}", "addcodes"), ("agencies.a.defaults.A9 = 'x'", "A9")] {
        assert!(toml::from_str::<SaveRules>(settings).unwrap_err().message().contains(name));
    }
}
