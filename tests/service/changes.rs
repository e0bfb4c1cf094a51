//! Importing only what has changed, and a file that catches up with an edit.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Server, Site, on_both_databases, town};

/// The houses' rows, with a last column that says whether each is retired.
fn with_status(csv: &str, status: &str) -> String {
    let (header, rows) = csv.split_once('\n').unwrap();
    format!("{header},Status\n{}", rows.replace('\n', &format!(",{status}\n")))
}

/// A county's own file, which has no ids.
fn without_ids(houses: &[(u32, &str)]) -> String {
    let row = |&(number, road): &(u32, &str)| format!("{number},{road},Alder,-72.5,44.{:04}\n", 2500 + number % 100);
    format!("HSE_NO,ROAD,TOWN,LON,LAT\n{}", houses.iter().map(row).collect::<String>())
}

fn elm_street(numbers: impl IntoIterator<Item = u32>) -> Vec<(u32, &'static str)> {
    numbers.into_iter().map(|number| (number, "Elm St")).collect()
}

impl Site {
    #[track_caller]
    fn import_changes(&self, csv: impl AsRef<[u8]>, flags: &[&str]) -> String {
        self.write("changes.csv", csv);
        self.succeed(&[&["import", "changes.csv", "--changes", "--dataset", "alder"], flags].concat())
    }

    #[track_caller]
    fn refuse_changes(&self, csv: impl AsRef<[u8]>, words: &str) {
        self.write("changes.csv", csv);
        for last in ["--dry-run", "--overwrite-edits"] {
            self.fail(&["import", "changes.csv", "--changes", "--dataset", "alder", last], words);
        }
    }

    #[track_caller]
    fn import_without_ids(&self, houses: &[(u32, &str)], flags: &[&str]) -> String {
        self.write("alder.csv", without_ids(houses));
        let agency = format!("DiscrpAgID={}", town::AGENCY);
        let place = ["--set", "A1=VT", "--set", "A2=Birch County", "--set", &agency];
        self.succeed(&[&["import", "alder.csv"], &place[..], flags].concat())
    }
}

fn records(server: &Server, key: &str) -> Vec<Value> {
    let page = server.call("GET", "/v1/datasets/alder/records?limit=1000").key(key).send().json;
    page["records"].as_array().unwrap().clone()
}

/// Changes the house with this number as the console does: the whole record is read, changed and sent back.
#[track_caller]
fn edit(server: &Server, key: &str, number: &str, change: impl FnOnce(&mut Value)) {
    let mut record = records(server, key).into_iter().find(|it| it["address"]["HNO"] == number).unwrap();
    let path = format!("/v1/records/{}", record["nguid"].as_str().unwrap());
    change(&mut record);
    let saved = server.call("PUT", &path).key(key).header("If-Match", "*").json(&record).send();
    assert_eq!(saved.status, 200, "{}", saved.text);
}

on_both_databases! {
    fn rows_are_added_replaced_or_retired_and_the_rest_stays(site) {
        site.import_alder("Elm", 1..=30);
        let server = site.serve("");
        let rows = with_status(&town::csv("Oak", [2, 40]), "") + with_status(&town::csv("Elm", [3]), "Retired").split_once('\n').unwrap().1;
        let rows = format!("{rows}{},,,,,,,,,,,retired\n", town::nguid(4));
        assert!(site.import_changes(&rows, &["--dry-run"]).contains("1 added, 3 changed, 0 removed"));
        assert!(site.import_changes(&rows, &[]).contains("version 2, with 31 address points"));
        assert!(site.import_changes(&rows, &[]).contains("already has this data"));
        site.import_changes(format!("nguid;STATUS;Reason;By;\r\n{};RETIRED;Burnt down;Clerk;\r\n", town::nguid(5)), &[]);
        server.wait_for_version(3);
        let are_valid = || ["1 Elm", "2 Oak", "40 Oak", "2 Elm", "3 Elm", "4 Elm", "5 Elm"].map(|it| server.is_valid(&format!("{it} Road, Alder")));
        assert_eq!(are_valid(), [true, true, true, false, false, false, false]);
        let retired = server.get(&town::path(5)).json;
        assert_eq!([&retired["status"], &retired["address"]["RD"]], ["retired", "Elm"]);

        site.succeed(&["rollback", "alder"]);
        site.succeed(&["rollback", "alder"]);
        server.wait_for_version(5);
        assert_eq!(are_valid(), [true, false, false, true, true, true, true]);
    }

    fn the_same_fix_in_the_console_and_in_a_file_with_no_ids_makes_one_record(site) {
        let mut houses = elm_street(1..=30);
        site.import_without_ids(&houses, &[]);
        let (key, server) = (site.alder_key(), site.serve(""));
        edit(&server, &key, "7", |record| record["address"]["HNO"] = json!("107"));
        edit(&server, &key, "8", |record| record["address"]["RD"] = json!("Oak"));
        assert!(site.import_without_ids(&houses, &[]).contains("Keeping 2 edited records"));

        (houses[6], houses[7]) = ((107, "Elm St"), (8, "Oak St"));
        for flags in [&["--dry-run"][..], &[]] {
            let printed = site.import_without_ids(&houses, flags);
            assert!(printed.contains("2 added, 0 changed, 2 removed") && !printed.contains("edited"), "{printed}");
        }
        server.wait_for_version(4);
        assert!(server.is_valid("107 Elm Street, Alder") && server.is_valid("8 Oak Street, Alder"));
        assert_eq!(records(&server, &key).len(), 30);
        // The file is in charge of both again.
        assert!(site.import_without_ids(&houses[..7], &["--force"]).contains("with 7 address points"));
    }
}

