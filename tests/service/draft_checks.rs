//! Tests the checks that stop a harmful draft or rollback from being reported as harmless.

use serde_json::{Value, json};

use crate::drafts::{act, assert_failed, draft_of, path};
use crate::support::{Site, county, on_both_databases, town};

fn road_from(low: u32) -> String {
    let (agency, place) = (town::AGENCY, "US,US,VT,VT,Birch County,Birch County,Alder,Alder");
    format!(
        "NGUID,DiscrpAgID,FromAddr_L,ToAddr_L,FromAddr_R,ToAddr_R,Parity_L,Parity_R,St_Name,St_PosTyp,\
        Country_L,Country_R,A1_L,A1_R,A2_L,A2_R,A3_L,A3_R,WKT\n\
        urn:emergency:uid:gis:RCL:1:{agency},{agency},{low},99,{},100,O,E,Quince,Road,{place},\
        \"LINESTRING(-72.5 44.2502,-72.501 44.2502)\"\n",
        low + 1
    )
}

/// The first column of this name that a review shows.
#[track_caller]
fn column<'a>(draft: &'a Value, name: &str) -> &'a Value {
    let mappings = draft["read"]["mappings"].as_array().unwrap();
    let mut columns = mappings.iter().flat_map(|mapping| mapping["columns"].as_array().unwrap());
    columns.find(|column| column["name"] == name).unwrap_or_else(|| panic!("no {name} in {}", draft["read"]))
}

on_both_databases! {
    fn a_review_is_out_of_date_once_another_dataset_changes_in_its_town_and_not_before(site) {
        site.import_alder("Quince", 1..=40);
        site.write("roads.csv", road_from(1));
        site.succeed(&["import", "roads.csv"]);
        let (key, server) = (site.alder_key(), site.serve(""));
        let points = draft_of(&server, &key, "alder", town::csv("Quince", 5..=40));
        let roads = draft_of(&server, &key, "roads", road_from(5));
        assert_eq!(points["impact"]["invalid"], 0, "the road's range holds those numbers");
        let state = || server.call("GET", &path(&points)).key(&key).send().json["state"].clone();

        let cedar = town::csv("Rowan", 1..=3).replace(town::AGENCY, "cedar.example").replace("Alder", "Cedar");
        site.write("cedar.csv", cedar.replace("44.25", "44.4"));
        site.succeed(&["import", "cedar.csv"]);
        assert_eq!(state(), "ready");

        assert_eq!(act(&server, &key, &roads, "publish", json!({})).status, 200);
        assert_eq!(state(), "stale");
        assert_eq!(server.call("GET", "/v1/drafts").key(&key).send().json["drafts"][1]["state"], "stale");
        assert_eq!(act(&server, &key, &points, "publish", json!({"force": true})).json["state"], "stale");
        assert_eq!(server.reviewed(&key, &act(&server, &key, &points, "review", json!({})))["impact"]["invalid"], 4);
    }

    fn of_two_drafts_that_are_harmless_only_apart_one_is_published(site) {
        site.import_alder("Quince", 1..=40);
        site.write("roads.csv", road_from(1));
        site.succeed(&["import", "roads.csv"]);
        let (key, servers) = (&site.alder_key(), [site.serve(""), site.serve("")]);
        let drafts = [("alder", town::csv("Quince", 5..=40)), ("roads", road_from(5))];
        let drafts = drafts.map(|(dataset, file)| draft_of(&servers[0], key, dataset, file));
        std::thread::scope(|scope| {
            for (server, draft) in servers.iter().zip(&drafts) {
                scope.spawn(move || act(server, key, draft, "publish", json!({})));
            }
        });
        let listed = servers[0].call("GET", "/v1/drafts").key(key).send().json;
        let mut states = [0, 1].map(|place| listed["drafts"][place]["state"].as_str().unwrap());
        states.sort_unstable();
        assert_eq!(states, ["published", "stale"]);
    }

    fn a_rollback_shows_its_harm_first_and_names_the_edits_that_it_keeps(site) {
        site.import_alder("Quince", 1..=10);
        site.import_alder("Quince", 1..=12);
        let (key, server) = (site.alder_key(), site.serve(""));
        server.watch(&key, "lines", "Address\n\"12 Quince Road, Alder\"\n");
        let add = |number| server.call("POST", "/v1/datasets/alder/records").key(&key).json(&town::house(number, "Quince")).send();
        let post = |route: &str, body: Value| server.call("POST", &format!("/v1/datasets/alder/{route}")).key(&key).json(&body).send();
        assert_eq!(add(99).status, 201);

        let nothing = post("rollback", json!({"to": 2})).json;
        assert_eq!([&nothing["newVersion"], &nothing["version"], &nothing["edits"][0]["kept"]], [&json!(false), &json!(3), &json!(true)]);
        assert_eq!(nothing["edits"][0]["label"], "99 Quince Road, Alder, VT");

        let preview = post("rollback/preview", json!({"to": 1})).json;
        assert_eq!([&preview["changes"]["removed"], &preview["impact"]["invalid"], &preview["impact"]["watched"]["rows"]], [2, 2, 1]);
        assert_eq!(preview["changes"]["edits"], nothing["edits"]);
        let undoing = post("rollback/preview", json!({"to": 1, "overwriteEdits": true})).json;
        assert!(undoing["impact"]["invalid"] == 3 && undoing["changes"]["edits"][0]["kept"] == false, "{undoing}");
        assert!(server.is_valid("12 Quince Road"));

        assert_eq!(add(98).status, 201);
        post("rollback", json!({"to": 1, "dataVersion": preview["dataVersion"]})).assert_problem(409, "since the preview");
        post("rollback?to=1", json!({})).assert_problem(400, "JSON body");
        let preview = post("rollback/preview", json!({"to": 1})).json;
        let made = post("rollback", json!({"to": 1, "dataVersion": preview["dataVersion"]})).json;
        assert!(made["newVersion"] == true && made["edits"].as_array().unwrap().len() == 2, "{made}");
        assert!(!server.is_valid("12 Quince Road") && server.is_valid("99 Quince Road"));
    }
}

