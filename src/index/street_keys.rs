//! The keys under which a street or landmark can be found from loosely typed words.

use compact_str::CompactString;
use smallvec::SmallVec;

use crate::address::vocabulary;
use crate::address::words::{self, Word};

/// What a key of a town's lexicon leads to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct NameKey {
    /// The street's or landmark's place in its town.
    pub owner: u32,
    /// False when the key is only one word of a longer name.
    pub is_whole: bool,
}

/// Adds the keys for one name: its words run together, each word that tells it from other names,
/// the initials of a long one, and the short forms of a state's.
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
