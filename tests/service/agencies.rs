//! Agencies that share a database and its servers.

use std::io::Write;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::town::{self, house};
use crate::support::{Reply, Server, Site, eventually, on_both_databases};

fn birch_csv(town: &str) -> String {
    town::csv("Quince", 1..=3).replace("alder.example", "birch.example").replace(",Alder,", &format!(",{town},"))
}

/// Imports Alder and Birch, and returns a key for each.
fn two_agencies(site: &Site) -> [String; 2] {
    site.import_alder("Quince", 1..=3);
    site.write("birch.csv", birch_csv("Birch"));
    site.succeed(&["import", "birch.csv"]);
    [site.alder_key(), site.key("neighbour", "write", Some("birch.example"))]
}

fn in_birch(number: u32) -> Value {
    let mut record = house(number, "Quince");
    record["address"]["A3"] = json!("Birch");
    record
}

fn create(server: &Server, key: &str, dataset: &str, record: &Value) -> Reply {
    server.call("POST", &format!("/v1/datasets/{dataset}/records")).key(key).json(record).send()
}

#[test]
fn a_key_cannot_add_or_move_an_address_into_another_agencys_town_or_take_its_nguid() {
    let site = Site::sqlite();
    let ([_, birch], server) = (two_agencies(&site), site.serve(""));
    for number in [1, 999] {
        create(&server, &birch, "birch", &house(number, "Quince")).assert_problem(403, "Alder, VT is outside");
    }
    let own = create(&server, &birch, "birch", &in_birch(7));
    let moving = server.call("PUT", own.header("Location")).key(&birch).header("If-Match", "*");
    moving.json(&house(1, "Quince")).send().assert_problem(403, "outside");
    let mut squatter = in_birch(8);
    squatter["nguid"] = json!("SSAP21@alder.example");
    create(&server, &birch, "birch", &squatter).assert_problem(403, "not bound");
    assert!(server.is_valid("1 Quince Road, Alder") && !server.is_valid("999 Quince Road, Alder"));
}

#[test]
fn where_imports_overlap_both_datasets_findings_say_so_and_no_edit_adds_to_it() {
    let site = Site::sqlite();
    let ([alder, birch], server) = (two_agencies(&site), site.serve(""));
    site.write("birch.csv", birch_csv("Birch").replace(",Birch,2,", ",Alder,2,"));
    site.succeed(&["import", "birch.csv"]);
    server.wait_for_version(3);
    for (dataset, other) in [("alder", "birch.example"), ("birch", "alder.example")] {
        let report = server.get(&format!("/v1/datasets/{dataset}/findings")).json;
        let first = &report["findings"][0];
        assert_eq!(json!([report["critical"], first["kind"]]), json!([1, "duplicateAddress"]));
        assert_eq!(first["related"], json!([format!("urn:emergency:uid:gis:SSAP:2:{other}")]));
    }
    create(&server, &birch, "birch", &house(3, "Quince")).assert_problem(409, &town::nguid(3));
    assert_eq!(create(&server, &alder, "alder", &house(9, "Quince")).status, 201);
}

