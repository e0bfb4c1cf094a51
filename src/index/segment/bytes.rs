//! A segment's tables, and their serialised form: a block of bytes that holds the tables one after another.

use zerocopy::{FromBytes, IntoBytes};

use super::hash::{finish, mix_in};
use super::rows::*;
use super::{Segment, line};
use crate::address::Element;

/// No valid coordinate has a larger magnitude, in degrees. It is checked because R-trees cannot hold infinities.
const FURTHEST: f64 = 360.0;

macro_rules! tables {
    ($($(#[$doc:meta])* $name:ident: $row:ty,)*) => {
        /// The flat tables that hold a segment's records.
        pub struct Tables {
            /// The text of all names and values, which the rows refer to by [`Span`].
            pub text: Box<str>,
            $($(#[$doc])* pub $name: Box<[$row]>,)*
        }

        /// The same tables as growable lists, while a segment is being written.
        #[derive(Default)]
        pub struct TablesBuilder {
            pub text: String,
            $(pub $name: Vec<$row>,)*
        }

        impl TablesBuilder {
            /// Copies the lists, because an allocator may not release the spare capacity of a list that is only shrunk.
            pub fn finish(&self) -> Tables {
                Tables { text: self.text.as_str().into(), $($name: self.$name.as_slice().into(),)* }
            }
        }

        impl Tables {
            fn write(&self, block: &mut Vec<u8>) {
                write_table(block, self.text.as_bytes());
                $(write_table(block, self.$name.as_bytes());)*
            }

            fn read(block: &mut &[u8]) -> Option<Self> {
                let text = str::from_utf8(take_table(block)?).ok()?.into();
                Some(Self { text, $($name: read_rows(take_table(block)?)?,)* })
            }
        }
    };
}

tables! {
    /// In order of name.
    streets: StreetRow,
    /// Each point's house number. They are in a table of their own, so that searching a street reads little memory.
    numbers: u32,
    /// In order of street and number, a building's own point before its units.
    points: PointRow,
    /// Number prefix and suffix, distance marker, subaddress and the like.
    details: PackedAddress,
    contexts: ContextRow,
    lifetimes: LifetimeRow,
    /// In order of street and lowest number.
    sides: SideRow,
    lines: i32,
    other_names: OtherNamesRow,
    /// Indexes into `aliases`.
    alias_lists: u32,
    aliases: AliasRow,
    landmarks: LandmarkRow,
    /// Indexes into `points`.
    landmark_points: u32,
    spellings: SpellingRow,
    slots_by_nguid: u32,
}

fn write_table(block: &mut Vec<u8>, bytes: &[u8]) {
    block.extend((bytes.len() as u64).to_ne_bytes());
    block.extend_from_slice(bytes);
}

fn take_table<'b>(block: &mut &'b [u8]) -> Option<&'b [u8]> {
    let (length, rest) = u64::read_from_prefix(block).ok()?;
    *block = rest;
    block.split_off(..usize::try_from(length).ok()?)
}

fn read_rows<T: FromBytes + IntoBytes + Clone>(bytes: &[u8]) -> Option<Box<[T]>> {
    let mut rows = vec![T::new_zeroed(); bytes.len() / size_of::<T>()].into_boxed_slice();
    (size_of_val(&*rows) == bytes.len()).then(|| rows.as_mut_bytes().copy_from_slice(bytes))?;
    Some(rows)
}

/// The first bytes of every block. They change with the byte order and with the table of elements, because the rows
/// depend on both.
fn signature() -> [u8; 8] {
    let describe = |hash, element: &Element| mix_in(mix_in(hash, element.name().as_bytes()), &[element.group() as u8]);
    finish(Element::ALL.iter().fold(0, describe)).to_ne_bytes()
}

impl Segment {
    pub(crate) fn to_block(&self) -> Vec<u8> {
        let mut block = signature().to_vec();
        self.tables.write(&mut block);
        block
    }

    /// Reads a block. `None` unless every offset in it is in bounds.
    pub(crate) fn from_block(block: &[u8]) -> Option<Self> {
        let mut rest = block.strip_prefix(&signature())?;
        Tables::read(&mut rest).filter(|tables| rest.is_empty() && tables.are_sound()).map(Self::new)
    }
}

fn holds<T>(table: &[T], span: Span) -> bool {
    table.get(span.range()).is_some()
}

fn has<T>(table: &[T], index: u32) -> bool {
    (index as usize) < table.len()
}

/// Whether the spans follow each other from the start of a table to its end.
fn cover(mut spans: impl Iterator<Item = Span>, length: usize) -> bool {
    let follow = |end, span: Span| Some(span.range()).filter(|it| it.start == end && it.end >= end).map(|it| it.end);
    spans.try_fold(0, follow) == Some(length)
}

impl Tables {
    /// Checks every offset and index, so that later look-ups cannot go out of bounds.
    fn are_sound(&self) -> bool {
        let is_text = |span: Span| self.text.get(span.range()).is_some();
        let is_row = |row: &RecordRow| {
            has(&self.details, row.detail.get())
                && has(&self.contexts, row.context.get())
                && has(&self.lifetimes, row.lifetime.get())
                && has(&self.other_names, row.other_names.get())
        };
        let is_street = |street: &StreetRow| is_text(street.name.lines) && holds(&self.alias_lists, street.aliases);
        let is_line = |words: &[i32]| {
            let mut corners = line::corners(words).peekable();
            corners.peek().is_some() && corners.all(|at| at.x.abs() <= FURTHEST && at.y.abs() <= FURTHEST)
        };
        let is_context = |it: &ContextRow| {
            [it.postal.lines, it.before_local_id, it.after_local_id, it.agency, it.facts, it.own_street.lines]
                .into_iter()
                .all(is_text)
                && has(&self.spellings, it.town)
        };
        self.streets.iter().all(is_street)
            && cover(self.streets.iter().map(|street| street.points), self.points.len())
            && cover(self.streets.iter().map(|street| street.sides), self.sides.len())
            && self.numbers.len() == self.points.len()
            && self.points.iter().all(|point| is_row(&point.row))
            && self.sides.iter().all(|side| is_row(&side.row) && self.lines.get(side.line.range()).is_some_and(is_line))
            && self.details.iter().all(|detail| is_text(detail.lines))
            && self.contexts.iter().all(is_context)
            && self.other_names.iter().all(|it| holds(&self.alias_lists, it.aliases) && is_text(it.replaced_by))
            && self.alias_lists.iter().all(|&alias| has(&self.aliases, alias))
            && self.aliases.iter().all(|alias| is_text(alias.name.lines))
            && self.landmarks.iter().all(|it| is_text(it.name) && holds(&self.landmark_points, it.points))
            && self.landmark_points.iter().all(|&point| has(&self.points, point))
            && self.spellings.iter().all(|spelling| is_text(spelling.town.lines))
    }
}
