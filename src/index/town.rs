//! The index of one town: every record that shares a country, state, county and municipality.

use std::sync::Arc;

use geo::Rect;
use smallvec::SmallVec;

use super::landmarks::Landmarks;
use super::prefetch::prefetch;
use super::segment::hash::hash_of_name;
use super::segment::nguid::NguidParts;
use super::segment::partition::Partition;
use super::segment::rows::StreetRow;
use super::segment::{self, PLACE_KINDS, PlaceNames, Segment};
use super::street_list::StreetList;
use super::{Entry, Landmark, Lexicon, NameKey, PlaceNameKind, Street, extents, spelling};
use crate::address::{Address, Element, ElementSet};
use crate::record::{Position, Timestamp};

/// An immutable index of one municipality's address points and road sides.
pub struct Town {
    pub(super) place: Address,
    /// In the order of their [`Partition`].
    pub(super) segments: SmallVec<[Arc<Segment>; 4]>,
    pub(super) point_count: usize,
    pub(super) side_count: usize,
    directed_streets: usize,
    has_subaddresses: bool,
    last_date: Option<Timestamp>,
    bounds: Option<Rect>,
    /// These three cover all the segments. An edit seldom changes them, so the town's next version usually shares them.
    streets: Arc<StreetList>,
    landmarks: Arc<Landmarks>,
    pub(super) place_names: Arc<PlaceNames>,
}

impl Town {
    /// `earlier` only saves work: the result is the same without it.
    pub(super) fn new(segments: Box<[Arc<Segment>]>, earlier: Option<&Self>) -> Self {
        let alike_in = |is_alike: fn(&Segment, &Segment) -> bool| {
            earlier.filter(|earlier| {
                let mut pairs = earlier.segments.iter().zip(&segments);
                earlier.segments.len() == segments.len() && pairs.all(|(a, b)| Arc::ptr_eq(a, b) || is_alike(a, b))
            })
        };
        let streets = alike_in(StreetList::is_alike_for).map_or_else(
            || Arc::new(StreetList::new(&segments, earlier.map(|town| (&*town.segments, &*town.streets)))),
            |earlier| earlier.streets.clone(),
        );
        let landmarks = alike_in(Landmarks::are_alike_for).map_or_else(
            || Arc::new(Landmarks::new(&segments, earlier.map(|town| &*town.landmarks))),
            |earlier| earlier.landmarks.clone(),
        );
        let names = segments.iter().flat_map(|segment| &segment.place_names).map(|(kind, name)| (*kind, name.as_str()));
        let place_names = alike_in(|a, b| a.place_names == b.place_names)
            .map_or_else(|| Arc::new(segment::distinct(names)), |earlier| earlier.place_names.clone());

        let tables = || segments.iter().map(|segment| &segment.tables);
        let votes = tables().flat_map(|tables| {
            tables.spellings.iter().map(|spelling| (tables.view(&spelling.town), spelling.records as usize))
        });
        Self {
            place: spelling::usual(votes).select(ElementSet::TOWN),
            point_count: tables().map(|tables| tables.points.len()).sum(),
            side_count: tables().map(|tables| tables.sides.len()).sum(),
            directed_streets: segments.iter().map(|segment| segment.directed_streets).sum(),
            has_subaddresses: segments.iter().any(|segment| segment.has_subaddresses),
            last_date: segments.iter().filter_map(|segment| segment.last_date).max(),
            bounds: extents::enclosing(segments.iter().filter_map(|segment| segment.bounds())),
            streets,
            landmarks,
            place_names,
            segments: segments.into_vec().into(),
        }
    }

    /// The elements from `country` to `A3`.
    pub fn place(&self) -> &Address {
        &self.place
    }

