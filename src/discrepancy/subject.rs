//! Finds the place that a report is about and the agency responsible for it, and validates the reported address.

use serde::{Deserialize, Serialize};

use super::incoming::{IncomingReport, ReportedService};
use super::{ReportError, Settings};
use crate::address::Element::{self, *};
use crate::address::{Address, ElementSet, rules, text, vocabulary, words};
use crate::index::{Entry, Town};
use crate::record::Position;
use crate::suggest::{self, Answer, Change, Input, Request};
use crate::validate::{Reason, Validator};
use crate::wire::lost::{self, Location};
use crate::wire::{self, json, pidf};

/// A coordinate belongs to the agency of the nearest address, if that is within this distance.
const NEAR_METRES: f64 = 2_000.0;
const TOWN_NAMES: [Element; 3] = [A3, Pcn, A4];

/// The place that a report is about, and the agency that it was assigned to.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ReportedPlace {
    pub agency: String,
    /// The address as it was sent, on one line.
    pub full_address: Option<String>,
    /// Its elements, if it was sent as elements.
    pub address: Option<Address>,
    pub location: Option<Position>,
    /// Whether `location` is only that of something on the same street or in the same town.
    pub is_approximate: bool,
    /// The NGUID of the record by which the agency was chosen.
    pub near: Option<String>,
}

/// The reported address's verdict on the present data, which helps an agency to resolve the report.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct AddressReview {
    pub valid: bool,
    pub message: Option<String>,
    /// The address as a new point would have it: spelt out, and in its town.
    pub proposed: Address,
    /// The valid form of the reported address, if it matches or differs from a match only in how it is written.
    pub known_as: Option<String>,
    /// The NGUID of the record that the reported address matches, or is confidently corrected to.
    pub leads_to: Option<String>,
}

impl AddressReview {
    /// Whether this point is the reported address. A point that is not in force yet cannot match, so its elements are
    /// compared too.
    pub fn is_about(&self, nguid: &str, address: &Address) -> bool {
        let reported = &self.proposed;
        let agrees = |element: Element| {
            !reported.has(element)
                || !address.has(element)
                || key(reported.value(element)) == key(address.value(element))
        };
        self.leads_to.as_deref() == Some(nguid)
            || (key(&reported.number_line()) == key(&address.number_line())
                && key(&reported.street_line()) == key(&address.street_line())
                && (ElementSet::SUBADDRESS | rules::LANDMARKS).with(A3).iter().all(agrees))
    }
}

impl ReportedPlace {
    pub fn of(filing: &IncomingReport, validator: &Validator<'_>, settings: &Settings) -> Result<Self, ReportError> {
        let (request, sent) =
            filing.place.as_deref().map(|it| read_place(filing.claim.service, it)).unwrap_or_default();
        let (mut subject, mut near, mut is_elsewhere) = (Self::default(), None, sent.is_some());
        let mut matched = None;
        if let Some(request) = &request {
            let answer = suggest::answer(validator, request);
            near = neighbour(validator, &answer, &elements(validator, request));
            matched = answer.matched.as_ref().map(|found| found.position);
            is_elsewhere |= answer.reason == Some(Reason::OutsideCoverage);
            (subject.full_address, subject.address) = match &request.input {
                Input::Address(address) => (Some(address.one_line()), Some(address.clone())),
                Input::Text(line) => (Some(line.clone()), None),
            };
        }
        let closest = |at| Some(validator.snapshot.nearest(at, 1, NEAR_METRES, validator.as_of).first()?.entry);
        let near = near.or_else(|| sent.and_then(closest));
        let is_served = sent.is_some_and(|at| validator.snapshot.boundaries_at(at).next().is_some());
        let fallback = || {
            let agencies = validator.snapshot.towns().iter().flat_map(|town| town.agencies()).map(|(name, _)| name);
            settings.default_agency.as_deref().or_else(|| the_only(agencies, |name| name))
        };
        let agency = match near {
            Some(entry) => entry.agency(),
            None if is_elsewhere && !is_served => return Err(ReportError::PlaceNotCovered),
            None => fallback().ok_or(ReportError::AgencyUnknown)?,
        };
        let exact = sent.or(matched);
        Ok(Self {
            agency: agency.to_owned(),
            location: exact.or(near.map(Entry::position)),
            is_approximate: exact.is_none() && near.is_some(),
            near: near.map(Entry::nguid),
            ..subject
        })
    }

    /// Validates the reported address. Returns `None` if the report names no address.
    pub fn review(&self, validator: &Validator<'_>) -> Option<AddressReview> {
        let input = self.address.clone().map(Input::Address).or(self.full_address.clone().map(Input::Text))?;
        let request = Request::new(input);
        let (answer, reported) = (suggest::answer(validator, &request), elements(validator, &request));
        let near = neighbour(validator, &answer, &reported).map(Entry::address);
        let confident = answer.suggestions.first().filter(|first| first.confident);
        let leads_to = answer.matched.as_ref().or(confident.map(|it| &it.found)).map(|found| found.entry.nguid());
        let rewritten = confident.filter(|first| first.change == Change::Form);
        let known_as = answer.matched.as_ref().or(rewritten.map(|it| &it.found)).map(|found| found.address.one_line());
        let proposed = proposal(&reported, near);
        Some(AddressReview { valid: answer.matched.is_some(), message: answer.message, proposed, known_as, leads_to })
    }
}

