//! Columns that hold several elements, or whose element depends on another column.
//!
//! They yield to the row's plain columns, but not to the values that were set for the whole file.

use super::civic::{check_characters, infer_country};
use super::{Reading, flag, is_no_number};
use crate::address::number::HouseNumber;
use crate::address::rules::Profile;
use crate::address::words::{self, Word};
use crate::address::{Address, Element, ElementSet, text, vocabulary};
use crate::gis::schema::{Content, Role};
use crate::gis::table::cell;
use crate::suggest::{self, Context};

const UNITS: ElementSet = ElementSet::of(&[Element::Unit, Element::UnitPretype, Element::UnitValue]);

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

/// In Canada these only say that a unit's number follows. Any other type tells two doors apart: `PH 1` is not `APT 1`.
const PLAIN_UNIT_TYPES: [&str; 7] = ["#", "Apartment", "Appartement", "Bureau", "Suite", "Unit", "Unité"];

/// No street's own name goes on with one of these.
const UNIT_TYPES_AFTER_STREET: [&str; 6] = ["apartment", "suite", "unit", "lot", "trailer", "space"];

/// Types as only French writes them, which stand before the name.
const FRENCH_TYPES: [&str; 22] = [
    "allee",
    "aut",
    "autoroute",
    "av",
    "boul",
    "carre",
    "cercle",
    "ch",
    "chemin",
    "cote",
    "crois",
    "croissant",
    "imp",
    "impasse",
    "montee",
    "rang",
    "rle",
    "rue",
    "ruelle",
    "sentier",
    "terrasse",
    "tsse",
];
/// Types that both languages have. They lead in Quebec.
const SHARED_TYPES: [&str; 7] = ["avenue", "boulevard", "pl", "place", "promenade", "route", "rte"];

pub fn leads_in_french(street_type: &str) -> bool {
    FRENCH_TYPES.contains(&words::plain(street_type).as_str())
}

/// The element that a subaddress type belongs in, and the type in full.
pub fn subaddress_type(word: &str) -> Option<(Element, &'static str)> {
    let is_word = |other: &&str| other.eq_ignore_ascii_case(word.trim_end_matches('.'));
    let known = SUBADDRESS_TYPES.iter().find(|(_, full, short)| is_word(full) || short.iter().any(is_word));
    known.map(|&(element, full, _)| (element, full))
}

