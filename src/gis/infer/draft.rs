//! Writes guessed columns as the TOML text of a mapping.

use std::fmt::Write;

use super::GuessInputs;
use crate::address::Element;
use crate::gis::convert::standard_attribute;
use crate::gis::date::DateOrder;
use crate::gis::format::LayerInfo;
use crate::gis::schema::{Content, Field, Role};
use crate::outbound::escape::printable;
use crate::table::recognise::{Column, Columns, Concern, Hint, Value};

/// The first line of a draft that cannot read addresses until the user completes it.
const UNFINISHED: &str = "# Unfinished:";

pub fn is_unfinished(draft: &str) -> bool {
    draft.starts_with(UNFINISHED)
}

/// Writes the draft that is offered when an import is refused. A user may accept it unread, so a doubtful number or
/// street is left unmapped.
pub fn offer(columns: &Columns<'_>, doubts: &[String], info: &LayerInfo, given: GuessInputs<'_>) -> String {
    let comments: String = doubts.iter().map(|doubt| format!("# In doubt: {}\n", printable(doubt))).collect();
    if columns.doubts.iter().all(|doubt| doubt.concern != Concern::Address) {
        return comments + &write(columns, info, given);
    }
    let mut blanked = columns.clone();
    for column in &mut blanked.all {
        let is_in_doubt = columns.doubts.iter().any(|doubt| doubt.column == column.index);
        column.field.take_if(|field| {
            is_in_doubt || field.is_of_street() || matches!(field, Field::Role(Role::FullAddress | Role::FullNumber))
        });
    }
    format!(
        "{UNFINISHED} say which columns hold the house number and the street.\n{comments}{}",
        write(&blanked, info, given)
    )
}

/// Writes a draft for polygons with no addresses. They are probably service boundaries, and only the user can name the
/// service.
pub fn of_boundaries(columns: &Columns<'_>, info: &LayerInfo, given: GuessInputs<'_>) -> String {
    let mut areas = columns.clone();
    (areas.content, areas.set) = (Content::Boundaries, &[]);
    for column in &mut areas.all {
        column.field.take_if(|field| !matches!(field, Field::Role(Role::Wkt | Role::Id | Role::Nguid | Role::Agency)));
    }
    let opens_with = |column: &Column<'_>, schemes: &[&str]| {
        column.values.are(|value| schemes.iter().any(|scheme| value.text.to_ascii_lowercase().starts_with(scheme)))
    };
    areas.give(Role::ServiceUrn, |column| opens_with(column, &["urn:service:", "urn:emergency:service:"]));
    areas.give(Role::ServiceUri, |column| opens_with(column, &["sip:", "sips:", "tel:"]));
    areas.give(Role::DisplayName, |column| column.hints.has(Hint::Name) && column.values.are(Value::has_letters));
    let advice = "# These polygons have no addresses, so this draft reads them as service boundaries.\n";
    advice.to_owned() + &write(&areas, info, given)
}

pub fn write(columns: &Columns<'_>, info: &LayerInfo, given: GuessInputs<'_>) -> String {
    let mut text = String::new();
    write_options(&mut text, columns, info, given);
    write_set(&mut text, columns);

    let _ = writeln!(
        text,
        "\n[{}]  # column = \"field\"; a column with \"\" is kept as an attribute",
        columns.content.key()
    );
    if columns.street_text().is_none() && columns.content != Content::Boundaries {
        text.push_str("# No column looks like the street name: map one to RD, full_street or full_address.\n");
    }
    let is_listed = |column: &&Column<'_>| {
        let known =
            given.base.filter(|(base, _)| base.is_builtin()).and_then(|(_, section)| section.column(column.name));
        let is_inherited = known.is_some_and(|known| known.field == column.field || !column.is_settled);
        !column.name.is_empty() && !info.columns[..column.index].iter().any(|name| name == column.name) && !is_inherited
    };
    let listed: Vec<_> = columns.all.iter().filter(is_listed).collect();
    let mut attributes: Vec<Field> = columns.all.iter().filter_map(|column| column.field.clone()).collect();
    for column in &listed {
        let attribute = || standard_attribute(column.name).filter(|it| !attributes.contains(it));
        let field = column.field.clone().or_else(attribute);
        let _ = writeln!(text, "{} = \"{}\"", key(column.name), field.as_ref().map(Field::key).unwrap_or_default());
        attributes.extend(field);
    }
    for column in listed.iter().filter(|column| column.field.is_some() && !column.codes.is_empty()) {
        let _ = writeln!(text, "\n[values.{}]", key(column.name));
        for (code, meaning) in &column.codes {
            let _ = writeln!(text, "{} = {}", key(code), quoted(meaning));
        }
    }
    if let Some((base, _)) = given.base.filter(|(base, _)| !base.types.is_empty()) {
        text.push_str("\n[types]\n");
        for (code, meaning) in &base.types {
            let _ = writeln!(text, "{} = {}", key(code), quoted(meaning));
        }
    }
    text.trim_start().to_owned()
}

