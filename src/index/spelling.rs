//! Where records differ only in letter case, the spelling that most of them have stands for all.

use compact_str::CompactString;
use foldhash::HashMap;

use super::interner::Interner;
use crate::address::{Address, AddressView, Element, ElementSet, text};

/// The ways that some records write their town and streets.
pub struct Spellings {
    pub towns: Vec<Address>,
    /// As they are written in answers, and in order of name.
    pub streets: Vec<Address>,
    /// One for each spelling that was given.
    pub given: Vec<GivenSpelling>,
}

#[derive(Clone, Default)]
pub struct GivenSpelling {
    /// Places in those lists.
    pub town: u32,
    pub street: u32,
    /// Kept where it is not the usual one, so that the next rebuild counts the same votes as a fresh start would.
    pub own_street: Option<Box<Address>>,
}

type Votes = HashMap<Address, usize>;

impl Spellings {
    /// `spellings` holds each way that the town and a street were written, and `records` how often.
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

/// A tie goes to `Elm` before `ELM`, and to `ELM` before `elm`.
fn winner(cast: impl Iterator<Item = (Address, usize)>) -> Address {
    let mut votes = Votes::default();
    cast.for_each(|(spelling, records)| *votes.entry(spelling).or_default() += records);
    let standing = |(spelling, records): &(Address, usize)| {
        let values_with = |cases: &[fn(char) -> bool]| {
            spelling.iter().filter(|(_, value)| cases.iter().all(|&case| value.contains(case))).count()
        };
        (*records, values_with(&[char::is_uppercase, char::is_lowercase]), values_with(&[char::is_uppercase]))
    };
    let best = votes.into_iter().max_by(|a, b| standing(a).cmp(&standing(b)).then_with(|| a.0.iter().cmp(b.0.iter())));
    best.map(|(spelling, _)| spelling).unwrap_or_default()
}

/// Equal for streets that differ only in case, and in order of `RD`.
fn sort_key(street: &Address) -> CompactString {
    let mut key = text::fold(street.value(Element::Rd));
    // A blank name is another street than an omitted one, as with any other element.
    for (element, value) in street.iter().filter(|(element, value)| *element != Element::Rd || value.is_empty()) {
        let comparable = if element == Element::AddCode { value.into() } else { text::fold(value) };
        key.extend(["\n", element.name(), " ", &comparable]);
    }
    key
}
