//! Builds a town's next version, rebuilding only the segments that a change affects.

use std::sync::Arc;

use foldhash::HashMap;

use super::Town;
use super::segment::hash::hash_of_name;
use super::segment::nguid::NguidParts;
use super::segment::partition::Partition;
use super::town_builder::TownBuilder;

/// The records to remove from one town and to add to it.
pub struct TownChange {
    earlier: Option<Arc<Town>>,
    /// For each existing segment that loses records, a flag for each of its slots that is removed.
    removed: HashMap<usize, Vec<bool>>,
    pub added: TownBuilder,
}

impl TownChange {
    pub fn new(earlier: Option<Arc<Town>>) -> Self {
        Self { earlier, removed: HashMap::default(), added: TownBuilder::default() }
    }

    /// Marks a record as removed. It is looked for in the segment of `street_name` first, and then in the whole town.
    pub fn remove(&mut self, nguid: &str, street_name: &str) {
        let Some(town) = &self.earlier else { return };
        let (nguid, home) = (NguidParts::of(nguid), town.partition().segment_of(hash_of_name(street_name)));
        let hash = nguid.hash();
        for segment in [home].into_iter().chain(0..town.segments.len()) {
            let (tables, mut is_found) = (&town.segments[segment].tables, false);
            for slot in tables.slots_with(nguid, hash) {
                self.removed.entry(segment).or_insert_with(|| vec![false; tables.slot_count()])[slot] = true;
                is_found = true;
            }
            if is_found {
                return;
            }
        }
    }

    /// `None` when the town has no records left.
    pub fn apply(self) -> Option<Town> {
        let Self { earlier, removed, mut added } = self;
        let earlier = earlier.as_deref();
        let held = earlier.map_or(0, |town| town.point_count + town.side_count);
        let lost = removed.values().flatten().filter(|&&is_removed| is_removed).count();
        let partition = Some(Partition::of(held - lost + added.record_count())).filter(|it| it.segments > 0)?;

        let shared = |segment: usize| {
            let town = earlier.filter(|town| town.partition().agrees_on(segment, partition))?;
            (!removed.contains_key(&segment)).then(|| town.segments[segment].clone())
        };
        let mut segments: Vec<_> = (0..partition.segments).map(shared).collect();
        if let Some(town) = earlier {
            for hash in added.name_hashes() {
                segments[partition.segment_of(hash)] = None;
            }
            for (index, segment) in town.segments.iter().enumerate() {
                if segments.get(index).is_none_or(Option::is_none) {
                    let is_removed = removed.get(&index);
                    let kept = (0..segment.tables.slot_count()).filter(|&slot| !is_removed.is_some_and(|it| it[slot]));
                    for slot in kept {
                        added.keep(town.entry(segment, slot));
                    }
                }
            }
        }
        let wanted: Vec<usize> = (0..segments.len()).filter(|&index| segments[index].is_none()).collect();
        for (segment, &index) in added.finish(partition, &wanted).into_iter().zip(&wanted) {
            segments[index] = Some(Arc::new(segment));
        }
        Some(Town::new(segments.into_iter().flatten().collect(), earlier))
    }
}
