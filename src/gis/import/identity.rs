//! Detects repeated NGUIDs (NENA's globally unique record ids), and generates stable ones for rows that have none.

use geo::{Coord, CoordsIter};
use sha2::{Digest, Sha256};

use super::seen::SeenNguids;
use crate::address::{Address, Element, ElementSet, text};
use crate::files::scratch_map::{Error, ScratchMap};
use crate::gis::convert::Repairs;
use crate::gis::schema::boundary_layer;
use crate::record::{Feature, Record, nguid};

/// A truncated SHA-256 hash.
type Fingerprint = [u8; 12];

const SHARED: [u8; 1] = [1];

/// The NGUIDs seen in one import, and the state needed to generate unique ones.
#[derive(Default)]
pub struct NguidRegistry {
    seen: SeenNguids,
    /// For each [`description`] of a record with no id, whether several records have it ([`SHARED`]).
    descriptions: ScratchMap<1>,
    /// How many records so far have had each shared description and geometry.
    twins: ScratchMap<4>,
}

impl NguidRegistry {
    /// Records an NGUID. Returns false if it was seen before.
    pub fn is_new(&mut self, nguid: &str) -> Result<bool, Error> {
        self.seen.insert(nguid)
    }

    /// Registers a record that has no id. All are registered before [`Self::local_id`] is first called, so that ids do
    /// not depend on row order.
    pub fn announce(&mut self, record: &Record, repairs: &Repairs) -> Result<(), Error> {
        let description = description(record, repairs);
        self.descriptions.update(description.as_bytes(), |earlier| Some(earlier.map_or([0], |_| SHARED))).map(drop)
    }

    /// Generates an id by hashing the address, so that the id survives a move of the point. If several records share an
    /// address, their geometry is hashed too. Exact duplicates are numbered.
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

/// Builds an NGUID in NENA's format. `dataset` is used as the agency if the record names none.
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

/// The text that identifies a record. Changing its format would change every NGUID that was generated from it.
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

/// A key that is equal for two addresses that validation cannot tell apart.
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
