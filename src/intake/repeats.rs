//! Detects an import that duplicates another dataset, as when next month's file is given a new dataset name. Every
//! address that both datasets held would become ambiguous.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};

use crate::address::{Address, ElementSet, words};
use crate::index::DatasetVersion;
use crate::record::{Feature, Record};
use crate::store::{Error, Store};

const MAX_KEYS: usize = 1 << 16;
/// The other datasets are sampled so that a whole repeat would meet about this many keys.
const EXPECTED_HITS: usize = 500;
/// Fewer say too little about a dataset that is much smaller than the import.
const FEWEST_HITS: usize = 20;

/// Another dataset that has many of an import's addresses.
pub struct DatasetOverlap {
    pub dataset: String,
    /// The shared addresses, as a percentage of the smaller of the two.
    pub percent: u8,
}

/// A uniform sample of an import's addresses, of bounded size. It keeps the hashes that end in `zero_bits` zero bits.
#[derive(Default)]
pub struct AddressSketch {
    keys: HashSet<u64>,
    zero_bits: u32,
}

impl AddressSketch {
    pub fn add(&mut self, record: &Record) {
        let key = key(record);
        if key.trailing_zeros() >= self.zero_bits {
            self.keys.insert(key);
        }
        if self.keys.len() > MAX_KEYS {
            self.zero_bits += 1;
            self.keys.retain(|key| key.trailing_zeros() >= self.zero_bits);
        }
    }

    /// Finds a dataset that has more than half of the import's addresses, or more than half of whose addresses are in
    /// the import.
    pub async fn find_repeated(
        &self,
        store: &Store,
        own: &str,
        others: &[DatasetVersion],
    ) -> Result<Option<DatasetOverlap>, Error> {
        let one_in = (self.keys.len() / EXPECTED_HITS).max(1);
        let mut hits: HashMap<String, HashSet<u64>> = HashMap::default();
        let sampling = store.sample_others(own, one_in as i64, |dataset, record| {
            if let Some(&key) = self.keys.get(&key(&record)) {
                hits.entry(dataset.to_owned()).or_default().insert(key);
            }
        });
        sampling.await?;
        let share = |other: &DatasetVersion| {
            let hits = hits.get(&other.name)?.len();
            let of_import = (hits * one_in) as f64 / self.keys.len() as f64;
            let of_other = ((hits * one_in) << self.zero_bits) as f64 / other.counts.total() as f64;
            let share = if hits < FEWEST_HITS { of_import } else { of_import.max(of_other) };
            (share > 0.5)
                .then(|| DatasetOverlap { dataset: other.name.clone(), percent: (share.min(1.0) * 100.0) as u8 })
        };
        Ok(others.iter().filter_map(share).max_by_key(|repeat| repeat.percent))
    }
}

fn key(record: &Record) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    let mut add = |address: &Address| {
        let telling =
            address.iter().filter(|(element, _)| !(ElementSet::POSTAL | ElementSet::UNTESTED).contains(*element));
        for (_, value) in telling {
            words::plain(value).hash(&mut hasher);
        }
    };
    match &record.feature {
        Feature::Point(point) => add(&point.address),
        Feature::Road(road) => {
            add(&road.street);
            add(&road.left.place);
            road.sides().map(|(_, side)| (side.range.from, side.range.to)).hash(&mut hasher);
        }
        Feature::Boundary(boundary) => {
            let corner = boundary.area.iter().flat_map(|polygon| polygon.exterior().coords()).next();
            (&boundary.service_urn, &boundary.service_uri, corner.map(|at| at.x.to_bits())).hash(&mut hasher);
        }
    }
    hasher.finish()
}
