//! Assigns roles to a list's columns. The user's choices come first, then headers that name an element, then the
//! recogniser.

use super::question::{ColumnDoubt, clipped};
use super::{Assignment, Column, Role};
use crate::address::Element::{self, *};
use crate::address::ElementSet;
use crate::address::text::squash;
use crate::table::made_up_name;
use crate::table::recognise::{self, Columns, Field, Hint, Hints, Role as Part, Sample, Value};

/// A column named `Row` or `Site` is seldom part of an address, unless the list uses the standard's names.
const COMMON_WORDS: ElementSet = ElementSet::of(&[Site, Subsite, Section, Row, Seat, Pn]);

/// The roles found for one table's columns.
pub struct Roles {
    pub columns: Vec<Column>,
    pub notes: Vec<String>,
    /// Whether the values, and not only the names, show addresses.
    pub has_addresses: bool,
    /// What the user must say before the table can be read.
    pub question: Option<ColumnDoubt>,
}

impl Assignment {
    /// Whether a header has the assigned column. An unnamed column is matched by a name such as `Column 3`.
    pub(in crate::batch) fn fits(&self, header: &[String]) -> bool {
        self.place_in(header, &[]).is_some()
    }

    pub(in crate::batch) fn lacking(&self) -> ColumnDoubt {
        ColumnDoubt { question: format!("no column is named {:?}", self.0.name), advice: None }
    }

    fn place_in(&self, header: &[String], taken: &[usize]) -> Option<usize> {
        let name = &self.0.name;
        // Columns may share a name, and are then given their roles in order.
        let named = || (0..header.len()).filter(|&index| header[index] == *name);
        let exact = named().find(|index| !taken.contains(index)).or_else(|| named().next());
        exact.or_else(|| (0..header.len()).find(|&index| squash(&label(header, index)) == squash(name)))
    }
}

pub fn recognise(header: &[String], sample: &Sample, assignments: &[Assignment]) -> Roles {
    let labels: Vec<String> = (0..header.len()).map(|index| label(header, index)).collect();
    let mut columns = Columns::new(&labels, sample, &[]);
    columns.is_list = true;
    let mut assigned: Vec<(usize, Role)> = Vec::new();
    for assignment in assignments {
        let taken: Vec<usize> = assigned.iter().map(|&(index, _)| index).collect();
        if let Some(index) = assignment.place_in(header, &taken) {
            assigned.retain(|&(other, _)| other != index);
            assigned.push((index, assignment.0.role));
        }
    }
    let clash = start_from(&assigned, &mut columns).or_else(|| take_elements_names(header, &mut columns));
    let later_lines = set_later_lines_aside(&mut columns);

    let columns = recognise::recognise(columns, &recognise::as_written);
    let mut roles: Vec<Role> = columns.all.iter().map(|column| role_of(column.field.as_ref(), &columns)).collect();
    if let Some(first) = columns.street_text() {
        let is_billing = |index: usize| Hints::in_name(&labels[index]).any(&[Hint::Owner, Hint::Mail]);
        for index in later_lines.into_iter().filter(|&index| is_billing(index) == is_billing(first)) {
            roles[index] = Role::Text;
        }
    }
    for (index, role) in assigned {
        roles[index] = role;
    }
    let names_a_place = [Rd, Site, Bld, Pn, Lmk].iter().any(|&element| roles.contains(&Role::Element(element)));
    let question = if !names_a_place && !roles.contains(&Role::Text) {
        let advice = "Name one \"address\" in a header row, or map one, as \"HEADER=text\"";
        Some(ColumnDoubt {
            question: "no column holds an address or a street name".into(),
            advice: Some(advice.into()),
        })
    } else {
        clash.or_else(|| questions(&columns))
    };
    let has_lines = |index: usize| roles[index] == Role::Text && columns.all[index].values.any(Value::is_whole_address);
    let has_parts = columns.street_name().is_some() && (columns.house_number().is_some() || columns.has(Mp));
    Roles {
        has_addresses: !sample.rows.is_empty() && (has_parts || (0..header.len()).any(has_lines)),
        columns: header.iter().zip(roles).map(|(name, role)| Column { name: name.clone(), role }).collect(),
        notes: columns.notes,
        question,
    }
}

/// A unique name for a column, even if its header is empty or repeated.
fn label(header: &[String], index: usize) -> String {
    match header[index].as_str() {
        "" => made_up_name(index),
        name if header[..index].iter().any(|other| other == name) => format!("{name} (repeated)"),
        name => name.to_owned(),
    }
}

/// Applies the user's assignments. Returns a question if two columns were given the same element.
fn start_from(assigned: &[(usize, Role)], columns: &mut Columns<'_>) -> Option<ColumnDoubt> {
    let mut clash = None;
    for &(index, role) in assigned {
        let field = match role {
            Role::Element(element) => Some(element.into()),
            Role::Text if !columns.has(Part::FullAddress) => Some(Part::FullAddress.into()),
            Role::Text | Role::Ignore => None,
        };
        if let Some(earlier) = field.clone().and_then(|field| columns.holding(field)) {
            clash = Some(both_could_be(columns, [earlier, index], role));
        }
        columns.assign(index, field);
    }
    clash
}

