//! Tries the readings of a line against the data, and collects the records that they could mean.
//!
//! Readings come cheapest first, and each good candidate lowers the cost worth exploring, so an
//! ordinary address is settled by one exact look-up. The slower searches (misspelt names, other
//! towns) run only while they could still find a rival.

mod details;
mod far_names;
mod names;
mod number_faults;
mod place_faults;
mod places;
mod records;
mod subaddress_faults;

use std::ops::Range;
use std::rc::Rc;

use compact_str::CompactString;
use foldhash::HashMap;

pub use places::places_named;

use super::align::Alignment;
use super::fault::{CLEAR_LEAD, Cost, Fault, Faults, PLAUSIBLE_TOTAL, Weight};
use super::read::{Line, Reading, Readings, Scope};
use crate::address::{Address, AddressView, Element};
use crate::index::{Entry, Lexicon, NameKey, Street};
use crate::validate::Validator;
use names::{Key, NameMatch, Probe};
use places::{PlaceHit, Setting};

/// The most steps that one request may take, besides a few passes over the largest building that it
/// names. A step is about one look-up.
pub const WORK_LIMIT: usize = 40_000;

/// A line has several readings, and each may have to try every unit of a building.
const PASSES_OVER_BUILDING: usize = 8;
const MOST_STEPS_FOR_BUILDING: usize = 300_000;

/// What it takes to put one reading together, and again to find the towns for each of its places.
const READING_STEPS: usize = 10;

/// A record that the input could mean.
#[derive(Clone)]
pub struct Candidate<'a> {
    pub entry: Entry<'a>,
    pub cost: Cost,
    pub faults: Faults,
    pub attempt: Rc<Attempt<'a>>,
    /// Words that turned out to be part of the record's subaddress, or noise.
    pub loose_words: Address,
    /// The former or future record that the input named, if it led to this one.
    pub stands_for: Option<Entry<'a>>,
}

/// One reading tried against one street or landmark.
pub struct Attempt<'a> {
    pub reading: Rc<Reading>,
    pub setting: Rc<Setting<'a>>,
    pub name: Rc<Alignment>,
    /// `None` for a landmark.
    pub street: Option<Street<'a>>,
}

#[derive(Default)]
pub struct Findings<'a> {
    pub candidates: Vec<Candidate<'a>>,
    /// Every street in force that the words fit, whether or not it has the number.
    pub streets: Vec<Rc<Attempt<'a>>>,
    /// Records that the input names well but that are not in force.
    pub out_of_force: Vec<Entry<'a>>,
    /// False if the search stopped at a limit, so that a rival may have been missed.
    pub is_complete: bool,
    pub work: usize,
    /// A name that was met has a comma or bracket in it.
    has_broken_name: bool,
    /// The most steps that one reading has taken over the points of one number or landmark.
    longest_pass: usize,
}

struct Search<'a, 'l> {
    validator: Validator<'a>,
    line: &'l Line,
    findings: Findings<'a>,
    work_limit: usize,
    /// Nothing that costs this much could change the result.
    limit: Cost,
    known_places: HashMap<Range<usize>, Rc<[PlaceHit<'a>]>>,
    known_names: HashMap<(Probe, usize), Rc<[NameMatch<'a>]>>,
    known_keys: HashMap<Range<usize>, Rc<[Key]>>,
    /// Many readings share their name's words, and many towns a street's name.
    known_alignments: HashMap<(Range<usize>, AddressView<'a>), Option<Rc<Alignment>>>,
    /// What the keys like a typed one lead to, in one town's lexicon. Many readings share a key.
    known_slips: HashMap<(*const Lexicon<NameKey>, CompactString), Vec<&'a [NameKey]>>,
    /// A known town or postal code stands where one is expected, so there is no need to search everywhere.
    has_plain_town: bool,
}

/// Stops once it has taken `work_limit` steps. For a line of [`Scope::Street`], each candidate stands for its street.
pub fn search<'a>(validator: &Validator<'a>, line: &Line, work_limit: usize) -> Findings<'a> {
    let parted = line.surely_parted();
    let line = parted.as_ref().unwrap_or(line);
    let mut findings = search_once(validator, line, work_limit, Findings { is_complete: true, ..Findings::default() });
    let best = |findings: &Findings<'_>| findings.candidates.iter().map(|found| found.faults.weight()).min();
    // Other ways to cut the line into words are tried only while its own words fit nothing well.
    let local = line.with_local_words(validator.policy.words);
    if let Some(local) = local.as_ref().filter(|_| best(&findings) != Some(Weight::Exact)) {
        findings = search_once(validator, local, work_limit, findings);
    }
    let line = local.as_ref().unwrap_or(line);
    if findings.has_broken_name && best(&findings) != Some(Weight::Exact) {
        let mut spanning = line.clone();
        spanning.spans_breaks = true;
        findings = search_once(validator, &spanning, work_limit, findings);
    }
    if best(&findings).is_none_or(|weight| weight > Weight::Form)
        && let Some(parted) = line.parted()
    {
        findings = search_once(validator, &parted, work_limit, findings);
    }
    if line.scope != Scope::Street && far_names::are_wanted(&findings) {
        let mut search = Search::new(validator, line, work_limit, findings);
        search.try_far_names(readings_of(validator, line));
        findings = search.findings;
    }
    findings
}

fn readings_of<'l>(validator: &Validator<'_>, line: &'l Line) -> Readings<'l> {
    Readings::new(line, |words| places_named(validator.snapshot, words.words).next().is_some())
}

/// Adds to `earlier`.
fn search_once<'a>(validator: &Validator<'a>, line: &Line, work_limit: usize, earlier: Findings<'a>) -> Findings<'a> {
    let (mut search, mut readings) = (Search::new(validator, line, work_limit, earlier), readings_of(validator, line));
    let (mut tried, mut listed) = (Vec::new(), 0);
    while let Some(reading) = readings.next_below(search.limit) {
        if !search.spend(
            READING_STEPS * (1 + reading.unsettled.len()) + readings.count()
                - std::mem::replace(&mut listed, readings.count()),
        ) {
            break;
        }
        let reading = Rc::new(reading);
        let towns = search.towns_for(&reading);
        search.try_towns(&reading, &towns, false);
        tried.push((reading, towns));
    }
    // The two likeliest readings are enough to recognise an address that was put in the wrong town.
    for (reading, towns) in tried.iter().filter(|(reading, _)| reading.values.has(Element::Hno)).take(2) {
        if reading.cost + Fault::NeighboringTown.cost() < search.limit {
            let others = search.other_towns(reading, towns);
            search.try_towns(reading, &others, true);
        }
    }
    search.findings.is_complete &= search.spend(readings.count() - listed) && !readings.is_cut_short();
    search.findings
}

impl<'a, 'l> Search<'a, 'l> {
    fn new(validator: &Validator<'a>, line: &'l Line, work_limit: usize, earlier: Findings<'a>) -> Self {
        Self {
            validator: *validator,
            line,
            limit: earlier.candidates.iter().map(Candidate::reach).fold(PLAUSIBLE_TOTAL + 1, Cost::min),
            findings: earlier,
            work_limit,
            known_places: HashMap::default(),
            known_names: HashMap::default(),
            known_keys: HashMap::default(),
            known_alignments: HashMap::default(),
            known_slips: HashMap::default(),
            has_plain_town: false,
        }
    }

