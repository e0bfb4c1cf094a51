//! Writes and reads a caller's free text in brackets, as in `12 Elm Street, Ashby, NH (Note: use the side door)`.
//!
//! In a plain line, words that no record has look like a mistake. Written in brackets after a label, they are read back
//! as the element that they came from.

use super::Element::{self, *};
use super::{Address, ElementSet, rules, text, vocabulary};

/// The elements that may be written in brackets.
const BRACKETED: ElementSet = ElementSet::SUBADDRESS.union(ElementSet::UNTESTED).without(Hnc).with(Mp);

/// The longest identifier, such as `12-104B`, that needs no brackets.
const LONGEST_IDENTIFIER: usize = 8;

impl Address {
    /// Like [`one_line`](Self::one_line), for an address in which the `detail` elements came from the caller and not
    /// from a record. Those that the grammar could not read back are written in brackets.
    ///
    /// `is_contested` means that another record at the same address has some of that detail.
    pub(crate) fn line_with_detail(&self, detail: ElementSet, is_contested: bool) -> String {
        if detail.is_empty() {
            return self.one_line();
        }
        let shown = detail & ElementSet::SUBADDRESS.with(Loc).with(Mp);
        let mut bracketed: ElementSet = shown.iter().filter(|&element| !self.reads_plainly(element)).collect();
        // If only a part of a subaddress were bracketed, the rest might match a different record.
        if is_contested || bracketed.intersects(ElementSet::SUBADDRESS) {
            bracketed = shown;
        }
        // Leave out a postal community that no record has, or a malformed code. Either would be read as a wrong town.
        let unread = detail & (rules::outside_registry(self) & ElementSet::POSTAL).with(Pcn);
        let mut line = self.select(self.present() - bracketed - unread).one_line();
        self.push_bracketed(&mut line, bracketed);
        line
    }

    pub(super) fn push_bracketed(&self, line: &mut String, elements: ElementSet) {
        let mut shown = self.select(elements & self.filled() & BRACKETED);
        if shown.has(UnitValue) && vocabulary::UNIT_TYPES.full_form(shown.value(UnitPretype)).is_some() {
            shown.set(UnitValue, &format!("{} {}", self.value(UnitPretype), self.value(UnitValue)));
            shown.remove(UnitPretype);
        }
        for (element, value) in shown.iter() {
            line.extend([" (", label(element), ": ", &value.replace('(', "[").replace(')', "]"), ")"]);
        }
    }

    /// Separates a line into its plain text and its bracketed elements. `None` if nothing is bracketed.
    pub(crate) fn split_bracketed(text: &str) -> Option<(String, Self)> {
        if !text.contains(':') {
            return None;
        }
        let (mut line, mut elements) = (String::new(), Self::new());
        for piece in text.split_inclusive(')') {
            let group = piece.strip_suffix(')').and_then(|piece| piece.rsplit_once('('));
            let labelled = group.and_then(|(before, group)| {
                let (label, value) = group.split_once(':')?;
                Some((before, element_labelled(label)?, value))
            });
            match labelled {
                Some((before, element, value)) => {
                    line.push_str(before);
                    elements.append(element, value);
                }
                None => line.push_str(piece),
            }
        }
        (!elements.is_empty()).then_some((line, elements))
    }

    /// Reads one part of a line such as `Floor 2` or `Suite 5B`, which needs no brackets.
    pub(crate) fn from_plain_detail(part: &str) -> Option<Self> {
        let (label, identifier) = part.split_once(' ').filter(|(_, identifier)| is_identifier(identifier))?;
        let pair = match element_labelled(label) {
            _ if vocabulary::UNIT_TYPES.lists(label) => (Unit, part),
            Some(element @ (Bld | Wing | Flr | Room | Section | Row | Seat)) => (element, identifier),
            _ => return None,
        };
        Some(Self::from_iter([pair]))
    }

    /// Whether the grammar can read this element back from a line without help from a record.
    fn reads_plainly(&self, element: Element) -> bool {
        let value = self.value(element);
        let after = |word: &str| value.split_once(' ').filter(|(first, _)| text::same(first, word));
        let is_labelled = |word: &str| is_identifier(after(word).map_or(value, |(_, rest)| rest));
        match element {
            Bld => is_labelled("Building") && (value.len() <= 3 || value.contains(' ')),
            Wing => is_labelled("Wing"),
            Flr => is_labelled("Floor"),
            Room => is_labelled("Room"),
            Section | Row | Seat => is_identifier(value),
            // A line can hold only one unit, and a lot is read as a unit.
            Subsite if self.has(Unit) || self.has(UnitValue) => false,
            Unit | UnitValue if rules::is_outdoor_unit(self.value(Subsite)) => false,
            Unit => is_identifier(vocabulary::split_unit(value).1),
            UnitValue => is_identifier(value),
            UnitPretype => vocabulary::UNIT_TYPES.lists(value) && self.reads_plainly(UnitValue),
            Subsite => rules::is_outdoor_unit(value) && is_identifier(vocabulary::split_unit(value).1),
            _ => false,
        }
    }
}

/// Whether the value is a short identifier, such as `5`, `B`, `2B` or `3-104`.
fn is_identifier(value: &str) -> bool {
    let is_part = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_alphanumeric());
    value.len() <= LONGEST_IDENTIFIER
        && value.split('-').all(is_part)
        && (value.len() == 1 || value.contains(|c: char| c.is_ascii_digit()))
}

/// The label written inside the brackets. Every label but `Note` is also a name that JSON requests accept.
fn label(element: Element) -> &'static str {
    match element {
        Mp => "Distance marker",
        Site => "Site",
        Subsite => "Subsite",
        Bld => "Building",
        Wing => "Wing",
        Flr => "Floor",
        Unit | UnitValue => "Unit",
        UnitPretype => "Unit type",
        Room => "Room",
        Section => "Section",
        Row => "Row",
        Seat => "Seat",
        Pn => "Location marker",
        Loc => "Note",
        other => other.name(),
    }
}

fn element_labelled(label: &str) -> Option<Element> {
    if label.trim().eq_ignore_ascii_case("Note") {
        return Some(Loc);
    }
    Element::from_any_name(label).filter(|&element| BRACKETED.contains(element))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn free_text_is_bracketed_and_identifiers_are_not() {
        let address: Address =
            [(Hno, "7"), (Rd, "Elm"), (Flr, "2"), (Room, "Blue Room"), (Loc, "ring (twice)")].into_iter().collect();
        let line = |detail| address.line_with_detail(ElementSet::of(detail), false);
        assert_eq!(line(&[Flr, Loc]), "7 Elm, Floor 2, Blue Room (Note: ring [twice])");
        assert_eq!(line(&[Flr, Room]), "7 Elm (Floor: 2) (Room: Blue Room)");
        assert_eq!(address.line_with_detail(ElementSet::EMPTY, false), "7 Elm, Floor 2, Blue Room");
    }

    #[test]
    fn each_bracketed_element_reads_back() {
        for element in BRACKETED.without(UnitValue).iter() {
            let (address, mut line) = (Address::from_iter([(element, "a: b, 12")]), "7 Elm (rear)".to_owned());
            address.push_bracketed(&mut line, BRACKETED);
            assert_eq!(Address::split_bracketed(&line), Some(("7 Elm (rear) ".to_owned(), address)));
        }
        assert_eq!(Address::split_bracketed("7 Elm (now: 9 Oak) (city: Ashby)"), None);
    }
}
