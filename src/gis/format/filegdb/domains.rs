//! Reads coded domains and subtypes from the XML definitions in a geodatabase's `GDB_Items` table.

use std::path::Path;
use std::rc::Rc;

use foldhash::HashMap;
use geonative_core::Value;
use geonative_filegdb::{GdbError, Result};
use quick_xml::Reader;
use quick_xml::events::Event;

use super::{GdbTable, RowIndex};
use crate::gis::format::Domain;

/// All the coded domains of a geodatabase, and the tables that use them.
#[derive(Default)]
pub struct Definitions {
    domains: HashMap<String, Domain>,
    /// By the table's name in lower case.
    tables: HashMap<String, ItemDefinition>,
}

/// The parts that are needed from the XML definition of one domain or table.
#[derive(Default)]
struct ItemDefinition {
    /// The text of the root's own children.
    properties: HashMap<String, String>,
    /// A domain's values, or a table's subtypes.
    codes: Vec<(String, String)>,
    /// Each field and a domain that it has, for the whole table or for a subtype.
    coded_fields: Vec<(String, String)>,
}

impl Definitions {
    pub fn read(path: &Path) -> Result<Self> {
        let (mut table, mut definitions) = (GdbTable::open(path)?, Self::default());
        let Some(column) = table.fields.fields.iter().position(|field| field.name == "Definition") else {
            return Ok(definitions);
        };
        for place in RowIndex::open(path)? {
            let row = table.row(place?)?;
            let Some(Value::Xml(xml) | Value::String(xml)) = row.values.get(column) else { continue };
            let item =
                ItemDefinition::parse(xml).map_err(|error| GdbError::malformed(format!("a definition: {error}")))?;
            if let Some(name) = item.properties.get("DomainName") {
                definitions.domains.insert(name.clone(), item.codes().collect());
            } else if let Some(name) = item.properties.get("Name") {
                definitions.tables.insert(name.to_lowercase(), item);
            }
        }
        Ok(definitions)
    }

    pub fn domains_of(&self, table: &str) -> Vec<(String, Rc<Domain>)> {
        let Some(item) = self.tables.get(&table.to_lowercase()) else { return Vec::new() };
        let mut coded: Vec<&(String, String)> = item.coded_fields.iter().collect();
        coded.sort_by(Ord::cmp);
        coded.dedup();
        let fields = coded.chunk_by(|one, other| one.0 == other.0).map(|uses| {
            let domains = uses.iter().filter_map(|(_, domain)| self.domains.get(domain));
            (uses[0].0.clone(), Rc::new(domains.flat_map(Domain::iter).collect()))
        });
        let subtypes =
            item.properties.get("SubtypeFieldName").map(|field| (field.clone(), Rc::new(item.codes().collect())));
        subtypes.into_iter().chain(fields).collect()
    }
}

impl ItemDefinition {
    fn parse(xml: &str) -> quick_xml::Result<Self> {
        let (mut reader, mut item, mut text) = (Reader::from_str(xml), Self::default(), String::new());
        // For each element that is open, the text of its children so far.
        let mut open: Vec<HashMap<String, String>> = Vec::new();
        loop {
            match reader.read_event()? {
                Event::Start(_) => {
                    open.push(HashMap::default());
                    text.clear();
                }
                Event::Text(part) => text.push_str(&part.xml10_content()),
                Event::GeneralRef(name) => text.push_str(&quick_xml::escape::unescape(&format!("&{};", &*name))?),
                Event::End(element) => {
                    let (name, children) = (element.local_name().as_ref().to_owned(), open.pop().unwrap_or_default());
                    let pair = |first, second| children.get(first).cloned().zip(children.get(second).cloned());
                    match name.as_str() {
                        "CodedValue" => item.codes.extend(pair("Code", "Name")),
                        "Subtype" => item.codes.extend(pair("SubtypeCode", "SubtypeName")),
                        "GPFieldInfoEx" => item.coded_fields.extend(pair("Name", "DomainName")),
                        "SubtypeFieldInfo" => item.coded_fields.extend(pair("FieldName", "DomainName")),
                        _ => {}
                    }
                    match open.last_mut() {
                        Some(parent) => {
                            parent.insert(name, std::mem::take(&mut text));
                        }
                        None => return Ok(Self { properties: children, ..item }),
                    }
                }
                Event::Eof => return Ok(item),
                _ => {}
            }
        }
    }

    fn codes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.codes.iter().map(|(code, name)| (code.as_str(), name.as_str()))
    }
}
