//! The scorecard: its figures, where they are kept, and who sees them.

use serde_json::{Value, json};

use crate::released::restore_format_6;
use crate::support::{Server, Site, eventually, on_both_databases, town};

const ALI: &str =
    "House Number,Street,Community\n1,QUINCE RD,ALDER\n3,QUINCE RD,ALDER\n5,QUINCE RD,ALDER\n7,QUINCE RD,ALDER\n";
const NEVER_CHECKS: &str = "[scorecard]\nchecks = false";

#[track_caller]
fn card(server: &Server, key: &str, name: &str) -> Value {
    let reply = server.call("GET", "/v1/scorecard").key(key).send();
    assert_eq!(reply.status, 200, "{}", reply.text);
    reply.json["datasets"].as_array().unwrap().iter().find(|it| it["name"] == name).cloned().unwrap_or_default()
}

/// The dataset's card, once every version on it has been checked.
#[track_caller]
fn settled(server: &Server, key: &str, name: &str) -> Value {
    eventually("every version is checked", || {
        let card = card(server, key, name);
        card["check"] == "current" && trend(&card, "/findings").iter().all(Value::is_object)
    });
    card(server, key, name)
}

/// One figure of each version, newest first.
fn trend(card: &Value, pointer: &str) -> Vec<Value> {
    card["trend"].as_array().unwrap().iter().map(|it| it.pointer(pointer).cloned().unwrap_or_default()).collect()
}

fn counts(findings: &Value) -> Value {
    json!([findings["critical"], findings["warnings"], findings["accepted"]])
}

fn as_checked_on_request(server: &Server, name: &str) -> Value {
    counts(&server.get(&format!("/v1/datasets/{name}/findings")).json)
}

/// Houses 1 to 9, of which the first `twins` are on record twice. Each such pair is a critical finding.
fn with_twins(twins: u32) -> String {
    let again = town::csv("Quince", 1..=twins).replace("SSAP:", "SSAP:10");
    town::csv("Quince", 1..=9) + again.split_once('\n').unwrap().1
}

fn file_report(server: &Server, id: &str) {
    let report = json!({
        "reportType": "GisDiscrepancyReport", "problem": "AddressRange", "problemSeverity": "Minor",
        "discrepancyReportId": id, "discrepancyReportSubmitTimeStamp": "2031-07-01T10:00:00-05:00",
        "reportingAgencyName": "carrier.example", "reportingContactJcard": ["vcard", [["fn", {}, "text", "Desk"]]],
        "location": "99 Quince Road, Alder",
    });
    assert_eq!(server.call("POST", "/DiscrepancyReports/v1/Reports").json(&report).send().status, 201);
}

