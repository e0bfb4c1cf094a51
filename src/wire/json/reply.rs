//! The replies to validation and search.

use serde::Serialize;

use crate::address::Address;
use crate::index::Boundary;
use crate::record::{Layer, Position, Timestamp};
use crate::suggest::{Answer, Completion, Correction, Found, Suggestion, Warning};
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
    corrections: &'a [Correction],
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PsapReply<'a> {
    nguid: &'a str,
    display_name: Option<&'a str>,
    uri: &'a str,
    service_number: Option<&'a str>,
}

/// A street has no NGUID or layer, since it still needs its number.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct CompletionReply<'a> {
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
    fn from(Suggestion { found, score, confident, corrections }: &'a Suggestion<'a>) -> Self {
        Self { found: found.into(), score: *score, confident: *confident, corrections }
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
        let (entry, address, location) = match completion {
            Completion::Address(found) => (Some(found.entry), &found.address, found.position),
            Completion::Street { address, position } => (None, address, *position),
        };
        Self {
            nguid: entry.map(|entry| entry.nguid()),
            layer: entry.map(|entry| entry.layer()),
            address,
            full_address: address.one_line(),
            location,
        }
    }
}
