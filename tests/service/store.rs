//! Datasets and their versions from the command line: import, guards, rollback, export and check.

mod damage;

use std::process::Stdio;

use lvf::record::Record;
use serde_json::{Value, json};

use crate::support::{Site, on_both_databases, town};

/// The kind and the added, changed and removed counts of each version of `alder`, oldest first.
fn versions(site: &Site) -> Vec<String> {
    let summary = |line: &str| line.split_whitespace().skip(4).take(4).collect::<Vec<_>>().join(" ");
    site.succeed(&["datasets", "alder"]).lines().rev().filter(|line| line.contains("UTC")).map(summary).collect()
}

fn is_valid(site: &Site, text: &str) -> bool {
    site.run(&["validate", text]).status == 0
}

on_both_databases! {
    fn importing_again_reports_the_difference_and_guards_against_loss(site) {
        assert!(site.succeed(&["datasets"]).contains("no datasets"));
        assert!(site.import_alder("Quince", 1..=30).contains("30 added, 0 changed, 0 removed"));
        assert!(site.import_alder("Quince", (1..=30).rev()).contains("already has this data"));

        let next = town::csv("Quince", 3..=33).replace(",5,Quince", ",5,Rowan");
        site.write("alder.csv", &next);
        for flags in [&["--dry-run"][..], &[]] {
            assert!(!is_valid(&site, "5 Rowan Road"));
            assert!(site.succeed(&[&["import", "alder.csv"], flags].concat()).contains("3 added, 1 changed, 2 removed"));
        }
        assert!(is_valid(&site, "5 Rowan Road") && !is_valid(&site, "1 Quince Road"));

        site.write("alder.csv", next.replace(",6,Quince", ",six,Quince"));
        assert!(site.fail(&["import", "alder.csv"], "1 row was rejected").stderr.contains("alder.csv, row 5"));
        site.succeed(&["import", "alder.csv", "--force"]);
        site.write("alder.csv", town::csv("Quince", 10..=30));
        site.fail(&["import", "alder.csv"], "would remove 9 address points");
        site.fail(&["import", "alder.csv", "--dry-run"], "--force");
        site.succeed(&["import", "alder.csv", "--force"]);
        // Not even force takes a file of which nothing can be read.
        site.write("alder.csv", town::csv("Quince", 1..=3).replace("44.25", "north"));
        site.fail(&["import", "alder.csv", "--force"], "no record could be read");
        // A duplicate address is a finding, and rejects no row.
        site.write("alder.csv", town::csv("Quince", 10..=31).replace(",31,Quince", ",30,Quince"));
        site.succeed(&["import", "alder.csv"]);
        site.fail(&["import", "alder.csv", "--dataset", "copy"], "already belongs to dataset \"alder\"");

        assert_eq!(versions(&site), ["import 30 0 0", "import 3 1 2", "import 0 0 1", "import 0 0 9", "import 1 0 0"]);
        let listed = site.succeed(&["datasets"]);
        assert_eq!(listed.split_whitespace().skip(6).take(5).collect::<Vec<_>>(), ["alder", "5", "22", "0", "0"]);
        assert_eq!(listed.lines().count(), 2);
    }

    fn each_rollback_goes_one_import_further_back_and_can_be_undone(site) {
        let streets = ["Quince", "Rowan", "Sloe"];
        streets.into_iter().for_each(|street| drop(site.import_alder(street, 1..=3)));
        let site = site.with_demo();
        let server = site.serve("");
        let steps = [(&[][..], "Rowan"), (&[], "Quince"), (&["--to", "3"], "Sloe"), (&[], "Rowan"), (&[], "Quince")];
        for (version, (flags, street)) in (5..).zip(steps) {
            site.succeed(&[&["rollback", "alder"], flags].concat());
            server.wait_for_version(version);
            assert_eq!(streets.map(|name| server.is_valid(&format!("1 {name} Road"))), streets.map(|name| name == street));
        }
        assert!(server.is_valid("12 Maple Street"));
        site.fail(&["rollback", "alder"], "no earlier import");
        site.fail(&["rollback", "alder", "--to", "99"], "no version 99");
        site.fail(&["rollback", "nowhere"], "no dataset named");
        let latest = &server.get("/v1/datasets/alder/versions").json["versions"][0];
        assert_eq!(json!([latest["version"], latest["kind"], latest["restores"], latest["changed"]]), json!([8, "rollback", 1, 3]));
    }

    fn no_source_attribute_is_lost_and_a_restart_gives_the_same_answers(site) {
        let odd = ["Robert'); DROP TABLE records;--", "tab\tand\nline \\N \"quoted\"", "=1+1", "Érable 木 🌲", "007"];
        let mut records = lvf::demo::records();
        for (record, value) in records.iter_mut().zip(odd.iter().cycle()) {
            record.attributes.extend([("Parcel".into(), (*value).into()), ("Owner's note".into(), record.nguid.as_str().into())]);
        }
        let (key, mut server) = (site.key("viewer", "read", None), site.serve(""));
        // The running server gets there by steps, and the restarted one all at once.
        site.import("demo", records.iter().step_by(2).cloned().collect());
        server.wait_for_version(1);
        site.import("demo", lvf::demo::records().into_iter().skip(40).collect());
        server.wait_for_version(2);
        site.import("demo", records.clone());
        server.wait_for_version(3);

        let listed = server.call("GET", "/v1/datasets/demo/records?limit=1000").key(&key).send().json;
        for Record { nguid, attributes, .. } in &records {
            let found = listed["records"].as_array().unwrap().iter().find(|found| found["nguid"] == **nguid).unwrap();
            assert!(attributes.iter().all(|(name, value)| found["attributes"][name.as_str()] == value.as_str()), "{found}");
        }
        for file in ["out.gpkg", "out.geojson"] {
            site.succeed(&["export", "demo", file]);
            assert!(site.succeed(&["import", file, "--dataset", "demo"]).contains("already has this data"), "{file}");
        }

        let texts = ["12 Maple Street", "100 Mapel St", "9 Main", "151 Quarry Road", "3 Depot Lane", "Heron Pond", "431 rue des erables"];
        let before = texts.map(|text| server.validate(json!({"text": text})));
        server.terminate();
        server = site.serve("");
        assert_eq!(texts.map(|text| server.validate(json!({"text": text}))), before);
    }

    fn several_processes_can_migrate_at_once_and_a_newer_database_is_refused(site) {
        let start = |number| site.command(&["keys", "create", &format!("key {number}")]).stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
        for process in (0..8).map(start).collect::<Vec<_>>() {
            let output = process.unwrap().wait_with_output().unwrap();
            assert!(output.status.success(), "{output:?}");
        }
        assert_eq!(site.succeed(&["keys", "list"]).matches("key ").count(), 8);

        site.sql(
            "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
             SELECT 9999, 'from the future', success, checksum, 0 FROM _sqlx_migrations LIMIT 1",
        );
        site.fail(&["datasets"], "newer lvf");
        site.fail(&["serve", "--listen", "127.0.0.1:0"], "newer lvf");
    }

    fn check_reports_on_a_file_or_a_dataset_and_fails_for_critical_findings(site) {
        site.import_alder("Quince", 1..=3);
        site.succeed(&["check", "alder.csv"]);
        site.succeed(&["check", "alder"]);
        site.write("alder.csv", town::csv("Quince", 1..=3).replace(",3,Quince", ",2,Quince"));
        site.succeed(&["import", "alder.csv"]);
        for target in ["alder.csv", "alder"] {
            let [text, csv, geojson] = ["text", "csv", "geojson"].map(|format| site.run(&["check", target, "--format", format]));
            assert_eq!([text.status, csv.status, geojson.status], [1; 3]);
            assert!(text.stdout.contains(&town::nguid(3)) && text.stdout.contains("Retire one point"), "{text:?}");
            assert!(csv.stdout.contains("critical,duplicateAddress,urn:") && csv.stdout.contains(",44.25,-72.5,"), "{csv:?}");
            let first = &serde_json::from_str::<Value>(&geojson.stdout).unwrap()["features"][0];
            assert_eq!((&first["properties"]["kind"], &first["geometry"]["coordinates"]), (&json!("duplicateAddress"), &json!([-72.5, 44.25])));
        }
        assert_eq!(site.serve("").get("/v1/datasets/alder/findings").json["findings"][0]["kind"], "duplicateAddress");

        site.write("bad.csv", town::csv("Quince", [1, 1, 2]).replace(",2,Quince", ",two,Quince"));
        assert_eq!(site.run(&["check", "bad.csv", "--output", "findings.csv"]).status, 1);
        let findings = std::fs::read_to_string(site.path("findings.csv")).unwrap();
        assert!(findings.contains("critical,repeatedNguid") && findings.contains("critical,unreadableRow"), "{findings}");
        site.fail(&["check", "nowhere"], "no dataset named");
    }
}

#[test]
fn findings_or_an_export_never_replace_the_file_being_checked_or_the_database() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    site.fail(&["check", "alder.csv", "--output", "./alder.csv"], "being checked");
    assert_eq!(std::fs::read_to_string(site.path("alder.csv")).unwrap(), town::csv("Quince", 1..=3));
    assert_eq!(site.run(&["export", "alder", "test.db"]).status, 2);
    assert!(is_valid(&site, "1 Quince Road"));
}

#[test]
fn a_reader_that_stops_early_changes_neither_the_work_nor_the_exit_status() {
    let site = Site::sqlite();
    let unread =
        |arguments: &[&str]| site.command(arguments).stdout(std::io::pipe().unwrap().1).status().unwrap().code();
    site.write("alder.csv", town::csv("Quince", 1..=3).replace(",3,Quince", ",2,Quince"));
    assert_eq!(unread(&["import", "alder.csv"]), Some(0));
    assert_eq!(versions(&site), ["import 3 0 0"]);
    assert_eq!(unread(&["check", "alder"]), Some(1));
}

#[test]
fn one_record_is_counted_in_the_singular() {
    let summary = Site::sqlite().import_alder("Quince", 1..=1);
    assert!(summary.contains(".csv: 1 address point ("), "{summary}");
}
