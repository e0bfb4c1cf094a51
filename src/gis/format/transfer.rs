//! Reads the XML transfer format of MetroGIS, the Twin Cities' GIS collaborative, as a table in the MetroGIS schema.

use std::io::{BufReader, Read};
use std::path::Path;

use csv::StringRecord;
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::archive::Stream;
use super::{Layer, LayerInfo, LayerRow, SparseColumns};
use crate::gis::Error;
use crate::table::encoding;

pub const ROOT: &str = "AddressCollection";
/// The extension element for a column that the format has no element for.
pub const EXTRA: &str = "Field";

/// Each column's enclosing element and its own, in the order of the form. `MN` names are MetroGIS's own.
pub const TAGS: [(&str, &str, &str); 45] = [
    ("ANUMBERPRE", "CompleteAddressNumber", "AddressNumberPrefix"),
    ("ANUMBER", "CompleteAddressNumber", "AddressNumber"),
    ("ANUMBERSUF", "CompleteAddressNumber", "AddressNumberSuffix"),
    ("ST_PRE_MOD", "CompleteStreetName", "StreetNamePreModifier"),
    ("ST_PRE_DIR", "CompleteStreetName", "StreetNamePreDirectional"),
    ("ST_PRE_TYP", "CompleteStreetName", "StreetNamePreType"),
    ("ST_PRE_SEP", "CompleteStreetName", "MNStreetNamePreSeparator"),
    ("ST_NAME", "CompleteStreetName", "StreetName"),
    ("ST_POS_TYP", "CompleteStreetName", "StreetNamePostType"),
    ("ST_POS_DIR", "CompleteStreetName", "StreetNamePostDirectional"),
    ("ST_POS_MOD", "CompleteStreetName", "StreetNamePostModifier"),
    ("SUB_TYPE1", "CompleteSubaddress", "SubaddressType"),
    ("SUB_ID1", "CompleteSubaddress", "SubaddressIdentifier"),
    ("SUB_TYPE2", "CompleteSubaddress", "SubaddressType"),
    ("SUB_ID2", "CompleteSubaddress", "SubaddressIdentifier"),
    ("LANDMARK", "CompleteLandmark", "LandmarkName"),
    ("POSTCOMM", "CompletePlaceName", "PlaceName"),
    ("MUNI_NAME", "CompletePlaceName", "PlaceName"),
    ("CO_NAME", "CompletePlaceName", "PlaceName"),
    ("CO_CODE", "", "MNCountyCode"),
    ("STATE_CODE", "", "StateName"),
    ("ZIP", "", "ZIPCode"),
    ("ZIP4", "", "ZIPPlus4"),
    ("UNIQUE_ID", "", "AddressID"),
    ("ADD_ID_LOC", "", "MNAddressIDLocal"),
    ("AAUTHORITY", "", "AddressAuthority"),
    ("LONGITUDE", "", "AddressLongitude"),
    ("LATITUDE", "", "AddressLatitude"),
    ("PIN", "", "AddressParcelIdentifier"),
    ("STATUS", "", "AddressLifecycleStatus"),
    ("EFF_DATE", "", "AddressStartDate"),
    ("EXP_DATE", "", "AddressEndDate"),
    ("LOC_DESC", "", "LocationDescription"),
    ("MAILABLE", "", "MailableAddress"),
    ("RESIDENCE", "", "MNResidence"),
    ("PLACEMETH", "", "MNPlacementMethodMetroGIS"),
    ("SOURCE", "", "MNSourceOfData"),
    ("911GISAUTH", "", "MN911GISAuthority"),
    ("EDIT_ORG", "", "MNEditingOrganization"),
    ("EDITED_DT", "", "MNEditedDate"),
    ("USNG_CODE", "", "MNUSNationalGridCode"),
    ("CEN_GEO", "", "MNCenterlineGeocodable"),
    ("ESN", "", "MNEmergencyServiceNumber"),
    ("MSAG_C", "", "MNMSAGCommunityName"),
    ("COMMENTS", "", "MNComments"),
];

