//! Creating, changing and retiring records over REST.

use serde_json::{Value, json};

use crate::support::town::{self, house};
use crate::support::{Reply, Server, Site, on_both_databases};

const RECORDS: &str = "/v1/datasets/alder/records";

/// Slow polling shows that an edit does not wait for a poll to be seen.
const NO_POLLING: &str = "poll_seconds = 3600\n";

struct Editor<'a>(&'a Server, &'a str);

impl Editor<'_> {
    fn read(&self, path: &str) -> Reply {
        self.0.call("GET", path).key(self.1).send()
    }

    fn create(&self, record: &Value) -> Reply {
        self.0.call("POST", RECORDS).key(self.1).json(record).send()
    }

    fn put(&self, path: &str, tag: &str, record: &Value) -> Reply {
        self.0.call("PUT", path).key(self.1).header("If-Match", tag).json(record).send()
    }

    /// Posts a record with these parameters and this `Idempotency-Key`.
    fn create_with(&self, parameters: &str, idempotency_key: &str, record: &Value) -> Reply {
        let call = self.0.call("POST", &format!("{RECORDS}?{parameters}")).key(self.1);
        call.header("Idempotency-Key", idempotency_key).json(record).send()
    }

    /// Reads a record, changes it and saves it.
    #[track_caller]
    fn change(&self, path: &str, change: impl FnOnce(&mut Value)) -> Value {
        let mut current = self.read(path);
        change(&mut current.json);
        let saved = self.put(path, current.header("ETag"), &current.json);
        assert_eq!(saved.status, 200, "{}", saved.text);
        saved.json
    }
}

/// The kinds of the concerns for which a request was refused.
#[track_caller]
pub fn concerns(reply: &Reply) -> Vec<&str> {
    reply.assert_problem(409, "Nothing was saved");
    reply.json["concerns"].as_array().unwrap().iter().map(|concern| concern["kind"].as_str().unwrap()).collect()
}

