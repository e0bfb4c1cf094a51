//! Reads and writes the XML `civicAddress` element, which PIDF-LO and LoST share. RFC 5139, RFC 6848 and NENA's CLDXF
//! (Civic Location Data Exchange Format) define its children.

use compact_str::{CompactString, ToCompactString};
use smallvec::SmallVec;

use super::xml::{Node, Writer};
use super::{Error, add_element, may_be_street};
use crate::address::{Address, Element, ElementSet, Namespace, vocabulary};
use crate::suggest::{Input, Request, Warning};

/// RFC 4119's first form of the address, which has the street in `A6`.
const CIVIC_LOC: &str = "urn:ietf:params:xml:ns:pidf:geopriv10:civicLoc";

/// The declarations that [`qualified_name`] relies on, for an enclosing element.
pub const PREFIXES: [(&str, &str); 4] = [
    ("xmlns:ca", Namespace::Ca.uri()),
    ("xmlns:cae", Namespace::Cae.uri()),
    ("xmlns:cdx1", Namespace::Cdx1.uri()),
    ("xmlns:cdx2", Namespace::Cdx2.uri()),
];

/// Whether the node is a civic address. One in no namespace is taken for one too.
pub fn is_address(node: Node<'_>) -> bool {
    node.name() == "civicAddress" && is_civic(node.namespace())
}

fn is_civic(namespace: &str) -> bool {
    Namespace::ALL.iter().any(|civic| civic.uri() == namespace) || namespace == CIVIC_LOC || namespace.is_empty()
}

/// The civic element that a child of `civicAddress` stands for. Senders mix up the civic namespaces, so any is taken.
pub fn element_of(node: Node<'_>) -> Option<Element> {
    if is_civic(node.namespace()) { Element::from_name(node.name()) } else { None }
}

pub fn read(civic_address: Node<'_>) -> Result<Request, Error> {
    let (mut address, mut repeated, mut warnings) = (Address::roomy(), ElementSet::EMPTY, Vec::new());
    for child in civic_address.children() {
        match element_of(child) {
            Some(element) => add_element(&mut address, &mut repeated, element, child.text())?,
            None => Warning::push_unknown(&mut warnings, child.name()),
        }
    }
    if civic_address.namespace() == CIVIC_LOC && address.has(Element::A6) && !address.has(Element::Rd) {
        let street = address.value(Element::A6).to_compact_string();
        address.remove(Element::A6);
        address.set(Element::Rd, &street);
    }
    if !address.has(Element::Rd) {
        let mut unknown = civic_address.children().filter(|&child| element_of(child).is_none());
        warnings.extend(unknown.find(|child| may_be_street(child.text())).map(|it| Warning::street_ignored(it.name())));
    }
    Ok(Request { repeated, warnings, ..Request::new(Input::Address(address)) })
}

/// The element's name with its prefix, such as `ca:RD`.
pub fn qualified_name(element: Element) -> CompactString {
    [element.namespace().prefix(), ":", element.name()].into_iter().collect()
}

/// Writes the address in the schemas' order. An enclosing element must declare [`PREFIXES`].
pub fn write(writer: &mut Writer, address: &Address) {
    let mut elements: SmallVec<[(Element, &str); 16]> = address.iter().collect();
    elements.sort_unstable_by_key(|(element, _)| element.xml_order());
    writer.element("ca:civicAddress", &[], |writer| {
        for (element, value) in elements {
            match element {
                // The schema takes two capitals and nothing else.
                Element::Country if !vocabulary::is_registered(element, value) => {}
                Element::Country => writer.leaf("ca:country", &value.to_ascii_uppercase()),
                _ => writer.leaf(&qualified_name(element), value),
            }
        }
    });
}
