//! Classes of words that the grammar and the search treat alike. Each list is written here and nowhere else.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::address::words::Word;

macro_rules! word_classes {
    ($($(#[$doc:meta])+ $class:ident $words:literal;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum WordClass { $($(#[$doc])+ $class,)* }

        impl WordClass {
            const ALL: &[Self] = &[$(Self::$class,)*];

            /// Its words, in [plain](crate::address::words::plain) form.
            pub fn words(self) -> impl Iterator<Item = &'static str> {
                match self { $(Self::$class => $words,)* }.split_whitespace()
            }
        }
    };
}

word_classes! {
    /// The types that end most street names. Others, such as Hill or Park, are as often part of the name.
    UsualType "alley avenue boulevard bypass calle chemin circle court crescent drive expressway freeway highway
        interstate lane parkway place road route rue street terrace turnpike way";
    /// Words that may follow a street's type and still be part of its name.
    PostModifier "extended extension number bypass business alternate spur";
    /// Words that may come before a street's direction or type and modify the whole name.
    PreModifier "old new alternate alt business bypass";
    /// Street types that only Spanish uses. They come before the name.
    SpanishType "avenida calle callejon camino carretera paseo";
    /// Types that are followed by a number or letter wherever they stand in the name.
    RouteType "route highway road interstate";
    /// Who keeps a route. After one of these, letters can name it too: `County Road KK`.
    RouteKeeper "county state township town trunk";
    /// Small words that people drop from names, or add to them, besides the type separators.
    Particle "the and le les et el las";
    /// Words before or after a person's name, which a street named for them may have or lack.
    Title "doctor reverend president junior senior";
}

impl WordClass {
    /// Whether the class lists this very spelling, which must be [plain](crate::address::words::plain).
    pub fn has(self, word: &str) -> bool {
        static CLASSES: LazyLock<HashMap<&'static str, u64>> = LazyLock::new(|| {
            let mut classes: HashMap<&'static str, u64> = HashMap::default();
            for &class in WordClass::ALL {
                for word in class.words() {
                    *classes.entry(word).or_default() |= class.bit();
                }
            }
            classes
        });
        CLASSES.get(word).is_some_and(|classes| classes & self.bit() != 0)
    }

    /// Whether the class lists the word, or anything that the word abbreviates.
    pub fn includes(self, word: &Word) -> bool {
        self.has(&word.text) || word.term.meanings.iter().any(|meaning| self.has(meaning))
    }

    const fn bit(self) -> u64 {
        const { assert!(Self::ALL.len() <= u64::BITS as usize) };
        1 << self as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::address::words;

    #[test]
    fn every_word_is_written_as_a_line_would_have_it() {
        for class in WordClass::ALL {
            for word in class.words() {
                let read: Vec<_> = words::split(word).map(|word| word.text).collect();
                assert_eq!(read, [word], "{class:?}");
            }
        }
    }

    #[test]
    fn a_class_includes_the_abbreviations_of_its_words() {
        let word = words::split("Hwy.").next().unwrap();
        assert!(WordClass::RouteType.includes(&word) && !WordClass::RouteType.has(&word.text));
    }
}
