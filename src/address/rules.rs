//! The rules that an address must meet before it is looked up: the elements that its country requires, and the business
//! rules of CLDXF-US (NENA-STA-004.2 §3).

use serde::Deserialize;

use super::Element::{self, *};
use super::{Address, ElementSet, text, vocabulary};

/// The national variant of the address rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Profile {
    UnitedStates,
    /// Canada's rules are also used for any other country, since they require less.
    Canada,
}

impl Profile {
    pub fn of(address: &Address) -> Self {
        match address.value(Country) {
            country if country.is_empty() || text::same(country, "US") => Self::UnitedStates,
            _ => Self::Canada,
        }
    }

    /// Elements of RFC 5139 or an older CLDXF that the profile does not use (§3.6).
    pub fn retired(self) -> ElementSet {
        let everywhere = ElementSet::of(&[A6, Lmk, Lmkp, PoBox, RdSec, RdBr, RdSubBr, Nam]);
        match self {
            Self::UnitedStates => everywhere.with(AddCode).with(Unit),
            Self::Canada => everywhere,
        }
    }
}

/// The elements that every address must fill, by country.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Required {
    pub us: ElementSet,
    pub ca: ElementSet,
}

impl Required {
    pub const NOTHING: Self = Self { us: ElementSet::EMPTY, ca: ElementSet::EMPTY };

    pub fn under(&self, profile: Profile) -> ElementSet {
        match profile {
            Profile::UnitedStates => self.us,
            Profile::Canada => self.ca,
        }
    }
}

impl Default for Required {
    fn default() -> Self {
        Self { us: ElementSet::of(&[Country, A1, A2]), ca: ElementSet::of(&[Country, A1]) }
    }
}

/// A rule that an address breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Breach {
    #[error("{0} ({label}) is required.", label = .0.label())]
    Required(Element),
    #[error("{missing} ({}) is required when {given} ({}) is given.", missing.label(), given.label())]
    Needed { missing: Element, given: Element },
    #[error(
        "An address needs a street with a house number or distance marker, or a site, structure or location marker."
    )]
    NothingToFind(Element),
    #[error(
        "HNO (house number) must be a whole number of at most nine digits. \
         Letters and fractions go in HNP (house number prefix) or HNS (house number suffix)."
    )]
    NotANumber,
    #[error("{0} ({label}) is given more than once.", label = .0.label())]
    Repeated(Element),
}

impl Breach {
    /// The element that the sender must add or correct.
    pub fn element(self) -> Element {
        match self {
            Self::Required(element) | Self::NothingToFind(element) | Self::Repeated(element) => element,
            Self::Needed { missing, .. } => missing,
            Self::NotANumber => Hno,
        }
    }

    pub fn is_omission(self) -> bool {
        !matches!(self, Self::NotANumber | Self::Repeated(_))
    }
}

/// In each pair, an address with any element of the set must also have the single element.
const NEEDS: [(ElementSet, Element); 5] = [
    (ElementSet::STREET.with(Hno).with(Hnc).with(Mp), Rd),
    (ElementSet::of(&[Stps]), Stp),
    (ElementSet::of(&[Hnp, Hns]), Hno),
    (ElementSet::of(&[UnitPretype]), UnitValue),
    (ElementSet::of(&[Pce]), Pc),
];

