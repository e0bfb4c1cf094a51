//! The warnings that an editor must confirm.

use crate::address::Address;
use crate::address::Element::{self, *};
use crate::quality::{Concern, ProposedEdit};
use crate::record::{AddressPoint, Feature, Lifetime, Position, Record, parse_timestamp};

type Values<'a> = &'a [(Element, &'a str)];

/// 12 Elm Street in Alder, with these changes, so many metres north of the town's centre.
fn house(nguid: &str, changes: Values<'_>, north: f64) -> Record {
    let usual = [(Country, "US"), (A1, "VT"), (A2, "Birch County"), (A3, "Alder"), (Hno, "12"), (Rd, "Elm")];
    let mut address: Address = usual.into_iter().chain([(Sts, "Street")]).collect();
    for &(element, value) in changes {
        address.set(element, value);
    }
    let position = Position { latitude: 44.25, longitude: -72.5 }.moved(0.0, north);
    Record::new(nguid, Feature::Point(AddressPoint::new(address.select(address.filled()), position)))
}

fn concerns(existing: &[Record], record: &Record, earlier: Option<&Record>) -> Vec<Concern> {
    let now = parse_timestamp("2031-01-01").unwrap();
    ProposedEdit { record, earlier, now }.concerns(&existing.iter().cloned().collect())
}

fn kinds(existing: &[Record], record: &Record, earlier: Option<&Record>) -> Vec<&'static str> {
    concerns(existing, record, earlier).iter().map(|concern| concern.kind.name()).collect()
}

#[test]
fn a_duplicate_is_found_however_much_of_it_is_typed() {
    let flat: Values<'_> = &[(Flr, "1"), (UnitPretype, "Apartment"), (UnitValue, "1A")];
    let park: Values<'_> = &[(Hno, ""), (Rd, ""), (Sts, ""), (Site, "Heron Park")];
    let marker: Values<'_> = &[(Hno, ""), (Mp, "Milepost 3")];
    let cases: [(Values<'_>, Values<'_>, f64, bool); 14] = [
        (&[], &[(Rd, "ELM"), (A3, "alder")], 10.0, true),
        (&[(A5, "Riverside"), (Pc, "05999")], &[], 10.0, true),
        (&[(Pc, "05999")], &[(Pc, "05998")], 10.0, true),
        (&[(Pc, "05999")], &[(Pc, "05998")], 5_000.0, false),
        (&[(A4, "East Alder")], &[(A4, "West Alder")], 10.0, false),
        (flat, &[(UnitValue, "1a")], 10.0, true),
        (flat, &[(Unit, "Apartment 1A")], 10.0, true),
        (flat, &[(UnitValue, "1B")], 10.0, false),
        (flat, &[], 10.0, false),
        (&[], &[(Hns, "A")], 10.0, false),
        (&[], &[(Sts, "Court")], 10.0, false),
        (park, park, 10.0, true),
        (marker, marker, 10.0, true),
        (marker, &[(Hno, ""), (Mp, "Milepost 4")], 10.0, false),
    ];
    for (existing, added, north, is_duplicate) in cases {
        let found = kinds(&[house("old", existing, 0.0)], &house("new", added, north), None);
        assert_eq!(found == ["duplicate"], is_duplicate, "{existing:?} and {added:?}");
    }
}

#[test]
fn only_a_duplicate_that_the_edit_makes_and_that_is_yet_to_be_in_force_counts() {
    let (first, second) = (house("1", &[], 0.0), house("2", &[], 9.0));
    assert!(kinds(&[first.clone(), second.clone()], &house("2", &[], 20.0), Some(&second)).is_empty());

    let ending = |record: &Record, date| Record {
        lifetime: Lifetime { expires: parse_timestamp(date), ..Lifetime::default() },
        ..record.clone()
    };
    let expired = ending(&second, "2020-01-01");
    assert!(kinds(&[ending(&first, "2020-01-01")], &second, None).is_empty());
    assert_eq!(kinds(&[ending(&first, "2040-01-01")], &second, None), ["duplicate"]);
    assert_eq!(kinds(&[first, expired.clone()], &second, Some(&expired)), ["duplicate"]);
}

#[test]
fn a_position_is_measured_against_its_town_or_else_its_county() {
    let town = [house("1", &[(Hno, "1")], 0.0)];
    assert!(kinds(&town, &house("2", &[], 20_000.0), None).is_empty());
    let far = house("2", &[], 111_000.0);
    assert!(concerns(&town, &far, None)[0].message.ends_with("111 km or more from every other record in Alder."));
    assert!(kinds(&town, &far, Some(&far)).is_empty());
    let in_new_town = house("2", &[(A3, "Ashby")], 111_000.0);
    assert!(concerns(&town, &in_new_town, None)[0].message.ends_with("in Birch County."));
    assert!(kinds(&town, &house("2", &[(A1, "OH")], 111_000.0), None).is_empty());
}

#[test]
fn a_street_name_that_holds_other_elements_is_split_unless_the_town_has_it_so() {
    let town = [house("1", &[(Prd, "North"), (Rd, "Main")], 0.0), house("2", &[(Rd, "Ash Court"), (Sts, "")], 0.0)];
    let cases: [(&str, &str, Option<Values<'_>>); 9] = [
        ("Kirkland Place", "", Some(&[(Rd, "Kirkland"), (Sts, "Place")])),
        ("Kirkland Pl", "", Some(&[(Rd, "Kirkland"), (Sts, "Place")])),
        ("Elm Street", "Street", Some(&[(Rd, "Elm"), (Sts, "Street")])),
        ("North Main", "Street", Some(&[(Prd, "North"), (Rd, "Main"), (Sts, "Street")])),
        ("Park Place", "Drive", None),
        ("North Shore", "Road", None),
        ("Broadway", "", None),
        ("Court", "Street", None),
        ("Ash Court", "", None),
    ];
    for (name, street_type, expected) in cases {
        let found = concerns(&town, &house("3", &[(Hno, "7"), (Rd, name), (Sts, street_type)], 0.0), None).pop();
        assert_eq!(found.and_then(|it| it.proposed), expected.map(|it| it.iter().copied().collect()), "{name}");
    }
}
