//! Works out what a table's columns mean, for imports, lists, watch lists and legacy files alike. Pure, given a sample.
//!
//! The caller first fills in what a schema or the user says of the [`Columns`]. Then:
//!
//! 1. [`proposal`] makes a few whole mappings, which differ in where the house number and the street come from.
//!    Their other columns get fields by their names ([`hints`]), their [`values`], and their place in a
//!    full address ([`reference`]).
//! 2. The caller converts the sample by each mapping, and [`check`] compares those addresses with the file's own
//!    full address. The mapping with the fewest faults is chosen.
//! 3. The result is in doubt if it still loses or adds words, if another mapping ties with it, if it is not
//!    [`plausible`], or if an [`unread`] column looks like a part of the address.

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

/// The address that a mapping makes of each row of the sample, or `None` where the row is rejected.
pub type Convert<'c> = &'c dyn Fn(&Columns<'_>) -> Vec<Option<Address>>;

/// A mapping, with the addresses that it makes of the sample and what is wrong with them.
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

/// The [`Convert`] of a caller that passes every word of the mapped columns on, as a list does.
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
        let mut parsed = crate::suggest::parse(columns.sample.cell(row, line));
        if address.has(Element::Rd) {
            parsed = parsed.select(parsed.present() - ElementSet::STREET);
        }
        parsed.overlay(&address);
        parsed
    };
    (0..columns.sample.rows.len()).map(|row| Some(read(row))).collect()
}

/// Columns that are usually about some other address are the row's own if the table has no other: a street as the
/// MSAG spells it, or in a list the address that bills go to.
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
