//! Input past each limit is refused, in bounded memory, while other requests go on.

use std::io::Write;

use serde_json::json;

use crate::support::{Server, Socket, eventually};

const BODY: &str = r#"{"text": "12 Maple Street"}"#;

fn begin_validation(server: &Server) -> Socket {
    Socket::begin_post(server, "/v1/validate", "application/json", BODY.len())
}

fn status_of_validation(server: &Server) -> u16 {
    server.call("POST", "/v1/validate").body("application/json", BODY).send().status
}

/// The most memory that the process has ever held.
#[cfg(target_os = "linux")]
fn peak_mebibytes(server: &Server) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let line = status.lines().find(|line| line.starts_with("VmHWM")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() / 1024
}

/// Sends `head`, then 256 MiB of `filler` unless the server hangs up first, and returns the reply.
fn flood(server: &Server, head: &str, filler: &str) -> String {
    let mut socket = Socket::open(server);
    socket.send(head);
    let (mut writer, filler) = (socket.0.try_clone().unwrap(), filler.repeat((1 << 20) / filler.len()));
    std::thread::scope(|scope| {
        scope.spawn(move || (0..256).try_for_each(|_| writer.write_all(filler.as_bytes())));
        socket.rest()
    })
}

#[test]
#[cfg(target_os = "linux")]
fn oversized_input_is_refused_under_a_memory_cap() {
    let server = Server::demo(&[]);
    let at_rest = peak_mebibytes(&server);
    let stays_within = |cap: u64| {
        let growth = peak_mebibytes(&server).saturating_sub(at_rest);
        assert!(growth <= cap, "the server grew by {growth} MiB");
    };
    let post = |path: &str, header: &str| format!("POST {path} HTTP/1.1\r\nHost: lvf\r\n{header}\r\n\r\n");
    let chunk = format!("1000\r\n{}\r\n", "a".repeat(0x1000));
    let floods = [
        // Refused on its stated length alone, and with no length, as soon as the limit is passed.
        (post("/v1/validate", "Content-Length: 99999999999"), "a", "413"),
        (post("/v1/validate", "Transfer-Encoding: chunked"), &chunk, "413"),
        (post("/v1/parse", "Transfer-Encoding: chunked"), &chunk, "413"),
        (post("/v1/validate/batch", "Content-Type: text/csv\r\nContent-Length: 99999999999"), "a", "413"),
        ("GET /health/live HTTP/1.1\r\nX-Long: ".into(), "a", "431"),
        ("GET /health/live HTTP/1.1\r\n".into(), "X-Many: a\r\n", "431"),
        ("GET /v1/autocomplete?q=".into(), "a", "4"),
    ];
    for (head, filler, status) in floods {
        let reply = flood(&server, &head, filler);
        assert!(reply.starts_with(&format!("HTTP/1.1 {status}")), "{head:?}: {reply}");
    }

    assert!(flood(&server, &post("/lost", "Transfer-Encoding: chunked"), &chunk).contains("too large"));

    let (json, xml) = ("application/json", "application/xml");
    let entities: String = (1..30).map(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">", n - 1)).collect();
    let attributes: String = (0..20_000).map(|n| format!(" a{n}=''")).collect();
    let documents = [
        (json, "[".repeat(200_000), "nested too deeply"),
        (xml, "<a>".repeat(80_000), "nested too deeply"),
        (xml, format!("<!DOCTYPE a [<!ENTITY e0 \"ha\">{entities}]><a>&e29;</a>"), "DOCTYPE"),
        (xml, format!("<a{attributes}/>"), "attributes"),
        (json, json!({"text": "a ".repeat(100_000)}).to_string(), "too long"),
        (json, json!({"RD": "a".repeat(200_000)}).to_string(), "too long"),
    ];
    for (media_type, body, cause) in documents {
        server.call("POST", "/v1/validate").body(media_type, body).send().assert_problem(400, cause);
    }
    server.get(&format!("/v1/autocomplete?q={}", "a".repeat(501))).assert_problem(400, "too long");
    assert!(server.is_valid("12 Maple Street"));
    stays_within(64);

    // A list's row may have 16 MiB, in a buffer that grows by doubling.
    let one_long_row = format!("text\n{}", "a".repeat(200 << 20));
    server.call("POST", "/v1/validate/batch").body("text/csv", one_long_row).send().assert_problem(400, "16 MiB");
    stays_within(160);
}

