//! Encodes rows in PostgreSQL's binary `COPY` format, the fastest way to load many of them.

use crate::store::database::Value;

/// The data of one `COPY`. Each field follows its length, which is -1 for a null, so nothing needs escaping.
pub struct BinaryCopy(Vec<u8>);

impl BinaryCopy {
    pub fn with_capacity(bytes: usize) -> Self {
        let mut data = Vec::with_capacity(bytes);
        data.extend_from_slice(b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0");
        Self(data)
    }

    /// Adds one row.
    pub fn push(&mut self, fields: &[Value<'_>]) {
        self.0.extend_from_slice(&(fields.len() as i16).to_be_bytes());
        for field in fields {
            match *field {
                Value::Integer(Some(integer)) => self.push_field(&integer.to_be_bytes()),
                Value::Text(Some(text)) => self.push_field(text.as_bytes()),
                Value::Bytes(bytes) => self.push_field(bytes),
                Value::Integer(None) | Value::Text(None) => self.0.extend_from_slice(&(-1_i32).to_be_bytes()),
            }
        }
    }

    fn push_field(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(&(bytes.len() as i32).to_be_bytes());
        self.0.extend_from_slice(bytes);
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.0.extend_from_slice(&(-1_i16).to_be_bytes());
        self.0
    }
}
