//! Checks a mapping by its result: the stored addresses are written out again, and compared with the file's own
//! full address or street in both directions.

use std::ops::Range;

use super::columns::Columns;
use super::field::{Field, Role};
use super::proof::Proof;
use super::proposal::Proposal;
use super::share::{self, AGREEMENT, FEW, HALF, MOST, NEARLY_ALL};
use super::whole::Whole;
use super::wording::{self, is_same, is_type, labels_a_unit, split};
use crate::address::Element::{self, *};
use crate::address::words::{self, Gap, Word};
use crate::address::{Address, ElementSet, vocabulary};

/// The parts split a street better than the grammar does, so a whole is read only if it mends more than one row in
/// this many. Those few rows are counted in the summary.
const ROWS_FOR_EACH_STRAY: usize = 500;
/// A unit without its label, such as `1204` or `12B`, is no longer. A postal code is.
const LONGEST_BARE_UNIT: usize = 4;
/// `FM` is one word for three, and `MC DONALD` two for one.
const MOST_EXTRA_WORDS: usize = 2;

/// How the addresses that a mapping makes compare with the wholes.
pub struct Check {
    /// One for each whole, the full address first.
    comparisons: Vec<Comparison>,
    /// The rows whose street lacks what a part that is no longer read has.
    released_rows: usize,
    cost: usize,
}

/// Counts of rows, against one whole.
#[derive(Default)]
struct Comparison {
    column: usize,
    compared: usize,
    /// The two have different numbers or names, so one of them is out of date. No mapping can mend that.
    conflicting: usize,
    /// A word of the number, street or unit is lost or added.
    faulty: usize,
    /// The row is rejected, has lost a leading zero, or has its type on the other side of its name.
    flawed: usize,
    /// The whole goes on to a town, and the address has none.
    townless: usize,
    /// The whole and the address of the first faulty row, or else of the first conflicting one.
    example: Option<(String, String)>,
}

/// How one address compares with its row's whole.
#[derive(Default)]
struct Outcome {
    has: ElementSet,
    /// The elements with a word that the whole lacks.
    added: ElementSet,
    has_lost_word: bool,
    has_lost_town: bool,
    is_flawed: bool,
}

impl Check {
    pub fn new(proposal: &Proposal<'_>, proof: &Proof<'_>, addresses: &[Option<Address>]) -> Self {
        let wholes = [Some(&proof.whole), proof.street.as_ref()].into_iter().flatten();
        let comparisons: Vec<_> = wholes.map(|whole| compare(whole, proposal, proof.name, addresses)).collect();
        let has_lost_part = |(row, address): &(usize, &Option<Address>)| {
            let street = address.as_ref().map(Address::street_line).unwrap_or_default();
            let mut parts = proposal.released.iter().filter(|(index, _)| *index != proof.name || street.is_empty());
            parts.any(|(index, field)| !has_part(&street, field, proposal.columns.sample.cell(*row, *index)))
        };
        let released_rows = addresses.iter().enumerate().filter(has_lost_part).count();
        let mut cost = released_rows;
        for comparison in &comparisons {
            cost += comparison.faulty + comparison.flawed;
            // A few trailing words are more likely notes than towns.
            if share::of(comparison.townless, comparison.compared) > HALF {
                cost += comparison.townless;
            }
        }
        if !proposal.released.is_empty() {
            cost += addresses.len() / ROWS_FOR_EACH_STRAY;
        }
        Self { comparisons, released_rows, cost }
    }

    /// About how many rows the mapping gets wrong.
    pub fn cost(&self) -> usize {
        self.cost
    }

