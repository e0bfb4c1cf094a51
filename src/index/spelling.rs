//! Chooses one spelling for a town or street whose records differ only in letter case. The most common spelling wins.

use compact_str::CompactString;
use foldhash::HashMap;

use super::interner::Interner;
use crate::address::{Address, AddressView, Element, ElementSet, text};

/// The spellings that a set of records use for their town and streets.
pub struct Spellings {
    pub towns: Vec<Address>,
    /// The chosen spelling of each street, sorted by name.
    pub streets: Vec<Address>,
    /// One entry for each spelling in the input.
    pub given: Vec<GivenSpelling>,
}

/// One spelling from the input, and the town and street that it was resolved to.
#[derive(Clone, Default)]
pub struct GivenSpelling {
    /// Indexes into [`Spellings::towns`] and [`Spellings::streets`].
    pub town: u32,
    pub street: u32,
    /// The street's spelling, if it is not the chosen one. It is kept so that a later rebuild counts the same votes as
    /// a fresh load would.
    pub own_street: Option<Box<Address>>,
}

type Votes = HashMap<Address, usize>;

impl Spellings {
    /// `spellings` holds each distinct spelling of the town and a street, and `records` the number of records with
    /// each.
    pub fn settle(spellings: &[Address], records: &[usize]) -> Self {
        let (mut towns, mut town) = (Interner::default(), Address::new());
        let (mut given, mut by_street) = (Vec::new(), Vec::new());
        for (index, spelling) in spellings.iter().enumerate() {
            town.copy_from(spelling, ElementSet::TOWN);
            given.push(GivenSpelling { town: towns.intern(&town), ..GivenSpelling::default() });
            let street = spelling.select(spelling.present() - ElementSet::TOWN);
            by_street.push((sort_key(&street), street, index));
        }
        by_street.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let mut streets = Vec::new();
        for same in by_street.chunk_by(|a, b| a.0 == b.0) {
            let usual = match same {
                [(_, only, _)] => only.clone(),
                _ => winner(same.iter().map(|(_, street, index)| (street.clone(), records[*index]))),
            };
            for (_, street, index) in same {
                given[*index].street = streets.len() as u32;
                given[*index].own_street = (*street != usual).then(|| Box::new(street.clone()));
            }
            streets.push(usual);
        }
        Self { towns: towns.into_values(), streets, given }
    }
}

/// How a town is written in answers, given how many records of each segment have each spelling.
pub fn usual<'s>(votes: impl Iterator<Item = (AddressView<'s>, usize)>) -> Address {
    let mut runs: Vec<(AddressView<'s>, usize)> = Vec::new();
    for (spelling, records) in votes {
        match runs.last_mut() {
            Some((last, sum)) if *last == spelling => *sum += records,
            _ => runs.push((spelling, records)),
        }
    }
    winner(runs.into_iter().map(|(spelling, records)| (spelling.to_address(), records)))
}

/// The spelling with the most records. In a tie, `Elm` wins over `ELM`, and `ELM` over `elm`.
fn winner(cast: impl Iterator<Item = (Address, usize)>) -> Address {
    let mut votes = Votes::default();
    for (spelling, records) in cast {
        *votes.entry(spelling).or_default() += records;
    }
    let standing = |(spelling, records): &(Address, usize)| {
        let values_with = |cases: &[fn(char) -> bool]| {
            spelling.iter().filter(|(_, value)| cases.iter().all(|&case| value.contains(case))).count()
        };
        (*records, values_with(&[char::is_uppercase, char::is_lowercase]), values_with(&[char::is_uppercase]))
    };
    let best = votes.into_iter().max_by(|a, b| standing(a).cmp(&standing(b)).then_with(|| a.0.iter().cmp(b.0.iter())));
    best.map(|(spelling, _)| spelling).unwrap_or_default()
}

/// A key that sorts streets by `RD`, and is equal for streets that differ only in letter case.
fn sort_key(street: &Address) -> CompactString {
    let mut key = text::fold(street.value(Element::Rd));
    // A blank name and an omitted name make different streets, as with any other element.
    for (element, value) in street.iter().filter(|(element, value)| *element != Element::Rd || value.is_empty()) {
        let comparable = if element == Element::AddCode { value.into() } else { text::fold(value) };
        key.extend(["\n", element.name(), " ", &comparable]);
    }
    key
}
