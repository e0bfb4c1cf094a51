//! The rules of the schemas that agencies publish in, where they add to NENA's or differ from them.
//!
//! A record does not store the schema that it was read in, so the schema is recognised from its attributes.

mod bc;
mod csrd;
mod metrogis;

use super::causes::Causes;
use super::{Finding, Kind, fields};
use crate::address::{Element, text};
use crate::record::{AddressPoint, Feature, Record};

const FILL_ADVICE: &str = "Fill in the field. The schema of its source requires it.";
const DOMAIN_ADVICE: &str = "Use a value that the schema of its source allows.";

/// The attributes that these rules read, besides NENA's public ones. No finding quotes their values.
pub(crate) const CHECKED_ATTRIBUTES: [&str; 24] = [
    "911GISAUTH",
    "AAUTHORITY",
    "ACCESS_LOCATION",
    "ACCESS_POINT_LAT",
    "ACCESS_POINT_LON",
    "Agency",
    "CEN_GEO",
    "CO_CODE",
    "FOOTPRINT",
    "FOOTPRINT_DESCRIPTOR",
    "Full_Addr",
    "IS_NON_CIVIC_ADDRESS",
    "IS_OFFICIAL_ADDRESS",
    "LOCALITY_DESCRIPTOR",
    "Latitude",
    "MAILABLE",
    "MUNI_CODE",
    "PLACEMETH",
    "QAStatus",
    "RESIDENCE",
    "SITE_POINT_DESCRIPTOR",
    "UNIQUE_ID",
    "lvf_AccessPoint",
    "lvf_Footprint",
];

/// The schema that a record was imported from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SourceSchema {
    /// NENA's schema, or any other that has no rules here.
    Nena,
    BritishColumbia,
    Csrd,
    MetroGis,
}

impl SourceSchema {
    pub fn of(record: &Record) -> Self {
        let Feature::Point(point) = &record.feature else { return Self::Nena };
        let row = SourcePoint { record, point };
        if bc::recognises(row) {
            Self::BritishColumbia
        } else if csrd::recognises(row) {
            Self::Csrd
        } else if metrogis::recognises(row) {
            Self::MetroGis
        } else {
            Self::Nena
        }
    }

    /// Whether the schema allows a value that is outside NENA's registry.
    pub fn allows(self, element: Element, value: &str) -> bool {
        self == Self::Csrd && csrd::allows(element, value)
    }

    /// Whether [`check`](Self::check) judges this attribute in place of NENA's list.
    pub fn has_own_domain_for(self, attribute: &str) -> bool {
        self != Self::Nena && attribute == "Placement"
    }

    pub fn check(self, record: &Record, point: &AddressPoint, causes: &mut Causes) {
        let mut findings = SchemaFindings { row: SourcePoint { record, point }, causes };
        match self {
            Self::Nena => {}
            Self::BritishColumbia => bc::check(&mut findings),
            Self::Csrd => csrd::check(&mut findings),
            Self::MetroGis => metrogis::check(&mut findings),
        }
    }
}

/// Reads an address point's elements and attributes. A value that it lacks is `""`.
#[derive(Clone, Copy)]
struct SourcePoint<'r> {
    record: &'r Record,
    point: &'r AddressPoint,
}

impl<'r> SourcePoint<'r> {
    fn element(self, element: Element) -> &'r str {
        self.point.address.value(element)
    }

    fn attribute(self, name: &str) -> &'r str {
        self.record.attributes.get(name).map_or("", |value| value.trim())
    }

    fn has_any(self, attributes: &[&str]) -> bool {
        attributes.iter().any(|name| !self.attribute(name).is_empty())
    }
}

/// Gathers the findings about one row. Messages name a field as its source does.
struct SchemaFindings<'r, 'c> {
    row: SourcePoint<'r>,
    causes: &'c mut Causes,
}

impl SchemaFindings<'_, '_> {
    fn missing(&mut self, message: String) {
        self.add(Kind::MissingValue, FILL_ADVICE, message);
    }

    fn out_of_domain(&mut self, message: String) {
        self.add(Kind::OutOfDomain, DOMAIN_ADVICE, message);
    }

    fn add(&mut self, kind: Kind, advice: &'static str, message: String) {
        self.causes.add_alike(Finding { advice, ..Finding::new(kind, self.row.record, message) });
    }

    fn require(&mut self, field: &str, value: &str) {
        if value.is_empty() {
            self.missing(format!("{field} is empty."));
        }
    }

    fn require_attributes(&mut self, names: &[&str]) {
        for name in names {
            self.require(name, self.row.attribute(name));
        }
    }

    /// An empty attribute passes.
    fn limit_attribute(&mut self, name: &str, domain: &[&str]) {
        if !is_blank_or_among(self.row.attribute(name), domain.iter()) {
            self.out_of_domain(format!("{name} is not one of {}.", domain.join(", ")));
        }
    }

    /// `Placement` may be one of NENA's values, or of the `domain` of the source's own `field`.
    fn limit_placement(&mut self, field: &str, domain: &[&str]) {
        let value = self.row.attribute("Placement");
        if !is_blank_or_among(value, domain.iter()) && fields::attribute_fault("Placement", value).is_some() {
            self.out_of_domain(format!("{field} \"{value}\" is not one of {}.", domain.join(", ")));
        }
    }
}

fn is_blank_or_among(value: &str, mut domain: impl Iterator<Item = impl AsRef<str>>) -> bool {
    value.is_empty() || domain.any(|listed| text::same(listed.as_ref(), value))
}
