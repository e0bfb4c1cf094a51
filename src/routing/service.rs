//! Compares service URNs such as `urn:service:sos.fire` (RFC 5031, and NENA's own). It knows which are
//! equivalent, and which can substitute for another. Pure.

use std::collections::BTreeSet;

use crate::record::{ServiceBoundary, is_psap_service};

pub const SOS: &str = "urn:service:sos";

const TEST_SOS: &str = "urn:service:test.sos";

/// The names that a PSAP is listed under.
const PSAP_NAMES: [&str; 3] = [SOS, TEST_SOS, "urn:emergency:service:sos.psap"];

/// The URI of a boundary that marks where there is no such service (i3 §4.3.4).
const NOT_IMPLEMENTED: &str = "urn:emergency:servicenotimplemented";

/// What is dialled for an emergency call (i3 §3.4.4).
const EMERGENCY_NUMBER: &str = "911";

/// The rest of a URN that starts with NENA's prefix, in its present or its older form.
fn nena_part(urn: &str) -> Option<&str> {
    ["urn:emergency:service:", "urn:nena:service:"].into_iter().find_map(|prefix| {
        urn.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
    })
}

/// Whether the URN asks for a PSAP. A test call does too, though a boundary for tests never takes a real call.
pub fn asks_for_psap(urn: &str) -> bool {
    is_psap_service(urn) || urn.eq_ignore_ascii_case(TEST_SOS)
}

pub fn asks_for_additional_data(urn: &str) -> bool {
    nena_part(urn).is_some_and(|part| part.eq_ignore_ascii_case("additionalData"))
}

/// Whether several agencies can give this service in one place. That is so for NENA's URNs other than the
/// PSAP's. They are used only inside an ESInet, the private network of 9-1-1 services.
pub fn can_be_shared(urn: &str) -> bool {
    nena_part(urn).is_some() && !asks_for_psap(urn)
}

/// Whether the boundary gives the service, under this URN or an equivalent one.
pub fn is_offered_by(boundary: &ServiceBoundary, urn: &str) -> bool {
    let same_in_nena =
        nena_part(urn).zip(nena_part(&boundary.service_urn)).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b));
    is_named_by(boundary, urn) || same_in_nena || (asks_for_psap(urn) && boundary.is_psap())
}

pub fn is_named_by(boundary: &ServiceBoundary, urn: &str) -> bool {
    urn.eq_ignore_ascii_case(&boundary.service_urn)
}

pub fn is_implemented(boundary: &ServiceBoundary) -> bool {
    !boundary.service_uri.trim().eq_ignore_ascii_case(NOT_IMPLEMENTED)
}

/// The number to dial: 911 for an emergency call, and otherwise the one that the boundary states.
pub fn number<'a>(urn: &str, stated: Option<&'a str>) -> Option<&'a str> {
    if with_parents(urn).any(asks_for_psap) { Some(EMERGENCY_NUMBER) } else { stated }
}

/// Whether `offered` is a sub-service of `urn`. A PSAP has none. Nor has a top level such as `responder`,
/// whose children are unrelated services.
pub fn is_sub_service(offered: &str, urn: &str) -> bool {
    let (offered, wanted) = nena_part(offered).zip(nena_part(urn)).unwrap_or((offered, urn));
    let is_under = |(head, rest): (&str, &str)| head.eq_ignore_ascii_case(wanted) && rest.starts_with('.');
    wanted.contains('.') && !asks_for_psap(urn) && offered.split_at_checked(wanted.len()).is_some_and(is_under)
}

/// The service, then each broader one that can stand in for it: `sos.fire`, then `sos`.
pub fn with_parents(urn: &str) -> impl Iterator<Item = &str> {
    // No registered service is deeper, and each level costs a search.
    const MAX_LEVELS: usize = 6;
    std::iter::successors(Some(urn), |urn| {
        if asks_for_psap(urn) { None } else { urn.rsplit_once('.').map(|(parent, _)| parent) }
    })
    .take(MAX_LEVELS)
}

/// Every URN by which these boundaries can be asked for.
pub fn names<'a>(boundaries: impl Iterator<Item = &'a ServiceBoundary>) -> BTreeSet<&'a str> {
    let mut names = BTreeSet::new();
    for boundary in boundaries {
        if boundary.is_psap() {
            names.extend(PSAP_NAMES);
        } else {
            names.insert(boundary.service_urn.as_str());
        }
    }
    names
}

/// The immediate children of `parent` among `services` and their parents, or else the top level (RFC 5222 §11).
pub fn children<'a>(services: BTreeSet<&'a str>, parent: Option<&str>) -> BTreeSet<&'a str> {
    let child = |urn: &'a str| {
        let start = match parent {
            None => 0,
            Some(parent) => {
                let (head, rest) = urn.split_at_checked(parent.len())?;
                (head.eq_ignore_ascii_case(parent) && rest.starts_with('.')).then_some(parent.len() + 1)?
            }
        };
        Some(urn[start..].find('.').map_or(urn, |dot| &urn[..start + dot]))
    };
    services.into_iter().filter_map(child).collect()
}