#[test]
fn a_key_that_reads_for_every_agency_reads_their_drafts_and_changes_none() {
    let site = Site::sqlite();
    let (key, server) = (site.alder_key(), site.serve(""));
    let draft = draft_of(&server, &key, "alder", town::csv("Quince", 1..=3));
    let (state, neighbour) = (site.key("state", "read", None), site.key("cedar", "read", Some("cedar.example")));
    let listed = server.call("GET", "/v1/drafts").key(&state).send().json;
    assert!(listed["drafts"][0]["agency"] == town::AGENCY && listed["canWrite"] == false, "{listed}");
    assert_eq!(server.call("GET", &path(&draft)).key(&state).send().json["changes"], draft["changes"]);
    act(&server, &state, &draft, "publish", json!({})).assert_problem(403, "write");
    server.call("DELETE", &path(&draft)).key(&state).send().assert_problem(403, "write");

    assert_eq!(server.call("GET", "/v1/drafts").key(&neighbour).send().json["drafts"], json!([]));
    server.call("GET", &path(&draft)).key(&neighbour).send().assert_problem(404, "no such draft");
    // Published data is open on loopback.
    let carrier = site.key("carrier", "validate", None);
    for route in ["/v1/drafts".to_owned(), path(&draft)] {
        server.get(&route).assert_problem(401, "API key");
        server.call("GET", &route).key(&carrier).send().assert_problem(403, "read");
    }
}

