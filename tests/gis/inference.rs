//! Files in an agency's own schema: the importer guesses the mapping, or says what it is unsure of.

use super::mappings::mapped;
use super::*;

/// Adds coordinates to rows that are given without them.
pub fn located(text: &str) -> String {
    let row = |(place, line): (usize, &str)| match place {
        0 => format!("{line},lon,lat\n"),
        _ => format!("{line},-72.5{place:03},44.25\n"),
    };
    text.lines().map(str::trim).enumerate().map(row).collect()
}

pub fn lines(outcome: &Outcome) -> Vec<String> {
    assert_eq!(outcome.rejections, []);
    outcome.records.iter().map(|record| point(record).address.one_line()).collect()
}

#[track_caller]
pub fn assert_reads(text: &str, expected: &[&str]) -> Outcome {
    let outcome = read_text(located(text));
    assert_eq!(lines(&outcome), expected, "{}", outcome.summary);
    assert_eq!(outcome.summary.objections, [""; 0]);
    outcome
}

/// Returns the draft.
#[track_caller]
pub fn assert_doubts(text: &str, words: &str) -> String {
    let Err(gis::Error::InDoubt { doubts, draft, .. }) = try_read_text(text, &options()) else { panic!("no doubt") };
    assert!(doubts.contains(words), "{doubts}");
    draft
}

#[test]
fn a_whole_address_proves_the_parts_and_gives_their_order_whatever_they_are_called() {
    let outcome = assert_reads(
        "c1,c2,c3,c4,c5,c6,c7,c8
         NW,12,N,Elm,St,,S,12 N Elm St NW
         ,14,,Oak,Ave,1/2,N,14 1/2 Oak Ave
         SE,3,W,Mill Pond,Rd,,E,3 W Mill Pond Rd SE",
        &["12 North Elm Street Northwest", "14 1/2 Oak Avenue", "3 West Mill Pond Road Southeast"],
    );
    let printed = outcome.summary.to_string();
    assert!(
        printed.contains("c1      trailing direction (POD)") && printed.contains("agree with c8 in 3 of 3 rows"),
        "{printed}"
    );
    assert!(printed.contains("Row 2 is 12 North Elm Street Northwest"));
}

#[test]
fn a_few_plain_names_do_not_hide_the_other_parts() {
    assert_reads(
        "AddNum,PrefixDir,StreetName,StreetType,SuffixDir,UnitType,UnitID,City,State
         540,S,100,,E,APT,3,Alder,UT
         540,N,100,,E,,,Alder,UT
         7,N,MAIN,ST,,FL,2,Alder,UT",
        &[
            "540 South 100 East, Apartment 3, Alder, UT",
            "540 North 100 East, Alder, UT",
            "7 North MAIN Street, Floor 2, Alder, UT",
        ],
    );
    assert_reads("AddressNumber,StreetName\n12A,N Elm St\n14,Oak Ave", &["12A North Elm Street", "14 Oak Avenue"]);
}

#[test]
fn a_part_that_only_the_whole_has_is_read_from_the_whole() {
    assert_reads(
        "HSE_NO,RD_NAME,RD_TYPE,SITUS\n540,Elm,St,540 S Elm St\n540,Elm,St,540 N Elm St\n2,Oak,Ave,2 Oak Ave",
        &["540 South Elm Street", "540 North Elm Street", "2 Oak Avenue"],
    );
    assert_reads(
        "HSE_NO,RD_NAME,RD_TYPE,SITUS\n5,Elm,St,5 Elm St Apt 2\n5,Elm,St,5 1/2 Elm St",
        &["5 Elm Street, Apartment 2", "5 1/2 Elm Street"],
    );
}

#[test]
fn the_whole_gives_the_zero_that_a_column_of_numbers_lost() {
    let text = "House,Street,Situs\n318,Elm St,0318 Elm St\n318,Elm St,318 Elm St";
    assert_reads(text, &["0318 Elm Street", "318 Elm Street"]);
    assert_reads(
        "House,Street,Situs\n318,Elm St,0318 Elm St\n1200,Elm St,1200 Elm St",
        &["318 Elm Street", "1200 Elm Street"],
    );
}

