//! Escapes users' text, so that a terminal cannot take it for control codes, nor a spreadsheet for a formula.

use std::borrow::Cow;

/// Returns the text as one line, with control and bidirectional characters written as escapes.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_hidden = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_hidden) {
        return Cow::Borrowed(text);
    }
    let shown = |c: char| match c {
        '\t' | '\n' | '\r' => " ".to_owned(),
        _ if is_hidden(c) => c.escape_default().to_string(),
        _ => c.to_string(),
    };
    text.chars().map(shown).collect()
}

/// Puts `'` before a CSV cell that a spreadsheet would run as a formula.
pub fn guard_cell(cell: &str) -> Cow<'_, str> {
    if needs_guard(cell) { Cow::Owned(format!("'{cell}")) } else { Cow::Borrowed(cell) }
}

/// Undoes [`guard_cell`].
pub fn unguard_cell(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}

fn needs_guard(cell: &str) -> bool {
    // A formula that already starts with `'` gets another, so that `unguard_cell` can always remove one.
    let bare = cell.trim_start_matches(['\'', ' ']);
    let is_number = || bare[1..].bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    bare.starts_with(['=', '@', '\t', '\r']) || (bare.starts_with(['+', '-']) && !is_number())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_printed_can_steer_a_terminal() {
        assert_eq!(printable("Côte\n\u{1b}[2J\u{202e}"), r"Côte \u{1b}[2J\u{202e}");
    }

    #[test]
    fn formulas_are_guarded_and_numbers_are_not() {
        let cells = ["=1+1", " +x", "@x", "-x", "-72.5", "1-2"];
        assert_eq!(cells.map(guard_cell), ["'=1+1", "' +x", "'@x", "'-x", "-72.5", "1-2"]);
    }
}
