//! Checks a proposed mapping against the file's own full-address or full-street column.
//!
//! The addresses that the mapping produces are compared with that column word by word. A word that is lost counts
//! against the mapping, and so does a word that is added.

use std::ops::Range;

use super::columns::Columns;
use super::field::{Field, Role};
use super::full_address::FullAddressColumn;
use super::line_matcher::LineMatcher;
use super::proposal::Proposal;
use super::reference::ReferenceColumns;
use super::share::{self, AGREEMENT, FEW, HALF, MOST, NEARLY_ALL};
use super::wording::{self, is_same, split};
use crate::address::Element::{self, *};
use crate::address::words::Word;
use crate::address::{Address, ElementSet, vocabulary};

/// Separate columns split a street more reliably than the parser does. So the street is parsed from the full column
/// only if that fixes more than one row in this many. The summary counts the rows that still differ.
const ROWS_FOR_EACH_STRAY: usize = 500;

/// The result of comparing one mapping's addresses with the file's full-address and full-street columns.
pub struct AgreementCheck {
    /// One for each full column, the full address first.
    comparisons: Vec<ColumnComparison>,
    /// The number of rows whose street lacks the value of a part column that this mapping stopped reading.
    released_rows: usize,
    cost: usize,
}

/// Counts of rows from the comparison with one full column.
#[derive(Default)]
struct ColumnComparison {
    column: usize,
    compared: usize,
    /// The number or street name differs, so one of the columns is out of date. No mapping can fix that.
    conflicting: usize,
    /// A word of the number, street or unit is lost or added.
    faulty: usize,
    /// The row is rejected, has lost a leading zero, or has its type on the other side of its name.
    flawed: usize,
    /// The full column includes a town, and the mapped address has none.
    townless: usize,
    /// The full column's text and the mapped address, for the first faulty row or else the first conflicting one.
    example: Option<(String, String)>,
}

/// How one mapped address compares with the full address in the same row.
#[derive(Default)]
struct RowComparison {
    /// The number and street elements that were compared.
    has: ElementSet,
    /// The elements that have a word which the full address lacks.
    added: ElementSet,
    has_lost_word: bool,
    has_lost_town: bool,
    is_flawed: bool,
}

