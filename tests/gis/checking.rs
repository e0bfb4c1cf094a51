//! Tests guessed column mappings by checking the addresses that they produce.

use super::inference::{assert_doubts, assert_reads, lines, located};
use super::mappings::mapped;
use super::*;

pub const NAMES: [&str; 10] = ["Alder", "Birch", "Cedar", "Elm", "Hazel", "Larch", "Maple", "Oak", "Rowan", "Willow"];

/// A table with coordinates, whose rows are made from their numbers.
pub fn table(header: &str, count: usize, row: impl Fn(usize) -> String) -> String {
    located(&(0..count).fold(header.to_owned(), |text, number| format!("{text}\n{}", row(number))))
}

pub fn setting(pairs: &[(&str, &str)]) -> ReadOptions {
    ReadOptions { set: pairs.iter().map(|&(name, value)| (name.into(), value.into())).collect(), ..options() }
}

#[track_caller]
fn assert_refused_with_no_draft(text: &str, cause: &str) {
    let message = try_read_text(text, &options()).unwrap_err().to_string();
    assert!(message.contains(cause) && !message.contains("[points]"), "{message}");
}

#[test]
fn a_direction_in_a_column_of_other_words_too_is_not_lost() {
    let rows = ["S Salina St,S,Salina,St", "NB I 81,NB,I 81,", "Salina St,,Salina,St", "N Court St,N,Court,St"];
    let text =
        rows.iter().fold("STREET,PREFIX,NAME,TYPE_,L_F_ADD,L_T_ADD,R_F_ADD,R_T_ADD,WKT".to_owned(), |text, row| {
            format!("{text}\n{row},1,99,2,98,\"LINESTRING (-72 44,-72 44.1)\"")
        });
    let streets: Vec<_> = read_text(text).whole().iter().map(|it| road(it).street.street_line()).collect();
    assert_eq!([&streets[0], &streets[2], &streets[3]], ["South Salina Street", "Salina Street", "North Court Street"]);
}

#[test]
fn parts_and_a_whole_that_contradict_each_other_are_refused() {
    let row = |row: usize| {
        let (part, whole) = [("N", "N "), ("S", "S "), ("N", "W "), ("", "")][row % 4];
        format!("{0},{part},{1},St,{0} {whole}{1} St", row + 1, NAMES[row % 10])
    };
    assert_refused_with_no_draft(&table("House,PreDir,Name,Type,Situs", 40, row), "column Situs");
}

#[test]
fn a_few_rows_that_differ_from_the_whole_are_counted_and_shown() {
    let row = |row: usize| {
        format!("{0},{1},St,{0} {2} St", row + 1, NAMES[row % 10], if row == 7 { "Quince" } else { NAMES[row % 10] })
    };
    let printed = read_text(table("House,Name,Type,Situs", 40, row)).summary.to_string();
    assert!(printed.contains("agree with Situs in 39 of 40 rows"), "{printed}");
    assert!(printed.contains("\"8 Quince St\" became \"8 Oak Street\""), "{printed}");
}

#[test]
fn a_flag_a_constant_and_a_quality_code_are_no_parts() {
    let columns: [(&str, &[&str]); 6] = [
        ("PRE_SORT", &["N"]),
        ("ST_PRIVATE", &["N"]),
        ("PREFIX", &["N", "N", "Y", "N", "N", "N", "N", "U"]),
        ("DIR", &["No", "Yes"]),
        ("ROAD_DIVIDED", &["No"]),
        ("ADDR_QUAL", &["A", "B", "", "", ""]),
    ];
    for (name, values) in columns {
        let row = |row: usize| format!("{},{},{} St", row + 1, values[row % values.len()], NAMES[row % 10]);
        let outcome = read_text(table(&format!("House,{name},Street"), 40, row));
        assert_eq!(lines(&outcome)[..2], ["1 Alder Street", "2 Birch Street"], "{name}");
    }
    let row = |row: usize| format!("{},N,{},St", row + 1, NAMES[row % 10]);
    assert_doubts(&table("House,PreDir,Name,Type", 40, row), "North, or No?");
    let row = |row: usize| format!("{},{},Elm St", row + 1, row % 3 + 1);
    assert_doubts(&table("House,NUM_SUF,Street", 40, row), "nearly every row has one");
}

#[test]
fn a_suffix_that_the_whole_does_not_bear_out_is_something_elses() {
    assert_reads(
        "SQUARE,SUFFIX,ADDRESS\n242,N,1 Elm St NW\n17,,2 Oak St SE",
        &["1 Elm Street Northwest", "2 Oak Street Southeast"],
    );
}

#[test]
fn a_few_unpadded_numbers_give_the_padded_ones_no_prefix() {
    let number = |row: usize| if row % 100 == 50 { format!("{}", row + 100) } else { format!("{:04}", row + 100) };
    let outcome = read_text(table("House,Street", 300, |row| format!("{},Elm St", number(row))));
    assert_eq!(lines(&outcome), (100..400).map(|number| format!("{number} Elm Street")).collect::<Vec<_>>());
}