#[test]
fn a_file_that_names_no_place_or_moves_every_point_is_objected_to() {
    let site = Site::sqlite();
    let (key, server) = (site.alder_key(), site.serve(""));
    let file = |latitude: &str| {
        let rows = (1..=12).map(|number| format!("{number},Quince,CR,-72.5,{latitude}\n"));
        format!("Add_Number,St_Name,St_PosTyp,Longitude,Latitude\n{}", rows.collect::<String>())
    };
    let bare = draft_of(&server, &key, "alder?filename=a.csv", file("44.25"));
    act(&server, &key, &bare, "publish", json!({})).assert_problem(409, "12 records would have no country");
    let missing: Vec<_> = bare["read"]["missing"].as_array().unwrap().iter().map(|it| &it["element"]).collect();
    assert_eq!(missing, ["country", "A1", "A2", "A3"]);
    assert_eq!(bare["read"]["unclearTypes"][0]["code"], "CR");
    assert!(!bare["read"].to_string().contains("--"), "{}", bare["read"]);

    let set = json!({"country": "US", "A1": "VT", "A2": "Birch County", "A3": "Alder", "types.CR": "Circle"});
    let placed = server.reviewed(&key, &act(&server, &key, &bare, "review", json!({"set": set})));
    assert_eq!([&placed["objections"], &placed["read"]["missing"], &placed["read"]["unclearTypes"]], [&json!([]); 3]);
    act(&server, &key, &bare, "publish", json!({"review": bare["review"]})).assert_problem(409, "reviewed again since");
    assert_eq!(act(&server, &key, &bare, "publish", json!({"review": placed["review"]})).json["newVersion"], true);
    assert!(server.is_valid("3 Quince Circle, Alder"));

    let target = "alder?set=country=US&set=A1=VT&set=A2=Birch+County&set=A3=Alder&set=types.CR=Circle";
    let moved = draft_of(&server, &key, target, file("44.75"));
    assert_eq!([&moved["changes"]["movedFar"], &moved["impact"]["invalid"]], [12, 0], "{moved}");
    act(&server, &key, &moved, "publish", json!({})).assert_problem(409, "12 records would move by up to 55.6 km");
    assert_eq!(draft_of(&server, &key, target, file("44.2503"))["objections"], json!([]));

    let same = act(&server, &key, &draft_of(&server, &key, target, file("44.25")), "publish", json!({})).json;
    assert!(same["newVersion"] == false && same["version"] == 1, "{same}");
}

/// A file that leaves its place unsaid, with a house on Elm at each of these longitudes.
fn elm_at(street_type: &str, longitudes: &[f64]) -> String {
    let rows =
        longitudes.iter().zip(1..).map(|(longitude, number)| format!("{number},Elm,{street_type},{longitude},44.25\n"));
    format!("HOUSE_NUM,STREET_NAME,STREET_TYPE,LON,LAT\n{}", rows.collect::<String>())
}

const IN_ALDER: &str = "alder?set=country=US&set=A1=VT&set=A2=Birch+County&set=A3=Alder";

#[test]
fn a_first_file_that_lies_mostly_outside_its_country_is_objected_to() {
    let site = Site::sqlite();
    let (key, server) = (site.alder_key(), site.serve(""));
    let mut longitudes = [-72.5; 12];
    longitudes[0] = 72.5;
    let one_stray = draft_of(&server, &key, IN_ALDER, elm_at("Road", &longitudes));
    assert!(
        one_stray["state"] == "ready" && !one_stray["objections"].to_string().contains("their country"),
        "{one_stray}"
    );

    let abroad = draft_of(&server, &key, IN_ALDER, elm_at("Road", &[72.5; 12]));
    assert!(abroad["objections"].to_string().contains("lost its minus sign"), "{abroad}");
    act(&server, &key, &abroad, "publish", json!({})).assert_problem(409, "12 records would lie outside their country");
    assert_eq!(act(&server, &key, &abroad, "publish", json!({"force": true})).json["added"], 12);
}

#[test]
fn an_unclear_street_type_does_not_stop_a_program_and_the_next_draft_shows_the_kept_values() {
    let site = Site::sqlite();
    let (key, server) = (site.alder_key(), site.serve(""));
    let first = draft_of(&server, &key, IN_ALDER, elm_at("CR", &[-72.5; 12]));
    assert_eq!(first["read"]["unclearTypes"][0]["code"], "CR", "{first}");
    assert_eq!(first["read"]["keptValues"], json!({}));
    let notes = first["read"]["notes"].to_string();
    assert!(notes.contains("a list of postal places") && !notes.contains("docs/"), "{notes}");
    assert_eq!(act(&server, &key, &first, "publish", json!({})).json["added"], 12);

    let next = draft_of(&server, &key, "alder", elm_at("CR", &[-72.5; 13]));
    assert_eq!(next["read"]["keptValues"], json!({"country": "US", "A1": "VT", "A2": "Birch County", "A3": "Alder"}));
    assert_eq!(next["read"]["missing"], json!([]));
}

