//! Renames a street in one town, in its address points and road segments together. The old name becomes an alias.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use chrono::{SecondsFormat, Utc};
use compact_str::CompactString;
use serde::{Deserialize, Deserializer, Serialize, de};

use super::wording::count;
use crate::address::rules::Profile;
use crate::address::vocabulary::{self, ShortType};
use crate::address::{Address, Element, ElementSet, text, words};
use crate::gis::{LayerSummary, ReadSummary};
use crate::record::{Alias, AliasKind, Feature, Layer, Parity, Record, Status, Timestamp};
use crate::{grammar, quality};

/// The direction of travel belongs to one carriageway, and stays as it is.
const NAME: ElementSet = ElementSet::STREET.without(Element::Dt);
const PLACE: ElementSet = ElementSet::TOWN.union(ElementSet::LOCALITY);
/// NENA's limit for the name alone.
const MOST_CHARACTERS: usize = 254;

/// A request to rename a street.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct Rename {
    town: NameOrElements,
    from: NameOrElements,
    to: NameOrElements,
    /// Whether to rename a segment whose other side has addresses in another town.
    #[serde(default)]
    border_roads: bool,
}

/// A town or a street, as text or as civic elements.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
enum NameOrElements {
    Text(String),
    Elements(Address),
}

/// Implemented by hand so that the error names a wrong element. The derived version would only say that no variant
/// fits.
impl<'de> Deserialize<'de> for NameOrElements {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match serde_json::Value::deserialize(deserializer)? {
            serde_json::Value::String(text) => Ok(Self::Text(text)),
            other => Address::deserialize(other).map(Self::Elements).map_err(de::Error::custom),
        }
    }
}