impl AgreementCheck {
    pub fn new(proposal: &Proposal<'_>, reference: &ReferenceColumns<'_>, addresses: &[Option<Address>]) -> Self {
        let full_columns = [Some(&reference.full_column), reference.street.as_ref()].into_iter().flatten();
        let comparisons: Vec<_> =
            full_columns.map(|full_column| compare(full_column, proposal, reference.name, addresses)).collect();
        let has_lost_part = |(row, address): &(usize, &Option<Address>)| {
            let street = address.as_ref().map(Address::street_line).unwrap_or_default();
            let mut parts = proposal.released.iter().filter(|(index, _)| *index != reference.name || street.is_empty());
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

    /// Records the result for the summary. Adds a doubt if more than a few rows lose or gain a word.
    pub fn report(self, proposal: &mut Proposal<'_>) {
        let columns = &mut proposal.columns;
        // The two full columns may disagree with each other, so report on the one that agrees better.
        let closest = self.comparisons.iter().min_by_key(|it| it.faulty + it.conflicting);
        let Some(ColumnComparison { column, compared, conflicting, faulty, example, .. }) = closest else { return };
        let example = if columns.is_list { None } else { example.as_ref() };
        let example =
            example.map(|(written, stored)| format!(", as where {written:?} became {stored:?}")).unwrap_or_default();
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
        if !is_users_choice && let Some(problem) = problem {
            columns.doubt_address(*column, format!("{problem}{example}"));
        }
        let name = columns.all[*column].name;
        let mut agreement = String::new();
        if !proposal.released.is_empty()
            && let Some(source) = columns.street_text()
        {
            agreement = format!(
                "The other columns lack words that {} has, so the street is read from it. ",
                columns.all[source].name
            );
        }
        let agreeing = compared - differing;
        agreement +=
            &format!("Written out again, the addresses agree with {name} in {agreeing} of {compared} rows compared.");
        columns.agreement = Some(agreement);
        if differing > 0 {
            columns.notes.push(format!("{differing} of {compared} sampled rows differ from column {name}{example}"));
        }
    }
}

/// Whether two mappings give different house numbers or street names in more rows than typing errors would explain.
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

/// Whether a street includes the value that a part column has.
fn has_part(street: &str, field: &Field, written: &str) -> bool {
    let element = match field {
        Field::Element(element, _) => *element,
        Field::Role(Role::StreetType) => Sts,
        Field::Role(Role::Direction) => Prd,
        Field::Role(_) | Field::Attribute(_) => Rd,
    };
    let is_blank = written.bytes().all(|byte| byte == b'0');
    let value = vocabulary::spell_out(element, written).unwrap_or(written);
    is_blank || LineMatcher::new(&split(street)).take(element, value).is_some()
}

fn compare(
    full_column: &FullAddressColumn<'_>,
    proposal: &Proposal<'_>,
    name: usize,
    addresses: &[Option<Address>],
) -> ColumnComparison {
    let columns: &Columns<'_> = &proposal.columns;
    let mut comparison = ColumnComparison { column: full_column.column, ..ColumnComparison::default() };
    let (mut outcomes, mut first_conflict) = (Vec::new(), None);
    for (row, address) in addresses.iter().enumerate() {
        let (line, own_name) = (full_column.words(row), columns.sample.cell(row, name));
        let Some(first) = line.first() else { continue };
        // A parcel with no address may have a remark in place of one.
        let is_numbered = first.has_digit() && first.numeral != Some(0) && line.len() > 1;
        if own_name.is_empty() && full_column.has_number && !is_numbered {
            continue;
        }
        let Some(address) = address else {
            comparison.flawed += 1;
            continue;
        };
        comparison.compared += 1;
        let outcome = RowComparison::new(line, full_column.has_number, address);
        if outcome.added.contains(Hno) && is_numbered
            || !own_name.is_empty() && LineMatcher::new(line).take(Rd, own_name).is_none()
        {
            comparison.conflicting += 1;
            first_conflict = first_conflict.or(Some((row, address)));
        } else {
            outcomes.push((row, address, outcome));
        }
    }
    // A full column may omit a part in every row, as map labels omit the quadrant. That is not the mapping's fault.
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
        let street_address =
            address.select(address.present() - ElementSet::TOWN - ElementSet::POSTAL - ElementSet::UNTESTED);
        (
            columns.sample.cell(row, full_column.column).chars().take(80).collect(),
            street_address.one_line().chars().take(80).collect(),
        )
    });
    comparison
}

impl RowComparison {
    fn new(line: &[Word], has_number: bool, address: &Address) -> Self {
        let (mut matcher, mut outcome) = (LineMatcher::new(line), Self::default());
        let number: &[Element] = if has_number { &[Hnp, Hno, Hns] } else { &[] };
        let mut spans: Vec<(Element, Range<usize>)> = Vec::new();
        for &element in number.iter().chain(&Element::SPOKEN_STREET).filter(|&&element| address.has(element)) {
            let value = address.value(element);
            if element == Hnp && value == "0" {
                continue;
            }
            outcome.has = outcome.has.with(element);
            match matcher.take(element, value) {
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
            matcher.take(element, address.value(element));
        }
        // The street address ends at the first word of a town or postal code.
        let places = (ElementSet::TOWN | ElementSet::LOCALITY | ElementSet::POSTAL) & address.present();
        let mut street_address_end = line.len();
        for element in places.iter() {
            if let Some(span) = matcher.take_together(element, &split(address.value(element)), name_start) {
                street_address_end = street_address_end.min(span.start);
            }
        }
        for at in (0..street_address_end).filter(|&at| !matcher.is_taken[at]) {
            if at > name_start && matcher.begins_place(at, address) {
                outcome.has_lost_town = has_number && ![A3, A4, Pcn].into_iter().any(|town| address.has(town));
                break;
            }
            outcome.has_lost_word |= !matcher.is_harmless(at, name_start);
        }
        outcome
    }
}
