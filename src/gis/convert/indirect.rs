//! Columns that hold several elements, or whose element depends on another column.
//!
//! They yield to the row's plain columns, but not to the values that were set for the whole file.

use super::civic::check_characters;
use super::{Reading, flag, whole_number};
use crate::address::number::HouseNumber;
use crate::address::rules::Profile;
use crate::address::{Address, Element, ElementSet, text, vocabulary};
use crate::gis::schema::Role;
use crate::suggest;

/// Subaddress types that CLDXF gives an element of their own. Any other names a unit.
const SUBADDRESS_TYPES: [(Element, &str, &[&str]); 12] = [
    (Element::Bld, "Building", &["bldg", "bld"]),
    (Element::Bld, "Tower", &["twr"]),
    (Element::Bld, "Terminal", &[]),
    (Element::Bld, "Hangar", &["hngr"]),
    (Element::Wing, "Wing", &[]),
    (Element::Wing, "Concourse", &[]),
    (Element::Flr, "Floor", &["flr", "fl", "level"]),
    (Element::Room, "Room", &["rm"]),
    (Element::Section, "Section", &[]),
    (Element::Row, "Row", &[]),
    (Element::Seat, "Seat", &[]),
    (Element::Seat, "Desk", &[]),
];

/// The element that a subaddress type belongs in, and the type in full.
pub fn subaddress_type(word: &str) -> Option<(Element, &'static str)> {
    let is_word = |other: &&str| other.eq_ignore_ascii_case(word.trim_end_matches('.'));
    let known = SUBADDRESS_TYPES.iter().find(|(_, full, short)| is_word(full) || short.iter().any(is_word));
    known.map(|&(element, full, _)| (element, full))
}

impl Reading<'_> {
    pub(super) fn fill_indirectly(&mut self, address: &mut Address, stated: ElementSet) -> Result<(), String> {
        let mut found = self.parsed(stated)?;
        self.number(&mut found)?;
        for (role, is_prefix, before, after) in [
            (Role::StreetType, Role::TypeIsPrefix, Element::Stp, Element::Sts),
            (Role::Direction, Role::DirectionIsPrefix, Element::Prd, Element::Pod),
        ] {
            let stated = self.optional::<&str>(is_prefix).map_or(Some(false), flag);
            let leads = stated.ok_or_else(|| self.complain(is_prefix, "is neither true nor false"))?;
            found.fill(if leads { before } else { after }, self.text(role));
        }
        self.sites(&mut found);
        let profile = Profile::of(address);
        let first = [Role::UnitPrefix, Role::SubaddressId1, Role::UnitSuffix].map(|role| self.text(role)).concat();
        sort_subaddress(self.text(Role::SubaddressType1), &first, profile, &mut found);
        sort_subaddress(self.text(Role::SubaddressType2), self.text(Role::SubaddressId2), profile, &mut found);
        for (element, value) in found.iter() {
            if !stated.contains(element) {
                check_characters(element.label(), value)?;
                address.fill(element, self.in_full(element, value));
            }
        }
        Ok(())
    }

    /// What the grammar makes of a whole address and a whole street name.
    fn parsed(&self, stated: ElementSet) -> Result<Address, String> {
        let mut found = Address::new();
        if let Some(line) = self.optional(Role::FullAddress) {
            found = suggest::parse(line);
            if found.filled().is_empty() && !stated.contains(Element::Rd) {
                return Err(self.complain(Role::FullAddress, "cannot be read as an address"));
            }
        }
        let street = self.optional(Role::FullStreet).map(street);
        // The parts of one street name never come from two places.
        if street.is_some() || stated.contains(Element::Rd) {
            ElementSet::STREET.iter().for_each(|element| found.remove(element));
        }
        street.filter(|_| !stated.contains(Element::Rd)).into_iter().for_each(|street| found.overlay(&street));
        Ok(found)
    }

    fn number(&self, found: &mut Address) -> Result<(), String> {
        let Some(whole) = self.optional::<&str>(Role::FullNumber) else { return Ok(()) };
        let plain = whole_number(whole).map(|number| number.to_string());
        let number = HouseNumber::parse(plain.as_deref().unwrap_or(whole));
        number.ok_or_else(|| self.complain(Role::FullNumber, "holds no house number"))?.fill(found);
        Ok(())
    }

    /// A hierarchy runs from the inside out: the outermost name is the site, and the row's own a structure in it.
    fn sites(&self, found: &mut Address) {
        let own = self.text(Role::SiteName);
        let hierarchy = self.text(Role::SiteHierarchy);
        // The row's own name may hold commas, so what follows it is found before splitting.
        let outside =
            hierarchy.split_once(own).filter(|(_, rest)| !own.is_empty() && (rest.is_empty() || rest.starts_with(',')));
        let unit = self.text(Role::SubaddressId1);
        let is_unit =
            |part: &str| (!unit.is_empty() && part.contains(unit)) || vocabulary::split_unit(part).0.is_some();
        let parents = outside.map_or(hierarchy, |(_, rest)| rest).split(',').map(str::trim);
        let parents =
            parents.skip_while(|part| outside.is_none() && is_unit(part)).filter(|part| !text::same(part, own));
        let names: Vec<&str> = [own].into_iter().chain(parents).filter(|name| !name.is_empty()).collect();
        if let [inner @ .., site] = &names[..] {
            found.fill(Element::Site, site);
            if let [structure, between @ ..] = inner {
                found.fill(Element::Bld, structure);
                found.fill(Element::Subsite, &between.join(", "));
            }
        }
    }
}

/// A name of which the grammar would take some words for a unit or a town is left in one piece.
fn street(name: &str) -> Address {
    let parsed = suggest::parse(&format!("1 {name}"));
    let is_all_street = parsed.filled().iter().all(|element| ElementSet::STREET.with(Element::Hno).contains(element));
    if is_all_street && parsed.has(Element::Rd) && parsed.number() == Some(1) {
        parsed.select(ElementSet::STREET)
    } else {
        [(Element::Rd, name)].into_iter().collect()
    }
}

/// Puts one FGDC type and identifier in the element that CLDXF has for it.
fn sort_subaddress(kind: &str, identifier: &str, profile: Profile, found: &mut Address) {
    let home = subaddress_type(kind);
    let kind = vocabulary::UNIT_TYPES.full_form(kind).unwrap_or(kind);
    match home {
        _ if kind.is_empty() && identifier.is_empty() => {}
        Some((element, kind)) if identifier.is_empty() => found.append(element, kind),
        // CLDXF-US §3.4: "Building 6" and "Desk 4" keep their type, but "Floor 2" and "Seat 4" do not.
        Some((element, "Floor" | "Room" | "Section" | "Row" | "Seat")) => found.append(element, identifier),
        Some((element, kind)) => found.append(element, &format!("{kind} {identifier}")),
        None if identifier.is_empty() => found.append(Element::Unit, kind),
        None if profile == Profile::Canada || kind.is_empty() && !found.has(Element::UnitValue) => {
            found.append(Element::Unit, identifier)
        }
        None if found.has(Element::UnitValue) => found.append(Element::UnitValue, &format!("{kind} {identifier}")),
        None => {
            found.fill(Element::UnitPretype, kind);
            found.fill(Element::UnitValue, identifier);
        }
    }
}
