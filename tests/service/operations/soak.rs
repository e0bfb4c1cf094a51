//! Steady requests to two servers, through everything that can happen around them.

use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::SeqCst};
use std::time::Duration;

use lvf::address::Element;
use lvf::record::{Feature, Record};
use serde_json::{Value, json};

use super::wait_for_status;
use crate::support::{Server, eventually, on_both_databases};

/// The demo, with its edition written into every point and every boundary.
fn edition(number: i64) -> Vec<Record> {
    let mut records = lvf::demo::records();
    for record in &mut records {
        match &mut record.feature {
            Feature::Point(point) => point.address.set(Element::Pcn, &format!("Edition {number}")),
            Feature::Boundary(boundary) => boundary.display_name = Some(format!("Edition {number}")),
            Feature::Road(_) => {}
        }
    }
    records
}

/// Each version is the edition of its number, until the rollback.
const ROLLBACK: i64 = 12;

#[derive(Default)]
struct Client {
    latest_version: AtomicI64,
    may_be_refused: AtomicBool,
}

impl Client {
    fn keep_asking(&self, server: &Server, is_over: &AtomicBool) {
        let http = reqwest::blocking::Client::builder().no_proxy().retry(reqwest::retry::never()).build().unwrap();
        for text in ["12 Maple Street", "3 Larkin Mill Road"].into_iter().cycle().take_while(|_| !is_over.load(SeqCst))
        {
            let reply = match http.post(format!("{}/v1/validate", server.url)).json(&json!({"text": text})).send() {
                // Refused, so never accepted.
                Err(cause) if cause.is_connect() && self.may_be_refused.load(SeqCst) => return,
                reply => reply.unwrap().error_for_status().unwrap(),
            };
            let version: i64 = reply.headers()["X-Data-Version"].to_str().unwrap().parse().unwrap();
            let (answer, edition): (Value, _) = (reply.json().unwrap(), if version == ROLLBACK { 10 } else { version });
            assert_eq!(
                json!([answer["dataVersion"], answer["match"]["address"]["PCN"], answer["psap"]["displayName"]]),
                json!([version, format!("Edition {edition}"), format!("Edition {edition}")])
            );
            assert!(self.latest_version.swap(version, SeqCst) <= version, "the data went back in time");
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

/// Ends the clients even if the test fails.
struct Over<'a>(&'a AtomicBool);

impl Drop for Over<'_> {
    fn drop(&mut self) {
        self.0.store(true, SeqCst);
    }
}

on_both_databases! {
    fn no_request_fails_through_imports_a_rollback_an_outage_and_a_shutdown(site) {
        site.import("demo", edition(1));
        let (mut servers, is_over) = ([site.serve(""), site.serve("")], AtomicBool::new(false));
        let clients: [Client; 4] = Default::default();
        let all_get = |version| eventually("each client has the version", || clients.iter().all(|client| client.latest_version.load(SeqCst) == version));
        std::thread::scope(|scope| {
            let _over = Over(&is_over);
            let asking: Vec<_> = clients.iter().zip(servers.iter().cycle())
                .map(|(client, server)| scope.spawn(|| client.keep_asking(server, &is_over)))
                .collect();
            all_get(1);
            for number in 2..=11 {
                site.import("demo", edition(number));
                if let (6, Some(postgres)) = (number, &site.postgres) {
                    postgres.stop();
                    servers.iter().for_each(|server| wait_for_status(server, "degraded"));
                    postgres.start();
                }
            }
            all_get(11);
            site.succeed(&["rollback", "demo"]);
            all_get(ROLLBACK);
            servers.iter().for_each(|server| wait_for_status(server, "ready"));
            let [first, second] = servers.each_ref().map(|server| (server.get("/v1/datasets").json, server.validate(json!({"text": "100 Mapel St"}))));
            assert_eq!(first, second);

            clients.iter().step_by(2).for_each(|client| client.may_be_refused.store(true, SeqCst));
            servers[0].signal("TERM");
            eventually("its clients are turned away", || asking.iter().step_by(2).all(|client| client.is_finished()));
            assert!(servers[1].is_valid("12 Maple Street"));
        });
        assert!(servers[0].process.wait().unwrap().success());
    }
}
