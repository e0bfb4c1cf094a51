//! The real binary, over real sockets and real databases.

mod support;

mod access;
mod batch;
mod editing;
mod limits;
mod lost;
mod operations;
mod store;
mod validation;
