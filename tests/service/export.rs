//! Exporting a dataset over HTTP.

use std::io::{Cursor, Read};

use serde_json::json;

use crate::support::{Server, Site, eventually, on_both_databases, town};

/// The demo's library has these in `LOC` and in its notes.
const PRIVATE: [&str; 2] = ["Key box", "Closed on Mondays"];

fn download(server: &Server, key: &str, query: &str) -> (String, Vec<u8>) {
    server.call("GET", &format!("/v1/datasets/demo/export?{query}")).key(key).download()
}

on_both_databases! {
    fn an_export_is_what_the_command_writes(site) {
        let site = site.with_demo();
        let (key, server) = (site.county_key(), site.serve(""));
        let written = |name: &str| std::fs::read(site.path(name)).unwrap();
        for (query, arguments) in [
            ("", &["out.geojson"][..]),
            ("format=xml", &["out.xml"]),
            ("format=geojson&schema=nena-v1", &["out.geojson", "--schema", "nena-v1"]),
            ("format=csv&layer=addressPoint", &["out.csv"]),
        ] {
            site.succeed(&[&["export", "demo"], arguments].concat());
            assert!(download(&server, &key, query).1 == written(arguments[0]), "{query}");
        }

        let (media_type, zipped) = download(&server, &key, "format=csv");
        let mut archive = zip::ZipArchive::new(Cursor::new(&zipped)).unwrap();
        assert_eq!((media_type.as_str(), archive.len()), ("application/zip", 3));
        for ending in ["csv", "roads.csv", "boundaries.csv"] {
            let mut file = Vec::new();
            archive.by_name(&format!("demo.{ending}")).unwrap().read_to_end(&mut file).unwrap();
            assert!(file == written(&format!("out.{ending}")), "{ending}");
        }

        // A GeoPackage states when it was written, so it is compared by importing it.
        site.write("back.gpkg", download(&server, &key, "format=gpkg").1);
        site.write("back.zip", zipped);
        for file in ["back.gpkg", "back.zip"] {
            site.succeed(&["import", file, "--dataset", "demo"]);
        }
        assert_eq!(server.get("/v1/datasets/demo/versions").json["versions"].as_array().unwrap().len(), 1);
        let is_left_over = |entry: std::io::Result<std::fs::DirEntry>| entry.unwrap().file_name().to_string_lossy().starts_with("lvf-scratch-");
        eventually("no file is left behind", || !std::fs::read_dir(site.path("")).unwrap().any(is_left_over));
    }

    fn an_export_names_its_version_so_that_changes_can_follow_it(site) {
        site.import_alder("Quince", [1, 3]);
        let (key, server) = (site.alder_key(), site.serve(""));
        let export = server.get("/v1/datasets/alder/export?format=csv");
        assert_eq!((export.media_type(), export.text.lines().count()), ("text/csv", 3));
        assert_eq!(export.header("Content-Disposition"), "attachment; filename=\"alder.csv\"");
        assert_eq!(server.call("POST", "/v1/datasets/alder/records").key(&key).json(&town::house(5, "Quince")).send().status, 201);
        let changes = server.get(&format!("/v1/datasets/alder/changes?since={}", export.header("X-Checkpoint"))).json;
        assert_eq!(json!([changes["since"], changes["changes"].as_array().unwrap().len()]), json!([1, 1]));
    }
}

#[test]
fn private_fields_go_only_to_a_key_that_may_see_them_in_every_format_and_schema() {
    let site = Site::sqlite().with_demo();
    let (own, state) = (site.county_key(), site.key("state", "read", None));
    let (neighbour, carrier) = (site.alder_key(), site.key("carrier", "validate", None));
    let server = site.serve("");
    let schemas = lvf::gis::schema_names().map(|name| format!("schema={name}"));
    for query in schemas.chain(["format=gpkg", "format=xml", "format=csv&layer=addressPoint"].map(String::from)) {
        for (key, may_see) in [(&own, true), (&state, true), (&neighbour, false), (&carrier, false)] {
            let file = String::from_utf8_lossy(&download(&server, key, &query).1).into_owned();
            assert!(file.contains("Library"), "{query}");
            assert_eq!(PRIVATE.map(|secret| file.contains(secret)), [may_see; 2], "{query}");
        }
    }
    let withheld = |key: &str| {
        server.call("GET", "/v1/datasets/demo/export").key(key).send().header("X-Private-Fields").to_owned()
    };
    assert_eq!([withheld(&own), withheld(&neighbour)], ["included", "withheld"]);
}

#[test]
fn in_a_shared_dataset_an_agency_gets_only_its_own_private_fields() {
    let site = Site::sqlite();
    site.write(
        "Côte 2.csv",
        "NGUID,DiscrpAgID,A1,A2,A3,Add_Number,St_Name,Addtl_Loc,Longitude,Latitude\n\
         a,alder.example,VT,Birch County,Alder,1,Elm,gate 41,-72.5,44.25\n\
         b,ashby.example,VT,Birch County,Ashby,1,Elm,gate 77,-72.6,44.25\n",
    );
    site.succeed(&["import", "Côte 2.csv"]);
    let (key, server) = (site.alder_key(), site.serve(""));
    let export = server.call("GET", "/v1/datasets/Côte 2/export?format=csv").key(&key).send();
    assert_eq!(["gate 41", "Ashby", "gate 77"].map(|words| export.text.contains(words)), [true, true, false]);
    assert_eq!(export.header("Content-Disposition"), "attachment; filename=\"C_te_2.csv\"");
}

#[test]
fn what_cannot_be_exported_is_refused_or_counted() {
    let server = Server::demo(&[]);
    let export = |query: &str| server.get(&format!("/v1/datasets/demo/export?{query}"));
    export("format=shp").assert_problem(400, "gpkg");
    export("schema=tiger").assert_problem(400, "choose from nena-v3");
    export("format=xml&schema=nena-v3").assert_problem(400, "metrogis");
    export("town=Alder").assert_problem(400, "town");
    server.get("/v1/datasets/ashby/export").assert_problem(404, "no dataset");
    let counts = &server.get("/v1/datasets").json["datasets"][0];
    let others = counts["roadSegments"].as_i64().unwrap() + counts["serviceBoundaries"].as_i64().unwrap();
    assert_eq!(export("format=xml").header("X-Records-Left-Out"), others.to_string());
}
