//! Just enough XML for location documents: a small tree to read, and a writer that escapes.

mod decode;
mod document;
mod writer;

pub use decode::decode;
pub use document::{Document, Node};
pub use writer::Writer;
