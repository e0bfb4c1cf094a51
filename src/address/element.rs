//! The table of civic elements: the named parts of an address, such as `HNO` (house number) and `RD` (street).
//!
//! The names are those of PIDF-LO, the XML location format (RFC 5139), and of CLDXF, its profile for North American
//! 9-1-1. To add an element, add a row to the table.

use std::fmt;
use std::sync::LazyLock;

use compact_str::CompactString;
use foldhash::HashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::text::squash;

/// The XML namespace that an element is written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Namespace {
    /// RFC 5139.
    Ca,
    /// RFC 6848.
    Cae,
    /// The first edition of CLDXF.
    Cdx1,
    /// CLDXF-US, NENA-STA-004.2.
    Cdx2,
}

impl Namespace {
    pub const ALL: [Self; 4] = [Self::Ca, Self::Cae, Self::Cdx1, Self::Cdx2];

    pub const fn uri(self) -> &'static str {
        match self {
            Self::Ca => "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr",
            Self::Cae => "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr:ext",
            Self::Cdx1 => "urn:nena:xml:ns:pidf:nenaCivicAddr",
            Self::Cdx2 => "urn:nena:xml:ns:pidf:nenaCivicAddr2",
        }
    }

    pub const fn prefix(self) -> &'static str {
        match self {
            Self::Ca => "ca",
            Self::Cae => "cae",
            Self::Cdx1 => "cdx1",
            Self::Cdx2 => "cdx2",
        }
    }
}

/// The part of an address that an element belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// The elements from the country down to the municipality.
    Town,
    /// Named areas inside a municipality or county.
    Locality,
    Street,
    Number,
    Subaddress,
    Postal,
    /// Elements that are returned to the caller but never tested against the data.
    Untested,
}

/// One row of the table of elements.
struct ElementRow {
    name: &'static str,
    namespace: Namespace,
    xml_order: u8,
    group: Group,
    gis_field: &'static str,
    label: &'static str,
    plain_names: &'static str,
}

