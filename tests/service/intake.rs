//! An agency's own file, month after month: kept mappings, the guards of an import, and removal.

use serde_json::json;

use crate::support::{Server, Site, eventually, on_both_databases, town};

fn county(town: &str, numbers: impl IntoIterator<Item = u32>) -> String {
    let rows: String = numbers.into_iter().map(|number| format!("{number},N,Elm St,{town},-72.5,44.25\n")).collect();
    format!("HSE_NO,PRE_DIR,ROAD,TOWN,LON,LAT\n{rows}")
}

fn files_in(site: &Site) -> Vec<String> {
    let names =
        std::fs::read_dir(site.path("")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names
}

on_both_databases! {
    fn next_months_file_under_a_new_name_is_refused_and_told_its_dataset(site) {
        site.write("county_11.csv", county("Alder", 1..=2000));
        site.write("county_12.csv", county("Alder", 1..=2100));
        site.write("part.csv", county("Alder", 1..=30));
        site.write("neighbour.csv", county("Birch", 1..=2000));
        site.succeed(&["import", "county_11.csv", "--set", "A1=VT"]);
        for file in ["county_12.csv", "part.csv"] {
            site.fail(&["import", file, "--set", "A1=VT"], "add --dataset \"county_11\"");
        }
        site.succeed(&["import", "neighbour.csv", "--set", "A1=VT"]);
        // The state comes from the kept mapping.
        assert!(site.succeed(&["import", "county_12.csv", "--dataset", "county_11"]).contains("100 added, 0 changed, 0 removed"));
        site.succeed(&["import", "part.csv", "--set", "A1=VT", "--force"]);
    }

    fn a_users_mapping_is_kept_and_follows_a_rollback(site) {
        let mapping = |side: &str| format!("[points]\nq = 'HNO'\nw = 'full_street'\ne = '{side}'\nx = 'x'\ny = 'y'\n");
        site.write("odd.csv", "q,w,e,x,y\n1,Elm St,N,-72.5,44.25\n");
        site.fail(&["import", "odd.csv"], "--mapping");
        for side in ["PRD", "POD"] {
            site.write("mapping.toml", mapping(side));
            site.succeed(&["import", "odd.csv", "--mapping", "mapping.toml", "--force"]);
            assert_eq!(site.succeed(&["datasets", "odd", "--mapping"]), mapping(side));
        }
        site.succeed(&["rollback", "odd"]);
        assert!(site.succeed(&["import", "odd.csv"]).contains("already has this data"));
    }

    fn a_removed_dataset_stops_serving_until_it_is_rolled_back_with_its_edits(site) {
        site.import_alder("Elm", 1..=3);
        let (server, key) = (site.serve(""), site.alder_key());
        let house = town::house(9, "Elm");
        eventually("the key is known", || server.call("POST", "/v1/datasets/alder/records").key(&key).json(&house).send().status == 201);
        assert!(site.succeed(&["remove", "alder"]).contains("4 address points"));
        server.wait_for_version(3);
        assert_eq!(server.readiness()["status"], "empty");
        assert!(site.succeed(&["datasets"]).contains("Removed, until `lvf rollback NAME`: alder"));
        site.fail(&["remove", "alder"], "no dataset named");
        site.fail(&["remove", "birch"], "no dataset named");

        site.succeed(&["rollback", "alder"]);
        server.wait_for_version(4);
        assert!(server.is_valid("9 Elm Road, Alder") && server.is_valid("1 Elm Road, Alder"));
        assert!(site.import_alder("Elm", 1..=3).contains("Keeping 1 edited record"));
    }
}

#[test]
fn points_with_no_numbers_need_force() {
    let site = Site::sqlite();
    site.write("bare.csv", "Street,Town,Lon,Lat\nElm St,Alder,-72.5,44.25\n");
    site.fail(&["import", "bare.csv"], "have no house number");
    site.succeed(&["import", "bare.csv", "--force"]);
}

#[test]
fn a_file_is_served_with_no_database_left_behind() {
    let site = Site::sqlite();
    site.write("county.csv", county("Alder", 1..=3));
    let mut server = Server::spawn(site.command(&["serve", "county.csv", "--set", "A1=VT", "--listen", "127.0.0.1:0"]));
    assert_eq!(server.validate(json!({"text": "2 North Elm Street, Alder"}))["match"]["address"]["A1"], "VT");
    assert!(server.log().contains("HSE_NO") && server.terminate().success());
    assert_eq!(files_in(&site), ["county.csv"]);
    site.fail(&["serve", "county.csv", "--database", "sqlite://other.db"], "temporary database");
    site.fail(&["serve", "--set", "A1=VT"], "name some");
}

#[test]
fn commands_that_only_read_make_no_database() {
    let site = Site::sqlite();
    site.write("county.csv", county("Alder", 1..=3));
    let commands: [&[&str]; 8] = [
        &["datasets"],
        &["keys", "list"],
        &["validate", "1 Elm Street"],
        &["check", "county.csv"],
        &["check", "county"],
        &["export", "county", "out.csv"],
        &["import", "county.csv", "--dry-run"],
        &["rollback", "county"],
    ];
    for command in commands {
        site.run(command);
        assert_eq!(files_in(&site), ["county.csv"], "{command:?}");
    }
}
