//! Findings about coverage.

use super::*;

fn west() -> Record {
    psap(1, rectangle(-1000.0, -1000.0, 0.0, 1000.0))
}

fn east_from(edge: f64) -> Record {
    psap(2, rectangle(edge, -1000.0, 1000.0, 1000.0))
}

fn fire(area: Record) -> Record {
    area.with_boundary(|area| area.service_urn = "urn:emergency:service:responder.fire".into())
}

#[test]
fn a_point_may_lie_a_metre_outside() {
    assert!(only(Kind::OutsideBoundary, &[west(), point(1, 7, 5.0, 0.0)]).message.contains("5 m outside"));
    assert_clean(&[west(), point(1, 7, 0.5, 0.0)]);
    assert_clean(&[west(), east_from(0.0), point(1, 7, 5.0, 0.0)]);
}

#[test]
fn responder_areas_count_only_when_there_is_no_psap() {
    only(Kind::OutsideBoundary, &[west(), fire(east_from(0.0)), point(1, 7, 5.0, 0.0)]);
    only(Kind::OutsideBoundary, &[fire(west()), point(1, 7, 5.0, 0.0)]);
    assert_clean(&[fire(west()), fire(east_from(-50.0)), point(1, 7, 5.0, 0.0)]);
}

#[test]
fn an_expired_area_does_not_cover_a_later_point() {
    let later = point(1, 7, 500.0, 0.0).during("2030-01-01", "");
    only(Kind::OutsideBoundary, &[west(), east_from(0.0).during("", "2030-01-01"), later]);
}

#[test]
fn a_road_is_shown_where_it_strays_furthest() {
    let ending_at = |east| block(1).with_road(|road| road.line.0 = vec![path(&[(-100.0, 0.0), (east, 0.0)])]);
    let finding = only(Kind::RoadOutsideBoundary, &[west(), ending_at(30.0)]);
    assert!(finding.location.unwrap().metres_to(at(30.0, 0.0)) < 0.1);
    assert_clean(&[west(), ending_at(20.0)]);
}

#[test]
fn psap_areas_overlap_when_they_share_more_than_a_sliver() {
    let finding = only(Kind::PsapOverlap, &[west(), east_from(-2.0)]);
    let (east, _) = at(0.0, 0.0).offset_to(finding.location.unwrap());
    assert!((-2.0..0.0).contains(&east), "{east}");
    assert_eq!(finding.related, [east_from(0.0).nguid]);
    assert_clean(&[west(), east_from(-0.8)]);
    assert_clean(&[west().during("", "2030-01-01"), east_from(-200.0).during("2030-01-01", "")]);
}

#[test]
fn a_narrow_strip_between_psap_areas_is_a_gap() {
    for width in [2.0, 45.0] {
        assert_eq!(only(Kind::PsapGap, &[west(), east_from(width)]).related, [east_from(0.0).nguid]);
    }
    assert_clean(&[west(), east_from(0.8)]);
    assert_clean(&[west(), east_from(400.0)]);
    assert_clean(&[west(), psap(2, rectangle(0.0, 0.0, 1000.0, 500.0))]);
}

#[test]
fn a_hole_is_a_gap_between_two_areas_but_an_enclave_inside_one() {
    let notch = [(0.0, -300.0), (300.0, -300.0), (300.0, 300.0), (0.0, 300.0)];
    let rest = [(0.0, 1000.0), (1000.0, 1000.0), (1000.0, -1000.0), (0.0, -1000.0)];
    let notched = psap(2, path(&[notch, rest].concat()));
    let finding = only(Kind::PsapGap, &[west(), notched.clone()]);
    assert!(finding.location.unwrap().metres_to(at(150.0, 0.0)) < 150.0);
    assert_clean(&[west(), notched, psap(3, rectangle(0.0, -300.0, 300.0, 300.0))]);
    let holed = east_from(0.0).with_boundary(|area| area.area.0[0].interiors_push(rectangle(100.0, 0.0, 300.0, 300.0)));
    assert_clean(&[west(), holed]);
}

#[test]
fn a_tangled_polygon_is_reported_and_still_covers_its_ground() {
    let bow_tie = psap(1, path(&[(0.0, 0.0), (100.0, 100.0), (100.0, 0.0), (0.0, 100.0)]));
    only(Kind::TangledBoundary, &[bow_tie, point(1, 7, 10.0, 50.0), point(2, 9, 90.0, 50.0)]);
    let doubled = west().with_boundary(|area| area.area.0.push(area.area.0[0].clone()));
    only(Kind::TangledBoundary, &[doubled, point(1, 7, -10.0, 50.0)]);
    assert_clean(&[psap(1, path(&[(0.0, 0.0), (0.0, 90.0), (0.0, 90.0), (90.0, 0.0)]))]);
}

#[test]
fn an_overlap_has_its_areas_size_and_outline() {
    let areas = [psap(1, rectangle(0.0, 0.0, 110.0, 100.0)), psap(2, rectangle(100.0, 0.0, 200.0, 100.0))];
    let [seam] = &crate::quality::seams(&areas)[..] else { panic!("not one seam") };
    assert!(!seam.is_gap && seam.nguids.len() == 2 && (seam.square_metres - 1_000.0).abs() < 5.0);
    assert!(geo::Contains::contains(&Polygon::new(seam.outline.clone(), Vec::new()), &Coord::from(at(105.0, 50.0))));
}
