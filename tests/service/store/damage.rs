//! Imports that go wrong, and leave the earlier version serving.

use std::io::Write;
use std::process::Stdio;

use flate2::Compression;
use flate2::write::GzEncoder;
use lvf::store::Replacement;

use super::versions;
use crate::support::{Site, eventually, on_both_databases, town};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A zip of one small file that says it unpacks to 4 GB.
fn oversized_zip() -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file("alder.csv", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(town::csv("Rowan", 1..=3).as_bytes()).unwrap();
    let mut bytes = zip.finish().unwrap().into_inner();
    let directory = bytes.windows(4).rposition(|magic| magic == b"PK\x01\x02").unwrap();
    bytes[directory + 24..][..4].copy_from_slice(&4_000_000_000_u32.to_le_bytes());
    bytes
}

/// Whether megabytes have been written to the database, committed or not.
fn has_grown(site: &Site) -> bool {
    let bytes = match &site.postgres {
        Some(postgres) => postgres
            .run("psql", &["-Atc", "SELECT pg_relation_size('records')", &site.database])
            .trim()
            .parse()
            .unwrap(),
        None => site.path("test.db-wal").metadata().map_or(0, |file| file.len()),
    };
    bytes > 1 << 20
}

on_both_databases! {
    fn a_truncated_file_or_an_oversized_archive_changes_nothing_even_with_force(site) {
        site.import_alder("Rowan", 1..=300);
        let whole = ["gpkg", "geojson", "csv.gz"].map(|ending| format!("alder.{ending}"));
        whole.iter().for_each(|file| drop(site.succeed(&["export", "alder", file])));
        site.import_alder("Quince", 1..=300);
        let server = site.serve("");
        for file in &whole {
            let bytes = std::fs::read(site.path(file)).unwrap();
            site.write(file, &bytes[..bytes.len() * 19 / 20]);
            site.fail(&["import", file, "--force"], file);
        }
        let csv = town::csv("Rowan", 1..=300);
        site.write("alder.csv", &csv[..csv.len() - 30]);
        site.fail(&["import", "alder.csv"], "rejected");

        site.write("alder.zip", oversized_zip());
        site.fail(&["import", "alder.zip", "--force"], "unpacks to more than 256 MiB");
        // Gzip members can be joined: good rows, and then a gigabyte that never ends its line.
        site.write("alder.csv.gz", [gzip(csv.as_bytes()), gzip(&vec![b'a'; 1 << 20]).repeat(1024)].concat());
        site.fail(&["import", "alder.csv.gz", "--force"], "MiB");

        assert_eq!(versions(&site).len(), 2);
        assert!(server.is_valid("300 Quince Road") && !server.is_valid("1 Rowan Road"));
    }

    fn kill_9_in_mid_import_changes_nothing_and_blocks_no_later_import(site) {
        site.import_alder("Quince", 1..=3);
        let (key, server) = (site.alder_key(), site.serve(""));
        // After one batch is written, complaints about the other rows fill a pipe that nobody reads.
        let good = Replacement::BATCH as u32;
        let bad = town::csv("Rowan", good + 1..good + 5_000).replace("44.25", "north");
        site.write("alder.csv", town::csv("Rowan", 1..=good) + bad.split_once('\n').unwrap().1);
        let mut import = site.command(&["import", "alder.csv", "--force"]).stderr(Stdio::piped()).spawn().unwrap();
        eventually("the import has written rows", || has_grown(&site));

        // Meanwhile servers start and answer, and an edit is told to wait.
        assert!(site.serve("").is_valid("1 Quince Road"));
        let edit = server.call("POST", "/v1/datasets/alder/records").key(&key).json(&town::house(7, "Sloe")).send();
        edit.assert_problem(503, "An import");
        assert!(import.try_wait().unwrap().is_none());
        import.kill().unwrap();
        import.wait().unwrap();

        assert_eq!(versions(&site), ["import 3 0 0"]);
        assert!([&server, &site.serve("")].iter().all(|server| server.is_valid("1 Quince Road") && !server.is_valid("9 Rowan Road")));
        assert!(site.import_alder("Sloe", 1..=3).contains("0 added, 3 changed, 0 removed"));
        server.wait_for_version(2);
    }
}
