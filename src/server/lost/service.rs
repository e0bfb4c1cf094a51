//! Service URNs (RFC 5031 and NENA's): which mean the same, and which stands in for which. Pure.

use std::collections::BTreeSet;

use crate::record::ServiceBoundary;

pub const SOS: &str = "urn:service:sos";

/// The names that a PSAP is listed under.
const PSAP_NAMES: [&str; 3] = [SOS, "urn:service:test.sos", "urn:emergency:service:sos.psap"];

/// What follows NENA's prefix, in its present or its older form.
fn nena_part(urn: &str) -> Option<&str> {
    ["urn:emergency:service:", "urn:nena:service:"].into_iter().find_map(|prefix| {
        urn.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
    })
}

pub fn is_psap(urn: &str) -> bool {
    PSAP_NAMES.iter().any(|name| name.eq_ignore_ascii_case(urn))
        || nena_part(urn).is_some_and(|part| part.eq_ignore_ascii_case("sos") || part.eq_ignore_ascii_case("sos.psap"))
}

pub fn is_offered_by(boundary: &ServiceBoundary, urn: &str) -> bool {
    let offered = boundary.service_urn.as_str();
    match nena_part(urn).zip(nena_part(offered)) {
        _ if is_psap(urn) => boundary.is_psap(),
        Some((wanted, offered)) => wanted.eq_ignore_ascii_case(offered),
        None => urn.eq_ignore_ascii_case(offered),
    }
}

/// Whether `offered` is a kind of the service. A top level such as `responder` has none, since its
/// children are different services, and nor does a PSAP.
pub fn is_kind_of(offered: &str, urn: &str) -> bool {
    let (offered, wanted) = nena_part(offered).zip(nena_part(urn)).unwrap_or((offered, urn));
    let is_under = |(head, rest): (&str, &str)| head.eq_ignore_ascii_case(wanted) && rest.starts_with('.');
    wanted.contains('.') && !is_psap(urn) && offered.split_at_checked(wanted.len()).is_some_and(is_under)
}

/// The service, then each broader one that can stand in for it: `sos.fire`, then `sos`.
pub fn with_parents(urn: &str) -> impl Iterator<Item = &str> {
    // No registered service is deeper, and each level costs a search.
    const MAX_LEVELS: usize = 6;
    std::iter::successors(Some(urn), |urn| urn.rsplit_once('.').filter(|_| !is_psap(urn)).map(|(parent, _)| parent))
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