/// The rules for an address with no street. In each pair, any element of the set needs one of the list (§3.4).
fn needs_without_street(profile: Profile) -> [(ElementSet, &'static [Element]); 3] {
    // In British Columbia's schema a site's name may be a building's, and so may have units.
    let around_interior: &[Element] = if profile == Profile::Canada { &[Bld, Site] } else { &[Bld] };
    [
        (ElementSet::of(&[Subsite]), &[Site]),
        (ElementSet::of(&[Wing, Flr, Unit, UnitValue, Room, Section, Row, Seat]), around_interior),
        (ElementSet::of(&[Loc]), &[Site, Bld]),
    ]
}

/// Whether a complete identifier such as `Lot 44` names something outdoors, which belongs in `SUBSITE` (§3.4.7).
pub(crate) fn is_outdoor_unit(identifier: &str) -> bool {
    let (kind, _) = vocabulary::split_unit(identifier);
    matches!(kind.and_then(|kind| vocabulary::UNIT_TYPES.full_form(kind)), Some("Lot" | "Slip" | "Berth"))
}

/// The elements that can identify a location without a street address.
pub const LANDMARKS: ElementSet = ElementSet::of(&[Site, Bld, Pn]);

/// Whether these filled elements make a street with a number or distance marker.
pub fn is_street_address(filled: ElementSet) -> bool {
    filled.contains(Rd) && (filled.contains(Hno) || filled.contains(Mp))
}

/// The first rule that the address breaks. `repeated` holds the elements its sender gave twice.
pub fn first_breach(address: &Address, repeated: ElementSet, required: &Required) -> Option<Breach> {
    let filled = address.filled();
    if let Some(missing) = (required.under(Profile::of(address)) - filled).first() {
        return Some(Breach::Required(missing));
    }
    let on_street = is_street_address(filled);
    if !on_street && !filled.intersects(LANDMARKS) {
        return Some(Breach::NothingToFind(if filled.contains(Rd) { Hno } else { Rd }));
    }
    let needed = |dependents: ElementSet, any_of: &[Element]| {
        let given = (filled & dependents).first()?;
        (!filled.intersects(ElementSet::of(any_of))).then_some(Breach::Needed { missing: any_of[0], given })
    };
    let always = NEEDS.iter().filter_map(|&(dependents, element)| needed(dependents, &[element]));
    let off_street = (!on_street).then(|| needs_without_street(Profile::of(address)));
    let off_street = off_street.into_iter().flatten().filter_map(|(set, any_of)| needed(set, any_of));
    let not_a_number = (filled.contains(Hno) && address.number().is_none()).then_some(Breach::NotANumber);
    let twice = repeated.first().map(Breach::Repeated);
    always.chain(off_street).chain(not_a_number).chain(twice).min_by_key(|breach| breach.element())
}

/// The filled elements whose values are not in the standard's list of values (its registry), or are malformed.
pub fn outside_registry(address: &Address) -> ElementSet {
    const REGISTERED: ElementSet = ElementSet::of(&[Country, A1, Prd, Stp, Stps, Sts, Pod, Dt, Pc, Pce, Plc]);
    let is_outside =
        |&element: &Element| address.has(element) && !vocabulary::is_registered(element, address.value(element));
    (address.present() & REGISTERED).iter().filter(is_outside).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn breach(country: &str, elements: &[Element]) -> Option<Element> {
        let mut address: Address = elements.iter().map(|&element| (element, "1")).collect();
        address.set(Country, country);
        address.set(A1, "XX");
        first_breach(&address, ElementSet::EMPTY, &Required::default()).map(Breach::element)
    }

    #[test]
    fn only_the_united_states_needs_a_county() {
        assert_eq!(breach("us", &[Rd, Hno]), Some(A2));
        assert_eq!(breach("CA", &[Rd, Hno]), None);
    }

    #[test]
    fn only_in_canada_may_a_site_have_floors_with_no_structure() {
        assert_eq!(breach("US", &[A2, Site, Flr]), Some(Bld));
        assert_eq!(breach("CA", &[Site, Flr]), None);
    }

    #[test]
    fn each_business_rule_names_the_element_to_add() {
        let cases: &[(&[Element], Option<Element>)] = &[
            (&[], Some(Rd)),
            (&[Rd], Some(Hno)),
            (&[Hno], Some(Rd)),
            (&[Rd, Mp], None),
            (&[Site], None),
            (&[Pn], None),
            (&[Site, Sts], Some(Rd)),
            (&[Site, Hnc], Some(Rd)),
            (&[Rd, Hno, Stps], Some(Stp)),
            (&[Rd, Mp, Hns], Some(Hno)),
            (&[Rd, Mp, Hnp], Some(Hno)),
            (&[Rd, Hno, UnitPretype], Some(UnitValue)),
            (&[Rd, Hno, Pce], Some(Pc)),
            (&[Bld, Subsite], Some(Site)),
            (&[Pn, Flr], Some(Bld)),
            (&[Bld, Seat], None),
            (&[Pn, Loc], Some(Site)),
            (&[Rd, Hno, Subsite, Room, Loc], None),
        ];
        for (elements, expected) in cases {
            assert_eq!(breach("CA", elements), *expected, "{elements:?}");
        }
    }
}
