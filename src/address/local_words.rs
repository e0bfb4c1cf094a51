//! Abbreviations that an operator configures, such as an airport's code for its city.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, de};

use super::words::{self, Word};

/// The operator's abbreviations, and the words that each stands for.
///
/// Settings are read at start-up and last as long as the process, so the table is deliberately leaked. That makes this
/// type `Copy`, and every request can copy its settings at no cost.
#[derive(Debug, Clone, Copy, Default)]
pub struct LocalWords(&'static [(Vec<Word>, Vec<Word>)]);

impl LocalWords {
    /// Takes pairs of an abbreviation and its meaning. The error is the first abbreviation for which either has no
    /// words.
    pub fn new<'w>(pairs: impl IntoIterator<Item = (&'w str, &'w str)>) -> Result<Self, &'w str> {
        let mut table = Vec::new();
        for (short, full) in pairs {
            let [short_words, full_words] = [short, full].map(|text| words::split(text).collect::<Vec<_>>());
            if short_words.is_empty() || full_words.is_empty() {
                return Err(short);
            }
            table.push((short_words, full_words));
        }
        table.sort_by_key(|(short, _)| std::cmp::Reverse(short.len()));
        Ok(Self(table.leak()))
    }

    /// The words with each abbreviation expanded. `None` if they contain no abbreviation.
    pub(crate) fn expand(self, mut typed: &[Word]) -> Option<Vec<Word>> {
        let opening = |typed: &[Word]| {
            let opens =
                |short: &[Word]| typed.iter().take(short.len()).map(|w| &w.text).eq(short.iter().map(|w| &w.text));
            self.0.iter().find(|(short, _)| opens(short))
        };
        (0..typed.len()).find_map(|start| opening(&typed[start..]))?;
        let mut expanded = Vec::new();
        while let Some(first) = typed.first() {
            let Some((short, full)) = opening(typed) else {
                expanded.push(first.clone());
                typed = &typed[1..];
                continue;
            };
            let source = first.source.start..typed[short.len() - 1].source.end;
            for (at, word) in full.iter().enumerate() {
                let gap = if at == 0 { first.gap } else { word.gap };
                expanded.push(Word { source: source.clone(), gap, is_local: true, ..word.clone() });
            }
            typed = &typed[short.len()..];
        }
        Some(expanded)
    }
}

impl<'de> Deserialize<'de> for LocalWords {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let table = BTreeMap::<String, String>::deserialize(deserializer)?;
        Self::new(table.iter().map(|(short, full)| (short.as_str(), full.as_str()))).map_err(|short| {
            de::Error::custom(format!(
                "the local word {short:?} and what it stands for must both have letters or digits"
            ))
        })
    }
}
