//! Orders the candidates, and decides whether the first is a correction that can be promised.

use foldhash::HashSet;

use super::fault::{CLEAR_LEAD, CONFIDENT_NAME, CONFIDENT_TOTAL, Cost, Fault, Weight};
use super::search::{Attempt, Candidate, Findings};
use crate::address::{Address, Element, ElementSet, text};
use crate::index::Entry;
use crate::record::Layer;
use crate::validate::Validator;

/// Candidates that cost this much more than the best are not worth showing beside it.
const WINDOW: Cost = 12;

/// The most candidates that are checked for an address of their own.
const MAX_CHECKED: usize = 200;

pub struct Ranked<'a> {
    pub candidate: Candidate<'a>,
    /// The address that, sent back, is valid with this record's NGUID.
    pub address: Address,
    /// The street as typed exists, or a likelier one does, and this candidate is on another.
    is_displaced: bool,
}

#[derive(Default)]
pub struct Ranking<'a> {
    pub ranked: Vec<Ranked<'a>>,
    /// Good candidates that no address can single out.
    pub twins: Vec<Entry<'a>>,
    pub is_confident: bool,
    /// The words, as typed, spell the first candidate and no other.
    pub is_exact: bool,
}

/// Keeps at least `wanted` candidates if there are that many, and two in any case.
pub fn rank<'a>(validator: &Validator<'a>, findings: &Findings<'a>, wanted: usize) -> Ranking<'a> {
    let mut order: Vec<&Candidate<'a>> = findings.candidates.iter().collect();
    // The sort is stable and the search is deterministic, so ties keep the order of the index.
    order.sort_by_key(|candidate| (candidate.faults.weight() != Weight::Exact, candidate.cost));
    let mut ranking = Ranking::default();
    let mut seen = HashSet::default();
    let (mut best_cost, mut twin_cost) = (None, Cost::MAX);
    for candidate in order.into_iter().take(MAX_CHECKED) {
        let has_rival = ranking.ranked.iter().skip(1).any(|ranked| !ranked.is_displaced);
        if best_cost.is_some_and(|best| candidate.cost > best + WINDOW) || (ranking.ranked.len() >= wanted && has_rival)
        {
            break;
        }
        if !seen.insert((candidate.entry.nguid(), candidate.entry.number())) {
            continue;
        }
        match validator.single_out(candidate.entry) {
            Some(address) => {
                best_cost.get_or_insert(candidate.cost);
                let is_displaced = findings.streets.iter().any(|other| displaces(other, candidate));
                ranking.ranked.push(Ranked { candidate: candidate.clone(), address, is_displaced });
            }
            None if best_cost.is_none_or(|best| candidate.cost < best + CLEAR_LEAD) => {
                // The road that twins stand on is the same address, not a rival to them.
                let is_covered = |other: &Candidate<'_>| {
                    other.entry.layer() == Layer::RoadCenterline && is_same_building(other.entry, candidate.entry)
                };
                if candidate.entry.layer() == Layer::RoadCenterline || !findings.candidates.iter().any(is_covered) {
                    twin_cost = twin_cost.min(candidate.cost);
                }
                ranking.twins.push(candidate.entry);
            }
            None => {}
        }
    }
    if let Some((first, others)) = ranking.ranked.split_first() {
        let best = &first.candidate;
        let is_close = |cost: Cost| cost < best.cost + CLEAR_LEAD;
        let mut rivals = others.iter().filter(|other| !other.is_displaced && is_close(other.candidate.cost));
        let is_alone = findings.is_complete && !is_close(twin_cost);
        ranking.is_exact = is_alone
            && best.faults.weight() == Weight::Exact
            && rivals.clone().all(|rival| rival.candidate.faults.weight() != Weight::Exact);
        ranking.is_confident = is_alone
            && rivals.next().is_none()
            && !first.is_displaced
            && best.faults.weight() < Weight::Doubt
            && best.attempt.name.faults.cost() <= CONFIDENT_NAME
            && best.cost <= CONFIDENT_TOTAL;
    }
    ranking
}

fn is_same_building(a: Entry<'_>, b: Entry<'_>) -> bool {
    std::ptr::eq(a.street().name(), b.street().name()) && a.number() == b.number()
}

/// Whether `other` is a street that the words name better than they name the candidate's.
fn displaces<'a>(other: &Attempt<'a>, candidate: &Candidate<'a>) -> bool {
    let own = &candidate.attempt;
    let (Some(other_street), Some(own_street)) = (other.street, own.street) else { return false };
    let (words, own_words) = (&other.reading.name, &own.reading.name);
    let is_in_named_town =
        other.setting.least_cost <= own.setting.least_cost && other.reading.cost <= own.reading.cost + 1;
    if !is_in_named_town || words.start > own_words.start || words.end < own_words.end {
        return false;
    }
    let elements = ElementSet::STREET.without(Element::Dt).iter();
    let current = candidate.entry.street().name();
    let is_same_name = |street: &Address| {
        elements.clone().all(|element| text::same(other_street.name().value(element), street.value(element)))
    };
    if is_same_name(current) || (is_same_name(own_street.name()) && candidate.stands_for.is_none()) {
        // The town that was named has this street, so moving the address to another is a guess.
        return candidate.faults.has(Fault::TownByPostalCode) && other.setting.least_cost < own.setting.least_cost;
    }
    let [is_as_typed, is_own_as_typed] = [other, &**own].map(|attempt| attempt.name.faults.weight() <= Weight::Form);
    let (cost, own_cost) = (other.name.faults.cost(), own.name.faults.cost());
    (is_as_typed
        && (!is_own_as_typed || words != own_words || cost == 0 && own_cost > 0 || candidate.stands_for.is_some()))
        || cost + 2 < own_cost
}
