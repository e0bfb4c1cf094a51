//! Tests the resolved address in every reply format, and requests made of a form's address lines.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use fastrand::Rng;
use lvf::address::Element;
use lvf::wire::xml::Document;
use serde_json::{Value, json};

use crate::support::{Reply, Server, Site, on_both_databases};

const PIDF: &str = "application/pidf+xml";
const CIVIC: &str = "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr";

/// Values by element name.
type Elements = BTreeMap<String, String>;

fn elements(pairs: &str) -> Elements {
    pairs.split('|').filter_map(|pair| pair.split_once('=')).map(|(name, value)| (name.into(), value.into())).collect()
}

fn ask_for_pidf(server: &Server, query: &str, request: &Value) -> Reply {
    server.call("POST", &format!("/v1/validate{query}")).header("Accept", PIDF).json(request).send()
}

/// The text of each element with this name.
fn texts(xml: &str, name: &str) -> Vec<String> {
    let document = Document::parse(xml).unwrap();
    document.root().descendants().filter(|node| node.name() == name).map(|node| node.text().to_owned()).collect()
}

/// The first civic address in a document.
fn civic_address(xml: &str) -> Elements {
    let document = Document::parse(xml).unwrap();
    let address = document.root().descendants().find(|node| node.name() == "civicAddress");
    address.iter().flat_map(|it| it.children()).map(|it| (it.name().to_owned(), it.text().to_owned())).collect()
}

fn unzip(bytes: Vec<u8>) -> BTreeMap<String, String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let files = 0..archive.len();
    let read = |index| {
        let (mut file, mut text) = (archive.by_index(index).unwrap(), String::new());
        file.read_to_string(&mut text).unwrap();
        (file.name().unwrap().to_string(), text)
    };
    files.map(read).collect()
}

fn csv_rows(text: &str) -> Vec<Elements> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// A request with detail added to a settled address, and the NGUIDs that it may resolve to.
struct Case {
    sent: Elements,
    detail: Elements,
    nguids: Vec<String>,
}

fn cases(server: &Server, random: &mut Rng) -> Vec<Case> {
    let nguid = |line: &str| server.validate(json!({"text": line}))["match"]["nguid"].as_str().unwrap().to_owned();
    let doors: [(&str, &[&str]); 5] = [
        ("HNO=12|RD=Maple|STS=Street", &["12 Maple Street"]),
        ("HNO=151|RD=Quarry|STS=Road", &["151 Quarry Road"]),
        ("HNO=1|RD=Library|STS=Square", &["1 Library Square"]),
        ("BLD=Fernhollow Public Library", &["1 Library Square"]),
        ("HNO=100|RD=Maple|STS=Street|FLR=2", &["100 Maple Street", "100 Maple Street, Apartment 2B"]),
    ];
    let details: [&[&str]; 5] = [
        &["FLR=2", "FLR=14", "FLR=Basement"],
        &["UNIT_PRETYPE=Apartment|UNIT_VALUE=2B", "UNIT_PRETYPE=Suite|UNIT_VALUE=310", "UNIT_VALUE=7"],
        &["ROOM=201", "ROOM=Blue Room"],
        &["WING=B", "SEAT=14"],
        &["LOC=ring <twice> & \"wait\"", "LOC=côté nord"],
    ];
    let case = |_| {
        let (door, lines) = doors[random.usize(..doors.len())];
        let mut sent = elements(&format!("country=US|A1=NH|A2=Tamarack County|A3=Fernhollow|{door}"));
        let mut detail = elements("ROOM=12");
        for choices in details {
            if random.bool() {
                detail.extend(elements(choices[random.usize(..choices.len())]));
            }
        }
        // The floor with apartments on record needs one, or it is not settled.
        if sent.contains_key("FLR") {
            detail.extend(elements("FLR=2|UNIT_PRETYPE=Apartment|UNIT_VALUE=2B"));
        }
        sent.extend(detail.clone());
        if sent.get("STS").is_some_and(|kind| kind == "Street") {
            sent.extend(elements(["", "STS=St", "RD=Mapel"][random.usize(..3)]));
        }
        Case { sent, detail, nguids: lines.iter().map(|line| nguid(line)).collect() }
    };
    (0..60).map(case).collect()
}

impl Case {
    #[track_caller]
    fn assert_kept(&self, way: &str, nguid: &str, got: &Elements) {
        let is_kept = self.detail.iter().all(|(name, value)| got.get(name) == Some(value));
        assert!(is_kept && self.nguids.iter().any(|it| it == nguid), "{way}: {:?} gave {nguid} {got:?}", self.sent);
    }

