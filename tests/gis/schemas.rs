//! The built-in schemas. Each fixture's first row fills every column.

mod examples;

use lvf::record::{AliasKind, Parity, Status};

use super::*;

pub const FIXTURES: [(&str, &str); 11] = [
    ("nena-v3", "nena-v3.csv"),
    ("nena-v3", "nena-v3.roads.csv"),
    ("nena-v3", "nena-v3.boundaries.csv"),
    ("nena-v2", "nena-v2.csv"),
    ("nena-v2", "nena-v2.roads.csv"),
    ("nena-v1", "nena-v1.csv"),
    ("nena-v1", "nena-v1.roads.csv"),
    ("csrd", "csrd.csv"),
    ("metrogis", "metrogis.csv"),
    ("bc-schema", "bc-schema.csv"),
    ("bc-elements", "bc-elements.csv"),
];

fn addresses(name: &str) -> Vec<String> {
    read(fixture(name)).whole().iter().map(|record| spelled(&point(record).address)).collect()
}

#[test]
fn each_schema_is_recognised_from_its_columns() {
    assert!(gis::schema_names().all(|name| FIXTURES.iter().any(|(schema, _)| *schema == name)));
    for (schema, file) in FIXTURES {
        assert_eq!(read(fixture(file)).summary.layers[0].schema, schema);
    }
}

#[test]
fn older_nena_editions_give_the_same_records_as_each_other() {
    assert_eq!(read(fixture("nena-v1.csv")).whole(), read(fixture("nena-v2.csv")).whole());
    assert_eq!(read(fixture("nena-v1.roads.csv")).whole(), read(fixture("nena-v2.roads.csv")).whole());
    assert!(
        addresses("nena-v2.csv")[0]
            .contains("|MP=Milepost 4|SITE=Maple College|BLD=Building 2|FLR=3|UNIT_PRETYPE=Apartment|UNIT_VALUE=3B|")
    );
}

#[test]
fn legacy_fields_and_alias_tables_become_aliases() {
    let folder = Folder::new();
    let table = folder.file("aliases.csv", "NGUID,RCL_NGUID,ASt_Name,ASt_PosTyp\nx,r1,Old Post,Rd\ny,gone,Mill,Lane\n");
    let outcome = try_read(&[fixture("nena-v2.roads.csv"), table], &options()).unwrap();
    let segment = road(&outcome.records[0]);
    let names: Vec<_> =
        segment.aliases.iter().chain(&segment.left.aliases).map(|alias| (alias.kind, spelled(&alias.name))).collect();
    let expected = [
        (AliasKind::Alias, "RD=Old Post|STS=Road"),
        (AliasKind::Legacy, "RD=PINES|PRD=N|STS=RD|POD=E"),
        (AliasKind::Msag, "A3=ALDER"),
    ];
    assert_eq!(names, expected.map(|(kind, name)| (kind, name.to_owned())));
    assert_eq!(outcome.causes(), [(3, "is an alias of \"gone\", which is not among the records")]);
    export::assert_round_trip(&outcome.records, "out.gpkg", None);
}

#[test]
fn a_road_keeps_each_sides_range_and_flag() {
    let records = read(fixture("nena-v3.roads.csv")).whole();
    let segment = road(&records[0]);
    assert_eq!((segment.left.range.from, segment.left.range.parity, segment.left.validates), (1, Parity::Odd, true));
    assert_eq!(
        (segment.right.range.to, segment.right.range.parity, segment.right.validates),
        (98, Parity::Even, false)
    );
    assert_eq!(records[0].attributes["ESN_R"], "102");
}

#[test]
fn renamed_columns_are_read() {
    let outcome = read_text("Address Number,StreetName,StreetType,SufDir,City,Lon,Lat\n3,Elm,St,N,Alder,-72,44\n");
    assert_eq!(spelled(&point(&outcome.records[0]).address), "A3=Alder|RD=Elm|STS=Street|POD=North|HNO=3");
    assert!(outcome.summary.to_string().contains("--set A1=VALUE"));
}

