//! Filtering a dataset's records, and listing what has changed since a version.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Server, Site, on_both_databases, town};

/// Follows `next` to the end, and returns what the pages list under `member`.
#[track_caller]
fn all_pages(server: &Server, path: &str, member: &str) -> Vec<Value> {
    let (mut items, mut after) = (Vec::new(), String::new());
    loop {
        let page = server.get(&format!("{path}&after={after}"));
        assert_eq!(page.status, 200, "{}", page.text);
        items.extend(page.json[member].as_array().unwrap().clone());
        match page.json["next"].as_str() {
            Some(next) => after = next.to_owned(),
            None => return items,
        }
    }
}

fn retire(server: &Server, key: &str, number: u32) {
    let tag = server.call("GET", &town::path(number)).key(key).send().header("ETag").to_owned();
    assert_eq!(server.call("DELETE", &town::path(number)).key(key).header("If-Match", &tag).send().status, 200);
}

/// Makes the dataset `alder` hold each house on its street.
fn import_houses(site: &Site, houses: &BTreeMap<u32, &str>) {
    let mut file = town::csv("", []);
    for (&number, street) in houses {
        file += town::csv(street, [number]).split_once('\n').unwrap().1;
    }
    site.write("alder.csv", file);
    site.succeed(&["import", "alder.csv", "--force"]);
}

