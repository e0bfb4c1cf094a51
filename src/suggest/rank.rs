//! Ranks the candidates of a search, and collects the evidence that decides whether the first is confident.

use foldhash::HashSet;

use super::confidence::Evidence;
use super::search::{Attempt, Candidate, SearchFindings};
use super::{Request, Warning, callers_detail};
use crate::address::{Address, AddressView, Element, ElementSet, text};
use crate::index::Entry;
use crate::record::Layer;
use crate::scoring::{CLEAR_LEAD, Fault, Severity, Veto, WINDOW};
use crate::validate::{Validator, are_duplicates};

/// The most candidates, beyond the number requested, for which an address that singles them out is computed.
const MAX_PASSED_OVER: usize = 50;

/// A candidate that will be offered, with its address and veto.
pub struct Ranked<'a> {
    pub candidate: Candidate<'a>,
    /// An address that is valid and matches this record.
    pub address: Address,
    /// The same address with the caller's detail added. It is also valid and matches this record.
    pub with_detail: Address,
    /// `None` only for a first candidate that is confident.
    pub veto: Option<Veto>,
}

/// The result of ranking a search's candidates.
#[derive(Default)]
pub struct Ranking<'a> {
    pub ranked: Vec<Ranked<'a>>,
    /// The candidate that fits best, even if no address can single it out.
    pub best: Option<Candidate<'a>>,
    /// Good candidates that no address can single out.
    pub twins: Vec<Entry<'a>>,
    /// The duplicate records of the address that was clearly meant.
    pub duplicates: Vec<Entry<'a>>,
    /// Whether the words are an exact match for the first candidate and no other, which makes a line valid.
    pub is_exact: bool,
}

/// A candidate that is cheap enough to be offered, or to be a rival of the best.
struct Contender<'f, 'a> {
    candidate: &'f Candidate<'a>,
    address: Option<Address>,
    /// Whether another street fits the typed name better than this candidate's street does.
    is_displaced: bool,
}

/// Ranks the candidates. If there are enough, it keeps at least the number requested, and never fewer than two.
pub fn rank<'a>(validator: &Validator<'a>, findings: &SearchFindings<'a>, request: &Request) -> Ranking<'a> {
    let mut ranking = Ranking::default();
    let mut contenders = contenders(validator, findings, request.max_suggestions, &mut ranking.twins);
    let Some(&Contender { candidate: best, is_displaced, .. }) = contenders.first() else { return ranking };

    let is_duplicate = |other: &Candidate<'_>| other.cost == best.cost && are_duplicates(other.entry, best.entry);
    let mut seen = HashSet::default();
    let others = findings.candidates.iter().filter(|other| is_duplicate(other)).map(|other| other.entry);
    let mut group: Vec<Entry<'a>> =
        [best.entry].into_iter().chain(others).filter(|entry| seen.insert(entry.nguid())).collect();
    if group.len() > 1 && validator.count_as_one(&group) {
        contenders.retain(|other| std::ptr::eq(other.candidate, best) || !is_duplicate(other.candidate));
        ranking.twins.retain(|&twin| !are_duplicates(twin, best.entry));
        group.truncate(1);
    }

    let is_rival = |other: &&Contender<'_, '_>| {
        let is_close = !other.is_displaced && other.candidate.cost < best.cost + CLEAR_LEAD;
        (is_close || reads_as_well(other.candidate, best))
            && !is_duplicate(other.candidate)
            && !is_road_under(other.candidate.entry, best.entry)
    };
    let mut rivals = contenders[1..].iter().filter(is_rival);
    let is_single = group.len() == 1 && contenders[0].address.is_some();
    ranking.is_exact = is_single
        && findings.is_complete
        && best.faults.severity() == Severity::Exact
        && (best.is_spelt() || !is_displaced)
        && rivals.clone().all(|rival| best.is_spelt() && !rival.candidate.is_spelt());
    let is_far = |given| Warning::if_far(given, best.entry).is_some();
    let evidence = Evidence {
        faults: &best.faults,
        is_displaced: is_displaced || best.overlooks_name_as_typed(),
        has_rival: rivals.next().is_some(),
        // Of an element given twice, only the first value was searched for.
        is_all_read: findings.is_complete && request.repeated.is_empty(),
        is_far: request.position.is_some_and(is_far),
    };
    if group.len() > 1 && evidence.veto().is_none() {
        contenders.retain(|other| is_same_building(other.candidate.entry, best.entry));
        ranking.duplicates = group;
    }
    for (place, Contender { candidate, address, is_displaced }) in contenders.into_iter().enumerate() {
        let has_rival = evidence.has_rival || place > 0 || !is_single;
        let is_displaced = if place == 0 { evidence.is_displaced } else { is_displaced };
        let veto = Evidence { faults: &candidate.faults, is_displaced, has_rival, ..evidence }.veto();
        let Some(address) = address else { continue };
        let detail = callers_detail::of(candidate, request, veto.is_none());
        let with_detail = validator.with_detail(candidate.entry, &address, &detail);
        ranking.ranked.push(Ranked { candidate: candidate.clone(), address, with_detail, veto });
    }
    ranking.best = Some(best.clone());
    ranking
}

