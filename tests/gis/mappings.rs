//! Files in no known schema: mappings that users write, and made NGUIDs.

use lvf::record::{NumberRange, Parity, Status};

use super::*;

pub fn mapped(mapping: &str, text: &str) -> Result<Outcome, gis::Error> {
    let folder = Folder::new();
    try_read_text(text, &ReadOptions { mapping: Some(folder.file("mapping.toml", mapping)), ..options() })
}

#[test]
fn set_fills_only_what_is_empty_and_on_both_sides_of_a_road() {
    let text = "St_Name,FromAddr_L,A2_L,WKT\nElm,1,Birch County,\"LINESTRING (-72 44,-72 44.1)\"\n";
    let set = |name: &str| ReadOptions { set: vec![(name.into(), "Maple County".into())], ..options() };
    let records = try_read_text(text, &set("A2")).unwrap().whole();
    assert_eq!(road(&records[0]).sides().map(|(_, side)| spelled(&side.place)), ["A2=Birch County", "A2=Maple County"]);
    assert_refused(try_read_text(text, &set("A9")), "--set A9=Maple County: there is no such");
}

#[test]
fn ranges_get_their_parity_from_their_ends_and_blanks_mean_none() {
    let mapping = "blank = ['-1']\n[roads]\nn = 'RD'\na = 'FromAddr_L'\nb = 'ToAddr_L'\nc = 'FromAddr_R'\nd = 'ToAddr_R'\ng = 'wkt'";
    let line = "\"LINESTRING (-72 44,-72 44.1)\"";
    let outcome =
        mapped(mapping, &format!("n,a,b,c,d,g\nElm,99,1,-1,-1,{line}\nOak,2,8,1,4,{line}\nAsh,12a,2,2,2,{line}\n"))
            .unwrap();
    let ranges: Vec<_> =
        outcome.records.iter().flat_map(|record| road(record).sides().map(|(_, side)| side.range)).collect();
    let expected = [(99, 1, Parity::Odd), (0, 0, Parity::Zero), (2, 8, Parity::Even), (1, 4, Parity::Both)];
    assert_eq!(ranges, expected.map(|(from, to, parity)| NumberRange { from, to, parity }));
    assert_eq!(outcome.causes(), [(4, "a \"12a\" is not a whole number")]);
}

#[test]
fn a_whole_house_number_is_split() {
    let text = "n,s,x,y\n61-43,Elm,-72,44\n12A,Elm,-72,44\n12 1/2,Elm,-72,44\nN7,Elm,-72,44\n121/2,Elm,-72,44\n";
    let outcome = mapped("[points]\nn = 'full_number'\ns = 'RD'\nx = 'x'\ny = 'y'", text).unwrap();
    let addresses: Vec<_> = outcome.records.iter().map(|record| spelled(&point(record).address)).collect();
    assert_eq!(
        addresses,
        ["RD=Elm|HNO=43|HNP=61", "RD=Elm|HNO=12|HNS=A", "RD=Elm|HNO=12|HNS=1/2", "RD=Elm|HNO=7|HNP=N"]
    );
    assert_eq!(outcome.causes(), [(6, "n \"121/2\" holds no house number")]);
}

#[test]
fn status_codes_are_translated_and_an_unknown_one_is_not_guessed() {
    let mapping =
        "extends = 'nena-v3'\n[points]\nlife = 'status'\nuse = 'replaced_by'\n[values.life]\nold = 'unofficial'";
    let outcome =
        mapped(mapping, "Add_Number,St_Name,X,Y,life,use\n1,Elm,-72,44,OLD,b\n2,Elm,-72,44,maybe,\n").unwrap();
    assert_eq!(
        (outcome.records[0].lifetime.status, point(&outcome.records[0]).replaced_by.as_deref()),
        (Status::Unofficial, Some("b"))
    );
    assert!(outcome.causes()[0].1.starts_with("life \"maybe\" is not active"));
    export::assert_round_trip(&outcome.records, "out.csv", None);
}

#[test]
fn an_unmapped_column_with_a_nena_name_stays_an_attribute_through_an_export() {
    let records = mapped("[points]\ns = 'RD'\nx = 'x'\ny = 'y'", "s,x,y,Structure,note,NOTE\nElm,-72,44,Yes,one,two\n")
        .unwrap()
        .whole();
    assert_eq!(records[0].attributes.keys().collect::<Vec<_>>(), ["NOTE_6", "note", "source_Structure"]);
    export::assert_round_trip(&records, "out.gpkg", None);
}

