//! A row as a road segment with two sides.

use geo::MultiLineString;

use super::{Reading, flag, whole_number};
use crate::gis::schema::Role;
use crate::record::{Hand, NumberRange, Parity, RoadSegment, RoadSide};

/// NENA's code for each parity, and the word that it stands for.
pub const PARITIES: [(Parity, &str, &str); 4] =
    [(Parity::Odd, "O", "odd"), (Parity::Even, "E", "even"), (Parity::Both, "B", "both"), (Parity::Zero, "Z", "zero")];

/// A side's from, to, parity, validation flag and MSAG community.
pub const fn side_roles(hand: Hand) -> [Role; 5] {
    match hand {
        Hand::Left => [Role::FromLeft, Role::ToLeft, Role::ParityLeft, Role::ValidLeft, Role::MsagLeft],
        Hand::Right => [Role::FromRight, Role::ToRight, Role::ParityRight, Role::ValidRight, Role::MsagRight],
    }
}

impl Reading<'_> {
    pub(super) fn road(&mut self, line: MultiLineString) -> Result<RoadSegment, String> {
        let street = self.address(&self.converter.binding.elements, true)?;
        Ok(RoadSegment {
            street,
            left: self.side(Hand::Left)?,
            right: self.side(Hand::Right)?,
            line,
            aliases: self.aliases()?,
        })
    }

    fn side(&mut self, hand: Hand) -> Result<RoadSide, String> {
        let [from, to, parity, valid, msag] = side_roles(hand);
        let binding = &self.converter.binding;
        let place = self.address(if hand == Hand::Left { &binding.left } else { &binding.right }, false)?;
        let (from, to) = (self.range_end(from)?, self.range_end(to)?);
        // With one end missing, only the other is known to exist.
        let (from, to) = (from.or(to).unwrap_or(0), to.or(from).unwrap_or(0));
        let stated = self.text(parity);
        let known = PARITIES
            .iter()
            .find(|(_, code, word)| code.eq_ignore_ascii_case(stated) || word.eq_ignore_ascii_case(stated));
        let validates = flag(self.text(valid));
        for (role, is_understood) in [(parity, known.is_some()), (valid, validates.is_some())] {
            if !is_understood {
                self.keep_role(role);
            }
        }
        let range = NumberRange { from, to, parity: known.map_or_else(|| parity_of(from, to), |&(parity, ..)| parity) };
        let aliases = self.msag(msag).or_else(|| self.msag(Role::Msag)).into_iter().collect();
        Ok(RoadSide { place, range, validates: validates != Some(false), aliases })
    }

    fn range_end(&self, role: Role) -> Result<Option<u32>, String> {
        let read = |text| whole_number(text).ok_or_else(|| self.complain(role, "is not a whole number"));
        self.optional(role).map(read).transpose()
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
