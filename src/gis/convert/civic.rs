//! Reads a row's civic elements and normalises them to CLDXF, NENA's civic address standard.

use super::{ConvertError, FieldSource, RowConversion, ValueError, is_no_number};
use crate::address::number::HouseNumber;
use crate::address::rules::{self, Profile};
use crate::address::vocabulary::ShortType;
use crate::address::{Address, Element, text, vocabulary};
use crate::table::{cell, number};

impl RowConversion<'_> {
    /// Builds an address from these sources. `is_whole` is false for a road side or an alias, which has only some
    /// elements.
    pub(super) fn address(
        &mut self,
        inputs: &[(Element, FieldSource)],
        is_whole: bool,
    ) -> Result<Address, ConvertError> {
        let mut address = Address::roomy();
        let mut digits = itoa::Buffer::new();
        for (element, input) in inputs {
            let written = input.value(self.cells);
            if written.is_empty() || *element == Element::Hno && is_no_number(written) {
                continue;
            }
            let invalid = |problem: ValueError| ConvertError::value(&input.name, written, problem);
            let restored = cell::restore(*element, written).map_err(|problem| invalid(problem.into()))?;
            let value = match element {
                Element::Hno => {
                    let number = text::whole_number(&restored).ok_or_else(|| invalid(ValueError::NotWholeNumber))?;
                    let is_led_by_zero =
                        restored.starts_with('0') && HouseNumber::parse(&restored).is_some_and(|it| it.prefix == "0");
                    let digits = digits.format(number);
                    if is_led_by_zero && !self.converter.conventions.numbers.explains_zero(digits) {
                        address.set(Element::Hnp, "0");
                    }
                    digits
                }
                _ => self.in_full(*element, &restored),
            };
            if self.converter.keep_spelling && value != written {
                self.keep(input);
            }
            check_characters(&input.name, value)?;
            address.fill(*element, value);
        }
        infer_country(&mut address);
        if is_whole && self.converter.binding.has_indirect {
            let stated =
                inputs.iter().filter(|(element, input)| address.has(*element) && !input.written(self.cells).is_empty());
            let stated = stated.map(|(element, _)| *element).collect();
            self.fill_indirectly(&mut address, stated)?;
            infer_country(&mut address);
        }
        if Profile::of(&address) == Profile::UnitedStates {
            self.split_unit(&mut address);
            let is_stated = |(element, input): &(Element, FieldSource)| {
                *element == Element::UnitPretype && !input.value(self.cells).is_empty()
            };
            if address.has(Element::UnitPretype) && !inputs.iter().any(is_stated) {
                move_lot_to_subsite(&mut address);
            }
            self.repair_zip_code(&mut address, is_whole);
        }
        Ok(address)
    }

    /// Normalises a value: street types and directions are spelled out, and countries and states become their codes.
    pub(super) fn in_full<'v>(&mut self, element: Element, value: &'v str) -> &'v str {
        match element {
            Element::Country if value.len() > 2 => vocabulary::COUNTRIES.full_form(value),
            Element::A1 if value.len() > 2 => vocabulary::region(value).map(|(code, _)| code),
            // These are expanded later, once the whole address is known.
            Element::Sts
                if ShortType::of(value).is_some() || self.converter.conventions.meaning_of_type(value).is_some() =>
            {
                None
            }
            Element::Pod if depends_on_country(value) => None,
            _ => vocabulary::spell_out(element, value)
                .inspect(|full| self.repairs.record_expansion(element, value, full)),
        }
        .unwrap_or(value)
    }

    /// Spells out `NO` and `SO` after a name: North and South in the United States, and French quadrants in Canada.
    pub(super) fn expand_direction(&mut self, street: &mut Address, profile: Profile) {
        if let Some(full) = vocabulary::spell_out_in(profile, Element::Pod, street.value(Element::Pod)) {
            self.repairs.record_expansion(Element::Pod, street.value(Element::Pod), full);
            street.set(Element::Pod, full);
        }
    }

    /// Splits a unit into its type and value, because CLDXF-US has no single unit element.
    fn split_unit(&mut self, address: &mut Address) {
        let Some(unit) = address.get(Element::Unit).map(str::to_owned) else { return };
        address.remove(Element::Unit);
        let (kind, value) = vocabulary::split_unit(&unit);
        if !address.has(Element::UnitValue) {
            address.fill(Element::UnitValue, value);
            if !address.has(Element::UnitPretype)
                && let Some(kind) = kind
            {
                address.fill(Element::UnitPretype, self.in_full(Element::UnitPretype, kind));
            }
        } else if !text::same(value, address.value(Element::UnitValue))
            && !text::same(
                &unit,
                &format!("{} {}", address.value(Element::UnitPretype), address.value(Element::UnitValue)),
            )
        {
            self.attributes.insert("source_Unit".into(), unit.into());
        }
    }

    /// Restores the leading zeros that a numeric column drops, and splits ZIP+4 into its two elements.
    fn repair_zip_code(&mut self, address: &mut Address, is_whole: bool) {
        let code = address.value(Element::Pc);
        let is_plus_four =
            ["99999-9999", "99999 9999", "999999999"].iter().any(|shape| vocabulary::has_shape(code, shape));
        if is_whole && is_plus_four && !address.has(Element::Pce) {
            let code = code.to_owned();
            address.set(Element::Pc, &code[..5]);
            address.set(Element::Pce, &code[code.len() - 4..]);
        }
        // The lowest ZIP code is 00501.
        for (element, width, lowest) in [(Element::Pc, 5, 501), (Element::Pce, 4, 1)] {
            let written = address.value(element);
            if written.len() != width
                && let Some(number) =
                    number::whole(written).filter(|number| (lowest..10_u32.pow(width as u32)).contains(number))
            {
                address.set(element, &format!("{number:0width$}"));
                self.repairs.postal_codes += 1;
            }
        }
    }
}

fn depends_on_country(direction: &str) -> bool {
    let in_full = |profile| vocabulary::spell_out_in(profile, Element::Pod, direction);
    in_full(Profile::UnitedStates) != in_full(Profile::Canada)
}

/// Moves a lot from the unit to `SUBSITE`, where CLDXF-US §3.4.7 puts it. The caller skips this if the file has the
/// type in a column of its own.
fn move_lot_to_subsite(address: &mut Address) {
    let whole = format!("{} {}", address.value(Element::UnitPretype), address.value(Element::UnitValue));
    if address.has(Element::UnitValue) && !address.has(Element::Subsite) && rules::is_outdoor_unit(&whole) {
        address.remove(Element::UnitPretype);
        address.remove(Element::UnitValue);
        address.set(Element::Subsite, &whole);
    }
}

pub(super) fn infer_country(address: &mut Address) {
    if !address.has(Element::Country)
        && let Some((_, country)) = vocabulary::region(address.value(Element::A1))
    {
        address.set(Element::Country, country);
    }
}

/// Rejects a value with a control or replacement character. It could never be matched, and XML cannot carry it.
pub(super) fn check_characters(column: &str, value: &str) -> Result<(), ConvertError> {
    let is_stray = |c: &char| (c.is_control() && !c.is_whitespace()) || ('\u{fffd}'..='\u{ffff}').contains(c);
    match value.chars().find(is_stray) {
        Some(stray) => Err(ConvertError::value(column, value, ValueError::StrayCharacter(stray))),
        None => Ok(()),
    }
}
