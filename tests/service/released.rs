//! Databases that released versions wrote open whole. `released/write.sh` made them, and noted what
//! the release answered from each.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::{Site, on_both_databases, town};

fn format_versions() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/service/released");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_dir()).collect()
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
            let creation = server.call("POST", "/v1/datasets/alder/records").key(notes["key"].as_str().unwrap());
            assert_eq!(creation.json(&town::house(9, "Côte")).send().status, 201);
            site.succeed(&["rollback", "alder", "--to", "2"]);
            site.write("cedar.csv", "House,Street,Town,State,Lon,Lat\n5,Oak St,Cedar,VT,-72.4,44.3\n");
            site.succeed(&["import", "cedar.csv", "--set", "A2=Birch County"]);
            server.wait_for_version(10);
            for line in ["55 Côte Road, Alder", "9 Côte Road, Alder", "1A Côte Road, Alder", "5 Oak Street, Cedar"] {
                assert!(server.is_valid(line), "{line}");
            }
        }
    }
}
