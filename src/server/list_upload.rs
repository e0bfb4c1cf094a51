//! Reads an uploaded list of addresses, for batch validation and for watch lists.

use std::fs::File;

use axum::http::HeaderMap;

use super::body::media_type;
use super::jobs::temporary_file_problem;
use super::problem::{Problem, ProblemCode, ProblemExtension};
use crate::batch::{self, ListKind};
use crate::job::Job;
use crate::table::memory_to_read;

/// Reserves the memory that reading a list takes.
pub fn reserve_for_list(job: &Job, file: &File) -> Result<(), Problem> {
    Ok(job.reserve_memory(memory_to_read(file).map_err(temporary_file_problem)?)?)
}

/// The kind of list that `Content-Type` names, or `None` if the content must show it.
pub fn kind_sent(headers: &HeaderMap) -> Result<Option<ListKind>, Problem> {
    match media_type(headers).as_str() {
        "application/json" => Ok(Some(ListKind::JsonArray)),
        "application/x-ndjson" | "application/ndjson" | "application/jsonl" => Ok(Some(ListKind::JsonLines)),
        "text/csv" | "text/tab-separated-values" | "application/vnd.ms-excel" => Ok(Some(ListKind::Table)),
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet" => Ok(Some(ListKind::Table)),
        "" | "text/plain" | "application/x-www-form-urlencoded" | "application/octet-stream" => Ok(None),
        _ => Err(Problem::new(
            ProblemCode::UnsupportedMediaType,
            "Send the list itself as the body: application/json, application/x-ndjson, text/csv or an .xlsx workbook.",
        )),
    }
}

pub fn list_problem(error: batch::Error) -> Problem {
    match error {
        batch::Error::Io(cause) => temporary_file_problem(cause),
        batch::Error::TooManyRows(_) => Problem::new(ProblemCode::TooManyRows, format!("Split the list: {error}.")),
        batch::Error::Columns { message, header } => {
            Problem::new(ProblemCode::UnclearColumns, format!("The list cannot be read: {message}."))
                .with(ProblemExtension::Columns { columns: header })
        }
        _ => Problem::new(ProblemCode::UnreadableFile, format!("The list cannot be read: {error}.")),
    }
}
