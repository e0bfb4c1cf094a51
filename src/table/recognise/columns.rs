//! The recogniser's working state: each column of a table, what is known about it, and the field assigned to it so far.

use std::rc::Rc;

use foldhash::HashMap;

use super::field::{Content, Field, Role, is_storable};
use super::hints::{Hint, Hints};
use super::sample::Sample;
use super::share::{self, HALF, MANY, NEARLY_ALL, ROWS_TO_JUDGE};
use super::values::{Value, Values};
use crate::address::{Element, ElementSet, vocabulary};

/// A column of house numbers has more different values than any column of towns' codes.
const FEWEST_HOUSE_NUMBERS: usize = 50;

/// One column, with the evidence from its name and values.
#[derive(Clone)]
pub struct Column<'a> {
    pub index: usize,
    pub name: &'a str,
    pub hints: Hints,
    pub values: Rc<Values<'a>>,
    /// What the column is read as. `None` while that is undecided, or if it is not read.
    pub field: Option<Field>,
    /// Codes in the column, each with the value that it stands for.
    pub codes: Vec<(String, String)>,
    /// The column must get no field: it belongs to another address, such as the owner's, or it repeats another column.
    pub is_ruled_out: bool,
    /// A built-in schema or a saved mapping names this column.
    pub is_settled: bool,
    /// The user chose this column's field, so the recogniser may not change it.
    pub is_assigned: bool,
}

/// A reason why a mapping may be wrong.
#[derive(Clone)]
pub struct Doubt {
    pub column: usize,
    /// The rest of a sentence that begins with the column's name.
    pub question: String,
    pub concern: Concern,
}

/// What a doubt is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Concern {
    /// The house number or the street name. The mapping is then unusable, even as a draft.
    Address,
    /// Some other part of the number or street, or the town.
    Part,
    /// A unit, a state or a postal code. Some callers do not need these.
    Detail,
}

/// All the columns of a table. Once the fields are assigned, this is a candidate mapping.
#[derive(Clone)]
pub struct Columns<'a> {
    pub all: Vec<Column<'a>>,
    pub sample: &'a Sample,
    pub content: Content,
    /// True for a list of addresses to validate, as opposed to GIS data. Its rows may be wrong, far apart, or not
    /// addresses.
    pub is_list: bool,
    /// Default values that the user gave for the whole file.
    pub set: &'a [(Field, String)],
    pub doubts: Vec<Doubt>,
    /// What was assumed or left unread, for the summary. A note names columns, and quotes no value.
    pub notes: Vec<String>,
    /// A sentence on how well the mapped addresses agree with the file's full-address column.
    pub agreement: Option<String>,
}

impl Column<'_> {
    /// Whether the values show that the column cannot hold a field, whatever it is called: a `Structure` of Yes and
    /// No is no building's name.
    pub fn contradicts(&self, field: &Field) -> bool {
        use Element::*;
        let (values, Field::Element(element, _)) = (&self.values, field) else { return false };
        match element {
            Sts => values.are(Value::is_direction) || values.are_yes_or_no(),
            Prd | Pod => values.are_usual_types() || values.are_yes_or_no(),
            Hnp | Hns => values.are_yes_or_no() && values.filled > HALF && values.distinct > 1,
            // A column named `ZIP+4` often holds the whole code.
            Pce => values.share(|value| value.is_postal_code() && value.text.len() > "9999".len()) >= HALF,
            A1 | A2 | A3 => values.are(Value::is_digits),
            Hno | Rd => values.are_whole_addresses() && values.share(Value::has_street_type) >= MANY,
            // In a parcel file, "section" is a square mile of the land survey.
            Section => values.filled > NEARLY_ALL && values.distinct > 1 && values.are(Value::is_digits),
            _ => ElementSet::SUBADDRESS.contains(*element) && values.are(Value::is_flag) && values.filled > HALF,
        }
    }

    /// Whether the column is free to be given a field.
    pub fn is_open(&self) -> bool {
        self.field.is_none() && !self.is_ruled_out
    }
}

impl<'a> Columns<'a> {
    pub fn new(names: &'a [String], sample: &'a Sample, set: &'a [(Field, String)]) -> Self {
        let column = |(index, name): (usize, &'a String)| {
            let values = Rc::new(Values::of(sample, index));
            let hints = confirmed(Hints::among(name, names), &values);
            // A mapping refers to columns by name, so it cannot use one whose name is empty or repeated.
            let is_nameless = name.is_empty() || names[..index].contains(name);
            Column {
                index,
                name,
                hints,
                values,
                field: None,
                codes: Vec::new(),
                is_ruled_out: is_nameless || hints.are_of_something_else(),
                is_settled: false,
                is_assigned: false,
            }
        };
        Self {
            all: names.iter().enumerate().map(column).collect(),
            sample,
            content: Content::Points,
            is_list: false,
            set,
            doubts: Vec::new(),
            notes: Vec::new(),
            agreement: None,
        }
    }

