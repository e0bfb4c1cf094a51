//! A row follows the record that it resolves to, whatever becomes of that record.

use chrono::{TimeDelta, Utc};
use lvf::address::Element::*;
use lvf::record::{Feature, Record};
use serde_json::{Value, json};

use super::{Carrier, causes};
use crate::released::restore_format_6;
use crate::support::county::{self, PSAP_ACROSS_THE_BORDER};
use crate::support::{Server, Site, eventually, on_both_databases, town};

/// The demo's records, with each of these houses on Maple Street given its new number.
pub(super) fn renumbered(numbers: &[(u32, u32)]) -> Vec<Record> {
    county::with_street("Maple", |record| {
        if let Feature::Point(point) = &mut record.feature
            && point.address.value(Sts) == "Street"
            && let Some((_, new)) = numbers.iter().find(|(old, _)| Some(*old) == point.address.number())
        {
            point.address.set(Hno, &new.to_string());
        }
    })
}

#[track_caller]
pub(super) fn publish(site: &Site, server: &Server, records: Vec<Record>) {
    let version = server.readiness()["dataVersion"].as_i64().unwrap();
    site.import("demo", records);
    server.wait_for_version(version + 1);
}

pub(super) fn corrections(changes: &[Value]) -> Vec<&str> {
    changes
        .iter()
        .map(|it| it["correction"]["fullAddress"].as_str().unwrap_or("none").split(", Fernhollow").next().unwrap())
        .collect()
}

on_both_databases! {
    fn a_postal_style_row_follows_its_street_through_two_renamings_and_back(site) {
        let site = site.with_demo();
        let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
        let lines = "Id,Address,City\na,4 3RD AVE FL 2 RM 7,FERNHOLLOW\nb,9 THIRD AVE,FERNHOLLOW\nc,12 MAPLE ST,FERNHOLLOW\nd,7 NOWHERE LN,FERNHOLLOW\n";
        let stored = server.watch(&carrier.key, "lines", lines).json;
        assert_eq!(["valid", "followed", "notFollowed"].map(|name| &stored[name]), [0, 3, 1], "{stored}");

        publish(&site, &server, county::renamed("Third", "Veterans"));
        let changes = carrier.poll(&server);
        assert_eq!(causes(&changes), ["a renamed", "b renamed"]);
        let correction = &changes[0]["correction"];
        assert_eq!(["HNO", "RD", "FLR", "ROOM"].map(|name| &correction["address"][name]), ["4", "Veterans", "2", "7"], "{correction}");
        assert_eq!(server.validate(json!({"address": correction["address"]}))["match"]["nguid"], changes[0]["before"]["nguid"]);

        publish(&site, &server, county::renamed("Third", "Harbour"));
        let changes = carrier.poll(&server);
        assert_eq!((causes(&changes), corrections(&changes)[1]), (vec!["a renamed".into(), "b renamed".into()], "9 Harbour Avenue"));
        assert_eq!(carrier.summary(&server)["waiting"], 2);

        publish(&site, &server, lvf::demo::records());
        assert_eq!(causes(&carrier.poll(&server)), ["a undone", "b undone"]);
        carrier.cursor.clear();
        let states: Vec<Value> = carrier.poll(&server).iter().map(|it| it["state"].clone()).collect();
        assert_eq!(states, ["superseded", "superseded", "undone", "undone", "current", "current"]);
    }

    fn a_renumbered_house_is_given_its_new_number_though_the_old_one_is_still_valid(site) {
        let site = site.with_demo();
        let (mut carrier, server, clerk) = (Carrier::new(&site), site.serve(""), site.county_key());
        server.watch(&carrier.key, "lines", "Id,Address\nroad,14 Maple Street\nneighbour,12 MAPLE ST APT 3\nstill,16 MAPLE ST\n");
        // Number 14 falls to the road's range, and 12 is then the neighbour's.
        let records = renumbered(&[(12, 18), (14, 12)]);
        let impact = server.reviewed(&clerk, &server.upload(&clerk, "demo", site.geojson(records.clone())))["impact"].clone();
        assert_eq!([&impact["watched"]["rows"], &impact["changed"], &impact["invalid"]], [2, 2, 0], "{impact}");
        let first = &impact["addresses"][0];
        assert_eq!([&first["effect"], &first["cause"], &first["replacement"]["address"]["HNO"]], ["changed", "renumbered", "18"]);
        assert!(!impact.to_string().contains("Apartment"), "{impact}");

        publish(&site, &server, records);
        let changes = carrier.poll(&server);
        assert_eq!(causes(&changes), ["road renumbered", "neighbour renumbered"]);
        assert_eq!(corrections(&changes), ["12 Maple Street", "18 Maple Street, Apartment 3"]);
        assert!(changes[0]["after"]["valid"] == true && changes.iter().all(|it| it["correction"]["nguid"] == it["before"]["nguid"]));
        // Neither may be accepted as it is.
        assert_eq!(carrier.rows(&server, "next=confirm").len(), 2);
    }

    fn a_list_from_the_last_release_is_followed_from_where_it_was_last_checked(site) {
        let notes = restore_format_6(&site);
        let cursor = notes["watchlistChanges"]["cursor"].as_str().unwrap().to_owned();
        let (mut carrier, server) = (Carrier { key: notes["carrierKey"].as_str().unwrap().to_owned(), cursor }, site.serve(""));
        // Nobody has read the list since the upgrade, and number 12 was gone before it.
        let (clerk, ashby) = (notes["ashbyKey"].as_str().unwrap(), server.validate(json!({"text": "10 Elm Street, Ashby"})));
        let path = format!("/v1/records/{}", ashby["match"]["nguid"].as_str().unwrap());
        let mut record = server.call("GET", &path).key(clerk).send().json;
        record["address"]["RD"] = json!("Linden");
        assert_eq!(server.call("PUT", &path).key(clerk).header("If-Match", "*").json(&record).send().status, 200);

        let changes = carrier.poll(&server);
        assert_eq!(causes(&changes), ["a6 renamed", "a7 retired", "a8 retired"]);
        assert_eq!(changes[0]["correction"]["address"]["RD"], "Linden");
        let (summary, followed) = (carrier.summary(&server), carrier.rows(&server, "followed=true"));
        assert_eq!(followed.iter().map(|it| &it["cells"][0]).collect::<Vec<_>>(), ["a3", "a4", "a6"]);
        assert_eq!(["rows", "valid", "followed", "unreadable", "waiting"].map(|name| &summary[name]), [10, 0, 3, 1, 5]);
    }
}

