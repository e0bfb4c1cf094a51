//! Drafts that change part of a dataset: a file of changes, and a street's new name.

use lvf::address::Element;
use lvf::record::Feature;
use serde_json::{Value, json};

use crate::support::{Reply, Server, Site, county, on_both_databases, town};

#[track_caller]
fn rename(server: &Server, key: &str, dataset: &str, body: Value) -> Reply {
    server.call("POST", &format!("/v1/datasets/{dataset}/renames")).key(key).json(&body).send()
}

#[track_caller]
fn act(server: &Server, key: &str, draft: &Value, action: &str, body: Value) -> Reply {
    server.call("POST", &format!("/v1/drafts/{}/{action}", draft["id"].as_str().unwrap())).key(key).json(&body).send()
}

#[track_caller]
fn assert_failed(draft: &Value, words: &str) {
    assert!(draft["state"] == "failed" && draft["error"].as_str().unwrap().contains(words), "no {words:?} in {draft}");
}

fn third_avenue() -> Value {
    json!({"town": "fernhollow", "from": "3rd Ave", "to": "N Veterans Blvd"})
}

on_both_databases! {
    fn one_request_renames_points_and_roads_and_the_old_name_leads_to_the_new(site) {
        let site = site.with_demo();
        let (key, server) = (site.county_key(), site.serve(""));
        let draft = server.reviewed(&key, &rename(&server, &key, "demo", third_avenue()));
        let changes = &draft["changes"];
        assert_eq!([&changes["added"], &changes["changed"], &changes["removed"]], [0, 26, 0], "{draft}");
        assert_eq!([&draft["read"]["layers"][0]["read"], &draft["read"]["layers"][1]["read"]], [25, 1]);
        assert_eq!([&draft["impact"]["invalid"], &draft["impact"]["invalidRanges"]], [25, 2]);
        assert!(server.is_valid("4 Third Avenue, Fernhollow"));

        assert_eq!(act(&server, &key, &draft, "publish", json!({})).json["changed"], 26);
        // Number 4 has a point, and number 9 only the road.
        for number in [4, 9] {
            assert!(server.is_valid(&format!("{number} North Veterans Boulevard, Fernhollow")));
            let old = server.validate(json!({"text": format!("{number} Third Avenue, Fernhollow")}));
            assert!(old["valid"] == false && old["suggestions"][0]["address"]["RD"] == "Veterans", "{old}");
        }
        // The county's file does not have the new name yet, and must not bring the old one back.
        assert!(site.import("demo", lvf::demo::records()).contains("Keeping 26 edited records"));
        let rolled_back = server.call("POST", "/v1/datasets/demo/rollback").key(&key).json(&json!({})).send().json;
        assert_eq!([&rolled_back["changed"], &rolled_back["conflictingEdits"]], [&json!(26), &json!([])]);
        assert!(server.is_valid("4 Third Avenue, Fernhollow"));
    }

    fn a_street_that_is_also_in_another_town_or_dataset_is_not_renamed_by_halves_in_silence(site) {
        let elsewhere = town::csv("O'Côte", [50]).replace("Birch County", "Ash County");
        site.write("alder.csv", town::csv("O'Côte", 1..=9) + elsewhere.split_once('\n').unwrap().1);
        site.write("annex.csv", town::csv("O'Côte", [77]));
        site.write("birch.csv", town::csv("O'Côte", [88]).replace("Alder", "Birch"));
        for file in ["alder.csv", "annex.csv", "birch.csv"] {
            site.succeed(&["import", file]);
        }
        let (key, server) = (site.alder_key(), site.serve(""));
        let reviewed = |town: Value| {
            server.reviewed(&key, &rename(&server, &key, "alder", json!({"town": town, "from": "O'Côte Rd", "to": "Oak Rd"})))
        };
        assert_failed(&reviewed(json!("Alder")), "Alder, Ash County, VT, US; O'Côte Road, Alder, Birch County");
        let draft = reviewed(json!({"A2": "Birch County", "A3": "Alder"}));
        assert_eq!(draft["changes"]["changed"], 9);
        assert_eq!(draft["objections"], json!(["dataset \"annex\" also has records on this street, which would keep the old name"]));
    }

    fn a_draft_of_changes_leaves_the_rest_and_stays_within_the_territory(site) {
        site.import_alder("Elm", 1..=30);
        site.write("birch.csv", town::csv("Ash", [77]).replace("Alder", "Birch").replace(town::AGENCY, "birch.example"));
        site.succeed(&["import", "birch.csv"]);
        let (key, server) = (site.alder_key(), site.serve(""));
        let draft_of = |target: &str, csv: String| server.reviewed(&key, &server.upload(&key, target, csv));
        let retiring = |nguid: &str| format!("NGUID,status\n{nguid},retired\n");

        let draft = draft_of("alder?changes=true", town::csv("Elm", [31]));
        assert_eq!([&draft["changes"]["added"], &draft["changes"]["removed"], &draft["impact"]["invalid"]], [1, 0, 0], "{draft}");
        assert_eq!(act(&server, &key, &draft, "publish", json!({})).json["added"], 1);
        let draft = draft_of("alder?changes=true", retiring(&town::nguid(2)));
        assert_eq!([&draft["changes"]["changed"], &draft["impact"]["invalid"]], [1, 1], "{draft}");
        act(&server, &key, &draft, "publish", json!({}));
        assert_eq!([1, 2, 31].map(|number| server.is_valid(&format!("{number} Elm Road, Alder"))), [true, false, true]);

        // A file that was sent as the whole dataset by mistake need not be sent again.
        let draft = draft_of("alder", town::csv("Elm", [32]));
        assert_eq!(draft["changes"]["removed"], 31);
        let draft = server.reviewed(&key, &act(&server, &key, &draft, "review", json!({"changes": true})));
        assert_eq!([&draft["changes"]["removed"], &draft["objections"]], [&json!(0), &json!([])]);

        assert_failed(&draft_of("alder?changes=true", town::csv("Ash", [78]).replace("Alder", "Birch")), "territory");
        assert_failed(&draft_of("ashby?changes=true", town::csv("Elm", [33])), "no dataset named \"ashby\"");
        let draft = draft_of("alder?changes=true", retiring("urn:emergency:uid:gis:SSAP:77:birch.example"));
        assert_eq!(draft["changes"]["changed"], 0);
        act(&server, &key, &draft, "publish", json!({})).assert_problem(409, "does not have");
    }
}

