//! An address as a form or a list's row has it: some lines of text, beside some elements.

use super::Element::*;
use super::{Address, ElementSet, vocabulary};

const PLACE: ElementSet = ElementSet::TOWN.union(ElementSet::LOCALITY).union(ElementSet::POSTAL);

impl Address {
    /// The `lines` and these elements as one line. Unlike [`Address::one_line`], it keeps the county and
    /// country, so that a wrong one is noticed, and what is never tested, so that it is not lost.
    pub(crate) fn line_from_form(&self, lines: &[&str]) -> String {
        let mut within_town = self.select(self.present() - PLACE);
        // `#` claims no type, whereas a bare identifier would be written as a `Unit` and miss an `Apartment`.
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

    /// Spreadsheets and JSON take a ZIP code for a number, and drop its leading zeros.
    pub(crate) fn restore_zip_zeros(&mut self) {
        let code = self.value(Pc);
        if (3..5).contains(&code.len()) && code.bytes().all(|byte| byte.is_ascii_digit()) {
            self.set(Pc, &format!("{code:0>5}"));
        }
    }
}
