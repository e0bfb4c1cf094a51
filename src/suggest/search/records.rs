//! Chooses the records to compare on a street or landmark whose name fits: those with the house number, nearby numbers,
//! and the replacements of former addresses.

use std::rc::Rc;

use smallvec::SmallVec;

use super::names::has_break;
use super::number_faults::{HyphenatedNumber, hyphenated, numeric_prefix, with_hyphen_moved};
use super::unit_filter::UnitFilter;
use super::{Attempt, Candidate, Search, details};
use crate::address::Element::*;
use crate::address::{ElementSet, rules, text};
use crate::grammar::{LineReading, LineScope, distance_of};
use crate::index::{Entry, Street};
use crate::record::{Layer, Status};
use crate::scoring::{Cost, Fault, Severity};

/// If a street's name costs more than this, it is too uncertain for other house numbers on it to be offered.
pub const NAME_COST_FOR_OTHER_NUMBERS: Cost = 10;
const NUMBERS_EACH_WAY: usize = 2;
/// The most readings by which one record is usually a candidate.
const READINGS_OF_RECORD: usize = 3;
/// The most points that are passed over on the way to a nearby number.
const MOST_PASSED: usize = 2_000;
const MOST_POINTS_FOR_RUNNER_UP: usize = 20;
/// Records this close are at the same spot: one may be the other under an earlier or later name.
const SAME_SPOT_METRES: f64 = 1.0;

/// The steps that it takes to compare a reading with one record.
pub const POINT_STEPS: usize = 12;
const STEPS_TO_SETTLE_PHRASE: usize = 5;
const STEPS_TO_COPY: usize = 2;
const STEPS_TO_TRY_STREET: usize = 4;

type Entries<'a> = SmallVec<[Entry<'a>; 4]>;

/// Adds a fault with a veto to each point that confirms less of the subaddress than another point does.
fn demote_all_but_deepest(candidates: &mut [Candidate<'_>]) {
    let unconfirmed = |candidate: &Candidate<'_>| candidate.unconfirmed() & ElementSet::SUBADDRESS;
    // A point whose suffix is the unit that was sent is only a guess, but a better one than the bare number.
    let could_hold_it = |candidate: &&Candidate<'_>| {
        candidate.faults.iter().all(|(_, fault)| fault.severity() < Severity::Doubt || fault == Fault::UnitForSuffix)
    };
    let Some(fewest) = candidates.iter().filter(could_hold_it).map(|it| unconfirmed(it).len()).min() else { return };
    for candidate in candidates {
        let lacking = unconfirmed(candidate);
        if let Some(element) = lacking.first()
            && lacking.len() > fewest
        {
            candidate.add(element, Fault::OtherSubaddress);
        }
    }
}

