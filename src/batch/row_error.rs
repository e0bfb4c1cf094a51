//! The reasons why one row of a list cannot be validated. The message becomes that row's result.

use crate::table::cell::CellError;
use crate::wire;

/// Why a row makes no validation request.
#[derive(Debug, Clone, thiserror::Error)]
pub(crate) enum RowError {
    #[error("The row is too large: the limit is {0} bytes.")]
    TooLarge(usize),
    #[error("The row is not UTF-8.")]
    NotUtf8,
    /// The table reader found a fault, such as more cells than the header has.
    #[error("Row {number} cannot be read: {fault}.{}", list_extra(.extra_cells))]
    Malformed { number: u64, fault: String, extra_cells: Vec<String> },
    #[error("{column} {value:?} {problem}.")]
    Cell { column: String, value: String, problem: CellError },
    #[error("The row has no address.")]
    NoAddress,
    /// A text column disagrees with the columns that hold the address in parts.
    #[error("The row has two addresses: {line:?}, and {parts:?}.")]
    TwoAddresses { line: String, parts: String },
    #[error(transparent)]
    Request(#[from] wire::Error),
}

fn list_extra(cells: &[String]) -> String {
    if cells.is_empty() { String::new() } else { format!(" Past the last column: {}", cells.join(", ")) }
}
