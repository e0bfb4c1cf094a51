//! Decodes the bytes of an XML document to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::wire::Error;

/// The encoding is taken from a byte-order mark, then the first bytes, then `charset` (from the
/// media type), then the XML declaration, and is otherwise UTF-8 (RFC 7303 §3.2).
pub fn decode<'a>(bytes: &'a [u8], charset: Option<&str>) -> Result<Cow<'a, str>, Error> {
    let (encoding, mark_length) = match (Encoding::for_bom(bytes), bytes) {
        (Some(marked), _) => marked,
        (None, [0, _, ..]) => (UTF_16BE, 0),
        (None, [_, 0, ..]) => (UTF_16LE, 0),
        (None, _) => match charset.or_else(|| declared_encoding(bytes)) {
            None => (UTF_8, 0),
            // Senders declare UTF-16 and then send UTF-8. Real UTF-16 was recognised above.
            Some(label) => (
                Encoding::for_label_no_replacement(label.as_bytes())
                    .ok_or_else(|| Error::Encoding(format!("{label:?} is unknown")))?
                    .output_encoding(),
                0,
            ),
        },
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..]);
    text.ok_or_else(|| Error::Encoding(format!("the body is not valid {}", encoding.name())))
}

fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}
