//! Metrics by dataset and by key, and what the log says about a caller's trace.

use serde_json::{Value, json};

use crate::support::{Server, Site};

/// The lines of `/metrics` that begin with `prefix`, in order.
fn series(server: &Server, prefix: &str) -> Vec<String> {
    let text = server.get("/metrics").text;
    let mut lines: Vec<_> = text.lines().filter(|line| line.starts_with(prefix)).map(str::to_owned).collect();
    lines.sort();
    lines
}

fn validate_with(server: &Server, key: &str) -> u16 {
    server.call("POST", "/v1/validate").key(key).json(&json!({"text": "12 Maple Street"})).send().status
}

#[test]
fn list_rows_are_counted_apart_from_live_calls_and_both_count_as_verdicts() {
    let server = Server::demo(&[]);
    assert!(server.is_valid("12 Maple Street"));
    let list = "text\n12 Maple Street\n12 Maple Street\n12 Mapel Street\n";
    assert_eq!(server.call("POST", "/v1/validate/batch").body("text/csv", list).send().status, 200);
    let counts = |name: &str| {
        ["valid", "noMatch"].map(|result| server.metric(&format!(r#"{name}{{result="{result}"}}"#)).unwrap())
    };
    assert_eq!(counts("lvf_live_verdicts_total"), [1.0, 0.0]);
    assert_eq!(counts("lvf_list_rows_total"), [2.0, 1.0]);
    assert_eq!(counts("lvf_verdicts_total"), [3.0, 1.0]);
}

#[test]
fn each_dataset_has_its_own_series_and_those_past_the_limit_share_one() {
    let site = Site::sqlite().with_demo();
    site.import_alder("Quince", 1..=3);
    site.import_alder("Quince", 1..=4);
    let (server, limited) = (site.serve(""), site.serve("[metrics]\nmax_names = 0"));
    let points = |server: &Server, dataset: &str| {
        server.metric(&format!(r#"lvf_dataset_records{{dataset="{dataset}",layer="addressPoint"}}"#))
    };
    assert_eq!(points(&server, "alder"), Some(4.0));
    assert_eq!(server.metric(r#"lvf_dataset_version{dataset="alder"}"#), Some(2.0));
    let updated = server.metric(r#"lvf_dataset_updated_timestamp_seconds{dataset="alder"}"#).unwrap();
    assert!((chrono::Utc::now().timestamp() as f64 - updated).abs() < 3600.0);

    assert_eq!(points(&limited, "(other)"), Some(points(&server, "demo").unwrap() + 4.0));
    assert!(series(&limited, "lvf_dataset_").iter().all(|line| line.contains("(other)")));

    site.succeed(&["remove", "alder"]);
    server.wait_for_version(4);
    assert_eq!(points(&server, "alder"), Some(0.0));
    assert_eq!(series(&server, "lvf_dataset_version"), [r#"lvf_dataset_version{dataset="demo"} 1"#]);
}

#[test]
fn key_names_are_published_only_when_asked_for_and_only_so_many() {
    let site = Site::sqlite().with_demo();
    let [first, former, third, fourth] =
        ["carrier-a", "carrier-b", "carrier-c", "carrier-d"].map(|name| site.key(name, "validate", None));
    site.succeed(&["keys", "revoke", "carrier-b"]);
    let (silent, naming) = (site.serve(""), site.serve("[metrics]\nkey_names = true\nmax_names = 2"));
    for server in [&silent, &naming] {
        let keys = ["lvf_guess", first.as_str(), former.as_str(), third.as_str(), fourth.as_str(), first.as_str()];
        assert_eq!(keys.map(|key| validate_with(server, key)), [401, 200, 401, 200, 200, 200]);
    }
    assert!(!silent.get("/metrics").text.contains("carrier"));
    assert_eq!(
        series(&naming, "lvf_key_requests_total"),
        [
            r#"lvf_key_requests_total{key="(other)",status="200"} 2"#,
            r#"lvf_key_requests_total{key="carrier-a",status="200"} 2"#,
            r#"lvf_key_requests_total{key="carrier-b",status="401"} 1"#,
        ]
    );
}

#[test]
fn a_preflight_and_a_wrong_method_are_counted_under_their_routes_pattern() {
    let server = Server::demo(&[("LVF_ACCESS_CORS_ORIGINS", "['https://maps.example']")]);
    let client = reqwest::blocking::Client::builder().no_proxy().build().unwrap();
    for (method, status) in [("OPTIONS", 200), ("PATCH", 405)] {
        let request = client.request(method.parse().unwrap(), format!("{}/v1/records/12-elm", server.url));
        let request = request.header("Origin", "https://maps.example").header("Access-Control-Request-Method", "PUT");
        assert_eq!(request.send().unwrap().headers()["Access-Control-Allow-Origin"], "https://maps.example");
        let name = format!(r#"lvf_http_requests_total{{route="/v1/records/{{nguid}}",status="{status}"}}"#);
        assert_eq!(server.metric(&name), Some(1.0), "{method}");
    }
}

#[test]
fn a_valid_traceparent_is_logged_and_any_other_is_left_out() {
    const TRACE: &str = "00-5f1c0e7a9b3d4c2e8a6b7c9d0e1f2a3b-1a2b3c4d5e6f7a8b-01";
    let server = Server::demo(&[("LVF_LOG_REQUESTS", "true"), ("LVF_LOG_ADDRESSES", "true")]);
    let later_version = TRACE.replacen("00", "01", 1);
    let cases: [(Vec<String>, Option<&str>); 11] = [
        (vec![TRACE.into()], Some(TRACE)),
        (vec![format!("{later_version}-12 Maple")], Some(later_version.as_str())),
        (vec![format!("{later_version}0")], None),
        (vec![format!("{TRACE}-more")], None),
        (vec![TRACE.replacen("00", "ff", 1)], None),
        (vec![TRACE.to_uppercase()], None),
        (vec![TRACE.replace("5f1c0e7a9b3d4c2e8a6b7c9d0e1f2a3b", &"0".repeat(32))], None),
        (vec![TRACE.replace("1a2b3c4d5e6f7a8b", &"0".repeat(16))], None),
        (vec![TRACE.replace("5f1c", r#"","x"#)], None),
        (vec![TRACE.into(), TRACE.into()], None),
        (vec![], None),
    ];
    for (number, (headers, expected)) in cases.into_iter().enumerate() {
        let id = format!("case-{number}.");
        let mut call = server.call("POST", "/v1/validate").header("X-Request-Id", &id);
        for value in &headers {
            call = call.header("traceparent", value);
        }
        assert_eq!(call.json(&json!({"text": "12 Maple Street"})).send().status, 200);
        let line = |words: &str| serde_json::from_str::<Value>(&server.wait_for_log(words)).unwrap();
        let request = line(&format!(r#""message":"request","request_id":"{id}""#));
        assert_eq!(request["traceparent"].as_str(), expected, "{headers:?}");
        let validated = line(&id);
        assert_eq!(validated["message"], "validated");
        assert_eq!(validated["span"]["traceparent"].as_str(), expected, "{headers:?}");
    }
}
