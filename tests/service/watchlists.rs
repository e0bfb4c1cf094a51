//! A carrier's lists, and the changes that it is told of.

mod following;
mod other_doors;
mod rows;
mod seeded;

use chrono::{TimeDelta, Utc};
use lvf::address::Element;
use lvf::record::{Feature, Status};
use serde_json::{Value, json};

use crate::support::county::{self, PSAP, PSAP_ACROSS_THE_BORDER};
use crate::support::{Reply, Server, Site, eventually, on_both_databases, town};

const LINES: &str = "Account,Address,City\n=1+1,4 Third Avenue,Fernhollow\nb,12 Maple Street,Fernhollow\n\
    c,40 North Main Street,Fernhollow\nd,4 Veterans Avenue,Fernhollow\ne,,\n";

/// A carrier that keeps its cursor.
struct Carrier {
    key: String,
    cursor: String,
}

impl Carrier {
    fn new(site: &Site) -> Self {
        Self { key: site.key("carrier", "validate", None), cursor: String::new() }
    }

    #[track_caller]
    fn ask(&self, server: &Server, query: &str) -> Reply {
        server.call("GET", &format!("/v1/watchlists/lines/changes?cursor={}{query}", self.cursor)).key(&self.key).send()
    }

    #[track_caller]
    fn summary(&self, server: &Server) -> Value {
        server.call("GET", "/v1/watchlists/lines").key(&self.key).send().json
    }

    /// All the rows that `query` asks for.
    #[track_caller]
    fn rows(&self, server: &Server, query: &str) -> Vec<Value> {
        let (mut rows, mut cursor) = (Vec::new(), String::new());
        loop {
            let page =
                server.call("GET", &format!("/v1/watchlists/lines/rows?cursor={cursor}&{query}")).key(&self.key).send();
            assert_eq!(page.status, 200, "{}", page.text);
            cursor = page.json["cursor"].as_str().unwrap().to_owned();
            rows.extend(page.json["rows"].as_array().unwrap().clone());
            if page.json["more"] == false {
                return rows;
            }
        }
    }

    /// What is new, a row to a page.
    #[track_caller]
    fn poll(&mut self, server: &Server) -> Vec<Value> {
        let mut changes = Vec::new();
        loop {
            let page = self.ask(server, "&limit=1");
            assert_eq!(page.status, 200, "{}", page.text);
            self.cursor = page.json["cursor"].as_str().unwrap().to_owned();
            changes.extend(page.json["changes"].as_array().unwrap().clone());
            if page.json["more"] == false {
                return changes;
            }
        }
    }
}

/// Each change as its first cell, its kind and what changed.
fn gist(changes: &[Value]) -> Vec<String> {
    let words =
        |it: &Value| [&it["cells"][0], &it["kind"], &it["changed"][0]].map(|word| word.as_str().unwrap().to_owned());
    changes.iter().map(|change| words(change).join(" ")).collect()
}

/// Each change as its first cell and its cause.
fn causes(changes: &[Value]) -> Vec<String> {
    changes.iter().map(|it| format!("{} {}", it["cells"][0].as_str().unwrap(), it["cause"].as_str().unwrap())).collect()
}

