//! Finds the streets and landmarks of one town that some typed words could name.

use std::ops::Range;
use std::rc::Rc;

use compact_str::CompactString;
use smallvec::SmallVec;

use super::Search;
use super::number_faults::numeric_prefix;
use crate::address::words::{self, Word};
use crate::address::{AddressView, Element, vocabulary};
use crate::index::{Landmark, Lexicon, NameKey, Street, Town};
use crate::record::AliasKind;
use crate::suggest::align::{self, Alignment};
use crate::suggest::fault::{Cost, Fault};
use crate::suggest::likeness;
use crate::suggest::read::{Reading, Scope};

/// A word that more of a town's names have than this, such as Hill, says little about which is meant.
const COMMON_WORD: usize = 8;

/// What it takes to line one typed word up with a stored name.
const STEPS_TO_ALIGN_WORD: usize = 5;

const STEPS_TO_READ_STREET: usize = 3;

/// What is looked for. Readings that agree on it share one look-up.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Probe {
    words: Range<usize>,
    number: Option<u32>,
    may_be_landmark: bool,
    allows_slips: bool,
}

pub struct NameMatch<'a> {
    pub owner: Owner<'a>,
    pub alignment: Rc<Alignment>,
}

#[derive(Clone, Copy)]
pub enum Owner<'a> {
    Street(Street<'a>),
    Landmark(&'a Town, &'a Landmark),
}

pub struct Key {
    text: CompactString,
    /// It is spelt as typed, and does not end in a type or direction, so it may hold a slip.
    may_slip: bool,
    /// It is one word that no table lists, so a name that fits must have that word or one like it.
    is_proper_word: bool,
}

impl Probe {
    pub fn new(reading: &Reading, allows_slips: bool) -> Self {
        let number = reading.values.number();
        Self {
            words: reading.name.clone(),
            number,
            may_be_landmark: number.is_none() && !reading.values.has(Element::Mp),
            allows_slips,
        }
    }
}

/// Any run of the words may be the name proper, with types and directions around it.
fn keys(name: &[Word]) -> Vec<Key> {
    let mut keys: Vec<Key> = Vec::with_capacity(3 * name.len());
    for run in (0..name.len()).flat_map(|start| (start + 1..=name.len()).map(move |end| &name[start..end])) {
        if run.len() > 4 && run.len() < name.len() {
            continue;
        }
        let is_frame = |word: &Word| word.term.is_usual_type || word.term.is_direction;
        let may_slip =
            name.len() == 1 || !(is_frame(&run[run.len() - 1]) || (run[0].term.is_direction && run.len() > 2));
        let initials = Some(run)
            .filter(|run| run.len() == 3)
            .map(|run| run.iter().filter_map(|word| word.text.chars().next()).collect());
        let is_proper_word =
            matches!(run, [word] if word.text.len() >= 4 && word.term.is_unlisted() && !word.has_digit());
        for (text, may_slip) in
            [(Some(words::literal_key(run)), may_slip), (Some(words::canonical_key(run)), false), (initials, false)]
        {
            if let Some(text) = text.filter(|text| !keys.iter().any(|key| key.text == *text)) {
                keys.push(Key { text, may_slip, is_proper_word });
            }
        }
    }
    for text in name.iter().flat_map(other_spellings) {
        if !keys.iter().any(|key| key.text == text) {
            keys.push(Key { text, may_slip: false, is_proper_word: false });
        }
    }
    keys
}

/// The keys of the names that a word may be another way to write: `Eye` and `I`, `92d`, `17/601`.
fn other_spellings(word: &Word) -> SmallVec<[CompactString; 2]> {
    let (text, letters) = (word.text.as_str(), &vocabulary::LETTERS);
    let mut spellings = SmallVec::new();
    if word.has_digit() {
        spellings.extend(text.strip_suffix('d').map(CompactString::from));
        spellings.extend(text.contains('/').then(|| text.replace('/', "").into()));
    } else if text.len() == 1 {
        let entry = letters.entries().iter().find(|entry| entry.full.eq_ignore_ascii_case(text));
        spellings.extend(entry.iter().flat_map(|entry| &entry.abbreviations).map(|spelling| words::plain(spelling)));
    } else {
        spellings.extend(letters.full_form(text).map(words::plain));
    }
    spellings
}

/// Whether any value has a comma or bracket, where a line would be taken to go on to its next part.
pub fn has_break(values: AddressView<'_>) -> bool {
    values.iter().any(|(_, value)| value.contains(words::BREAKS))
}

pub fn has_number(street: Street<'_>, number: u32) -> bool {
    street.points_numbered(number).next().is_some() || street.sides_holding(number).next().is_some()
}

/// Whether the street may have the number, with or without a hyphen in it.
fn may_have(street: Street<'_>, number: u32) -> bool {
    let has = |number| has_number(street, number);
    let lowest = || street.points().chain(street.sides()).next();
    let is_hyphenated = || lowest().is_some_and(|entry| numeric_prefix(entry.value(Element::Hnp)).is_some());
    has(number) || (is_hyphenated() && (has(number % 100) || has(number % 1_000)))
}