impl<'a> Search<'a, '_> {
    pub(super) fn try_street(&mut self, attempt: &Rc<Attempt<'a>>, street: Street<'a>) {
        let (Attempt { reading, name, .. }, as_of) = (&**attempt, self.validator.as_of);
        self.spend(STEPS_TO_TRY_STREET);
        let has_points = street.points().any(|point| point.in_force(as_of));
        if has_points || street.sides().any(|side| side.in_force(as_of)) {
            self.findings.streets.push(attempt.clone());
        }
        if self.line.scope == LineScope::Street {
            return self.try_whole_street(attempt, street);
        }
        if attempt.least_cost(true) > self.ceiling {
            return;
        }
        let may_offer_other_numbers = name.faults.cost() <= NAME_COST_FOR_OTHER_NUMBERS;
        match (reading.values.number(), distance_of(reading.values.value(Mp))) {
            (Some(number), _) => self.try_number(attempt, street, number, has_points, may_offer_other_numbers),
            (None, Some((distance, _))) => {
                let gap = |point: &Entry<'_>| distance_of(point.value(Mp)).map(|(marked, _)| (marked - distance).abs());
                let mut marked: Vec<_> = street.points().filter_map(|point| Some((gap(&point)?, point))).collect();
                self.spend(marked.len());
                marked.sort_by(|a, b| a.0.total_cmp(&b.0));
                let exact = marked.partition_point(|(gap, _)| *gap == 0.0);
                self.try_points(attempt, marked[..exact].iter().map(|&(_, point)| point));
                if may_offer_other_numbers && exact == 0 {
                    self.try_in_turn(attempt, marked.iter().take(NUMBERS_EACH_WAY).map(|&(_, point)| point).collect());
                }
            }
            // With no house number, list a street's points only if it is named in full and has very few.
            (None, None) if name.faults.severity() <= Severity::Form && street.points().nth(3).is_none() => {
                self.try_in_turn(attempt, street.points().collect())
            }
            (None, None) => {}
        }
    }

    fn try_number(
        &mut self,
        attempt: &Rc<Attempt<'a>>,
        street: Street<'a>,
        number: u32,
        has_points: bool,
        may_offer_other_numbers: bool,
    ) {
        let (as_of, typed) = (self.validator.as_of, &attempt.reading.values);
        let (own, moved) = ((numeric_prefix(typed.value(Hnp)), number), with_hyphen_moved(typed));
        let is_moved = |entry: &Entry<'_>| hyphenated(*entry).is_some_and(|stored| moved.contains(&stored));
        let is_meant = |entry: Entry<'_>| entry.in_force(as_of) && (hyphenated(entry) == Some(own) || is_moved(&entry));
        // Two ways of hyphenating a number may give the same value after the hyphen, as 10-05 and 1-005 do.
        let mut others: SmallVec<[u32; 3]> = moved.iter().map(|&(_, other)| other).collect();
        others.dedup();
        let points = || {
            let moved = others.iter().flat_map(|&other| street.points_numbered(other)).filter(is_moved);
            street.points_numbered(number).chain(moved)
        };
        let fitting = self.try_points(attempt, points());
        let is_on_record = points().any(is_meant);
        let mut is_in_range = false;
        // As in the verdict, a road with the postal code that was sent comes before a point with another.
        let code = typed.value(Pc);
        let has_other_code = |entry: Entry<'_>| !entry.value(Pc).is_empty() && !text::same(entry.value(Pc), code);
        let is_code_refused = !code.is_empty() && points().all(has_other_code);
        if (fitting != 1 || is_code_refused) && attempt.least_cost(false) <= self.ceiling {
            let moved = others.iter().flat_map(|&other| street.sides_holding(other)).filter(is_moved);
            let is_wanted = |side: &Entry<'_>| fitting != 1 || text::same(side.value(Pc), code);
            for side in street.sides_holding(number).chain(moved).filter(is_wanted) {
                is_in_range |= is_meant(side);
                self.spend(POINT_STEPS);
                for mut candidate in self.candidates_for(attempt, side) {
                    if has_points && !is_on_record {
                        candidate.add(Hno, Fault::OnlyInRange);
                    }
                    self.keep(candidate);
                }
            }
        }
        if may_offer_other_numbers
            && !is_on_record
            && !is_in_range
            && self.has_room_for(attempt.least_cost(false) + Fault::OtherNumber.cost())
        {
            let with_hyphen = if own.0.is_none() { moved.first().copied() } else { None };
            let mut spellings = [own].into_iter().chain(with_hyphen);
            let nearest =
                spellings.find_map(|near| Some(self.nearest_numbers(street, near)).filter(|found| !found.is_empty()));
            // If the block has no records, offer any number, which at least shows the street.
            let any =
                || street.points().filter(|point| point.in_force(as_of) && point.number().is_some()).take(1).collect();
            self.try_in_turn(attempt, nearest.unwrap_or_else(any));
        }
    }

    /// Whether a guess of this cost could still be shown. Many towns have a Main Street, each with numbers to offer.
    fn has_room_for(&self, cost: Cost) -> bool {
        let mut cheaper = self.findings.candidates.iter().filter(|found| found.cost <= cost);
        cost <= self.ceiling && cheaper.nth(READINGS_OF_RECORD * (1 + self.bounds.suggestions)).is_none()
    }

    /// Adds one candidate to represent the whole street, preferring a record with the given postal code.
    fn try_whole_street(&mut self, attempt: &Rc<Attempt<'a>>, street: Street<'a>) {
        let (as_of, code) = (self.validator.as_of, attempt.reading.values.value(Pc));
        let records = || street.sides().chain(street.points()).filter(|entry| entry.in_force(as_of));
        let with_code = records().take(MOST_PASSED).find(|entry| code.is_empty() || entry.value(Pc) == code);
        if let Some(entry) = with_code.or_else(|| records().next())
            && self.spend(POINT_STEPS)
        {
            self.keep(details::compare_location(self.line, attempt, entry));
        }
    }

    /// Compares the points with the reading and keeps the candidates. Returns how many fit equally well and without
    /// doubt.
    pub(super) fn try_points(&mut self, attempt: &Rc<Attempt<'a>>, points: impl Iterator<Item = Entry<'a>>) -> usize {
        let mut candidates: SmallVec<[Candidate<'a>; 2]> = SmallVec::new();
        let LineReading { unresolved, values, .. } = &*attempt.reading;
        let subaddress_parts = (values.filled() & ElementSet::SUBADDRESS).len();
        let to_compare = POINT_STEPS * (1 + subaddress_parts) + STEPS_TO_SETTLE_PHRASE * unresolved.len();
        let (mut unit_filter, line, wanted) = (None, self.line, self.bounds.suggestions);
        for (point, count) in points.zip(1..) {
            self.findings.largest_building = self.findings.largest_building.max(count);
            // If the reading cannot produce a rival, do not compare it with every unit of a large building.
            if count > MOST_POINTS_FOR_RUNNER_UP && attempt.least_cost(true) >= self.limit {
                break;
            }
            let twin = candidates.last().filter(|last| last.stands_for.is_none() && last.entry.is_twin_of(point));
            if let Some(twin) = twin {
                candidates.push(Candidate { entry: point, ..twin.clone() });
                if self.spend(STEPS_TO_COPY) { continue } else { break }
            }
            self.findings.has_broken_name |= has_break(point.detail_view());
            let unit_filter = point
                .has_subaddress()
                .then(|| unit_filter.get_or_insert_with(|| UnitFilter::new(line, attempt, wanted)));
            let may_be_named = unit_filter.as_ref().is_some_and(|unit_filter| unit_filter.may_name(point));
            let is_compared = attempt.least_cost(may_be_named) <= self.ceiling
                && unit_filter.is_none_or(|unit_filter| unit_filter.passes(point, self.validator.as_of));
            if !self.spend(if is_compared { to_compare } else { 1 }) {
                break;
            }
            if is_compared {
                candidates.extend(self.candidates_for(attempt, point));
                self.spend(attempt.steps_of_comparing.take());
            }
        }
        demote_all_but_deepest(&mut candidates);
        // A building's name need not be typed, unless it is what tells neighbours apart.
        let of_record = ElementSet::NUMBER | ElementSet::SUBADDRESS;
        let fits = |candidate: &Candidate<'_>| {
            !candidate.faults.iter().any(|(element, fault)| {
                fault == Fault::OnlyPoint || (of_record.contains(element) && fault.severity() == Severity::Doubt)
            })
        };
        let least = candidates.iter().filter(|candidate| fits(candidate)).map(|candidate| candidate.cost).min();
        let is_best = |candidate: &Candidate<'_>| fits(candidate) && Some(candidate.cost) == least;
        let best = candidates.iter().filter(|candidate| is_best(candidate)).count();
        let mut fitting = 0;
        for mut candidate in candidates {
            let omitted = (best > 1).then(|| {
                (candidate.entry.detail_elements() & rules::LANDMARKS.with(Subsite).with(Mp))
                    - candidate.as_typed().present()
            });
            match omitted.and_then(ElementSet::first) {
                Some(element) if is_best(&candidate) => candidate.add(element, Fault::OneOfSeveral),
                _ => fitting += usize::from(is_best(&candidate)),
            }
            self.keep(candidate);
        }
        fitting
    }

    /// Adds the entries as candidates. Each costs one more than the one before, which preserves their order.
    fn try_in_turn(&mut self, attempt: &Rc<Attempt<'a>>, entries: Entries<'a>) {
        for (rank, entry) in (0..).zip(entries) {
            if entry.in_force(self.validator.as_of) && self.spend(POINT_STEPS) {
                let mut candidate = details::compare(self.line, attempt, entry);
                candidate.cost += rank;
                self.keep(candidate);
            }
        }
    }

    /// The existing house numbers closest to one that the street lacks, preferring those on the same side.
    fn nearest_numbers(&self, street: Street<'a>, (prefix, number): HyphenatedNumber) -> Entries<'a> {
        let as_of = self.validator.as_of;
        let counts = |entry: &Entry<'_>| entry.in_force(as_of) && numeric_prefix(entry.value(Hnp)) == prefix;
        let mut nearest = Entries::new();
        let mut take = |points: &mut dyn Iterator<Item = Entry<'a>>| {
            let mut numbers: SmallVec<[u32; 4]> = SmallVec::new();
            for near in points.take(MOST_PASSED).filter(counts).filter_map(Entry::number) {
                if numbers.len() == NUMBERS_EACH_WAY {
                    break;
                }
                if !numbers.contains(&near) {
                    numbers.push(near);
                    nearest.extend(street.points_numbered(near).find(counts));
                }
            }
        };
        take(&mut street.points_below(number));
        take(&mut street.points_from(number));
        if nearest.is_empty() {
            nearest
                .extend(street.sides().filter(counts).filter_map(|side| side.numbered(side.range()?.closest(number)?)));
        }
        nearest.sort_by_cached_key(|entry| {
            entry.number().map(|near| near.abs_diff(number)).map(|gap| u64::from(gap) + 2 * u64::from(gap % 2))
        });
        nearest.truncate(2 * NUMBERS_EACH_WAY);
        nearest
    }

    /// A candidate for the entry if it is in force. Otherwise, candidates for the records that replace it.
    fn candidates_for(&mut self, attempt: &Rc<Attempt<'a>>, entry: Entry<'a>) -> SmallVec<[Candidate<'a>; 1]> {
        let as_of = self.validator.as_of;
        let candidate = details::compare(self.line, attempt, entry);
        if entry.in_force(as_of) {
            return smallvec::smallvec![candidate];
        }
        if candidate.faults.severity() == Severity::Doubt {
            return SmallVec::new();
        }
        self.findings.out_of_force.push(entry);
        let lifetime = entry.to_lifetime();
        let is_future = lifetime.status == Status::Proposed || lifetime.effective.is_some_and(|start| start > as_of);
        let stand_in = |current: Entry<'a>| {
            let mut candidate = Candidate { stands_for: Some(entry), ..details::compare(self.line, attempt, current) };
            candidate.add(Rd, if is_future { Fault::FutureAddress } else { Fault::FormerAddress });
            candidate
        };
        self.spend(50);
        self.in_place_of(entry).into_iter().filter(|current| current.in_force(as_of)).take(20).map(stand_in).collect()
    }

    fn in_place_of(&self, entry: Entry<'a>) -> Entries<'a> {
        let snapshot = self.validator.snapshot;
        if let Some(nguid) = entry.replaced_by() {
            // A point's successor is nearly always in the same town, so look there before searching every town.
            let nearby = entry.town().find(nguid).find(|found| found.layer() == Layer::AddressPoint);
            return nearby.map_or_else(|| snapshot.find(nguid).collect(), |point| smallvec::smallvec![point]);
        }
        let position = entry.position();

        match entry.to_road().zip(entry.number()) {
            None => snapshot.points_in(position.surroundings(SAME_SPOT_METRES)).collect(),
            Some((road, number)) => snapshot
                .sides_touching(position.surroundings(50.0))
                .filter(|side| side.to_road().as_ref() == Some(&road))
                .filter_map(|side| side.numbered(number))
                .collect(),
        }
    }
}