on_both_databases! {
    fn a_carrier_is_told_once_of_each_change_by_whichever_server(site) {
        let site = site.with_demo();
        let (mut carrier, one, other) = (Carrier::new(&site), site.serve(""), site.serve(""));
        let stored = one.watch(&carrier.key, "lines", LINES).json;
        assert_eq!(["rows", "valid", "invalid", "unreadable"].map(|name| &stored[name]), [5, 3, 1, 1], "{stored}");
        assert_eq!(stored["firstUnreadable"][0]["row"], 6);
        assert!(carrier.poll(&other).is_empty());

        site.import("demo", county::renamed("Third", "Veterans"));
        one.wait_for_version(2);
        other.wait_for_version(2);
        let asked_together = std::thread::scope(|scope| {
            let carrier = &carrier;
            [&one, &other].map(|server| scope.spawn(move || carrier.ask(server, "").json)).map(|it| it.join().unwrap())
        });
        assert_eq!(asked_together[0], asked_together[1]);
        let changes = carrier.poll(&other);
        assert_eq!(gist(&changes), ["=1+1 changed verdict", "d changed verdict"]);
        assert_eq!(changes[0]["cells"], json!(["=1+1", "4 Third Avenue", "Fernhollow"]));
        assert_eq!([&changes[0]["correction"]["address"]["RD"], &changes[0]["correction"]["basis"]], ["Veterans", "sameRecord"]);
        assert_eq!(changes[0]["before"]["nguid"], changes[1]["after"]["nguid"]);
        assert!(carrier.poll(&one).is_empty());

        site.import("demo", county::with_border_moved());
        one.wait_for_version(3);
        let changes = carrier.poll(&one);
        assert_eq!(gist(&changes), ["=1+1 changed verdict", "c changed psap", "d changed verdict"]);
        assert_eq!([&changes[1]["before"]["psap"]["uri"], &changes[1]["after"]["psap"]["uri"]], [PSAP, PSAP_ACROSS_THE_BORDER]);

        // With its point retired, the address falls to the road.
        let (clerk, nguid) = (site.county_key(), one.validate(json!({"text": "12 Maple Street"}))["match"]["nguid"].clone());
        let retired = one.call("DELETE", &format!("/v1/records/{}", nguid.as_str().unwrap())).key(&clerk).header("If-Match", "*").send();
        assert_eq!((retired.status, gist(&carrier.poll(&one))), (200, vec!["b changed nguid".to_owned()]));
        let list = other.call("GET", "/v1/watchlists/lines").key(&carrier.key).send().json;
        assert_eq!(["valid", "changes", "dataVersion"].map(|name| &list[name]), [3, 6, 4]);
    }

    fn a_list_is_its_keys_alone_and_can_be_moved_replaced_and_deleted(site) {
        let site = site.with_demo();
        let (mut carrier, rival, heir) = (Carrier::new(&site), site.county_key(), site.key("heir", "read", None));
        let server = site.serve("[watchlists]\nlists_per_key = 2\nrows_per_key = 8");
        let call = |method: &str, rest: &str, key: &str| server.call(method, &format!("/v1/watchlists{rest}")).key(key);
        server.get("/v1/watchlists").assert_problem(401, "any scope");
        assert_eq!(server.watch(&carrier.key, "lines", LINES).status, 201);
        carrier.poll(&server);
        for (method, rest) in [("GET", "/lines"), ("GET", "/lines/changes"), ("DELETE", "/lines"), ("POST", "/lines/move")] {
            call(method, rest, &rival).json(&json!({"key": rival})).send().assert_problem(404, "no watch list");
        }
        assert_eq!(call("GET", "", &rival).send().json["watchlists"], json!([]));

        server.watch(&carrier.key, "more", LINES).assert_problem(413, "rows_per_key");
        assert_eq!(call("PUT", "/more", &carrier.key).json(&json!(["2 Maple Street", {"RD": "Maple\u{0}"}])).send().json["valid"], 1);
        server.watch(&carrier.key, "third", "Address\n").assert_problem(409, "lists_per_key");
        server.watch(&carrier.key, "lines", "Colour\nred\n").assert_problem(400, "column");
        assert!(carrier.poll(&server).is_empty());

        call("POST", "/lines/move", &carrier.key).json(&json!({"key": "lvf_wrong"})).send().assert_problem(422, "unknown");
        assert_eq!(call("POST", "/lines/move", &carrier.key).json(&json!({"key": heir})).send().status, 200);
        carrier.ask(&server, "").assert_problem(404, "no watch list");
        site.succeed(&["keys", "revoke", "carrier"]);
        site.fail(&["keys", "move-lists", "heir", "carrier"], "no key in use");
        assert!(site.succeed(&["keys", "move-lists", "carrier", "heir"]).contains("1 watch list"));
        carrier.key = heir;
        assert!(carrier.poll(&server).is_empty());

        assert_eq!(server.watch(&carrier.key, "lines", LINES).status, 200);
        carrier.ask(&server, "").assert_problem(410, "replaced");
        for name in ["/lines", "/more"] {
            assert_eq!(call("DELETE", name, &carrier.key).send().status, 204);
        }
        // These fail if a row is left.
        site.sql("CREATE TABLE remains (id BIGINT CHECK (id IS NULL)); INSERT INTO remains SELECT id FROM watchlists
            UNION SELECT list_id FROM watched_rows UNION SELECT list_id FROM watched_terms");
    }

    fn a_planned_change_is_told_ahead_and_again_when_it_happens_or_is_withdrawn(site) {
        let site = site.with_demo();
        let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
        server.watch(&carrier.key, "lines", "Id,Address\nold,2 Gravel Pit Road\nnew,2 Meadow Drive\nthird,4 Third Avenue\n");
        let changes = carrier.poll(&server);
        assert_eq!(gist(&changes), ["old planned verdict", "new planned verdict"]);
        let correction = &changes[0]["correction"];
        assert_eq!([&changes[0]["effective"], &correction["address"]["RD"], &correction["basis"]], ["2040-07-01T00:00:00Z", "Meadow", "samePlace"]);

        let mut records = county::with_street("Gravel Pit", |record| record.lifetime.expires = None);
        records.retain_mut(|record| county::street(record).is_none_or(|street| street.value(Element::Rd) != "Meadow"));
        site.import("demo", records);
        server.wait_for_version(2);
        // The future name led to the house, and leads nowhere without the plan.
        let changes = carrier.poll(&server);
        assert_eq!(gist(&changes), ["old withdrawn verdict", "new changed nguid", "new withdrawn verdict"]);
        assert_eq!(changes[1]["correction"]["address"]["RD"], "Gravel Pit");

        let (clerk, nguid) = (site.county_key(), server.validate(json!({"text": "4 Third Avenue"}))["match"]["nguid"].clone());
        let path = format!("/v1/records/{}", nguid.as_str().unwrap());
        let mut record = server.call("GET", &path).key(&clerk).send().json;
        record["expires"] = json!(Utc::now() + TimeDelta::seconds(3));
        assert_eq!(server.call("PUT", &path).key(&clerk).header("If-Match", "*").json(&record).send().status, 200);
        let mut told = Vec::new();
        eventually("the date passes", || {
            told.extend(gist(&carrier.poll(&server)));
            told.last().is_some_and(|last| last.contains("changed"))
        });
        // On a slow machine the date may pass before the first poll.
        assert!(told == ["third planned nguid", "third changed nguid"] || told == ["third changed nguid"], "{told:?}");
    }

    fn a_change_to_a_boundary_alone_makes_change_sets_for_the_streets_that_it_moves(site) {
        let site = site.with_demo();
        let server = site.serve("");
        let mut last = "2".to_owned();
        let mut streets = || {
            let ids = server.get(&format!("/LoST/v1/PlannedChangePoll?changeSetId={last}")).json;
            let street = |id: &Value| {
                last = id.as_str().unwrap().to_owned();
                let set = server.get(&format!("/LoST/v1/GetChangeSet?changeSetId={last}")).json;
                let name = set["partialLocationList"].as_array().unwrap().iter().find(|it| it["caType"] == "RD").unwrap();
                format!("{} {}", name["value"].as_str().unwrap(), set["changeSetEffective"].as_str().unwrap().starts_with("2045"))
            };
            ids.as_array().unwrap().iter().map(street).collect::<Vec<_>>()
        };
        site.import("demo", county::with_border_moved());
        assert_eq!(streets(), ["Main false"]);

        let mut planned = lvf::demo::records();
        planned.retain(|it| matches!(&it.feature, Feature::Boundary(it) if it.service_uri == PSAP_ACROSS_THE_BORDER));
        planned[0].nguid = planned[0].nguid.replace("demo.example", "state.example");
        planned[0].lifetime.effective = lvf::record::parse_timestamp("2045-01-01");
        site.import("state", planned);
        let mut streets = streets();
        streets.sort();
        assert_eq!(streets, ["Bellerive true", "Érables true"]);
    }
}

#[test]
fn a_neighbour_is_never_offered_for_an_address_that_is_gone() {
    let site = Site::sqlite().with_demo();
    let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
    server.watch(&carrier.key, "lines", "Id,Address\ncourt,2 Maple Court\n");
    let retire = |record: &mut lvf::record::Record| {
        if county::street(record).unwrap().value(Element::Sts) == "Court" {
            record.lifetime.status = Status::Retired;
        }
    };
    let mut records = county::with_street("Maple", retire);
    records.retain(|record| record.lifetime.status == Status::Active);
    site.import("demo", records);
    server.wait_for_version(2);
    assert_eq!(server.validate(json!({"text": "2 Maple Court"}))["suggestions"][0]["address"]["STS"], "Street");
    let changes = carrier.poll(&server);
    assert!(gist(&changes) == ["court changed verdict"] && changes[0]["correction"].is_null(), "{changes:?}");
}

#[test]
fn a_list_that_outlives_a_restore_of_the_data_is_checked_whole() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
    server.watch(&carrier.key, "lines", "Id,Address\na,1 Quince Road\nb,2 Quince Road\n");
    site.sql(
        r#"UPDATE watchlists SET revised_at = '2020-01-01T00:00:00.000000Z', valid = 1;
        UPDATE watched_rows SET status = '{"now":null}' WHERE place = 3"#,
    );
    assert_eq!(gist(&carrier.poll(&server)), ["b changed verdict"]);
}

