//! Reads a Shapefile's attribute table, which is fixed-width text in the dBASE format.
//!
//! The `dbase` crate is not used. It chooses the encoding itself, and it silently drops deleted rows, so that the rows
//! no longer line up with the shapes.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use csv::StringRecord;

use super::code_page::{CodePage, DecodeError};
use super::{file_size, opening, sibling};

const DESCRIPTOR_BYTES: usize = 32;
/// Where the header names the code page, which a .cpg file overrules.
const LANGUAGE_DRIVER: usize = 29;

/// A streaming reader of a .dbf file.
pub struct DbaseTable {
    pub columns: Vec<String>,
    pub rows: u64,
    pub met_legacy_text: bool,
    /// Each column's type code and width.
    layout: Vec<(u8, usize)>,
    code_page: CodePage,
    file: BufReader<File>,
    row: Vec<u8>,
}

fn damaged() -> io::Error {
    io::Error::other("its .dbf table is damaged or cut short")
}

impl DbaseTable {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = BufReader::new(File::open(path)?);
        let mut header = [0; DESCRIPTOR_BYTES];
        file.read_exact(&mut header).map_err(|_| damaged())?;
        let rows = u64::from(u32::from_le_bytes([header[4], header[5], header[6], header[7]]));
        let [header_bytes, row_bytes] = [8, 10].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
        let mut descriptors = vec![0; header_bytes.checked_sub(DESCRIPTOR_BYTES).ok_or_else(damaged)?];
        file.read_exact(&mut descriptors).map_err(|_| damaged())?;
        let label = sibling(path, "cpg").map(|cpg| opening(&cpg)).transpose()?.unwrap_or_default();
        let code_page = CodePage::new(&String::from_utf8_lossy(&label), header[LANGUAGE_DRIVER]);
        let (mut columns, mut layout) = (Vec::new(), Vec::new());
        for descriptor in descriptors.chunks_exact(DESCRIPTOR_BYTES).take_while(|descriptor| descriptor[0] != b'\r') {
            let name = descriptor[..11].split(|&byte| byte == 0).next().unwrap_or_default();
            columns.push(code_page.decode(name, name.len() >= 10).map_err(io::Error::other)?.trim().to_owned());
            layout.push((descriptor[11], usize::from(descriptor[16])));
        }
        let widths: usize = layout.iter().map(|(_, width)| width).sum();
        if widths >= row_bytes || file_size(path) < header_bytes as u64 + rows * row_bytes as u64 {
            return Err(damaged());
        }
        Ok(Self { columns, rows, met_legacy_text: false, layout, code_page, file, row: vec![0; row_bytes] })
    }

    /// Reads the next row into `cells`. Returns `None` for a deleted row. The inner error is for text that cannot be
    /// decoded.
    pub fn read(&mut self, cells: &mut StringRecord) -> io::Result<Option<Result<(), DecodeError>>> {
        self.file.read_exact(&mut self.row).map_err(|_| damaged())?;
        let (mut rest, mut outcome) = (&self.row[1..], Ok(()));
        cells.clear();
        for &(kind, width) in &self.layout {
            let (bytes, after) = rest.split_at(width);
            rest = after;
            // FoxPro's integer is the one binary type that address tables use.
            if let (b'I', Ok(bytes)) = (kind, bytes.try_into()) {
                cells.push_field(itoa::Buffer::new().format(i32::from_le_bytes(bytes)));
                continue;
            }
            let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
            let text = self.code_page.decode(bytes, bytes.len() == width);
            self.met_legacy_text |=
                self.code_page.is_guessed() && text.as_ref().is_ok_and(|text| text.len() > bytes.len());
            match (kind, text.as_deref()) {
                (_, Err(cause)) => {
                    outcome = Err(cause.clone());
                    cells.push_field("");
                }
                // These are dBASE's null values for a number, a date and a flag.
                (b'N' | b'F', Ok(text)) if text.starts_with('*') => cells.push_field(""),
                (b'D', Ok("00000000")) | (b'L', Ok("?")) => cells.push_field(""),
                (b'N' | b'F', Ok(text)) if text.contains(['.', 'e']) => {
                    cells
                        .push_field(&text.parse::<f64>().map_or_else(|_| text.to_owned(), |number| number.to_string()));
                }
                (_, Ok(text)) => cells.push_field(text),
            }
        }
        Ok((self.row[0] != b'*').then_some(outcome))
    }
}
