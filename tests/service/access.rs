//! Who may call each route, what they may see, and what reaches the log.

mod tls;

use serde_json::{Value, json};

use crate::support::contract::DOCUMENT;
use crate::support::{Call, Server, Site, Socket, eventually, on_both_databases, town};

const OFF_LOOPBACK: &str = "listen = '0.0.0.0:0'\n";

/// Routes that hold no data. Any route not listed here or under `VALIDATING` must need a key that
/// reads or, unless it is a GET, one that writes.
pub const OPEN: [&str; 8] = [
    "/health/live",
    "/health/ready",
    "/metrics",
    "/openapi.yaml",
    "/openapi.json",
    "/",
    "/console/{file}",
    "/widget.js",
];
const VALIDATING: [&str; 7] =
    ["/v1/validate", "/v1/validate/batch", "/v1/parse", "/v1/required-elements", "/lost", "/LoST", "/LoST/Versions"];

/// Routes that standards or browsers define, which `openapi.yaml` need not describe.
const BESIDE_THE_DOCUMENT: [(&str, &str); 9] = [
    ("GET", "/"),
    ("GET", "/widget.js"),
    ("GET", "/console/{file}"),
    ("GET", "/openapi.json"),
    ("POST", "/lost"),
    ("POST", "/LoST"),
    ("GET", "/LoST/Versions"),
    ("GET", "/LoST/v1/PlannedChangePoll"),
    ("GET", "/LoST/v1/GetChangeSet"),
];

/// The demo's library has these in `LOC` and in its notes.
const PRIVATE: [&str; 2] = ["Key box", "Closed on Mondays"];

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
enum Need {
    Nothing,
    Validate,
    Read,
    Write,
    Audit,
}

/// Each method and path pattern.
pub fn routes() -> Vec<(String, &'static str)> {
    let described = DOCUMENT["paths"].as_object().unwrap().iter().flat_map(|(path, item)| {
        let methods = item.as_object().unwrap().iter().filter(|(_, operation)| operation.get("responses").is_some());
        methods.map(|(method, _)| (method.to_uppercase(), path.as_str()))
    });
    described.chain(BESIDE_THE_DOCUMENT.map(|(method, path)| (method.to_owned(), path))).collect()
}

fn need(method: &str, pattern: &str) -> Need {
    match method {
        _ if OPEN.contains(&pattern) => Need::Nothing,
        _ if VALIDATING.contains(&pattern) => Need::Validate,
        _ if pattern.starts_with("/DiscrepancyReports/") => Need::Validate,
        _ if pattern.starts_with("/v1/watchlists") => Need::Validate,
        _ if pattern == "/v1/compare" => Need::Read,
        _ if pattern == "/v1/audit" => Need::Audit,
        "GET" => Need::Read,
        _ => Need::Write,
    }
}

fn library() -> String {
    lvf::demo::records().into_iter().find(|record| record.attributes.contains_key("Notes")).unwrap().nguid
}

/// A request about the demo's library, whatever the route.
pub fn about_the_library(server: &Server, method: &str, pattern: &str) -> Call {
    let path = pattern.replace("{name}", "demo").replace("{nguid}", &library()).replace("{file}", "console.css");
    let (text, query) = ("1 Library Square, Fernhollow", "q=1+Library&latitude=44.99481&longitude=-71.39898&limit=50");
    let query = format!("{query}&bbox=-71.4,44.994,-71.398,44.996");
    match (method, pattern) {
        ("GET", "/v1/datasets/{name}/records") => server.call(method, &format!("{path}?limit=1000")),
        ("GET", "/v1/datasets/{name}/changes") => server.call(method, &format!("{path}?since=0&limit=1000")),
        ("GET", "/v1/datasets/{name}/export" | "/v1/scorecard") => server.call(method, &path),
        ("GET", _) => server.call(method, &format!("{path}?{query}")),
        (_, "/v1/validate/batch") => server.call(method, &path).body("text/csv", format!("text\n\"{text}\"\n")),
        (_, "/v1/validate" | "/v1/parse") => server.call(method, &path).json(&json!({"text": text})),
        (_, "/lost" | "/LoST") => server.call(method, &path).body(
            "application/lost+xml",
            r#"<findService xmlns="urn:ietf:params:xml:ns:lost1" validateLocation="true" serviceBoundary="value"
                xmlns:rli="urn:ietf:params:xml:ns:lost-rli1" rli:returnAdditionalLocation="any">
              <location id="a" profile="civic"><civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">
                <country>US</country><A1>NH</A1><A2>Tamarack County</A2><RD>Library</RD><HNO>1</HNO>
              </civicAddress></location><service>urn:service:sos</service></findService>"#,
        ),
        // With no If-Match, the library itself is never changed.
        _ => server.call(method, &path).json(&town::house(1, "Quince")),
    }
}

