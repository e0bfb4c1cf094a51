//! Maps a country, state, county or town to its range in the sorted list of towns.
//!
//! The hash tables store no names. They compare against each town's own names, which a look-up reads anyway, so they
//! are small enough to stay in the processor's cache.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::Town;
use super::interner::table_of;
use crate::address::{Address, Element, ElementSet, text};

/// The prefixes of the element list `country`, `A1`, `A2`, `A3`, from the empty one to the complete one.
fn leading_parts() -> impl Iterator<Item = ElementSet> {
    ElementSet::TOWN.iter().map(|element| ElementSet::TOWN.before(element)).chain([ElementSet::TOWN])
}

/// The hash tables from countries, states, counties and towns to ranges of towns.
pub struct Regions {
    /// One level for each of the [`leading_parts`].
    levels: Vec<RegionLevel>,
    hasher: RandomState,
}

/// The table for one level of region, such as the counties.
struct RegionLevel {
    /// The index of each region's first town. A final entry marks the end of the last region.
    starts: Vec<u32>,
    /// Indexes into `starts`.
    by_name: HashTable<u32>,
}

fn agree(a: &Address, b: &Address, elements: ElementSet) -> bool {
    elements.iter().all(|element| text::same(a.value(element), b.value(element)))
}

fn hash(hasher: &RandomState, address: &Address, elements: ElementSet) -> u64 {
    let mut state = hasher.build_hasher();
    for element in elements.iter() {
        text::fold(address.value(element)).hash(&mut state);
    }
    state.finish()
}

impl Regions {
    /// `towns` must be sorted, so that the towns of each region are adjacent.
    pub fn new(towns: &[Arc<Town>]) -> Self {
        let hasher = RandomState::default();
        let level = |elements| {
            let opens_region = |&at: &usize| at == 0 || !agree(towns[at - 1].place(), towns[at].place(), elements);
            let starts: Vec<u32> =
                (0..towns.len()).filter(opens_region).chain([towns.len()]).map(|at| at as u32).collect();
            let hash = |region: u32| hash(&hasher, towns[starts[region as usize] as usize].place(), elements);
            RegionLevel { by_name: table_of(0..starts.len() as u32 - 1, hash), starts }
        };
        Self { levels: leading_parts().map(level).collect(), hasher }
    }

    /// Each state's range in the list of towns.
    pub fn states(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = &self.levels[ElementSet::TOWN.before(Element::A2).len()].starts;
        starts.windows(2).map(|pair| pair[0] as usize..pair[1] as usize)
    }

    /// The range of towns that agree with `address` on `elements`, which must be one of the [`leading_parts`]. `towns`
    /// must have the names that this table was built from.
    pub fn find(&self, towns: &[Arc<Town>], address: &Address, elements: ElementSet) -> Option<Range<usize>> {
        let RegionLevel { starts, by_name } = self.levels.get(elements.len())?;
        let regions = by_name.iter_hash(hash(&self.hasher, address, elements));
        regions.map(|&region| starts[region as usize] as usize..starts[region as usize + 1] as usize).find(|region| {
            let first = &towns[region.start];
            first.prefetch();
            agree(first.place(), address, elements)
        })
    }
}
