//! [`Snapshot`]: one immutable version of all the address data, and the queries that span towns.

use std::ops::Range;
use std::sync::Arc;

use geo::Rect;

use super::boundaries::Boundaries;
use super::directory::Directory;
use super::segment::nguid::NguidParts;
use super::{
    Boundary, DataVersion, Entry, Lexicon, PlaceName, PlaceNameKind, SnapshotBuilder, StateIndex, Town, extents,
};
use crate::address::{Address, Element, ElementSet, words};
use crate::record::{Feature, Hand, NumberRange, Position, Record, RoadSegment, RoadSide, Timestamp};

/// An immutable index of all records. A request reads one snapshot from start to finish.
pub struct Snapshot {
    pub(super) directory: Directory,
    pub(super) boundaries: Arc<Boundaries>,
    pub(super) version: DataVersion,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self { directory: Directory::new(Vec::new()), boundaries: Arc::default(), version: DataVersion::default() }
    }
}

impl FromIterator<Record> for Snapshot {
    fn from_iter<I: IntoIterator<Item = Record>>(records: I) -> Self {
        let mut builder = SnapshotBuilder::revising(Arc::default());
        for record in records {
            builder.add(record);
        }
        builder.finish(DataVersion::default())
    }
}

impl Snapshot {
    pub fn version(&self) -> &DataVersion {
        &self.version
    }

    /// A copy that shares every town, as the base for a [`SnapshotBuilder`].
    pub(crate) fn shared_copy(&self) -> Arc<Self> {
        let directory = self.directory.revised(Vec::new());
        Arc::new(Self { directory, boundaries: self.boundaries.clone(), version: self.version.clone() })
    }

    pub fn is_empty(&self) -> bool {
        self.towns().is_empty() && self.boundaries().is_empty()
    }

    /// In order of country, state, county and name.
    pub fn towns(&self) -> &[Arc<Town>] {
        &self.directory.towns
    }

    /// The range of [`towns`](Self::towns) that agree with `address` on `elements`, which must be a prefix of the list
    /// `country`, `A1`, `A2`, `A3`.
    pub fn towns_matching(&self, address: &Address, elements: ElementSet) -> Range<usize> {
        self.directory.names.regions.find(self.towns(), address, elements).unwrap_or_default()
    }

