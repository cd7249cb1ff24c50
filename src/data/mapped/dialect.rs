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
    pub fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
        match text.as_bytes() {
            b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
            &[byte] if byte != b'"' && !byte.is_ascii_control() => Ok(byte),
            _ => Err("a delimiter is one ASCII character other than a quote, or `tab`"),
        }
    }
}
