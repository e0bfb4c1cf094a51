//! Decides which record ids (NGUIDs) an agency may choose. If another agency's file later had the same id, its import
//! would be refused.

use super::TerritoryViolation;
use crate::address::text;
use crate::index::Snapshot;
use crate::record::nguid;

/// `id` is what the caller chose for a new record.
pub fn check_nguid(snapshot: &Snapshot, agency: &str, id: &str) -> Result<(), TerritoryViolation> {
    // Both of NENA's forms end with the agency: `…:SSAP:12:a.example`, and the older `SSAP12@a.example`.
    match id.rsplit_once([':', '@']).map(|(_, named)| named) {
        Some(named) if text::same(named, agency) => Ok(()),
        Some(named) if named.contains('.') || nguid::parts(id).is_some() => {
            Err(TerritoryViolation::ForeignNguid(named.into()))
        }
        _ => {
            let mut agencies = snapshot.towns().iter().flat_map(|town| town.agencies());
            let is_contested = agencies.any(|(other, has_domain)| !has_domain && !text::same(other, agency));
            if is_contested { Err(TerritoryViolation::BareNguid) } else { Ok(()) }
        }
    }
}