#[test]
fn a_row_is_told_when_its_record_is_retired_doubled_or_moved_to_another_psap() {
    let site = Site::sqlite().with_demo();
    let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
    let lines = "Id,Address\ngone,2 MAPLE CT\nunit,100 MAPLE ST APT 2A\ntwin,1 LIBRARY SQ\nmoved,40 N MAIN ST\nroad,9 MAPLE ST\n";
    assert_eq!(server.watch(&carrier.key, "lines", lines).json["followed"], 5);
    let mut records = county::with_border_moved();
    records
        .retain_mut(|it| county::street(it).is_none_or(|it| it.value(Sts) != "Court" && it.value(UnitValue) != "2A"));
    for (name, number) in [("Library", "1"), ("Maple", "9")] {
        let is_on_street = |it: &&Record| matches!(&it.feature, Feature::Point(it) if it.address.value(Rd) == name);
        let mut added = records.iter().find(is_on_street).unwrap().clone();
        added.nguid = added.nguid.replace("SSAP:", "SSAP:new");
        county::street(&mut added).unwrap().set(Hno, number);
        records.push(added);
    }
    publish(&site, &server, records);
    let changes = carrier.poll(&server);
    assert_eq!(causes(&changes), ["gone retired", "unit retired", "twin ambiguous", "moved rerouted", "road replaced"]);
    assert_eq!(corrections(&changes), ["none"; 5]);
    assert_eq!(changes[3]["after"]["psap"]["uri"], PSAP_ACROSS_THE_BORDER);
    let lost = carrier.rows(&server, "followed=false");
    assert!(lost.len() == 1 && lost[0]["reason"] == "retired", "{lost:?}");

    publish(&site, &server, lvf::demo::records());
    assert_eq!(
        causes(&carrier.poll(&server)),
        ["gone undone", "unit undone", "twin undone", "moved undone", "road undone"]
    );
}

