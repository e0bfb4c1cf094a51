//! The JSON replies to validation and search.

use serde::Serialize;

use crate::address::{Address, ElementSet};
use crate::index::Boundary;
use crate::record::{Layer, Position, Timestamp};
use crate::suggest::{
    Answer, Change, Completion, Correction, Found, Msag, Next, Offer, Place, PlaceKind, Resolution, Suggestion, Veto,
    Warning,
};
use crate::validate::{ElementLists, Reason};

/// The reply to a validation: the verdict, with its match or suggestions.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct AnswerReply<'a> {
    valid: bool,
    reason: Option<Reason>,
    message: &'a str,
    /// These two are left out of a reply that was made from an [`Answer`] alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<Next>,
    #[serde(skip_serializing_if = "Option::is_none")]
    resolved: Option<Option<ResolvedReply<'a>>>,
    elements: ElementLists,
    #[serde(rename = "match")]
    matched: Option<FoundReply<'a>>,
    suggestions: Vec<SuggestionReply<'a>>,
    duplicates: Vec<FoundReply<'a>>,
    places: Vec<PlaceReply<'a>>,
    warnings: &'a [Warning],
    psap: Option<PsapReply<'a>>,
    revalidate_after: Option<Timestamp>,
    data_version: i64,
}

/// An address that is in the data, with its record's id and its position.
#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct FoundReply<'a> {
    nguid: String,
    layer: Layer,
    address: &'a Address,
    full_address: String,
    location: Position,
    #[serde(skip_serializing_if = "Option::is_none")]
    access_point: Option<Position>,
    #[serde(skip_serializing_if = "Option::is_none")]
    point_description: Option<&'a str>,
}

/// The address that the caller should store.
#[derive(Serialize)]
struct ResolvedReply<'a> {
    #[serde(flatten)]
    found: FoundReply<'a>,
    unverified: ElementSet,
    psap: Option<PsapReply<'a>>,
    msag: Option<Msag<'a>>,
}

#[derive(Serialize)]
struct SuggestionReply<'a> {
    #[serde(flatten)]
    found: FoundReply<'a>,
    score: u32,
    confident: bool,
    change: Change,
    veto: Option<Veto>,
    corrections: &'a [Correction],
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct NearbyReply<'a> {
    #[serde(flatten)]
    found: FoundReply<'a>,
    distance_meters: f64,
}

/// An intersection or a block, with the addresses nearest to it.
#[derive(Serialize)]
struct PlaceReply<'a> {
    kind: PlaceKind,
    label: &'a str,
    location: Position,
    psap: Option<PsapReply<'a>>,
    nearest: Vec<NearbyReply<'a>>,
}

/// The public safety answering point (PSAP): the call centre that takes 9-1-1 calls from a place.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PsapReply<'a> {
    nguid: &'a str,
    display_name: Option<&'a str>,
    uri: &'a str,
    service_number: Option<&'a str>,
}

/// One autocomplete result. Only a whole address has an NGUID and a layer.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct CompletionReply<'a> {
    kind: &'static str,
    nguid: Option<String>,
    layer: Option<Layer>,
    address: &'a Address,
    full_address: String,
    location: Position,
    /// How many units are on record, for an entry that stands for a whole building.
    #[serde(skip_serializing_if = "Option::is_none")]
    units: Option<usize>,
}

impl<'a> AnswerReply<'a> {
    /// The whole reply, with `next` and `resolved`.
    pub fn resolved(resolution: &'a Resolution<'a>, data_version: i64) -> Self {
        let (answer, reply) = (&resolution.answer, Self::new(&resolution.answer, data_version));
        let resolved = resolution.resolved.as_ref().map(|resolved| {
            // Most addresses resolve to their match, whose NGUID and line need not be put together twice.
            let is_match = answer.matched.as_ref().is_some_and(|matched| matched.address == resolved.found.address);
            let same = if is_match { reply.matched.clone() } else { None };
            ResolvedReply {
                found: same.unwrap_or_else(|| FoundReply::from(&resolved.found)),
                unverified: resolved.unverified,
                psap: resolved.psap.map(PsapReply::from),
                msag: resolved.msag(),
            }
        });
        Self { next: Some(resolution.next), resolved: Some(resolved), ..reply }
    }

