//! Uploading, reviewing, publishing and rolling back.

use lvf::address::Element;
use lvf::record::{Feature, Record, parse_timestamp};
use serde_json::{Value, json};

use crate::support::county::{self, PSAP, PSAP_ACROSS_THE_BORDER};
use crate::support::{Reply, Server, Site, on_both_databases, town};

const WATCHED: &str = "Account,Address,City\nsecret-1,4 Third Avenue,Fernhollow\nsecret-2,4 Third Avenue,Fernhollow\n\
    secret-3,9 Third Avenue,Fernhollow\nsecret-4,12 Maple Street,Fernhollow\nsecret-5,40 North Main Street,Fernhollow\n";

pub fn path(draft: &Value) -> String {
    format!("/v1/drafts/{}", draft["id"].as_str().unwrap())
}

#[track_caller]
pub fn act(server: &Server, key: &str, draft: &Value, action: &str, body: Value) -> Reply {
    server.call("POST", &format!("{}/{action}", path(draft))).key(key).json(&body).send()
}

#[track_caller]
pub fn draft_of(server: &Server, key: &str, target: &str, file: impl Into<Vec<u8>>) -> Value {
    server.reviewed(key, &server.upload(key, target, file))
}

#[track_caller]
pub fn assert_failed(draft: &Value, words: &str) {
    assert!(draft["state"] == "failed" && draft["error"].as_str().unwrap().contains(words), "no {words:?} in {draft}");
}

fn affected(draft: &Value) -> &[Value] {
    draft["impact"]["addresses"].as_array().unwrap()
}

