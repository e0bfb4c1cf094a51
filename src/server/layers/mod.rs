//! What happens around a handler, outermost first: `observe`, `cors`, then `guard`, which applies
//! `rate_limit` and `access`.

mod access;
mod cors;
mod guard;
mod observe;
mod origin;
mod rate_limit;

pub use access::Caller;
pub use cors::cors;
pub use guard::needs;
pub use observe::{DATA_VERSION, observe};
pub use origin::is_local;
pub use rate_limit::RateLimit;
