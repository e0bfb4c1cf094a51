//! Flattens a record into fields and text values for an export. It reverses `convert`.

use crate::address::rules::Profile;
use crate::address::{Address, Element};
use crate::gis::convert::STATUS_NAMES;
use crate::gis::convert::aliases::{self, AliasRow};
use crate::gis::date;
use crate::gis::schema::{Field, Role};
use crate::record::{AddressPoint, Alias, AliasKind, Feature, Hand, Parity, Record, RoadSegment, Status};

/// A record as a list of fields with text values.
#[derive(Default)]
pub struct FlatRecord<'a> {
    /// Values that are not empty.
    pub fields: Vec<(Field, String)>,
    /// The attributes that are not NENA fields.
    pub others: Vec<(&'a str, &'a str)>,
    pub wkt: String,
    pub is_in_united_states: bool,
}

impl<'a> FlatRecord<'a> {
    pub fn of(record: &'a Record) -> Self {
        let mut flat = Self::default();
        let lifetime = record.lifetime;
        flat.role(Role::Nguid, &record.nguid);
        flat.role(Role::Agency, record.agency.as_deref().unwrap_or_default());
        flat.role(Role::Effective, lifetime.effective.map(date::write).unwrap_or_default());
        flat.role(Role::Expire, lifetime.expires.map(date::write).unwrap_or_default());
        if let Some((_, name)) =
            STATUS_NAMES.iter().find(|(status, _)| *status == lifetime.status && *status != Status::Active)
        {
            flat.role(Role::Status, name);
        }
        match &record.feature {
            Feature::Point(point) => flat.point(point, record),
            Feature::Road(road) => flat.road(road, record),
            Feature::Boundary(boundary) => {
                flat.role(Role::ServiceUrn, &boundary.service_urn);
                flat.role(Role::ServiceUri, &boundary.service_uri);
                flat.role(Role::ServiceNumber, boundary.service_number.as_deref().unwrap_or_default());
                flat.role(Role::DisplayName, boundary.display_name.as_deref().unwrap_or_default());
                flat.role(Role::Updated, boundary.updated.map(date::write).unwrap_or_default());
                flat.wkt = well_known_text(&boundary.area);
            }
        }
        // An edit over REST also records the position as attributes.
        let written_above = [aliases::ATTRIBUTE, Role::Longitude.name(), Role::Latitude.name()];
        for (name, value) in record.attributes.iter().filter(|(name, _)| !written_above.contains(&name.as_str())) {
            match Field::of_attribute(name).filter(|field| flat.get(field).is_empty()) {
                Some(field) => flat.add(field, value),
                None => flat.others.push((name, value)),
            }
        }
        flat
    }

    pub fn get(&self, field: &Field) -> &str {
        self.fields.iter().find(|(other, _)| other == field).map_or("", |(_, value)| value)
    }

    pub fn element(&self, element: Element) -> &str {
        self.get(&Field::Element(element, None))
    }

    fn add(&mut self, field: Field, value: impl ToString) {
        let value = value.to_string();
        if !value.is_empty() {
            self.fields.push((field, value));
        }
    }

    fn role(&mut self, role: Role, value: impl ToString) {
        self.add(Field::Role(role), value);
    }

    fn address(&mut self, address: &Address, hand: Option<Hand>) {
        for (element, value) in address.iter() {
            self.add(Field::Element(element, hand), value);
        }
    }

    fn point(&mut self, point: &AddressPoint, record: &Record) {
        let (x, y) = (point.position.longitude, point.position.latitude);
        self.address(&point.address, None);
        self.is_in_united_states = Profile::of(&point.address) == Profile::UnitedStates;
        self.role(Role::Longitude, x);
        self.role(Role::Latitude, y);
        self.role(Role::ReplacedBy, point.replaced_by.as_deref().unwrap_or_default());
        self.wkt = point.elevation.map_or_else(|| format!("POINT({x} {y})"), |z| format!("POINT Z({x} {y} {z})"));
        if let Some(z) = point.elevation {
            self.role(Role::Z, z);
        }
        self.aliases(point.aliases.iter().map(|alias| (alias, Role::Msag)), record);
    }

    fn road(&mut self, road: &RoadSegment, record: &Record) {
        self.address(&road.street, None);
        let mut aliases: Vec<_> = road.aliases.iter().map(|alias| (alias, Role::Msag)).collect();
        for (hand, side) in road.sides() {
            let [from, to, parity, valid, msag] = Role::of_side(hand);
            self.address(&side.place, Some(hand));
            self.role(from, side.range.from);
            self.role(to, side.range.to);
            self.role(
                parity,
                Parity::NAMES.iter().find(|(parity, ..)| *parity == side.range.parity).map_or("", |(_, code, _)| code),
            );
            self.role(valid, if side.validates { "Y" } else { "N" });
            aliases.extend(side.aliases.iter().map(|alias| (alias, msag)));
        }
        self.aliases(aliases.into_iter(), record);
        self.wkt = well_known_text(&road.line);
    }

    /// Adds the aliases. Each is paired with the field to use if it is an MSAG community.
    fn aliases<'r>(&mut self, aliases: impl Iterator<Item = (&'r Alias, Role)>, record: &Record) {
        let kept = record.attributes.get(aliases::ATTRIBUTE).and_then(|json| serde_json::from_str(json).ok());
        let mut kept: Vec<AliasRow> = kept.unwrap_or_default();
        let mut rows = Vec::new();
        for (Alias { kind, name }, msag) in aliases {
            match kind {
                AliasKind::Msag if self.get(&Field::Role(msag)).is_empty() => self.role(msag, name.value(Element::A3)),
                AliasKind::Legacy if self.get(&Field::Role(Role::LegacyName)).is_empty() => {
                    for (role, element) in Role::LEGACY_STREET {
                        self.role(role, name.value(element));
                    }
                }
                _ => rows.push(match kept.iter().position(|row| aliases::name_in(row) == *name) {
                    Some(place) => kept.remove(place),
                    None => name.iter().map(|(element, value)| (element.name().to_owned(), value.to_owned())).collect(),
                }),
            }
        }
        if !rows.is_empty() {
            self.role(Role::Aliases, aliases::to_json(&rows));
        }
    }
}

fn well_known_text(geometry: &impl geo_traits::GeometryTrait<T = f64>) -> String {
    let mut text = String::new();
    wkt::to_wkt::write_geometry(&mut text, geometry).expect("two-dimensional geometry can be written to a string");
    text
}