#[test]
fn csrd_points_are_in_utm_zone_11_and_keep_their_single_unit() {
    let text = "DiscrpAgID,GlobalID,Add_Number,St_Name,Unit,A3,Uninc_Comm,AddCode,Full_Addr,X,Y\nalder.example,{3F25},431,Elm,12,Alder,,574,,500000,5600000\n";
    let records = read_text(text).whole();
    assert_eq!(records[0].nguid, "urn:emergency:uid:gis:SSAP:3F25:alder.example");
    assert_eq!(spelled(&point(&records[0]).address), "country=CA|A1=BC|A3=Alder|ADDCODE=574|RD=Elm|HNO=431|UNIT=12");
    assert!((point(&records[0]).position.longitude + 117.0).abs() < 1e-4);
}

#[test]
fn metrogis_pairs_are_sorted_into_building_floor_and_unit() {
    let addresses = addresses("metrogis.csv");
    assert!(
        addresses[0]
            .contains("|HNO=43|HNP=61-|HNS=B|SITE=Maple College|BLD=Building 6|UNIT_PRETYPE=Apartment|UNIT_VALUE=17C|")
    );
    assert!(addresses[1].ends_with("|HNO=45|FLR=2|UNIT_PRETYPE=Suite|UNIT_VALUE=210"), "{}", addresses[1]);
    let records = read(fixture("metrogis.csv")).whole();
    assert_eq!(
        records.iter().map(|record| record.lifetime.status).collect::<Vec<_>>(),
        [Status::Retired, Status::Proposed]
    );
    assert_eq!((&*records[0].attributes["Placement"], &*records[0].attributes["CEN_GEO"]), ("Structure", "No"));
    assert_eq!(records[0].lifetime.expires, lvf::record::parse_timestamp("2031-02-03"));
}

#[test]
fn the_metrogis_transfer_form_is_read_in_its_declared_encoding() {
    let records = read(fixture("metrogis.xml")).whole();
    assert_eq!(
        spelled(&point(&records[0]).address),
        "country=US|A1=MN|A2=Maple County|A3=Alder|RD=Côte & Pine|STS=Street|HNO=7|FLR=2|UNIT_PRETYPE=Suite|UNIT_VALUE=5|PCN=Birch"
    );
    assert_eq!((&*records[0].attributes["MUNI_CODE"], &*records[0].attributes["Colour"]), ("00000001", "red"));
    let text = std::fs::read_to_string(fixture("metrogis.xml")).unwrap();
    assert_eq!(read_text(encoding_rs::WINDOWS_1252.encode(&text.replace("UTF-8", "ISO-8859-1")).0).whole(), records);
}

#[test]
fn british_columbias_editions_agree_on_units_streets_and_sites() {
    let expected = [
        "country=CA|A1=BC|A3=Alder|RD=17|PRD=Southwest|STP=Highway|HNO=1321|HNS=A|SITE=Maple University|SUBSITE=North Campus|BLD=Student Hall|UNIT=A100B|LOC=By the gate",
        "country=CA|A1=BC|A3=Alder|RD=Marine|STS=Drive|POD=West|SITE=Lonely Cabins|ROOM=104|LOC=43 km west of Alder",
        "country=CA|A1=BC|A3=Alder|RD=Mill|STS=Road|HNO=9",
    ];
    for file in ["bc-schema.csv", "bc-elements.csv"] {
        assert_eq!(addresses(file), expected);
        assert_eq!(read(fixture(file)).records[2].lifetime.status, Status::Unofficial);
    }
}

#[test]
fn only_nenas_harmless_fields_are_public() {
    assert!(["ESN", "Placement", "DateUpdate"].into_iter().all(gis::is_public_attribute));
    assert!(
        !["Addressnotes", "PIN", "created_user", "AddDataURI", "source_Unit"].into_iter().any(gis::is_public_attribute)
    );
}

#[test]
fn an_older_editions_column_does_not_displace_the_current_one() {
    let records = read_text("A1,A2,County,Add_Number,St_Name,X,Y\nVT,Maple County,007,3,Elm,-72,44\n").whole();
    assert_eq!(spelled(&point(&records[0]).address), "country=US|A1=VT|A2=Maple County|RD=Elm|HNO=3");
    assert_eq!(records[0].attributes["source_County"], "007");
}
