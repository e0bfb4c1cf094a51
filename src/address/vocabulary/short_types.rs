//! Two-letter street types that no postal service lists. Agencies use the same code for different types.

use crate::address::rules::Profile;

/// A two-letter code for a street type that follows the name, and its possible meanings.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct ShortType {
    pub code: &'static str,
    /// Everything that it may stand for.
    pub meanings: &'static [&'static str],
    /// The default meaning in each country, unless the imported file shows another. `None` if no default is safe.
    united_states: Option<&'static str>,
    canada: Option<&'static str>,
}

const fn short(
    code: &'static str,
    meanings: &'static [&'static str],
    united_states: Option<&'static str>,
    canada: Option<&'static str>,
) -> ShortType {
    ShortType { code, meanings, united_states, canada }
}

const SHORT_TYPES: [ShortType; 13] = [
    short("BV", &["Boulevard"], Some("Boulevard"), Some("Boulevard")),
    short("CI", &["Circle"], Some("Circle"), Some("Circle")),
    short("CL", &["Circle", "Close"], None, Some("Close")),
    short("CR", &["Circle", "Crescent", "Creek"], None, Some("Crescent")),
    short("HY", &["Highway"], Some("Highway"), Some("Highway")),
    short("LA", &["Lane", "Landing"], Some("Lane"), Some("Lane")),
    short("PK", &["Park", "Parkway", "Pike"], None, Some("Park")),
    short("PY", &["Parkway"], Some("Parkway"), Some("Parkway")),
    short("SR", &["Service Road", "Sideroad", "Spur"], None, Some("Sideroad")),
    short("TE", &["Terrace"], Some("Terrace"), Some("Terrace")),
    short("TL", &["Trail"], Some("Trail"), Some("Trail")),
    short("TR", &["Terrace", "Trail"], None, None),
    short("WA", &["Way", "Walk"], Some("Way"), Some("Way")),
];

impl ShortType {
    /// Looks up a code, in any letter case and with or without a full stop.
    pub fn of(word: &str) -> Option<&'static Self> {
        let word = Some(word.trim_end_matches('.')).filter(|word| word.len() == 2)?;
        SHORT_TYPES.iter().find(|short| short.code.eq_ignore_ascii_case(word))
    }

    pub fn usual_meaning(&self, profile: Profile) -> Option<&'static str> {
        match profile {
            Profile::UnitedStates => self.united_states,
            Profile::Canada => self.canada,
        }
    }

    /// The code's meaning, if it is the same in both countries.
    pub fn sure_meaning(&self) -> Option<&'static str> {
        if self.united_states == self.canada { self.united_states } else { None }
    }
}
