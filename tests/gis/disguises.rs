//! A known file with its columns renamed, shuffled and padded, among decoys, is read the same or refused.

use fastrand::Rng;

use super::checking::setting;
use super::lists;
use super::*;

const ROWS: usize = 48;

/// A column's names, of which the first is the plain one, and its cells.
type Column = (&'static [&'static str], Vec<String>);

/// Columns that look like parts of an address and are none.
const DECOYS: [(&[&str], &[&str]); 12] = [
    (&["PRIVATE", "PRE_SORTED", "ST_MAINT", "K1"], &["N"]),
    (&["DIVIDED", "SUF_OK", "K2"], &["No", "No", "Yes"]),
    (&["VERIFIED", "PREFIX_SET", "K3"], &["N", "N", "Y"]),
    (&["ADDR_QUAL", "QUALITY"], &["A", "B", "C"]),
    (&["FACING", "SIDE_OF_ST"], &["N", "S", "E", "W"]),
    (&["WARD", "ZONE"], &["1", "2", "3"]),
    (&["OWNER_ADDR", "MAIL_ADDRESS"], &["4 Bay Rd", "PO Box 9", "77 Pine Ln"]),
    (&["OWNER_CITY", "BILL_CITY"], &["Tampa", "Fargo", "Alder"]),
    (&["CROSS_ST", "OLD_STREET"], &["Bay Rd", "Pine Ln"]),
    (&["SPEED", "LANES"], &["20", "30", "40"]),
    (&["YEAR_BUILT", "SQFT"], &["1950", "1988", "2004", "1912"]),
    (&["USE_TYPE", "CLASS"], &["House", "Shop", "Park"]),
];

fn drawn(random: &mut Rng, values: &[&str]) -> Vec<String> {
    (0..ROWS).map(|_| (*random.choice(values).unwrap()).to_owned()).collect()
}

fn joined(columns: &[Column]) -> Vec<String> {
    let words = |row: usize| columns.iter().map(move |(_, cells)| cells[row].as_str()).filter(|cell| !cell.is_empty());
    (0..ROWS).map(|row| words(row).collect::<Vec<_>>().join(" ")).collect()
}

fn street(random: &mut Rng) -> Vec<Column> {
    vec![
        (&["PRE_DIR", "StPrefix", "DIRPRE", "Prefix Direction"], drawn(random, &["", "", "N", "S", "W"])),
        (
            &["ST_NAME", "Road", "STREET_NAM", "RoadName"],
            drawn(random, &["Elm", "Mill Pond", "5th", "Cedar Hill", "Oak"]),
        ),
        (&["ST_TYPE", "Suffix", "RDTYPE", "sfx"], drawn(random, &["St", "Ave", "Rd", "Ln"])),
        (&["POST_DIR", "SufDir", "DIR_SUFFIX"], drawn(random, &["", "", "", "NE", "SW"])),
    ]
}

/// The columns of a town's points, and their full addresses.
fn points(random: &mut Rng) -> (Vec<Column>, Vec<String>) {
    let mut columns: Vec<Column> = vec![
        (
            &["HOUSE_NO", "StNum", "addr_number", "CivicNbr"],
            (0..ROWS).map(|_| random.u16(1..3_000).to_string()).collect(),
        ),
        (&["HOUSE_SUF", "NumSuffix", "FRACTION"], drawn(random, &["", "", "", "", "", "", "", "1/2"])),
    ];
    columns.extend(street(random));
    columns.push((&["UNIT_NO", "Apt", "SUITE"], drawn(random, &["", "", "", "2", "12B", "301"])));
    let mut marked = columns.clone();
    marked[6].1 =
        marked[6].1.iter().map(|unit| if unit.is_empty() { String::new() } else { format!("#{unit}") }).collect();
    (columns, joined(&marked))
}

/// The columns of a town's roads, and their full street names.
fn roads(random: &mut Rng) -> (Vec<Column>, Vec<String>) {
    let mut columns = street(random);
    let whole = joined(&columns);
    let blocks: Vec<(u32, u32)> = (0..ROWS).map(|_| (100 * random.u32(1..40), 2 * random.u32(5..49))).collect();
    let end = |offset: u32, is_last: bool| {
        blocks.iter().map(|(start, length)| (start + offset + u32::from(is_last) * length).to_string()).collect()
    };
    columns.extend::<[Column; 4]>([
        (&["L_F_ADD", "FROMLEFT", "LeftLow", "FROMADDRES"], end(1, false)),
        (&["L_T_ADD", "TOLEFT", "LeftHigh", "TOADDRESSL"], end(1, true)),
        (&["R_F_ADD", "FROMRIGHT", "RightLow", "FROMADDR_1"], end(0, false)),
        (&["R_T_ADD", "TORIGHT", "RightHigh", "TOADDRESSR"], end(0, true)),
    ]);
    (columns, whole)
}

fn csv(columns: &[(String, Vec<String>)]) -> String {
    let line = |cells: Vec<&str>| cells.iter().map(|cell| format!("\"{cell}\"")).collect::<Vec<_>>().join(",") + "\n";
    let rows = (0..ROWS).map(|row| line(columns.iter().map(|(_, cells)| cells[row].as_str()).collect()));
    line(columns.iter().map(|(name, _)| name.as_str()).collect()) + &rows.collect::<String>()
}

