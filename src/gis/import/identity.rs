//! NGUIDs: noticing one that repeats, and making those that a file lacks.

use geo::{Coord, CoordsIter};
use sha2::{Digest, Sha256};

use super::seen::SeenNguids;
use crate::address::{Address, Element, ElementSet, text};
use crate::files::scratch_map::{Error, ScratchMap};
use crate::gis::convert::Repairs;
use crate::gis::schema::boundary_layer;
use crate::record::{Feature, Record, nguid};

type Fingerprint = [u8; 12];

const SHARED: [u8; 1] = [1];

#[derive(Default)]
pub struct NguidRegistry {
    seen: SeenNguids,
    /// For each description among the records with no id, whether it is [`SHARED`] by several.
    descriptions: ScratchMap<1>,
    /// How many records so far have had each shared description and geometry.
    twins: ScratchMap<4>,
}

impl NguidRegistry {
    /// False if the NGUID was met before.
    pub fn is_new(&mut self, nguid: &str) -> Result<bool, Error> {
        self.seen.insert(nguid)
    }

    /// Every record with no id is announced before any is [named](Self::local_id), so that row order cannot matter.
    pub fn announce(&mut self, record: &Record, repairs: &Repairs) -> Result<(), Error> {
        let description = description(record, repairs);
        self.descriptions.update(description.as_bytes(), |earlier| Some(earlier.map_or([0], |_| SHARED))).map(drop)
    }

    /// An id drawn from the address, so that it outlives a move of the point. Where several records
    /// have one address their geometry is drawn on too, and exact twins are numbered.
    pub fn local_id(&mut self, record: &Record, repairs: &Repairs) -> Result<String, Error> {
        let description = description(record, repairs);
        if self.descriptions.get(description.as_bytes())? != Some(SHARED) {
            return Ok(hex::encode(fingerprint(&description)));
        }
        let coordinates: Vec<Coord> = match &record.feature {
            Feature::Point(point) => vec![point.position.into()],
            Feature::Road(road) => road.line.coords_iter().collect(),
            Feature::Boundary(boundary) => boundary.area.coords_iter().collect(),
        };
        let place: String = coordinates.iter().map(|at| format!("|{:.6} {:.6}", at.x, at.y)).collect();
        let placed = fingerprint(&format!("{description}{place}|{}", record.lifetime.status as u8));
        let place_among_twins = |earlier: Option<[u8; 4]>| earlier.map_or(0, u32::from_le_bytes).saturating_add(1);
        let earlier = self.twins.update(&placed, |earlier| Some(place_among_twins(earlier).to_le_bytes()))?;
        Ok(match place_among_twins(earlier) {
            1 => hex::encode(placed),
            count => format!("{}-{count}", hex::encode(placed)),
        })
    }
}

/// An NGUID in NENA's form. `dataset` stands in for an agency that the record does not name.
pub fn compose(record: &Record, local_id: &str, dataset: &str) -> String {
    let indicator = match &record.feature {
        Feature::Point(_) => "SSAP",
        Feature::Road(_) => "RCL",
        Feature::Boundary(boundary) => boundary_layer(boundary).1,
    };
    let agency = record.agency.as_deref().or(Some(dataset).filter(|name| !name.is_empty())).unwrap_or("lvf.invalid");
    let agency = agency.replace(|c: char| c == ':' || c.is_whitespace(), "-");
    nguid::compose(indicator, &local_id.trim_matches(['{', '}']).replace(' ', "%20"), &agency)
}

/// What identifies a record. Changing this changes every NGUID that was ever made from it.
fn description(record: &Record, repairs: &Repairs) -> String {
    let words = |address: &Address| identifying_words(address, repairs.had_hyphen);
    match &record.feature {
        Feature::Point(point) => words(&point.address),
        Feature::Road(road) => {
            let sides =
                road.sides().map(|(_, side)| format!("{}{}-{}|", words(&side.place), side.range.from, side.range.to));
            words(&road.street) + &sides.concat()
        }
        Feature::Boundary(boundary) => format!("{}|{}", boundary.service_urn, boundary.service_uri),
    }
}

/// The same for two addresses that no verdict could tell apart.
pub fn address_key(address: &Address) -> String {
    identifying_words(address, false)
}

fn identifying_words(address: &Address, had_hyphen: bool) -> String {
    let identifying =
        address.iter().filter(|(element, _)| !ElementSet::POSTAL.union(ElementSet::UNTESTED).contains(*element));
    // Stored NGUIDs were made from the prefix with its hyphen.
    let hyphen = |element| if element == Element::Hnp && had_hyphen { "-" } else { "" };
    identifying.map(|(element, value)| format!("{element}={}{}|", text::fold(value), hyphen(element))).collect()
}

fn fingerprint(description: &str) -> Fingerprint {
    let digest = Sha256::digest(description);
    std::array::from_fn(|index| digest[index])
}
