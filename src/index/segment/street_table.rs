//! A hash table from a street's name to its rows in a segment.
//!
//! In a large snapshot each step of a look-up is a cache miss. So a slot also records where the street's name and
//! numbers are, and they are prefetched together with its row.

use super::Tables;
use super::hash::hash_of_name;
use super::rows::{Span, StreetRow};
use super::slots::{probes, room_for};
use crate::address::{Element, text};
use crate::index::prefetch::prefetch;

/// The approximate size of the text that most records share: a postal community and code, and the fixed parts of an
/// NGUID.
const SHARED_TEXT_BYTES: usize = 128;

pub struct StreetTable(Box<[StreetSlot]>);

/// One slot of the table: the streets that share a value of `RD`. A free slot has no streets.
#[derive(Clone, Copy, Default)]
struct StreetSlot {
    /// Part of the name's hash, so that few names are compared needlessly.
    check: u32,
    streets: Span,
    /// The name and points of the first of those streets, for prefetching.
    name: Span,
    points: Span,
}

fn name_of<'t>(tables: &'t Tables, street: &StreetRow) -> &'t str {
    tables.view(&street.name).value(Element::Rd)
}

impl StreetTable {
    pub fn new(tables: &Tables) -> Self {
        let namesakes = tables.streets.chunk_by(|a, b| text::same(name_of(tables, a), name_of(tables, b)));
        let (mut slots, mut next) = (vec![StreetSlot::default(); room_for(namesakes.clone().count())], 0);
        for streets in namesakes {
            let (first, places) = (&streets[0], next..next + streets.len());
            let hash = hash_of_name(name_of(tables, first));
            let free = probes(slots.len(), hash).find(|&at| slots[at].is_free()).expect("the table has room to spare");
            next = places.end;
            slots[free] = StreetSlot {
                check: hash as u32,
                streets: Span::new(places),
                name: first.name.lines,
                points: first.points,
            };
        }
        Self(slots.into())
    }

    /// The streets whose `RD` is the same as `name`, which has this [hash](hash_of_name).
    pub fn find<'t>(&self, tables: &'t Tables, name: &str, hash: u64) -> &'t [StreetRow] {
        let text = tables.text.as_bytes();
        // Most records have the first rows of these tables, and those rows have the first text.
        prefetch(&text[..text.len().min(SHARED_TEXT_BYTES)]);
        tables.contexts.first().inspect(|&first| prefetch(first));
        tables.details.first().inspect(|&first| prefetch(first));
        let slots = probes(self.0.len(), hash).map(|at| &self.0[at]).take_while(|slot| !slot.is_free());
        for slot in slots.filter(|slot| slot.check == hash as u32) {
            let streets = &tables.streets[slot.streets.range()];
            prefetch(streets);
            prefetch(&text[slot.name.range()]);
            prefetch(&tables.numbers[slot.points.range()]);
            if text::same(name_of(tables, &streets[0]), name) {
                return streets;
            }
        }
        &[]
    }
}

impl StreetSlot {
    fn is_free(&self) -> bool {
        self.streets.range().is_empty()
    }
}
