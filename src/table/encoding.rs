//! Detects the encoding of text that does not declare one. UTF-16 is recognised by its first bytes. Other text that is
//! not valid UTF-8 is read as Windows-1252.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

pub const LEGACY_NOTE: &str = "text that is not UTF-8 was read as Windows-1252; check the accents";
pub const UNKNOWN_ENCODING: &str = "the text is neither UTF-8 nor Windows-1252; save the file as UTF-8";

/// Reads a small text file that a person edits, such as a mapping, in whichever encoding their editor saved it.
pub fn read_text(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    without_utf16(File::open(path)?)?.read_to_end(&mut bytes)?;
    decode(&bytes).map(Cow::into_owned).ok_or_else(|| io::Error::new(io::ErrorKind::InvalidData, UNKNOWN_ENCODING))
}

/// Returns the first `length` bytes of a stream, and a reader that still yields the whole stream.
pub fn peek<'a>(mut source: impl Read + 'a, length: u64) -> io::Result<(Vec<u8>, impl Read + 'a)> {
    let mut opening = Vec::new();
    source.by_ref().take(length).read_to_end(&mut opening)?;
    Ok((opening.clone(), Cursor::new(opening).chain(source)))
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other bytes pass unchanged.
pub fn without_utf16<'a>(source: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let (opening, mut source) = peek(source, 4)?;
    let encoding = match (Encoding::for_bom(&opening), opening.as_slice()) {
        (_, [0xff, 0xfe, 0, 0] | [0, 0, ..] | [_, 0, 0, 0]) => return Err(io::Error::other(UNKNOWN_ENCODING)),
        (Some((encoding, length)), _) if encoding == UTF_8 => {
            source.read_exact(&mut [0; 3][..length])?;
            return Ok(Box::new(source));
        }
        (Some((encoding, _)), _) => encoding,
        (None, [_, 0, _, 0]) => UTF_16LE,
        (None, [0, _, 0, _]) => UTF_16BE,
        (None, _) => return Ok(Box::new(source)),
    };
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(source)))
}

/// Decodes UTF-8, or else Windows-1252. Returns `None` for text that is clearly in some other code page.
pub fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Some(Cow::Borrowed(text));
    }
    is_western(bytes).then(|| WINDOWS_1252.decode_without_bom_handling(bytes).0)
}

/// Whether the bytes read as English, French or Spanish in Windows-1252.
fn is_western(bytes: &[u8]) -> bool {
    // DOS and Mac code pages keep their accented letters where Windows-1252 has gaps and rare signs.
    let is_rare = |byte: &u8| matches!(byte, 0x81..=0x84 | 0x86..=0x8b | 0x8d..=0x90 | 0x98 | 0x9b | 0x9d..=0x9f);
    // Other alphabets, and damaged UTF-8, decode to runs of accented letters and symbols.
    let is_sign = |byte: &u8| matches!(byte, 0xa1..=0xaa | 0xac..=0xba | 0xbc..=0xbf);
    let has_signs = bytes.windows(2).any(|pair| pair.iter().all(|&byte| byte > 0xa0) && pair.iter().any(is_sign));
    let has_accents = bytes.windows(3).any(|run| run.iter().all(|&byte| byte >= 0xc0));
    !(bytes.iter().any(is_rare) || has_signs || has_accents)
}
