//! Lists the ways to read a house number (CLDXF-US §3.3), including any unit or second number that is joined to it.

use super::{InputLine, Phrase, PhraseRole, UnitPosition};
use crate::address::Element::*;
use crate::address::number::{HouseNumber, is_grid, starts_with_fraction};
use crate::address::vocabulary::WordClass;
use crate::address::words::{self, Gap, Word};
use crate::address::{Address, text};
use crate::scoring::{Cost, Fault};

/// The longest suffix that may be joined to the digits. A longer one is the street's name, run into the number.
const MAX_ATTACHED_SUFFIX: usize = 4;
/// Two numbers further apart than this are not the ends of one building.
const WIDEST_BUILDING: u32 = 40;

/// A house number's prefix, digits and suffix.
type NumberParts<'p> = [&'p str; 3];

fn parts(word: &Word) -> Option<NumberParts<'_>> {
    if !word.has_digit() {
        return None;
    }
    let HouseNumber { prefix, digits, suffix, .. } = HouseNumber::parse(&word.text)?;
    (suffix.len() <= MAX_ATTACHED_SUFFIX).then_some([prefix, digits, suffix])
}

/// Splits the word after a hyphen, where a leading zero is only padding: 194-03.
fn parts_after_hyphen(word: &Word) -> Option<NumberParts<'_>> {
    parts(word)
        .filter(|[_, digits, _]| !digits.is_empty())
        .map(|[prefix, digits, suffix]| [if prefix == "0" { "" } else { prefix }, digits, suffix])
}

pub fn is_letter(word: &Word) -> bool {
    word.text.len() == 1 && word.text.bytes().all(|byte| byte.is_ascii_alphabetic())
}

/// Every way to read a house number that starts at word `at`.
pub fn forms(line: &InputLine, at: usize) -> Vec<Phrase> {
    let mut forms = NumberPhrases { line, at, found: Vec::new() };
    if line.words[at].has_digit() || is_letter(&line.words[at]) {
        forms.one_word();
        forms.two_words();
        forms.after_unit_and_comma();
        forms.ranges();
        forms.with_letter_for_digit();
    } else {
        forms.after_mark();
        forms.in_words();
    }
    forms.found
}

/// Collects the house number phrases that start at one word.
struct NumberPhrases<'l> {
    line: &'l InputLine,
    at: usize,
    found: Vec<Phrase>,
}