fn write_options(text: &mut String, columns: &Columns<'_>, info: &LayerInfo, given: GuessInputs<'_>) {
    let base = given.base.map(|(base, _)| base);
    if let Some(schema) = base.and_then(|base| if base.is_builtin() { Some(&base.name) } else { base.extends.as_ref() })
    {
        let _ = writeln!(text, "extends = {}", quoted(schema));
    }
    match given.crs.or(base.and_then(|base| base.crs.as_deref())) {
        Some(crs) => drop(writeln!(text, "crs = {}", quoted(crs))),
        None if info.crs.is_none() => {
            text.push_str("# crs = \"EPSG:26915\"  # needed if the coordinates are not degrees\n")
        }
        None => {}
    }
    match base.and_then(|base| base.dates) {
        Some(DateOrder::MonthFirst) => text.push_str("dates = \"month-first\"\n"),
        Some(DateOrder::DayFirst) => text.push_str("dates = \"day-first\"\n"),
        None => {}
    }
    if base.is_some_and(|base| base.keep_spelling) {
        text.push_str("keep_spelling = true\n");
    }
    if given.has_siblings {
        text.push_str("read_other_layers = true\n");
    }
    let mapped = columns.all.iter().filter(|column| column.field.is_some() && !column.is_settled);
    let null_words = mapped.flat_map(|column| columns.sample.null_words[column.index].iter().copied());
    let mut blanks: Vec<_> =
        null_words.chain(base.iter().flat_map(|base| base.blank.iter().map(String::as_str))).map(quoted).collect();
    blanks.sort_by(Ord::cmp);
    blanks.dedup();
    if !blanks.is_empty() {
        let _ = writeln!(text, "blank = [{}]", blanks.join(", "));
    }
}

fn write_set(text: &mut String, columns: &Columns<'_>) {
    text.push_str("\n[set]  # values that the file lacks\n");
    for (place, (field, value)) in columns.set.iter().enumerate() {
        if columns.set[..place].iter().all(|(earlier, _)| earlier != field) {
            let _ = writeln!(text, "{} = {}", field.key(), quoted(value));
        }
    }
    let needed: [(Field, &str); 2] = match columns.content {
        Content::Boundaries => [
            (Role::ServiceUrn.into(), "urn:emergency:service:responder.police"),
            (Role::ServiceUri.into(), "sip:police@example.org"),
        ],
        _ => [(Element::A1.into(), "MN"), (Element::A2.into(), "Example County")],
    };
    for (field, example) in needed {
        let mut known = columns.all.iter().flat_map(|column| &column.field).chain(columns.set.iter().map(|(it, _)| it));
        if !known.any(|other| other.name() == field.name()) {
            let _ = writeln!(text, "# {} = \"{example}\"", field.key());
        }
    }
}

fn key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_bare { name.to_owned() } else { quoted(name) }
}

/// Quotes a TOML string. Every control character is escaped, so that the draft survives being copied from a terminal.
fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if printable(c.encode_utf8(&mut [0; 4])).chars().ne([c]) => format!("\\U{:08X}", c as u32),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
