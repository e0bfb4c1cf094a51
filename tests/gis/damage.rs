//! Files that are cut short, corrupt or too large.

use std::fs;

use super::*;

/// The town in every container that is a single file.
fn samples(folder: &Folder) -> Vec<PathBuf> {
    let exported = ["town.gpkg", "town.geojson", "town.csv.gz", "town.xml"].map(|name| {
        gis::export(&mut containers::town().into_iter(), &folder.path(name), None).unwrap();
        folder.path(name)
    });
    [&exported[..], &[workbooks::workbook(folder, &clean_csv()), fixture("town.gdb.zip"), fixture("town.shp.zip")]]
        .concat()
}

#[test]
fn a_truncated_file_is_refused() {
    let folder = Folder::new();
    for sample in samples(&folder) {
        let bytes = fs::read(&sample).unwrap();
        for tenths in [0, 1, 5, 9] {
            let outcome = try_read_text(&bytes[..bytes.len() * tenths / 10], &options());
            assert!(outcome.is_err(), "{sample:?} cut to {tenths} tenths gave {outcome:?}");
        }
    }
}

/// The files inside the two archives, each with the folder to read.
fn parts(folder: &Folder) -> Vec<(PathBuf, PathBuf)> {
    let mut parts = Vec::new();
    for (archive, wanted) in [("town.shp.zip", [".shp", ".dbf"]), ("town.gdb.zip", [".gdbtable", ".gdbtablx"])] {
        let (mut zip, root) =
            (zip::ZipArchive::new(fs::File::open(fixture(archive)).unwrap()).unwrap(), folder.path(archive));
        zip.extract(&root).unwrap();
        // Tables 2 to 8 of a geodatabase are its own.
        let is_read = |name: &str| {
            wanted.iter().any(|end| name.ends_with(end)) && !(2..=8).any(|id| name.contains(&format!("a0000000{id}")))
        };
        let names = (0..zip.len()).map(|index| zip.by_index(index).unwrap().name().unwrap().into_owned());
        parts.extend(names.filter(|name| is_read(name)).map(|name| (root.join(name), root.clone())));
    }
    parts
}

#[test]
fn a_truncated_part_of_a_shapefile_or_geodatabase_is_refused() {
    let folder = Folder::new();
    for (part, root) in parts(&folder) {
        let bytes = fs::read(&part).unwrap();
        fs::write(&part, &bytes[..bytes.len() - 9]).unwrap();
        assert_refused(try_read(&[root], &options()), "cut short");
        fs::write(&part, bytes).unwrap();
    }
}

#[test]
fn corrupt_bytes_give_records_or_a_message_but_never_a_panic() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    let own_copies = samples(&folder).into_iter().filter(|path| path.starts_with(folder.path("")));
    let mut refused = 0;
    for (part, root) in own_copies.map(|path| (path.clone(), path)).chain(parts(&folder)).collect::<Vec<_>>() {
        let whole = fs::read(&part).unwrap();
        for _ in 0..12 {
            let mut bytes = whole.clone();
            (0..3).for_each(|_| bytes[random.usize(..whole.len())] = [0, 0x7f, 0xff, random.u8(..)][random.usize(..4)]);
            fs::write(&part, bytes).unwrap();
            refused += usize::from(try_read(std::slice::from_ref(&root), &options()).is_err());
        }
        fs::write(&part, whole).unwrap();
    }
    assert!(refused > 0);
}

#[test]
fn an_archive_that_unpacks_past_the_limit_is_refused() {
    let folder = Folder::new();
    let mut archive = fs::read(folder.zip("big.zip", &[("points.csv", clean_csv().as_bytes())])).unwrap();
    let directory = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[directory + 24..][..4].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    assert_refused(try_read_text(archive, &options()), "unpacks to more than 256 MiB");

    let gzip = |text: &[u8]| {
        let mut member = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        member.write_all(text).unwrap();
        member.finish().unwrap()
    };
    let blank_row = gzip(&[vec![b' '; 1 << 20], b"x\n".to_vec()].concat());
    assert_refused(
        try_read_text([gzip(clean_csv().repeat(20).as_bytes()), blank_row.repeat(260)].concat(), &options()),
        "unpacks to more than 256 MiB",
    );
}

#[test]
fn an_archive_cannot_write_outside_its_folder() {
    let folder = Folder::new();
    assert_refused(
        try_read(&[folder.zip("up.zip", &[("../points.csv", b"x")])], &options()),
        "names a file outside itself",
    );
}

#[test]
fn deep_nesting_and_a_doctype_are_refused() {
    assert_refused(try_read_text(r#"{"features":"#.repeat(10_000), &options()), "recursion limit");
    assert_refused(try_read_text("<AddressCollection>".repeat(10_000), &options()), "nest more than 16 deep");
    assert_refused(try_read_text("<!DOCTYPE x><AddressCollection/>", &options()), "DOCTYPE");
    let nested = format!("Add_Number,St_Name,WKT\n1,Elm,{}\n", "GEOMETRYCOLLECTION(".repeat(10_000));
    assert!(read_text(nested).causes()[0].1.contains("is not a point, line or polygon"));
}