#[test]
fn nguids_that_shift_by_a_row_are_not_taken_for_a_renumbering() {
    let site = Site::sqlite().with_demo();
    let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
    server.watch(&carrier.key, "lines", "Id,Address\na,12 MAPLE ST\n");
    let mut records = lvf::demo::records();
    let mut nguids: Vec<String> = records[1..30].iter().map(|it| it.nguid.clone()).collect();
    nguids.rotate_left(2);
    for (record, nguid) in records[1..].iter_mut().zip(nguids) {
        record.nguid = nguid;
    }
    publish(&site, &server, records.clone());
    let changes = carrier.poll(&server);
    assert_eq!((causes(&changes), corrections(&changes)), (vec!["a replaced".into()], vec!["none"]));
    // Nor are they when the row is next checked.
    records.truncate(records.len() - 5);
    records.extend(lvf::demo::records().into_iter().filter(|it| matches!(it.feature, Feature::Boundary(_))));
    publish(&site, &server, records);
    assert!(carrier.poll(&server).is_empty());
}

#[test]
fn a_draft_counts_a_row_whose_street_was_renamed_while_its_list_lay_unread() {
    let site = Site::sqlite().with_demo();
    let (carrier, server, clerk) = (Carrier::new(&site), site.serve(""), site.county_key());
    // Enough rows that the list is searched, and not read whole.
    server.watch(&carrier.key, "lines", &format!("Id,Address\na,4 THIRD AVE\n{}", "b,2 MAPLE ST\n".repeat(100)));
    publish(&site, &server, county::renamed("Third", "Veterans"));
    let draft =
        server.reviewed(&clerk, &server.upload(&clerk, "demo", site.geojson(county::renamed("Third", "Harbour"))));
    assert_eq!(draft["impact"]["watched"]["rows"], 1);
}

#[test]
fn a_change_of_validation_settings_is_noticed() {
    let site = Site::sqlite().with_demo();
    let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
    let building =
        json!({"country": "US", "A1": "NH", "A2": "Tamarack County", "HNO": 100, "RD": "Maple", "STS": "Street"});
    let stored =
        server.call("PUT", "/v1/watchlists/lines").key(&carrier.key).json(&json!([building, "12 Maple Street"])).send();
    assert!(stored.json["valid"] == 1 && carrier.poll(&server).is_empty(), "{}", stored.text);
    drop(server);
    let server = site.serve("[validation]\nprefer_base_point = true");
    let changes = carrier.poll(&server);
    assert!(changes.len() == 1 && changes[0]["row"] == 1 && changes[0]["after"]["valid"] == true, "{changes:?}");
}

#[test]
fn a_dated_record_that_will_change_a_verdict_is_told_ahead_and_in_revalidate_after() {
    let site = Site::sqlite();
    let header =
        "NGUID,DiscrpAgID,Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Post_Code,Effective,Site,Longitude,Latitude\n";
    let row =
        |id: u32, rest: &str| format!("{},{},US,VT,Elm County,{rest},-72.{id:03},44\n", town::nguid(id), town::AGENCY);
    let today: String = (1..=20).map(|number| row(number, &format!("Alder,{number},Main,Street,05001,,"))).collect();
    site.write("alder.csv", format!("{header}{today}"));
    site.succeed(&["import", "alder.csv"]);
    let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
    let mall =
        json!({"address": {"country": "US", "A1": "VT", "A2": "Elm County", "A3": "Alder", "SITE": "Alder Mall"}});
    let lines = json!([{"text": "15 Main Street"}, {"text": "16 Main Street, Alder"}, mall, {"text": "50 Main Street, Alder"}, {"text": "15 Main Street, Alder"}]);
    server.call("PUT", "/v1/watchlists/lines").key(&carrier.key).json(&lines).send();

    let date = "2040-01-01T00:00:00Z";
    let dated = [
        row(101, &format!("Birch,15,Main,Street,05002,{date},")),
        row(102, &format!("Alder,16,Main,Street,05002,{date},")),
        row(103, &format!("Alder,50,Main,Street,05001,{date},Alder Mall")),
    ];
    site.write("alder.csv", format!("{header}{today}{}", dated.concat()));
    site.succeed(&["import", "alder.csv"]);
    server.wait_for_version(2);
    let told: Vec<Value> =
        carrier.poll(&server).iter().map(|it| json!([it["row"], it["cause"], it["effective"]])).collect();
    assert_eq!(
        json!(told),
        json!([[1, "ambiguous", date], [2, "ambiguous", date], [3, "found", date], [4, "found", date]])
    );
    let dates: Vec<Value> =
        lines.as_array().unwrap().iter().map(|it| server.validate(it.clone())["revalidateAfter"].clone()).collect();
    assert_eq!(json!(dates), json!([date, date, date, date, null]));
}

