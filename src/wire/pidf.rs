//! PIDF-LO: presence documents that carry a location (RFC 4119 and RFC 5491).

use super::xml::{Document, Node, Writer};
use super::{Error, civic};
use crate::record::{Position, Timestamp};
use crate::suggest::{Found, Request, Warning, WarningCode};

pub const MEDIA_TYPE: &str = "application/pidf+xml";

/// Reads a presence document, or a bare `civicAddress`.
pub fn read(text: &str) -> Result<Request, Error> {
    let document = Document::parse(text)?;
    let root = document.root();
    // RFC 5491 §3: a device's location comes before a tuple's, and that before a person's.
    let holders = ["device", "tuple", "person"]
        .into_iter()
        .flat_map(|name| root.children().filter(move |child| child.name() == name));
    let mut located = holders
        .chain([root])
        .filter_map(|holder| Some((holder, holder.descendants().find(|&node| civic::is_address(node))?)));
    let (holder, address) = located.next().ok_or(Error::NoCivicAddress)?;

    let mut request = civic::read(address)?;
    let is_centre = |node: &Node<'_>| matches!(node.name(), "Point" | "Circle" | "Ellipse" | "Sphere" | "Ellipsoid");
    if let Some(shape) = holder.descendants().find(is_centre) {
        request.position =
            shape.children().find(|child| child.name() == "pos").and_then(|pos| read_position(pos.text()));
        if request.position.is_none() {
            let message = "The coordinate sent with the address is not a latitude and a longitude, and was ignored.";
            request.warnings.push(Warning::new(WarningCode::UnreadableCoordinate, message.to_owned()));
        }
    }
    Ok(request)
}

/// Reads a GML `pos`: latitude, longitude and perhaps a height.
pub fn read_position(pos: &str) -> Option<Position> {
    let mut numbers = pos.split_whitespace().map(str::parse);
    Position::new(numbers.next()?.ok()?, numbers.next()?.ok()?)
}

/// A presence document with the record's address and position.
pub fn write(found: &Found<'_>, now: Timestamp) -> String {
    let mut attributes = vec![
        ("xmlns", "urn:ietf:params:xml:ns:pidf"),
        ("xmlns:gp", "urn:ietf:params:xml:ns:pidf:geopriv10"),
        ("xmlns:gml", "http://www.opengis.net/gml"),
        ("entity", "pres:anonymous@anonymous.invalid"),
    ];
    attributes.extend(civic::PREFIXES);
    let Position { latitude, longitude } = found.position;
    let location = |writer: &mut Writer| {
        civic::write(writer, &found.address);
        writer.element("gml:Point", &[("srsName", "urn:ogc:def:crs:EPSG::4326")], |writer| {
            writer.leaf("gml:pos", &format!("{latitude} {longitude}"))
        });
    };
    let geopriv = |writer: &mut Writer| {
        writer.element("gp:location-info", &[], location);
        writer.leaf("gp:usage-rules", "");
        writer.leaf("gp:method", "Derived");
    };
    let mut writer = Writer::default();
    writer.element("presence", &attributes, |writer| {
        writer.element("tuple", &[("id", "match")], |writer| {
            writer.element("status", &[], |writer| writer.element("gp:geopriv", &[], geopriv));
            writer.leaf("note", &found.entry.nguid());
            writer.leaf("timestamp", &now.to_rfc3339_opts(chrono::SecondsFormat::Secs, true));
        });
    });
    writer.finish()
}
