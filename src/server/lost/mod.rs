//! LoST (RFC 5222), and polling for planned changes.

use super::problem::Problem;

pub async fn query() -> Problem {
    Problem::not_found("LoST is not served yet.")
}

pub use {query as change_set, query as poll, query as versions};
