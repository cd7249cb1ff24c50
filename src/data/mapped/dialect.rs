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
    /// `decimal ","` or `decimal "."`.
    pub has_decimal_comma: Option<bool>,
    /// `dates "dmy"` or `dates "mdy"`.
    pub has_day_first: Option<bool>,
}

impl Dialect {
    /// Takes in one line of a `read tables` item, or the flag of the same name.
    pub fn set(&mut self, name: &str, texts: &[String]) -> Result<(), String> {
        let was_set = match (name, texts) {
            ("no header", _) => std::mem::replace(&mut self.no_header, true),
            ("empty", _) => {
                if texts.iter().any(|word| word.contains(char::is_control)) {
                    return Err("a word for an empty cell cannot have a control character".into());
                }
                self.empty.extend_from_slice(texts);
                false
            }
            ("delimiter", [text]) => self.delimiter.replace(delimiter(text)?).is_some(),
            ("decimal", [text]) => {
                let is_comma = is_first_of([",", "."], text)?;
                self.has_decimal_comma.replace(is_comma).is_some()
            }
            ("dates", [text]) => {
                let is_day_first = is_first_of(["dmy", "mdy"], text)?;
                self.has_day_first.replace(is_day_first).is_some()
            }
            _ => return Err(format!("`{name}` takes one text")),
        };
        if was_set {
            return Err(format!("`{name}` is given twice"));
        }
        Ok(())
    }

    /// The names and texts with which `set` makes this dialect.
    pub fn settings(&self) -> Vec<(&'static str, Vec<String>)> {
        let mut settings = vec![];
        if self.no_header {
            settings.push(("no header", vec![]));
        }
        if let Some(delimiter) = self.delimiter {
            settings.push(("delimiter", vec![delimiter_name(delimiter)]));
        }
        if let Some(is_comma) = self.has_decimal_comma {
            settings.push(("decimal", vec![if is_comma { "," } else { "." }.into()]));
        }
        if let Some(is_day_first) = self.has_day_first {
            settings.push((
                "dates",
                vec![if is_day_first { "dmy" } else { "mdy" }.into()],
            ));
        }
        if !self.empty.is_empty() {
            settings.push(("empty", self.empty.clone()));
        }
        settings
    }
}

/// A delimiter as a flag or a spec has it.
pub(super) fn delimiter_name(delimiter: u8) -> String {
    match delimiter {
        b'\t' => "tab".into(),
        _ => char::from(delimiter).into(),
    }
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
        &[byte] if byte != b'"' && !byte.is_ascii_control() => Ok(byte),
        _ => Err("a delimiter is one ASCII character other than a quote, or `tab`"),
    }
}

fn is_first_of([first, second]: [&str; 2], text: &str) -> Result<bool, String> {
    if text != first && text != second {
        return Err(format!("expected `{first}` or `{second}`"));
    }
    Ok(text == first)
}
