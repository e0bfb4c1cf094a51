//! A seeded, made-up state: towns of very different sizes, common and rare street names, units, roads.
//!
//! Its rows are as full as an authority's: GUIDs, complete numbers, legacy and MSAG names, postal
//! communities, ZIP+4 and some effective dates.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use fastrand::Rng;

const COMMON: &str = "Main,Church,Maple,School,Pleasant,Mill,River,Elm,Park,Pine,Depot,Oak,Lake,Hill,Spring,Union,Cedar,Bridge,High,\
    Prospect,Water,Washington,Meadow,Ridge,Forest,Second,Third,Lincoln,Sunset,Highland,Railroad,Orchard,Cemetery,Valley,Birch,Center";
const SYLLABLES: &str = "al,ash,bar,ber,black,brad,brook,bur,car,chester,cliff,cor,dal,den,dun,el,fair,field,ford,gar,glen,ham,har,ing,\
    ken,kin,lan,ley,lock,man,mar,mer,mont,mor,nor,ol,pen,per,ram,rich,ros,sel,shaw,son,stan,ter,thorn,ton,van,ver,wal,well,whit,wick,win,wood";
const FEATURES: [&str; 6] = ["Hill", "Brook", "Farm", "Pond", "Mountain", "Hollow"];
/// Each with its legacy form, and how many streets in twelve have it.
const TYPES: [(&str, &str, usize); 7] = [
    ("Road", "RD", 4),
    ("Street", "ST", 2),
    ("Lane", "LN", 2),
    ("Drive", "DR", 1),
    ("Avenue", "AVE", 1),
    ("Way", "WAY", 1),
    ("Court", "CT", 1),
];
const STATES: &str = "PA,OH,NY,VA,NC,GA,MI,IL,IN,WI,MN,IA,MO,KY,TN,AL,TX,CO,AZ,CA";
const PLACE_COLUMNS: [&str; 7] = ["Country", "A1", "A2", "A3", "MSAGComm", "Post_Comm", "Post_Code"];
const ROAD_PLACE_COLUMNS: [&str; 7] = ["Country", "A1", "A2", "A3", "MSAGComm", "PostComm", "PostCode"];
const STREET_COLUMNS: &str = "St_PreDir,St_Name,St_PosTyp,LSt_PreDir,LSt_Name,LSt_Typ";
const POINTS_PER_SEGMENT: usize = 20;
const POINTS_PER_POSTAL_CODE: usize = 10_000;

struct Generator {
    random: Rng,
    state: usize,
    agency: String,
    files: [PathBuf; 2],
    points: BufWriter<File>,
    roads: BufWriter<File>,
    points_left: usize,
}

pub fn agency(state: usize) -> String {
    format!("state{state}.example")
}

/// Writes this many points to a file named after `stem`, and their roads to another. Returns both.
pub fn state(state: usize, points: usize, stem: &Path) -> Vec<PathBuf> {
    let mut generator = Generator::new(state, points, stem);
    let (mut names, mut county) = (HashSet::new(), String::new());
    while generator.points_left > 0 {
        let (index, name) = (names.len(), generator.name());
        if index % 20 == 0 {
            county = generator.name();
        }
        if names.insert(name.clone()) {
            let size = generator.size(300.0, 60_000.0);
            generator.town(index, &county, &name, size);
        }
    }
    generator.files.to_vec()
}

/// As [`state`], with one town.
pub fn town(points: usize, stem: &Path) -> Vec<PathBuf> {
    let mut generator = Generator::new(0, points, stem);
    generator.town(0, "Fairmont", "Kenwick", points);
    generator.files.to_vec()
}

impl Generator {
    fn new(state: usize, points_left: usize, stem: &Path) -> Self {
        let files = ["csv", "roads.csv"].map(|extension| stem.with_extension(extension));
        let [mut points, mut roads] = files.each_ref().map(|file| BufWriter::new(File::create(file).unwrap()));
        let (place, own) = (PLACE_COLUMNS.join(","), "Add_Number,AddNum_Cmp,UnitPreTyp,UnitValue,PostCodeEx,Effective");
        writeln!(points, "NGUID,DiscrpAgID,{place},{STREET_COLUMNS},{own},Longitude,Latitude").unwrap();
        let [left, right] =
            ["L", "R"].map(|side| ROAD_PLACE_COLUMNS.map(|column| format!("{column}_{side}")).join(","));
        let ranges = "FromAddr_L,ToAddr_L,Parity_L,FromAddr_R,ToAddr_R,Parity_R";
        writeln!(roads, "NGUID,DiscrpAgID,{left},{right},{STREET_COLUMNS},{ranges},WKT").unwrap();
        Self {
            random: Rng::with_seed(911 + state as u64),
            state,
            agency: agency(state),
            files,
            points,
            roads,
            points_left,
        }
    }

