//! A layer's columns, with what is known of each and the field that it has been given so far.

use super::hints::{Hint, Hints};
use super::sample::Sample;
use super::values::{Value, Values};
use crate::address::{Element, vocabulary};
use crate::gis::format::Heading;
use crate::gis::schema::{Content, Field, Role};

pub struct Column<'a> {
    pub index: usize,
    pub name: &'a str,
    pub hints: Hints,
    pub values: Values<'a>,
    pub field: Option<Field>,
    /// What its codes stand for.
    pub codes: Vec<(String, String)>,
    /// It is about some other address than the row's own, or another column has what it holds.
    pub is_ruled_out: bool,
    /// A schema or an earlier mapping knows it.
    pub is_settled: bool,
}

pub struct Columns<'a> {
    pub all: Vec<Column<'a>>,
    pub sample: &'a Sample,
    pub content: Content,
    /// The values that were set for the whole file.
    pub set: &'a [(Field, String)],
    /// Why the result may be wrong, each naming its column.
    pub doubts: Vec<String>,
}

impl<'a> Columns<'a> {
    pub fn new(heading: &'a Heading, sample: &'a Sample, set: &'a [(Field, String)]) -> Self {
        let column = |(index, name): (usize, &'a String)| {
            let values = Values::of(sample, index);
            let hints = borne_out(Hints::among(name, &heading.columns), &values);
            // A mapping tells columns apart by their names.
            let is_nameless = name.is_empty() || heading.columns[..index].contains(name);
            let is_ruled_out =
                is_nameless || hints.any(&[Hint::Owner, Hint::Mail, Hint::Other, Hint::Legacy, Hint::Measure]);
            Column { index, name, hints, values, field: None, codes: Vec::new(), is_ruled_out, is_settled: false }
        };
        let all = heading.columns.iter().enumerate().map(column).collect();
        Self { all, sample, content: Content::Points, set, doubts: Vec::new() }
    }

    /// The columns that have values, and no field yet.
    pub fn free(&self) -> impl DoubleEndedIterator<Item = &Column<'a>> {
        self.all.iter().filter(|column| column.field.is_none() && !column.is_ruled_out && !column.values.is_empty())
    }

    /// The free column that ranks highest. Of equals, it is one named as the site's, then the fuller, then the first.
    pub fn best<Rank: Ord>(&self, rank: impl Fn(&Column<'a>) -> Option<Rank>) -> Option<usize> {
        let key = |column: &Column<'a>| {
            let (is_site, is_clear) = (column.hints.has(Hint::Situs), !column.hints.has(Hint::Unlisted));
            Some(((rank(column)?, is_site, is_clear, (column.values.filled * 10.0).round() as u8), column.index))
        };
        self.free().rev().filter_map(key).max_by(|(one, _), (other, _)| one.cmp(other)).map(|(_, index)| index)
    }

    /// Gives a field, if no column has it, to the best column that passes the test.
    pub fn give(&mut self, field: impl Into<Field>, test: impl Fn(&Column<'a>) -> bool) -> Option<usize> {
        let index = self.best(|column| test(column).then_some(()))?;
        self.claim(index, field).then_some(index)
    }

    /// False if another column has the field.
    pub fn claim(&mut self, index: usize, field: impl Into<Field>) -> bool {
        let field = field.into();
        let is_open = !self.has(field.clone());
        if is_open {
            self.all[index].field = Some(field);
        }
        is_open
    }

    pub fn holding(&self, field: impl Into<Field>) -> Option<usize> {
        let field = Some(field.into());
        self.all.iter().position(|column| column.field == field)
    }

    pub fn has(&self, field: impl Into<Field>) -> bool {
        self.holding(field).is_some()
    }

    pub fn street_name(&self) -> Option<usize> {
        self.holding(Element::Rd).or_else(|| self.holding(Role::FullStreet))
    }

    pub fn house_number(&self) -> Option<usize> {
        self.holding(Element::Hno).or_else(|| self.holding(Role::FullNumber))
    }

    pub fn has_type(&self) -> bool {
        self.has(Element::Sts) || self.has(Role::StreetType)
    }

    pub fn has_unit(&self) -> bool {
        self.has(Element::Unit) || self.has(Element::UnitValue) || self.has(Role::SubaddressId1)
    }

    pub fn set_value(&self, element: Element) -> Option<&'a str> {
        self.set.iter().find(|(field, _)| *field == element.into()).map(|(_, value)| value.as_str())
    }

    pub fn is_canadian(&self) -> bool {
        let is_province = |name: &str| vocabulary::region(name).is_some_and(|(_, country)| country == "CA");
        let shows_it = |column: &Column<'_>| {
            column.values.are(Value::is_canadian_postal_code)
                || column.hints.has(Hint::State) && column.values.are(|value| is_province(value.text))
        };
        self.set_value(Element::A1).is_some_and(is_province)
            || self.set_value(Element::Country).and_then(|name| vocabulary::COUNTRIES.full_form(name)) == Some("CA")
            || self.all.iter().any(shows_it)
    }

    pub fn doubt(&mut self, index: usize, question: &str) {
        let column = &self.all[index];
        self.doubts.push(format!("column {} ({}) {question}", column.name, column.values.examples().join(", ")));
    }
}

/// In `STNAMECOM` and `ADDRNOCOM`, the last letters say "complete" and not "community".
fn borne_out(hints: Hints, values: &Values<'_>) -> Hints {
    use Hint::*;
    let is_complete = hints.has(Community)
        && (hints.has(Street) && hints.has(Name) && values.are_whole_streets()
            || hints.has(Number)
                && hints.any(&[Address, House])
                && values.are(Value::is_house_number)
                && values.distinct > 50);
    if is_complete { hints.without(Community).with(Whole) } else { hints }
}
