//! Gathers statistics over a layer, to find problems that no single row shows, such as 0 used for "no house number".

use super::plan::LayerJob;
use crate::address::{Address, Element, ElementSet, rules};
use crate::gis::convert::Repairs;
use crate::gis::schema::{Content, Role};
use crate::record::{Feature, Parity, Record};

/// A few real houses are number 0. But from this many rows, and this share of a layer, 0 means "no number".
const RUN_OF_ZEROS: (usize, f64) = (3, 0.01);
const MAX_ZEROS_HELD: usize = 5_000;
/// Fewer rows may all lack a number by chance, if the layer has a column for one.
const ROWS_TO_EXPECT_NUMBERS: u64 = 10;
const SAMPLE_ROWS: usize = 3;

/// A converted row that has not been sent on yet.
pub struct ConvertedRow {
    pub row: u64,
    pub local_id: String,
    pub record: Record,
    pub repairs: Repairs,
}

/// The running counts for one layer.
#[derive(Default)]
pub struct LayerStats {
    rows: u64,
    zeros: usize,
    /// The rows numbered 0, held back until the end of the layer shows whether they are placeholders.
    held: Vec<ConvertedRow>,
    accepted: u64,
    numbered: u64,
    /// The sets of elements that the sample rows have.
    shown: Vec<ElementSet>,
    /// The postal elements that some record has.
    postal: ElementSet,
    /// The rows that lost a direction of their full address: how many, and the first one's number.
    lost_directions: Option<(u64, u64)>,
}

pub fn is_numbered_zero(record: &Record) -> bool {
    let tells_more = rules::LANDMARKS.with(Element::Hnp).with(Element::Hns).with(Element::Mp);
    matches!(&record.feature, Feature::Point(point) if point.address.value(Element::Hno) == "0" && !point.address.present().intersects(tells_more))
}

/// Returns a note if no record has a postal town, or none has a postal code. Submitted addresses often rely on those.
pub fn postal_note(layer_stats: &[LayerStats]) -> Option<String> {
    if layer_stats.iter().all(|stats| stats.accepted == 0) {
        return None;
    }
    let lacks = |element| !layer_stats.iter().any(|stats| stats.postal.contains(element));
    let (lacking, named) = match (lacks(Element::Pcn), lacks(Element::Pc)) {
        (true, true) => ("a postal town (PCN) or a postal code (PC)", "its post office or postal code"),
        (true, false) => ("a postal town (PCN)", "its post office"),
        (false, true) => ("a postal code (PC)", "its postal code"),
        (false, false) => return None,
    };
    Some(format!(
        "no record has {lacking}, so an address that is placed only by {named} is a guess. The setting \
         validation.postal_places helps; see docs/reference/suggestions.md"
    ))
}

impl LayerStats {
    /// Counts a row, and returns it unless its house number is 0.
    pub fn hold_if_zero(&mut self, converted: ConvertedRow) -> Option<ConvertedRow> {
        self.rows += 1;
        if converted.repairs.has_lost_direction {
            self.lost_directions.get_or_insert((0, converted.row)).0 += 1;
        }
        if !is_numbered_zero(&converted.record) {
            return Some(converted);
        }
        self.zeros += 1;
        if self.zeros <= MAX_ZEROS_HELD {
            self.held.push(converted);
        }
        None
    }

    /// How many rows numbered 0 are placeholders: all of them or none. It is known once the layer has been read.
    pub fn placeholders(&self) -> u64 {
        let (count, share) = RUN_OF_ZEROS;
        let is_run = self.zeros >= count && self.zeros as f64 >= self.rows as f64 * share;
        if is_run || self.zeros > MAX_ZEROS_HELD { self.zeros as u64 } else { 0 }
    }

    /// Returns a note if some rows lost a direction. The check of the columns sees only a sample, and may miss them.
    pub fn note_about_directions(&self, job: &LayerJob<'_>) -> Option<String> {
        let ((count, first), source) = (self.lost_directions?, &job.summary.source);
        Some(format!(
            "{source}: in {count} of the rows, the full address has a direction that the street's columns lack, so it \
             was left out. The first is row {first}"
        ))
    }

    /// Returns a message if rows with house number 0 are kept. For a file of changes it is an objection, since that has
    /// too few rows to show whether 0 means "no number".
    pub fn doubt_about_zeros(&self, job: &LayerJob<'_>) -> Option<String> {
        let (source, zeros) = (&job.summary.source, self.zeros);
        (zeros > 0 && self.placeholders() == 0)
            .then(|| format!("{source}: the house number is 0 in {zeros} of the rows, which may stand for no number"))
    }

    pub fn release_real_zeros(&mut self) -> Vec<ConvertedRow> {
        let held = std::mem::take(&mut self.held);
        if self.placeholders() == 0 { held } else { Vec::new() }
    }

    /// Counts an accepted record. Returns its address as an example for the summary, if it has other elements than
    /// earlier examples.
    pub fn count(&mut self, record: &Record, is_shown: bool) -> Option<String> {
        let (address, is_numbered): (&Address, _) = match &record.feature {
            Feature::Point(point) => {
                let finds_it = rules::LANDMARKS.with(Element::Hno).with(Element::Mp);
                (&point.address, point.address.present().intersects(finds_it))
            }
            Feature::Road(road) => {
                (&road.street, road.sides().iter().any(|(_, side)| side.range.parity != Parity::Zero))
            }
            Feature::Boundary(_) => return None,
        };
        self.accepted += 1;
        self.postal |= ElementSet::POSTAL
            & match &record.feature {
                Feature::Road(road) => road.left.place.present() | road.right.place.present(),
                _ => address.present(),
            };
        self.numbered += u64::from(is_numbered);
        let elements = address.present() - ElementSet::POSTAL - ElementSet::UNTESTED;
        if !is_shown || !is_numbered || self.shown.len() == SAMPLE_ROWS || self.shown.contains(&elements) {
            return None;
        }
        self.shown.push(elements);
        let Feature::Road(road) = &record.feature else { return Some(address.one_line()) };
        let [left, right] = road.sides().map(|(_, side)| format!("{} to {}", side.range.from, side.range.to));
        Some(format!("{}, left {left}, right {right}", address.street_line()))
    }

    /// Returns an objection if most points lack a house number or all roads lack a range, which suggests a wrong
    /// mapping.
    pub fn objection(&self, job: &LayerJob<'_>) -> Option<String> {
        let (source, binding) = (&job.summary.source, &job.converter.binding);
        let (lacking, all) = (self.accepted - self.numbered, self.accepted);
        let (is_lacking, has_column, problem) = match job.converter.content {
            Content::Points => (lacking * 2 > all, binding.number().is_some(), "address points have no house number"),
            Content::Roads => (
                all > 0 && lacking == all,
                [Role::FromLeft, Role::FromRight, Role::RangeFrom].into_iter().any(|role| binding.role(role).is_some()),
                "roads have no address range",
            ),
            _ => return None,
        };
        let advice = if has_column { "" } else { "; no column was read as one, so name it in a mapping" };
        (is_lacking && (!has_column || all >= ROWS_TO_EXPECT_NUMBERS))
            .then(|| format!("{source}: {lacking} of {all} {problem}, and can never validate{advice}"))
    }
}
