//! [`AddressView`]: part of an address, borrowed from the index without copying.

use std::fmt;

use super::{Address, Element, ElementSet};

/// Some elements of an address, borrowed from one run of text. Cheap to copy.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct AddressView<'a> {
    present: ElementSet,
    /// The value of each present element, followed by a line break. Cleaned values contain no line breaks.
    lines: &'a str,
}

impl<'a> AddressView<'a> {
    /// `lines` is what [`Address::write_lines`] wrote for an address with these elements.
    #[inline]
    pub(crate) fn new(present: ElementSet, lines: &'a str) -> Self {
        Self { present, lines }
    }

    /// The elements that are filled or blank.
    #[inline]
    pub fn present(self) -> ElementSet {
        self.present
    }

    pub fn filled(self) -> ElementSet {
        self.iter().filter(|(_, value)| !value.is_empty()).map(|(element, _)| element).collect()
    }

    /// `None` when the element is omitted.
    #[inline]
    pub fn get(self, element: Element) -> Option<&'a str> {
        self.present.contains(element).then(|| self.present_value(element))
    }

    /// `""` when the element is omitted or blank.
    #[inline]
    pub fn value(self, element: Element) -> &'a str {
        self.get(element).unwrap_or_default()
    }

    /// Whether the element has a value that is not blank.
    #[inline]
    pub fn has(self, element: Element) -> bool {
        !self.value(element).is_empty()
    }

    /// The present elements, in testing order.
    pub fn iter(mut self) -> impl Iterator<Item = (Element, &'a str)> + Clone {
        self.present.iter().map(move |element| (element, self.take_line()))
    }

    pub fn to_address(self) -> Address {
        let mut address = Address::new();
        self.copy_to(&mut address);
        address
    }

    /// The complete street name, as [`Address::street_line`] writes it.
    pub fn street_line(self) -> String {
        self.to_address().street_line()
    }

    pub(crate) fn copy_to(self, address: &mut Address) {
        for (element, value) in self.iter() {
            address.set_clean(element, value);
        }
    }

    fn present_value(mut self, element: Element) -> &'a str {
        for _ in self.present.before(element).iter() {
            self.take_line();
        }
        self.take_line()
    }

    /// Values are a few bytes long, so a plain loop beats a vector search.
    #[inline]
    fn take_line(&mut self) -> &'a str {
        let Some(end) = self.lines.bytes().position(|byte| byte == b'\n') else { return "" };
        let line = &self.lines[..end];
        self.lines = &self.lines[end + 1..];
        line
    }
}

impl Address {
    /// Appends the text that an [`AddressView`] reads.
    pub(crate) fn write_lines(&self, text: &mut String) {
        for (_, value) in self.iter() {
            text.push_str(value);
            text.push('\n');
        }
    }
}

impl fmt::Debug for AddressView<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_address().fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_view_reads_as_the_address_that_was_written() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..500 {
            let pair = |_| {
                let value = ["", "a", "Côte", "two\nlines"][random.usize(..4)];
                (Element::ALL[random.usize(..Element::ALL.len())], value)
            };
            let (address, mut lines): (Address, _) = ((0..8).map(pair).collect(), String::new());
            address.write_lines(&mut lines);
            let view = AddressView::new(address.present(), &lines);
            assert!(Element::ALL.iter().all(|&element| view.get(element) == address.get(element)));
            assert_eq!((view.filled(), view.to_address()), (address.filled(), address));
        }
    }
}