#[test]
fn an_address_added_in_the_console_and_in_the_gis_is_one_record_though_they_differ() {
    let site = Site::sqlite();
    site.import_alder("Elm", 1..=30);
    let (key, server) = (site.alder_key(), site.serve(""));
    let mut house = town::house(31, "Elm");
    house["location"]["latitude"] = json!(44.2501);
    let added = server.call("POST", "/v1/datasets/alder/records").key(&key).json(&house).send().json;
    let added = added["nguid"].as_str().unwrap();

    let (whole, forced) = (site.import_alder("Elm", 1..=31), site.import_changes(town::csv("Elm", [31]), &["--force"]));
    for (printed, ending) in [(whole, "already has this data"), (forced, "was not changed")] {
        assert!(printed.contains("Keeping 1 edited record") && printed.contains(added), "{printed}");
        assert!(printed.contains(ending), "{printed}");
    }
    let printed = site.import_changes(town::csv("Elm", [31]), &["--overwrite-edits"]);
    assert!(printed.contains("1 added, 0 changed, 1 removed") && printed.contains(added), "{printed}");
    server.wait_for_version(3);
    assert_eq!(server.validate(json!({"text": "31 Elm Road, Alder"}))["match"]["nguid"], town::nguid(31));
}

#[test]
fn a_file_with_both_the_old_and_the_corrected_address_makes_no_duplicate_in_either_order() {
    for is_reversed in [false, true] {
        let site = Site::sqlite();
        site.import_without_ids(&elm_street(1..=30), &[]);
        let (key, server) = (site.alder_key(), site.serve(""));
        edit(&server, &key, "7", |record| record["address"]["HNO"] = json!("107"));
        let mut houses = elm_street((1..=30).chain([107]));
        if is_reversed {
            houses.reverse();
        }
        site.import_without_ids(&houses, &[]);
        assert_eq!(records(&server, &key).iter().filter(|it| it["address"]["HNO"] == "107").count(), 1);
    }
}

#[test]
fn a_change_keeps_an_edit_but_a_retirement_applies_to_it() {
    let site = Site::sqlite();
    site.import_alder("Elm", 1..=9);
    let (key, server) = (site.alder_key(), site.serve(""));
    for number in ["1", "2", "3"] {
        edit(&server, &key, number, |record| record["address"]["RD"] = json!("Ash"));
    }
    for csv in [town::csv("Oak", [1]), with_status(&town::csv("Ash", [1]), "retired")] {
        site.write("changes.csv", csv);
        site.fail(&["import", "changes.csv", "--changes", "--dataset", "alder"], "would not be applied");
    }
    let printed = site.import_changes(town::csv("Oak", [1]), &["--force"]);
    assert!(printed.contains("Keeping 1 edited record") && !printed.contains(&town::nguid(2)), "{printed}");
    assert!(!site.import_changes(format!("NGUID,status\n{},retired\n", town::nguid(2)), &[]).contains("edited"));
    let retired = server.get(&town::path(2)).json;
    assert_eq!([&retired["status"], &retired["address"]["RD"]], ["retired", "Ash"]);
}

