//! Turns the impact of a single edit into warnings that its editor must confirm.

use super::{Effect, Impact};
use crate::quality::{Concern, ConcernKind};

/// How many addresses are named for each effect. The rest are counted.
const MOST_NAMED: usize = 5;

pub(crate) fn concerns(impact: &Impact) -> Vec<Concern> {
    let mut concerns = Vec::new();
    for (effect, kind) in [(Effect::Invalid, ConcernKind::Invalidates), (Effect::Rerouted, ConcernKind::Reroutes)] {
        let mut affected = impact.addresses.iter().filter(|address| address.effect == effect);
        for address in affected.by_ref().take(MOST_NAMED) {
            let mut subject = address.full_address.clone();
            if let Some([_, last]) = address.numbers.filter(|[first, last]| first != last) {
                subject += &format!(", and numbers up to {last},");
            }
            let when = address.effective.map(|date| format!(" from {}", date.date_naive())).unwrap_or_default();
            let psap = address.new_psap.as_ref().map(|psap| psap.display_name.as_deref().unwrap_or(&psap.uri));
            let mut message = match (effect, psap) {
                (Effect::Invalid, _) => format!("{subject} would stop being valid{when}."),
                (_, Some(psap)) => format!("Calls from {subject} would go to another PSAP{when}: {psap}."),
                (_, None) => format!("Calls from {subject} would have no PSAP{when}."),
            };
            if address.watched_rows > 0 {
                message += " It is on a carrier's watch list.";
            }
            concerns.push(Concern::new(kind, message));
        }
        let rest = affected.count();
        if rest > 0 {
            concerns.push(Concern::new(kind, format!("Other addresses affected in the same way: {rest}.")));
        }
    }
    concerns
}