#[test]
fn a_body_may_be_exactly_as_large_as_the_limit() {
    let server = Server::demo(&[("LVF_LIMITS_BODY_BYTES", "100")]);
    let send =
        |length: usize| server.call("POST", "/v1/validate").body("application/json", format!("{BODY:length$}")).send();
    assert_eq!(send(100).status, 200);
    send(101).assert_problem(413, "100 bytes");
}

#[test]
fn a_client_that_stalls_is_cut_off() {
    let server = Server::demo(&[("LVF_LIMITS_IDLE_SECONDS", "1"), ("LVF_LIMITS_REQUEST_SECONDS", "1")]);
    let [silent, mut in_headers, mut not_reading] = [(); 3].map(|()| Socket::open(&server));
    in_headers.send("GET /health/live HTTP/1.1\r\nHo");
    let in_body = begin_validation(&server);

    // Once the replies have filled every buffer, the server can only wait or hang up.
    let requests = "GET /openapi.yaml HTTP/1.1\r\nHost: lvf\r\n\r\n".repeat(1_000);
    let cause = std::iter::repeat_with(|| not_reading.0.write_all(requests.as_bytes())).find_map(Result::err).unwrap();
    assert!(matches!(cause.kind(), std::io::ErrorKind::ConnectionReset | std::io::ErrorKind::BrokenPipe), "{cause}");
    assert_eq!((silent.rest(), in_headers.rest()), (String::new(), String::new()));
    assert!(in_body.rest().starts_with("HTTP/1.1 408"));
}

#[test]
fn a_client_that_is_too_fast_gets_429_and_others_do_not() {
    let site = crate::support::Site::sqlite().with_demo();
    let (key, server) = (site.key("carrier", "validate", None), site.serve("[limits]\nrequests_per_second = 1"));
    let call = || server.call("POST", "/v1/validate").body("application/json", BODY);
    let refused = (0..100).map(|_| call().send()).find(|reply| reply.status != 200).unwrap();
    refused.assert_problem(429, "a second");
    assert_eq!(refused.header("Retry-After"), "1");
    assert_eq!((call().key(&key).send().status, server.get("/health/ready").status), (200, 200));
    // Guessing at keys is limited too.
    assert!((0..100).any(|guess| call().key(&format!("lvf_{guess}")).send().status == 429));
    eventually("the client is served again", || call().send().status == 200);
}

#[test]
fn at_capacity_requests_are_shed_and_probes_still_answer() {
    let server = Server::demo(&[("LVF_LIMITS_CONCURRENT_REQUESTS", "2"), ("LVF_LIMITS_REQUEST_SECONDS", "600")]);
    let under_way = [begin_validation(&server), begin_validation(&server)];
    let shed = server.call("POST", "/v1/validate").body("application/json", BODY).send();
    shed.assert_problem(503, "at capacity");
    assert_eq!(shed.header("Retry-After"), "1");
    assert_eq!(["/health/live", "/health/ready", "/metrics"].map(|path| server.get(path).status), [200; 3]);
    for mut socket in under_way {
        socket.send(BODY);
        assert!(socket.rest().starts_with("HTTP/1.1 200"));
    }
    assert_eq!(status_of_validation(&server), 200);
}

#[test]
fn connections_past_the_limit_are_closed_until_one_ends() {
    let server = Server::demo(&[("LVF_LIMITS_CONNECTIONS", "1"), ("LVF_LIMITS_REQUEST_SECONDS", "600")]);
    let is_served = || {
        let mut socket = Socket::open(&server);
        socket.0.write_all(b"GET /health/live HTTP/1.0\r\n\r\n").is_ok() && socket.rest().contains("200 OK")
    };
    let only = begin_validation(&server);
    assert!(!is_served());
    drop(only);
    eventually("a connection is taken again", is_served);
}

#[test]
fn heavy_jobs_have_places_of_their_own_and_hold_up_no_validation_or_probe() {
    // One thread for requests, which a job would block if it ran there.
    let server = Server::demo(&[("LVF_LIMITS_HEAVY_JOBS", "1"), ("TOKIO_WORKER_THREADS", "1")]);
    let list = format!("text\n{}", "12 Mapel St Fernholow\n".repeat(200_000));
    let mut batch = Socket::begin_post(&server, "/v1/validate/batch", "text/csv", list.len());
    batch.send(list);
    eventually("the batch is running", || server.metric(r#"lvf_verdicts_total{result="noMatch"}"#).is_some());

    assert_eq!((status_of_validation(&server), server.get("/health/ready").status), (200, 200));
    server.get("/v1/datasets/demo/findings").assert_problem(503, "long jobs");
    drop(batch);
    eventually("its place is free", || server.get("/v1/datasets/demo/findings").status == 200);
}
