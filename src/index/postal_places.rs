//! The operator's optional table of postal codes, with each one's post office and position. The file has the format of
//! GeoNames' postal tables.

use std::fmt;

use compact_str::CompactString;
use foldhash::{HashMap, HashSet};
use rstar::RTree;

use crate::address::text;
use crate::address::vocabulary::{self, has_shape};
use crate::address::words::{self, Word};
use crate::record::Position;

/// The columns that are read, counted from 0. GeoNames has twelve, separated by tabs.
const CODE: usize = 1;
const PLACE_NAME: usize = 2;
const STATE_NAME: usize = 3;
const STATE_CODE: usize = 4;
const LATITUDE: usize = 9;
const LONGITUDE: usize = 10;

/// Canada has a code for every block. Rows of one name in a cell of this size count as one post office.
const CELL_DEGREES: f64 = 0.02;

/// American Samoa lies just north of this.
const SOUTHERNMOST_DEGREES: f64 = -15.0;

/// The table that the setting `validation.postal_places` names. The default is empty.
///
/// Settings last as long as the process, so the table is deliberately leaked, and a request can copy this handle at no
/// cost.
#[derive(Clone, Copy, Default)]
pub struct PostalPlaces(Option<&'static PostOfficeTable>);

/// Why a table of postal places cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PostalPlacesError {
    #[error("line {0} has too few columns; GeoNames' postal tables have twelve, separated by tabs")]
    TooFewColumns(usize),
    #[error("line {0} has no latitude and longitude in its tenth and eleventh columns")]
    NotACoordinate(usize),
    #[error("it has no postal code that lies in the United States or Canada")]
    NoPlaces,
}

/// A postal code's place name and its centre.
#[derive(Debug, Clone)]
pub(crate) struct PostOffice {
    pub name: CompactString,
    pub state: &'static str,
    pub position: Position,
}

/// The post offices, indexed by code, by name and by position.
#[derive(Default)]
struct PostOfficeTable {
    by_code: HashMap<CompactString, PostOffice>,
    by_name: HashMap<CompactString, Vec<PostOffice>>,
    /// Each office as a point on the unit sphere, where the nearest in a straight line is also the nearest on the
    /// ground.
    positions: RTree<[f64; 3]>,
    /// A checksum of the file. Watch lists use it to detect that the setting has changed.
    checksum: u32,
}

fn on_sphere(position: Position) -> [f64; 3] {
    let (latitude, longitude) = (position.latitude.to_radians(), position.longitude.to_radians());
    [latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin()]
}

fn name_key(name: &str) -> CompactString {
    words::canonical_key(&words::split(name).collect::<Vec<_>>())
}

/// Reads one row. `None` for a row to skip: a header, another country, or a code that covers no single place.
fn read_row(line: &str, number: usize) -> Result<Option<(CompactString, PostOffice)>, PostalPlacesError> {
    let cells: Vec<&str> = line.split('\t').map(|cell| cell.trim().trim_matches('"')).collect();
    if cells.iter().all(|cell| cell.is_empty()) {
        return Ok(None);
    }
    if cells.len() <= LONGITUDE {
        return Err(PostalPlacesError::TooFewColumns(number));
    }
    let mut code = words::plain(cells[CODE]);
    if text::is_short_zip(&code) {
        // A spreadsheet drops the leading zeros of a ZIP code.
        code = text::padded_zip(&code).into();
    }
    // The first half of a rural Canadian code, such as K0A, covers hundreds of kilometres.
    let is_one_place = has_shape(&code, "99999")
        || has_shape(&code, "A9A9A9")
        || (has_shape(&code, "A9A") && !has_shape(&code, "A0A"));
    // Puerto Rico and the other territories have files of their own, under their own country codes.
    let territory = Some(cells[0]).filter(|country| !country.eq_ignore_ascii_case("CA"));
    let state = [cells[STATE_CODE], cells[STATE_NAME]].into_iter().chain(territory).find_map(vocabulary::region);
    let has_no_position = cells[LATITUDE].is_empty() && cells[LONGITUDE].is_empty();
    if !is_one_place || has_no_position {
        return Ok(None);
    }
    let Some((state, _)) = state else { return Ok(None) };
    let degrees = |column: usize| cells[column].replace(',', ".").parse::<f64>().ok();
    let position = degrees(LATITUDE).zip(degrees(LONGITUDE)).and_then(|(north, east)| Position::new(north, east));
    let position = position.ok_or(PostalPlacesError::NotACoordinate(number))?;
    // This also catches a table whose latitudes and longitudes are swapped.
    if position.latitude < SOUTHERNMOST_DEGREES {
        return Ok(None);
    }
    // Canada's names list their neighbourhoods in brackets.
    let name = cells[PLACE_NAME].split('(').next().unwrap_or_default().trim().into();
    Ok(Some((code, PostOffice { name, state, position })))
}

