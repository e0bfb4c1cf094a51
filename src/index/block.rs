//! Serialises a snapshot into blocks of bytes for the cache on disk: one for each segment of each town, and one for the
//! boundaries.
//!
//! A segment's block is a copy of its tables in memory, so it contains no private element. The same records always give
//! the same bytes.

use std::sync::Arc;

use super::boundaries::Boundaries;
use super::directory::Directory;
use super::segment::hash::hash_of_name;
use super::segment::partition::Partition;
use super::{Boundary, DataVersion, Segment, Snapshot, Town};
use crate::address::Element;
use crate::record::{Lifetime, ServiceBoundary};

/// The version of the block format. Increase it whenever a block's contents change. A block of another version must not
/// be read.
pub const FORMAT: u32 = 6;

pub fn of_town(town: &Town) -> Vec<Vec<u8>> {
    town.segments().iter().map(|segment| segment.to_block()).collect()
}

/// Reads back the blocks that [`of_town`] wrote. `None` if they are malformed.
///
/// A returned town is safe to query whatever the bytes were. Only a checksum of each block can show that it is
/// undamaged.
pub fn town(blocks: &[Vec<u8>]) -> Option<Town> {
    town_of(blocks.iter().map(|block| Segment::from_block(block)).collect::<Option<_>>()?)
}

/// Assembles a town. `None` unless every street is in the segment that its name hashes to.
pub(crate) fn town_of(segments: Vec<Segment>) -> Option<Town> {
    let partition = Partition::of(segments.iter().map(|segment| segment.tables.slot_count()).sum());
    let is_in_place = |(index, Segment { tables, .. }): (usize, &Segment)| {
        let mut names = tables.streets.iter().map(|street| tables.view(&street.name).value(Element::Rd));
        names.all(|name| partition.segment_of(hash_of_name(name)) == index)
    };
    let is_whole = !segments.is_empty() && partition.segments == segments.len();
    (is_whole && segments.iter().enumerate().all(is_in_place))
        .then(|| Town::new(segments.into_iter().map(Arc::new).collect(), None))
}

pub fn of_boundaries(boundaries: &[Arc<Boundary>]) -> Vec<u8> {
    let parts: Vec<_> = boundaries.iter().map(|it| (&it.nguid, &it.agency, &it.lifetime, &it.service)).collect();
    serde_json::to_vec(&parts).expect("records have text keys, so they always serialise")
}

/// Reassembles a snapshot. `towns` must be in their original order.
pub fn snapshot(towns: Vec<Arc<Town>>, boundaries: &[u8], version: DataVersion) -> Option<Snapshot> {
    let boundaries: Vec<(String, String, Lifetime, ServiceBoundary)> = serde_json::from_slice(boundaries).ok()?;
    let boundary = |(nguid, agency, lifetime, service): (_, String, _, _)| {
        Arc::new(Boundary::new(nguid, &agency, lifetime, service))
    };
    Some(Snapshot {
        directory: Directory::new(towns),
        boundaries: Arc::new(Boundaries::new(boundaries.into_iter().map(boundary).collect())),
        version,
    })
}
