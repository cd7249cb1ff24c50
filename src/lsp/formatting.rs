//! The layout of `force fmt`, as edits of just the lines that change.

use super::session::{Answer, Session};
use crate::compiler::layout;
use crate::diagnostic::Span;
use gen_lsp_types as lsp;
use itertools::Itertools;
use similar::{DiffTag, TextDiff};
use std::time::Duration;

/// Past this time the edits get coarser, and stay right.
const DIFF_TIME: Duration = Duration::from_millis(20);

/// A text with a syntax error stays as it is, and its diagnostic says why.
pub fn format(
    session: &Session,
    params: lsp::DocumentFormattingParams,
) -> Answer<Option<Vec<lsp::TextEdit>>> {
    let document = session.workspace.document(&params.text_document.uri)?;
    document.ensure_current()?;
    let Ok(formatted) = layout::format(&document.source) else {
        return Ok(None);
    };
    let old_lines = document.source.text.split_inclusive('\n').collect_vec();
    let new_lines = formatted.split_inclusive('\n').collect_vec();
    let diff = TextDiff::configure()
        .timeout(DIFF_TIME)
        .diff_slices(&old_lines, &new_lines);

    let mut edits = vec![];
    let mut start = 0;
    for operation in diff.ops() {
        let old = &old_lines[operation.old_range()];
        let end = start + old.iter().map(|line| line.len()).sum::<usize>();
        if operation.tag() != DiffTag::Equal {
            let place = Span::new(&document.source, start..end);
            edits.push(session.text_edit(&place, &new_lines[operation.new_range()].concat()));
        }
        start = end;
    }
    Ok(Some(edits))
}
