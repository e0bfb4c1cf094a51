//! Converts a row of text cells into a record, using a mapping.

pub mod aliases;
mod binding;
mod civic;
mod conventions;
mod domain;
mod error;
mod indirect;
mod lines;
mod location;
mod placeholder;
mod road;
mod site;

use std::rc::Rc;

use compact_str::CompactString;
use csv::StringRecord;
use smallvec::SmallVec;

use binding::FieldSource;
pub use binding::{Binding, standard_attribute};
use conventions::Conventions;
pub use error::ConvertError;
use error::ValueError;
pub use location::SourceCrs;

use super::date::{self, DateOrder};
use super::format::{LayerInfo, RowShape};
use super::schema::{Content, Field, Mapping, PROVISIONING_INDICATOR, Role, Section};
use super::shape::Shape;
use crate::address::rules::Profile;
use crate::address::vocabulary::ShortType;
use crate::address::{Address, Element, ElementSet};
use crate::record::{AddressPoint, Attributes, Feature, Lifetime, Record, ServiceBoundary, Status, Timestamp, nguid};
use crate::table::cell::{self, flag, is_no_number};

/// The fields, other than civic elements, whose text can appear in a reply. They are checked for stray characters.
const SERVED_ROLES: [Role; 7] = [
    Role::Agency,
    Role::ServiceUrn,
    Role::ServiceUri,
    Role::ServiceNumber,
    Role::DisplayName,
    Role::LegacyName,
    Role::ReplacedBy,
];

/// The corrections that were made to one row, and those that could not be made.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Repairs {
    /// Each abbreviation that was spelled out: as written, and as stored.
    pub mended: SmallVec<[(Element, CompactString, CompactString); 2]>,
    /// How many ZIP codes had their leading zeros restored.
    pub postal_codes: u64,
    /// How many update dates could not be parsed, and were kept as text.
    pub unread_dates: u64,
    /// An ambiguous street type that was left as written.
    pub unsettled_type: Option<&'static ShortType>,
    /// Whether a hyphen followed the prefix in a column of whole house numbers.
    pub had_hyphen: bool,
    /// Whether the full address has a direction that the street's own columns lack, and so the record lacks too.
    pub has_lost_direction: bool,
}

impl Repairs {
    fn record_expansion(&mut self, element: Element, written: &str, stored: &str) {
        self.mended.push((element, written.into(), stored.into()));
    }
}

/// Converts the rows of one layer.
pub struct Converter {
    pub content: Content,
    pub binding: Binding,
    pub source_crs: SourceCrs,
    pub conventions: Conventions,
    pub dates: Option<DateOrder>,
    pub keep_spelling: bool,
    pub alias_rows: Rc<aliases::AliasRows>,
}

/// The state of converting one row.
struct RowConversion<'a> {
    converter: &'a Converter,
    cells: &'a StringRecord,
    attributes: Attributes,
    repairs: Repairs,
}

impl Converter {
    /// Creates a converter for coordinates in degrees. `set` and `types` take priority over the mapping's own. `sample`
    /// is used to detect the file's conventions.
    pub fn new(
        info: &LayerInfo,
        (mapping, section): (&Mapping, &Section),
        set: &[(Field, String)],
        types: &[(String, String)],
        sample: &[StringRecord],
    ) -> Self {
        let binding = Binding::new(info, mapping, section, &[set, &mapping.set].concat());
        Self {
            content: section.content,
            conventions: Conventions::new(&binding, sample, [types, &mapping.types].concat()),
            binding,
            source_crs: SourceCrs::default(),
            dates: mapping.dates,
            keep_spelling: mapping.keep_spelling,
            alias_rows: Rc::default(),
        }
    }

