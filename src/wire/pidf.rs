//! Reads and writes PIDF-LO, the XML document that carries a caller's location (RFC 4119 and RFC 5491).

use super::lost::{is_token, is_uri};
use super::xml::{Document, Node, Writer};
use super::{Error, check_length, civic};
use crate::record::{Position, Timestamp};
use crate::suggest::{Found, Next, Request, Resolution, Warning, WarningCode};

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
    let differs = |other: Node<'_>| civic::read(other).map_or(true, |other| other.input != request.input);
    if root.descendants().filter(|&node| civic::is_address(node)).nth(1).is_some()
        && root.descendants().filter(|&node| civic::is_address(node)).any(differs)
    {
        let message = format!(
            "The document has civic addresses that differ. Only the first in its {} element was validated, \
             and the others were ignored.",
            holder.name()
        );
        request.warnings.push(Warning::new(WarningCode::UnknownKey, message));
    }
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

/// The optional `entity` and `method` of a written document: whose location it is, and how that was determined.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Labels {
    entity: Option<String>,
    method: Option<String>,
}

impl Labels {
    /// Applies `entity` or `method` from a query string. False for any other name.
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<bool, Error> {
        if name.eq_ignore_ascii_case("entity") {
            check_length("entity", value)?;
            // The plus sign of a telephone number arrives as a space when a query string does not escape it.
            let uri = value.replace(": ", ":+");
            // Square brackets belong only around an IPv6 host, and schema validators refuse them elsewhere.
            if !is_uri(&uri) || uri.contains(['[', ']']) {
                return Err(Error::Invalid("entity must be a URI, such as pres:6035550100@carrier.example.".into()));
            }
            self.entity = Some(uri);
        } else if name.eq_ignore_ascii_case("method") {
            if !is_token(value) {
                return Err(Error::Invalid("method must be one word, such as Manual, Wiremap or DHCP.".into()));
            }
            self.method = Some(value.to_owned());
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    pub(crate) fn without_entity(&self) -> Self {
        Self { entity: None, method: self.method.clone() }
    }
}

/// Writes a document with the address and its position.
pub fn write(found: &Found<'_>, now: Timestamp) -> String {
    write_labelled(found, &Labels::default(), now)
}

/// [`write()`], with the caller's own entity and method.
pub fn write_labelled(found: &Found<'_>, labels: &Labels, now: Timestamp) -> String {
    document(found, labels, None, now)
}

/// Writes a document with the resolved address, if there is one. A second note gives the next step, unless that is to
/// accept the address.
pub fn write_resolved(resolution: &Resolution<'_>, labels: &Labels, now: Timestamp) -> Option<String> {
    let next = Some(resolution.next).filter(|&next| next != Next::Accept);
    Some(document(&resolution.resolved.as_ref()?.found, labels, next, now))
}

fn document(found: &Found<'_>, labels: &Labels, next: Option<Next>, now: Timestamp) -> String {
    let mut attributes = vec![
        ("xmlns", "urn:ietf:params:xml:ns:pidf"),
        ("xmlns:gp", "urn:ietf:params:xml:ns:pidf:geopriv10"),
        ("xmlns:gml", "http://www.opengis.net/gml"),
        ("entity", labels.entity.as_deref().unwrap_or("pres:anonymous@anonymous.invalid")),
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
        writer.leaf("gp:method", labels.method.as_deref().unwrap_or("Derived"));
    };
    let mut writer = Writer::default();
    writer.element("presence", &attributes, |writer| {
        writer.element("tuple", &[("id", "match")], |writer| {
            writer.element("status", &[], |writer| writer.element("gp:geopriv", &[], geopriv));
            writer.leaf("note", &found.entry.nguid());
            if let Some(next) = next {
                writer.leaf("note", &format!("next: {}", next.name()));
            }
            writer.leaf("timestamp", &now.to_rfc3339_opts(chrono::SecondsFormat::Secs, true));
        });
    });
    writer.finish()
}
