//! Reads the sheets of a workbook, or a single CSV table, as one list. Each sheet has its own columns and roles.

use std::fs::File;
use std::sync::Arc;

use super::ListRow;
use crate::batch::columns::{self, Assignment, Column, ColumnDoubt, ColumnQuestion, Role, Roles};
use crate::batch::{Error, RowError, output};
use crate::table::recognise::Sampler;
use crate::table::{self, RowNumbering, Table, TableFile};

/// The column that says where a row came from, in a list of several sheets.
const ORIGIN_COLUMN: &str = "Sheet and row";

/// A reader of all the sheets that hold addresses.
pub struct ListSheets {
    file: TableFile,
    /// The columns of all the sheets together. The results of an earlier run are left out, to be replaced.
    pub columns: Vec<Column>,
    /// A few values of each of those columns.
    pub samples: Vec<Vec<String>>,
    pub rows: u64,
    pub notes: Vec<String>,
    waiting: std::vec::IntoIter<ListSheet>,
    current: Option<(ListSheet, Table<'static>)>,
    has_origin_column: bool,
    numbering: RowNumbering,
}

/// What the first pass over one sheet found.
struct SheetSurvey {
    index: usize,
    name: String,
    /// The place in the table of each of its own columns.
    places: Vec<usize>,
    header: Vec<String>,
    samples: Vec<Vec<String>>,
    roles: Roles,
    rows: u64,
}

/// A sheet that will be read, with its columns matched to the list's.
struct ListSheet {
    index: usize,
    name: String,
    /// For each of the list's columns, its place in this table.
    places: Vec<Option<usize>>,
    /// The list's columns, with no role for those that this table lacks.
    columns: Arc<[Column]>,
    notes: Vec<String>,
}

impl ListSheets {
    pub fn open(
        file: &File,
        assignments: &[Assignment],
        most_rows: u64,
    ) -> Result<Result<Self, ColumnQuestion>, Error> {
        let file = TableFile::open(file)?.map_err(|cause| Error::Unreadable(cause.to_string()))?;
        let (mut surveys, mut rows) = (Vec::new(), 0);
        for (index, name) in file.names().into_iter().enumerate() {
            let Some(table) = file.table(index)? else { continue };
            let survey = SheetSurvey::take(table, (index, name), assignments, most_rows - rows)?;
            if survey.roles.has_addresses {
                rows = within_limit(rows + survey.rows, most_rows)?;
            }
            surveys.push(survey);
        }
        let (read, unread) = choose(surveys)?;
        if let Some(lacking) =
            assignments.iter().find(|it| !read.iter().chain(&unread).any(|sheet| it.fits(&sheet.header)))
        {
            return Ok(Err(read[0].ask(lacking.lacking())));
        }
        let has_siblings = read.len() + unread.len() > 1;
        let prefix =
            |survey: &SheetSurvey| if has_siblings { format!("in sheet {:?}, ", survey.name) } else { String::new() };
        for survey in &read {
            if let Some(doubt) = survey.roles.question.clone() {
                return Ok(Err(survey.ask(ColumnDoubt { question: prefix(survey) + &doubt.question, ..doubt })));
            }
        }
        let rows = within_limit(read.iter().map(|survey| survey.rows).sum(), most_rows)?;
        let notes =
            unread.iter().map(|it| format!("sheet {:?} was not read, since no column of it holds addresses", it.name));

        let (mut columns, mut samples) = (Vec::new(), Vec::new());
        let positions: Vec<Vec<usize>> = read.iter().map(|survey| survey.join(&mut columns, &mut samples)).collect();
        let sheet = |(survey, positions): (&SheetSurvey, Vec<usize>)| {
            let mut places = vec![None; columns.len()];
            for (position, &place) in positions.into_iter().zip(&survey.places) {
                places[position] = Some(place);
            }
            let own = |(column, place): (&Column, &Option<usize>)| Column {
                name: column.name.clone(),
                role: if place.is_some() { column.role } else { Role::Ignore },
            };
            let columns = columns.iter().zip(&places).map(own).collect();
            let notes = survey.roles.notes.iter().map(|note| format!("{}{note}", prefix(survey))).collect();
            ListSheet { index: survey.index, name: survey.name.clone(), places, columns, notes }
        };
        let sheets: Vec<ListSheet> = read.iter().zip(positions).map(sheet).collect();
        let has_origin_column = sheets.len() > 1;
        if has_origin_column {
            columns.push(Column { name: ORIGIN_COLUMN.into(), role: Role::Ignore });
            samples.push(Vec::new());
        }
        let (notes, waiting, numbering) = (notes.collect(), sheets.into_iter(), RowNumbering::default());
        Ok(Ok(Self { file, columns, samples, rows, notes, waiting, current: None, has_origin_column, numbering }))
    }