    /// The reply without `next` and `resolved`.
    pub fn new(answer: &'a Answer<'a>, data_version: i64) -> Self {
        Self {
            valid: answer.matched.is_some(),
            reason: answer.reason,
            message: answer.message.as_deref().unwrap_or("The address is valid."),
            next: None,
            resolved: None,
            elements: answer.elements,
            matched: answer.matched.as_ref().map(FoundReply::from),
            suggestions: answer.suggestions.iter().map(SuggestionReply::from).collect(),
            duplicates: answer.duplicates.iter().map(FoundReply::from).collect(),
            places: answer.places.iter().map(PlaceReply::from).collect(),
            warnings: &answer.warnings,
            psap: answer.psap.map(PsapReply::from),
            revalidate_after: answer.revalidate_after,
            data_version,
        }
    }
}

impl<'a> From<&'a Found<'a>> for FoundReply<'a> {
    fn from(found: &'a Found<'a>) -> Self {
        Self {
            nguid: found.entry.nguid(),
            layer: found.entry.layer(),
            address: &found.address,
            full_address: found.full_address(),
            location: found.position,
            access_point: found.access_point(),
            point_description: found.point_description(),
        }
    }
}

impl<'a> From<&'a Suggestion<'a>> for SuggestionReply<'a> {
    fn from(Suggestion { found, score, confident, change, veto, corrections }: &'a Suggestion<'a>) -> Self {
        Self { found: found.into(), score: *score, confident: *confident, change: *change, veto: *veto, corrections }
    }
}

impl<'a> From<&'a (Found<'a>, f64)> for NearbyReply<'a> {
    fn from((found, metres): &'a (Found<'a>, f64)) -> Self {
        Self { found: found.into(), distance_meters: (metres * 10.0).round() / 10.0 }
    }
}

impl<'a> From<&'a Place<'a>> for PlaceReply<'a> {
    fn from(place: &'a Place<'a>) -> Self {
        Self {
            kind: place.kind,
            label: &place.label,
            location: place.position,
            psap: place.psap.map(PsapReply::from),
            nearest: place.nearest.iter().map(NearbyReply::from).collect(),
        }
    }
}

impl<'a> From<&'a Boundary> for PsapReply<'a> {
    fn from(Boundary { nguid, service, .. }: &'a Boundary) -> Self {
        Self {
            nguid,
            display_name: service.display_name.as_deref(),
            uri: &service.service_uri,
            service_number: service.service_number.as_deref(),
        }
    }
}

impl<'a> From<&'a Completion<'a>> for CompletionReply<'a> {
    fn from(completion: &'a Completion<'a>) -> Self {
        let (kind, entry, address, location) = match completion {
            Completion::Address(found) => ("address", Some(found.entry), &found.address, found.position),
            Completion::Street { address, position } => ("street", None, address, *position),
            Completion::Place(place) => (place.kind.name(), None, &place.town, place.position),
        };
        Self {
            kind,
            nguid: entry.map(|entry| entry.nguid()),
            layer: entry.map(|entry| entry.layer()),
            address,
            full_address: match completion {
                Completion::Place(place) => place.label.clone(),
                Completion::Address(found) => found.full_address(),
                Completion::Street { .. } => address.one_line(),
            },
            location,
            units: None,
        }
    }
}

impl<'a> CompletionReply<'a> {
    pub(crate) fn of_offer(offer: &'a Offer<'a>) -> Self {
        let building = match offer {
            Offer::Single(completion) => return completion.into(),
            Offer::Building(building) => building,
        };
        let own = building.own.as_ref();
        Self {
            kind: if own.is_some() { "address" } else { "building" },
            nguid: own.map(|own| own.entry.nguid()),
            layer: own.map(|own| own.entry.layer()),
            address: own.map_or(&building.address, |own| &own.address),
            full_address: own.map_or_else(|| building.address.one_line(), Found::full_address),
            location: own.map_or(building.position, |own| own.position),
            units: Some(building.units),
        }
    }
}