on_both_databases! {
    fn a_renaming_shows_its_harm_on_every_server_and_is_published_and_rolled_back(site) {
        let site = site.with_demo();
        let (key, carrier) = (site.county_key(), site.key("carrier", "validate", None));
        let (one, other) = (site.serve(""), site.serve(""));
        assert_eq!(other.watch(&carrier, "lines", WATCHED).status, 201);
        let begun = one.upload(&key, "demo?filename=C:%5Cgis%5Cmay.geojson", site.geojson(county::renamed("Third", "Veterans")));
        let draft = other.reviewed(&key, &begun);

        assert_eq!([&draft["state"], &draft["fileName"], &draft["read"]["layers"][0]["schema"]], ["ready", "may.geojson", "nena-v3"]);
        assert!(draft["read"]["layers"][0]["source"].as_str().unwrap().starts_with("may.geojson"), "{}", draft["read"]);
        let (changes, impact) = (&draft["changes"], &draft["impact"]);
        assert_eq!([&changes["added"], &changes["changed"], &changes["removed"]], [0, 26, 0]);
        assert!(changes["records"].as_array().unwrap().iter().all(|it| it["was"].as_str().unwrap().contains("Third")));
        // Its 25 points, and number 9, which is watched and has none. Both sides have such numbers.
        assert_eq!([&impact["invalid"], &impact["invalidRanges"], &impact["rerouted"]], [26, 2, 0]);
        assert_eq!(impact["watched"], json!({"addresses": 2, "rows": 3, "lists": 1}));
        assert_eq!(affected(&draft).iter().map(|it| &it["watchedRows"]).take(3).collect::<Vec<_>>(), [2, 1, 0]);
        for address in affected(&draft) {
            let expected = address["fullAddress"].as_str().unwrap().replace("Third", "Veterans");
            assert_eq!(address["replacement"]["fullAddress"], expected);
        }
        assert!(!draft.to_string().contains("secret") && !draft.to_string().contains("carrier"));
        assert!(one.is_valid("4 Third Avenue, Fernhollow"));

        let printed = site.succeed(&["import", "next.geojson", "--dataset", "demo", "--dry-run"]);
        for words in ["26 addresses, and numbers on 2 road sides, would stop", "in 3 rows of 1 list", "becomes 4 Veterans Avenue"] {
            assert!(printed.contains(words), "{printed}");
        }

        let published = act(&other, &key, &draft, "publish", json!({})).json;
        assert_eq!([&published["version"], &published["changed"]], [2, 26]);
        for address in affected(&draft).iter().map(|it| &it["replacement"]) {
            assert_eq!(other.validate(json!({"address": address["address"]}))["match"]["nguid"], address["nguid"]);
        }
        act(&one, &key, &draft, "publish", json!({})).assert_problem(409, "already");
        act(&one, &key, &draft, "review", json!({})).assert_problem(409, "already");
        assert_eq!(one.call("GET", "/v1/drafts").key(&key).send().json["drafts"][0]["publishedVersion"], 2);
        assert_eq!(one.get("/v1/datasets/demo/versions").json["versions"][0]["source"], "may.geojson");

        let roll_back = |body: Value| one.call("POST", "/v1/datasets/demo/rollback").key(&key).json(&body).send();
        roll_back(json!({"to": 9})).assert_problem(404, "version 9");
        assert_eq!(roll_back(json!({})).json["restores"], 1);
        assert!(one.is_valid("4 Third Avenue, Fernhollow"));
        roll_back(json!({})).assert_problem(409, "no earlier import");
    }

    fn publishing_has_the_guards_of_an_import_and_needs_a_review_of_the_current_version(site) {
        site.import_alder("Quince", 1..=30);
        let (key, server) = (site.alder_key(), site.serve(""));
        let draft = draft_of(&server, &key, "alder?filename=a.csv", town::csv("Quince", 1..=10).replace(",6,Quince", ",six,Quince"));
        assert_eq!(draft["objections"].as_array().unwrap().len(), 2, "{draft}");
        assert!(draft["read"]["rejections"][0].as_str().unwrap().starts_with("a.csv, row 7"), "{draft}");
        assert!(affected(&draft).len() == 21 && affected(&draft).iter().all(|it| it["replacement"].is_null()), "{draft}");
        act(&server, &key, &draft, "publish", json!({})).assert_problem(409, "1 row was rejected; and this would remove 21");

        let edit = server.call("POST", "/v1/datasets/alder/records").key(&key).json(&town::house(99, "Quince")).send();
        assert_eq!(server.call("GET", &path(&draft)).key(&key).send().json["state"], "stale");
        act(&server, &key, &draft, "publish", json!({"force": true})).assert_problem(409, "has changed since");
        let draft = server.reviewed(&key, &act(&server, &key, &draft, "review", json!({})));
        assert_eq!(draft["changes"]["conflictingEdits"], json!([edit.json["nguid"]]));
        assert_eq!(act(&server, &key, &draft, "publish", json!({"force": true})).json["removed"], 21);
        assert!(server.is_valid("99 Quince Road") && !server.is_valid("11 Quince Road"));

        let unreadable = draft_of(&server, &key, "alder", town::csv("Quince", 1..=3).replace("44.25", "north"));
        act(&server, &key, &unreadable, "publish", json!({"force": true})).assert_problem(409, "no record could be read");
        let damaged = draft_of(&server, &key, "alder?filename=b.zip", b"PK\x03\x04 and no more".to_vec());
        assert_failed(&damaged, "damaged");
        assert!(damaged["error"].as_str().unwrap().starts_with("b.zip"), "{damaged}");
        act(&server, &key, &damaged, "publish", json!({"force": true})).assert_problem(409, "failed");
    }

    fn critical_findings_bar_publishing_until_they_are_accepted_and_that_lasts(site) {
        site.import_alder("Quince", 1..=30);
        let (key, server) = (site.alder_key(), site.serve("[drafts]\nbar_critical = true"));
        let with_twin = |last| town::csv("Quince", 1..=last).replace(",31,Quince", ",30,Quince");
        let draft = draft_of(&server, &key, "alder", with_twin(31));
        assert_eq!([&draft["findings"]["critical"], &draft["findings"]["newCritical"], &draft["impact"]["invalid"]], [1, 1, 1], "{draft}");
        act(&server, &key, &draft, "publish", json!({"force": true})).assert_problem(409, "critical findings: 1");

        let (mut finding, accepted) = (draft["findings"]["listed"][0].clone(), "/v1/datasets/alder/accepted-findings");
        assert_eq!(finding["kind"], "duplicateAddress");
        finding["reason"] = json!(" ");
        server.call("POST", accepted).key(&key).json(&finding).send().assert_problem(400, "reason");
        finding["reason"] = json!("Two doors, one number.");
        assert_eq!(server.call("POST", accepted).key(&key).json(&finding).send().status, 200);
        let seen = server.call("GET", &path(&draft)).key(&key).send().json;
        assert!(seen["barred"] == false && seen["findings"]["listed"][0]["accepted"] == finding["reason"], "{seen}");
        assert_eq!(act(&server, &key, &draft, "publish", json!({})).status, 200);

        site.write("alder.csv", with_twin(33));
        site.succeed(&["import", "alder.csv"]);
        let counts = || ["critical", "accepted"].map(|name| server.get("/v1/datasets/alder/findings").json[name].clone());
        assert_eq!(counts(), [0, 1]);
        site.succeed(&["check", "alder"]);
        assert_eq!(server.get(accepted).json["accepted"][0]["reason"], finding["reason"]);
        let next = draft_of(&server, &key, "alder", with_twin(34));
        assert_eq!(next["barred"], false);

        let reopen = || server.call("DELETE", &format!("{accepted}?id={}", finding["id"].as_str().unwrap())).key(&key).send().status;
        assert_eq!([reopen(), reopen()], [204, 404]);
        assert_eq!((counts(), site.run(&["check", "alder"]).status), ([json!(1), json!(0)], 1));
        let seen = server.call("GET", &path(&next)).key(&key).send().json;
        assert!(seen["barred"] == true && seen["findings"]["newCritical"] == 0, "{seen}");
    }

    fn drafts_have_limits_and_expire(site) {
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.alder_key(), site.serve("[drafts]\nper_agency = 2\nfile_mebibytes = 2\n[limits]\nchecked_records = 20"));
        server.upload(&key, "alder", "").assert_problem(400, "empty");
        server.upload(&key, "alder?crs=/etc/lvf.toml", "x").assert_problem(400, "EPSG");
        server.upload(&key, "alder?mapping=a", "x").assert_problem(400, "not a parameter");
        server.upload(&key, "a'b", "x").assert_problem(400, "name");
        let head = format!("POST /v1/datasets/alder/drafts HTTP/1.1\r\nHost: lvf\r\nAuthorization: Bearer {key}\r\nContent-Length: 3000000\r\n\r\n");
        let mut socket = std::net::TcpStream::connect(server.address()).unwrap();
        let mut status = [0; 12];
        std::io::Write::write_all(&mut socket, head.as_bytes()).unwrap();
        std::io::Read::read_exact(&mut socket, &mut status).unwrap();
        assert_eq!(&status, b"HTTP/1.1 413");

        let large = draft_of(&server, &key, "alder", town::csv("Quince", 1..=21));
        assert_failed(&large, "20 records");
        // It is stored in two parts, with its last house in the second.
        let padded = town::csv("Quince", 1..=4).replace(&town::nguid(4), &("\n".repeat(1 << 20) + &town::nguid(4)));
        let draft = draft_of(&server, &key, "alder", padded);
        assert_eq!(draft["changes"]["added"], 1, "{draft}");
        server.upload(&key, "alder", "x").assert_problem(409, "drafts.per_agency");
        assert_eq!(server.call("DELETE", &path(&large)).key(&key).send().status, 204);

        site.sql("UPDATE drafts SET review = NULL, touched_at = '2020-01-01T00:00:00.000000Z'");
        act(&server, &key, &draft, "publish", json!({})).assert_problem(409, "interrupted");
        site.sql("UPDATE drafts SET expires_at = '2020-01-01T00:00:00.000000Z'");
        act(&server, &key, &draft, "publish", json!({})).assert_problem(404, "expired");
        assert_eq!(server.call("GET", "/v1/drafts").key(&key).send().json["drafts"], json!([]));
    }
}

