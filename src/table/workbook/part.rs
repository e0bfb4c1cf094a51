//! Streams the XML files ("parts") in a workbook's zip archive, with limits on their size and depth.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use foldhash::HashMap;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::{CompressionMethod, ZipArchive};

use super::damaged;
use crate::table::{Error, MAX_ROW_BYTES};

/// Every workbook may unpack to this size, however small it is.
const MIN_UNPACKED_LIMIT: u64 = 512 << 20;
/// Every part that is kept in memory may unpack to this size.
const MIN_MEMORY_LIMIT: u64 = 32 << 20;
/// Beyond that, a workbook may unpack to this multiple of its size. Real ones reach about half of it.
const MAX_RATIO: u64 = 40;
/// The same ratio for a part that is kept in memory.
const MAX_MEMORY_RATIO: u64 = 8;
const MAX_MEMORY_LIMIT: u64 = 512 << 20;
const MAX_DEPTH: usize = 64;

/// A workbook's zip archive.
pub struct Package {
    file: File,
    /// Keyed by the part's name in lower case.
    entries: HashMap<String, ZipEntry>,
    memory_limit: u64,
}

/// Where one part lies in the archive, and how it is stored.
struct ZipEntry {
    start: u64,
    size: u64,
    checksum: u32,
    is_stored: bool,
}

fn too_large(what: &str, limit: u64) -> Error {
    damaged(format!("{what} unpacks to more than {} MiB; save it as CSV", limit >> 20))
}

impl Package {
    pub fn open(file: File) -> Result<Self, Error> {
        let file_size = file.metadata()?.len();
        let mut archive = ZipArchive::new(BufReader::new(&file)).map_err(damaged)?;
        let limit = MIN_UNPACKED_LIMIT.max(file_size.saturating_mul(MAX_RATIO));
        let mut entries = HashMap::default();
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).map_err(damaged)?;
            let name = entry.name().map_err(damaged)?.replace('\\', "/").to_ascii_lowercase();
            let (start, is_stored) =
                (entry.data_start().unwrap_or(0), entry.compression() == CompressionMethod::Stored);
            entries.insert(name, ZipEntry { start, size: entry.size(), checksum: entry.crc32(), is_stored });
        }
        drop(archive);
        if entries.values().fold(0, |sum: u64, entry| sum.saturating_add(entry.size)) > limit {
            return Err(too_large("it", limit));
        }
        let memory_limit = memory_limit(file_size);
        Ok(Self { file, entries, memory_limit })
    }

    pub fn has(&self, name: &str) -> bool {
        self.size(name) > 0
    }

    pub fn size(&self, name: &str) -> u64 {
        self.entries.get(&name.to_ascii_lowercase()).map_or(0, |entry| entry.size)
    }

    /// The parts share the file's position, so only the one opened last may be read.
    pub fn part(&self, name: &str) -> Result<XmlPart, Error> {
        let entry = self.entries.get(&name.to_ascii_lowercase()).ok_or_else(|| damaged(format!("it has no {name}")))?;
        let mut file = self.file.try_clone()?;
        file.seek(SeekFrom::Start(entry.start))?;
        let bytes: Box<dyn Read> = if entry.is_stored { Box::new(file) } else { Box::new(DeflateDecoder::new(file)) };
        // The stated size may be false, so no more than that is taken.
        let bytes =
            CheckedReader { bytes: CrcReader::new(bytes.take(entry.size)), checksum: entry.checksum, row_bytes: 0 };
        let mut xml = Reader::from_reader(BufReader::with_capacity(64 << 10, bytes));
        xml.config_mut().expand_empty_elements = true;
        Ok(XmlPart { xml, buffer: Vec::new(), depth: 0 })
    }

    /// Opens a part whose contents will be kept in memory, so the lower size limit applies.
    pub fn in_memory_part(&self, name: &str) -> Result<XmlPart, Error> {
        if self.size(name) > self.memory_limit { Err(too_large(name, self.memory_limit)) } else { self.part(name) }
    }

    pub fn each_element(
        &self,
        name: &str,
        mut take: impl FnMut(&XmlElement) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut part = self.in_memory_part(name)?;
        loop {
            match part.next()? {
                Token::Open(element) => take(&element)?,
                Token::Close => {}
                Token::End => return Ok(()),
            }
        }
    }
}

