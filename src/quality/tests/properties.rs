//! Seeded random datasets.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::address::rules::Required;
use crate::quality::SaveRules;

fn any_range(random: &mut Rng) -> NumberRange {
    let parity = random.choice([Parity::Odd, Parity::Even, Parity::Both, Parity::Zero]).unwrap();
    let from = random.u32(1..60);
    range(from, (from + random.u32(..12)).saturating_sub(6).max(1), parity)
}

/// On a coarse grid, so that repeated, collinear and touching corners are common.
fn any_corners(random: &mut Rng) -> Vec<(f64, f64)> {
    let count = random.usize(..7);
    let mut metres = || match random.u8(..120) {
        0 => f64::NAN,
        1 => 4e6,
        2 => 1e-7,
        step => f64::from(step % 5) * 100.0,
    };
    (0..count).map(|_| (metres(), metres())).collect()
}

fn any_record(id: u32, random: &mut Rng) -> Record {
    let record = match random.u8(..3) {
        0 => point(id, random.u32(..60), random.f64() * 500.0, random.f64() * 500.0),
        1 => road(id, any_range(random), any_range(random), &any_corners(random)),
        _ => psap(id, path(&any_corners(random)))
            .with_boundary(|area| area.area.0[0].interiors_push(path(&any_corners(random)))),
    };
    let mut date = || random.choice(["", "", "", "2030-01-01", "2031-01-01"]).unwrap();
    record.during(date(), date())
}

#[test]
fn any_dataset_gives_the_same_report_in_any_order() {
    let mut random = Rng::with_seed(5);
    for _ in 0..40 {
        let mut records: Vec<Record> = (0..12).map(|id| any_record(id, &mut random)).collect();
        let report = check(&records);
        random.shuffle(&mut records);
        assert_eq!(check(&records), report);
        let mut locations = report.findings.iter().filter_map(|finding| finding.location);
        assert!(locations.all(|at| Position::new(at.latitude, at.longitude).is_some()), "{report:#?}");
    }
}

#[test]
fn overlaps_agree_with_trying_every_number() {
    let mut random = Rng::with_seed(6);
    for _ in 0..500 {
        let ranges: Vec<NumberRange> = (0..6).map(|_| any_range(&mut random)).collect();
        let segment = |(id, &left)| road(id, left, NumberRange::default(), &[(0.0, 0.0), (0.0, 50.0)]);
        let records: Vec<Record> = (0..).zip(&ranges).map(segment).collect();
        let is_shared = |number| ranges.iter().filter(|range| range.holds(number)).count() > 1;
        let clashing = records.iter().zip(&ranges).filter(|(_, range)| (0..70).any(|n| range.holds(n) && is_shared(n)));
        let expected: BTreeSet<String> = clashing.map(|(record, _)| record.nguid.clone()).collect();
        let overlaps = check(&records).findings.into_iter().filter(|finding| finding.kind == Kind::OverlappingRanges);
        let named: BTreeSet<String> =
            overlaps.flat_map(|finding| [finding.related, vec![finding.nguid]].concat()).collect();
        assert_eq!(named, expected, "{ranges:?}");
    }
}

#[test]
fn whatever_is_saved_has_no_critical_finding_and_saves_again_unchanged() {
    let (mut random, mut accepted) = (Rng::with_seed(7), 0);
    let save = |record: &mut Record| SaveRules::default().apply(record, &Required::default(), time("2030-01-01"), "1");
    for id in 0..2_000 {
        let mut record = any_record(id, &mut random);
        if record.layer() != Layer::ServiceBoundary {
            let value = random.choice(["", "N", "07", "Rear", "é\u{0}"]).unwrap();
            record = record.element(*random.choice(Element::ALL).unwrap(), value);
        }
        if save(&mut record).is_ok() {
            accepted += 1;
            assert!(!check(&[record.clone()]).has_critical(), "{record:?}");
            let mut again = record.clone();
            assert_eq!((save(&mut again), again), (Ok(()), record));
        }
    }
    assert!(accepted > 200, "{accepted}");
}
