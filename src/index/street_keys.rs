//! Makes the lexicon keys under which a street or landmark is indexed.

use compact_str::CompactString;
use smallvec::SmallVec;

use crate::address::vocabulary;
use crate::address::words::{self, Word};

/// A value in a lexicon of names: what has the name, and whether the key is the whole name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct NameKey {
    /// The index of the street or landmark in its town. In a state's lexicon, it is the index of a town.
    pub owner: u32,
    /// False when the key is only one word of a longer name.
    pub is_whole: bool,
}

/// Adds the keys for one name: its words concatenated, each distinctive word alone, the initials of a long name, and
/// the abbreviations of a state's name.
pub fn push_keys(keys: &mut Vec<(CompactString, NameKey)>, name: &str, owner: usize) {
    let words: SmallVec<[Word; 4]> = words::split(name).collect();
    let first = keys.len();
    let mut push = |key: CompactString, is_whole: bool| {
        if !key.is_empty() && !keys[first..].iter().any(|(earlier, _)| *earlier == key) {
            keys.push((key, NameKey { owner: owner as u32, is_whole }));
        }
    };
    push(words::literal_key(&words), true);
    push(words::canonical_key(&words), true);
    // Highway 17/601 is also written 17-601.
    push(words::literal_key(&words).replace('/', "").into(), true);
    for short in vocabulary::short_forms_of_region(name) {
        push(words::plain(short), false);
    }
    if words.len() > 1 {
        let is_distinctive =
            |word: &&Word| !(word.term.is_particle || word.term.is_usual_type || word.term.is_direction);
        push(words::canonical_key(words.iter().filter(is_distinctive)), true);
        for word in words.iter().filter(is_distinctive) {
            push(words::canonical_key([word]), false);
        }
    }
    if words.len() > 2 {
        let named = words.iter().skip_while(|word| word.term.is_title).take(3);
        let initials: CompactString = named.filter_map(|word| word.text.chars().next()).collect();
        if initials.len() == 3 {
            push(initials, true);
        }
    }
}
