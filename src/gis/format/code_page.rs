//! The encoding of a dBASE table's text, from its .cpg file or its header.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::gis::error::quoted;
use crate::gis::table::encoding;

/// The upper halves of the DOS code pages for the United States, western Europe and French Canada, which
/// `encoding_rs` lacks.
const DOS_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const DOS_850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";
const DOS_863: &str = "ÇüéâÂà¶çêëèïî‗À§ÉÈÊôËÏûù¤ÔÜ¢£ÙÛƒ¦´óú¨¸³¯Î⌐¬½¼¾«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";

pub enum CodePage {
    /// UTF-8 and Windows-1252 are told apart by the text itself, since files often name the wrong one.
    Western {
        is_said_to_be_utf8: bool,
    },
    Dos(Vec<char>),
    Other(&'static Encoding),
    Unknown(String),
}

impl CodePage {
    /// Reads Esri's spellings too: `1251`, `ANSI 1251`, `OEM 850`, `88592`.
    pub fn new(label: &str, language_driver: u8) -> Self {
        let name = label.split_whitespace().last().unwrap_or_default().to_ascii_lowercase();
        let number = ["cp", "ibm", "oem"].iter().fold(name.as_str(), |name, prefix| name.trim_start_matches(prefix));
        let dos = |upper_half: &str| Self::Dos(upper_half.chars().collect());
        match (number, language_driver) {
            ("437", _) | ("", 0x01 | 0x1b) => dos(DOS_437),
            ("850", _) | ("", 0x02 | 0x37) => dos(DOS_850),
            ("863", _) | ("", 0x1c | 0x6c) => dos(DOS_863),
            ("" | "ansi" | "system" | "ldid/87", _) => Self::Western { is_said_to_be_utf8: false },
            ("65001", _) => Self::Western { is_said_to_be_utf8: true },
            _ => {
                let iso = number.strip_prefix("8859").map(|part| format!("iso-8859-{}", part.trim_start_matches('-')));
                let labels = [name.clone(), format!("windows-{number}"), iso.unwrap_or_default()];
                match labels.iter().find_map(|label| Encoding::for_label(label.as_bytes())) {
                    Some(known) if known == UTF_8 || known == WINDOWS_1252 => {
                        Self::Western { is_said_to_be_utf8: known == UTF_8 }
                    }
                    Some(known) => Self::Other(known),
                    None => Self::Unknown(label.trim().to_owned()),
                }
            }
        }
    }

    pub fn is_guessed(&self) -> bool {
        matches!(self, Self::Western { .. })
    }

    /// Text that fills its column may have been cut in the middle of a character.
    pub fn decode<'a>(&self, bytes: &'a [u8], fills_column: bool) -> Result<Cow<'a, str>, String> {
        match (self, str::from_utf8(bytes)) {
            (Self::Other(encoding), _) => Ok(encoding.decode_without_bom_handling(bytes).0),
            (_, Ok(text)) => Ok(text.into()),
            (Self::Western { is_said_to_be_utf8: true }, Err(cut)) if fills_column && cut.error_len().is_none() => {
                Ok(String::from_utf8_lossy(&bytes[..cut.valid_up_to()]))
            }
            (Self::Western { .. }, _) => encoding::decode(bytes).ok_or_else(|| encoding::UNKNOWN_ENCODING.to_owned()),
            (Self::Dos(upper_half), _) => {
                let letter = |&byte: &u8| byte.checked_sub(128).map_or(byte.into(), |at| upper_half[usize::from(at)]);
                Ok(bytes.iter().map(letter).collect::<String>().into())
            }
            (Self::Unknown(label), _) => {
                Err(format!("the .cpg file names the code page {}, which is not read; save it as UTF-8", quoted(label)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dos_code_page_has_a_letter_for_every_byte() {
        assert_eq!([DOS_437, DOS_850, DOS_863].map(|half| half.chars().count()), [128; 3]);
    }
}
