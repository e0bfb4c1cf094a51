//! Parses XML into a tree whose elements are identified by namespace, never by prefix.
//!
//! A DOCTYPE is refused, so no entity can expand and nothing is ever fetched.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::attributes::{Attribute, Attributes};
use quick_xml::events::{BytesRef, Event};
use quick_xml::name::{Namespace, NamespaceResolver, QName, ResolveResult};
use quick_xml::{Reader, XmlVersion};
use smallvec::SmallVec;

use crate::wire::{Error, MAX_DEPTH};

/// The check for repeated attributes takes quadratic time, so their number is limited.
const MAX_ATTRIBUTES: usize = 64;
const MAX_NAMESPACES: usize = 64;

/// A parsed document, which borrows from its text.
pub struct Document<'a> {
    /// In document order, so that an element's descendants follow it.
    elements: Vec<ParsedElement<'a>>,
    attributes: Vec<Attribute<'a>>,
    namespaces: Vec<String>,
}

struct ParsedElement<'a> {
    qualified_name: &'a str,
    name: &'a str,
    attributes: Range<usize>,
    namespace: usize,
    text: Cow<'a, str>,
    /// The index of the first element that is not inside this one.
    end: usize,
}

/// A reference to one element of a [`Document`].
#[derive(Clone, Copy)]
pub struct Node<'d> {
    document: &'d Document<'d>,
    index: usize,
}

fn malformed(cause: impl ToString) -> Error {
    Error::Xml(cause.to_string())
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Error> {
        let mut document =
            Self { elements: Vec::with_capacity(24), attributes: Vec::with_capacity(12), namespaces: Vec::new() };
        // The reader would pass over a byte-order mark without counting it.
        let text = text.trim_start_matches('\u{feff}');
        let (mut reader, mut prefixes) = (Reader::from_str(text), NamespaceResolver::default());
        let mut open: SmallVec<[usize; MAX_DEPTH]> = SmallVec::new();
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader
                .read_event()
                .map_err(|cause| Error::Xml(format!("{cause}, at byte {}", reader.error_position())))?;
            let content = match event {
                Event::Start(_) | Event::Empty(_) if open.len() == MAX_DEPTH => return Err(Error::TooDeep),
                Event::Start(_) | Event::Empty(_) if open.is_empty() && !document.elements.is_empty() => {
                    return Err(malformed("there is more than one root element"));
                }
                Event::Start(ref tag) | Event::Empty(ref tag) => {
                    // Forgets what closed elements declared, and then opens a scope for this one.
                    prefixes.set_level(open.len() as u16);
                    prefixes.set_level(open.len() as u16 + 1);
                    if matches!(event, Event::Start(_)) {
                        open.push(document.elements.len());
                    }
                    // The tag again, but borrowed from the text, which outlives the event.
                    let source =
                        text.get(start + 1..start + 1 + tag.len()).ok_or_else(|| malformed("a tag is cut short"))?;
                    document.push(source, tag.name().0.len(), &mut prefixes)?;
                    continue;
                }
                Event::End(_) => {
                    let closed = open.pop().ok_or_else(|| malformed("an end tag has no start tag"))?;
                    document.elements[closed].end = document.elements.len();
                    continue;
                }
                Event::Text(text) => text.into_inner(),
                Event::CData(text) => text.into_inner(),
                Event::GeneralRef(reference) => resolve(&reference)?,
                Event::DocType(_) => return Err(Error::Doctype),
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => continue,
                Event::Eof => break,
            };
            match open.last().map(|&index| &mut document.elements[index].text) {
                Some(text) if text.trim_start().is_empty() => *text = content,
                Some(text) => text.to_mut().push_str(&content),
                None if content.trim().is_empty() => {}
                None => return Err(malformed("there is text outside the root element")),
            }
        }
        match open.last() {
            Some(&index) => Err(Error::Xml(format!("it ends before <{}> is closed", document.node(index).name()))),
            None if document.elements.is_empty() => Err(malformed("there is no root element")),
            None => Ok(document),
        }
    }

    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    fn node(&self, index: usize) -> Node<'_> {
        Node { document: self, index }
    }

    /// Keeps the attributes as it checks them, since LoST asks the root for several.
    fn push(&mut self, tag: &'a str, name_length: usize, prefixes: &mut NamespaceResolver) -> Result<(), Error> {
        let first = self.attributes.len();
        for attribute in Attributes::new(tag, name_length) {
            let attribute = attribute.map_err(malformed)?;
            if attribute.value.contains('&') {
                attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            }
            if self.attributes.len() - first == MAX_ATTRIBUTES {
                return Err(Error::Xml(format!("an element has more than {MAX_ATTRIBUTES} attributes")));
            }
            if let Some(prefix) = attribute.key.as_namespace_binding() {
                prefixes.add(prefix, Namespace(&attribute.value)).map_err(malformed)?;
            }
            self.attributes.push(attribute);
        }
        let qualified_name = tag.get(..name_length).unwrap_or(tag);
        let (namespace, name) = prefixes.resolve_element(QName(qualified_name));
        let uri = match namespace {
            // RFC 4119's own example has a space before one.
            ResolveResult::Bound(uri) => uri.0.trim(),
            ResolveResult::Unbound => "",
            ResolveResult::Unknown(prefix) => return Err(Error::Xml(format!("the prefix {prefix:?} is not declared"))),
        };
        let namespace = self.namespaces.iter().rposition(|known| known == uri).unwrap_or(self.namespaces.len());
        if namespace == MAX_NAMESPACES {
            return Err(Error::Xml(format!("it uses more than {MAX_NAMESPACES} namespaces")));
        } else if namespace == self.namespaces.len() {
            self.namespaces.push(uri.to_owned());
        }
        self.elements.push(ParsedElement {
            qualified_name,
            name: name.into_inner(),
            attributes: first..self.attributes.len(),
            namespace,
            text: Cow::Borrowed(""),
            end: self.elements.len() + 1,
        });
        Ok(())
    }
}

