//! Opens an uploaded file as a set of tables: one for delimited text, or one for each sheet of a workbook.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::rc::Rc;

use super::foreign::{self, ForeignFormat};
use super::{Error, Table, Workbook};

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const GZIP_SIGNATURE: &[u8] = &[0x1f, 0x8b];
/// Every format's signature lies within this many bytes of the start.
const OPENING_BYTES: u64 = 1024;

/// A file that is recognisably not a table.
#[derive(Debug, thiserror::Error)]
pub enum UnsupportedFile {
    #[error("the file {0}")]
    Foreign(ForeignFormat),
    #[error("the file is gzipped; unpack it first")]
    Gzipped,
}

/// A CSV file or workbook, whose tables can be opened by index.
pub struct TableFile {
    file: File,
    workbook: Option<Rc<Workbook>>,
}

/// Rewinds the file and returns a second handle to it. All the handles share one position.
pub fn rewound(mut file: &File) -> io::Result<File> {
    file.rewind()?;
    file.try_clone()
}

/// An upper bound on the memory needed to read the file, apart from its rows. It is zero unless the file is a workbook.
pub fn memory_to_read(file: &File) -> io::Result<u64> {
    let mut opening = Vec::new();
    rewound(file)?.take(ZIP_SIGNATURE.len() as u64).read_to_end(&mut opening)?;
    Ok(if opening == ZIP_SIGNATURE { super::workbook::memory_limit(file.metadata()?.len()) } else { 0 })
}

impl TableFile {
    /// Opens the file. The inner error is for a format that is recognised but not supported.
    pub fn open(file: &File) -> Result<Result<Self, UnsupportedFile>, Error> {
        let mut opening = Vec::new();
        rewound(file)?.take(OPENING_BYTES).read_to_end(&mut opening)?;
        if let Some(format) = foreign::detect(&opening) {
            return Ok(Err(UnsupportedFile::Foreign(format)));
        }
        if opening.starts_with(GZIP_SIGNATURE) {
            return Ok(Err(UnsupportedFile::Gzipped));
        }
        let workbook = if opening.starts_with(ZIP_SIGNATURE) { Some(Workbook::open(rewound(file)?)?) } else { None };
        Ok(Ok(Self { file: file.try_clone()?, workbook }))
    }

    pub fn is_workbook(&self) -> bool {
        self.workbook.is_some()
    }

    /// The name of each table. Delimited text has one table, with an empty name.
    pub fn names(&self) -> Vec<String> {
        self.workbook.as_ref().map_or(vec![String::new()], |it| it.sheet_names().map(str::to_owned).collect())
    }

    /// Opens a table, or returns `None` if it is empty. The tables share a file position, so only the one opened last
    /// may be read.
    pub fn table(&self, index: usize) -> Result<Option<Table<'static>>, Error> {
        let table = match &self.workbook {
            Some(workbook) => Table::from_sheet(workbook, index),
            None => Table::from_csv(rewound(&self.file)?),
        };
        match table {
            Err(Error::Empty) => Ok(None),
            table => table.map(Some),
        }
    }
}

/// Numbers rows continuously across the sheets of a workbook, so that no two rows share a number.
#[derive(Default)]
pub struct RowNumbering {
    offset: u64,
    last: u64,
}

impl RowNumbering {
    /// Converts a row's number in the current sheet to its number in the whole file.
    pub fn of(&mut self, row: u64) -> u64 {
        self.last = self.offset.saturating_add(row);
        self.last
    }

    /// Starts the next sheet. For any sheet but the first, returns a note that explains its row numbers.
    pub fn begin_sheet(&mut self, name: &str) -> Option<String> {
        self.offset = self.last;
        (self.offset > 0).then(|| format!("sheet {name:?} was read too, and its row 1 is numbered {}", self.offset + 1))
    }
}