    fn name(&mut self) -> String {
        let syllables: Vec<&str> = SYLLABLES.split(',').collect();
        let name: String =
            (0..self.random.usize(2..=3)).map(|_| syllables[self.random.usize(..syllables.len())]).collect();
        name[..1].to_uppercase() + &name[1..]
    }

    /// A Pareto draw: most are near `least`, and a few are far larger.
    fn size(&mut self, least: f64, most: f64) -> usize {
        (least / (1.0 - self.random.f64()).powf(0.8)).min(most) as usize
    }

    fn town(&mut self, index: usize, county: &str, name: &str, size: usize) {
        let (common, state) =
            (COMMON.split(',').collect::<Vec<_>>(), STATES.split(',').cycle().nth(self.state).unwrap());
        let types: Vec<_> = TYPES.iter().flat_map(|&(full, short, share)| vec![(full, short); share]).collect();
        // Some towns get their mail through another.
        let postal = if self.random.u8(..4) == 0 { self.name() } else { name.to_owned() };
        let place = format!("US,{state},{county} County,{name},{},{postal}", name.to_uppercase());
        let (stop_at, mut streets) = (self.points_left.saturating_sub(size), HashSet::new());
        let west = -80.0 - 5.0 * (self.state % 8) as f64;
        let corner =
            [west + (index % 55) as f64 * 0.09, 39.8 + 2.0 * (self.state / 8) as f64 + (index / 55) as f64 * 0.07];
        while self.points_left > stop_at {
            let name = match self.random.u8(..10) {
                0..=2 => common[(self.random.f64().powi(2) * common.len() as f64) as usize].to_owned(),
                3..=5 => format!("{} {}", self.name(), FEATURES[self.random.usize(..FEATURES.len())]),
                _ => self.name(),
            };
            let direction = ["North", "South", "East", "West"].get(self.random.usize(..60)).unwrap_or(&"");
            let (full, short) = types[self.random.usize(..types.len())];
            let street = format!(
                "{direction},{name},{full},{},{},{short}",
                direction.get(..1).unwrap_or_default(),
                name.to_uppercase()
            );
            if streets.insert(street.clone()) {
                let start = [corner[0] + self.random.f64() * 0.08, corner[1] + self.random.f64() * 0.06];
                let postal_code = 10_000
                    + (self.state * 10_000 + index * 7 + (self.points_left - stop_at) / POINTS_PER_POSTAL_CODE)
                        % 90_000;
                self.street(&format!("{place},{postal_code}"), &street, start);
            }
        }
    }

    fn street(&mut self, place: &str, street: &str, start: [f64; 2]) {
        let (length, heading, step) =
            (self.size(3.0, 400.0), self.random.f64() * std::f64::consts::TAU, self.random.usize(2..40));
        let at = |house: usize| {
            [start[0] + heading.cos() * house as f64 * 2e-4, start[1] + heading.sin() * house as f64 * 2e-4]
        };
        for house in 0..length {
            let ([x, y], number) = (at(house), 1 + house * step + self.random.usize(..step));
            let units = if self.random.u8(..50) == 0 { self.size(2.0, 120.0) } else { 0 };
            for unit in (units.min(1)..=units).take(self.points_left) {
                let unit = if unit == 0 { ",".to_owned() } else { format!("Apartment,{unit}") };
                let id = self.id("SSAP");
                let (extension, effective) = (self.random.u16(1..10_000), self.effective());
                let own = format!("{number},{number},{unit},{extension:04},{effective}");
                writeln!(self.points, "{id},{place},{street},{own},{x:.6},{y:.6}").unwrap();
                self.points_left -= 1;
            }
            if house % POINTS_PER_SEGMENT == 0 {
                let end = length.min(house + POINTS_PER_SEGMENT);
                let line = [house, house.midpoint(end), end].map(at).map(|[x, y]| format!("{x:.6} {y:.6}")).join(",");
                let (id, from, to) = (self.id("RCL"), house * step + 1, end * step);
                writeln!(
                    self.roads,
                    "{id},{place},{place},{street},{from},{to},O,{from},{to},E,\"LINESTRING({line})\""
                )
                .unwrap();
            }
        }
    }

    /// One point in twenty has a date of its own.
    fn effective(&mut self) -> String {
        let time = chrono::DateTime::from_timestamp(self.random.i64(1_000_000_000..1_700_000_000), 0).unwrap();
        if self.random.u8(..20) == 0 { time.to_rfc3339() } else { String::new() }
    }

    /// The NGUID and agency columns.
    fn id(&mut self, layer: &str) -> String {
        let digits = format!("{:032X}", self.random.u128(..));
        let guid = [0..8, 8..12, 12..16, 16..20, 20..32].map(|group| &digits[group]).join("-");
        format!("{},{}", lvf::record::nguid::compose(layer, &format!("{{{guid}}}"), &self.agency), self.agency)
    }
}
