//! Safeguards for what leaves the program: escaping for terminals and spreadsheets, and the HTTP client.

pub mod escape;
pub(crate) mod https_client;
