//! The compiler's diagnostics, and its hints as quick fixes.

use super::analysis::Analysis;
use super::workspace::Document;
use super::{Answer, Server, lsp, places};
use crate::api::examples;
use crate::compiler::syntax::{self, ast::ItemKind};
use crate::diagnostic::{Diagnostic, Hint, Span};
use crate::logic::print;
use itertools::Itertools;
use std::collections::BTreeMap;

/// What the client was last told of each file, by URI.
pub type Shown = BTreeMap<String, lsp::PublishDiagnosticsParams>;

impl Server {
    /// The files whose version or diagnostics are not what the client was last told.
    pub(super) fn news(&mut self) -> Vec<lsp::PublishDiagnosticsParams> {
        if !std::mem::take(&mut self.workspace.has_changed) {
            return vec![];
        }
        let mut now = Shown::new();
        let mut tell = |uri: lsp::Uri, version, diagnostic: Option<lsp::Diagnostic>| {
            let blank = lsp::PublishDiagnosticsParams {
                uri: uri.clone(),
                version,
                diagnostics: vec![],
            };
            let known = &mut now.entry(uri.0).or_insert(blank).diagnostics;
            known.extend(diagnostic.filter(|new| !known.contains(new)));
        };
        for document in self.workspace.documents() {
            tell(document.uri.clone(), Some(document.version), None);
            // Some files of the library are whole only in a spec.
            if places::is_standard(&document.source) {
                continue;
            }
            let analysis = self.workspace.analysis(document);
            for diagnostic in analysis.all().chain(&further(analysis)) {
                tell(
                    document.uri.clone(),
                    None,
                    self.shown_in(document, analysis, diagnostic),
                );
                // An open file has its own analysis.
                if let Some((span, _)) = diagnostic.labels.first()
                    && self.workspace.named(&span.source.name).is_none()
                    && !places::is_standard(&span.source)
                    && let Ok(location) = self.location(span)
                {
                    tell(location.uri, None, Some(self.converted(diagnostic, span)));
                }
            }
        }
        let before = std::mem::replace(&mut self.shown, now);
        let changed = self
            .shown
            .iter()
            .filter(|(uri, new)| before.get(*uri) != Some(new))
            .map(|(_, new)| new.clone());
        let gone = before
            .iter()
            .filter(|(uri, _)| !self.shown.contains_key(*uri));
        let cleared = gone.map(|(_, old)| lsp::PublishDiagnosticsParams {
            uri: old.uri.clone(),
            version: None,
            diagnostics: vec![],
        });
        changed.chain(cleared).collect()
    }

    /// An error in another file shows where the document has a part in it, or else at the `use` that leads there.
    fn shown_in(
        &self,
        document: &Document,
        analysis: &Analysis,
        diagnostic: &Diagnostic,
    ) -> Option<lsp::Diagnostic> {
        let is_own = |span: &Span| span.source.name == document.source.name;
        if let Some((span, _)) = diagnostic.labels.iter().find(|(span, _)| is_own(span)) {
            return Some(self.converted(diagnostic, span));
        } else if !diagnostic.is_error() || analysis.root.name != document.source.name {
            return None;
        }
        let mut place = diagnostic.labels.first().map(|(span, _)| span);
        // The first `use` of a file is the one that loads it, so this ends.
        while let Some(span) = place.filter(|span| !is_own(span)) {
            place = analysis
                .index
                .uses
                .iter()
                .find(|(_, used)| used.name == span.source.name)
                .map(|(name, _)| &name.span);
        }
        Some(self.converted(
            diagnostic,
            place.unwrap_or(&Span::new(&document.source, 0..0)),
        ))
    }

