//! A server that got to a version by steps, or from its cache, answers as one that started fresh.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::town::AGENCY;
use crate::support::{Server, Site};

/// So few values, in so many spellings, that records often collide.
const TOWNS: [&str; 5] = ["Alder", "ALDER", "alder", "Birch", "birch"];
const COUNTIES: [&str; 3] = ["Elm County", "Elm County", "ELM COUNTY"];
const STREETS: [&str; 6] = ["Main", "MAIN", "main", "Côte", "CÔTE", "Oak"];
const SITES: [&str; 6] = ["", "", "", "", "Mill", "MILL"];

fn pick(random: &mut Rng, values: &[&'static str]) -> &'static str {
    values[random.usize(..values.len())]
}

fn address(random: &mut Rng) -> Value {
    json!({"country": "US", "A1": "VT", "A2": pick(random, &COUNTIES), "A3": pick(random, &TOWNS), "RD": pick(random, &STREETS),
        "STS": "Street", "HNO": random.u8(1..6).to_string(), "SITE": pick(random, &SITES), "PCN": pick(random, &TOWNS)})
}

fn record(random: &mut Rng) -> Value {
    let [latitude, longitude] = [44.0, -72.0].map(|degrees| degrees + f64::from(random.u8(..4)) / 1_000.0);
    if random.u8(..4) > 0 {
        return json!({"address": address(random), "location": {"latitude": latitude, "longitude": longitude}});
    }
    let [left, right] = [(1, "O"), (2, "E")].map(|(from, parity)| {
        let place = json!({"country": "US", "A1": "VT", "A2": pick(random, &COUNTIES), "A3": pick(random, &TOWNS)});
        json!({"from": from, "to": from + 2 * random.u8(..5), "parity": parity, "place": place})
    });
    json!({"street": {"RD": pick(random, &STREETS), "STS": "Street"}, "left": left, "right": right,
        "line": [[[longitude, latitude], [longitude + 0.002, latitude]]]})
}

fn import(site: &Site, random: &mut Rng, dataset: &str) {
    let mut csv =
        "NGUID,DiscrpAgID,Country,A1,A2,A3,St_Name,St_PosTyp,Add_Number,Site,Post_Comm,Longitude,Latitude\n".to_owned();
    for number in 0..20 {
        if random.u8(..8) > 0 {
            // Half of the rows are the same in every import.
            let address = address(&mut if number % 2 == 0 { Rng::with_seed(number) } else { random.fork() });
            let values: Vec<_> = address.as_object().unwrap().values().filter_map(Value::as_str).collect();
            csv += &format!("urn:emergency:uid:gis:{dataset}:{number}:{AGENCY},{AGENCY},{},-72,44\n", values.join(","));
        }
    }
    site.write("points.csv", csv);
    site.succeed(&["import", "points.csv", "--dataset", dataset, "--force"]);
}

fn answers(server: &Server, seed: u64) -> Vec<String> {
    let (random, mut answers) = (&mut Rng::with_seed(seed), Vec::new());
    for _ in 0..12 {
        let mut sent = address(random);
        let text =
            format!("{} {} St {}", random.u8(1..9), pick(random, &["Mian", "cote", "Main"]), pick(random, &TOWNS));
        sent.as_object_mut().unwrap().retain(|name, _| name.starts_with(['c', 'A', 'R']) || random.u8(..3) > 0);
        for request in [json!({"address": sent, "maxSuggestions": 50}), json!({"text": text, "maxSuggestions": 50})] {
            answers.push(server.call("POST", "/v1/validate").json(&request).send().text);
        }
    }
    let searches =
        ["autocomplete?q=2+m&limit=50", "autocomplete?q=mi", "nearest?lat=44&lon=-72&limit=100", "map", "datasets"];
    answers.extend(searches.map(|search| server.get(&format!("/v1/{search}")).text));
    answers
}

#[test]
fn every_byte_of_every_answer_is_the_same_however_the_data_was_reached() {
    for seed in 0..3 {
        let (site, random) = (Site::sqlite(), &mut Rng::with_seed(seed));
        ["one", "two", "one"].into_iter().for_each(|dataset| import(&site, random, dataset));
        let (key, mut follower, mut created) =
            (site.alder_key(), site.serve("cache_dir = 'cache'"), Vec::<String>::new());
        for round in 0..4 {
            for _ in 0..12 {
                let earlier = (!created.is_empty()).then(|| created[random.usize(..created.len())].clone());
                let call = match (random.u8(..4), earlier) {
                    (0, Some(path)) => follower.call("DELETE", &path),
                    (1, Some(path)) => follower.call("PUT", &format!("{path}?confirm=duplicate")),
                    _ => follower.call("POST", "/v1/datasets/one/records?confirm=duplicate"),
                };
                let reply = call.key(&key).header("If-Match", "*").json(&record(random)).send();
                // A point cannot become a road, and an overwrite may have removed the record.
                assert!([200, 201, 404, 422].contains(&reply.status), "{}", reply.text);
                created.extend((reply.status == 201).then(|| reply.header("Location").to_owned()));
            }
            match round {
                0 => import(&site, random, "two"),
                1 => {
                    follower.terminate();
                    import(&site, random, "one");
                    follower = site.serve("cache_dir = 'cache'");
                    follower.wait_for_log("cache read");
                }
                2 => drop(site.succeed(&["rollback", "one", "--overwrite-edits"])),
                _ => {}
            }
            let fresh = site.serve("");
            follower.wait_for_version(fresh.readiness()["dataVersion"].as_i64().unwrap());
            for (caught_up, fresh) in answers(&follower, round).into_iter().zip(answers(&fresh, round)) {
                assert_eq!(caught_up, fresh, "seed {seed}, round {round}");
            }
        }
        assert!(created.len() > 10);
    }
}

#[test]
fn one_edit_in_another_letter_case_respells_nothing() {
    let site = Site::sqlite();
    site.import_alder("Quince", 1..=3);
    let (key, server, mut house) = (site.alder_key(), site.serve(""), crate::support::town::house(7, "quince"));
    house["address"]["A3"] = json!("alder");
    assert_eq!(server.call("POST", "/v1/datasets/alder/records").key(&key).json(&house).send().status, 201);
    server.wait_for_version(2);
    assert_eq!(server.validate(json!({"text": "1 Quince Road"}))["match"]["fullAddress"], "1 Quince Road, Alder, VT");
}
