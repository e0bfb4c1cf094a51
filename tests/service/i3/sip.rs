//! Subscriptions to state, over UDP.

use std::net::UdpSocket;
use std::time::Duration;

use lvf::record::{Feature, Position, Record, ServiceBoundary};
use serde_json::{Value, json};

use super::logging::{Logger, logging_to};
use crate::support::{Server, Site, free_port};

pub struct Subscriber {
    pub socket: UdpSocket,
    scheme: &'static str,
    sent: u32,
    /// The CSeq number of the last request.
    sequence: u32,
    last_reply: String,
    /// With the notifier's tag, once there is one.
    to: String,
    last_notified: String,
}

pub fn header<'a>(message: &'a str, name: &str) -> &'a str {
    message.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")).unwrap_or_default()
}

pub fn body(message: &str) -> &str {
    message.split_once("\r\n\r\n").unwrap().1
}

/// The response to a request. More headers may follow `status`, each after a `|`.
pub fn response(request: &str, status: &str) -> String {
    let copied = ["Via", "From", "To", "Call-ID", "CSeq"].map(|name| format!("{name}: {}\r\n", header(request, name)));
    format!("SIP/2.0 {}\r\n{}Content-Length: 0\r\n\r\n", status.replace('|', "\r\n"), copied.concat())
}

impl Subscriber {
    pub fn at(address: &str, port: u16) -> Self {
        let socket = UdpSocket::bind((address, 0)).unwrap();
        socket.connect(("127.0.0.1", port)).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        Self {
            socket,
            scheme: "sip",
            sent: 0,
            sequence: 0,
            last_reply: String::new(),
            to: "<sip:lvf@county.example>".into(),
            last_notified: String::new(),
        }
    }

    fn to(port: u16, event: &str) -> Self {
        let mut subscriber = Self::at("127.0.0.1", port);
        assert_eq!(subscriber.subscribe(&format!("Event: {event}")), 200);
        subscriber
    }

    /// Returns the status. `headers` are parted by `|`.
    pub fn subscribe(&mut self, headers: &str) -> u16 {
        self.sent += 1;
        self.sequence += 1;
        let (own, to, sent, headers) =
            (self.socket.local_addr().unwrap(), &self.to, self.sent, headers.replace('|', "\r\n"));
        let (port, scheme, sequence) = (own.port(), self.scheme, self.sequence);
        let request = format!(
            "SUBSCRIBE {scheme}:lvf@county.example SIP/2.0\r\nVia: SIP/2.0/UDP {own};branch=z9hG4bK{port}x{sent}\r\n\
             From: <sip:esrp@state.example>;tag={port}\r\nTo: {to}\r\nCall-ID: call{port}\r\nCSeq: {sequence} SUBSCRIBE\r\n\
             Contact: <sip:esrp@{own}>\r\n{headers}\r\nContent-Length: 0\r\n\r\n"
        );
        self.socket.send(request.as_bytes()).unwrap();
        let reply = std::iter::repeat_with(|| self.receive()).find(|message| message.starts_with("SIP/2.0")).unwrap();
        if reply.starts_with("SIP/2.0 200") {
            self.to = header(&reply, "To").to_owned();
        }
        self.last_reply = reply;
        self.last_reply[8..11].parse().unwrap()
    }

    #[track_caller]
    fn receive(&self) -> String {
        let mut buffer = vec![0; 65_536];
        let length = self.socket.recv(&mut buffer).unwrap();
        String::from_utf8_lossy(&buffer[..length]).into_owned()
    }

    /// The next NOTIFY that is not a repeat, answered with this status.
    #[track_caller]
    fn answer(&mut self, status: &str) -> String {
        loop {
            let notify = self.receive();
            self.socket.send(response(&notify, status).as_bytes()).ok();
            if std::mem::replace(&mut self.last_notified, notify.clone()) != notify {
                assert_eq!(header(&notify, "From"), self.to);
                return notify;
            }
        }
    }

    #[track_caller]
    pub fn next(&mut self) -> String {
        self.answer("200 OK")
    }

    /// The first body from now on that has these words.
    #[track_caller]
    fn wait_for(&mut self, words: &str) -> Value {
        let notify = std::iter::repeat_with(|| self.next()).find(|notify| body(notify).contains(words)).unwrap();
        serde_json::from_str(body(&notify)).unwrap_or_else(|_| body(&notify).into())
    }
}

pub fn notifier(site: &Site, loggers: &[u16], more: &str) -> (Server, u16) {
    let port = free_port();
    let sip =
        format!("[i3.sip]\nlisten = '127.0.0.1:{port}'\npeers = ['127.0.0.0/31']\n[lost]\nname = 'lvf.county.example'");
    (site.serve(&format!("{}{more}\n{sip}", logging_to(loggers))), port)
}

