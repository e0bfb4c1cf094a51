//! Findings about identifiers, values, geometry and duplicates.

use super::*;
use crate::address::rules::Required;
use crate::quality::check_requiring;

fn house() -> Record {
    point(1, 7, -20.0, 10.0)
}

fn neighbour() -> Record {
    point(2, 7, -20.0, 40.0)
}

#[test]
fn a_sound_town_has_no_findings_and_skips_nothing() {
    let report = check(&[house(), block(1), psap(1, rectangle(-500.0, -500.0, 500.0, 500.0))]);
    assert_eq!((report.findings, report.skipped), (vec![], vec![]));
}

#[test]
fn points_alone_skip_the_road_and_boundary_checks_and_say_so() {
    let report = check(&[house()]);
    assert_eq!(report.findings, []);
    assert!(report.skipped[0].contains("no roads") && report.skipped[1].contains("boundaries"), "{report:?}");
}

#[test]
fn an_nguid_must_be_usable_and_should_be_in_nenas_form() {
    let named = |nguid: &str| [Record { nguid: nguid.into(), ..house() }];
    for unusable in ["", "a\u{7}b", &"x".repeat(255)] {
        only(Kind::BadNguid, &named(unusable));
    }
    only(Kind::NguidForm, &named("SSAP7@ashby.example"));
    assert!(only(Kind::NguidForm, &named(&block(1).nguid)).message.contains("RCL, not SSAP"));
    assert_clean(&named("urn:emergency:uid:gis:SSAP:{A-1}:other.example"));
}

#[test]
fn every_holder_of_a_repeated_nguid_is_shown_even_a_retired_one() {
    let findings = check(&[house(), point(1, 9, -20.0, 50.0).in_status(Status::Retired)]).findings;
    assert_eq!(findings.iter().map(|finding| finding.kind).collect::<Vec<_>>(), [Kind::RepeatedNguid; 2]);
    assert_ne!(findings[0].location, findings[1].location);
}

#[test]
fn required_elements_follow_the_country_and_the_operator() {
    let no_county = [house().element(A2, "")];
    assert_eq!(
        only(Kind::MissingRequired, &no_county).message,
        "A2 (county) is required. If the file leaves it out, give it with --set A2=VALUE."
    );
    assert_eq!(check_requiring(&no_county, &Required::NOTHING).findings, []);
    assert_clean(&[house().element(A2, "").element(Country, "CA").element(A1, "BC")]);
    assert_clean(&[house().element(A2, "").in_status(Status::Retired)]);
}

#[test]
fn only_a_side_with_numbers_needs_its_place() {
    let blank_left = |road: &mut RoadSegment| road.left.place = Address::new();
    assert!(only(Kind::MissingRequired, &[block(1).with_road(blank_left)]).message.starts_with("On the left"));
    assert_clean(&[block(1).with_road(blank_left).with_road(|road| road.left.range = NumberRange::default())]);
}

#[test]
fn a_boundary_needs_a_service_and_somewhere_to_send_calls() {
    let area = || psap(1, rectangle(0.0, 0.0, 90.0, 90.0));
    only(Kind::MissingRequired, &[area().with_boundary(|area| area.service_uri.clear())]);
    only(Kind::OutOfDomain, &[area().with_boundary(|area| area.service_uri = "Ashby PSAP".into())]);
    only(Kind::OutOfDomain, &[area().with_boundary(|area| area.service_urn = "fire".into())]);
    assert_clean(&[area().with_boundary(|area| area.service_urn = "urn:emergency:service:responder.fire".into())]);
}

#[test]
fn a_field_that_a_whole_layer_lacks_is_one_finding() {
    let anonymous = |id| Record { agency: None, ..point(id, id, 0.0, 0.0) };
    assert_eq!(only(Kind::MissingValue, &[house(), anonymous(2)]).nguid, anonymous(2).nguid);
    let finding = only(Kind::MissingValue, &[anonymous(2), anonymous(3)]);
    assert_eq!(finding.message, "DiscrpAgID is empty in all 2 addressPoint records.");
}

#[test]
fn values_outside_their_domain_are_named() {
    let abbreviated = only(Kind::OutOfDomain, &[house().element(Sts, "St")]);
    assert_eq!(abbreviated.message, "STS (street type) \"St\" is short for \"Street\".");
    for (element, bad, good) in
        [(Pc, "5731", "05731"), (Hno, "1000000", "999999"), (A1, "ZZ", "sd"), (Country, "UU", "MX")]
    {
        assert!(only(Kind::OutOfDomain, &[house().element(element, bad)]).message.starts_with(element.name()));
        assert_clean(&[house().element(element, good)]);
    }
    let attributes = [
        ("Placement", "Roof", "Property Access"),
        ("RoadClass", "Big", "parking lot"),
        ("OneWay", "Y", "FT"),
        ("SpeedLimit", "-1", "25"),
        ("ESN", "123456", "12345"),
    ];
    for (name, bad, good) in attributes {
        assert!(only(Kind::OutOfDomain, &[block(1).attribute(name, bad)]).message.starts_with(name));
        assert_clean(&[block(1).attribute(name, good)]);
    }
}

#[test]
fn a_record_that_expires_as_it_starts_is_never_in_force() {
    only(Kind::NeverInForce, &[house().during("2030-01-01", "2030-01-01"), neighbour()]);
    assert_clean(&[house().during("2030-01-01", "2030-01-02")]);
}

#[test]
fn unusable_geometry_is_one_finding_and_is_not_measured() {
    let area = psap(1, rectangle(-500.0, -500.0, 500.0, 500.0));
    for (latitude, longitude) in [(f64::NAN, 1.0), (91.0, 1.0), (0.0, 0.0)] {
        let mut lost = house();
        let Feature::Point(point) = &mut lost.feature else { unreachable!() };
        point.position = Position { latitude, longitude };
        assert_eq!(only(Kind::InvalidGeometry, &[lost, block(1), area.clone()]).location, None);
    }
    for corners in [&[][..], &[(0.0, 0.0)], &[(0.0, 0.0), (0.0, 0.0)], &[(0.0, 0.0), (f64::INFINITY, 0.0)]] {
        only(Kind::InvalidGeometry, &[house(), block(1).with_road(|road| road.line.0 = vec![path(corners)])]);
        only(Kind::InvalidGeometry, &[house(), psap(1, path(corners))]);
    }
}

#[test]
fn points_are_duplicates_when_no_address_tells_them_apart() {
    let finding = only(Kind::DuplicateAddress, &[neighbour().element(Rd, "QUINCE").element(Loc, "Blue door"), house()]);
    assert!(finding.message.ends_with("30 m away."), "{}", finding.message);
    assert_eq!((finding.nguid, finding.related), (neighbour().nguid, vec![house().nguid]));
    only(Kind::DuplicateAddress, &[house().element(Pc, "57001"), neighbour()]);
    assert_clean(&[house().element(Pc, "57001"), neighbour().element(Pc, "57002")]);
    assert_clean(&[house(), neighbour().element(UnitValue, "2")]);
    assert_clean(&[house(), neighbour().element(A3, "Elsewhere")]);
}

#[test]
fn points_never_in_force_together_are_not_duplicates() {
    let old = house().during("", "2030-01-01");
    assert_clean(&[old.clone(), neighbour().during("2030-01-01", "")]);
    assert_clean(&[old.clone(), neighbour().in_status(Status::Proposed)]);
    only(Kind::DuplicateAddress, &[old, neighbour().during("2029-12-31", "")]);
}
