//! Where records differ only in letter case, the spelling that most of them have stands for all.

use std::collections::BTreeMap;

use compact_str::CompactString;
use foldhash::HashMap;

use crate::address::{Address, Element, ElementSet, text};

/// How one town and its streets are written in answers.
pub struct Spellings {
    pub place: Address,
    /// Ordered by name.
    pub streets: Vec<Address>,
    /// For each spelling that was given, its place in `streets`, and whether it is the usual one.
    pub verdicts: Vec<(u32, bool)>,
}

type Votes = HashMap<Address, usize>;

impl Spellings {
    /// `given` holds each way that the town and a street were written, and `records` how often.
    pub fn settle(given: &[Address], records: &[usize]) -> Self {
        let (mut town, mut by_street) = (Votes::default(), BTreeMap::<_, (Votes, Vec<usize>)>::new());
        for (index, (spelling, records)) in given.iter().zip(records).enumerate() {
            *town.entry(spelling.select(ElementSet::TOWN)).or_default() += records;
            let street = spelling.select(spelling.present() - ElementSet::TOWN);
            let (votes, spellings) = by_street.entry(sort_key(&street)).or_default();
            *votes.entry(street).or_default() += records;
            spellings.push(index);
        }
        let (place, mut streets, mut verdicts) = (winner(town), Vec::new(), vec![(0, true); given.len()]);
        for (votes, spellings) in by_street.into_values() {
            let street = winner(votes);
            for index in spellings {
                verdicts[index] = (streets.len() as u32, given[index].iter().eq(place.iter().chain(street.iter())));
            }
            streets.push(street);
        }
        Self { place, streets, verdicts }
    }
}

/// A tie goes to `Elm` before `ELM`, and to `ELM` before `elm`.
fn winner(votes: Votes) -> Address {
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
    for (element, value) in street.iter().filter(|(element, _)| *element != Element::Rd) {
        let comparable = if element == Element::AddCode { value.into() } else { text::fold(value) };
        key.extend(["\n", element.name(), " ", &comparable]);
    }
    key
}