    pub fn next_row(&mut self) -> Result<Option<ListRow>, Error> {
        loop {
            if let Some((sheet, table)) = &mut self.current {
                let width = table.header().len();
                if let Some(row) = table.next_row()? {
                    let mut cells: Vec<String> =
                        sheet.places.iter().map(|place| place.map_or("", |place| row.get(place)).to_owned()).collect();
                    if self.has_origin_column {
                        cells.push(format!("{}, row {}", sheet.name, row.number));
                    }
                    return Ok(Some(ListRow {
                        number: self.numbering.of(row.number),
                        cells,
                        is_json: false,
                        fault: row.fault.as_ref().map(|fault| describe_fault(row, width, fault)),
                        sheet_columns: Some(Arc::clone(&sheet.columns)),
                    }));
                }
                self.notes.extend(table.notes());
                self.notes.append(&mut sheet.notes);
                self.current = None;
            }
            let Some(sheet) = self.waiting.next() else { return Ok(None) };
            self.notes.extend(self.numbering.begin_sheet(&sheet.name));
            self.current = self.file.table(sheet.index)?.map(|table| (sheet, table));
        }
    }
}

impl SheetSurvey {
    /// Samples a sheet and recognises its columns. It stops reading one row past `most_rows`.
    fn take(
        mut table: Table<'_>,
        (index, name): (usize, String),
        assignments: &[Assignment],
        most_rows: u64,
    ) -> Result<Self, Error> {
        let (mut sampler, mut rows) = (Sampler::default(), 0);
        while rows <= most_rows
            && let Some(row) = table.next_row()?
        {
            rows += 1;
            if row.fault.is_none() {
                sampler.add(&row.cells);
            }
        }
        let sample = sampler.finish(table.header().len(), |_, _| None);
        // Notes beside a table have no header, but belong in the output as much as any cell.
        let name_at = |place: usize| match table.header().get(place) {
            Some(name) => Some(name.clone()).filter(|name| !output::is_added_column(name)),
            None => sample.has_cells(place).then(|| table::made_up_name(place)),
        };
        let (places, header): (Vec<_>, Vec<_>) = (0..sample.width()).filter_map(|at| Some((at, name_at(at)?))).unzip();
        let sample = sample.select(&places);
        let roles = columns::recognise(&header, &sample, assignments);
        Ok(Self { index, name, places, header, samples: columns::samples(&sample), roles, rows })
    }

    fn ask(&self, doubt: ColumnDoubt) -> ColumnQuestion {
        ColumnQuestion { doubt, header: self.header.clone(), samples: self.samples.clone() }
    }

    /// Adds the columns that the list lacks so far, and returns where each of this table's is among the list's.
    fn join(&self, columns: &mut Vec<Column>, samples: &mut Vec<Vec<String>>) -> Vec<usize> {
        let mut positions: Vec<usize> = Vec::new();
        for (own, values) in self.roles.columns.iter().zip(&self.samples) {
            let is_same =
                |&at: &usize| columns[at].name == own.name && columns[at].role == own.role && !positions.contains(&at);
            let position = (0..columns.len()).find(is_same).unwrap_or_else(|| {
                columns.push(own.clone());
                samples.push(values.clone());
                columns.len() - 1
            });
            positions.push(position);
        }
        positions
    }
}

/// Splits the sheets into those to read, of which there is at least one, and the rest. If no sheet's values look like
/// addresses, the longest with usable column names is read. Failing that it is the longest of all, which the caller
/// then refuses.
fn choose(surveys: Vec<SheetSurvey>) -> Result<(Vec<SheetSurvey>, Vec<SheetSurvey>), Error> {
    let rank = |it: &&SheetSurvey| (it.roles.question.is_none() && it.rows > 0, it.roles.question.is_none(), it.rows);
    let likeliest = surveys.iter().rev().max_by_key(rank).ok_or(table::Error::Empty)?;
    let mut headers: Vec<_> = surveys.iter().filter(|it| it.roles.has_addresses).map(|it| it.header.clone()).collect();
    if headers.is_empty() {
        headers.push(likeliest.header.clone());
    }
    let has_names = |survey: &SheetSurvey| !survey.header.iter().all(|name| table::is_made_up_name(name));
    let only = (!surveys.iter().any(|it| it.roles.has_addresses)).then_some(likeliest.index);
    let is_read = |it: &SheetSurvey| {
        it.roles.has_addresses || only == Some(it.index) || has_names(it) && headers.contains(&it.header)
    };
    Ok(surveys.into_iter().partition(is_read))
}

fn within_limit(rows: u64, most_rows: u64) -> Result<u64, Error> {
    if rows > most_rows { Err(Error::TooManyRows(most_rows)) } else { Ok(rows) }
}

/// Builds the error for a malformed row. Cells past the header have no column in the output, so the error keeps them.
fn describe_fault(row: &table::Row, width: usize, fault: &str) -> RowError {
    let extra = (width..table::MAX_COLUMNS).map(|at| row.get(at)).filter(|cell| !cell.is_empty());
    RowError::Malformed { number: row.number, fault: fault.to_owned(), extra_cells: extra.map(str::to_owned).collect() }
}
