//! Tries the readings of a line against the data, and collects the records that they could mean.
//!
//! This is a branch-and-bound search. Readings come cheapest first, and each good candidate lowers the cost that is
//! still worth exploring, so an ordinary address needs one exact look-up. The slower searches (misspelt names, other
//! towns) run only while they could still find a rival.
//!
//! A reading is tried in the [`towns`] that it names, and then [`statewide`]. In each town, its [`keys`] find stored
//! [`names`], and those lead to [`records`]. Every stage has a lower bound on the final cost, and skips whatever could
//! not be shown.

mod candidate;
mod details;
mod keys;
mod loose_words;
mod name_keys;
mod names;
mod number_faults;
mod partial_names;
mod phrase_faults;
mod place_faults;
mod places;
mod post_offices;
mod records;
mod statewide;
mod subaddress_faults;
mod towns;
mod unit_filter;

use std::ops::Range;
use std::rc::Rc;

use compact_str::CompactString;
use foldhash::HashMap;

use crate::grammar::{InputLine, LineReadings, LineScope};
use crate::index::Entry;
use crate::scoring::{Cost, Fault, PLAUSIBLE_TOTAL, Severity, WINDOW};
use crate::validate::Validator;
use keys::{LexiconLookup, Owners, SimilarKeys};
use name_keys::SearchKey;
use names::{CachedName, NameId};
use places::PlaceMatches;
use statewide::{StateQuery, TownMatches};

pub use candidate::{Attempt, Candidate};
pub use places::places_named;

/// The most steps that one request may take, besides enough to compare each point of the largest
/// building that it names. A step is about one look-up in a table.
pub const WORK_LIMIT: usize = 20_000;

/// Enough to compare a point with a few readings of a line that has a unit and a room.
const STEPS_FOR_EACH_POINT: usize = 4 * records::POINT_STEPS;
const MOST_STEPS_FOR_BUILDING: usize = 300_000;

/// The steps that it takes to assemble one reading and find its towns.
const READING_STEPS: usize = 10;

/// The limits of one search.
#[derive(Clone, Copy)]
pub struct SearchLimits {
    pub steps: usize,
    /// The most suggestions that will be shown.
    pub suggestions: usize,
}

/// What a search has found, before it is ranked.
#[derive(Default)]
pub struct SearchFindings<'a> {
    pub candidates: Vec<Candidate<'a>>,
    /// Every street in force that the words fit, whether or not it has the number.
    pub streets: Vec<Rc<Attempt<'a>>>,
    /// Records that the input names well but that are not in force.
    pub out_of_force: Vec<Entry<'a>>,
    /// False if the search stopped at a limit, so that a rival may have been missed.
    pub is_complete: bool,
    pub work: usize,
    /// Whether the search has seen a stored name that contains a comma or bracket.
    has_broken_name: bool,
    /// The most points seen at one house number or landmark.
    largest_building: usize,
}

/// The state of one search: its findings, its cost bounds and its caches.
struct Search<'a, 'l> {
    validator: Validator<'a>,
    line: &'l InputLine,
    findings: SearchFindings<'a>,
    bounds: SearchLimits,
    /// Nothing that costs this much could change the result.
    limit: Cost,
    /// Nothing that costs more than this would even be shown.
    ceiling: Cost,
    /// Passes over many towns, which are deferred until the cheaper readings have been tried.
    deferred: Vec<towns::SearchPass>,
    known_places: HashMap<Range<usize>, Rc<PlaceMatches<'a>>>,
    known_town_matches: HashMap<StateQuery, Rc<[TownMatches]>>,
    known_keys: HashMap<Range<usize>, Rc<[SearchKey]>>,
    known_owners: HashMap<LexiconLookup, Owners>,
    known_similar_keys: HashMap<CompactString, SimilarKeys<'a>>,
    /// Many readings share their name's words, and many towns a street's name.
    known_names: HashMap<NameId<'a>, Box<CachedName<'a>>>,
}