    /// Says how the addresses compare, and puts the mapping in doubt if more than a few rows lose or gain a word.
    pub fn report(self, proposal: &mut Proposal<'_>) {
        let columns = &mut proposal.columns;
        // Two wholes may disagree with each other, and then no mapping can agree with both.
        let closest = self.comparisons.iter().min_by_key(|it| it.faulty + it.conflicting);
        let Some(Comparison { column, compared, conflicting, faulty, example, .. }) = closest else { return };
        let example = example.as_ref().filter(|_| !columns.is_list);
        let example =
            example.map(|(whole, stored)| format!(", as where {whole:?} became {stored:?}")).unwrap_or_default();
        let is_users_choice = columns.street_name().is_some_and(|name| columns.all[name].is_assigned);
        let differing = faulty + conflicting;

        let problem = if share::of(*faulty, *compared) > FEW {
            Some(format!("loses or gains a word in {faulty} of {compared} sampled rows, however the columns are read"))
        } else if share::of(faulty + self.released_rows, *compared) > FEW {
            Some(format!(
                "and the street's parts each have words that the other lacks, in {} sampled rows",
                faulty + self.released_rows
            ))
        } else if share::of(differing, *compared) > 1.0 - NEARLY_ALL && !columns.has_few_rows() {
            Some(format!(
                "has another number or street than the other columns in {differing} of {compared} sampled rows"
            ))
        } else {
            None
        };
        if let Some(problem) = problem.filter(|_| !is_users_choice) {
            columns.doubt_address(*column, format!("{problem}{example}"));
        }
        let name = columns.all[*column].name;
        let mut proof = String::new();
        if let Some(source) = columns.street_text().filter(|_| !proposal.released.is_empty()) {
            proof = format!(
                "The other columns lack words that {} has, so the street is read from it. ",
                columns.all[source].name
            );
        }
        let agreeing = compared - differing;
        proof +=
            &format!("Written out again, the addresses agree with {name} in {agreeing} of {compared} rows compared.");
        columns.proof = Some(proof);
        if differing > 0 {
            columns.notes.push(format!("{differing} of {compared} sampled rows differ from column {name}{example}"));
        }
    }
}

/// Whether two mappings give other numbers or names, in more rows than typing slips explain.
pub fn differ(one: &[Option<Address>], other: &[Option<Address>]) -> bool {
    let pairs = one.iter().zip(other).filter_map(|(one, other)| one.as_ref().zip(other.as_ref()));
    let is_other = |(one, other): (&Address, &Address)| {
        let has_both = |element| one.has(element) && other.has(element);
        let has_name_of = |one: &Address, other: &Address| wording::holds(&one.street_line(), other.value(Rd));
        let first_word = |address: &Address| split(address.value(Hno)).into_iter().next();
        has_both(Hno) && first_word(one).zip(first_word(other)).is_some_and(|(one, other)| !is_same(&one, &other))
            || has_both(Rd) && !has_name_of(one, other) && !has_name_of(other, one)
    };
    share::passing(pairs, is_other) > 1.0 - AGREEMENT
}

fn has_part(street: &str, field: &Field, written: &str) -> bool {
    let element = match field {
        Field::Element(element, _) => *element,
        Field::Role(Role::StreetType) => Sts,
        Field::Role(Role::Direction) => Prd,
        Field::Role(_) | Field::Attribute(_) => Rd,
    };
    let is_blank = written.bytes().all(|byte| byte == b'0');
    let value = vocabulary::spell_out(element, written).unwrap_or(written);
    is_blank || Matching::new(&split(street)).take(element, value).is_some()
}

fn compare(whole: &Whole<'_>, proposal: &Proposal<'_>, name: usize, addresses: &[Option<Address>]) -> Comparison {
    let columns: &Columns<'_> = &proposal.columns;
    let mut comparison = Comparison { column: whole.column, ..Comparison::default() };
    let (mut outcomes, mut first_conflict) = (Vec::new(), None);
    for (row, address) in addresses.iter().enumerate() {
        let (line, own_name) = (whole.words(row), columns.sample.cell(row, name));
        let Some(first) = line.first() else { continue };
        // A parcel with no address may have a remark in place of one.
        let is_numbered = first.has_digit() && first.numeral != Some(0) && line.len() > 1;
        if own_name.is_empty() && whole.has_number && !is_numbered {
            continue;
        }
        let Some(address) = address else {
            comparison.flawed += 1;
            continue;
        };
        comparison.compared += 1;
        let outcome = Outcome::new(line, whole.has_number, address);
        if outcome.added.contains(Hno) && is_numbered
            || !own_name.is_empty() && Matching::new(line).take(Rd, own_name).is_none()
        {
            comparison.conflicting += 1;
            first_conflict = first_conflict.or(Some((row, address)));
        } else {
            outcomes.push((row, address, outcome));
        }
    }
    // A whole may leave a part out by design, as a label does the quadrant. That part rests on its own evidence.
    let is_left_out = |&element: &Element| {
        let having = outcomes.iter().map(|(.., outcome)| outcome).filter(|outcome| outcome.has.contains(element));
        element != Rd && share::passing(having, |outcome| outcome.added.contains(element)) >= MOST
    };
    let left_out: ElementSet = (ElementSet::STREET | ElementSet::NUMBER).iter().filter(is_left_out).collect();
    let mut first_fault = None;
    for (row, address, outcome) in outcomes {
        if outcome.has_lost_word || !(outcome.added - left_out).without(Hno).is_empty() {
            comparison.faulty += 1;
            first_fault = first_fault.or(Some((row, address)));
        }
        comparison.flawed += usize::from(outcome.is_flawed);
        comparison.townless += usize::from(outcome.has_lost_town);
    }
    comparison.example = first_fault.or(first_conflict).map(|(row, address)| {
        let door = address.select(address.present() - ElementSet::TOWN - ElementSet::POSTAL - ElementSet::UNTESTED);
        (columns.sample.cell(row, whole.column).chars().take(80).collect(), door.one_line().chars().take(80).collect())
    });
    comparison
}

