//! Fills in the derived fields of an edited record. The rules follow §4 of the address point guide of the Columbia
//! Shuswap Regional District.

use std::collections::BTreeMap;

use chrono::SecondsFormat;
use compact_str::{CompactString, ToCompactString};
use serde::Deserialize;

use super::edited_position::{position_abroad, slip_without_country};
use super::fields::DATE_UPDATE;
use super::full_address::full_address;
use super::identifiers;
use super::refusals::{self, SaveError};
use crate::address::rules::Required;
use crate::address::{Address, Element, ElementSet, text};
use crate::record::{Feature, Record, Timestamp, nguid};

const QA_STATUS: &str = "QAStatus";

/// The attributes of a saved record that saving set, and its editor did not.
pub fn filled_in_on_save(saved: &Record) -> impl Iterator<Item = &'static str> + use<> {
    let is_unreviewed = saved.attributes.get(QA_STATUS).is_some_and(|status| status == "Pending");
    ["Agency", DATE_UPDATE, "Full_Addr", "Latitude", "Longitude"].into_iter().chain(is_unreviewed.then_some(QA_STATUS))
}

/// Whether two completed records differ only in when they were saved.
pub(crate) fn is_same_but_for_time(one: &Record, other: &Record) -> bool {
    let [one, other] = [one, other].map(|record| {
        let mut record = record.clone();
        record.attributes.remove(DATE_UPDATE);
        record
    });
    one == other
}

/// The `[editing]` table of the settings file.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SaveRules {
    /// Each agency's settings, by its domain name (NENA's `DiscrpAgID`).
    pub agencies: BTreeMap<String, Agency>,
    /// `ADDCODE` by locality (`A3`). Letter case and full stops are ignored.
    pub add_codes: BTreeMap<String, String>,
}

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Agency {
    /// Saved as the `Agency` attribute.
    pub name: Option<String>,
    /// Elements that a new record gets when it omits them.
    pub defaults: Address,
}

impl SaveRules {
    /// Completes a record for saving and sets its QA status to Pending, or gives every reason to
    /// refuse it and leaves it untouched. A record is new when its NGUID is empty.
    pub fn apply(
        &self,
        record: &mut Record,
        required: &Required,
        now: Timestamp,
        new_local_id: &str,
    ) -> Result<(), Vec<SaveError>> {
        let mut saved = self.completed(record, now, new_local_id);
        saved.attributes.insert(QA_STATUS.into(), "Pending".into());
        accept(saved, record, None, required)
    }

    /// [`apply`](Self::apply) for a change to `previous`, which lets a review be recorded: a QA status
    /// that the editor changed is kept, and so is the old one while the feature stays the same.
    pub fn apply_change(
        &self,
        record: &mut Record,
        previous: &Record,
        required: &Required,
        now: Timestamp,
    ) -> Result<(), Vec<SaveError>> {
        let mut saved = self.completed(&Record { nguid: previous.nguid.clone(), ..record.clone() }, now, "");
        let (given, earlier) = (saved.attributes.get(QA_STATUS), previous.attributes.get(QA_STATUS));
        let is_same = saved.feature == previous.feature && saved.agency == previous.agency;
        let status = match given {
            Some(_) if given != earlier => given.cloned(),
            _ if is_same => earlier.cloned(),
            _ => None,
        };
        saved.attributes.insert(QA_STATUS.into(), status.unwrap_or("Pending".into()));
        accept(saved, record, Some(previous), required)
    }

    fn completed(&self, record: &Record, now: Timestamp, new_local_id: &str) -> Record {
        let mut record = record.clone();
        let domain = record.agency.clone().unwrap_or_default();
        let agency = self.agencies.iter().find(|(key, _)| key.eq_ignore_ascii_case(&domain)).map(|(_, agency)| agency);
        let defaults = if record.nguid.is_empty() { agency.map(|agency| &agency.defaults) } else { None };
        if record.nguid.is_empty()
            && let Some(indicator) = identifiers::indicator(record.layer())
        {
            record.nguid = nguid::compose(indicator, new_local_id, &domain);
        }

        record.attributes.retain(|_, value| !value.trim().is_empty());
        let mut set = |name: &str, value: &str| record.attributes.insert(name.into(), value.into());
        set(DATE_UPDATE, &now.to_rfc3339_opts(SecondsFormat::Secs, true));
        if let Some(name) = agency.and_then(|agency| agency.name.as_deref()) {
            set("Agency", name);
        }
        match &mut record.feature {
            Feature::Point(point) => {
                self.complete(&mut point.address, defaults.cloned());
                set("Full_Addr", &full_address(&point.address));
                set("Latitude", &format!("{:.6}", point.position.latitude));
                set("Longitude", &format!("{:.6}", point.position.longitude));
            }
            Feature::Road(road) => {
                road.street = road.street.select(road.street.filled());
                for side in [&mut road.left, &mut road.right] {
                    self.complete(&mut side.place, defaults.map(|defaults| defaults.select(ElementSet::ROAD_SIDE)));
                }
            }
            Feature::Boundary(_) => {}
        }
        record
    }

    fn complete(&self, address: &mut Address, defaults: Option<Address>) {
        let mut whole = defaults.unwrap_or_default();
        whole.overlay(address);
        if let Some(number) = whole.number() {
            whole.set(Element::Hno, &number.to_compact_string());
        }
        // With no table there is nothing to derive from, and an imported code must survive an edit.
        if !self.add_codes.is_empty() {
            let locality = locality_key(whole.value(Element::A3));
            let code = self.add_codes.iter().find(|(name, _)| locality_key(name) == locality);
            whole.set(Element::AddCode, code.map_or("", |(_, code)| code));
        }
        *address = whole.select(whole.filled());
    }
}

fn accept(
    saved: Record,
    record: &mut Record,
    previous: Option<&Record>,
    required: &Required,
) -> Result<(), Vec<SaveError>> {
    let mut errors = refusals::reasons(&saved, required);
    if errors.iter().all(|error| error.field != "geometry") {
        errors.extend(position_abroad(&saved, previous).map(|message| SaveError { field: "geometry".into(), message }));
    }
    // A new point takes its town from the points around it, and a mistyped position has none. So report the position as
    // the cause.
    if errors.iter().any(|error| error.field == Element::Country.name())
        && let Some(message) = slip_without_country(&saved)
    {
        errors.retain(|error| ElementSet::TOWN.iter().all(|element| error.field != element.name()));
        errors.insert(0, SaveError { field: "geometry".into(), message });
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    *record = saved;
    Ok(())
}

pub(super) fn locality_key(name: &str) -> CompactString {
    text::fold(&text::clean(&name.replace('.', "")))
}