    fn lost_query(&self) -> String {
        let tag = |(name, value): (&String, &String)| {
            let namespace = Element::from_name(name).unwrap().namespace().uri();
            format!("<{name} xmlns='{namespace}'>{}</{name}>", value.replace('&', "&amp;").replace('<', "&lt;"))
        };
        format!(
            "<findService xmlns='urn:ietf:params:xml:ns:lost1' xmlns:rli='urn:ietf:params:xml:ns:lost-rli1' \
             validateLocation='true' rli:returnAdditionalLocation='any'><location id='l' profile='civic'>\
             <civicAddress xmlns='{CIVIC}'>{}</civicAddress></location><service>urn:service:sos</service></findService>",
            self.sent.iter().map(tag).collect::<String>()
        )
    }
}

#[test]
fn detail_added_to_a_settled_address_comes_back_by_every_way_out() {
    let server = Server::demo(&[]);
    let cases = cases(&server, &mut Rng::with_seed(22));
    let nguid_of = |address: &Elements| server.validate(json!(address))["match"]["nguid"].as_str().map(str::to_owned);
    for case in &cases {
        let resolved = server.validate(json!(case.sent))["resolved"].take();
        assert!(resolved.is_object(), "{:?} is not resolved", case.sent);
        let (nguid, line) = (resolved["nguid"].as_str().unwrap(), resolved["fullAddress"].as_str().unwrap());
        let address = serde_json::from_value(resolved["address"].clone()).unwrap();
        case.assert_kept("JSON", nguid, &address);
        assert_eq!(nguid_of(&address).as_deref(), Some(nguid), "{address:?}");

        let again = server.validate(json!({"text": line}));
        assert_eq!(again["match"]["nguid"], nguid, "{line}");
        let values = again["resolved"]["address"].as_object().unwrap().values();
        assert!(case.detail.values().all(|value| values.clone().any(|kept| kept == value)), "{line}: {again}");

        let document = ask_for_pidf(&server, "?resolve=true", &json!(case.sent)).text;
        case.assert_kept("PIDF-LO", &texts(&document, "note")[0], &civic_address(&document));

        let reply = server.call("POST", "/lost").body("application/lost+xml", case.lost_query()).send().text;
        case.assert_kept("LoST", &nguid_of(&civic_address(&reply)).unwrap_or_default(), &civic_address(&reply));
    }

    let list = json!(cases.iter().map(|case| &case.sent).collect::<Vec<_>>());
    let post = |format: &str| server.call("POST", &format!("/v1/validate/batch?format={format}")).json(&list);
    let (rows, documents) = (csv_rows(&post("csv").send().text), unzip(post("pidf").download().1));
    assert_eq!((rows.len(), documents.len()), (cases.len(), cases.len()));
    for ((case, row), document) in cases.iter().zip(&rows).zip(documents.values()) {
        let cells = row.iter().filter_map(|(name, value)| Some((name.strip_prefix("lvf_")?.to_owned(), value.clone())));
        case.assert_kept("CSV", &row["lvf_resolved_nguid"], &cells.collect());
        case.assert_kept("zip", &texts(document, "note")[0], &civic_address(document));
    }
}

