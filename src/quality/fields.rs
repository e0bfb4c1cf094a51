//! The lengths, value lists and number ranges that NENA's GIS data model (NENA-STA-006.3) allows in each field.

use compact_str::CompactString;

use crate::address::Element::{self, *};
use crate::address::text;

pub const MAX_HOUSE_NUMBER: u32 = 999_999;

pub const DATE_UPDATE: &str = "DateUpdate";

const LEGACY_DIRECTIONS: &str = "N, S, E, W, NE, NW, SE, SW, O, NO, SO";

const LISTS: [(&str, &str); 5] = [
    ("LSt_PosDir", LEGACY_DIRECTIONS),
    ("LSt_PreDir", LEGACY_DIRECTIONS),
    ("OneWay", "B, FT, TF"),
    (
        "Placement",
        "ExteriorAccess, Geocoding, InteriorAccess, InteriorCentroid, Parcel, PropertyAccess, Site, Structure, Unknown",
    ),
    (
        "RoadClass",
        "Primary, Secondary, Local, Ramp, Service Drive, Vehicular Trail, Walkway/Pedestrian Trail, Stairway, Alley, \
         Private, Parking Lot, Bike Path or Trail, Bridle Path, Other",
    ),
];

const RANGES: [(&str, f64, f64); 3] =
    [("Latitude", -90.0, 90.0), ("Longitude", -180.0, 180.0), ("SpeedLimit", 0.0, 999.0)];

/// The most characters that an element may have.
fn element_length(element: Element) -> usize {
    match element {
        Country | A1 => 2,
        Pce => 4,
        AddCode => 6,
        Pc => 7,
        Prd | Pod | Dt => 10,
        Hnp | Hns => 15,
        Stps => 20,
        Prm | Pom => 25,
        Pcn => 40,
        Hnc => 42,
        Stp | Sts | Plc => 50,
        Bld | Wing | Flr | Unit | UnitPretype | UnitValue | Room | Section | Row | Seat => 75,
        Pn => 100,
        Mp => 150,
        Loc => 225,
        _ => 254,
    }
}

/// The most characters that an attribute may have. Those after `AddDataURI` are not NENA's.
pub fn attribute_length(name: &str) -> usize {
    match name {
        "LSt_PreDir" | "LSt_PosDir" | "OneWay" => 2,
        "LSt_Typ" => 4,
        "ESN" | "ESN_L" | "ESN_R" | "LCountyID" | "LCntyID_L" | "LCntyID_R" => 5,
        "RoadClass" => 24,
        "Placement" => 25,
        "MSAGComm" | "MSAGComm_L" | "MSAGComm_R" => 30,
        "LSt_Name" => 75,
        "AddDataURI" => 254,
        "Roll" => 15,
        "Agency" | "Featureid" | "Parcelid" | "Addressnotes" | "Alternateaccess" | "Full_Addr" | "QAStatus" => 255,
        // Room for a footprint written as text.
        _ => 65_536,
    }
}

/// Why an element's value cannot be stored, to follow the element's name in a sentence.
pub fn element_fault(element: Element, value: &str) -> Option<String> {
    if element == Hno && text::whole_number(value).is_some_and(|number| number > MAX_HOUSE_NUMBER) {
        return Some(format!("is above {MAX_HOUSE_NUMBER}"));
    }
    text_fault(value, element_length(element))
}

/// The same for any text. Tabs and line breaks pass, since notes have them.
pub fn text_fault(value: &str, limit: usize) -> Option<String> {
    let xml_forbids = |c: char| (c.is_control() && !"\t\r\n".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    if let Some(character) = value.chars().find(|&c| xml_forbids(c)) {
        return Some(format!("holds the control character U+{:04X}", u32::from(character)));
    }
    let length = value.chars().count();
    (length > limit).then(|| format!("has {length} characters, and the limit is {limit}"))
}

/// A sentence for each attribute that lies outside its list, range or length.
pub fn attribute_faults<'a>(
    attributes: impl Iterator<Item = (&'a CompactString, &'a CompactString)>,
) -> impl Iterator<Item = String> {
    let filled = attributes.filter(|(_, value)| !value.trim().is_empty());
    filled.filter_map(|(name, value)| attribute_fault(name, value.trim()).map(|fault| format!("{name} {fault}.")))
}

pub fn attribute_fault(name: &str, value: &str) -> Option<String> {
    // The previous data model wrote "Property Access", so spaces are not compared.
    fn letters(text: &str) -> impl Iterator<Item = u8> {
        text.bytes().filter(|&byte| byte != b' ').map(|byte| byte.to_ascii_lowercase())
    }
    if let Some((_, list)) = LISTS.iter().find(|(field, _)| *field == name) {
        let is_listed = list.split(',').any(|listed| letters(listed).eq(letters(value)));
        return (!is_listed).then(|| format!("\"{value}\" is not one of {list}"));
    }
    if let Some(&(_, low, high)) = RANGES.iter().find(|(field, ..)| *field == name) {
        let fits = value.replace(',', ".").parse().is_ok_and(|number: f64| (low..=high).contains(&number));
        return (!fits).then(|| format!("\"{value}\" is not a number from {low} to {high}"));
    }
    text_fault(value, attribute_length(name))
}

/// An element as messages name it: `STS (street type)`.
pub fn title(element: Element) -> String {
    format!("{element} ({})", element.label())
}