#[test]
fn the_table_of_routes_lacks_none_that_is_served() {
    let literals = include_str!("../../src/server/router.rs").split('"');
    let served: Vec<&str> =
        literals.filter(|text| text.starts_with('/') && !text.contains(char::is_whitespace)).collect();
    assert!(served.contains(&"/v1/validate"));
    for pattern in served {
        assert!(routes().iter().any(|(_, known)| *known == pattern), "{pattern} is not in openapi.yaml");
    }
}

on_both_databases! {
    fn every_route_refuses_a_missing_wrong_revoked_small_or_foreign_key(site) {
        let site = site.with_demo();
        let keys = [
            (Need::Validate, site.key("carrier", "validate", None)),
            (Need::Read, site.key("viewer", "read", None)),
            (Need::Write, site.key("clerk", "write", Some("demo.example"))),
        ];
        let (foreign, revoked) = (site.key("neighbour", "write", Some(town::AGENCY)), site.key("former", "write", Some("demo.example")));
        site.succeed(&["keys", "revoke", "former"]);
        let server = site.serve(&format!("{OFF_LOOPBACK}[access]\nvalidate = 'key'"));

        for (method, pattern) in routes() {
            let need = need(&method, pattern);
            let refusal = |key: Option<&str>| {
                let call = about_the_library(&server, &method, pattern);
                let reply = match key { Some(key) => call.key(key), None => call }.send();
                assert_eq!(reply.header("WWW-Authenticate") == "Bearer", reply.status == 401);
                assert!(reply.status < 500, "{method} {pattern}: {}", reply.text);
                Some(reply.status).filter(|status| [401, 403].contains(status))
            };
            for key in [None, Some("lvf_wrong"), Some(revoked.as_str())] {
                assert_eq!(refusal(key), (need > Need::Nothing).then_some(401), "{method} {pattern} with {key:?}");
            }
            for (scope, key) in &keys {
                assert_eq!(refusal(Some(key)), (need > *scope).then_some(403), "{method} {pattern} with {scope:?}");
            }
            // Another agency's report or draft is not found at all.
            let is_refused = need >= Need::Write && !pattern.starts_with("/v1/reports/") && !pattern.starts_with("/v1/drafts");
            assert_eq!(refusal(Some(&foreign)), is_refused.then_some(403), "{method} {pattern}, foreign");
        }
    }

    fn a_key_works_as_soon_as_it_is_made_and_stops_when_it_is_revoked(site) {
        let server = site.serve(OFF_LOOPBACK);
        let key = site.key("viewer", "read", None);
        let status = || server.call("GET", "/v1/datasets").header("X-API-Key", &key).send().status;
        std::thread::scope(|scope| (0..8).for_each(|_| drop(scope.spawn(|| assert_eq!(status(), 200)))));

        site.fail(&["keys", "create", "viewer"], "already exists");
        site.fail(&["keys", "create", "clerk", "--scope", "write"], "--agency");
        site.succeed(&["keys", "revoke", "viewer"]);
        eventually("the key is refused", || status() == 401);
        site.fail(&["keys", "revoke", "viewer"], "no key in use");

        eventually("its last use is listed", || !site.succeed(&["keys", "list"]).contains("never"));
        let listed = site.succeed(&["keys", "list"]);
        assert!(listed.contains("viewer") && listed.matches("UTC").count() == 3 && !listed.contains(&key), "{listed}");
        let stored = match &site.postgres {
            Some(postgres) => postgres.run("pg_dump", &[&site.database]),
            None => ["test.db", "test.db-wal"].map(|name| String::from_utf8_lossy(&std::fs::read(site.path(name)).unwrap()).into_owned()).concat(),
        };
        assert!(stored.contains(&lvf::store::hash_secret(&key)) && !stored.contains(&key));
    }
}