/// The column for each `PlaceNameType`.
pub const PLACE_TYPES: [(&str, &str); 3] =
    [("POSTCOMM", "PostalCommunityName"), ("MUNI_NAME", "Municipal"), ("CO_NAME", "County")];
/// The column that is an attribute of the municipality's name.
pub const PLACE_CODE: (&str, &str) = ("MUNI_CODE", "GNISFeatureID");

const MAX_DEPTH: usize = 16;

/// Why the XML cannot be read past some point.
#[derive(Debug, thiserror::Error)]
enum XmlError {
    #[error(transparent)]
    Syntax(#[from] quick_xml::Error),
    #[error(transparent)]
    Entity(#[from] quick_xml::escape::EscapeError),
    #[error(transparent)]
    Attribute(#[from] quick_xml::events::attributes::AttrError),
    #[error("a DOCTYPE is not allowed")]
    Doctype,
    #[error("the file is cut short")]
    CutShort,
    #[error("elements nest more than {MAX_DEPTH} deep")]
    TooDeep,
}

/// One address, as pairs of column name and value.
type Values = Vec<(String, String)>;

pub fn is_transfer_file(path: &Path) -> bool {
    super::opening(path).is_ok_and(|opening| String::from_utf8_lossy(&opening).contains(ROOT))
}

pub fn open(path: &Path, file: &str) -> Result<Vec<Layer>, Error> {
    if !is_transfer_file(path) {
        return Err(Error::unreadable(file, format!("is XML, but not MetroGIS's {ROOT}; convert it with ogr2ogr")));
    }
    let (mut columns, mut size) = (SparseColumns::default(), 0);
    let unreadable = |cause| Error::unreadable(file, cause);
    for (column, ..) in TAGS {
        columns.add(column).map_err(unreadable)?;
    }
    each_address(path, file, &mut |values| {
        size += 1;
        values.iter().try_for_each(|(name, _)| columns.add(name)).map_err(unreadable)
    })?;
    let info = LayerInfo {
        file: file.to_owned(),
        columns: columns.names.clone(),
        is_sparse: true,
        size,
        ..LayerInfo::default()
    };
    let path = path.to_owned();
    Ok(vec![Layer::new(info, move |info, visit| {
        let (mut cells, mut number) = (StringRecord::new(), 0);
        each_address(&path, &info.file, &mut |values| {
            number += 1;
            let arranged =
                columns.arrange(values.iter().map(|(name, value)| (name.as_str(), value.trim())), &mut cells);
            visit(LayerRow { number, cells: &cells, shape: arranged.map(|()| None), done: number })
        })?;
        Ok(Vec::new())
    })])
}

/// The file as UTF-8, from whatever encoding it declares.
fn decoded(path: &Path) -> std::io::Result<Box<dyn Read>> {
    let (raw, _) = encoding::peek(Stream::open(path)?, 256)?;
    let declared = match Reader::from_reader(&raw[..]).read_event() {
        Ok(Event::Decl(declaration)) if raw.starts_with(b"<?") => {
            declaration.encoding().and_then(|label| Encoding::for_label(label.ok()?.as_bytes()))
        }
        _ => None,
    };
    let bytes = encoding::without_utf16(Stream::open(path)?)?;
    Ok(match declared.filter(|encoding| encoding.output_encoding() != UTF_8) {
        Some(encoding) => Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(bytes)),
        None => bytes,
    })
}

fn each_address(path: &Path, file: &str, take: &mut dyn FnMut(&Values) -> Result<(), Error>) -> Result<(), Error> {
    let mut reader =
        Reader::from_reader(BufReader::new(decoded(path).map_err(|error| Error::unreadable(file, error))?));
    reader.config_mut().expand_empty_elements = true;
    let (mut address, mut buffer) = (AddressParser::default(), Vec::new());
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).map_err(XmlError::from);
        if matches!(event, Ok(Event::Eof)) && address.depth == 0 {
            return Ok(());
        }
        let is_complete = event.and_then(|event| address.advance(&event)).map_err(|cause| {
            Error::unreadable(file, format!("the XML cannot be read near byte {}: {cause}", reader.buffer_position()))
        })?;
        if is_complete {
            take(&address.values)?;
            address = AddressParser { depth: address.depth, ..AddressParser::default() };
        }
    }
}