on_both_databases! {
    fn a_duplicate_is_saved_only_once_it_is_confirmed(site) {
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.alder_key(), site.serve(""));
        let editor = Editor(&server, &key);
        let refused = editor.create(&house(2, "QUINCE"));
        assert_eq!((concerns(&refused), &refused.json["concerns"][0]["nguid"]), (vec!["duplicate"], &json!(town::nguid(2))));
        assert_eq!(concerns(&editor.put(&town::path(1), "*", &house(2, "Quince"))), ["duplicate"]);
        assert_eq!(concerns(&editor.create_with("confirm=farAway", "", &house(2, "Quince"))), ["duplicate"]);
        editor.create_with("confirm=yes", "", &house(2, "Quince")).assert_problem(400, "any of duplicate");
        assert!(server.is_valid("2 Quince Road") && server.readiness()["dataVersion"] == 1);

        let twin = editor.create_with("confirm=duplicate", "", &house(2, "Quince"));
        assert!(twin.status == 201 && !server.is_valid("2 Quince Road"));
        // A point that is a duplicate already can be edited and retired. Bringing it back makes one again.
        editor.change(twin.header("Location"), |record| record["attributes"]["Notes"] = json!("Rear door"));
        editor.change(twin.header("Location"), |record| record["status"] = json!("retired"));
        assert_eq!(concerns(&editor.put(twin.header("Location"), "*", &house(2, "Quince"))), ["duplicate"]);
        assert!(server.is_valid("2 Quince Road"));
    }

    fn of_concurrent_additions_of_one_address_exactly_one_is_saved(site) {
        site.import_alder("Quince", 1..=3);
        let (key, servers) = (site.alder_key(), [site.serve(NO_POLLING), site.serve(NO_POLLING)]);
        let race = |number: u32, idempotency_key: &str| std::thread::scope(|scope| {
            let editors = servers.iter().cycle().take(6).map(|server| Editor(server, &key));
            let racing: Vec<_> = editors
                .map(|editor| scope.spawn(move || editor.create_with("", idempotency_key, &house(number, "Quince"))))
                .collect();
            racing.into_iter().map(|racer| racer.join().unwrap()).collect::<Vec<_>>()
        });
        let (saved, refused): (Vec<_>, Vec<_>) = race(7, "").into_iter().partition(|reply| reply.status == 201);
        assert_eq!(saved.len(), 1);
        assert!(refused.iter().all(|reply| concerns(reply) == ["duplicate"]));

        // Retries that overtake their original all get its record.
        let retries = race(9, "one form");
        assert!(retries.iter().all(|reply| reply.status == 201 && reply.json == retries[0].json), "{retries:?}");
        assert_eq!(Editor(&servers[0], &key).read(RECORDS).json["records"].as_array().unwrap().len(), 5);
    }

    fn a_retry_with_an_idempotency_key_saves_nothing_more(site) {
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.alder_key(), site.serve(""));
        let editor = Editor(&server, &key);
        let [first, again] = [(); 2].map(|()| editor.create_with("confirm=duplicate", "a", &house(2, "Quince")));
        assert_eq!((again.status, &again.json, again.header("ETag")), (201, &first.json, first.header("ETag")));
        let altered = editor.create_with("", "a", &house(8, "Quince"));
        altered.assert_problem(409, "already saved");
        assert_eq!((&altered.json["nguid"], &server.readiness()["dataVersion"]), (&first.json["nguid"], &json!(2)));
        assert_eq!(editor.create_with("", "b", &house(8, "Quince")).status, 201);
    }

    fn a_position_or_street_that_looks_mistyped_is_not_saved_in_silence(site) {
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.alder_key(), site.serve(""));
        let editor = Editor(&server, &key);
        let at = |latitude: f64, longitude: f64| {
            json!({"address": house(7, "Quince")["address"], "location": {"latitude": latitude, "longitude": longitude}})
        };
        editor.create_with("confirm=farAway", "", &at(44.25, 72.5)).assert_problem(422, "lost its minus sign");
        editor.put(&town::path(1), "*", &at(-72.5, 44.25)).assert_problem(422, "swapped");
        assert_eq!(concerns(&editor.create(&at(45.25, -72.5))), ["farAway"]);
        assert_eq!(editor.create_with("confirm=farAway", "", &at(45.25, -72.5)).status, 201);

        let mut unsplit = house(9, "Kirkland Place");
        unsplit["address"]["STS"] = json!("");
        let refused = editor.create(&unsplit);
        assert_eq!(concerns(&refused), ["unsplitStreet"]);
        assert_eq!(refused.json["concerns"][0]["proposed"], json!({"RD": "Kirkland", "STS": "Place"}));
    }

    fn with_check_impact_no_edit_makes_a_valid_address_invalid_unconfirmed(site) {
        let site = site.with_demo();
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.alder_key(), site.serve(""));
        let editor = Editor(&server, &key);
        let checked = format!("{}?checkImpact=true", town::path(1));
        let with = |member: &str, value: Value| {
            let mut record = house(1, "Quince");
            record[member] = value;
            record
        };
        let mut flat = house(1, "Quince");
        flat["address"]["UNIT_VALUE"] = json!("2");
        let refusals = [
            (editor.put(&checked, "*", &house(5, "Quince")), "valid."),
            (editor.put(&checked, "*", &with("status", json!("proposed"))), "valid."),
            (editor.put(&checked, "*", &with("effective", json!("2999-01-01"))), "valid."),
            (editor.put(&checked, "*", &with("expires", json!("2999-01-01"))), "valid from 2999-01-01."),
            (server.call("DELETE", &checked).key(&key).header("If-Match", "*").send(), "valid."),
            // A unit makes its building's address ambiguous.
            (editor.create_with("checkImpact=true", "", &flat), "valid."),
        ];
        for (refusal, ending) in refusals {
            assert_eq!(concerns(&refusal), ["invalidates"]);
            assert_eq!(refusal.json["concerns"][0]["message"], format!("1 Quince Road, Alder, VT would stop being {ending}"));
        }
        assert_eq!(editor.put(&checked, "*", &with("attributes", json!({"Notes": "Dog"}))).status, 200);
        assert_eq!(editor.put(&format!("{checked}&confirm=invalidates"), "*", &house(5, "Quince")).status, 200);

        // The county's road still answers for a retired point's number, so only the move is questioned.
        let county_key = site.county_key();
        let nguid = server.validate(json!({"text": "12 Maple Street"}))["match"]["nguid"].clone();
        let (county, path) = (Editor(&server, &county_key), format!("/v1/records/{}?checkImpact", nguid.as_str().unwrap()));
        let mut moved = county.read(&path).json;
        moved["location"]["latitude"] = json!(45.002);
        assert_eq!(concerns(&county.put(&path, "*", &moved)), ["reroutes"]);
        assert_eq!(server.call("DELETE", &path).key(&county_key).header("If-Match", "*").send().status, 200);
    }

    fn a_record_that_cannot_be_changed_says_whose_it_is(site) {
        site.write("ashby.csv", town::csv("Rowan", [9]).replace("DiscrpAgID,", "").replace(",alder.example", ""));
        site.succeed(&["import", "ashby.csv"]);
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.key("neighbour", "write", Some("birch.example")), site.serve(""));
        let editor = Editor(&server, &key);
        editor.put(&town::path(1), "*", &house(1, "Quince")).assert_problem(403, "another agency, \"alder.example\"");
        editor.put(&town::path(9), "*", &house(9, "Rowan")).assert_problem(403, "names no agency");
    }

    fn each_edit_is_seen_by_the_next_validation_and_kept_as_history(site) {
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.alder_key(), site.serve(NO_POLLING));
        let editor = Editor(&server, &key);

        let created = editor.create(&house(7, "Rowan"));
        let path = created.header("Location");
        assert_eq!((created.status, &editor.read(path).json), (201, &created.json));
        assert_eq!(server.validate(json!({"text": "7 Rowan Road"}))["match"]["nguid"], created.json["nguid"]);

        editor.change(path, |record| record["address"]["HNO"] = json!("9"));
        assert!(server.is_valid("9 Rowan Road") && !server.is_valid("7 Rowan Road"));

        let retired = server.call("DELETE", path).key(&key).header("If-Match", editor.read(path).header("ETag")).send();
        assert_eq!(retired.json["status"], "retired");
        assert!(!server.is_valid("9 Rowan Road"));

        let history = editor.read(&format!("{path}/history")).json;
        let state = |state: &Value| json!([state["source"], state["record"]["address"]["HNO"], state["record"]["status"], state["supersededIn"]]);
        assert_eq!(
            history["history"].as_array().unwrap().iter().map(state).collect::<Value>(),
            json!([["clerk", "9", "retired", null], ["clerk", "9", "active", 4], ["clerk", "7", "active", 3]])
        );

        let side = |from: u32, parity: &str| json!({"from": from, "to": from + 20, "parity": parity,
            "place": {"country": "US", "A1": "VT", "A2": "Birch County", "A3": "Alder"}});
        let road = editor.create(&json!({"street": {"RD": "Sloe", "STS": "Lane"}, "left": side(1, "O"), "right": side(2, "E"),
            "line": [[[-72.5, 44.25], [-72.49, 44.25]]]}));
        assert!(server.is_valid("21 Sloe Lane") && !server.is_valid("23 Sloe Lane"), "{}", road.text);
        editor.change(road.header("Location"), |road| road["left"]["to"] = json!(31));
        assert!(server.is_valid("23 Sloe Lane"));
        server.call("DELETE", road.header("Location")).key(&key).header("If-Match", "*").send();
        assert!(!server.is_valid("21 Sloe Lane"));

        let first = editor.read(&format!("{RECORDS}?layer=addressPoint&limit=3")).json;
        let second = editor.read(&format!("{RECORDS}?layer=addressPoint&limit=3&after={}", first["next"].as_str().unwrap())).json;
        assert_eq!([&first, &second].map(|page| page["records"].as_array().unwrap().len()), [3, 1]);
        assert_eq!(second["next"], Value::Null);
    }

    fn of_concurrent_edits_to_one_record_exactly_one_is_saved(site) {
        site.import_alder("Quince", 1..=9);
        let (key, servers) = (site.alder_key(), [site.serve(""), site.serve("")]);
        let race = |target: fn(u32) -> u32| std::thread::scope(|scope| {
            let editors = (2..8).map(|number| (number, Editor(&servers[number as usize % 2], &key)));
            let racing: Vec<_> = editors
                .map(|(number, editor)| scope.spawn(move || editor.put(&town::path(target(number)), "\"1\"", &house(100 * target(number) + number, "Rowan"))))
                .collect();
            racing.into_iter().map(|racer| racer.join().unwrap()).collect::<Vec<_>>()
        });
        let (saved, stale): (Vec<_>, Vec<_>) = race(|_| 1).into_iter().partition(|reply| reply.status == 200);
        assert_eq!(saved.len(), 1);
        stale.iter().for_each(|reply| reply.assert_problem(412, "has changed"));
        assert_eq!(Editor(&servers[0], &key).read(&town::path(1)).json, saved[0].json);

        // Edits to different records all succeed.
        assert!(race(|number| number).iter().all(|reply| reply.status == 200));
        servers.iter().for_each(|server| server.wait_for_version(8));
        servers[0].call("DELETE", &town::path(9)).key(&key).send().assert_problem(428, "If-Match");
    }

    fn an_acknowledged_edit_survives_kill_9(site) {
        site.import_alder("Quince", 1..=3);
        let (key, mut server) = (site.alder_key(), site.serve(""));
        let created = Editor(&server, &key).create(&house(7, "Rowan"));
        server.process.kill().unwrap();
        if let Some(postgres) = &site.postgres {
            postgres.crash();
            postgres.start();
        }
        let server = site.serve("");
        assert!(server.is_valid("7 Rowan Road"));
        assert_eq!(Editor(&server, &key).read(created.header("Location")).json, created.json);
    }

    fn an_import_or_rollback_names_the_edits_it_disagrees_with_and_keeps_them(site) {
        site.import_alder("Quince", 1..=9);
        let (key, server) = (site.alder_key(), site.serve(""));
        let editor = Editor(&server, &key);
        editor.change(&town::path(1), |record| record["address"]["RD"] = json!("Rowan"));
        server.call("DELETE", &town::path(2)).key(&key).header("If-Match", "*").send();
        let mut precise = house(70, "Rowan");
        precise["location"]["latitude"] = json!(44.250_000_012_345);
        let created = editor.create(&precise).json["nguid"].as_str().unwrap().to_owned();
        let edited = [town::nguid(1), town::nguid(2), created];
        let names_each = |report: String, words: &str| {
            assert!(report.contains(words) && edited.iter().all(|nguid| report.contains(nguid)), "{report}");
        };
        let valid = |version: i64| {
            server.wait_for_version(version);
            ["1 Rowan Road", "70 Rowan Road", "2 Sloe Road", "3 Sloe Road"].map(|text| server.is_valid(text))
        };

        site.write("alder.csv", town::csv("Sloe", 1..=9));
        names_each(site.succeed(&["import", "alder.csv", "--force"]), "Keeping 3 edited records");
        assert_eq!(valid(5), [true, true, false, true]);
        names_each(site.succeed(&["rollback", "alder", "--to", "1"]), "Keeping 3 edited records");
        assert_eq!(valid(6), [true, true, false, false]);
        names_each(site.succeed(&["import", "alder.csv", "--overwrite-edits"]), "Overwriting 3 edited records");
        assert_eq!(valid(7), [false, false, true, true]);
        // Even an overwrite can be undone, and the edits are protected again afterwards.
        site.succeed(&["rollback", "alder"]);
        assert_eq!(valid(8), [true, true, false, false]);
        names_each(site.succeed(&["import", "alder.csv", "--dry-run"]), "Keeping 3 edited records");

        // Once the source has the edits, it is in charge of those records again.
        site.succeed(&["export", "alder", "alder.gpkg"]);
        let report = site.succeed(&["import", "alder.gpkg"]);
        assert!(!report.contains("edited"), "{report}");
        assert!(!site.succeed(&["import", "alder.csv"]).contains("edited"));
        assert_eq!(valid(10), [false, false, true, true]);
    }
}