    pub fn street(&self, index: u32) -> Street<'_> {
        let (segment, row) = self.streets.places[index as usize];
        let segment = &*self.segments[segment as usize];
        self.street_in(segment, &segment.tables.streets[row as usize])
    }

    pub(crate) fn street_count(&self) -> usize {
        self.streets.places.len()
    }

    /// In order of name.
    pub fn streets(&self) -> impl Iterator<Item = Street<'_>> {
        (0..self.street_count() as u32).map(|index| self.street(index))
    }

    /// The streets whose `RD` is the same as `name`.
    pub fn streets_named(&self, name: &str) -> impl Iterator<Item = Street<'_>> + use<'_> {
        let hash = hash_of_name(name);
        let segment = &*self.segments[self.partition().segment_of(hash)];
        segment.streets_named(name, hash).iter().map(|row| self.street_in(segment, row))
    }

    pub fn landmark(&self, index: u32) -> &Landmark {
        &self.landmarks.all[index as usize]
    }

    /// The points that have `name` as their site, structure or location marker, or as an alias.
    pub fn points_named(&self, name: &str) -> impl Iterator<Item = Entry<'_>> + use<'_> {
        self.landmarks.named(name).flat_map(|landmark| self.points_of(landmark))
    }

    /// The points whose own `element` is `name`, each once.
    pub(crate) fn points_with(&self, element: Element, name: &str) -> impl Iterator<Item = Entry<'_>> + use<'_> {
        let own = self.landmarks.named(name).filter(move |landmark| landmark.element == element && !landmark.is_alias);
        own.flat_map(|landmark| self.points_of(landmark))
    }

    /// Whether any record has an effective or expiry date later than `time`.
    pub(crate) fn has_dates_after(&self, time: Timestamp) -> bool {
        self.last_date > Some(time)
    }

    /// Whether under a tenth of the town's streets have a direction. False if it has too few streets to judge.
    pub(crate) fn seldom_has_directions(&self) -> bool {
        let streets = self.street_count();
        streets >= 40 && self.directed_streets * 10 < streets
    }

    pub(crate) fn has_subaddresses(&self) -> bool {
        self.has_subaddresses
    }

    pub(crate) fn has_points(&self) -> bool {
        self.point_count > 0
    }

    pub(crate) fn has_sides(&self) -> bool {
        self.side_count > 0
    }

    pub fn points_of<'a>(&'a self, landmark: &'a Landmark) -> impl Iterator<Item = Entry<'a>> {
        landmark.places.iter().flat_map(move |&(segment, row)| {
            let segment = &*self.segments[segment as usize];
            let points = &segment.tables.landmark_points[segment.tables.landmarks[row as usize].points.range()];
            points.iter().map(move |&point| self.entry(segment, point as usize))
        })
    }

    /// The lexicon of street names. Each owner is an index for [`street`](Self::street).
    pub fn street_keys(&self) -> &Lexicon<NameKey> {
        &self.streets.keys
    }

    /// The lexicon of landmark names. Each owner is an index for [`landmark`](Self::landmark).
    pub fn landmark_keys(&self) -> &Lexicon<NameKey> {
        &self.landmarks.keys
    }

    /// In order of street and number.
    pub fn points(&self) -> impl Iterator<Item = Entry<'_>> {
        self.streets().take_while(|_| self.has_points()).flat_map(Street::points)
    }

    pub fn sides(&self) -> impl Iterator<Item = Entry<'_>> {
        self.streets().take_while(|_| self.has_sides()).flat_map(Street::sides)
    }

    /// The agencies that have records here, each perhaps several times, and whether those records'
    /// NGUIDs end in a domain name.
    pub fn agencies(&self) -> impl Iterator<Item = (&str, bool)> {
        self.segments.iter().map(|segment| &segment.tables).flat_map(|tables| {
            tables.contexts.iter().map(|it| (tables.text(it.agency), tables.text(it.after_local_id).contains('.')))
        })
    }

    pub fn bounds(&self) -> Option<Rect> {
        self.bounds
    }

    /// How far a position is from the box around its records. 0 inside it.
    pub(crate) fn metres_from(&self, position: Position) -> Option<f64> {
        let (low, high) = self.bounds.map(|bounds| (bounds.min(), bounds.max()))?;
        let latitude = position.latitude.max(low.y).min(high.y);
        Some(position.metres_to(Position { latitude, longitude: position.longitude.max(low.x).min(high.x) }))
    }

    /// Whether both sides of an entry's road segment are in this town.
    pub fn has_both_sides(&self, side: Entry<'_>) -> bool {
        let (nguid, name) = (side.nguid_parts(), side.value(Element::Rd));
        let segment = &self.segments[self.partition().segment_of(hash_of_name(name))];
        segment.tables.slots_with(nguid, nguid.hash()).count() == 2
    }

    pub(crate) fn segments(&self) -> &[Arc<Segment>] {
        &self.segments
    }

    /// The point or road sides with this NGUID. This searches every segment.
    pub(crate) fn find<'a>(&'a self, nguid: &str) -> impl Iterator<Item = Entry<'a>> {
        let nguid = NguidParts::of(nguid);
        self.find_parts(nguid, nguid.hash())
    }

    pub(super) fn find_parts<'a>(&'a self, nguid: NguidParts<'_>, hash: u64) -> impl Iterator<Item = Entry<'a>> {
        self.segments
            .iter()
            .flat_map(move |segment| segment.tables.slots_with(nguid, hash).map(move |slot| self.entry(segment, slot)))
    }

    /// Whether both towns share the same lists of streets and landmarks, as two versions of a town usually do.
    pub(super) fn shares_names_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.streets, &other.streets) && Arc::ptr_eq(&self.landmarks, &other.landmarks)
    }

    pub(super) fn other_names(&self) -> impl Iterator<Item = (PlaceNameKind, &str)> {
        self.place_names.iter().map(|(kind, name)| (PLACE_KINDS[*kind], name.as_str()))
    }

    pub(super) fn points_in(&self, area: Rect) -> impl Iterator<Item = Entry<'_>> {
        self.segments.iter().flat_map(move |segment| {
            segment.runs_near(area).flat_map(move |run| self.street_in(segment, run.street).points_in(run, area))
        })
    }

    pub(super) fn sides_touching(&self, area: Rect) -> impl Iterator<Item = Entry<'_>> {
        self.segments.iter().flat_map(move |segment| {
            segment.runs_near(area).flat_map(move |run| self.street_in(segment, run.street).sides_touching(run, area))
        })
    }

    /// Prefetches what a look-up reads first. A town with several segments is queried often enough to be cached
    /// already.
    pub(super) fn prefetch(&self) {
        prefetch(self);
        if let [only] = self.segments.as_slice() {
            only.prefetch();
        }
    }

    pub(super) fn partition(&self) -> Partition {
        Partition { segments: self.segments.len() }
    }

    pub(super) fn entry<'a>(&'a self, segment: &'a Segment, slot: usize) -> Entry<'a> {
        let street = self.street_in(segment, segment.tables.street_of(slot));
        match slot.checked_sub(segment.tables.points.len()) {
            None => Entry::point(street, slot),
            Some(side) => Entry::side(street, &segment.tables.sides[side]),
        }
    }

    fn street_in<'a>(&'a self, segment: &'a Segment, row: &'a StreetRow) -> Street<'a> {
        Street { town: self, segment, row }
    }
}