/// Collects the values of one address, which is a child of the root element, from XML events.
#[derive(Default)]
struct AddressParser {
    depth: usize,
    values: Values,
    subaddresses: usize,
    /// The column of the innermost open element, and its text so far.
    leaf: Option<(String, String)>,
}

impl AddressParser {
    /// Handles one event. Returns true if it ends the address.
    fn advance(&mut self, event: &Event<'_>) -> Result<bool, XmlError> {
        let mut add = |text: &str| {
            if let Some((_, value)) = &mut self.leaf {
                value.push_str(text);
            }
        };
        match event {
            Event::Text(text) => add(&text.xml10_content()),
            Event::CData(text) => add(&text.xml10_content()),
            Event::GeneralRef(name) => add(&quick_xml::escape::unescape(&format!("&{};", &**name))?),
            Event::DocType(_) => return Err(XmlError::Doctype),
            Event::Eof => return Err(XmlError::CutShort),
            Event::Start(_) if self.depth == MAX_DEPTH => return Err(XmlError::TooDeep),
            Event::Start(element) => {
                self.depth += 1;
                self.leaf =
                    (self.depth > 2).then(|| self.column(element)).transpose()?.map(|column| (column, String::new()));
            }
            Event::End(_) => {
                self.depth = self.depth.saturating_sub(1);
                if let Some((column, value)) = self.leaf.take().filter(|(_, value)| !value.trim().is_empty()) {
                    // An address may have several landmarks, which share one column.
                    match self.values.iter_mut().find(|(earlier, _)| column == "LANDMARK" && *earlier == column) {
                        Some((_, landmarks)) => *landmarks = format!("{}; {}", landmarks.trim(), value.trim()),
                        None => self.values.push((column, value)),
                    }
                }
                return Ok(self.depth == 1);
            }
            _ => {}
        }
        Ok(false)
    }

    fn column(&mut self, element: &BytesStart<'_>) -> Result<String, XmlError> {
        let attribute = |name: &str| {
            let found = element.try_get_attribute(name)?;
            let value = found.map(|found| found.normalized_value(XmlVersion::Implicit1_0).map(String::from));
            value.transpose().map_err(XmlError::from)
        };
        let tag = element.local_name().into_inner();
        Ok(match tag.to_ascii_lowercase().as_str() {
            "subaddresselement" => {
                let stated = attribute("ElementSequenceNumber")?.and_then(|number| number.trim().parse().ok());
                self.subaddresses = stated.unwrap_or(self.subaddresses.saturating_add(1));
                tag.to_owned()
            }
            "subaddresstype" => format!("SUB_TYPE{}", self.subaddresses.max(1)),
            "subaddressidentifier" => format!("SUB_ID{}", self.subaddresses.max(1)),
            "placename" => {
                let kind = attribute("PlaceNameType")?.unwrap_or_else(|| "Municipal".into());
                let column = PLACE_TYPES.iter().find(|(_, name)| name.eq_ignore_ascii_case(&kind));
                let column = column.map_or_else(|| format!("PlaceName_{kind}"), |(column, _)| (*column).to_owned());
                let code_column =
                    if column == "MUNI_NAME" { PLACE_CODE.0.to_owned() } else { format!("{column}_{}", PLACE_CODE.1) };
                self.values.extend(attribute(PLACE_CODE.1)?.map(|code| (code_column, code)));
                column
            }
            // The specification's own template spells it so.
            "mnsourcofdata" => "SOURCE".to_owned(),
            _ if tag == EXTRA => attribute("name")?.unwrap_or_else(|| tag.to_owned()),
            _ => TAGS
                .iter()
                .find(|(.., name)| name.eq_ignore_ascii_case(tag))
                .map_or(tag, |(column, ..)| column)
                .to_owned(),
        })
    }
}
