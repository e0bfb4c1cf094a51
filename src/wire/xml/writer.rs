//! Writes a document on one line. Names come from the program; all other text is escaped.

/// An XML document under construction.
pub struct Writer(String);

impl Default for Writer {
    fn default() -> Self {
        let mut text = String::with_capacity(1536);
        text.push_str(r#"<?xml version="1.0" encoding="UTF-8"?>"#);
        Self(text)
    }
}

impl Writer {
    pub fn element(&mut self, name: &str, attributes: &[(&str, &str)], content: impl FnOnce(&mut Self)) {
        self.0.extend(["<", name]);
        for (attribute, value) in attributes {
            self.0.extend([" ", attribute, "=\""]);
            self.text(value);
            self.0.push('"');
        }
        self.0.push('>');
        content(self);
        self.0.extend(["</", name, ">"]);
    }

    /// An element that holds only text.
    pub fn leaf(&mut self, name: &str, text: &str) {
        self.element(name, &[], |writer| writer.text(text));
    }

    /// Characters that XML cannot carry at all become U+FFFD.
    pub fn text(&mut self, text: &str) {
        let is_plain = |byte: u8| matches!(byte, b' '..=b'~') & !matches!(byte, b'<' | b'>' | b'&' | b'"');
        // Unlike `all`, a fold does not stop early, so the compiler can vectorize it.
        if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
            return self.0.push_str(text);
        }
        for character in text.chars() {
            match character {
                '<' => self.0.push_str("&lt;"),
                '>' => self.0.push_str("&gt;"),
                '&' => self.0.push_str("&amp;"),
                '"' => self.0.push_str("&quot;"),
                '\t' | '\n' | '\r' => self.0.push(' '),
                '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => self.0.push(char::REPLACEMENT_CHARACTER),
                _ => self.0.push(character),
            }
        }
    }

    pub fn finish(self) -> String {
        self.0
    }
}
