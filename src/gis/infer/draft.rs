//! Writing a guess out as a mapping.

use std::fmt::Write;

use super::Given;
use super::columns::{Column, Columns};
use crate::address::Element;
use crate::escape::printable;
use crate::gis::convert::standard_attribute;
use crate::gis::date::DateOrder;
use crate::gis::format::Heading;
use crate::gis::schema::{Field, Role};
use crate::ordering::Order;

pub fn write(columns: &Columns<'_>, heading: &Heading, given: Given<'_>) -> String {
    let mut text = String::new();
    for doubt in &columns.doubts {
        let _ = writeln!(text, "# In doubt: {}", printable(doubt));
    }
    write_options(&mut text, columns, heading, given);
    write_set(&mut text, columns);

    let _ = writeln!(
        text,
        "\n[{}]  # column = \"field\"; a column with \"\" is kept as an attribute",
        columns.content.key()
    );
    if columns.street_name().is_none() && !columns.has(Role::FullAddress) {
        text.push_str("# No column looks like the street name: map one to RD, full_street or full_address.\n");
    }
    let is_listed = |column: &&Column<'_>| {
        let known =
            given.base.filter(|(base, _)| base.is_builtin()).and_then(|(_, section)| section.column(column.name));
        let is_inherited = known.is_some_and(|known| known.field == column.field || !column.is_settled);
        !column.name.is_empty()
            && !heading.columns[..column.index].iter().any(|name| name == column.name)
            && !is_inherited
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
    text.trim_start().to_owned()
}

fn write_options(text: &mut String, columns: &Columns<'_>, heading: &Heading, given: Given<'_>) {
    let base = given.base.map(|(base, _)| base);
    if let Some(schema) = base.and_then(|base| if base.is_builtin() { Some(&base.name) } else { base.extends.as_ref() })
    {
        let _ = writeln!(text, "extends = {}", quoted(schema));
    }
    match given.crs.or(base.and_then(|base| base.crs.as_deref())) {
        Some(crs) => drop(writeln!(text, "crs = {}", quoted(crs))),
        None if heading.crs.is_none() => {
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
    let stand_ins = mapped.flat_map(|column| columns.sample.stand_ins[column.index].iter().copied());
    let mut blanks: Vec<_> =
        stand_ins.chain(base.iter().flat_map(|base| base.blank.iter().map(String::as_str))).map(quoted).collect();
    blanks.order_by(Ord::cmp);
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
    for (element, example) in [(Element::A1, "MN"), (Element::A2, "Example County")] {
        let has_column =
            columns.all.iter().flat_map(|column| &column.field).any(|field| field.name() == element.name());
        if !has_column && columns.set_value(element).is_none() {
            let _ = writeln!(text, "# {element} = \"{example}\"");
        }
    }
}

fn key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_bare { name.to_owned() } else { quoted(name) }
}

/// Every control character is escaped, so that the draft is the same after a terminal has shown it.
fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if printable(c.encode_utf8(&mut [0; 4])).chars().ne([c]) => format!("\\U{:08X}", c as u32),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