#[test]
fn a_part_that_the_whole_lacks_is_kept_beside_it() {
    assert_reads(
        "House,PreDir,Name,Label\n1,N,Elm,Elm St\n1,S,Elm,Elm St",
        &["1 North Elm Street", "1 South Elm Street"],
    );
}

#[test]
fn a_unit_in_every_row_is_one_only_if_it_tells_doors_apart() {
    let first = |house: fn(u32) -> u32| {
        let rows: String = (0..40).map(|row| format!("{},Elm St,{}\n", house(row), 1 + row % 4)).collect();
        lines(&read_text(located(&format!("House,Street,UNIT_NO\n{rows}")))).remove(0)
    };
    assert_eq!([first(|row| 1 + row), first(|row| 1 + row / 4)], ["1 Elm Street", "1 Elm Street, Unit 1"]);
}

#[test]
fn a_name_that_ends_like_a_type_keeps_its_words() {
    assert_reads(
        "House,Street,Suffix\n1,N Cedar Hill,Rd\n2,Oak,Ave\n3,Elm,St",
        &["1 North Cedar Hill Road", "2 Oak Avenue", "3 Elm Street"],
    );
}

#[test]
fn an_owners_address_is_not_taken_for_the_parcels() {
    assert_reads(
        "OWNER,ADDRESS,CITY,STATE,ZIP,LOCATION
         A,PO Box 7,Tampa,FL,33602,12 Elm St
         B,14 Oak Ave,Alder,VT,05001,14 Oak Ave
         C,9 Bay Rd,Hull,MA,02045,3 Mill Rd",
        &["12 Elm Street", "14 Oak Avenue", "3 Mill Road"],
    );
    let rivals = located("ADDR1,ADDR2\n9 Bay Rd,12 Elm St\n14 Oak Ave,14 Oak Ave\n6 Pine Ln,3 Mill Rd");
    assert_doubts(&rivals, "holds other addresses");
}

#[test]
fn a_direction_whose_side_is_unknown_is_asked_about_with_a_draft_that_works() {
    let text = located("House Num,Street,Type,Dir,\"Note \"\"A\"\"\",State\n12,Elm,Ave,N,x,VT\n14,Oak,St,S,y,VT");
    let draft = assert_doubts(&text, "column Dir (N, S) holds directions");
    let outcome = mapped(&draft, &text).unwrap();
    assert_eq!(lines(&outcome), ["12 Elm Avenue North, VT", "14 Oak Street South, VT"]);
    assert_eq!(outcome.records[0].attributes["Note \"A\""], "x");
}

#[test]
fn what_rests_on_nothing_is_in_doubt() {
    assert_doubts(&located("q,w\n12,Elm St\n14,Oak Ave"), "column q (12, 14) was taken for the house number");
    assert_doubts(&located("House,Street,StreetType\n1,Elm,3\n2,Oak,7"), "column StreetType (3, 7)");
    assert_doubts("House,Street\n1,Elm St\n", "no column holds coordinates");
    assert_refused(try_read_text(located("kind,count\nhydrant,2"), &options()), "fit no known schema");
}

#[test]
fn codes_flags_and_counts_are_not_taken_for_parts() {
    assert_reads(
        "HouseNum,StreetName,SIDE,VACANT,UNITS,Structure,County,ZipCode,Status
         1,Elm St,N,N,1,Yes,27,0,Current
         2,Elm St,S,N,2,No,27,5001,Current",
        &["1 Elm Street", "2 Elm Street, 05001"],
    );
}

#[test]
fn a_retired_address_is_read_as_retired() {
    let outcome = read_text(located("House,Street,Status\n1,Elm St,Current\n2,Elm St,RETIRED"));
    let statuses: Vec<_> = outcome.records.iter().map(|record| record.lifetime.status).collect();
    assert_eq!(statuses, [lvf::record::Status::Active, lvf::record::Status::Retired]);
}

#[test]
fn coordinates_are_found_by_their_values_even_under_each_others_names() {
    for text in ["House,Street,X,Y\n1,Elm St,44.25,-72.5\n", "House,Street,spot\n1,Elm St,\"44.25, -72.5\"\n"] {
        let position = point(&read_text(text).whole()[0]).position;
        assert_eq!((position.latitude, position.longitude), (44.25, -72.5), "{text}");
    }
}