    /// Converts a row. The record's NGUID is empty if the row has none.
    pub fn record(&self, cells: &StringRecord, shape: RowShape) -> Result<(Record, Repairs), ConvertError> {
        let mut row = RowConversion::new(self, cells);
        let shape = shape?;
        if self.content == Content::Points && self.is_placeholder(cells) {
            return Err(ConvertError::Placeholder);
        }
        let shape = row.shape(shape)?;
        let nguid = row.text(Role::Nguid);
        for input in SERVED_ROLES.into_iter().filter_map(|role| self.binding.role(role)) {
            civic::check_characters(&input.name, input.value(cells))?;
        }
        if let Some(problem) = cell::error(nguid) {
            return Err(row.invalid(Role::Nguid, problem));
        }
        let lifetime =
            Lifetime { status: row.status()?, effective: row.date(Role::Effective)?, expires: row.date(Role::Expire)? };
        let feature = match (self.content, shape) {
            (Content::Points, Shape::Point(at, z)) => Feature::Point(row.point(at, z)?),
            (Content::Roads, Shape::Lines(line)) => Feature::Road(Box::new(row.road(line)?)),
            (Content::Boundaries, Shape::Area(area)) => Feature::Boundary(Box::new(row.boundary(area)?)),
            (layer, shape) => return Err(ConvertError::WrongShape { shape: shape.kind(), layer }),
        };
        if self.content != Content::Boundaries {
            row.updated();
        }
        row.keep_the_rest();
        row.keep_site_in_degrees();
        let agency = row.optional(Role::Agency);
        Ok((Record { nguid: nguid.to_owned(), agency, lifetime, feature, attributes: row.attributes }, row.repairs))
    }

    /// Converts only the address: a point's, or a road's street and left side. Errors in the row's other fields are
    /// ignored.
    pub fn address_in(&self, cells: &StringRecord) -> Option<Address> {
        let mut row = RowConversion::new(self, cells);
        let mut address = row.address(&self.binding.elements, true).ok()?;
        address.overlay(&row.address(&self.binding.left, false).ok()?);
        let profile = Profile::of(&address);
        row.expand_short_type(&mut address, profile);
        row.expand_direction(&mut address, profile);
        Some(address)
    }

    pub fn text<'a>(&'a self, role: Role, cells: &'a StringRecord) -> &'a str {
        self.binding.role(role).map_or("", |input| input.value(cells))
    }
}

impl<'a> RowConversion<'a> {
    fn new(converter: &'a Converter, cells: &'a StringRecord) -> Self {
        Self { converter, cells, attributes: Attributes::new(), repairs: Repairs::default() }
    }

