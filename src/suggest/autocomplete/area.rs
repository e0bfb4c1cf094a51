//! Restricts completions to a state, county, town or postal code.

use std::ops::Range;

use crate::address::words::{self, Word};
use crate::address::{Element, text, vocabulary};
use crate::index::{Entry, PlaceNameKind, Snapshot, Town};
use crate::suggest::search::places_named;

/// The names of the area, as the caller gave them. A record must match every name that is given.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct AreaNames<'n> {
    pub state: Option<&'n str>,
    pub county: Option<&'n str>,
    /// A municipality, a community or a post office.
    pub town: Option<&'n str>,
    pub postal_code: Option<&'n str>,
}

/// The area to complete within: [`AreaNames`] resolved to the places in the data.
#[derive(Default)]
pub(crate) struct Area<'a> {
    state: Option<&'a str>,
    county: Option<Vec<StoredPlace<'a>>>,
    town: Option<Vec<StoredPlace<'a>>>,
    postal_code: Option<&'a str>,
}

/// A county, town or community as the data names it.
struct StoredPlace<'a> {
    element: Element,
    name: &'a str,
    /// Indexes into [`Snapshot::towns`].
    towns: Range<usize>,
}

impl<'a> Area<'a> {
    pub fn new(snapshot: &'a Snapshot, names: AreaNames<'a>) -> Self {
        let stored = |name: &str, elements: &[Element]| {
            let name: Vec<Word> = words::split(name).collect();
            let places = places_named(snapshot, &name).filter_map(|place| match place.kind {
                PlaceNameKind::Element(element) if elements.contains(&element) => {
                    Some(StoredPlace { element, name: &place.name, towns: place.towns.clone() })
                }
                _ => None,
            });
            places.collect()
        };
        Self {
            state: names.state.map(|name| vocabulary::region(name).map_or(name, |(code, _)| code)),
            county: names.county.map(|name| stored(name, &[Element::A2])),
            town: names.town.map(|name| stored(name, &[Element::A3, Element::A4, Element::Pcn])),
            // Few records have a ZIP code's extension, so it does not narrow the area.
            postal_code: names
                .postal_code
                .map(|code| if vocabulary::has_shape(code, "99999-9999") { &code[..5] } else { code }),
        }
    }

    /// Whether any loaded town is in the area. If none is, a name is probably misspelt.
    pub fn is_loaded(&self, snapshot: &Snapshot) -> bool {
        snapshot.towns().iter().enumerate().any(|(index, town)| self.reaches(snapshot, index, town))
    }

    /// Whether the town at this index of the snapshot can have records in the area.
    pub(super) fn reaches(&self, snapshot: &Snapshot, index: usize, town: &Town) -> bool {
        self.state.is_none_or(|state| text::same(state, town.place().value(Element::A1)))
            && self.named_places().all(|places| places.iter().any(|place| place.towns.contains(&index)))
            && self.postal_code.is_none_or(|code| snapshot.towns_with_postal_code(code).contains(&index))
    }

    pub(super) fn contains(&self, entry: Entry<'_>) -> bool {
        let is_in = |place: &StoredPlace<'_>| text::same(entry.value(place.element), place.name);
        self.state.is_none_or(|state| text::same(state, entry.value(Element::A1)))
            && self.named_places().all(|places| places.iter().any(is_in))
            && self.postal_code.is_none_or(|code| text::squash(code) == text::squash(entry.value(Element::Pc)))
    }

    fn named_places(&self) -> impl Iterator<Item = &Vec<StoredPlace<'a>>> {
        self.county.iter().chain(&self.town)
    }
}