#[test]
fn a_roads_ranges_and_sides_are_found() {
    let text = "LT_FROM,LT_TO,RT_FROM,RT_TO,FROM_ST,FULLNAME,ZIPL,ZIPR,shape
                1,99,-1,-1,Oak Ave,N Elm St,05001,05002,\"LINESTRING (-72 44,-72 44.1)\"\n";
    let records = read_text(text).whole();
    let road = road(&records[0]);
    assert_eq!(road.street.street_line(), "North Elm Street");
    let sides = road.sides().map(|(_, side)| (side.range.from, side.range.to, spelled(&side.place)));
    assert_eq!(sides, [(1, 99, "PC=05001".to_owned()), (0, 0, "PC=05002".to_owned())]);
}

#[test]
fn points_with_no_numbers_and_roads_with_no_ranges_are_objected_to() {
    let points = read_text(located("Street,Town\nElm St,Alder\nOak Ave,Alder"));
    assert!(points.summary.objections[0].contains("2 of 2 address points have no house number"));
    let roads = read_text("Street,shape\nElm St,\"LINESTRING (-72 44,-72 44.1)\"\n");
    assert!(roads.summary.objections[0].contains("1 of 1 roads have no address range"));
}

#[test]
fn a_skipped_layer_is_objected_to_unless_its_addresses_were_read_from_another() {
    let objections = |other: &str| {
        let folder = Folder::new();
        let path = folder
            .zip("county.zip", &[("points.csv", clean_csv().as_bytes()), ("parcels.csv", located(other).as_bytes())]);
        let outcome = read(path);
        assert_eq!(outcome.records.len(), 2);
        outcome.summary.objections
    };
    assert_eq!(objections("SITUS\n12 Côte St\n14 Côte St"), [""; 0]);
    assert!(objections("SITUS\n12 Côte St\n9 Bay Rd")[0].contains("parcels.csv looks like address points"));
}

#[test]
fn a_mapping_that_leaves_a_part_out_is_warned_of() {
    let text = located("n,s,pre_dir\n1,Elm St,N\n1,Elm St,S");
    let mapping = "[points]\nn = 'HNO'\ns = 'full_street'\nlon = 'x'\nlat = 'y'\n";
    assert!(
        mapped(mapping, &text).unwrap().summary.warnings[0].contains("column pre_dir looks like the leading direction")
    );
    assert_eq!(mapped(&format!("{mapping}pre_dir = ''"), &text).unwrap().summary.warnings, [""; 0]);
}

#[test]
fn a_kept_guess_reads_the_next_file_alike_and_takes_in_its_new_parts() {
    let first = located("a,b,c,whole\n1,N,Elm St,1 N Elm St\n2,S,Oak Ave,2 S Oak Ave");
    let flags = ReadOptions { set: vec![("A1".into(), "VT".into())], ..options() };
    let kept = try_read_text(first, &flags).unwrap().summary.mappings;
    let next = located("a,b,c,Apt\n1,N,Elm St,4");
    assert_eq!(
        lines(&try_read_text(next, &ReadOptions { kept, ..options() }).unwrap()),
        ["1 North Elm Street, Unit 4, VT"]
    );
}

/// For each part: names that agencies might give it, then the values of a made-up town.
const PARTS: [(&[&str], &[&str]); 7] = [
    (&["HOUSE_NO", "StNum", "addr_number", "CivicNbr", "ADDRESS"], &[]),
    (&["HOUSE_SUF", "NumSuffix", "FRACTION", "add_sfx"], &["", "", "", "", "", "", "A", "1/2"]),
    (&["PRE_DIR", "StPrefix", "DIRPRE", "DIR"], &["", "", "N", "S", "W"]),
    (&["ST_NAME", "Road", "STREET_NAM", "NAME"], &["Elm", "Mill Pond", "Park", "5th", "Cedar Hill", "Oak"]),
    (&["ST_TYPE", "Suffix", "RDTYPE", "sfx"], &["St", "Ave", "Rd", "Ln"]),
    (&["POST_DIR", "SufDir", "QUAD", "ST_SUFFIX"], &["", "", "", "NE", "SW"]),
    (&["UNIT_NO", "Apt", "SUITE", "SubAddr"], &["", "", "", "2", "B", "301"]),
];
const BYSTANDERS: [(&str, &[&str]); 5] = [
    ("FACING", &["N", "S", "E", "W"]),
    ("VERIFIED", &["Y", "N"]),
    ("WARD", &["1", "2", "3"]),
    ("OWNER_ADDR", &["4 Bay Rd", "PO Box 9", "77 Pine Ln"]),
    ("USE", &["House", "Shop", "Park"]),
];

