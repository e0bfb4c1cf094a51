//! Reads indirect columns: those that hold several elements, or whose element depends on another column.
//!
//! A column for a single element takes priority over them. They take priority over defaults set for the whole file.

use super::civic::{check_characters, infer_country};
use super::{ConvertError, RowConversion, ValueError, flag, is_no_number};
use crate::address::number::HouseNumber;
use crate::address::rules::{self, Profile};
use crate::address::vocabulary::WordClass;
use crate::address::words::{self, Word};
use crate::address::{Address, Element, ElementSet, text, vocabulary};
use crate::gis::schema::{Content, Role};
use crate::grammar::{self, ParseContext};
use crate::table::recognise::wording::{self, subaddress_type};
use crate::table::{cell, number};

const UNITS: ElementSet = ElementSet::of(&[Element::Unit, Element::UnitPretype, Element::UnitValue]);

impl RowConversion<'_> {
    /// Adds the elements from indirect columns. `stated` has the elements that the row's direct columns gave.
    pub(super) fn fill_indirectly(&mut self, address: &mut Address, stated: ElementSet) -> Result<(), ConvertError> {
        let profile = Profile::of(address);
        let (mut found, directions_in_line) = self.parsed(address, stated)?;
        self.number(&mut found, profile)?;
        let parsed = found.present();
        let name = if stated.contains(Element::Rd) { address.value(Element::Rd) } else { found.value(Element::Rd) };
        let type_leads = !self.text(Role::StreetType).is_empty()
            && wording::type_leads(self.text(Role::StreetType), name, self.region(address));
        for (role, is_prefix, before, after) in [
            (Role::StreetType, Role::TypeIsPrefix, Element::Stp, Element::Sts),
            (Role::Direction, Role::DirectionIsPrefix, Element::Prd, Element::Pod),
        ] {
            let stated = self.optional::<&str>(is_prefix).map_or(Some(role == Role::StreetType && type_leads), flag);
            let leads = stated.ok_or_else(|| self.invalid(is_prefix, ValueError::NotBoolean))?;
            found.fill(if leads { before } else { after }, self.text(role));
        }
        self.sites(&mut found);
        self.marker(&mut found)?;
        let first = [Role::UnitPrefix, Role::SubaddressId1, Role::UnitSuffix].map(|role| self.text(role)).concat();
        let pairs = [
            (Role::SubaddressType1, Role::SubaddressId1, &*first),
            (Role::SubaddressType2, Role::SubaddressId2, self.text(Role::SubaddressId2)),
        ];
        let has_own_unit = stated.intersects(UNITS) || pairs.iter().any(|(.., identifier)| !identifier.is_empty());
        if has_own_unit {
            // The full address repeats the unit, but it may be the only source of a building or floor.
            let own = [
                &first,
                self.text(Role::SubaddressId2),
                address.value(Element::Unit),
                address.value(Element::UnitValue),
            ]
            .join(" ");
            for element in (ElementSet::SUBADDRESS.without(Element::Site) & parsed).iter() {
                let identifier = found.value(element).rsplit(' ').next().unwrap_or_default();
                if UNITS.contains(element) || wording::holds(&own, identifier) {
                    found.remove(element);
                }
            }
        } else if found.has(Element::UnitValue)
            && Profile::of(if address.has(Element::Country) { address } else { &found }) == Profile::Canada
        {
            let (kind, identifier) =
                (found.value(Element::UnitPretype).to_owned(), found.value(Element::UnitValue).to_owned());
            for element in UNITS.iter() {
                found.remove(element);
            }
            sort_subaddress(&kind, &identifier, Profile::Canada, &mut found);
        }
        for (kind, role, identifier) in pairs {
            let identifier =
                cell::restore(Element::UnitValue, identifier).map_err(|problem| self.invalid(role, problem))?;
            sort_subaddress(self.text(kind), &identifier, profile, &mut found);
        }
        for (element, value) in found.iter() {
            if !stated.contains(element) {
                check_characters(element.label(), value)?;
                address.fill(element, self.in_full(element, value));
            }
        }
        self.repairs.has_lost_direction |= directions_in_line.iter().any(|(_, direction)| {
            let door = address.select(ElementSet::NUMBER | ElementSet::STREET | ElementSet::SUBADDRESS);
            !wording::holds(&door.one_line(), direction)
        });
        Ok(())
    }

    /// Parses the row's full address, full street name and last line (town, state and postal code). It also
    /// returns the full address's directions if they were set aside, because other columns give the street.
    fn parsed(&self, address: &Address, stated: ElementSet) -> Result<(Address, Address), ConvertError> {
        for role in [Role::FullAddress, Role::FullStreet, Role::BeforeStreet, Role::LastLine] {
            if let Some(problem) = cell::error(self.text(role)) {
                return Err(self.invalid(role, problem));
            }
        }
        let profile = address.has(Element::Country).then(|| Profile::of(address));
        let mut found = Address::new();
        if let Some(line) = self.optional::<&str>(Role::FullAddress) {
            let street = if stated.contains(Element::Rd) {
                self.stated_street(address, "")
            } else {
                self.optional(Role::FullStreet).map_or(String::new(), |street| self.stated_street(address, street))
            };
            let context = ParseContext { profile, has_place: self.converter.conventions.may_have_place(line) };
            found = self.parse_address(line, &street, context);
            // A number with no street is an error. It must not become a site's name.
            if found.has(Element::Site) && !found.value(Element::Site).contains(char::is_alphabetic) {
                found.remove(Element::Site);
            }
            if found.filled().is_empty() && !stated.contains(Element::Rd) {
                return Err(self.invalid(Role::FullAddress, ValueError::NotAddress));
            }
            self.converter.conventions.lines.remove_from(&mut found);
            infer_country(&mut found);
        }
        if let Some(last_line) = self.optional::<&str>(Role::LastLine) {
            let parsed =
                grammar::parse_in(&format!("1 Main Street, {last_line}"), ParseContext { profile, has_place: true });
            found.overlay(&parsed.select(ElementSet::TOWN | ElementSet::POSTAL));
        }
        let street = self.optional(Role::FullStreet).map(|name| self.street(name));
        if !found.has(Element::Rd) && street.is_none() {
            found.fill(Element::Rd, self.text(Role::NameInStreet));
        }
        // Never combine parts of a street name from two sources.
        let mut directions = Address::new();
        if street.is_some() || stated.contains(Element::Rd) {
            directions = found.select(ElementSet::of(&[Element::Prd, Element::Pod]));
            for element in ElementSet::STREET.iter() {
                found.remove(element);
            }
        }
        if !stated.contains(Element::Rd)
            && let Some(street) = street
        {
            found.overlay(&street);
        }
        keep_overruled_words(&mut found, &address.select(stated));
        Ok((found, directions))
    }

    /// The street as the row's direct columns give it, with `full_street` as the name if that is not empty.
    fn stated_street(&self, address: &Address, full_street: &str) -> String {
        let mut street = address.select(ElementSet::STREET);
        street.fill(Element::Rd, full_street);
        street.street_line()
    }

    /// The state or province, and its country. For a road they come from its sides.
    fn region(&self, address: &Address) -> Option<(&'static str, &'static str)> {
        let sides = self.converter.binding.left.iter().chain(&self.converter.binding.right);
        let of_sides = sides.filter(|(element, _)| *element == Element::A1).map(|(_, input)| input.value(self.cells));
        [address.value(Element::A1)].into_iter().chain(of_sides).find_map(vocabulary::region)
    }

    /// Reads a marker. One on a road is a distance marker, named by its sign or else by its distance. Any other is a
    /// location marker, such as a pole's number.
    fn marker(&self, found: &mut Address) -> Result<(), ConvertError> {
        let (label, unit) = (self.text(Role::MarkerLabel), self.text(Role::MarkerUnit));
        let has_words = label.contains(char::is_alphabetic);
        let is_signed = has_words && label.contains(|c: char| c.is_ascii_digit());
        let distance =
            self.optional::<&str>(Role::MarkerValue).or(Some(label).filter(|it| !it.is_empty() && !has_words));
        let is_on_road = found.has(Element::Rd);
        match distance {
            _ if is_signed && is_on_road => found.fill(Element::Mp, label),
            Some(distance) if is_on_road => {
                let distance =
                    number::decimal(distance).ok_or_else(|| self.invalid(Role::MarkerValue, ValueError::NotNumber))?;
                // NENA's template stores single precision, which gives 12.1 as 12.10000038.
                let distance = distance as f32;
                let name = match words::plain(unit).as_str() {
                    "" | "mi" | "mile" | "miles" => format!("Milepost {distance}"),
                    "km" | "kilometer" | "kilometers" | "kilometre" | "kilometres" => format!("Kilometer {distance}"),
                    _ => format!("{distance} {unit}"),
                };
                found.fill(Element::Mp, &name);
            }
            _ => found.fill(Element::Pn, label),
        }
        Ok(())
    }

    fn street(&self, written: &str) -> Address {
        let (name, unit) =
            if self.converter.content == Content::Points { cut_off_unit(written) } else { (written, "") };
        let mut street = match self.text(Role::BeforeStreet) {
            "" => self.parse_street(name),
            before => self.parse_street(&format!("{before} {name}")),
        };
        fill_unit(&mut street, unit);
        street
    }

    fn number(&mut self, found: &mut Address, profile: Profile) -> Result<(), ConvertError> {
        let Some(written) = self.optional::<&str>(Role::FullNumber).filter(|it| !is_no_number(it)) else {
            return Ok(());
        };
        let whole = cell::restore(Element::Hno, written).map_err(|problem| self.invalid(Role::FullNumber, problem))?;
        // Canada Post writes the unit first: 71-7760 is unit 71.
        let before_hyphen = if profile == Profile::Canada { whole.rsplit_once('-') } else { None };
        let after_unit = before_hyphen.and_then(|(unit, number)| {
            let number = HouseNumber::parse(number).filter(|it| !it.digits.is_empty() && it.prefix.is_empty())?;
            Some((unit.trim_start_matches('#'), number)).filter(|(unit, _)| !unit.is_empty())
        });
        let (unit, number) = after_unit
            .or_else(|| Some(("", HouseNumber::parse(&whole)?)))
            .ok_or_else(|| self.invalid(Role::FullNumber, ValueError::NoHouseNumber))?;
        let mut parts = Address::new();
        number.fill(&mut parts);
        if number.suffix.starts_with('#') || vocabulary::split_unit(number.suffix).0.is_some() {
            parts.remove(Element::Hns);
            parts.remove(Element::Hnc);
            fill_unit(&mut parts, number.suffix);
        }
        self.converter.conventions.numbers.remove_from(&mut parts);
        // The parser may have read this number as a prefix in the full address.
        if found.number() != parts.number() {
            found.remove(Element::Hnp);
            found.remove(Element::Hnc);
        }
        found.overlay(&parts);
        found.fill(Element::UnitValue, unit);
        self.repairs.had_hyphen =
            !number.prefix.is_empty() && whole[number.prefix.len()..].starts_with('-') && unit.is_empty();
        Ok(())
    }

    /// Reads a site hierarchy, which lists names from the inside out. The outermost is the site, and the row's own name
    /// is a structure in it.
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