#[test]
fn a_source_that_makes_the_same_change_agrees_unless_a_note_or_review_would_be_lost() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    let (key, server) = (site.alder_key(), site.serve(""));
    for (number, attributes) in [json!({}), json!({"Notes": "Dog"}), json!({"QAStatus": "Approved"})].iter().enumerate()
    {
        Editor(&server, &key).change(&town::path(number as u32 + 1), |record| {
            (record["address"]["RD"], record["attributes"]) = (json!("Rowan"), attributes.clone());
        });
    }
    let report = site.import_alder("Rowan", 1..=3);
    assert_eq!([1, 2, 3].map(|number| report.contains(&town::nguid(number))), [false, true, true], "{report}");
}

#[test]
fn a_new_street_or_town_that_is_nearly_an_existing_one_is_questioned_on_request() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    let (key, server) = (site.alder_key(), site.serve(""));
    let editor = Editor(&server, &key);
    let with = |element: &str, value: &str| {
        let mut record = house(7, "Quince");
        record["address"][element] = json!(value);
        record
    };
    let (street, town) = ("existing \"Quince Road\"", "existing \"Alder, Birch County, VT, US\"");
    for (element, value, kind, existing) in [
        ("RD", "Qiunce", "similarStreet", street),
        ("STS", "", "similarStreet", street),
        ("STS", "Lane", "similarStreet", street),
        ("A3", "Aldder", "similarTown", town),
        ("A2", "Brich County", "similarTown", town),
    ] {
        let refused = editor.create_with("checkImpact", "", &with(element, value));
        assert_eq!(concerns(&refused), [kind], "{value}");
        refused.assert_problem(409, existing);
    }
    for (parameters, element, value) in [
        ("checkImpact", "RD", "QUINCE"),
        ("checkImpact", "RD", "Juniper"),
        ("checkImpact", "A3", "Newbury"),
        ("checkImpact&confirm=similarStreet", "RD", "Qiunce"),
        ("", "RD", "Quinces"),
    ] {
        let saved = editor.create_with(parameters, "", &with(element, value));
        assert_eq!(saved.status, 201, "{value}: {}", saved.text);
    }
}

