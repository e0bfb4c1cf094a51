//! What a table's columns mean, and the request that a row of it makes. `docs/batch.md` states the rules.

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

use super::Error;
use crate::address::Element::{self, *};
use crate::address::rules::{Profile, Required};
use crate::address::text::squash;
use crate::address::{Address, ElementSet, vocabulary};
use crate::gis::table::cell;
use crate::suggest::Input;
use crate::wire;

/// Headers are compared in lower case, by their letters and digits alone.
const LINE_NAMES: &str = "address addr text query fulladdress fulladdr streetaddress address1 addressline1 addr1";
const SECOND_LINE_NAMES: &str = "address2 addressline2 addr2";
const THIRD_LINE_NAMES: &str = "address3 addressline3 addr3";
const NOT_CIVIC: [&str; 6] = ["mail", "email", "ip", "mac", "web", "internet"];

/// What lists call elements, beyond the names that a JSON request may use.
const ELEMENT_NAMES: [(Element, &str); 7] = [
    (Hno, "houseno housenum streetno streetnum stnum addrnum"),
    (Prd, "prefixdirection prefixdirectional"),
    (Sts, "sttype"),
    (Unit, "unitorsuite aptorsuite aptsuite aptunit unitno aptno"),
    (A3, "cityname townname"),
    (A1, "statecode stateprovince prov"),
    (Pc, "zip5 postal"),
];

/// A column named `Row` or `Site` is seldom part of an address, unless the list uses the standard's names.
const COMMON_WORDS: ElementSet = ElementSet::of(&[Site, Subsite, Section, Row, Seat, Pn]);
const PLACE: ElementSet = ElementSet::TOWN.union(ElementSet::LOCALITY).union(ElementSet::POSTAL);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A whole address, or a line of one.
    Text,
    Element(Element),
    /// Only copied to the output.
    Ignore,
}

#[derive(Debug, Clone, Serialize)]
pub struct Column {
    pub name: String,
    pub role: Role,
}

/// A role that the user gives a column, written `HEADER=ROLE`.
#[derive(Debug, Clone)]
pub struct Assignment(Column);

impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, role) = text.rsplit_once('=').ok_or_else(|| format!("{text:?} is not written as HEADER=ROLE"))?;
        let unknown = || format!("{role:?} is not a role; use text, ignore, or an element such as HNO, RD or city");
        let role = match squash(role).as_str() {
            "text" | "address" => Role::Text,
            "ignore" | "" => Role::Ignore,
            _ => Role::Element(Element::from_any_name(role).ok_or_else(unknown)?),
        };
        Ok(Self(Column { name: name.trim().to_owned(), role }))
    }
}

impl fmt::Display for Role {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Text => "text",
            Self::Element(element) => element.name(),
            Self::Ignore => "ignore",
        })
    }
}

impl Serialize for Role {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Gives each column its role: the one assigned, or else the one that its name suggests.
pub fn recognise(header: &[&str], assignments: &[Assignment]) -> Result<Vec<Column>, Error> {
    let refuse = |cause: String| {
        let names: Vec<String> = header.iter().take(40).map(|name| format!("{:?}", clipped(name))).collect();
        let message = format!("{cause}. The columns are {}", names.join(", "));
        Error::Columns { message, header: header.iter().map(|&name| name.to_owned()).collect() }
    };
    let mut assigned: Vec<Option<Role>> = vec![None; header.len()];
    for Assignment(Column { name, role }) in assignments {
        // Columns may share a name, and are then given their roles in order.
        let named = || (0..header.len()).filter(|&index| header[index] == name);
        let exact = named().find(|&index| assigned[index].is_none()).or_else(|| named().next());
        let index = exact.or_else(|| header.iter().position(|known| squash(known) == squash(name)));
        assigned[index.ok_or_else(|| refuse(format!("no column is named {name:?}")))?] = Some(*role);
    }
    let roles = Guess::new(header, &assigned).roles();
    let columns: Vec<Column> =
        header.iter().zip(roles).map(|(name, role)| Column { name: (*name).to_owned(), role }).collect();

    for (index, column) in columns.iter().enumerate() {
        let is_vague = |index: usize| assigned[index].is_none() && is_some_address(header[index]);
        let clashes = |&earlier: &usize| match column.role {
            Role::Ignore => false,
            Role::Text => columns[earlier].role == Role::Text && is_vague(earlier) && is_vague(index),
            role => columns[earlier].role == role,
        };
        if let Some(earlier) = (0..index).find(clashes) {
            let (first, second, role) = (clipped(header[earlier]), clipped(&column.name), column.role);
            return Err(refuse(format!(
                "both {first:?} and {second:?} could be {role}; map one, as \"{first}={role}\""
            )));
        }
    }
    if !has_text(&columns) && !elements(&columns).intersects(ElementSet::of(&[Rd, Site, Bld, Pn, Lmk])) {
        let advice = "name one \"address\" in a header row, or map one, as \"HEADER=text\"";
        return Err(refuse(format!("no column holds an address or a street name; {advice}")));
    }
    Ok(columns)
}

/// The roles of a header's columns, while they are being worked out.
struct Guess<'a> {
    header: &'a [&'a str],
    assigned: &'a [Option<Role>],
    roles: Vec<Role>,
}

