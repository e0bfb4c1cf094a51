//! Names the operating-system account that is recorded as the author of a change made from the command line.

/// The account and host, such as `pat@gis1`. Under `sudo` it names the person who ran `sudo`, not the target account.
pub(crate) fn this_account() -> String {
    let person = std::env::var("SUDO_USER").ok().filter(|name| !name.is_empty());
    let unknown = |_| "unknown".to_owned();
    let account = person.unwrap_or_else(|| whoami::username().unwrap_or_else(unknown));
    format!("{account}@{}", whoami::hostname().unwrap_or_else(unknown))
}
