//! The lines of a source that a message shows. Long ones are cut down to the parts that it
//! points at, and control characters are replaced.

use super::source::Source;
use super::text::one_line;
use codespan_reporting::files::{Error, Files};
use std::ops::Range;

/// Lines of up to this many bytes are shown whole.
const WHOLE: usize = 200;
/// Bytes that are kept on each side of a place in a longer line.
const CONTEXT: usize = 30;
const CUT: &str = "…";

pub(crate) struct Excerpt<'a> {
    source: &'a Source,
    text: String,
    /// The number in the source of the first line.
    first_line: usize,
    line_starts: Vec<usize>,
    /// Where each unbroken piece starts, in the source and in `text`.
    pieces: Vec<(usize, usize)>,
}

impl<'a> Excerpt<'a> {
    /// The lines from the first to the last of `places`, which are offsets into the source.
    pub fn new(source: &'a Source, mut places: Vec<usize>) -> Excerpt<'a> {
        places.sort_unstable();
        let mut start = places.first().copied().unwrap_or(0);
        let first_line = source.line_at(start);
        let mut excerpt = Excerpt {
            source,
            text: String::new(),
            first_line,
            line_starts: vec![],
            pieces: vec![],
        };
        let mut places = &places[..];
        while !places.is_empty() {
            let line = source.line_around(start);
            let on_line = if line.end == source.text.len() {
                places.len()
            } else {
                places.partition_point(|&place| place <= line.end)
            };
            start = line.end + 1;
            excerpt.add_line(line, &places[..on_line]);
            places = &places[on_line..];
        }
        excerpt
    }

    fn add_line(&mut self, line: Range<usize>, places: &[usize]) {
        self.line_starts.push(self.text.len());
        let text = &self.source.text;
        let mut shown = line.start;
        for window in windows(&line, places) {
            let start = next_boundary(text, window.start.max(shown));
            let end = next_boundary(text, window.end);
            if start > shown {
                self.text.push_str(CUT);
            }
            self.pieces.push((start, self.text.len()));
            self.text.extend(text[start..end].chars().map(harmless));
            shown = end;
        }
        if shown < line.end {
            self.text.push_str(CUT);
        }
        self.text.push('\n');
    }

    pub fn is_of(&self, source: &Source) -> bool {
        std::ptr::eq(self.source, source)
    }

    /// Where one of the places lies in the excerpt.
    pub fn offset(&self, place: usize) -> usize {
        let (in_source, in_text) =
            self.pieces[self.pieces.partition_point(|piece| piece.0 <= place) - 1];
        in_text + place - in_source
    }

    fn place(&self, offset: usize) -> usize {
        let (in_source, in_text) =
            self.pieces[self.pieces.partition_point(|piece| piece.1 <= offset) - 1];
        in_source + offset - in_text
    }
}

/// The parts of a line that are shown.
fn windows(line: &Range<usize>, places: &[usize]) -> Vec<Range<usize>> {
    if line.len() <= WHOLE || places.is_empty() {
        let beginning = line.start..line.end.min(line.start + WHOLE);
        return vec![beginning];
    }
    let around = |&place: &usize| {
        place.saturating_sub(CONTEXT).max(line.start)..line.end.min(place + CONTEXT)
    };
    places.iter().map(around).collect()
}

fn next_boundary(text: &str, mut offset: usize) -> usize {
    while offset < text.len() && !text.is_char_boundary(offset) {
        offset += 1;
    }
    offset
}

/// A control character could steer the terminal. Its stand-in has as many bytes, so offsets hold.
fn harmless(character: char) -> char {
    match character {
        '\t' => '\t',
        // It can only be the first half of a Windows line end, which codespan leaves out.
        '\r' => '\r',
        '\u{80}'..='\u{9F}' => '¿',
        _ if character.is_control() => '?',
        _ => character,
    }
}

/// Excerpts as codespan's files, with the line and column numbers of their sources.
pub(crate) struct Excerpts<'a>(pub Vec<Excerpt<'a>>);

impl<'a> Files<'a> for Excerpts<'a> {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, file: usize) -> Result<String, Error> {
        Ok(one_line(&self.0[file].source.name))
    }

    fn source(&'a self, file: usize) -> Result<&'a str, Error> {
        Ok(&self.0[file].text)
    }

    fn line_index(&'a self, file: usize, offset: usize) -> Result<usize, Error> {
        Ok(self.0[file]
            .line_starts
            .partition_point(|&start| start <= offset)
            - 1)
    }

    fn line_number(&'a self, file: usize, line: usize) -> Result<usize, Error> {
        Ok(self.0[file].first_line + line)
    }

    fn column_number(&'a self, file: usize, _line: usize, offset: usize) -> Result<usize, Error> {
        let excerpt = &self.0[file];
        let place = excerpt.place(offset);
        let before = excerpt.source.line_around(place).start..place;
        Ok(excerpt.source.text[before].chars().count() + 1)
    }

    fn line_range(&'a self, file: usize, line: usize) -> Result<Range<usize>, Error> {
        let Excerpt {
            line_starts, text, ..
        } = &self.0[file];
        let start = line_starts.get(line).ok_or(Error::LineTooLarge {
            given: line,
            max: line_starts.len() - 1,
        })?;
        Ok(*start..line_starts.get(line + 1).copied().unwrap_or(text.len()))
    }
}
