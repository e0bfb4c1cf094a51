//! Tries the readings of a line against the data, and collects the records that they could mean.
//!
//! Readings come cheapest first, and each good candidate lowers the cost worth exploring, so an
//! ordinary address is settled by one exact look-up. The slower searches (misspelt names, other
//! towns) run only while they could still find a rival.
//!
//! A reading goes through the [`towns`] that it names, and then [`statewide`]. Its [`keys`] lead to
//! [`names`], and those to [`records`]. Each stage knows the least that the rest can cost, and drops what could not be shown.

mod details;
mod far_names;
mod keys;
mod loose_words;
mod names;
mod number_faults;
mod phrase_faults;
mod place_faults;
mod places;
mod post_offices;
mod records;
mod statewide;
mod subaddress_faults;
mod towns;
mod units;

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use compact_str::CompactString;
use foldhash::HashMap;

use super::align::Alignment;
use crate::address::words::{self, Word};
use crate::address::{Address, Element, ElementSet};
use crate::grammar::{Line, Reading, Readings, Scope};
use crate::index::{Entry, Street, Town};
use crate::scoring::{CLEAR_LEAD, Cost, Fault, Faults, PLAUSIBLE_TOTAL, WINDOW, Weight};
use crate::validate::Validator;
use keys::{Key, Lookup, Owners, Slips};
use names::{KnownName, Name};
use places::{Places, Setting};
use statewide::{Query, Sighting};

pub use places::places_named;

/// The most steps that one request may take, besides enough to compare each point of the largest
/// building that it names. A step is about one look-up in a table.
pub const WORK_LIMIT: usize = 20_000;

/// Enough to compare a point with a few readings of a line that has a unit and a room.
const STEPS_FOR_EACH_POINT: usize = 4 * records::POINT_STEPS;
const MOST_STEPS_FOR_BUILDING: usize = 300_000;

/// What it takes to put one reading together and find its towns.
const READING_STEPS: usize = 10;

/// A street in a town this near a record may run on to it, or be known to whoever lives there.
const NEARBY_METRES: f64 = 5_000.0;

/// How far a search may go.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub steps: usize,
    /// The most that will be shown.
    pub suggestions: usize,
}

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
    validator: Validator<'a>,
    pub reading: Rc<Reading>,
    pub setting: Rc<Setting<'a>>,
    pub name: Rc<Alignment>,
    /// `None` for a landmark.
    pub street: Option<Street<'a>>,
    /// A site's points share most of their values.
    compared: RefCell<Comparisons<'a>>,
    /// A site's points share a few streets too. This is how each unsettled phrase lines up with each.
    compared_streets: RefCell<HashMap<(usize, Street<'a>), Option<Alignment>>>,
    /// What those have taken, and the search has not counted yet.
    steps_of_comparing: Cell<usize>,
}

/// How an unsettled phrase, by its place in the reading, compares with a value of a subaddress.
type Comparisons<'a> = HashMap<(usize, Element, &'a str), Option<Faults>>;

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
    /// The most points that one number or landmark has had.
    largest_building: usize,
}

struct Search<'a, 'l> {
    validator: Validator<'a>,
    line: &'l Line,
    findings: Findings<'a>,
    bounds: Bounds,
    /// Nothing that costs this much could change the result.
    limit: Cost,
    /// Nothing that costs more than this would even be shown.
    ceiling: Cost,
    /// Searches of many towns, which wait for the cheaper readings.
    put_off: Vec<towns::Pass>,
    known_places: HashMap<Range<usize>, Rc<Places<'a>>>,
    known_sightings: HashMap<Query, Rc<[Sighting]>>,
    known_keys: HashMap<Range<usize>, Rc<[Key]>>,
    known_owners: HashMap<Lookup, Owners>,
    known_slips: HashMap<CompactString, Slips<'a>>,
    /// Many readings share their name's words, and many towns a street's name.
    known_names: HashMap<Name<'a>, Box<KnownName<'a>>>,
}

/// For a line of [`Scope::Street`], each candidate stands for its street.
pub fn search<'a>(validator: &Validator<'a>, line: &Line, bounds: Bounds) -> Findings<'a> {
    let parted = line.surely_parted();
    let line = parted.as_ref().unwrap_or(line);
    let mut findings = search_once(validator, line, bounds, Findings { is_complete: true, ..Findings::default() });
    let best = |findings: &Findings<'_>| findings.candidates.iter().map(|found| found.faults.weight()).min();
    // Other ways to cut the line into words are tried only while its own words fit nothing well.
    let local = line.with_local_words(validator.policy.words);
    if let Some(local) = local.as_ref().filter(|_| best(&findings) != Some(Weight::Exact)) {
        findings = search_once(validator, local, bounds, findings);
    }
    let line = local.as_ref().unwrap_or(line);
    if findings.has_broken_name && best(&findings).is_none_or(|weight| weight > Weight::Form) {
        let mut spanning = line.clone();
        spanning.spans_breaks = true;
        findings = search_once(validator, &spanning, bounds, findings);
    }
    if best(&findings).is_none_or(|weight| weight > Weight::Form)
        && let Some(parted) = line.parted()
    {
        findings = search_once(validator, &parted, bounds, findings);
    }
    if line.scope != Scope::Street && far_names::are_wanted(&findings) {
        let mut search = Search::new(validator, line, bounds, findings);
        search.try_far_names();
        findings = search.findings;
    }
    findings
}