/// Whether a different division of the line names another record word for word, as with Elm Court in West Ashby and Elm
/// Court West in Ashby.
fn reads_as_well(other: &Candidate<'_>, best: &Candidate<'_>) -> bool {
    let is_word_for_word = |it: &Candidate<'_>| it.faults.severity() <= Severity::Form && it.unconfirmed().is_empty();
    let (words, best_words) = (&other.attempt.reading.name_in_source, &best.attempt.reading.name_in_source);
    let is_as_good = if best.is_spelt() { other.is_spelt() } else { other.faults.cost() <= best.faults.cost() + 1 };
    // In structured input, the elements say which reading was meant.
    let is_as_likely = other.attempt.reading.cost < best.attempt.reading.cost + Fault::Misplaced.cost();
    words != best_words && is_as_likely && is_word_for_word(other) && is_as_good
}

/// The contenders, best first and with each record once. Good candidates that cannot be singled out are added to
/// `twins`.
fn contenders<'f, 'a>(
    validator: &Validator<'a>,
    findings: &'f SearchFindings<'a>,
    wanted: usize,
    twins: &mut Vec<Entry<'a>>,
) -> Vec<Contender<'f, 'a>> {
    let mut order: Vec<&Candidate<'a>> = findings.candidates.iter().collect();
    // The sort is stable and the search is deterministic, so ties keep the order of the index.
    order.sort_by_cached_key(|candidate| {
        (!candidate.is_spelt(), candidate.cost, candidate.entry.layer() != Layer::AddressPoint)
    });
    let mut contenders: Vec<Contender<'f, 'a>> = Vec::new();
    let (mut seen, mut offered, mut has_runner_up) = (HashSet::default(), 0, false);
    for candidate in order {
        let best = contenders.first().map(|best| best.candidate);
        let is_outclassed = best.is_some_and(|best| candidate.cost > best.cost + WINDOW);
        let is_close = best.is_none_or(|best| candidate.cost < best.cost + CLEAR_LEAD);
        if is_outclassed || (offered >= wanted && (has_runner_up || !is_close) && best.is_some()) {
            break;
        }
        let is_duplicate = best.is_some_and(|best| are_duplicates(best.entry, candidate.entry));
        // Past the limit, duplicates of the best are skipped. Any other record still stands as its rival.
        let is_past_limit = seen.len() > wanted + MAX_PASSED_OVER;
        if (is_past_limit && is_duplicate) || !seen.insert((candidate.entry.nguid(), candidate.entry.number())) {
            continue;
        }
        // A condominium may have a thousand identical points, and each verdict reads them all, so try only one.
        let is_hopeless =
            |other: &Contender<'_, '_>| other.address.is_none() && other.candidate.entry.is_twin_of(candidate.entry);
        let address =
            (!contenders.last().is_some_and(is_hopeless)).then(|| validator.single_out(candidate.entry)).flatten();
        // A road cannot be singled out when a point has its number, but that is not an error in the data.
        if address.is_none() && is_close && !candidate.faults.has(Fault::SuffixOnRoad) {
            twins.push(candidate.entry);
        }
        if address.is_some() || !is_covered_by_road(validator, findings, candidate.entry) {
            let is_displaced = !is_past_limit && findings.streets.iter().any(|other| displaces(other, candidate));
            offered += usize::from(address.is_some());
            has_runner_up |= best.is_some() && !is_displaced && !is_duplicate;
            contenders.push(Contender { candidate, address, is_displaced });
        }
        if is_past_limit && !contenders.is_empty() {
            break;
        }
    }
    contenders
}

