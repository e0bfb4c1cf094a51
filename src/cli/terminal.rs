//! Writing for people. Users' text never reaches a terminal with its control characters.

use std::fmt::Display;
use std::io::{self, Write};

pub(crate) use crate::intake::wording::{count, counts};
use crate::outbound::escape::printable;

fn harmless(text: impl Display) -> String {
    text.to_string().split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// A line on standard output.
pub fn say(text: impl Display) -> io::Result<()> {
    unless_unread(writeln!(io::stdout(), "{}", harmless(text)))
}

/// One line of compact JSON on standard output. Characters that could drive a terminal become JSON's own escapes.
pub fn say_json(json: &str) -> io::Result<()> {
    let mut line = String::with_capacity(json.len());
    for character in json.chars() {
        let text = character.to_string();
        if printable(&text) == text {
            line.push(character);
        } else {
            line.push_str(&format!("\\u{:04x}", u32::from(character)));
        }
    }
    say(line)
}

/// A reader such as `head` that has seen enough must not stop an import or change an exit status.
pub fn unless_unread(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|cause| if cause.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) })
}

/// A line on standard error, where a failure to write has nowhere to be reported.
pub fn note(text: impl Display) {
    writeln!(io::stderr(), "{}", harmless(text)).ok();
}

pub fn table<const COLUMNS: usize>(
    header: [&str; COLUMNS],
    rows: impl IntoIterator<Item = [String; COLUMNS]>,
) -> io::Result<()> {
    let rows: Vec<_> = [header.map(str::to_owned)].into_iter().chain(rows).collect();
    let widths: [usize; COLUMNS] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.iter().try_for_each(|row| {
        say(row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>().trim_end())
    })
}

pub fn time(time: crate::record::Timestamp) -> String {
    time.format("%Y-%m-%d %H:%M UTC").to_string()
}
