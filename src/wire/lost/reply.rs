//! Writes LoST's replies, each on one line.

use geo::MultiPolygon;
use smallvec::SmallVec;

use super::syntax::{as_uri, date_time};
use super::{CIVIC, Exception, GEODETIC, LOST, Located, MATCH_TYPE, PLANNED_CHANGE, SIMILAR_LOCATION, ServerName, gml};
use crate::address::{Address, ElementSet, Namespace};
use crate::record::{Layer, Timestamp};
use crate::suggest::Suggestion;
use crate::validate::ElementLists;
use crate::wire::civic;
use crate::wire::xml::Writer;

/// Writes the replies of the server called `name`, to a query that came through the servers in `path`.
#[derive(Clone, Copy)]
pub struct Replier<'a> {
    pub name: &'a ServerName,
    pub path: &'a [ServerName],
}

/// A `findServiceResponse`.
pub struct ServiceFound<'a> {
    pub mapping: Mapping<'a>,
    /// The mappings of other agencies that serve the same place.
    pub further_mappings: Vec<Mapping<'a>>,
    pub validation: Option<LocationValidation<'a>>,
    pub warnings: Vec<Exception>,
    /// The time that the answer is for. It is given only if it is in the future.
    pub as_of: Option<Timestamp>,
}

/// Says which URI takes calls for a service at the queried location.
pub struct Mapping<'a> {
    pub source_id: &'a str,
    pub last_updated: Timestamp,
    /// `None` forbids caching.
    pub expires: Option<Timestamp>,
    /// Always sent: Kamailio 5.6 crashes without one.
    pub display_name: &'a str,
    pub service: &'a str,
    pub extent: Option<Extent<'a>>,
    pub uri: Option<&'a str>,
    pub number: Option<&'a str>,
}

/// The area in which a mapping applies, or a key by which to fetch that area.
pub enum Extent<'a> {
    Reference { key: &'a str },
    Value { civic: Option<Address>, area: &'a MultiPolygon },
}

/// The `locationValidation` element: which civic elements are valid, invalid or unchecked, and what was found.
pub struct LocationValidation<'a> {
    pub elements: ElementLists,
    /// The namespace and name of each unknown element. They are unchecked.
    pub extensions: &'a [(String, String)],
    pub complete: Option<&'a Address>,
    pub similar: &'a [Suggestion<'a>],
    /// At least this many more similar locations exist.
    pub omitted: usize,
    /// For a valid address: what it was matched to.
    pub matched_layer: Option<Layer>,
    /// For a valid address: the next known change, if there is one.
    pub revalidate_after: Option<Option<Timestamp>>,
}

fn document(root: &str, attributes: &[(&str, &str)], content: impl FnOnce(&mut Writer)) -> String {
    let attributes: SmallVec<[_; 6]> = [("xmlns", LOST)].iter().chain(attributes).copied().collect();
    let mut writer = Writer::default();
    writer.element(root, &attributes, content);
    writer.finish()
}

impl Replier<'_> {
    pub fn service_found(self, found: &ServiceFound<'_>, located: &Located) -> String {
        document("findServiceResponse", &civic::PREFIXES, |writer| {
            for mapping in [&found.mapping].into_iter().chain(&found.further_mappings) {
                self.write_mapping(writer, mapping);
            }
            if let Some(validation) = &found.validation {
                write_validation(writer, validation);
            }
            if !found.warnings.is_empty() {
                writer.element("warnings", &[self.source()], |writer| {
                    let (own, nena): (Vec<_>, _) = found.warnings.iter().partition(|it| it.kind.extension().is_none());
                    for warning in own.into_iter().chain(nena) {
                        warning.write(writer);
                    }
                });
            }
            self.write_path(writer, &[]);
            if let Some(time) = found.as_of {
                writer.element("pc:asOf", &[("xmlns:pc", PLANNED_CHANGE)], |writer| writer.text(&date_time(time)));
            }
            write_location_used(writer, located);
        })
    }

    /// The reply to `listServicesByLocation` if there was a location, and else to `listServices`.
    pub fn service_list<'s>(self, services: impl IntoIterator<Item = &'s str>, located: Option<&Located>) -> String {
        let root = if located.is_some() { "listServicesByLocationResponse" } else { "listServicesResponse" };
        document(root, &[], |writer| {
            writer.leaf("serviceList", &services.into_iter().filter_map(as_uri).collect::<Vec<_>>().join(" "));
            self.write_path(writer, &[]);
            if let Some(located) = located {
                write_location_used(writer, located);
            }
        })
    }

    pub fn service_boundary(self, area: &MultiPolygon) -> String {
        document("getServiceBoundaryResponse", &[], |writer| {
            write_area(writer, area);
            self.write_path(writer, &[]);
        })
    }

    pub fn redirect(self, target: &ServerName) -> String {
        let message = ("message", "Another server holds the data for this location.");
        document("redirect", &[("target", target.as_str()), self.source(), message, ("xml:lang", "en")], |_| {})
    }

    pub fn error(self, error: &Exception) -> String {
        document("errors", &[self.source()], |writer| error.write(writer))
    }

    fn source(&self) -> (&str, &str) {
        ("source", self.name.as_str())
    }

    /// The path so far, then this server, unless the sender has already named it.
    pub(super) fn write_path(self, writer: &mut Writer, attributes: &[(&str, &str)]) {
        let own = Some(self.name).filter(|&name| self.path.last() != Some(name));
        writer.element("path", attributes, |writer| {
            for name in self.path.iter().chain(own) {
                writer.element("via", &[("source", name.as_str())], |_| {});
            }
        });
    }

    fn write_mapping(self, writer: &mut Writer, mapping: &Mapping<'_>) {
        let (expires, last_updated) = (mapping.expires.map(date_time), date_time(mapping.last_updated));
        let attributes = [
            ("expires", expires.as_deref().unwrap_or("NO-CACHE")),
            ("lastUpdated", &last_updated),
            self.source(),
            ("sourceId", mapping.source_id),
        ];
        writer.element("mapping", &attributes, |writer| {
            writer.element("displayName", &[("xml:lang", "en")], |writer| writer.text(mapping.display_name));
            writer.leaf("service", mapping.service);
            match &mapping.extent {
                Some(Extent::Reference { key }) => {
                    writer.element("serviceBoundaryReference", &[self.source(), ("key", key)], |_| {});
                }
                Some(Extent::Value { civic, area }) => {
                    if let Some(address) = civic {
                        writer
                            .element("serviceBoundary", &[("profile", CIVIC)], |writer| civic::write(writer, address));
                    }
                    write_area(writer, area);
                }
                None => {}
            }
            if let Some(uri) = mapping.uri.and_then(as_uri) {
                writer.leaf("uri", &uri);
            }
            // Agencies write 9-1-1, and the schema takes only what is on a dial pad.
            let keys = mapping.number.unwrap_or_default().chars().filter(|key| matches!(key, '0'..='9' | '*' | '#'));
            let number: compact_str::CompactString = keys.collect();
            if !number.is_empty() {
                writer.leaf("serviceNumber", &number);
            }
        });
    }
}