    fn converted(&self, diagnostic: &Diagnostic, place: &Span) -> lsp::Diagnostic {
        let (here, elsewhere): (Vec<_>, Vec<_>) = diagnostic
            .labels
            .iter()
            .partition(|(span, _)| span == place);
        let mut headline = diagnostic.message.clone();
        if let Some((span, _)) = diagnostic
            .labels
            .first()
            .filter(|(span, _)| span.source.name != place.source.name)
        {
            let file = span
                .source
                .name
                .rsplit(['/', '\\'])
                .next()
                .unwrap_or_default();
            headline = format!("{file}:{}: {headline}", span.line());
        }
        let lines = [&headline]
            .into_iter()
            .chain(here.iter().map(|(_, label)| label))
            .chain(&diagnostic.notes);
        let related = elsewhere.iter().filter_map(|(span, label)| {
            let message = if label.is_empty() {
                &diagnostic.message
            } else {
                label
            };
            Some(lsp::DiagnosticRelatedInformation {
                location: self.location(span).ok()?,
                message: message.clone(),
            })
        });
        lsp::Diagnostic {
            range: self.places.range(place),
            severity: Some(if diagnostic.is_error() {
                lsp::DiagnosticSeverity::Error
            } else {
                lsp::DiagnosticSeverity::Warning
            }),
            code: None,
            code_description: None,
            source: Some("force".into()),
            message: lsp::Message::String(lines.filter(|line| !line.is_empty()).join("\n")),
            tags: None,
            related_information: Some(related.collect_vec()).filter(|related| !related.is_empty()),
            data: None,
        }
    }

    pub(super) fn quick_fixes(
        &self,
        params: lsp::CodeActionParams,
    ) -> Answer<Vec<lsp::CodeAction>> {
        let document = self.workspace.document(&params.text_document.uri)?;
        let is_wanted = |kind: &_| {
            matches!(
                kind,
                lsp::CodeActionKind::QuickFix | lsp::CodeActionKind::Empty
            )
        };
        if document.confirm().is_err()
            || params
                .context
                .only
                .is_some_and(|kinds| !kinds.iter().any(is_wanted))
        {
            return Ok(vec![]);
        }
        let mut actions = vec![];
        for diagnostic in self.workspace.analysis(document).all() {
            let Some((place, _)) = diagnostic.labels.first() else {
                continue;
            };
            let lsp::Range { start, end } = self.places.range(place);
            // In most editors the cursor need only be on the line.
            let is_near =
                start.line <= params.range.end.line && params.range.start.line <= end.line;
            if !is_near || place.source.name != document.source.name {
                continue;
            }
            for (title, edit) in diagnostic.hints.iter().filter_map(|hint| fix(hint, place)) {
                actions.push(lsp::CodeAction {
                    title,
                    kind: Some(lsp::CodeActionKind::QuickFix),
                    diagnostics: Some(vec![self.converted(diagnostic, place)]),
                    edit: Some(self.workspace_edit(&[edit])?),
                    ..Default::default()
                });
            }
        }
        Ok(actions)
    }
}

/// What `force check` adds to the compiler's diagnostics at no cost.
fn further(analysis: &Analysis) -> Vec<Diagnostic> {
    let spec = &analysis.specs[0];
    let hopeless = analysis
        .first_error()
        .is_none()
        .then(|| spec.hopelessness())
        .flatten();
    examples::missing(&spec.examples)
        .into_iter()
        .chain(examples::missing(&spec.counterexamples))
        .chain(hopeless)
        .collect()
}

/// The title and the edit for a hint of a diagnostic at this place.
fn fix(hint: &Hint, place: &Span) -> Option<(String, (Span, String))> {
    match hint {
        Hint::Choices(_) => None,
        Hint::Replace(span, text) => Some((
            format!("Write `{}`", text.trim()),
            (span.clone(), text.clone()),
        )),
        Hint::Respell(meant) => {
            let is_asp_string =
                meant.starts_with('"') || place.source.text[..place.range.start].ends_with('"');
            let text = if is_asp_string {
                meant.into()
            } else {
                print::name(meant)
            };
            Some((format!("Write `{meant}`"), (place.clone(), text.into())))
        }
        Hint::Add(line) => {
            let (source, items) = (&place.source, syntax::parse(&place.source).items);
            let last_use = items
                .iter()
                .take_while(|it| matches!(it.kind, ItemKind::UseStandard(_) | ItemKind::UseFile(_)))
                .last();
            let (offset, text) = match last_use.map(|item| item.span.range.end) {
                Some(end) => {
                    let rest = source.text[end..].lines().next().unwrap_or_default();
                    (
                        end + if rest.trim_start().starts_with("//") {
                            rest.len()
                        } else {
                            0
                        },
                        format!("\n{line}"),
                    )
                }
                None => (0, format!("{line}\n\n")),
            };
            Some((
                format!("Add `{line}`"),
                (Span::new(source, offset..offset), text),
            ))
        }
    }
}
