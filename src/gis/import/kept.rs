//! Saves the mappings and flags of a dataset's import, so that the next import reads its files the same way without
//! flags.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The mappings and flags of a dataset's last import.
///
/// The store holds this as JSON. A field may be added with a default, but never renamed.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct KeptMappings {
    pub(super) mappings: Vec<KeptMapping>,
    /// From `--set` and `--crs`.
    pub(super) set: Vec<(String, String)>,
    pub(super) crs: Option<String>,
}

/// One saved mapping.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct KeptMapping {
    pub toml: String,
    /// A guessed mapping is extended when a later file has more columns. A user's own mapping is not.
    pub is_guess: bool,
}

impl KeptMappings {
    /// The names and values that were given for the whole file.
    pub(crate) fn values(&self) -> &[(String, String)] {
        &self.set
    }

    /// The same flags, with mappings that a user has written or checked.
    pub(crate) fn with_texts(self, texts: &[String]) -> Self {
        let mappings = texts.iter().map(|toml| KeptMapping { toml: toml.clone(), is_guess: false }).collect();
        Self { mappings, ..self }
    }
}

impl fmt::Display for KeptMappings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set = self.set.iter().map(|(name, value)| format!(" --set {:?}", format!("{name}={value}")));
        let flags: String = set.chain(self.crs.iter().map(|crs| format!(" --crs {crs:?}"))).collect();
        if !flags.is_empty() {
            writeln!(formatter, "# Imported with{flags}")?;
        }
        let mappings: Vec<_> = self.mappings.iter().map(|mapping| mapping.toml.trim_end()).collect();
        formatter.write_str(&mappings.join("\n\n# ---- The mapping of another layer ----\n"))
    }
}