#[test]
fn changes_that_miss_their_record_are_refused() {
    let site = Site::sqlite();
    site.write("new.csv", town::csv("Elm", [1]));
    site.fail(&["import", "new.csv", "--changes"], "no dataset named \"new\" to change");
    site.import_alder("Elm", 1..=9);
    site.write("birch.csv", town::csv("Ash", [77]).replace("Alder", "Birch"));
    site.succeed(&["import", "birch.csv"]);

    let unknown = "retires a record that the dataset does not have";
    site.refuse_changes(format!("NGUID,status\n{},retired\n", town::nguid(77)), unknown);
    site.refuse_changes(with_status(&town::csv("Elm", [50]), "retired"), unknown);
    site.refuse_changes(format!("NGUID,status\n{0},retired\n{0},retired\n", town::nguid(1)), "has the same NGUID");
    site.refuse_changes(format!("NGUID,status\n{},active\n", town::nguid(1)), "its status must be retired");
    site.refuse_changes("NGUID,status\n,retired\n", "has no NGUID");
    site.refuse_changes(town::csv("Ash", [77]), "already belongs to dataset \"birch\"");
    site.refuse_changes(town::csv("Elm", [0]), "may stand for no number");
    let under_another_id = town::csv("Elm", [2]).replace(&town::nguid(2), "");
    site.refuse_changes(&under_another_id, &format!("repeat the address of 1 record ({})", town::nguid(2)));
    // It is no duplicate if the old record is retired with it.
    let replacing = format!("{}{},,,,,,,,,,,retired\n", with_status(&under_another_id, ""), town::nguid(2));
    assert!(site.import_changes(replacing, &[]).contains("1 added, 1 changed"));
}

#[test]
fn changes_with_no_ids_are_read_with_the_datasets_mapping_and_leave_it_as_it_was() {
    let site = Site::sqlite();
    site.import_without_ids(&elm_street(1..=30), &[]);
    let mapping = site.succeed(&["datasets", "alder", "--mapping"]);
    assert!(site.import_changes(without_ids(&[(31, "Elm St")]), &[]).contains("1 added, 0 changed, 0 removed"));
    let retiring = with_status(&without_ids(&[(3, "Elm St")]), "retired");
    assert!(site.import_changes(retiring, &[]).contains("0 added, 1 changed, 0 removed"));
    assert_eq!(site.succeed(&["datasets", "alder", "--mapping"]), mapping);
    let server = site.serve("");
    assert!(server.is_valid("31 Elm Street, Alder, VT") && !server.is_valid("3 Elm Street, Alder, VT"));
}

#[test]
fn any_run_of_changes_gives_what_importing_the_result_whole_gives() {
    let (site, mut random) = (Site::sqlite(), fastrand::Rng::with_seed(25));
    let mut houses: BTreeMap<u32, &str> = (1..=20).map(|number| (number, "Elm")).collect();
    let csv = |houses: &BTreeMap<u32, &str>| {
        let row = |(&number, street): (&u32, &&str)| town::csv(street, [number]).split_once('\n').unwrap().1.to_owned();
        town::csv("", []) + &houses.iter().map(row).collect::<String>()
    };
    site.import_alder("Elm", 1..=20);
    for _ in 0..5 {
        let changes = (0..random.u8(1..8)).map(|_| (random.u32(1..40), ["Elm", "Oak", "Ash"][random.usize(..3)]));
        let changes: BTreeMap<_, _> = changes.collect();
        site.import_changes(csv(&changes), &[]);
        houses.extend(changes);
        site.write("alder.csv", csv(&houses));
        assert!(site.succeed(&["import", "alder.csv"]).contains("already has this data"));
    }
}

#[test]
fn a_status_that_is_not_understood_is_refused() {
    let site = Site::sqlite();
    site.import_alder("Elm", 1..=9);
    for status in ["retird", "demolished"] {
        site.refuse_changes(with_status(&town::csv("Elm", [1]), status), "is neither active nor retired");
    }
    assert!(site.import_changes(with_status(&town::csv("Elm", [10]), "Active"), &[]).contains("1 added"));
}

#[test]
fn a_retirement_with_a_date_to_come_is_refused() {
    let site = Site::sqlite();
    site.import_alder("Elm", 1..=9);
    let retiring = |date: &str| format!("NGUID,status,Expire\n{},retired,{date}\n", town::nguid(1));
    site.refuse_changes(retiring("2127-06-01"), "would be retired today");
    assert!(site.import_changes(retiring("2020-06-01"), &[]).contains("1 changed"));
}

#[test]
fn a_missing_column_that_would_empty_a_field_is_refused_but_an_empty_cell_is_not() {
    let site = Site::sqlite();
    let with_cells = |csv: String, cells: &str| with_status(&csv, cells).replace("Status", "ESN,MSAGComm,Post_Code");
    site.write("alder.csv", with_cells(town::csv("Elm", 1..=9), "101,ALDER,05001"));
    site.succeed(&["import", "alder.csv"]);
    site.refuse_changes(town::csv("Oak", [1]), "has no column for ESN, MSAGComm, ");
    assert!(site.import_changes(with_cells(town::csv("Oak", [1]), ",,"), &[]).contains("1 changed"));
}
