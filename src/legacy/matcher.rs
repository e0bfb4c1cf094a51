//! Matches a legacy row against one GIS layer. For a mismatch it finds the cause, the nearest record and a fix. It does
//! no I/O.

use serde::Serialize;

use super::gis::{GisEntry, LegacyLayer};
use super::row::{LegacyKind, LegacyRow, numbers_line};
use super::similar_streets::SimilarStreets;
use crate::address::number::same_prefix;
use crate::record::{NumberRange, Parity};

/// The field on which a row fails to match. The variants are in the order in which they are tested.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cause {
    Street,
    Community,
    Range,
    Parity,
    Esn,
}

/// Why a row does not match a layer.
#[derive(Debug, Serialize)]
pub(crate) struct Mismatch {
    pub cause: Cause,
    pub message: String,
    pub nearest: Option<Nearest>,
    /// The fix, in words. Rows that need the same fix have identical text, which is how they are grouped.
    #[serde(skip)]
    pub(super) action: String,
    /// Whether the row would match once that is done.
    #[serde(skip)]
    pub(super) is_enough: bool,
}

/// The GIS record that comes closest to matching a row.
#[derive(Debug, Serialize)]
pub(crate) struct Nearest {
    pub address: String,
    pub nguid: String,
}

/// The result of matching a row's numbers against one street in one community.
struct StreetMatch<'a> {
    street: &'a str,
    community: &'a str,
    /// `None` for a match.
    fault: Option<Cause>,
    /// The first number that is at fault.
    number: u32,
    nearest: Option<&'a GisEntry>,
    /// Whether the row would match once that fault is mended.
    is_only_fault: bool,
}

/// Matches rows against one layer.
pub(super) struct Matcher<'a> {
    layer: &'a LegacyLayer,
    similar_streets: SimilarStreets<'a>,
}

impl<'a> Matcher<'a> {
    pub fn new(layer: &'a LegacyLayer) -> Self {
        Self { layer, similar_streets: SimilarStreets::new(layer) }
    }

    pub fn has_given_up(&self) -> bool {
        self.similar_streets.has_given_up()
    }

    pub fn match_row(&mut self, row: &LegacyRow) -> Result<(), Mismatch> {
        match self.fit_at(row, &row.street, &row.community) {
            Some(StreetMatch { fault: None, .. }) => Ok(()),
            Some(fit @ StreetMatch { fault: Some(cause), .. }) => Err(self.number_mismatch(row, cause, &fit)),
            None => Err(self.name_mismatch(row)),
        }
    }

