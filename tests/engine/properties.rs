//! Properties that must be true of every address and every line of text.

use std::sync::LazyLock;

use fastrand::Rng;
use lvf::grammar;
use lvf::index::Snapshot;
use lvf::suggest::{self, Answer, Input, MAX_TEXT_LENGTH, WORK_LIMIT};
use lvf::wire::{json, pidf};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::fixture::*;
use crate::random_town;

static DEMO: LazyLock<Snapshot> = LazyLock::new(|| lvf::demo::records().into_iter().collect());

fn assert_valid_when_sent_back(snapshot: &Snapshot, answer: &Answer<'_>) {
    for found in answer.matched.iter().chain(answer.suggestions.iter().map(|offer| &offer.found)) {
        let again = validator(snapshot).verdict(&found.address).matched().map(|entry| entry.nguid());
        assert_eq!(again, Some(found.entry.nguid()), "{:?}", found.address);
    }
    assert!(answer.suggestions.iter().skip(1).all(|offer| !offer.confident));
    assert_eq!(answer.matched.is_some(), answer.elements.invalid.is_empty());
}

#[test]
fn every_address_returned_is_valid_when_sent_back() {
    let mut suggestions = 0;
    for seed in 0..12 {
        let random = &mut Rng::with_seed(seed);
        let records = random_town::records(random, 150);
        let snapshot: Snapshot = records.iter().cloned().collect();
        for sent in (0..60).map(|_| random_town::query(random, &records)) {
            for input in [Input::Text(sent.one_line()), Input::Address(sent)] {
                let answer = ask(&snapshot, input);
                assert_valid_when_sent_back(&snapshot, &answer);
                suggestions += answer.suggestions.len();
            }
        }
    }
    assert!(suggestions > 500);
}

#[test]
fn a_stored_address_formatted_and_read_back_finds_itself() {
    let random = &mut Rng::with_seed(3);
    let parts: [(u8, &[&str]); 9] = [
        (
            100,
            &[
                "RD=Elm",
                "RD=Park",
                "RD=North",
                "RD=St. Mary's",
                "RD=5th",
                "RD=Côte-Saint-Luc",
                "RD=Lot 4",
                "RD=Ashby",
                "RD=Rear Admiral",
                "RD=Maine",
                "RD=A",
                "RD=Mill & Main",
            ],
        ),
        (90, &["STS=Street", "STS=Court", "STS=Hill", "STP=Avenue|STPS=of the", "STP=County Road"]),
        (25, &["PRD=North", "POD=Southwest", "PRM=Old|PRD=East", "POM=Extension"]),
        (15, &["HNS=A", "HNS=1/2", "HNS=½", "HNS=E", "HNS=Rear", "HNP=B", "HNP=N12W"]),
        (
            25,
            &[
                "UNIT_VALUE=2B",
                "UNIT_PRETYPE=Suite|UNIT_VALUE=100",
                "UNIT_VALUE=Rear",
                "FLR=2",
                "FLR=Basement",
                "ROOM=Blue Room",
                "BLD=C|UNIT_VALUE=4",
            ],
        ),
        (10, &["BLD=Grange Hall", "SITE=Fair Grounds", "PN=Pole 12"]),
        (30, &["A3=North Ashby", "A3=St. Clair", "A4=The Flats"]),
        (60, &["PC=03001", "PC=03002|PCE=1234"]),
        (20, &["PCN=Norcross"]),
    ];
    // Each has a number of its own, so none is another's twin.
    let describe = |number: u32| {
        let mut elements = format!("HNO={number}");
        for (share, choices) in parts {
            if random.u8(..100) < share {
                elements.extend(["|", choices[random.usize(..choices.len())]]);
            }
        }
        elements
    };
    let town: Snapshot = (1..600).map(describe).map(|elements| point(&elements)).collect();
    for snapshot in [&town, &DEMO] {
        let points = snapshot.towns().iter().flat_map(|town| town.points()).filter(|point| point.in_force(now()));
        assert_no_faults(
            points
                .map(|point| {
                    let line = point.address().one_line();
                    let answer = ask_text(snapshot, &line);
                    (!answer.matched.is_some_and(|found| found.entry.is_same_record(point)))
                        .then(|| format!("{line}: {:?}", answer.suggestions.first().map(|first| &first.corrections)))
                })
                .filter(Option::is_some)
                .take(25),
        );
    }
}

