//! Tests the findings that compare a record with its neighbours: outliers, towns and zones, and out-of-order numbers.

use super::*;
use crate::record::Parity::*;

/// 2, 4, … up the east of the street, 20 m apart.
fn houses(count: u32) -> Vec<Record> {
    (1..=count).map(|id| point(id, id * 2, 20.0, f64::from(id) * 20.0)).collect()
}

fn moved(mut record: Record, to: impl Fn(Position) -> Position) -> Record {
    let Feature::Point(point) = &mut record.feature else { unreachable!("not a point") };
    point.position = to(point.position);
    record
}

#[test]
fn a_position_on_another_continent_is_named_with_the_likely_slip() {
    type Slip = fn(Position) -> Position;
    let slips: [(Slip, &str); 2] = [
        (|at| Position { longitude: -at.longitude, ..at }, "lost its minus sign"),
        (|at| Position { latitude: -78.0, longitude: at.latitude }, "may be swapped"),
    ];
    for (slip, words) in slips {
        let finding = only(Kind::FarFromOthers, &[block(1), moved(point(1, 8, 20.0, 10.0), slip)]);
        assert!(finding.message.contains(words), "{}", finding.message);
        let all: Vec<Record> = houses(30).into_iter().map(|house| moved(house, slip)).collect();
        assert_eq!(only(Kind::FarFromOthers, &all).records, 30);
    }
    let guam = moved(point(1, 8, 0.0, 0.0).element(A1, "GU"), |_| Position { latitude: 13.4, longitude: 144.7 });
    assert_clean(&[guam]);
}

#[test]
fn a_point_far_from_all_others_is_a_stray_but_a_remote_village_is_not() {
    let lane = |id: u32, town| point(100 + id, id, 60_000.0, f64::from(id)).element(Rd, "Medlar").element(A3, town);
    let finding = only(Kind::FarFromOthers, &[houses(40), vec![lane(1, "Ashby")]].concat());
    assert!(finding.message.contains("60 km"), "{}", finding.message);
    assert_clean(&[houses(40), (1..4).map(|id| lane(id, "Farside")).collect()].concat());
    assert_clean(&[houses(40), (1..20).map(|id| lane(id, "Ashby")).collect()].concat());
}

#[test]
fn a_point_and_its_side_of_the_road_must_be_in_one_town() {
    let finding = only(Kind::TownDisagrees, &[block(1), point(1, 7, -20.0, 10.0).element(A3, "Elsewhere")]);
    assert_eq!(finding.message, "7 Quince Street is in Elsewhere, but its side of the road is in Ashby.");
    let border = block(1).with_road(|road| road.left.place.set(A3, "Elsewhere"));
    assert_clean(&[border.clone(), point(1, 7, -20.0, 10.0).element(A3, "Elsewhere"), point(2, 8, 20.0, 10.0)]);
    only(Kind::TownDisagrees, &[border, point(1, 7, -20.0, 10.0)]);
}

#[test]
fn a_point_and_its_side_of_the_road_must_have_one_esn() {
    let road = || block(1).attribute("ESN_L", "041").attribute("ESN_R", "42");
    let finding = only(Kind::EsnDisagrees, &[road(), point(1, 7, -20.0, 10.0).attribute("ESN", "42")]);
    assert_eq!(finding.message, "7 Quince Street has ESN 42, but its side of the road has 041.");
    assert_clean(&[road(), point(1, 7, -20.0, 10.0).attribute("ESN", "41"), point(2, 9, -20.0, 20.0)]);
    assert_clean(&[block(1), point(1, 7, -20.0, 10.0).attribute("ESN", "42")]);
}

/// The hundreds from 100 to 599, northwards, with the 300s as given.
fn five_blocks(left: NumberRange, right: NumberRange, is_drawn_south: bool) -> Vec<Record> {
    let segment = |id: u32| {
        let mut corners = [id, id + 1].map(|end| (0.0, f64::from(end) * 100.0));
        if id != 3 {
            return road(id, range(id * 100 + 1, id * 100 + 99, Odd), range(id * 100, id * 100 + 98, Even), &corners);
        }
        corners.rotate_left(is_drawn_south.into());
        road(id, left, right, &corners)
    };
    (1..=5).map(segment).collect()
}

#[test]
fn only_the_range_that_runs_against_its_neighbours_is_blamed() {
    let (odd, even) = (range(301, 399, Odd), range(300, 398, Even));
    assert_clean(&five_blocks(odd, even, false));
    assert_clean(&five_blocks(range(398, 300, Even), range(399, 301, Odd), true));
    for (records, words) in [
        (five_blocks(odd, even, true), "runs backwards"),
        (five_blocks(range(399, 301, Odd), even, false), "runs backwards: it starts beside 201 to 299"),
        (five_blocks(range(901, 999, Odd), even, false), "out of sequence between 201 to 299 and 401 to 499"),
        (five_blocks(even, odd, false), "across the road"),
    ] {
        let finding = only(Kind::RangeAgainstNeighbours, &records);
        assert!(finding.nguid == records[2].nguid && finding.message.contains(words), "{finding:?}");
    }
}

#[test]
fn a_number_far_from_its_place_in_the_street_is_out_of_order() {
    let with = |number, east, north| [houses(30), vec![point(99, number, east, north)]].concat();
    let finding = only(Kind::NumberOutOfOrder, &with(1040, 22.0, 110.0));
    assert!(finding.message.starts_with("1040 Quince Street stands between 10 and 12"), "{}", finding.message);
    // The other side has its own order, and a house may stand behind its neighbours.
    assert_clean(&with(1041, -20.0, 110.0));
    for (east, is_stray) in [(300.0, false), (5_000.0, true)] {
        let mut records = houses(30);
        records[9] = point(10, 20, east, 200.0);
        let kinds: Vec<Kind> = check(&records).findings.iter().map(|finding| finding.kind).collect();
        assert_eq!(kinds, Vec::from_iter(is_stray.then_some(Kind::NumberOutOfOrder)));
    }
}

#[test]
fn a_winding_street_in_order_has_no_finding_and_one_moved_house_is_found() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..100 {
        let (mut heading, mut at, mut corners) = (0.0_f64, (0.0, 0.0), Vec::new());
        for _ in 0..30 {
            heading += random.f64() * 0.4 - 0.2;
            at = (at.0 + 30.0 * heading.sin(), at.1 + 30.0 * heading.cos());
            corners.push(at);
        }
        let mut records: Vec<Record> = (1..).zip(&corners).map(|(id, at)| point(id, id * 2, at.0, at.1)).collect();
        assert_clean(&records);
        let (from, to) = (random.usize(..10), random.usize(15..29));
        let (east, north) = (corners[to].0.midpoint(corners[to + 1].0), corners[to].1.midpoint(corners[to + 1].1));
        records[from] = point(from as u32 + 1, from as u32 * 2 + 2, east, north);
        assert_eq!(only(Kind::NumberOutOfOrder, &records).nguid, records[from].nguid);
    }
}
