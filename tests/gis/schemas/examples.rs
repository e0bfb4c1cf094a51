//! The examples and rules of the source schemas, from a file to an answer or a finding.

use lvf::index::Snapshot;
use lvf::record::{Position, parse_timestamp};
use lvf::suggest::{self, Input, Request, Resolution, WarningCode};
use lvf::validate::{Policy, Validator};

use crate::*;

const BC: &str = "CIVIC_NUMBER=1321|STREET_NAME=Marine|STREET_TYPE=Dr|LOCALITY=Stui|LOCALITY_DESCRIPTOR=Unincorporated|\
    PROVINCE_CODE=BC|IS_NON_CIVIC_ADDRESS=false|IS_OFFICIAL_ADDRESS=true|SITE_LAT=52.37|SITE_LON=-126.06";
const CABINS: &str = "CIVIC_NUMBER=|SITE_NAME=Lonely Cabins|STREET_NAME=20|STREET_TYPE=Hwy|IS_STREET_TYPE_PREFIX=true|\
    IS_NON_CIVIC_ADDRESS=true|RELATIVE_LOCATION=43 km west|ACCESS_POINT_LAT=52.38|ACCESS_POINT_LON=-126.07";
const CSRD: &str = "Agency=Sicamous|DiscrpAgID=sicamous.ca|GlobalID={3F25}|Add_Number=431|St_Name=Main|St_PosTyp=Road|\
    A3=Sicamous|Uninc_Comm=|Post_Code=V0E 2V0|AddCode=583|DateUpdate=2026-02-19|QAStatus=Pending|\
    Longitude=-118.944321|Latitude=50.837221";
const METROGIS: &str = "UNIQUE_ID=02396511-1|ANUMBER=1234|ST_NAME=Central|ST_POS_TYP=Street|MUNI_NAME=Saint Paul|\
    MUNI_CODE=02396511|CO_CODE=27123|CO_NAME=Ramsey County|STATE_CODE=MN|ZIP=55101|LONGITUDE=-93.09|LATITUDE=44.95|\
    AAUTHORITY=Saint Paul|911GISAUTH=Ramsey|EDITED_DT=20160927|CEN_GEO=Yes|ESN=101|MSAG_C=St Paul";

/// The record of a one-row file, from `COLUMN=value|…`. A column in `changes` replaces the one in `base`.
fn record(base: &str, changes: &str) -> Record {
    let cells = base.split('|').chain(changes.split('|')).filter_map(|cell| cell.split_once('='));
    let cells: std::collections::BTreeMap<&str, &str> = cells.collect();
    let mut file = csv::Writer::from_writer(Vec::new());
    file.write_record(cells.keys()).unwrap();
    file.write_record(cells.values()).unwrap();
    read_text(file.into_inner().unwrap()).whole().remove(0)
}

fn snapshot(base: &str, changes: &str) -> Snapshot {
    [record(base, changes)].into_iter().collect()
}

fn resolve<'a>(snapshot: &'a Snapshot, line: &str, position: Option<Position>) -> Resolution<'a> {
    let validator = Validator { snapshot, policy: Policy::default(), as_of: parse_timestamp("2030-01-01").unwrap() };
    suggest::resolve(&validator, &Request { position, ..Request::new(Input::Text(line.to_owned())) })
}

