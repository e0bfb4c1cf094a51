//! The fields that a column can be mapped to, and their names in a mapping file.

use crate::address::text::squash;
use crate::address::{Element, ElementSet};
use crate::record::Hand;

/// What a column holds: the right-hand side of a line in a mapping.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Field {
    /// A civic element, of one side of a road if a side is given.
    Element(Element, Option<Hand>),
    Role(Role),
    /// One of NENA's fields that a record keeps as an attribute.
    Attribute(&'static str),
}

/// The kind of record that a table's rows describe.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Content {
    /// Sorts first, because alias tables must be read before the records that they belong to.
    Aliases,
    Points,
    Roads,
    Boundaries,
}

impl Content {
    /// The name of its table in a mapping.
    pub fn key(self) -> &'static str {
        match self {
            Self::Aliases => "aliases",
            Self::Points => "points",
            Self::Roads => "roads",
            Self::Boundaries => "boundaries",
        }
    }

    /// The singular and plural noun for a row.
    pub fn nouns(self) -> [&'static str; 2] {
        match self {
            Self::Aliases => ["alias", "aliases"],
            Self::Points => ["address point", "address points"],
            Self::Roads => ["road segment", "road segments"],
            Self::Boundaries => ["service boundary", "service boundaries"],
        }
    }

    pub fn label(self) -> &'static str {
        self.nouns()[1]
    }
}