    /// The towns whose `A3` is `name`, and perhaps a few spelt much like it. `None` if it has no words.
    pub fn towns_called(&self, name: &str) -> Option<impl Iterator<Item = &Town> + use<'_>> {
        let key = words::literal_key(&words::split(name).collect::<Vec<_>>());
        let named =
            self.place_names().exact(&key).iter().filter(|place| place.kind == PlaceNameKind::Element(Element::A3));
        let towns: Vec<&Town> = named.map(|place| &*self.towns()[place.towns.start]).collect();
        (!key.is_empty()).then(|| towns.into_iter())
    }

    pub fn towns_with_postal_code(&self, code: &str) -> &[usize] {
        let by_code = &self.directory.names.by_postal_code;
        // A ZIP code needs no normalising, so try it as it is first.
        by_code.get(code).or_else(|| by_code.get(&words::plain(code))).map_or(&[], Vec::as_slice)
    }

    /// The towns whose bounds come within `metres` of `area`.
    pub fn towns_near(&self, area: Rect, metres: f64) -> impl Iterator<Item = usize> {
        self.directory.extents.touching(extents::widened(area, metres))
    }

    /// The index of each state, in the same order as the towns.
    pub(crate) fn states(&self) -> &[StateIndex] {
        &self.directory.states
    }

    /// The lexicon of town, county and community names.
    pub fn place_names(&self) -> &Lexicon<PlaceName> {
        &self.directory.names.by_name
    }

    /// The box around every record.
    pub fn bounds(&self) -> Option<Rect> {
        extents::enclosing(self.directory.extents.bounds().into_iter().chain(self.boundaries.extents.bounds()))
    }

    /// The address points inside `area`, in force or not.
    pub fn points_in(&self, area: Rect) -> impl Iterator<Item = Entry<'_>> {
        self.towns_near(area, 0.0).flat_map(move |index| self.towns()[index].points_in(area))
    }

    /// The road sides whose bounds touch `area`, in force or not.
    pub fn sides_touching(&self, area: Rect) -> impl Iterator<Item = Entry<'_>> {
        self.towns_near(area, 0.0).flat_map(move |index| self.towns()[index].sides_touching(area))
    }

    /// In order of NGUID.
    pub fn boundaries(&self) -> &[Arc<Boundary>] {
        &self.boundaries.all
    }

    /// In order of NGUID, in force or not.
    pub(crate) fn provisioning_polygons(&self) -> &[Arc<Boundary>] {
        &self.boundaries.provisioning
    }

    /// The provisioning polygons whose bounds touch `area`, in force or not.
    pub(crate) fn provisioning_polygons_touching(&self, area: Rect) -> impl Iterator<Item = &Boundary> {
        self.boundaries.provisioning_extents.touching(area).map(|index| &*self.boundaries.provisioning[index])
    }

    /// The service boundaries, and then the provisioning polygons.
    pub(crate) fn all_areas(&self) -> Vec<Arc<Boundary>> {
        self.boundaries.of_both_kinds().cloned().collect()
    }

    /// The service boundaries whose bounds touch `area`, in force or not.
    pub fn boundaries_touching(&self, area: Rect) -> impl Iterator<Item = &Boundary> {
        self.boundaries.extents.touching(area).map(|index| &*self.boundaries.all[index])
    }

    /// The service boundaries that hold `position`, in force or not.
    pub fn boundaries_at(&self, position: Position) -> impl Iterator<Item = &Boundary> {
        let spot = Rect::new::<geo::Coord>(position.into(), position.into());
        self.boundaries_touching(spot).filter(move |boundary| boundary.holds(position))
    }

    /// The PSAP that serves `position`. Where areas overlap, the smallest.
    pub fn psap_at(&self, position: Position, at: Timestamp) -> Option<&Boundary> {
        let serving = self
            .boundaries_at(position)
            .filter(|boundary| boundary.service.is_psap() && boundary.lifetime.in_force(at));
        serving.min_by(|a, b| a.compare_size(b))
    }

    /// The address point, or the two road sides, with this NGUID. This searches every town.
    pub fn find<'a>(&'a self, nguid: &str) -> impl Iterator<Item = Entry<'a>> {
        let nguid = NguidParts::of(nguid);
        let hash = nguid.hash();
        self.towns().iter().flat_map(move |town| town.find_parts(nguid, hash))
    }

    /// Reconstructs a record from the index, which lacks its agency, attributes and private elements.
    pub fn record(&self, nguid: &str) -> Option<Record> {
        for areas in [self.boundaries(), self.provisioning_polygons()] {
            if let Ok(index) = areas.binary_search_by(|area| area.nguid.as_str().cmp(nguid)) {
                return Some(Record { agency: None, ..areas[index].to_record() });
            }
        }
        let entries: Vec<Entry<'_>> = self.find(nguid).collect();
        let first = *entries.first()?;
        let side = |wanted: Hand| {
            let entry = entries.iter().find(|entry| entry.to_road().is_some_and(|(hand, _)| hand == wanted));
            let empty =
                RoadSide { place: Address::new(), range: NumberRange::default(), validates: true, aliases: Vec::new() };
            entry.and_then(|entry| entry.to_side()).unwrap_or(empty)
        };
        let feature = match first.to_road() {
            None => Feature::Point(first.to_point_with(first.address())),
            Some((_, line)) => Feature::Road(Box::new(RoadSegment {
                street: first.address().select(ElementSet::STREET),
                left: side(Hand::Left),
                right: side(Hand::Right),
                line,
                aliases: Vec::new(),
            })),
        };
        Some(Record { lifetime: first.to_lifetime(), ..Record::new(nguid, feature) })
    }
}
