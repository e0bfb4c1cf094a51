//! Staying up: live reload, outages, restores, shutdown, and what an operator watches.

mod cache;
mod caught_up;
mod health_check;
mod monitoring;
mod restore;
mod soak;

use std::net::TcpStream;

use serde_json::json;

use crate::support::town::{self, house};
use crate::support::{Server, Site, Socket, eventually, on_both_databases};

fn wait_for_status(server: &Server, status: &str) {
    eventually(&format!("the server is {status}"), || server.readiness()["status"] == status);
}

on_both_databases! {
    fn a_failed_reload_keeps_the_old_data_and_says_so(site) {
        site.import_alder("Quince", 1..=3);
        let server = site.serve("");
        // A second version with one unreadable record, in one transaction and with no notice.
        site.sql(
            "BEGIN;
             INSERT INTO records SELECT dataset_id, 2, 0, edited, 'new', layer, replace(body, '\"point\"', '\"blob\"'), '{}' FROM records LIMIT 1;
             INSERT INTO versions SELECT dataset_id, 2, 2, kind, source, made_at, NULL, 1, 0, 0, 4, 0, 0, NULL FROM versions;
             UPDATE datasets SET version = 2; UPDATE revision SET number = 2;
             COMMIT",
        );
        wait_for_status(&server, "degraded");
        let ready = server.get("/health/ready");
        assert_eq!((ready.status, &ready.json["dataVersion"]), (200, &json!(1)));
        assert!(ready.json["detail"].as_str().unwrap().contains("could not be loaded") && server.is_valid("1 Quince Road"));
        assert!(server.metric("lvf_reloads_total{result=\"failed\"}") >= Some(1.0));
        eventually("the cause is logged", || server.log().contains("unknown variant `blob`"));

        site.sql("UPDATE records SET body = replace(replace(body, '\"blob\"', '\"point\"'), 'Quince', 'Rowan') WHERE nguid = 'new'");
        wait_for_status(&server, "ready");
        assert_eq!((&server.readiness()["dataVersion"], server.is_valid("1 Rowan Road")), (&json!(2), true));
    }

    fn an_edit_reloads_only_what_it_changed(site) {
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.alder_key(), site.serve(""));
        // Reading any of these again would fail.
        site.sql("UPDATE records SET body = '{\"agency\":\"alder.example\"'");
        let created = server.call("POST", "/v1/datasets/alder/records").key(&key).json(&house(7, "Rowan")).send();
        assert_eq!(created.status, 201);
        server.wait_for_version(2);
        assert!(server.is_valid("7 Rowan Road") && server.is_valid("1 Quince Road"));
    }

    fn a_restored_backup_is_picked_up_even_when_its_version_numbers_are_used_again(site) {
        site.import_alder("Quince", 1..=3);
        let restore = back_up(&site);
        site.import_alder("Rowan", 1..=3);
        let server = site.serve("");
        restore();
        server.wait_for_version(1);
        assert!(server.is_valid("1 Quince Road") && !server.is_valid("1 Rowan Road"));

        // This time the server sleeps through the restore, and wakes to another version 2.
        site.import_alder("Rowan", 1..=3);
        server.wait_for_version(2);
        server.signal("STOP");
        restore();
        site.import_alder("Sloe", 1..=3);
        server.signal("CONT");
        eventually("the other version 2 is served", || server.is_valid("1 Sloe Road"));
        assert!(!server.is_valid("1 Rowan Road") && !server.is_valid("1 Quince Road"));
    }
}