macro_rules! roles {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// A field that is not a single civic element. It has NENA's name if NENA defines one.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Role { $($(#[$doc])* $variant,)* }

        impl Role {
            pub const ALL: &[(Self, &'static str)] = &[$((Self::$variant, $name),)*];
        }
    };
}

roles! {
    Nguid "NGUID",
    Agency "DiscrpAgID",
    Effective "Effective",
    Expire "Expire",
    Updated "DateUpdate",
    Status "status",
    ReplacedBy "replaced_by",
    /// Rows of an alias table, as JSON.
    Aliases "aliases",
    /// In an alias table, the NGUID of the record that the row is another name for.
    AliasOf "alias_of",
    Longitude "Longitude",
    Latitude "Latitude",
    X "x",
    Y "y",
    Z "z",
    Wkt "wkt",
    LegacyPreDirection "LSt_PreDir",
    LegacyName "LSt_Name",
    LegacyType "LSt_Typ",
    LegacyPostDirection "LSt_PosDir",
    Msag "MSAGComm",
    MsagLeft "MSAGComm_L",
    MsagRight "MSAGComm_R",
    FromLeft "FromAddr_L",
    ToLeft "ToAddr_L",
    FromRight "FromAddr_R",
    ToRight "ToAddr_R",
    ParityLeft "Parity_L",
    ParityRight "Parity_R",
    ValidLeft "Valid_L",
    ValidRight "Valid_R",
    /// The one range of a row that stands for one side of a road, or for both sides together.
    RangeFrom "range_from",
    RangeTo "range_to",
    RangeParity "range_parity",
    RangeSide "range_side",
    ServiceUrn "ServiceURN",
    ServiceUri "ServiceURI",
    ServiceNumber "ServiceNum",
    DisplayName "DsplayName",
    /// The local part of a generated NGUID. This role and all later ones are [indirect](Role::is_indirect).
    Id "id",
    FullAddress "full_address",
    FullStreet "full_street",
    FullNumber "full_number",
    /// The town, state and postal code together.
    LastLine "last_line",
    StreetType "street_type",
    TypeIsPrefix "street_type_is_prefix",
    Direction "direction",
    DirectionIsPrefix "direction_is_prefix",
    SubaddressType1 "subaddress_type_1",
    SubaddressId1 "subaddress_id_1",
    SubaddressType2 "subaddress_type_2",
    SubaddressId2 "subaddress_id_2",
    UnitPrefix "unit_prefix",
    UnitSuffix "unit_suffix",
    SiteName "site_name",
    SiteHierarchy "site_hierarchy",
    /// Ignored on import, where a missing house number says the same. An export fills it in.
    IsNonCivic "is_non_civic",
    /// Words of any kind that come before `full_street`.
    BeforeStreet "before_street",
    /// The bare street name, used to locate the name within `full_street` or `full_address`.
    NameInStreet "name_in_street",
    /// What a marker's sign says, and the distance along its road that it marks.
    MarkerLabel "marker_label",
    MarkerValue "marker_value",
    MarkerUnit "marker_unit",
}

impl Role {
    pub const LEGACY_STREET: [(Self, Element); 4] = [
        (Self::LegacyName, Element::Rd),
        (Self::LegacyPreDirection, Element::Prd),
        (Self::LegacyType, Element::Sts),
        (Self::LegacyPostDirection, Element::Pod),
    ];

    /// The roles of one side of a road: range start, range end, parity, validation flag and MSAG community.
    pub const fn of_side(hand: Hand) -> [Self; 5] {
        match hand {
            Hand::Left => [Self::FromLeft, Self::ToLeft, Self::ParityLeft, Self::ValidLeft, Self::MsagLeft],
            Hand::Right => [Self::FromRight, Self::ToRight, Self::ParityRight, Self::ValidRight, Self::MsagRight],
        }
    }

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// Whether other values are derived from the column. The record then keeps the column's own text only as an
    /// attribute.
    pub fn is_indirect(self) -> bool {
        self as usize >= Self::Id as usize
    }
}

/// NENA's fields that have no typed home in a record and say nothing private.
const PUBLIC_ATTRIBUTES: [&str; 17] = [
    "DateUpdate",
    "ESN",
    "ESN_L",
    "ESN_R",
    "LCountyID",
    "LCntyID_L",
    "LCntyID_R",
    "FloorIndex",
    "Placement",
    "Elevation",
    "Altitude",
    "Height",
    "RoadClass",
    "OneWay",
    "SpeedLimit",
    "Agency_ID",
    "AVcard_URI",
];

/// It leads to data about a building and its occupants.
const PRIVATE_ATTRIBUTES: [&str; 1] = ["AddDataURI"];

/// Whether an attribute may be shown to a caller with no key. Only NENA's own fields may: any
/// other could hold a name or a gate code.
pub fn is_public_attribute(name: &str) -> bool {
    PUBLIC_ATTRIBUTES.contains(&name) || Role::LEGACY_STREET.iter().any(|(role, _)| role.name() == name)
}

impl From<Element> for Field {
    fn from(element: Element) -> Self {
        Self::Element(element, None)
    }
}

impl From<Role> for Field {
    fn from(role: Role) -> Self {
        Self::Role(role)
    }
}

impl Field {
    /// The field that a record's attribute of exactly this name holds.
    pub fn of_attribute(name: &str) -> Option<Self> {
        let mut roles = Role::LEGACY_STREET.into_iter().map(|(role, _)| role).chain([Role::Updated]);
        let mut attributes = PUBLIC_ATTRIBUTES.into_iter().chain(PRIVATE_ATTRIBUTES);
        roles
            .find(|role| role.name() == name)
            .map(Self::Role)
            .or_else(|| attributes.find(|known| *known == name).map(Self::Attribute))
    }

    /// The element that a column of exactly this name holds, such as `City` or `HNO`.
    pub fn of_plain_name(name: &str) -> Option<Self> {
        Self::named(name).filter(|field| matches!(field, Self::Element(..)))
    }

    /// Whether it is a street's name, or one of the words around that.
    pub fn is_of_street(&self) -> bool {
        use Role::*;
        match self {
            Self::Element(element, _) => ElementSet::STREET.without(Element::Dt).contains(*element),
            Self::Role(role) => matches!(role, FullStreet | BeforeStreet | NameInStreet | StreetType | Direction),
            Self::Attribute(_) => false,
        }
    }

    /// Whether it says where an address is, from its country down to its unit.
    pub fn is_of_address(&self) -> bool {
        match self {
            Self::Element(element, _) => !ElementSet::UNTESTED.contains(*element),
            Self::Role(role) => role.is_indirect() && *role != Role::Id,
            Self::Attribute(_) => false,
        }
    }

    /// Whether a summary may show the column's values. Notes on how to get in are private, and geometry is too long.
    pub fn may_show_examples(&self) -> bool {
        !matches!(self, Self::Element(Element::Loc, None) | Self::Role(Role::Wkt | Role::Aliases))
    }

    /// The field's name, without `_L` or `_R`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Element(element, _) => element.name(),
            Self::Role(role) => role.name(),
            Self::Attribute(name) => name,
        }
    }

    /// The field's name in a mapping file.
    pub fn key(&self) -> String {
        match self {
            Self::Element(element, Some(Hand::Left)) => format!("{element}_L"),
            Self::Element(element, Some(Hand::Right)) => format!("{element}_R"),
            field => field.name().to_owned(),
        }
    }

    /// The field's name in plain words, for messages.
    pub fn label(&self) -> String {
        use Role::*;
        match self {
            Self::Element(element, Some(Hand::Left)) => format!("left {}", element.label()),
            Self::Element(element, Some(Hand::Right)) => format!("right {}", element.label()),
            Self::Element(element, None) => element.label().to_owned(),
            Self::Attribute(name) => (*name).to_owned(),
            Self::Role(role) => match role {
                FullAddress => "whole address",
                FullStreet => "whole street name",
                BeforeStreet => "words before the street name",
                NameInStreet => "name within the whole street",
                RangeFrom => "range's start",
                RangeTo => "range's end",
                RangeParity => "range's parity",
                RangeSide => "range's side",
                FullNumber => "house number",
                LastLine => "town, state and postal code",
                StreetType => "street type",
                SubaddressType1 | SubaddressType2 => "unit type",
                SubaddressId1 | SubaddressId2 => "unit",
                FromLeft => "left range's start",
                ToLeft => "left range's end",
                FromRight => "right range's start",
                ToRight => "right range's end",
                Msag | MsagLeft | MsagRight => "MSAG community",
                Wkt => "geometry",
                Id => "id in the NGUID",
                other => other.name(),
            }
            .to_owned(),
        }
    }

    /// Reads a role, a NENA field, or any name of an element, with `_L` or `_R` for a side.
    pub fn named(name: &str) -> Option<Self> {
        let key = squash(name);
        let role = Role::ALL.iter().find(|(_, name)| squash(name) == key).map(|&(role, _)| Self::Role(role));
        let attribute = || PUBLIC_ATTRIBUTES.into_iter().chain(PRIVATE_ATTRIBUTES).find(|name| squash(name) == key);
        let sided = |suffix: char, hand: Hand| {
            let element = Element::from_any_name(key.strip_suffix(suffix)?)?;
            ElementSet::ROAD_SIDE.contains(element).then_some(Self::Element(element, Some(hand)))
        };
        role.or_else(|| attribute().map(Self::Attribute))
            .or_else(|| Element::from_any_name(name).map(|element| Self::Element(element, None)))
            .or_else(|| sided('l', Hand::Left))
            .or_else(|| sided('r', Hand::Right))
    }
}

