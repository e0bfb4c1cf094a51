//! A snapshot as blocks of bytes, one for each town and one for the boundaries, for keeping on disk.
//!
//! A block holds only what the index holds, and so no private field. The same records always give
//! the same bytes.

use std::sync::Arc;

use compact_str::CompactString;
use geo::{LineString, MultiLineString};
use serde::{Deserialize, Serialize};

use super::boundaries::Boundaries;
use super::directory::{self, Directory};
use super::town_builder::{Source, TownBuilder};
use super::{Boundary, DataVersion, Entry, Snapshot, Town};
use crate::address::ElementSet;
use crate::record::{AddressPoint, Hand, Lifetime, RoadSide, ServiceBoundary};

/// Raise it with every change to what a block holds. A block of another format must not be read.
pub const FORMAT: u32 = 1;

/// An entry's NGUID, agency, lifetime and contents. A town's block has one on each line.
type Line = (String, CompactString, Lifetime, Contents);

#[derive(Serialize, Deserialize)]
enum Contents {
    Point(AddressPoint),
    Side { is_left: bool, side: RoadSide, line: Vec<Vec<[f64; 2]>> },
}

pub fn of_town(town: &Town) -> Vec<u8> {
    let mut block = Vec::new();
    for entry in town.points().chain(town.sides()) {
        let line: Line = (entry.nguid(), entry.agency().into(), *entry.lifetime(), contents(entry));
        serde_json::to_writer(&mut block, &line).expect("records have text keys, so they always serialise");
        block.push(b'\n');
    }
    block
}

fn contents(entry: Entry<'_>) -> Contents {
    let place = entry.address_as_given();
    match entry.road().zip(entry.to_side()) {
        None => Contents::Point(AddressPoint { address: place, ..entry.to_point() }),
        Some(((hand, line), side)) => Contents::Side {
            is_left: hand == Hand::Left,
            side: RoadSide { place, ..side },
            line: line.iter().map(|part| part.coords().map(|at| [at.x, at.y]).collect()).collect(),
        },
    }
}

/// `None` unless [`of_town`] wrote the block.
pub fn town(block: &[u8]) -> Option<Town> {
    let mut builder = TownBuilder::default();
    for line in serde_json::Deserializer::from_slice(block).into_iter::<Line>() {
        let (nguid, agency, lifetime, contents) = line.ok()?;
        let source = Source { nguid: &nguid, agency: &agency, lifetime: &lifetime };
        match contents {
            Contents::Point(point) => builder.add_point(source, point),
            Contents::Side { is_left, side, line } => {
                let line = MultiLineString(line.into_iter().map(LineString::from).collect());
                builder.add_side(source, if is_left { Hand::Left } else { Hand::Right }, side, &line);
            }
        }
    }
    builder.finish()
}

pub fn of_boundaries(boundaries: &[Arc<Boundary>]) -> Vec<u8> {
    let parts: Vec<_> = boundaries.iter().map(|it| (&it.nguid, &it.lifetime, &it.service)).collect();
    serde_json::to_vec(&parts).expect("records have text keys, so they always serialise")
}

/// Puts a snapshot together again. `towns` are in the order that it had them in.
pub fn snapshot(towns: Vec<Arc<Town>>, boundaries: &[u8], version: DataVersion) -> Option<Snapshot> {
    let boundaries: Vec<(String, Lifetime, ServiceBoundary)> = serde_json::from_slice(boundaries).ok()?;
    let boundary = |(nguid, lifetime, service)| Arc::new(Boundary::new(nguid, lifetime, service));
    let keyed = |town: Arc<Town>| {
        let mut key = String::new();
        directory::town_key(&mut key, town.place(), ElementSet::TOWN);
        (key, town)
    };
    Some(Snapshot {
        directory: Directory::new(towns.into_iter().map(keyed)),
        boundaries: Boundaries::new(boundaries.into_iter().map(boundary).collect()),
        version,
    })
}