/// Searches for the records that a line could mean. With [`LineScope::Street`], each candidate represents its whole
/// street.
pub fn search<'a>(validator: &Validator<'a>, line: &InputLine, bounds: SearchLimits) -> SearchFindings<'a> {
    let separated = line.surely_separated();
    let line = separated.as_ref().unwrap_or(line);
    let mut findings =
        search_once(validator, line, bounds, SearchFindings { is_complete: true, ..SearchFindings::default() });
    let best = |findings: &SearchFindings<'_>| findings.candidates.iter().map(|found| found.faults.severity()).min();
    // Other ways to split the line into words are tried only while its own words fit nothing well.
    let local = line.with_local_words(validator.policy.words);
    if let Some(local) = local.as_ref()
        && best(&findings) != Some(Severity::Exact)
    {
        findings = search_once(validator, local, bounds, findings);
    }
    let line = local.as_ref().unwrap_or(line);
    if findings.has_broken_name && best(&findings).is_none_or(|severity| severity > Severity::Form) {
        let mut spanning = line.clone();
        spanning.spans_breaks = true;
        findings = search_once(validator, &spanning, bounds, findings);
    }
    if best(&findings).is_none_or(|severity| severity > Severity::Form)
        && let Some(separated) = line.separated()
    {
        findings = search_once(validator, &separated, bounds, findings);
    }
    if line.scope != LineScope::Street && partial_names::are_wanted(&findings) {
        let mut search = Search::new(validator, line, bounds, findings);
        search.try_partial_names();
        findings = search.findings;
    }
    findings
}

/// Searches one way of splitting the line into words, and adds the results to `earlier`.
fn search_once<'a>(
    validator: &Validator<'a>,
    line: &InputLine,
    bounds: SearchLimits,
    earlier: SearchFindings<'a>,
) -> SearchFindings<'a> {
    let mut search = Search::new(validator, line, bounds, earlier);
    if !search.spend(0) {
        return search.findings;
    }
    let (mut readings, mut listed) = (search.readings(), 0);
    while let Some(reading) = readings.next_below(search.limit) {
        if !search.spend(READING_STEPS + readings.count() - std::mem::replace(&mut listed, readings.count())) {
            break;
        }
        // The other readings of such a line have been tried already.
        if line.spans_breaks && !reading.spans_break(line) {
            continue;
        }
        while search.make_pass_below(reading.cost) {}
        search.try_reading(&Rc::new(reading));
    }
    while search.make_pass_below(Cost::MAX) {}
    search.spend(readings.count() - listed);
    search.findings.is_complete &= !readings.is_cut_short();
    search.findings
}

impl<'a, 'l> Search<'a, 'l> {
    fn new(validator: &Validator<'a>, line: &'l InputLine, bounds: SearchLimits, earlier: SearchFindings<'a>) -> Self {
        Self {
            validator: *validator,
            line,
            limit: earlier.candidates.iter().map(Candidate::reach).fold(PLAUSIBLE_TOTAL + 1, Cost::min),
            ceiling: earlier.candidates.iter().map(|found| found.cost + WINDOW).fold(PLAUSIBLE_TOTAL, Cost::min),
            findings: earlier,
            bounds,
            deferred: Vec::new(),
            known_places: HashMap::default(),
            known_town_matches: HashMap::default(),
            known_names: HashMap::default(),
            known_keys: HashMap::default(),
            known_owners: HashMap::default(),
            known_similar_keys: HashMap::default(),
        }
    }

    fn readings(&self) -> LineReadings<'l> {
        let steps = self.most_steps().saturating_sub(self.findings.work);
        LineReadings::new(self.line, steps, |typed| {
            places_named(self.validator.snapshot, typed.words).next().is_some()
                || post_offices::named(&self.validator, typed.words).next().is_some()
        })
    }

    fn most_steps(&self) -> usize {
        // A search with a smaller budget is only a quick first try, so it gets no extra steps.
        let is_full = self.bounds.steps >= WORK_LIMIT;
        let for_building = MOST_STEPS_FOR_BUILDING.min(STEPS_FOR_EACH_POINT * self.findings.largest_building);
        self.bounds.steps + if is_full { for_building } else { 0 }
    }

    /// Counts steps of work. Returns false once the budget is used up.
    fn spend(&mut self, steps: usize) -> bool {
        self.findings.work += steps;
        self.findings.is_complete &= self.findings.work < self.most_steps();
        self.findings.work < self.most_steps()
    }

    fn keep(&mut self, candidate: Candidate<'a>) {
        // Do not separate the letter from 812E only to drop it as an extra direction.
        let is_pointless = candidate.faults.has(Fault::RunTogether) && candidate.faults.has(Fault::ExtraDirection);
        if candidate.cost > PLAUSIBLE_TOTAL || is_pointless {
            return;
        }
        // The street with the best name may not be the one that has the intersection or block, so look further.
        let further = if self.line.scope == LineScope::Street { Fault::MissingDirection.cost() } else { 0 };
        self.limit = self.limit.min(candidate.reach() + further);
        self.ceiling = self.ceiling.min(candidate.cost + WINDOW);
        self.findings.candidates.push(candidate);
    }
}
