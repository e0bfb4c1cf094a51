//! [`ElementSet`]: a set of civic elements, stored as the bits of one integer.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Element, Group};

/// A set of [`Element`]s. It iterates in the order in which elements are tested.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ElementSet(u64);

impl ElementSet {
    pub const EMPTY: Self = Self(0);
    pub const TOWN: Self = Self::group(Group::Town);
    pub const LOCALITY: Self = Self::group(Group::Locality);
    pub const STREET: Self = Self::group(Group::Street);
    pub const NUMBER: Self = Self::group(Group::Number);
    pub const SUBADDRESS: Self = Self::group(Group::Subaddress);
    pub const POSTAL: Self = Self::group(Group::Postal);
    pub const UNTESTED: Self = Self::group(Group::Untested);
    /// The elements that a road holds once for each side.
    pub const ROAD_SIDE: Self =
        Self::TOWN.union(Self::LOCALITY).union(Self::of(&[Element::Hnp, Element::Pcn, Element::Pc]));
    /// The elements that an address may give although its record has no value for them. The record then passes the
    /// test of that element, which is reported as unchecked (NENA-INF-027.1 §2.5).
    pub(crate) const PASS_WHEN_BLANK: Self = Self::POSTAL.with(Element::Dt);
    /// The elements that can hold a unit: the older `UNIT`, and the type and value that replaced it.
    pub(crate) const UNIT: Self = Self::of(&[Element::Unit, Element::UnitPretype, Element::UnitValue]);
    /// Elements that can hold gate codes or people's names. Only a caller with a key sees them.
    pub const PRIVATE: Self = Self::of(&[Element::Loc, Element::Nam]);

    pub const fn of(elements: &[Element]) -> Self {
        let (mut bits, mut index) = (0, 0);
        while index < elements.len() {
            bits |= 1 << elements[index] as u64;
            index += 1;
        }
        Self(bits)
    }

    const fn group(group: Group) -> Self {
        let (mut bits, mut index) = (0, 0);
        while index < Element::ALL.len() {
            if Element::ALL[index].group() as u8 == group as u8 {
                bits |= 1 << index;
            }
            index += 1;
        }
        Self(bits)
    }

    pub(crate) const fn bits(self) -> u64 {
        self.0
    }

    /// Bits that stand for no element are dropped.
    pub(crate) const fn from_bits(bits: u64) -> Self {
        Self(bits & const { Self::of(Element::ALL).0 })
    }

    /// The same as `|`, for constants.
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn with(self, element: Element) -> Self {
        Self(self.0 | 1 << element as u64)
    }

    pub const fn without(self, element: Element) -> Self {
        Self(self.0 & !(1 << element as u64))
    }

    /// The members that are tested before `element`.
    pub const fn before(self, element: Element) -> Self {
        Self(self.0 & ((1 << element as u64) - 1))
    }

    pub const fn contains(self, element: Element) -> bool {
        self.0 & (1 << element as u64) != 0
    }

    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn first(self) -> Option<Element> {
        Element::ALL.get(self.0.trailing_zeros() as usize).copied()
    }

    pub fn iter(mut self) -> impl Iterator<Item = Element> + Clone {
        std::iter::from_fn(move || {
            let element = self.first()?;
            self = self.without(element);
            Some(element)
        })
    }
}

impl BitOr for ElementSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.union(other)
    }
}

impl BitOrAssign for ElementSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for ElementSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for ElementSet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl FromIterator<Element> for ElementSet {
    fn from_iter<I: IntoIterator<Item = Element>>(elements: I) -> Self {
        elements.into_iter().fold(Self::EMPTY, Self::with)
    }
}

impl fmt::Debug for ElementSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.iter().map(Element::name)).finish()
    }
}

impl Serialize for ElementSet {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for ElementSet {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::<Element>::deserialize(deserializer)?.into_iter().collect())
    }
}
