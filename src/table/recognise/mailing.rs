//! Rules out the columns of an owner's mailing address, so that they are not mistaken for the site's.
//!
//! A tax roll or a customer list has both addresses, often with the owner's under the plainest names: `ADDRESS`,
//! `CITY`, `STATE`.

use std::ops::Range;

use compact_str::CompactString;
use foldhash::{HashMap, HashSet};

use super::columns::{Column, Columns};
use super::field::Role;
use super::full_address;
use super::hints::Hint::*;
use super::share::{self, HALF, MAJORITY, MANY, TRACE};
use super::values::Value;
use crate::address::text::fold;

/// An owner's town, state and postal code come within this many columns of the owner's street.
const MAILING_BLOCK: usize = 5;
/// One county's sites lie in no more states than this.
const MOST_STATES: usize = 3;
/// One street's sites lie in no more other towns or postal codes than this.
const MOST_NEIGHBOURING_PLACES: usize = 4;
/// A street needs this many rows to have a usual town.
const ROWS_ON_STREET: usize = 3;

/// Marks the town, state and postal code columns of a mailing address as ruled out.
pub fn rule_out(columns: &mut Columns<'_>) {
    let blocks = mailing_blocks(columns);
    let has_owners = !blocks.is_empty() || columns.all.iter().any(|column| column.hints.has(Owner));
    let own_street = columns.street_text();
    let towns: Vec<_> = columns.all.iter().filter(|it| it.hints.has(Town)).map(|it| it.index).collect();
    for column in columns.all.iter_mut().filter(|column| !column.is_assigned) {
        let is_in = |block: &Range<usize>| {
            // An owner has one town, so a second is the row's own.
            let is_second_town =
                column.hints.has(Town) && towns.iter().any(|town| (block.start..column.index).contains(town));
            block.contains(&column.index)
                && !is_second_town
                && !own_street.is_some_and(|own| (block.start + 1..column.index).contains(&own))
        };
        let is_place = column.hints.any(&[Town, State, Zip, Postal, Country]) || column.values.are(Value::is_last_line);
        if is_place && !column.hints.has(Situs) && blocks.iter().any(is_in) {
            (column.field, column.is_ruled_out) = (None, true);
        } else if is_place && column.hints.has(Mail) && !has_owners {
            // With no owner in the file, mail goes to the address itself.
            column.is_ruled_out = column.hints.any(&[Other, Measure]);
        }
    }
}

/// Finds the ranges of columns that hold an owner's town, state and postal code.
fn mailing_blocks(columns: &Columns<'_>) -> Vec<Range<usize>> {
    let mut blocks = Vec::new();
    for column in &columns.all {
        let index = column.index;
        if is_mailing_street(column, columns) {
            blocks.push(index..index + MAILING_BLOCK + 1);
        } else if columns.is_list {
            // A carrier's customers may live anywhere.
        } else if is_mailing_state(column) {
            blocks.push(index.saturating_sub(1)..index + 3);
        } else if column.hints.any(&[Town, Zip]) && !column.hints.has(Situs) && varies_along_streets(column, columns) {
            blocks.push(index..if column.hints.has(Town) { index + 3 } else { index + 1 });
        }
    }
    blocks
}

fn is_mailing_street(column: &Column<'_>, columns: &Columns<'_>) -> bool {
    let has_addresses = column.values.share(|value| value.is_whole_address() || value.is_post_office_box()) >= MANY;
    if column.field.is_some() || !has_addresses {
        return false;
    }
    if column.hints.any(&[Owner, Mail]) {
        return true;
    }
    let own_address = columns.house_number().or(columns.holding(Role::FullAddress));
    let is_second_address = !column.hints.any(&[Situs, Other, Legacy])
        && own_address.is_some_and(|own| !full_address::have_same_first_word(columns.sample, own, column.index));
    let (before, after) = columns.all.split_at(column.index);
    let has_states = |it: &Column<'_>| it.values.are(Value::is_region) && it.values.distinct > 1;
    let is_person =
        |it: &Column<'_>| it.hints.has(Owner) || it.field.is_none() && it.hints.has(Name) && it.hints.within(&[Name]);
    let stands_as_owners =
        before.iter().rev().take(2).any(is_person) || after.iter().take(MAILING_BLOCK).any(has_states);
    let has_boxes = column.values.share(Value::is_post_office_box) >= TRACE;
    has_boxes && (is_second_address || !columns.is_list) || is_second_address && stands_as_owners
}

/// Detects a column of owners' states: one state dominates, but many others occur.
fn is_mailing_state(column: &Column<'_>) -> bool {
    let is_usual = |state: &str| column.values.share(|value| value.text == state) > MAJORITY;
    column.values.are(Value::is_region)
        && column.values.distinct > MOST_STATES
        && column.values.examples().into_iter().any(is_usual)
}

/// Detects a column of owners' towns or ZIP codes. Sites on one street share a town, apart from a few neighbouring
/// ones. Their owners live in many towns, each of them rare.
fn varies_along_streets(column: &Column<'_>, columns: &Columns<'_>) -> bool {
    let Some(street) = columns.street_text() else { return false };
    let has_numbers = columns.street_name().is_none();
    let mut on_street: HashMap<&str, Vec<CompactString>> = HashMap::default();
    for (row, value) in columns.sample.values(column.index) {
        let text = columns.sample.cell(row, street);
        let name = if has_numbers { text.split_once(' ').map_or("", |(_, rest)| rest) } else { text };
        // A ZIP code's extension differs from door to door.
        let place = if column.hints.has(Town) { value } else { value.get(..3).unwrap_or(value) };
        if !name.is_empty() {
            on_street.entry(name).or_default().push(fold(place));
        }
    }
    let (mut usual_places, mut strays, mut judged) = (HashSet::default(), Vec::new(), 0);
    for places in on_street.values().filter(|places| places.len() >= ROWS_ON_STREET) {
        let mut counts: HashMap<&str, usize> = HashMap::default();
        for place in places {
            *counts.entry(place).or_default() += 1;
        }
        if let Some((&usual, _)) = counts.iter().find(|(_, count)| share::of(**count, places.len()) > HALF) {
            usual_places.insert(usual);
            strays.extend(places.iter().map(CompactString::as_str).filter(|&place| place != usual));
            judged += places.len();
        }
    }
    // A town that is the usual one on some other street is a site's town, so it is no sign of an owner.
    strays.retain(|place| !usual_places.contains(place));
    let distinct = strays.iter().collect::<HashSet<_>>().len();
    let all = columns.sample.values(column.index).count();
    // Straight after the owner's name, a few owners who live elsewhere are proof enough.
    let follows_owner = column.index > 0 && columns.all[column.index - 1].hints.has(Owner);
    let (places, stray_share) =
        if follows_owner { (0, TRACE) } else { (MOST_NEIGHBOURING_PLACES.max(usual_places.len()), share::FEW) };
    distinct > places && share::of(judged, all) > HALF && share::of(strays.len(), judged) > stray_share
}