#[test]
fn the_work_for_one_request_is_bounded_however_many_records_fit() {
    let crowd =
        (0..6_000).map(|index| point(&format!("A3=Town {}|RD=Mill Hill {}|STS=Road|HNO=1", index % 300, index / 300)));
    let snapshot: Snapshot = crowd.collect();
    let texts = [
        "1 mill hill road mill hill road mill hil",
        &"mill hill 1 ".repeat(13),
        &"1 a ".repeat(20),
        &"mill, ".repeat(39),
    ];
    let answers = texts.map(|text| ask_text(&snapshot, text));
    assert!(
        answers.iter().all(|answer| answer.work < WORK_LIMIT + WORK_LIMIT / 10),
        "{:?}",
        answers.each_ref().map(|answer| answer.work)
    );
    assert!(answers[0].work >= WORK_LIMIT && answers[0].suggestions.iter().all(|offer| !offer.confident));
}

#[test]
fn a_line_with_no_town_is_found_in_the_last_of_many_that_have_its_street() {
    let streets = ["River", "Rivers Edge", "Silver", "Diver", "Vermont"];
    let towns =
        (0..400).flat_map(|town| streets.map(|name| format!("A1=VT|A3=Town {town:03}|RD={name}|STS=Street|HNO=1")));
    let wanted = "A1=VT|A3=Town 399|RD=River|STS=Street|HNO=317";
    let snapshot: Snapshot = towns.chain([wanted.to_owned()]).map(|elements| point(&elements)).collect();
    assert_eq!(standing(&ask_text(&snapshot, "317 River St VT")), format!("form {wanted}"));
}

fn address_like_text() -> impl Strategy<Value = String> {
    let word = prop_oneof![
        4 => prop::sample::select(vec!["12", "100", "Maple", "Mapel", "St", "N", "Main", "Fernhollow", "NH", "03999", "Apt", "#", "2B", "½", "PO", "Box", "Milepost", "12.5", "Rue", "des", "Érables", "floor", "of", "the", "d'", "N89W", "4294967296"]).prop_map(String::from),
        1 => "\\PC{0,6}",
    ];
    prop::collection::vec((word, prop::sample::select(vec![" ", " ", " ", ", ", "-", "", ".", "/", "\n"])), 0..14)
        .prop_map(|words| words.into_iter().map(|(word, gap)| word + gap).collect())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(911), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_text_panics_or_breaks_a_promise(text in prop_oneof![4 => address_like_text(), 1 => prop::collection::vec(any::<char>(), 0..MAX_TEXT_LENGTH).prop_map(String::from_iter)]) {
        let answer = ask_text(&DEMO, &text);
        assert_valid_when_sent_back(&DEMO, &answer);
        prop_assert!(answer.work < 2 * WORK_LIMIT);
        grammar::parse(&text);
        prop_assert!(suggest::autocomplete(&validator(&DEMO), &text, None, 5).len() <= 5);
    }

    #[test]
    fn no_element_value_panics_or_breaks_a_promise(values in prop::collection::vec((prop::sample::select(lvf::address::Element::ALL), address_like_text()), 0..6)) {
        let mut sent = address("country=US|A1=NH|A2=Tamarack County|RD=Maple|HNO=100");
        values.iter().for_each(|(element, value)| sent.set(*element, value));
        assert_valid_when_sent_back(&DEMO, &ask(&DEMO, Input::Address(sent)));
    }

    #[test]
    fn any_value_survives_pidf_lo_and_json(value in "[^\\p{C}]{1,40}") {
        let mut found = ask_text(&DEMO, "12 Maple Street").matched.unwrap();
        found.address.set(lvf::address::Element::Bld, &value);
        let sent = Input::Address(found.address.clone());
        prop_assert_eq!(&pidf::read(&pidf::write(&found, now())).unwrap().input, &sent);
        prop_assert_eq!(&json::read_validation(&serde_json::to_string(&found.address).unwrap()).unwrap().request.input, &sent);
    }
}
