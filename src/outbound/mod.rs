//! Guards for what leaves the program: text that people will open elsewhere, and requests to other servers.

pub mod escape;
pub(crate) mod https_client;
