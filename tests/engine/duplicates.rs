//! Addresses that the data holds more than once.

use geo::{MultiPolygon, Rect};
use lvf::index::Snapshot;
use lvf::record::{Feature, Record, ServiceBoundary};
use lvf::suggest::{self, Answer, Input, Request};
use lvf::validate::{Policy, Reason, Validator};

use crate::fixture::*;

const HASTINGS: &str = "HNO=744|PRD=West|RD=Hastings|STS=Street";

fn twins(metres_apart: f64) -> Vec<Record> {
    let twin = |nguid: &str, east| Record { nguid: nguid.to_owned(), ..point_at(HASTINGS, east, 0.0) };
    vec![twin("a", -metres_apart / 2.0), twin("b", metres_apart / 2.0), point(&format!("{HASTINGS}|PRD=East"))]
}

fn listed(answer: &Answer<'_>) -> Vec<String> {
    answer.duplicates.iter().map(|found| found.entry.nguid()).collect()
}

#[test]
fn duplicates_are_listed_and_no_other_street_is_offered() {
    let town: Snapshot = twins(10.0).into_iter().collect();
    for sent in
        ["744 West Hastings Street", "744 W Hastings", "744 W Hastigns St, Ashby", HASTINGS, "HNO=744|RD=W Hastings St"]
    {
        let answer = ask_either(&town, sent);
        assert_eq!((answer.reason, listed(&answer)), (Some(Reason::Ambiguous), vec!["a".into(), "b".into()]), "{sent}");
        assert!(answer.matched.is_none() && answer.suggestions.is_empty(), "{sent}");
        assert!(answer.message.unwrap().contains("744 West Hastings Street, Ashby, NH as 2 duplicate records"));
    }
}

#[test]
fn a_guess_lists_no_duplicates() {
    let town: Snapshot = twins(10.0).into_iter().collect();
    for sent in ["746 W Hastings St", "744 Hastings St", "744 W Hastings St, Metropolis", "HNO=744|RD=Hastings"] {
        let answer = ask_either(&town, sent);
        assert!(answer.duplicates.is_empty() && answer.suggestions.iter().all(|it| !it.confident), "{sent}");
        assert!(!answer.message.unwrap().contains("no street"), "{sent}");
    }
}

#[test]
fn only_a_postal_code_tells_two_like_addresses_apart() {
    let by_extension = town_of(&format!("{HASTINGS}|PC=03001|PCE=1111; PCE=2222"));
    assert_eq!(listed(&ask_text(&by_extension, "744 W Hastings St")), ["0", "1"]);
    let by_code = town_of(&format!("{HASTINGS}|PC=03001; PC=03002"));
    assert!(ask_text(&by_code, "744 W Hastings St").duplicates.is_empty());
    assert_eq!(standing(&ask_text(&by_code, "744 W Hastings St 03002")), "form 1");
}

fn psap(name: &str, west: f64, east: f64) -> Record {
    let boundary = ServiceBoundary {
        service_urn: "urn:service:sos".into(),
        service_uri: format!("sip:sos@{name}.example"),
        service_number: None,
        display_name: None,
        updated: None,
        area: MultiPolygon::from(Rect::new((west, 43.0), (east, 45.0)).to_polygon()),
    };
    Record::new(name, Feature::Boundary(Box::new(boundary)))
}

#[test]
fn an_operator_can_count_close_duplicates_with_one_psap_as_one_record() {
    let merged = |records: Vec<Record>, sent: Input| {
        let town: Snapshot = records.into_iter().collect();
        let policy = Policy { merge_duplicates_meters: 25, ..Policy::default() };
        let answer = suggest::answer(&Validator { policy, ..validator(&town) }, &Request::new(sent));
        (standing(&answer), answer.duplicates.len())
    };
    let with = |boundaries: &[Record]| [twins(10.0), boundaries.to_vec()].concat();
    let (exact, short) = (Input::Address(in_ashby(HASTINGS)), Input::Text("744 W Hastings St".into()));
    assert_eq!(merged(with(&[psap("all", -72.0, -70.0)]), exact.clone()), ("valid a".into(), 0));
    assert_eq!(merged(twins(10.0), Input::Text("744 West Hastings Street".into())), ("valid a".into(), 0));
    assert_eq!(merged(twins(10.0), short.clone()), ("form a".into(), 0));
    assert_eq!(merged(twins(40.0), short), ("nothing".into(), 2));
    assert_eq!(merged(with(&[psap("west", -72.0, -71.0), psap("east", -71.0, -70.0)]), exact), ("nothing".into(), 2));
}

#[test]
fn a_crowd_of_duplicates_is_counted_and_only_some_are_listed() {
    let town: Snapshot = (0..300).map(|n| Record { nguid: n.to_string(), ..point(HASTINGS) }).collect();
    let answer = ask_text(&town, "744 W Hastings St");
    assert_eq!(answer.duplicates.len(), 50);
    assert!(answer.message.unwrap().contains("300 duplicate records"));
}
