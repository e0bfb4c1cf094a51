//! Splits a written house number into its prefix, number and suffix (CLDXF-US §3.3).

use super::Element::{Hnc, Hno, Hnp, Hns};
use super::{Address, text};

const MAX_PREFIX_LETTERS: usize = 2;
const MAX_SUFFIX_WORDS: usize = 2;
const MAX_SUFFIX_LENGTH: usize = 15;

/// The parts of a complete house number, as written but without the separators between them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct HouseNumber<'a> {
    pub prefix: &'a str,
    /// The digits of the number, including any leading zeros that were not taken as the prefix.
    pub digits: &'a str,
    pub suffix: &'a str,
    written: &'a str,
}

impl<'a> HouseNumber<'a> {
    /// Reads `12`, `12A`, `12 1/2`, `194-03½`, `N89W16758`, `A-100` or `0318`.
    pub fn parse(written: &'a str) -> Option<Self> {
        let written = written.trim();
        if starts_with_fraction(written) {
            return is_suffix(written).then_some(Self { prefix: "", digits: "", suffix: written, written });
        }
        let (prefix, rest) = written.split_at(prefix_length(written));
        let rest = if prefix.is_empty() { rest } else { rest.trim_start_matches(is_separator) };
        let (digits, suffix) = rest.split_at(count_digits(rest));
        let suffix = suffix.trim_start_matches(is_separator);
        // One leading zero is significant: in Portland, 0318 and 318 are different houses. More zeros are padding.
        let (prefix, digits) = match digits.strip_prefix('0') {
            Some(after) if prefix.is_empty() && !after.is_empty() && !after.starts_with('0') => ("0", after),
            _ => (prefix, digits),
        };
        (text::whole_number(digits).is_some() && is_suffix(suffix)).then_some(Self { prefix, digits, suffix, written })
    }

    /// The number as an integer. A fraction on its own, such as `½`, has the number 0 (§3.3.3.8).
    pub fn number(&self) -> u32 {
        text::whole_number(self.digits).unwrap_or(0)
    }

    /// Sets `HNP`, `HNO` and `HNS`. Also sets `HNC`, the complete number, if those parts would lose how it is written.
    pub fn fill(&self, address: &mut Address) {
        address.fill(Hnp, self.prefix);
        address.set(Hno, itoa::Buffer::new().format(self.number()));
        address.fill(Hns, self.suffix);
        let loses_a_zero = !self.prefix.is_empty() && self.digits.len() > 1 && self.digits.starts_with('0');
        if loses_a_zero || self.digits.is_empty() {
            address.fill(Hnc, self.written);
        }
    }
}

/// Whether two house number prefixes are equivalent. Some data keeps the hyphen, as in `61-`. Appendix A of CLDXF-US
/// also keeps the number's leading zero, as in `194-0`.
pub(crate) fn same_prefix(left: &str, right: &str) -> bool {
    fn bare(prefix: &str) -> &str {
        prefix.trim_end_matches('0').strip_suffix('-').filter(|bare| !bare.is_empty()).unwrap_or(prefix)
    }
    text::same(bare(left), bare(right))
}

/// Whether a prefix is a cell of a map grid, as in Wisconsin and Illinois: `N89W`, `W148`, `30W`.
pub(crate) fn is_grid(prefix: &str) -> bool {
    prefix.len() <= 8
        && prefix.contains(|c: char| c.is_ascii_digit())
        && prefix.contains(is_compass_point)
        && prefix.chars().all(|c| c.is_ascii_digit() || is_compass_point(c) || c == ' ')
}

fn prefix_length(written: &str) -> usize {
    let number_follows = |at: usize| {
        let rest = written[at..].trim_start_matches(is_separator);
        count_digits(rest) > 0 && !starts_with_fraction(rest)
    };
    let mut cell_ends = written.match_indices(is_compass_point).take(2).map(|(at, _)| at + 1);
    let grid = cell_ends.find(|&end| is_grid(&written[..end]) && number_follows(end));
    let block = Some(count_digits(written)).filter(|&end| written[end..].trim_start().starts_with(is_hyphen));
    let letters = Some(written.bytes().take_while(u8::is_ascii_alphabetic).count());
    let letters = letters.filter(|&count| count <= MAX_PREFIX_LETTERS);
    [grid, block, letters].into_iter().flatten().find(|&end| end > 0 && number_follows(end)).unwrap_or(0)
}

fn is_suffix(suffix: &str) -> bool {
    let first_word = suffix.split(' ').next().unwrap_or_default();
    let is_ordinal = ["st", "nd", "rd", "th"].iter().any(|ending| ending.eq_ignore_ascii_case(first_word));
    !is_ordinal
        && !suffix.starts_with(['/', ',', ':'])
        && suffix.len() <= MAX_SUFFIX_LENGTH
        && suffix.split_whitespace().count() <= MAX_SUFFIX_WORDS
}

/// Whether the text starts with a fraction such as `½` or `1/2`. `121/2` does not, since it cannot be split safely.
pub(crate) fn starts_with_fraction(text: &str) -> bool {
    match text.as_bytes() {
        [above @ b'1'..=b'7', b'/', below @ b'2'..=b'8', rest @ ..] => {
            above < below && !rest.first().is_some_and(|next| next.is_ascii_digit() || *next == b'/')
        }
        _ => text.starts_with(is_fraction),
    }
}

/// Whether a character is a fraction on its own, such as `½`.
pub(super) fn is_fraction(c: char) -> bool {
    matches!(c, '¼'..='¾' | '⅐'..='⅞')
}

fn count_digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

fn is_compass_point(c: char) -> bool {
    matches!(c.to_ascii_uppercase(), 'N' | 'S' | 'E' | 'W')
}

fn is_hyphen(c: char) -> bool {
    matches!(c, '-' | '\u{2010}'..='\u{2015}')
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || is_hyphen(c)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_split_as_the_standard_says() {
        let cases = [
            ("12", "||12|"),
            ("12 A", "||12|A"),
            ("12-B", "||12|B"),
            ("12E", "||12|E"),
            ("12-1/2", "||12|1/2"),
            ("12E 1/2", "||12|E 1/2"),
            ("12.5", "||12|.5"),
            ("5-5415", "|5|5415|"),
            ("194-03½", "194-03½|194|3|½"),
            ("N89W16758", "|N89W|16758|"),
            ("N89 W16758", "|N89 W|16758|"),
            ("30W021", "30W021|30W|21|"),
            ("W148", "|W|148|"),
            ("A-100", "|A|100|"),
            ("0318", "|0|318|"),
            ("00318", "||318|"),
            ("0", "||0|"),
            ("½", "½||0|½"),
        ];
        for (written, expected) in cases {
            let mut address = Address::new();
            HouseNumber::parse(written).unwrap().fill(&mut address);
            assert_eq!([Hnc, Hnp, Hno, Hns].map(|element| address.value(element)).join("|"), expected, "{written}");
        }
    }

    #[test]
    fn other_text_is_no_number() {
        for text in ["", "-9", "A", "3rd", "121/2", "3/4/2020", "LOT 5", "12 Old Mill Road", "1234567890", "é1"] {
            assert_eq!(HouseNumber::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_separator_left_on_a_prefix_does_not_make_it_another() {
        assert!(same_prefix("61-", "61") && same_prefix("194-0", "194") && same_prefix("n89w", "N89W"));
        assert!(!same_prefix("10", "1") && !same_prefix("0", "") && !same_prefix("-", ""));
    }
}
