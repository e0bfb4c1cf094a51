//! For each state, an index from a street's or landmark's name to the towns that have it.
//!
//! Each town has a complete index of its own, but rural callers often give their post office, or no town at all. This
//! index lets a search start from the street instead.

use std::ops::Range;
use std::sync::Arc;

use super::{Lexicon, NameKey, Town};
use crate::address::{Element, text};

/// The street and landmark names of all the towns of one state.
pub(crate) struct StateIndex {
    /// The state's range in [`Snapshot::towns`](super::Snapshot::towns).
    pub towns: Range<usize>,
    /// Every key of the towns' own lexicons. Here a key's owner is a town, numbered from the state's first town.
    pub keys: Arc<Lexicon<NameKey>>,
}

/// The towns and state indexes of the previous snapshot.
pub(super) type PreviousStates<'e> = (&'e [Arc<Town>], &'e [StateIndex]);

fn in_one_state(a: &Town, b: &Town) -> bool {
    [Element::Country, Element::A1].into_iter().all(|it| text::same(a.place().value(it), b.place().value(it)))
}

impl StateIndex {
    /// Builds one index for each of `states`, which are ranges of `towns`. The previous indexes only save work.
    pub(super) fn for_states(
        towns: &[Arc<Town>],
        states: impl Iterator<Item = Range<usize>>,
        (earlier_towns, earlier): PreviousStates<'_>,
    ) -> Vec<Self> {
        let index_of = |state: Range<usize>| {
            let own = &towns[state.clone()];
            let keys = match earlier.iter().find(|it| in_one_state(&earlier_towns[it.towns.start], &own[0])) {
                Some(earlier) => revised_keys(own, &earlier_towns[earlier.towns.clone()], &earlier.keys),
                None => revised_keys(own, &[], &Arc::default()),
            };
            Self { towns: state, keys }
        };
        states.map(index_of).collect()
    }

    /// The index, in the snapshot's list, of the town that a key refers to.
    pub fn town_of(&self, key: NameKey) -> usize {
        self.towns.start + key.owner as usize
    }
}

/// Updates a state's keys. Only the towns whose names changed are read again. If none did, the lexicon is shared.
fn revised_keys(towns: &[Arc<Town>], earlier: &[Arc<Town>], keys: &Arc<Lexicon<NameKey>>) -> Arc<Lexicon<NameKey>> {
    let is_alike = |a: &Arc<Town>, b: &Arc<Town>| Arc::ptr_eq(a, b) || a.shares_names_with(b);
    if towns.len() == earlier.len() && towns.iter().zip(earlier).all(|(a, b)| is_alike(a, b)) {
        return keys.clone();
    }
    let (mut moved, mut added, mut next_earlier) = (vec![None; earlier.len()], Vec::new(), 0);
    for (owner, town) in (0..).zip(towns) {
        if let Some(skipped) = earlier[next_earlier..].iter().position(|other| is_alike(town, other)) {
            moved[next_earlier + skipped] = Some(owner);
            next_earlier += skipped + 1;
            continue;
        }
        for item in town.street_keys().items().chain(town.landmark_keys().items()) {
            let is_whole = item.values.iter().any(|name| name.is_whole);
            added.push((item.key.into(), NameKey { owner, is_whole }));
        }
    }
    Arc::new(keys.revised(&moved, added))
}
