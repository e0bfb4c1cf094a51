//! CSV files and workbooks as people save them.

use lvf::escape::guard_cell;
use lvf::gis::RejectionKind;
use lvf::gis::table::Table;

use super::*;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn a_row_becomes_a_typed_record() {
    let records = read_text(clean_csv()).whole();
    let first = point(&records[0]);
    assert_eq!(
        spelled(&first.address),
        "country=US|A1=VT|A2=Maple County|A3=Sainte-Thérèse|RD=Côte|STS=Street|HNO=12|PC=05001"
    );
    assert_eq!((first.position.longitude, first.position.latitude), (-72.5, 44.25));
    assert_eq!(records[0].lifetime.effective, lvf::record::parse_timestamp("2020-01-31"));
    assert_eq!((records[0].nguid.as_str(), records[0].attributes.len(), records.len()), ("a", 0, 2));
}

#[test]
fn ordinary_variants_of_a_csv_file_load_the_same() {
    let clean = clean_csv();
    let mut gzipped = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzipped.write_all(clean.as_bytes()).unwrap();
    let variants: Vec<(&str, Vec<u8>)> = vec![
        ("byte-order mark", format!("\u{feff}{clean}").into()),
        ("UTF-16", utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes)),
        ("unmarked UTF-16", utf16(&clean, u16::to_be_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&clean).0.into()),
        ("decomposed accents", clean.replace('ô', "o\u{302}").into()),
        ("gzip", gzipped.finish().unwrap()),
        ("CRLF", clean.replace('\n', "\r\n").into()),
        ("CR", clean.replace('\n', "\r").into()),
        ("no last line end", clean.trim_end().into()),
        ("tabs", clean.replace(',', "\t").into()),
        ("decimal commas", clean.replace(',', ";").replace('.', ",").into()),
        ("named separator", format!("sep=|\n{}", clean.replace(',', "|")).into()),
        ("files joined", clean.replace(ROWS[1], &format!("{HEADER}\n{}\n\u{1a}", ROWS[1])).into()),
        ("bracketed header", clean.replace(HEADER, &format!("[{}]", HEADER.replace(',', "],["))).into()),
        ("padding", clean.replace(',', " , ").into()),
        ("header case", clean.replace(HEADER, &HEADER.to_lowercase().replace('_', " ")).into()),
        ("titles", format!("Address points,,,\nExported,31 January\n\n{clean}").into()),
        ("blank rows", clean.replace('\n', "\n\n,,,\n").into()),
        ("ZIP code as a number", clean.replace("05001", "5001").into()),
        ("real numbers", clean.replace(",12,", ",12.0,").replace("05001", "5001.0").into()),
        ("abbreviation", clean.replace("Street", "St.").into()),
        ("names for codes", clean.replace("US,VT", "USA,Vermont").into()),
    ];
    let expected = read_text(&clean).whole();
    for (name, variant) in variants {
        assert_eq!(read_text(variant).whole(), expected, "{name}");
    }
}

#[test]
fn dates_are_read_in_any_spelling_that_has_one_meaning() {
    let expected = read_text(clean_csv()).whole();
    let spellings = "20200131|1/31/2020|31.01.2020|2020/01/31 00:00:00+00|31 Jan 2020|\"January 31, 2020\"|\
        1/31/2020 12:00:00 AM|2020-01-30 19:00:00-05:00|1580428800000|\"Fri, 31 Jan 2020 00:00:00 GMT\"";
    for spelling in spellings.split('|') {
        assert_eq!(read_text(clean_csv().replace("2020-01-31", spelling)).whole(), expected, "{spelling}");
    }
}

#[test]
fn a_date_with_two_meanings_is_refused_until_the_order_is_given() {
    let text = clean_csv().replace("2020-01-31", "01/02/2020");
    assert!(read_text(&text).causes()[0].1.contains("--set dates=month-first"));
    let updates = read_text(text.replace("Effective", "DateUpdate"));
    assert_eq!((updates.summary.unread_update_dates, &*updates.records[0].attributes["DateUpdate"]), (2, "01/02/2020"));
    let day_first = ReadOptions { set: vec![("dates".into(), "day-first".into())], ..options() };
    let records = try_read_text(&text, &day_first).unwrap().whole();
    assert_eq!(records[0].lifetime.effective, lvf::record::parse_timestamp("2020-02-01"));
}