/// A reader that limits the size of one XML value, and verifies the part's checksum at the end.
struct CheckedReader {
    bytes: CrcReader<io::Take<Box<dyn Read>>>,
    checksum: u32,
    row_bytes: u64,
}

impl Read for CheckedReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.row_bytes += length as u64;
        if self.row_bytes > MAX_ROW_BYTES {
            return Err(io::Error::other(format!("a value is longer than {} MiB", MAX_ROW_BYTES >> 20)));
        } else if length == 0 && self.bytes.crc().sum() != self.checksum {
            return Err(io::Error::other("it is damaged or cut short"));
        }
        Ok(length)
    }
}

/// A streaming reader of one XML part.
pub struct XmlPart {
    xml: Reader<BufReader<CheckedReader>>,
    buffer: Vec<u8>,
    depth: usize,
}

/// An opening tag, a closing tag, or the end of the part.
pub enum Token {
    Open(XmlElement),
    Close,
    End,
}

/// An opening tag with its attributes.
pub struct XmlElement(BytesStart<'static>);

impl XmlElement {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let found =
            attributes.with_checks(false).map_while(Result::ok).find(|each| each.key.local_name().as_ref() == name);
        found?.normalized_value(XmlVersion::Implicit1_0).ok().map(Into::into)
    }
}

impl XmlPart {
    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn bytes_read(&self) -> u64 {
        self.xml.buffer_position()
    }

    /// Returns the next tag, skipping text.
    pub fn next(&mut self) -> Result<Token, Error> {
        self.xml.get_mut().get_mut().row_bytes = 0;
        self.advance(None)
    }

    /// Appends the text of the element that was just opened.
    pub fn text(&mut self, text: &mut String) -> Result<(), Error> {
        let start = text.len();
        let inside = self.depth;
        while self.depth >= inside {
            self.advance(Some(text))?;
        }
        if text[start..].contains("_x") {
            let escaped = text.split_off(start);
            unescape(&escaped, text);
        }
        Ok(())
    }

    /// Appends the text of the rich string that was just opened. Its runs are joined, and any phonetic guide is
    /// skipped.
    pub fn rich_text(&mut self, text: &mut String) -> Result<(), Error> {
        let inside = self.depth;
        while self.depth >= inside {
            match self.advance(None)? {
                Token::Open(element) if element.name() == "t" => self.text(text)?,
                Token::Open(element) if element.name() == "rPh" => self.text(&mut String::new())?,
                _ => {}
            }
        }
        Ok(())
    }

    fn advance(&mut self, mut text: Option<&mut String>) -> Result<Token, Error> {
        let mut add = |part: &str| {
            if let Some(text) = &mut text {
                text.push_str(part);
            }
        };
        loop {
            self.buffer.clear();
            match self.xml.read_event_into(&mut self.buffer).map_err(damaged)? {
                Event::Start(_) if self.depth == MAX_DEPTH => return Err(damaged("its XML nests too deep")),
                Event::Start(element) => {
                    self.depth += 1;
                    return Ok(Token::Open(XmlElement(element.into_owned())));
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    return Ok(Token::Close);
                }
                Event::Text(part) => add(&part.xml10_content()),
                Event::CData(part) => add(&part.xml10_content()),
                Event::GeneralRef(name) => {
                    add(&quick_xml::escape::unescape(&format!("&{};", &*name)).map_err(damaged)?)
                }
                Event::Eof if self.depth > 0 => return Err(damaged("it is cut short")),
                Event::Eof => return Ok(Token::End),
                _ => {}
            }
        }
    }
}

/// Decodes escapes such as `_x000D_`, which Excel writes for control characters and for an underscore that looks like
/// an escape.
fn unescape(mut escaped: &str, text: &mut String) {
    while let Some((before, after)) = escaped.split_once("_x") {
        text.push_str(before);
        let code = after.get(..5).and_then(|code| u32::from_str_radix(code.strip_suffix('_')?, 16).ok());
        let letter = code.and_then(char::from_u32);
        text.push_str(&letter.map_or_else(|| "_x".to_owned(), String::from));
        escaped = &after[letter.map_or(0, |_| 5)..];
    }
    text.push_str(escaped);
}

/// The most that a workbook of this size may keep in memory.
pub fn memory_limit(file_size: u64) -> u64 {
    file_size.saturating_mul(MAX_MEMORY_RATIO).clamp(MIN_MEMORY_LIMIT, MAX_MEMORY_LIMIT)
}
