//! Splits text into words, ignoring case, accents and punctuation.
//!
//! The grammar and the search for suggestions work on these words. The strict verdict never compares text this loosely.

use std::ops::Range;

use compact_str::CompactString;
use unicode_normalization::char::{decompose_compatible, is_combining_mark};

use super::number::is_fraction;
use super::text;
use super::vocabulary::{Term, WordClass};

/// Whether a punctuation mark ends one part of a line, as a comma does.
fn is_break(mark: char) -> bool {
    matches!(mark, ',' | ';' | '(' | ')' | '\n' | '|')
}

pub(crate) fn has_break(text: &str) -> bool {
    text.bytes().any(|byte| is_break(byte.into())) || text.contains(DOUBLE_DASH)
}

/// British Columbia writes this between a site or unit and its street address. It counts as a comma.
const DOUBLE_DASH: &str = "--";

/// Whether a character is invisible. Such characters are often copied from a web page along with the text.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// The Latin letter that looks the same as a Cyrillic or Greek one.
fn latin_lookalike(c: char) -> Option<char> {
    const FOREIGN: &str = "АВЕКМНОРСТХУІЈЅаеорсхуіјѕΑΒΕΖΗΙΚΜΝΟΡΤΥΧο";
    const LATIN: &str = "abekmhopctxyijsaeopcxyijsabezhikmnoptyxo";
    FOREIGN.chars().zip(LATIN.chars()).find(|&(foreign, _)| foreign == c).map(|(_, latin)| latin)
}

/// Whether the word that starts at byte `start` is a number with a minus sign, as in `Floor -1`.
/// In `Floor-1` and `Floor - 1` the mark is only a separator.
pub(crate) fn is_negative_at(text: &str, start: usize) -> bool {
    let (before, word) = text.split_at(start);
    let before_sign = before.strip_suffix(['-', '−', '–']);
    word.starts_with(|c: char| c.is_ascii_digit())
        && before_sign.is_some_and(|before| before.is_empty() || before.ends_with([' ', ',', ':', '(']))
}

/// What separates a word from the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// Nothing, as between `#` and `2`, or `12` and `½`.
    None,
    Space,
    Hyphen,
    /// A comma, semicolon, bracket or line break, or the start of the text.
    Break,
}

/// One word of a text, with its position and what the vocabulary says about it.
#[derive(Debug, Clone)]
pub struct Word {
    /// The word made [`plain`].
    pub text: CompactString,
    /// The word's byte range in the source text, including any full stop after it.
    pub source: Range<usize>,
    pub gap: Gap,
    pub term: &'static Term,
    /// The value of `3`, `03rd` or `Third`.
    pub numeral: Option<u32>,
    /// Whether this word is the expansion of a [local abbreviation](super::LocalWords) in the source text.
    pub is_local: bool,
}

impl Word {
    pub fn new(text: CompactString, source: Range<usize>, gap: Gap) -> Self {
        let term = Term::of(&text);
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        let is_count = |_: &u32| digits == text.len() || WordClass::OrdinalEnding.has(&text[digits..]);
        let numeral = term.numeral.or_else(|| text::whole_number(&text[..digits]).filter(is_count));
        Self { text, source, gap, term, numeral, is_local: false }
    }

    pub fn has_digit(&self) -> bool {
        self.text.bytes().any(|byte| byte.is_ascii_digit())
    }

    pub fn is_digits(&self) -> bool {
        self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// The first byte that [`push_canonical`](Self::push_canonical) appends.
    pub(crate) fn canonical_initial(&self) -> Option<u8> {
        match self.numeral {
            Some(number) => itoa::Buffer::new().format(number).bytes().next(),
            None => self.term.meanings.first().unwrap_or(&self.text).bytes().next(),
        }
    }

    /// Appends the word's canonical spelling, which its abbreviations and numerals share.
    pub fn push_canonical(&self, key: &mut CompactString) {
        match (self.numeral, self.term.meanings.first()) {
            (Some(number), _) => key.push_str(itoa::Buffer::new().format(number)),
            (None, Some(meaning)) => key.push_str(meaning),
            (None, None) => key.push_str(&self.text),
        }
    }
}

/// A run of words, together with the source text that their positions refer to.
#[derive(Clone, Copy)]
pub(crate) struct WordSpan<'t> {
    pub source: &'t str,
    pub words: &'t [Word],
}

impl<'t> WordSpan<'t> {
    /// The words as they were typed.
    pub fn text(self) -> &'t str {
        self.words
            .first()
            .zip(self.words.last())
            .map_or("", |(first, last)| &self.source[first.source.start..last.source.end])
    }

    pub fn part(self, words: Range<usize>) -> Self {
        Self { words: &self.words[words], ..self }
    }
}

/// Concatenates the words without spaces, so that `Fresh Pond` and `Freshpond` have the same key.
pub fn literal_key<'a>(words: impl IntoIterator<Item = &'a Word>) -> CompactString {
    words.into_iter().map(|word| word.text.as_str()).collect()
}

/// Like [`literal_key`], but also shared by `Mt` and `Mount`, or `3rd` and `Third`.
pub fn canonical_key<'a>(words: impl IntoIterator<Item = &'a Word>) -> CompactString {
    let mut key = CompactString::default();
    for word in words {
        word.push_canonical(&mut key);
    }
    key
}

