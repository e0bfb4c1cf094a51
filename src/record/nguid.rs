//! Builds and splits NGUIDs, the globally unique ids of NENA-STA-006.3.
//!
//! Their form is `urn:emergency:uid:gis:<layer>:<local id>:<agency>`.

const PREFIX: &str = "urn:emergency:uid:gis:";

/// The most bytes that NENA allows.
pub const MAX_LENGTH: usize = 254;

/// Builds an NGUID. `indicator` names the layer: `SSAP`, `RCL`, `Psap` and so on.
pub fn compose(indicator: &str, local_id: &str, agency: &str) -> String {
    format!("{PREFIX}{indicator}:{local_id}:{agency}")
}

/// The layer indicator, local id and agency of an id in NENA's form.
pub fn parts(nguid: &str) -> Option<(&str, &str, &str)> {
    let (indicator, rest) = nguid.strip_prefix(PREFIX)?.split_once(':')?;
    let (local_id, agency) = rest.rsplit_once(':')?;
    [indicator, local_id, agency].iter().all(|part| !part.is_empty()).then_some((indicator, local_id, agency))
}

/// Whether an id can be stored and served. The check is lenient, because older data models used other forms.
pub fn is_usable(nguid: &str) -> bool {
    (1..=MAX_LENGTH).contains(&nguid.len()) && !nguid.chars().any(char::is_control)
}
