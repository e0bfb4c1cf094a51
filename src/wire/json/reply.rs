//! The replies to validation and search.

use serde::Serialize;

use crate::address::Address;
use crate::index::Boundary;
use crate::record::{Layer, Position, Timestamp};
use crate::suggest::{Answer, Change, Completion, Correction, Found, Place, PlaceKind, Suggestion, Veto, Warning};
use crate::validate::{ElementLists, Reason};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct AnswerReply<'a> {
    valid: bool,
    reason: Option<Reason>,
    message: &'a str,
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

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct FoundReply<'a> {
    nguid: String,
    layer: Layer,
    address: &'a Address,
    full_address: String,
    location: Position,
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

#[derive(Serialize)]
struct PlaceReply<'a> {
    kind: PlaceKind,
    label: &'a str,
    location: Position,
    psap: Option<PsapReply<'a>>,
    nearest: Vec<NearbyReply<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PsapReply<'a> {
    nguid: &'a str,
    display_name: Option<&'a str>,
    uri: &'a str,
    service_number: Option<&'a str>,
}

/// Only a whole address has an NGUID and a layer.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct CompletionReply<'a> {
    kind: &'static str,
    nguid: Option<String>,
    layer: Option<Layer>,
    address: &'a Address,
    full_address: String,
    location: Position,
}

impl<'a> AnswerReply<'a> {
    pub fn new(answer: &'a Answer<'a>, data_version: i64) -> Self {
        Self {
            valid: answer.matched.is_some(),
            reason: answer.reason,
            message: answer.message.as_deref().unwrap_or("The address is valid."),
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
    fn from(Found { entry, address, position }: &'a Found<'a>) -> Self {
        Self {
            nguid: entry.nguid(),
            layer: entry.layer(),
            address,
            full_address: address.one_line(),
            location: *position,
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
                _ => address.one_line(),
            },
            location,
        }
    }
}