#[test]
fn a_point_with_no_place_is_told_of_the_slip_in_its_position() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    let (key, server) = (site.alder_key(), site.serve(""));
    let create_at = |longitude: f64| {
        let address = json!({"HNO": "7", "RD": "Quince", "STS": "Road"});
        Editor(&server, &key)
            .create(&json!({"address": address, "location": {"latitude": 44.25, "longitude": longitude}}))
    };
    let refused = create_at(72.5);
    refused.assert_problem(422, "lost its minus sign");
    assert!(!refused.text.contains("required"), "{}", refused.text);
    create_at(-72.5).assert_problem(422, "(country) is required");
}

#[test]
fn no_random_edit_that_passes_the_impact_check_makes_a_points_address_invalid() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=2);
    let (key, server, mut random) = (site.alder_key(), site.serve(""), fastrand::Rng::with_seed(27));
    let editor = Editor(&server, &key);
    let is_valid = |address: &Value| server.validate(json!({"address": address}))["valid"] == true;
    let (mut saved, mut refused) = (0, 0);
    for _ in 0..40 {
        let points = editor.read(RECORDS).json["records"].take();
        let points = points.as_array().unwrap();
        let in_use = points.iter().filter(|point| point["status"] == "active").map(|point| &point["address"]);
        let valid: Vec<&Value> = in_use.filter(|address| is_valid(address)).collect();

        let mut record = house(random.u32(1..=4), "Quince");
        record["address"]["UNIT_VALUE"] = json!(["", "", "1", "2"][random.usize(..4)]);
        record["address"]["HNS"] = json!(["", "", "A"][random.usize(..3)]);
        record["status"] = json!(["active", "active", "retired"][random.usize(..3)]);
        let path =
            format!("/v1/records/{}?checkImpact", points[random.usize(..points.len())]["nguid"].as_str().unwrap());
        // The key fixes the new NGUID, and with it the order of the points.
        let reply = match random.bool() {
            true => editor.create_with("checkImpact", &random.u64(..).to_string(), &record),
            false => editor.put(&path, "*", &record),
        };
        if reply.status == 409 {
            refused += 1;
        } else {
            saved += 1;
            assert!(reply.status < 300, "{}", reply.text);
        }
        assert_eq!(valid.into_iter().find(|address| !is_valid(address)), None, "after {}", reply.text);
    }
    assert!(saved > 5 && refused > 5, "{saved} saved, {refused} refused");
}

