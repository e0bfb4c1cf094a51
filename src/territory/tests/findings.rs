//! Faults at the borders, as each dataset's check reports them.

use super::NOW;
use super::counties::*;
use crate::address::rules::Required;
use crate::quality::Checker;
use crate::territory::clashes_with_other_datasets;

/// Each dataset's findings about borders, as `subkind nguid related`.
fn found(state: &State) -> [Vec<String>; 3] {
    let snapshot = state.snapshot();
    COUNTIES.map(|(agency, _)| {
        let mut checker = Checker::new(&Required::default());
        for record in state.0.iter().filter(|record| record.nguid.ends_with(&format!("@{agency}.example"))) {
            checker.add(record.clone(), None);
        }
        checker.add_findings(clashes_with_other_datasets(checker.records(), &snapshot, NOW));
        let at_borders = checker.finish().findings.into_iter().filter(|finding| finding.subkind().is_some());
        let line = |it: crate::quality::Finding| format!("{} {} {}", it.title(), it.nguid, it.related.join(" "));
        at_borders.map(|finding| line(finding).replace(".example", "").trim().to_owned()).collect()
    })
}

fn between_a_and_b(subkind: &str, id: &str) -> [Vec<String>; 3] {
    [vec![format!("{subkind} {id}@a {id}@b")], vec![format!("{subkind} {id}@b {id}@a")], Vec::new()]
}

const NONE: [Vec<String>; 3] = [const { Vec::new() }; 3];

#[test]
fn counties_that_meet_have_no_findings_whatever_the_shape_of_their_outer_border() {
    assert_eq!(found(&State::new("abc")), NONE);
    assert_eq!(found(&State::new("").with(area("b", "psap", SOS, [2_000.5, 0.0, 4_000.0, 5_000.0]))), NONE);
}

#[test]
fn a_gap_or_an_overlap_is_in_the_findings_of_both_sides() {
    let from = |west| State::new("").with(area("b", "psap", SOS, [west, 0.0, 4_000.0, 2_000.0]));
    assert_eq!(found(&from(1_500.0)), between_a_and_b("borderOverlap", "psap"));
    for width in [20.0, 600.0] {
        assert_eq!(found(&from(2_000.0 + width)), between_a_and_b("borderGap", "psap"), "{width} m");
    }
    // Another authority may lie between these two.
    assert_eq!(found(&from(3_200.0)), NONE);

    let same_psap = with_uri(area("b", "psap", SOS, [1_500.0, 0.0, 4_000.0, 2_000.0]), "sip:a@example.org");
    assert_eq!(found(&State::new("").with(same_psap)), NONE);
    let wider = State::new("abc").with(polygon("b", [1_900.0, 0.0, 4_000.0, 2_000.0]));
    assert_eq!(found(&wider), between_a_and_b("territoryOverlap", "territory"));
}

#[test]
fn road_ends_that_nearly_meet_are_in_the_findings_of_both_sides() {
    let from = |start| State::new("").with(street("b", [COUNTIES[1].1; 2], 1, [start, [4_000.0, 1_000.0]]));
    for start in [[2_008.0, 1_000.0], [2_000.0, 1_040.0], [1_990.0, 1_000.0]] {
        assert_eq!(found(&from(start)), between_a_and_b("roadEndsApart", "road1"), "{start:?}");
    }
    for start in [[2_000.5, 1_000.0], [2_100.0, 1_000.0]] {
        assert_eq!(found(&from(start)), NONE, "{start:?}");
    }
}

#[test]
fn an_imported_record_outside_its_polygon_is_found_whichever_dataset_has_the_polygon() {
    let strays = State::new("b")
        .with(house("b", COUNTIES[1].1, 9, [1_900.0, 100.0]))
        .with(area("b", "fire", FIRE, [2_000.0, 0.0, 4_000.0, 2_100.0]))
        .with(street("b", [COUNTIES[1].1; 2], 101, [[3_000.0, 1_500.0], [3_000.0, 2_100.0]]));
    let expected = ["outsideTerritory fire@b", "outsideTerritory point9@b", "roadOutsideTerritory road101@b"];
    assert_eq!(found(&strays)[1], expected);
    let operators = crate::record::Record { nguid: "b@state.example".into(), ..polygon("b", square(1)) };
    assert_eq!(found(&strays.without("territory@b.example").with(operators))[1], expected);
}
