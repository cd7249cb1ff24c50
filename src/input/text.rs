//! From the bytes of a file to text with `\n` line ends.

use crate::diagnostic::{Diagnostic, Source, Span};
use crate::limits;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

/// Reads a spec, a config, a protocol or a list of formulas. `-` is standard input.
pub(crate) fn read_source(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    read(path, limits::SOURCE_BYTES)
}

pub(crate) fn read_example_text(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    read(path, limits::EXAMPLE_BYTES)
}

fn read(path: &Path, limit: usize) -> Result<Arc<Source>, Diagnostic> {
    let (name, bytes) = if path == Path::new("-") {
        ("<stdin>".into(), read_within(io::stdin().lock(), 0, limit))
    } else {
        let length = |file: &File| file.metadata().map_or(0, |metadata| metadata.len());
        (path.display().to_string(), File::open(path).and_then(|file| read_within(&file, length(&file), limit)))
    };
    match bytes {
        Ok(bytes) => decode(&name, bytes),
        Err(error) => Err(cannot_read(&name, &error)),
    }
}

pub(super) fn cannot_read(name: &str, error: &io::Error) -> Diagnostic {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        _ => error.to_string(),
    };
    Diagnostic::error(format!("cannot read `{name}`: {cause}"))
}

fn read_within(mut reader: impl Read, length: u64, limit: usize) -> io::Result<Vec<u8>> {
    const SAMPLE: u64 = 1 << 20;
    let too_large = || io::Error::other(format!("it is larger than the limit of {} MiB", limit >> 20));
    if length > limit as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize + 1);
    reader.by_ref().take(SAMPLE).read_to_end(&mut bytes)?;
    // No text starts with two zero bytes, so an endless run of them need not be read up to the limit.
    if bytes.len() as u64 == SAMPLE && !bytes.starts_with(&[0, 0]) {
        reader.take(limit as u64 + 1 - SAMPLE).read_to_end(&mut bytes)?;
    }
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

/// Takes UTF-8 and UTF-16, with or without a byte-order mark, and any of the three line ends.
pub(crate) fn decode(name: &str, bytes: Vec<u8>) -> Result<Arc<Source>, Diagnostic> {
    let refuse = |what: &str| Diagnostic::error(format!("`{name}` is {what}"));
    match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(refuse("in UTF-32").note("save it as UTF-8")),
        [b'P', b'K', 3, 4, ..] => {
            return Err(refuse("a workbook or a ZIP archive").note("save the sheet as CSV, or unpack the archive"));
        }
        [0x1F, 0x8B, ..] => return Err(refuse("compressed").note("unpack it first")),
        [0, 0, ..] => return Err(refuse("not a text file")),
        _ => {}
    }
    let encoding = Encoding::for_bom(&bytes).map_or_else(|| unmarked_encoding(&bytes), |(encoding, _)| encoding);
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
        text = text.trim_start_matches('\u{FEFF}').replace("\n\u{FEFF}", "\n");
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    let source = Source::new(name, text);
    let first =
        |character: char| source.text.find(character).map(|at| Span::new(&source, at..at + character.len_utf8()));
    if let Some(span) = first('\0') {
        return Err(refuse("not a text file").note(format!("line {} has a zero byte", span.line())));
    }
    match malformed.then(|| first(char::REPLACEMENT_CHARACTER)).flatten() {
        Some(span) => Err(Diagnostic::error(format!("line {} is not valid {}", span.line(), encoding.name()))
            .at(&span)
            .note("save the file as UTF-8")),
        None => Ok(source),
    }
}

/// Most characters of every format here are ASCII, which UTF-16 pads with a zero byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(256)];
    let padded = |place: usize| sample.chunks_exact(2).filter(|unit| unit[place] == 0).count() * 4 > sample.len();
    match (padded(0), padded(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}
