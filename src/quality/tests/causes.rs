//! Tests that records with the same cause share one finding, and that each finding says where its record is.

use super::*;
use crate::address::rules::Required;
use crate::quality::{Checker, Report, Source};

fn countyless(count: u32) -> Vec<Record> {
    (1..=count).map(|id| point(id, id * 2, 20.0, f64::from(id)).element(A2, "")).collect()
}

fn from_file(records: Vec<Record>, mut checker: Checker) -> Report {
    for (record, row) in records.into_iter().zip(2..) {
        checker.add(record, Some(Source { layer: "points.csv".into(), row }));
    }
    checker.finish()
}

#[test]
fn a_cause_that_many_records_share_is_one_finding_with_its_remedy() {
    let finding = only(Kind::MissingRequired, &countyless(1_200));
    let message = "1,200 records: A2 (county) is required. If the file leaves it out, give it with --set A2=VALUE.";
    assert_eq!((finding.message.as_str(), finding.records, finding.related.len()), (message, 1_200, 19));
    assert_eq!(check(&countyless(5)).findings.len(), 5);
}

#[test]
fn both_sides_of_a_road_share_the_cause_with_the_points_and_count_once() {
    let records = [countyless(9), vec![block(1).element(A2, "")]].concat();
    assert_eq!(only(Kind::MissingRequired, &records).records, 10);
}

#[test]
fn each_record_can_have_its_own_finding_with_its_row() {
    let report = from_file(countyless(30), Checker::new(&Required::default()).for_each_record());
    let mut rows: Vec<u64> = report.findings.iter().map(|finding| finding.source.as_ref().unwrap().row).collect();
    rows.sort_unstable();
    assert_eq!(rows, (2..32).collect::<Vec<_>>());
}

#[test]
fn merged_findings_do_not_depend_on_the_order_of_the_rows() {
    let mut records = countyless(300);
    let report = check(&records);
    fastrand::Rng::with_seed(1).shuffle(&mut records);
    assert_eq!(check(&records), report);
}

#[test]
fn a_dataset_gives_the_object_id_that_it_kept() {
    let finding = only(Kind::OutOfDomain, &[point(1, 7, 0.0, 0.0).element(Sts, "St").attribute("OBJECTID", "41")]);
    assert_eq!(finding.source.unwrap().to_string(), "object id 41");
}

#[test]
fn the_overview_opens_with_a_table_and_has_three_examples_of_a_kind() {
    let twins = (1..=10).map(|id| point(id, 2 + id / 2 * 2 - id / 10 * 10, 20.0, 0.0)).collect();
    let report = from_file(twins, Checker::new(&Required::default()));
    let [mut overview, mut whole] = [Vec::new(), Vec::new()];
    report.write_overview(&mut overview).and(report.write_text(&mut whole)).unwrap();
    let [overview, whole] = [overview, whole].map(|bytes| String::from_utf8(bytes).unwrap());
    let table = "KIND              SEVERITY  FINDINGS   RECORDS\nduplicateAddress  critical         5         5\n";
    assert!(overview.starts_with(table) && overview.contains("and 2 more") && overview.contains("--all"), "{overview}");
    assert_eq!([&overview, &whole].map(|text| text.matches("    with row ").count()), [3, 5]);
    assert!(overview.contains("    points.csv, row 4\n"), "{overview}");
}