#[test]
fn a_rename_takes_in_edits_made_since_and_gives_way_when_the_gis_has_it() {
    let site = Site::sqlite();
    site.import_alder("Elm", 1..=9);
    let (key, server) = (site.alder_key(), site.serve(""));
    let request = json!({"town": {"A3": "Alder", "A1": "VT"}, "from": "Elm Road", "to": {"RD": "Oak", "STS": "Rd"}});
    let draft = server.reviewed(&key, &rename(&server, &key, "alder", request));
    let added = server.call("POST", "/v1/datasets/alder/records").key(&key).json(&town::house(10, "Elm")).send().json;
    act(&server, &key, &draft, "publish", json!({})).assert_problem(409, "reviewed again");
    let draft = server.reviewed(&key, &act(&server, &key, &draft, "review", json!({})));
    assert_eq!(act(&server, &key, &draft, "publish", json!({})).json["changed"], 10);
    assert!(server.is_valid("10 Oak Road, Alder"));

    let printed = site.import_alder("Oak", 1..=9);
    assert!(
        printed.contains("Keeping 1 edited record") && printed.contains(added["nguid"].as_str().unwrap()),
        "{printed}"
    );
}

#[test]
fn a_rename_that_is_not_clear_is_refused_with_its_cause() {
    let site = Site::sqlite().with_demo();
    let (key, server) = (site.county_key(), site.serve(""));
    let send = |member: &str, value: Value| {
        let mut request = third_avenue();
        request[member] = value;
        rename(&server, &key, "demo", request)
    };
    send("to", json!("Veterans CR")).assert_problem(422, "Circle or Crescent");
    send("to", json!(" ")).assert_problem(422, "`to` must have");
    send("to", json!({"STS": "Road"})).assert_problem(422, "no street name");
    send("to", json!({"RD": "Elm", "A3": "Ashby"})).assert_problem(422, "cannot have the element A3");
    send("effective", json!("2031-01-01")).assert_problem(400, "effective");
    rename(&server, &key, "ashby", third_avenue()).assert_problem(404, "dataset");

    let reviewed = |member: &str, value: &str| server.reviewed(&key, &send(member, json!(value)));
    assert_failed(&reviewed("town", "Ashby"), "no addresses or roads in Ashby");
    assert_failed(&reviewed("town", "East Larkin"), "no street named 3rd Ave in East Larkin");
    assert_failed(&reviewed("from", "Main St"), "It has North Main Street and South Main Street");
    for abbreviated in ["N Main St", "Mt Pleasant Rd"] {
        assert_eq!(reviewed("from", abbreviated)["state"], "ready", "{abbreviated}");
    }
    assert_failed(&reviewed("to", "Third Ave"), "already named Third Avenue");
    act(&server, &key, &reviewed("to", "Maple St"), "publish", json!({}))
        .assert_problem(409, "already has a Maple Street");
}

#[test]
fn a_rename_stays_in_its_town_and_with_its_agency() {
    let site = Site::sqlite();
    let mut records = county::with_street("Third", |record| match &mut record.feature {
        Feature::Road(road) => road.right.place.set(Element::A3, "East Larkin"),
        Feature::Point(point) if point.address.number() == Some(2) => point.address.set(Element::A3, "East Larkin"),
        _ => {}
    });
    let is_on_maple_court = |record: &&mut lvf::record::Record| matches!(&record.feature, Feature::Point(point) if point.address.street_line() == "Maple Court");
    records.iter_mut().find(is_on_maple_court).unwrap().agency = Some("birch.example".into());
    site.import("demo", records);
    let (key, server) = (site.county_key(), site.serve(""));
    let reviewed = |request: Value| server.reviewed(&key, &rename(&server, &key, "demo", request));

    let draft = reviewed(third_avenue());
    assert_eq!(draft["changes"]["changed"], 24, "{draft}");
    act(&server, &key, &draft, "publish", json!({}))
        .assert_problem(409, "1 road segment with one side in another town");
    let mut request = third_avenue();
    request["borderRoads"] = json!(true);
    assert_eq!(act(&server, &key, &reviewed(request), "publish", json!({})).json["changed"], 25);
    assert!(server.is_valid("2 Third Avenue, East Larkin"));

    assert_failed(&reviewed(json!({"town": "Fernhollow", "from": "Maple Ct", "to": "Elm Ct"})), "birch.example");
    let stranger = site.key("stranger", "write", Some("ashby.example"));
    let server = site.serve("");
    assert_eq!(rename(&server, &stranger, "demo", third_avenue()).status, 403);
}
