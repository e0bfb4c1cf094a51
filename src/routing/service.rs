//! Service URNs (RFC 5031 and NENA's): which mean the same, and which stands in for which. Pure.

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

/// What follows NENA's prefix, in its present or its older form.
fn nena_part(urn: &str) -> Option<&str> {
    ["urn:emergency:service:", "urn:nena:service:"].into_iter().find_map(|prefix| {
        urn.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
    })
}

/// A test call goes to a PSAP too. The reverse is not so: a boundary for tests takes no real call.
pub fn asks_for_psap(urn: &str) -> bool {
    is_psap_service(urn) || urn.eq_ignore_ascii_case(TEST_SOS)
}

pub fn asks_for_additional_data(urn: &str) -> bool {
    nena_part(urn).is_some_and(|part| part.eq_ignore_ascii_case("additionalData"))
}

/// Whether the URN is for use inside an ESInet, and of a service that several agencies can give in one place.
pub fn can_be_shared(urn: &str) -> bool {
    nena_part(urn).is_some() && !asks_for_psap(urn)
}

/// Under this very URN, or one that means the same.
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

/// What to dial for the service, given what its boundary states.
pub fn number<'a>(urn: &str, stated: Option<&'a str>) -> Option<&'a str> {
    if with_parents(urn).any(asks_for_psap) { Some(EMERGENCY_NUMBER) } else { stated }
}

/// Whether `offered` is a kind of the service. A top level such as `responder` has none, since its
/// children are different services, and nor does a PSAP.
pub fn is_kind_of(offered: &str, urn: &str) -> bool {
    let (offered, wanted) = nena_part(offered).zip(nena_part(urn)).unwrap_or((offered, urn));
    let is_under = |(head, rest): (&str, &str)| head.eq_ignore_ascii_case(wanted) && rest.starts_with('.');
    wanted.contains('.') && !asks_for_psap(urn) && offered.split_at_checked(wanted.len()).is_some_and(is_under)
}

/// The service, then each broader one that can stand in for it: `sos.fire`, then `sos`.
pub fn with_parents(urn: &str) -> impl Iterator<Item = &str> {
    // No registered service is deeper, and each level costs a search.
    const MAX_LEVELS: usize = 6;
    std::iter::successors(Some(urn), |urn| {
        urn.rsplit_once('.').filter(|_| !asks_for_psap(urn)).map(|(parent, _)| parent)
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
