//! The in-memory index of all address data, which every request reads.
//!
//! A [`Snapshot`] is a directory of towns plus the service boundaries. Each [`Town`] is a self-contained, immutable
//! index, so a look-up reads only its own town however many there are. A town's records are stored in *segments* of
//! flat tables. A change rebuilds only the segments that it touches, and the next snapshot shares the rest.

pub mod block;
mod boundaries;
mod builder;
mod designator;
mod directory;
mod entry;
mod extents;
mod interner;
mod key_signature;
mod landmarks;
mod lexicon;
mod nearest;
mod postal_places;
mod prefetch;
mod regions;
mod segment;
mod snapshot;
mod sound;
mod spelling;
mod state_index;
mod street;
mod street_keys;
mod street_list;
mod town;
mod town_builder;
mod town_change;
mod version;

pub use boundaries::Boundary;
pub use builder::SnapshotBuilder;
pub(crate) use designator::designators_conflict;
pub use designator::without_designator;
pub use directory::{PlaceName, PlaceNameKind};
pub use entry::Entry;
pub(crate) use extents::{enclosing, widened};
pub(crate) use key_signature::KeySignature;
pub use landmarks::Landmark;
pub use lexicon::{Lexicon, LexiconItem};
pub use nearest::Nearby;
pub(crate) use postal_places::PostOffice;
pub use postal_places::{PostalPlaces, PostalPlacesError};
pub(crate) use segment::Segment;
pub use snapshot::Snapshot;
pub use sound::sound_key;
pub(crate) use state_index::StateIndex;
pub use street::Street;
pub use street_keys::NameKey;
pub use town::Town;
pub use version::{Counts, DataVersion, DatasetVersion};

#[deprecated(note = "renamed to `PlaceNameKind`")]
pub use directory::PlaceNameKind as PlaceKind;

#[deprecated(note = "renamed to `LexiconItem`")]
pub type Item<'a, T> = LexiconItem<'a, T>;
