//! What every target does with a request that it could read: answer it from the made-up town, and
//! hold the answer to the service's promises.

use std::sync::LazyLock;

use lvf::index::Snapshot;
use lvf::record::{Timestamp, parse_timestamp};
use lvf::suggest::{self, Request};
use lvf::validate::{Policy, Validator};
use lvf::wire::json::AnswerReply;
use lvf::wire::pidf;

static DEMO: LazyLock<Snapshot> = LazyLock::new(|| lvf::demo::records().into_iter().collect());

/// The time is fixed unless given, so that a finding can be repeated.
pub fn validator(as_of: Option<Timestamp>) -> Validator<'static> {
    Validator { snapshot: &DEMO, policy: Policy::default(), as_of: as_of.or(parse_timestamp("2030-01-01")).unwrap() }
}

pub fn answer(request: &Request, as_of: Option<Timestamp>) {
    let validator = validator(as_of);
    let resolution = suggest::resolve(&validator, request);
    serde_json::to_vec(&AnswerReply::resolved(&resolution, 1)).unwrap();
    let answer = &resolution.answer;
    assert_eq!(answer.matched.is_some(), answer.reason.is_none());
    assert!(answer.suggestions.len() <= request.max_suggestions);
    assert!(answer.suggestions.iter().skip(1).all(|suggestion| !suggestion.confident));

    // Every address returned is valid with the same NGUID, even after a trip through XML.
    let offered = answer.suggestions.iter().map(|suggestion| &suggestion.found);
    for found in answer.matched.iter().chain(offered).chain(resolution.resolved.iter().map(|it| &it.found)) {
        let again = suggest::answer(&validator, &pidf::read(&pidf::write(found, validator.as_of)).unwrap());
        assert_eq!(again.matched.map(|again| again.entry.nguid()), Some(found.entry.nguid()), "{:?}", found.address);
    }
}
