//! A first mapping for a file in no known schema, guessed from the names of its columns.

use std::fmt::Write;

use super::{Content, Field, Role, squash};
use crate::address::Element;
use crate::gis::format::Heading;
use crate::gis::shape::ShapeKind;
use crate::record::Hand;

/// A field, then names that agencies give it, without case or punctuation.
const COMMON_NAMES: &str = "
    HNO housenum houseno hnum addnum addrnum addressnum stnum streetnum streetno num anumber
    HNS numsuffix numsuf housesuffix housenumsuf addrsuf
    HNP numprefix numpre
    RD name sn stname roadname rdname strname
    STS type st sttype strtype roadtype suffix suftype posttype streettype
    STP pt pretyp
    STPS separator
    PRD pd directional dir prefix prefixdir stdir
    POD sd sufdir suffixdir
    A1 stateabbr stateabrv statecode prov
    A2 countyname
    A3 townname cityname muni muniname locality
    PC zip5 postal
    UNIT unitorsuite unitnum unitno
    subaddress_type_1 subaddresstype
    subaddress_id_1 subaddressid subid
    full_address address addr fulladdr siteaddress primaryaddress
    full_street fullname fullst fullstreetname
    Longitude lon long lng
    Latitude lat
    x pointx xcoord easting
    y pointy ycoord northing
    wkt geometry geom thegeom
    id globalid uniqueid addressid siteid segid
    FromAddr_L lfrom fromleft leftfrom lfadd lfromadd fromaddl
    ToAddr_L lto toleft leftto ltadd ltoadd toaddl
    FromAddr_R rfrom fromright rightfrom rfadd rfromadd fromaddr
    ToAddr_R rto toright rightto rtadd rtoadd toaddr";

pub fn guess(column: &str) -> Option<String> {
    let key = squash(column);
    let mut lines = COMMON_NAMES.lines().filter_map(|line| line.trim().split_once(' '));
    if let Some((field, _)) = lines.find(|(_, names)| names.split(' ').any(|name| name == key)) {
        return Some(field.to_owned());
    }
    let short_sides = key.replace("left", "l").replace("right", "r");
    Some(match Field::named(column).or_else(|| Field::named(&short_sides))? {
        Field::Element(element, Some(Hand::Left)) => format!("{element}_L"),
        Field::Element(element, Some(Hand::Right)) => format!("{element}_R"),
        // What an agency means by these cannot be told from the name.
        Field::Role(Role::Status | Role::Aliases | Role::Direction) => return None,
        field => field.name().to_owned(),
    })
}

pub fn draft(heading: &Heading) -> String {
    let mut guesses: Vec<Option<String>> = Vec::new();
    for column in &heading.columns {
        guesses.push(guess(column).filter(|field| !guesses.iter().flatten().any(|taken| taken == field)));
    }
    let has = |field: &str| guesses.iter().flatten().any(|guess| guess == field || *guess == format!("{field}_L"));
    let content = match heading.shape_kind {
        Some(ShapeKind::Area) => Content::Boundaries,
        Some(ShapeKind::Lines) => Content::Roads,
        None if has("FromAddr_L") => Content::Roads,
        _ => Content::Points,
    };
    let table = content.key();
    let mut text = String::new();
    if heading.crs.is_none() {
        text.push_str("# crs = \"EPSG:26915\"  # needed if the coordinates are not degrees\n\n");
    }
    if content != Content::Boundaries {
        text.push_str("[set]  # values that the file lacks\n");
        for (element, example) in [(Element::Country, "US"), (Element::A1, "MN"), (Element::A2, "Example County")] {
            if !has(element.name()) {
                let _ = writeln!(text, "# {element} = \"{example}\"");
            }
        }
        text.push('\n');
    }
    let _ = writeln!(text, "[{table}]  # column = \"field\"; a column with \"\" is kept as an attribute");
    if content != Content::Boundaries && !["RD", "full_street", "full_address"].into_iter().any(has) {
        text.push_str("# No column looks like the street name: map one to RD, full_street or full_address.\n");
    }
    let mut written = Vec::new();
    for (column, guess) in heading.columns.iter().zip(&guesses) {
        if column.is_empty() || written.contains(&column) {
            continue;
        }
        written.push(column);
        let is_bare = column.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        // A JSON string is a TOML key too.
        let key = if is_bare { column.clone() } else { serde_json::Value::from(column.as_str()).to_string() };
        let field = guess.as_deref().filter(|field| !(field.starts_with("full_") && has("RD")));
        let _ = writeln!(text, "{key} = \"{}\"", field.unwrap_or_default());
    }
    text
}