#[test]
fn a_replica_shows_what_is_known_and_says_when_it_cannot_and_validation_outlives_the_database() {
    let Some(site) = Site::postgres() else { return };
    site.import_alder("Quince", 1..=30);
    let (mut carrier, clerk, primary) = (Carrier::new(&site), site.alder_key(), site.serve(""));
    primary.watch(&carrier.key, "lines", "Id,Address\na,1 Quince Road\n");
    let begun = primary.upload(&clerk, "alder", town::csv("Quince", 2..=30));
    primary.reviewed(&clerk, &begun);
    let replica = site.postgres.as_ref().unwrap().replica();
    let mut command = site.command(&["serve", "--listen", "127.0.0.1:0"]);
    command.env("DATABASE_URL", replica.url());
    let reader = Server::spawn(command);
    reader.wait_for_version(1);
    assert!(carrier.poll(&reader).is_empty());
    assert_eq!(reader.reviewed(&clerk, &begun)["impact"]["watched"]["rows"], 1);
    let publish =
        |server: &Server| server.call("POST", &format!("{}/publish", begun.header("Location"))).key(&clerk).send();
    publish(&reader).assert_problem(503, "read-only");

    assert_eq!(publish(&primary).status, 200);
    reader.wait_for_version(2);
    carrier.ask(&reader, "").assert_problem(503, "read-only");
    assert_eq!(carrier.ask(&primary, "").json["changes"][0]["cells"][0], "a");
    eventually("the replica has the change", || carrier.ask(&reader, "").status == 200);

    site.postgres.as_ref().unwrap().stop();
    carrier.ask(&primary, "").assert_problem(503, "database");
    primary.call("GET", "/v1/drafts").key(&clerk).send().assert_problem(503, "database");
    assert!(primary.is_valid("2 Quince Road"));
}