fn write_area(writer: &mut Writer, area: &MultiPolygon) {
    writer.element("serviceBoundary", &[("profile", GEODETIC)], |writer| gml::write(writer, area));
}

fn write_location_used(writer: &mut Writer, located: &Located) {
    if let Some(id) = &located.id {
        writer.element("locationUsed", &[("id", id)], |_| {});
    }
}

fn write_validation(writer: &mut Writer, validation: &LocationValidation<'_>) {
    let mut omitted = itoa::Buffer::new();
    let mut attributes: SmallVec<[_; 2]> = SmallVec::new();
    if validation.complete.is_some() || !validation.similar.is_empty() {
        attributes.push(("xmlns:rli", SIMILAR_LOCATION));
        if validation.omitted > 0 {
            attributes.push(("rli:similarLocationsOmitted", omitted.format(validation.omitted)));
        }
    }
    writer.element("locationValidation", &attributes, |writer| {
        write_names(writer, "valid", validation.elements.valid, &[]);
        write_names(writer, "invalid", validation.elements.invalid, &[]);
        write_names(writer, "unchecked", validation.elements.unchecked, validation.extensions);
        let complete = validation.complete.map(|address| ("rli:completeLocation", address));
        let similar = validation.similar.iter().map(|similar| ("rli:similarLocation", &similar.found.address));
        for (name, address) in complete.into_iter().chain(similar) {
            writer.element(name, &[("profile", CIVIC)], |writer| civic::write(writer, address));
        }
        if let Some(change) = validation.revalidate_after {
            writer.element("pc:revalidateAfter", &[("xmlns:pc", PLANNED_CHANGE)], |writer| {
                writer.text(change.map(date_time).as_deref().unwrap_or("NO-EXPIRATION"));
            });
        }
        if let Some(layer) = validation.matched_layer {
            let kind = if layer == Layer::AddressPoint { "Address" } else { "RoadCenterline" };
            writer.element("matchType", &[("xmlns", MATCH_TYPE)], |writer| writer.text(kind));
        }
    });
}

/// Writes the `valid`, `invalid` or `unchecked` list, unless it is empty. Every name has a declared prefix (RFC 6848
/// §6).
fn write_names(writer: &mut Writer, list: &str, elements: ElementSet, extensions: &[(String, String)]) {
    if elements.is_empty() && extensions.is_empty() {
        return;
    }
    let mut declared: Vec<(String, &str)> = Vec::new();
    let mut names = String::with_capacity(128);
    for element in elements.iter() {
        names.extend([element.namespace().prefix(), ":", element.name(), " "]);
    }
    for (uri, name) in extensions {
        let known = Namespace::ALL.into_iter().find(|known| known.uri() == uri);
        let prefix = known.map_or_else(|| format!("x{}", declared.len() + 1), |known| known.prefix().to_owned());
        names.extend([&prefix, ":", name, " "]);
        if known.is_none() {
            declared.push((format!("xmlns:{prefix}"), uri));
        }
    }
    let attributes: Vec<_> = declared.iter().map(|(name, uri)| (name.as_str(), *uri)).collect();
    writer.element(list, &attributes, |writer| writer.text(names.trim_end()));
}