#[test]
fn a_prefix_on_most_numbers_is_refused_unless_it_is_the_custom_there() {
    let text = table("House,Street", 30, |row| format!("{}-{},Elm St", row % 5 + 1, row + 10));
    assert_refused_with_no_draft(&text, "30 of 30 sampled house numbers a prefix");
    let first =
        |region| spelled(&point(&try_read_text(&text, &setting(&[("A1", region)])).unwrap().records[0]).address);
    assert!(first("NY").ends_with("HNO=10|HNP=1") && first("BC").ends_with("HNO=10|UNIT=1"));
    let grid = table("HousePrefix,House,Street", 30, |row| format!("{},{},Elm St", ["N", "W"][row % 2], row + 10));
    assert_eq!(lines(&read_text(grid))[1], "W11 Elm Street");
}

#[test]
fn a_street_column_shows_where_the_unit_begins() {
    assert_reads(
        "CIVIC_ADDR,STREET_NM
         12 Benjamin Rd 38,Benjamin Rd
         5 Weber St N E,Weber St N
         280 Phillip St B3 9,Phillip St
         7 County Road 38,County Road 38",
        &["12 Benjamin Road, Unit 38", "5 Weber Street North, Unit E", "280 Phillip Street, B3 9", "7 County Road 38"],
    );
}

#[test]
fn a_lone_e_after_the_street_is_a_unit_where_other_letters_are() {
    assert_reads(
        "CIVIC_ADDR,STREET_NM
         695 Alder St A,Alder St
         695 Alder St B,Alder St
         695 Alder St E,Alder St
         7 Birch St E,Birch St E",
        &["695 Alder Street, Unit A", "695 Alder Street, Unit B", "695 Alder Street, Unit E", "7 Birch Street East"],
    );
}

#[test]
fn a_direction_that_only_the_full_address_has_is_reported_under_any_mapping() {
    let text = located("Line,Street\n1 Alder St,Alder St\n2 N Birch St,N Birch St\n3 Cedar St W,Cedar St");
    let outcome = mapped("[points]\nLine='full_address'\nStreet='full_street'\nlon='x'\nlat='y'", &text).unwrap();
    let notes = outcome.summary.notes.join("\n");
    assert!(notes.contains("in 1 of the rows, the full address has a direction") && notes.contains("row 4"), "{notes}");
}

#[test]
fn with_no_street_column_a_unit_is_never_taken_for_a_roads_number() {
    let text = table("Address", 12, |row| {
        if row < 6 { format!("12 Benjamin Rd {}", row + 30) } else { format!("{row} Benjamin Rd") }
    });
    match try_read_text(&text, &options()) {
        Ok(outcome) => assert_eq!(lines(&outcome)[0], "12 Benjamin Road, Unit 30"),
        Err(_) => assert_refused_with_no_draft(&text, "a leading type such as \"Benjamin Rd"),
    }
}

#[test]
fn unknown_type_codes_are_refused_until_they_are_explained() {
    let row = |row: usize| format!("{},{} {} NW", row + 1, NAMES[row % 10], ["GV", "St", "HE", "Rd"][row % 4]);
    let text = table("House,Street", 20, row);
    assert_refused_with_no_draft(
        &text,
        "10 of 20 sampled streets with no type, since these codes are not known: GV, HE",
    );
    let mapping = "[points]\nHouse='HNO'\nStreet='full_street'\nlon='x'\nlat='y'\n[types]\nGV='Grove'\nHE='Heath'";
    let answered = try_read_text(&text, &setting(&[("types.GV", "Grove"), ("types.HE", "Heath")]));
    for outcome in [answered.unwrap(), mapped(mapping, &text).unwrap()] {
        assert_eq!(spelled(&point(&outcome.records[0]).address), "RD=Alder|STS=Grove|POD=Northwest|HNO=1");
        assert_eq!(spelled(&point(&outcome.records[2]).address), "RD=Cedar|STS=Heath|POD=Northwest|HNO=3");
    }
    let column = located("House,Name,StreetType\n1,Elm,GR\n2,Oak,St");
    assert_eq!(lines(&try_read_text(column, &setting(&[("types.GR", "Green")])).unwrap())[0], "1 Elm Green");
}

