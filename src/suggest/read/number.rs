//! The forms of a house number (CLDXF-US §3.3).

use super::{Line, Phrase, Role};
use crate::address::Element::*;
use crate::address::words::{Gap, Word};
use crate::address::{Address, text};
use crate::suggest::fault::Cost;

/// A word cut around its last run of digits: `n89w16758` gives `n89w`, `16758` and nothing.
fn around_digits(word: &str) -> Option<(&str, &str, &str)> {
    let end = word.rfind(|c: char| c.is_ascii_digit())? + 1;
    let start = word[..end].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let (prefix, digits, suffix) = (&word[..start], &word[start..end], &word[end..]);
    let is_prefix = prefix.len() <= 2 || is_grid(prefix);
    let is_ordinal = matches!(suffix, "st" | "nd" | "rd" | "th");
    (is_prefix && suffix.len() <= 4 && !is_ordinal && !word.contains(['/', '.']) && digits.len() <= 9)
        .then_some((prefix, digits, suffix))
}

/// A cell of a map grid, as in Wisconsin and Illinois: `n89w`, `w148`, `30w`.
fn is_grid(prefix: &str) -> bool {
    prefix.len() <= 8
        && prefix.contains(|c: char| c.is_ascii_digit())
        && prefix.contains(['n', 's', 'e', 'w'])
        && prefix.chars().all(|c| "nsew0123456789".contains(c))
}

fn is_letter(word: &Word) -> bool {
    word.text.len() == 1 && word.text.bytes().all(|byte| byte.is_ascii_alphabetic())
}

/// Every way to read a house number that starts at word `at`.
pub fn forms(line: &Line, at: usize) -> Vec<Phrase> {
    let mut forms = Forms { line, at, found: Vec::new() };
    let first = &line.words[at];
    if let Some((prefix, digits, suffix)) = around_digits(&first.text) {
        forms.with_endings(at + 1, 0, [prefix, digits, suffix], "");
        if is_grid(prefix) {
            // Some data follows Appendix A, which counts the first digits as part of the grid cell.
            for cut in 1..digits.len() {
                forms.with_endings(at + 1, 1, [&format!("{prefix}{}", &digits[..cut]), &digits[cut..], suffix], "");
            }
        }
    } else if let Some((digits, fraction)) =
        first.text.split_once('.').filter(|(digits, _)| text::whole_number(digits).is_some())
    {
        forms.push(at + 1, 0, ["", digits, &format!(".{fraction}")], "");
    }
    if let Some(second) = line.words.get(at + 1).filter(|second| second.gap != Gap::Break)
        && let Some((prefix, digits, suffix)) = around_digits(&second.text)
    {
        let is_hyphenated = second.gap == Gap::Hyphen;
        let joined = format!("{}{prefix}", first.text);
        if is_grid(&joined) && !joined.ends_with(|c: char| c.is_ascii_digit())
            || prefix.is_empty() && (is_letter(first) || first.is_digits() && is_hyphenated)
        {
            forms.with_endings(at + 2, 0, [&joined, digits, suffix], "");
        }
        if is_hyphenated && (first.has_digit() || is_letter(first)) {
            // Canada Post writes the unit first: 12-431 Main Road.
            forms.with_endings(at + 2, 0, [prefix, digits, suffix], line.typed(at..at + 1).text());
        }
    }
    forms.found
}

struct Forms<'l> {
    line: &'l Line,
    at: usize,
    found: Vec<Phrase>,
}

impl Forms<'_> {
    /// Adds the number as it stands, and with whatever after it could be its suffix.
    fn with_endings(&mut self, end: usize, cost: Cost, [prefix, digits, suffix]: [&str; 3], unit: &str) {
        let next = self.line.words.get(end).filter(|next| next.gap != Gap::Break);
        let is_tied_to_next = next.is_some_and(|next| {
            next.text.contains('/') || (next.gap == Gap::Hyphen && (next.has_digit() || is_letter(next)))
        });
        if !is_tied_to_next {
            self.push(end, cost, [prefix, digits, suffix], unit);
        }
        if !suffix.is_empty() && unit.is_empty() && !is_tied_to_next {
            self.push(end, cost + 2, [prefix, digits, ""], &suffix.to_uppercase());
        }
        let Some(next) = next.filter(|_| suffix.is_empty()) else { return };
        let as_typed = self.line.typed(end..end + 1).text();
        if next.text.contains('/') || is_letter(next) || next.text == "rear" || is_tied_to_next {
            // Standing apart, "S" is likelier a direction than a suffix, and "-32" than either.
            let doubt = Cost::from(next.term.is_direction && next.gap == Gap::Space || next.is_digits());
            self.push(end + 1, cost + doubt, [prefix, digits, as_typed], unit);
            if unit.is_empty() && !next.text.contains('/') && !next.term.is_direction && next.text != "rear" {
                self.push(end + 1, cost + 2, [prefix, digits, ""], as_typed);
            }
            if let Some(letter) = self
                .line
                .words
                .get(end + 1)
                .filter(|word| word.gap != Gap::Break && is_letter(word) && next.text.contains('/'))
            {
                self.push(end + 2, cost + 1, [prefix, digits, &format!("{as_typed} {}", letter.text)], unit);
            }
        }
    }

    fn push(&mut self, end: usize, cost: Cost, [prefix, digits, suffix]: [&str; 3], unit: &str) {
        let mut values = Address::new();
        values.set(Hno, itoa::Buffer::new().format(text::whole_number(digits).unwrap_or(0)));
        for (element, value) in [(Hnp, prefix), (Hns, suffix)].into_iter().filter(|(_, value)| !value.is_empty()) {
            values.fill(element, &value.to_uppercase());
        }
        values.fill(UnitValue, unit);
        self.found.push(Phrase { words: self.at..end, role: Role::Number, cost, values });
    }
}
