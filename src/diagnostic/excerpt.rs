//! The lines of a source that a message shows. Long ones are cut down to the parts that it points at.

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
        let text = &source.text;
        let mut start = line_start(text, places.first().copied().unwrap_or(0));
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
            let end = text[start..]
                .find('\n')
                .map_or(text.len(), |length| start + length);
            let on_line = if end == text.len() {
                places.len()
            } else {
                places.partition_point(|&place| place <= end)
            };
            excerpt.add_line(start..end, &places[..on_line]);
            (start, places) = (end + 1, &places[on_line..]);
        }
        excerpt
    }

    fn add_line(&mut self, line: Range<usize>, places: &[usize]) {
        self.line_starts.push(self.text.len());
        let around = |&place: &usize| {
            place.saturating_sub(CONTEXT).max(line.start)..line.end.min(place + CONTEXT)
        };
        let windows: Vec<Range<usize>> = if line.len() <= WHOLE || places.is_empty() {
            std::iter::once(line.start..line.end.min(line.start + WHOLE)).collect()
        } else {
            places.iter().map(around).collect()
        };
        let text = &self.source.text;
        let boundary =
            |offset: usize| (offset..).find(|&at| at >= text.len() || text.is_char_boundary(at));
        let mut shown = line.start;
        for window in windows {
            let [start, end] = [window.start.max(shown), window.end]
                .map(|offset| boundary(offset).unwrap_or(offset));
            if start > shown {
                self.text.push_str(CUT);
            }
            self.pieces.push((start, self.text.len()));
            // A control character could steer the terminal. Its stand-in has the same length.
            for character in text[start..end].chars() {
                match character {
                    // The first half of a Windows line end. The renderer trims the blank.
                    '\r' => self.text.push(' '),
                    '\u{80}'..='\u{9F}' => self.text.push('¿'),
                    _ if character.is_control() && character != '\t' => self.text.push('?'),
                    _ => self.text.push(character),
                }
            }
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

fn line_start(text: &str, place: usize) -> usize {
    text[..place].rfind('\n').map_or(0, |newline| newline + 1)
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
        let (text, place) = (&self.0[file].source.text, self.0[file].place(offset));
        Ok(text[line_start(text, place)..place].chars().count() + 1)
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