#[test]
fn saving_fills_in_what_the_guide_derives() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    let key = site.key("clerk", "write", Some("ashby.example"));
    let server = site.serve(
        "[editing.agencies.'Ashby.example']\nname = 'Town of Ashby'\ndefaults = { country = 'CA', A1 = 'BC' }\n[editing.add_codes]\nAshby = '901'",
    );
    let editor = Editor(&server, &key);
    let address = json!({"A3": "Ashby", "HNO": "431", "UNIT": "12", "RD": "Quince", "STS": "Road", "PC": "V0E 0A0"});
    let created = editor.create(&json!({"address": address, "location": {"latitude": 50.7, "longitude": -119.25}}));
    let (path, mut attributes) = (created.header("Location"), created.json["attributes"].clone());
    assert!(
        path.starts_with("/v1/records/urn:emergency:uid:gis:SSAP:") && path.ends_with(":ashby.example"),
        "{}",
        created.text
    );
    assert_eq!((&created.json["address"]["ADDCODE"], &created.json["address"]["A1"]), (&json!("901"), &json!("BC")));
    assert!(lvf::record::parse_timestamp(attributes["DateUpdate"].take().as_str().unwrap()).is_some());
    let derived = json!({"Agency": "Town of Ashby", "DateUpdate": null, "Full_Addr": "12-431 Quince Road, Ashby, BC V0E 0A0",
        "Latitude": "50.700000", "Longitude": "-119.250000", "QAStatus": "Pending"});
    assert_eq!(attributes, derived);

    let status_after = |change: fn(&mut Value)| editor.change(path, change)["attributes"]["QAStatus"].clone();
    assert_eq!(status_after(|record| record["attributes"]["QAStatus"] = json!("Approved")), "Approved");
    assert_eq!(status_after(|record| record["address"]["HNO"] = json!("433")), "Pending");
}

