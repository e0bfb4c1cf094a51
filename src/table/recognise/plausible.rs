//! Detects mappings that lose no words but still give unbelievable addresses, such as a prefix on most house numbers.

use foldhash::{HashMap, HashSet};

use super::columns::Columns;
use super::share::{self, HALF, ROWS_TO_JUDGE, TRACE};
use super::wording::split;
use crate::address::Element::*;
use crate::address::words::{self, Word};
use crate::address::{Address, number, vocabulary};

/// The states in which whole towns number their houses as `194-03`.
const HYPHENATING_STATES: [&str; 3] = ["NY", "NJ", "HI"];
/// Some names, such as Broadway, have no street type. But no town has this share of them.
const MOST_STREETS_WITHOUT_TYPE: f64 = 0.25;
const STREETS_TO_JUDGE: usize = 8;
/// One house number does not occur on this many numbered roads of the same type, so those numbers must be units.
const UNITS_TO_TELL: usize = 3;
const CODES_SHOWN: usize = 12;

/// Returns each reason to distrust the addresses, with the index of the column at fault.
pub fn problems(columns: &Columns<'_>, addresses: &[Option<Address>]) -> Vec<(usize, String)> {
    // A list's rows are validated one by one, so a misread address there fails visibly.
    if columns.is_list {
        return Vec::new();
    }
    let Some(street) = columns.street_text() else { return Vec::new() };
    let addresses: Vec<&Address> = addresses.iter().flatten().collect();
    let mut problems = Vec::new();
    if columns.holding(Hnp).is_none_or(|prefix| !columns.all[prefix].is_settled) {
        let number = columns.holding(Hnp).or(columns.house_number()).unwrap_or(street);
        problems.extend(prefixes(&addresses, columns.has(Hnp)).map(|problem| (number, problem)));
    }
    if !columns.has(Stp) {
        problems.extend(streets_read_as_types(&addresses).map(|problem| (street, problem)));
    }
    problems.extend(type_codes(&addresses).map(|problem| (street, problem)));
    problems
}

/// Objects if most house numbers have a prefix. That is normal only in a grid system, or where numbers are hyphenated.
fn prefixes(addresses: &[&Address], has_column: bool) -> Option<String> {
    let numbered: Vec<_> = addresses.iter().filter(|address| address.has(Hno)).collect();
    // A column that has only ever one letter is a flag. A county's grid has both `N1200` and `W340`.
    let bearings: HashSet<_> =
        numbered.iter().filter_map(|it| vocabulary::DIRECTIONS.full_form(it.value(Hnp))).collect();
    let may_be_bearing = !has_column || bearings.len() > 1;
    let has_odd_prefix = |address: &&&&Address| {
        let prefix = address.value(Hnp);
        let is_grid = number::is_grid(prefix) || may_be_bearing && vocabulary::DIRECTIONS.full_form(prefix).is_some();
        let is_block = prefix != "0"
            && prefix.starts_with(|c: char| c.is_ascii_digit())
            && HYPHENATING_STATES.contains(&address.value(A1));
        !prefix.is_empty() && !is_grid && !is_block
    };
    let prefixed: Vec<_> = numbered.iter().filter(has_odd_prefix).collect();
    let (count, all, first) = (prefixed.len(), numbered.len(), prefixed.first()?);
    (all >= ROWS_TO_JUDGE && share::of(count, all) > HALF).then(|| {
        format!(
            "would give {count} of {all} sampled house numbers a prefix, such as {:?} before {}, which few real ones \
             have. If it is a unit or a block, name the state or province with --set A1",
            first.value(Hnp),
            first.value(Hno)
        )
    })
}

