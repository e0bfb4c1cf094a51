//! NGUIDs: noticing one that repeats, and making those that a file lacks.

use std::hash::BuildHasher;

use foldhash::quality::RandomState;
use foldhash::{HashMap, HashSet};
use geo::{Coord, CoordsIter};
use sha2::{Digest, Sha256};

use crate::address::{Address, Element, ElementSet, text};
use crate::gis::convert::Repairs;
use crate::gis::schema::boundary_layer;
use crate::record::{Feature, Record, nguid};

type Fingerprint = [u8; 12];

#[derive(Default)]
pub struct Identities {
    /// 128-bit hashes take a sixth of the room of the ids, and never collide in practice.
    seen: HashSet<(u64, u64)>,
    hashers: (RandomState, RandomState),
    /// For each description among the records with no id, whether several share it.
    is_shared: HashMap<Fingerprint, bool>,
    twins: HashMap<Fingerprint, u32>,
}

impl Identities {
    /// False if the NGUID was met before.
    pub fn is_new(&mut self, nguid: &str) -> bool {
        self.seen.insert((self.hashers.0.hash_one(nguid), self.hashers.1.hash_one(nguid)))
    }

    /// Every record with no id is announced before any is [named](Self::local_id), so that row order cannot matter.
    pub fn announce(&mut self, record: &Record, repairs: &Repairs) {
        self.is_shared
            .entry(fingerprint(&description(record, repairs)))
            .and_modify(|is_shared| *is_shared = true)
            .or_default();
    }

    /// An id drawn from the address, so that it outlives a move of the point. Where several records
    /// have one address their geometry is drawn on too, and exact twins are numbered.
    pub fn local_id(&mut self, record: &Record, repairs: &Repairs) -> String {
        let description = description(record, repairs);
        let plain = fingerprint(&description);
        if self.is_shared.get(&plain) != Some(&true) {
            return hex::encode(plain);
        }
        let coordinates: Vec<Coord> = match &record.feature {
            Feature::Point(point) => vec![point.position.into()],
            Feature::Road(road) => road.line.coords_iter().collect(),
            Feature::Boundary(boundary) => boundary.area.coords_iter().collect(),
        };
        let place: String = coordinates.iter().map(|at| format!("|{:.6} {:.6}", at.x, at.y)).collect();
        let placed = fingerprint(&format!("{description}{place}|{}", record.lifetime.status as u8));
        match self.twins.entry(placed).and_modify(|count| *count += 1).or_insert(1) {
            1 => hex::encode(placed),
            count => format!("{}-{count}", hex::encode(placed)),
        }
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
    let words = |address: &Address| -> String {
        let identifying =
            address.iter().filter(|(element, _)| !ElementSet::POSTAL.union(ElementSet::UNTESTED).contains(*element));
        // Stored NGUIDs were made from the prefix with its hyphen.
        let hyphen = |element| if element == Element::Hnp && repairs.had_hyphen { "-" } else { "" };
        identifying.map(|(element, value)| format!("{element}={}{}|", text::fold(value), hyphen(element))).collect()
    };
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

fn fingerprint(description: &str) -> Fingerprint {
    let digest = Sha256::digest(description);
    std::array::from_fn(|index| digest[index])
}