macro_rules! elements {
    ($($variant:ident $name:literal $namespace:ident $xml_order:literal $group:ident
       $gis_field:literal $label:literal $plain_names:literal;)*) => {
        /// A civic address element. Elements sort in the order they are tested (NENA-INF-027.1 §2.5).
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Element { $(#[doc = $label] $variant,)* }

        impl Element {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Looks up an exact PIDF-LO name.
            pub fn from_name(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            const ROWS: &[ElementRow] = &[$(ElementRow {
                name: $name,
                namespace: Namespace::$namespace,
                xml_order: $xml_order,
                group: Group::$group,
                gis_field: $gis_field,
                label: $label,
                plain_names: $plain_names,
            },)*];
        }
    };
}

// Columns: variant, PIDF-LO name, namespace, place in RFC 5139's sequence (extensions last), group,
// NENA-STA-006.3 field, name in messages, other names accepted in JSON and column headers.
elements! {
    Country     "country"      Ca    1 Town       "Country"    "country"                "countryCode";
    A1          "A1"           Ca    2 Town       "A1"         "state or province"      "state province region";
    A2          "A2"           Ca    3 Town       "A2"         "county"                 "county";
    A3          "A3"           Ca    4 Town       "A3"         "municipality"           "city town municipality incorporatedMunicipality";
    A4          "A4"           Ca    5 Locality   "A4"         "community"              "community unincorporatedCommunity";
    A5          "A5"           Ca    6 Locality   "A5"         "neighborhood"           "neighborhood neighbourhood neighborhoodCommunity";
    AddCode     "ADDCODE"      Ca   31 Locality   "AddCode"    "additional code"        "additionalCode";
    Rd          "RD"           Ca   10 Street     "St_Name"    "street name"            "streetName street road";
    Prm         "PRM"          Ca    8 Street     "St_PreMod"  "pre modifier"           "preModifier streetNamePreModifier";
    Prd         "PRD"          Ca    9 Street     "St_PreDir"  "leading direction"      "preDirectional preDirection preDir streetNamePreDirectional";
    Stp         "STP"          Cae  42 Street     "St_PreTyp"  "leading street type"    "preType streetNamePreType";
    Stps        "STPS"         Cdx1 50 Street     "St_PreSep"  "type separator"         "preTypeSeparator streetNamePreTypeSeparator";
    Sts         "STS"          Ca   11 Street     "St_PosTyp"  "street type"            "streetType postType streetSuffix streetNamePostType";
    Pod         "POD"          Ca   12 Street     "St_PosDir"  "trailing direction"     "postDirectional postDirection postDir streetNamePostDirectional";
    Pom         "POM"          Ca   13 Street     "St_PosMod"  "post modifier"          "postModifier streetNamePostModifier";
    Dt          "DT"           Cdx2 68 Street     "Dir_Travel" "direction of travel"    "directionOfTravel";
    Hno         "HNO"          Ca   17 Number     "Add_Number" "house number"           "houseNumber number addressNumber streetNumber civicNumber";
    Hnp         "HNP"          Cae  43 Number     "AddNum_Pre" "house number prefix"    "houseNumberPrefix numberPrefix addressNumberPrefix";
    Hns         "HNS"          Ca   18 Number     "AddNum_Suf" "house number suffix"    "houseNumberSuffix numberSuffix addressNumberSuffix";
    Mp          "MP"           Cae  41 Number     "DistMarker" "distance marker"        "distanceMarker milepost mileMarker";
    Site        "SITE"         Cdx2 60 Subaddress "Site"       "site"                   "siteName";
    Subsite     "SUBSITE"      Cdx2 61 Subaddress "SubSite"    "subsite"                "";
    Bld         "BLD"          Ca   24 Subaddress "Structure"  "structure"              "building structure";
    Wing        "WING"         Cdx2 62 Subaddress "Wing"       "wing"                   "";
    Flr         "FLR"          Ca   21 Subaddress "Floor"      "floor"                  "floor";
    Unit        "UNIT"         Ca   25 Subaddress "Unit"       "unit"                   "apartment apt suite";
    UnitPretype "UNIT_PRETYPE" Cdx2 63 Subaddress "UnitPreTyp" "unit type"              "unitType";
    UnitValue   "UNIT_VALUE"   Cdx2 64 Subaddress "UnitValue"  "unit"                   "unitNumber";
    Room        "ROOM"         Ca   26 Subaddress "Room"       "room"                   "";
    Section     "SECTION"      Cdx2 65 Subaddress "Section"    "section"                "";
    Row         "ROW"          Cdx2 66 Subaddress "Row"        "row"                    "";
    Seat        "SEAT"         Ca   27 Subaddress "Seat"       "seat"                   "";
    Pn          "PN"           Cae  40 Subaddress "LocMarker"  "location marker"        "locationMarker";
    Pcn         "PCN"          Ca   29 Postal     "Post_Comm"  "postal community"       "postalCommunity postalCommunityName postalCity";
    Pc          "PC"           Ca   23 Postal     "Post_Code"  "postal code"            "postalCode postcode zip zipCode";
    Pce         "PCE"          Cdx2 67 Postal     "PostCodeEx" "postal code extension"  "postalCodeExtension zip4 plus4";
    Hnc         "HNC"          Cdx2 69 Untested   "AddNum_Cmp" "complete house number"  "addressNumberComplete";
    Loc         "LOC"          Ca   20 Untested   "Addtl_Loc"  "additional location"    "additionalLocation additionalLocationInformation";
    Plc         "PLC"          Ca   28 Untested   "Place_Type" "place type"             "placeType";
    Nam         "NAM"          Ca   22 Untested   ""           "occupant"               "name";
    Lmk         "LMK"          Ca   19 Untested   ""           "landmark"               "landmark";
    Lmkp        "LMKP"         Cdx1 51 Untested   ""           "landmark part"          "";
    A6          "A6"           Ca    7 Untested   ""           "group of streets"       "";
    PoBox       "POBOX"        Ca   30 Untested   ""           "post office box"        "";
    RdSec       "RDSEC"        Ca   14 Untested   ""           "road section"           "";
    RdBr        "RDBR"         Ca   15 Untested   ""           "road branch"            "";
    RdSubBr     "RDSUBBR"      Ca   16 Untested   ""           "road sub-branch"        "";
}

impl Element {
    /// The street's elements in the order they are spoken.
    pub const SPOKEN_STREET: [Self; 9] =
        [Self::Prm, Self::Prd, Self::Stp, Self::Stps, Self::Rd, Self::Sts, Self::Pod, Self::Pom, Self::Dt];

    const fn row(self) -> &'static ElementRow {
        &Self::ROWS[self as usize]
    }

    /// The PIDF-LO name, which is also the JSON key.
    pub const fn name(self) -> &'static str {
        self.row().name
    }

    pub const fn namespace(self) -> Namespace {
        self.row().namespace
    }

    /// The element's position in the order that the XML schemas require.
    pub const fn xml_order(self) -> u8 {
        self.row().xml_order
    }

    pub const fn group(self) -> Group {
        self.row().group
    }

    /// The NENA-STA-006.3 address point field, if the element has one.
    pub fn gis_field(self) -> Option<&'static str> {
        Some(self.row().gis_field).filter(|field| !field.is_empty())
    }

    /// The element's name in messages, such as "house number".
    pub const fn label(self) -> &'static str {
        self.row().label
    }

    /// Looks up a PIDF-LO name, GIS field or plain name, ignoring case, spaces and punctuation.
    pub fn from_any_name(name: &str) -> Option<Self> {
        static BY_NAME: LazyLock<HashMap<CompactString, Element>> = LazyLock::new(|| {
            let names = |element: Element| {
                let row = element.row();
                let plain = row.plain_names.split_whitespace();
                plain.chain([row.name]).chain(element.gis_field()).map(move |name| (squash(name), element))
            };
            Element::ALL.iter().copied().flat_map(names).collect()
        });
        Self::from_name(name).or_else(|| BY_NAME.get(&squash(name)).copied())
    }
}

impl fmt::Display for Element {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl Serialize for Element {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Element {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameVisitor;

        impl de::Visitor<'_> for NameVisitor {
            type Value = Element;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("the name of a civic address element")
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<Element, E> {
                Element::from_any_name(name)
                    .ok_or_else(|| E::custom(format!("{name:?} is not a civic address element")))
            }
        }

        deserializer.deserialize_str(NameVisitor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_leads_back_to_its_own_element() {
        for &element in Element::ALL {
            let row = element.row();
            for name in row.plain_names.split_whitespace().chain([row.name]).chain(element.gis_field()) {
                assert_eq!(Element::from_any_name(&name.to_uppercase()), Some(element), "{name}");
            }
        }
    }

    #[test]
    fn tested_elements_come_in_the_order_of_the_standard() {
        let tested = Element::ALL.iter().filter(|element| element.group() != Group::Untested);
        assert_eq!(
            tested.map(|element| element.name()).collect::<Vec<_>>().join(" "),
            "country A1 A2 A3 A4 A5 ADDCODE RD PRM PRD STP STPS STS POD POM DT HNO HNP HNS MP SITE SUBSITE \
             BLD WING FLR UNIT UNIT_PRETYPE UNIT_VALUE ROOM SECTION ROW SEAT PN PCN PC PCE"
        );
    }
}