fn resolve<'a>(reference: &BytesRef<'_>) -> Result<Cow<'a, str>, Error> {
    match reference.resolve_char_ref().map_err(malformed)? {
        Some(character) => Ok(character.to_string().into()),
        None => resolve_predefined_entity(reference)
            .map(Cow::from)
            .ok_or_else(|| Error::Xml(format!("the entity &{}; is not defined", &**reference))),
    }
}

impl<'d> Node<'d> {
    fn element(self) -> &'d ParsedElement<'d> {
        &self.document.elements[self.index]
    }

    /// The local name.
    pub fn name(self) -> &'d str {
        self.element().name
    }

    /// The name as it was written, with any prefix.
    pub fn qualified_name(self) -> &'d str {
        self.element().qualified_name
    }

    /// `""` when the element is in no namespace.
    pub fn namespace(self) -> &'d str {
        &self.document.namespaces[self.element().namespace]
    }

    pub fn is(self, namespace: &str, name: &str) -> bool {
        self.name() == name && self.namespace() == namespace
    }

    /// The element's own text, trimmed.
    pub fn text(self) -> &'d str {
        self.element().text.trim()
    }

    /// An attribute by its local name, whatever its prefix.
    pub fn attribute(self, name: &str) -> Option<Cow<'d, str>> {
        let is_it = |found: &&Attribute<'_>| {
            found.key.0.ends_with(name)
                && found.key.local_name().as_ref() == name
                && found.key.as_namespace_binding().is_none()
        };
        let found = self.document.attributes[self.element().attributes.clone()].iter().find(is_it)?;
        found.normalized_value(XmlVersion::Implicit1_0).ok()
    }

    /// Every readable attribute under the name it was written with, namespace declarations too.
    pub fn attributes(self) -> impl Iterator<Item = (&'d str, Cow<'d, str>)> {
        let attributes = self.document.attributes[self.element().attributes.clone()].iter();
        attributes.filter_map(|found| Some((found.key.0, found.normalized_value(XmlVersion::Implicit1_0).ok()?)))
    }

    pub fn children(self) -> impl Iterator<Item = Node<'d>> + Clone {
        let inside = move |index: usize| (index < self.element().end).then(|| self.document.node(index));
        std::iter::successors(inside(self.index + 1), move |child| inside(child.element().end))
    }

    /// This element and everything inside it, in document order.
    pub fn descendants(self) -> impl Iterator<Item = Node<'d>> + Clone {
        (self.index..self.element().end).map(move |index| self.document.node(index))
    }
}
