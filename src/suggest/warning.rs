//! Warnings: things that a caller should know, and that do not change the verdict.

use serde::Serialize;

use crate::address::rules::{self, Profile};
use crate::address::{Address, Element, ElementSet, vocabulary};
use crate::index::Entry;
use crate::record::{Layer, Position, Status, Timestamp};

/// A coordinate further than this from its address point is suspect. A large parcel is not.
const FAR_FROM_POINT_METRES: f64 = 250.0;
/// An interpolated position can itself be off by the length of a rural segment.
const FAR_FROM_ROAD_METRES: f64 = 1_000.0;

/// Something that a caller should know about a request, which does not change its verdict.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Warning {
    pub code: WarningCode,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub element: Option<Element>,
    pub message: String,
}

/// The kind of a [`Warning`], for programs to act on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum WarningCode {
    UnknownKey,
    UnreadableCoordinate,
    OutsideRegistry,
    RetiredElement,
    SubaddressUnchecked,
    FarFromMatch,
    IdenticalRecords,
    FormerAddress,
    FutureAddress,
    SearchIncomplete,
}

impl Warning {
    pub fn new(code: WarningCode, message: String) -> Self {
        Self { code, element: None, message }
    }

    /// Adds a warning that a key or XML element was ignored. The number of warnings and the length of the name are
    /// limited.
    pub fn push_unknown(warnings: &mut Vec<Self>, name: &str) {
        if warnings.len() < 20 {
            let name: String = name.chars().take(100).collect();
            warnings.push(Self::new(WarningCode::UnknownKey, format!("\"{name}\" is not known, and was ignored.")));
        }
    }

    /// Notes that a request with no street had words under an unknown name, which may have been its street.
    pub(crate) fn street_ignored(name: &str) -> Self {
        let name: String = name.chars().take(100).collect();
        let message = format!("The request has no street. If \"{name}\" holds it, send that as RD or as a line.");
        Self::about(Element::Rd, WarningCode::UnknownKey, message)
    }

    pub(crate) fn is_street_ignored(&self) -> bool {
        self.code == WarningCode::UnknownKey && self.element == Some(Element::Rd)
    }

    fn about(element: Element, code: WarningCode, message: String) -> Self {
        Self { code, element: Some(element), message }
    }

    /// Warnings about non-standard values, and about elements that the address's country does not use.
    pub(super) fn about_elements(address: &Address) -> impl Iterator<Item = Self> {
        let outside = rules::outside_registry(address).iter().map(|element| {
            let value = address.value(element);
            let advice = vocabulary::spell_out(element, value)
                .map(|full| format!(" It is written \"{full}\"."))
                .unwrap_or_default();
            Self::about(
                element,
                WarningCode::OutsideRegistry,
                format!("\"{value}\" is not a standard {} ({element}).{advice}", element.label()),
            )
        });
        let retired = (address.present() & Profile::of(address).retired())
            .iter()
            .filter(|&element| address.has(element))
            .map(|element| {
                let instead = match element {
                    Element::Unit => " It is read as UNIT_PRETYPE (unit type) and UNIT_VALUE (unit).",
                    Element::Lmk => " It is read as SITE (site) or BLD (structure).",
                    _ => "",
                };
                Self::about(
                    element,
                    WarningCode::RetiredElement,
                    format!("{element} ({}) is not used in this country's profile.{instead}", element.label()),
                )
            });
        outside.chain(retired)
    }

    pub(super) fn unchecked_subaddress(unchecked: ElementSet) -> Option<Self> {
        let names: Vec<&str> = unchecked.iter().map(Element::label).collect();
        let message = || format!("The address is valid, but no record confirms its {}.", names.join(", "));
        unchecked.first().map(|first| Self::about(first, WarningCode::SubaddressUnchecked, message()))
    }

    pub(super) fn if_far(given: Position, entry: Entry<'_>) -> Option<Self> {
        let metres = given.metres_to(entry.position());
        let allowed = if entry.layer() == Layer::AddressPoint { FAR_FROM_POINT_METRES } else { FAR_FROM_ROAD_METRES };
        let is_on_site = || {
            let facts = entry.facts();
            facts.access_point().is_some_and(|access| given.metres_to(access) <= allowed) || facts.covers(given)
        };
        (metres > allowed && !is_on_site()).then(|| {
            Self::new(
                WarningCode::FarFromMatch,
                format!("The coordinate sent with the address is {metres:.0} m from it."),
            )
        })
    }

    pub(super) fn about_twins(twins: &[Entry<'_>]) -> Option<Self> {
        let nguids: Vec<String> = twins.iter().take(10).map(|twin| twin.nguid()).collect();
        let message = format!(
            "No address can single out these records, such as {}, which their agency should mend: {}.",
            twins.first()?.address().one_line(),
            nguids.join(", ")
        );
        Some(Self::new(WarningCode::IdenticalRecords, message))
    }

    pub(super) fn out_of_force(entry: Entry<'_>, as_of: Timestamp) -> Self {
        let (lifetime, address) = (entry.to_lifetime(), entry.address().one_line());
        let day = |date: Timestamp| date.format("%Y-%m-%d");
        let (code, standing) = match (lifetime.status, lifetime.effective, lifetime.expires) {
            (Status::Active, Some(start), _) if start > as_of => {
                (WarningCode::FutureAddress, format!("is in force from {}", day(start)))
            }
            (Status::Proposed, ..) => (WarningCode::FutureAddress, "is only proposed".to_owned()),
            (Status::Unofficial, ..) => (WarningCode::FormerAddress, "is not an official address".to_owned()),
            (_, _, Some(end)) if end <= as_of => {
                (WarningCode::FormerAddress, format!("has been out of force since {}", day(end)))
            }
            _ => (WarningCode::FormerAddress, "has been retired".to_owned()),
        };
        Self::new(code, format!("{address} {standing}."))
    }
}
