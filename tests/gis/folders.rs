//! What folders and archives hold beside their data, and kinds of file that are not read.

use super::*;

#[test]
fn a_text_file_is_read_if_it_is_a_table_and_notes_beside_it_are_named() {
    let (folder, table) = (Folder::new(), clean_csv().replace(',', "|"));
    let entries: [(&str, &[u8]); 6] = [
        ("export\\sites.TXT", table.as_bytes()),
        ("sites.txt.xml", b"<metadata/>"),
        ("README.txt", b"Address points, as of January.\nUse them freely, but credit us, please.\nThanks.\n"),
        ("about.json", br#"{"title": "Address points", "fields": []}"#),
        ("empty.csv", b""),
        ("~$sites.xlsx", b"locked"),
    ];
    let outcome = read(folder.zip("sites.zip", &entries));
    assert_eq!(outcome.summary.skipped.len(), 3, "{}", outcome.summary);
    assert_eq!(outcome.whole(), read_text(clean_csv()).whole());
}

#[test]
fn archives_inside_an_archive_are_read_but_not_a_backup_beside_the_data() {
    let folder = Folder::new();
    let county =
        |row: &str| std::fs::read(folder.zip("county.zip", &[("a.csv", format!("{HEADER}\n{row}").as_bytes())]));
    let [east, west] = ROWS.map(|row| county(row).unwrap());
    assert_eq!(read(folder.zip("state.zip", &[("east.zip", &east), ("west.zip", &west)])).whole().len(), 2);
    folder.file("current.csv", clean_csv());
    let outcome = read(folder.path(""));
    assert_eq!((outcome.summary.skipped.len(), outcome.whole().len()), (2, 2));
}

#[test]
fn archives_inside_an_archive_share_its_limits() {
    let folder = Folder::new();
    let names: Vec<String> = (0..6_000).map(|number| format!("{number}/")).collect();
    let entries: Vec<(&str, &[u8])> = names.iter().map(|name| (name.as_str(), &b""[..])).collect();
    let inner = std::fs::read(folder.zip("inner.zip", &entries)).unwrap();
    let outer = folder.zip("outer.zip", &[("a.zip", &inner), ("b.zip", &inner)]);
    assert_refused(try_read(&[outer], &options()), "b.zip: holds more than 10000 files");
}

#[test]
fn a_kind_of_file_that_is_not_read_is_named_with_what_to_do() {
    let files: [(&[u8], &str); 5] = [
        (b"<?xml version='1.0'?><kml><Document/></kml>", "is KML; convert it"),
        (b"<!DOCTYPE html><html>Sign in</html>", "is a web page"),
        (b"\0\x01\0\0Standard Jet DB\0", "personal geodatabase"),
        (b"7z\xbc\xaf\x27\x1c", "unpack it"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel"),
    ];
    for (contents, words) in files {
        assert_refused(try_read_text(contents, &options()), words);
    }
}