#[test]
fn a_boundary_that_is_still_to_come_is_told_ahead_and_when_it_does() {
    let site = Site::sqlite().with_demo();
    let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
    server.watch(&carrier.key, "lines", "Id,Address\na,12 MAPLE ST\n");
    // The fire department's area is smaller than the county's, so as a PSAP's it takes the calls.
    let mut enclave = lvf::demo::records().pop().unwrap();
    let Feature::Boundary(boundary) = &mut enclave.feature else { panic!("{enclave:?}") };
    boundary.service_urn = "urn:service:sos".into();
    enclave.nguid = enclave.nguid.replace("Fire", "Psap");
    let with_enclave = |date| {
        let lifetime = lvf::record::Lifetime { effective: date, ..enclave.lifetime };
        [lvf::demo::records(), vec![Record { lifetime, ..enclave.clone() }]].concat()
    };
    publish(&site, &server, with_enclave(lvf::record::parse_timestamp("2041-01-01")));
    assert_eq!(server.validate(json!({"text": "12 Maple Street"}))["revalidateAfter"], "2041-01-01T00:00:00Z");
    assert_eq!(super::gist(&carrier.poll(&server)), ["a planned psap"]);

    publish(&site, &server, with_enclave(Some(Utc::now() + TimeDelta::seconds(2))));
    eventually("the date passes", || {
        carrier.poll(&server).iter().any(|it| it["kind"] == "changed" && it["cause"] == "rerouted")
    });
    assert_eq!(carrier.summary(&server)["waiting"], 1);
}

#[test]
fn each_unit_of_a_large_building_is_followed_to_its_new_record() {
    let site = Site::sqlite();
    let tower = |street: &str, first_id: u32| {
        let row = |unit: u32| {
            format!(
                "{},{},US,VT,Elm County,Alder,1,{street},Street,Apartment,{unit}b,-72,44\n",
                town::nguid(first_id + unit),
                town::AGENCY
            )
        };
        let header =
            "NGUID,DiscrpAgID,Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,UnitPreTyp,UnitValue,Longitude,Latitude\n";
        site.write("tower.csv", format!("{header}{}", (1..=100).map(row).collect::<String>()));
        site.succeed(&["import", "tower.csv", "--force"]);
    };
    tower("Main", 0);
    let (mut carrier, server) = (Carrier::new(&site), site.serve(""));
    let unit = |unit: u32| json!({"country": "US", "A1": "VT", "A2": "Elm County", "HNO": 1, "RD": "Main", "UNIT_VALUE": format!("{unit}B")});
    let stored =
        server.call("PUT", "/v1/watchlists/lines").key(&carrier.key).json(&json!([1, 37, 100].map(unit))).send();
    assert_eq!(stored.json["valid"], 3);
    tower("Harbour", 1_000);
    server.wait_for_version(2);
    let found: Vec<Value> = carrier.poll(&server).iter().map(|it| it["correction"]["nguid"].clone()).collect();
    assert_eq!(found, [1_001, 1_037, 1_100].map(town::nguid));
}