    /// Counts work. False once there has been too much.
    fn spend(&mut self, steps: usize) -> bool {
        self.findings.work += steps;
        // A search with a smaller budget is only a try, to be given up early.
        let is_full = self.work_limit >= WORK_LIMIT;
        let for_building = MOST_STEPS_FOR_BUILDING.min(PASSES_OVER_BUILDING * self.findings.longest_pass);
        self.findings.work < self.work_limit + if is_full { for_building } else { 0 }
    }

    /// In a town that was not named, only the very street and number count.
    fn try_towns(&mut self, reading: &Rc<Reading>, towns: &[usize], is_elsewhere: bool) {
        if towns.is_empty() {
            return;
        }
        let keys = self.keys_of(&reading.name);
        for allows_slips in [false, true] {
            if allows_slips && (is_elsewhere || reading.cost + Fault::Spelling.cost() >= self.limit) {
                return;
            }
            let probe = Probe::new(reading, allows_slips);
            for &town in towns {
                if !self.spend(keys.len()) {
                    return;
                }
                // Most of many towns have no such name, and then how they fit does not matter.
                if towns.len() > 4 && self.names_in(town, &probe, &keys).is_empty() {
                    continue;
                }
                let setting = Rc::new(self.setting(reading, town, is_elsewhere));
                let least_slip = if allows_slips { Fault::Spelling.cost() } else { 0 };
                if reading.cost + setting.least_cost + least_slip >= self.limit {
                    continue;
                }
                for found in self.names_in(town, &probe, &keys).iter() {
                    if !is_elsewhere || found.alignment.faults.weight() <= Weight::Form {
                        self.try_name(reading, &setting, found, is_elsewhere);
                    }
                }
            }
        }
    }

    fn keep(&mut self, candidate: Candidate<'a>) {
        // Nothing is gained by parting a letter from 812E only to drop it.
        let is_idle = candidate.faults.has(Fault::RunTogether) && candidate.faults.has(Fault::ExtraDirection);
        if candidate.cost > PLAUSIBLE_TOTAL || is_idle {
            return;
        }
        // A street that is named well may still not be the one that meets the other, or has the block.
        let further = if self.line.scope == Scope::Street { Fault::MissingDirection.cost() } else { 0 };
        self.limit = self.limit.min(candidate.reach() + further);
        self.findings.candidates.push(candidate);
    }
}

impl Candidate<'_> {
    /// The cost from which other candidates no longer matter beside this one.
    fn reach(&self) -> Cost {
        // Beside a doubtful candidate, others are worth offering even if they cost rather more.
        self.cost + if self.faults.weight() == Weight::Doubt { 2 * CLEAR_LEAD } else { CLEAR_LEAD }
    }

    /// As [`as_typed`](Self::as_typed), but with the very words where those were not a value as they stood.
    pub fn as_written(&self) -> Address {
        let (mut address, reading) = (self.as_typed(), &self.attempt.reading);
        for (half, whole) in &reading.run_together {
            let holder = address.iter().find(|(_, value)| value == half).map(|(element, _)| element);
            holder.into_iter().for_each(|element| address.set(element, whole));
        }
        address.overlay(&reading.written);
        address
    }

    /// The input as this candidate understands it: each value as typed, under its element.
    pub fn as_typed(&self) -> Address {
        let mut address = self.attempt.reading.values.clone();
        for part in [&self.attempt.name.as_typed, &self.loose_words] {
            address.overlay(part);
        }
        address
    }
}