#[test]
fn each_bad_row_is_reported_by_its_line_and_the_rest_are_read() {
    let changed = |from, to| ROWS[1].replace(from, to);
    let lines = [
        HEADER.to_owned(),
        ROWS[0].to_owned(),
        String::new(),
        changed(",14,", ",14a,"),
        changed("Côte", ""),
        changed("-72.501,44.25", "0,0"),
        changed("-72.501,44.25", ","),
        changed("44.25", "144.25"),
        changed("Côte", "Côte,Nord"),
        changed("Côte", "C\u{1}te"),
        ROWS[0].to_owned(),
        ROWS[1].to_owned(),
        "c,US,VT".to_owned(),
    ];
    let outcome = read_text(lines.join("\r\n"));
    let expected = [
        (4, "Add_Number \"14a\" is not a whole number"),
        (5, "has no street name, site, structure or location marker"),
        (6, "has no location: its coordinates are 0, 0"),
        (7, "has no location"),
        (8, "the coordinates -72.501, 144.25 cannot be degrees of longitude and latitude"),
        (9, "has 13 cells but the header has 12; quote values that hold the separator"),
        (10, "St_Name \"C\\u{1}te\" holds the stray character U+0001"),
        (11, "an earlier row has the same NGUID, a"),
        (13, "ends after 3 of 12 cells; the file is cut short or a quote is open"),
    ];
    assert_eq!(outcome.causes(), expected);
    assert_eq!(outcome.rejections[7].kind, RejectionKind::RepeatedNguid);
    assert!(outcome.rejections[0].to_string().ends_with("data, row 4: Add_Number \"14a\" is not a whole number"));
    assert_eq!((outcome.records.len(), outcome.summary.rejected()), (2, 9));
}

#[test]
fn text_in_another_code_page_is_named_rather_than_garbled() {
    let mut faulty_utf8 = clean_csv().replace("Côte", "Côte?").into_bytes();
    faulty_utf8.iter_mut().filter(|byte| **byte == b'?').for_each(|byte| *byte = 0xff);
    let cyrillic = encoding_rs::WINDOWS_1251.encode(&clean_csv().replace("Côte", "Садовая")).0.into();
    for text in [encoding_rs::MACINTOSH.encode(&clean_csv()).0.into(), cyrillic, faulty_utf8] {
        let outcome = read_text(text);
        assert!(outcome.records.is_empty() && outcome.causes()[0].1.contains("save the file as UTF-8"));
    }
}

#[test]
fn a_list_of_whole_addresses_keeps_its_commas() {
    let mut table = Table::from_csv(&b"Address\n12 Elm Street, Maple, VT\n14 Elm Street, Maple, VT\n"[..]).unwrap();
    assert_eq!(table.header(), ["Address"]);
    assert_eq!(table.next_row().unwrap().unwrap().get(0), "12 Elm Street, Maple, VT");
}

#[test]
fn a_row_with_no_end_is_refused_at_the_limit() {
    let endless = std::io::Read::chain(&b"a,b\n\""[..], std::io::repeat(b'x'));
    assert!(Table::from_csv(endless).err().unwrap().to_string().contains("longer than 16 MiB"));
}

#[test]
fn formulas_are_guarded_and_come_back_as_they_were() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let cell: String =
            (0..random.usize(1..5)).map(|_| random.choice("'=+-@1a".chars().collect::<Vec<_>>()).unwrap()).collect();
        let text = format!("first,second\nx,{}\n", guard_cell(&cell));
        assert_eq!(Table::from_csv(text.as_bytes()).unwrap().next_row().unwrap().unwrap().get(1), cell);
    }
}
