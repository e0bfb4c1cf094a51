//! Reads the four LoST queries.

use compact_str::{CompactString, ToCompactString};

use super::syntax::{is_name, is_token};
use super::{CIVIC, Exception, ExceptionKind, GEODETIC, GEODETIC_3D, LOST, ServerName, Shape, gml, is_uri};
use crate::record::{Timestamp, parse_timestamp};
use crate::suggest::Request;
use crate::wire::xml::{Document, Node};
use crate::wire::{check_length, civic};

/// A query that has passed through more servers than this is treated as a loop.
const MAX_PATH: usize = 16;
const MAX_EXTENSIONS: usize = 20;

/// A parsed LoST query.
#[derive(Debug)]
pub struct Query {
    pub operation: Operation,
    /// A URI, as the sender spelt it.
    pub service: Option<CompactString>,
    /// The servers that the query has been through.
    pub path: Vec<ServerName>,
    pub as_of: Option<Timestamp>,
    pub call: Option<CallIds>,
}

/// Which of the four queries it is, with what only that query has.
#[derive(Debug)]
pub enum Operation {
    FindService(Located, FindOptions),
    ListServices,
    ListServicesByLocation(Located),
    GetServiceBoundary { key: String },
}

/// The part of a query that decides which server answers it.
#[derive(Debug)]
pub struct Located {
    pub id: Option<CompactString>,
    pub location: Location,
    pub is_recursive: bool,
}

/// A query's location: a street address, or coordinates.
#[derive(Debug)]
pub enum Location {
    Civic {
        request: Request,
        /// The namespace and name of each element that is not known.
        extensions: Vec<(String, String)>,
    },
    Geodetic(Shape),
}

/// What a `findService` query asks to have in its reply.
#[derive(Debug, Clone, Copy)]
pub struct FindOptions {
    /// Whether to validate the address. It is always false for a geodetic location (RFC 5222 §8.3.5).
    pub validates: bool,
    pub wants_boundary_value: bool,
    pub wants_complete: bool,
    pub wants_similar: bool,
}

/// The ids of the emergency call and its incident, from NENA's `emergencyCallIncidentId`.
#[derive(Debug)]
pub struct CallIds {
    pub call: String,
    pub incident: String,
}

impl Query {
    pub fn located(&self) -> Option<&Located> {
        match &self.operation {
            Operation::FindService(located, _) | Operation::ListServicesByLocation(located) => Some(located),
            Operation::ListServices | Operation::GetServiceBoundary { .. } => None,
        }
    }
}

fn bad(message: &'static str) -> Exception {
    ExceptionKind::BadRequest.because(message)
}

pub fn read(text: &str) -> Result<Query, Exception> {
    let document = Document::parse(text)?;
    let root = document.root();
    let operation = match (root.namespace(), root.name()) {
        (LOST, "findService") => {
            let located = read_located(root, false)?;
            let options = read_options(root, &located.location)?;
            Operation::FindService(located, options)
        }
        (LOST, "listServices") => Operation::ListServices,
        // `recursive` defaults to true in the RFC's schema, though its prose says false.
        (LOST, "listServicesByLocation") => Operation::ListServicesByLocation(read_located(root, true)?),
        (LOST, "getServiceBoundary") => {
            let key = root.attribute("key").ok_or_else(|| bad("getServiceBoundary needs a key."))?;
            Operation::GetServiceBoundary { key: key.trim().to_owned() }
        }
        _ => {
            return Err(bad("The root must be findService, listServices, listServicesByLocation or \
                getServiceBoundary, in the namespace urn:ietf:params:xml:ns:lost1."));
        }
    };
    let mut query = Query { operation, service: None, path: Vec::new(), as_of: None, call: None };
    // Match on the local name, since senders put `asOf` in LoST's own namespace.
    for child in root.children() {
        match child.name() {
            "service" if child.namespace() == LOST => query.service = read_service(child.text())?,
            "path" if child.namespace() == LOST => query.path = read_path(child)?,
            "asOf" => {
                let time = parse_timestamp(child.text());
                query.as_of = Some(time.ok_or_else(|| bad("asOf must be a time such as 2040-07-01T00:00:00Z."))?);
            }
            "emergencyCallIncidentId" => {
                let id = |name| child.attribute(name).unwrap_or_default().chars().take(200).collect();
                query.call = Some(CallIds { call: id("callId"), incident: id("incidentTrackingId") });
            }
            _ => {}
        }
    }
    Ok(query)
}

fn read_service(urn: &str) -> Result<Option<CompactString>, Exception> {
    check_length("service", urn)?;
    match urn {
        "" => Ok(None),
        _ if is_uri(urn) && !urn.contains(['[', ']']) => Ok(Some(urn.into())),
        _ => Err(bad("service must be a URN such as urn:service:sos.")),
    }
}