    fn text(&self, role: Role) -> &'a str {
        self.converter.text(role, self.cells)
    }

    fn optional<T: From<&'a str>>(&self, role: Role) -> Option<T> {
        Some(self.text(role)).filter(|text| !text.is_empty()).map(T::from)
    }

    /// Builds the error for a role's value, naming its column.
    fn invalid(&self, role: Role, problem: impl Into<ValueError>) -> ConvertError {
        let column = self.converter.binding.role(role).map_or(role.name(), |input| &input.name);
        ConvertError::value(column, self.text(role), problem)
    }

    /// Keeps a column's original text as an attribute.
    fn keep(&mut self, input: &FieldSource) {
        let written = input.written(self.cells);
        if !written.is_empty() {
            self.attributes.insert(input.kept_as.clone(), written.into());
        }
    }

    fn keep_role(&mut self, role: Role) {
        if let Some(input) = self.converter.binding.role(role) {
            self.keep(input);
        }
    }

    fn keep_the_rest(&mut self) {
        let binding = &self.converter.binding;
        let cells = self.cells;
        let translated = binding.coded.iter().filter(|input| input.value(cells) != input.written(cells));
        for input in binding.indirect.iter().chain(translated) {
            self.keep(input);
        }
        for (name, input) in &binding.attributes {
            let value = input.value(self.cells);
            if !value.is_empty() {
                self.attributes.insert(name.clone(), value.into());
            }
        }
    }

    fn status(&self) -> Result<Status, ConvertError> {
        let text = self.text(Role::Status);
        let known = STATUS_NAMES.iter().find(|(_, name)| text.is_empty() || name.eq_ignore_ascii_case(text));
        known.map(|&(status, _)| status).ok_or_else(|| self.invalid(Role::Status, ValueError::UnknownStatus))
    }

    fn date(&mut self, role: Role) -> Result<Option<Timestamp>, ConvertError> {
        let Some(text) = self.optional::<&str>(role).filter(|text| !date::is_blank(text)) else { return Ok(None) };
        let time = date::parse(text, self.converter.dates).map_err(|problem| self.invalid(role, problem))?;
        if role == Role::Expire && date::is_epoch(time) {
            return Ok(None);
        }
        if self.converter.keep_spelling && date::write(time) != text {
            self.keep_role(role);
        }
        Ok(Some(time))
    }

    /// Reads the date of the last update. It affects no verdict, so an unreadable one is kept as text and is not an
    /// error.
    fn updated(&mut self) -> Option<Timestamp> {
        let text = self.optional::<&str>(Role::Updated).filter(|text| !date::is_blank(text))?;
        let time = self.date(Role::Updated).ok().flatten();
        self.repairs.unread_dates += u64::from(time.is_none());
        if time.is_none() || self.converter.content != Content::Boundaries {
            let value = time.map_or_else(|| CompactString::from(text), |time| date::write(time).into());
            self.attributes.insert(Role::Updated.name().into(), value);
        }
        time
    }

    fn point(&mut self, at: geo::Coord, z: Option<f64>) -> Result<AddressPoint, ConvertError> {
        const NAMES_A_PLACE: ElementSet =
            ElementSet::of(&[Element::Rd, Element::Site, Element::Subsite, Element::Bld, Element::Pn]);
        let mut address = self.address(&self.converter.binding.elements, true)?;
        let profile = Profile::of(&address);
        self.expand_short_type(&mut address, profile);
        self.expand_direction(&mut address, profile);
        if !address.present().intersects(NAMES_A_PLACE) {
            return Err(ConvertError::NoName);
        }
        let mut aliases = self.aliases()?;
        aliases.extend(self.msag(Role::Msag));
        // NENA's template makes every point three-dimensional, and a height that nobody measured is 0.
        let elevation = z.map(|z| (z * 1e3).round() / 1e3).filter(|z| z.is_normal());
        Ok(AddressPoint {
            address,
            position: at.into(),
            elevation,
            aliases,
            replaced_by: self.optional(Role::ReplacedBy),
        })
    }

    fn boundary(&mut self, area: geo::MultiPolygon) -> Result<ServiceBoundary, ConvertError> {
        let required = |role: Role| self.optional(role).ok_or(ConvertError::MissingField(role));
        // In a file that mixes the layers, a provisioning polygon has no service, and its NGUID says what it is.
        let indicator = nguid::parts(self.text(Role::Nguid)).map_or("", |(indicator, ..)| indicator);
        let is_provisioning = match self.text(Role::ServiceUrn) {
            "" => indicator.eq_ignore_ascii_case(PROVISIONING_INDICATOR),
            urn => urn.eq_ignore_ascii_case(ServiceBoundary::PROVISIONING_URN),
        };
        let (service_urn, service_uri) = if is_provisioning {
            (ServiceBoundary::PROVISIONING_URN.to_owned(), String::new())
        } else {
            (required(Role::ServiceUrn)?, required(Role::ServiceUri)?)
        };
        Ok(ServiceBoundary {
            service_urn,
            service_uri,
            service_number: self.optional(Role::ServiceNumber),
            display_name: self.optional(Role::DisplayName),
            updated: self.updated(),
            area,
        })
    }
}

/// The name of each status. The first is the default.
pub const STATUS_NAMES: [(Status, &str); 4] = [
    (Status::Active, "active"),
    (Status::Proposed, "proposed"),
    (Status::Retired, "retired"),
    (Status::Unofficial, "unofficial"),
];
