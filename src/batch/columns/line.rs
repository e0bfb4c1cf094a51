//! Joins a row's text columns and element columns into one line, without repeating anything that both hold.

use crate::address::Element::{self, *};
use crate::address::{Address, ElementSet, vocabulary};
use crate::batch::RowError;
use crate::grammar;
use crate::table::recognise::Value;
use crate::table::recognise::wording::{self, are_same, holds};

const STREET_ADDRESS: ElementSet = ElementSet::NUMBER.union(ElementSet::STREET).without(Mp);
const TOWNS: &[Element] = &[A3, A4, A5, Pcn];
const UNITS: &[Element] = &[Unit, UnitValue];

/// Builds the line. Fails if a text column and the element columns hold different addresses.
pub fn join(lines: &[&str], mut address: Address) -> Result<String, RowError> {
    let mut lines: Vec<String> = lines.iter().map(|&line| line.to_owned()).collect();
    let region = vocabulary::region(address.value(A1));
    if address.has(Sts) && !address.has(Stp) && wording::type_leads(address.value(Sts), address.value(Rd), region) {
        let street_type = address.value(Sts).to_owned();
        address.remove(Sts);
        address.set(Stp, &street_type);
    }
    if !lines.is_empty() {
        merge_street_address(&mut lines, &address.select(STREET_ADDRESS))?;
        address = address.select(address.present() - STREET_ADDRESS - repeated(&lines.join(", "), &address));
    }
    Ok(address.line_from_form(&lines.iter().map(String::as_str).collect::<Vec<_>>()))
}

/// Inserts into the lines each part of the house number and street that they lack.
fn merge_street_address(lines: &mut Vec<String>, parts: &Address) -> Result<(), RowError> {
    if parts.is_empty() {
        return Ok(());
    }
    let disagree = |line: &str| RowError::TwoAddresses { line: line.to_owned(), parts: parts.one_line() };
    let Some(line) = lines.iter_mut().find(|line| !parts.has(Rd) || holds(line, parts.value(Rd))) else {
        if let Some(line) = lines.iter().find(|line| Value::new(line).is_whole_address()) {
            return Err(disagree(line));
        }
        // The lines are the house number that the parts lack, or they follow the street.
        if !parts.has(Hno) && Value::new(&lines[0]).is_bare_number() {
            lines[0] = format!("{} {}", lines[0], parts.street_line());
        } else {
            lines.insert(0, parts.one_line());
        }
        return Ok(());
    };
    if parts.has(Hno) && !holds(line, parts.value(Hno)) {
        if Value::new(line).is_whole_address() {
            return Err(disagree(line));
        }
        *line = format!("{} {line}", parts.number_line());
    }
    let lacking = |elements: &[Element], line: &str| -> String {
        let is_lacking = |element: &&Element| {
            let value = parts.value(**element);
            !value.is_empty()
                && !holds(line, value)
                && !holds(line, vocabulary::spell_out(**element, value).unwrap_or(value))
        };
        elements.iter().filter(is_lacking).map(|&element| format!(" {}", parts.value(element))).collect()
    };
    let (prefix, before, after) =
        (lacking(&[Hnp], line), lacking(&[Hns, Prm, Prd, Stp, Stps], line), lacking(&[Sts, Pod, Pom, Dt], line));
    line.insert_str(line.find(',').unwrap_or(line.len()), &after);
    let first_word = line.split(' ').next().unwrap_or_default();
    if first_word.contains(|c: char| c.is_ascii_digit()) {
        line.insert_str(first_word.len(), &before);
    } else {
        *line = format!("{before} {line}");
    }
    *line = format!("{prefix} {}", line.trim_start()).trim_start().to_owned();
    Ok(())
}

/// Returns the elements that the text already includes. `12 Boston Road` has the word Boston, but does not include the
/// town.
fn repeated(text: &str, address: &Address) -> ElementSet {
    let words = wording::split(text);
    let bare = |element: Element| match element {
        Unit | UnitValue => vocabulary::split_unit(address.value(element)).1,
        A1 => vocabulary::region(address.value(A1)).map_or(address.value(A1), |(code, _)| code),
        _ => address.value(element),
    };
    let is_in_text = |&element: &Element| {
        let has = |value: &str| wording::find(&words, &wording::split(value), 0..words.len()).is_some();
        has(address.value(element)) || bare(element) != address.value(element) && has(bare(element))
    };
    let candidates: ElementSet = (address.present() - STREET_ADDRESS).iter().filter(is_in_text).collect();
    if candidates.is_empty() {
        return candidates;
    }
    let parsed = grammar::parse(text);
    let is_parsed = |&element: &Element| {
        let kin =
            [TOWNS, UNITS].into_iter().find(|kin| kin.contains(&element)).unwrap_or(std::slice::from_ref(&element));
        kin.iter()
            .any(|&it| [address.value(element), bare(element)].iter().any(|value| are_same(parsed.value(it), value)))
    };
    let repeated: ElementSet = candidates.iter().filter(is_parsed).collect();
    if UNITS.iter().any(|&unit| repeated.contains(unit)) { repeated.with(UnitPretype) } else { repeated }
}