/// Adds to `earlier`.
fn search_once<'a>(validator: &Validator<'a>, line: &Line, bounds: Bounds, earlier: Findings<'a>) -> Findings<'a> {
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
    fn new(validator: &Validator<'a>, line: &'l Line, bounds: Bounds, earlier: Findings<'a>) -> Self {
        Self {
            validator: *validator,
            line,
            limit: earlier.candidates.iter().map(Candidate::reach).fold(PLAUSIBLE_TOTAL + 1, Cost::min),
            ceiling: earlier.candidates.iter().map(|found| found.cost + WINDOW).fold(PLAUSIBLE_TOTAL, Cost::min),
            findings: earlier,
            bounds,
            put_off: Vec::new(),
            known_places: HashMap::default(),
            known_sightings: HashMap::default(),
            known_names: HashMap::default(),
            known_keys: HashMap::default(),
            known_owners: HashMap::default(),
            known_slips: HashMap::default(),
        }
    }

    fn readings(&self) -> Readings<'l> {
        let steps = self.most_steps().saturating_sub(self.findings.work);
        Readings::new(self.line, steps, |typed| {
            places_named(self.validator.snapshot, typed.words).next().is_some()
                || post_offices::named(&self.validator, typed.words).next().is_some()
        })
    }

    fn most_steps(&self) -> usize {
        // A search with a smaller budget is only a try, to be given up early.
        let is_full = self.bounds.steps >= WORK_LIMIT;
        let for_building = MOST_STEPS_FOR_BUILDING.min(STEPS_FOR_EACH_POINT * self.findings.largest_building);
        self.bounds.steps + if is_full { for_building } else { 0 }
    }

    /// Counts work. False once there has been too much.
    fn spend(&mut self, steps: usize) -> bool {
        self.findings.work += steps;
        self.findings.is_complete &= self.findings.work < self.most_steps();
        self.findings.work < self.most_steps()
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
        self.ceiling = self.ceiling.min(candidate.cost + WINDOW);
        self.findings.candidates.push(candidate);
    }
}

impl Attempt<'_> {
    /// No record can fit for less. One whose subaddress `may_be_named` by the loose words can be cheaper than others.
    fn least_cost(&self, may_be_named: bool) -> Cost {
        let Setting { least_with_loose_words, least_without_subaddress, .. } = *self.setting;
        self.reading.cost
            + self.name.faults.cost()
            + if may_be_named { least_with_loose_words } else { least_without_subaddress }
    }
}

impl Candidate<'_> {
    /// Whether the words are the record's own as they stand, with none left that it cannot confirm.
    pub fn is_spelt(&self) -> bool {
        self.faults.weight() == Weight::Exact && self.unconfirmed().is_empty()
    }

    /// Whether the street's name is taken for a misspelling, though a street nearby is written just so.
    pub fn overlooks_name_as_typed(&self) -> bool {
        let is_respelt = |found| matches!(found, (Element::Rd, Fault::Spelling | Fault::SoundAlike));
        if !self.attempt.name.faults.iter().any(is_respelt) {
            return false;
        }
        let name: Vec<Word> = words::split(self.attempt.name.as_typed.value(Element::Rd)).collect();
        let is_nearby = |town: &&Town| town.metres_from(self.entry.position()).is_some_and(|it| it <= NEARBY_METRES);
        let towns = statewide::towns_with_name(self.attempt.validator.snapshot, self.entry.town(), &name);
        towns.filter(is_nearby).any(|town| statewide::has_street_named(town, &name))
    }

    /// The cost from which other candidates no longer matter beside this one.
    fn reach(&self) -> Cost {
        // Beside a doubtful candidate, others are worth offering even if they cost rather more.
        // So they are where the words that this record lacks may be, read in another way, a deeper one's.
        let may_be_deeper = || self.faults.has(Fault::Unverified) && self.has_deeper_neighbour();
        // Beside another type of the same name, little else is likelier.
        let is_doubt =
            |fault: Fault| fault.weight() == Weight::Doubt && !matches!(fault, Fault::WrongType | Fault::ExtraType);
        self.cost
            + if self.faults.iter().any(|(_, fault)| is_doubt(fault)) || may_be_deeper() {
                2 * CLEAR_LEAD
            } else {
                CLEAR_LEAD
            }
    }

    /// Whether a point with the record's number may have a kind of detail that the record lacks.
    fn has_deeper_neighbour(&self) -> bool {
        let lacking = ElementSet::SUBADDRESS.with(Element::Hns) - self.entry.detail_elements();
        let has_more = |point: Entry<'_>| point.detail_elements().intersects(lacking);
        self.entry.town().has_subaddresses()
            && self.entry.number().is_none_or(|number| self.entry.street().points_numbered(number).any(has_more))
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
