//! Finds the line of atoms that heads a file, and cuts it into titles.
//!
//! DuoAI does not always quote a title, so a delimiter between parentheses ends none:
//! `vote(N1,V1),open` has two.

use super::atoms::AtomReader;
use super::records::{self, DELIMITERS, Field, Position, Record, Records};
use crate::data::words::truth_value;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::Signature;
use itertools::Itertools;
use std::sync::Arc;

/// A file with no atom in this many lines is of some other kind.
const LINES_SEARCHED: usize = 200;

/// A record, read as a header.
pub(super) struct Header<'a> {
    pub source: &'a Arc<Source>,
    record: Record<'a>,
    /// Slices of the source. The last is not empty.
    pub titles: Vec<&'a str>,
    /// The records below it.
    pub rows: Records<'a>,
}

impl<'a> Header<'a> {
    /// The next record, cut at the `stated` delimiter or else at the one that gives most titles.
    pub fn at(
        source: &'a Arc<Source>,
        position: Position,
        stated: Option<u8>,
    ) -> Result<Option<Header<'a>>, Diagnostic> {
        let delimiters = match stated {
            Some(delimiter) => vec![delimiter],
            None => records::delimiters_at(source, position),
        };
        let mut best: Option<Header> = None;
        let mut first_error = None;
        for delimiter in delimiters {
            let mut rows = Records::new(source, delimiter, position);
            match rows.next() {
                None => return Ok(None),
                Some(Err(error)) => first_error = first_error.or(Some(error)),
                Some(Ok(record)) => {
                    let header = Header {
                        source,
                        titles: titles_of(source, &record.fields),
                        record,
                        rows,
                    };
                    if best
                        .as_ref()
                        .is_none_or(|best| header.titles.len() > best.titles.len())
                    {
                        best = Some(header);
                    }
                }
            }
        }
        match first_error {
            Some(error) if best.as_ref().is_none_or(|best| best.titles.len() < 2) => Err(error),
            _ => Ok(best),
        }
    }

    pub fn span(&self) -> Span {
        Span::of(self.source, self.record.written)
    }

    pub fn has_atom(&self, signature: &Signature) -> bool {
        let mut reader = AtomReader::new(signature);
        self.titles.iter().any(|title| reader.atom(title).is_ok())
    }

    fn filled(&self) -> impl Iterator<Item = &'a str> {
        self.titles
            .iter()
            .copied()
            .filter(|title| !title.is_empty())
    }

    /// Whether most of its cells are truth values.
    fn is_row(&self) -> bool {
        let truth_values = self.filled().filter_map(truth_value).count();
        2 * truth_values > self.filled().count()
    }

    fn is_blank(&self) -> bool {
        let is_padding = |byte| DELIMITERS.contains(&byte) || b" \"".contains(&byte);
        self.record.is_void()
            || self.record.starts_as_comment()
            || self.record.written.bytes().all(is_padding)
    }
}

/// The titles of a file's header.
pub(crate) fn titles<'a>(
    source: &'a Arc<Source>,
    signature: &Signature,
) -> Result<Vec<&'a str>, Diagnostic> {
    Ok(find(source, signature, &mut vec![])?.filled().collect())
}

/// The first line that has an atom of the signature. If none has, the result is the line about
/// which to tell what is wrong: the fullest above the rows.
pub(super) fn find<'a>(
    source: &'a Arc<Source>,
    signature: &Signature,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Header<'a>, Diagnostic> {
    let stated = records::stated_delimiter(&source.text);
    let mut position = Position::default();
    let mut above: Vec<Header> = vec![];
    while let Some(line) = Header::at(source, position, stated)? {
        position = line.rows.position();
        if line.is_blank() {
            continue;
        }
        if line.has_atom(signature) {
            if let (Some(first), Some(last)) = (above.first(), above.last()) {
                let warning = Diagnostic::warning("the text above the header is skipped");
                warnings.push(warning.at(&first.span().through(&last.span())));
            }
            return Ok(line);
        }
        if line.is_row() && above.is_empty() {
            let error = Diagnostic::error("this row comes before any header").at(&line.span());
            let note = "the first line names the columns, as in `vote(N1,V1),vote(N2,V1)`";
            return Err(error.note(note));
        }
        if line.is_row() || above.len() == LINES_SEARCHED {
            break;
        }
        above.push(line);
    }
    let fullest = above
        .into_iter()
        .rev()
        .max_by_key(|line| line.filled().count());
    fullest.ok_or_else(|| Diagnostic::error(format!("`{}` has no header", source.name)))
}

/// Joins the fields that were cut between parentheses.
fn titles_of<'a>(source: &'a Arc<Source>, fields: &[Field<'a>]) -> Vec<&'a str> {
    let depth = |field: &Field| {
        let count = |bracket| field.written.matches(bracket).count() as isize;
        if field.is_quoted {
            0
        } else {
            count('(') - count(')')
        }
    };
    let mut titles = vec![];
    let mut fields = fields.iter();
    while let Some(first) = fields.next() {
        let mut open = depth(first);
        let mut title = Span::of(source, first.inside());
        while open > 0
            && let Some(next) = fields.next()
        {
            open += depth(next);
            title = title.through(&Span::of(source, next.written));
        }
        titles.push(without_single_quotes(&source.text[title.range]));
    }
    let last = titles
        .iter()
        .positions(|title| !title.is_empty())
        .next_back();
    titles.truncate(last.map_or(0, |last| last + 1));
    titles
}

/// Also without blanks. Python's `repr` quotes so.
pub(super) fn without_single_quotes(text: &str) -> &str {
    let text = text.trim();
    let inside = text
        .strip_prefix('\'')
        .and_then(|rest| rest.strip_suffix('\''));
    inside.unwrap_or(text).trim()
}
