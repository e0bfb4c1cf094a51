//! The index of a town's landmarks (sites, structures and location markers), across all of its segments.

use std::sync::Arc;

use compact_str::CompactString;
use foldhash::HashMap;
use smallvec::SmallVec;

use super::segment::Segment;
use super::street_keys::push_keys;
use super::street_list::RowLocation;
use super::{Lexicon, NameKey};
use crate::address::{Element, text};

/// A site, structure or location marker, which can be asked for by name alone.
pub struct Landmark {
    pub name: CompactString,
    pub element: Element,
    /// True when `name` is an alias, and not the name that the points themselves have.
    pub is_alias: bool,
    pub(super) places: SmallVec<[RowLocation; 2]>,
}

/// A town's landmarks, and the lexicon of their names.
#[derive(Default)]
pub struct Landmarks {
    /// In order of name.
    pub all: Box<[Landmark]>,
    pub keys: Lexicon<NameKey>,
}

fn names(segment: &Segment) -> impl Iterator<Item = (&str, Element, bool)> {
    segment.tables.landmarks.iter().map(|row| (segment.tables.text(row.name), row.element(), row.is_alias()))
}

impl Landmarks {
    /// Whether two segments have the same landmark names, so that replacing one with the other needs no new index.
    pub fn are_alike_for(a: &Segment, b: &Segment) -> bool {
        names(a).eq(names(b))
    }

    /// Builds the index. Keys are reused from `earlier`, so only new names are split into words.
    pub fn new(segments: &[Arc<Segment>], earlier: Option<&Self>) -> Self {
        let mut rows = Vec::new();
        for (index, segment) in (0..).zip(segments) {
            for (row, (name, element, is_alias)) in (0..).zip(names(segment)) {
                rows.push(((text::fold(name), element, is_alias), (index, row), name));
            }
        }
        rows.sort();
        let mut all = Vec::with_capacity(rows.chunk_by(|a, b| a.0 == b.0).count());
        for same in rows.chunk_by(|a, b| a.0 == b.0) {
            let ((_, element, is_alias), _, name) = same[0];
            all.push(Landmark { name: name.into(), element, is_alias, places: same.iter().map(|row| row.1).collect() });
        }

        let none = Self::default();
        let earlier = earlier.unwrap_or(&none);
        let known: HashMap<_, usize> = earlier.all.iter().map(Landmark::identity).zip(0..).collect();
        let (mut moved, mut keys) = (vec![None; earlier.all.len()], Vec::new());
        for (index, landmark) in all.iter().enumerate() {
            match known.get(&landmark.identity()) {
                Some(&was) => moved[was] = Some(index as u32),
                None => push_keys(&mut keys, &landmark.name, index),
            }
        }
        Self { all: all.into(), keys: earlier.keys.revised(&moved, keys) }
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = &Landmark> + use<'_> {
        let key = text::fold(name);
        let first = self.all.partition_point(|landmark| text::fold(&landmark.name) < key);
        self.all[first..].iter().take_while(move |landmark| text::fold(&landmark.name) == key)
    }
}

impl Landmark {
    fn identity(&self) -> (&str, Element, bool) {
        (&self.name, self.element, self.is_alias)
    }
}
