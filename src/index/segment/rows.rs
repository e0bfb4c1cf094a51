//! The row types of a segment's tables. Any change here needs a new [format version](crate::index::block::FORMAT).

use std::ops::Range;

use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::digits::PackedDigits;
use crate::address::{Element, ElementSet};
use crate::record::{AliasKind, Hand, Lifetime, NumberRange, Parity, Position, Status, Timestamp};

/// Declares row types. They have no padding, and every bit pattern is a valid row.
macro_rules! rows {
    ($($row:item)*) => { $(#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)] #[repr(C)] $row)* };
}

rows! {
    /// A range in the segment's text, or in another table.
    pub struct Span {
        start: u32,
        end: u32,
    }

    /// Some elements of an address: which are present, and the span of their values in the text.
    pub struct PackedAddress {
        present: [u32; 2],
        pub lines: Span,
    }

    /// A street's name, and the ranges of its points and road sides.
    pub struct StreetRow {
        pub name: PackedAddress,
        pub points: Span,
        pub sides: Span,
        /// The other street names that its records have, in `alias_lists`.
        pub aliases: Span,
    }

    /// An index into another table, stored in three bytes.
    pub struct TableIndex([u8; 3]);

    /// The fields that address points and road sides have in common.
    pub struct RecordRow {
        pub local_id: [u8; 16],
        pub detail: TableIndex,
        pub context: TableIndex,
        pub lifetime: TableIndex,
        pub other_names: TableIndex,
    }

    pub struct PointRow {
        pub row: RecordRow,
        /// Longitude and latitude in ten-millionths of a degree.
        pub position: [i32; 2],
        pub digits: PackedDigits,
    }

    pub struct SideRow {
        pub row: RecordRow,
        /// In `lines`.
        pub line: Span,
        numbers: [u32; 2],
        parity: u16,
        hand: u8,
        validates: u8,
    }

    /// The values that many records share, such as their postal code and agency.
    pub struct ContextRow {
        pub postal: PackedAddress,
        pub before_local_id: Span,
        pub after_local_id: Span,
        pub id_form: u32,
        pub agency: Span,
        /// The text of [`PackedAttributes`](crate::record::PackedAttributes).
        pub facts: Span,
        /// In `spellings`.
        pub town: u32,
        /// The street as these records spell it, if its letter case differs from that of most records.
        pub own_street: PackedAddress,
    }

    pub struct LifetimeRow {
        seconds: [i64; 2],
        nanoseconds: [u32; 2],
        status: u64,
    }

    /// A record's aliases, and the NGUID of the record that replaces it.
    pub struct OtherNamesRow {
        /// In `alias_lists`.
        pub aliases: Span,
        pub replaced_by: Span,
        pub is_replaced: u32,
    }

    pub struct AliasRow {
        pub name: PackedAddress,
        kind: u32,
    }

    pub struct LandmarkRow {
        pub name: Span,
        /// In `landmark_points`.
        pub points: Span,
        element: u16,
        is_alias: u16,
    }

    /// One spelling of the town's names, and how many records use it.
    pub struct SpellingRow {
        pub town: PackedAddress,
        pub records: u32,
    }
}

/// The value in `numbers` for a point that has no house number.
pub const NO_NUMBER: u32 = u32::MAX;

/// The index of the first row of `lifetimes`, which has no dates. Most records have it, so they need not read the
/// table.
pub const UNLIMITED: u32 = 0;

const PARITIES: [Parity; 4] = [Parity::Odd, Parity::Even, Parity::Both, Parity::Zero];
const STATUSES: [Status; 4] = [Status::Active, Status::Proposed, Status::Retired, Status::Unofficial];
const ALIAS_KINDS: [AliasKind; 3] = [AliasKind::Alias, AliasKind::Legacy, AliasKind::Msag];

fn code<T: PartialEq>(all: &[T], value: T) -> u8 {
    all.iter().position(|known| *known == value).expect("every value is listed") as u8
}

/// Every code decodes to some value, so codes that are read from disk need no validation.
fn decode<T: Copy>(all: &[T], code: impl Into<u64>) -> T {
    all[code.into() as usize % all.len()]
}

impl Span {
    pub fn new(range: Range<usize>) -> Self {
        let narrow = |place| u32::try_from(place).expect("no street name has four gigabytes of records");
        Self { start: narrow(range.start), end: narrow(range.end) }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl TableIndex {
    pub fn new(place: u32) -> Self {
        let [low, middle, high, rest] = place.to_le_bytes();
        assert_eq!(rest, 0, "no street name has sixteen million records");
        Self([low, middle, high])
    }

    #[inline]
    pub fn get(self) -> u32 {
        u32::from_le_bytes([self.0[0], self.0[1], self.0[2], 0])
    }
}

impl PackedAddress {
    pub fn new(present: ElementSet, lines: Span) -> Self {
        Self { present: zerocopy::transmute!(present.bits()), lines }
    }

    #[inline]
    pub fn present(&self) -> ElementSet {
        ElementSet::from_bits(zerocopy::transmute!(self.present))
    }
}

impl PointRow {
    pub fn position(&self) -> Position {
        super::line::from_fixed(self.position).into()
    }
}

impl SideRow {
    /// The row's `line` is left empty, for the caller to set.
    pub fn new(row: RecordRow, range: NumberRange, hand: Hand, validates: bool) -> Self {
        Self {
            row,
            line: Span::default(),
            numbers: [range.from, range.to],
            parity: code(&PARITIES, range.parity).into(),
            hand: u8::from(hand == Hand::Right),
            validates: validates.into(),
        }
    }

    pub fn range(&self) -> NumberRange {
        NumberRange { from: self.numbers[0], to: self.numbers[1], parity: decode(&PARITIES, self.parity) }
    }

    pub fn hand(&self) -> Hand {
        if self.hand == 0 { Hand::Left } else { Hand::Right }
    }

    pub fn validates(&self) -> bool {
        self.validates != 0
    }
}

impl LifetimeRow {
    pub fn new(lifetime: &Lifetime) -> Self {
        let times = [lifetime.effective, lifetime.expires];
        Self {
            // `i64::MIN` stands for no date, since it is out of range for a time.
            seconds: times.map(|time| time.map_or(i64::MIN, |time| time.timestamp())),
            nanoseconds: times.map(|time| time.map_or(0, |time| time.timestamp_subsec_nanos())),
            status: code(&STATUSES, lifetime.status).into(),
        }
    }

    pub fn lifetime(&self) -> Lifetime {
        let [effective, expires] = [0, 1].map(|at| Timestamp::from_timestamp(self.seconds[at], self.nanoseconds[at]));
        Lifetime { status: decode(&STATUSES, self.status), effective, expires }
    }
}

impl AliasRow {
    pub fn new(kind: AliasKind, name: PackedAddress) -> Self {
        Self { name, kind: code(&ALIAS_KINDS, kind).into() }
    }

    pub fn kind(&self) -> AliasKind {
        decode(&ALIAS_KINDS, self.kind)
    }
}

impl LandmarkRow {
    pub fn new(name: Span, element: Element, is_alias: bool, points: Span) -> Self {
        Self { name, points, element: element as u16, is_alias: is_alias.into() }
    }

    pub fn element(&self) -> Element {
        decode(Element::ALL, self.element)
    }

    pub fn is_alias(&self) -> bool {
        self.is_alias != 0
    }
}
