//! Findings about ranges, and about points against them.

use super::*;
use crate::record::Parity::*;

fn next_block(left: NumberRange) -> Record {
    road(2, left, NumberRange::default(), &[(0.0, 100.0), (0.0, 200.0)])
}

#[test]
fn ranges_overlap_when_they_share_a_number() {
    let finding = only(Kind::OverlappingRanges, &[block(1), next_block(range(199, 99, Odd))]);
    assert!(finding.message.ends_with("first at 99."), "{}", finding.message);
    assert_eq!(finding.related, [block(1).nguid]);
    assert_clean(&[block(1), next_block(range(101, 199, Odd))]);
    assert_clean(&[
        block(1).with_road(|road| road.right.range = NumberRange::default()),
        next_block(range(2, 98, Even)),
    ]);
}

#[test]
fn ranges_that_cannot_both_answer_do_not_overlap() {
    let rival = || next_block(range(51, 199, Odd));
    assert_clean(&[block(1), rival().element(A3, "Elsewhere")]);
    assert_clean(&[block(1), rival().element(Sts, "Court")]);
    assert_clean(&[block(1), rival().element(Hnp, "N")]);
    assert_clean(&[block(1), rival().with_road(|road| road.left.validates = false)]);
    assert_clean(&[block(1).element(Dt, "northbound"), rival().element(Dt, "southbound")]);
    assert_clean(&[block(1).during("", "2030-01-01"), rival().during("2030-01-01", "")]);
    assert_clean(&[block(1).with_road(|road| road.right.range = range(1, 99, Both))]);
}

#[test]
fn a_parity_must_agree_with_its_range() {
    for bad in [range(2, 99, Odd), range(2, 99, Even), range(1, 99, Zero), range(0, 0, Even)] {
        only(Kind::ParityError, &[next_block(bad)]);
    }
    for good in [range(2, 99, Both), range(0, 98, Even), range(7, 7, Odd), range(0, 0, Zero)] {
        assert_clean(&[next_block(good)]);
    }
}

#[test]
fn a_point_needs_a_road_of_its_name_in_its_municipality() {
    only(Kind::NoRoad, &[block(1), point(1, 7, -20.0, 10.0).element(Sts, "Court")]);
    only(Kind::NoRoad, &[block(1), point(1, 7, -2000.0, 10.0).element(A3, "Elsewhere")]);
    only(
        Kind::NoRoad,
        &[block(1).in_status(Status::Retired), block(2).element(Rd, "Medlar"), point(1, 7, -20.0, 10.0)],
    );
    assert_clean(&[block(1), point(1, 7, -20.0, 10.0).element(A5, "Old Town").element(Rd, "QUINCE")]);
}

#[test]
fn a_name_that_is_only_split_differently_is_explained() {
    let finding =
        only(Kind::NoRoad, &[block(1).element(Rd, "Quince Street").element(Sts, ""), point(1, 7, -20.0, 10.0)]);
    assert!(finding.message.ends_with("RD is \"Quince\" here and \"Quince Street\" there."), "{}", finding.message);
}

#[test]
fn a_number_outside_every_range_is_shown_the_range_beside_it() {
    let finding = only(Kind::FitsNoRange, &[block(1), point(1, 100, 20.0, 90.0)]);
    assert_eq!(
        finding.message,
        "100 Quince Street fits no range. The nearest is 2 to 98 on the right of Quince Street."
    );
    let unnumbered = only(Kind::FitsNoRange, &[block(1), next_block(range(101, 199, Odd)), point(1, 150, 20.0, 150.0)]);
    assert!(unnumbered.message.ends_with("has no numbers."), "{}", unnumbered.message);
    assert_clean(&[block(1), point(1, 98, 20.0, 90.0)]);
}

#[test]
fn roads_with_no_ranges_do_not_condemn_every_point() {
    let report = check(&[next_block(NumberRange::default()), point(1, 7, -20.0, 150.0)]);
    assert_eq!(report.findings, []);
    assert!(report.skipped[0].contains("No road has a range"));
}

#[test]
fn a_point_is_on_the_wrong_side_only_when_its_side_is_certain() {
    assert!(only(Kind::WrongSide, &[block(1), point(1, 7, 20.0, 10.0)]).message.contains("20 m to the right"));
    only(Kind::WrongSide, &[block(1), point(1, 8, -20.0, 10.0)]);
    assert_clean(&[block(1), point(1, 7, 2.0, 10.0)]);
    assert_clean(&[block(1), point(1, 99, 20.0, 115.0)]);
    let hairpin = block(1).with_road(|road| road.line.0 = vec![path(&[(0.0, 0.0), (0.0, 100.0), (10.0, 0.0)])]);
    assert_clean(&[hairpin, point(1, 51, 15.0, 101.0)]);
}

#[test]
fn a_point_is_far_beyond_250_metres() {
    only(Kind::FarFromRoad, &[block(1), point(1, 7, -255.0, 10.0)]);
    assert_clean(&[block(1), point(1, 7, -245.0, 10.0)]);
}

#[test]
fn a_point_marked_as_not_geocodable_is_excused() {
    for stray in [point(1, 7, 20.0, 10.0), point(1, 7, -900.0, 10.0), point(1, 701, -20.0, 10.0)] {
        assert_clean(&[block(1), stray.clone().attribute("CEN_GEO", "No")]);
        assert_eq!(check(&[block(1), stray.attribute("CEN_GEO", "Unknown")]).findings.len(), 1);
    }
}
