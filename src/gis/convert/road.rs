//! Converts a row into a road segment with a left and a right side.

use geo::MultiLineString;

use super::{ConvertError, RowConversion, ValueError, flag, is_no_number};
use crate::address::Element;
use crate::address::number::HouseNumber;
use crate::address::rules::Profile;
use crate::gis::schema::Role;
use crate::record::{Hand, NumberRange, Parity, RoadSegment, RoadSide};
use crate::table::number;
use crate::table::recognise::hand_named;

impl<'a> RowConversion<'a> {
    pub(super) fn road(&mut self, line: MultiLineString) -> Result<RoadSegment, ConvertError> {
        let mut street = self.address(&self.converter.binding.elements, true)?;
        let (left, right) = (self.side(Hand::Left)?, self.side(Hand::Right)?);
        self.expand_short_type(&mut street, Profile::of(&left.place));
        self.expand_direction(&mut street, Profile::of(&left.place));
        Ok(RoadSegment { street, left, right, line, aliases: self.aliases()? })
    }

    fn side(&mut self, hand: Hand) -> Result<RoadSide, ConvertError> {
        let [mut from, mut to, mut parity, valid, msag] = Role::of_side(hand);
        if self.converter.binding.role(Role::RangeFrom).is_some() && self.side_of_only_range()? == hand {
            (from, to, parity) = (Role::RangeFrom, Role::RangeTo, Role::RangeParity);
        }
        let binding = &self.converter.binding;
        let mut place = self.address(if hand == Hand::Left { &binding.left } else { &binding.right }, false)?;
        let (first, last) = (self.range_end(from)?, self.range_end(to)?);
        // With one end missing, only the other is known to exist.
        let ends = first.or(last).zip(last.or(first));
        let ((prefix, first), (last_prefix, last)) = ends.unwrap_or_default();
        if !prefix.eq_ignore_ascii_case(last_prefix) {
            return Err(self.invalid(to, ValueError::OtherPrefix { start: self.text(from).to_owned() }));
        }
        if !place.has(Element::Hnp) {
            place.fill(Element::Hnp, prefix);
        }
        let stated = self.text(parity);
        let known = Parity::from_name(stated);
        let validates = flag(self.text(valid));
        for (role, is_understood) in [(parity, known.is_some()), (valid, validates.is_some())] {
            if !is_understood {
                self.keep_role(role);
            }
        }
        // A side with no range holds no number, whatever parity it was given.
        let parity = match known {
            Some(parity) if ends.is_some() => parity,
            _ => parity_of(first, last),
        };
        let range = NumberRange { from: first, to: last, parity };
        let aliases = self.msag(msag).or_else(|| self.msag(Role::Msag)).into_iter().collect();
        Ok(RoadSide { place, range, validates: validates != Some(false), aliases })
    }

    /// The side of a row's only range. A range for both sides, or for an unstated side, is stored on the left.
    fn side_of_only_range(&self) -> Result<Hand, ConvertError> {
        let side = self.text(Role::RangeSide);
        let is_unsaid = ["", "b", "both"].iter().any(|word| word.eq_ignore_ascii_case(side));
        hand_named(side)
            .or(is_unsaid.then_some(Hand::Left))
            .ok_or_else(|| self.invalid(Role::RangeSide, ValueError::NotSide))
    }

    /// Reads one end of a range as a prefix and a number, as in `194-01` or `N100`.
    fn range_end(&self, role: Role) -> Result<Option<(&'a str, u32)>, ConvertError> {
        let read = |text: &'a str| {
            let prefixed =
                || HouseNumber::parse(text).filter(|it| it.suffix.is_empty()).map(|it| (it.prefix, it.number()));
            let end = number::whole(text).map(|number| ("", number)).or_else(prefixed);
            end.ok_or_else(|| self.invalid(role, ValueError::NotWholeNumber))
        };
        self.optional(role).filter(|text: &&str| !(is_no_number(text) && text.starts_with('-'))).map(read).transpose()
    }
}

fn parity_of(from: u32, to: u32) -> Parity {
    match (from % 2, to % 2) {
        _ if from == 0 && to == 0 => Parity::Zero,
        (0, 0) => Parity::Even,
        (1, 1) => Parity::Odd,
        _ => Parity::Both,
    }
}
