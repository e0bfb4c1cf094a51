//! The JSON of the REST interface, as `openapi.yaml` describes it.

mod record;
mod reply;
mod request;

pub(crate) use record::without_private_fields;
pub use record::{RecordBody, RecordReply};
pub(crate) use reply::NearbyReply;
pub use reply::{AnswerReply, CompletionReply, FoundReply};
pub(crate) use request::read_as_of;
pub use request::{ValidationRequest, read_validation};

#[deprecated(note = "renamed to `ValidationRequest`")]
pub use request::ValidationRequest as Validation;

use serde::Deserialize;

use super::{Error, MAX_DEPTH};

/// Parses a document, within the nesting limit and with or without a byte-order mark.
pub fn parse<'de, T: Deserialize<'de>>(text: &'de str) -> Result<T, Error> {
    if is_too_deep(text.as_bytes()) {
        return Err(Error::TooDeep);
    }
    serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|cause| match cause.classify() {
        serde_json::error::Category::Data => Error::Invalid(format!("The JSON is not what this route takes: {cause}.")),
        _ => Error::Json(cause.to_string()),
    })
}

fn is_too_deep(json: &[u8]) -> bool {
    if json.iter().filter(|&&byte| byte == b'{' || byte == b'[').count() <= MAX_DEPTH {
        return false;
    }
    let (mut depth, mut is_in_string, mut is_escaped) = (0_usize, false, false);
    json.iter().any(|&byte| {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = is_in_string,
            b'"' => is_in_string = !is_in_string,
            b'{' | b'[' if !is_in_string => depth += 1,
            b'}' | b']' if !is_in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_DEPTH
    })
}
