//! Decodes the text of a dBASE table, using the code page that its .cpg file or its header names.

use std::borrow::Cow;

use encoding_rs::{Encoding, MACINTOSH, UTF_8, WINDOWS_1252};

use crate::gis::error::quoted;
use crate::table::encoding;

/// The upper halves of the DOS code pages for the United States, western and central Europe and French Canada, which
/// `encoding_rs` lacks.
const DOS_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const DOS_850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";
const DOS_852: &str = "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
    └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}";
const DOS_863: &str = "ÇüéâÂà¶çêëèïî‗À§ÉÈÊôËÏûù¤ÔÜ¢£ÙÛƒ¦´óú¨¸³¯Î⌐¬½¼¾«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

/// The text encoding of a dBASE table.
pub enum CodePage {
    /// UTF-8 and Windows-1252 are told apart by the text itself, since files often name the wrong one.
    Western {
        is_said_to_be_utf8: bool,
    },
    Dos(Vec<char>),
    Other(&'static Encoding),
    Unknown(String),
}

/// Why a cell's bytes cannot be decoded as text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("{}", encoding::UNKNOWN_ENCODING)]
    UnknownEncoding,
    #[error("the .cpg file or the header names the code page {}, which is not read; save it as UTF-8", quoted(.0))]
    UnsupportedCodePage(String),
}

/// The code page that a header's language byte names. Empty for Windows-1252, and for a byte that says nothing.
fn code_page_of(language_driver: u8) -> &'static str {
    match language_driver {
        0x01 | 0x09 | 0x0b | 0x0d | 0x0f | 0x11 | 0x15 | 0x18 | 0x19 | 0x1b => "437",
        0x02 | 0x0a | 0x0e | 0x10 | 0x12 | 0x14 | 0x16 | 0x1a | 0x1d | 0x25 | 0x37 => "850",
        0x1f | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => "852",
        0x1c | 0x6c => "863",
        0x04 => "10000",
        0x08 | 0x17 | 0x66 => "865",
        0x24 => "860",
        0x26 | 0x65 => "866",
        0x67 => "861",
        0x6a | 0x86 => "737",
        0x6b | 0x88 => "857",
        0x13 | 0x7b => "shift_jis",
        0x4d | 0x7a => "gbk",
        0x4e | 0x79 => "euc-kr",
        0x4f | 0x78 => "big5",
        0x50 | 0x7c => "874",
        0xc8 => "1250",
        0xc9 => "1251",
        0xca => "1254",
        0xcb => "1253",
        0xcc => "1257",
        _ => "",
    }
}

impl CodePage {
    /// Chooses by the .cpg file's label, or else by the header's language byte. Esri's labels are understood: `1251`,
    /// `ANSI 1251`, `OEM 850`, `88592`.
    pub fn new(label: &str, language_driver: u8) -> Self {
        let name = label.split_whitespace().last().unwrap_or_default().to_ascii_lowercase();
        let number = ["cp", "ibm", "oem"].iter().fold(name.as_str(), |name, prefix| name.trim_start_matches(prefix));
        let dos = |upper_half: &str| Self::Dos(upper_half.chars().collect());
        let number = if number.is_empty() { code_page_of(language_driver) } else { number };
        match number {
            "437" => dos(DOS_437),
            "850" => dos(DOS_850),
            "852" => dos(DOS_852),
            "863" => dos(DOS_863),
            "10000" => Self::Other(MACINTOSH),
            "" | "ansi" | "system" | "ldid/87" => Self::Western { is_said_to_be_utf8: false },
            "65001" => Self::Western { is_said_to_be_utf8: true },
            _ => {
                let iso = number.strip_prefix("8859").map(|part| format!("iso-8859-{}", part.trim_start_matches('-')));
                let labels = [name.clone(), number.to_owned(), format!("windows-{number}"), iso.unwrap_or_default()];
                match labels.iter().find_map(|label| Encoding::for_label(label.as_bytes())) {
                    Some(known) if known == UTF_8 || known == WINDOWS_1252 => {
                        Self::Western { is_said_to_be_utf8: known == UTF_8 }
                    }
                    Some(known) => Self::Other(known),
                    None if name.is_empty() => Self::Unknown(number.to_owned()),
                    None => Self::Unknown(label.trim().to_owned()),
                }
            }
        }
    }

    pub fn is_guessed(&self) -> bool {
        matches!(self, Self::Western { .. })
    }

    /// Decodes a cell. If it `fills_column`, it may have been truncated in the middle of a character.
    pub fn decode<'a>(&self, bytes: &'a [u8], fills_column: bool) -> Result<Cow<'a, str>, DecodeError> {
        match (self, str::from_utf8(bytes)) {
            (Self::Other(encoding), _) => Ok(encoding.decode_without_bom_handling(bytes).0),
            (_, Ok(text)) => Ok(text.into()),
            (Self::Western { is_said_to_be_utf8: true }, Err(cut)) if fills_column && cut.error_len().is_none() => {
                Ok(String::from_utf8_lossy(&bytes[..cut.valid_up_to()]))
            }
            (Self::Western { .. }, _) => encoding::decode(bytes).ok_or(DecodeError::UnknownEncoding),
            (Self::Dos(upper_half), _) => {
                let letter = |&byte: &u8| byte.checked_sub(128).map_or(byte.into(), |at| upper_half[usize::from(at)]);
                Ok(bytes.iter().map(letter).collect::<String>().into())
            }
            (Self::Unknown(label), _) => Err(DecodeError::UnsupportedCodePage(label.clone())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_language_byte_names_the_code_page() {
        let cases: [(&[u8], &[u8], &str); 4] = [
            (&[0x0d, 0x18], b"C\x93te \x9b", "Côte ¢"),
            (&[0x0e, 0x14, 0x1a, 0x1d], b"C\x93te \x9b", "Côte ø"),
            (&[0x64], b"\x9d\xa2d\xab", "Łódź"),
            (&[0xc8], b"\xa3\xf3d\x9f", "Łódź"),
        ];
        for (languages, bytes, text) in cases {
            for &language in languages {
                assert_eq!(CodePage::new("", language).decode(bytes, false).as_deref(), Ok(text), "{language:#x}");
            }
        }
        assert_eq!(CodePage::new("", 0x67).decode(b"\x93", false), Err(DecodeError::UnsupportedCodePage("861".into())));
    }

    #[test]
    fn a_dos_code_page_has_a_letter_for_every_byte() {
        assert_eq!([DOS_437, DOS_850, DOS_852, DOS_863].map(|half| half.chars().count()), [128; 4]);
    }
}