on_both_databases! {
    fn records_are_filtered_by_town_street_and_status_as_people_write_them(site) {
        let points = "NGUID,A1,A2,A3,Add_Number,St_PreDir,St_Name,St_PosTyp,lvf_Status,Expire,Longitude,Latitude\n\
            a,VT,Birch County,Alder,1,North,Elm,Street,,,-72.5,44.25\n\
            b,VT,Birch County,Alder,2,,Elm,Avenue,,,-72.5,44.25\n\
            c,VT,Birch County,East Alder,3,North,Elm,Street,,,-72.5,44.25\n\
            d,VT,Birch County,Alder,4,,Côte,Road,retired,,-72.5,44.25\n\
            e,VT,Birch County,Alder,5,,Côte,Road,proposed,,-72.5,44.25\n\
            f,VT,Birch County,Alder,6,,Côte,Road,,2001-01-01,-72.5,44.25\n";
        let roads = "NGUID,A1_L,A1_R,A2_L,A2_R,A3_L,A3_R,St_PreDir,St_Name,St_PosTyp,FromAddr_L,ToAddr_L,FromAddr_R,ToAddr_R,WKT\n\
            r,VT,VT,Birch County,Birch County,Alder,East Alder,North,Elm,Street,1,9,2,8,\"LINESTRING(-72.5 44.25,-72.5 44.26)\"\n";
        site.write("alder.csv", points);
        site.write("roads.csv", roads);
        site.succeed(&["import", "alder.csv", "roads.csv"]);
        let server = site.serve("");
        for (query, expected) in [
            ("town=ALDER", "abdefr"),
            ("town=e+alder", "cr"),
            ("street=N+ELM+ST", "acr"),
            ("street=N+Elm", "acr"),
            ("street=elm&town=Alder&layer=addressPoint", "ab"),
            ("street=Elm+Ave.", "b"),
            ("street=cote+rd&status=retired", "d"),
            ("status=retired,Proposed", "de"),
            ("status=active&street=Cote", "f"),
            ("inForce=false", "def"),
            ("inForce=true", "abcr"),
            ("town=&street=", "abcdefr"),
            ("street=%25", ""),
            ("town=Ashby", ""),
        ] {
            let found = all_pages(&server, &format!("/v1/datasets/alder/records?{query}&limit=2"), "records");
            assert_eq!(found.iter().map(|it| it["nguid"].as_str().unwrap()).collect::<String>(), expected, "{query}");
        }
        server.get("/v1/datasets/alder/records?status=gone").assert_problem(400, "status must be");

        let warnings = |query: &str| server.get(&format!("/v1/datasets/alder/records?{query}")).json["warnings"].clone();
        assert_eq!(warnings("Town=Alder&limit=5"), json!([]));
        let given = warnings("since=1&town=Alder&town=Ashby&city=Alder");
        let gist: Vec<_> = given.as_array().unwrap().iter().map(|it| [&it["code"], &it["parameter"]]).collect();
        assert_eq!(gist, [["unknownParameter", "since"], ["repeatedParameter", "town"], ["unknownParameter", "city"]]);
        assert!(given[0]["message"].as_str().unwrap().contains("/changes"));
    }

    fn a_filter_reads_on_past_records_that_it_refuses(site) {
        let houses = (1..=4_500).map(|number| (number, if number % 900 == 99 { "Elm" } else { "Quince" }));
        import_houses(&site, &houses.collect());
        let page = site.serve("[limits]\nrequest_seconds = 100").get("/v1/datasets/alder/records?street=Elm").json;
        assert_eq!((page["records"].as_array().unwrap().len(), &page["next"]), (5, &Value::Null));
    }

    fn the_changes_since_any_version_are_the_difference_of_the_two_files(site) {
        let mut random = fastrand::Rng::with_seed(25);
        let mut versions = vec![BTreeMap::new()];
        for _ in 0..3 {
            let houses = (1..=700).filter_map(|number| Some((number, *["Elm", "Quince"].get(random.usize(..3))?)));
            versions.push(houses.collect());
            import_houses(&site, versions.last().unwrap());
        }
        site.succeed(&["rollback", "alder"]);
        versions.push(versions[2].clone());
        let server = site.serve("");
        for (since, earlier) in versions.iter().enumerate() {
            let mut expected = BTreeMap::new();
            for number in 1..=700 {
                let (before, after) = (earlier.get(&number), versions[4].get(&number));
                let kind = if before.is_none() { "added" } else if after.is_none() { "removed" } else { "changed" };
                expected.extend((before != after).then(|| (town::nguid(number), json!([town::nguid(number), kind, before, after]))));
            }
            let changes = all_pages(&server, &format!("/v1/datasets/alder/changes?since={since}&limit=150"), "changes");
            let gist = |it: &Value| json!([it["nguid"], it["kind"], it["before"]["address"]["RD"], it["after"]["address"]["RD"]]);
            assert_eq!(changes.iter().map(gist).collect::<Vec<_>>(), expected.into_values().collect::<Vec<_>>(), "since {since}");
        }
    }

    fn a_write_between_two_pages_is_left_for_the_next_listing(site) {
        site.import_alder("Quince", 1..=4);
        let (key, server) = (site.alder_key(), site.serve(""));
        let changes = |query: String| server.get(&format!("/v1/datasets/alder/changes?{query}"));
        let first = changes("since=0&limit=2".into()).json;
        retire(&server, &key, 1);
        retire(&server, &key, 4);
        let second = changes(format!("since=0&after={}", first["next"].as_str().unwrap())).json;
        assert_eq!([&second["until"], &second["changes"][1]["after"]["status"], &second["next"]], [&json!(1), &json!("active"), &Value::Null]);

        let since = format!("since={}", second["checkpoint"].as_str().unwrap());
        let later = changes(since.clone()).json;
        let gist: Vec<_> = later["changes"].as_array().unwrap().iter().map(|it| [&it["kind"], &it["after"]["status"]]).collect();
        assert_eq!(gist, [["changed", "retired"]; 2]);
        assert_eq!(later["until"], 3);

        changes(String::new()).assert_problem(400, "since must be");
        changes("since=-1".into()).assert_problem(400, "since must be");
        changes("since=4".into()).assert_problem(404, "no version 4");
        changes("since=1&after=x".into()).assert_problem(400, "after must be");
        changes("since=1&town=Alder".into()).assert_problem(400, "town");
        server.get("/v1/datasets/ashby/changes?since=0").assert_problem(404, "no dataset");
        // A restored database that has made its own version 3.
        site.sql("UPDATE versions SET made_at = '2001-01-01T00:00:00.000000Z' WHERE version = 3");
        changes(format!("since={}", later["checkpoint"].as_str().unwrap())).assert_problem(410, "restored");
    }

    fn a_history_names_its_authors_to_those_who_may_see_private_fields(site) {
        site.import_alder("Quince", [1]);
        let (key, neighbour) = (site.alder_key(), site.key("neighbour", "read", Some("ashby.example")));
        let server = site.serve("");
        retire(&server, &key, 1);
        let history = |key: &str| server.call("GET", &format!("{}/history", town::path(1))).key(key).send().json["history"].clone();
        assert_eq!(history(&key)[0]["author"], "clerk");
        assert!(history(&key)[1]["author"].as_str().unwrap().contains('@'));
        assert_eq!([&history(&neighbour)[0]["author"], &history(&neighbour)[1]["author"]], [&Value::Null; 2]);
    }
}