/// Lower-case letters and digits only, without accents.
pub fn plain(text: &str) -> CompactString {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return text::fold(text);
    }
    let mut plain = CompactString::default();
    for c in text.chars().filter(|c| c.is_alphanumeric()) {
        push_plain(&mut plain, c);
    }
    plain
}

fn push_plain(plain: &mut CompactString, c: char) {
    if c.is_ascii() {
        return plain.push(c.to_ascii_lowercase());
    }
    decompose_compatible(c, |part| match part {
        'œ' | 'Œ' => plain.push_str("oe"),
        'æ' | 'Æ' => plain.push_str("ae"),
        'ß' => plain.push_str("ss"),
        '⁄' => plain.push('/'),
        _ if is_combining_mark(part) => {}
        _ => match latin_lookalike(part) {
            Some(latin) => plain.push(latin),
            None => plain.extend(part.to_lowercase()),
        },
    });
}

/// The words of `text`, in order.
pub fn split(text: &str) -> impl Iterator<Item = Word> {
    let mut words = WordSplitter { text, position: 0 }.peekable();
    std::iter::from_fn(move || {
        let mut word = words.next()?;
        // "Twenty-First" is one number.
        if let Some(tens) = word.term.numeral.filter(|&number| number >= 20)
            && let Some(last) =
                words.next_if(|next| next.gap != Gap::Break && next.term.numeral.is_some_and(|n| n < 10))
        {
            word.text.push_str(&last.text);
            word.source.end = last.source.end;
            word.numeral = last.numeral.map(|units| tens + units);
        }
        Some(word)
    })
}

/// An iterator over the words of a text, before number words such as `Twenty First` are joined.
struct WordSplitter<'a> {
    text: &'a str,
    position: usize,
}

impl WordSplitter<'_> {
    fn peek(&self, ahead: usize) -> Option<char> {
        self.text[self.position..].chars().nth(ahead)
    }

    /// Moves to the start of the next word.
    fn skip_gap(&mut self) -> Option<Gap> {
        let mut gap = if self.position == 0 { Gap::Break } else { Gap::None };
        loop {
            let c = self.peek(0)?;
            gap = gap.max(match c {
                _ if is_break(c) => Gap::Break,
                '-' if self.text[self.position..].starts_with(DOUBLE_DASH) => Gap::Break,
                '-' | '−' | '\u{2010}'..='\u{2015}' => Gap::Hyphen,
                '#' | '&' => return Some(gap),
                _ if c.is_alphanumeric() => return Some(gap),
                _ => Gap::Space,
            });
            self.position += c.len_utf8();
        }
    }

    fn read_word(&mut self) -> CompactString {
        // Most words are plain ASCII to their end, and can be copied at once.
        let rest = &self.text[self.position..];
        let mut letters_since_stop = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let mut word = text::fold(&rest[..letters_since_stop]);
        self.position += letters_since_stop;
        while let Some(c) = self.peek(0) {
            let between_digits =
                || word.ends_with(|c: char| c.is_ascii_digit()) && self.peek(1).is_some_and(|c| c.is_ascii_digit());
            let (keep, is_last) = match c {
                _ if c.is_ascii_alphanumeric() => (true, false),
                _ if (c == '#' || c == '&' || is_fraction(c)) && !word.is_empty() => break,
                _ if c == '#' || c == '&' || is_fraction(c) => (true, true),
                '\'' | '’' | '‘' | '`' | 'ʻ' => (false, false),
                _ if is_invisible(c) => (false, false),
                '.' | '/' if between_digits() => (true, false),
                // "N.W." is one word, and "Mt.Hope" two.
                '.' => {
                    let initial_follows = self.peek(1).is_some_and(char::is_alphabetic)
                        && !self.peek(2).is_some_and(char::is_alphanumeric);
                    (false, !(std::mem::take(&mut letters_since_stop) == 1 && initial_follows))
                }
                _ if c.is_alphanumeric() || is_combining_mark(c) => (true, false),
                _ => break,
            };
            if keep {
                push_plain(&mut word, c);
                letters_since_stop += 1;
            }
            self.position += c.len_utf8();
            if is_last {
                break;
            }
        }
        if word == "&" { "and".into() } else { word }
    }
}

impl Iterator for WordSplitter<'_> {
    type Item = Word;

    fn next(&mut self) -> Option<Word> {
        loop {
            let gap = self.skip_gap()?;
            let start = self.position;
            let text = self.read_word();
            if !text.is_empty() {
                return Some(Word::new(text, start..self.position, gap));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn punctuation_splits_or_joins_as_people_mean_it() {
        let cases = [
            ("Mt.Hope Ave., N.W.", "mt hope ave nw"),
            ("O'Brien's Côte-des-Neiges", "obriens cote des neiges"),
            ("194-03½ #2b", "194 03 1/2 # 2b"),
            ("12 1/2 Km 2.7 A&P", "12 1/2 km 2.7 a and p"),
            ("Twenty-First St", "twentyfirst st"),
            ("\u{feff}1\u{200b}25 \u{41e}a\u{ad}k", "125 oak"),
        ];
        for (text, expected) in cases {
            assert_eq!(split(text).map(|word| word.text).collect::<Vec<_>>().join(" "), expected);
        }
    }

    #[test]
    fn abbreviations_and_numerals_share_a_key() {
        let key = |text| canonical_key(&split(text).collect::<Vec<_>>());
        assert_eq!(key("Mt. St Mary"), key("Mount Saint Mary"));
        assert_eq!(key("Twenty Third"), key("023rd"));
    }
}
