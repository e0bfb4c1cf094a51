//! Handles the NENA layers that supplement the address points: markers, and the polygons of sites and structures.

use super::identity::address_key;
use crate::address::{Address, Element, ElementSet, text};
use crate::files::scratch_map::{Error, ScratchMap};
use crate::record::{Feature, Record};

const REGION: ElementSet = ElementSet::of(&[Element::Country, Element::A1, Element::A2]);

/// A layer that is read after the others, since its records depend on theirs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Supplement {
    /// A polygon that has the address of a point is the same place, and a second record would make it ambiguous.
    Polygons,
    /// NENA's model gives a marker no country, state or county, so it inherits those that all other records share.
    Markers,
}

/// What the supplementary layers need to know about the records read so far.
#[derive(Default)]
pub struct Supplements {
    /// Kept only if there are polygons to compare with them.
    addresses: Option<ScratchMap<0>>,
    has_markers: bool,
    /// The country, state and county, as far as every record agrees.
    region: Option<Address>,
}

impl Supplements {
    pub fn new(wanted: &[Supplement]) -> Self {
        let addresses = wanted.contains(&Supplement::Polygons).then(ScratchMap::default);
        Self { addresses, has_markers: wanted.contains(&Supplement::Markers), region: None }
    }

    /// Remembers an ordinary record, or completes a supplementary one. Returns false for a polygon that duplicates a
    /// point.
    pub fn admit(&mut self, record: &mut Record, supplement: Option<Supplement>) -> Result<bool, Error> {
        match (supplement, &mut record.feature, &mut self.addresses) {
            (Some(Supplement::Markers), Feature::Point(point), _) => {
                for (element, value) in self.region.iter().flat_map(Address::iter) {
                    if !point.address.has(element) {
                        point.address.set(element, value);
                    }
                }
            }
            (Some(Supplement::Polygons), Feature::Point(point), Some(addresses)) => {
                if addresses.get(address_key(&point.address).as_bytes())?.is_some() {
                    return Ok(false);
                }
                self.narrow_region(&point.address);
            }
            (_, Feature::Point(point), addresses) => {
                if let Some(addresses) = addresses {
                    addresses.insert(address_key(&point.address).as_bytes(), [])?;
                }
                self.narrow_region(&point.address);
            }
            // A road on the county line has one side in the next county, so only roads with both sides in one county
            // count.
            (_, Feature::Road(road), _)
                if self.has_markers && road.left.place.select(REGION) == road.right.place.select(REGION) =>
            {
                self.narrow_region(&road.left.place);
            }
            _ => {}
        }
        Ok(true)
    }

    fn narrow_region(&mut self, address: &Address) {
        if !self.has_markers {
            return;
        }
        let region = self.region.get_or_insert_with(|| address.select(REGION));
        for element in REGION.iter() {
            if address.has(element) && !text::same(region.value(element), address.value(element)) {
                region.remove(element);
            }
        }
    }
}