impl Outcome {
    fn new(line: &[Word], has_number: bool, address: &Address) -> Self {
        let (mut matching, mut outcome) = (Matching::new(line), Self::default());
        let number: &[Element] = if has_number { &[Hnp, Hno, Hns] } else { &[] };
        let mut spans: Vec<(Element, Range<usize>)> = Vec::new();
        for &element in number.iter().chain(&Element::SPOKEN_STREET).filter(|&&element| address.has(element)) {
            let value = address.value(element);
            if element == Hnp && value == "0" {
                continue;
            }
            outcome.has = outcome.has.with(element);
            match matching.take(element, value) {
                Some(span) => spans.push((element, span)),
                None => outcome.added = outcome.added.with(element),
            }
        }
        let start_of = |wanted: Element| spans.iter().find(|(it, _)| *it == wanted).map(|(_, span)| span.start);
        let is_after = |one, other| start_of(one).zip(start_of(other)).is_some_and(|(one, other)| one > other);
        let has_lost_zero =
            has_number && line[0].text.starts_with('0') && line[0].numeral > Some(0) && !address.has(Hnp);
        outcome.is_flawed = is_after(Stp, Rd) || is_after(Rd, Sts) || has_lost_zero;

        let name_start = start_of(Rd).unwrap_or(line.len());
        for element in (ElementSet::SUBADDRESS & address.present()).iter() {
            matching.take(element, address.value(element));
        }
        // From the first word of a town or postal code on, the line says nothing of the door.
        let places = (ElementSet::TOWN | ElementSet::LOCALITY | ElementSet::POSTAL) & address.present();
        let mut door_end = line.len();
        for element in places.iter() {
            if let Some(span) = matching.take_together(element, &split(address.value(element)), name_start) {
                door_end = door_end.min(span.start);
            }
        }
        for at in (0..door_end).filter(|&at| !matching.is_taken[at]) {
            if at > name_start && matching.begins_place(at, address) {
                outcome.has_lost_town = has_number && ![A3, A4, Pcn].into_iter().any(|town| address.has(town));
                break;
            }
            outcome.has_lost_word |= !matching.is_harmless(at, name_start);
        }
        outcome
    }
}

/// A line of words, and which of them have been found in an address.
struct Matching<'l> {
    line: &'l [Word],
    is_taken: Vec<bool>,
    /// Where the last value ended. The next is looked for from here first.
    cursor: usize,
}

impl<'l> Matching<'l> {
    fn new(line: &'l [Word]) -> Self {
        Self { line, is_taken: vec![false; line.len()], cursor: 0 }
    }

    /// Takes a value's words out of the line, together or one by one. `None` if some word is not there.
    fn take(&mut self, element: Element, value: &str) -> Option<Range<usize>> {
        let words = split(value);
        if words.is_empty() {
            return Some(self.cursor..self.cursor);
        }
        let anywhere = |matching: &mut Self, words: &[Word]| {
            let cursor = matching.cursor;
            matching.take_together(element, words, cursor).or_else(|| matching.take_together(element, words, 0))
        };
        if let Some(span) = anywhere(self, &words) {
            return Some(span);
        }
        let spans: Vec<_> = words.chunks(1).map(|word| anywhere(self, word)).collect();
        spans.iter().all(Option::is_some).then(|| spans[0].clone())?
    }

