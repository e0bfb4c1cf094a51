//! `lvf check`, as a technician runs it.

use crate::support::{Site, town};

fn site() -> Site {
    let site = Site::sqlite();
    let rows = town::csv("Quince", 1..=40).replace(",Road,", ",Rd,").replace("Birch County", "");
    site.write("alder.csv", rows.replace(",7,Quince,Rd,-72.5", ",7,Quince,Rd,72.5").replace(",9,Quince", ",,"));
    site
}

#[test]
fn it_opens_with_a_table_and_gives_each_cause_once_with_its_row() {
    let site = site();
    let outcome = site.run(&["check", "alder.csv"]);
    let text = &outcome.stdout;
    assert!(outcome.status == 1 && text.starts_with("KIND "), "{outcome:?}");
    assert_eq!(text.matches("A2 (county) is required").count(), 1, "{text}");
    for words in [
        "--set A2=VALUE",
        "39 records: STS (street type) \"Rd\" is imported as \"Road\".",
        "minus sign.\n    alder.csv, row 8\n",
    ] {
        assert!(text.contains(words), "{words} in {text}");
    }
    assert!(!site.succeed(&["check", "alder.csv", "--set", "A2=Birch County"]).contains("missingRequired"));
}

#[test]
fn one_kind_can_be_listed_for_each_record_and_the_status_still_counts_all() {
    let outcome =
        site().run(&["check", "alder.csv", "--each-record", "--kind", "mendedAbbreviation", "--format", "csv"]);
    let mut reader = csv::Reader::from_reader(outcome.stdout.as_bytes());
    let row = reader.headers().unwrap().iter().position(|name| name == "row").unwrap();
    let mut rows: Vec<u32> = reader.records().map(|record| record.unwrap()[row].parse().unwrap()).collect();
    rows.sort_unstable();
    assert_eq!((outcome.status, rows), (1, (2..=41).filter(|&row| row != 10).collect()));
}

#[test]
fn what_an_import_would_refuse_is_a_critical_finding() {
    let site = Site::sqlite();
    let row = |number| format!("VT,Birch County,Elm {number},0,0,\"LINESTRING (-72 44,-72 44.1)\"\n");
    site.write(
        "roads.csv",
        "A1,A2,St_Name,FromAddr_L,ToAddr_L,WKT\n".to_owned() + &(1..40).map(row).collect::<String>(),
    );
    let outcome = site.run(&["check", "roads.csv"]);
    assert!(outcome.status == 1 && outcome.stdout.contains("unusableFile (critical)"), "{outcome:?}");
}

#[test]
#[cfg(unix)]
fn findings_and_the_results_of_a_list_are_for_their_owner_alone() {
    use std::os::unix::fs::PermissionsExt;
    let site = site().with_demo();
    site.write("list.csv", "address\n12 Maple Street\n");
    site.write("old.csv", "results of last month");
    site.run(&["check", "alder.csv", "--output", "findings.csv"]);
    site.succeed(&["validate", "--file", "list.csv", "--output", "old.csv"]);
    for name in ["findings.csv", "old.csv"] {
        assert_eq!(site.path(name).metadata().unwrap().permissions().mode() & 0o777, 0o600, "{name}");
    }
    assert_eq!(site.run(&["check", "alder.csv", "--output", "/dev/null"]).status, 1);
}
