//! Caches what LoST derives from a snapshot. Each value is computed when it is first needed. Pure.

use std::sync::{Arc, OnceLock, Weak};

use foldhash::HashMap;
use geo::CoordsIter;
use sha2::{Digest, Sha256};
use smallvec::SmallVec;

use crate::index::{Boundary, Entry, Snapshot, Town};
use crate::record::Position;

/// The cache for one snapshot: each boundary's key, and each town's sample positions.
#[derive(Default)]
pub struct Catalog {
    /// Weak, so that an idle catalog does not keep old data in memory.
    snapshot: Weak<Snapshot>,
    /// In the order of the snapshot's boundaries.
    keys: Box<[Memo<Boundary, String>]>,
    /// In the order of the snapshot's towns.
    samples: Box<[Memo<Town, Vec<Sample>>]>,
}

/// A boundary or town, and a value computed from it. Later snapshots that keep the part share the value.
type Memo<P, F> = (Weak<P>, Arc<OnceLock<F>>);

/// A position that represents a group, and the group's size. A group's positions all lie in the same boundaries.
pub type Sample = (Position, usize);

/// Runs a slow closure. The server passes a function that first moves other requests off the thread.
pub type RunLongJob = fn(&mut dyn FnMut());

fn carry_over<P, F>(parts: &[Arc<P>], earlier: &[Memo<P, F>]) -> Box<[Memo<P, F>]> {
    let known: HashMap<_, _> = earlier.iter().map(|(part, fact)| (part.as_ptr(), fact)).collect();
    let fact = |part| known.get(&Arc::as_ptr(part)).map(|&fact| fact.clone()).unwrap_or_default();
    parts.iter().map(|part| (Arc::downgrade(part), fact(part))).collect()
}

impl Catalog {
    /// Reuses the values in `earlier` that are still right, so that an edit recomputes only its own town.
    pub fn new(snapshot: &Arc<Snapshot>, earlier: &Self) -> Self {
        let before = earlier.keys.iter().map(|(boundary, _)| boundary.as_ptr());
        let has_same_boundaries = before.eq(snapshot.boundaries().iter().map(Arc::as_ptr));
        Self {
            snapshot: Arc::downgrade(snapshot),
            keys: carry_over(snapshot.boundaries(), &earlier.keys),
            samples: carry_over(snapshot.towns(), if has_same_boundaries { &earlier.samples } else { &[] }),
        }
    }

    /// Whether this is the cache for `snapshot`. The other methods must be given that snapshot.
    pub fn is_of(&self, snapshot: &Arc<Snapshot>) -> bool {
        self.snapshot.as_ptr() == Arc::as_ptr(snapshot)
    }

    /// The key by which clients cache a boundary (RFC 5222 §5.6). It is 128 bits of a hash of the outline, so it
    /// is the same on every server and changes with the outline.
    pub fn key(&self, snapshot: &Snapshot, boundary: &Boundary) -> &str {
        let index = snapshot.boundaries().partition_point(|other| other.nguid < boundary.nguid);
        self.keys[index].1.get_or_init(|| {
            let mut hash = Sha256::new();
            for corner in boundary.service.area.coords_iter() {
                hash.update(corner.x.to_be_bytes());
                hash.update(corner.y.to_be_bytes());
            }
            hex::encode_upper(&hash.finalize()[..16])
        })
    }

    /// A few positions that stand for all of a town's records, for any service at any time. The
    /// first call reads the whole town.
    pub fn samples(&self, snapshot: &Snapshot, town: usize, run_long_job: RunLongJob) -> &[Sample] {
        let known = &self.samples[town].1;
        let scan = || {
            let town = &snapshot.towns()[town];
            // In the order first seen, so that every server gives the same answer.
            let mut samples: Vec<Sample> = Vec::new();
            let mut by_holders: HashMap<SmallVec<[*const Boundary; 8]>, usize> = HashMap::default();
            for position in town.points().chain(town.sides()).flat_map(positions) {
                let holders = snapshot.boundaries_at(position).map(std::ptr::from_ref).collect();
                let index = *by_holders.entry(holders).or_insert(samples.len());
                if index == samples.len() {
                    samples.push((position, 0));
                }
                samples[index].1 += 1;
            }
            samples
        };
        if known.get().is_none() {
            run_long_job(&mut || {
                known.get_or_init(scan);
            });
        }
        known.get_or_init(scan)
    }
}

/// Where a record's addresses are: a point's position, or the middle and both ends of a road side.
pub fn positions(entry: Entry<'_>) -> impl Iterator<Item = Position> {
    let ends = entry.range().into_iter().flat_map(|range| [range.from, range.to]);
    ends.filter_map(move |number| entry.numbered(number)).chain([entry]).map(Entry::position)
}