    fn fit_at(&self, row: &LegacyRow, street: &str, community: &str) -> Option<StreetMatch<'a>> {
        let (street, communities) = self.layer.streets.get_key_value(street)?;
        let (community, entries) = communities.get_key_value(community)?;
        let is_in_state = |it: &&GisEntry| row.state.is_empty() || it.state.is_empty() || it.state == row.state;
        if !entries.is_empty() && !entries.iter().any(|entry| is_in_state(&entry)) {
            return None;
        }
        let own = |entries: &'a [GisEntry]| {
            entries.iter().filter(is_in_state).filter(|it| same_prefix(&it.prefix, &row.prefix)).collect::<Vec<_>>()
        };
        let ((fault, number, nearest), is_only_fault) = if self.layer.has_ranges {
            against_sides(row, &own(entries))
        } else {
            let start = entries.partition_point(|it| it.numbers.low() < row.numbers.low());
            let end = entries.partition_point(|it| it.numbers.low() <= row.numbers.high());
            let around = &entries[start.saturating_sub(1)..entries.len().min(end + 1)];
            against_points(row, &own(around))
        };
        Some(StreetMatch { street, community, fault, number, nearest, is_only_fault })
    }

    /// The best fit on a street in any community.
    fn fit_anywhere(&self, row: &LegacyRow, street: &str) -> Option<StreetMatch<'a>> {
        best(self.layer.streets.get(street)?.keys().filter_map(|community| self.fit_at(row, street, community)))
    }

    /// Explains a row whose street the layer does not have in that community.
    fn name_mismatch(&mut self, row: &LegacyRow) -> Mismatch {
        let LegacyRow { street, community, .. } = row;
        let (similar_streets, is_known) =
            (self.similar_streets.of(street, community), self.similar_streets.knows_community(community));
        let fit =
            |other: &&str| if is_known { self.fit_at(row, other, community) } else { self.fit_anywhere(row, other) };
        let respelt = best(similar_streets.iter().filter_map(fit));
        let holds_number = |fit: &StreetMatch<'_>| matches!(fit.fault, None | Some(Cause::Esn));
        // Suggest the same street in another town only if it has the number, and no similar street in this town does.
        let moved = self.fit_anywhere(row, street);
        let moved = moved.filter(|fit| !is_known || (holds_number(fit) && !respelt.as_ref().is_some_and(holds_number)));
        let mismatch = |cause, message, action, fit: Option<&StreetMatch<'_>>, is_enough| Mismatch {
            cause,
            message,
            nearest: fit.and_then(StreetMatch::nearest),
            action,
            is_enough,
        };
        if let Some(fit) = moved {
            let scope = if is_known { format!(" on {street}") } else { String::new() };
            let action =
                format!("Make the community agree{scope}: {community} in the file, {} in the GIS", fit.community);
            let message = format!("{street} is in {}, not {community}.", fit.community);
            return mismatch(Cause::Community, message, action, Some(&fit), fit.fault.is_none());
        }
        let place = [community.as_str(), row.state.as_str()].join(" ");
        let message = format!("There is no {street} in {}.", place.trim_end());
        match respelt {
            Some(fit) => {
                let action =
                    format!("Make the street agree in {community}: {street} in the file, {} in the GIS", fit.street);
                mismatch(Cause::Street, message, action, Some(&fit), fit.fault.is_none() && is_known)
            }
            None => mismatch(
                Cause::Street,
                message,
                format!("Add {street} to {community}, or take it out of the file"),
                None,
                true,
            ),
        }
    }

    /// Explains a row whose street and community match, but whose numbers or ESN do not.
    fn number_mismatch(&self, row: &LegacyRow, cause: Cause, fit: &StreetMatch<'_>) -> Mismatch {
        let (place, number) = (format!("{}, {}", row.street, row.community), format!("{}{}", row.prefix, fit.number));
        let numbers = numbers_line(&row.prefix, row.numbers, &row.suffix);
        let (message, action) = match (cause, self.layer.has_ranges) {
            (Cause::Esn, _) => {
                let (ours, theirs) = (fit.nearest.map_or("", |it| it.esn.as_str()), &row.esn);
                let action = format!("Make the ESN agree on {place}: {theirs} in the file, {ours} in the GIS");
                (format!("Number {number} has ESN {ours}, not {theirs}."), action)
            }
            (Cause::Parity, true) => {
                (format!("The range around {number} has the other parity."), format!("Correct the parity on {place}"))
            }
            (Cause::Parity, false) => {
                (format!("The points in {numbers} have the other parity."), format!("Correct the parity on {place}"))
            }
            (_, true) => (format!("No range holds {number}."), format!("Extend the ranges of {place}")),
            (_, false) => (format!("No point is numbered {numbers}."), format!("Add the missing points on {place}")),
        };
        Mismatch { cause, message, nearest: fit.nearest(), action, is_enough: fit.is_only_fault }
    }
}

impl StreetMatch<'_> {
    fn nearest(&self) -> Option<Nearest> {
        let GisEntry { prefix, numbers, suffix, esn, nguid, .. } = self.nearest?;
        let esn = if esn.is_empty() { String::new() } else { format!(", ESN {esn}") };
        let address = format!("{} {}, {}{esn}", numbers_line(prefix, *numbers, suffix), self.street, self.community);
        Some(Nearest { address, nguid: nguid.to_string() })
    }
}

/// The first of those that get furthest through the tests.
fn best<'a>(fits: impl Iterator<Item = StreetMatch<'a>>) -> Option<StreetMatch<'a>> {
    fits.min_by_key(|fit| fit.fault.map(std::cmp::Reverse))
}

fn agrees(row: &LegacyRow, entry: &GisEntry) -> bool {
    row.esn.is_empty() || entry.esn.is_empty() || row.esn == entry.esn
}

fn first_shared(one: NumberRange, other: NumberRange) -> Option<u32> {
    let first = one.low().max(other.low());
    [first, first.saturating_add(1)].into_iter().find(|&number| one.holds(number) && other.holds(number))
}

/// The fault if any, the number that it is at, and the nearest holder.
type Finding<'a> = (Option<Cause>, u32, Option<&'a GisEntry>);

fn closest<'a>(entries: &[&'a GisEntry], number: u32) -> Option<&'a GisEntry> {
    entries.iter().copied().min_by_key(|it| it.numbers.closest(number).map_or(u32::MAX, |near| near.abs_diff(number)))
}