/// Each row is what changes in `base`, the line that is written for it, and another that must resolve to it.
#[track_caller]
fn check_lines(base: &str, cases: &[(&str, &str, &str)]) {
    let mut faults = Vec::new();
    for (changes, line, other) in cases {
        let snapshot = snapshot(base, changes);
        let written = resolve(&snapshot, line, None).answer.matched.map(|found| found.full_address());
        if written.as_deref() != Some(line) {
            faults.push(format!("{line} is valid as {written:?}"));
        }
        let resolution = resolve(&snapshot, other, None);
        if !other.is_empty() && resolution.resolved.is_none() {
            faults.push(format!("{other} is not resolved: {:?}", resolution.answer.suggestions.first()));
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

/// Each row is what changes in `base`, and words of the one finding that this brings, or `""` for none.
#[track_caller]
fn check_findings(base: &str, cases: &[(&str, &str)]) {
    for (changes, expected) in cases {
        let mut findings = lvf::quality::check(&[record(base, changes)]).findings;
        // NENA asks these of every record, and not every schema has them.
        findings
            .retain(|finding| !["DiscrpAgID is empty.", "DateUpdate is empty."].contains(&finding.message.as_str()));
        let messages: Vec<&str> = findings.iter().map(|finding| finding.message.as_str()).collect();
        let is_right = match messages[..] {
            [] => expected.is_empty(),
            [only] => !expected.is_empty() && only.contains(expected),
            _ => false,
        };
        assert!(is_right, "{changes} gives {messages:?}, not {expected:?}");
    }
}

#[test]
fn british_columbias_examples_are_found() {
    let in_hall = "UNIT_DESIGNATOR=RM|UNIT_NUMBER=104|SITE_NAME=Student Union Building|\
        FULL_SITE_DESCRIPTOR=RM 104, Student Union Building, University of Victoria";
    check_lines(
        BC,
        &[
            (CABINS, "Lonely Cabins, Highway 20, Stui, BC", "Lonely Cabins -- Hwy 20, Stui, BC"),
            (
                &format!("{CABINS}|UNIT_DESIGNATOR=RM|UNIT_NUMBER=4"),
                "Lonely Cabins, Highway 20, Room 4, Stui, BC",
                "RM 4, Lonely Cabins -- Hwy 20, Stui, BC",
            ),
            ("CIVIC_NUMBER_SUFFIX=A", "1321A Marine Drive, Stui, BC", "1321 A Marine Dr, Stui"),
            (
                "STREET_DIRECTION=SW|IS_STREET_DIRECTION_PREFIX=true",
                "1321 Southwest Marine Drive, Stui, BC",
                "1321 SW Marine Dr, Stui, BC",
            ),
            (
                "UNIT_DESIGNATOR=APT|UNIT_NUMBER_PREFIX=A|UNIT_NUMBER=100",
                "A100-1321 Marine Drive, Stui, BC",
                "APT A100 -- 1321 Marine Dr, Stui, BC",
            ),
            (
                in_hall,
                "University of Victoria, Student Union Building, 1321 Marine Drive, Room 104, Stui, BC",
                "RM 104, Student Union Building, University of Victoria, Stui, BC",
            ),
        ],
    );
}

#[test]
fn a_british_columbian_answer_has_the_access_point_and_what_the_point_marks() {
    let snapshot = snapshot(BC, "SITE_POINT_DESCRIPTOR=frontDoor|ACCESS_POINT_LAT=52.38|ACCESS_POINT_LON=-126.07");
    let found = resolve(&snapshot, "1321 Marine Dr, Stui", None).resolved.unwrap().found;
    assert_eq!((found.access_point(), found.point_description()), (Position::new(52.38, -126.07), Some("frontDoor")));

    let snapshot: Snapshot = read(fixture("bc-elements.csv")).whole().into_iter().collect();
    let found = resolve(&snapshot, "A100B-1321A SW Hwy 17, Alder", None).resolved.unwrap().found;
    assert_eq!(found.access_point(), Position::new(49.2501, -123.1001));
}

#[test]
fn a_position_on_the_site_or_at_its_driveway_is_not_far_from_it() {
    let ranch = "FOOTPRINT=POLYGON ((-126.1 52.36, -126.05 52.36, -126.05 52.375, -126.1 52.375, -126.1 52.36))|\
        ACCESS_POINT_LAT=52.39|ACCESS_POINT_LON=-126.06";
    let snapshot = snapshot(BC, ranch);
    for (latitude, longitude, is_far) in [(52.365, -126.09, false), (52.3901, -126.06, false), (52.365, -126.11, true)]
    {
        let position = Position::new(latitude, longitude);
        let warnings = resolve(&snapshot, "1321 Marine Drive, Stui", position).answer.warnings;
        assert_eq!(warnings.iter().any(|warning| warning.code == WarningCode::FarFromMatch), is_far);
        assert_eq!(resolve(&snapshot, "1321 Marine Dr, Stui", position).resolved.is_none(), is_far);
    }
}

#[test]
fn british_columbias_rules_are_findings() {
    check_findings(
        BC,
        &[
            ("SITE_POINT_DESCRIPTOR=frontGate|FOOTPRINT_DESCRIPTOR=secureOutdoorArea", ""),
            (CABINS, ""),
            ("LOCALITY=", "LOCALITY is empty"),
            ("LOCALITY_DESCRIPTOR=", "LOCALITY_DESCRIPTOR is empty"),
            ("IS_OFFICIAL_ADDRESS=", "IS_OFFICIAL_ADDRESS is empty"),
            ("IS_NON_CIVIC_ADDRESS=perhaps", "neither true nor false"),
            ("SITE_POINT_DESCRIPTOR=chimney", "SITE_POINT_DESCRIPTOR \"chimney\" is not one of site,"),
            ("FOOTPRINT_DESCRIPTOR=blob", "FOOTPRINT_DESCRIPTOR is not one of building,"),
            ("FOOTPRINT=POLYGON ((1 2", "FOOTPRINT is not a polygon"),
            ("ACCESS_POINT_LAT=52.38", "The access point is not a position"),
            (&format!("{CABINS}|CIVIC_NUMBER=7"), "is true, but the address has a CIVIC_NUMBER"),
            (&format!("{CABINS}|RELATIVE_LOCATION="), "A non-civic address needs RELATIVE_LOCATION"),
            (&format!("{CABINS}|ACCESS_POINT_LAT=|ACCESS_POINT_LON="), "A non-civic address needs an access point"),
            (&format!("{CABINS}|IS_NON_CIVIC_ADDRESS=false"), "A civic address needs CIVIC_NUMBER"),
        ],
    );
    let nameless = lvf::quality::check(&[record(BC, &format!("{CABINS}|SITE_NAME="))]).findings;
    assert!(nameless.iter().any(|finding| finding.message == "A non-civic address needs SITE_NAME."), "{nameless:?}");
}

#[test]
fn the_csrd_guides_examples_are_found() {
    let highway = "St_PreTyp=Highway|St_Name=1|St_PosTyp=";
    check_lines(
        CSRD,
        &[
            ("", "431 Main Road, Sicamous, BC V0E 2V0", "431 Main Rd, Sicamous"),
            ("Unit=12", "12-431 Main Road, Sicamous, BC V0E 2V0", "431 Main Rd #12, Sicamous"),
            ("AddNum_Pre=12|Add_Number=123", "12-123 Main Road, Sicamous, BC V0E 2V0", ""),
            ("Add_Number=123|AddNum_Suf=1", "123-1 Main Road, Sicamous, BC V0E 2V0", "123-1 Main Rd, Sicamous"),
            ("Unit=12|Add_Number=123|AddNum_Suf=1", "12-123-1 Main Road, Sicamous, BC V0E 2V0", ""),
            (
                "Unit=12|St_PreMod=Old|St_PreDir=Southwest|St_PreTyp=Highway|St_Name=1",
                "12-431 Old Southwest Highway 1 Road, Sicamous, BC V0E 2V0",
                "",
            ),
            (&format!("{highway}|St_PreSep=-"), "431 Highway-1, Sicamous, BC V0E 2V0", "431 Hwy 1, Sicamous"),
            ("St_Name=Trans-Canada|St_PosTyp=Highway", "431 Trans-Canada Highway, Sicamous, BC V0E 2V0", ""),
            ("PostCodeEx=123", "431 Main Road, Sicamous, BC V0E 2V0-123", ""),
            ("Uninc_Comm=Malakwa|Nbrhd_Comm=Downtown", "431 Main Road, Downtown, Malakwa, Sicamous, BC V0E 2V0", ""),
            (
                "Building=Lakeside Towers|Floor=3|Room=201|Seat=Section A Row 3 Seat 14",
                "Lakeside Towers, 431 Main Road, Floor 3, Room 201, Section A Row 3 Seat 14, Sicamous, BC V0E 2V0",
                "",
            ),
            (
                "LandmkName=Sicamous Community Hall",
                "Sicamous Community Hall, 431 Main Road, Sicamous, BC V0E 2V0",
                "Sicamous Community Hall, Sicamous",
            ),
            (
                &format!("{highway}|Add_Number=|Milepost=Hwy 1 MP 23"),
                "Hwy 1 MP 23, Highway 1, Sicamous, BC V0E 2V0",
                "Hwy 1 MP 23, Sicamous, BC",
            ),
        ],
    );
}

#[test]
fn the_csrd_guides_domains_are_findings() {
    check_findings(
        CSRD,
        &[
            ("Placement=Entrance|Place_Type=Residential|PostCodeEx=123|QAStatus=Needs Review", ""),
            ("Placement=Parcel centroid|St_PreTyp=Highway|St_PreSep=-", ""),
            ("Placement=Structure|A3=ST IVES|AddCode=595", ""),
            ("A3=Anglemont|AddCode=", ""),
            ("Placement=Chimney", "Placement \"Chimney\" is not one of Entrance,"),
            ("QAStatus=Maybe", "QAStatus is not one of Pending, Pass, Fail, Needs Review"),
            ("A3=Gotham", "\"Gotham\" is not one of the CSRD's localities"),
            ("A3=", "A3 (locality) is empty"),
            ("AddCode=574", "AddCode \"574\" is not that of Sicamous, which is 583"),
            ("A3=Anglemont", "Anglemont has none"),
            ("Agency=Gotham", "Agency is not one"),
            ("DiscrpAgID=gotham.example", "DiscrpAgID \"gotham.example\" is not one"),
            ("A2=Maple Regional District|A3=Alder|Agency=Alder|DiscrpAgID=alder.example|Placement=Driveway", ""),
        ],
    );
}

#[test]
fn metrogis_examples_are_found() {
    let rest = "Saint Paul, MN 55101";
    let landmarks = "LANDMARK=Alder Library; Birch Museum, Cedar Theater";
    let all = format!("Alder Library; Birch Museum, Cedar Theater, 1234 Central Street, {rest}");
    check_lines(
        METROGIS,
        &[
            ("ANUMBERPRE=61-|ANUMBER=43", &format!("61-43 Central Street, {rest}"), "61-43 Central St, St Paul"),
            ("ANUMBER=123|ANUMBERSUF=1/2", &format!("123 1/2 Central Street, {rest}"), "123½ Central St"),
            ("ANUMBER=456|ANUMBERSUF=B", &format!("456B Central Street, {rest}"), "456 B Central Street"),
            (
                "ST_PRE_TYP=Interstate Highway|ST_NAME=35E|ST_POS_TYP=",
                &format!("1234 Interstate Highway 35E, {rest}"),
                "",
            ),
            (
                "SUB_TYPE1=Tower|SUB_ID1=B|SUB_TYPE2=Suite|SUB_ID2=1040",
                &format!("Tower B, 1234 Central Street, Suite 1040, {rest}"),
                "1234 Central St, Tower B, Ste 1040",
            ),
            (landmarks, &all, "Alder Library, Saint Paul"),
            (landmarks, &all, "Birch Museum"),
            (landmarks, &all, "Cedar Theater, 1234 Central Street, Saint Paul"),
        ],
    );
    assert_eq!(point(&record(METROGIS, "MSAG_C=|LANDMARK=Alder Mills, Inc.")).aliases, []);
}

#[test]
fn metrogis_mandatory_fields_and_domains_are_findings() {
    for field in [
        "UNIQUE_ID",
        "MUNI_NAME",
        "MUNI_CODE",
        "CO_CODE",
        "ZIP",
        "AAUTHORITY",
        "911GISAUTH",
        "CEN_GEO",
        "ESN",
        "MSAG_C",
    ] {
        check_findings(METROGIS, &[(&format!("{field}="), &format!("{field} is empty"))]);
    }
    check_findings(
        METROGIS,
        &[
            ("MUNI_NAME=St. Paul|RESIDENCE=Unknown|MAILABLE=No|PLACEMETH=5|ST_POS_TYP=Curve", ""),
            ("ANUMBER=|LANDMARK=Alder Library", "ANUMBER is empty"),
            ("RESIDENCE=Y", "RESIDENCE is not one of Yes, No, Unknown"),
            ("MAILABLE=Maybe", "MAILABLE is not one of"),
            ("CEN_GEO=1", "CEN_GEO is not one of"),
            ("PLACEMETH=77", "PLACEMETH \"77\" is not one of 0, 1,"),
            ("CO_CODE=27053", "CO_CODE is not the code of Ramsey County, which is 27123"),
            ("CO_NAME=Birch County", "CO_NAME \"Birch County\" is not one"),
            ("MUNI_CODE=2396511", "MUNI_CODE is not the code of Saint Paul, which is 02396511"),
            ("MUNI_NAME=Gotham", "MUNI_NAME \"Gotham\" is not one"),
            ("STATE_CODE=TX", "STATE_CODE \"TX\""),
            ("911GISAUTH=Gotham", "911GISAUTH is not one"),
            ("MSAG_C=Gotham", "MSAG_C \"Gotham\" is not one"),
            ("ESN=7", "ESN \"7\" is not three to five"),
        ],
    );
}

#[test]
fn an_access_point_and_footprint_in_the_provinces_grid_are_served_in_degrees() {
    let in_grid = "SUB_COUNTRY_CODE=BC|LOCATION=POINT (1000000 800000)|\
        ACCESS_LOCATION=POINT (1000100 800000)|\
        FOOTPRINT=POLYGON ((999000 799000, 1001000 799000, 1001000 801000, 999000 801000, 999000 799000))";
    let base = BC.replace("PROVINCE_CODE=BC", "").replace("|SITE_LAT=52.37|SITE_LON=-126.06", "");
    let snapshot = snapshot(&base, in_grid);
    let found = resolve(&snapshot, "1321 Marine Drive", None).resolved.unwrap().found;
    assert!((found.position.metres_to(found.access_point().unwrap()) - 100.0).abs() < 2.0);
    for (east, is_far) in [(900.0, false), (1_100.0, true)] {
        let warnings = resolve(&snapshot, "1321 Marine Drive", Some(found.position.moved(east, 0.0))).answer.warnings;
        assert_eq!(warnings.is_empty(), !is_far);
    }
    check_findings(&base, &[(in_grid, "")]);
}

#[test]
fn a_lot_is_imported_as_a_subsite_unless_a_column_says_that_it_is_a_unit() {
    let nena = "A1=VT|Add_Number=5|St_Name=Lake|Longitude=-72|Latitude=44";
    for (base, changes, expected) in [
        (
            METROGIS,
            "SUB_TYPE1=Lot|SUB_ID1=44|SUB_TYPE2=Unit|SUB_ID2=B",
            "|SUBSITE=Lot 44|UNIT_PRETYPE=Unit|UNIT_VALUE=B",
        ),
        (nena, "Unit=Lot 44", "|HNO=5|SUBSITE=Lot 44"),
        (nena, "UnitPreTyp=Lot|UnitValue=44", "|HNO=5|UNIT_PRETYPE=Lot|UNIT_VALUE=44"),
    ] {
        let address = spelled(&point(&record(base, changes)).address);
        assert!(address.contains(expected), "{address}");
    }
    crate::export::assert_round_trip(&[record(nena, "Unit=Lot 44")], "out.gpkg", None);
}

#[test]
fn the_transfer_form_may_have_several_landmarks() {
    let text = std::fs::read_to_string(fixture("metrogis.xml")).unwrap();
    let landmarks = "<LandmarkName>Alder Library</LandmarkName><LandmarkName>Birch Museum</LandmarkName>";
    let text = text.replacen(
        "<CompletePlaceName>",
        &format!("<CompleteLandmark>{landmarks}</CompleteLandmark><CompletePlaceName>"),
        1,
    );
    let records = read_text(text).whole();
    let names: Vec<String> = point(&records[0]).aliases.iter().map(|alias| spelled(&alias.name)).collect();
    assert_eq!(names, ["SITE=Alder Library", "SITE=Birch Museum"]);
}
