//! Finds record ids (NGUIDs) that are unusable, repeated or not in NENA's form.

use super::causes::Causes;
use super::{Finding, Kind};
use crate::record::{Layer, Record, nguid};

pub fn check_form(record: &Record, causes: &mut Causes) {
    if let Some((kind, message)) = fault(record) {
        causes.add_alike(Finding::new(kind, record, message));
    }
}

/// `records` are sorted by NGUID.
pub fn check_repeats(records: &[&Record], causes: &mut Causes) {
    let holders = records.chunk_by(|left, right| !left.nguid.is_empty() && left.nguid == right.nguid);
    for holders in holders.filter(|holders| holders.len() > 1) {
        let message = format!("{} records have this NGUID.", holders.len());
        causes.extend(holders.iter().map(|record| Finding::new(Kind::RepeatedNguid, record, message.clone())));
    }
}

/// NENA's indicator for a layer. Boundaries have one for each service.
pub fn indicator(layer: Layer) -> Option<&'static str> {
    match layer {
        Layer::AddressPoint => Some("SSAP"),
        Layer::RoadCenterline => Some("RCL"),
        Layer::ServiceBoundary => None,
    }
}

fn fault(record: &Record) -> Option<(Kind, String)> {
    if record.nguid.trim().is_empty() {
        return Some((Kind::BadNguid, "The record has no NGUID.".into()));
    }
    if !nguid::is_usable(&record.nguid) {
        return Some((Kind::BadNguid, "The NGUID is too long or holds a control character.".into()));
    }
    let parts = if record.nguid.contains(' ') { None } else { nguid::parts(&record.nguid) };
    let Some((given, ..)) = parts else {
        return Some((Kind::NguidForm, "The NGUID is not in NENA's form.".into()));
    };
    let wanted = indicator(record.layer()).filter(|wanted| !wanted.eq_ignore_ascii_case(given))?;
    Some((Kind::NguidForm, format!("The NGUID's layer indicator is {given}, not {wanted}.")))
}
