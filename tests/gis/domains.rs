//! Columns of codes, with the lists that their containers keep. `fixtures/rewrite.sh` makes the files.

use lvf::record::Parity;

use super::*;

#[test]
fn a_code_is_read_as_its_name_only_where_it_is_not_the_value_itself() {
    for container in ["coded.gdb.zip", "coded.gpkg.zip"] {
        let records = read(fixture(container)).whole();
        let expected = [
            "country=US|A1=VT|A2=Maple County|A3=Alder & Ash|RD=Elm|PRD=North|STS=Avenue|HNO=12|PC=05001",
            "country=US|A1=VT|A2=Maple County|A3=RYE|RD=Elm|STS=Crescent|HNO=14|PC=05001",
        ];
        assert_eq!([0, 1].map(|index| spelled(&point(&records[index]).address)), expected, "{container}");
        assert_eq!([&records[0].attributes["Zone"], &records[0].attributes["source_St_PosTyp"]], ["1", "2"]);
        let road = road(&records[2]);
        assert_eq!((road.left.range.parity, road.left.validates, road.right.validates), (Parity::Both, false, false));
    }
}

#[test]
fn a_mapping_comes_before_the_domain_and_may_translate_its_names() {
    let folder = Folder::new();
    let mapping =
        "extends = 'nena-v3'\n[values.St_PosTyp]\n2 = 'Road'\nCrescent = 'Circle'\n[points]\nSt_PosTyp = 'STS'";
    let options = ReadOptions { mapping: Some(folder.file("mapping.toml", mapping)), ..options() };
    let records = try_read(&[fixture("coded.gdb.zip")], &options).unwrap().whole();
    let types = [0, 1].map(|index| point(&records[index]).address.value(lvf::address::Element::Sts));
    assert_eq!(types, ["Road", "Circle"]);
}
