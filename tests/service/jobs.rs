//! What the runner of long jobs promises: admission, cancelling, a memory budget, and nothing left behind.

use serde_json::{Value, json};

use crate::drafts::{act, assert_failed, draft_of, path};
use crate::support::{Server, Site, eventually, on_both_databases, town};

/// A GeoPackage whose one layer is a view that never yields a row. With padding, it may take many minutes to refuse.
fn endless_view(padding_bytes: u32) -> Vec<u8> {
    let mut maker = Site::sqlite();
    maker.database += "?mode=rwc";
    maker.sql(&format!(
        "CREATE TABLE gpkg_contents (table_name, data_type); INSERT INTO gpkg_contents VALUES ('v', 'attributes');
        CREATE TABLE t (fid INTEGER PRIMARY KEY, Add_Number, St_Name, Longitude, Latitude);
        INSERT INTO t VALUES (1, 1, 'Quince', -72, 44);
        CREATE TABLE padding AS SELECT zeroblob({padding_bytes});
        CREATE VIEW v AS SELECT * FROM t
            WHERE (WITH RECURSIVE c(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM c) SELECT count(*) FROM c) > 0;"
    ));
    std::fs::read(maker.path("test.db")).unwrap()
}

fn scratch_folders(site: &Site) -> usize {
    let entries = std::fs::read_dir(site.path("")).unwrap().map(Result::unwrap);
    let scratch = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("lvf-scratch-"));
    scratch.filter(|entry| std::fs::read_dir(entry.path()).is_ok_and(|mut files| files.next().is_some())).count()
}

/// Begins a review that goes on until it is stopped.
fn begin_endless_review(site: &Site, server: &Server, key: &str) -> Value {
    let begun = server.upload(key, "alder?filename=view.gpkg", endless_view(16 << 20));
    assert_eq!(begun.status, 202, "{}", begun.text);
    eventually("the file is being read", || scratch_folders(site) == 1);
    begun.json
}

fn current(server: &Server, key: &str, draft: &Value) -> Value {
    server.call("GET", &path(draft)).key(key).send().json
}

fn alder() -> (Site, String) {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=10);
    let key = site.alder_key();
    (site, key)
}

#[test]
fn an_endless_view_is_refused_and_deleting_a_draft_stops_its_review_on_another_server() {
    let (site, key) = alder();
    let (server, other) = (site.serve("[limits]\nheavy_jobs = 1"), site.serve(""));
    assert_failed(&draft_of(&other, &key, "alder?filename=view.gpkg", endless_view(0)), "save the view as a table");

    let draft = begin_endless_review(&site, &server, &key);
    let batch = || server.call("POST", "/v1/validate/batch").key(&key).json(&json!(["1 Quince Road"])).send();
    batch().assert_problem(503, "long jobs");
    assert_eq!(other.call("DELETE", &path(&draft)).key(&key).send().status, 204);
    eventually("the job has ended", || batch().status == 200);
    assert_eq!(scratch_folders(&site), 0);
}

#[test]
fn a_review_waits_for_the_memory_that_another_holds() {
    let (site, key) = alder();
    let server = site.serve("[limits]\nchecked_records = 10");
    let drafts = [(); 2].map(|()| server.upload(&key, "alder?filename=view.gpkg", endless_view(16 << 20)).json);
    let is_waiting = |draft: &Value| current(&server, &key, draft)["progress"]["waitingForMemory"] == true;
    eventually("one of them waits", || drafts.iter().any(is_waiting));
    let batch = server.call("POST", "/v1/validate/batch").json(&json!(["1 Quince Road"])).send();
    assert_eq!(batch.status, 200, "a job that needs no memory does not wait");
    let waiting = usize::from(is_waiting(&drafts[1]));
    server.call("DELETE", &path(&drafts[1 - waiting])).key(&key).send();
    eventually("it has the memory", || !is_waiting(&drafts[waiting]));
    assert_eq!(current(&server, &key, &drafts[waiting])["state"], "reviewing");
}

#[test]
fn a_server_that_stops_marks_its_review_and_the_next_removes_the_file_of_one_that_was_killed() {
    let (site, key) = alder();
    let (mut stopped, watcher) = (site.serve(""), site.serve(""));
    let draft = begin_endless_review(&site, &stopped, &key);
    assert!(stopped.terminate().success());
    assert_eq!(current(&watcher, &key, &draft)["state"], "interrupted");

    let mut killed = site.serve("");
    assert_eq!(scratch_folders(&site), 0);
    assert_eq!(act(&killed, &key, &draft, "review", json!({})).status, 202);
    eventually("the file is being read", || scratch_folders(&site) == 1);
    let _while_in_use = site.serve("");
    killed.process.kill().and_then(|()| killed.process.wait()).unwrap();
    assert_eq!(scratch_folders(&site), 1);
    let _next = site.serve("");
    assert_eq!(scratch_folders(&site), 0);
}

on_both_databases! {
    fn uploads_at_once_to_two_servers_cannot_pass_the_limit_on_drafts(site) {
        let (key, settings) = (site.alder_key(), "[drafts]\nper_agency = 3\n[limits]\nheavy_jobs = 60");
        let servers = [site.serve(settings), site.serve(settings)];
        let (start, key) = (&std::sync::Barrier::new(16), &key);
        let statuses = std::thread::scope(|scope| {
            let upload = |server: &Server| {
                start.wait();
                server.upload(key, "alder", town::csv("Quince", 1..=3)).status
            };
            let uploads: Vec<_> = servers.iter().cycle().take(16).map(|server| scope.spawn(move || upload(server))).collect();
            uploads.into_iter().map(|upload| upload.join().unwrap()).collect::<Vec<_>>()
        });
        assert_eq!(statuses.iter().filter(|&&status| status == 202).count(), 3, "{statuses:?}");
        assert_eq!(servers[0].call("GET", "/v1/drafts").key(key).send().json["drafts"].as_array().unwrap().len(), 3);
    }
}

#[test]
fn every_route_that_takes_a_file_reads_its_query_alike() {
    let (site, key) = alder();
    let server = site.serve("");
    let routes = [
        ("POST", "/v1/validate/batch", Some("FORMAT=csv&format=json")),
        ("POST", "/v1/compare", Some("FORMAT=csv&format=json")),
        ("POST", "/v1/datasets/alder/drafts", Some("CRS=EPSG:4326&crs=EPSG:26918")),
        ("PUT", "/v1/watchlists/lines", None),
    ];
    for (method, route, conflicting) in routes {
        let send = |query| server.call(method, &format!("{route}?{query}")).key(&key).body("text/csv", "x").send();
        send("colour=red").assert_problem(400, "\"colour\" is not a parameter of this route, which has");
        if let Some(query) = conflicting {
            send(query).assert_problem(400, "is given twice");
        }
    }
}
