//! Tests that exported records can be imported again with nothing lost.

use std::collections::BTreeMap;

use lvf::address::Element;

use super::*;

fn export_and_read(records: &[Record], name: &str, schema: Option<&str>) -> Vec<Record> {
    let folder = Folder::new();
    let summary = gis::export(&mut records.iter().cloned(), &folder.path(name), schema).unwrap();
    let files: Vec<_> = summary.files.into_iter().map(|(path, _)| path).collect();
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), files.len());
    try_read(&files, &options()).unwrap().whole()
}

#[track_caller]
pub fn assert_round_trip(records: &[Record], name: &str, schema: Option<&str>) {
    assert_eq!(export_and_read(records, name, schema), records, "{name} in {schema:?}");
}

fn cells(path: &Path) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

fn exported_cells(records: Vec<Record>, schema: &str) -> Vec<BTreeMap<String, String>> {
    let folder = Folder::new();
    gis::export(&mut records.into_iter(), &folder.path("out.csv"), Some(schema)).unwrap();
    cells(&folder.path("out.csv"))
}

#[test]
fn every_cell_of_each_schemas_fixture_comes_back() {
    for (schema, file) in schemas::FIXTURES {
        let source = cells(&fixture(file));
        assert!(source[0].values().all(|cell| !cell.is_empty()), "{file} leaves a column empty");
        let mut written = exported_cells(read(fixture(file)).whole(), schema);
        // A schema with no column for the NGUID gets one.
        written.iter_mut().for_each(|row| row.retain(|column, _| column != "NGUID" || source[0].contains_key(column)));
        assert_eq!(written, source, "{file}");
    }
}

#[test]
fn records_from_any_schema_survive_each_container() {
    for file in schemas::FIXTURES.map(|(_, file)| file).into_iter().chain(["town.geojson"]) {
        for name in ["out.gpkg", "out.geojson", "out.csv", "out.csv.gz"] {
            assert_round_trip(&read(fixture(file)).whole(), name, None);
        }
    }
    assert_round_trip(&read(fixture("metrogis.csv")).whole(), "out.xml", None);
}

#[test]
fn no_schema_loses_what_another_holds() {
    let targets = gis::schema_names().map(|schema| ("out.csv", Some(schema))).chain([("out.xml", None)]);
    for (name, schema) in targets {
        for (_, file) in
            schemas::FIXTURES.into_iter().filter(|(_, file)| name == "out.csv" || file.matches('.').count() == 1)
        {
            let records = read(fixture(file)).whole();
            let back = export_and_read(&records, name, schema);
            assert_eq!(back.len(), records.len());
            for (back, record) in back.into_iter().zip(records) {
                // A schema's own columns, such as a unit's designator, may add attributes.
                assert!(
                    record.attributes.values().all(|value| back.attributes.values().any(|other| other == value)),
                    "{file} in {schema:?}: {back:?}"
                );
                assert_eq!(Record { attributes: record.attributes.clone(), ..back }, record, "{file} in {schema:?}");
            }
        }
    }
}

#[test]
fn an_edit_overrules_the_spelling_kept_from_the_source() {
    let mut records = read(fixture("metrogis.csv")).whole();
    let Feature::Point(first) = &mut records[0].feature else { panic!() };
    first.address.set(Element::UnitValue, "9");
    first.address.remove(Element::Bld);
    let row = &exported_cells(records, "metrogis")[0];
    assert_eq!(["SUB_TYPE1", "SUB_ID1", "SUB_TYPE2", "SUB_ID2"].map(|column| &row[column]), ["Apartment", "9", "", ""]);
}

#[test]
fn awkward_text_stays_text() {
    let mut records = read_text(clean_csv()).whole();
    let awkward = [
        ("a\"); DROP TABLE x; --", "=cmd|' /C calc'!A0"),
        ("OBJECTID", "<b>&amp;\"\r\n]]>"),
        ("Elevation", "high"),
        ("=sum", "-1+1"),
    ];
    records[1].attributes.extend(awkward.map(|(name, value)| (name.into(), value.into())));
    for name in ["out.gpkg", "out.geojson", "out.csv"] {
        assert_round_trip(&records, name, None);
    }
    let from_xml = export_and_read(&records, "out.xml", None);
    assert!(awkward.iter().all(|(name, value)| from_xml[1].attributes[*name] == value));
    assert_eq!(exported_cells(records, "nena-v3")[1]["'=sum"], "'-1+1");
}

#[test]
fn layers_that_a_file_cannot_hold_go_beside_it_or_are_counted() {
    let folder = Folder::new();
    let export = |name| gis::export(&mut containers::town().into_iter(), &folder.path(name), Some("metrogis")).unwrap();
    assert!(export("town.csv").to_string().contains("town.roads.csv: 1 road segments (nena-v3)"));
    assert_eq!(export("town.xml").left_out, 2);
}

#[test]
fn a_refused_export_leaves_the_earlier_file() {
    let folder = Folder::new();
    for (name, schema, cause) in [
        ("a.shp", None, "must end in .gpkg"),
        ("a.csv", Some("other"), "choose from nena-v3"),
        ("a.xml", Some("csrd"), "only the metrogis"),
    ] {
        let path = folder.file(name, "earlier");
        assert!(gis::export(&mut std::iter::empty(), &path, schema).unwrap_err().to_string().contains(cause));
        assert_eq!(std::fs::read(path).unwrap(), b"earlier");
    }
}
