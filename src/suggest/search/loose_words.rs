//! What can be said of a reading's left-over words before any record is seen.

use std::ops::Range;

use crate::address::number::HouseNumber;
use crate::address::vocabulary;
use crate::address::words::Word;
use crate::suggest::fault::{Cost, Fault};
use crate::suggest::read::{Line, Reading};

/// One of a reading's unsettled phrases.
#[derive(Clone, Copy)]
pub struct LooseWords<'r> {
    pub line: &'r Line,
    pub reading: &'r Reading,
    pub words: &'r Range<usize>,
}

impl<'r> LooseWords<'r> {
    fn run(self) -> &'r [Word] {
        &self.line.words[self.words.clone()]
    }

    pub fn is_county(self) -> bool {
        matches!(self.run(), [_, .., last] if vocabulary::is_county_word(&last.text))
    }

    /// The first word that could be a house number, with a street after it.
    pub fn house_number(self) -> Option<u32> {
        let numbers = self.run().split_last()?.1.iter().filter(|word| word.has_digit());
        numbers.filter_map(|word| HouseNumber::parse(&word.text)).map(|it| it.number()).next()
    }

    /// Whether they can be dropped without taking part of the number, street, unit or town.
    pub fn stand_apart(self) -> bool {
        let Self { line, reading, words } = self;
        if line.holds_detail(words.clone()) || self.run().iter().all(Word::has_digit) {
            return false;
        }
        if words.end <= reading.name.start {
            return line.breaks_at(words.end) || words.end < reading.name.start;
        }
        let continues_street = self.run().iter().all(|word| word.term.is_direction || word.term.is_modifier);
        line.breaks_at(words.end) && !continues_street && (line.breaks_at(words.start) || self.follow_street())
    }

    /// Whether they come after a street that is plainly finished, and cannot be more of its name.
    pub fn follow_street(self) -> bool {
        let Self { line, reading, words } = self;
        let (last, first) = (&line.words[reading.name.end - 1], &line.words[words.start]);
        let is_next = reading.unsettled.iter().all(|(_, other)| other.end != words.start);
        let is_street_word = first.term.is_type || first.term.is_direction || first.term.is_unit_position;
        is_next
            && words.start >= reading.name.end
            && (last.term.is_usual_type || (last.term.is_direction && reading.name.len() > 1))
            && !(is_street_word || first.term.is_modifier || first.has_digit() || first.text.len() == 1)
    }

    /// Whether they look like the rest of a street whose name was cut short, and so like no building or unit.
    pub fn finish_street(self) -> bool {
        self.words.start == self.reading.name.end
            && !self.line.breaks_at(self.words.start)
            && !self.line.words[self.words.start - 1].term.is_usual_type
            && self.run().iter().any(|word| word.term.is_usual_type)
    }

    /// The least that they cost if they are neither a place of the record's nor part of its subaddress.
    pub fn least_unexplained(self, name_other_town: bool) -> Cost {
        let fault = match () {
            () if self.is_county() => Fault::NotOnRecord,
            () if self.stand_apart() => Fault::Noise,
            () if name_other_town => Fault::OtherCounty,
            () => Fault::UnknownPlace,
        };
        fault.cost()
    }
}