#[test]
fn pidf_lo_means_valid_unless_the_caller_asks_for_the_resolved_address() {
    let server = Server::demo(&[]);
    let [valid, slip, lost] =
        ["12 Maple Street (Note: side door)", "12 Mapel St", "7 Zebra Way"].map(|it| json!({"text": it}));
    assert_eq!(civic_address(&ask_for_pidf(&server, "", &valid).text)["LOC"], "side door");
    for (query, request) in [("", &slip), ("?resolve=false", &slip), ("?resolve=true", &lost)] {
        assert_eq!(ask_for_pidf(&server, query, request).media_type(), "application/json");
    }
    let document =
        ask_for_pidf(&server, "?resolve=true&entity=sip:+16035550100@carrier.example&method=Manual", &slip).text;
    assert!(document.contains(r#" entity="sip:+16035550100@carrier.example""#), "{document}");
    assert_eq!((&*texts(&document, "method")[0], &*texts(&document, "note")[1]), ("Manual", "next: confirm"));

    for (query, words) in [
        ("?resolve=perhaps", "resolve must be true or false"),
        ("?entity=nobody", "entity must be a URI"),
        ("?entity=pres:a%22%3E%3Cb", "entity must be a URI"),
        ("?method=%3Cb%3E", "method must be one word"),
    ] {
        ask_for_pidf(&server, query, &valid).assert_problem(400, words);
    }
}

#[test]
fn a_list_comes_back_as_a_zip_of_its_resolved_rows() {
    const LIST: &str = "Phone,Address\n+1 603/555,12 Maple St\n2,7 Zebra Way\n3,\n../4,14 Mapel Street\n";
    let (server, site) = (Server::demo(&[]), Site::sqlite());
    let post = |query: &str| server.call("POST", &format!("/v1/validate/batch?{query}")).body("text/csv", LIST);
    let (media_type, zip) = post("format=pidf&entity=pres:{Phone}.{row}@carrier.example&method=Manual").download();
    assert_eq!(media_type, "application/zip");
    site.write("list.csv", LIST);
    let entity = "--entity=pres:{Phone}.{row}@carrier.example";
    site.run(&["validate", "--demo", "--file=list.csv", "--output=out.zip", entity, "--method=Manual"]);
    for documents in [zip, std::fs::read(site.path("out.zip")).unwrap()].map(unzip) {
        assert_eq!(documents.keys().collect::<Vec<_>>(), ["row-0000002.xml", "row-0000005.xml"]);
        let first = &documents["row-0000002.xml"];
        assert!(
            first.contains(r#"entity="pres:+1%20603%2F555.2@carrier.example""#) && first.contains(">Manual<"),
            "{first}"
        );
    }

    post("format=pidf&entity=pres:{Fax}@carrier.example").send().assert_problem(400, "{Fax}");
    post("format=pidf&entity={Phone}").send().assert_problem(400, "entity must be a URI");
    post("method=Manual").send().assert_problem(400, "format=pidf");
    site.fail(&["validate", "--demo", "--file=list.csv", "--pidf"], "--output FILE.zip");
    let steps: Vec<String> = csv_rows(&post("").send().text).iter().map(|row| row["lvf_next"].clone()).collect();
    assert_eq!(steps, ["accept", "fix", "fix", "confirm"]);
}

#[test]
fn the_command_prints_the_resolved_address_and_the_next_step() {
    let site = Site::sqlite();
    let text = site.succeed(&["validate", "--demo", "100 Maple Street, Fernhollow"]);
    assert!(text.contains("Resolved: 100 Maple Street, Fernhollow, NH 03999\nNext: add the unit"), "{text}");
    let document = site.succeed(&["validate", "--demo", "--pidf", "--method=Manual", "12 Maple St (Note: side door)"]);
    assert_eq!((&*civic_address(&document)["LOC"], &*texts(&document, "method")[0]), ("side door", "Manual"));
    assert_eq!(site.run(&["validate", "--demo", "--pidf", "7 Zebra Way"]).status, 1);
}

#[test]
fn a_forms_lines_are_read_as_a_lists_row_is() {
    let server = Server::demo(&[]);
    let row = "Address 1,Address 2,City,State,Zip\n100 Maple St,Apt 1A,Fernhollow,NH,3999";
    let mut expected =
        server.call("POST", "/v1/validate/batch?format=json").body("text/csv", row).send().json["results"][0].take();
    expected.as_object_mut().unwrap().retain(|key, _| key != "row" && key != "cells");
    assert_eq!((&expected["next"], &expected["resolved"]["address"]["UNIT_VALUE"]), (&json!("accept"), &json!("1A")));
    for lines in [
        json!({"line1": "100 Maple St", "line2": "Apt 1A", "line3": ""}),
        json!({"Address_2": "Apt 1A", "address1": "100 Maple St", "address3": null}),
        json!({"lines": ["100 Maple St", "", "Apt 1A"]}),
        json!({"text": "100 Maple St, Apt 1A"}),
        json!({"text": "100 Maple St", "line2": "Apt 1A"}),
        json!({"address": {"line1": "100 Maple St", "line2": "Apt 1A"}}),
    ] {
        let mut form = json!({"city": "Fernhollow", "state": "NH", "zip": 3999});
        form.as_object_mut().unwrap().extend(lines.as_object().unwrap().clone());
        assert_eq!(server.validate(form), expected, "{lines}");
    }

    let resolved =
        server.validate(json!({"line1": "12 Maple St", "name": "Acme (East)", "LOC": "side door"}))["resolved"].take();
    assert_eq!(resolved["unverified"], json!(["LOC", "NAM"]));
    let refuse =
        |request: Value, words| server.call("POST", "/v1/validate").json(&request).send().assert_problem(400, words);
    refuse(json!({"lines": vec!["a"; 11]}), "at most 10 lines");
    refuse(json!({"line1": "a".repeat(300), "line2": "b".repeat(300)}), "too long");
    refuse(json!({"line1": " "}), "no address");
}

on_both_databases! {
    fn the_msag_form_and_the_access_point_are_served_after_an_edit_nearby_and_from_the_cache(site) {
        let place = "US,VT,Birch County,Alder";
        site.write("points.csv", format!(
            "NGUID,Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,LSt_PreDir,LSt_Name,LSt_Typ,MSAGComm,ESN,Placement,\
             ACCESS_POINT_LAT,ACCESS_POINT_LON,Longitude,Latitude\n\
             p1,{place},1,Quince,Road,N,QUINCE,RD,ALDER TWP,00101,Structure,44.251,-72.501,-72.5,44.25\n\
             p3,{place},3,Quince,Road,,,,,,,,,-72.5,44.25\n"
        ));
        site.write("roads.csv", format!(
            "NGUID,Country_L,A1_L,A2_L,A3_L,Country_R,A1_R,A2_R,A3_R,St_Name,St_PosTyp,FromAddr_L,ToAddr_L,FromAddr_R,\
             ToAddr_R,Parity_L,Parity_R,ESN_L,ESN_R,MSAGComm_L,MSAGComm_R,WKT\n\
             r1,{place},{place},Quince,Road,1,99,2,98,O,E,101,102,WEST,EAST,\"LINESTRING (-72.5 44.25, -72.5 44.26)\"\n"
        ));
        site.succeed(&["import", "points.csv", "roads.csv", "--dataset", "alder"]);
        let check = |server: &Server| {
            let resolved = |number: u32| server.validate(json!({"text": format!("{number} Quince Rd")}))["resolved"].take();
            let house = resolved(1);
            assert_eq!(house["msag"], json!({"street": "N QUINCE RD", "community": "ALDER TWP", "esn": "00101"}));
            assert_eq!(house["accessPoint"], json!({"latitude": 44.251, "longitude": -72.501}));
            assert_eq!((&house["pointDescription"], &resolved(3)["msag"]), (&json!("Structure"), &Value::Null));
            assert_eq!(resolved(50)["msag"], json!({"street": null, "community": "EAST", "esn": "102"}));

            let list = server.call("POST", "/v1/validate/batch").body("text/csv", "Address\n1 Quince Rd\n").send().text;
            let columns = ["msag_street", "msag_community", "msag_esn", "longitude", "access_longitude", "STS"];
            let cells = columns.map(|name| csv_rows(&list)[0][&format!("lvf_{name}")].clone());
            assert_eq!(cells, ["N QUINCE RD", "ALDER TWP", "00101", "-72.5", "-72.501", "Road"]);
        };
        let settings = "cache_dir = 'cache'";
        let mut server = site.serve(settings);
        check(&server);
        // The same street gains a house, so its segment is laid out again from the snapshot before.
        site.write("more.csv", crate::support::town::csv("Quince", [5]));
        site.succeed(&["import", "more.csv", "--force"]);
        server.wait_for_version(2);
        check(&server);
        server.wait_for_log(r#""cache written","data_version":2"#);
        server.terminate();
        check(&site.serve(settings));
    }
}

/// Whether `reply` has all that `shown` has, which may leave out fields.
fn shows(shown: &Value, reply: &Value) -> bool {
    match shown {
        Value::Object(fields) => fields.iter().all(|(name, value)| reply.get(name).is_some_and(|it| shows(value, it))),
        Value::Array(items) => items.iter().enumerate().all(|(place, item)| shows(item, &reply[place])),
        value => value == reply,
    }
}

#[test]
fn the_readme_shows_a_true_reply() {
    let between = |start, end| include_str!("../../README.md").split_once(start).unwrap().1.split_once(end).unwrap().0;
    let reply = Server::demo(&[]).validate(serde_json::from_str(between(" -d '", "'")).unwrap());
    let shown: Value = serde_json::from_str(between("```json", "```")).unwrap();
    assert!(shown["resolved"].is_object() && shown["next"].is_string() && shows(&shown, &reply), "{reply:#}");
}