#[test]
fn a_refused_edit_names_its_cause_and_changes_nothing() {
    let site = Site::sqlite().with_demo();
    site.import_alder("Quince", 1..=3);
    let (key, server) = (site.alder_key(), site.serve(""));
    let editor = Editor(&server, &key);
    let with = |field: &str, value: Value| {
        let mut record = house(7, "Rowan");
        *field.split('.').fold(&mut record, |part, name| &mut part[name]) = value;
        record
    };
    let cases = [
        ("address.STS", json!("Rd"), 422, "Write \"Road\""),
        ("address.A2", json!(""), 422, "A2"),
        ("address.RD", json!("Ro\u{0}wan"), 422, "RD"),
        ("address.HNO", json!("7a"), 422, "HNO"),
        ("address.colour", json!("red"), 400, "colour"),
        ("location.latitude", json!(4_900_000), 422, "geometry"),
        ("line", json!([]), 400, "has \"address\" and \"location\""),
        ("location", Value::Null, 400, "null"),
        ("expires", json!("soon"), 400, "expires"),
        ("expires", json!("+10000-01-01T00:00:00Z"), 400, "expires"),
        ("adress", json!({}), 400, "adress"),
        ("agency", json!("demo.example"), 403, "writes only"),
        ("nguid", json!("urn:emergency:uid:gis:SSAP:9999:demo.example"), 403, "not bound"),
        ("nguid", json!(town::nguid(1)), 409, "already exists"),
    ];
    for (field, value, status, cause) in cases {
        editor.create(&with(field, value)).assert_problem(status, cause);
    }
    editor.put(&town::path(1), "*", &with("nguid", json!(town::nguid(2)))).assert_problem(422, "cannot change");
    editor.put(&town::path(8), "*", &house(8, "Rowan")).assert_problem(404, "no record");
    let create_in = |dataset: &str| {
        server.call("POST", &format!("/v1/datasets/{dataset}/records")).key(&key).json(&house(7, "Rowan")).send()
    };
    create_in("nowhere").assert_problem(404, "no dataset");
    create_in("demo").assert_problem(403, "no records of the key's agency");
    assert_eq!(server.readiness()["dataVersion"], 2);
}
