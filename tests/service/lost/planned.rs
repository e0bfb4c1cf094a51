//! Planned changes: `asOf`, `revalidateAfter` and polling.

use lvf::address::Element;
use lvf::record::parse_timestamp;
use serde_json::{Value, json};

use super::*;
use crate::support::on_both_databases;

const RENAMED: &str = "2040-07-01T00:00:00Z";

fn as_of(time: &str) -> String {
    format!("<asOf xmlns='urn:ietf:params:xml:ns:lostPlannedChange1'>{time}</asOf>")
}

/// The change sets after `last`.
fn poll(server: &Server, last: Option<&Value>) -> Vec<Value> {
    let after = last.map(|set| format!("?changeSetId={}", set["changeSetId"].as_str().unwrap())).unwrap_or_default();
    let ids = server.get(&format!("/LoST/v1/PlannedChangePoll{after}")).json;
    let fetch = |id: &Value| server.get(&format!("/LoST/v1/GetChangeSet?changeSetId={}", id.as_str().unwrap())).json;
    ids.as_array().unwrap().iter().map(fetch).collect()
}

fn street(set: &Value) -> &str {
    let elements = set["partialLocationList"].as_array().unwrap();
    elements.iter().find(|element| element["caType"] == "RD").unwrap()["value"].as_str().unwrap()
}

#[test]
fn a_street_renamed_from_a_future_date_is_valid_under_each_name_in_its_time() {
    let server = Server::demo(&[]);
    let [old, new] = ["RD=Gravel Pit|STS=Road|HNO=2", "RD=Meadow|STS=Drive|HNO=2"].map(in_town);
    let validate = |location: &str, time: &str| find(&server, VALIDATE, &format!("{location}{time}"), SOS);

    let today = validate(&old, "");
    assert_eq!([today.text("invalid"), today.text("revalidateAfter"), today.text("asOf")], ["", RENAMED, ""]);
    assert!(parse_timestamp(&today.attribute("mapping", "expires")).unwrap() > chrono::Utc::now());
    assert_eq!(validate(&new, "").text("invalid"), "ca:RD");

    for time in [as_of("2040-06-30T20:00:00-04:00"), format!("<asOf>{RENAMED}</asOf>")] {
        let then = validate(&new, &time);
        assert_eq!(
            [then.text("invalid"), then.text("asOf"), then.text("revalidateAfter")],
            ["", RENAMED, "NO-EXPIRATION"]
        );
        assert_eq!(then.attribute("mapping", "expires"), "NO-CACHE");
        assert_eq!(then.inside("findServiceResponse"), "mapping locationValidation path asOf locationUsed");
        assert_eq!(validate(&old, &time).text("invalid"), "ca:RD");
    }

    let past = validate(&in_town("RD=Depot|STS=Lane|HNO=2"), &as_of("2019-01-01T00:00:00Z"));
    assert_eq!([past.text("invalid"), past.text("asOf")], ["ca:RD", ""]);
}

#[test]
fn a_mapping_expires_no_later_than_its_boundary() {
    let [mut old, mut new] = ["old", "new"].map(|name| boundary(name, SOS, [-2e3, -2e3, 2e3, 2e3]));
    (old.lifetime.expires, new.lifetime.effective) = (parse_timestamp(RENAMED), parse_timestamp(RENAMED));
    let site = site_with(vec![old, new]);
    let server = site.serve("[lost]\ncache_seconds = 4000000000");
    let reply = find(&server, VALIDATE, &in_town(MAPLE), SOS);
    assert_eq!([reply.attribute("mapping", "expires"), reply.text("revalidateAfter")], [RENAMED, RENAMED]);
    assert_eq!(reply.text("uri"), "sip:old@test.example");
    assert_eq!(find(&server, "", &(point(0.0, 0.0) + &as_of(RENAMED)), SOS).text("uri"), "sip:new@test.example");
}

on_both_databases! {
    fn polling_lists_planned_renamings_and_then_what_an_import_changed(site) {
        let site = site.with_demo();
        let server = site.serve("");
        assert_eq!(server.get("/LoST/Versions").json["versions"], json!([{"major": 1, "minor": 0}]));
        let planned = poll(&server, None);
        assert_eq!(planned.iter().map(street).collect::<Vec<_>>(), ["Gravel Pit", "Meadow"]);
        assert!(planned.iter().all(|set| set["changeSetEffective"] == RENAMED), "{planned:?}");
        let town = json!({"namespace": "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr", "caType": "A3", "value": "Fernhollow"});
        assert_eq!(planned[0]["partialLocationList"][3], town);
        assert!(poll(&server, planned.last()).is_empty());

        let mut records = lvf::demo::records();
        records.retain(|record| !matches!(&record.feature, Feature::Point(it) if it.address.value(Element::Rd) == "Library"));
        site.import("demo", records);
        assert_eq!(poll(&server, planned.last()).iter().map(street).collect::<Vec<_>>(), ["Library"]);
        assert_eq!(find(&server, VALIDATE, &in_town("RD=Library|STS=Square|HNO=1"), SOS).text("invalid"), "ca:RD");

        for path in ["PlannedChangePoll?changeSetId=99", "GetChangeSet?changeSetId=0", "GetChangeSet?changeSetId=x"] {
            server.get(&format!("/LoST/v1/{path}")).assert_problem(404, "changeSetId");
        }
        server.get("/LoST/v1/GetChangeSet").assert_problem(400, "changeSetId");
    }
}