#[test]
fn a_town_that_changes_from_door_to_door_is_the_owners() {
    let away = ["Tampa", "Fargo", "Hull", "Reno", "Provo", "Salem", "Dover", "Macon", "Boise", "Tulsa"];
    let town = |row: usize| if row.is_multiple_of(7) { away[row / 7 % 10] } else { "Ashby" };
    let outcome =
        read_text(table("CITY,House,Street", 100, |row| format!("{},{},{} St", town(row), row + 1, NAMES[row % 10])));
    assert_eq!(lines(&outcome)[..2], ["1 Alder Street", "2 Birch Street"]);
    let outcome = read_text(table("CITY,House,Street", 100, |row| {
        format!("{},{},{} St", away[row % 10], row + 1, NAMES[row % 10])
    }));
    assert_eq!(lines(&outcome)[0], "1 Alder Street, Tampa");
}

#[test]
fn french_roads_keep_their_word_order() {
    let rows = ["rue,,Principale,Est", "avenue,des,Pins,", "avenue,,12e,", "route,,132,", "Street,,Victoria,"];
    let header = "TYP_VOIE,LIE_VOIE,NOM_VOIE,DIR_VOIE,DEB_GCH,FIN_GCH,DEB_DRT,FIN_DRT,WKT";
    let text = rows
        .iter()
        .fold(header.to_owned(), |text, row| format!("{text}\n{row},1,99,2,98,\"LINESTRING (-72 46,-72 46.1)\""));
    let records = try_read_text(text, &setting(&[("A1", "QC")])).unwrap().whole();
    let streets: Vec<_> = records.iter().map(|it| road(it).street.street_line()).collect();
    assert_eq!(streets, ["rue Principale Est", "avenue des Pins", "12e avenue", "route 132", "Victoria Street"]);
}

#[test]
fn two_mappings_that_tie_are_asked_about_only_if_they_differ() {
    let row = |shift: usize| {
        move |row: usize| format!("{},{} St,{} Street", row + 1, NAMES[row % 10], NAMES[(row + shift) % 10])
    };
    assert_refused_with_no_draft(&table("House,Street,Road", 10, row(1)), "could be it too");
    assert_eq!(lines(&read_text(table("House,Street,Road", 10, row(0))))[0], "1 Alder Street");
}

#[test]
fn polygons_with_no_addresses_get_a_draft_for_boundaries() {
    let feature = r#"{"type": "Feature", "properties": {"NAME": "Alder Fire District", "PHONE": "sip:fire@alder.example"},
        "geometry": {"type": "Polygon", "coordinates": [[[-72, 44], [-72, 45], [-71, 45], [-72, 44]]]}}"#;
    let text = format!(r#"{{"type": "FeatureCollection", "features": [{feature}]}}"#);
    let Err(gis::Error::UnknownSchema { draft, .. }) = try_read_text(&text, &options()) else { panic!("no draft") };
    let records = mapped(&draft.replace("# ServiceURN", "ServiceURN"), &text).unwrap().whole();
    let Feature::Boundary(boundary) = &records[0].feature else { panic!("{draft}") };
    assert_eq!(
        (&*boundary.service_uri, boundary.display_name.as_deref()),
        ("sip:fire@alder.example", Some("Alder Fire District"))
    );
}

#[test]
fn a_file_with_no_header_keeps_its_first_row() {
    let outcome = read_text("12 Elm St,-72.50001,44.25001\n14 Oak Ave,-72.50002,44.25002\n");
    assert_eq!(lines(&outcome), ["12 Elm Street", "14 Oak Avenue"]);
}

#[test]
fn data_with_no_postal_town_or_code_is_noted() {
    let notes = |more: &str, cells: &str| {
        read_text(located(&format!("House,Street{more}\n1,Elm St{cells}"))).summary.notes.concat()
    };
    assert!(notes("", "").contains("no record has a postal town (PCN) or a postal code (PC)"));
    assert!(
        notes(",Zip", ",05001").contains("a postal town (PCN), so")
            && notes("", "").contains("validation.postal_places")
    );
    assert_eq!(notes(",Zip,Postal City", ",05001,Alder"), "");
}

#[test]
fn a_column_that_may_be_the_town_is_named_while_none_is_read() {
    let text = table("Exchange,House,Street", 30, |row| format!("Ashby,{},Elm St", row + 1));
    assert!(read_text(&text).summary.notes[0].ends_with("map it to A3: Exchange"));
    assert!(!try_read_text(&text, &setting(&[("A3", "Ashby")])).unwrap().summary.to_string().contains("Exchange"));
}

#[test]
fn a_town_after_the_owners_name_and_unknown_status_codes_are_named_as_unread() {
    let row = |row: usize| {
        let town = if row.is_multiple_of(23) { "Hull" } else { "Alder" };
        format!("{},{} St,Acme,{town},{}", row + 1, NAMES[row % 10], ["A", "R"][row % 2])
    };
    let outcome = read_text(table("House,Street,Owner,City,Status", 60, row));
    let printed = outcome.summary.to_string();
    assert!(printed.contains("than the row's own: City") && printed.contains("map it: Status"), "{printed}");
    assert!(!point(&outcome.records[0]).address.has(lvf::address::Element::A3));
}
