//! Numbers and dates as spreadsheets and databases spell them.

use lvf::gis::table::read_text as read_settings;
use lvf::record::parse_timestamp;

use super::*;

fn with(column: &str, cell: &str) -> Outcome {
    let number = if column == "Add_Number" { "Count" } else { "Add_Number" };
    let row = |id, cell| format!("{id},VT,12,Elm,Street,-72.5,44.25,\"{cell}\"\n");
    let header = format!("NGUID,A1,{number},St_Name,St_PosTyp,Longitude,Latitude,{column}\n");
    read_text(header + &row("a", cell) + &row("b", if column == "Add_Number" { "7" } else { "" }))
}

#[test]
fn a_number_that_a_spreadsheet_has_rewritten_is_restored() {
    for (column, cell, expected) in [
        ("Add_Number", "1,400", "HNO=1400"),
        ("Add_Number", "1,400.000000000000000", "HNO=1400"),
        ("Post_Code", "24,348", "PC=24348"),
        ("Post_Code", "5,001", "PC=05001"),
        ("AddNum_Suf", "0.5", "HNS=1/2"),
        ("UnitValue", "101.0", "UNIT_VALUE=101"),
        ("UnitValue", "1.5", "UNIT_VALUE=1.5"),
    ] {
        let address = spelled(&point(&with(column, cell).whole()[0]).address);
        assert!(address.split('|').any(|element| element == expected), "{cell} gave {address}");
    }
}

#[test]
fn a_value_that_cannot_be_restored_rejects_its_row_only_if_its_column_is_read() {
    for (column, cell, words) in [
        ("Add_Number", "101,103", "is not a whole number"),
        ("AddNum_Suf", "2-Jan", "is a date"),
        ("UnitValue", "3/4/2030", "is a date"),
        ("A3", "#N/A", "is a spreadsheet's error"),
    ] {
        let outcome = with(column, cell);
        assert!(matches!(outcome.causes()[..], [(2, cause)] if cause.contains(words)), "{cell}: {outcome:?}");
    }
    assert_eq!(with("Ratio", "#DIV/0!").whole().len(), 2);
}

#[test]
fn no_and_so_after_a_name_are_french_only_in_canada() {
    let rows = [("VT", "NO", "North"), ("VT", "So.", "South"), ("QC", "NO", "Nord-Ouest"), ("QC", "SO", "Sud-Ouest")];
    for (state, cell, expected) in rows {
        let header = "NGUID,A1,Add_Number,St_Name,St_PosTyp,St_PosDir,Longitude,Latitude";
        let outcome = read_text(format!("{header}\na,{state},12,Elm,Street,{cell},-72.5,44.25\n"));
        let address = spelled(&point(&outcome.whole()[0]).address);
        assert!(address.split('|').any(|element| element == format!("POD={expected}")), "{cell} gave {address}");
    }
}

#[test]
fn a_date_may_be_a_count_of_days_or_have_no_punctuation() {
    for (cell, expected) in [
        ("51318", "2040-07-01"),
        ("51318.5", "2040-07-01T12:00:00Z"),
        ("204007010000", "2040-07-01"),
        ("20400701063000", "2040-07-01T06:30:00Z"),
        ("20400701T063000Z", "2040-07-01T06:30:00Z"),
        ("946684800000", "2000-01-01"),
        ("-315619200000", "1960-01-01"),
    ] {
        assert_eq!(with("Effective", cell).whole()[0].lifetime.effective, parse_timestamp(expected), "{cell}");
    }
    for cell in ["2040", "204007", "7/1/40"] {
        assert!(with("Effective", cell).causes()[0].1.contains("is not a date"), "{cell}");
    }
}

#[test]
fn day_zero_is_no_date() {
    let zeros =
        "1899-12-30|12/30/1899 0:00:00|1899-12-31T00:00:00|-2209161600000|0|0000-00-00|1/0/1900|12:00:00 AM|1900-01-01";
    for cell in zeros.split('|') {
        assert_eq!(with("Expire", cell).whole()[0].lifetime.expires, None, "{cell}");
    }
}

#[test]
fn a_file_that_a_person_edits_may_be_in_any_usual_encoding() {
    let (folder, text) = (Folder::new(), "A3 = \"Sainte-Thérèse\"\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{feff}{text}").into(), utf16, encoding_rs::WINDOWS_1252.encode(text).0.into()] {
        assert_eq!(read_settings(&folder.file("mapping.toml", bytes)).unwrap(), text);
    }
}
