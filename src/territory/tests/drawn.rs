//! The parts of the rule that rest on geometry, with provisioning polygons and without.

use super::NOW;
use super::counties::*;
use crate::index::block;
use crate::record::Record;
use crate::territory::{ServiceChange, TerritoryViolation};

const BIRCH: &str = COUNTIES[1].1;

fn outcome(state: &State, saved: &[Record], removed: &[&str]) -> &'static str {
    let agency = saved.first().and_then(|record| record.agency.as_deref()).unwrap_or("b");
    match state.check(agency, saved, removed) {
        Ok(()) => "saved",
        Err(TerritoryViolation::ProvisioningPolygon) => "operator's",
        Err(TerritoryViolation::OutsidePolygon(_)) => "outside own",
        Err(TerritoryViolation::InsideOthers { .. }) => "inside another's",
        Err(TerritoryViolation::Place(_)) => "another's town",
        Err(TerritoryViolation::RoadAddress { .. }) => "takes a range's address",
        Err(TerritoryViolation::ServedAddress { change: ServiceChange::Begins, .. }) => "takes an address",
        Err(TerritoryViolation::ServedGround { change: ServiceChange::Begins, .. }) => "takes ground",
        Err(TerritoryViolation::ServedAddress { .. } | TerritoryViolation::ServedGround { .. }) => "abandons",
        Err(other) => panic!("{other}"),
    }
}

#[test]
fn points_and_roads_stay_inside_the_polygon_within_their_tolerances() {
    let point = |east, north| house("b", BIRCH, 9, [east, north]);
    let road = |east| street("b", [BIRCH; 2], 101, [[2_500.0, 1_500.0], [east, 1_500.0]]);
    let cases = [
        ("abc", point(2_001.0, 100.0), "saved"),
        ("abc", point(1_996.0, 100.0), "saved"),
        ("abc", point(1_994.0, 100.0), "outside own"),
        ("abc", point(3_000.0, 2_010.0), "outside own"),
        ("abc", road(1_980.0), "saved"),
        ("abc", road(1_970.0), "outside own"),
        ("abc", house("b", COUNTIES[0].1, 9, [2_500.0, 100.0]), "another's town"),
        ("abc", house("b", "A2=Ash County|A3=Dogwood", 9, [2_500.0, 100.0]), "another's town"),
        ("abc", house("b", "A2=Beech County|A3=Dogwood", 9, [2_500.0, 100.0]), "saved"),
        ("a", point(1_996.0, 100.0), "saved"),
        ("a", point(1_994.0, 100.0), "inside another's"),
        ("a", road(1_900.0), "inside another's"),
        ("a", point(3_000.0, 2_010.0), "saved"),
    ];
    for (row, (drawn, record, expected)) in cases.into_iter().enumerate() {
        assert_eq!(outcome(&State::new(drawn), &[record], &[]), expected, "row {row}");
    }
}

#[test]
fn an_enclave_belongs_to_the_smaller_polygon_and_its_agency_may_begin_there() {
    let state = State::new("abc").with(polygon("d", [2_500.0, 1_400.0, 2_900.0, 1_800.0]));
    let dogwood = house("d", "A2=Beech County|A3=Dogwood", 1, [2_700.0, 1_600.0]);
    let psap = area("d", "psap", SOS, [2_500.0, 1_400.0, 2_900.0, 1_800.0]);
    assert_eq!(outcome(&state, &[dogwood.clone(), psap], &[]), "saved");
    assert_eq!(outcome(&State::new(""), &[dogwood], &[]), "another's town");
    assert_eq!(outcome(&state, &[house("b", BIRCH, 9, [2_700.0, 1_600.0])], &[]), "inside another's");
    // Both ends are b's, and the middle is not.
    let across = street("b", [BIRCH; 2], 101, [[2_100.0, 1_600.0], [3_900.0, 1_600.0]]);
    assert_eq!(outcome(&state, &[across], &[]), "inside another's");
}

