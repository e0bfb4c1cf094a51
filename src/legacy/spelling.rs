//! Spells a GIS record's street, community and ESN as the legacy system would.

use compact_str::CompactString;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::address::Element::{self, *};
use crate::address::vocabulary::{DIRECTIONS, STREET_TYPES, Table};
use crate::address::{Address, text};
use crate::record::{Alias, AliasKind};

/// The postal services write these in full, though people shorten them.
const NEVER_SHORTENED: [&str; 5] = ["Loop", "Oval", "Park", "Pike", "Way"];

pub fn capitals(value: &str) -> CompactString {
    text::clean(value).chars().flat_map(char::to_uppercase).collect()
}

/// An ESN without its leading zeros. One that is all zeros becomes empty, which means none.
pub fn esn(value: &str) -> CompactString {
    value.trim().trim_start_matches('0').into()
}

/// A house number's suffix, with `½` as `1/2`.
pub fn suffix(value: &str) -> CompactString {
    capitals(&value.nfkc().map(|c| if c == '⁄' { '/' } else { c }).collect::<String>())
}

pub fn alias(aliases: &[Alias], kind: AliasKind) -> Option<&Address> {
    aliases.iter().find(|alias| alias.kind == kind).map(|alias| &alias.name)
}

/// Returns the spellings that match a record's street. If it has legacy (`LSt_`) fields, only they match. Otherwise its
/// postal abbreviation does, with or without punctuation, and with a leading type long or short, since MSAGs differ on
/// those.
pub fn streets(address: &Address, aliases: &[Alias]) -> Vec<CompactString> {
    if let Some(legacy) = alias(aliases, AliasKind::Legacy) {
        return vec![capitals(&[Prd, Rd, Sts, Pod].map(|element| legacy.value(element)).join(" "))];
    }
    if !address.has(Rd) {
        return Vec::new();
    }
    let postal = |shortens_leading_type: bool| {
        let part = |element| match (element, address.value(element)) {
            (Prd | Pod, value) => short(&DIRECTIONS, value).to_owned(),
            (Sts, value) => short_type(value),
            (Stp, value) if shortens_leading_type => short_type(value),
            (_, value) => value.to_owned(),
        };
        Element::SPOKEN_STREET.map(part).join(" ")
    };
    let forms = if address.has(Stp) { vec![postal(true), postal(false)] } else { vec![postal(true)] };
    distinct(forms.iter().flat_map(|form| [unpunctuated(form), capitals(form)]))
}

/// Returns the spellings that match a record's community: its `MSAGComm` field, or else its postal community,
/// municipality, unincorporated community or county.
pub fn communities(place: &Address, aliases: &[Alias]) -> Vec<CompactString> {
    if let Some(msag) = alias(aliases, AliasKind::Msag) {
        return vec![capitals(msag.value(A3))];
    }
    let names = [place.value(Pcn), place.municipality(), place.value(A4), place.value(A2)];
    let name = names.into_iter().find(|name| !name.is_empty()).unwrap_or_default();
    distinct([unpunctuated(name), capitals(name)])
}

fn distinct(forms: impl IntoIterator<Item = CompactString>) -> Vec<CompactString> {
    let mut kept = Vec::new();
    for form in forms {
        if !kept.contains(&form) {
            kept.push(form);
        }
    }
    kept
}

fn unpunctuated(value: &str) -> CompactString {
    capitals(&value.nfd().filter(|&c| !is_combining_mark(c) && !matches!(c, '.' | '\'' | '’')).collect::<String>())
}

/// Returns a word's postal abbreviation, which the table lists first.
fn short<'a>(table: &'a Table, word: &'a str) -> &'a str {
    let entry =
        table.entries().iter().find(|entry| text::same(entry.full, word) && !NEVER_SHORTENED.contains(&entry.full));
    entry.and_then(|entry| entry.abbreviations.first().copied()).unwrap_or(word)
}

/// Only the last word is shortened: `COUNTY RD`.
fn short_type(value: &str) -> String {
    let (before, last) = value.rsplit_once(' ').unwrap_or(("", value));
    format!("{before} {}", short(&STREET_TYPES, last))
}