impl PostalPlaces {
    /// Reads the text of a table. Several countries' tables may follow one another.
    pub fn parse(text: &str) -> Result<Self, PostalPlacesError> {
        let (mut table, mut cells, mut positions) = (PostOfficeTable::default(), HashSet::default(), Vec::new());
        for (number, line) in (1..).zip(text.lines()) {
            let Some((code, office)) = read_row(line, number)? else { continue };
            let key = name_key(&office.name);
            let cell = [office.position.latitude, office.position.longitude].map(|it| (it / CELL_DEGREES) as i32);
            if cells.insert((key.clone(), cell)) {
                positions.push(on_sphere(office.position));
                table.by_name.entry(key).or_default().push(office.clone());
            }
            table.by_code.entry(code).or_insert(office);
        }
        if positions.is_empty() {
            return Err(PostalPlacesError::NoPlaces);
        }
        table.positions = RTree::bulk_load(positions);
        let mut checksum = flate2::Crc::new();
        checksum.update(text.as_bytes());
        table.checksum = checksum.sum();
        Ok(Self(Some(Box::leak(Box::new(table)))))
    }

    /// The post offices of this name, in any state.
    pub(crate) fn named(self, name: &[Word]) -> &'static [PostOffice] {
        let offices = self.0.and_then(|table| table.by_name.get(&words::canonical_key(name)));
        offices.map_or(&[], Vec::as_slice)
    }

    /// The post office of a code. A Canadian table may have only the first three characters of each.
    pub(crate) fn with_code(self, code: &str) -> Option<&'static PostOffice> {
        let (table, code) = (self.0?, words::plain(code));
        let shorter = if has_shape(&code, "A9A9A9") { code[..3].to_owned() } else { text::padded_zip(&code) };
        table.by_code.get(&code).or_else(|| table.by_code.get(shorter.as_str()))
    }

    pub(crate) fn metres_to_nearest(self, position: Position) -> Option<f64> {
        let &[x, y, z] = self.0?.positions.nearest_neighbor(on_sphere(position))?;
        let office = Position { latitude: z.asin().to_degrees(), longitude: y.atan2(x).to_degrees() };
        Some(position.metres_to(office))
    }
}

impl fmt::Debug for PostalPlaces {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (codes, checksum) = self.0.map_or((0, 0), |table| (table.by_code.len(), table.checksum));
        write!(formatter, "PostalPlaces({codes} codes, checksum {checksum:08x})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_read_as_published_or_as_a_spreadsheet_saves_it() {
        let text = "country\tcode\tplace\tstate\tst\ta\tb\tc\td\tlat\tlon\taccuracy\r\n\
                    US\t3999\tMt Fern\tNew Hampshire\tNH\tBirch\t007\t\t\t44.5\t-71.25\t4\r\n\r\n\
                    CA\tT2P\tAlderby (City Centre)\tAlberta\tAB\t\t\t\t\t51\t-114\t6\r\n\
                    CA\tT0A\tEastern Alberta\tAlberta\tAB\t\t\t\t\t54\t-111\t6\r\n\
                    PR\t00999\tAlmendro\tAlmendro\t001\t\t\t\t\t18.2\t-66.7\t\r\n";
        let places = PostalPlaces::parse(text).unwrap();
        let name_of = |code| places.with_code(code).map(|office| (office.name.as_str(), office.state));
        assert_eq!(name_of("03999"), Some(("Mt Fern", "NH")));
        assert_eq!(name_of("t2p 1j3"), Some(("Alderby", "AB")));
        assert_eq!(name_of("00999"), Some(("Almendro", "PR")));
        assert_eq!(name_of("T0A 1A0"), None);
        assert_eq!(places.named(&words::split("MOUNT FERN").collect::<Vec<_>>()).len(), 1);
        let metres = places.metres_to_nearest(Position::new(44.5, -71.25).unwrap().moved(300.0, 400.0)).unwrap();
        assert!((metres - 500.0).abs() < 5.0, "{metres}");
    }

    #[test]
    fn another_kind_of_file_is_refused_with_the_line() {
        let error = |text| PostalPlaces::parse(text).unwrap_err();
        assert_eq!(error("\n03999,Fern,NH,44.5,-71.25"), PostalPlacesError::TooFewColumns(2));
        assert_eq!(error("US\t03999\tFern\t\tNH\t\t\t\t\tnorth\t-71\t4"), PostalPlacesError::NotACoordinate(1));
        assert_eq!(error("US\t03999\tFern\t\tNH\t\t\t\t\t-71\t44\t4"), PostalPlacesError::NoPlaces);
        assert_eq!(error(""), PostalPlacesError::NoPlaces);
    }
}
