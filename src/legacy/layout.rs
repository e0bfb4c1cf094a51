//! Layouts, which say where a legacy file keeps each field: under which header, or at which positions of a fixed-width
//! line.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::de::IntoDeserializer;
use serde::{Deserialize, Serialize};

use super::LegacyKind;
use super::error::{AssignmentError, ColumnError, LayoutError};
use crate::address::text::squash;

const BUILT_IN: [(&str, &str); 3] = [
    ("ali", include_str!("layouts/ali.toml")),
    ("msag", include_str!("layouts/msag.toml")),
    ("table", include_str!("layouts/table.toml")),
];

pub(super) const MAX_LINE_BYTES: usize = 4_096;

/// A field of an ALI record or MSAG range.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Field {
    Number,
    Suffix,
    Low,
    High,
    Parity,
    Predirection,
    Street,
    Type,
    Postdirection,
    Community,
    State,
    Esn,
    /// What an ALI record does to the database: insert, change, delete and so on.
    Function,
}

impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// Positions in a line, from 1, with both ends included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Span {
    pub first: usize,
    pub last: usize,
}

impl TryFrom<String> for Span {
    type Error = LayoutError;

    fn try_from(text: String) -> Result<Self, LayoutError> {
        let (first, last) = text.split_once(['-', '–']).unwrap_or((&text, &text));
        let ends = first.trim().parse().ok().zip(last.trim().parse().ok());
        let ends = ends.filter(|&(first, last)| 1 <= first && first <= last && last <= MAX_LINE_BYTES);
        ends.map(|(first, last)| Self { first, last }).ok_or(LayoutError::InvalidSpan(text))
    }
}

impl Span {
    fn overlaps(self, other: Self) -> bool {
        self.first <= other.last && other.first <= self.last
    }
}

impl fmt::Display for Span {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-{}", self.first, self.last)
    }
}

/// A user's choice of column or positions for a field, written `HEADER=FIELD` or `FROM-TO=FIELD`. The field `ignore`
/// leaves a column unread.
#[derive(Debug, Clone)]
pub(crate) struct Assignment {
    source: String,
    field: Option<Field>,
}

impl FromStr for Assignment {
    type Err = AssignmentError;

    fn from_str(text: &str) -> Result<Self, AssignmentError> {
        let (source, field) = text.rsplit_once('=').ok_or(AssignmentError::Syntax)?;
        let name = squash(field);
        let read = || Field::deserialize(name.as_str().into_deserializer());
        let field = (name != "ignore").then(read).transpose();
        let field = field.map_err(AssignmentError::UnknownField)?;
        Ok(Self { source: source.trim().to_owned(), field })
    }
}

impl Assignment {
    /// Returns an error if none of these headers has the assigned column.
    pub(super) fn lacking_from(&self, headers: &[Vec<String>]) -> Option<ColumnError> {
        let is_named = headers.iter().flatten().any(|name| squash(name) == squash(&self.source));
        (!is_named).then(|| ColumnError::NoSuchColumn(self.source.clone()))
    }

    pub(super) fn span(&self) -> Result<Span, LayoutError> {
        self.source.clone().try_into()
    }
}

/// A layout, as read from TOML. It has either positions or headers.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Layout {
    #[serde(skip)]
    pub(super) name: String,
    /// Fixed-width lines that start with one of these are not records, and are skipped.
    pub(super) skip: Vec<String>,
    pub(super) record_length: Option<usize>,
    pub(super) positions: BTreeMap<Field, Span>,
    headers: BTreeMap<Field, Vec<String>>,
}

impl Layout {
    pub fn built_in_text(name: &str) -> Option<&'static str> {
        BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, text)| *text)
    }

    pub fn built_in(name: &str) -> Option<Self> {
        Self::parse(&name.to_ascii_lowercase(), Self::built_in_text(name)?).ok()
    }

    pub fn parse(name: &str, toml: &str) -> Result<Self, LayoutError> {
        let layout: Self = toml::from_str(toml).map_err(|cause| LayoutError::Toml(Box::new(cause)))?;
        if layout.positions.is_empty() == layout.headers.is_empty() {
            return Err(LayoutError::PositionsOrHeaders);
        }
        if layout.record_length.is_some_and(|length| !(1..=MAX_LINE_BYTES).contains(&length)) {
            return Err(LayoutError::RecordLength);
        }
        Ok(Self { name: name.to_owned(), ..layout })
    }

    pub(super) fn is_fixed_width(&self) -> bool {
        !self.positions.is_empty()
    }

    /// Applies the user's positions to the layout. Fails if two fields then overlap.
    pub(super) fn moved(mut self, assignments: &[Assignment]) -> Result<Self, LayoutError> {
        for assignment in assignments {
            let span = assignment.span()?;
            // A provider's own layout may begin with another field than the function code.
            self.positions
                .retain(|field, other| *other != span && !(*field == Field::Function && other.overlaps(span)));
            self.positions.extend(assignment.field.map(|field| (field, span)));
        }
        let mut fields: Vec<_> = self.positions.iter().collect();
        fields.sort_by_key(|(_, span)| span.first);
        match fields.array_windows().find(|[(_, one), (_, next)]| next.first <= one.last) {
            Some(&[(one, at), (other, other_at)]) => Err(LayoutError::Overlap(*one, *at, *other, *other_at)),
            None => Ok(self),
        }
    }

    /// Returns the column index of each field that the user or the layout names, and the indexes of the columns to
    /// ignore.
    pub(super) fn find(
        &self,
        header: &[String],
        assignments: &[Assignment],
    ) -> Result<(BTreeMap<Field, usize>, Vec<usize>), ColumnError> {
        let names: Vec<_> = header.iter().map(|name| squash(name)).collect();
        let place_of = |name: &str| {
            let key = squash(name);
            let mut places = (0..names.len()).filter(|&place| names[place] == key);
            match (places.next(), places.next()) {
                (Some(_), Some(_)) => Err(ColumnError::RepeatedName(name.to_owned())),
                (place, _) => Ok(place),
            }
        };
        let (mut found, mut taken) = (BTreeMap::new(), Vec::new());
        for Assignment { source, field } in assignments {
            // Another sheet may have the column.
            let Some(place) = place_of(source)? else { continue };
            found.extend(field.map(|field| (field, place)));
            taken.push(place);
        }
        for (field, known) in &self.headers {
            let mut names = known.iter();
            while !found.contains_key(field)
                && let Some(name) = names.next()
            {
                if let Some(place) = place_of(name)?.filter(|place| !taken.contains(place)) {
                    found.insert(*field, place);
                    taken.push(place);
                }
            }
        }
        taken.retain(|place| !found.values().any(|other| other == place));
        Ok((found, taken))
    }
}

/// Decides from its fields whether a file is an ALI extract or an MSAG.
pub(super) fn kind_of(has: impl Fn(Field) -> bool) -> Result<LegacyKind, ColumnError> {
    let is_ranged = has(Field::Low) || has(Field::High);
    if is_ranged && has(Field::Number) {
        return Err(ColumnError::NumberAndRange);
    }
    let (kind, numbers) = if is_ranged {
        (LegacyKind::Msag, &[Field::Low, Field::High][..])
    } else {
        (LegacyKind::Ali, &[Field::Number][..])
    };
    let needed = numbers.iter().chain(&[Field::Street, Field::Community]);
    let missing: Vec<Field> = needed.copied().filter(|&field| !has(field)).collect();
    if missing.is_empty() { Ok(kind) } else { Err(ColumnError::MissingFields(missing)) }
}
