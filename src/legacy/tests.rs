//! Tests the matcher against brute force, and the postal spelling of streets.

use chrono::Utc;
use geo::MultiLineString;

use super::matcher::Matcher;
use super::row::LegacyRow;
use super::{Gis, Layout, LegacyKind, spelling};
use crate::address::Element::*;
use crate::address::{Address, Element};
use crate::record::{AddressPoint, Feature, NumberRange, Parity, Position, Record, RoadSegment, RoadSide};

#[test]
fn a_range_matches_exactly_when_each_of_its_numbers_does() {
    let (mut random, mut matches) = (fastrand::Rng::with_seed(7), [0; 2]);
    let (street, place): (Address, Address) =
        ([(Rd, "Elm")].into_iter().collect(), [(A3, "Ash")].into_iter().collect());
    for _ in 0..3_000 {
        let mut range = || {
            let parity = [Parity::Odd, Parity::Even, Parity::Both][random.usize(..3)];
            (NumberRange { from: random.u32(1..25), to: random.u32(1..25), parity }, ["1", "1", "2"][random.usize(..3)])
        };
        let ((wanted, esn), sides) = (range(), [(); 5].map(|()| range()));
        let mut gis = Gis::builder(Utc::now());
        for (range, esn) in sides {
            let [left, right] = [range, NumberRange::default()].map(|range| RoadSide {
                place: place.clone(),
                range,
                validates: true,
                aliases: Vec::new(),
            });
            let road = RoadSegment {
                street: street.clone(),
                left,
                right,
                line: MultiLineString(Vec::new()),
                aliases: Vec::new(),
            };
            let number = range.from.to_string();
            let address = street.iter().chain(place.iter()).chain([(Hno, number.as_str())]).collect();
            let point = AddressPoint::new(address, Position { latitude: 1.0, longitude: 1.0 });
            for feature in [Feature::Road(Box::new(road)), Feature::Point(point)] {
                gis.add(Record { attributes: [("ESN".into(), esn.into())].into(), ..Record::new("a", feature) });
            }
        }
        let (gis, numbers) = (gis.finish(), (1..25).filter(|&number| wanted.holds(number)).collect::<Vec<_>>());
        if numbers.is_empty() {
            continue;
        }
        let [prefix, suffix, state] = Default::default();
        let row = LegacyRow {
            kind: LegacyKind::Msag,
            prefix,
            numbers: wanted,
            suffix,
            street: "ELM".into(),
            community: "ASH".into(),
            state,
            esn: esn.into(),
        };
        let on_roads = numbers.iter().all(|&number| sides.iter().any(|side| side.0.holds(number) && side.1 == esn));
        let points: Vec<_> = sides.iter().filter(|side| wanted.holds(side.0.from)).collect();
        let on_points = !points.is_empty() && points.iter().all(|point| point.1 == esn);
        let judged = [&gis.points, &gis.roads].map(|layer| Matcher::new(layer).match_row(&row).is_ok());
        assert_eq!(judged, [on_points, on_roads], "{row:?} against {sides:?}");
        matches = [matches[0] + u32::from(on_points), matches[1] + u32::from(on_roads)];
    }
    assert!(matches.iter().all(|count| (300..2_500).contains(count)), "{matches:?}");
}

#[test]
fn the_postal_form_shortens_types_and_directions_and_never_the_name() {
    type Values<'a> = &'a [(Element, &'a str)];
    let cases: [(Values<'_>, &[&str]); 6] = [
        (&[(Prd, "North"), (Rd, "Main"), (Sts, "Street"), (Pod, "Southwest")], &["N MAIN ST SW"]),
        (&[(Rd, "West"), (Sts, "Avenue")], &["WEST AVE"]),
        (&[(Rd, "Court"), (Sts, "Way")], &["COURT WAY"]),
        (&[(Rd, "St. Mary's"), (Sts, "Park")], &["ST MARYS PARK", "ST. MARY'S PARK"]),
        (&[(Stp, "County Road"), (Rd, "1560")], &["COUNTY RD 1560", "COUNTY ROAD 1560"]),
        (&[(Stp, "Rue"), (Stps, "des"), (Rd, "Érables")], &["RUE DES ERABLES", "RUE DES ÉRABLES"]),
    ];
    for (elements, expected) in cases {
        assert_eq!(spelling::streets(&elements.iter().copied().collect(), &[]), expected);
    }
}

#[test]
fn no_built_in_position_reaches_a_telephone_number_or_a_name() {
    let layout = Layout::built_in("ali").unwrap();
    assert!(
        layout
            .positions
            .values()
            .all(|span| (span.last < 2 || span.first > 11) && (span.last < 188 || span.first > 219))
    );
    assert!(Layout::built_in("msag").is_some() && Layout::built_in("table").is_some());
}
