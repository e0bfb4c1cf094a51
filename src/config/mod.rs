//! Gathers the settings: defaults, then the TOML file, then `LVF_*` variables. Flags come last, in `cli`.

mod postal_places;

use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::{Table, Value};

use crate::server::Settings;

/// The settings that are not in a section.
const TOP_LEVEL: [&str; 4] = ["listen", "database", "poll_seconds", "cache_dir"];
/// The sections, as spelt in a variable's name. A subsection comes before its parent, so that it matches first.
const SECTIONS: &[&str] = &[
    "validation_required",
    "validation",
    "access",
    "tls",
    "limits",
    "log",
    "metrics",
    "lost",
    "i3_signing",
    "i3_sip",
    "i3",
    "reports",
    "compare",
    "scorecard",
    "drafts",
    "watchlists",
];

/// Why the settings could not be loaded.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot read {path}: {cause}")]
    Unreadable { path: PathBuf, cause: std::io::Error },
    /// `origin` is a line of the file, or a variable. Its text is left out, since it may hold a password.
    #[error("{origin}: {cause}")]
    Invalid { origin: String, cause: String },
}

/// `LVF_LIMITS_BODY_BYTES` sets `body_bytes` under `[limits]`. `DATABASE_URL` stands in for `LVF_DATABASE`.
pub fn load(file: Option<&Path>, variables: impl IntoIterator<Item = (String, String)>) -> Result<Settings, Error> {
    let mut table = Table::new();
    if let Some(path) = file {
        let text =
            crate::gis::table::read_text(path).map_err(|cause| Error::Unreadable { path: path.to_owned(), cause })?;
        let invalid = |cause: toml::de::Error| {
            let line = cause
                .span()
                .and_then(|span| text.get(..span.start))
                .map_or(1, |before| before.matches('\n').count() + 1);
            Error::Invalid { origin: format!("{}, line {line}", path.display()), cause: cause.message().to_owned() }
        };
        table = text.parse().map_err(invalid)?;
        // A section such as [tls] may be completed by variables, so a missing field is not an error yet.
        if let Err(cause) = toml::from_str::<Settings>(&text)
            && !is_missing_field(&cause)
        {
            return Err(invalid(cause));
        }
    }

    // Sorted, so that LVF_DATABASE comes after DATABASE_URL.
    let mut variables: Vec<_> = variables.into_iter().filter(|(_, value)| !value.is_empty()).collect();
    variables.sort_by(Ord::cmp);
    for (variable, text) in &variables {
        let Some((section, key)) = setting_named(variable) else { continue };
        // Sets the value, and returns the error that the settings then have, if any.
        let mut set = |value: Value| {
            let mut target = Some(&mut table);
            for part in section.split('_').filter(|part| !part.is_empty()) {
                target = target.and_then(|table| table.entry(part).or_insert(Table::new().into()).as_table_mut());
            }
            target.map(|table| table.insert(key.clone(), value));
            Settings::deserialize(table.clone()).err().filter(|cause| !is_missing_field(cause))
        };
        // Numbers, booleans and lists are written as in the file. A value that does not fit that way is tried as
        // text, since a name such as 911 also looks like a number.
        let as_text = || Value::from(text.as_str());
        if let Some(cause) = set(text.parse().unwrap_or_else(|_| as_text()))
            && set(as_text()).is_some()
        {
            return Err(Error::Invalid { origin: variable.clone(), cause: cause.message().to_owned() });
        }
    }
    Settings::deserialize(table).map_err(|cause| Error::Invalid {
        origin: "the settings".into(),
        cause: cause.to_string().trim().replace('\n', " "),
    })
}

fn is_missing_field(error: &toml::de::Error) -> bool {
    error.message().starts_with("missing field")
}

/// The section and key that a variable sets.
fn setting_named(variable: &str) -> Option<(&'static str, String)> {
    let name = match variable {
        "DATABASE_URL" | "LVF_DATABASE_URL" => "database".to_owned(),
        "LVF_LOG" => "log_level".to_owned(),
        other => other.strip_prefix("LVF_")?.to_lowercase(),
    };
    let in_section =
        SECTIONS.iter().find_map(|section| Some((*section, name.strip_prefix(section)?.strip_prefix('_')?.to_owned())));
    in_section.or(TOP_LEVEL.contains(&name.as_str()).then_some(("", name)))
}

/// Whether a variable begins with `LVF_` but is not a setting, which suggests a typo.
pub fn is_stray(variable: &str) -> bool {
    // The last two are what Kubernetes defines beside a service named lvf.
    const OTHER_USES: [&str; 4] = ["CONFIG", "KEY", "SERVICE", "PORT"];
    let has_other_use = |name: &str| name.split('_').next().is_some_and(|first| OTHER_USES.contains(&first));
    variable.strip_prefix("LVF_").is_some_and(|name| !has_other_use(name)) && setting_named(variable).is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(file: &str, variables: &[(&str, &str)]) -> Result<Settings, Error> {
        let path = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&path, file).unwrap();
        load(Some(path.path()), variables.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())))
    }

    #[test]
    fn variables_override_the_file() {
        let variables = [
            ("LVF_DATABASE", "sqlite://c"),
            ("DATABASE_URL", "sqlite://b"),
            ("LVF_LIMITS_BODY_BYTES", "9"),
            ("LVF_VALIDATION_REQUIRED_US", "['country']"),
        ];
        let settings = with("database = 'sqlite://a'\n[limits]\nbody_bytes = 5\nbatch_rows = 7", &variables).unwrap();
        assert_eq!(
            (settings.database.as_str(), settings.limits.body_bytes.get(), settings.limits.batch_rows.get()),
            ("sqlite://c", 9, 7)
        );
        assert_eq!(settings.validation.required.us.len(), 1);
    }

    #[test]
    fn a_misspelt_setting_is_refused_with_its_place() {
        let in_file =
            with("database = 'postgres://u:secret@h/d'\n[access]\nraed = 'key'", &[]).unwrap_err().to_string();
        assert!(in_file.contains("line 3") && in_file.contains("raed") && !in_file.contains("secret"), "{in_file}");
        assert!(with("", &[("LVF_ACCESS_READ", "closed")]).unwrap_err().to_string().starts_with("LVF_ACCESS_READ"));
    }

    #[test]
    fn a_missing_setting_is_named_with_its_section_and_a_wrong_one_with_what_was_expected() {
        let message = |variable| with("", &[variable]).unwrap_err().to_string();
        assert_eq!(message(("LVF_TLS_CERTIFICATE", "chain.pem")), "the settings: missing field `key` in `tls`");
        assert_eq!(
            message(("LVF_ACCESS_READ", "closed")),
            "LVF_ACCESS_READ: unknown variant `closed`, expected `open` or `key`"
        );
    }

    #[test]
    fn a_name_may_look_like_a_number() {
        assert_eq!(with("", &[("LVF_LOST_DEFAULT_NAME", "911")]).unwrap().lost.default_name, "911");
        assert!(with("", &[("LVF_LIMITS_BODY_BYTES", "-1")]).is_err());
    }

    #[test]
    fn a_variable_in_no_section_is_noticed() {
        let variables = ["LVF_ACESS_READ", "LVF_ACCESS_READ", "LVF_CONFIG", "LVF_PORT_8080_TCP", "PATH"];
        assert_eq!(variables.map(is_stray), [true, false, false, false, false]);
    }

    #[test]
    fn the_example_file_shows_the_defaults() {
        let example = with(include_str!("../../config/lvf.toml"), &[]).unwrap();
        assert_eq!(format!("{example:?}"), format!("{:?}", Settings::default()));
    }
}
