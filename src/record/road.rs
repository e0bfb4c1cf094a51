//! Road centrelines and the house numbers along each side.

use geo::MultiLineString;
use serde::{Deserialize, Serialize};

use super::{Alias, Position, geometry};
use crate::address::Address;

/// How far from the centreline an interpolated address is put, so that it falls on its own side
/// of a boundary that follows the road.
const SETBACK_METRES: f64 = 10.0;
/// Roads are split at borders, so a house placed at the very end of one could fall in the neighbour's PSAP area.
const END_INSET_METRES: f64 = 2.0;

/// A stretch of road centreline, with a range of house numbers on each side.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RoadSegment {
    /// The street elements, `RD` to `DT`.
    pub street: Address,
    pub left: RoadSide,
    pub right: RoadSide,
    /// Longitude as x and latitude as y, in WGS 84. It runs from the `from` numbers to the `to` numbers.
    #[serde(with = "geometry::lines")]
    pub line: MultiLineString,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<Alias>,
}

/// One side of a [`RoadSegment`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RoadSide {
    /// The elements that can differ by side: `country` to `ADDCODE`, `HNP`, `PCN` and `PC`.
    pub place: Address,
    pub range: NumberRange,
    /// False when NENA's validation flag is `N`: only address points validate on this side.
    pub validates: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<Alias>,
}

/// A side of a road, looking along its line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hand {
    Left,
    Right,
}

/// The range of house numbers along one side of a road. `from` may be higher than `to`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct NumberRange {
    pub from: u32,
    pub to: u32,
    pub parity: Parity,
}

/// Which house numbers of a range are on this side of the road.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Parity {
    #[serde(rename = "O")]
    Odd,
    #[serde(rename = "E")]
    Even,
    #[serde(rename = "B")]
    Both,
    /// The side has no addresses.
    #[default]
    #[serde(rename = "Z")]
    Zero,
}

impl Parity {
    /// Each parity, with NENA's code for it and the word that the code stands for.
    pub(crate) const NAMES: [(Self, &str, &str); 4] =
        [(Self::Odd, "O", "odd"), (Self::Even, "E", "even"), (Self::Both, "B", "both"), (Self::Zero, "Z", "zero")];

    /// Reads a code or a word from [`NAMES`](Self::NAMES), in any letter case.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        let mut names = Self::NAMES.into_iter();
        names
            .find(|(_, code, word)| code.eq_ignore_ascii_case(name) || word.eq_ignore_ascii_case(name))
            .map(|(parity, ..)| parity)
    }

    pub fn fits(self, number: u32) -> bool {
        match self {
            Self::Odd => !number.is_multiple_of(2),
            Self::Even => number.is_multiple_of(2),
            Self::Both => true,
            Self::Zero => false,
        }
    }
}

impl NumberRange {
    pub fn low(self) -> u32 {
        self.from.min(self.to)
    }

    pub fn high(self) -> u32 {
        self.from.max(self.to)
    }

    pub fn holds(self, number: u32) -> bool {
        (self.low()..=self.high()).contains(&number) && self.parity.fits(number)
    }

    /// The number in the range that is closest to `number`.
    pub fn closest(self, number: u32) -> Option<u32> {
        let inside = number.clamp(self.low(), self.high());
        [inside, inside.saturating_sub(1), inside.saturating_add(1)].into_iter().find(|&near| self.holds(near))
    }

    /// How far along the segment a number lies, from 0 to 1.
    pub fn fraction(self, number: u32) -> f64 {
        match self.from.abs_diff(self.to) {
            0 => 0.5,
            span => (f64::from(number.abs_diff(self.from)) / f64::from(span)).min(1.0),
        }
    }
}

impl RoadSegment {
    pub fn sides(&self) -> [(Hand, &RoadSide); 2] {
        [(Hand::Left, &self.left), (Hand::Right, &self.right)]
    }
}

impl Hand {
    /// The position beside a line, `fraction` of the way along it. `None` if the line is empty.
    pub fn beside(self, line: &MultiLineString, fraction: f64) -> Option<Position> {
        let whole = steps(line).map(|step| step.length).sum::<f64>();
        let inset = END_INSET_METRES.min(whole / 2.0);
        let mut remaining = (fraction * whole).max(inset).min(whole - inset);
        let leftward = if self == Self::Left { SETBACK_METRES } else { -SETBACK_METRES };
        let mut position = line.iter().flat_map(|part| part.coords()).next().map(|&coord| Position::from(coord));
        for LinePiece { start, east, north, length } in steps(line) {
            let along = remaining.min(length);
            position = Some(start.moved(east * along - north * leftward, north * along + east * leftward));
            remaining -= length;
            if remaining <= 0.0 {
                break;
            }
        }
        position.map(Position::rounded)
    }
}

/// The fraction of a line's length, from 0 to 1, at which it comes closest to `position`.
pub fn fraction_abreast(line: &MultiLineString, position: Position) -> f64 {
    let (mut travelled, mut closest) = (0.0, (f64::INFINITY, 0.0));
    for LinePiece { start, east, north, length } in steps(line) {
        let (x, y) = start.offset_to(position);
        let along = (x * east + y * north).clamp(0.0, length);
        let distance = (x - east * along).hypot(y - north * along);
        if distance < closest.0 {
            closest = (distance, travelled + along);
        }
        travelled += length;
    }
    if travelled > 0.0 { closest.1 / travelled } else { 0.5 }
}

/// A straight piece of a line: its start, its heading as a unit vector, and its length in metres.
struct LinePiece {
    start: Position,
    east: f64,
    north: f64,
    length: f64,
}

fn steps(line: &MultiLineString) -> impl Iterator<Item = LinePiece> {
    line.iter().flat_map(|part| part.lines()).filter_map(|piece| {
        let start = Position::from(piece.start);
        let (east, north) = start.offset_to(piece.end.into());
        let length = east.hypot(north);
        (length > 0.0).then(|| LinePiece { start, east: east / length, north: north / length, length })
    })
}

#[cfg(test)]
mod tests {
    use geo::LineString;

    use super::*;

    #[test]
    fn a_descending_range_holds_its_own_parity() {
        let range = NumberRange { from: 98, to: 2, parity: Parity::Even };
        assert!(range.holds(2) && range.holds(98) && !range.holds(3) && !range.holds(100));
        assert_eq!((range.closest(7), range.closest(500)), (Some(6), Some(98)));
        assert_eq!(range.fraction(74), 0.25);
        assert_eq!(NumberRange::default().closest(0), None);
    }

    #[test]
    fn the_left_of_a_northbound_line_is_west() {
        let line = MultiLineString(vec![LineString::from(vec![[-72.0, 44.0], [-72.0, 44.001], [-72.0, 44.004]])]);
        let middle = Position { latitude: 44.002, longitude: -72.0 };
        for (hand, east) in [(Hand::Left, -10.0), (Hand::Right, 10.0)] {
            let offset = middle.offset_to(hand.beside(&line, 0.5).unwrap());
            assert!((offset.0 - east).abs() < 0.05 && offset.1.abs() < 0.05, "{offset:?}");
        }
    }
}