/// The file under its plain names, and in disguise. `fixed` are columns that keep their names.
fn both_ways(random: &mut Rng, (columns, whole): (Vec<Column>, Vec<String>), fixed: &[(&str, String)]) -> [String; 2] {
    let fixed = fixed.iter().map(|(name, cell)| ((*name).to_owned(), vec![cell.clone(); ROWS]));
    let plain: Vec<_> =
        columns.iter().map(|(names, cells)| (names[0].to_owned(), cells.clone())).chain(fixed.clone()).collect();
    let has_whole = random.bool();
    let mut disguised: Vec<(String, Vec<String>)> = Vec::new();
    for (place, (names, cells)) in columns.into_iter().enumerate() {
        // Without a whole, nothing but its name can show that a column of small numbers is the unit.
        let may_be_nameless = has_whole || names[0] != "UNIT_NO";
        let name = if may_be_nameless && random.u8(..6) == 0 {
            format!("Q{place}Z")
        } else {
            (*random.choice(names).unwrap()).into()
        };
        let is_zero_padded = names[0] == "HOUSE_NO" && random.u8(..3) == 0;
        let pad = |cell: String| if is_zero_padded { format!("{cell:0>5}") } else { format!("{cell:6}") };
        disguised.push((if random.bool() { name.to_lowercase() } else { name }, cells.into_iter().map(pad).collect()));
    }
    if has_whole {
        disguised.push(((*random.choice(&["LABEL", "FULL_NAME", "QZ"]).unwrap()).into(), whole));
    }
    for (names, values) in DECOYS {
        if random.u8(..3) == 0 {
            disguised.push(((*random.choice(names).unwrap()).into(), drawn(random, values)));
        }
    }
    disguised.extend(fixed);
    random.shuffle(&mut disguised);
    [csv(&plain), csv(&disguised)]
}

/// Most files must be read, since refusing every one would pass too.
fn assert_same_or_refused(
    seed: u64,
    files: impl Fn(&mut Rng) -> [String; 2],
    read: impl Fn(&str) -> Option<Vec<String>>,
) {
    let trials = std::env::var("LVF_TEST_DISGUISES").map_or(40, |count| count.parse().unwrap());
    let (mut random, mut refused) = (Rng::with_seed(seed), 0);
    for _ in 0..trials {
        let [plain, disguised] = files(&mut random);
        let expected = read(&plain).expect("the plain file is read");
        match read(&disguised) {
            Some(found) => {
                assert_eq!(found.len(), expected.len());
                for (row, (found, expected)) in found.iter().zip(&expected).enumerate() {
                    let lines: Vec<_> = disguised.lines().collect();
                    assert_eq!(found, expected, "\n{}\n{}", lines[0], lines[row + 1]);
                }
            }
            None => refused += 1,
        }
    }
    assert!(refused * 3 <= trials, "{refused} of {trials} were refused");
}

/// `None` if the import would stop.
fn imported(text: &str, describe: fn(&Record) -> String) -> Option<Vec<String>> {
    let outcome = try_read_text(text, &setting(&[("A1", "VT")])).ok()?;
    (outcome.summary.objections.is_empty() && outcome.rejections.is_empty())
        .then(|| outcome.records.iter().map(describe).collect())
}

#[test]
fn points_in_disguise_are_read_the_same_or_refused() {
    let fixed = [("lon", "-72.5".to_owned()), ("lat", "44.25".to_owned()), ("MUNI", "Alder".to_owned())];
    let files = |random: &mut Rng| {
        let town = points(random);
        both_ways(random, town, &fixed)
    };
    assert_same_or_refused(1, files, |text| imported(text, |record| spelled(&point(record).address)));
}

#[test]
fn roads_in_disguise_are_read_the_same_or_refused() {
    let fixed = [("WKT", "LINESTRING (-72 44,-72 44.1)".to_owned()), ("MUNI", "Alder".to_owned())];
    let files = |random: &mut Rng| {
        let town = roads(random);
        both_ways(random, town, &fixed)
    };
    // Where no name gives a side, the summary says that the sides may be swapped.
    let describe = |record: &Record| {
        let mut sides = road(record).sides().map(|(_, side)| (side.range.from, side.range.to, spelled(&side.place)));
        sides.sort();
        format!("{} {sides:?}", spelled(&road(record).street))
    };
    assert_same_or_refused(2, files, |text| imported(text, describe));
}

#[test]
fn lists_in_disguise_are_read_the_same_or_refused() {
    let files = |random: &mut Rng| {
        let town = points(random);
        both_ways(random, town, &[("Svc City", "Alder".to_owned())])
    };
    // A list is checked as it is written, so its zeros and commas stay.
    let words = |line: &String| {
        line.trim_start_matches('0').replace([',', '#'], " ").split_whitespace().collect::<Vec<_>>().join(" ")
    };
    assert_same_or_refused(3, files, |text| Some(lists::of_text(text, &[]).ok()?.lines.iter().map(words).collect()));
}
