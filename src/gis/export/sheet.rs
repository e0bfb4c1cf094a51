//! Spools the rows of one exported layer to a temporary file, until all its columns are known.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::Path;

use csv::{ReaderBuilder, StringRecord, WriterBuilder};
use foldhash::HashMap;

use super::layout::{Cells, ExportLayout};
use crate::outbound::escape::guard_cell;
use crate::record::{Record, parse_timestamp};

/// The type that NENA's template gives a column. A column with a value that does not fit becomes text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnType {
    Text,
    Integer,
    Real,
    Time,
}

impl ColumnType {
    fn of(column: &str) -> Self {
        match column {
            "Add_Number" | "FromAddr_L" | "ToAddr_L" | "FromAddr_R" | "ToAddr_R" | "FloorIndex" | "SpeedLimit" => {
                Self::Integer
            }
            "Longitude" | "Latitude" | "Elevation" | "Altitude" | "Height" => Self::Real,
            "DateUpdate" | "Effective" | "Expire" => Self::Time,
            _ => Self::Text,
        }
    }

    /// Whether the value would be read back exactly as it is.
    fn holds(self, value: &str) -> bool {
        match self {
            Self::Text => true,
            Self::Integer => value.parse::<i32>().is_ok_and(|number| number.to_string() == value),
            Self::Real => value.parse::<f64>().is_ok_and(|number| number.is_finite() && number.to_string() == value),
            Self::Time => value.ends_with('Z') && parse_timestamp(value).is_some(),
        }
    }
}

/// One layer of an export, with the rows added so far.
pub struct SpooledLayer {
    pub name: &'static str,
    pub layout: ExportLayout,
    pub columns: Vec<(String, ColumnType)>,
    pub rows: u64,
    /// The column of each attribute that was met.
    attributes: HashMap<String, usize>,
    /// Each spooled row has its geometry as well-known text, and then a cell for each column known at the time.
    spool: csv::Writer<File>,
}

impl SpooledLayer {
    pub fn new(name: &'static str, layout: ExportLayout, folder: &Path) -> io::Result<Self> {
        let columns = layout.columns().map(|column| (column.to_owned(), ColumnType::of(column))).collect();
        let spool = WriterBuilder::new().flexible(true).from_writer(tempfile::tempfile_in(folder)?);
        Ok(Self { name, layout, columns, rows: 0, attributes: HashMap::default(), spool })
    }

    pub fn add(&mut self, record: &Record) -> io::Result<()> {
        let Cells { own, extra, attributes, wkt } = self.layout.cells(record);
        let mut placed = Vec::new();
        for (name, value) in &extra {
            let known = self.columns.iter().position(|(column, _)| column == name);
            placed.push((known.unwrap_or_else(|| self.add_column((*name).to_owned())), value.as_str()));
        }
        for (name, value) in attributes {
            if !self.attributes.contains_key(name) {
                let place = self.add_column(self.layout.attribute_column(name));
                self.attributes.insert(name.to_owned(), place);
            }
            placed.push((self.attributes[name], value));
        }
        let mut row: Vec<&str> = own.iter().map(String::as_str).collect();
        row.resize(self.columns.len(), "");
        for (place, value) in placed {
            row[place] = value;
        }
        for (value, (_, kind)) in row.iter().zip(&mut self.columns) {
            if !value.is_empty() && !kind.holds(value) {
                *kind = ColumnType::Text;
            }
        }
        self.rows += 1;
        Ok(self.spool.write_record([wkt.as_str()].into_iter().chain(row))?)
    }

    fn add_column(&mut self, mut name: String) -> usize {
        // SQLite and GDAL ignore the letter case of a column's name.
        while self.columns.iter().any(|(taken, _)| taken.eq_ignore_ascii_case(&name)) {
            name.push('_');
        }
        let kind = ColumnType::of(&name);
        self.columns.push((name, kind));
        self.columns.len() - 1
    }

    /// Visits each row's well-known text and its cells, one for every column.
    pub fn each_row(&mut self, mut visit: impl FnMut(&str, &[&str]) -> io::Result<()>) -> io::Result<()> {
        self.spool.flush()?;
        let mut file = self.spool.get_ref();
        file.rewind()?;
        let mut reader = ReaderBuilder::new().flexible(true).has_headers(false).from_reader(file);
        let mut row = StringRecord::new();
        while reader.read_record(&mut row)? {
            let mut cells: Vec<&str> = row.iter().collect();
            cells.resize(self.columns.len() + 1, "");
            visit(cells[0], &cells[1..])?;
        }
        Ok(())
    }

    pub fn write_csv(&mut self, out: impl Write) -> io::Result<()> {
        fn write_row<'a>(
            csv: &mut csv::Writer<impl Write>,
            cells: impl IntoIterator<Item = &'a str>,
        ) -> io::Result<()> {
            for cell in cells {
                csv.write_field(guard_cell(cell).as_bytes())?;
            }
            Ok(csv.write_record(None::<&[u8]>)?)
        }
        let mut csv = csv::Writer::from_writer(out);
        write_row(&mut csv, self.columns.iter().map(|(name, _)| name.as_str()))?;
        self.each_row(|_, cells| write_row(&mut csv, cells.iter().copied()))?;
        csv.flush()
    }
}
