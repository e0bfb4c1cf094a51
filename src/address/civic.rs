//! [`Address`]: the values of a civic address's elements, stored compactly.

use std::fmt;
use std::ops::Range;

use serde::de::{DeserializeSeed, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use smallvec::SmallVec;

use super::{Element, ElementSet, text};

/// A civic address, or any part of one.
///
/// An element is omitted, blank (`""`, which asserts that there is no value) or filled. Values are
/// [cleaned](text::clean) on the way in and share one buffer, so an address costs one allocation.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Address {
    present: ElementSet,
    /// The present elements whose values are not blank.
    filled: ElementSet,
    text: String,
    /// Where each present element's value ends in `text`.
    ends: SmallVec<[u32; 12]>,
}

impl Address {
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty address whose buffer is large enough for a typical complete address.
    pub fn roomy() -> Self {
        Self { text: String::with_capacity(96), ..Self::default() }
    }

    /// `None` when the element is omitted.
    #[inline(always)]
    pub fn get(&self, element: Element) -> Option<&str> {
        if self.present.contains(element) { Some(self.present_value(element)) } else { None }
    }

    /// `""` when the element is omitted or blank.
    #[inline(always)]
    pub fn value(&self, element: Element) -> &str {
        self.get(element).unwrap_or_default()
    }

    /// Whether the element has a value that is not blank.
    #[inline]
    pub fn has(&self, element: Element) -> bool {
        self.filled.contains(element)
    }

    pub fn number(&self) -> Option<u32> {
        text::whole_number(self.value(Element::Hno))
    }

    /// The elements that are filled or blank.
    pub fn present(&self) -> ElementSet {
        self.present
    }

    pub fn filled(&self) -> ElementSet {
        self.filled
    }

    pub fn is_empty(&self) -> bool {
        self.present.is_empty()
    }

    /// The present elements, in testing order.
    pub fn iter(&self) -> impl Iterator<Item = (Element, &str)> + Clone {
        self.present.iter().enumerate().map(|(rank, element)| (element, &self.text[self.span(rank)]))
    }

    pub fn set(&mut self, element: Element, value: &str) {
        self.set_clean(element, &text::clean(value));
    }

    /// Sets the element unless `value` is blank. Records are built this way, since they never hold blanks.
    pub fn fill(&mut self, element: Element, value: &str) {
        let value = text::clean(value);
        if !value.is_empty() {
            self.set_clean(element, &value);
        }
    }

    /// Adds words to the end of an element's value.
    pub fn append(&mut self, element: Element, words: &str) {
        match self.value(element) {
            "" => self.fill(element, words),
            earlier => self.set(element, &format!("{earlier} {words}")),
        }
    }

    /// Copies every present element of `other` over this address.
    pub fn overlay(&mut self, other: &Self) {
        // Addresses are usually assembled in element order, and then appending is enough.
        if other.present.first().is_some_and(|first| self.present.before(first) == self.present) {
            let offset = self.text.len() as u32;
            self.text.push_str(&other.text);
            self.ends.extend(other.ends.iter().map(|end| end + offset));
            self.present |= other.present;
            self.filled |= other.filled;
            return;
        }
        for (element, value) in other.iter() {
            self.set_clean(element, value);
        }
    }

    pub fn remove(&mut self, element: Element) {
        if self.present.contains(element) {
            self.set_clean(element, "");
            self.ends.remove(self.rank(element));
            self.present = self.present.without(element);
        }
    }

    /// A copy with only these elements.
    pub fn select(&self, elements: ElementSet) -> Self {
        let mut part = Self::new();
        part.copy_from(self, elements);
        part
    }

    /// Becomes [`source.select(elements)`](Self::select), reusing this address's buffer.
    pub fn copy_from(&mut self, source: &Self, elements: ElementSet) {
        (self.present, self.filled) = (source.present & elements, source.filled & elements);
        self.text.clear();
        self.ends.clear();
        for element in self.present.iter() {
            self.text.push_str(&source.text[source.span(source.rank(element))]);
            self.ends.push(self.text.len() as u32);
        }
    }

    /// Sets a value that is already [clean](text::clean), such as one taken from another address.
    pub(crate) fn set_clean(&mut self, element: Element, value: &str) {
        let rank = self.rank(element);
        if rank == self.ends.len() {
            self.text.push_str(value);
            self.ends.push(self.text.len() as u32);
        } else if !self.present.contains(element) {
            let start = self.span(rank).start;
            self.text.insert_str(start, value);
            self.ends.insert(rank, start as u32);
            for end in &mut self.ends[rank..] {
                *end += value.len() as u32;
            }
        } else {
            let old = self.span(rank);
            for end in &mut self.ends[rank..] {
                *end = (*end as usize - old.len() + value.len()) as u32;
            }
            self.text.replace_range(old, value);
        }
        self.present = self.present.with(element);
        self.filled = if value.is_empty() { self.filled.without(element) } else { self.filled.with(element) };
    }

    /// Kept out of [`get`](Self::get), so that the common case, an omitted element, is inlined without a call.
    fn present_value(&self, element: Element) -> &str {
        &self.text[self.span(self.rank(element))]
    }

    #[inline]
    fn rank(&self, element: Element) -> usize {
        self.present.before(element).len()
    }

    #[inline]
    fn span(&self, rank: usize) -> Range<usize> {
        let start = rank.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        start as usize..self.ends[rank] as usize
    }
}

impl<T: AsRef<str>> FromIterator<(Element, T)> for Address {
    fn from_iter<I: IntoIterator<Item = (Element, T)>>(values: I) -> Self {
        let mut address = Self::new();
        for (element, value) in values {
            address.set(element, value.as_ref());
        }
        address
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.iter().map(|(element, value)| (element.name(), value))).finish()
    }
}

impl Serialize for Address {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// Strict deserialisation, for JSON that this program wrote. `wire` reads requests more leniently.
impl<'de> Deserialize<'de> for Address {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct AddressVisitor;

        impl<'de> Visitor<'de> for AddressVisitor {
            type Value = Address;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("an object of civic address elements")
            }

            fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Address, M::Error> {
                let mut address = Address::roomy();
                while let Some(element) = map.next_key()? {
                    map.next_value_seed(ValueSeed(element, &mut address))?;
                }
                Ok(address)
            }
        }

        deserializer.deserialize_map(AddressVisitor)
    }
}

/// Deserialises a value directly into an address, without a temporary string. Loading from the database reads about
/// fifteen values for each record.
struct ValueSeed<'a>(Element, &'a mut Address);

impl<'de> DeserializeSeed<'de> for ValueSeed<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for ValueSeed<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a string")
    }

    fn visit_str<E>(self, value: &str) -> Result<(), E> {
        self.1.set(self.0, value);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn behaves_like_an_ordered_map_under_random_changes() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut address, mut model) = (Address::new(), BTreeMap::new());
        for _ in 0..5_000 {
            let element = Element::ALL[random.usize(..Element::ALL.len())];
            if random.u8(..3) == 0 {
                address.remove(element);
                model.remove(&element);
            } else {
                let value = ["", "a", "Côte", "a longer value"][random.usize(..4)];
                address.set(element, value);
                model.insert(element, value);
            }
            assert!(address.iter().eq(model.iter().map(|(&element, &value)| (element, value))));
            assert_eq!(address.get(element), model.get(&element).copied());
            assert!(address.filled().iter().eq(model.keys().copied().filter(|element| !model[element].is_empty())));
            let mut halves = address.select(address.present().before(element));
            halves.overlay(&address.select(address.present() - halves.present()));
            assert_eq!(halves, address);
        }
    }
}
