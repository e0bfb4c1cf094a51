//! Reads a record's other names: its legacy street fields, its MSAG community, and the rows of alias tables.
//!
//! A record keeps its alias rows whole, as JSON in one attribute, so that a single table can carry them.

use std::cell::Cell;
use std::collections::BTreeMap;

use csv::StringRecord;
use foldhash::HashMap;

use super::{ConvertError, Converter, RowConversion, ValueError};
use crate::address::rules::Profile;
use crate::address::{Address, Element, text};
use crate::gis::schema::Role;
use crate::record::{Alias, AliasKind};

pub const ATTRIBUTE: &str = "lvf_Aliases";

/// One alias. Civic elements are keyed by their PIDF-LO names, and other columns by their own names.
pub type AliasRow = BTreeMap<String, String>;

/// The rows of every alias table, by the NGUID that they belong to.
pub type AliasRows = HashMap<String, LinkedAliases>;

/// The alias rows that name one record.
#[derive(Default)]
pub struct LinkedAliases {
    pub rows: Vec<AliasRow>,
    /// The layer index and row number of each row, for rejecting them if the record is never found.
    pub origins: Vec<(usize, u64)>,
    /// Set once a record with this NGUID has been read.
    pub is_claimed: Cell<bool>,
}

/// The value of [`ATTRIBUTE`] for these rows.
pub fn to_json(rows: &[AliasRow]) -> String {
    serde_json::to_string(rows).expect("maps of strings can always be written as JSON")
}

/// Extracts the civic elements of an alias row.
pub fn name_in(row: &AliasRow) -> Address {
    row.iter().filter_map(|(key, value)| Some((Element::from_name(key)?, value))).collect()
}

/// Whether a piece of a landmark field is a name by itself. The last pieces of `Alder Mills, Inc.` and `Open 24/7` are
/// not.
fn is_landmark_name(part: &str) -> bool {
    const ENDINGS: [&str; 6] = ["inc", "llc", "llp", "ltd", "corp", "the"];
    let word = text::squash(part);
    word.len() > 2 && word.contains(char::is_alphabetic) && !ENDINGS.contains(&word.as_str())
}

impl Converter {
    /// Converts a row of an alias table. Returns the NGUID of its record, and the alias.
    pub fn alias_row(&self, cells: &StringRecord) -> Result<(String, AliasRow), ConvertError> {
        let mut row = RowConversion::new(self, cells);
        let owner = row.optional(Role::AliasOf).ok_or(ConvertError::NoAliasOwner)?;
        let mut name = row.address(&self.binding.elements, false)?;
        let profile = Profile::of(&name);
        row.expand_short_type(&mut name, profile);
        // An alias table seldom names its country, and only in French is `NO` a standard abbreviation.
        let direction_profile = if name.has(Element::Country) { profile } else { Profile::Canada };
        row.expand_direction(&mut name, direction_profile);
        if ![Element::Rd, Element::Site, Element::A3].into_iter().any(|element| name.has(element)) {
            return Err(ConvertError::NoAliasName);
        }
        row.keep_the_rest();
        let others = row.attributes.iter().filter(|(key, _)| Element::from_name(key).is_none());
        let others = others.map(|(key, value)| (key.as_str(), value.as_str()));
        let values = name.iter().map(|(element, value)| (element.name(), value)).chain(others);
        Ok((owner, values.map(|(key, value)| (key.to_owned(), value.to_owned())).collect()))
    }
}

impl RowConversion<'_> {
    pub(super) fn aliases(&mut self) -> Result<Vec<Alias>, ConvertError> {
        let mut rows: Vec<AliasRow> = match self.optional(Role::Aliases) {
            Some(json) => {
                serde_json::from_str(json).map_err(|_| self.invalid(Role::Aliases, ValueError::NotAliasList))?
            }
            None => Vec::new(),
        };
        let tables = &self.converter.alias_rows;
        if !tables.is_empty()
            && let Some(linked) = tables.get(self.text(Role::Nguid)).or_else(|| tables.get(self.text(Role::Id)))
        {
            linked.is_claimed.set(true);
            rows.extend(linked.rows.iter().cloned());
        }
        rows.extend(
            self.landmarks().into_iter().map(|name| AliasRow::from([(Element::Site.name().into(), name.into())])),
        );
        let mut aliases = Vec::new();
        if !rows.is_empty() {
            rows.sort_by(Ord::cmp);
            rows.dedup();
            aliases.extend(rows.iter().map(|row| Alias { kind: AliasKind::Alias, name: name_in(row) }));
            self.attributes.insert(ATTRIBUTE.into(), to_json(&rows).into());
        }
        let parts = Role::LEGACY_STREET.map(|(role, element)| (role, element, self.text(role)));
        let parts = parts.into_iter().filter(|(.., value)| !value.is_empty());
        if self.text(Role::LegacyName).is_empty() {
            self.attributes.extend(parts.map(|(role, _, value)| (role.name().into(), value.into())));
        } else {
            aliases.push(Alias {
                kind: AliasKind::Legacy,
                name: parts.map(|(_, element, value)| (element, value)).collect(),
            });
        }
        Ok(aliases)
    }

    /// Splits a site field that names several landmarks. Returns nothing if it names only one.
    fn landmarks(&self) -> Vec<&str> {
        let site = self.converter.binding.elements.iter().find(|(element, _)| *element == Element::Site);
        let Some((_, input)) = site else { return Vec::new() };
        // MetroGIS's field is meant for several names. In any other, a comma or slash is more often part of one.
        let separators: &[char] =
            if input.name.eq_ignore_ascii_case("LANDMARK") { &[';', '|', ',', '/'] } else { &[';', '|'] };
        let parts = input.value(self.cells).split(separators).map(str::trim);
        let names: Vec<&str> = parts.filter(|part| is_landmark_name(part)).collect();
        if names.len() > 1 { names } else { Vec::new() }
    }

    pub(super) fn msag(&self, role: Role) -> Option<Alias> {
        self.optional::<&str>(role)
            .map(|name| Alias { kind: AliasKind::Msag, name: [(Element::A3, name)].into_iter().collect() })
    }
}
