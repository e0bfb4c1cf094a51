//! Finds the stored values that a file of changes would erase because it has no column for them.

use std::collections::BTreeSet;

use crate::address::Element;
use crate::gis::convert::Binding;
use crate::gis::schema::Role;
use crate::record::{AliasKind, Feature, Record};

/// Attributes that saving an edit fills in, or that describe an earlier change. Losing them loses nothing.
const BOOKKEEPING: [&str; 8] =
    ["Agency", "DateUpdate", "Full_Addr", "Latitude", "Longitude", "QAStatus", "Status", "Reason"];

/// The address points in files of changes, and the fields that those files can state.
#[derive(Default)]
pub struct ChangedPoints {
    pub nguids: Vec<String>,
    fields: BTreeSet<String>,
    /// Whether a column holds several elements, so that a row may leave one out on purpose.
    has_combined_columns: bool,
}

impl ChangedPoints {
    pub(super) fn add_layer(&mut self, binding: &Binding) {
        self.fields.extend(binding.field_names());
        self.has_combined_columns |= binding.has_indirect;
    }

    pub(super) fn add(&mut self, record: &Record) {
        if matches!(record.feature, Feature::Point(_)) {
            self.nguids.push(record.nguid.clone());
            let filled = self.filled(record);
            self.fields.extend(filled);
        }
    }

    /// The fields of a stored point that the files have no column for.
    pub fn emptied(&self, stored: &Record) -> Vec<String> {
        let mut names = self.filled(stored);
        names.retain(|name| !self.fields.iter().any(|field| field.eq_ignore_ascii_case(name)));
        names.retain(|name| !BOOKKEEPING.iter().any(|field| field.eq_ignore_ascii_case(name)));
        names
    }

    fn filled(&self, record: &Record) -> Vec<String> {
        let Feature::Point(point) = &record.feature else { return Vec::new() };
        let mut names: Vec<String> = record.attributes.keys().map(|name| name.to_string()).collect();
        for element in point.address.filled().iter() {
            if !self.has_combined_columns || element == Element::Pc {
                names.push(element.label().to_string());
            }
        }
        let has_alias = |kind: AliasKind| point.aliases.iter().any(|alias| alias.kind == kind);
        let roles = [
            (Role::Msag, has_alias(AliasKind::Msag)),
            (Role::LegacyName, has_alias(AliasKind::Legacy)),
            (Role::Effective, record.lifetime.effective.is_some()),
            (Role::Expire, record.lifetime.expires.is_some()),
        ];
        names.extend(roles.into_iter().filter(|(_, is_filled)| *is_filled).map(|(role, _)| role.name().to_string()));
        names
    }
}