/// Whether a point that cannot be singled out has a road with the same address, which the verdict matches instead.
fn is_covered_by_road<'a>(validator: &Validator<'a>, findings: &SearchFindings<'a>, twin: Entry<'a>) -> bool {
    let mut roads = findings.candidates.iter().map(|other| other.entry);
    let road = roads.find(|&other| other.layer() == Layer::RoadCenterline && is_same_building(other, twin));
    twin.layer() == Layer::AddressPoint && road.is_some_and(|road| validator.single_out(road).is_some())
}

/// Whether a road's range holds the same address as a point, with the street's name split into elements differently.
fn is_road_under(road: Entry<'_>, point: Entry<'_>) -> bool {
    road.layer() == Layer::RoadCenterline
        && point.layer() == Layer::AddressPoint
        && road.street() != point.street()
        && std::ptr::eq(road.town(), point.town())
        && road.number() == point.number()
        && ElementSet::LOCALITY.iter().all(|element| text::same(road.value(element), point.value(element)))
        && text::same(&road.street().name_view().street_line(), &point.street().name_view().street_line())
}

fn is_same_building(a: Entry<'_>, b: Entry<'_>) -> bool {
    a.street() == b.street() && a.number() == b.number()
}

/// Whether the typed words fit the street of `other` better than the candidate's street.
fn displaces<'a>(other: &Attempt<'a>, candidate: &Candidate<'a>) -> bool {
    let own = &candidate.attempt;
    let (Some(other_street), Some(own_street)) = (other.street, own.street) else { return false };
    let (words, own_words) = (&other.reading.name_in_source, &own.reading.name_in_source);
    let is_in_named_town =
        other.town_fit.least_cost <= own.town_fit.least_cost && other.reading.cost <= own.reading.cost + 1;
    if !is_in_named_town || words.start > own_words.start || words.end < own_words.end {
        return false;
    }
    let elements = ElementSet::STREET.without(Element::Dt).iter();
    let current = candidate.entry.street().name_view();
    let is_same_name = |street: AddressView<'_>| {
        elements.clone().all(|element| text::same(other_street.name_view().value(element), street.value(element)))
    };
    if is_same_name(current) || (is_same_name(own_street.name_view()) && candidate.stands_for.is_none()) {
        // The town that was named has this street, so the same street in another town is a guess.
        return !std::ptr::eq(other_street.town(), own_street.town())
            && other.town_fit.is_named
            && !own.town_fit.is_named;
    }
    let [is_as_typed, is_own_as_typed] =
        [other, &**own].map(|attempt| attempt.name.faults.severity() <= Severity::Form);
    let (cost, own_cost) = (other.name.faults.cost(), own.name.faults.cost());
    let is_indirect = candidate.stands_for.is_some()
        || (candidate.faults.has(Fault::RunTogether) && !other.reading.faults.has(Fault::RunTogether));
    (is_as_typed && (!is_own_as_typed || words != own_words || cost == 0 && own_cost > 0 || is_indirect))
        || cost + 2 < own_cost
}
