//! Decides whether this server answers for a location, and if not, which other LoST server does. Pure.

use geo::{Intersects, LineString, MultiPolygon, Point, Polygon};

use super::areas::{QueryLocation, overlap};
use super::settings::{Peer, Settings};
use crate::address::{Address, ElementSet, text};
use crate::index::Snapshot;
use crate::suggest::Answer;
use crate::wire::lost::Shape;

/// The loaded towns that match the address's country, state, county and town, as far as it gives them.
pub fn towns_named(snapshot: &Snapshot, address: &Address) -> impl Iterator<Item = usize> {
    let filled = address.filled() & ElementSet::TOWN;
    let leading: ElementSet = ElementSet::TOWN.iter().take_while(|&element| filled.contains(element)).collect();
    let range = if leading.is_empty() { 0..snapshot.towns().len() } else { snapshot.towns_matching(address, leading) };
    range.filter(move |&town| agree(snapshot.towns()[town].place(), address, filled - leading))
}

fn agree(left: &Address, right: &Address, elements: ElementSet) -> bool {
    elements.iter().all(|element| text::same(left.value(element), right.value(element)))
}

/// The server to forward a query to, or `None` to answer it here. `is_mapped` says whether a loaded
/// boundary serves the location.
pub fn responsible<'s>(
    settings: &'s Settings,
    snapshot: &Snapshot,
    place: QueryLocation<'_, '_>,
    is_mapped: bool,
) -> Option<&'s Peer> {
    settings.others().next()?;
    match place {
        QueryLocation::Civic(address, answer) => for_address(settings, snapshot, address, answer),
        QueryLocation::Geodetic(_) if is_mapped => None,
        QueryLocation::Geodetic(shape) => for_shape(&settings.peers, shape).or(settings.parent.as_ref()),
    }
}

fn for_address<'s>(
    settings: &'s Settings,
    snapshot: &Snapshot,
    address: &Address,
    answer: &Answer<'_>,
) -> Option<&'s Peer> {
    if answer.matched.is_some() || towns_named(snapshot, address).next().is_some() {
        return None;
    }
    // A misspelt loaded town is answered here, but not a correction that replaces the town with a different one.
    let respelt = answer.suggestions.first().filter(|first| {
        let mut of_town = first.corrections.iter().filter(|change| ElementSet::TOWN.contains(change.element));
        first.confident && !of_town.any(|change| change.fault.replaces_place())
    });
    let holds = |region: &Address, address: &Address| agree(region, address, region.present());
    let regions = settings.peers.iter().flat_map(|peer| peer.civic.iter().map(move |region| (region, peer)));
    // A peer overrides the correction only if its region holds the address as sent and not as corrected.
    let claims = regions.filter(|(region, _)| {
        holds(region, address) && respelt.is_none_or(|first| !holds(region, &first.found.address))
    });
    let narrowest = claims.min_by_key(|(region, _)| std::cmp::Reverse(region.present().iter().last()));
    let parent = if respelt.is_none() { settings.parent.as_ref() } else { None };
    narrowest.map(|(_, peer)| peer).or(parent)
}

/// The peer whose area overlaps the shape most. In a tie, the first in the settings wins.
fn for_shape<'s>(peers: &'s [Peer], shape: &Shape) -> Option<&'s Peer> {
    let share = |peer: &Peer| {
        let outline: LineString = peer.area.iter().map(|&[latitude, longitude]| [longitude, latitude]).collect();
        let area = MultiPolygon::from(Polygon::new(outline, Vec::new()));
        match shape {
            Shape::Point(position) => f64::from(area.intersects(&Point((*position).into()))),
            Shape::Area(shape) => overlap(shape, &area),
        }
    };
    let shares = peers.iter().filter(|peer| !peer.area.is_empty()).map(|peer| (share(peer), peer));
    shares.filter(|&(share, _)| share > 0.0).min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, peer)| peer)
}
