//! Tests that other clients are still served while one client uses all the capacity that it can get.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use serde_json::json;

use crate::support::{Server, Site, Socket, eventually};

const BODY: &str = r#"{"text": "12 Maple Street"}"#;
const PATIENT: &str = "[limits]\nrequest_seconds = 600\nidle_seconds = 600\n";

/// Sends a request's head alone. `None` unless the server then waits for its body.
fn stall(server: &Server, path: &str, header: &str) -> Option<Socket> {
    let mut socket = Socket::open(server);
    socket.send(format!(
        "POST {path} HTTP/1.1\r\nHost: lvf\r\nExpect: 100-continue\r\nContent-Length: 99999999\r\n{header}\r\n"
    ));
    let mut status = [0; 12];
    socket.0.read_exact(&mut status).ok()?;
    status.ends_with(b"100").then_some(socket)
}

fn status_of(server: &Server, header: (&str, &str)) -> u16 {
    server.call("POST", "/v1/validate").header(header.0, header.1).body("application/json", BODY).send().status
}

#[test]
fn stalled_bodies_shut_out_no_other_address_no_key_and_not_even_their_own_address() {
    let site = Site::sqlite().with_demo();
    let key = site.key("carrier", "validate", None);
    let limits = format!("{PATIENT}concurrent_requests = 32\nbody_bytes = 99999999\n");
    let server = site.serve(&format!("{limits}[access]\ntrusted_proxies = ['127.0.0.1']"));
    let flood = |host: u8| {
        let header = format!("X-Forwarded-For: 192.0.2.{host}\r\n");
        (0..40).filter_map(|_| stall(&server, "/v1/validate", &header)).collect::<Vec<_>>()
    };
    let first = flood(1);
    assert!((16..40).contains(&first.len()));
    assert_eq!(status_of(&server, ("X-Forwarded-For", "192.0.2.2")), 200);
    eventually("a whole request from that address is served", || {
        status_of(&server, ("X-Forwarded-For", "192.0.2.1")) == 200
    });

    let _crowd: Vec<_> = (2..20).map(flood).collect();
    assert_eq!((status_of(&server, ("X-API-Key", &key)), server.get("/health/ready").status), (200, 200));
}

#[test]
fn idle_or_stalled_connections_make_way_for_newcomers_and_never_close_a_keyed_one() {
    let site = Site::sqlite().with_demo();
    let (key, server) = (
        site.key("carrier", "validate", None),
        site.serve(&format!("{PATIENT}connections = 16\nbody_bytes = 99999999")),
    );
    let mut keyed = BufReader::new(Socket::open(&server).0);
    let mut is_served_again = || {
        write!(keyed.get_mut(), "GET /LoST/Versions HTTP/1.1\r\nHost: lvf\r\nX-API-Key: {key}\r\n\r\n").unwrap();
        let mut reply = Vec::new();
        keyed.read_until(b']', &mut reply).unwrap();
        String::from_utf8_lossy(&reply).contains("200 OK")
    };
    assert!(is_served_again());
    let floods: [&dyn Fn() -> Option<Socket>; 2] =
        [&|| Some(Socket::open(&server)), &|| stall(&server, "/v1/validate", "")];
    for flood in floods {
        let mut held: Vec<_> = (0..100).filter_map(|_| flood()).collect();
        let mut probe = Socket::open(&server);
        probe.send("GET /health/ready HTTP/1.0\r\n\r\n");
        assert!(probe.rest().contains("200 OK") && is_served_again());
        assert!(!held.swap_remove(0).rest().contains("200"));
    }
}

#[test]
fn uploads_that_trickle_hold_no_jobs_place_and_only_their_share_of_the_disk() {
    let site = Site::sqlite().with_demo();
    let (key, server) =
        (site.key("office", "read", None), site.serve(&format!("{PATIENT}heavy_jobs = 1\nupload_mebibytes = 16")));
    let trickling: Vec<_> = (0..20).filter_map(|_| stall(&server, "/v1/validate/batch", "")).collect();
    assert_eq!(trickling.len(), 8);
    let list = |body: String| server.call("POST", "/v1/validate/batch").key(&key).body("text/csv", body).send();
    assert_eq!(list("text\n12 Maple Street\n".into()).status, 200);
    eventually("the job's place is free", || {
        server.call("GET", "/v1/datasets/demo/findings").key(&key).send().status == 200
    });
    list(format!("text\n{}", "12 Maple Street\n".repeat(7 << 16))).assert_problem(503, "no room");
}

/// The processor time, in clock ticks, of the server's threads with this name.
#[cfg(target_os = "linux")]
fn ticks(server: &Server, name: &str) -> u64 {
    let threads = std::fs::read_dir(format!("/proc/{}/task", server.process.id())).unwrap();
    let states = threads.filter_map(|thread| std::fs::read_to_string(thread.ok()?.path().join("stat")).ok());
    let times = |state: String| state.split(' ').skip(13).take(2).map(|time| time.parse::<u64>().unwrap()).sum::<u64>();
    states.filter(|state| state.contains(name)).map(times).sum()
}