#[test]
fn whatever_the_columns_are_called_a_file_is_read_right_or_refused() {
    let (mut random, mut read) = (fastrand::Rng::with_seed(12), 0);
    for _ in 0..60 {
        let rows: Vec<[String; 7]> = (0..40)
            .map(|_| {
                PARTS.map(|(_, values)| {
                    random.choice(values).map_or_else(|| random.u16(1..900).to_string(), |it| (*it).into())
                })
            })
            .collect();
        let has_whole = random.bool();
        let mut columns: Vec<(String, Vec<String>)> = Vec::new();
        for (part, (names, _)) in PARTS.iter().enumerate() {
            let name = if has_whole && random.u8(..4) == 0 {
                format!("F{part}")
            } else {
                (*random.choice(*names).unwrap()).into()
            };
            // The whole can stand in for a part that has no column.
            if !has_whole || random.u8(..8) > 0 {
                columns.push((name, rows.iter().map(|row| row[part].clone()).collect()));
            }
        }
        let whole = |row: &[String; 7]| {
            format!("{} {}", row[..6].join(" "), if row[6].is_empty() { String::new() } else { format!("#{}", row[6]) })
        };
        columns.extend(has_whole.then(|| ("LABEL".to_owned(), rows.iter().map(whole).collect())));
        for (name, values) in BYSTANDERS {
            let column = (name.to_owned(), rows.iter().map(|_| (*random.choice(values).unwrap()).into()).collect());
            columns.insert(random.usize(..=columns.len()), column);
        }
        if has_whole {
            random.shuffle(&mut columns);
        }
        let header = columns.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(",");
        let line = |row: usize| columns.iter().map(|(_, cells)| cells[row].as_str()).collect::<Vec<_>>().join(",");
        let text = [header].into_iter().chain((0..rows.len()).map(line)).collect::<Vec<_>>().join("\n");

        let Ok(outcome) = try_read_text(located(&text), &options()) else { continue };
        let mapping = "[points]\na='HNO'\nb='HNS'\nc='PRD'\nd='RD'\ne='STS'\nf='POD'\ng='UNIT'\nlon='x'\nlat='y'";
        let clean = rows.iter().fold("a,b,c,d,e,f,g\n".to_owned(), |text, row| text + &row.join(",") + "\n");
        let addresses =
            |outcome: &Outcome| outcome.records.iter().map(|it| spelled(&point(it).address)).collect::<Vec<_>>();
        assert_eq!(
            addresses(&outcome),
            addresses(&mapped(mapping, &located(&clean)).unwrap()),
            "{}\n{text}",
            outcome.summary
        );
        read += 1;
    }
    assert!(read >= 55, "only {read} were read");
}

#[test]
fn a_second_address_beside_an_owner_or_several_states_takes_its_places_with_it() {
    let rows = "9 Oak Ave,Fargo,ND,58102,1 Elm St,Alder\n2 Elm St,Alder,VT,05001,2 Elm St,Alder";
    assert_reads(
        &format!("ADDRESS,CITY,STATE,ZIP,SITUS,MUNI\n{rows}"),
        &["1 Elm Street, Alder", "2 Elm Street, Alder"],
    );
    assert_reads(
        "NAME1,ADDRESS1,CITY,PROP_LOC,MUNI\nAcme,9 Oak Ave,Birch,1 Elm St,Alder\nAcme,2 Elm St,Alder,2 Elm St,Alder",
        &["1 Elm Street, Alder", "2 Elm Street, Alder"],
    );
}

