//! Databases that released versions wrote open whole. `released/write.sh` made them, and noted what
//! the release answered from each.

use std::io::Read;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use serde_json::{Value, json};

use crate::support::{Site, eventually, on_both_databases, town};

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/service/released")
}

fn format_versions() -> Vec<PathBuf> {
    let paths = std::fs::read_dir(fixtures()).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_dir()).collect()
}

/// Replaces the site's database with one of format 6, in which every table has rows. Returns the notes on it.
pub fn restore_format_6(site: &Site) -> Value {
    restore(site, &fixtures().join("6"))
}

/// Replaces the site's database, and returns the notes on it.
fn restore(site: &Site, folder: &Path) -> Value {
    let notes = if let Some(postgres) = &site.postgres {
        site.sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
        let (dump, url) = (postgres.folder().join("dump.sql"), postgres.url());
        std::fs::copy(folder.join("postgres.sql"), &dump).unwrap();
        postgres.run("psql", &["-qX", "-v", "ON_ERROR_STOP=1", "-f", "dump.sql", &url]);
        "postgres.json"
    } else {
        let mut database = Vec::new();
        let packed = std::fs::File::open(folder.join("sqlite.db.gz")).unwrap();
        flate2::read::GzDecoder::new(packed).read_to_end(&mut database).unwrap();
        for name in ["test.db-wal", "test.db-shm"] {
            std::fs::remove_file(site.path(name)).ok();
        }
        site.write("test.db", database);
        "sqlite.json"
    };
    serde_json::from_slice(&std::fs::read(folder.join(notes)).unwrap()).unwrap()
}

/// A reply may gain fields, but must keep all that it had.
#[track_caller]
fn assert_keeps(now: &Value, then: &Value, path: &str) {
    match (now, then) {
        (Value::Object(_), Value::Object(then)) => {
            then.iter().for_each(|(name, then)| assert_keeps(&now[name], then, &format!("{path} {name}")));
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            now.iter().zip(then).for_each(|(now, then)| assert_keeps(now, then, path));
        }
        // The notes went through jq, which writes -73.0 as -73.
        (Value::Number(now), Value::Number(then)) => assert_eq!(now.as_f64(), then.as_f64(), "{path}"),
        _ => assert_eq!(now, then, "{path}"),
    }
}