impl<'l> NumberPhrases<'l> {
    fn word(&self, ahead: usize) -> Option<&'l Word> {
        self.line.words.get(self.at + ahead).filter(|word| ahead == 0 || word.gap != Gap::Break)
    }

    fn one_word(&mut self) {
        let Some([prefix, digits, suffix]) = self.word(0).and_then(parts) else { return };
        let end = self.at + 1;
        self.with_endings(end, 0, [prefix, digits, suffix], "");
        if prefix == "0" {
            self.marked(Fault::Padding, |forms| forms.with_endings(end, 0, ["", digits, suffix], ""));
        }
        if is_grid(prefix) {
            // Some data follows Appendix A, which counts the first digits as part of the grid cell.
            for cut in 1..digits.len() {
                self.with_endings(end, 1, [&format!("{prefix}{}", &digits[..cut]), &digits[cut..], suffix], "");
            }
        }
    }

    /// Reads a number after a mark: `No. 12 Elm Street`, or `Calle Sol #12`. Beside an English name, `#` marks a unit.
    fn after_mark(&mut self) {
        let (Some(mark), Some(number)) = (self.word(0), self.word(1).and_then(parts)) else { return };
        let is_spanish = || self.line.words.iter().any(|word| WordClass::SpanishType.includes(word));
        let opens_line = self.at == 0 && mark.text != "#" && self.word(2).is_some();
        if WordClass::NumberMark.has(&mark.text) && (opens_line || is_spanish()) {
            self.marked(Fault::Punctuation, |forms| forms.with_endings(forms.at + 2, 0, number, ""));
        }
    }

    /// Reads a letter that was typed for a digit: `1O5` or `l25`. At the end of a number, an L is its suffix.
    fn with_letter_for_digit(&mut self) {
        let text = &self.line.words[self.at].text;
        let digits = text.replace('o', "0").replace('l', "1");
        let has_one_letter = text.bytes().filter(u8::is_ascii_alphabetic).count() == 1;
        if has_one_letter && !text.ends_with('l') && !digits.starts_with('0') && text::whole_number(&digits).is_some() {
            self.marked(Fault::LetterForDigit, |forms| forms.push(forms.at + 1, 0, ["", &digits, ""], ""));
        }
    }

    /// Reads a prefix or unit that is followed by the number.
    fn two_words(&mut self) {
        let (Some(first), Some(second)) = (self.word(0), self.word(1)) else { return };
        let cell = words::literal_key([first, second]);
        if let Some(["", digits, suffix]) = self.word(2).and_then(parts_after_hyphen)
            && is_letter(second)
            && !first.is_digits()
            && is_grid(&cell)
        {
            self.with_endings(self.at + 3, 0, [&cell, digits, suffix], "");
        }
        let Some([prefix, digits, suffix]) = parts_after_hyphen(second) else { return };
        let (end, is_hyphenated) = (self.at + 2, second.gap == Gap::Hyphen);
        let joined = first.text.clone() + prefix;
        if is_grid(&joined) && !joined.ends_with(|c: char| c.is_ascii_digit())
            || prefix.is_empty() && (is_letter(first) || first.is_digits() && is_hyphenated)
        {
            self.with_endings(end, 0, [&joined, digits, suffix], "");
        } else if prefix.is_empty() && first.is_digits() && first.text.len() <= 3 && second.text.len() >= 2 {
            self.marked(Fault::Hyphen, |forms| forms.with_endings(end, 0, [&joined, digits, suffix], ""));
        }
        // Canada Post writes the unit first: 12-431 Main Road.
        if is_hyphenated || (first.has_digit() && prefix.is_empty() && !starts_with_fraction(&first.text)) {
            let before = self.found.len();
            let unit = self.line.typed(self.at..self.at + 1).text();
            self.with_endings(end, if is_hyphenated { 0 } else { 3 }, [prefix, digits, suffix], unit);
            for phrase in &mut self.found[before..] {
                phrase.unit_position = UnitPosition::BeforeNumber;
            }
        }
    }

    /// Reads a unit and a comma before the number, as Alberta writes it: `1200, 800 - 6 Avenue`.
    fn after_unit_and_comma(&mut self) {
        let [unit, number, _, ..] = &self.line.words[..] else { return };
        if self.at == 0 && unit.has_digit() && number.gap == Gap::Break && parts(number) == Some(["", &number.text, ""])
        {
            let before = self.found.len();
            self.with_endings(2, 1, ["", &number.text, ""], self.line.typed(0..1).text());
            for phrase in &mut self.found[before..] {
                phrase.unit_position = UnitPosition::BeforeNumber;
            }
        }
    }

    /// Reads each end of a range: `604-610`, `8938-40`, `12 & 14` or `20-53 to 20-65`.
    fn ranges(&mut self) {
        let words = &self.line.words[self.at..];
        let end_at = |start: usize, has_prefix: bool| {
            let (first, length) = (words.get(start)?, 1 + usize::from(has_prefix));
            let last = words.get(start + length - 1).filter(|last| !has_prefix || last.gap == Gap::Hyphen)?;
            if has_prefix && !first.is_digits() {
                return None;
            }
            let [prefix, digits, suffix] = parts_after_hyphen(last)?;
            Some(([if has_prefix { first.text.as_str() } else { prefix }, digits, suffix], start + length))
        };
        for has_prefix in [false, true] {
            let Some((low, after_low)) = end_at(0, has_prefix) else { continue };
            let Some(next) = words.get(after_low) else { continue };
            let is_link = WordClass::RangeLink.has(&next.text);
            if !is_link && next.gap == Gap::Space {
                continue;
            }
            let Some((high, end)) = end_at(after_low + usize::from(is_link), has_prefix) else { continue };
            // The second number may leave out the digits that it shares with the first.
            let shared = if has_prefix || low[1].len() < 3 { 0 } else { low[1].len().saturating_sub(high[1].len()) };
            let high_digits = format!("{}{}", &low[1][..shared], high[1]);
            let (Some(from), Some(to)) = (text::whole_number(low[1]), text::whole_number(&high_digits)) else {
                continue;
            };
            let is_one_side = low[0] == high[0] && from % 2 == to % 2;
            if !is_link && (!is_one_side || to < from || low == high) {
                continue;
            }
            let before = self.found.len();
            self.marked(Fault::RangeEnd, |forms| {
                forms.push(forms.at + end, 0, low, "");
                forms.push(forms.at + end, 1, [high[0], &high_digits, high[2]], "");
            });
            // A building with several numbers is filed under its first. The last alone may be a neighbour.
            let is_one_building = is_one_side && from.abs_diff(to) <= WIDEST_BUILDING;
            let loose = self.found.iter_mut().skip(before + usize::from(is_one_building));
            for phrase in loose {
                phrase.faults.add(Hno, Fault::LooseRange);
            }
        }
    }

    /// Reads a number in words: `One`, `Twenty-Five` or `Two Hundred Ten`.
    fn in_words(&mut self) {
        let is_ordinal = |word: &Word| WordClass::SpeltOrdinalEnding.words().any(|end| word.text.ends_with(end));
        let (mut thousands, mut rest, mut ahead) = (0, 0, 0);
        while let Some(word) = self.word(ahead).filter(|word| !word.has_digit()) {
            match (word.text.as_str(), word.numeral) {
                ("hundred", _) if (1..100).contains(&rest) => rest *= 100,
                ("thousand", _) if thousands == 0 && (1..100).contains(&rest) => (thousands, rest) = (rest * 1_000, 0),
                (_, Some(number)) if rest % 100 == 0 && !is_ordinal(word) => rest += number,
                _ => break,
            }
            ahead += 1;
            let (end, digits) = (self.at + ahead, (thousands + rest).to_string());
            self.marked(Fault::NumberInWords, |forms| forms.push(end, 0, ["", &digits, ""], ""));
        }
    }

    /// Gives a fault to each of the forms that `add` adds.
    fn marked(&mut self, fault: Fault, add: impl FnOnce(&mut Self)) {
        let before = self.found.len();
        add(self);
        for phrase in &mut self.found[before..] {
            phrase.faults.add(Hno, fault);
            phrase.cost += fault.cost();
        }
    }

    /// Adds the number as it stands, and with whatever after it could be its suffix.
    fn with_endings(&mut self, end: usize, cost: Cost, [prefix, digits, suffix]: NumberParts<'_>, unit: &str) {
        let next = self.line.words.get(end).filter(|next| next.gap != Gap::Break);
        let is_fraction = next.is_some_and(|next| starts_with_fraction(&next.text));
        let is_hyphenated = next.is_some_and(|next| next.gap == Gap::Hyphen && (next.has_digit() || is_letter(next)));
        if !is_fraction && !is_hyphenated {
            self.push(end, cost, [prefix, digits, suffix], unit);
            if !suffix.is_empty() && !digits.is_empty() && unit.is_empty() {
                self.push(end, cost + 2, [prefix, digits, ""], &suffix.to_uppercase());
            }
        } else if self.line.is_spaced_at(end) || next.is_some_and(|next| next.has_digit() && !is_fraction) {
            // The street's name may be a number or fraction: 9340 - 116 Street, 1210 5/8 Street.
            let is_dash = is_hyphenated && self.line.is_spaced_at(end);
            self.push(end, cost + if is_dash { 1 } else { 3 }, [prefix, digits, suffix], unit);
        }
        if !suffix.is_empty() {
            return;
        }
        let Some(next) = next else { return };
        let as_typed = self.line.typed(end..end + 1).text();
        if is_fraction || is_hyphenated || is_letter(next) || next.text == "rear" {
            // After a space, "S" is more likely a direction than a suffix. "-32" is unlikely to be a suffix too.
            let doubt = Cost::from(next.term.is_direction && next.gap == Gap::Space || next.is_digits());
            self.push(end + 1, cost + doubt, [prefix, digits, as_typed], unit);
            if unit.is_empty() && !is_fraction && !next.term.is_direction && next.text != "rear" {
                self.push(end + 1, cost + 2, [prefix, digits, ""], as_typed);
            }
            let letter = self.line.words.get(end + 1).filter(|word| word.gap != Gap::Break && is_letter(word));
            if let Some(letter) = letter
                && is_fraction
            {
                self.push(end + 2, cost + 1, [prefix, digits, &format!("{as_typed} {}", letter.text)], unit);
            }
        } else if unit.is_empty() && parts(next).is_some() && self.opens_name(end + 1) {
            // Some towns put a suffix or unit with digits after the number: 300 D303 White Street.
            self.push(end + 1, cost + 4, [prefix, digits, as_typed], "");
            self.push(end + 1, cost + 4, [prefix, digits, ""], as_typed);
        }
    }

    fn opens_name(&self, at: usize) -> bool {
        self.line.words.get(at).is_some_and(|word| word.gap == Gap::Space && !word.term.is_usual_type)
    }

    fn push(&mut self, end: usize, cost: Cost, [prefix, digits, suffix]: NumberParts<'_>, unit: &str) {
        let mut values = Address::new();
        values.set(Hno, itoa::Buffer::new().format(text::whole_number(digits).unwrap_or(0)));
        // A fraction that stands alone keeps its own character.
        let suffix = if digits.is_empty() { self.line.typed(self.at..self.at + 1).text() } else { suffix };
        for (element, value) in [(Hnp, prefix), (Hns, suffix)].into_iter().filter(|(_, value)| !value.is_empty()) {
            values.fill(element, &value.to_uppercase());
        }
        values.fill(UnitValue, unit);
        let phrase = Phrase::new(self.at..end, PhraseRole::Number, cost, values);
        self.found.push(Phrase { unit_position: UnitPosition::AfterNumber, ..phrase });
    }
}
