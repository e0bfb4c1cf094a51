//! PostgreSQL as it is really run: with few rights, other defaults, a pooler, replicas and TLS.

mod frozen;
mod pooler;
mod tls;
mod url;

use crate::support::town::house;
use crate::support::{Server, Site, eventually};

fn create(server: &Server, key: &str, number: u32) -> crate::support::Reply {
    server.call("POST", "/v1/datasets/alder/records").key(key).json(&house(number, "Rowan")).send()
}

/// Imports, makes a key, serves, edits from several threads, rolls back and exports.
fn everything_works(site: &Site) {
    site.import_alder("Quince", 1..=3);
    let (key, servers) = (site.alder_key(), [site.serve(""), site.serve("")]);
    site.import_alder("Sloe", 1..=3);
    std::thread::scope(|scope| {
        for (number, server) in (10..18).zip(servers.iter().cycle()) {
            let key = &key;
            scope.spawn(move || assert_eq!(create(server, key, number).json["dataset"], "alder"));
        }
    });
    site.succeed(&["rollback", "alder"]);
    for server in &servers {
        server.wait_for_version(11);
        assert!(server.is_valid("1 Quince Road") && server.is_valid("17 Rowan Road"));
        assert!(!server.log().contains("ERROR"), "{}", server.log());
    }
    site.succeed(&["export", "alder", "out.csv"]);
}

#[test]
fn a_role_that_may_not_create_tables_does_everything_once_they_are_made() {
    let Some(mut site) = Site::postgres() else { return };
    site.sql("CREATE ROLE clerk LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    let limited = site.database.replace("lvf@", "clerk@");
    site.fail(&["datasets", "--database", &limited], "as the tables' owner");
    site.succeed(&["datasets"]);
    site.sql("GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO clerk");
    site.database = limited;
    everything_works(&site);
}

#[test]
fn serializable_as_the_default_isolation_changes_nothing() {
    let Some(site) = Site::postgres() else { return };
    site.sql("ALTER DATABASE postgres SET default_transaction_isolation = serializable");
    everything_works(&site);
}

#[test]
fn a_server_on_a_replica_validates_follows_and_refuses_edits() {
    let Some(mut site) = Site::postgres() else { return };
    site.sql("ALTER DATABASE postgres SET default_transaction_isolation = serializable");
    site.import_alder("Quince", 1..=3);
    let key = site.alder_key();
    let replica = site.postgres.as_ref().unwrap().replica();
    let primary = std::mem::replace(&mut site.database, replica.url());
    let server = site.serve("");
    assert!(server.readiness()["status"] == "ready" && server.is_valid("1 Quince Road"));
    create(&server, &key, 7).assert_problem(503, "read-only");
    site.fail(&["keys", "create", "another"], "read-only");
    site.succeed(&["validate", "1 Quince Road"]);

    site.database = primary;
    site.import_alder("Rowan", 1..=3);
    server.wait_for_version(2);
}

#[test]
fn of_several_hosts_the_primary_is_used_and_a_failover_never_takes_the_data_back() {
    let Some(mut site) = Site::postgres() else { return };
    site.import_alder("Quince", 1..=3);
    let (key, primary) = (site.alder_key(), site.postgres.take().unwrap());
    let replica = primary.replica();
    let hosts = [crate::support::free_port(), replica.port, primary.port].map(|port| format!("127.0.0.1:{port}"));
    site.database = format!("postgres://lvf@{}/postgres", hosts.join(","));
    let server = site.serve("");
    replica.ask("SELECT pg_wal_replay_pause()");
    eventually("replay has paused", || replica.ask("SELECT pg_get_wal_replay_pause_state()") == "paused");
    assert_eq!(create(&server, &key, 7).status, 201);

    primary.stop();
    eventually("it has tried the replica", || {
        server.readiness()["detail"].as_str().is_some_and(|it| it.contains("behind"))
    });
    assert!(server.is_valid("7 Rowan Road"));
    let only_primary = format!("{}?target_session_attrs=read-write", site.database);
    site.fail(&["datasets", "--database", &only_primary], "not the kind of host");

    replica.run("pg_ctl", &["promote", "-D", "data"]);
    assert_eq!(create(&server, &key, 8).status, 201);
    site.import_alder("Sloe", 1..=3);
    server.wait_for_version(4);
    assert!(["7 Rowan Road", "8 Rowan Road", "1 Sloe Road"].iter().all(|text| server.is_valid(text)));
}