#[test]
fn with_no_key_only_loopback_or_the_operator_opens_the_data_and_nothing_opens_writing() {
    let site = Site::sqlite().with_demo();
    let cases = [
        (String::new(), Need::Read),
        ("[access]\nread = 'key'".into(), Need::Validate),
        (OFF_LOOPBACK.into(), Need::Validate),
        (format!("{OFF_LOOPBACK}[access]\nread = 'open'"), Need::Read),
    ];
    for (settings, open_up_to) in cases {
        let server = site.serve(&settings);
        for (method, pattern) in routes() {
            let status = about_the_library(&server, &method, pattern).send().status;
            let needs_key = need(&method, pattern) > open_up_to
                || ["/v1/watchlists", "/v1/drafts"].iter().any(|private| pattern.starts_with(private));
            assert_eq!(status == 401, needs_key, "{method} {pattern} with {settings:?}");
        }
    }
    assert!(lvf::server::Settings::default().listen.ip().is_loopback());
}

#[test]
fn on_loopback_reading_is_open_to_local_callers_only() {
    let server = Server::demo(&[("LVF_ACCESS_CORS_ORIGINS", "['https://maps.example']")]);
    let status = |version: &str, headers: &str| {
        let mut socket = Socket::open(&server);
        socket.send(format!(
            "GET /v1/datasets HTTP/{version}\r\n{}\r\nConnection: close\r\n\r\n",
            headers.replace('|', "\r\n")
        ));
        socket.rest()[9..12].to_owned()
    };
    let local = [
        "Host: localhost:8080",
        "Host: [::1]",
        "Host: 127.0.0.1:9|Origin: http://127.0.0.1:9|Sec-Fetch-Site: same-origin",
        "Host: lvf.localhost|Sec-Fetch-Site: none",
        "Host: localhost|Origin: https://maps.example|Sec-Fetch-Site: cross-site",
    ];
    let foreign = [
        "Host: other.example",
        "Host: localhost.other.example|Origin: http://localhost.other.example",
        "Host: localhost|Origin: https://other.example",
        "Host: localhost:8080|Origin: http://localhost:3000",
        "Host: localhost|Origin: null",
        "Host: localhost|Sec-Fetch-Site: cross-site",
        "Host: localhost|X-Forwarded-For: 192.0.2.7",
        "Host: localhost|Forwarded: for=192.0.2.7",
        "Host: localhost|Via: 1.1 proxy",
    ];
    assert_eq!(local.map(|headers| status("1.1", headers)), ["200"; 5]);
    assert_eq!(foreign.map(|headers| status("1.1", headers)), ["401"; 9]);
    // What a bare proxy_pass of nginx sends.
    assert_eq!(status("1.0", "Host: 127.0.0.1:8080"), "401");
}

#[test]
fn private_fields_go_only_to_a_key_that_may_read_that_agency() {
    let site = Site::sqlite().with_demo();
    let [own, any] = [("clerk", "write", Some("demo.example")), ("viewer", "read", None)];
    let [carrier, foreign] = [("carrier", "validate", None), ("neighbour", "write", Some(town::AGENCY))];
    let [own, any, carrier, foreign] =
        [own, any, carrier, foreign].map(|(name, scope, agency)| site.key(name, scope, agency));
    let (server, path) = (site.serve(""), format!("/v1/records/{}", library()));
    let mut record = server.call("GET", &path).key(&own).send().json;
    record["address"]["NAM"] = json!("A. Tenant");
    assert_eq!(server.call("PUT", &path).key(&own).header("If-Match", "*").json(&record).send().status, 200);

    let routes_that_tell = |key: Option<&String>, secrets: &[&str]| {
        let tells = |(method, pattern): &(String, &str)| {
            let call = about_the_library(&server, method, pattern);
            let text = match key {
                Some(key) => call.key(key),
                None => call,
            }
            .send()
            .text;
            secrets.iter().any(|secret| text.contains(secret))
        };
        let reading = routes()
            .into_iter()
            .filter(|(method, pattern)| (Need::Validate..Need::Write).contains(&need(method, pattern)));
        reading.filter(tells).map(|(_, pattern)| pattern).collect::<Vec<_>>()
    };
    // The requests do reach the library, so their silence means something.
    let reached = routes_that_tell(None, &["Square"]);
    assert!(
        ["/v1/validate", "/v1/validate/batch", "/lost", "/v1/nearest", "/v1/autocomplete"]
            .iter()
            .all(|route| reached.contains(route)),
        "{reached:?}"
    );
    for key in [None, Some(&carrier), Some(&foreign)] {
        assert_eq!(routes_that_tell(key, &[PRIVATE[0], PRIVATE[1], "Tenant", "clerk"]), [""; 0]);
    }
    for key in [&own, &any] {
        for secret in PRIVATE {
            let whole_records = [
                "/v1/datasets/{name}/changes",
                "/v1/datasets/{name}/export",
                "/v1/datasets/{name}/records",
                "/v1/records/{nguid}",
                "/v1/records/{nguid}/history",
            ];
            assert_eq!(routes_that_tell(Some(key), &[secret]), whole_records);
        }
        assert_eq!(
            routes_that_tell(Some(key), &["clerk"]),
            ["/v1/datasets/{name}/versions", "/v1/records/{nguid}/history"]
        );
    }
    let as_pidf =
        about_the_library(&server, "POST", "/v1/validate").header("Accept", "application/pidf+xml").send().text;
    assert!(as_pidf.contains("<presence") && !as_pidf.contains(PRIVATE[0]) && !as_pidf.contains("Tenant"), "{as_pidf}");
}

