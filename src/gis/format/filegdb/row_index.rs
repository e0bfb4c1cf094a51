//! Streams a table's .gdbtablx file, which holds the offset of each row.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use geonative_filegdb::bytes::LeReader;
use geonative_filegdb::{GdbError, Result};

const HEADER_BYTES: u64 = 16;
const BLOCK_ROWS: u64 = 1024;

/// An iterator over the zero-based index and the file offset of each row that has not been deleted.
pub struct RowIndex {
    file: BufReader<File>,
    offset_bytes: usize,
    /// The blocks that hold any rows. Only those are stored.
    blocks: Vec<u64>,
    entries_read: u64,
}

impl RowIndex {
    pub fn open(table: &Path) -> Result<Self> {
        let mut file = BufReader::new(File::open(table.with_extension("gdbtablx"))?);
        let mut header = [0; HEADER_BYTES as usize];
        file.read_exact(&mut header)?;
        let is_64_bit = header[0] == 4;
        let header = geonative_filegdb::parse_tablx_header(&mut LeReader::new(&header))?;
        let stored = header.n_1024_blocks_present;
        let entry_bytes = stored.saturating_mul(BLOCK_ROWS * u64::from(header.offset_size));
        let mut trailer = Vec::new();
        file.seek(SeekFrom::Start(entry_bytes.saturating_add(HEADER_BYTES)))?;
        file.read_to_end(&mut trailer)?;
        file.seek(SeekFrom::Start(HEADER_BYTES))?;
        let blocks = if stored == 0 { Vec::new() } else { blocks(&trailer, stored, is_64_bit)? };
        if blocks.len() as u64 != stored {
            return Err(GdbError::malformed("its row index miscounts its blocks"));
        }
        Ok(Self { file, offset_bytes: header.offset_size as usize, blocks, entries_read: 0 })
    }
}

/// Lists the stored blocks. The trailer has a bitmap of them, unless all blocks are stored.
fn blocks(trailer: &[u8], stored: u64, is_64_bit: bool) -> Result<Vec<u64>> {
    let reader = &mut LeReader::new(trailer);
    if is_64_bit {
        reader.skip(size_of::<u64>())?;
        return match reader.read_u32()? {
            0 => Ok((0..stored).collect()),
            _ => Err(GdbError::unsupported("64-bit object ids with large gaps; export the layer to a new one")),
        };
    }
    let (words, bits) = (reader.read_u32()?, reader.read_u32()?);
    reader.skip(2 * size_of::<u32>())?;
    if words == 0 {
        return Ok((0..stored).collect());
    }
    let map = reader.read_bytes(bits.div_ceil(8) as usize)?;
    Ok((0..u64::from(bits)).filter(|bit| map[(bit / 8) as usize] >> (bit % 8) & 1 == 1).collect())
}

impl Iterator for RowIndex {
    type Item = Result<(u64, u64)>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let block = self.blocks.get((self.entries_read / BLOCK_ROWS) as usize)?;
            let place = block * BLOCK_ROWS + self.entries_read % BLOCK_ROWS;
            self.entries_read += 1;
            let mut offset = [0; 8];
            match self.file.read_exact(&mut offset[..self.offset_bytes]) {
                Err(error) => return Some(Err(error.into())),
                Ok(()) if offset != [0; 8] => return Some(Ok((place, u64::from_le_bytes(offset)))),
                Ok(()) => {}
            }
        }
    }
}
