//! Prints which addresses an import would invalidate or reroute, for `lvf import --dry-run`.

use std::io;

use super::terminal::{self, count, say};
use crate::drafts::{Effect, Impact};

const MAX_PRINTED: usize = 50;

pub fn print(impact: &Impact) -> io::Result<()> {
    if impact.addresses.is_empty() {
        return say("Every address that is valid now would stay valid, with the same PSAP.");
    }
    let totals = [
        (impact.invalid, impact.invalid_ranges, "would stop being valid"),
        (impact.rerouted, impact.rerouted_ranges, "would go to another PSAP"),
    ];
    for (addresses, ranges, effect) in totals.into_iter().filter(|(addresses, ranges, _)| addresses + ranges > 0) {
        let (addresses, ranges) = (count(addresses, "address", "addresses"), count(ranges, "road side", "road sides"));
        say(format_args!("{addresses}, and numbers on {ranges}, {effect}."))?;
    }
    if impact.changed > 0 {
        let addresses = count(impact.changed, "watched address", "watched addresses");
        say(format_args!("{addresses} would stay valid, but not as the same record with the same address."))?;
    }
    let watched = &impact.watched;
    if watched.rows > 0 {
        let (rows, lists) = (count(watched.rows, "row", "rows"), count(watched.lists, "list", "lists"));
        say(format_args!("Carriers watch {} of those addresses, in {rows} of {lists}.", watched.addresses))?;
    }
    let rows = impact.addresses.iter().take(MAX_PRINTED).map(|it| {
        let through = it.numbers.filter(|[low, high]| low < high).map(|[_, high]| format!(" (to number {high})"));
        let effect = match (it.effect, &it.replacement, &it.new_psap) {
            (Effect::Invalid | Effect::Changed, Some(replacement), _) => {
                format!("becomes {}", replacement.full_address)
            }
            (Effect::Invalid | Effect::Changed, None, _) => "has no replacement".to_owned(),
            (Effect::Rerouted, _, Some(psap)) => format!("goes to {}", psap.uri),
            (Effect::Rerouted, _, None) => "goes to no PSAP".to_owned(),
        };
        let from = it.effective.map(|date| format!(", from {}", terminal::time(date))).unwrap_or_default();
        [format!("{}{}", it.full_address, through.unwrap_or_default()), it.watched_rows.to_string(), effect + &from]
    });
    terminal::table(["ADDRESS", "WATCHED", "AFTERWARDS"], rows)?;
    let all = impact.changed + totals.iter().map(|(addresses, ranges, _)| addresses + ranges).sum::<usize>();
    if all > MAX_PRINTED { say(format_args!("… and {} more.", all - MAX_PRINTED)) } else { Ok(()) }
}