#[test]
fn a_faulty_mapping_names_its_fault() {
    let faults = [
        ("[points]\na = 'HN0'", "\"HN0\" is not a civic element or field"),
        ("[point]\na = 'RD'", "unknown field `point`"),
        ("[points]\na = 'RD'\nb = 'RD'", "\"a\" and \"b\" are both mapped to RD"),
        ("[points]\na = 'RD'\nc = 'HNO'", "has no column c, which the mapping names"),
        ("[points]\nz = 'RD'", "do not fit"),
        ("[points]\na = 'RD'\n[values.q]\n1 = '2'", "\"q\" has values or other names, but is not a column"),
        ("extends = 'nena-v9'", "there is no schema \"nena-v9\""),
    ];
    for (mapping, cause) in faults {
        assert_refused(mapped(mapping, "a,b\n1,2\n"), cause);
    }
}

#[test]
fn every_example_mapping_reads_a_file_with_its_columns() {
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("config/mappings")).unwrap() {
        let mapping = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let document: toml::Table = mapping.parse().unwrap();
        let columns = document.get("points").or(document.get("roads")).unwrap().as_table().unwrap();
        let header = columns.keys().cloned().collect::<Vec<_>>().join(",");
        assert_eq!(mapped(&mapping, &header).unwrap().summary.layers.len(), 1);
    }
}

fn made_nguids(rows: &[String]) -> Vec<(String, String)> {
    let records = read_text(format!("Add_Number,St_Name,X,Y,tag\n{}\n", rows.join("\n"))).whole();
    let mut made: Vec<_> =
        records.into_iter().map(|record| (record.attributes["tag"].to_string(), record.nguid)).collect();
    made.sort();
    made
}

#[test]
fn made_nguids_do_not_depend_on_row_order() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut rows: Vec<_> = (0..200).map(|row| format!("{},Elm,-72.{row:03}1,44,{row}", random.u8(..150))).collect();
    let first = made_nguids(&rows);
    random.shuffle(&mut rows);
    assert_eq!(made_nguids(&rows), first);
    assert_eq!(first.len(), 200);
}

#[test]
fn a_made_nguid_outlives_a_move_and_twins_each_get_one() {
    // Stored datasets hold this value, so it must never change.
    let expected = [("a".to_owned(), "urn:emergency:uid:gis:SSAP:f121a33eeff51432b1c8c5e4:maple.example".to_owned())];
    assert_eq!(made_nguids(&["1,Elm,-72,44,a".into()]), expected);
    assert_eq!(made_nguids(&["1,ELM,-72.1,44,a".into()]), expected);
    let twins = made_nguids(&["1,Elm,-72,44,a".into(), "1,Elm,-72,44,b".into()]);
    assert_eq!(twins[1].1, twins[0].1.replace(":maple", "-2:maple"));
}

#[test]
fn a_single_address_column_is_parsed_and_wins_over_what_is_set() {
    let mapping = "[set]\nA3 = 'Birch'\n[points]\nline = 'full_address'\nx = 'x'\ny = 'y'";
    let text = "line,x,y\n\"12 N Elm St Apt 3, Alder, VT 05001\",-72,44\n7 Mill Rd,-72,44\n???,-72,44\n";
    let outcome = mapped(mapping, text).unwrap();
    let addresses: Vec<_> = outcome.records.iter().map(|record| spelled(&point(record).address)).collect();
    let first =
        "country=US|A1=VT|A3=Alder|RD=Elm|PRD=North|STS=Street|HNO=12|UNIT_PRETYPE=Apartment|UNIT_VALUE=3|PC=05001";
    assert_eq!(addresses, [first, "A3=Birch|RD=Mill|STS=Road|HNO=7"]);
    assert_eq!(outcome.records[1].attributes["line"], "7 Mill Rd");
    assert_eq!(outcome.causes(), [(4, "line \"???\" cannot be read as an address")]);
}

#[test]
fn a_whole_street_name_is_split_and_loses_no_word() {
    let text = "name,x,y\nElm St N,-72,44\nCounty Road 7,-72,44\nMill Road Unit Two,-72,44\n";
    let records = mapped("[points]\nname = 'full_street'\nx = 'x'\ny = 'y'", text).unwrap().whole();
    let addresses: Vec<_> = records.iter().map(|record| spelled(&point(record).address)).collect();
    assert_eq!(addresses, ["RD=Elm|STS=Street|POD=North", "RD=7|STP=County Road", "RD=Mill Road Unit Two"]);
}
