//! A database that is lost, half restored, or restored, under servers that go on serving.

use std::io::Write;
use std::process::Stdio;

use serde_json::json;

use super::{back_up, wait_for_status};
use crate::support::town::{self, house};
use crate::support::{Server, Site, eventually, on_both_databases};

fn wait_for_detail(server: &Server, words: &str) {
    eventually(words, || server.readiness()["detail"].as_str().is_some_and(|detail| detail.contains(words)));
}

#[track_caller]
fn assert_serves(server: &Server, key: &str, text: &str) {
    let reply = server.call("POST", "/v1/validate").key(key).json(&json!({"text": text})).send();
    assert_eq!((reply.status, &reply.json["valid"]), (200, &json!(true)), "{}", reply.text);
}

const EMPTY_SCHEMA: &str = "DROP SCHEMA public CASCADE; CREATE SCHEMA public";

#[test]
fn an_empty_database_takes_nothing_away_from_a_running_or_restarted_server() {
    let Some(site) = Site::postgres() else { return };
    site.import_alder("Quince", 1..=3);
    let (key, restore) = (site.alder_key(), back_up(&site));
    let mut server = site.serve("cache_dir = 'cache'");
    server.wait_for_log("cache written");
    site.sql(EMPTY_SCHEMA);
    server.terminate();
    let server = site.serve("cache_dir = 'cache'");
    assert_serves(&server, &key, "1 Quince Road");
    // It has made no tables that a restore would trip over.
    site.sql("CREATE TABLE datasets (); DROP TABLE datasets");

    site.succeed(&["datasets"]);
    wait_for_detail(&server, "empty or is another");
    let site = &site;
    site.import("demo", lvf::demo::records());
    server
        .call("POST", "/v1/datasets/demo/records")
        .key(&key)
        .json(&house(7, "Rowan"))
        .send()
        .assert_problem(503, "another");
    assert_eq!(server.get(&town::path(1)).status, 200);
    assert_serves(&server, &key, "1 Quince Road");
    assert_serves(&site.serve("cache_dir = 'elsewhere'"), &site.key("new", "validate", None), "12 Maple Street");
    assert_serves(&server, &key, "1 Quince Road");

    restore();
    wait_for_status(&server, "ready");
    assert_serves(&server, &key, "1 Quince Road");
}

#[test]
fn a_database_that_is_imported_anew_is_followed_once_it_has_every_dataset() {
    let Some(site) = Site::postgres().map(Site::with_demo) else { return };
    site.import_alder("Quince", 1..=3);
    let server = site.serve("");
    site.sql(EMPTY_SCHEMA);
    site.import_alder("Rowan", 1..=3);
    wait_for_detail(&server, "empty or is another");
    assert!(server.is_valid("12 Maple Street") && server.is_valid("1 Quince Road"));
    site.import("demo", lvf::demo::records());
    wait_for_status(&server, "ready");
    assert!(server.is_valid("12 Maple Street") && server.is_valid("1 Rowan Road") && !server.is_valid("1 Quince Road"));
}

#[test]
fn no_stage_of_a_parallel_restore_is_taken_for_the_whole() {
    let Some(site) = Site::postgres() else { return };
    let postgres = site.postgres.as_ref().unwrap();
    site.import_alder("Quince", 1..=3);
    let key = site.alder_key();
    postgres.run("pg_dump", &["--format=custom", "--file=backup", &site.database]);
    site.import_alder("Rowan", 1..=3);
    let server = site.serve("");
    let restore = |part: &[&str]| postgres.run("pg_restore", &[part, &["--dbname", &site.database, "backup"]].concat());

    site.sql(EMPTY_SCHEMA);
    restore(&["--section=pre-data"]);
    restore(&["--data-only", "--table=datasets", "--table=versions", "--table=revision", "--table=_sqlx_migrations"]);
    wait_for_detail(&server, "restore");
    site.fail(&["keys", "create", "early"], "restore");
    restore(&["--data-only", "--table=records", "--table=past_records", "--table=planned_changes"]);
    let age = server.readiness()["dataAgeSeconds"].as_u64();
    eventually("it has asked again", || server.readiness()["dataAgeSeconds"].as_u64() > age.map(|age| age + 1));
    assert_serves(&server, &key, "1 Rowan Road");

    restore(&["--data-only", "--table=api_keys"]);
    restore(&["--section=post-data"]);
    server.wait_for_version(1);
    assert_serves(&server, &key, "1 Quince Road");
}

#[test]
fn a_good_key_works_all_through_a_long_restore_in_one_transaction() {
    let Some(site) = Site::postgres() else { return };
    let postgres = site.postgres.as_ref().unwrap();
    site.import_alder("Quince", 1..=3);
    let key = site.alder_key();
    let script = postgres.run("pg_dump", &["--clean", "--if-exists", &site.database]);
    site.import_alder("Quince", 1..=4);
    let server = site.serve("");

    let mut psql = postgres
        .command("psql")
        .args(["-q", &site.database])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let mut input = psql.stdin.take().unwrap();
    write!(input, "BEGIN;\n{script}").unwrap();
    wait_for_detail(&server, "restore");
    writeln!(input, "COMMIT;").unwrap();
    drop(input);
    eventually("the backup is served", || {
        assert_serves(&server, &key, "1 Quince Road");
        server.readiness()["dataVersion"] == 1
    });
    assert!(psql.wait().unwrap().success());
}

on_both_databases! {
    fn a_load_that_falls_short_of_its_versions_counts_is_not_served(site) {
        site.import_alder("Quince", 1..=3);
        let server = site.serve("");
        server.signal("STOP");
        site.import_alder("Rowan", 1..=3);
        site.sql(&format!("CREATE TABLE lost AS SELECT * FROM records WHERE nguid = '{0}'; DELETE FROM records WHERE nguid = '{0}'", town::nguid(2)));
        server.signal("CONT");
        assert!(server.wait_for_log("cannot reload").contains("should have 3 records"));
        assert!(server.readiness()["status"] == "degraded" && server.is_valid("2 Quince Road"));
        site.fail(&["validate", "1 Rowan Road"], "should have 3 records");

        // With the history gone as well, it reads everything.
        site.sql("DELETE FROM past_records; INSERT INTO records SELECT * FROM lost");
        wait_for_status(&server, "ready");
        assert!(server.is_valid("2 Rowan Road") && !server.is_valid("2 Quince Road"));
    }

    fn an_etag_from_before_a_restore_fits_no_later_state(site) {
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.alder_key(), site.serve(""));
        let restore = back_up(&site);
        let put = |tag: &str| server.call("PUT", &town::path(1)).key(&key).header("If-Match", tag).json(&house(1, "Rowan")).send();
        let lost = put("*");
        restore();
        server.wait_for_version(1);
        let again = put("*");
        assert_eq!(again.json["version"], lost.json["version"]);
        put(lost.header("ETag")).assert_problem(412, "has changed");
        assert_eq!(put(again.header("ETag")).status, 200);
    }
}