/// A reporter's server. Returns its URL, and the resolutions that it is sent.
fn start_reporter() -> (String, mpsc::Receiver<String>) {
    let (listener, (sender, heard)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let url = format!("http://{}", listener.local_addr().unwrap());
    let take = move |body: String| async move { sender.send(body).unwrap() };
    let routes = axum::Router::new().route("/Resolutions", axum::routing::post(take));
    listener.set_nonblocking(true).unwrap();
    std::thread::spawn(|| {
        let serving = async { axum::serve(tokio::net::TcpListener::from_std(listener).unwrap(), routes).await };
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(serving)
    });
    (url, heard)
}

on_both_databases! {
    fn records_history_and_keys_are_as_the_release_left_them(site) {
        assert!(!format_versions().is_empty());
        for folder in format_versions() {
            let notes = restore(&site, &folder);
            let key = notes["key"].as_str().unwrap();
            let server = site.serve("");
            for (path, then) in notes["replies"].as_object().unwrap() {
                assert_keeps(&server.call("GET", path).key(key).send().json, then, path);
            }
            let revoked = server.call("GET", "/v1/datasets").key(notes["revokedKey"].as_str().unwrap());
            assert_eq!(revoked.send().status, 401);

            let edited = server.validate(json!({"text": "1A Côte Road, Alder"}));
            assert_eq!(edited["match"]["nguid"], town::nguid(1));
            assert_eq!(edited["psap"]["uri"], "sip:psap@alder.example");
            assert!(server.is_valid("7 Mill Road, Alder") && !server.is_valid("4 Côte Road, Alder"));
            for prefix in ["61-", "61"] {
                let address = json!({"country": "US", "A1": "VT", "A2": "Birch County", "HNP": prefix, "HNO": 43, "RD": "Spring"});
                assert_eq!(server.validate(json!({"address": address}))["valid"], true, "{prefix}");
            }
        }
    }

    fn it_can_be_edited_rolled_back_and_imported_into(site) {
        for folder in format_versions() {
            let notes = restore(&site, &folder);
            let server = site.serve("");
            let revision = notes["replies"]["/v1/datasets"]["dataVersion"].as_i64().unwrap();
            let creation = server.call("POST", "/v1/datasets/alder/records").key(notes["key"].as_str().unwrap());
            assert_eq!(creation.json(&town::house(9, "Côte")).send().status, 201);
            site.succeed(&["rollback", "alder", "--to", "2"]);
            site.write("cedar.csv", "House,Street,Town,State,Lon,Lat\n5,Oak St,Cedar,VT,-72.4,44.3\n");
            site.succeed(&["import", "cedar.csv", "--set", "A2=Birch County"]);
            server.wait_for_version(revision + 3);
            for line in ["55 Côte Road, Alder", "9 Côte Road, Alder", "1A Côte Road, Alder", "5 Oak Street, Cedar"] {
                assert!(server.is_valid(line), "{line}");
            }
        }
    }

    fn its_mapping_draft_and_accepted_finding_are_still_in_use(site) {
        let notes = restore_format_6(&site);
        assert_eq!(site.succeed(&["datasets", "ashby", "--mapping"]).trim(), notes["mapping"].as_str().unwrap().trim());
        let (server, key) = (site.serve(""), notes["ashbyKey"].as_str().unwrap());
        assert_eq!(server.get("/v1/datasets/alder/findings").json["accepted"], 1);

        let path = format!("/v1/drafts/{}", notes["draft"]["id"].as_str().unwrap());
        let draft = server.call("GET", &path).key(key).send().json;
        for member in ["dataset", "fileName", "made", "expires", "reading", "changes", "findings"] {
            assert!(!notes["draft"][member].is_null(), "{member}");
            assert_keeps(&draft[member], &notes["draft"][member], member);
        }
        // Only the kept mapping says which county the file is in.
        let again = server.call("POST", &format!("{path}/review")).key(key).json(&json!({})).send();
        assert_eq!(server.reviewed(key, &again)["state"], "ready");
        assert_eq!(server.call("POST", &format!("{path}/publish")).key(key).send().status, 200);
        let address = json!({"country": "US", "A1": "VT", "A2": "Birch County", "HNO": 24, "RD": "Elm"});
        eventually("the draft is served", || server.validate(json!({"address": address}))["valid"] == true);
    }

    fn its_watch_list_keeps_its_changes_and_goes_on_from_the_carriers_cursor(site) {
        let notes = restore_format_6(&site);
        let (server, told) = (site.serve(""), &notes["watchlistChanges"]);
        let ask = |path: &str| server.call("GET", &format!("/v1/watchlists/lines{path}")).key(notes["carrierKey"].as_str().unwrap()).send().json;
        for member in ["made", "header", "rows", "unreadable"] {
            assert_eq!(ask("")[member], notes["watchlist"][member], "{member}");
        }
        let count = told["changes"].as_array().unwrap().len();
        assert_keeps(&ask(&format!("/changes?limit={count}"))["changes"], &told["changes"], "the changes");

        let since = ask(&format!("/changes?cursor={}", told["cursor"].as_str().unwrap()));
        let is_the_lost_house = |it: &&Value| it["cells"][0] == "a8" && it["after"]["valid"] == false;
        assert_eq!(since["changes"].as_array().unwrap().iter().filter(is_the_lost_house).count(), 1, "{since}");
    }

    fn the_call_back_that_it_owes_is_delivered(site) {
        let (notes, (new, heard)) = (restore_format_6(&site), start_reporter());
        let old = notes["reporter"].as_str().unwrap();
        site.sql(&format!("UPDATE reports SET body = replace(body, '{old}', '{new}')"));
        let server = site.serve(&format!("[reports]\ncallback_hosts = ['{new}']"));
        let resolved = || server.call("GET", "/v1/reports?status=resolved").key(notes["key"].as_str().unwrap()).send().json;
        eventually("the call-back is delivered", || resolved()["reports"][0]["callback"] == "delivered");
        let messages: Vec<String> = heard.try_iter().collect();
        assert!(messages.len() == 1 && messages[0].contains("It will be added in May."), "{messages:?}");
    }
}
