//! Finds the mapping for one layer. In order of priority, it is the user's, the dataset's saved one, a built-in schema,
//! or a guess.

use super::settings::ReadSettings;
use crate::address::{ElementSet, Group};
use crate::gis::Error;
use crate::gis::format::{Layer, LayerInfo};
use crate::gis::infer::{self, Guess, GuessInputs, sample};
use crate::gis::schema::{self, Content, Field, Mapping, Section};
use crate::table::recognise::Sample;

const GUESS_NAME: &str = "worked out from its columns";

/// A layer with the mapping that was chosen for it.
pub struct RecognisedLayer<'a> {
    pub layer: &'a Layer,
    pub mapping: Mapping,
    pub content: Content,
    pub sample: Sample,
    /// Present if the mapping was worked out, wholly or in part.
    pub guess: Option<Guess>,
    /// Whether a schema or a mapping said what kind of layer it is.
    pub is_known: bool,
    /// False for a mapping that a user wrote.
    pub is_guess: bool,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl RecognisedLayer<'_> {
    pub fn section(&self) -> &Section {
        self.mapping.section(self.content).expect("the content is that of one of the mapping's sections")
    }
}

/// Finds an existing mapping that fits a layer. The flag is true for a built-in schema or a saved guess, which may be
/// extended.
pub fn known<'s>(info: &LayerInfo, settings: &'s ReadSettings) -> Option<(&'s Mapping, &'s Section, bool)> {
    let fitting = |mapping: &'s Mapping| schema::recognise(info, std::slice::from_ref(mapping));
    let is_whole = |(_, section): &(&Mapping, &Section)| section.missing_from(info).is_empty();
    if settings.chosen.as_ref().is_none_or(|chosen| chosen.is_builtin() || chosen.reads_other_layers)
        && let Some((mapping, section)) = schema::recognise_provisioning(info)
    {
        return Some((mapping, section, true));
    }
    if let Some(chosen) = &settings.chosen {
        let fit = fitting(chosen).filter(|fit| !chosen.reads_other_layers || is_whole(fit));
        if fit.is_some() || !chosen.reads_other_layers {
            return fit.map(|(mapping, section)| (mapping, section, false));
        }
    }
    let kept =
        settings.kept.iter().find_map(|(mapping, is_guess)| Some((fitting(mapping).filter(is_whole)?, *is_guess)));
    let builtin = || Some((schema::recognise(info, schema::builtin())?, true));
    kept.or_else(builtin).map(|((mapping, section), is_open)| (mapping, section, is_open))
}

/// Chooses a layer's mapping, and guesses one if needed. If `is_wanted` is false the layer will be skipped anyway, so
/// only its first rows are sampled.
pub fn recognise<'a>(
    layer: &'a Layer,
    settings: &ReadSettings,
    has_siblings: bool,
    is_wanted: bool,
) -> Result<RecognisedLayer<'a>, Error> {
    let info = &layer.info;
    let known = known(info, settings);
    let base = known.map(|(mapping, section, _)| (mapping, section));
    let is_open = known.is_none_or(|(.., is_open)| is_open);
    let is_doubtful = base.is_none_or(|(mapping, section)| {
        if mapping.is_builtin() {
            // A file that has every column of its schema cannot have renamed one.
            !section.missing_from(info).is_empty() && infer::may_have_unread_parts(info, section)
        } else {
            is_open || infer::may_have_unread_parts(info, section)
        }
    });
    let sample = if is_open && is_doubtful && is_wanted { sample::survey(layer)? } else { sample::opening(layer)? };
    let given = GuessInputs {
        base,
        set: &settings.set,
        types: &settings.types,
        crs: settings.to_keep.crs.as_deref(),
        has_siblings,
    };
    let guess = is_doubtful.then(|| infer::guess(info, &sample, given));

    let (mut warnings, mut notes) = (Vec::new(), Vec::new());
    let (mapping, content, guess) = match (base, guess) {
        (Some((mapping, section)), Some(guess)) if !is_open => {
            warnings.extend(left_out(&guess, section).map(|warning| format!("{}: {warning}", info.label())));
            (mapping.clone(), section.content, None)
        }
        (Some((mapping, section)), Some(guess)) if guess.additions.is_empty() && guess.doubts.is_empty() => {
            notes = guess.notes;
            (mapping.clone(), section.content, None)
        }
        (_, Some(guess)) => (Mapping::from_text(GUESS_NAME, &guess.mapping)?.forced(), guess.content, Some(guess)),
        (Some((mapping, section)), None) => (mapping.clone(), section.content, None),
        (None, None) => unreachable!("a layer in no schema is always guessed at"),
    };
    notes.extend(guess.iter().flat_map(|guess| guess.notes.clone()));
    Ok(RecognisedLayer {
        layer,
        mapping,
        content,
        sample,
        guess,
        is_known: base.is_some(),
        is_guess: is_open,
        warnings,
        notes,
    })
}

/// Warns of each column that looks like part of the address and that the user's mapping omits.
fn left_out(guess: &Guess, section: &Section) -> impl Iterator<Item = String> {
    let is_part = |(name, field): &&(String, Field)| {
        let is_address_part = matches!(field, Field::Element(element, _)
            if matches!(element.group(), Group::Street | Group::Number) || ElementSet::SUBADDRESS.contains(*element));
        is_address_part && section.column(name).is_none()
    };
    guess.additions.iter().filter(is_part).map(|(name, field)| {
        format!(
            "column {name} looks like the {}, but the mapping leaves it out; map it to {}, or to \"\" if it is not",
            field.label(),
            field.key()
        )
    })
}