#[test]
fn the_log_names_the_key_that_was_refused() {
    let site = Site::sqlite();
    let [alder, birch] = two_agencies(&site);
    site.succeed(&["keys", "revoke", "clerk"]);
    let server = site.serve("");
    let unknown = format!("(unknown {})", &lvf::store::hash_secret("lvf_typo")[..8]);
    for (key, status, label) in
        [(&*birch, 403, "neighbour"), (&alder, 401, "clerk (revoked)"), ("lvf_typo", 401, &unknown)]
    {
        assert_eq!(create(&server, key, "alder", &house(7, "Rowan")).status, status);
        assert!(server.wait_for_log(&format!(r#""key":"{label}""#)).contains(&format!(r#""status":{status}"#)));
    }
}

on_both_databases! {
    fn every_version_names_who_made_it_to_those_who_may_know(site) {
        let site = site.with_demo();
        let (clerk, auditor) = (site.county_key(), site.key("auditor", "read", None));
        site.geojson(crate::support::county::renamed("Third", "Veterans"));
        let import = site.command(&["import", "next.geojson", "--dataset", "demo"]).env("SUDO_USER", "pat").output();
        assert!(import.unwrap().status.success());
        let server = site.serve("");
        assert_eq!(server.call("POST", "/v1/datasets/demo/rollback").key(&clerk).json(&json!({})).send().status, 200);

        let authors = |key: Option<&str>| {
            let call = server.call("GET", "/v1/datasets/demo/versions");
            let reply = match key { Some(key) => call.key(key), None => call }.send();
            [0, 1, 2].map(|place| reply.json["versions"][place]["author"].as_str().unwrap_or_default().to_owned())
        };
        let [rollback, import, first] = authors(Some(&auditor));
        assert!(rollback == "technician" && import.starts_with("pat@") && first.contains('@'), "{import} {first}");
        assert_eq!([authors(Some(&clerk)), authors(None)], [["technician", "", ""], [""; 3]]);
        assert!(site.succeed(&["datasets", "demo"]).contains(&import));
    }
}

/// A session that has run `statements` in a transaction, and ends when its input is closed.
fn hold(site: &Site, statements: &str) -> Child {
    let postgres = site.postgres.as_ref().unwrap();
    let mut psql =
        postgres.command("psql").arg(&site.database).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    writeln!(psql.stdin.as_ref().unwrap(), "BEGIN; {statements}; SET application_name = holding;").unwrap();
    eventually("it holds its locks", || {
        postgres.ask("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'holding'") == "1"
    });
    assert!(psql.try_wait().unwrap().is_none());
    psql
}

#[test]
fn edits_that_wait_for_one_dataset_leave_the_connections_to_the_others() {
    let Some(site) = Site::postgres() else { return };
    let ([alder, birch], server) = (two_agencies(&site), site.serve("[limits]\nrequest_seconds = 60"));
    let mut import = hold(&site, "UPDATE datasets SET version = version WHERE name = 'alder'");
    std::thread::scope(|scope| {
        let waiting: Vec<_> =
            (0..20).map(|_| scope.spawn(|| create(&server, &alder, "alder", &house(9, "Quince")))).collect();
        for number in 10.. {
            assert_eq!(create(&server, &birch, "birch", &in_birch(number)).status, 201);
            let blocked = site.postgres.as_ref().unwrap().ask("SELECT count(*) FROM pg_locks WHERE NOT granted");
            assert!(["0", "1"].contains(&blocked.as_str()), "{blocked} connections are waiting");
            if waiting.iter().all(|edit| edit.is_finished()) {
                break;
            }
        }
        waiting.into_iter().for_each(|edit| edit.join().unwrap().assert_problem(503, "An import"));
    });
    import.wait().unwrap();
}

#[test]
fn a_server_that_freezes_as_it_commits_is_cut_off_before_another_datasets_edit_fails() {
    let Some(site) = Site::postgres() else { return };
    let postgres = site.postgres.as_ref().unwrap();
    let ([alder, birch], [frozen, other]) =
        (two_agencies(&site), [(); 2].map(|()| site.serve("[limits]\nrequest_seconds = 60")));
    // It is frozen while it waits for the revision, which it is then given.
    let mut holder = hold(&site, "UPDATE revision SET number = number");
    std::thread::scope(|scope| {
        let cut_off = scope.spawn(|| create(&frozen, &alder, "alder", &house(9, "Quince")));
        let waiting =
            "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE 'UPDATE revision%'";
        eventually("the edit waits", || postgres.ask(waiting) == "1");
        frozen.signal("STOP");
        holder.wait().unwrap();
        let statuses =
            [create(&other, &birch, "birch", &in_birch(9)), create(&other, &alder, "alder", &house(8, "Quince"))];
        frozen.signal("CONT");
        assert_eq!((statuses.map(|reply| reply.status), cut_off.join().unwrap().status), ([201; 2], 503));
    });
}
