//! The attribute table of a Shapefile: fixed-width text in dBASE's layout.
//!
//! It is read here rather than by the `dbase` crate, which picks the encoding itself and drops
//! deleted rows in silence, so that they no longer line up with the shapes.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::Path;

use csv::StringRecord;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::{file_size, sibling};
use crate::gis::table::encoding;

const DESCRIPTOR_BYTES: usize = 32;

pub struct Table {
    pub columns: Vec<String>,
    pub rows: u64,
    pub met_legacy_text: bool,
    /// Each column's type code and width.
    layout: Vec<(u8, usize)>,
    /// A code page that the .cpg file names, other than the two that are told apart by the text itself.
    code_page: Option<&'static Encoding>,
    file: BufReader<File>,
    row: Vec<u8>,
}

fn damaged() -> io::Error {
    io::Error::other("its .dbf table is damaged or cut short")
}

impl Table {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = BufReader::new(File::open(path)?);
        let mut header = [0; DESCRIPTOR_BYTES];
        file.read_exact(&mut header).map_err(|_| damaged())?;
        let rows = u64::from(u32::from_le_bytes([header[4], header[5], header[6], header[7]]));
        let [header_bytes, row_bytes] = [8, 10].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
        let mut descriptors = vec![0; header_bytes.checked_sub(DESCRIPTOR_BYTES).ok_or_else(damaged)?];
        file.read_exact(&mut descriptors).map_err(|_| damaged())?;
        let (mut columns, mut layout) = (Vec::new(), Vec::new());
        for descriptor in descriptors.chunks_exact(DESCRIPTOR_BYTES).take_while(|descriptor| descriptor[0] != b'\r') {
            let name = descriptor[..11].split(|&byte| byte == 0).next().unwrap_or_default();
            columns.push(encoding::decode(name).ok_or_else(damaged)?.trim().to_owned());
            layout.push((descriptor[11], usize::from(descriptor[16])));
        }
        let widths: usize = layout.iter().map(|(_, width)| width).sum();
        if widths >= row_bytes || file_size(path) < header_bytes as u64 + rows * row_bytes as u64 {
            return Err(damaged());
        }
        let code_page = sibling(path, "cpg").and_then(|cpg| code_page(&fs::read_to_string(cpg).ok()?));
        Ok(Self { columns, rows, met_legacy_text: false, layout, code_page, file, row: vec![0; row_bytes] })
    }

    /// Reads the next row. `None` if it is marked as deleted; else whether its text could be decoded.
    pub fn read(&mut self, cells: &mut StringRecord) -> io::Result<Option<Result<(), String>>> {
        self.file.read_exact(&mut self.row).map_err(|_| damaged())?;
        let (mut rest, mut outcome) = (&self.row[1..], Ok(()));
        cells.clear();
        for &(kind, width) in &self.layout {
            let (bytes, after) = rest.split_at(width);
            rest = after;
            let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
            let text = match self.code_page {
                Some(code_page) => Some(code_page.decode_without_bom_handling(bytes).0),
                None => encoding::decode(bytes).inspect(|text| self.met_legacy_text |= text.len() != bytes.len()),
            };
            match (kind, text.as_deref()) {
                (_, None) => {
                    outcome = Err(encoding::UNKNOWN_ENCODING.to_owned());
                    cells.push_field("");
                }
                // How a number, a date and a flag say that they are null.
                (b'N' | b'F', Some(text)) if text.starts_with('*') => cells.push_field(""),
                (b'D', Some("00000000")) | (b'L', Some("?")) => cells.push_field(""),
                (b'N' | b'F', Some(text)) if text.contains(['.', 'e']) => {
                    cells
                        .push_field(&text.parse::<f64>().map_or_else(|_| text.to_owned(), |number| number.to_string()));
                }
                (_, Some(text)) => cells.push_field(text),
            }
        }
        Ok((self.row[0] != b'*').then_some(outcome))
    }
}

/// Reads Esri's spellings too: `1251`, `ANSI 1251`, `88592`.
fn code_page(label: &str) -> Option<&'static Encoding> {
    let last_word = label.split_whitespace().last()?;
    let iso = last_word.strip_prefix("8859").map(|part| format!("iso-8859-{}", part.trim_start_matches('-')));
    let labels = [last_word.to_owned(), format!("windows-{last_word}"), iso.unwrap_or_default()];
    let encoding = labels.iter().find_map(|label| Encoding::for_label(label.as_bytes()))?;
    (encoding != UTF_8 && encoding != WINDOWS_1252).then_some(encoding)
}
