//! Stores a point's ZIP+4 extension and complete house number as integers.
//!
//! These two values differ for every point and are nearly always plain digits. Stored as text, they would stop points
//! from sharing rows in the table of details.

use std::sync::LazyLock;

use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::address::{Address, Element, ElementSet, text};

const WIDTH: usize = 5;
const NUMBERS: u32 = 10_u32.pow(WIDTH as u32);
const EXTENSION_WIDTH: usize = 4;

/// `00000`, `00001` and so on, concatenated, so that any such number can be returned as a `&'static str`.
static NUMERALS: LazyLock<String> = LazyLock::new(|| {
    let digits = |number: u32| (0..WIDTH as u32).rev().map(move |place| number / 10_u32.pow(place) % 10);
    (0..NUMBERS).flat_map(digits).map(|digit| char::from(b'0' + digit as u8)).collect()
});

/// A point's `PCE` and `HNC`, where they can be stored as integers.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct PackedDigits {
    /// A four-digit `PCE` plus one, or 0 if there is none.
    extension: u16,
    /// Not 0 when `HNC` only repeats the house number.
    repeats_number: u16,
}

impl PackedDigits {
    pub fn of(address: &Address) -> Self {
        let extension = Some(address.value(Element::Pce)).filter(|digits| digits.len() == EXTENSION_WIDTH);
        let is_repeated =
            |number: u32| number < NUMBERS && address.value(Element::Hnc) == itoa::Buffer::new().format(number);
        Self {
            extension: extension.and_then(text::whole_number).map_or(0, |extension| extension as u16 + 1),
            repeats_number: address.number().is_some_and(is_repeated).into(),
        }
    }

    /// The elements whose values are stored here.
    #[inline]
    pub fn elements(self) -> ElementSet {
        let only = |element, is_held: bool| if is_held { ElementSet::of(&[element]) } else { ElementSet::EMPTY };
        only(Element::Pce, self.extension != 0) | only(Element::Hnc, self.repeats_number != 0)
    }

    /// The value of one of those [elements](Self::elements), for a point with this number.
    pub fn value(self, element: Element, number: u32) -> &'static str {
        let (number, width) = match element {
            Element::Pce => (u32::from(self.extension) - 1, EXTENSION_WIDTH),
            _ => (number % NUMBERS, (number % NUMBERS).checked_ilog10().unwrap_or(0) as usize + 1),
        };
        let end = (number as usize + 1) * WIDTH;
        &NUMERALS[end - width..end]
    }
}
