//! The one queue that holds both reports' call-backs and watch lists' webhooks.

use serde_json::{Value, json};

use crate::support::{Receiver, Server, eventually, on_both_databases};

/// Files a report that asks for a call-back, and resolves it.
fn owe_callback(server: &Server, key: &str, id: usize, receiver: &Receiver) {
    let report = json!({
        "reportType": "GisDiscrepancyReport", "problem": "AddressRange", "problemSeverity": "Minor",
        "discrepancyReportId": id.to_string(), "discrepancyReportSubmitTimeStamp": "2031-07-01T10:00:00Z",
        "reportingAgencyName": "carrier.example", "reportingContactJcard": ["vcard", [["fn", {}, "text", "Desk"]]],
        "location": "99 Quince Road, Alder", "resolutionUri": receiver.url,
    });
    let resolution = json!({
        "reportingAgencyName": "carrier.example", "discrepancyReportId": id.to_string(), "resolution": "NoDiscrepancy",
    });
    for (resource, body) in [("Reports", report), ("Resolutions", resolution)] {
        let reply = server.call("POST", &format!("/DiscrepancyReports/v1/{resource}")).key(key).json(&body).send();
        assert_eq!(reply.status, 201, "{}", reply.text);
    }
}

/// The state and the number of attempts of each resolved report's call-back, newest first.
fn callbacks(server: &Server, key: &str) -> Vec<Value> {
    let reports = server.call("GET", "/v1/reports?status=resolved").key(key).send().json["reports"].take();
    reports.as_array().unwrap().iter().map(|report| json!([report["callback"], report["callbackAttempts"]])).collect()
}

on_both_databases! {
    fn a_host_that_hangs_delays_no_other(site) {
        const OWED: usize = 64;
        let (hung, healthy) = (Receiver::start(&[Receiver::HANG; OWED]), Receiver::start(&[]));
        let settings = Receiver::listing(&[&hung, &healthy]);
        site.import_alder("Quince", 1..=30);
        // This server never gets round to the queue, so the next finds all of it owed, the hung host's first.
        let (key, idle) = (site.alder_key(), site.serve(&format!("poll_seconds = 3600\n{settings}")));
        for id in 0..=OWED {
            owe_callback(&idle, &key, id, if id < OWED { &hung } else { &healthy });
        }
        idle.watch(&key, "lines", "Address\n1 Quince Road\n");
        let webhook = idle.call("PUT", "/v1/watchlists/lines/webhook").key(&key).json(&json!({"url": healthy.url}));
        assert_eq!(webhook.send().status, 201);
        site.import_alder("Quince", 2..=30);
        let changes = || idle.call("GET", "/v1/watchlists/lines/changes").key(&key).send().json["changes"].take();
        eventually("the change is known", || changes()[0].is_object());

        let _server = site.serve(&settings);
        hung.wait_for(8);
        healthy.wait_for(2);
        // A ninth request would mean that the healthy host had waited for the first eight to time out.
        assert_eq!(hung.requests().len(), 8);
        assert_eq!(healthy.requests().iter().filter(|it| it.headers.contains_key("webhook-signature")).count(), 1);
    }

    fn two_servers_post_each_of_many_call_backs_once(site) {
        let receiver = Receiver::start(&[]);
        let settings = Receiver::listing(&[&receiver]);
        site.import_alder("Quince", 1..=3);
        let (key, idle) = (site.alder_key(), site.serve(&format!("poll_seconds = 3600\n{settings}")));
        for id in 0..40 {
            owe_callback(&idle, &key, id, &receiver);
        }
        let _servers = [site.start(&settings), site.start(&settings)];
        eventually("all are delivered", || callbacks(&idle, &key) == vec![json!(["delivered", 1]); 40]);
        assert_eq!(receiver.requests().len(), 40);
    }

    fn call_backs_owed_before_there_was_a_queue_keep_their_attempts_and_a_damaged_one_stops_none(site) {
        let (taking, refusing) = (Receiver::start(&[]), Receiver::start(&[503]));
        let settings = Receiver::listing(&[&taking, &refusing]);
        site.import_alder("Quince", 1..=3);
        let (key, idle) = (site.alder_key(), site.serve(&format!("poll_seconds = 3600\n{settings}")));
        for (id, receiver) in [&taking, &taking, &refusing].into_iter().enumerate() {
            owe_callback(&idle, &key, id, receiver);
        }
        // A server without the queue keeps a call-back's progress in these columns.
        site.sql("UPDATE reports SET callback_attempts = 11, callback_due = resolved_at;
            UPDATE reports SET body = '[', resolved_at = NULL WHERE report_id = '0'");
        let server = site.serve(&settings);
        eventually("both have ended", || callbacks(&server, &key) == [json!(["failed", 12]), json!(["delivered", 12])]);
        assert_eq!(taking.requests().iter().map(|it| it.json()["discrepancyReportId"].take()).collect::<Vec<_>>(), ["1"]);
    }
}
