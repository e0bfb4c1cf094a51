//! Buildings and sites with far more points than a search can afford to compare one by one.

use fastrand::Rng;
use lvf::address::Element;
use lvf::index::Snapshot;
use lvf::record::{Record, Status};
use lvf::suggest::{self, Input, Request, WORK_LIMIT, WarningCode};

use crate::fixture::*;

const TOWER: &str = "HNO=245|RD=Ocean|STS=Avenue";

/// Thirty floors of a hundred units, besides `others`.
fn tower(others: &[&str]) -> Snapshot {
    let units = (100..3_100).map(|unit| format!("UNIT_PRETYPE=Apartment|UNIT_VALUE={unit}"));
    units.chain(others.iter().map(|&other| other.to_owned())).map(|own| point(&format!("{TOWER}|{own}"))).collect()
}

#[test]
fn a_bare_unit_is_found_in_a_large_complex_without_reaching_the_limit() {
    let unit = |unit| {
        let building = unit / 20;
        point(&format!(
            "HNO=245|RD=Ocean|STS=Avenue|SITE=Bay Flats {building} East|BLD=B{building}|FLR=F1|UNIT_VALUE={unit}"
        ))
    };
    let snapshot: Snapshot = (1..=600).map(unit).collect();
    let answer = ask_text(&snapshot, "245 Ocean Avenue 105, Ashby");
    assert_eq!(answer.matched.map(|found| found.address.value(Element::UnitValue) == "105"), Some(true));
}

#[test]
fn any_unit_of_a_tower_is_found_despite_a_slip_and_within_the_usual_limit() {
    let (snapshot, mut random) = (tower(&[]), Rng::with_seed(8));
    assert_no_faults((0..12).map(|round| {
        let unit = random.u32(100..3_100);
        let line = match round % 3 {
            0 => format!("245 Ocaen Avenue Apt {unit}, Ashby"),
            1 => format!("245 Ocean Avenu #0{unit}, Ashby NH"),
            _ => format!("Unit {unit}, 245 Ocean, Ashbyy"),
        };
        let answer = ask_text(&snapshot, &line);
        let first = answer.suggestions.first().filter(|first| first.confident);
        let is_right = first.is_some_and(|first| first.found.address.value(Element::UnitValue) == unit.to_string());
        (!is_right || answer.work >= WORK_LIMIT).then(|| format!("{line}: {} in {}", standing(&answer), answer.work))
    }));
}

#[test]
fn a_unit_is_found_among_thousands_however_its_digits_are_written() {
    let cases = [
        ("UNIT_VALUE=7", "245 Ocean Ave, Apt Seven, Ashby"),
        ("UNIT_VALUE=9-4B", "245 Ocean Ave #9 4b, Ashby"),
        ("UNIT_VALUE=PH8", "245 Ocean Ave, PH 08, Ashby"),
        ("UNIT_VALUE=ZZ", "245 Ocean Ave Unit ZZ, Ashby"),
        ("UNIT_VALUE=Rear", "245 Ocean Ave rear, Ashby"),
        ("BLD=W|UNIT_VALUE=9876", "245 Ocean Ave Apt W-9876, Ashby"),
        ("FLR=60|ROOM=Sky Lounge", "245 Ocean Ave, sixtieth floor, Sky Lounge, Ashby"),
        ("HNS=A|UNIT_PRETYPE=Apartment|UNIT_VALUE=3099", "245A Ocean Ave Apt 3099, Ashby"),
    ];
    let snapshot = tower(&cases.map(|(own, _)| own));
    assert_no_faults(cases.map(|(own, line)| {
        let answer = ask_text(&snapshot, line);
        let first = answer.suggestions.first().filter(|first| first.confident).map(|first| first.found.entry.nguid());
        (first != Some(format!("{TOWER}|{own}"))).then(|| format!("{line}: {}", standing(&answer)))
    }));
}

#[test]
fn a_line_with_no_unit_gets_as_many_guesses_as_it_asks_for_and_none_is_confident() {
    let snapshot = tower(&[]);
    for wanted in [1, Request::MAX_SUGGESTIONS] {
        let request = Request { max_suggestions: wanted, ..Request::new(Input::Text("245 Ocean Ave, Ashby".into())) };
        let answer = suggest::answer(&validator(&snapshot), &request);
        assert_eq!(answer.suggestions.len(), wanted);
        assert!(answer.suggestions.iter().all(|offer| !offer.confident));
        assert!(answer.warnings.iter().all(|warning| warning.code != WarningCode::SearchIncomplete));
    }
}

#[test]
fn a_unit_of_a_tower_with_the_callers_floor_and_room_is_found_in_a_long_line() {
    let unit = |unit| {
        point(&format!(
            "HNO=2901|PRD=West|RD=Kettle River|STS=Parkway|PC=03001|PCE=3638|UNIT_PRETYPE=Unit|UNIT_VALUE={unit}"
        ))
    };
    let snapshot: Snapshot = (1_000..1_200).map(unit).collect();
    for detail in ["Rm 12", "Fifth Floor"] {
        let line = format!("2901 West Kettle River Pkwy, Unit 1102, {detail}, Ashby, NH 03001-3638");
        let standing = standing(&ask_text(&snapshot, &line));
        assert!(standing.starts_with("form") && standing.ends_with("=1102"), "{line}: {standing}");
    }
}

#[test]
fn every_duplicate_of_a_unit_is_counted() {
    let twin = |copy: u32| Record { nguid: copy.to_string(), ..point(&format!("{TOWER}|UNIT_VALUE=4")) };
    let snapshot: Snapshot = (0..1_200).map(twin).collect();
    for line in ["245 Ocean Ave Unit 4, Ashby", "Acme Tools, 245 Ocaen Ave #4, Ashby NH"] {
        let message = ask_text(&snapshot, line).message.unwrap();
        assert!(message.contains("as 1200 duplicate records"), "{line}: {message}");
    }
}

#[test]
fn retired_points_do_not_hide_that_a_number_has_two_buildings() {
    let building = |number: u32| {
        let mut record = point(&format!("{TOWER}|BLD=Tower {number}"));
        record.lifetime.status = if number < 19 { Status::Retired } else { Status::Active };
        record
    };
    let snapshot: Snapshot = (10..=20).map(building).collect();
    let answer = ask_text(&snapshot, "245 Ocean Ave, Ashby");
    let offered: Vec<_> =
        answer.suggestions.iter().map(|it| (it.found.address.value(Element::Bld), it.confident)).collect();
    assert_eq!(offered, [("Tower 19", false), ("Tower 20", false)]);
}
