//! Parses the geometry encodings that several file formats share: well-known binary, JSON and text.

mod binary;
mod curve;
mod json;
mod text;

pub use binary::from_wkb;
pub use curve::Curve;
pub use json::JsonGeometry;
pub use text::from_text;

/// The limit on nested geometry collections, which protects the stack.
const MAX_DEPTH: usize = 8;
