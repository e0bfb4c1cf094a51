//! Unpacks zip and gzip files, with limits that stop a decompression bomb.

use std::cell::Cell;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::table::encoding::peek;

const MAX_ENTRIES: usize = 10_000;
/// Every archive may unpack to this size, however small it is.
const MIN_UNPACKED_LIMIT: u64 = 256 << 20;
/// Beyond that, an archive may unpack to this multiple of its size. Padded dBASE tables, the most compressible real
/// data, reach about 100.
const MAX_RATIO: u64 = 200;
const MAX_UNPACKED_BYTES: u64 = 64 << 30;

fn limit(path: &Path) -> u64 {
    super::file_size(path).saturating_mul(MAX_RATIO).clamp(MIN_UNPACKED_LIMIT, MAX_UNPACKED_BYTES)
}

fn past_limit(limit: u64) -> io::Error {
    let limit = limit >> 20;
    io::Error::other(format!(
        "unpacks to more than {limit} MiB, the limit for its size; unpack it yourself if you trust it"
    ))
}

fn damaged(error: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("the archive is damaged or cut short ({error})"))
}

/// A reader of a file's bytes, which decompresses the file if it is gzipped.
pub struct Stream {
    bytes: Box<dyn Read>,
    /// For a gzipped file, the limit and how much has come out.
    unpacking: Option<(u64, u64)>,
    /// How much of the file itself has been read.
    pub done: Rc<Cell<u64>>,
}

/// A reader that counts the bytes read from a file.
struct CountingReader(File, Rc<Cell<u64>>);

impl Read for CountingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&length| self.1.set(self.1.get() + length as u64))
    }
}

impl Stream {
    pub fn open(path: &Path) -> io::Result<Self> {
        let done = Rc::default();
        let (magic, file) = peek(CountingReader(File::open(path)?, Rc::clone(&done)), 2)?;
        Ok(match magic[..] {
            [0x1f, 0x8b] => {
                Self { bytes: Box::new(MultiGzDecoder::new(file)), unpacking: Some((limit(path), 0)), done }
            }
            _ => Self { bytes: Box::new(file), unpacking: None, done },
        })
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some((limit, unpacked)) = &mut self.unpacking else { return self.bytes.read(buffer) };
        let length = self.bytes.read(buffer).map_err(damaged)?;
        *unpacked += length as u64;
        if unpacked > limit { Err(past_limit(*limit)) } else { Ok(length) }
    }
}

/// Whether the file is a zip archive other than an Excel workbook.
pub fn is_zip_of_files(path: &Path) -> io::Result<bool> {
    if !matches!(peek(File::open(path)?, 4)?.0[..], [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6]) {
        return Ok(false);
    }
    Ok(ZipArchive::new(File::open(path)?).map_err(damaged)?.by_name("xl/workbook.xml").is_err())
}

/// The bytes and entries that an archive may still unpack. Nested archives share the outermost one's budget.
pub struct UnpackBudget {
    limit: u64,
    bytes: u64,
    entries: usize,
}

impl UnpackBudget {
    pub fn new(archive: &Path) -> Self {
        Self { limit: limit(archive), bytes: limit(archive), entries: MAX_ENTRIES }
    }
}

/// Unpacks a zip file into a folder, because most GIS formats need to seek. Symbolic links become plain files.
pub fn unzip(path: &Path, folder: &Path, left: &mut UnpackBudget) -> io::Result<()> {
    let mut archive = ZipArchive::new(File::open(path)?).map_err(damaged)?;
    let too_many = || io::Error::other(format!("holds more than {MAX_ENTRIES} files"));
    left.entries = left.entries.checked_sub(archive.len()).ok_or_else(too_many)?;
    if archive.decompressed_size().is_some_and(|stated| stated > u128::from(left.bytes)) {
        return Err(past_limit(left.limit));
    }
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|error| match error {
            ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => io::Error::other(format!(
                "has a password or an unusual compression method; unpack it yourself and name the folder ({error})"
            )),
            error => damaged(error),
        })?;
        if entry.is_dir() {
            continue;
        }
        let name = entry.enclosed_name().ok_or_else(|| io::Error::other("names a file outside itself"))?;
        let target = folder.join(name);
        fs::create_dir_all(target.parent().unwrap_or(folder))?;
        let size = io::copy(&mut entry.take(left.bytes + 1), &mut File::create(target)?)
            .map_err(|error| io::Error::other(format!("cannot be unpacked: {error}")))?;
        left.bytes = left.bytes.checked_sub(size).ok_or_else(|| past_limit(left.limit))?;
    }
    Ok(())
}