#[test]
fn subscribers_hear_of_an_import_of_maintenance_and_of_the_shutdown() {
    let site = Site::sqlite();
    let (server, port) = notifier(&site, &[], "state_file = 'state.toml'");
    let [mut element, mut service] =
        ["emergency-ElementState", "emergency-ServiceState"].map(|event| Subscriber::to(port, event));
    let first = element.next();
    assert_eq!(header(&first, "Content-Type"), "Application/EmergencyCallData.ElementState+json");
    assert!(header(&first, "Subscription-State").starts_with("active;expires=3") && body(&first).contains(r#""Down""#));
    site.import_alder("Quince", 1..=3);
    assert_eq!(
        element.wait_for("Normal"),
        json!({"elementId": "lvf1.county.example", "state": "Normal", "reason": "Serving."})
    );

    site.write("state.toml", "element = 'Asleep'");
    assert!(server.wait_for_log("state_file").contains("ScheduledMaintenance"));
    site.write(
        "state.toml",
        "element = 'ScheduledMaintenance'\nservice = 'Unstaffed'\nsecurity_posture = 'Yellow'\nreason = 'Disks'",
    );
    assert_eq!(element.wait_for("ScheduledMaintenance")["reason"], "Disks");
    let expected = json!({"service": {"name": "LVF", "domain": "lvf.county.example", "serviceId": "lvf.county.example"},
        "serviceState": {"state": "Unstaffed", "reason": "Disks"}, "securityPosture": {"posture": "Yellow"}});
    assert_eq!(service.wait_for("Unstaffed"), expected);
    std::fs::remove_file(site.path("state.toml")).unwrap();
    element.wait_for("Normal");

    server.signal("TERM");
    let last = std::iter::repeat_with(|| element.next()).find(|notify| notify.contains("terminated")).unwrap();
    assert!(last.contains("reason=deactivated") && body(&last).contains("GoingDown"), "{last}");
}

#[test]
fn a_subscription_is_refreshed_ended_or_refused_and_each_is_logged() {
    let (site, logger) = (Site::sqlite().with_demo(), Logger::start());
    let (_server, port) = notifier(&site, &[logger.port()], "");
    const EVENT: &str = "Event: emergency-ElementState";
    assert_eq!(Subscriber::at("127.0.0.2", port).subscribe(EVENT), 603);
    let mut peer = Subscriber::at("127.0.0.1", port);
    let refused = ["Event: presence".into(), format!("{EVENT}|Accept: text/plain"), format!("{EVENT}|Expires: soon")];
    assert_eq!(refused.map(|headers| peer.subscribe(&headers)), [489, 406, 400]);
    for (expires, state) in [(600, "active;expires="), (60, "active;expires="), (0, "terminated")] {
        assert_eq!(peer.subscribe(&format!("{EVENT};id=4|Expires: {expires}")), 200);
        let notify = std::iter::repeat_with(|| peer.next())
            .find(|it| header(it, "Subscription-State").starts_with(state))
            .unwrap();
        assert_eq!(header(&notify, "Event"), "emergency-ElementState;id=4");
    }

    let events = logger.wait_for(7, "Subscribe");
    let summary =
        |event: &Value| format!("{} {} {}", event["response"], event["purpose"], event["expiration"]).replace('"', "");
    let granted = ["200 initial 600", "200 refresh 60", "200 terminate 0"];
    assert_eq!(events.iter().map(summary).collect::<Vec<_>>()[3..], [&["400 initial 0"][..], &granted].concat());
    assert!(events[0]["response"] == "603" && events[4]["subscriptionId"] == events[6]["subscriptionId"]);
    assert!(logger.wait_for(1, "MalformedMessage")[0]["text"].as_str().unwrap().contains("soon"));
}

#[test]
fn heartbeats_come_until_the_subscription_expires_and_watchers_see_who_comes_and_goes() {
    let site = Site::sqlite().with_demo();
    let (_server, port) = notifier(&site, &[], "");
    let mut watcher = Subscriber::to(port, "emergency-ServiceState.winfo");
    assert!(body(&watcher.next()).contains(r#"version="0" state="full"><watcher-list"#));
    let mut beating = Subscriber::to(port, "emergency-ServiceState;min-rate=1");
    watcher.wait_for(r#"status="active" event="subscribe">sip:esrp@state.example</watcher>"#);
    assert!((0..3).all(|_| header(&beating.next(), "Subscription-State").ends_with(";min-rate=1")));
    beating.answer("481 Call Does Not Exist");
    watcher.wait_for(r#"package="emergency-ServiceState"></watcher-list>"#);
    assert_eq!(beating.subscribe("Event: emergency-ServiceState"), 481);

    let mut brief = Subscriber::at("127.0.0.1", port);
    brief.subscribe("Event: emergency-ElementState|Expires: 1");
    assert!((0..3).any(|_| header(&brief.next(), "Subscription-State") == "terminated;reason=timeout"));
}

#[test]
fn a_state_whose_notify_fails_is_sent_again_and_the_subscription_goes_on() {
    let site = Site::sqlite().with_demo();
    let (server, port) = notifier(&site, &[], "state_file = 'state.toml'");
    let mut subscriber = Subscriber::to(port, "emergency-ElementState");
    subscriber.wait_for("Normal");
    site.write("state.toml", "element = 'ScheduledMaintenance'");
    let mut sequences = Vec::new();
    for status in ["500 Server Internal Error", "503 Service Unavailable|Retry-After: 2 (busy)", "200 OK"] {
        let notify = subscriber.answer(status);
        assert!(body(&notify).contains("ScheduledMaintenance"), "{notify}");
        let left: u32 = header(&notify, "Subscription-State").strip_prefix("active;expires=").unwrap().parse().unwrap();
        sequences.push((header(&notify, "CSeq").to_owned(), left));
    }
    assert!(sequences[0].0 != sequences[1].0 && sequences[1].1 - sequences[2].1 >= 2, "{sequences:?}");
    assert!(server.wait_for_log("a NOTIFY failed").contains("500"));
    assert_eq!(subscriber.subscribe("Event: emergency-ElementState"), 200);
}

#[test]
fn an_old_cseq_an_unknown_extension_and_sips_without_tls_are_refused_and_change_nothing() {
    let site = Site::sqlite().with_demo();
    let (_server, port) = notifier(&site, &[], "");
    const END: &str = "Event: emergency-ElementState|Expires: 0";
    let mut subscriber = Subscriber::at("127.0.0.1", port);
    subscriber.sequence = 10;
    assert_eq!(subscriber.subscribe("Event: emergency-ElementState"), 200);
    subscriber.wait_for("Normal");
    subscriber.sequence = 9;
    assert_eq!([(); 2].map(|()| subscriber.subscribe(END)), [500, 500]);
    assert_eq!(subscriber.subscribe(&format!("{END}|Require: eventlist, 100rel|Require: other")), 420);
    assert_eq!(header(&subscriber.last_reply, "Unsupported"), "eventlist, 100rel, other");
    subscriber.scheme = "sips";
    assert_eq!(subscriber.subscribe(END), 416);
    subscriber.scheme = "sip";
    assert_eq!(subscriber.subscribe("Event: emergency-ElementState|Expires: 60"), 200);
    assert!(header(&subscriber.next(), "Subscription-State").starts_with("active"));
}

#[test]
fn rates_change_with_the_event_header_of_a_200() {
    let site = Site::sqlite().with_demo();
    let (_server, port) = notifier(&site, &[], "state_file = 'state.toml'");
    let mut subscriber = Subscriber::to(port, "emergency-ElementState;max-rate=5");
    // Only the new heartbeat can cause the NOTIFYs after this one.
    subscriber.answer("200 OK|Event: emergency-ElementState;min-rate=1;max-rate=2");
    for status in [
        "200 OK",
        "200 OK|Event: emergency-ServiceState;min-rate=0.001",
        "200 OK|Event: emergency-ElementState;min-rate=never",
        "200 OK|Event: emergency-ElementState;max-rate=3",
    ] {
        let notify = subscriber.answer(status);
        assert!(header(&notify, "Subscription-State").ends_with(";min-rate=1;max-rate=2"), "{notify}");
    }
    site.write("state.toml", "element = 'ScheduledMaintenance'");
    let notify = subscriber.next();
    assert!(header(&notify, "Subscription-State").ends_with(";max-rate=3") && !notify.contains("min-rate"), "{notify}");
}

/// A PSAP area a kilometre tall, between so many metres east.
fn area(agency: &str, west: f64, east: f64) -> Vec<Record> {
    let at = |east, north| geo::Coord::from(Position { latitude: 44.0, longitude: -72.0 }.moved(east, north));
    let boundary = ServiceBoundary {
        service_urn: "urn:service:sos".into(),
        service_uri: format!("sip:sos@{agency}"),
        service_number: None,
        display_name: None,
        updated: None,
        area: geo::Rect::new(at(west, 0.0), at(east, 1_000.0)).to_polygon().into(),
    };
    vec![Record::new(format!("urn:emergency:uid:gis:Psap:1:{agency}"), Feature::Boundary(Box::new(boundary)))]
}

#[test]
fn gaps_and_overlaps_between_datasets_are_notified_when_they_pass_the_threshold() {
    let site = Site::sqlite();
    site.import("west", area("west.example", 0.0, 1_000.0));
    site.import("east", area("east.example", 996.0, 2_000.0));
    let (_server, port) = notifier(&site, &[], "gap_square_meters = 5000");
    let mut subscriber = Subscriber::to(port, "emergency-GapOverlap");
    assert_eq!(body(&subscriber.next()), "");
    for (west, is_gap) in [(1_010.0, true), (990.0, false)] {
        site.import("east", area("east.example", west, 2_000.0));
        let notice: Value = serde_json::from_str(body(&subscriber.next())).unwrap();
        assert_eq!(json!([notice["agency"], notice["gap"]]), json!([["east.example", "west.example"], is_gap]));
        let polygon = lvf::wire::xml::Document::parse(notice["area"].as_str().unwrap()).unwrap();
        let corners = polygon.root().descendants().find(|node| node.name() == "posList").unwrap().text().to_owned();
        let longitudes: Vec<f64> =
            corners.split(' ').skip(1).step_by(2).map(|degrees| degrees.parse().unwrap()).collect();
        assert!(
            longitudes.len() > 3 && longitudes.iter().all(|degrees| (degrees + 71.9875).abs() < 0.0002),
            "{corners}"
        );
    }
}