#[test]
fn columns_can_be_corrected_and_the_correction_is_kept_for_next_month() {
    let site = Site::sqlite();
    let (key, server) = (site.alder_key(), site.serve(""));
    let file = |last: u32| {
        let rows = (1..=last).map(|number| format!("{number},Quince,Road,Alder,K{number},-72.5,44.25\n"));
        format!("HOUSE_NUM,STREET_NAME,STREET_TYPE,CITY,ZZ,LON,LAT\n{}", rows.collect::<String>())
    };
    let field_of_zz = |draft: &Value| {
        let columns = draft["read"]["mappings"][0]["columns"].as_array().unwrap_or_else(|| panic!("{draft}"));
        columns.iter().find(|column| column["name"] == "ZZ").unwrap()["field"].clone()
    };
    let draft = draft_of(&server, &key, "town?filename=a.csv&set=country=US&set=A1=VT", file(12));
    assert!(field_of_zz(&draft) == "" && draft["read"]["missing"][0]["element"] == "A2", "{draft}");

    let review = |body| act(&server, &key, &draft, "review", body);
    review(json!({"columns": {"points": {"YY": "RD"}}})).assert_problem(400, "YY");
    review(json!({"colums": {}})).assert_problem(400, "colums");
    assert_failed(&server.reviewed(&key, &review(json!({"columns": {"points": {"ZZ": "RD"}}}))), "both mapped");
    let set = json!({"country": "US", "A1": "VT", "A2": "Birch County"});
    let corrected = server.reviewed(&key, &review(json!({"columns": {"points": {"ZZ": "ROOM"}}, "set": set})));
    assert_eq!(field_of_zz(&corrected), "ROOM");
    assert_eq!(act(&server, &key, &draft, "publish", json!({})).json["added"], 12);
    assert_eq!(server.validate(json!({"text": "3 Quince Road Room K3"}))["match"]["address"]["ROOM"], "K3");

    let next = draft_of(&server, &key, "town?filename=b.csv", file(13));
    assert_eq!(
        [&next["changes"]["added"], &next["changes"]["changed"], &next["changes"]["removed"]],
        [1, 0, 0],
        "{next}"
    );
}

