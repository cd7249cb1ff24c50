//! From the bytes of a file to text with `\n` line ends.

use crate::diagnostic::{Diagnostic, Source, Span};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::sync::Arc;

/// Takes UTF-8 and UTF-16, with or without a byte-order mark, and any of the three line ends.
pub(crate) fn decode(name: &str, bytes: Vec<u8>) -> Result<Arc<Source>, Diagnostic> {
    let refuse = |what: &str| Diagnostic::error(format!("`{name}` is {what}"));
    match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(refuse("in UTF-32").note("save it as UTF-8"));
        }
        [b'P', b'K', 3, 4, ..] => {
            return Err(refuse("a workbook or a ZIP archive")
                .note("save the sheet as CSV, or unpack the archive"));
        }
        [0x1F, 0x8B, ..] => return Err(refuse("compressed").note("unpack it first")),
        [0, 0, ..] => return Err(refuse("not a text file")),
        _ => {}
    }
    let encoding = Encoding::for_bom(&bytes)
        .map_or_else(|| unmarked_encoding(&bytes), |(encoding, _)| encoding);
    let lossy = |bytes: &[u8]| {
        let (text, malformed) = encoding.decode_with_bom_removal(bytes);
        (text.into_owned(), malformed)
    };
    let (mut text, malformed) = if encoding == UTF_8 {
        String::from_utf8(bytes).map_or_else(|error| lossy(error.as_bytes()), |text| (text, false))
    } else {
        lossy(&bytes)
    };
    if !text.is_ascii() {
        // Files that were joined end to end have a mark at the start of each.
        text = text
            .trim_start_matches('\u{FEFF}')
            .replace("\n\u{FEFF}", "\n");
    }
    if text.contains('\r') {
        text = text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n");
    }
    let source = Source::new(name, text);
    let first = |character: char| {
        source
            .text
            .find(character)
            .map(|at| Span::new(&source, at..at + character.len_utf8()))
    };
    if let Some(span) = first('\0') {
        return Err(refuse("not a text file").note(format!("line {} has a zero byte", span.line())));
    }
    match malformed
        .then(|| first(char::REPLACEMENT_CHARACTER))
        .flatten()
    {
        Some(span) => Err(Diagnostic::error(format!(
            "line {} is not valid {}",
            span.line(),
            encoding.name()
        ))
        .at(&span)
        .note("save the file as UTF-8")),
        None => Ok(source),
    }
}

/// Also takes the older encodings in which spreadsheets save text. A wrong guess changes only how names look.
pub(crate) fn decode_any(
    name: &str,
    bytes: Vec<u8>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Arc<Source>, Diagnostic> {
    let Some(flaw) = std::str::from_utf8(&bytes).err() else {
        return decode(name, bytes);
    };
    // Good UTF-8 before the flaw shows a damaged file, not another encoding.
    if bytes.contains(&0)
        || Encoding::for_bom(&bytes).is_some()
        || bytes.starts_with(&[0x1F, 0x8B])
        || !bytes[..flaw.valid_up_to()].is_ascii()
    {
        return decode(name, bytes);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let sample = &bytes[flaw.valid_up_to().saturating_sub(64)..];
    detector.feed(
        &sample[..sample.len().min(1 << 16)],
        sample.len() <= 1 << 16,
    );
    let encoding = detector.guess(None, Utf8Detection::Deny);
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes) else {
        return decode(name, bytes);
    };
    let line = bytes[..flaw.valid_up_to()]
        .split(|&byte| byte == b'\n')
        .count();
    let warning = Diagnostic::warning(format!(
        "line {line} of `{name}` is not UTF-8, so the file is read as {}",
        encoding.name()
    ));
    warnings.push(warning.note("if names look wrong, save it as UTF-8"));
    decode(name, text.into_owned().into())
}

/// Most characters of every format here are ASCII, which UTF-16 pads with a zero byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(256)];
    let padded = |place: usize| {
        sample
            .chunks_exact(2)
            .filter(|unit| unit[place] == 0)
            .count()
            * 4
            > sample.len()
    };
    match (padded(0), padded(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}
