//! Rewrites a query that is forwarded to another LoST server, and checks and copies that server's reply.
//!
//! Both are copied element by element, so that extensions pass through and the result is one line.

use super::query::read_path;
use super::syntax::is_name;
use super::{LOST, Replier, ServerName};
use crate::wire::Error;
use crate::wire::xml::{Document, Node, Writer};

/// The query as it came, with this server added to its path.
pub fn onward_query(text: &str, replier: Replier<'_>) -> Result<String, Error> {
    let document = Document::parse(text)?;
    let root = document.root();
    check_names(root)?;
    let rank = |child: Node<'_>| ["location", "service", "path"].iter().position(|name| child.is(LOST, name));
    let mut writer = Writer::default();
    copy_with(&mut writer, root, |writer| {
        let copy_ranked = |writer: &mut Writer, wanted| {
            for child in root.children().filter(|&child| rank(child) == wanted) {
                copy(writer, child);
            }
        };
        copy_ranked(writer, Some(0));
        copy_ranked(writer, Some(1));
        replier.write_path(writer, &[("xmlns", LOST)]);
        copy_ranked(writer, None);
    });
    Ok(writer.finish())
}

/// Another server's reply, if it has what a client relies on. `expected` is the root of a good answer.
pub fn relayed_reply(text: &str, expected: &str) -> Result<String, Error> {
    let document = Document::parse(text)?;
    let root = document.root();
    check_names(root)?;
    let names_server =
        |node: Node<'_>, name| node.attribute(name).is_some_and(|name| ServerName::new(name.trim()).is_some());
    let children = |name| root.children().filter(move |child| child.is(LOST, name));
    let is_mapping = |mapping: Node<'_>| {
        names_server(mapping, "source")
            && ["expires", "lastUpdated", "sourceId"].iter().all(|name| mapping.attribute(name).is_some())
    };
    let has_path = children("path").any(|path| read_path(path).is_ok_and(|servers| !servers.is_empty()));
    let is_whole = match root.name() {
        _ if root.namespace() != LOST => false,
        "errors" => names_server(root, "source") && root.children().next().is_some(),
        "redirect" => names_server(root, "source") && names_server(root, "target"),
        name if name != expected || !has_path => false,
        "findServiceResponse" => children("mapping").next().is_some() && children("mapping").all(is_mapping),
        _ => children("serviceList").next().is_some(),
    };
    if !is_whole {
        return Err(Error::Invalid(format!("It is not a whole {expected}, errors or redirect.")));
    }
    let mut writer = Writer::default();
    copy(&mut writer, root);
    Ok(writer.finish())
}

/// Refuses names that are not plain ASCII. The parser accepts them, and the writer does not escape names.
fn check_names(root: Node<'_>) -> Result<(), Error> {
    let is_qualified = |name: &str| name.splitn(2, ':').all(is_name);
    let is_well_named =
        |node: Node<'_>| is_qualified(node.qualified_name()) && node.attributes().all(|(name, _)| is_qualified(name));
    let fault = || Error::Xml("an element or attribute has a name that is not plain ASCII".into());
    root.descendants().all(is_well_named).then_some(()).ok_or_else(fault)
}

fn copy(writer: &mut Writer, node: Node<'_>) {
    copy_with(writer, node, |writer| {
        // Kamailio 5.6, a SIP server, crashes on a mapping that has no `displayName`.
        if node.is(LOST, "mapping") && !node.children().any(|child| child.is(LOST, "displayName")) {
            let source = node.attribute("source").unwrap_or_default();
            writer.element("displayName", &[("xmlns", LOST), ("xml:lang", "en")], |writer| writer.text(&source));
        }
        writer.text(node.text());
        for child in node.children() {
            copy(writer, child);
        }
    });
}

fn copy_with(writer: &mut Writer, node: Node<'_>, content: impl FnOnce(&mut Writer)) {
    let values: Vec<_> = node.attributes().collect();
    let attributes: Vec<_> = values.iter().map(|(name, value)| (*name, &**value)).collect();
    writer.element(node.qualified_name(), &attributes, content);
}
