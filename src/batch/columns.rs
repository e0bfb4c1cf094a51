//! Assigns a role to each column of an address list, and turns a row into a request. `docs/reference/batch.md` states
//! the rules.

mod line;
mod question;
mod roles;

use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

pub(crate) use question::ColumnQuestion;
pub(super) use question::{ColumnDoubt, samples};
pub(super) use roles::{Roles, recognise};

use super::RowError;
use crate::address::Element::{self, *};
use crate::address::rules::{Profile, Required};
use crate::address::text::squash;
use crate::address::{Address, ElementSet};
use crate::suggest::Input;
use crate::table::cell;
use crate::wire;

/// How a list's column is used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A whole address, or a line of one.
    Text,
    Element(Element),
    /// Only copied to the output.
    Ignore,
}

/// A list's column and its role.
#[derive(Debug, Clone, Serialize)]
pub struct Column {
    pub name: String,
    pub role: Role,
}

/// A role that the user gives a column, written `HEADER=ROLE`.
#[derive(Debug, Clone)]
pub struct Assignment(Column);

/// Why text is not an [`Assignment`].
#[derive(Debug, thiserror::Error)]
enum AssignmentError {
    #[error("{0:?} is not written as HEADER=ROLE")]
    Syntax(String),
    #[error("{0:?} is not a role; use text, ignore, or an element such as HNO, RD or city")]
    UnknownRole(String),
}

impl Assignment {
    fn parse(text: &str) -> Result<Self, AssignmentError> {
        let (name, role) = text.rsplit_once('=').ok_or_else(|| AssignmentError::Syntax(text.to_owned()))?;
        let unknown = || AssignmentError::UnknownRole(role.to_owned());
        let role = match squash(role).as_str() {
            "text" | "address" => Role::Text,
            "ignore" | "" => Role::Ignore,
            _ => Role::Element(Element::from_any_name(role).ok_or_else(unknown)?),
        };
        Ok(Self(Column { name: name.trim().to_owned(), role }))
    }
}

impl FromStr for Assignment {
    // Changing this type would break programs that use the library.
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse(text).map_err(|error| error.to_string())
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

/// Builds a row's input. It is a structured address if the table has a column for every required element, and otherwise
/// one line of text.
pub fn input(columns: &[Column], cells: &[String], required: &Required) -> Result<Input, RowError> {
    let (mut address, mut lines) = (Address::roomy(), Vec::new());
    for (Column { name, role }, written) in columns.iter().zip(cells).filter(|(column, _)| column.role != Role::Ignore)
    {
        wire::check_length(name, written)?;
        let invalid = |problem| RowError::Cell { column: name.clone(), value: written.clone(), problem };
        match *role {
            // Null is also a surname, and so the name of some streets.
            _ if cell::is_null(written) && !(*role == Role::Element(Rd) && written == "NULL") => {}
            Role::Element(element) => address.fill(element, &cell::restore(element, written).map_err(invalid)?),
            _ => lines.push(cell::error(written).map_or(Ok(written.as_str()), |problem| Err(invalid(problem)))?),
        }
    }
    address.restore_zip_zeros();
    if lines.is_empty() && address.is_empty() {
        return Err(RowError::NoAddress);
    }
    if !has_text(columns) && (required.under(Profile::of(&address)) - elements(columns)).is_empty() {
        return Ok(Input::Address(address));
    }
    let line = line::join(&lines, address)?;
    wire::check_length("The address", &line)?;
    Ok(Input::Text(line))
}

fn has_text(columns: &[Column]) -> bool {
    columns.iter().any(|column| column.role == Role::Text)
}

fn elements(columns: &[Column]) -> ElementSet {
    let element = |column: &Column| if let Role::Element(element) = column.role { Some(element) } else { None };
    columns.iter().filter_map(element).collect()
}