    /// Records what the user says that a column holds. With no field, it is not read.
    pub fn assign(&mut self, index: usize, field: Option<Field>) {
        let column = &mut self.all[index];
        (column.is_assigned, column.is_settled, column.is_ruled_out) = (true, true, field.is_none());
        column.field = field;
    }

    /// The columns that have values and can still be given a field.
    pub fn free(&self) -> impl Iterator<Item = &Column<'a>> {
        self.all.iter().filter(|column| column.is_open() && !column.values.is_empty())
    }

    /// The indexes of the free columns to which `rank` gives a rank, highest first. [`Column::preference`] breaks ties.
    pub fn ranked<Rank: Ord>(&self, rank: impl Fn(&Column<'a>) -> Option<Rank>) -> Vec<usize> {
        let key = |column: &Column<'a>| Some(((rank(column)?, column.preference()), column.index));
        let mut ranked: Vec<_> = self.free().filter_map(key).collect();
        ranked.sort_by(|(one, _), (other, _)| other.cmp(one));
        ranked.into_iter().map(|(_, index)| index).collect()
    }

    pub fn best<Rank: Ord>(&self, rank: impl Fn(&Column<'a>) -> Option<Rank>) -> Option<usize> {
        self.ranked(rank).first().copied()
    }

    /// Assigns a field to the best free column that passes the test, unless some column has that field already.
    pub fn give(&mut self, field: impl Into<Field>, test: impl Fn(&Column<'a>) -> bool) -> Option<usize> {
        let index = self.best(|column| test(column).then_some(()))?;
        self.claim(index, field).then_some(index)
    }

    /// Assigns a field to a column. Returns false if another column has the field, or if this kind of record cannot
    /// store it.
    pub fn claim(&mut self, index: usize, field: impl Into<Field>) -> bool {
        let field = field.into();
        let is_open = is_storable(&field, self.content) && !self.has(field.clone());
        if is_open {
            self.all[index].field = Some(field);
        }
        is_open
    }

    /// The index of the column that has this field.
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

    /// The column that the street's name is read from, by itself or with more of the address.
    pub fn street_text(&self) -> Option<usize> {
        self.street_name().or_else(|| self.holding(Role::FullAddress))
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

    pub fn has_no_header(&self) -> bool {
        self.all.iter().all(|column| crate::table::is_made_up_name(column.name))
    }

    pub fn has_few_rows(&self) -> bool {
        self.sample.rows.len() < ROWS_TO_JUDGE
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

    /// Measures how often a column distinguishes rows that are equal in the `keys` columns. Returns the share of its
    /// values that differ from the first value in such a group.
    pub fn share_told_apart(&self, index: usize, keys: &[usize]) -> f64 {
        let mut firsts = HashMap::default();
        share::passing(self.sample.values(index), |(row, value)| {
            let cells: Vec<_> = keys.iter().map(|&column| self.sample.cell(row, column)).collect();
            *firsts.entry(cells).or_insert(value) != value
        })
    }

    pub fn doubt(&mut self, column: usize, question: impl Into<String>) {
        self.doubts.push(Doubt { column, question: question.into(), concern: Concern::Part });
    }

    pub fn doubt_address(&mut self, column: usize, question: impl Into<String>) {
        self.doubts.push(Doubt { column, question: question.into(), concern: Concern::Address });
    }

    /// Each doubt as a sentence that shows a few of its column's values.
    pub fn questions(&self) -> Vec<String> {
        let sentence = |doubt: &Doubt| {
            let column = &self.all[doubt.column];
            format!("column {} ({}) {}", column.name, column.values.examples().join(", "), doubt.question)
        };
        self.doubts.iter().map(sentence).collect()
    }
}

impl Column<'_> {
    /// Breaks ties between columns. It prefers a name that refers to the site, then a name with no unknown word, then
    /// the fuller column. Fullness is rounded to tenths, so that a few rows change nothing.
    pub(super) fn preference(&self) -> (bool, bool, u8) {
        (self.hints.has(Hint::Situs), !self.hints.has(Hint::Unlisted), (self.values.filled * 10.0).round() as u8)
    }
}

/// Corrects a name's hints by the column's values. In `STNAMECOM` and `ADDRNOCOM`, `COM` means "complete" and not
/// "community".
fn confirmed(hints: Hints, values: &Values<'_>) -> Hints {
    use Hint::*;
    let is_complete = hints.has(Community)
        && (hints.has(Street) && hints.has(Name) && values.are_whole_streets()
            || hints.has(Number)
                && hints.any(&[Address, House])
                && values.are(Value::is_house_number)
                && values.distinct > FEWEST_HOUSE_NUMBERS);
    if is_complete { hints.without(Community).with(Full) } else { hints }
}
