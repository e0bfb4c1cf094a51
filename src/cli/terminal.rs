//! Prints text and tables for people to read. Control characters are escaped, so that data cannot drive the terminal.

use std::fmt::Display;
use std::io::{self, Write};

pub(crate) use crate::intake::wording::{count, counts};
use crate::outbound::escape::printable;

fn escaped(text: impl Display) -> String {
    text.to_string().split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// Prints a line on standard output.
pub fn say(text: impl Display) -> io::Result<()> {
    ignore_closed_pipe(writeln!(io::stdout(), "{}", escaped(text)))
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

/// Ignores a closed pipe. A reader such as `head` that stops early must not stop an import or change an exit status.
pub fn ignore_closed_pipe(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|cause| if cause.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) })
}

/// Prints a line on standard error. A failure to write is ignored, since there is nowhere to report it.
pub fn note(text: impl Display) {
    writeln!(io::stderr(), "{}", escaped(text)).ok();
}

/// Prints rows in aligned columns.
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
