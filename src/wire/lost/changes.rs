//! The JSON of the planned-change polling interface.

use serde::Serialize;

use super::syntax::date_time;
use crate::address::Address;
use crate::record::Timestamp;

/// A planned change: when it takes effect, and the civic elements that the affected addresses share.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ChangeSet<'a> {
    change_set_id: String,
    change_set_effective: String,
    partial_location_list: Vec<LocationElement<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct LocationElement<'a> {
    namespace: &'static str,
    ca_type: &'static str,
    value: &'a str,
}

impl<'a> ChangeSet<'a> {
    pub(crate) fn new(id: i64, effective: Timestamp, location: &'a Address) -> Self {
        let elements = location.iter().map(|(element, value)| LocationElement {
            namespace: element.namespace().uri(),
            ca_type: element.name(),
            value,
        });
        Self {
            change_set_id: id.to_string(),
            change_set_effective: date_time(effective),
            partial_location_list: elements.collect(),
        }
    }
}
