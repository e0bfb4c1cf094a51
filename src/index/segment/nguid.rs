//! Stores an NGUID in three parts: a prefix, the local id and a suffix. Neighbouring records share the prefix and
//! suffix, and the local id takes sixteen bytes.

use super::hash::{finish, mix_in};
use super::rows::Span;

/// The codes for the forms of a local id. A GUID has [`GUID`], combined with the flags [`UPPER_CASE`] and
/// [`HYPHENATED`].
const SHORT: u32 = 0;
const LONG: u32 = 1;
const GUID: u32 = 4;
const UPPER_CASE: u32 = 1;
const HYPHENATED: u32 = 2;

/// Pads a short id to sixteen bytes. This byte never occurs in UTF-8.
const FILLER: u8 = 0xFF;
/// The bytes of a GUID that a hyphen comes before.
const GROUP_STARTS: [usize; 4] = [4, 6, 8, 10];

/// An NGUID, split into its parts. Two values are equal exactly when their NGUIDs are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct NguidParts<'a> {
    packed: [u8; 16],
    pub form: u32,
    /// The local id, if it cannot be packed.
    pub long: Option<&'a str>,
    pub before: &'a str,
    pub after: &'a str,
}

/// Splits an NGUID around the part that differs between neighbours.
pub fn split(nguid: &str) -> [&str; 3] {
    let end = nguid.bytes().rposition(|byte| byte == b':' || byte == b'@').unwrap_or(nguid.len());
    let start = nguid[..end].bytes().rposition(|byte| byte == b':').map_or(0, |colon| colon + 1);
    // An id of another form may differ at its end. Splitting it would give every record a context row of its own.
    if nguid[end..].contains('.') { [&nguid[..start], &nguid[start..end], &nguid[end..]] } else { ["", nguid, ""] }
}

impl<'a> NguidParts<'a> {
    pub fn of(nguid: &'a str) -> Self {
        let [before, local, after] = split(nguid);
        let mut parts = Self { packed: [FILLER; 16], form: SHORT, long: None, before, after };
        if let Some(room) = parts.packed.get_mut(..local.len()) {
            room.copy_from_slice(local.as_bytes());
            return parts;
        }
        // A layer's name or a brace may stand around a GUID: `SSAP{…}@a.example`.
        let end = local.strip_suffix('}').unwrap_or(local).len();
        let guid = [(36, HYPHENATED), (32, 0)].into_iter().find_map(|(length, hyphens)| {
            let (lead, digits) = local[..end].split_at_checked(end.checked_sub(length)?)?;
            let (packed, case) = read_guid(digits.as_bytes())?;
            if lead.contains(char::is_numeric) {
                return None;
            }
            let (before, after) = (&nguid[..before.len() + lead.len()], &nguid[before.len() + end..]);
            Some(Self { packed, form: GUID | hyphens | case, long: None, before, after })
        });
        guid.unwrap_or(Self { form: LONG, long: Some(local), ..parts })
    }

