//! Builds the question that a user is asked when a list's columns are unclear, with sample values to help.

use crate::batch::Error;
use crate::table::recognise::Sample;

const COLUMNS_LISTED: usize = 40;
const LONGEST_TEXT_SHOWN: usize = 60;
const SAMPLES_FOR_EACH_COLUMN: usize = 3;

/// A doubt about a table's columns.
#[derive(Debug, Clone)]
pub(crate) struct ColumnDoubt {
    /// The doubt in plain words, with no full stop.
    pub question: String,
    /// How to answer on the command line or in a query string. A form has its own way, and leaves this out.
    pub advice: Option<String>,
}

/// A list that cannot be read until the user says what its columns hold.
#[derive(Debug, Clone)]
pub(crate) struct ColumnQuestion {
    pub doubt: ColumnDoubt,
    pub header: Vec<String>,
    /// A few of the values of each column.
    pub samples: Vec<Vec<String>>,
}

impl From<ColumnQuestion> for Error {
    fn from(ColumnQuestion { doubt: ColumnDoubt { question, advice }, header, .. }: ColumnQuestion) -> Self {
        let names: Vec<_> = header.iter().take(COLUMNS_LISTED).map(|name| format!("{:?}", clipped(name))).collect();
        let stop = if question.ends_with('?') { "" } else { "." };
        let advice = advice.map(|advice| format!(" {advice}.")).unwrap_or_default();
        Self::Columns { message: format!("{question}{stop}{advice} The columns are {}", names.join(", ")), header }
    }
}

/// The first few different values of each column.
pub(in crate::batch) fn samples(sample: &Sample) -> Vec<Vec<String>> {
    let of_column = |column: usize| {
        let mut values = Vec::new();
        for value in sample.values(column).map(|(_, value)| clipped(value)) {
            if !values.contains(&value) {
                values.push(value);
            }
            if values.len() == SAMPLES_FOR_EACH_COLUMN {
                break;
            }
        }
        values
    };
    (0..sample.width()).map(of_column).collect()
}

pub(super) fn clipped(text: &str) -> String {
    text.chars().take(LONGEST_TEXT_SHOWN).collect()
}
