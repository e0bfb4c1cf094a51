//! Formats an address as one line, in the order in which people say it.

use super::Element::{self, *};
use super::{Address, text, vocabulary};

impl Address {
    /// For example `100 Maple Street, Apartment 2, Fernhollow, NH 03999`.
    pub fn one_line(&self) -> String {
        let mut line = LineWriter(String::with_capacity(96));
        for element in [Site, Subsite] {
            line.push(", ", self.value(element));
        }
        if self.value(Bld).len() > 3 {
            line.push(", ", self.value(Bld));
        }
        line.push(", ", self.value(Mp));
        let leading_unit = self.leading_unit();
        let before_street = match leading_unit {
            Some(unit) => {
                line.push(", ", unit);
                line.push("-", &self.number_line());
                " "
            }
            None => line.push_number(self),
        };
        line.push_street(before_street, self);
        line.push_interior(self, leading_unit.is_none());

        let town = match self.municipality() {
            "" if !self.has(A4) => self.value(Pcn),
            municipality => municipality,
        };
        for name in [self.value(A5), self.value(A4), town] {
            line.push(", ", name);
        }
        if !self.has(A4) && town.is_empty() {
            line.push(", ", self.value(A2));
        }
        line.push(", ", self.value(A1));
        line.push(if self.has(A1) { " " } else { ", " }, self.value(Pc));
        if self.has(Pc) {
            line.push("-", self.value(Pce));
        }
        line.0
    }

    /// The value of `A3`, or `""` if it is the placeholder "Unincorporated", which CLDXF-US's own examples use.
    pub(crate) fn municipality(&self) -> &str {
        Some(self.value(A3)).filter(|name| !is_placeholder_town(name)).unwrap_or_default()
    }

    /// The unit to write before the house number, as Canada does with a plain unit: `12-431 Main Road`.
    fn leading_unit(&self) -> Option<&str> {
        let unit = self.value(if self.has(Unit) { Unit } else { UnitValue });
        let is_plain = unit.bytes().all(|byte| byte.is_ascii_alphanumeric())
            && (unit.len() == 1 || unit.contains(|c: char| c.is_ascii_digit()));
        let has_plain_number = self.has(Hno) && !self.has(Hnp) && !self.has(Hnc);
        (text::same(self.value(Country), "CA") && is_plain && has_plain_number && !self.has(UnitPretype))
            .then_some(unit)
    }

    /// The complete street name, such as `North Avenue of the Americas`.
    pub fn street_line(&self) -> String {
        let mut line = LineWriter(String::new());
        line.push_street("", self);
        line.0
    }

    /// The complete house number, such as `194-03½`.
    pub fn number_line(&self) -> String {
        let mut line = LineWriter(String::new());
        line.push_number(self);
        line.0
    }
}

/// Whether a municipality's name only says that the address is in no municipality.
pub(crate) fn is_placeholder_town(name: &str) -> bool {
    text::same(name, "Unincorporated")
}

/// A line being written. It skips empty values, and puts no separator at the start.
struct LineWriter(String);

impl LineWriter {
    fn push(&mut self, separator: &str, value: &str) {
        if !value.is_empty() {
            if !self.0.is_empty() {
                self.0.push_str(separator);
            }
            self.0.push_str(value);
        }
    }