impl<'a> Guess<'a> {
    fn new(header: &'a [&'a str], assigned: &'a [Option<Role>]) -> Self {
        let is_standard = header.iter().any(|name| is_among(name, "rd stname"));
        let guess = |name: &str| {
            let listed = || ELEMENT_NAMES.iter().find(|(_, names)| is_among(name, names)).map(|(element, _)| *element);
            let element = Element::from_any_name(&squash(name)).or_else(listed);
            element
                .filter(|&element| !ElementSet::UNTESTED.contains(element))
                .filter(|&element| is_standard || !COMMON_WORDS.contains(element))
                .map(Role::Element)
                .filter(|&role| !assigned.contains(&Some(role)))
        };
        let roles =
            header.iter().zip(assigned).map(|(name, role)| role.or_else(|| guess(name)).unwrap_or(Role::Ignore));
        Self { header, assigned, roles: roles.collect() }
    }

    fn roles(mut self) -> Vec<Role> {
        // Some licensing systems call the number and the name "lines", beside a column for the street's type.
        let has_second_line = self.header.iter().any(|name| is_among(name, SECOND_LINE_NAMES));
        if has_second_line
            && self.has(Role::Element(Sts))
            && !self.has(Role::Element(Rd))
            && !self.has(Role::Element(Hno))
        {
            self.give(Role::Element(Hno), |name, _| is_among(name, "address1 addressline1 addr1"));
            self.give(Role::Element(Rd), |name, _| is_among(name, SECOND_LINE_NAMES));
        }
        let has_parts = self.has(Role::Element(Rd)) && (self.has(Role::Element(Hno)) || self.has(Role::Element(Mp)));
        if !has_parts && !self.has(Role::Text) {
            self.find_lines();
        }
        // A line already holds its number and street, and a column named "Number" beside it is something else.
        if self.has(Role::Text) {
            let in_line = ElementSet::STREET | ElementSet::NUMBER;
            self.give(Role::Ignore, |_, role| matches!(role, Role::Element(element) if in_line.contains(element)));
        }
        self.roles
    }

    fn find_lines(&mut self) {
        let best = LINE_NAMES.split(' ').find(|known| self.header.iter().any(|name| squash(name) == *known));
        self.give(Role::Text, |name, _| best.is_some_and(|best| squash(name) == best));
        if !self.has(Role::Text) {
            self.give(Role::Text, |name, _| is_some_address(name));
        }
        if !self.has(Role::Text) {
            self.give(Role::Text, |name, _| is_among(name, "street"));
        }
        if self.has(Role::Text) {
            self.give(Role::Text, |name, _| is_among(name, SECOND_LINE_NAMES) || is_among(name, THIRD_LINE_NAMES));
        }
    }

    fn has(&self, role: Role) -> bool {
        self.roles.contains(&role)
    }

    fn give(&mut self, role: Role, fits: impl Fn(&str, Role) -> bool) {
        for (index, name) in self.header.iter().enumerate() {
            if self.assigned[index].is_none() && fits(name, self.roles[index]) {
                self.roles[index] = role;
            }
        }
    }
}