    /// `local_id` is what [`store`](Self::store) returned, and `text` what it was given.
    pub fn stored([before, after]: [&'a str; 2], form: u32, local_id: [u8; 16], text: &'a str) -> Self {
        let [span, _]: [Span; 2] = zerocopy::transmute!(local_id);
        let long = (form == LONG).then(|| text.get(span.range()).unwrap_or_default());
        Self { packed: if form == LONG { [FILLER; 16] } else { local_id }, form, long, before, after }
    }

    /// The sixteen bytes to store in a row: the local id itself or, if it is too long, its span after it is appended to
    /// `text`.
    pub fn store(&self, text: &mut String) -> [u8; 16] {
        let Some(long) = self.long else { return self.packed };
        text.push_str(long);
        zerocopy::transmute!([Span::new(text.len() - long.len()..text.len()), Span::default()])
    }

    pub fn hash(&self) -> u64 {
        let texts = [self.before, self.long.unwrap_or_default(), self.after].map(str::as_bytes);
        finish(texts.into_iter().fold(mix_in(0, &self.packed), mix_in))
    }

    pub fn to_text(self) -> String {
        let mut text = String::with_capacity(self.before.len() + 36 + self.after.len());
        text.push_str(self.before);
        match self.long {
            Some(long) => text.push_str(long),
            None if self.form & GUID == 0 => {
                let length = self.packed.iter().position(|&byte| byte == FILLER).unwrap_or(self.packed.len());
                text.push_str(str::from_utf8(&self.packed[..length]).unwrap_or_default());
            }
            None => self.write_guid(&mut text),
        }
        text + self.after
    }

    fn write_guid(&self, text: &mut String) {
        let digits = if self.form & UPPER_CASE == 0 { b"0123456789abcdef" } else { b"0123456789ABCDEF" };
        let (mut written, mut end) = ([b'-'; 36], 0);
        for (at, byte) in self.packed.into_iter().enumerate() {
            end += 2 + usize::from(self.form & HYPHENATED != 0 && GROUP_STARTS.contains(&at));
            written[end - 2..end].copy_from_slice(&[byte >> 4, byte & 15].map(|half| digits[usize::from(half)]));
        }
        text.push_str(str::from_utf8(&written[..end]).unwrap_or_default());
    }
}

const UPPER: u8 = 16;
const LOWER: u8 = 32;

/// For each byte, its value as a hexadecimal digit and a flag for its letter case. A non-digit has both case flags.
const HEX_DIGITS: [u8; 256] = {
    let (mut table, mut value) = ([UPPER | LOWER; 256], 0);
    while value < 16 {
        if value < 10 {
            table[(b'0' + value) as usize] = value;
        } else {
            table[(b'A' + value - 10) as usize] = value | UPPER;
            table[(b'a' + value - 10) as usize] = value | LOWER;
        }
        value += 1;
    }
    table
};

/// A GUID's bytes, and [`UPPER_CASE`] or 0. `None` unless formatting them would reproduce the text exactly.
fn read_guid(mut written: &[u8]) -> Option<([u8; 16], u32)> {
    let (has_hyphens, mut seen) = (written.len() > 32, 0);
    let mut packed = [0; 16];
    for (at, byte) in packed.iter_mut().enumerate() {
        if has_hyphens && GROUP_STARTS.contains(&at) {
            written = written.strip_prefix(b"-")?;
        }
        let (&[high, low], rest) = written.split_first_chunk()?;
        let [high, low] = [high, low].map(|digit| HEX_DIGITS[usize::from(digit)]);
        (*byte, written, seen) = (high << 4 | low & 15, rest, seen | high | low);
    }
    (seen & (UPPER | LOWER) != UPPER | LOWER).then_some((packed, if seen & UPPER == 0 { 0 } else { UPPER_CASE }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_id_comes_back_as_written_and_a_guid_takes_no_text() {
        let guid = "0f8fad5b-d9cb-469f-a165-70867728950e";
        let packed = [
            "",
            "12",
            "sixteen-letters!",
            guid,
            &guid.to_uppercase(),
            &guid.replace('-', ""),
            &format!("{{{guid}}}"),
            &format!("SSAP_{guid}"),
        ];
        let long = [
            "seventeen-letters",
            &guid.replacen('f', "F", 1),
            &guid.replace('-', "+"),
            &guid.replacen('0', "g", 1),
            &format!("7-{guid}"),
            &"é".repeat(19),
        ];
        for (locals, takes_text) in [(&packed[..], false), (&long[..], true)] {
            let forms =
                |local: &&str| [format!("urn:x:SSAP:{local}:a.example"), format!("{local}@a.example"), (*local).into()];
            for nguid in locals.iter().flat_map(forms) {
                let (parts, mut text) = (NguidParts::of(&nguid), String::new());
                let local_id = parts.store(&mut text);
                let stored = NguidParts::stored([parts.before, parts.after], parts.form, local_id, &text);
                assert!(stored == parts && stored.hash() == parts.hash(), "{nguid}");
                assert_eq!((stored.to_text(), !text.is_empty()), (nguid.clone(), takes_text));
            }
        }
    }
}