/// Takes a backup, and returns what restores it.
fn back_up(site: &Site) -> Box<dyn Fn() + '_> {
    if let Some(postgres) = &site.postgres {
        postgres.run("pg_dump", &["--format=custom", "--file=backup", &site.database]);
        let restore = ["--clean", "--if-exists", "--single-transaction", "--dbname", &site.database, "backup"];
        return Box::new(move || drop(postgres.run("pg_restore", &restore)));
    }
    let file = site.path("backup.db").display().to_string();
    site.sql(&format!("VACUUM INTO '{file}'"));
    let copies = ["datasets", "revision", "versions", "records", "past_records", "planned_changes", "api_keys"]
        .map(|table| format!("DELETE FROM main.{table}; INSERT INTO main.{table} SELECT * FROM backup.{table};"));
    let restore = format!("PRAGMA foreign_keys = OFF; ATTACH '{file}' AS backup; BEGIN; {} COMMIT", copies.concat());
    Box::new(move || site.sql(&restore))
}

#[test]
fn postgres_announces_changes_and_one_made_while_nobody_listened_is_not_missed() {
    let Some(site) = Site::postgres() else { return };
    let server = site.serve("poll_seconds = 3600");
    site.import_alder("Quince", 1..=3);
    server.wait_for_version(1);

    server.signal("STOP");
    site.sql("SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity WHERE application_name = 'lvf'");
    site.import_alder("Rowan", 1..=3);
    server.signal("CONT");
    server.wait_for_version(2);
    site.import_alder("Sloe", 1..=3);
    server.wait_for_version(3);
}

#[test]
fn with_the_database_gone_validation_goes_on_writes_get_503_and_it_recovers() {
    let Some(site) = Site::postgres() else { return };
    site.import_alder("Quince", 1..=3);
    let (key, server) = (site.alder_key(), site.serve("[access]\nvalidate = 'key'"));
    let create = || server.call("POST", "/v1/datasets/alder/records").key(&key).json(&house(7, "Rowan")).send();
    site.postgres.as_ref().unwrap().stop();

    wait_for_status(&server, "degraded");
    eventually("the data has aged", || server.readiness()["dataAgeSeconds"].as_u64() >= Some(1));
    assert!(site.succeed(&["health", "--url", &server.url]).contains("degraded"));
    assert!(server.metric("lvf_database_up") == Some(0.0) && server.metric("lvf_data_age_seconds") >= Some(1.0));
    let validation = server.call("POST", "/v1/validate").key(&key).json(&json!({"text": "1 Quince Road"})).send();
    assert_eq!(validation.json["valid"], true);
    assert_eq!(server.get(&town::path(1)).json["address"]["RD"], "Quince");
    create().assert_problem(503, "database is unavailable");
    site.fail(&["datasets"], "cannot open the database");

    site.postgres.as_ref().unwrap().start();
    wait_for_status(&server, "ready");
    assert_eq!((create().status, server.metric("lvf_database_up")), (201, Some(1.0)));
}

