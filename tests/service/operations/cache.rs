//! Starting from the cache, and the caches that must not be started from.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use serde_json::json;

use super::wait_for_status;
use crate::support::{Server, Site, eventually, on_both_databases};

const CACHED: &str = "cache_dir = 'cache'\n";

fn files(site: &Site) -> Vec<PathBuf> {
    std::fs::read_dir(site.path("cache")).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn blocks(site: &Site) -> Vec<PathBuf> {
    files(site).into_iter().filter(|file| file.extension().is_some_and(|it| it == "block")).collect()
}

fn wait_for_cache(server: &Server, version: i64) {
    server.wait_for_log(&format!(r#""cache written","data_version":{version}"#));
}

#[test]
fn after_a_power_cut_a_server_starts_with_no_database_and_then_catches_up() {
    let Some(site) = Site::postgres() else { return };
    let (site, settings) = (site.with_demo(), format!("{CACHED}[access]\nvalidate = 'key'"));
    let (key, former) = (site.key("carrier", "validate", None), site.key("former", "validate", None));
    let ask = |server: &Server, key: &str, text: &str| {
        server.call("POST", "/v1/validate").key(key).json(&json!({"text": text})).send()
    };
    let texts = ["12 Maple Street", "100 Mapel St", "151 Quarry Road", "1 Library Square"];
    let first = site.serve(&settings);
    let before = texts.map(|text| ask(&first, &key, text).text);
    wait_for_cache(&first, 1);
    site.succeed(&["keys", "revoke", "former"]);
    let manifest = || std::fs::read_to_string(site.path("cache/manifest")).unwrap();
    eventually("the revocation is kept", || manifest().contains(r#""revoked":""#));
    drop(first);
    site.postgres.as_ref().unwrap().crash();

    site.fail(&["serve", "--listen", "127.0.0.1:0"], "cannot open the database");
    let second = site.serve(&settings);
    let ready = second.get("/health/ready");
    assert_eq!((ready.status, &ready.json["status"]), (200, &json!("degraded")));
    assert_eq!(texts.map(|text| ask(&second, &key, text).text), before);
    assert_eq!(ask(&second, &former, texts[0]).status, 401);

    site.postgres.as_ref().unwrap().start();
    site.import_alder("Quince", 1..=3);
    second.wait_for_version(2);
    wait_for_status(&second, "ready");
    assert_eq!(ask(&second, &key, "1 Quince Road").json["valid"], true);
}

#[test]
fn a_key_made_after_the_data_was_cached_keeps_its_limits_in_a_start_with_no_database() {
    let Some(site) = Site::postgres() else { return };
    let site = site.with_demo();
    let first = site.serve(CACHED);
    wait_for_cache(&first, 1);
    let key = site.succeed(&["keys", "create", "web", "--scope", "search", "--origin", "https://shop.example"]);
    let manifest = || std::fs::read_to_string(site.path("cache/manifest")).unwrap();
    eventually("the key is kept", || manifest().contains(&lvf::store::hash_secret(key.trim())));
    drop(first);
    site.postgres.as_ref().unwrap().crash();

    let second = site.serve(CACHED);
    let status_from = |origin: &str| {
        let call = second.call("POST", "/v1/validate").key(key.trim()).header("Origin", origin);
        call.json(&json!({"text": "12 Maple Street"})).send().status
    };
    assert_eq!(["https://shop.example", "https://other.example"].map(status_from), [200, 403]);
}

#[test]
fn the_cache_and_the_database_are_their_owners_alone_and_the_cache_has_nothing_private() {
    let site = Site::sqlite().with_demo();
    let (key, server) = (site.key("viewer", "read", None), site.serve(CACHED));
    wait_for_cache(&server, 1);
    let kept: String =
        files(&site).iter().map(|file| String::from_utf8_lossy(&std::fs::read(file).unwrap()).into_owned()).collect();
    assert!(kept.contains("Library") && kept.contains(&lvf::store::hash_secret(&key)));
    assert!([key.as_str(), "Key box", "Closed on Mondays"].iter().all(|secret| !kept.contains(secret)));
    for path in files(&site).into_iter().chain(["cache", "test.db", "test.db-wal"].map(|name| site.path(name))) {
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o077, 0, "{path:?}");
    }
}

#[test]
fn a_change_rewrites_only_its_town_and_a_restart_reads_only_what_is_newer() {
    let site = Site::sqlite().with_demo();
    site.import_alder("Quince", 1..=3);
    let server = site.serve(CACHED);
    wait_for_cache(&server, 2);
    let written = || {
        blocks(&site)
            .into_iter()
            .filter_map(|file| Some((file.metadata().ok()?.modified().ok()?, file)))
            .collect::<Vec<_>>()
    };
    let before = written();
    site.import_alder("Rowan", 1..=3);
    eventually("one block is replaced", || {
        let now = written();
        now.len() == before.len() && now.iter().filter(|block| !before.contains(block)).count() == 1
    });
    drop(server);

    site.import_alder("Sloe", 1..=3);
    // Reading any of these again would fail.
    site.sql("UPDATE records SET body = '{' WHERE dataset_id = 1");
    let server = site.serve(CACHED);
    wait_for_status(&server, "ready");
    assert!(server.is_valid("12 Maple Street") && server.is_valid("1 Sloe Road") && !server.is_valid("1 Rowan Road"));
}

#[test]
fn a_damaged_or_older_cache_is_ignored_with_a_log_line_and_made_anew() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    let manifest = site.path("cache/manifest");
    let change = |path: &PathBuf, change: fn(Vec<u8>) -> Vec<u8>| {
        std::fs::write(path, change(std::fs::read(path).unwrap())).unwrap()
    };
    let largest = || blocks(&site).into_iter().max_by_key(|file| file.metadata().unwrap().len()).unwrap();
    let replace = |from: &str, to: &str| {
        site.write("cache/manifest", std::fs::read_to_string(&manifest).unwrap().replacen(from, to, 1))
    };
    let harms: [(&dyn Fn(), &str); 6] = [
        (&|| replace("lvf cache ", "lvf cache 0"), "another format"),
        (&|| replace(r#""revision":1"#, r#""revision":7"#), "damaged"),
        (&|| change(&manifest, |_| Vec::new()), "damaged"),
        (&|| change(&largest(), |bytes| bytes[..bytes.len() / 2].to_vec()), "damaged"),
        (
            &|| {
                change(&largest(), |bytes| {
                    bytes.into_iter().map(|byte| if byte == b'Q' { b'R' } else { byte }).collect()
                })
            },
            "damaged",
        ),
        (&|| std::fs::remove_file(largest()).unwrap(), "cannot be read"),
    ];
    wait_for_cache(&site.serve(CACHED), 1);
    for (harm, cause) in harms {
        harm();
        let server = site.serve(CACHED);
        assert!(server.readiness()["status"] == "ready" && server.is_valid("1 Quince Road"), "{cause}");
        assert!(server.wait_for_log("the cache is ignored").contains(cause), "{cause}");
        wait_for_cache(&server, 1);
    }
    site.serve(CACHED).wait_for_log("cache read");
}

#[test]
fn a_cache_damaged_while_running_is_rewritten_so_that_the_next_start_needs_no_database() {
    let Some(site) = Site::postgres() else { return };
    let site = site.with_demo();
    let server = site.serve(CACHED);
    wait_for_cache(&server, 1);
    // The repair comes from memory.
    site.postgres.as_ref().unwrap().crash();
    wait_for_status(&server, "degraded");

    let mut by_size = blocks(&site);
    by_size.sort_by_key(|file| file.metadata().unwrap().len());
    let (smallest, largest, manifest) = (&by_size[0], &by_size[by_size.len() - 1], &site.path("cache/manifest"));
    let flip_a_bit: fn(&PathBuf) = |path| {
        let (modified, mut bytes) = (path.metadata().unwrap().modified().unwrap(), std::fs::read(path).unwrap());
        *bytes.last_mut().unwrap() ^= 1;
        let mut file = std::fs::File::options().write(true).open(path).unwrap();
        file.write_all(&bytes).and_then(|()| file.set_modified(modified)).unwrap();
    };
    let empty: fn(&PathBuf) = |path| std::fs::write(path, "").unwrap();
    let delete: fn(&PathBuf) = |path| std::fs::remove_file(path).unwrap();
    let repairs = || server.log().matches("cache written").count() - 1;
    let harms = [(flip_a_bit, largest), (empty, smallest), (delete, largest), (flip_a_bit, manifest)];
    for (before, (harm, path)) in harms.into_iter().enumerate() {
        harm(path);
        eventually("the file is written again", || repairs() > before);
    }
    assert_eq!(server.metric("lvf_cache_damaged_files_total"), Some(4.0));
    drop(server);

    // Damage just before a shutdown is repaired by the last round, even while the database is being waited for.
    let mut server = site.serve(&format!("{CACHED}poll_seconds = 3600"));
    assert!(server.readiness()["status"] == "degraded" && server.is_valid("12 Maple Street"));
    eventually("the cache is current", || server.metric("lvf_cache_current") == Some(1.0));
    empty(largest);
    assert!(server.terminate().success());
    assert!(site.serve(CACHED).is_valid("12 Maple Street"));
}

on_both_databases! {
    fn another_databases_cache_is_ignored_whether_or_not_this_one_answers(site) {
        let other = Site::sqlite().with_demo();
        let (key, settings) = (other.key("theirs", "read", None), format!("cache_dir = '{}'", site.path("cache").display()));
        wait_for_cache(&other.serve(&settings), 1);
        site.import_alder("Quince", 1..=3);
        if let Some(postgres) = &site.postgres {
            postgres.stop();
            site.write("lvf.toml", &settings);
            site.fail(&["serve", "--config", "lvf.toml", "--listen", "127.0.0.1:0"], "another database");
            postgres.start();
        }
        let server = site.serve(&settings);
        assert!(server.is_valid("1 Quince Road") && !server.is_valid("12 Maple Street"));
        assert_eq!(server.call("GET", "/v1/datasets").key(&key).send().status, 401);
        server.wait_for_log("another database");
    }
}

#[test]
fn a_cache_that_cannot_be_written_or_is_another_servers_stops_nothing() {
    let site = Site::sqlite().with_demo();
    let first = site.serve(CACHED);
    eventually("the cache is current", || first.metric("lvf_cache_current") == Some(1.0));
    site.write("file", "");
    for settings in [CACHED, "cache_dir = 'file/cache'"] {
        let second = site.serve(settings);
        second.wait_for_log("cannot write the cache");
        assert!(second.is_valid("12 Maple Street") && second.metric("lvf_cache_current") == Some(0.0));
    }
}
