//! The names of the columns that a watch list's downloads add, without their `lvf_` prefix. They are dropped from an
//! uploaded list.

pub(crate) const OF_ROWS: &[&str] = &[
    "row",
    "id",
    "submitted",
    "valid",
    "next",
    "followed",
    "reason",
    "message",
    "nguid",
    "address",
    "psap_uri",
    "correction",
];

pub(crate) const OF_CHANGES: &[&str] = &[
    "row",
    "id",
    "submitted",
    "kind",
    "cause",
    "state",
    "effective",
    "correction",
    "correction_nguid",
    "correction_psap_uri",
    "changed",
    "valid_before",
    "valid_after",
    "nguid_before",
    "nguid_after",
    "psap_uri_before",
    "psap_uri_after",
    "message",
    "noticed",
];

pub(super) fn has(name: &str) -> bool {
    name.strip_prefix("lvf_").is_some_and(|name| OF_ROWS.iter().chain(OF_CHANGES).any(|added| *added == name))
}