#[test]
fn a_record_that_takes_effect_after_an_annexation_is_held_to_the_new_border() {
    let date = Some(NOW + chrono::TimeDelta::days(30));
    let mut annexed = Record { nguid: "annexed".into(), ..polygon("b", [2_000.0, 2_000.0, 3_000.0, 2_500.0]) };
    annexed.lifetime.effective = date;
    let (state, today) = (State::new("abc").with(annexed), house("b", BIRCH, 9, [2_500.0, 2_200.0]));
    let mut later = today.clone();
    later.lifetime.effective = date;
    assert_eq!([outcome(&state, &[today], &[]), outcome(&state, &[later], &[])], ["outside own", "saved"]);
}

#[test]
fn only_the_operator_changes_a_polygon() {
    let (state, same) = (State::new("ab"), polygon("b", square(1)));
    let mut expiring = same.clone();
    expiring.lifetime.expires = Some(NOW);
    let as_psap = area("b", "territory", SOS, square(1));
    for record in [polygon("b", [2_000.0, 0.0, 4_000.0, 2_100.0]), polygon("c", square(2)), expiring, as_psap] {
        assert_eq!(outcome(&state, &[record], &[]), "operator's");
    }
    assert_eq!(outcome(&state, &[], &[&same.nguid]), "operator's");
    assert_eq!(outcome(&state, &[same], &[]), "saved");
}

#[test]
fn a_boundary_takes_no_address_and_no_ground_of_a_neighbour() {
    let psap = |bounds| area("b", "psap", SOS, bounds);
    let small = |urn, bounds| area("b", "small", urn, bounds);
    let cases = [
        (with_uri(psap(square(1)), "sip:new@b.example"), "saved"),
        (small(FIRE, square(1)), "saved"),
        (psap([1_999.0, 0.0, 4_000.0, 2_000.0]), "saved"),
        (psap([2_100.0, 0.0, 4_000.0, 2_000.0]), "saved"),
        // Alder's fifth house is 2.5 m from the line.
        (psap([1_996.0, 0.0, 4_000.0, 2_000.0]), "takes an address"),
        (small(SOS, [500.0, 900.0, 700.0, 1_100.0]), "takes an address"),
        (small(SOS, [500.0, 1_009.5, 700.0, 1_010.5]), "takes an address"),
        (small(SOS, [1_996.0, 1_500.0, 2_100.0, 1_600.0]), "saved"),
        (small(SOS, [1_990.0, 1_500.0, 2_100.0, 1_600.0]), "takes ground"),
        (small(SOS, [500.0, 1_500.0, 501.0, 1_900.0]), "takes ground"),
        (small(FIRE, [500.0, 1_500.0, 700.0, 1_600.0]), "takes ground"),
    ];
    for drawn in ["", "a", "b", "abc"] {
        for (row, (record, expected)) in cases.iter().cloned().enumerate() {
            assert_eq!(outcome(&State::new(drawn), &[record], &[]), expected, "row {row}, polygons {drawn:?}");
        }
    }
    let northwards = [psap([2_000.0, 0.0, 4_000.0, 2_500.0])];
    assert_eq!(["a", "b"].map(|drawn| outcome(&State::new(drawn), &northwards, &[])), ["saved", "outside own"]);
}

#[test]
fn steps_that_are_each_within_the_tolerance_do_not_add_up() {
    let reaching = |west| area("b", "small", SOS, [west, 1_500.0, 2_100.0, 1_600.0]);
    let state = State::new("").with(reaching(1_996.0));
    assert_eq!(outcome(&state, &[reaching(1_992.0)], &[]), "takes ground");
}

