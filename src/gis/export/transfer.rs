//! Writes address points in the XML transfer format of MetroGIS, the Twin Cities' GIS collaborative.

use std::io::{self, Write};

use super::sheet::SpooledLayer;
use crate::gis::format::transfer::{EXTRA, PLACE_CODE, PLACE_TYPES, ROOT, TAGS};

pub const SCHEMA: &str = "metrogis";

const NAMESPACES: &str = concat!(
    r#"xmlns:addr="addr" xmlns:lvf="urn:lvf:export" xmlns:MNAddr="http://metrogis.org/getmedia/"#,
    r#"961c3c17-f4c9-4e28-83d2-22dc57cf7c51/MetroGIS_Address_Points_Database_Specifications.pdf.aspx""#,
);

pub fn write(sheet: &mut SpooledLayer, out: &mut impl Write) -> io::Result<()> {
    let columns: Vec<String> = sheet.columns.iter().map(|(name, _)| name.clone()).collect();
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<addr:{ROOT} version=\"0.4\" {NAMESPACES}>")?;
    sheet.each_row(|_, cells| {
        let cell = |name: &str| columns.iter().position(|column| column == name).map_or("", |place| cells[place]);
        writeln!(out, "<NumberedThoroughfareAddress>")?;
        for group in TAGS.chunk_by(|one, other| one.1 == other.1) {
            let parent = group[0].1;
            let elements: Vec<String> = group.iter().map(|&(column, _, tag)| element(column, tag, &cell)).collect();
            let inner = if parent == "CompleteSubaddress" { subaddresses(&elements) } else { elements.concat() };
            match parent {
                _ if inner.is_empty() => {}
                "" => writeln!(out, "  {inner}")?,
                _ => writeln!(out, "  <{parent}>{inner}</{parent}>")?,
            }
        }
        let is_in_form = |name: &str| name == PLACE_CODE.0 || TAGS.iter().any(|(column, ..)| *column == name);
        for (name, value) in columns.iter().zip(cells).filter(|(name, value)| !value.is_empty() && !is_in_form(name)) {
            writeln!(out, "  <lvf:{EXTRA} name=\"{}\">{}</lvf:{EXTRA}>", escape(name), escape(value))?;
        }
        writeln!(out, "</NumberedThoroughfareAddress>")
    })?;
    writeln!(out, "</addr:{ROOT}>")
}

/// Returns the XML element for a column, or nothing if its cell is empty.
fn element<'a>(column: &str, tag: &str, cell: &impl Fn(&str) -> &'a str) -> String {
    let code = if column == "MUNI_NAME" { cell(PLACE_CODE.0) } else { "" };
    if cell(column).is_empty() && code.is_empty() {
        return String::new();
    }
    let kind = PLACE_TYPES.iter().find(|(place, _)| *place == column).map_or("", |(_, kind)| kind);
    let stated = [("PlaceNameType", kind), (PLACE_CODE.1, code)].into_iter().filter(|(_, value)| !value.is_empty());
    let attributes: String = stated.map(|(name, value)| format!(" {name}=\"{}\"", escape(value))).collect();
    let prefix = if tag.starts_with("MN") { "MNAddr:" } else { "" };
    format!("<{prefix}{tag}{attributes}>{}</{prefix}{tag}>", escape(cell(column)))
}

fn subaddresses(elements: &[String]) -> String {
    let pairs = elements.chunks(2).map(<[String]>::concat).zip(1..).filter(|(pair, _)| !pair.is_empty());
    let wrap = |(pair, number): (String, u8)| {
        format!(
            r#"<SubaddressElement ElementSequenceNumber="{number}" SubaddressComponentOrder="1">{pair}</SubaddressElement>"#
        )
    };
    pairs.map(wrap).collect()
}

/// Escapes text for XML. Most control characters are replaced, because XML 1.0 cannot represent them.
fn escape(text: &str) -> String {
    let is_forbidden = |c: char| (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text).replace(is_forbidden, "\u{fffd}").replace('\r', "&#13;")
}
