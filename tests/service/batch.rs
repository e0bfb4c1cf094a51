//! Whole lists, over HTTP and on the command line, and the map that the console draws.

use std::io::{Cursor, Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::support::{Reply, Server, Site, eventually};

const LIST: &str = "Account,Address\n\
    1,\"12 Maple Street, Fernhollow\"\n\
    2,\"12 Mapel St, Fernhollow\"\n\
    3,\"14 Maple St, Fernhollow\"\n\
    4,\"7 Zebra Crossing, Fernhollow\"\n\
    5,\n";

fn post(server: &Server, query: &str, media_type: &str, body: impl Into<Vec<u8>>) -> Reply {
    server.call("POST", &format!("/v1/validate/batch{query}")).body(media_type, body).send()
}

/// The results, each without what a batch adds to a single answer.
fn answers(reply: &Reply) -> Vec<Value> {
    let mut results = reply.json["results"].as_array().unwrap_or_else(|| panic!("{}", reply.text)).clone();
    for result in &mut results {
        result.as_object_mut().unwrap().retain(|key, _| key != "row" && key != "cells");
    }
    results
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn column(table: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let index = reader.headers().unwrap().iter().position(|header| header == name).unwrap();
    reader.records().map(|row| row.unwrap()[index].to_owned()).collect()
}

#[test]
fn a_batch_and_single_requests_give_the_same_answers() {
    let (server, mut random) = (Server::demo(&[]), fastrand::Rng::with_seed(7));
    let mut request = |index: usize| {
        let number = random.u32(1..70);
        let name = random.choice(["Maple", "Mapel", "Quarry", "Depot", "Meadow", "Nowhere"]).unwrap();
        let kind = random.choice(["Street", "St", "Road", "Lane", "Drive"]).unwrap();
        match index % 3 {
            0 => json!({"text": format!("{number} {name} {kind}, Fernhollow")}),
            1 => json!({"text": format!("{number} {name} {kind}"), "asOf": "2041-01-01", "maxSuggestions": 1}),
            _ => json!({"country": "US", "A1": "NH", "A2": "Tamarack County", "HNO": number, "RD": name, "STS": kind}),
        }
    };
    // More than one chunk.
    let requests: Vec<Value> = (0..600).map(&mut request).collect();
    let singles: Vec<Value> = requests.iter().map(|request| server.validate(request.clone())).collect();
    assert!(singles.iter().any(|it| it["valid"] == true) && singles.iter().any(|it| it["valid"] == false));

    let array = post(&server, "", "application/json", json!(requests).to_string());
    assert_eq!(answers(&array), singles);
    let lines: String = requests.iter().map(|request| format!("{request}\r\n")).collect();
    let mut lines = json_lines(&post(&server, "", "application/x-ndjson", lines).text);
    assert_eq!(lines.pop().unwrap()["summary"], array.json["summary"]);
    assert_eq!(json!(lines), array.json["results"]);
}

#[test]
fn columns_become_the_requests_that_the_manual_states() {
    let server = Server::demo(&[]);
    for (table, request, is_valid) in [
        ("address\n12 Maple Street, Fernhollow", json!({"text": "12 Maple Street, Fernhollow"}), true),
        (
            "Address 1,Address 2,City,State,Zip\n100 Maple Street,Apartment 1A,Fernhollow,NH,3999",
            json!({"text": "100 Maple Street, Apartment 1A, Fernhollow, NH 03999"}),
            true,
        ),
        ("address,apt\n100 Maple Street,1A", json!({"text": "100 Maple Street, # 1A"}), true),
        (
            "Street Type;Street;Number;PreDir;City\nSt;Main;4;N;Fernhollow",
            json!({"text": "4 N Main St, Fernhollow"}),
            false,
        ),
        (
            "address,city,county,state,country\n12 Maple Street,Fernhollow,Tamarack County,NH,US",
            json!({"text": "12 Maple Street, Fernhollow, Tamarack County, NH, US"}),
            true,
        ),
        (
            "country,A1,A2,HNO,RD,STS,PC\nUS,NH,Tamarack County,12,Maple,Street,",
            json!({"country": "US", "A1": "NH", "A2": "Tamarack County", "HNO": "12", "RD": "Maple", "STS": "Street"}),
            true,
        ),
        (
            "country,A1,A2,HNO,RD,STS\nUS,NH,,12,Maple,Street",
            json!({"country": "US", "A1": "NH", "HNO": "12", "RD": "Maple", "STS": "Street"}),
            false,
        ),
    ] {
        let single = server.validate(request);
        assert_eq!(single["valid"], is_valid, "{table}");
        assert_eq!(answers(&post(&server, "?format=json", "text/csv", table)), [single], "{table}");
    }
}

#[test]
fn a_table_keeps_its_columns_and_gains_the_results() {
    let server = Server::demo(&[]);
    let reply = post(&server, "", "text/csv", LIST);
    assert_eq!((reply.media_type(), reply.header("X-Batch-Rows")), ("text/csv", "5"));
    let nguid = server.validate(json!({"text": "12 Maple Street"}))["match"]["nguid"].clone();
    assert_eq!(column(&reply.text, "Account"), ["1", "2", "3", "4", "5"]);
    assert_eq!(column(&reply.text, "lvf_valid"), ["true", "false", "false", "false", "false"]);
    assert_eq!(column(&reply.text, "lvf_nguid")[..2], [nguid.as_str().unwrap(), ""]);
    assert_eq!(column(&reply.text, "lvf_element"), ["", "RD", "STS", "RD", ""]);
    assert_eq!(column(&reply.text, "lvf_correction")[1], "12 Maple Street, Fernhollow, NH 03999");
    assert_eq!(column(&reply.text, "lvf_confident")[..3], ["", "true", "true"]);
    assert_eq!(column(&reply.text, "lvf_reason")[4], "unreadable");
    // Results that are sent again have their old verdicts replaced.
    assert_eq!(post(&server, "", "text/csv", reply.text.clone()).text, reply.text);

    let mut events = json_lines(&post(&server, "?format=progress", "text/csv", LIST).text);
    let summary = events.pop().unwrap()["summary"].take();
    let pieces: String = events.iter().map(|event| event["csv"].as_str().unwrap()).collect();
    assert_eq!(pieces.trim_start_matches('\u{feff}'), reply.text.trim_start_matches('\u{feff}'));
    let counts = ["rows", "valid", "correctable", "needsReview", "unreadable", "matchPercent", "correctedPercent"];
    assert_eq!(json!(counts.map(|name| &summary[name])), json!([5, 1, 2, 1, 1, 20.0, 60.0]));
    assert_eq!(summary["streets"][0], json!({"street": "Maple Street, Fernhollow", "failures": 2, "correctable": 2}));
}

#[test]
fn a_failing_row_comes_with_the_request_that_fails_again() {
    let server = Server::demo(&[]);
    let list = "country,A1,A2,HNO,RD\nUS,NH,Tamarack County,12,Maple Street\n";
    let failure =
        post(&server, "?format=json&asOf=2031-07-01", "text/csv", list).json["summary"]["firstFailures"][0].take();
    assert_eq!(failure["request"]["asOf"], "2031-07-01T00:00:00Z");
    let validate = |request: &Value| server.call("POST", "/v1/validate").json(request).send().json;
    assert_eq!(validate(&failure["request"])["message"], failure["message"]);
    assert_eq!(validate(&json!({"text": failure["address"]}))["valid"], true, "the same words are valid as a line");
}

#[test]
fn a_question_about_columns_comes_with_samples_and_without_syntax() {
    let reply = post(&Server::demo(&[]), "", "text/csv", "Kind,Size\nred,big\nred,small\n");
    reply.assert_problem(400, "HEADER=text");
    assert_eq!(reply.json["question"], "no column holds an address or a street name");
    assert_eq!(reply.json["samples"], json!([["red"], ["big", "small"]]));
}

#[test]
fn cells_that_a_spreadsheet_would_run_stay_text() {
    let reply = post(&Server::demo(&[]), "", "text/csv", "=note,address\n=1+1,@SUM(A1)\n-5,12 Maple Street\n");
    assert_eq!(column(&reply.text, "'=note"), ["'=1+1", "-5"]);
    assert_eq!(column(&reply.text, "address")[0], "'@SUM(A1)");
}

#[test]
fn one_bad_row_spoils_only_itself() {
    let server = Server::demo(&[("LVF_LIMITS_BODY_BYTES", "1000")]);
    let good = r#""12 Maple Street""#;
    let large = json!({"text": "12 Maple Street", "note": "x".repeat(2_000)}).to_string();
    for (bad, words) in [("{oops}", "malformed"), ("7", "an object"), ("{}", "no address"), (&large, "1000 bytes")] {
        for (media_type, body) in [
            ("application/json", format!("[{good},{bad},{good}]")),
            ("application/x-ndjson", [good, bad, good].join("\n")),
        ] {
            let results = answers(&post(&server, "?format=json", media_type, body));
            assert!(results[1]["error"].as_str().unwrap().contains(words), "{results:?}");
            assert_eq!(json!([results[0]["valid"], results[2]["valid"]]), json!([true, true]));
        }
    }
    let table = post(&server, "", "text/csv", "id,address\n1,12 Maple Street\n2,a,b,c\n3,14 Maple Street\n").text;
    assert_eq!(column(&table, "lvf_valid"), ["true", "false", "true"]);
    assert!(column(&table, "lvf_message")[1].ends_with("Past the last column: b, c"));
}

#[test]
fn a_list_that_cannot_be_finished_is_refused_before_any_result() {
    let server = Server::demo(&[("LVF_LIMITS_BATCH_ROWS", "5")]);
    assert_eq!(post(&server, "", "text/csv", LIST).status, 200);
    post(&server, "", "text/csv", format!("{LIST}6,x\n")).assert_problem(413, "more than 5 rows");
    post(&server, "", "text/csv", "").assert_problem(400, "empty");
    post(&server, "", "text/csv", "id,where\n1,x").assert_problem(400, "The columns are \"id\", \"where\"");
    assert_eq!(post(&server, "?column=where=text", "text/csv", "id,where\n1,x").status, 200);
    post(&server, "?column=where=nothing", "text/csv", LIST).assert_problem(400, "not a role");
    post(&server, "?colum=x", "text/csv", LIST).assert_problem(400, "not a parameter");
    post(&server, "", "application/json", r#"["a", {"text": "#).assert_problem(400, "in item 2");
    post(&server, "", "application/json", r#"{"text": "a"}"#).assert_problem(400, "not an array");
    post(&server, "", "image/png", "x").assert_problem(415, "text/csv");
}

fn begin_upload(server: &Server, length: u64) -> TcpStream {
    let mut socket = TcpStream::connect(server.address()).unwrap();
    let head = format!("POST /v1/validate/batch HTTP/1.1\r\nHost: x\r\nConnection: close\r\nContent-Length: {length}");
    write!(socket, "{head}\r\n\r\n").unwrap();
    socket
}

fn read_reply(mut socket: TcpStream) -> String {
    let mut reply = String::new();
    socket.read_to_string(&mut reply).unwrap();
    reply
}

/// Far more than a socket's buffers hold.
fn long_list() -> String {
    format!("note,address\n{}", format!("{},12 Maple Street\n", "x".repeat(8_000)).repeat(3_000))
}

#[test]
fn a_client_may_send_a_long_list_before_it_reads_anything() {
    let (server, list) = (Server::demo(&[]), long_list());
    let mut socket = begin_upload(&server, list.len() as u64);
    socket.write_all(list.as_bytes()).unwrap();
    assert_eq!(read_reply(socket).matches("12 Maple Street,true").count(), 3_000);
}

#[test]
fn an_oversized_stalled_or_abandoned_upload_gives_up_its_place() {
    let server = Server::demo(&[("LVF_LIMITS_IDLE_SECONDS", "2"), ("LVF_LIMITS_HEAVY_JOBS", "1")]);
    assert!(read_reply(begin_upload(&server, 2 << 30)).contains("the limit is 1024 MiB"));
    assert!(read_reply(begin_upload(&server, 100)).starts_with("HTTP/1.1 408"));

    let list = long_list();
    let mut socket = begin_upload(&server, list.len() as u64);
    socket.write_all(list.as_bytes()).unwrap();
    socket.read_exact(&mut [0; 100]).unwrap();
    drop(socket);
    eventually("the next list is taken", || post(&server, "", "text/csv", LIST).status == 200);
}

/// One sheet, in which the house number and the ZIP code are numbers.
fn workbook() -> Vec<u8> {
    let text = |value: &str| format!(r#"<c t="inlineStr"><is><t>{value}</t></is></c>"#);
    let header = ["Number", "Street", "Zip"].map(text).concat();
    let row = format!("<c><v>12</v></c>{}<c><v>3999</v></c>", text("Maple Street"));
    let relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let relation = |kind: &str, target: &str| {
        format!(r#"<Relationships><Relationship Id="r1" Type="{relations}/{kind}" Target="{target}"/></Relationships>"#)
    };
    let sheets = r#"<sheets><sheet name="List" sheetId="1" r:id="r1"/></sheets>"#;
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", format!(r#"<workbook xmlns:r="{relations}">{sheets}</workbook>"#)),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "list.xml")),
        ("xl/list.xml", format!("<worksheet><sheetData><row>{header}</row><row>{row}</row></sheetData></worksheet>")),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn the_command_line_gives_what_the_server_does() {
    let (site, server) = (Site::sqlite(), Server::demo(&[]));
    let utf16: Vec<u8> = format!("\u{feff}{LIST}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, content, status, words) in [
        ("list.csv", LIST.into(), 1, "Match rate: 20.0%, which is below the 98%"),
        ("wide.csv", utf16, 1, "2  Maple Street, Fernhollow (2 correctable)"),
        ("list.xlsx", workbook(), 0, "Match rate: 100.0%, which meets the 98%"),
    ] {
        site.write(name, &content);
        let outcome = site.run(&["validate", "--demo", "--file", name]);
        assert!(outcome.status == status && outcome.stderr.contains(words), "{outcome:?}");
        let served = post(&server, "", "application/octet-stream", content).text;
        assert_eq!(outcome.stdout.trim_start_matches('\u{feff}'), served.trim_start_matches('\u{feff}'));
    }
    site.run(&["validate", "--demo", "--file", "list.csv", "--output", "out.json"]);
    let written: Value = serde_json::from_slice(&std::fs::read(site.path("out.json")).unwrap()).unwrap();
    assert_eq!(written["results"][1]["cells"], json!(["2", "12 Mapel St, Fernhollow"]));

    let outcome = site.run(&["validate", "--demo", "--file", "list.csv", "--output", "./list.csv"]);
    assert!(outcome.status == 2 && outcome.stderr.contains("would replace the list"), "{outcome:?}");
    assert_eq!(std::fs::read_to_string(site.path("list.csv")).unwrap(), LIST);
    site.fail(&["validate", "--demo", "--file", "list.csv", "--output", "list.progress"], "must end in .csv");
}

#[test]
fn the_map_has_what_is_in_force_in_the_box() {
    let server = Server::demo(&[]);
    let roads = |query: &str| {
        let map = server.get(&format!("/v1/map{query}")).json;
        map["roads"].as_array().unwrap().iter().map(|road| road["name"].clone()).collect::<Vec<_>>()
    };
    let count = |name: &str| roads("").iter().filter(|road| *road == name).count();
    assert_eq!(["Maple Street", "Station Lane", "Depot Lane", "Meadow Drive"].map(count), [1, 1, 0, 0]);
    assert_eq!(roads("?bbox=-71.4002,44.9985,-71.3998,44.999"), ["North Main Street"]);
    for bad in ["1,2,3", "3,2,1,4", "0,0,NaN,1", "0,0,1,91"] {
        server.get(&format!("/v1/map?bbox={bad}")).assert_problem(400, "west,south,east,north");
    }
    Server::demo(&[("LVF_ACCESS_READ", "key")]).get("/v1/map").assert_problem(401, "read scope");
}

#[test]
fn a_list_that_a_spreadsheet_has_rewritten_gives_the_same_answers() {
    let server = Server::demo(&[]);
    let send = |row: &str| {
        post(
            &server,
            "?format=json",
            "text/csv",
            format!("Number,Street,Street Type,Unit,City,State,ZIP,Ratio\n{row}\n"),
        )
    };
    let clean = answers(&send("12,Maple,Street,,Fernhollow,NH,03999,1"));
    assert_eq!(clean[0]["valid"], true);
    assert_eq!(answers(&send("12.0,Maple,Street,<Null>,Fernhollow,NH,\"3,999\",#DIV/0!")), clean);
    for (row, words) in
        [("12,Maple,Street,2-Jan,,,,", "is a date"), ("12,Maple,Street,,#N/A,,,", "spreadsheet's error")]
    {
        let reply = send(row);
        assert!(reply.json["summary"]["unreadable"] == 1 && reply.text.contains(words), "{}", reply.text);
    }
}

#[test]
fn a_list_in_doubt_is_refused_with_its_header_and_a_foreign_file_with_its_kind() {
    let server = Server::demo(&[]);
    assert_eq!(post(&server, "", "text/csv", "id,where\n1,here\n").json["columns"], json!(["id", "where"]));
    post(&server, "", "text/csv", &b"\xd0\xcf\x11\xe0\0\0"[..]).assert_problem(400, "old or encrypted Excel");
}