/// Splits `Elm St Apt 2` into `Elm St` and `Apt 2`. A number after `#` is not split off, since it may be the road's
/// own, as in `Camp Rd #2`.
fn cut_off_unit(street: &str) -> (&str, &str) {
    if street.split([' ', '#']).nth(3).is_none() {
        return (street, "");
    }
    let words: Vec<Word> = words::split(street).collect();
    let [_, .., last, label, identifier] = &words[..] else { return (street, "") };
    let is_label = WordClass::UnitTypeAfterStreet.includes(label) || label.text == "#" && !identifier.is_digits();
    let ends_street = last.term.is_usual_type || last.term.is_direction;
    if ends_street && is_label && (identifier.has_digit() || identifier.text.len() == 1) {
        (&street[..last.source.end], &street[label.source.start..])
    } else {
        (street, "")
    }
}

fn fill_unit(address: &mut Address, unit: &str) {
    let (kind, identifier) = vocabulary::split_unit(unit);
    address.fill(Element::UnitPretype, kind.unwrap_or_default());
    address.fill(Element::UnitValue, identifier);
}

/// Moves a parsed type or direction back into the street's name if the row's own column has a different one. With a
/// type column of `Road`, `Hill` in `Cedar Hill` is part of the name.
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
        for element in joined.iter() {
            found.remove(element);
        }
        found.set(Element::Rd, &words);
    }
}

/// Stores a subaddress type and identifier, as the FGDC address standard pairs them, in the matching CLDXF element.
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
        None if profile == Profile::UnitedStates && rules::is_outdoor_unit(&format!("{kind} {identifier}")) => {
            found.append(Element::Subsite, &format!("{kind} {identifier}"))
        }
        None if profile == Profile::Canada
            && !matches!(kind, "" | "#")
            && !WordClass::PlainUnitType.has(&words::plain(kind)) =>
        {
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
