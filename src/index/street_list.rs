//! The sorted list of a town's streets across all of its segments, and the lexicon of their names.

use std::sync::Arc;

use super::segment::Segment;
use super::segment::rows::StreetRow;
use super::street_keys::push_keys;
use super::{Lexicon, NameKey};
use crate::address::{Element, text};

/// The index of a segment, and of a row in one of its tables.
pub type RowLocation = (u32, u32);

/// The locations of a town's streets in order of name, and the lexicon that refers to them.
#[derive(Default)]
pub struct StreetList {
    pub places: Box<[RowLocation]>,
    pub keys: Lexicon<NameKey>,
}

/// The street's own `RD`, and then those of its aliases.
fn names<'s>(segment: &'s Segment, street: &StreetRow) -> impl Iterator<Item = &'s str> + use<'s> {
    let aliases = segment.tables.aliases(street.aliases).map(|(_, name)| name);
    [segment.tables.view(&street.name)].into_iter().chain(aliases).map(|name| name.value(Element::Rd))
}

impl StreetList {
    /// Whether two segments have the same street names, so that replacing one with the other needs no new list.
    pub fn is_alike_for(a: &Segment, b: &Segment) -> bool {
        let mut pairs = a.tables.streets.iter().zip(&b.tables.streets);
        a.tables.streets.len() == b.tables.streets.len() && pairs.all(|(x, y)| names(a, x).eq(names(b, y)))
    }

    /// Builds the list. Streets of segments that are shared with the earlier town are not sorted or split into words
    /// again.
    pub fn new(segments: &[Arc<Segment>], earlier: Option<(&[Arc<Segment>], &Self)>) -> Self {
        let none = Self::default();
        let (earlier_segments, earlier) = earlier.unwrap_or((&[], &none));
        let is_shared = |segment: u32| {
            let both = segments.get(segment as usize).zip(earlier_segments.get(segment as usize));
            both.is_some_and(|(a, b)| Arc::ptr_eq(a, b))
        };
        let names_at = |(segment, row): RowLocation| {
            let segment = &segments[segment as usize];
            names(segment, &segment.tables.streets[row as usize])
        };
        // Streets with the same name are in the same segment, and are already sorted there.
        let sort_key = |place: RowLocation| (names_at(place).next().map(text::fold), place);
        let rows_of =
            |segment: u32| (0..segments[segment as usize].tables.streets.len() as u32).map(move |row| (segment, row));
        let mut added: Vec<_> =
            (0..segments.len() as u32).filter(|&segment| !is_shared(segment)).flat_map(rows_of).map(sort_key).collect();
        added.sort_unstable();
        let kept: Vec<(usize, RowLocation)> =
            earlier.places.iter().copied().enumerate().filter(|&(_, (segment, _))| is_shared(segment)).collect();

        let (mut places, mut keys) = (Vec::with_capacity(kept.len() + added.len()), Vec::new());
        let (mut moved, mut kept) = (vec![None; earlier.places.len()], kept.as_slice());
        for next in added.iter().map(Some).chain([None]) {
            let before;
            (before, kept) =
                kept.split_at(kept.partition_point(|&(_, it)| next.is_none_or(|next| sort_key(it) < *next)));
            for &(was, place) in before {
                moved[was] = Some(places.len() as u32);
                places.push(place);
            }
            if let Some((own, place)) = next {
                // A legacy name is mostly the street's own in capitals, which has the same keys.
                let is_new =
                    |&(at, name): &(usize, &str)| at == 0 || own.as_deref().is_none_or(|own| !text::same(own, name));
                for (_, name) in names_at(*place).enumerate().filter(is_new) {
                    push_keys(&mut keys, name, places.len());
                }
                places.push(*place);
            }
        }
        Self { places: places.into(), keys: earlier.keys.revised(&moved, keys) }
    }
}
