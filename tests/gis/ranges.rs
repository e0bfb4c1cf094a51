//! A road's ranges, found by their names or by their values.

use lvf::record::Parity;

use super::checking::{NAMES, setting};
use super::inference::assert_doubts;
use super::*;

/// Thirty blocks. `cells` is given the row and the block's hundred.
fn roads(header: &str, cells: impl Fn(u32, u32) -> String) -> String {
    (0..30).fold(format!("Street,{header},WKT"), |text, row| {
        let (name, cells) = (NAMES[row as usize % 10], cells(row, 100 * (1 + row / 2)));
        format!("{text}\n{name} St,{cells},\"LINESTRING (-72 44.{row:02},-72.1 44.{row:02})\"")
    })
}

fn sides(record: &Record) -> [(u32, u32); 2] {
    road(record).sides().map(|(_, side)| (side.range.from, side.range.to))
}

#[test]
fn four_columns_are_paired_by_their_values_whatever_they_are_called() {
    let cells = |row: u32, block: u32| {
        format!(
            "{},{},{},{},{},{},{}",
            7_000 + row * 3,
            7_001 + row * 2,
            block + 99,
            block,
            block + 1,
            25 + row % 3 * 10,
            block + 98
        )
    };
    let outcome = read_text(roads("FROMNODE,TONODE,q,w,u,SPEED,z", cells));
    assert!(outcome.summary.notes[0].contains("nothing says which side"), "{}", outcome.summary);
    assert_eq!(sides(&outcome.records[0]), [(100, 198), (101, 199)]);
}

#[test]
fn one_name_that_was_not_cut_off_gives_the_side() {
    let cells = |_, block: u32| format!("{},{},{},{}", block + 1, block + 99, block, block + 98);
    let records = read_text(roads("FROMADDRES,TOADDRESSR,FROMADDR_1,TOADDRESSL", cells)).whole();
    assert_eq!(sides(&records[0]), [(100, 198), (101, 199)]);
}

#[test]
fn unnamed_sides_that_lie_in_different_places_are_asked_about() {
    let cells = |_, block: u32| format!("{},{},{},{},05001,05002", block + 1, block + 99, block, block + 98);
    assert_doubts(&roads("q,w,u,z,ZIP_L,ZIP_R", cells), "is it the left?");
}

#[test]
fn of_two_sets_of_ranges_the_wider_is_read() {
    let cells = |_, block: u32| [11, 41, 12, 40, 1, 99, 0, 98].map(|number| (block + number).to_string()).join(",");
    let records = read_text(roads("LF_U,LT_U,RF_U,RT_U,LF_Q,LT_Q,RF_Q,RT_Q", cells)).whole();
    assert_eq!(sides(&records[0]), [(101, 199), (100, 198)]);
}

#[test]
fn odd_and_even_columns_are_the_two_sides() {
    let cells = |_, block: u32| format!("{},{},{},{}", block, block + 98, block + 1, block + 99);
    assert_eq!(
        sides(&read_text(roads("EVEN_LOW,EVEN_HIGH,ODD_LOW,ODD_HIGH", cells)).whole()[0]),
        [(101, 199), (100, 198)]
    );
}

#[test]
fn a_row_may_be_one_side_or_both() {
    let by_side =
        |row: u32, block: u32| format!("{},{},{}", block + row % 2, block + 98 + row % 2, ["R", "L"][row as usize % 2]);
    let records = read_text(roads("FROMHN,TOHN,SIDE", by_side)).whole();
    assert_eq!([sides(&records[0]), sides(&records[1])], [[(0, 0), (100, 198)], [(101, 199), (0, 0)]]);

    let records = read_text(roads("LOW_ADDR,HIGH_ADDR", |_, block| format!("{block},{}", block + 99))).whole();
    assert_eq!((sides(&records[0])[0], road(&records[0]).left.range.parity), ((100, 199), Parity::Both));

    let only_even = roads("LOW_ADDR,HIGH_ADDR", |_, block| format!("{block},{}", block + 98));
    assert_doubts(&only_even, "hold the odd ones too?");
    let records = try_read_text(only_even, &setting(&[("range_parity", "B")])).unwrap().whole();
    assert_eq!(road(&records[0]).left.range.parity, Parity::Both);
}

#[test]
fn a_town_for_each_side_is_given_to_its_side_or_asked_about() {
    let cells = |_, block: u32| format!("{},{},{},{},Alder,Carver", block + 1, block + 99, block, block + 98);
    let records = read_text(roads("DEB_D,FIN_D,DEB_G,FIN_G,MUN_D,MUN_G", cells)).whole();
    let towns = road(&records[0]).sides().map(|(_, side)| side.place.value(lvf::address::Element::A3).to_owned());
    assert_eq!((sides(&records[0]), towns), ([(100, 198), (101, 199)], ["Carver".into(), "Alder".into()]));

    let numbered = roads("L_F_ADD,L_T_ADD,R_F_ADD,R_T_ADD,CITY1,CITY2", cells);
    let refusal = try_read_text(&numbered, &options()).unwrap_err().to_string();
    assert!(refusal.contains("was taken for both sides, but CITY2 differs"), "{refusal}");
}
