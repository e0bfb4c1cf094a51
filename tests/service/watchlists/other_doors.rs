//! Tests that a watched row is never accepted as, or corrected to, the address of a different place.

use lvf::address::Element::*;
use lvf::record::{Alias, AliasKind, Feature, Record};
use serde_json::{Value, json};

use super::following::{corrections, publish, renumbered};
use super::{Carrier, causes};
use crate::support::{Server, Site, county};

/// The demo, and a list whose one row has the id `a`.
fn watching(line: &str) -> (Site, Server, Carrier) {
    let site = Site::sqlite().with_demo();
    let (carrier, server) = (Carrier::new(&site), site.serve(""));
    let stored = server.watch(&carrier.key, "lines?id=Id", &format!("Id,Address\na,\"{line}\"\n"));
    assert_eq!(stored.json["followed"], 1, "{}", stored.text);
    (site, server, carrier)
}

fn row(server: &Server, carrier: &Carrier) -> Value {
    server.call("GET", "/v1/watchlists/lines/rows/a").key(&carrier.key).send().json
}

fn place_of(records: &[Record], street: &str, number: u32) -> usize {
    let is_wanted = |record: &Record| matches!(&record.feature, Feature::Point(it) if it.address.value(Rd) == street && it.address.number() == Some(number));
    records.iter().position(is_wanted).unwrap()
}

#[test]
fn a_row_that_has_fallen_to_its_road_is_told_of_a_renaming() {
    let (site, server, mut carrier) = watching("5 THIRD AVE APT 2");
    let mut records = lvf::demo::records();
    let place = place_of(&records, "Third", 5);
    records.remove(place);
    publish(&site, &server, records);
    assert_eq!(causes(&carrier.poll(&server)), ["a retired"]);

    let mut records = county::with_street("Third", |record| {
        let former = Alias { kind: AliasKind::Alias, name: [(Rd, "Third"), (Sts, "Avenue")].into_iter().collect() };
        county::street(record).unwrap().set(Rd, "Veterans");
        match &mut record.feature {
            Feature::Point(point) => point.aliases.push(former),
            Feature::Road(road) => road.aliases.push(former),
            Feature::Boundary(_) => {}
        }
    });
    records.remove(place);
    publish(&site, &server, records);
    let changes = carrier.poll(&server);
    assert_eq!(causes(&changes), ["a renamed"]);
    assert!(corrections(&changes)[0].starts_with("5 Veterans Avenue"), "{changes:?}");
}

#[test]
fn the_answer_to_a_row_whose_number_went_to_the_neighbour_is_to_confirm() {
    let (site, server, carrier) = watching("12 MAPLE ST APT 2");
    assert_eq!(row(&server, &carrier)["next"], "accept");
    publish(&site, &server, renumbered(&[(12, 18), (14, 12)]));
    let reply = row(&server, &carrier);
    assert_eq!([&reply["next"], &reply["watched"]["next"]], ["confirm"; 2]);
}

#[test]
fn a_retired_row_does_not_inherit_the_door_of_a_neighbour_who_takes_its_number() {
    for is_read_between in [true, false] {
        let (site, server, mut carrier) = watching("2 MT PLEASANT RD APT 2");
        let mut records = lvf::demo::records();
        records.remove(place_of(&records, "Mount Pleasant", 2));
        if is_read_between {
            publish(&site, &server, records.clone());
            assert_eq!(causes(&carrier.poll(&server)), ["a retired"]);
        }
        let neighbour = place_of(&records, "Mount Pleasant", 4);
        county::street(&mut records[neighbour]).unwrap().set(Hno, "2");
        publish(&site, &server, records);
        let changes = carrier.poll(&server);
        assert_eq!(causes(&changes), ["a retired"]);
        assert_eq!(corrections(&changes), ["none"]);
        assert_eq!(row(&server, &carrier)["next"], "confirm");
    }
}

#[test]
fn writing_an_address_another_way_does_not_move_its_row_to_the_neighbour() {
    let (site, server, mut carrier) = watching("12 MAPLE ST, FERNHOLLOW");
    let record = row(&server, &carrier)["watched"]["record"]["nguid"].clone();
    publish(&site, &server, renumbered(&[(12, 18), (14, 12)]));
    assert_eq!(causes(&carrier.poll(&server)), ["a renumbered"]);
    let put = |text: &str| {
        server.call("PUT", "/v1/watchlists/lines/rows/a").key(&carrier.key).json(&json!({"text": text})).send().json
    };
    for (text, next, waiting) in
        [("12 MAPLE ST, FERNHOLLOW, NH", "confirm", 1), ("18 MAPLE ST, FERNHOLLOW", "accept", 0)]
    {
        let reply = put(text);
        assert_eq!((&reply["next"], &reply["watched"]["record"]["nguid"]), (&json!(next), &record), "{reply}");
        assert_eq!(carrier.summary(&server)["waiting"], waiting);
    }
}

#[test]
fn a_row_whose_point_is_renumbered_and_moved_far_is_to_be_confirmed() {
    let (site, server, carrier) = watching("1 THIRD AVE");
    let mut records = lvf::demo::records();
    let place = place_of(&records, "Third", 1);
    let Feature::Point(point) = &mut records[place].feature else { unreachable!() };
    point.address.set(Hno, "9");
    point.position = point.position.moved(0.0, 78.0).rounded();
    publish(&site, &server, records);
    assert_eq!(row(&server, &carrier)["next"], "confirm");
}

#[test]
fn a_point_that_is_given_another_unit_is_no_correction() {
    let (site, server, mut carrier) = watching("15 MT PLEASANT RD APT 2");
    let mut records = lvf::demo::records();
    let place = place_of(&records, "Mount Pleasant", 15);
    let address = county::street(&mut records[place]).unwrap();
    address.set(UnitPretype, "Apartment");
    address.set(UnitValue, "1");
    publish(&site, &server, records);
    assert_eq!(corrections(&carrier.poll(&server)), ["none"]);
    assert_ne!(row(&server, &carrier)["next"], "accept");
}

#[test]
fn a_postal_style_address_is_told_when_its_record_expires() {
    let (_site, server, carrier) = watching("2 GRAVEL PIT RD APT 1");
    let reply = row(&server, &carrier);
    assert_eq!((&reply["valid"], &reply["revalidateAfter"]), (&json!(false), &json!("2040-07-01T00:00:00Z")));
}

#[test]
fn the_rows_download_can_be_uploaded_again() {
    let (_site, server, carrier) = watching("12 MAPLE ST");
    let download = server.call("GET", "/v1/watchlists/lines/rows?format=csv").key(&carrier.key).send().text;
    let stored = server.watch(&carrier.key, "lines?id=Id", &download);
    assert_eq!(
        (&stored.json["header"], &stored.json["merged"]["kept"]),
        (&json!(["Id", "Address"]), &json!(1)),
        "{}",
        stored.text
    );
}