    fn take_together(&mut self, element: Element, value: &[Word], from: usize) -> Option<Range<usize>> {
        let ends = |start: usize| start + 1..=self.line.len().min(start + value.len() + MOST_EXTRA_WORDS);
        let mut spans = (from..self.line.len()).flat_map(|start| ends(start).map(move |end| start..end));
        let span = spans.find(|span| {
            !self.is_taken[span.clone()].contains(&true) && spells(&self.line[span.clone()], element, value)
        })?;
        self.is_taken[span.clone()].fill(true);
        self.cursor = span.end;
        Some(span)
    }

    /// Whether an untaken word says nothing that the address lacks.
    fn is_harmless(&self, at: usize, name_start: usize) -> bool {
        let word = &self.line[at];
        let labels_stored_unit = labels_a_unit(word) && self.is_taken.get(at + 1) == Some(&true);
        // In `12-14 Elm St` beside a number 12, the file has chosen which of the lot's numbers is the address.
        let ends_range =
            at < name_start && at > 0 && self.is_taken[at - 1] && word.gap == Gap::Hyphen && word.is_digits();
        labels_stored_unit || ends_range || word.numeral == Some(0)
    }

    /// Whether an untaken word after the street's name begins a town, a state, a postal code or a remark.
    fn begins_place(&self, at: usize, address: &Address) -> bool {
        let (word, next) = (&self.line[at], self.line.get(at + 1));
        let is_street_word = |word: &Word| word.term.is_direction || is_type(word);
        let is_unit_word = |word: &Word| labels_a_unit(word) || word.term.is_unit_position;
        if is_unit_word(word) {
            return false;
        }
        // A word such as `N2L` was parted into letters and digits, which share its source.
        let pieces = self.line[at..].iter().take_while(|piece| piece.source == word.source);
        let written = words::literal_key(pieces);
        if word.has_digit() || written != word.text {
            return written.len() > LONGEST_BARE_UNIT || vocabulary::has_shape(&written, "A9A");
        }
        let is_after_break = self.line[1..=at].iter().any(|word| word.gap == Gap::Break);
        let is_short_direction = word.term.is_direction && word.text.len() <= 2;
        let is_only_type = is_type(word) && !address.has(Sts) && !address.has(Stp);
        if !is_after_break && (is_short_direction || is_only_type) {
            return false;
        }
        let opens_name = next.is_some_and(|next| {
            next.gap != Gap::Break
                && !next.has_digit()
                && next.text.len() > 2
                && !is_street_word(next)
                && !is_unit_word(next)
        });
        if opens_name {
            return true;
        }
        if is_street_word(word) && !is_after_break {
            return false;
        }
        word.text.len() > 2 || vocabulary::region(&word.text).is_some()
    }
}

/// Whether some words of a line are a way to write an element's value.
fn spells(written: &[Word], element: Element, value: &[Word]) -> bool {
    let is_abbreviated = matches!(element, Stp | Sts | Prm | Pom | UnitPretype);
    let is_match = |(one, other): (&Word, &Word)| {
        is_same(one, other) || is_abbreviated && (is_short_for(one, other) || is_short_for(other, one))
    };
    if written.len() == value.len() && written.iter().zip(value).all(is_match) {
        return true;
    }
    // Every other spelling opens with the same letter, which saves building most keys.
    if written[0].text.chars().next() != value.first().and_then(|word| word.text.chars().next()) {
        return false;
    }
    let (key, joined) = (words::literal_key(value), words::literal_key(written));
    let spaced = written.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ");
    let spells_out = |text: &str| vocabulary::spell_out(element, text).is_some_and(|full| words::plain(full) == key);
    joined == key
        || words::canonical_key(written) == words::canonical_key(value)
        || spells_out(&spaced)
        || spells_out(&joined)
}

/// Whether one word is the other with letters left out, as an agency's own code `GV` is of `Grove`.
fn is_short_for(short: &Word, long: &Word) -> bool {
    let mut letters = long.text.chars();
    short.text.len() > 1
        && !short.term.is_direction
        && short.text.chars().next() == long.text.chars().next()
        && short.text.chars().all(|letter| letters.any(|other| other == letter))
}
