//! Works out what a table's columns mean, from their names and a sample of rows. Imports, lists, watch lists and legacy
//! files all use it. It does no I/O.
//!
//! A *full column* holds a complete address or street name, and a *part* holds one element, such as the street type.
//! The caller first records in [`Columns`] what a schema or the user has said. Then:
//!
//! 1. [`proposal`] builds a few candidate mappings, which differ in where the house number and street come from.
//!    The other columns get fields by their names ([`hints`]), their [`values`], and their position in a full
//!    column ([`mod@reference`]).
//! 2. The caller converts the sample with each mapping, and [`check`] compares the resulting addresses with the
//!    full column. The mapping with the fewest faults wins.
//! 3. The result carries doubts if it still loses or adds words, if another mapping is as likely, if it is not
//!    [`plausible`], or if an [`unread`] column looks like part of the address.

mod ambiguous_parts;
mod check;
mod columns;
mod field;
mod full_address;
mod hints;
mod line_matcher;
mod mailing;
mod parts;
mod place;
mod plausible;
mod proposal;
mod ranges;
mod reference;
mod sample;
pub mod share;
mod street;
mod subaddress;
mod unread;
mod values;
pub mod wording;

use check::AgreementCheck;
pub use columns::{Column, Columns, Concern};
pub use field::{Content, Field, Role, is_public_attribute, is_storable};
pub use hints::{Hint, Hints, SHAPEFILE_NAME_LENGTH};
use proposal::Proposal;
pub use ranges::{are_named as has_named_ranges, hand_named};
use reference::ReferenceColumns;
pub use sample::{Sample, Sampler};
pub use values::Value;

use crate::address::{Address, Element, ElementSet};

/// The caller's function that applies a mapping to the sample. It returns each row's address, or `None` for a rejected
/// row.
pub type Convert<'c> = &'c dyn Fn(&Columns<'_>) -> Vec<Option<Address>>;

/// A candidate mapping, with the addresses that it produces from the sample and the problems found in them.
struct ScoredProposal<'a> {
    proposal: Proposal<'a>,
    addresses: Vec<Option<Address>>,
    check: Option<AgreementCheck>,
    problems: Vec<(usize, String)>,
}

impl<'a> ScoredProposal<'a> {
    fn new(proposal: Proposal<'a>, reference: Option<&ReferenceColumns<'a>>, convert: Convert<'_>) -> Self {
        let addresses = convert(&proposal.columns);
        let check = reference.map(|reference| AgreementCheck::new(&proposal, reference, &addresses));
        let problems = plausible::problems(&proposal.columns, &addresses);
        Self { proposal, addresses, check, problems }
    }

    /// The lower the better.
    fn score(&self) -> (usize, usize) {
        (self.problems.len(), self.check.as_ref().map_or(0, AgreementCheck::cost))
    }
}

/// Gives each column its field. The result may be used only if it has no doubts.
pub fn recognise<'a>(mut columns: Columns<'a>, convert: Convert<'_>) -> Columns<'a> {
    admit_only_address(&mut columns);
    let reference = reference::find(&columns);
    let reference = reference.as_ref();
    let mut best = ScoredProposal::new(proposal::from_parts(&columns, reference), reference, convert);
    let ties = proposal::ties(&columns, &best.proposal.columns, reference);
    let tie = ties.into_iter().find(|tie| check::differ(&best.addresses, &convert(&tie.columns)));
    for other in
        reference.map(|reference| proposal::from_full_columns(&best.proposal.columns, reference)).unwrap_or_default()
    {
        if best.score() == (0, 0) {
            break;
        }
        let scored = ScoredProposal::new(other, reference, convert);
        if scored.score() < best.score() {
            best = scored;
        }
    }

    let ScoredProposal { mut proposal, addresses, check, problems } = best;
    if let Some(check) = check {
        check.report(&mut proposal);
    }
    let mut chosen = proposal.columns;
    for (column, question) in tie.map(|tie| (tie.column, tie.question)).into_iter().chain(problems) {
        chosen.doubt_address(column, question);
    }
    if !chosen.is_list {
        plausible::note_unknown_words(&mut chosen, &addresses);
    }
    unread::report(&mut chosen, reference);
    chosen
}

/// A [`Convert`] function that copies each mapped cell into the address unchanged. Lists and legacy files use it.
pub fn as_written(columns: &Columns<'_>) -> Vec<Option<Address>> {
    let read = |row: usize| {
        let mut address = Address::new();
        for column in &columns.all {
            let element = match column.field {
                Some(Field::Element(element, _)) => element,
                Some(Field::Role(Role::FullNumber)) => Element::Hno,
                Some(Field::Role(Role::FullStreet)) => Element::Rd,
                Some(Field::Role(Role::BeforeStreet)) => Element::Prm,
                Some(Field::Role(Role::StreetType)) => Element::Sts,
                Some(Field::Role(Role::SubaddressType1)) => Element::UnitPretype,
                Some(Field::Role(Role::SubaddressId1)) => Element::UnitValue,
                Some(Field::Role(Role::LastLine | Role::Msag)) => Element::Pcn,
                _ => continue,
            };
            address.fill(element, columns.sample.cell(row, column.index));
        }
        let Some(line) = columns.holding(Role::FullAddress) else { return address };
        let mut parsed = crate::grammar::parse(columns.sample.cell(row, line));
        if address.has(Element::Rd) {
            parsed = parsed.select(parsed.present() - ElementSet::STREET);
        }
        parsed.overlay(&address);
        parsed
    };
    (0..columns.sample.rows.len()).map(|row| Some(read(row))).collect()
}

/// Allows columns that are normally ruled out, if the table has no other street: first the legacy (MSAG) spelling, and
/// then, in a list, the billing address.
fn admit_only_address(columns: &mut Columns<'_>) {
    let has_street = |columns: &Columns<'_>| {
        columns.street_text().is_some()
            || columns.free().any(|column| street::name_rank(column, columns) >= street::SURE)
            || !reference::address_columns(columns).is_empty()
    };
    if !has_street(columns) {
        for column in columns.all.iter_mut().filter(|column| column.hints.has(Hint::Legacy) && !column.is_assigned) {
            column.is_ruled_out = false;
            column.hints = column.hints.with(Hint::Street);
        }
    }
    if columns.is_list && !has_street(columns) {
        for column in columns.all.iter_mut().filter(|it| it.hints.any(&[Hint::Owner, Hint::Mail]) && !it.is_assigned) {
            column.hints = column.hints.without(Hint::Owner).without(Hint::Mail);
            column.is_ruled_out = column.hints.are_of_something_else();
        }
    }
}
