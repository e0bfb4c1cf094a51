//! The three output formats.

use serde_json::{Value, json};

use super::*;
use crate::quality::{Report, Severity};

fn report() -> Report {
    let mut report = check(&[point(1, 7, 0.0, 0.0).element(Sts, "St")]);
    report.findings.push(Finding::unreadable_row("=1+1,\"\u{1b}[2J\n\u{9b}\u{202e}".into(), Some("@id\u{7}".into())));
    Report::new(report.findings, report.skipped)
}

fn written(write: impl FnOnce(&Report, &mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&report(), &mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert!(!text.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'), "{text:?}");
    text
}

#[test]
fn only_critical_findings_fail_a_check_and_they_come_first() {
    assert!(report().has_critical());
    assert_eq!(report().findings[0].severity, Severity::Critical);
    assert!(!check(&[point(1, 7, 0.0, 0.0).element(Sts, "St")]).has_critical());
}

#[test]
fn text_gives_the_place_the_advice_and_the_totals() {
    let text = written(|report, bytes| report.write_text(bytes));
    let place = "SSAP:1:ashby.example at 45.000000, -100.000000";
    for part in [place, Kind::OutOfDomain.advice(), "\\u{1b}[2J \\u{9b}", "Skipped: There are no roads"] {
        assert!(text.contains(part), "{part} in {text}");
    }
    assert!(text.ends_with("1 critical, 1 warning.\n"));
}

#[test]
fn csv_keeps_formulas_as_text_and_coordinates_as_numbers() {
    let text = written(|report, bytes| report.write_csv(bytes));
    let rows: Vec<_> = csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect();
    assert!(rows[0][2].starts_with("'@id") && rows[0][5].starts_with("'=1+1,\""), "{rows:?}");
    assert_eq!((&rows[1][1], &rows[1][3], &rows[1][4]), ("outOfDomain", "45", "-100"));
}

#[test]
fn geojson_has_a_feature_for_each_finding_placed_or_not() {
    let collection: Value = serde_json::from_str(&written(|report, bytes| report.write_geojson(bytes))).unwrap();
    let features = &collection["features"];
    assert_eq!(features[0]["geometry"], Value::Null);
    assert_eq!(features[1]["geometry"]["coordinates"], json!([-100.0, 45.0]));
    assert_eq!(features[1]["properties"]["severity"], "warning");
    assert_eq!(collection["skipped"], json!(report().skipped));
}

#[test]
fn the_manual_lists_every_kind_with_its_severity_and_advice() {
    let manual = include_str!("../../../docs/reference/quality.md");
    for kind in Kind::ALL {
        let start = format!("| `{}` | {} |", kind.name(), kind.severity().name());
        assert!(manual.lines().any(|row| row.starts_with(&start) && row.contains(kind.advice())), "{kind:?}");
    }
    for subkind in crate::quality::subkind::Subkind::ALL {
        let finding = subkind.applied_to(Finding::unusable_file(String::new()));
        assert_eq!(finding.subkind(), Some(subkind));
        let start = format!("| `{}` | `{}` | {} |", subkind.name(), finding.kind.name(), finding.severity.name());
        assert!(manual.lines().any(|row| row.starts_with(&start) && row.contains(finding.advice)), "{subkind:?}");
    }
}