#[test]
fn a_place_name_is_a_town_only_if_many_rows_share_it() {
    let first = |place: fn(u8) -> String| {
        let rows: String = (0..60).map(|row| format!("{},Elm St,{}\n", 1 + row, place(row))).collect();
        lines(&read_text(located(&format!("House,Street,PlaceName\n{rows}")))).remove(0)
    };
    assert_eq!(first(|_| "Alder".into()), "1 Elm Street, Alder");
    assert_eq!(first(|row| format!("Hall {}", char::from(b'A' + row % 26))), "1 Elm Street");
}

#[test]
fn a_town_after_the_owners_own_is_the_rows() {
    assert_reads(
        "ST_NO,ST_NAME,NAME1,ADDR1,CITY,ZIP,TOWN\n1,Elm St,Acme,9 Oak Ave,Birch,05002,Alder\n2,Elm St,Acme,7 Oak Ave,Ash,05003,Alder",
        &["1 Elm Street, Alder", "2 Elm Street, Alder"],
    );
}

#[test]
fn a_citys_own_codes_for_types_stay_types() {
    assert_reads(
        "ADDRESS,HOUSE_NUMBER,STREET_NAME,STREET_TYPE,STREET_QUAD
         18 Alder GV NW,18,Alder,GV,NW
         18 Alder MR NW,18,Alder,MR,NW
         6 Elm AV SE,6,Elm,AV,SE",
        &["18 Alder GV Northwest", "18 Alder MR Northwest", "6 Elm Avenue Southeast"],
    );
}

#[test]
fn a_column_of_particles_is_no_streets_name() {
    assert_reads(
        "NO_CIV,GENERIQUE,LIEN,SPECIFIQUE,PROVINCE\n1,rue,,Principale,QC\n2,chemin,de la,Côte,QC",
        &["1 rue Principale, QC", "2 chemin de la Côte, QC"],
    );
}

#[test]
fn a_column_of_mixed_prefixes_is_read_with_the_name() {
    assert_reads(
        "HOUSE,PREFIX,STREET,TYPE\n1,N,Elm,St\n2,Hwy,21,\n3,So,Elm,St\n4,CR,158,\n5,,Pine,Dr",
        &["1 North Elm Street", "2 Highway 21", "3 South Elm Street", "4 County Road 158", "5 Pine Drive"],
    );
    assert_doubts(&located("HOUSE,STREET,TYPE,SUF\n1,Elm,St,N\n2,Elm,St,Pvt\n3,Elm,St,S\n4,Oak,St,Upper"), "SUF");
}

#[test]
fn a_unit_is_one_in_the_streets_column_or_the_numbers() {
    assert_reads(
        "HOUSE,STREET\n1,Elm St Apt 2\n1,Elm St N #B\n2,Camp Rd #2\n3 Apt 4,Oak Ave\n3 #5,Oak Ave",
        &[
            "1 Elm Street, Apartment 2",
            "1 Elm Street North, Unit B",
            "2 Camp Rd #2",
            "3 Oak Avenue, Apartment 4",
            "3 Oak Avenue, Unit 5",
        ],
    );
}

#[test]
fn a_building_in_every_row_is_one_if_it_tells_doors_apart() {
    let first = |house: fn(u32) -> u32| {
        let rows: String = (0..40).map(|row| format!("{},Elm St,{}\n", house(row), 1 + row % 4)).collect();
        point(&read_text(located(&format!("House,Street,BLDG\n{rows}"))).records[0])
            .address
            .has(lvf::address::Element::Bld)
    };
    assert_eq!([first(|row| 1 + row), first(|row| 1 + row / 4)], [false, true]);
}

#[test]
fn a_part_that_a_whole_address_lacks_is_read_beside_it() {
    assert_reads("ADDRESS,PRE_DIR\n1 Elm St,N\n1 Elm St,S", &["1 North Elm Street", "1 South Elm Street"]);
    assert_reads("ADDRESS,PRE_DIR\n1 N Elm St,N\n1 S Elm St,S", &["1 North Elm Street", "1 South Elm Street"]);
    assert_reads("ADDRESS,ST_TYPE\n1 Elm,St\n1 Elm,Ct", &["1 Elm Street", "1 Elm Court"]);
    assert_reads("ADDRESS,QUADRANT\n1 Elm St,NW\n2 Elm St,SE", &["1 Elm Street", "2 Elm Street"]);
}

