//! The table of vetoes: the reasons for which a suggestion is not `confident`, whatever its score.
//!
//! `docs/reference/suggestions.md` has the table in the same words.

use serde::Serialize;

macro_rules! vetoes {
    ($($variant:ident $rule:literal;)*) => {
        /// Why a suggestion is not confident.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
        #[serde(rename_all = "camelCase")]
        pub enum Veto { $(#[doc = $rule] $variant,)* }

        impl Veto {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The rule, as a sentence.
            pub const fn rule(self) -> &'static str {
                match self { $(Self::$variant => $rule,)* }
            }
        }
    };
}

vetoes! {
    OtherNumber    "The house number, its prefix or suffix, or the distance marker would change.";
    OtherPlace     "The address would leave the town, county or state that was named.";
    OtherDirection "A direction would be changed or dropped, or added in a town where few streets have one.";
    OtherStreet    "The name differs by a whole word, or by enough to be another name, or its type would be changed or dropped.";
    OtherUnit      "The unit, floor or room would change, or one of several must be chosen.";
    UnreadWords    "Words would be dropped that are not known to be harmless.";
    TwoConflicts   "The postal code or area disagrees with the record, and so does the street or the town.";
    ManySlips      "There are over two slips in the street or four in all.";
    StreetExists   "The street as written exists in that town, a misspelt name exists nearby as written, or another street fits clearly better.";
    Rival          "Another record fits about as well, or better.";
    NotAllRead     "The search was cut short, or an element was given twice.";
    FarAway        "The coordinate sent with the address is far from the record.";
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_states_every_veto_in_the_same_words() {
        let manual = include_str!("../../docs/reference/suggestions.md");
        for veto in Veto::ALL {
            let name = serde_json::to_value(veto).unwrap();
            assert!(manual.contains(&format!("| `{}` | {} |", name.as_str().unwrap(), veto.rule())), "{veto:?}");
        }
    }
}