/// Reads the address and the position that a report gives, either of which may be missing.
///
/// i3 does not define the format of a GIS report's `location`. So it may be anything that `/v1/validate` takes, a
/// LoST query, GML, or a latitude and longitude. Unreadable text is not an error, since the report may be about it.
fn read_place(service: ReportedService, text: &str) -> (Option<Request>, Option<Position>) {
    let civic = |request: Request| {
        let position = request.position;
        (Some(request), position)
    };
    match lost::read(text).ok().as_ref().and_then(lost::Query::located).map(|located| &located.location) {
        Some(Location::Civic { request, .. }) => return civic(request.clone()),
        Some(Location::Geodetic(shape)) => return (None, shape.centre()),
        None => {}
    }
    let request = match text.chars().next() {
        Some('<') => match pidf::read(text) {
            Ok(request) => Some(request),
            Err(_) => return (None, lost::read_centre(text)),
        },
        Some('{') => json::read_validation(text).ok().map(|validation| validation.request),
        _ if service == ReportedService::Lost || wire::check_length("location", text).is_err() => None,
        _ => match pidf::read_position(&text.replace(',', " ")) {
            Some(position) if !text.contains(char::is_alphabetic) => return (None, Some(position)),
            _ => Some(Request::new(Input::Text(text.to_owned()))),
        },
    };
    request.map(civic).unwrap_or_default()
}

fn elements(validator: &Validator<'_>, request: &Request) -> Address {
    match &request.input {
        Input::Address(address) => address.clone(),
        Input::Text(line) => suggest::parse_with_data(validator, line).address,
    }
}

/// Finds a record near the reported address, whose agency would therefore be responsible for it.
fn neighbour<'a>(validator: &Validator<'a>, answer: &Answer<'a>, reported: &Address) -> Option<Entry<'a>> {
    let sure = answer.suggestions.first().filter(|first| first.confident).map(|first| &first.found);
    if let Some(found) = answer.matched.as_ref().or(sure).or(answer.duplicates.first()) {
        return Some(found.entry);
    }
    let towns = towns_named(validator, reported);
    let names_no_town = TOWN_NAMES.iter().all(|&element| !reported.has(element));
    let on_street = answer.suggestions.iter().map(|it| &it.found).filter(|found| {
        let is_in_town = towns.iter().any(|town| std::ptr::eq(*town, found.entry.town()))
            || (towns.is_empty() && names_no_town && answer.reason != Some(Reason::OutsideCoverage))
            || (reported.has(Pcn) && text::same(reported.value(Pcn), found.address.value(Pcn)));
        is_in_town && key(found.address.value(Rd)) == key(reported.value(Rd))
    });
    let on_street: Vec<Entry<'a>> = on_street.map(|found| found.entry).collect();
    let in_town = towns.iter().filter_map(|town| town.points().next().or_else(|| town.sides().next()));
    // Where one town has several agencies, the likeliest address on the street decides.
    if towns.len() == 1
        && let Some(&first) = on_street.first()
    {
        return Some(first);
    }
    the_only(on_street, |entry| entry.agency()).or_else(|| the_only(in_town, |entry| entry.agency()))
}

/// The towns that the address may lie in, by its place names or else its postal code or county.
fn towns_named<'a>(validator: &Validator<'a>, reported: &Address) -> Vec<&'a Town> {
    let (snapshot, all) = (validator.snapshot, validator.snapshot.towns());
    let state = vocabulary::region(reported.value(A1)).map_or(reported.value(A1), |(code, _)| code);
    let is_in_state = |town: &&Town| state.is_empty() || text::same(town.place().value(A1), state);
    let matching = |elements| all[snapshot.towns_matching(reported, elements)].iter().map(|town| &**town).collect();
    let called = TOWN_NAMES.iter().filter_map(|&element| snapshot.towns_called(reported.value(element)));
    let by_code = snapshot.towns_with_postal_code(reported.value(Pc)).iter().map(|&place| &*all[place]);
    let guesses: [Vec<&Town>; 4] = [
        matching(ElementSet::TOWN),
        called.flatten().filter(is_in_state).collect(),
        by_code.filter(is_in_state).collect(),
        matching(ElementSet::TOWN.without(A3)),
    ];
    guesses.into_iter().find(|towns| !towns.is_empty()).unwrap_or_default()
}

/// The first item, if all are of one agency.
fn the_only<'a, T: Copy>(items: impl IntoIterator<Item = T>, agency: impl Fn(T) -> &'a str) -> Option<T> {
    let mut items = items.into_iter();
    items.next().filter(|&first| items.all(|other| text::same(agency(other), agency(first))))
}

fn key(name: &str) -> compact_str::CompactString {
    words::canonical_key(&words::split(name).collect::<Vec<_>>())
}

/// Builds the address for a new point. The number and street are the reporter's. The town comes from the nearby record,
/// and so does the street's spelling if it is the same street.
fn proposal(reported: &Address, near: Option<Address>) -> Address {
    let own = reported.select(reported.filled() - ElementSet::UNTESTED);
    let mut proposed: Address =
        own.iter().map(|(element, value)| (element, vocabulary::spell_out(element, value).unwrap_or(value))).collect();
    let Some(near) = near else { return proposed };
    let mut lent = ElementSet::TOWN;
    if key(&near.street_line()) == key(&proposed.street_line()) {
        lent |= ElementSet::STREET | (ElementSet::of(&[Pcn, Pc]) - proposed.filled());
    }
    proposed = proposed.select(proposed.filled() - lent);
    proposed.overlay(&near.select(near.filled() & lent));
    proposed
}