/// Why a street cannot be renamed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("`{0}` must have 1 to {MOST_CHARACTERS} characters, and no control character.")]
    Unusable(&'static str),
    #[error("`{member}` cannot have the element {element} ({}).", .element.label())]
    StrayElement { member: &'static str, element: Element },
    #[error("`{0}` has no street name.")]
    NoName(&'static str),
    #[error("The street type {code} may stand for {meanings}. Write it in full.")]
    ShortType { code: &'static str, meanings: String },
    #[error("The dataset has no addresses or roads in {0}.")]
    NoTown(String),
    #[error("The dataset has no street named {street} in {town}.{}", offer(.similar))]
    NoStreet { street: String, town: String, similar: Vec<String> },
    #[error("That could be more than one street: {}. Give the street in full, and the town with its county.", .0.join("; "))]
    Ambiguous(Vec<String>),
    #[error("The street is already named {0}.")]
    SameName(String),
    #[error("The street's other side is in another town along its whole length. Set `borderRoads` to rename both.")]
    OnlyBorderRoads,
}

fn offer(similar: &[String]) -> String {
    if similar.is_empty() { String::new() } else { format!(" It has {}.", similar.join(" and ")) }
}

impl NameOrElements {
    fn line(&self) -> String {
        match self {
            Self::Text(line) => text::clean(line).into_owned(),
            Self::Elements(elements) if elements.has(Element::Rd) => elements.street_line(),
            Self::Elements(elements) => place_line(elements),
        }
    }

    fn check(&self, member: &'static str, allowed: ElementSet) -> Result<(), Error> {
        if let Self::Elements(elements) = self {
            if let Some(element) = (elements.present() - allowed).first() {
                return Err(Error::StrayElement { member, element });
            }
            if allowed.contains(Element::Rd) && elements.value(Element::Rd).is_empty() {
                return Err(Error::NoName(member));
            }
        }
        let line = self.line();
        let is_stray = |c: char| c.is_control() || ('\u{fffd}'..='\u{ffff}').contains(&c);
        if !line.contains(char::is_alphanumeric) || line.chars().count() > MOST_CHARACTERS || line.contains(is_stray) {
            return Err(Error::Unusable(member));
        }
        Ok(())
    }
}

/// Such as `Alder, Birch County, VT`.
fn place_line(place: &Address) -> String {
    let mut values: Vec<_> = place.iter().map(|(_, value)| value).filter(|value| !value.is_empty()).collect();
    values.reverse();
    values.join(", ")
}

impl fmt::Display for Rename {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Rename {} to {} in {}", self.from.line(), self.to.line(), self.town.line())
    }
}

impl Rename {
    /// Validates everything that can be checked without the dataset.
    pub fn check(&self) -> Result<(), Error> {
        self.town.check("town", PLACE)?;
        self.from.check("from", NAME)?;
        self.to.check("to", NAME)?;
        // Canada gives a meaning to more short forms, so it refuses fewer.
        self.new_name(Profile::Canada).map(drop)
    }

    /// The new name with its types and directions spelled out, as an import would store them.
    fn new_name(&self, profile: Profile) -> Result<Address, Error> {
        let written = match &self.to {
            NameOrElements::Text(line) => grammar::parse_street(&text::clean(line)),
            NameOrElements::Elements(elements) => elements.select(elements.filled()),
        };
        if written.has(Element::Dt) {
            return Err(Error::StrayElement { member: "to", element: Element::Dt });
        }
        if !written.has(Element::Rd) {
            return Err(Error::NoName("to"));
        }
        let in_full = |(element, value)| (element, vocabulary::spell_out_in(profile, element, value).unwrap_or(value));
        let name: Address = written.iter().map(in_full).collect();
        match ShortType::of(name.value(Element::Sts)) {
            Some(short) => Err(Error::ShortType { code: short.code, meanings: short.meanings.join(" or ") }),
            None => Ok(name),
        }
    }

    /// `None` if the record is not in the town.
    fn street_in_town(&self, record: &Record) -> Option<StreetInTown> {
        let (street, places) = street_and_places(record)?;
        let (place, _) = places.into_iter().find(|(place, _)| self.is_in_town(place))?;
        Some(StreetInTown { street: street.select(NAME), town: place.select(ElementSet::TOWN) })
    }

    fn is_in_town(&self, place: &Address) -> bool {
        match &self.town {
            NameOrElements::Text(town) => text::same(place.value(Element::A3), &text::clean(town)),
            NameOrElements::Elements(town) => {
                town.iter().all(|(element, value)| text::same(place.value(element), value))
            }
        }
    }
}

/// Scans a dataset's records for the street that a request names.
pub(super) struct StreetSearch<'a> {
    request: &'a Rename,
    now: Timestamp,
    /// The old name, as the request writes it.
    from: String,
    /// The records that may be meant, by their street's name and then their town, both in lower case.
    found: BTreeMap<(CompactString, CompactString), Vec<Record>>,
    /// The full name of every street in the town, and its `RD` alone.
    streets: BTreeSet<(String, String)>,
}

/// The renamed records, and the street that they were on.
pub(super) struct Renamed {
    pub records: Vec<Record>,
    /// A summary of them, in the same form as an imported file's.
    pub summary: ReadSummary,
    pub old: StreetInTown,
}

/// A street's name together with its town.
pub(super) struct StreetInTown {
    street: Address,
    town: Address,
}

impl StreetInTown {
    /// Its `RD`.
    pub fn name(&self) -> &str {
        self.street.value(Element::Rd)
    }

    pub fn holds(&self, record: &Record) -> bool {
        let Some((street, places)) = street_and_places(record) else { return false };
        let is_town =
            |place: &Address| ElementSet::TOWN.iter().all(|it| text::same(place.value(it), self.town.value(it)));
        !is_former(record, Utc::now())
            && text::same(&street.select(NAME).street_line(), &self.street.street_line())
            && places.iter().any(|(place, _)| is_town(place))
    }
}

/// Whether a record is retired or expired. Such an address keeps its name, since it never had the new one.
fn is_former(record: &Record, now: Timestamp) -> bool {
    record.lifetime.status == Status::Retired || record.lifetime.expires.is_some_and(|end| end <= now)
}

/// Whether two names have the same words, apart from abbreviations and numerals. `St` fits `Street` and `Saint` alike.
fn are_alike(one: &str, other: &str) -> bool {
    let one: Vec<words::Word> = words::split(one).collect();
    let other: Vec<words::Word> = words::split(other).collect();
    one.len() == other.len()
        && one.iter().zip(&other).all(|(a, b)| {
            a.text == b.text || (a.numeral.is_some() && a.numeral == b.numeral) || a.term.shares_meaning(b.term)
        })
}

/// A record's street, and each place that it lies in, with whether it has addresses there.
fn street_and_places(record: &Record) -> Option<(&Address, Vec<(&Address, bool)>)> {
    match &record.feature {
        Feature::Point(point) => Some((&point.address, vec![(&point.address, true)])),
        Feature::Road(road) => {
            Some((&road.street, road.sides().map(|(_, side)| (&side.place, side.range.parity != Parity::Zero)).into()))
        }
        Feature::Boundary(_) => None,
    }
}

impl<'a> StreetSearch<'a> {
    pub fn new(request: &'a Rename) -> Result<Self, Error> {
        request.check()?;
        let from = request.from.line();
        Ok(Self { request, now: Utc::now(), from, found: BTreeMap::new(), streets: BTreeSet::new() })
    }

    pub fn add(&mut self, record: Record) {
        if is_former(&record, self.now) {
            return;
        }
        let Some(StreetInTown { street, town }) = self.request.street_in_town(&record) else { return };
        let line = street.street_line();
        let is_meant = are_alike(&line, &self.from);
        let group = (text::fold(&line), text::fold(&place_line(&town)));
        self.streets.insert((line, street.value(Element::Rd).to_owned()));
        if is_meant {
            self.found.entry(group).or_default().push(record);
        }
    }

    pub fn finish(mut self) -> Result<Renamed, Error> {
        let (request, mut summary) = (self.request, ReadSummary::default());
        let (town, found) = (request.town.line(), self.take_street()?);
        let old = found.first().and_then(|record| request.street_in_town(record)).ok_or_else(|| self.not_found())?;
        let (old_line, new_name) = (old.street.street_line(), request.new_name(Profile::of(&old.town))?);
        let new_line = new_name.street_line();

        let is_shared = |record: &Record| {
            let places = street_and_places(record).map(|(_, places)| places).unwrap_or_default();
            places.iter().any(|(place, has_addresses)| *has_addresses && !request.is_in_town(place))
        };
        let (left, mut records): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|record| !request.border_roads && is_shared(record));
        if records.is_empty() {
            return Err(Error::OnlyBorderRoads);
        }
        records.retain_mut(|record| rename(record, &new_name, self.now));
        if records.is_empty() {
            return Err(Error::SameName(new_line));
        }
        if !left.is_empty() {
            summary.objections.push(format!(
                "{} with one side in another town would keep the name {old_line}, unless `borderRoads` is set",
                count(left.len(), "road segment", "road segments")
            ));
        }
        if !text::same(&old_line, &new_line) && self.streets.iter().any(|(line, _)| text::same(line, &new_line)) {
            summary.objections.push(format!("{town} already has a {new_line}, and the two would become one street"));
        }
        let layers = [
            (Layer::AddressPoint, ["address point", "address points"]),
            (Layer::RoadCenterline, ["road segment", "road segments"]),
        ];
        summary.layers = Vec::from(layers.map(|(layer, content)| LayerSummary {
            source: format!("{old_line}, {town}"),
            content,
            schema: format!("renamed {new_line}"),
            read: records.iter().filter(|record| record.layer() == layer).count() as u64,
            ..LayerSummary::default()
        }));
        Ok(Renamed { records, summary, old })
    }

    /// Takes the records of the one street that is meant. An exact spelling wins over names that only match by
    /// abbreviation.
    fn take_street(&mut self) -> Result<Vec<Record>, Error> {
        let written = text::fold(&self.request.from.line());
        if self.found.keys().any(|(line, _)| *line == written) {
            self.found.retain(|(line, _), _| *line == written);
        }
        if self.found.len() > 1 {
            let describe = |records: &Vec<Record>| {
                let StreetInTown { street, town } = self.request.street_in_town(records.first()?)?;
                Some(format!("{}, {}", street.street_line(), place_line(&town)))
            };
            return Err(Error::Ambiguous(self.found.values().filter_map(describe).collect()));
        }
        Ok(self.found.pop_first().map(|(_, records)| records).unwrap_or_default())
    }

    fn not_found(&self) -> Error {
        let (street, town) = (self.request.from.line(), self.request.town.line());
        if self.streets.is_empty() {
            return Error::NoTown(town);
        }
        let name = grammar::parse_street(&street).value(Element::Rd).to_owned();
        let similar = self.streets.iter().filter(|(_, other)| are_alike(other, &name)).map(|(line, _)| line.clone());
        Error::NoStreet { street, town, similar: similar.collect() }
    }
}

