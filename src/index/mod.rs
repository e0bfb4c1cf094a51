//! The in-memory snapshot that every request reads.
//!
//! A [`Snapshot`] is a directory of towns plus the service boundaries. Each [`Town`] is a
//! self-contained, immutable index, so look-ups stay local however many towns there are, and a
//! change rebuilds only the towns it touches while the next snapshot shares the rest.

pub mod block;
mod boundaries;
mod builder;
mod directory;
mod entry;
mod extents;
mod interner;
mod lexicon;
mod nearest;
mod outline;
mod snapshot;
mod sound;
mod spelling;
mod street_keys;
mod town;
mod town_builder;

pub use boundaries::Boundary;
pub use builder::SnapshotBuilder;
pub(crate) use directory::designators_conflict;
pub use directory::{PlaceKind, PlaceName, without_designator};
pub use entry::Entry;
pub use lexicon::{Item, Lexicon};
pub use nearest::Nearby;
pub use snapshot::{Counts, DataVersion, DatasetVersion, Snapshot};
pub use sound::sound_key;
pub use street_keys::NameKey;
pub use town::{Landmark, Street, Town};
