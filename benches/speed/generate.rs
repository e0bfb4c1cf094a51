//! A seeded, made-up state: towns of very different sizes, common and rare street names, units, roads.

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
const TYPES: [&str; 12] =
    ["Road", "Road", "Road", "Road", "Street", "Street", "Lane", "Lane", "Drive", "Avenue", "Way", "Court"];
const PLACE_COLUMNS: [&str; 4] = ["Country", "A1", "A2", "A3"];
const POINTS_PER_SEGMENT: usize = 20;

/// Copies a CSV file, unpacked if it is gzipped, so that `COPY` and the import read the same bytes.
pub fn unpack(from: &Path, to: &Path) {
    let (mut source, mut target) = (File::open(from).unwrap(), File::create(to).unwrap());
    let is_packed = from.extension().is_some_and(|extension| extension == "gz");
    if is_packed {
        std::io::copy(&mut flate2::read::GzDecoder::new(source), &mut target)
    } else {
        std::io::copy(&mut source, &mut target)
    }
    .unwrap();
}

struct Generator {
    random: Rng,
    points: BufWriter<File>,
    roads: BufWriter<File>,
    points_left: usize,
    next_id: usize,
}

/// Writes this many points to `path`, and their roads beside it. Returns the files to import.
pub fn write(points: usize, path: &Path, with_roads: bool) -> Vec<PathBuf> {
    let files = [path.to_owned(), path.with_extension("roads.csv")];
    let [points_file, roads_file] = files.each_ref().map(|file| BufWriter::new(File::create(file).unwrap()));
    let mut generator = Generator {
        random: Rng::with_seed(911),
        points: points_file,
        roads: roads_file,
        points_left: points,
        next_id: 0,
    };
    let sided = |side: &str| PLACE_COLUMNS.map(|column| format!("{column}_{side}")).join(",");
    let street = "St_PreDir,St_Name,St_PosTyp";
    writeln!(
        generator.points,
        "NGUID,DiscrpAgID,{},{street},Post_Code,Add_Number,UnitPreTyp,UnitValue,Longitude,Latitude",
        PLACE_COLUMNS.join(",")
    )
    .unwrap();
    writeln!(
        generator.roads,
        "NGUID,DiscrpAgID,{},{},{street},FromAddr_L,ToAddr_L,Parity_L,FromAddr_R,ToAddr_R,Parity_R,WKT",
        sided("L"),
        sided("R")
    )
    .unwrap();

    let (mut names, mut county) = (HashSet::new(), String::new());
    while generator.points_left > 0 {
        let (index, name) = (names.len(), generator.name());
        if index % 20 == 0 {
            county = generator.name();
        }
        if names.insert(name.clone()) {
            generator.town(index, &format!("US,PA,{county} County,{name}"));
        }
    }
    files.into_iter().take(1 + usize::from(with_roads)).collect()
}

impl Generator {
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

    fn town(&mut self, index: usize, place: &str) {
        let (size, common) = (self.size(300.0, 60_000.0), COMMON.split(',').collect::<Vec<_>>());
        let (stop_at, mut streets) = (self.points_left.saturating_sub(size), HashSet::new());
        let corner = [-80.0 + (index % 55) as f64 * 0.09, 39.8 + (index / 55) as f64 * 0.07];
        while self.points_left > stop_at {
            let name = match self.random.u8(..10) {
                0..=2 => common[(self.random.f64().powi(2) * common.len() as f64) as usize].to_owned(),
                3..=5 => format!("{} {}", self.name(), FEATURES[self.random.usize(..FEATURES.len())]),
                _ => self.name(),
            };
            let direction = ["North", "South", "East", "West"].get(self.random.usize(..60)).unwrap_or(&"");
            let street = format!("{direction},{name},{}", TYPES[self.random.usize(..TYPES.len())]);
            if streets.insert(street.clone()) {
                let start = [corner[0] + self.random.f64() * 0.08, corner[1] + self.random.f64() * 0.06];
                self.street(place, &street, 10_000 + index, start);
            }
        }
    }

    fn street(&mut self, place: &str, street: &str, postal_code: usize, start: [f64; 2]) {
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
                writeln!(self.points, "{id},{place},{street},{postal_code},{number},{unit},{x:.6},{y:.6}").unwrap();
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

    /// The NGUID and agency columns.
    fn id(&mut self, layer: &str) -> String {
        self.next_id += 1;
        format!("{},large.example", lvf::record::nguid::compose(layer, &self.next_id.to_string(), "large.example"))
    }
}
