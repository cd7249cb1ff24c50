//! From the bytes of a file to its text.
//!
//! A byte-order mark names the encoding, and is dropped. Nothing else is rewritten, so each
//! parser meets the line ends that the file has.

use crate::diagnostic::{Diagnostic, Source, Span};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};
use std::borrow::Cow;
use std::sync::Arc;

/// How many bytes the detector sees after the ASCII that a file starts with. It is slow.
const SAMPLE_BYTES: usize = 1 << 16;

/// Takes UTF-8, and UTF-16 with a byte-order mark.
pub(crate) fn decode(name: &str, bytes: Vec<u8>) -> Result<Arc<Source>, Diagnostic> {
    let (source, _) = decode_as(name, bytes, UTF_8)?;
    Ok(source)
}

/// Also takes the code pages in which spreadsheets save text. Whichever is detected, different
/// values stay different.
pub(crate) fn decode_any(
    name: &str,
    bytes: Vec<u8>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Arc<Source>, Diagnostic> {
    let ascii = Encoding::ascii_valid_up_to(&bytes);
    if ascii == bytes.len() {
        return decode(name, bytes);
    }
    let end = bytes.len().min(ascii + SAMPLE_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..end], end == bytes.len());
    let (source, encoding) = decode_as(name, bytes, detector.guess(None, Utf8Detection::Allow))?;
    if encoding.output_encoding() != UTF_8 {
        let warning = Diagnostic::warning(format!("`{name}` is read as {}", encoding.name()));
        warnings.push(warning.note("if names look wrong, save it as UTF-8"));
    }
    Ok(source)
}

/// The text, and the encoding that it was in.
fn decode_as(
    name: &str,
    bytes: Vec<u8>,
    unmarked: &'static Encoding,
) -> Result<(Arc<Source>, &'static Encoding), Diagnostic> {
    let (text, encoding, is_malformed) = unmarked.decode(&bytes);
    if text.contains('\0') {
        let error = Diagnostic::error(format!("`{name}` is not text: it has a zero byte"));
        return Err(error.note("unpack an archive, and save a workbook as \"CSV UTF-8\""));
    }
    if is_malformed {
        return Err(malformed(&Source::new(name, text), encoding));
    }
    let text = match text {
        // A file may have a gigabyte, so bytes that are the text already are not copied.
        Cow::Borrowed(whole) if whole.len() == bytes.len() => {
            String::from_utf8(bytes).expect("they were borrowed as text")
        }
        other => other.into_owned(),
    };
    Ok((Source::new(name, text), encoding))
}

fn malformed(source: &Arc<Source>, encoding: &'static Encoding) -> Diagnostic {
    let mut replacements = source.text.matches(char::REPLACEMENT_CHARACTER);
    let place = Span::of(source, replacements.next().unwrap_or(&source.text));
    let message = format!("line {} is not valid {}", place.line(), encoding.name());
    Diagnostic::error(message)
        .at(&place)
        .note("save the file as UTF-8, which Excel calls \"CSV UTF-8\"")
}
