//! `force fmt`, as edits of the lines that change.

use super::{Answer, Server, lsp};
use crate::compiler::layout;
use crate::diagnostic::Span;
use similar::{DiffTag, TextDiff};
use std::time::Duration;

impl Server {
    /// A text with a syntax error stays as it is, and its diagnostic says why.
    pub(super) fn formatting(
        &self,
        params: lsp::DocumentFormattingParams,
    ) -> Answer<Option<Vec<lsp::TextEdit>>> {
        let document = self.workspace.document(&params.text_document.uri)?;
        document.confirm()?;
        let Ok(formatted) = layout::format(&document.source) else {
            return Ok(None);
        };
        let [old, new] = [&document.source.text, &formatted]
            .map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
        // Past this time the edits get coarser, and stay right.
        let difference = TextDiff::configure()
            .timeout(Duration::from_millis(20))
            .diff_slices(&old, &new);
        let (mut edits, mut end) = (vec![], 0);
        for operation in difference.ops() {
            let start = end;
            end += old[operation.old_range()]
                .iter()
                .map(|line| line.len())
                .sum::<usize>();
            if operation.tag() != DiffTag::Equal {
                edits.push(self.text_edit(
                    &Span::new(&document.source, start..end),
                    &new[operation.new_range()].concat(),
                ));
            }
        }
        Ok(Some(edits))
    }
}