#[test]
fn a_second_type_and_a_grid_cell_are_parts_too() {
    assert_reads(
        "HOUSE,TYPE1,ST_NAME,TYPE2,SUFFIX2\n1,Hwy,21,,\n1,,Mill,Rd,\n1,,Mill,Rd,Ext\n2,,Oak,St,\n3,,Oak,St,",
        &["1 Highway 21", "1 Mill Road", "1 Mill Road Ext", "2 Oak Street", "3 Oak Street"],
    );
    assert_reads("GRID,HOUSE,STREET\nN89W,16758,Elm St\n,3,Oak St", &["N89W16758 Elm Street", "3 Oak Street"]);
}

#[test]
fn an_unread_part_that_alone_tells_addresses_apart_is_a_doubt() {
    assert_doubts(&located("ADDRESS,QUADRANT\n1 Elm St,NW\n1 Elm St,SE"), "QUADRANT");
    assert_doubts(&located("HOUSE,DIRECTION,STREET\n1,1,Elm St\n1,2,Elm St\n2,0,Oak St"), "DIRECTION");
}

#[test]
fn both_sides_of_a_road_are_read_or_the_file_is_in_doubt() {
    let file = |ranges: &str| format!("ROAD,{ranges},WKT\nElm St,1,99,2,98,\"LINESTRING(-72.5 44.2,-72.5 44.21)\"");
    for ranges in ["FRADDL,TOADDL,FRADDR,TOADDR", "LADD1,LADD2,RADD1,RADD2", "fladd,tladd,fradd,tradd"] {
        let outcome = read_text(file(ranges));
        let road = road(&outcome.records[0]);
        assert_eq!(
            [&road.left, &road.right].map(|side| (side.range.from, side.range.to)),
            [(1, 99), (2, 98)],
            "{ranges}"
        );
    }
    assert_doubts(&file("LEFT_FROM,LEFT_TO,Q1,Q2"), "the other side");
}

#[test]
fn a_quadrant_that_may_be_the_maps_is_not_added_to_the_street() {
    assert_reads("House,Street,QTR\n1,Elm St,NE\n2,Elm St,SW", &["1 Elm Street", "2 Elm Street"]);
    assert_reads("House,Street,QUAD\n1,Elm St,NE\n2,Elm St,SW", &["1 Elm Street Northeast", "2 Elm Street Southwest"]);
    assert_doubts(&located("House,Street,MAP_QUAD\n1,Elm St,NE\n2,Elm St,SW"), "MAP_QUAD");
    assert_doubts(&located("House,Street,QUAD\n1,Elm St NW,NE\n2,Oak St,SW\n3,Ash St NE,SW"), "QUAD");
}

#[test]
fn a_part_with_a_meaningless_name_is_known_by_where_it_stands() {
    assert_reads(
        "HOUSE,LOCD,STREET,LOCU\n1,N,Elm St,1\n1,N,Elm St,2\n2,S,Elm St,\n3,W,Oak St,\n4,,Ash St,",
        &[
            "1 North Elm Street, Unit 1",
            "1 North Elm Street, Unit 2",
            "2 South Elm Street",
            "3 West Oak Street",
            "4 Ash Street",
        ],
    );
    assert_reads(
        "line1,line2\n1 Elm St,Alder VT 05001\n2 Oak St,Alder VT 05001",
        &["1 Elm Street, Alder, VT 05001", "2 Oak Street, Alder, VT 05001"],
    );
    assert_reads("HOUSE,STNAMECOM\n1,N Elm St\n2,Oak St", &["1 North Elm Street", "2 Oak Street"]);
}

#[test]
fn a_lowest_number_is_the_house_number_if_the_highest_is_the_same() {
    assert_reads("LO_NUM,HI_NUM,STREET\n1,1,Elm St\n20,20,Oak St", &["1 Elm Street", "20 Oak Street"]);
    assert_doubts(&located("LO_NUM,HI_NUM,STREET\n1,99,Elm St\n2,98,Oak St"), "one end of a range");
}
