//! What a user says about how tables are written, where the files alone cannot tell.

/// The flags of `force import tables`, and the lines of a `read tables` item that record them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dialect {
    /// `no header`: the first row is data.
    pub no_header: bool,
    /// `delimiter ";"`, or `delimiter "tab"`.
    pub delimiter: Option<u8>,
    /// `empty "n/a", "-"`: further words that stand for an empty cell.
    pub empty: Vec<String>,
}

impl Dialect {
    /// Takes in one line of a `read tables` item.
    pub fn set(&mut self, name: &str, texts: &[String]) -> Result<(), String> {
        match (name, texts) {
            ("no header", _) => self.no_header = true,
            ("empty", _) => self.empty.extend_from_slice(texts),
            ("delimiter", [text]) => self.delimiter = Some(Dialect::parse_delimiter(text)?),
            _ => return Err(format!("`{name}` cannot be set so")),
        }
        Ok(())
    }

    pub fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
        match text.as_bytes() {
            b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
            &[byte] if byte != b'"' && !byte.is_ascii_control() => Ok(byte),
            _ => Err("a delimiter is one ASCII character other than a quote, or `tab`"),
        }
    }
}
