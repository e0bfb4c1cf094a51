//! Who a version is recorded under when no key made it.

/// Such as `pat@gis1`. Under `sudo` it is the person who ran that, and not the service's account.
pub(crate) fn this_account() -> String {
    let person = std::env::var("SUDO_USER").ok().filter(|name| !name.is_empty());
    let unknown = |_| "unknown".to_owned();
    let account = person.unwrap_or_else(|| whoami::username().unwrap_or_else(unknown));
    format!("{account}@{}", whoami::hostname().unwrap_or_else(unknown))
}