/// A row as elements if the table has a column for all that its country requires, and otherwise as a line.
pub fn input(columns: &[Column], cells: &[String], required: &Required) -> Result<Input, wire::Error> {
    let (mut address, mut lines) = (Address::roomy(), Vec::new());
    for (Column { name, role }, written) in columns.iter().zip(cells).filter(|(column, _)| column.role != Role::Ignore)
    {
        wire::check_length(name, written)?;
        let invalid = |problem| wire::Error::Invalid(format!("{name} {written:?} {problem}."));
        match *role {
            // Null is also a surname, and so the name of some streets.
            _ if cell::is_null(written) && !(*role == Role::Element(Rd) && written == "NULL") => {}
            Role::Element(element) => match cell::restore(element, written).map_err(invalid)? {
                // A spreadsheet takes a ZIP code for a number, and drops its leading zeros.
                code if element == Pc
                    && (3..5).contains(&code.len())
                    && code.bytes().all(|byte| byte.is_ascii_digit()) =>
                {
                    address.fill(Pc, &format!("{code:0>5}"));
                }
                value => address.fill(element, &value),
            },
            _ => lines.push(cell::error(written).map_or(Ok(written.as_str()), |problem| Err(invalid(problem)))?),
        }
    }
    if lines.is_empty() && address.is_empty() {
        return Err(wire::Error::Invalid("The row has no address.".into()));
    }
    if !has_text(columns) && (required.under(Profile::of(&address)) - elements(columns)).is_empty() {
        return Ok(Input::Address(address));
    }
    let line = one_line(&lines, &address);
    wire::check_length("The address", &line)?;
    Ok(Input::Text(line))
}

/// Unlike [`Address::one_line`], this keeps the county and country, so that a wrong one is noticed.
fn one_line(lines: &[&str], address: &Address) -> String {
    let mut within_town = address.select(address.present() - PLACE);
    // `#` claims no type, whereas a bare identifier would be written as a `Unit` and miss an `Apartment`.
    let unit = [Unit, UnitValue].into_iter().find(|&unit| address.has(unit) && !address.has(UnitPretype));
    if let Some(unit) = unit.filter(|&unit| vocabulary::is_bare_identifier(address.value(unit))) {
        within_town.remove(unit);
        within_town.set(UnitPretype, "#");
        within_town.set(UnitValue, address.value(unit).trim_start_matches('#'));
    }
    let within_town = within_town.one_line();
    let last_line = address.select(ElementSet::of(&[A1, Pc, Pce])).one_line();
    let town = if address.has(A3) { A3 } else { Pcn };
    let places = [A5, A4, town, A2].map(|element| address.value(element));
    let parts = [lines, &[within_town.as_str()], &places, &[last_line.as_str(), address.value(Country)]].concat();
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

fn has_text(columns: &[Column]) -> bool {
    columns.iter().any(|column| column.role == Role::Text)
}

fn elements(columns: &[Column]) -> ElementSet {
    let element = |column: &Column| if let Role::Element(element) = column.role { Some(element) } else { None };
    columns.iter().filter_map(element).collect()
}

/// Such as `Service Address`, but not `Email Address`.
fn is_some_address(name: &str) -> bool {
    squash(name).strip_suffix("address").is_some_and(|kind| !NOT_CIVIC.contains(&kind) && !kind.ends_with("email"))
}

fn is_among(name: &str, names: &str) -> bool {
    let name = squash(name);
    names.split(' ').any(|known| known == name)
}

fn clipped(name: &str) -> String {
    name.chars().take(60).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn roles(header: &str, assignments: &[&str]) -> Result<String, String> {
        let assignments: Vec<Assignment> = assignments.iter().map(|text| text.parse().unwrap()).collect();
        let columns = recognise(&header.split(',').collect::<Vec<_>>(), &assignments).map_err(|e| e.to_string())?;
        Ok(columns.iter().map(|column| column.role.to_string()).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn columns_are_recognised_by_their_names() {
        for (header, expected) in [
            ("Row,Name,Number,Address", "ignore ignore ignore text"),
            ("Email Address,Service Address,City,State,ZIP", "ignore text A3 A1 PC"),
            ("Address 1,Address 2,Apt #,Town", "text text UNIT A3"),
            ("Billing Address,Address", "ignore text"),
            ("street,city", "text A3"),
            ("Full Address,House No.,Street,Street Type", "ignore HNO RD STS"),
            ("AddressLine1,AddressLine2,AddressLine3,StreetType", "HNO RD ignore STS"),
            ("Add_Number,St_Name,Site,Row", "HNO RD SITE ROW"),
        ] {
            assert_eq!(roles(header, &[]).as_deref(), Ok(expected), "{header}");
        }
    }

    #[test]
    fn a_header_in_doubt_is_refused_until_it_is_mapped() {
        for (header, words, assignment, expected) in [
            ("Billing Address,Service Address", "could be text", "service address=text", "ignore text"),
            ("address,city,town", "could be A3", "town=city", "text ignore A3"),
            ("id,where", "no column holds an address", "where=text", "ignore text"),
        ] {
            assert!(roles(header, &[]).unwrap_err().contains(words), "{header}");
            assert_eq!(roles(header, &[assignment]).as_deref(), Ok(expected));
        }
        assert!(roles("address", &["place=text"]).unwrap_err().contains("no column is named \"place\""));
    }
}
