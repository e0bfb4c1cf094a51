//! Seeded changes to the data. A list's changes and a draft's impact are compared with validating every row twice.

use std::collections::{BTreeMap, BTreeSet};

use lvf::address::Element::*;
use lvf::record::{Feature, Record};
use serde_json::{Value, json};

use super::Carrier;
use crate::support::{Server, county, on_both_databases};

/// Every other house, and the numbers that only a road has, as a carrier might write them.
fn lines(random: &mut fastrand::Rng) -> Vec<String> {
    let mut lines = Vec::new();
    for record in lvf::demo::records() {
        let mut address = match record.feature {
            _ if !record.lifetime.is_unlimited() => continue,
            Feature::Point(point) if point.address.has(Hno) && random.bool() => point.address,
            Feature::Road(road) => road.left.place.iter().chain(road.street.iter()).chain([(Hno, "9")]).collect(),
            _ => continue,
        };
        if !address.has(Flr) && random.u8(..4) == 0 {
            address.set(Flr, "3");
        }
        let postal = address
            .one_line()
            .to_uppercase()
            .replace(" STREET", " ST")
            .replace(" AVENUE,", " AVE,")
            .replace(" ROAD", " RD");
        lines.push(match random.u8(..4) {
            0 => address.one_line(),
            1 => postal.replace("MAPLE", "MAPEL").replace("PLEASANT", "PLESANT"),
            _ => postal,
        });
    }
    lines
}

/// The next data, and the cause that each changed record's rows should be told.
fn next_data(random: &mut fastrand::Rng) -> (Vec<Record>, BTreeMap<String, &'static str>) {
    let mut records = if random.bool() { county::with_border_moved() } else { lvf::demo::records() };
    let (renamed, mut causes) =
        (["Third", "Pines", "Larkin Mill", "Mount Pleasant"][random.usize(..4)], BTreeMap::new());
    records.retain_mut(|record| {
        let is_point = matches!(record.feature, Feature::Point(_)) && record.lifetime.is_unlimited();
        let nguid = record.nguid.clone();
        let Some(address) = county::street(record) else { return true };
        let cause = match random.u8(..30) {
            _ if address.value(Rd) == renamed => {
                address.set(Rd, "Veterans");
                "renamed"
            }
            0 if is_point && address.has(Hno) => {
                address.set(Hno, &(address.number().unwrap() + 1_000).to_string());
                "renumbered"
            }
            1 if is_point => "retired",
            _ => return true,
        };
        causes.insert(nguid, cause);
        cause != "retired"
    });
    (records, causes)
}

/// Each line's verdict, and the NGUID and PSAP that it resolves to.
fn answers(server: &Server, lines: &[String]) -> Vec<[Value; 3]> {
    let reply = server.call("POST", "/v1/validate/batch").json(&json!(lines)).download().1;
    let reply: Value = serde_json::from_slice(&reply).unwrap();
    let gist = |it: &Value| [&it["valid"], &it["resolved"]["nguid"], &it["resolved"]["psap"]["uri"]].map(Value::clone);
    reply["results"].as_array().unwrap().iter().map(gist).collect()
}

on_both_databases! {
    fn the_changes_and_the_impact_equal_a_comparison_of_every_row(site) {
        let site = site.with_demo();
        let (mut carrier, server, clerk) = (Carrier::new(&site), site.serve(""), site.county_key());
        let (mut random, mut causes_seen) = (fastrand::Rng::with_seed(24), BTreeSet::new());
        let lines = lines(&mut random);
        let before = answers(&server, &lines);
        for _ in 0..3 {
            server.call("PUT", "/v1/watchlists/lines").key(&carrier.key).json(&json!(lines)).send();
            carrier.cursor.clear();
            let (records, causes) = next_data(&mut random);
            let draft = server.reviewed(&clerk, &server.upload(&clerk, "demo", site.geojson(records)));
            let publish = server.call("POST", &format!("/v1/drafts/{}/publish", draft["id"].as_str().unwrap()));
            assert_eq!(publish.key(&clerk).json(&json!({"force": true})).send().status, 200);

            let after = answers(&server, &lines);
            let cause_of = |row: usize| causes.get(before[row][1].as_str()?).copied();
            let expected: Vec<usize> = (0..lines.len()).filter(|&row| before[row] != after[row] || cause_of(row).is_some()).collect();
            let changes = carrier.poll(&server);
            let row_of = |change: &Value| change["row"].as_u64().unwrap() as usize - 1;
            assert_eq!(changes.iter().map(row_of).collect::<Vec<_>>(), expected);
            let harmed: Vec<&Value> = changes.iter().filter(|change| !before[row_of(change)][1].is_null()).collect();
            assert_eq!(draft["impact"]["watched"]["rows"], harmed.len());
            for change in &harmed {
                let (row, correction) = (row_of(change), &change["correction"]);
                let cause = cause_of(row).unwrap_or("rerouted");
                assert_eq!(change["cause"], cause, "{change}");
                assert_eq!(correction.is_null(), matches!(cause, "retired" | "rerouted"), "{change}");
                if !correction.is_null() {
                    assert_eq!(server.validate(json!({"address": correction["address"]}))["match"]["nguid"], before[row][1]);
                    assert_eq!(correction["address"]["FLR"] == "3", lines[row].to_lowercase().contains("floor 3"), "{change}");
                }
                causes_seen.insert(cause);
            }

            let rolled_back = server.call("POST", "/v1/datasets/demo/rollback").key(&clerk).json(&json!({})).send();
            assert_eq!(rolled_back.status, 200, "{}", rolled_back.text);
            let undone = carrier.poll(&server).into_iter().filter(|change| change["cause"] == "undone");
            assert!(undone.map(|it| row_of(&it)).eq(harmed.into_iter().map(row_of)));
        }
        assert_eq!(Vec::from_iter(causes_seen), ["renamed", "renumbered", "rerouted", "retired"]);
    }
}