impl Reading<'_> {
    pub(super) fn fill_indirectly(&mut self, address: &mut Address, stated: ElementSet) -> Result<(), String> {
        let profile = Profile::of(address);
        let mut found = self.parsed(address, stated)?;
        self.number(&mut found, profile)?;
        let parsed = found.present();
        for (role, is_prefix, before, after) in [
            (Role::StreetType, Role::TypeIsPrefix, Element::Stp, Element::Sts),
            (Role::Direction, Role::DirectionIsPrefix, Element::Prd, Element::Pod),
        ] {
            let usual = || role == Role::StreetType && leads_by_language(self.text(role), address);
            let stated = self.optional::<&str>(is_prefix).map_or_else(|| Some(usual()), flag);
            let leads = stated.ok_or_else(|| self.complain(is_prefix, "is neither true nor false"))?;
            found.fill(if leads { before } else { after }, self.text(role));
        }
        self.sites(&mut found);
        let first = [Role::UnitPrefix, Role::SubaddressId1, Role::UnitSuffix].map(|role| self.text(role)).concat();
        let pairs = [
            (Role::SubaddressType1, Role::SubaddressId1, &*first),
            (Role::SubaddressType2, Role::SubaddressId2, self.text(Role::SubaddressId2)),
        ];
        let has_own_unit = stated.intersects(UNITS) || pairs.iter().any(|(.., identifier)| !identifier.is_empty());
        if has_own_unit {
            // A whole address has the same unit again.
            (ElementSet::SUBADDRESS.without(Element::Site).without(Element::Subsite) & parsed)
                .iter()
                .for_each(|element| found.remove(element));
        } else if found.has(Element::UnitValue)
            && Profile::of(if address.has(Element::Country) { address } else { &found }) == Profile::Canada
        {
            let (kind, identifier) =
                (found.value(Element::UnitPretype).to_owned(), found.value(Element::UnitValue).to_owned());
            UNITS.iter().for_each(|element| found.remove(element));
            sort_subaddress(&kind, &identifier, Profile::Canada, &mut found);
        }
        for (kind, role, identifier) in pairs {
            let identifier =
                cell::restore(Element::UnitValue, identifier).map_err(|problem| self.complain(role, problem))?;
            sort_subaddress(self.text(kind), &identifier, profile, &mut found);
        }
        for (element, value) in found.iter() {
            if !stated.contains(element) {
                check_characters(element.label(), value)?;
                address.fill(element, self.in_full(element, value));
            }
        }
        Ok(())
    }

    /// What the grammar makes of a whole address, a whole street name and a last line.
    fn parsed(&self, address: &Address, stated: ElementSet) -> Result<Address, String> {
        for role in [Role::FullAddress, Role::FullStreet, Role::BeforeStreet, Role::LastLine] {
            cell::error(self.text(role)).map_or(Ok(()), |problem| Err(self.complain(role, problem)))?;
        }
        let profile = address.has(Element::Country).then(|| Profile::of(address));
        let mut found = Address::new();
        if let Some(line) = self.optional::<&str>(Role::FullAddress) {
            found = suggest::parse_in(line, Context { profile, has_place: self.converter.habits.may_have_place(line) });
            if found.filled().is_empty() && !stated.contains(Element::Rd) {
                return Err(self.complain(Role::FullAddress, "cannot be read as an address"));
            }
            self.converter.habits.lines.remove_from(&mut found);
            infer_country(&mut found);
        }
        if let Some(last_line) = self.optional::<&str>(Role::LastLine) {
            let parsed =
                suggest::parse_in(&format!("1 Main Street, {last_line}"), Context { profile, has_place: true });
            found.overlay(&parsed.select(ElementSet::TOWN | ElementSet::POSTAL));
        }
        let street = self.optional(Role::FullStreet).map(|name| self.street(name));
        // The parts of one street name never come from two places.
        if street.is_some() || stated.contains(Element::Rd) {
            ElementSet::STREET.iter().for_each(|element| found.remove(element));
        }
        street.filter(|_| !stated.contains(Element::Rd)).into_iter().for_each(|street| found.overlay(&street));
        keep_overruled_words(&mut found, &address.select(stated));
        Ok(found)
    }

    fn street(&self, written: &str) -> Address {
        let (name, unit) =
            if self.converter.content == Content::Points { cut_off_unit(written) } else { (written, "") };
        let mut street = match self.text(Role::BeforeStreet) {
            "" => suggest::parse_street(name),
            before => suggest::parse_street(&format!("{before} {name}")),
        };
        fill_unit(&mut street, unit);
        street
    }

    fn number(&mut self, found: &mut Address, profile: Profile) -> Result<(), String> {
        let Some(written) = self.optional::<&str>(Role::FullNumber).filter(|it| !is_no_number(it)) else {
            return Ok(());
        };
        let whole = cell::restore(Element::Hno, written).map_err(|problem| self.complain(Role::FullNumber, problem))?;
        // Canada Post writes the unit first: 71-7760 is unit 71.
        let after_unit = whole.rsplit_once('-').filter(|_| profile == Profile::Canada).and_then(|(unit, number)| {
            let number = HouseNumber::parse(number).filter(|it| !it.digits.is_empty() && it.prefix.is_empty())?;
            Some((unit.trim_start_matches('#'), number)).filter(|(unit, _)| !unit.is_empty())
        });
        let (unit, number) = after_unit
            .or_else(|| Some(("", HouseNumber::parse(&whole)?)))
            .ok_or_else(|| self.complain(Role::FullNumber, "holds no house number"))?;
        let mut parts = Address::new();
        number.fill(&mut parts);
        if number.suffix.starts_with('#') || vocabulary::split_unit(number.suffix).0.is_some() {
            [Element::Hns, Element::Hnc].into_iter().for_each(|element| parts.remove(element));
            fill_unit(&mut parts, number.suffix);
        }
        self.converter.habits.numbers.remove_from(&mut parts);
        // A whole address may have read this very number as another's prefix.
        if found.number() != parts.number() {
            [Element::Hnp, Element::Hnc].into_iter().for_each(|element| found.remove(element));
        }
        found.overlay(&parts);
        found.fill(Element::UnitValue, unit);
        self.repairs.had_hyphen =
            !number.prefix.is_empty() && whole[number.prefix.len()..].starts_with('-') && unit.is_empty();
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

/// `Elm St` and `Apt 2` from `Elm St Apt 2`. A number after `#` may be the road's own, as in `Camp Rd #2`.
fn cut_off_unit(street: &str) -> (&str, &str) {
    if street.split([' ', '#']).nth(3).is_none() {
        return (street, "");
    }
    let words: Vec<Word> = words::split(street).collect();
    let [_, .., last, label, identifier] = &words[..] else { return (street, "") };
    let is_label = UNIT_TYPES_AFTER_STREET.iter().any(|full| label.term.means(full))
        || label.text == "#" && !identifier.is_digits();
    let ends_street = last.term.is_usual_type || last.term.is_direction;
    match ends_street && is_label && (identifier.has_digit() || identifier.text.len() == 1) {
        true => (&street[..last.source.end], &street[label.source.start..]),
        false => (street, ""),
    }
}

fn fill_unit(address: &mut Address, unit: &str) {
    let (kind, identifier) = vocabulary::split_unit(unit);
    address.fill(Element::UnitPretype, kind.unwrap_or_default());
    address.fill(Element::UnitValue, identifier);
}

/// `Rue Principale`, but `12e Rue`.
fn leads_by_language(street_type: &str, address: &Address) -> bool {
    let is_shared = || address.value(Element::A1) == "QC" && SHARED_TYPES.contains(&words::plain(street_type).as_str());
    Profile::of(address) == Profile::Canada
        && (leads_in_french(street_type) || is_shared())
        && !address.value(Element::Rd).starts_with(|c: char| c.is_ascii_digit())
}

/// Where the row's own column has another type or direction than the grammar found, the grammar's
/// was a word of the name: `Cedar Hill` beside a type of `Road`.
fn keep_overruled_words(found: &mut Address, stated: &Address) {
    let is_overruled = |&element: &Element| {
        let (parsed, stated) = (found.value(element), stated.value(element));
        let in_full = vocabulary::spell_out(element, parsed).unwrap_or(parsed);
        !parsed.is_empty() && !stated.is_empty() && !text::same(parsed, stated) && !text::same(in_full, stated)
    };
    let name = Element::SPOKEN_STREET.iter().position(|&element| element == Element::Rd).unwrap_or_default();
    let (before, after) = (&Element::SPOKEN_STREET[..name], &Element::SPOKEN_STREET[name + 1..]);
    let start = before.iter().position(is_overruled).unwrap_or(name);
    let end = after.iter().rposition(is_overruled).map_or(name, |place| name + 1 + place);
    if start < end {
        let joined: ElementSet = Element::SPOKEN_STREET[start..=end].iter().copied().collect();
        let words = found.select(joined).street_line();
        joined.iter().for_each(|element| found.remove(element));
        found.set(Element::Rd, &words);
    }
}

/// Puts one FGDC type and identifier in the element that CLDXF has for it.
fn sort_subaddress(kind: &str, identifier: &str, profile: Profile, found: &mut Address) {
    let (home, written) = (subaddress_type(kind), kind);
    let kind = vocabulary::UNIT_TYPES.full_form(kind).unwrap_or(kind);
    match home {
        _ if kind.is_empty() && identifier.is_empty() => {}
        Some((element, kind)) if identifier.is_empty() => found.append(element, kind),
        // CLDXF-US §3.4: "Building 6" and "Desk 4" keep their type, but "Floor 2" and "Seat 4" do not.
        Some((element, "Floor" | "Room" | "Section" | "Row" | "Seat")) => found.append(element, identifier),
        Some((element, kind)) => found.append(element, &format!("{kind} {identifier}")),
        None if identifier.is_empty() => found.append(Element::Unit, kind),
        None if profile == Profile::Canada && !kind.is_empty() && !PLAIN_UNIT_TYPES.contains(&kind) => {
            found.append(Element::Unit, &format!("{written} {identifier}"))
        }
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