impl<'a> Search<'a, '_> {
    /// With `allows_slips`, only the names that the probe without it does not find.
    pub(super) fn names_in(&mut self, index: usize, probe: &Probe, keys: &[Key]) -> Rc<[NameMatch<'a>]> {
        let known = (probe.clone(), index);
        if let Some(found) = self.known_names.get(&known) {
            return found.clone();
        }
        let (town, line): (&'a Town, _) = (&self.validator.snapshot.towns()[index], self.line);
        let typed = line.typed(probe.words.clone());
        let (mut found, steps) = (Vec::new(), STEPS_TO_ALIGN_WORD * typed.words.len());
        for key in self.owners(town.street_keys(), keys, probe.allows_slips) {
            let street = town.street(key.owner);
            // Many streets share a word such as Hill. Those without the number are not worth aligning.
            if (key.is_whole || probe.number.is_none_or(|number| may_have(street, number)))
                && self.spend(STEPS_TO_READ_STREET)
            {
                self.findings.has_broken_name |= has_break(street.name_view());
                let alignment = self.best_name_of(&probe.words, street);
                found.extend(alignment.map(|alignment| NameMatch { owner: Owner::Street(street), alignment }));
            }
        }
        if probe.may_be_landmark && line.scope != Scope::Street {
            for key in self.owners(town.landmark_keys(), keys, probe.allows_slips) {
                let landmark = town.landmark(key.owner);
                self.findings.has_broken_name |= landmark.name.contains(words::BREAKS);
                if let Some(mut alignment) =
                    self.spend(steps).then(|| align::with_name(typed, &landmark.name, landmark.element)).flatten()
                {
                    if landmark.is_alias {
                        alignment.faults.add(landmark.element, Fault::Alias);
                    }
                    found.push(NameMatch { owner: Owner::Landmark(town, landmark), alignment: alignment.into() });
                }
            }
        }
        let found: Rc<[NameMatch<'a>]> = found.into();
        if !found.is_empty() || probe.allows_slips {
            self.known_names.insert(known, found.clone());
        }
        found
    }

    /// The street's own name or one of its aliases, whichever fits the words best.
    fn best_name_of(&mut self, words: &Range<usize>, street: Street<'a>) -> Option<Rc<Alignment>> {
        let cost = |best: &Option<Rc<Alignment>>| best.as_ref().map_or(Cost::MAX, |best| best.faults.cost());
        let mut best = self.aligned(words, street.name_view());
        for (kind, name) in street.alias_views() {
            let fault = if kind == AliasKind::Legacy { Fault::LegacyStreet } else { Fault::Alias };
            let Some(mut alias) = (fault.cost() < cost(&best)).then(|| self.aligned(words, name)).flatten() else {
                continue;
            };
            Rc::make_mut(&mut alias).faults.add(Element::Rd, fault);
            if alias.faults.cost() < cost(&best) {
                best = Some(alias);
            }
        }
        best
    }

    fn aligned(&mut self, words: &Range<usize>, name: AddressView<'a>) -> Option<Rc<Alignment>> {
        let (typed, work) = (self.line.typed(words.clone()), &mut self.findings.work);
        let align = || {
            *work += STEPS_TO_ALIGN_WORD * typed.words.len();
            align::with_street(typed, name).map(Rc::new)
        };
        self.known_alignments.entry((words.clone(), name)).or_insert_with(align).clone()
    }

    pub(super) fn keys_of(&mut self, words: &Range<usize>) -> Rc<[Key]> {
        let typed = self.line.typed(words.clone());
        self.known_keys.entry(words.clone()).or_insert_with(|| keys(typed.words).into()).clone()
    }

    /// Each owner once, by its whole name if any key was that.
    fn owners(&mut self, lexicon: &'a Lexicon<NameKey>, keys: &[Key], allows_slips: bool) -> SmallVec<[NameKey; 8]> {
        let found: SmallVec<[_; 8]> = keys.iter().map(|key| (key, lexicon.exact(&key.text))).collect();
        let rarest = found.iter().filter(|(key, _)| key.is_proper_word).min_by_key(|(_, names)| names.len());
        // The rarest proper word leads to every name of several words that could fit, so common ones need not.
        let worth_trying = |key: &Key, names: &'a [NameKey]| {
            let wants_parts = names.len() <= COMMON_WORD || rarest.is_none_or(|(rarest, _)| rarest.text == key.text);
            names.iter().copied().filter(move |name| name.is_whole || wants_parts)
        };
        let mut owners: SmallVec<[NameKey; 8]> =
            found.iter().flat_map(|(key, names)| worth_trying(key, names)).collect();
        if allows_slips {
            let mut exact = std::mem::take(&mut owners);
            keep_each_once(&mut exact);
            let is_new = |key: &NameKey| {
                !exact
                    .binary_search_by_key(&key.owner, |seen| seen.owner)
                    .is_ok_and(|at| exact[at].is_whole >= key.is_whole)
            };
            for key @ Key { text, .. } in keys.iter().filter(|key| key.may_slip && key.text.len() > 1) {
                let similar =
                    self.known_slips.entry((std::ptr::from_ref(lexicon), text.clone())).or_insert_with(|| {
                        let near = likeness::near_keys(lexicon, text, likeness::MOST_EDITS).map(|(name, _)| name);
                        let longer = (text.len() >= 3).then(|| lexicon.starting_with(text)).into_iter().flatten();
                        near.chain(longer).map(|name| name.values).collect()
                    });
                owners.extend(similar.iter().flat_map(|names| worth_trying(key, names)).filter(is_new));
                self.spend(2 + lexicon.key_count() / 32);
            }
        }
        self.spend(owners.len());
        keep_each_once(&mut owners);
        owners
    }
}

fn keep_each_once(owners: &mut SmallVec<[NameKey; 8]>) {
    owners.sort_unstable_by_key(|key| (key.owner, !key.is_whole));
    owners.dedup_by_key(|key| key.owner);
}