#[test]
fn every_column_can_be_corrected_and_keeps_its_examples() {
    let site = Site::sqlite();
    let (key, server) = (site.alder_key(), site.serve(""));
    let with_column = |file: String, name: &str, value: &str| {
        let mut cells = std::iter::once(name).chain(std::iter::repeat(value));
        file.lines().map(|line| format!("{line},{}\n", cells.next().unwrap())).collect::<String>()
    };
    let correct = |draft: &Value, columns: Value| {
        server.reviewed(&key, &act(&server, &key, draft, "review", json!({"columns": {"points": columns}})))
    };
    let first = with_column(town::csv("Quince", 1..=9), "ZZ", "K1");
    let draft = draft_of(&server, &key, "alder?schema=nena-v3", first.clone());
    assert_eq!([&column(&draft, "St_Name")["field"], &column(&draft, "ZZ")["field"]], ["RD", ""]);
    assert_eq!(column(&correct(&draft, json!({"ZZ": "NOPE"})), "ZZ")["examples"], json!(["K1"]));
    let corrected = correct(&draft, json!({"ZZ": "ROOM"}));
    assert_eq!(column(&corrected, "St_Name")["examples"], json!(["Quince"]));
    assert!(corrected["read"]["layers"][0]["samples"][0].as_str().unwrap().contains("Room K1"), "{corrected}");
    assert_eq!(act(&server, &key, &draft, "publish", json!({})).json["added"], 9);

    let next = draft_of(&server, &key, "alder", with_column(first, "YY", "3"));
    assert_eq!([&column(&next, "ZZ")["field"], &column(&next, "YY")["examples"][0]], ["ROOM", "3"]);
    assert_failed(&correct(&next, json!({"YY": "ROOM"})), "both mapped");
    assert_eq!(column(&correct(&next, json!({"YY": "FLR"})), "YY")["label"], "floor");
}

#[test]
fn a_value_that_is_taken_back_does_not_live_on_in_a_corrected_mapping() {
    let site = Site::sqlite();
    let (key, server) = (site.alder_key(), site.serve(""));
    let rows = (1..=12).map(|number| format!("{number},Quince,Road,K1,-72.5,44.25\n"));
    let file = format!("HOUSE_NUM,STREET_NAME,STREET_TYPE,ZZ,LON,LAT\n{}", rows.collect::<String>());
    let draft = draft_of(&server, &key, "alder?set=A1=VT&set=A3=Cedar", file);
    let body = json!({"columns": {"points": {"ZZ": "ROOM"}}, "set": {"A1": "VT"}});
    let corrected = server.reviewed(&key, &act(&server, &key, &draft, "review", body));
    assert_eq!(corrected["read"]["layers"][0]["samples"][0], "1 Quince Road, Room K1, VT");
}

#[test]
fn correcting_one_layer_of_a_built_in_schema_leaves_the_rest_as_they_were_read() {
    for file in ["next.gpkg", "next.geojson"] {
        let site = Site::sqlite();
        lvf::gis::export(&mut lvf::demo::records().into_iter(), &site.path(file), None).unwrap();
        site.succeed(&["import", file, "--dataset", "demo"]);
        let (key, server) = (site.county_key(), site.serve(""));
        let draft = draft_of(&server, &key, &format!("demo?filename={file}"), std::fs::read(site.path(file)).unwrap());
        let review = |body| server.reviewed(&key, &act(&server, &key, &draft, "review", body));
        let sizes = |draft: &Value| ["added", "changed", "removed"].map(|kind| draft["changes"][kind].clone());
        assert_eq!(sizes(&review(json!({"columns": {"points": {"St_Name": "RD"}}}))), [0, 0, 0], "{file}");

        let mut records = lvf::demo::records();
        records.retain(|record| record.layer() == lvf::record::Layer::AddressPoint);
        let has_code = |record: &mut _| county::street(record).unwrap().has(lvf::address::Element::Pc);
        let with_codes = records.iter_mut().map(has_code).filter(|&has| has).count();
        assert_eq!(sizes(&review(json!({"columns": {"points": {"Post_Code": ""}}}))), [0, with_codes, 0], "{file}");
    }
}