/// Whether this kind of record can store the field. If not, its column is kept as an attribute.
pub fn is_storable(field: &Field, content: Content) -> bool {
    use Role::*;
    match (field, content) {
        (Field::Attribute(_), _) => true,
        (Field::Element(element, None), Content::Points | Content::Aliases) => element.gis_field().is_some(),
        (Field::Element(element, _), Content::Roads) => {
            ElementSet::ROAD_SIDE.union(ElementSet::STREET).contains(*element)
        }
        (Field::Element(..), _) => false,
        (Field::Role(role), Content::Aliases) => *role == AliasOf,
        (Field::Role(Nguid | Agency | Effective | Expire | Updated | Status | Wkt | Id), _) => true,
        (Field::Role(ServiceUrn | ServiceUri | ServiceNumber | DisplayName), _) => content == Content::Boundaries,
        (Field::Role(MsagLeft | MsagRight | FromLeft | ToLeft | FromRight | ToRight), _) => content == Content::Roads,
        (Field::Role(ParityLeft | ParityRight | ValidLeft | ValidRight), _) => content == Content::Roads,
        (Field::Role(RangeFrom | RangeTo | RangeParity | RangeSide), _) => content == Content::Roads,
        (Field::Role(Aliases | Msag | LegacyName | LegacyPreDirection | LegacyType | LegacyPostDirection), _)
        | (Field::Role(FullStreet | BeforeStreet | NameInStreet), _)
        | (Field::Role(StreetType | TypeIsPrefix | Direction | DirectionIsPrefix), _) => content != Content::Boundaries,
        (Field::Role(role), _) => content == Content::Points && *role != AliasOf,
    }
}
