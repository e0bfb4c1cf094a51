//! Shapefiles as editors leave them.

use std::fs;

use super::*;

fn unpacked() -> Folder {
    let folder = Folder::new();
    zip::ZipArchive::new(fs::File::open(fixture("town.shp.zip")).unwrap()).unwrap().extract(folder.path("")).unwrap();
    folder
}

#[test]
fn a_shape_that_was_moved_to_the_end_is_found_through_the_index_in_any_letter_case() {
    let folder = unpacked();
    let [mut shapes, mut index] = ["points.shp", "points.shx"].map(|name| fs::read(folder.path(name)).unwrap());
    let words = |bytes: usize| (bytes as u32 / 2).to_be_bytes();
    let first = shapes[100..100 + (shapes.len() - 100) / 2].to_vec();
    index[100..104].copy_from_slice(&words(shapes.len()));
    shapes[112..128].fill(0);
    shapes.extend(first);
    let length = words(shapes.len());
    shapes[24..28].copy_from_slice(&length);
    folder.file("points.shp", shapes);
    fs::remove_file(folder.path("points.shx")).unwrap();
    assert_refused(try_read(&[folder.path("points.shp")], &options()), "different numbers of rows");
    folder.file("Points.SHX", index);
    assert_eq!(read(folder.path("points.shp")).whole(), containers::town()[..2]);
}

#[test]
fn a_dos_code_page_is_named_by_the_cpg_file_or_by_the_header() {
    let folder = unpacked();
    let mut table = fs::read(folder.path("points.dbf")).unwrap();
    let start = usize::from(u16::from_le_bytes([table[8], table[9]]));
    for (windows, dos) in [(0xe9, 0x82), (0xe8, 0x8a), (0xf4, 0x93)] {
        table[start..].iter_mut().filter(|byte| **byte == windows).for_each(|byte| *byte = dos);
    }
    assert!(table[start..].contains(&0x93));
    for (label, language_driver) in [("CP850", 0), ("OEM 863", 0x57), ("\u{feff}437\r\n", 0), ("", 0x02)] {
        table[29] = language_driver;
        folder.file("points.dbf", &table);
        folder.file("points.cpg", label);
        assert_eq!(read(folder.path("points.shp")).whole(), containers::town()[..2], "{label}");
    }
    folder.file("points.cpg", "CP857");
    assert!(read(folder.path("points.shp")).causes()[0].1.contains("code page \"CP857\", which is not read"));
}