/// Matches a row against road sides. Every number of the row must be on some side with its ESN. The flag says whether
/// the fault found is the only one.
fn against_sides<'a>(row: &LegacyRow, sides: &[&'a GisEntry]) -> (Finding<'a>, bool) {
    let as_they_are = || sides.iter().map(|side| side.numbers);
    let Some(first_lacking) = first_uncovered(row.numbers, as_they_are()) else {
        let agreeing: Vec<&GisEntry> = sides.iter().copied().filter(|side| agrees(row, side)).collect();
        return match first_uncovered(row.numbers, agreeing.iter().map(|side| side.numbers)) {
            Some(number) => ((Some(Cause::Esn), number, closest(sides, number)), true),
            None => ((None, row.numbers.low(), closest(&agreeing, row.numbers.closest(0).unwrap_or_default())), true),
        };
    };
    // What each side would hold with its parity corrected. A segment that has odd and even numbers already has
    // nothing to correct, so a number that it lacks is a gap.
    let corrected = |side: &&GisEntry| {
        let is_other_parity =
            |other: &&GisEntry| other.numbers.parity != side.numbers.parity && other.nguid == side.nguid;
        if sides.iter().any(is_other_parity) {
            side.numbers
        } else {
            NumberRange { parity: Parity::Both, ..side.numbers }
        }
    };
    let corrected: Vec<(NumberRange, &GisEntry)> = sides.iter().map(|side| (corrected(side), *side)).collect();
    let agreeing = || corrected.iter().filter(|(_, side)| agrees(row, side)).map(|(numbers, _)| *numbers);
    match first_uncovered(row.numbers, corrected.iter().map(|(numbers, _)| *numbers)) {
        Some(number) => {
            let has_other_fault = |(numbers, side): &(NumberRange, &GisEntry)| {
                let (low, high) = (numbers.low().max(row.numbers.low()), numbers.high().min(row.numbers.high()));
                let shared = NumberRange { from: low, to: high, parity: row.numbers.parity };
                let is_shared = first_shared(row.numbers, *numbers).is_some();
                is_shared
                    && (!agrees(row, side)
                        || *numbers != side.numbers && first_uncovered(shared, as_they_are()).is_some())
            };
            ((Some(Cause::Range), number, closest(sides, number)), !corrected.iter().any(has_other_fault))
        }
        None => {
            let around = corrected.iter().find(|(numbers, _)| numbers.holds(first_lacking)).map(|(_, side)| *side);
            ((Some(Cause::Parity), first_lacking, around), first_uncovered(row.numbers, agreeing()).is_none())
        }
    }
}

/// Returns the lowest number of `wanted` that no range covers. `ranges` must be sorted by their lowest numbers.
fn first_uncovered(wanted: NumberRange, ranges: impl Iterator<Item = NumberRange> + Clone) -> Option<u32> {
    let of_parity = |parity: Parity| {
        let mut next = [wanted.low(), wanted.low() + 1].into_iter().find(|&it| parity.fits(it) && wanted.holds(it))?;
        for range in ranges.clone() {
            if range.holds(next) {
                next = range.high().checked_add(if parity.fits(range.high()) { 2 } else { 1 })?;
            }
        }
        Some(next).filter(|&next| next <= wanted.high())
    };
    [Parity::Odd, Parity::Even].into_iter().filter_map(of_parity).min()
}

/// An ALI record needs a point with its number, suffix and ESN. An MSAG range needs a point, and none with another ESN.
fn against_points<'a>(row: &LegacyRow, points: &[&'a GisEntry]) -> (Finding<'a>, bool) {
    let (low, high) = (row.numbers.low(), row.numbers.high());
    let is_held = |it: &&GisEntry| {
        row.numbers.holds(it.numbers.low()) && (row.kind == LegacyKind::Msag || it.suffix == row.suffix)
    };
    let (agreeing, others): (Vec<&GisEntry>, Vec<&GisEntry>) =
        points.iter().copied().filter(is_held).partition(|it| agrees(row, it));
    let mut inside = points.iter().copied().filter(|it| (low..=high).contains(&it.numbers.low()));
    let finding: Finding<'a> = match (agreeing.first(), others.first(), inside.clone().next()) {
        (Some(point), other, _) if other.is_none() || row.kind == LegacyKind::Ali => (None, low, Some(point)),
        (_, Some(point), _) => (Some(Cause::Esn), point.numbers.low(), Some(point)),
        (_, _, Some(point)) if row.kind == LegacyKind::Msag => (Some(Cause::Parity), low, Some(point)),
        _ => (Some(Cause::Range), low, closest(points, low)),
    };
    (finding, finding.0 != Some(Cause::Parity) || inside.all(|point| agrees(row, point)))
}
