//! The real binary, over real sockets and real databases.

mod support;

mod access;
mod agencies;
mod batch;
mod editing;
mod fairness;
mod limits;
mod lost;
mod operations;
mod postgres;
mod store;
mod validation;