#[test]
#[cfg(target_os = "linux")]
fn a_long_search_is_done_off_the_request_threads_and_a_plain_one_is_not() {
    let site = Site::sqlite();
    let streets = ["Main", "New", "Hill", "Brook", "Center", "West", "Mill", "Maine"];
    let row = |n: usize| {
        format!("US,VT,Elm County,{} {},{},{},Road,-72,44\n", streets[n % 8], n / 64, n % 3 + 11, streets[n / 8 % 8])
    };
    let rows: String = (0..20_000).map(row).collect();
    site.write("towns.csv", format!("Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Longitude,Latitude\n{rows}"));
    site.succeed(&["import", "towns.csv"]);
    let server = site.serve("[limits]\nrequest_seconds = 600");
    let plain = json!({"country": "US", "A1": "VT", "A2": "Elm County", "A3": "Main 0", "HNO": "11", "RD": "Main"});
    (0..200).for_each(|_| assert_eq!(server.validate(plain.clone())["valid"], true));
    assert_eq!(ticks(&server, "lvf-search"), 0);
    let costly = json!({"text": "12 Mian , New Rd VT Hill West 2 12 Brook Center VT Mian Brook", "maxSuggestions": 50});
    eventually("the search threads have worked", || {
        server.validate(costly.clone())["valid"] == false && ticks(&server, "lvf-search") > 5
    });
}

#[test]
fn a_log_that_nobody_reads_loses_lines_and_no_request() {
    let site = Site::sqlite().with_demo();
    let command = site.command(&["serve", "--listen", "127.0.0.1:0"]);
    let mut server = Server::spawn_logging_to(command, Some(Stdio::piped()));
    eventually("it is ready", || server.readiness()["status"] == "ready");
    let refused = format!("GET /nowhere HTTP/1.1\r\nHost: lvf\r\nX-Request-Id: {}\r\n\r\n", "x".repeat(64));
    for _ in 0..60 {
        let mut socket = Socket::open(&server);
        socket.send(refused.repeat(100) + "GET /health/live HTTP/1.0\r\n\r\n");
        assert!(socket.rest().contains("200 OK"));
    }
    assert!(server.is_valid("12 Maple Street") && server.metric("lvf_log_lines_dropped_total") > Some(0.0));

    let mut lines = BufReader::new(server.process.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| serde_json::from_str::<serde_json::Value>(&line).unwrap()["dropped"].as_u64() > Some(0)));
}

#[test]
#[cfg(target_os = "linux")]
fn many_requests_for_findings_share_one_check_and_too_large_a_dataset_is_refused() {
    let site = Site::sqlite().with_demo();
    let import_twins = |count: u32| {
        // Each address has two points, whose NGUIDs are made.
        let rows = (0..count).map(|row| format!("US,VT,Maple County,{},Quince,-72.5,44.25\n", 1 + row / 2));
        let header = "Country,A1,A2,Add_Number,St_Name,Longitude,Latitude\n".to_owned();
        site.write("alder.csv", header + &rows.collect::<String>());
        site.succeed(&["import", "alder.csv"]);
    };
    import_twins(200);
    let server = site.serve("[limits]\nheavy_jobs = 1\nchecked_records = 200");
    let findings = |limit: usize| server.get(&format!("/v1/datasets/alder/findings?limit={limit}"));
    // With one place for jobs, a second check at the same time would get 503.
    std::thread::scope(|scope| {
        for limit in 1..=8 {
            scope.spawn(move || assert_eq!(findings(limit).json["findings"].as_array().map(Vec::len), Some(limit)));
        }
    });
    let all = findings(100_000).json;
    assert_eq!((all["findings"].as_array().unwrap().len(), &all["critical"]), (102, &json!(100)));
    import_twins(190);
    assert_eq!(findings(1).json["critical"], 95);
    import_twins(201);
    findings(1).assert_problem(422, "lvf check");
}

#[test]
fn the_head_of_a_request_may_be_as_large_as_the_manual_says_and_no_larger() {
    let server = Server::demo(&[]);
    let status = |headers: String| {
        let mut socket = Socket::open(&server);
        socket.send(format!("GET /health/live HTTP/1.0\r\n{headers}\r\n"));
        socket.rest()[9..12].to_owned()
    };
    let of_size = |size: usize| status(format!("X: {}\r\n", "a".repeat(size - 34)));
    assert_eq!([64 << 10, (64 << 10) + 1, 100 << 10].map(of_size), ["200", "431", "431"]);
    assert_eq!([100, 101].map(|count| status("X: a\r\n".repeat(count))), ["200", "431"]);
}