/// Renames one record's street. Returns false if it has that name already.
fn rename(record: &mut Record, new_name: &Address, now: Timestamp) -> bool {
    let (street, aliases) = match &mut record.feature {
        Feature::Point(point) => (&mut point.address, &mut point.aliases),
        Feature::Road(road) => (&mut road.street, &mut road.aliases),
        Feature::Boundary(_) => return false,
    };
    let old_name = street.select(NAME);
    if old_name == *new_name {
        return false;
    }
    for element in NAME.iter() {
        street.remove(element);
    }
    street.overlay(new_name);
    let is_named = |name: &Address, other: &Address| text::same(&name.street_line(), &other.street_line());
    aliases.retain(|alias| {
        alias.kind != AliasKind::Alias || !(is_named(&alias.name, new_name) || is_named(&alias.name, &old_name))
    });
    // A correction of letter case leaves no other name behind.
    if !is_named(&old_name, new_name) {
        aliases.push(Alias { kind: AliasKind::Alias, name: old_name });
    }
    if let (Feature::Point(point), Some(line)) = (&record.feature, record.attributes.get_mut("Full_Addr")) {
        *line = quality::full_address(&point.address).into();
    }
    record.attributes.insert("DateUpdate".into(), now.to_rfc3339_opts(SecondsFormat::Secs, true).into());
    true
}
