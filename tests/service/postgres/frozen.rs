//! A primary that freezes keeps its connections open, so nothing tells a listener that its notices have stopped.

use std::process::Command;

use crate::support::postgres::Postgres;
use crate::support::{Site, eventually};

/// With polling this rare, only a notice can bring a change to the server.
const NO_POLLING: &str = "poll_seconds = 3600";
const LISTENERS: &str = "SELECT pid FROM pg_stat_activity WHERE query LIKE 'LISTEN%'";

/// Processes of the test's own PostgreSQL, stopped until this is dropped.
struct Frozen(Vec<String>);

impl Frozen {
    fn new(process_ids: &str) -> Self {
        let frozen = Self(process_ids.lines().map(str::to_owned).collect());
        assert!(!frozen.0.is_empty());
        frozen.signal("STOP");
        frozen
    }

    /// A process may have ended since it was listed, so a failure is no fault.
    fn signal(&self, name: &str) {
        Command::new("kill").args(["-s", name]).args(&self.0).output().unwrap();
    }
}

impl Drop for Frozen {
    fn drop(&mut self) {
        self.signal("CONT");
    }
}

fn wait_for_listeners(postgres: &Postgres, count: usize) {
    eventually("the server listens", || postgres.ask(LISTENERS).lines().count() >= count);
}

#[test]
fn notices_come_from_the_replica_that_replaces_a_frozen_primary() {
    let Some(mut site) = Site::postgres() else { return };
    site.import_alder("Quince", 1..=3);
    let primary = site.postgres.take().unwrap();
    let replica = primary.replica();
    site.database = format!("postgres://lvf@127.0.0.1:{},127.0.0.1:{}/postgres", primary.port, replica.port);
    let server = site.serve(NO_POLLING);
    wait_for_listeners(&primary, 1);

    let postmaster = std::fs::read_to_string(primary.path("data/postmaster.pid")).unwrap();
    let children = primary.ask("SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()");
    let _frozen = Frozen::new(&format!("{}\n{children}", postmaster.lines().next().unwrap()));
    replica.run("pg_ctl", &["promote", "-D", "data"]);
    wait_for_listeners(&replica, 1);

    site.database = replica.url();
    for (street, version) in [("Rowan", 2), ("Sloe", 3)] {
        site.import_alder(street, 1..=3);
        server.wait_for_version(version);
    }
}

/// This is how a server sees a primary that is replaced behind one name or proxy.
#[test]
fn a_listening_connection_that_goes_silent_is_replaced() {
    let Some(site) = Site::postgres() else { return };
    site.import_alder("Quince", 1..=3);
    let (postgres, server) = (site.postgres.as_ref().unwrap(), site.serve(NO_POLLING));
    wait_for_listeners(postgres, 1);

    let _frozen = Frozen::new(&postgres.ask(LISTENERS));
    wait_for_listeners(postgres, 2);
    for (street, version) in [("Rowan", 2), ("Sloe", 3)] {
        site.import_alder(street, 1..=3);
        server.wait_for_version(version);
    }
}
