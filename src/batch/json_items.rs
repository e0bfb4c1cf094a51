//! Splits a JSON array or NDJSON into items without parsing them, so that a malformed item fails alone.

use std::io::{BufReader, Bytes, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::Error;

/// A streaming reader of the items.
pub struct JsonItems {
    bytes: Bytes<BufReader<Box<dyn Read>>>,
    is_array: bool,
    has_ended: bool,
    max_item_bytes: usize,
    number: u64,
}

/// The raw text of one item.
pub struct Item {
    /// The place in the array, or the line, from 1.
    pub number: u64,
    /// Truncated to one byte more than the limit, which shows that the item is too large.
    pub bytes: Vec<u8>,
}

/// The bytes as UTF-8, if a byte-order mark says that they are something else.
pub fn decoded<'a>(source: impl Read + 'a) -> Box<dyn Read + 'a> {
    Box::new(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(source))
}

impl JsonItems {
    pub fn new(source: impl Read + 'static, is_array: bool, max_item_bytes: usize) -> Result<Self, Error> {
        let bytes = BufReader::new(decoded(source)).bytes();
        let mut items = Self { bytes, is_array, has_ended: false, max_item_bytes, number: 0 };
        if is_array && items.next_visible()? != Some(b'[') {
            return Err(Error::Unreadable(
                "the JSON is not an array; one request a line is application/x-ndjson".into(),
            ));
        }
        Ok(items)
    }

    pub fn next(&mut self) -> Result<Option<Item>, Error> {
        while !self.has_ended {
            let bytes = if self.is_array { self.array_item()? } else { self.line()? };
            self.number += 1;
            if !bytes.is_empty() {
                return Ok(Some(Item { number: self.number, bytes }));
            }
        }
        Ok(None)
    }

    fn line(&mut self) -> Result<Vec<u8>, Error> {
        let mut line = Vec::new();
        loop {
            match self.bytes.next().transpose()? {
                Some(b'\n') => return Ok(line),
                Some(byte) => self.keep(&mut line, byte),
                None => {
                    self.has_ended = true;
                    return Ok(line);
                }
            }
        }
    }

    fn array_item(&mut self) -> Result<Vec<u8>, Error> {
        let (mut item, mut depth, mut is_in_string, mut is_escaped) = (Vec::new(), 0_u64, false, false);
        while let Some(byte) = self.bytes.next().transpose()? {
            match byte {
                _ if is_escaped => is_escaped = false,
                b'\\' => is_escaped = is_in_string,
                b'"' => is_in_string = !is_in_string,
                _ if is_in_string => {}
                b',' if depth == 0 => return Ok(item),
                b']' if depth == 0 => {
                    self.has_ended = true;
                    return match self.next_visible()? {
                        None => Ok(item),
                        Some(_) => Err(Error::Unreadable("there is more after the end of the JSON array".into())),
                    };
                }
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth = depth.saturating_sub(1),
                _ => {}
            }
            self.keep(&mut item, byte);
        }
        let item = self.number + 1;
        Err(Error::Unreadable(format!("the JSON array is cut short, or a quote or bracket is open, in item {item}")))
    }

    fn keep(&self, item: &mut Vec<u8>, byte: u8) {
        if item.len() <= self.max_item_bytes && !(item.is_empty() && byte.is_ascii_whitespace()) {
            item.push(byte);
        }
    }

    fn next_visible(&mut self) -> Result<Option<u8>, Error> {
        Ok(self.bytes.find(|byte| !byte.as_ref().is_ok_and(u8::is_ascii_whitespace)).transpose()?)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn any_array_is_cut_into_the_items_that_a_parser_finds() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..300 {
            let count = random.usize(..6);
            let mut text = || {
                (0..random.usize(..8))
                    .map(|_| random.choice(b"\"\\[]{}, a").unwrap())
                    .map(|&b| b as char)
                    .collect::<String>()
            };
            let array: Vec<Value> = (0..count).map(|_| json!({"a": text(), "b": [text(), {}]})).collect();
            let source = std::io::Cursor::new(serde_json::to_vec_pretty(&array).unwrap());
            let mut items = JsonItems::new(source, true, 1_000).unwrap();
            let found = std::iter::from_fn(|| items.next().unwrap());
            assert_eq!(found.map(|item| serde_json::from_slice(&item.bytes).unwrap()).collect::<Vec<Value>>(), array);
        }
    }
}