#[test]
fn a_boundary_or_a_future_date_does_harm_too() {
    let site = Site::sqlite().with_demo();
    let (key, server) = (site.county_key(), site.serve(""));
    server.watch(&key, "lines", WATCHED);
    let draft = draft_of(&server, &key, "demo", site.geojson(county::with_border_moved()));
    assert_eq!(
        [&draft["changes"]["changed"], &draft["impact"]["invalid"], &draft["impact"]["watched"]["rows"]],
        [2, 0, 1]
    );
    let points = || affected(&draft).iter().filter(|it| it["layer"] == "addressPoint");
    let numbers: Vec<_> =
        points().map(|it| it["fullAddress"].as_str().unwrap().split(" North Main").next().unwrap()).collect();
    assert_eq!(numbers, ["40", "37", "38", "39", "44A", "44B"]);
    assert!(points().all(|it| it["psap"]["uri"] == PSAP && it["newPsap"]["uri"] == PSAP_ACROSS_THE_BORDER));

    let expiring = county::with_street("Third", |record| record.lifetime.expires = parse_timestamp("2041-01-01"));
    let draft = draft_of(&server, &key, "demo", site.geojson(expiring));
    assert!(
        draft["impact"]["invalid"] == 26 && affected(&draft).iter().all(|it| it["effective"] == "2041-01-01T00:00:00Z")
    );

    let annotated =
        county::with_street("Third", |record| drop(record.attributes.insert("Notes".into(), "Paved".into())));
    let draft = draft_of(&server, &key, "demo", site.geojson(annotated));
    assert!(draft["changes"]["attributesOnly"] == 26 && affected(&draft).is_empty(), "{draft}");
}