#[test]
fn shutdown_finishes_a_request_under_way_and_takes_no_new_connection() {
    let (mut server, body) = (Server::demo(&[]), r#"{"text": "12 Maple Street"}"#);
    let mut under_way = Socket::begin_post(&server, "/v1/validate", "application/json", body.len());
    server.signal("TERM");
    eventually("connections are refused", || TcpStream::connect(server.address()).is_err());
    under_way.send(body);
    assert!(under_way.rest().contains(r#""valid":true"#));
    assert!(server.process.wait().unwrap().success());
}

#[test]
fn a_server_says_that_it_is_stopping_for_the_set_time_and_serves_meanwhile() {
    let mut server = Server::demo(&[("LVF_LIMITS_STOPPING_SECONDS", "5")]);
    server.signal("TERM");
    wait_for_status(&server, "stopping");
    let reply = server.call("POST", "/v1/validate").json(&json!({"text": "12 Maple Street"})).send();
    assert_eq!((&reply.json["valid"], reply.header("Connection")), (&json!(true), "close"));
    assert_eq!((server.get("/health/ready").status, server.get("/health/live").status), (503, 200));
    assert!(server.process.wait().unwrap().success());
}

#[test]
fn a_revoked_key_is_refused_without_asking_the_database_which_may_be_frozen() {
    let Some(site) = Site::postgres() else { return };
    site.import_alder("Quince", 1..=3);
    let key = site.alder_key();
    site.succeed(&["keys", "revoke", "clerk"]);
    let server = site.serve("poll_seconds = 3600");
    let reads = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'lvf' AND state_change > ";
    let postgres = site.postgres.as_ref().unwrap();
    eventually("it is quiet", || postgres.ask(&format!("{reads} now() - interval '2s'")) == "0");
    let since = postgres.ask("SELECT now()");
    assert!((0..20).all(|_| server.call("GET", "/v1/datasets").key(&key).send().status == 401));
    assert_eq!(postgres.ask(&format!("{reads} '{since}'")), "0");
}

#[test]
fn after_shutdown_the_sqlite_file_alone_has_every_edit() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    let (key, mut server) = (site.alder_key(), site.serve(""));
    server.call("POST", "/v1/datasets/alder/records").key(&key).json(&house(7, "Rowan")).send();
    server.terminate();
    std::fs::copy(site.path("test.db"), site.path("copy.db")).unwrap();
    site.succeed(&["validate", "7 Rowan Road", "--database", "sqlite://copy.db"]);
}

#[test]
fn shutdown_does_not_wait_for_ever() {
    let mut server = Server::demo(&[("LVF_LIMITS_SHUTDOWN_SECONDS", "1"), ("LVF_LIMITS_REQUEST_SECONDS", "60")]);
    let _stalled = Socket::begin_post(&server, "/v1/validate", "application/json", 10);
    assert!(server.terminate().success() && server.log().contains("gave up waiting"));
}

#[test]
fn the_health_command_tells_alive_from_ready() {
    let site = Site::sqlite();
    let mut server = site.serve("");
    site.write("probe.toml", format!("listen = '{}'", server.address().replace("127.0.0.1", "0.0.0.0")));
    let probes =
        || [&[][..], &["--live"]].map(|flag| site.run(&[&["health", "--config", "probe.toml"], flag].concat()).status);
    assert_eq!((probes(), &server.readiness()["status"]), ([1, 0], &json!("empty")));
    server
        .call("POST", "/v1/validate")
        .json(&json!({"text": "1 Quince Road"}))
        .send()
        .assert_problem(503, "lvf import");
    site.import_alder("Quince", 1..=3);
    server.wait_for_version(1);
    assert_eq!(probes(), [0, 0]);
    server.terminate();
    assert_eq!(probes(), [1, 1]);
}

#[test]
fn metrics_count_requests_verdicts_and_reloads_and_each_is_documented() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    let server = site.serve("");
    assert_eq!(
        ["1 Quince Road", "2 Quince Road", "1 Rowan Road"].map(|text| server.is_valid(text)),
        [true, true, false]
    );
    server.get("/no/such/route");
    let expected = [
        (r#"lvf_http_requests_total{route="/v1/validate",status="200"}"#, 3.0),
        (r#"lvf_http_requests_total{route="unknown",status="404"}"#, 1.0),
        (r#"lvf_http_request_duration_seconds_count{route="/v1/validate"}"#, 3.0),
        (r#"lvf_verdicts_total{result="valid"}"#, 2.0),
        (r#"lvf_verdicts_total{result="noMatch"}"#, 1.0),
        (r#"lvf_reloads_total{result="ok"}"#, 1.0),
        (r#"lvf_reloads_total{result="failed"}"#, 0.0),
        (r#"lvf_records{layer="addressPoint"}"#, 3.0),
        ("lvf_data_version", 1.0),
    ];
    for (series, value) in expected {
        assert_eq!(server.metric(series), Some(value), "{series}");
    }
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference/operations.md")).unwrap();
    for name in server.get("/metrics").text.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next()) {
        assert!(manual.contains(name), "{name} is not in docs/reference/operations.md");
    }
}
