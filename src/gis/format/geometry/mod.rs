//! The forms that a shape is written in, whatever container holds them.

mod binary;
mod curve;
mod json;
mod text;

pub use binary::from_wkb;
pub use curve::Curve;
pub use json::JsonGeometry;
pub use text::from_text;

/// Collections may nest, and a reader must not follow them to any depth.
const MAX_DEPTH: usize = 8;