on_both_databases! {
    fn versions_from_every_source_get_the_figures_that_a_check_gave_at_the_time(site) {
        site.write("alder.csv", with_twins(3));
        site.succeed(&["import", "alder.csv"]);
        let (key, writer) = (site.alder_key(), site.serve(NEVER_CHECKS));
        let mut expected = vec![as_checked_on_request(&writer, "alder")];

        let draft = writer.upload(&key, "alder?filename=alder.csv", with_twins(1));
        assert_eq!(writer.reviewed(&key, &draft)["state"], "ready");
        assert_eq!(writer.call("POST", &format!("{}/publish", draft.header("Location"))).key(&key).send().status, 200);
        expected.insert(0, as_checked_on_request(&writer, "alder"));
        assert_eq!(writer.call("POST", "/v1/datasets/alder/records").key(&key).json(&town::house(11, "Quince")).send().status, 201);
        expected.insert(0, as_checked_on_request(&writer, "alder"));
        site.succeed(&["rollback", "alder"]);
        expected.insert(0, as_checked_on_request(&writer, "alder"));
        assert_ne!(expected[2], expected[3]);

        // No write did any checking.
        let unchecked = card(&writer, &key, "alder");
        assert_eq!(json!([unchecked["check"], unchecked["findings"], unchecked["addressPoints"], unchecked["ageDays"]]), json!(["waiting", null, 13, 0]));

        let (one, other) = (site.serve(""), site.serve(""));
        card(&other, &key, "alder");
        let checked = settled(&one, &key, "alder");
        assert_eq!(trend(&checked, "/kind"), ["rollback", "edit", "import", "import"]);
        assert_eq!(trend(&checked, "/addressPoints"), [13, 11, 10, 12]);
        assert_eq!(trend(&checked, "/findings").iter().map(counts).collect::<Vec<_>>(), expected);
        assert_eq!(checked["lastImport"], checked["trend"][2]["made"]);
        // Each version was checked once, by one of the two.
        site.sql("DELETE FROM scores WHERE attempts <> 1");
        drop((one, other));
        // The figures are stored: they need no record, and no server that checks.
        site.sql("UPDATE records SET body = 'unreadable'");
        assert_eq!(card(&writer, &key, "alder"), checked);
    }

    fn accepting_a_finding_or_importing_a_neighbour_has_the_latest_version_checked_again(site) {
        site.write("alder.csv", with_twins(1));
        site.succeed(&["import", "alder.csv"]);
        let (key, server) = (site.alder_key(), site.serve(""));
        let figures = || counts(&settled(&server, &key, "alder")["findings"]);
        let first = figures();

        let mut finding = server.get("/v1/datasets/alder/findings").json["findings"][0].clone();
        finding["reason"] = json!("A duplex");
        let accepted = "/v1/datasets/alder/accepted-findings";
        assert_eq!(server.call("POST", accepted).key(&key).json(&finding).send().status, 200);
        assert_eq!((figures(), &figures()[2]), (as_checked_on_request(&server, "alder"), &json!(1)));
        server.call("DELETE", &format!("{accepted}?id={}", finding["id"].as_str().unwrap())).key(&key).send();
        assert_eq!(figures(), first);

        site.write("ashby.csv", town::csv("Quince", [9]).replace(town::AGENCY, "ashby.example"));
        site.succeed(&["import", "ashby.csv", "--force"]);
        assert_eq!(figures(), as_checked_on_request(&server, "alder"));
        assert_ne!(figures(), first);
        site.succeed(&["remove", "ashby"]);
        assert_eq!((figures(), card(&server, &key, "ashby")), (first, Value::Null));
    }

    fn open_reports_are_counted_for_the_keys_that_may_list_them(site) {
        let site = site.with_demo();
        site.import_alder("Quince", [1, 3]);
        let (clerk, neighbour, state) = (site.alder_key(), site.county_key(), site.key("state", "read", None));
        let server = site.serve("");
        file_report(&server, "1");
        file_report(&server, "2");
        assert_eq!(server.call("POST", "/v1/datasets/alder/records").key(&clerk).json(&town::house(5, "Quince")).send().status, 201);
        let queue = server.call("GET", "/v1/reports").key(&clerk).send().json["reports"].clone();
        assert_eq!(settled(&server, &state, "alder")["reports"], json!({"open": 2, "oldest": queue[0]["received"]}));

        let path = format!("/v1/reports/{}/resolution", queue[0]["id"].as_str().unwrap());
        assert_eq!(server.call("POST", &path).key(&clerk).json(&json!({"resolution": "NoDiscrepancy"})).send().status, 200);
        let own = card(&server, &clerk, "alder");
        assert_eq!(own["reports"], json!({"open": 1, "oldest": queue[1]["received"]}));
        assert_eq!(trend(&own, "/reports/open"), [2, 0]);
        assert_eq!(settled(&server, &state, "demo")["reports"], json!({"open": 0, "oldest": null}));
        for hidden in [card(&server, &neighbour, "alder"), server.get("/v1/scorecard").json["datasets"][0].clone()] {
            assert!(hidden["findings"].is_object() && hidden["reports"].is_null(), "{hidden}");
            assert!(trend(&hidden, "/reports").iter().all(Value::is_null));
        }
    }

    fn a_match_rate_is_kept_with_its_version_when_the_agency_or_the_operator_compares(site) {
        let site = site.with_demo();
        site.import_alder("Quince", [1]);
        let (clerk, neighbour, state) = (site.alder_key(), site.county_key(), site.key("state", "read", None));
        let server = site.serve(NEVER_CHECKS);
        let compare = |key: &str, query: &str| server.call("POST", &format!("/v1/compare?{query}")).key(key).body("text/csv", ALI).send();
        let rate = || card(&server, &state, "alder")["matchRate"].clone();
        for (key, query) in [(&neighbour, "dataset=alder"), (&state, ""), (&clerk, "dataset=alder&scorecard=false")] {
            let reply = compare(key, query);
            assert_eq!((reply.status, reply.header("X-Match-Rate-Stored")), (200, "false"), "{query}");
        }
        assert_eq!(server.call("POST", "/v1/compare?dataset=alder").body("text/csv", ALI).send().status, 200);
        site.write("ali.csv", ALI);
        site.run(&["compare", "ali.csv", "--dataset", "alder", "--no-scorecard"]);
        assert!(rate().is_null());

        assert_eq!(compare(&clerk, "dataset=alder").header("X-Match-Rate-Stored"), "true");
        assert_eq!(json!([rate()["kind"], rate()["pointsPercent"], rate()["rows"], rate()["meetsTarget"]]), json!(["ali", 25.0, 4, false]));
        site.import_alder("Quince", [1, 3]);
        assert_eq!(compare(&state, "dataset=alder&format=csv").status, 200);
        site.import_alder("Quince", [1, 3, 5, 7]);
        assert_eq!(json!([rate()["version"], rate()["pointsPercent"]]), json!([2, 50.0]));
        assert!(site.succeed(&["compare", "ali.csv", "--dataset", "alder"]).contains("scorecard"));
        assert_eq!(trend(&card(&server, &state, "alder"), "/matchRates/0/pointsPercent"), [100.0, 50.0, 25.0]);
    }

    fn versions_that_an_earlier_release_wrote_get_their_figures(site) {
        let notes = restore_format_6(&site);
        let (key, server) = (notes["key"].as_str().unwrap(), site.serve(""));
        let alder = settled(&server, key, "alder");
        assert_eq!(trend(&alder, "/version"), [6, 5, 4, 3, 2, 1]);
        assert_eq!(counts(&alder["findings"]), as_checked_on_request(&server, "alder"));
        assert_eq!([&alder["findings"]["accepted"], &alder["reports"]["open"]], [1, 1]);
    }
}

