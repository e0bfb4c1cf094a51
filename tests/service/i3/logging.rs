//! What reaches a Logging Service, and what happens when it is slow, away or unwilling.

use std::collections::VecDeque;
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::{get, post};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::{Value, json};

use crate::support::{Server, Site, eventually, free_port};

const CALL: &str = "<emergencyCallIncidentId xmlns='urn:emergency:xml:ns:lostExt:Ids' callId='call:7' incidentTrackingId='incident:8'/>";

const CUT_OFF_REPLY: &str = "<findServiceResponse><mapping";

#[derive(Default)]
struct Heard {
    /// Every attempt, stored or not.
    events: Vec<Value>,
    /// The events that got a 201, in the order that they arrived.
    stored: Vec<Value>,
    /// The status for every event that holds this text, while it is set.
    failing: Option<(&'static str, u16)>,
    versions_asked: usize,
    /// For the next LoST queries' events, and then 201.
    statuses: VecDeque<u16>,
}

#[derive(Clone)]
pub struct Logger(u16, Arc<Mutex<Heard>>);

impl Logger {
    pub fn start() -> Self {
        Self::on(TcpListener::bind("127.0.0.1:0").unwrap())
    }

    fn on(listener: TcpListener) -> Self {
        let logger = Self(listener.local_addr().unwrap().port(), Arc::default());
        let versions = async |State(logger): State<Self>| {
            logger.1.lock().unwrap().versions_asked += 1;
            json!({"versions": [{"major": 1, "minor": 2}]}).to_string()
        };
        let store = async |State(logger): State<Self>, body: String| {
            let jws: Value = serde_json::from_str(&body).unwrap();
            let part = |name: &str| {
                serde_json::from_slice::<Value>(&BASE64_URL_SAFE_NO_PAD.decode(jws[name].as_str().unwrap()).unwrap())
                    .unwrap()
            };
            assert_eq!((part("protected"), &jws["signature"]), (json!({"alg": "none"}), &json!("")));
            let (event, mut heard) = (part("payload"), logger.1.lock().unwrap());
            let status = (event["logEventType"] == "LostQueryLogEvent").then(|| heard.statuses.pop_front()).flatten();
            let failure = heard.failing.filter(|(text, _)| event.to_string().contains(text));
            let status = status.or(failure.map(|(_, status)| status));
            if status.is_none() {
                heard.stored.push(event.clone());
            }
            heard.events.push(event);
            StatusCode::from_u16(status.unwrap_or(201)).unwrap()
        };
        let routes =
            axum::Router::new().route("/Logging/Versions", get(versions)).route("/Logging/v1/LogEvents", post(store));
        // It also stands in for a LoST server whose replies are cut off.
        let routes = routes.route("/lost", post(async || CUT_OFF_REPLY)).with_state(logger.clone());
        listener.set_nonblocking(true).unwrap();
        std::thread::spawn(|| {
            let serving = async { axum::serve(tokio::net::TcpListener::from_std(listener).unwrap(), routes).await };
            tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(serving)
        });
        logger
    }

    pub fn port(&self) -> u16 {
        self.0
    }

    fn heard(&self, kind: &str) -> Vec<Value> {
        let kind = format!("{kind}LogEvent");
        self.1.lock().unwrap().events.iter().filter(|event| event["logEventType"] == kind).cloned().collect()
    }

    /// The LoST events that it has stored, in the order that they arrived.
    fn stored(&self) -> Vec<Value> {
        let is_lost = |event: &&Value| event["logEventType"].as_str().unwrap().starts_with("Lost");
        self.1.lock().unwrap().stored.iter().filter(is_lost).cloned().collect()
    }