on_both_databases! {
    fn the_log_is_json_with_request_ids_and_holds_no_secret_or_address(site) {
        let mut site = site.with_demo();
        let key = site.key("clerk", "write", Some("demo.example"));
        if site.postgres.is_some() {
            site.database = site.database.replace("lvf@", "lvf:hunter2@") + "?sslpassword=hunter2";
        }
        let server = site.serve("[log]\nlevel = 'trace'\nrequests = true");
        for (method, pattern) in routes() {
            about_the_library(&server, &method, pattern).key(&key).send();
            about_the_library(&server, &method, pattern).key("lvf_mistyped").send();
        }
        server.get("/1/Library/Square");
        let unreadable = server.call("POST", "/v1/validate").header("X-Request-Id", "call-7").json(&json!({"RD": ["Library"]}));
        assert_eq!(unreadable.send().header("X-Request-Id"), "call-7");
        assert_ne!(server.call("GET", "/health/live").header("X-Request-Id", "a b\"").send().header("X-Request-Id"), "a b\"");

        server.wait_for_log("call-7");
        let log = server.log();
        for secret in [&key, "lvf_mistyped", "hunter2", "Library", "Quince", "44.99481"] {
            assert_eq!(log.lines().find(|line| line.contains(secret)), None);
        }
        let mut lines = log[..log.rfind('\n').unwrap()].lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let line = lines.find(|line| line["request_id"] == "call-7").unwrap();
        assert_eq!((&line["route"], &line["status"], &line["peer"]), (&json!("/v1/validate"), &json!(400), &json!("127.0.0.1")));
    }
}

#[test]
fn addresses_are_logged_when_the_operator_asks_and_a_misspelt_level_is_refused() {
    let server = Server::demo(&[("LVF_LOG_ADDRESSES", "true")]);
    server.is_valid("12 Maple Street");
    server.wait_for_log("12 Maple Street");

    let site = Site::sqlite();
    site.write("lvf.toml", "listen = '127.0.0.1:0'\n[log]\nlevel = 'inof'");
    site.fail(&["serve", "--config", "lvf.toml"], "log.level");
}

#[test]
fn only_the_configured_origins_may_call_from_a_web_page() {
    let allowed = |server: &Server, origin: &str| {
        let asking = server.call("OPTIONS", "/v1/validate").header("Access-Control-Request-Method", "POST");
        let calling = server.call("POST", "/v1/validate").json(&json!({"text": "12 Maple Street"}));
        [asking, calling]
            .map(|call| call.header("Origin", origin).send().header("Access-Control-Allow-Origin") == origin)
    };
    assert_eq!(allowed(&Server::demo(&[]), "https://maps.example"), [false; 2]);
    let server =
        Server::demo(&[("LVF_ACCESS_CORS_ORIGINS", "['https://maps.example']"), ("LVF_ACCESS_VALIDATE", "key")]);
    assert_eq!(allowed(&server, "https://maps.example"), [true; 2]);
    assert_eq!(allowed(&server, "https://other.example"), [false; 2]);
}