#[test]
fn a_draft_or_a_rollback_stays_within_its_agency() {
    let site = Site::sqlite().with_demo();
    site.import_alder("Quince", 1..=3);
    let (key, owner, server) = (site.alder_key(), site.county_key(), site.serve(""));
    let as_alders = |keep: fn(&Record) -> bool| {
        let taken = lvf::demo::records().into_iter().filter(keep).take(1);
        let relabel = |it: Record| Record {
            nguid: it.nguid.replace("demo.example", town::AGENCY).replace(":2:", ":902:"),
            agency: Some(town::AGENCY.into()),
            ..it
        };
        site.geojson(taken.map(relabel).collect())
    };
    server.upload(&key, "demo", "x").assert_problem(403, "no records of the key's agency");
    let point = as_alders(|it| matches!(&it.feature, Feature::Point(point) if point.address.has(Element::Rd)));
    assert_failed(&draft_of(&server, &key, "annex", point), "territory");
    let boundary = draft_of(&server, &key, "annex", as_alders(|it| matches!(it.feature, Feature::Boundary(_))));
    assert_failed(&boundary, "would take in");
    assert!(boundary["impact"].is_null());
    assert_failed(
        &draft_of(&server, &key, "annex", town::csv("Quince", 1..=3)),
        "already belongs to dataset \"alder\"",
    );
    let foreign_row = town::csv("Rowan", 7..=7).replace(town::AGENCY, "cedar.example").replace("Alder", "Cedar");
    let mixed = town::csv("Quince", 1..=3) + foreign_row.split_once('\n').unwrap().1;
    assert_failed(&draft_of(&server, &key, "alder", mixed.clone()), "a record of \"cedar.example\"");

    server.call("GET", &path(&boundary)).key(&owner).send().assert_problem(404, "no such draft");
    server.call("DELETE", &path(&boundary)).key(&owner).send().assert_problem(404, "no such draft");
    assert_eq!(server.call("GET", "/v1/drafts").key(&owner).send().json["drafts"], json!([]));

    // The operator makes the dataset a shared one.
    site.write("alder.csv", mixed);
    site.succeed(&["import", "alder.csv"]);
    assert_failed(&draft_of(&server, &key, "alder", town::csv("Quince", 1..=3)), "a record of \"cedar.example\"");
    server.call("POST", "/v1/datasets/alder/rollback").key(&key).send().assert_problem(403, "cedar.example");
}

#[test]
fn the_demo_has_a_draft_that_would_break_its_list() {
    let mut server = Server::demo(&[]);
    let lines = std::io::BufRead::lines(&mut server.stdout).map(Result::unwrap);
    let key = lines.into_iter().find_map(|line| Some(line.split_once("key is ")?.1.to_owned())).unwrap();
    let heading = server.call("GET", "/v1/drafts").key(&key).send().json["drafts"][0].clone();
    let draft = server.call("GET", &path(&heading)).key(&key).send().json;
    let listed = draft["changes"]["records"].as_array().unwrap();
    let count = |change: &str| listed.iter().filter(|record| record["change"] == change).count();
    assert_eq!([count("changed"), count("removed")], [26, 1], "{draft}");
    assert_eq!(draft["impact"]["watched"]["rows"], 2);
    assert_eq!(act(&server, &key, &draft, "publish", json!({})).status, 200);
    let changes = server.call("GET", "/v1/watchlists/subscribers/changes").key(&key).send().json;
    assert_eq!(
        changes["changes"].as_array().unwrap().iter().map(|it| &it["kind"]).collect::<Vec<_>>(),
        ["planned", "changed", "changed"]
    );
}
