//! Completion. The grammar says which keywords can come next. For names, the spec is checked with an unknown one at
//! the cursor, and the error says which the compiler would have taken.

use super::analysis::Analysis;
use super::workspace::Document;
use super::{Answer, Server, hover, lsp, navigation};
use crate::compiler::index::{Entity, Kind};
use crate::compiler::spec::load::{self, Loading};
use crate::compiler::spec::{Spec, vocabulary};
use crate::compiler::syntax::Unfinished;
use crate::diagnostic::{Hint, Span};
use crate::logic::print;
use itertools::Itertools;
use pest::unicode::XID_CONTINUE;
use std::collections::HashMap;
use std::rc::Rc;

const UNKNOWN: &str = "_at_the_cursor";

impl Server {
    pub(super) fn completion(
        &self,
        at: lsp::TextDocumentPositionParams,
    ) -> Answer<Vec<lsp::CompletionItem>> {
        let (document, cursor) = self.cursor(&at)?;
        let word = word_around(&cursor);
        let Some(unfinished) = Unfinished::new(word.clone()) else {
            return Ok(vec![]);
        };
        let keyword = |label| lsp::CompletionItem {
            label,
            kind: Some(lsp::CompletionItemKind::Keyword),
            ..Default::default()
        };
        let mut items = unfinished
            .finished_with(UNKNOWN)
            .map_or(vec![], |hole| self.names(document, &hole));
        items.extend(unfinished.keywords().into_iter().map(keyword));
        let typed = if word.text().starts_with('`') {
            word.clone()
        } else {
            word.through(&cursor)
        };
        let placed = |item: lsp::CompletionItem| lsp::CompletionItem {
            text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(
                self.text_edit(&typed, &item.label),
            )),
            // A name in backticks is found with them or without.
            filter_text: (!word.text().starts_with('`'))
                .then(|| item.label.trim_matches('`').into()),
            ..item
        };
        Ok(items
            .into_iter()
            .unique_by(|item| item.label.clone())
            .map(placed)
            .collect())
    }

    fn names(&self, document: &Document, hole: &Span) -> Vec<lsp::CompletionItem> {
        let mut files = self.workspace.files();
        files.lay(&hole.source);
        let root = self.workspace.host(document).unwrap_or(hole.source.clone());
        let checked = Spec::check(Loading {
            lost_declarations: false,
            ..load::load(&root, &files)
        });
        let mut analysis = Analysis::without_tests(&root, checked);
        let file = Rc::clone(&analysis.specs[0]);
        if let Some(test) = file.tests().find(|test| test.span.contains(hole)) {
            analysis.add_test(test, &files);
        }
        // Of the entities with one name, the last before the cursor is the one that it most likely means.
        let entities = analysis.index.entities.values().sorted_by_key(|it| {
            it.name.span.source.name == hole.source.name && it.name.span < *hole
        });
        let entities: HashMap<&str, &Entity> = entities
            .map(|entity| (&*entity.name.text, entity))
            .collect();
        let item = |name: String| {
            let entity = entities.get(&*name);
            let is_operator = [vocabulary::IN, vocabulary::COMPLEMENT].contains(&&*name);
            let is_made_up = analysis
                .specs
                .iter()
                .any(|spec| spec.signature.symbol(&name).is_some());
            (name != UNKNOWN && (entity.is_some() || !is_operator && !is_made_up)).then(|| {
                lsp::CompletionItem {
                    label: print::name(&name).into(),
                    kind: Some(entity.map_or(lsp::CompletionItemKind::Value, |entity| {
                        navigation::icons(entity).1
                    })),
                    detail: entity
                        .map(|entity| hover::summary(entity))
                        .or_else(|| hover::builtin(&name)),
                    documentation: entity
                        .and_then(|entity| hover::documentation(entity))
                        .map(lsp::Documentation::String),
                    ..Default::default()
                }
            })
        };
        choices(&analysis, hole)
            .into_iter()
            .filter_map(item)
            .collect()
    }
}

fn choices(analysis: &Analysis, hole: &Span) -> Vec<String> {
    let errors = analysis
        .all()
        .filter(|error| error.labels.first().is_some_and(|(span, _)| span == hole));
    let mut listed = errors
        .flat_map(|error| &error.hints)
        .filter_map(|hint| match hint {
            Hint::Choices(names) => Some(names.clone()),
            _ => None,
        });
    let (index, spec) = (&analysis.index, &analysis.specs[analysis.specs.len() - 1]);
    match (
        listed.next(),
        index.entities.get(hole).map(|entity| entity.kind),
    ) {
        (Some(names), _) => names,
        (None, Some(Kind::Variable)) => spec
            .template
            .variables
            .iter()
            .map(|it| it.name.to_string())
            .collect(),
        // The check of a formula ends at its first error, such as an argument that is yet to be written.
        (None, None) if index.formulas.iter().any(|formula| formula.contains(hole)) => {
            let variables = index
                .entities
                .values()
                .filter(|it| it.scope.as_ref().is_some_and(|scope| scope.contains(hole)));
            variables
                .map(|it| it.name.text.clone())
                .chain(spec.signature.symbols.iter().map(|it| it.name.clone()))
                .collect()
        }
        _ => vec![],
    }
}

/// The name that the cursor is in or next to, which may be empty or lack its closing backtick.
fn word_around(cursor: &Span) -> Span {
    let (text, place) = (&cursor.source.text, cursor.range.start);
    let (before, after) = text.split_at(place);
    let line = before.rsplit('\n').next().unwrap_or_default();
    let rest = after.len() - after.trim_start_matches(XID_CONTINUE).len();
    let range = match line
        .rfind('`')
        .filter(|_| line.matches('`').count() % 2 == 1)
    {
        Some(quote) => {
            place - (line.len() - quote)..place + rest + usize::from(after[rest..].starts_with('`'))
        }
        None => before.trim_end_matches(XID_CONTINUE).len()..place + rest,
    };
    Span::new(&cursor.source, range)
}