    /// The events of a kind such as `LostQuery`, in the order that they happened, once there are so many.
    #[track_caller]
    pub fn wait_for(&self, count: usize, kind: &str) -> Vec<Value> {
        eventually(&format!("{count} of {kind} are logged"), || self.heard(kind).len() >= count);
        let mut events = self.heard(kind);
        events.sort_by_key(|event| event["timestamp"].to_string());
        events
    }
}

pub fn logging_to(ports: &[u16]) -> String {
    let urls: Vec<_> = ports.iter().map(|port| format!("http://127.0.0.1:{port}/Logging")).collect();
    format!("[i3]\nagency_id = 'county.example'\nelement_id = 'lvf1.county.example'\nloggers = {urls:?}\n")
}

fn find_service(country: &str, extra: &str) -> String {
    format!(
        "<findService xmlns='urn:ietf:params:xml:ns:lost1' recursive='true'><location id='a' profile='civic'>\
         <civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr'><country>{country}</country><A1>NH</A1>\
         <A2>Tamarack County</A2><RD>Maple</RD><STS>Street</STS><HNO>12</HNO></civicAddress></location>\
         <service>urn:service:sos</service>{extra}</findService>"
    )
}

fn ask(server: &Server, query: &str) -> String {
    server.call("POST", "/lost").body("application/lost+xml", query).send().text
}

fn tally(server: &Server, logger: u8, result: &str) -> f64 {
    server.metric(&format!(r#"lvf_log_events_total{{logger="{logger}",result="{result}"}}"#)).unwrap()
}

#[test]
fn every_logger_gets_each_query_and_its_reply_whole() {
    let (site, loggers) = (Site::sqlite().with_demo(), [(); 2].map(|()| Logger::start()));
    let server = site.serve(&logging_to(&loggers.each_ref().map(Logger::port)));
    let sent = [find_service("US", CALL), "<findService".to_owned()];
    let replies = sent.each_ref().map(|query| ask(&server, query));
    for logger in &loggers {
        let (queries, responses) = (logger.wait_for(2, "LostQuery"), logger.wait_for(2, "LostResponse"));
        for (index, (query, response)) in queries.iter().zip(&responses).enumerate() {
            assert_eq!(json!([query["queryAdapter"], query["direction"]]), json!([sent[index], "incoming"]));
            assert_eq!(
                json!([response["responseAdapter"], response["direction"]]),
                json!([replies[index], "outgoing"])
            );
            assert_eq!((&query["queryId"], query["malformedQuery"].is_string()), (&response["responseId"], index == 1));
        }
        assert!(responses[0]["responseId"].as_str().unwrap().starts_with("urn:emergency:uid:responseid:"));
        assert_ne!(queries[0]["queryId"], queries[1]["queryId"]);
        for event in [&queries[0], &responses[0]] {
            let named = ["agencyId", "elementId", "callId", "incidentId"].map(|name| event[name].as_str().unwrap());
            assert_eq!(named, ["county.example", "lvf1.county.example", "call:7", "incident:8"]);
            assert!(event["ipAddressPort"].as_str().unwrap().starts_with("127.0.0.1:"));
            assert!(event["timestamp"].as_str().unwrap().ends_with("+00:00"));
        }
    }
}

#[test]
fn a_forwarded_query_makes_four_events_and_a_silent_parent_an_empty_reply() {
    let (sites, logger) = ([Site::sqlite(), Site::sqlite().with_demo()], Logger::start());
    let parent = sites[1].serve("[lost]\nname = 'state.example'");
    let lost = format!(
        "[lost]\nname = 'county.example'\nparent = {{ name = 'state.example', url = '{}/lost' }}\n",
        parent.url
    );
    let server = sites[0].serve(&(lost + &logging_to(&[logger.port()])));
    assert!(ask(&server, &find_service("US", CALL)).contains("<mapping"));
    drop(parent);
    assert!(ask(&server, &find_service("US", CALL)).contains("serverTimeout"));

    let (queries, responses) = (logger.wait_for(4, "LostQuery"), logger.wait_for(4, "LostResponse"));
    let summary = |query: &Value| {
        let response = responses.iter().find(|response| response["responseId"] == query["queryId"]).unwrap();
        json!([
            query["direction"],
            query["callId"],
            response["direction"],
            response["responseAdapter"] == "",
            response["responseStatus"]
        ])
    };
    let own = json!(["incoming", "call:7", "outgoing", false, null]);
    let expected = json!([
        own,
        ["outgoing", "call:7", "incoming", false, null],
        own,
        ["outgoing", "call:7", "incoming", true, "454"]
    ]);
    assert_eq!(queries.iter().map(summary).collect::<Value>(), expected);
}

#[test]
fn each_status_is_retried_or_not_as_i3_says() {
    let (site, logger) = (Site::sqlite().with_demo(), Logger::start());
    let server = site.serve(&logging_to(&[logger.port()]));
    logger.wait_for(1, "Versions");
    // The answers, how many attempts they should cause, and whether the event is given up.
    let cases: [(&[u16], usize, bool); 6] = [
        (&[434], 1, false),
        (&[438], 2, false),
        (&[503, 429, 454], 4, false),
        (&[460], 1, true),
        (&[307], 1, true),
        (&[500; 4], 5, false),
    ];
    for (statuses, attempts, is_refused) in cases {
        let before = (logger.heard("LostQuery").len(), tally(&server, 1, "refused"));
        logger.1.lock().unwrap().statuses.extend(statuses);
        ask(&server, &find_service("US", ""));
        eventually("the queue is empty", || server.metric(r#"lvf_log_events_waiting{logger="1"}"#) == Some(0.0));
        let after = (logger.heard("LostQuery").len() - attempts, tally(&server, 1, "refused") - f64::from(is_refused));
        assert_eq!(after, before, "{statuses:?}");
    }
    let versions_asked = logger.1.lock().unwrap().versions_asked;
    assert_eq!((versions_asked, logger.heard("Versions").len()), (2, 1));
}

#[test]
fn a_logger_that_fails_for_some_seconds_loses_no_event() {
    let (site, loggers) = (Site::sqlite().with_demo(), [(); 2].map(|()| Logger::start()));
    for (logger, status) in loggers.iter().zip([500, 454]) {
        logger.1.lock().unwrap().failing = Some(("Lost", status));
    }
    let server = site.serve(&logging_to(&loggers.each_ref().map(Logger::port)));
    for _ in 0..4 {
        ask(&server, &find_service("US", ""));
    }
    for logger in &loggers {
        // Five attempts at each query span three seconds.
        logger.wait_for(4 * 5, "LostQuery");
        assert!(logger.heard("LostResponse").is_empty(), "a reply was sent before its query was stored");
        logger.1.lock().unwrap().failing = None;
    }
    eventually("all eight events are stored", || loggers.iter().all(|logger| logger.stored().len() == 8));
    assert_eq!([1, 2].map(|logger| tally(&server, logger, "refused") + tally(&server, logger, "dropped")), [0.0; 2]);
}

#[test]
fn a_forwarded_querys_events_arrive_in_order_and_a_malformed_reply_is_logged_whole() {
    let (site, logger) = (Site::sqlite(), Logger::start());
    let parent = format!("{{ name = 'state.example', url = 'http://127.0.0.1:{}/lost' }}", logger.port());
    let server =
        site.serve(&format!("[lost]\nname = 'county.example'\nparent = {parent}\n{}", logging_to(&[logger.port()])));
    // The first event is held up, and the other three must wait for it.
    logger.1.lock().unwrap().statuses.extend([500, 503]);
    assert!(ask(&server, &find_service("US", "")).contains("serverError"));
    eventually("four events are stored", || logger.stored().len() == 4);
    let events = logger.stored();
    let order: Value = events.iter().map(|event| json!([event["logEventType"], event["direction"]])).collect();
    let (query, reply) = ("LostQueryLogEvent", "LostResponseLogEvent");
    assert_eq!(order, json!([[query, "incoming"], [query, "outgoing"], [reply, "incoming"], [reply, "outgoing"]]));
    let members = ["responseAdapter", "malformedResponse", "responseStatus"].map(|name| events[2][name].as_str());
    assert_eq!(members, [CUT_OFF_REPLY, CUT_OFF_REPLY, "454"].map(Some));
}

#[test]
fn events_that_a_logger_always_fails_on_hold_up_no_others_and_give_way_when_the_queue_is_full() {
    let (site, logger) = (Site::sqlite().with_demo(), Logger::start());
    logger.1.lock().unwrap().failing = Some(("indigestible", 500));
    let server = site.serve(&(logging_to(&[logger.port()]) + "queue_mebibytes = 1"));
    let query = |comment: &str, bytes: usize| find_service("US", &format!("<!--{comment}{}-->", "x".repeat(bytes)));
    let has_stored = |text: &str| logger.stored().iter().any(|event| event.to_string().contains(text));
    // More of them than can be in flight at once.
    for _ in 0..10 {
        ask(&server, &query("indigestible", 95_000));
    }
    ask(&server, &query("small", 0));
    eventually("a later query is stored", || has_stored("small"));
    assert_eq!(tally(&server, 1, "refused"), 0.0);

    eventually("a query that needs their room is stored", || {
        ask(&server, &query("large", 100_000));
        has_stored("large")
    });
    assert!(tally(&server, 1, "refused") > 0.0);
}

#[test]
fn a_stalled_or_absent_logger_holds_up_no_call_and_no_other_logger_and_its_losses_are_counted() {
    let (site, good, absent) = (Site::sqlite().with_demo(), Logger::start(), free_port());
    // The kernel accepts for it, and it never reads.
    let stalled = TcpListener::bind("127.0.0.1:0").unwrap();
    let server =
        site.serve(&(logging_to(&[stalled.local_addr().unwrap().port(), absent, good.port()]) + "queue_mebibytes = 1"));
    let large = find_service("US", &format!("<!--{}-->", "x".repeat(100_000)));
    for count in 1..=15 {
        assert!(ask(&server, &large).contains("<mapping"));
        good.wait_for(count, "LostQuery");
    }
    assert_eq!([1, 2, 3].map(|logger| tally(&server, logger, "dropped")), [5.0, 5.0, 0.0]);
    Logger::on(TcpListener::bind(("127.0.0.1", absent)).unwrap()).wait_for(10, "LostQuery");
}

#[test]
fn states_are_logged_as_they_change_up_to_the_servers_last_moment() {
    let (site, logger) = (Site::sqlite(), Logger::start());
    let mut server = site.serve(&logging_to(&[logger.port()]));
    let last = |kind: &str, field: &str| logger.wait_for(1, kind).pop().unwrap()[field].as_str().unwrap().to_owned();
    eventually("it is down", || last("ServiceStateChange", "newState") == "Down");
    site.import_alder("Quince", 1..=3);
    eventually("it is normal", || last("ServiceStateChange", "newState") == "Normal");
    server.terminate();
    assert!(last("ElementStateChange", "notificationContents").contains("GoingDown"));
}
