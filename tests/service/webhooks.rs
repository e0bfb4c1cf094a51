//! Webhooks: how a carrier is told that its watch list has changes.

use chrono::{DateTime, TimeDelta, Utc};
use serde_json::{Value, json};

use crate::support::contract::DOCUMENT;
use crate::support::{Receiver, Reply, Server, Site, eventually, on_both_databases, town};

const WEBHOOK: &str = "/v1/watchlists/lines/webhook";
const LINES: &str = "Account,Address\nprivate-1,1 QUINCE RD\nprivate-2,2 Quince Road\nprivate-3,3 Quince Road\n";
const OWN_SECRET: &str = "whsec_YSBzZWNyZXQgdGhhdCB0aGUgY2FycmllciBjaG9zZQ==";

/// Alder with a carrier's key, and a server that holds the carrier's list.
fn watched(site: &Site, settings: &str) -> (String, Server) {
    site.import_alder("Quince", 1..=30);
    let (key, server) = (site.key("carrier", "validate", None), site.serve(settings));
    assert_eq!(server.watch(&key, "lines", LINES).status, 201);
    (key, server)
}

fn remove_house(site: &Site, removed: u32) {
    site.import_alder("Quince", (1..=30).filter(|&number| number != removed));
}

fn put(server: &Server, key: &str, body: Value) -> Reply {
    server.call("PUT", WEBHOOK).key(key).json(&body).send()
}

/// Sets the webhook, and returns its secret.
#[track_caller]
fn subscribe(server: &Server, key: &str, receiver: &Receiver) -> String {
    let reply = put(server, key, json!({"url": format!("{}/hook?n=1", receiver.url)}));
    reply.json["secret"].as_str().unwrap_or_else(|| panic!("{}", reply.text)).to_owned()
}

/// Waits until the latest message is in this state, and returns it.
#[track_caller]
fn last_delivery(server: &Server, key: &str, state: &str) -> Value {
    let mut delivery = Value::Null;
    eventually(&format!("the message is {state}"), || {
        delivery = server.call("GET", WEBHOOK).key(key).send().json["lastDelivery"].take();
        delivery["state"] == state
    });
    delivery
}

/// Returns once the server has made a whole pass over the queue, which a message for another list proves.
fn wait_for_a_pass(site: &Site, server: &Server, receiver: &Receiver) {
    let (key, heard) = (site.key("bystander", "validate", None), receiver.requests().len());
    eventually("the key is known", || server.watch(&key, "lines", "Address\n30 Quince Road\n").status == 201);
    subscribe(server, &key, receiver);
    site.import_alder("Quince", 4..=29);
    receiver.wait_for(heard + 1);
    last_delivery(server, &key, "delivered");
}

