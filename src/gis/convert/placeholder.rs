//! Detects placeholder rows, which were never meant as addresses. A parcel file has them for vacant land.

use csv::StringRecord;

use super::{Converter, is_no_number};
use crate::address::{Element, rules};
use crate::gis::schema::Role;
use crate::table::number;

impl Converter {
    pub(super) fn is_placeholder(&self, cells: &StringRecord) -> bool {
        let number = self.binding.number().map_or("", |input| input.value(cells));
        let line = self.text(Role::FullAddress, cells);
        // A script that joins empty parts produces `, Alder, VT`.
        let is_line_blank = line.is_empty() || line.starts_with(',') || line == "0";
        let has = |wanted: &dyn Fn(Element) -> bool| {
            self.binding.elements.iter().any(|(element, input)| wanted(*element) && !input.value(cells).is_empty())
        };
        let has_street = || {
            has(&|element| element == Element::Rd)
                || [Role::FullStreet, Role::NameInStreet].iter().any(|&role| !self.text(role, cells).is_empty())
                || !is_line_blank
        };
        let is_marked =
            is_no_number(number) || number == line && is_no_number(line.split(' ').next().unwrap_or_default());
        let is_blank = || {
            (number.is_empty() || number::whole(number) == Some(0) || number == line && is_line_blank) && !has_street()
        };
        let has_landmark = || {
            has(&|element| rules::LANDMARKS.with(Element::Mp).contains(element))
                || [Role::SiteName, Role::SiteHierarchy, Role::MarkerLabel]
                    .iter()
                    .any(|&role| !self.text(role, cells).is_empty())
        };
        (is_marked || is_blank()) && !has_landmark()
    }
}
