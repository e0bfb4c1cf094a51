//! Recognises the wording of an intersection (`Elm & Oak`) or a block (`500 block of Elm`).

use std::ops::{Range, RangeInclusive};

use crate::address::text;
use crate::address::vocabulary::WordClass;
use crate::address::words::{Gap, Word};
use crate::grammar::InputLine;

const JOINING_MARKS: [char; 4] = ['/', '\\', '@', '+'];
/// The most ways to split a line into two streets. There can be several, since a name may contain a word such as "and".
const MAX_STREET_PAIRS: usize = 3;
const BLOCK_SIZE: u32 = 100;

/// One way to split a line into two streets, as ranges of its words.
pub struct StreetPair {
    pub first: Range<usize>,
    /// The second street, and whatever follows it.
    pub rest: Range<usize>,
}

/// The range of house numbers that a line names as a block, and the words that follow.
pub struct BlockPhrase {
    pub numbers: RangeInclusive<u32>,
    /// The street, and whatever follows it.
    pub rest: Range<usize>,
}

fn may_lead_in(word: &Word) -> bool {
    WordClass::LeadIn.has(&word.text) || WordClass::LeadInPreposition.has(&word.text)
}

/// The number of introductory words, as in `at the corner of`. `Corner Road` has none.
fn lead_in(words: &[Word]) -> usize {
    let leading = words.iter().take_while(|word| may_lead_in(word)).count();
    let is_preposition = |word: &Word| WordClass::LeadInPreposition.has(&word.text);
    words[..leading].iter().rposition(is_preposition).map_or(0, |last| last + 1)
}

pub fn street_pairs(line: &InputLine) -> impl Iterator<Item = StreetPair> {
    let (start, end) = (lead_in(&line.words), line.words.len());
    let pair = move |at: usize| {
        let is_word = WordClass::StreetJoiner.has(&line.words[at].text);
        let is_joined = is_word || line.gap_before(at).contains(JOINING_MARKS);
        is_joined.then(|| StreetPair { first: start..at, rest: at + usize::from(is_word)..end })
    };
    (start + 1..end).filter_map(pair).take(MAX_STREET_PAIRS)
}

/// Reads a block: `500 block of`, `3400-BLK`, `1200 - 1299 BLOCK OF`, `500BLK`, `unit block of`, `block 500` or `5XX`.
pub fn block(line: &InputLine) -> Option<BlockPhrase> {
    let start = line.words.iter().take_while(|word| may_lead_in(word)).count();
    let is_block = |text: &str| WordClass::Block.has(text);
    let number = |word: &Word| text::whole_number(&word.text);
    let hundred = |number: u32| number / BLOCK_SIZE * BLOCK_SIZE..=number / BLOCK_SIZE * BLOCK_SIZE + BLOCK_SIZE - 1;
    let (numbers, length) = match &line.words[start..] {
        [low, high, word, ..] if is_block(&word.text) && high.gap == Gap::Hyphen => {
            let (low, high) = (number(low)?, number(high)?);
            (low.min(high)..=low.max(high), 3)
        }
        [first, word, ..] if is_block(&word.text) && first.text == "unit" => (hundred(0), 2),
        [first, word, ..] if is_block(&word.text) => (hundred(number(first)?), 2),
        [word, second, ..] if is_block(&word.text) => (hundred(number(second)?), 2),
        [first, ..] => {
            let ending = first.text.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = text::whole_number(&first.text[..first.text.len() - ending.len()])?;
            match ending {
                "xx" => (hundred(digits.checked_mul(BLOCK_SIZE).filter(|&low| low < u32::MAX - BLOCK_SIZE)?), 1),
                _ if is_block(ending) => (hundred(digits), 1),
                _ => return None,
            }
        }
        [] => return None,
    };
    let after = start + length;
    let rest = after + usize::from(line.words.get(after).is_some_and(|word| word.text == "of"))..line.words.len();
    // In "100 Block Road" the word is the street's name.
    let is_type_alone = line.words.get(after).is_some_and(|word| word.term.is_usual_type) && line.breaks_at(after + 1);
    (!rest.is_empty() && !is_type_alone).then_some(BlockPhrase { numbers, rest })
}