#[test]
fn an_imported_overlap_may_stay_be_split_or_be_given_back_but_not_be_won() {
    let psap = |id, bounds| area("b", id, SOS, bounds);
    let state = State::new("").with(psap("psap", [1_500.0, 0.0, 4_000.0, 2_000.0]));
    assert_eq!(outcome(&state, &[psap("psap", [1_500.0, 0.0, 4_000.0, 2_200.0])], &[]), "saved");
    assert_eq!(outcome(&state, &[psap("renamed", [1_500.0, 0.0, 4_000.0, 2_000.0])], &["psap@b.example"]), "saved");
    let split = [psap("psap", [1_500.0, 0.0, 3_800.0, 2_000.0]), psap("east", [3_800.0, 0.0, 4_000.0, 2_000.0])];
    assert_eq!(outcome(&state, &split, &[]), "saved");
    assert_eq!(outcome(&state, &[psap("psap", square(1))], &[]), "saved");
    // Once it is smaller than Alder's, it would get the calls from the overlap.
    assert_eq!(outcome(&state, &[psap("psap", [1_500.0, 0.0, 3_000.0, 2_000.0])], &[]), "takes an address");
    let in_the_north = |east| psap("psap", [1_500.0, 1_200.0, east, 2_000.0]);
    assert_eq!(outcome(&State::new("").with(in_the_north(9_000.0)), &[in_the_north(4_000.0)], &[]), "takes ground");
}

#[test]
fn a_psap_that_serves_a_neighbour_cannot_abandon_it_or_send_its_calls_elsewhere() {
    let regional = area("b", "psap", SOS, [0.0, 0.0, 4_000.0, 2_000.0]);
    let state = State::new("").without("psap@a.example").with(regional.clone());
    assert_eq!(outcome(&state, &[area("b", "psap", SOS, square(1))], &[]), "abandons");
    assert_eq!(outcome(&state, &[], &[&regional.nguid]), "abandons");
    assert_ne!(outcome(&state, &[with_uri(regional, "sip:new@b.example")], &[]), "saved");
}

#[test]
fn in_a_shared_town_a_point_cannot_draw_an_address_off_the_neighbours_range() {
    let in_alder = |number| house("b", &format!("{}|RD=Oak", COUNTIES[0].1), number, [2_100.0, 100.0]);
    for drawn in ["", "abc"] {
        let state = State::new(drawn).with(in_alder(501));
        let outcomes = [51, 503].map(|number| outcome(&state, &[in_alder(number)], &[]));
        assert_eq!(outcomes, ["takes a range's address", "saved"]);
    }
}

#[test]
fn a_border_road_may_be_adjusted_but_cannot_carry_the_neighbours_side_away() {
    let along = |east| street("b", [COUNTIES[0].1, BIRCH], 101, [[east, 1_200.0], [east, 1_800.0]]);
    for drawn in ["", "abc"] {
        let state = State::new(drawn).with(along(2_000.0));
        let outcomes = [2_003.0, 2_500.0].map(|east| outcome(&state, &[along(east)], &[]));
        assert_eq!(outcomes, ["saved", "another's town"]);
        // Its side in Birch does not stop Birch's PSAP from changing, and its side in Alder does not stop Alder's.
        for (county, agency) in ["a", "b"].into_iter().enumerate() {
            assert_eq!(
                outcome(&state, &[with_uri(area(agency, "psap", SOS, square(county)), "sip:new@example.org")], &[]),
                "saved"
            );
        }
    }
}

#[test]
fn a_snapshot_from_the_cache_knows_every_territory_and_whose_each_boundary_is() {
    let stored = State::new("ab").snapshot();
    let areas = block::of_boundaries(&stored.all_areas());
    let cached = block::snapshot(stored.towns().to_vec(), &areas, stored.version().clone()).unwrap();
    let polygons: Vec<Record> = cached.provisioning_polygons().iter().map(|area| area.to_record()).collect();
    assert_eq!(polygons, [polygon("a", square(0)), polygon("b", square(1))]);
    assert_eq!(cached.boundaries()[2].to_record(), area("c", "psap", SOS, square(2)));
}

#[test]
fn a_neighbours_road_that_overshoots_the_border_does_not_freeze_a_psap() {
    let overshooting = street("a", [COUNTIES[0].1; 2], 101, [[1_500.0, 1_500.0], [2_300.0, 1_500.0]]);
    let state = State::new("").with(overshooting);
    assert_eq!(outcome(&state, &[with_uri(area("b", "psap", SOS, square(1)), "sip:new@b.example")], &[]), "saved");
    assert_eq!(outcome(&state, &[area("b", "psap", SOS, [2_400.0, 0.0, 4_000.0, 2_000.0])], &[]), "abandons");
}