/// Objects if units were parsed as road numbers. `12 Alder Rd 38` may be on a road numbered 38. But 38 is a unit if
/// Alder Road is itself a street, or if number 12 occurs on several such "roads".
fn streets_read_as_types(addresses: &[&Address]) -> Option<String> {
    let key = |street: &str| words::canonical_key(&split(street));
    let streets: HashSet<_> = addresses.iter().map(|address| key(&address.street_line())).collect();
    let is_suspect = |address: &&&Address| {
        address.value(Stp).contains(' ')
            && vocabulary::STREET_TYPES.full_form(address.value(Stp)).is_none()
            && address.has(Hno)
    };
    let suspects: Vec<_> = addresses.iter().filter(is_suspect).collect();
    let mut names_by_number: HashMap<_, HashSet<&str>> = HashMap::default();
    for address in &suspects {
        names_by_number.entry((address.value(Hno), address.value(Stp))).or_default().insert(address.value(Rd));
    }
    let is_unit = |address: &&&&Address| {
        streets.contains(&key(address.value(Stp)))
            || names_by_number[&(address.value(Hno), address.value(Stp))].len() >= UNITS_TO_TELL
    };
    let misread: Vec<_> = suspects.iter().filter(is_unit).collect();
    let first = misread.first()?;
    (share::of(misread.len(), addresses.len()) >= TRACE).then(|| {
        format!(
            "would give {} sampled rows a leading type such as {:?} with the name {:?}, which looks like a street and a \
             unit. Add a column with the street, or write the unit with #",
            misread.len(),
            first.value(Stp),
            first.value(Rd)
        )
    })
}

/// Objects if many street names end in an unknown code, such as `GV`. That is probably the agency's own code for a
/// type.
fn type_codes(addresses: &[&Address]) -> Option<String> {
    let streets: HashMap<String, &Address> =
        addresses.iter().filter(|it| it.has(Rd)).map(|&address| (address.street_line(), address)).collect();
    let untyped: Vec<_> = streets.values().filter(|address| !address.has(Sts) && !address.has(Stp)).collect();
    let is_code = |word: &Word| {
        let has_vowel = word.text.contains(['a', 'e', 'i', 'o', 'u', 'y']);
        word.text.bytes().all(|byte| byte.is_ascii_alphabetic())
            && (word.text.len() == 2 || word.text.len() > 2 && !has_vowel)
    };
    let code_of = |address: &&&Address| words::split(address.value(Rd)).skip(1).last().filter(is_code);
    let codes: Vec<String> = untyped.iter().filter_map(code_of).map(|word| word.text.to_uppercase().into()).collect();
    let is_implausible = streets.len() >= STREETS_TO_JUDGE
        && share::of(untyped.len(), streets.len()) >= MOST_STREETS_WITHOUT_TYPE
        && share::of(codes.len(), untyped.len()) >= HALF;
    is_implausible.then(|| {
        let codes = commonest(codes.iter().map(String::as_str));
        format!(
            "would leave {} of {} sampled streets with no type, since these codes are not known: {}. Say what each stands \
             for, as in --set types.{}=Grove, or under [types] in a mapping",
            untyped.len(),
            streets.len(),
            codes.join(", "),
            codes[0]
        )
    })
}

/// Adds a note about unknown street types and directions. They are stored as written, so only that spelling will
/// validate.
pub fn note_unknown_words(columns: &mut Columns<'_>, addresses: &[Option<Address>]) {
    for element in [Prd, Sts, Pod] {
        let Some(index) = columns.holding(element) else { continue };
        let is_unknown =
            |value: &&str| !vocabulary::is_registered(element, value) && vocabulary::ShortType::of(value).is_none();
        let unknown =
            commonest(addresses.iter().flatten().filter_map(|address| address.get(element)).filter(is_unknown));
        if !unknown.is_empty() {
            let advice = if element == Sts { "--set types.CODE=TYPE" } else { "[values] in a mapping" };
            columns.notes.push(format!(
                "column {} has values that are no known {}, and are stored as written: {}. Translate them with {advice}",
                columns.all[index].name,
                element.label(),
                unknown.join(", ")
            ));
        }
    }
}

fn commonest<'v>(values: impl Iterator<Item = &'v str>) -> Vec<&'v str> {
    let mut counts: HashMap<&str, usize> = HashMap::default();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    let mut values: Vec<_> = counts.into_iter().collect();
    values.sort_by_key(|&(value, count)| (std::cmp::Reverse(count), value));
    values.into_iter().take(CODES_SHOWN).map(|(value, _)| value).collect()
}