    /// Writes the house number, and returns the separator to put between it and the street.
    fn push_number(&mut self, address: &Address) -> &'static str {
        let (prefix, number, suffix) = (address.value(Hnp), address.value(Hno), address.value(Hns));
        if number.is_empty() {
            return ", ";
        }
        if address.has(Hnc) {
            self.push(", ", address.value(Hnc));
            return " ";
        }
        self.push(", ", prefix);
        let before_number = match prefix {
            "" => ", ",
            _ if text::whole_number(prefix) > Some(0) => "-",
            _ => "",
        };
        self.push(before_number, number);
        // A space keeps `12 1/2` from reading as 121/2, and `12 Rear` from reading as one word. In `123 1 Main
        // Road` it would give the street another number, so a suffix that is a number gets a dash.
        let stands_apart = suffix.starts_with(|c: char| c.is_ascii_digit()) || suffix.chars().count() > 2;
        let before_suffix = match text::whole_number(suffix) {
            Some(_) => "-",
            None if stands_apart => " ",
            None => "",
        };
        self.push(before_suffix, suffix);
        " "
    }

    fn push_street(&mut self, mut separator: &str, address: &Address) {
        for element in Element::SPOKEN_STREET {
            let value = address.value(element);
            if !value.is_empty() {
                self.push(if element == Stps && value == "-" { "" } else { separator }, value);
                separator = if element == Stps && value.ends_with(['\'', '’', '-']) { "" } else { " " };
            }
        }
    }

    fn push_interior(&mut self, address: &Address, has_unit: bool) {
        if address.value(Bld).len() <= 3 {
            self.push_labelled("Building", address.value(Bld));
        }
        self.push_labelled("Wing", address.value(Wing));
        self.push_labelled("Floor", address.value(Flr));
        if has_unit {
            self.push_labelled("Unit", address.value(Unit));
        }
        if address.has(UnitPretype) {
            self.push(", ", address.value(UnitPretype));
            self.push(" ", address.value(UnitValue));
        } else if has_unit {
            self.push_labelled("Unit", address.value(UnitValue));
        }
        for (label, element) in [("Room", Room), ("Section", Section), ("Row", Row), ("Seat", Seat)] {
            self.push_labelled(label, address.value(element));
        }
        self.push(", ", address.value(Pn));
    }

    fn push_labelled(&mut self, label: &str, value: &str) {
        if vocabulary::is_bare_identifier(value) {
            self.push(", ", label);
            self.push(" ", value);
        } else {
            self.push(", ", value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_read_as_people_write_them() {
        let cases: &[(&[(Element, &str)], &str)] = &[
            (
                &[(Hno, "7"), (Rd, "Elm"), (Sts, "Street"), (A3, "Ash"), (A1, "NH"), (Pc, "03999")],
                "7 Elm Street, Ash, NH 03999",
            ),
            (&[(Hnp, "194"), (Hno, "3"), (Hns, "½"), (Hnc, "194-03½"), (Rd, "50th")], "194-03½ 50th"),
            (&[(Hno, "123"), (Hns, "1"), (Rd, "Main"), (Sts, "Road")], "123-1 Main Road"),
            (&[(Hno, "4"), (Stp, "Highway"), (Stps, "-"), (Rd, "1")], "4 Highway-1"),
            (&[(Hnp, "5"), (Hno, "5415"), (Rd, "Kuhio")], "5-5415 Kuhio"),
            (&[(Hnp, "N89W"), (Hno, "16758"), (Hns, "1/2"), (Rd, "Elm")], "N89W16758 1/2 Elm"),
            (&[(Hno, "4"), (Stp, "Rue"), (Stps, "d'"), (Rd, "Amour"), (Unit, "12")], "4 Rue d'Amour, Unit 12"),
            (&[(Country, "CA"), (Hno, "431"), (Hns, "A"), (Rd, "Main"), (Unit, "12")], "12-431A Main"),
            (&[(Country, "CA"), (Hno, "431"), (Rd, "Main"), (Unit, "Basement")], "431 Main, Basement"),
            (&[(Hno, "7"), (Rd, "Elm"), (A3, "Unincorporated"), (Pcn, "Larchport")], "7 Elm, Larchport"),
            (&[(Mp, "Milepost 4"), (Stp, "Route"), (Rd, "9"), (Dt, "northbound")], "Milepost 4, Route 9 northbound"),
            (
                &[(Site, "Ash Park"), (Bld, "C"), (Flr, "Basement"), (A2, "Birch County")],
                "Ash Park, Building C, Basement, Birch County",
            ),
        ];
        for (elements, line) in cases {
            assert_eq!(elements.iter().copied().collect::<Address>().one_line(), *line);
        }
    }
}
