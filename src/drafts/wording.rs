//! Rewrites the file readers' messages for someone who uploads a draft.
//!
//! The original messages name command-line flags and manual pages, which do not help a person who is using a web form.

/// Tried in order, so a longer phrase comes before a shorter one that it contains.
const PHRASES: [(&str, &str); 13] = [
    ("add --set dates=month-first or --set dates=day-first", "say which comes first in dates"),
    ("see --set dates=month-first", "say which comes first in dates"),
    (", or under [types] in a mapping", ""),
    ("with --set types.CODE=TYPE", "as street type codes, such as CR=Circle"),
    ("--set types.", "the street type code "),
    (" with --crs, as in --crs ", ", as in "),
    (" with --crs, as in ", ", as in "),
    (" with --set A1", ""),
    (
        "The setting validation.postal_places helps; see docs/reference/suggestions.md",
        "Whoever runs this server can improve such guesses by giving it a list of postal places",
    ),
    ("a postal town (PCN)", "a postal town"),
    ("a postal code (PC)", "a postal code"),
    ("; docs/reference/mappings.md lists them", ""),
    (" docs/reference/mappings.md says how to write a mapping for --mapping.", ""),
];

pub(super) fn without_flags(message: &str) -> String {
    let message = PHRASES.iter().fold(message.to_owned(), |message, (flag, plain)| message.replace(flag, plain));
    message.replace("--set ", "the value ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn advice_names_no_flag() {
        let cases = [
            (
                "Say what each stands for, as in --set types.GV=Grove, or under [types] in a mapping",
                "Say what each stands for, as in the street type code GV=Grove",
            ),
            (
                "name the file's coordinate system with --crs, as in --crs EPSG:26915",
                "name the file's coordinate system, as in EPSG:26915",
            ),
            ("--set A9=x: there is no such civic element", "the value A9=x: there is no such civic element"),
        ];
        for (message, plain) in cases {
            assert_eq!(without_flags(message), plain);
        }
    }
}
