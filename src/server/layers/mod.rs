//! The middleware around every handler. From the outside in, `stack` applies `observe` and `cors`, and then `guard`
//! applies `rate_limit`, `access` and `search_keys`.

mod access;
mod cors;
mod guard;
mod observe;
mod origin;
mod rate_limit;
mod search_keys;
mod stack;

pub use access::Caller;
pub use cors::{CHECKPOINT, MATCH_RATE_STORED, PRIVATE_FIELDS, RECORDS_LEFT_OUT};
pub use guard::needs;
pub use observe::DATA_VERSION;
pub use origin::is_local;
pub use rate_limit::RateLimit;
pub use search_keys::VisitorLimits;
pub use stack::Stack;