/// Assigns each column whose header is an element's name in the JSON API, even if some of its values are wrong. Returns
/// a question if two headers name the same element.
fn take_elements_names(header: &[String], columns: &mut Columns<'_>) -> Option<ColumnDoubt> {
    let is_standard = header.iter().any(|name| matches!(squash(name).as_str(), "rd" | "stname"));
    let element_of = |column: &recognise::Column<'_>| {
        if column.is_assigned {
            return None;
        }
        let element = Element::from_any_name(&squash(&header[column.index]))?;
        let is_tested = !ElementSet::UNTESTED.contains(element) && (is_standard || !COMMON_WORDS.contains(element));
        let is_given = columns.holding(element).is_some();
        // Beside `Service City`, a plain `City` may be the one that bills go to.
        let is_outdone = |other: &recognise::Column<'_>| {
            let kinds = [Hint::Town, Hint::State, Hint::Zip, Hint::Street, Hint::Unit];
            let is_alike = kinds.iter().all(|&kind| other.hints.has(kind) == column.hints.has(kind));
            other.is_open() && other.hints.has(Hint::Situs) && is_alike && column.hints.any(&kinds)
        };
        let is_open = !is_given && !column.contradicts(&element.into()) && !columns.all.iter().any(is_outdone);
        (is_tested && is_open).then_some((column.index, element))
    };
    let named: Vec<(usize, Element)> = columns.all.iter().filter_map(element_of).collect();
    // A line already holds its number and street, and a column named "Number" beside it is something else.
    let has_street = !columns.has(Part::FullAddress) && (columns.has(Rd) || named.iter().any(|&(_, it)| it == Rd));
    for (index, element) in named {
        if !has_street && (ElementSet::STREET | ElementSet::NUMBER).contains(element) {
            continue;
        }
        if let Some(earlier) = columns.holding(element) {
            return Some(both_could_be(columns, [earlier, index], Role::Element(element)));
        }
        (columns.all[index].field, columns.all[index].is_settled) = (Some(element.into()), true);
    }
    None
}

/// Hides continuation columns such as `Address 2` from the recogniser, and returns their indexes.
fn set_later_lines_aside(columns: &mut Columns<'_>) -> Vec<usize> {
    let line_number = |column: &recognise::Column<'_>| {
        let kinds = [Hint::Address, Hint::Street, Hint::Owner, Hint::Mail];
        let is_line =
            column.hints.within(&kinds) && column.hints.any(&kinds[..2]) || squash(column.name).starts_with("line");
        if is_line && column.field.is_none() && !column.is_assigned { squash(column.name).chars().last() } else { None }
    };
    let line = |number: char| columns.all.iter().position(|column| line_number(column) == Some(number));
    // Some licensing systems call the house number and the street's name "lines".
    if let (Some(first), Some(second)) = (line('1'), line('2'))
        && columns.all[first].values.are(Value::is_bare_number)
        && columns.house_number().is_none()
        && columns.street_text().is_none()
    {
        columns.claim(first, Part::FullNumber);
        columns.claim(second, Rd);
        return Vec::new();
    }
    let is_later = |column: &&recognise::Column<'_>| matches!(line_number(column), Some('2' | '3'));
    let later: Vec<usize> = columns.all.iter().filter(is_later).map(|column| column.index).collect();
    for &index in &later {
        columns.assign(index, None);
    }
    later
}

fn role_of(field: Option<&Field>, columns: &Columns<'_>) -> Role {
    Role::Element(match field {
        Some(Field::Element(element, _)) => *element,
        Some(Field::Role(Part::FullAddress)) => return Role::Text,
        Some(Field::Role(Part::FullNumber)) => Hno,
        Some(Field::Role(Part::FullStreet)) => Rd,
        Some(Field::Role(Part::BeforeStreet)) if columns.has(Prm) => Stp,
        Some(Field::Role(Part::BeforeStreet)) => Prm,
        Some(Field::Role(Part::StreetType)) => Sts,
        Some(Field::Role(Part::SubaddressType1)) => UnitPretype,
        Some(Field::Role(Part::SubaddressId1)) => UnitValue,
        // In a line of text, the state and postal code follow the town anyway.
        Some(Field::Role(Part::LastLine)) => A3,
        _ => return Role::Ignore,
    })
}

fn questions(columns: &Columns<'_>) -> Option<ColumnDoubt> {
    let name = clipped(columns.all[columns.doubts.first()?.column].name);
    let advice = format!("Answer as \"{name}=ROLE\", where the role is text, an element or ignore");
    Some(ColumnDoubt { question: columns.questions().join("; "), advice: Some(advice) })
}

fn both_could_be(columns: &Columns<'_>, both: [usize; 2], role: Role) -> ColumnDoubt {
    let [first, second] = both.map(|index| clipped(columns.all[index].name));
    let meaning = match role {
        Role::Element(element) => format!("{element} ({})", element.label()),
        Role::Text | Role::Ignore => "the address".to_owned(),
    };
    ColumnDoubt {
        question: format!("both {first:?} and {second:?} could be {meaning}"),
        advice: Some(format!("Map one, as \"{first}={role}\"")),
    }
}