#[test]
fn a_server_checks_without_being_asked_and_edits_do_not_push_imports_off_the_trend() {
    let site = Site::sqlite();
    site.import_alder("Quince", [1]);
    let (key, onlooker) = (site.alder_key(), site.serve(NEVER_CHECKS));
    for number in 2..=15 {
        let creation = onlooker.call("POST", "/v1/datasets/alder/records").key(&key);
        assert_eq!(creation.json(&town::house(number, "Quince")).send().status, 201);
    }
    let _checker = site.serve("[scorecard]\ncheck_seconds = 1");
    assert_eq!(trend(&settled(&onlooker, &key, "alder"), "/version"), (4..=15).rev().chain([1]).collect::<Vec<_>>());
    assert_eq!(trend(&onlooker.get("/v1/scorecard?versions=1").json["datasets"][0], "/version"), [15, 1]);
}

#[test]
fn a_dataset_that_is_too_large_to_check_says_so_and_still_has_its_reports() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    let (key, server) = (site.alder_key(), site.serve("[limits]\nchecked_records = 2"));
    file_report(&server, "1");
    eventually("its agencies are known", || card(&server, &key, "alder")["reports"]["open"] == 1);
    let alder = card(&server, &key, "alder");
    assert_eq!(json!([alder["check"], alder["findings"]]), json!(["tooLarge", null]));
}

#[test]
fn a_server_on_a_read_only_replica_compares_and_shows_what_the_primarys_server_stores() {
    let Some(mut site) = Site::postgres() else { return };
    site.import_alder("Quince", [1]);
    let (key, replica) = (site.alder_key(), site.postgres.as_ref().unwrap().replica());
    let checker = site.serve("");
    site.database = replica.url();
    let reader = site.serve("");
    assert_eq!(card(&reader, &key, "alder")["check"], "waiting");
    let comparison = reader.call("POST", "/v1/compare").key(&key).body("text/csv", ALI).send();
    assert_eq!((comparison.status, comparison.header("X-Match-Rate-Stored")), (200, "false"));
    assert_eq!(settled(&checker, &key, "alder"), settled(&reader, &key, "alder"));
}
