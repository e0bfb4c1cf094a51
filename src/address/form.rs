//! Builds one line from an address that came as a web form or a spreadsheet row: some lines of text, and some separate
//! elements.

use super::Element::*;
use super::{Address, ElementSet, text, vocabulary};

const PLACE: ElementSet = ElementSet::TOWN.union(ElementSet::LOCALITY).union(ElementSet::POSTAL);

impl Address {
    /// Joins `lines` and this address's elements into one line.
    ///
    /// Unlike [`Address::one_line`], it keeps the county and country, so that a wrong one is noticed. It also keeps the
    /// untested elements, so that they are not lost.
    pub(crate) fn line_from_form(&self, lines: &[&str]) -> String {
        let mut within_town = self.select(self.present() - PLACE);
        // `#` states no unit type. A bare identifier would be written as `Unit 3`, which would not match `Apartment 3`.
        let unit = [Unit, UnitValue].into_iter().find(|&unit| self.has(unit) && !self.has(UnitPretype));
        if let Some(unit) = unit.filter(|&unit| vocabulary::is_bare_identifier(self.value(unit))) {
            within_town.remove(unit);
            within_town.set(UnitPretype, "#");
            within_town.set(UnitValue, self.value(unit).trim_start_matches('#'));
        }
        let within_town = within_town.one_line();
        let last_line = self.select(ElementSet::of(&[A1, Pc, Pce])).one_line();
        let town = if self.has(A3) { A3 } else { Pcn };
        let places = [A5, A4, town, A2].map(|element| self.value(element));
        let (landmark, country) = (self.value(Lmk), self.value(Country));
        let parts = [&[landmark], lines, &[within_town.as_str()], &places, &[last_line.as_str(), country]].concat();
        let mut line = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
        self.push_bracketed(&mut line, ElementSet::UNTESTED.without(Lmk));
        line
    }

    /// Restores the leading zeros that a ZIP code loses when a spreadsheet or JSON treats it as a number.
    pub(crate) fn restore_zip_zeros(&mut self) {
        let code = self.value(Pc);
        if text::is_short_zip(code) {
            self.set(Pc, &text::padded_zip(code));
        }
    }
}
