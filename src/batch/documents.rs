//! Streams a zip file with a PIDF-LO document (the standard XML for a location) for each resolved row of a list.

use std::io::{self, BufWriter, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipWriter};

use super::list::ListRow;
use super::{Error, List};
use crate::record::Timestamp;
use crate::suggest::Resolution;
use crate::wire::pidf::{self, Labels};

/// What is escaped when a cell becomes part of a URI.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'+').remove(b'-').remove(b'.').remove(b'_').remove(b'@');

/// The zip writer makes many small writes, and each would be a chunk of an HTTP reply.
const BUFFER_BYTES: usize = 64 << 10;

/// The options for a list's PIDF-LO documents: their `entity` template and location method.
pub struct Documents {
    labels: Labels,
    /// Empty if the caller gave no entity.
    entity: Vec<EntityPart>,
}

/// One piece of the `entity` template.
enum EntityPart {
    Fixed(String),
    /// The index of a cell in the row.
    Cell(usize),
    RowNumber,
}

/// A row's number, and its document.
pub(super) type Document = (u64, String);

impl Documents {
    /// In `entity`, `{HEADER}` stands for the row's cell in that column, and `{row}` for the row's number.
    pub fn new(list: &List, entity: Option<&str>, method: Option<&str>) -> Result<Self, Error> {
        let mut documents = Self { labels: Labels::default(), entity: Vec::new() };
        let (header, mut rest) = (list.own_columns(), entity.unwrap_or_default());
        while let Some((before, (name, after))) =
            rest.split_once('{').and_then(|(before, open)| Some((before, open.split_once('}')?)))
        {
            let part = match header.iter().position(|column| column.eq_ignore_ascii_case(name)) {
                Some(place) => EntityPart::Cell(place),
                None if name.eq_ignore_ascii_case("row") => EntityPart::RowNumber,
                None => return Err(Error::Unreadable(format!("entity has {{{name}}}, but no column is so named"))),
            };
            documents.entity.extend([EntityPart::Fixed(before.to_owned()), part]);
            rest = after;
        }
        documents.entity.extend(entity.map(|_| EntityPart::Fixed(rest.to_owned())));

        // Cells are escaped, so an entity that is a URI with sample cells is one with the rows' own.
        let sample = entity.map(|_| documents.entity_of(1, |_| "1"));
        for (name, value) in [("entity", sample.as_deref()), ("method", method)] {
            if let Some(Err(cause)) = value.map(|value| documents.labels.set_option(name, value)) {
                return Err(Error::Unreadable(cause.to_string().trim_end_matches('.').to_owned()));
            }
        }
        Ok(documents)
    }

    /// `None` for a row that is not resolved.
    pub(super) fn of_row(&self, row: &ListRow, resolution: &Resolution<'_>, now: Timestamp) -> Option<Document> {
        let mut labels = self.labels.without_entity();
        if !self.entity.is_empty() {
            let entity = self.entity_of(row.number, |place| row.cells.get(place).map_or("", |cell| cell.trim()));
            // An empty or huge cell makes no URI. The document is then anonymous, and its name still gives the row.
            labels.set_option("entity", &entity).ok();
        }
        Some((row.number, pidf::write_resolved(resolution, &labels, now)?))
    }

    fn entity_of<'c>(&self, row_number: u64, cell: impl Fn(usize) -> &'c str) -> String {
        let mut entity = String::new();
        for part in &self.entity {
            match part {
                EntityPart::Fixed(text) => entity.push_str(text),
                EntityPart::Cell(place) => entity.extend(utf8_percent_encode(cell(*place), ESCAPED)),
                EntityPart::RowNumber => entity.push_str(itoa::Buffer::new().format(row_number)),
            }
        }
        entity
    }
}

/// A streaming writer of the zip file.
pub(super) struct Archive<W: Write>(ZipWriter<StreamWriter<BufWriter<FailOnce<W>>>>);

impl<W: Write> Archive<W> {
    pub fn new(sink: W) -> Self {
        Self(ZipWriter::new_stream(BufWriter::with_capacity(BUFFER_BYTES, FailOnce(Some(sink)))))
    }

    /// A file is named for its row alone, so nothing that a user wrote becomes a path.
    pub fn add(&mut self, documents: impl Iterator<Item = Document>) -> io::Result<()> {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
        for (row, document) in documents {
            self.0.start_file(format!("row-{row:07}.xml"), options)?;
            self.0.write_all(document.as_bytes())?;
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<()> {
        self.0.finish()?.flush()
    }
}

/// A writer that reports its sink's first error, and then discards its input. A dropped zip writer tries to finish its
/// file. If the client has gone, it would print that second error into the server's log.
struct FailOnce<W>(Option<W>);

impl<W: Write> Write for FailOnce<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(sink) = &mut self.0 else { return Ok(bytes.len()) };
        sink.write_all(bytes).map(|()| bytes.len()).inspect_err(|_| self.0 = None)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.as_mut().map_or(Ok(()), Write::flush)
    }
}