pub(super) fn read_path(path: Node<'_>) -> Result<Vec<ServerName>, Exception> {
    let vias = path.children().filter(|via| via.is(LOST, "via"));
    if vias.clone().count() > MAX_PATH {
        return Err(ExceptionKind::Loop.because(format!("The query has been through more than {MAX_PATH} servers.")));
    }
    let names: Option<_> = vias.map(|via| ServerName::new(via.attribute("source")?.trim())).collect();
    names.ok_or_else(|| bad("The source of each via must be a DNS name with a dot."))
}

fn read_flag(root: Node<'_>, name: &str, default: bool) -> Result<bool, Exception> {
    match root.attribute(name).as_deref().map(str::trim) {
        None => Ok(default),
        Some(value) if value == "1" || value.eq_ignore_ascii_case("true") => Ok(true),
        Some(value) if value == "0" || value.eq_ignore_ascii_case("false") => Ok(false),
        Some(_) => Err(ExceptionKind::BadRequest.because(format!("{name} must be true or false."))),
    }
}

fn read_options(root: Node<'_>, location: &Location) -> Result<FindOptions, Exception> {
    let validates = read_flag(root, "validateLocation", false)? && matches!(location, Location::Civic { .. });
    let wants_boundary_value = match root.attribute("serviceBoundary").as_deref().map(str::trim) {
        None | Some("reference") => false,
        Some("value") => true,
        Some(_) => return Err(bad("serviceBoundary must be reference or value.")),
    };
    let (wants_complete, wants_similar) = match root.attribute("returnAdditionalLocation").as_deref().map(str::trim) {
        None | Some("none") => (false, false),
        Some("complete") => (true, false),
        Some("similar") => (false, true),
        Some("any") => (true, true),
        Some(_) => return Err(bad("returnAdditionalLocation must be none, similar, complete or any.")),
    };
    Ok(FindOptions { validates, wants_boundary_value, wants_complete, wants_similar })
}

/// The first location whose profile is understood (RFC 5222 §12.1).
fn read_located(root: Node<'_>, recursive_by_default: bool) -> Result<Located, Exception> {
    let mut unrecognized = Vec::new();
    for holder in root.children().filter(|child| child.is(LOST, "location")) {
        let address = || holder.descendants().find(|&node| civic::is_address(node));
        let shape = || holder.descendants().find(|&node| gml::is_shape(node));
        let profile = holder.attribute("profile");
        let guessed = || address().map(|_| CIVIC).or_else(|| shape().map(|_| GEODETIC));
        let location = match profile.as_deref().map(str::trim).or_else(guessed) {
            Some(CIVIC) => read_civic(address().ok_or_else(|| {
                ExceptionKind::LocationInvalid.because(
                    "The location has no civicAddress in the namespace urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr.",
                )
            })?)?,
            Some(GEODETIC) => Location::Geodetic(gml::read(shape().ok_or_else(|| {
                ExceptionKind::LocationInvalid.because("The location has no Point, Polygon or other shape of RFC 5491.")
            })?)?),
            Some(GEODETIC_3D) if let Some(Ok(shape)) = shape().map(gml::read) => Location::Geodetic(shape),
            other => {
                unrecognized.push(other.filter(|name| is_token(name)).unwrap_or("unknown").to_owned());
                continue;
            }
        };
        let id = holder.attribute("id").map(|id| id.to_compact_string());
        check_length("The location's id", id.as_deref().unwrap_or_default())?;
        return Ok(Located { id, location, is_recursive: read_flag(root, "recursive", recursive_by_default)? });
    }
    if unrecognized.is_empty() {
        return Err(bad("The query has no location."));
    }
    Err(ExceptionKind::LocationProfileUnrecognized(unrecognized.join(" "))
        .because("Send a civic or geodetic-2d location."))
}

fn read_civic(address: Node<'_>) -> Result<Location, Exception> {
    let request = civic::read(address)?;
    let mut extensions = Vec::new();
    if !request.warnings.is_empty() {
        // XML's own namespaces cannot be given another prefix.
        let can_be_declared = |uri: &str| is_uri(uri) && !uri.contains('&') && !uri.starts_with("http://www.w3.org/");
        let unknown = address.children().filter(|&child| civic::element_of(child).is_none());
        let nameable = unknown.filter(|child| is_name(child.name()) && can_be_declared(child.namespace()));
        extensions.extend(nameable.take(MAX_EXTENSIONS).map(|child| (child.namespace().into(), child.name().into())));
    }
    Ok(Location::Civic { request, extensions })
}