on_both_databases! {
    fn a_change_is_posted_once_by_two_servers_and_the_schemes_own_library_accepts_it(site) {
        let receiver = Receiver::start(&[]);
        let settings = Receiver::listing(&[&receiver]);
        let ((key, one), other) = (watched(&site, &settings), site.serve(&settings));
        let secret = subscribe(&one, &key, &receiver);
        let shown = other.call("GET", WEBHOOK).key(&key).send();
        assert!(shown.json["lastDelivery"].is_null() && !shown.text.contains(&secret), "{}", shown.text);

        remove_house(&site, 2);
        let first = receiver.wait_for(1);
        assert!(first.is_signed_with(&secret) && !first.is_signed_with(OWN_SECRET));
        assert_eq!((first.path.as_str(), &first.json()["data"]), ("/hook?n=1", &json!({"name": "lines", "changes": 1, "dataVersion": 2})));
        let schema = json!({"$ref": "#/components/schemas/WebhookMessage", "components": DOCUMENT["components"]});
        assert!(jsonschema::draft202012::is_valid(&schema, &first.json()), "{}", first.body);
        let delivery = last_delivery(&other, &key, "delivered");
        assert_eq!(json!([delivery["id"], delivery["attempts"], delivery["status"], delivery["nextAttempt"]]), json!([first.message_id(), 1, 204, null]));

        // House 29 is not watched, so only the second of these imports is announced.
        site.import_alder("Quince", (1..=30).filter(|number| ![2, 29].contains(number)));
        site.import_alder("Quince", (1..=30).filter(|number| ![2, 3, 29].contains(number)));
        let second = receiver.wait_for(2);
        assert!(second.is_signed_with(&secret) && second.message_id() != first.message_id());
        assert_eq!(second.json()["data"], json!({"name": "lines", "changes": 2, "dataVersion": 4}));
        last_delivery(&one, &key, "delivered");
        assert_eq!(receiver.requests().len(), 2);
        assert!([one.log(), other.log()].iter().all(|log| !log.contains(&secret)));
    }

    fn a_message_is_repeated_until_it_is_taken_even_if_its_server_is_killed_in_the_middle(site) {
        let receiver = Receiver::start(&[307, 404, Receiver::HANG]);
        let settings = Receiver::listing(&[&receiver]);
        let (key, server) = watched(&site, &settings);
        let secret = subscribe(&server, &key, &receiver);
        remove_house(&site, 2);
        receiver.wait_for(3);
        drop(server);
        // The dead server's claim would run out in 30 seconds.
        site.sql("UPDATE deliveries SET due_at = '2001-01-01T00:00:00.000000Z' WHERE due_at IS NOT NULL");
        remove_house(&site, 3);

        let next = site.serve(&settings);
        assert!(receiver.wait_for(5).json()["data"]["changes"].as_i64() > Some(1));
        last_delivery(&next, &key, "delivered");
        let requests = receiver.requests();
        assert!(requests.iter().all(|request| request.path == "/hook?n=1" && request.is_signed_with(&secret)));
        assert!(requests[..4].iter().all(|it| it.message_id() == requests[0].message_id() && it.body == requests[0].body));
        assert_ne!(requests[0].headers["webhook-timestamp"], requests[2].headers["webhook-timestamp"]);
        assert_ne!(requests[0].message_id(), requests[4].message_id());
    }

    fn a_webhook_stays_through_a_new_upload_moves_with_its_list_and_is_deleted_with_it(site) {
        let (receiver, heir) = (Receiver::start(&[]), site.key("heir", "validate", None));
        let (key, server) = watched(&site, &Receiver::listing(&[&receiver]));
        let call = |method: &str, key: &str| server.call(method, WEBHOOK).key(key).json(&json!({"url": receiver.url})).send();
        call("GET", &key).assert_problem(404, "no webhook");
        let created = call("PUT", &key);
        let again = call("PUT", &key);
        assert_eq!((created.status, again.status, &again.json["secret"]), (201, 200, &created.json["secret"]));
        assert_eq!(put(&server, &key, json!({"url": receiver.url, "secret": OWN_SECRET})).json["secret"], OWN_SECRET);
        for method in ["GET", "PUT", "DELETE"] {
            call(method, &heir).assert_problem(404, "no watch list");
        }
        remove_house(&site, 2);
        receiver.wait_for(1);

        // The new list's first change has the same number as the old list's.
        server.wait_for_version(2);
        assert_eq!(server.watch(&key, "lines", "Address\n3 Quince Road\n").status, 200);
        assert_eq!(server.call("POST", "/v1/watchlists/lines/move").key(&key).json(&json!({"key": heir})).send().status, 200);
        remove_house(&site, 3);
        let second = receiver.wait_for(2);
        assert!(second.is_signed_with(OWN_SECRET) && second.json()["data"]["changes"] == 1, "{second:?}");

        assert_eq!(call("DELETE", &heir).status, 204);
        call("DELETE", &heir).assert_problem(404, "no webhook");
        assert_eq!(call("PUT", &heir).status, 201);
        receiver.wait_for(3);
        assert_eq!(server.call("DELETE", "/v1/watchlists/lines").key(&heir).send().status, 204);
        // This fails if a row is left.
        site.sql("CREATE TABLE remains (id TEXT CHECK (id IS NULL));
            INSERT INTO remains SELECT id FROM webhooks UNION SELECT subject FROM deliveries");
    }
}

#[test]
fn a_planned_change_is_posted_ahead_and_again_when_its_date_passes() {
    let (site, receiver) = (Site::sqlite(), Receiver::start(&[]));
    let clerk = site.alder_key();
    let (key, server) = watched(&site, &Receiver::listing(&[&receiver]));
    subscribe(&server, &key, &receiver);
    let expire = |number: u32, after: TimeDelta| {
        let (mut record, date) = (server.call("GET", &town::path(number)).key(&clerk).send().json, Utc::now() + after);
        record["expires"] = json!(date);
        let saved = server.call("PUT", &town::path(number)).key(&clerk).header("If-Match", "*").json(&record).send();
        assert_eq!(saved.status, 200, "{}", saved.text);
        date
    };
    let changes = || server.call("GET", "/v1/watchlists/lines/changes").key(&key).send().json["changes"].take();

    expire(2, TimeDelta::days(30));
    assert_eq!(receiver.wait_for(1).json()["data"]["changes"], 1);
    assert_eq!(changes()[0]["kind"], "planned");

    // Nothing asks about the list meanwhile, so only the webhook's own check can notice the date.
    let date = expire(3, TimeDelta::seconds(4));
    let latest = || receiver.requests().last().unwrap().json();
    eventually("a message follows the date", || {
        latest()["timestamp"].as_str().unwrap().parse::<DateTime<Utc>>().unwrap() > date
    });
    let count = changes().as_array().unwrap().len();
    eventually("it is posted", || latest()["data"]["changes"] == count);
}

#[test]
fn only_a_listed_host_can_be_set_or_is_posted_to() {
    let (site, [listed, unlisted]) = (Site::sqlite(), [&[][..]; 2].map(Receiver::start));
    let (key, server) = watched(&site, &Receiver::listing(&[&listed]));
    let (listed_host, unlisted_host) = (listed.url.replace("http://", ""), unlisted.url.replace("http://", ""));
    for (url, words) in [
        (unlisted.url.clone(), "callback_hosts"),
        (format!("https://{listed_host}"), "callback_hosts"),
        (format!("{}/{listed_host}", unlisted.url), "callback_hosts"),
        (format!("http://{listed_host}@{unlisted_host}"), "no user name"),
        (listed_host.clone(), "begins with https://"),
        (String::new(), "begins with https://"),
        (format!("{}/{}", listed.url, "x".repeat(2_000)), "too long"),
    ] {
        put(&server, &key, json!({"url": url})).assert_problem(422, words);
    }
    put(&server, &key, json!({"url": listed.url, "secret": "hunter2"})).assert_problem(422, "whsec_");
    put(&server, &key, json!({"uri": listed.url})).assert_problem(400, "uri");
    put(&site.serve(""), &key, json!({"url": listed.url})).assert_problem(422, "callback_hosts");

    // The operator takes the host off the list, and later puts it back.
    let secret = subscribe(&server, &key, &listed);
    drop(server);
    remove_house(&site, 2);
    let server = site.serve(&Receiver::listing(&[&unlisted]));
    assert!(last_delivery(&server, &key, "notAllowed")["error"].as_str().unwrap().contains("does not list"));
    assert!(listed.requests().is_empty() && unlisted.requests().is_empty());
    drop(server);
    let _server = site.serve(&Receiver::listing(&[&listed]));
    assert!(listed.wait_for(1).is_signed_with(&secret));
}

#[test]
fn a_410_stops_the_messages_until_the_webhook_is_set_again() {
    let (site, [gone, healthy]) = (Site::sqlite(), [&[410][..], &[]].map(Receiver::start));
    let (key, server) = watched(&site, &Receiver::listing(&[&gone, &healthy]));
    subscribe(&server, &key, &gone);
    remove_house(&site, 2);
    assert_eq!(last_delivery(&server, &key, "failed")["status"], 410);
    wait_for_a_pass(&site, &server, &healthy);
    assert_eq!(gone.requests().len(), 1);
    subscribe(&server, &key, &gone);
    last_delivery(&server, &key, "delivered");
}

#[test]
fn a_revoked_key_is_told_nothing_until_its_lists_are_moved() {
    let (site, [receiver, healthy]) = (Site::sqlite(), [&[][..]; 2].map(Receiver::start));
    let (key, server) = watched(&site, &Receiver::listing(&[&receiver, &healthy]));
    let secret = subscribe(&server, &key, &receiver);
    site.succeed(&["keys", "revoke", "carrier"]);
    wait_for_a_pass(&site, &server, &healthy);
    assert!(receiver.requests().is_empty());
    site.key("heir", "validate", None);
    site.succeed(&["keys", "move-lists", "carrier", "heir"]);
    assert!(receiver.wait_for(1).is_signed_with(&secret));
}
