//! Finds the streets in a layer whose names resemble an unknown street's.

use compact_str::CompactString;
use foldhash::HashMap;
use rapidfuzz::distance::osa;

use super::gis::LegacyLayer;
use crate::address::edits::most_within_one_name;
use crate::address::words::{self, Word};

/// How many pairs of names one comparison may measure. The wrong county's file would otherwise take hours.
const MOST_PAIRS: usize = 100_000_000;
const MOST_KEPT: usize = 20;

/// A street's name as two keys, which are the same for abbreviated and full spellings.
struct StreetKey {
    whole: CompactString,
    /// Without its directions and last type.
    core: CompactString,
}

impl StreetKey {
    fn of(street: &str) -> Self {
        let all: Vec<Word> = words::split(street).collect();
        let mut core = &all[..];
        for is_trailer in [|word: &Word| word.term.is_direction, |word: &Word| word.term.is_type] {
            core =
                core.split_last().filter(|(last, rest)| is_trailer(last) && !rest.is_empty()).map_or(core, |it| it.1);
        }
        core = core
            .split_first()
            .filter(|(first, rest)| first.term.is_direction && !rest.is_empty())
            .map_or(core, |it| it.1);
        Self { whole: words::canonical_key(&all), core: words::canonical_key(core) }
    }

    /// How far apart two names are, or `None` if they are not similar. Digits must match exactly: Road 1560 is not Road
    /// 1570.
    fn distance(&self, other: &Self) -> Option<usize> {
        if self.whole == other.whole {
            return Some(0);
        }
        let allowed = most_within_one_name(self.core.len()).min(2);
        let is_near = self.core.len().abs_diff(other.core.len()) <= allowed
            && self.core.bytes().filter(u8::is_ascii_digit).eq(other.core.bytes().filter(u8::is_ascii_digit));
        let edits = |one: &str, other: &str| osa::distance(one.chars(), other.chars());
        let in_core = is_near.then(|| edits(&self.core, &other.core)).filter(|&count| count <= allowed)?;
        Some(1 + 2 * in_core + usize::from(edits(&self.whole, &other.whole) > in_core))
    }
}

/// A search for similar street names, which caches its results.
pub(super) struct SimilarStreets<'a> {
    names: Vec<(&'a str, StreetKey)>,
    /// The indexes in `names` of each community's streets.
    by_community: HashMap<&'a str, Vec<usize>>,
    found: HashMap<(CompactString, CompactString), Vec<&'a str>>,
    pairs: usize,
}

impl<'a> SimilarStreets<'a> {
    pub fn new(layer: &'a LegacyLayer) -> Self {
        let mut by_community: HashMap<&str, Vec<usize>> = HashMap::default();
        for (place, street) in layer.streets.values().enumerate() {
            for community in street.keys() {
                by_community.entry(community).or_default().push(place);
            }
        }
        let names = layer.streets.keys().map(|street| (street.as_str(), StreetKey::of(street))).collect();
        Self { names, by_community, found: HashMap::default(), pairs: 0 }
    }

    pub fn knows_community(&self, community: &str) -> bool {
        self.by_community.contains_key(community)
    }

    pub fn has_given_up(&self) -> bool {
        self.pairs > MOST_PAIRS
    }

    /// Returns similar streets, closest first. It searches the community, or the whole layer if the community is
    /// unknown.
    pub fn of(&mut self, street: &str, community: &str) -> Vec<&'a str> {
        let key = (street.into(), community.into());
        if let Some(found) = self.found.get(&key) {
            return found.clone();
        }
        if self.has_given_up() {
            return Vec::new();
        }
        let places = self.by_community.get(community).cloned().unwrap_or_else(|| (0..self.names.len()).collect());
        self.pairs += places.len();
        let wanted = StreetKey::of(street);
        let measure = |place: usize| Some((wanted.distance(&self.names[place].1)?, self.names[place].0));
        let mut near: Vec<(usize, &str)> = places.into_iter().filter_map(measure).collect();
        near.sort_by(Ord::cmp);
        let near: Vec<&str> = near.into_iter().take(MOST_KEPT).map(|(_, street)| street).collect();
        self.found.insert(key, near.clone());
        near
    }
}
