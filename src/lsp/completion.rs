//! Offers the keywords and names that can stand at the cursor, also in an unfinished item.
//!
//! The grammar says which keywords can come next. For names, the spec is checked with an unknown
//! one at the cursor, the *hole*, and the error says which the compiler would have taken.

use super::analysis::Analysis;
use super::describe;
use super::session::{Answer, Session};
use super::workspace::{Document, Workspace};
use crate::compiler;
use crate::compiler::index::{Entity, Kind};
use crate::compiler::spec::vocabulary;
use crate::compiler::syntax::Unfinished;
use crate::diagnostic::{Hint, Span};
use crate::logic::print;
use gen_lsp_types as lsp;
use itertools::Itertools;
use pest::unicode::XID_CONTINUE;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// The name in the hole.
const UNKNOWN: &str = "_at_the_cursor";

/// A keyword or a name, before it is fitted to the client and the cursor.
struct Suggestion {
    label: String,
    icon: lsp::CompletionItemKind,
    detail: Option<String>,
    documentation: Option<String>,
}

pub fn complete(
    session: &Session,
    at: lsp::TextDocumentPositionParams,
) -> Answer<Vec<lsp::CompletionItem>> {
    let (document, cursor) = session.cursor(&at)?;
    let word = word_around(&cursor);
    let Some(unfinished) = Unfinished::new(word.clone()) else {
        return Ok(vec![]);
    };
    let mut suggestions = vec![];
    if let Some(hole) = unfinished.finished_with(UNKNOWN) {
        let analysis = analyse_with_hole(&session.workspace, document, &hole);
        suggestions = names(&analysis, &hole);
    }
    suggestions.extend(unfinished.keywords().into_iter().map(of_keyword));

    let replaced = if word.text().starts_with('`') {
        word
    } else {
        word.through(&cursor)
    };
    let items = suggestions
        .into_iter()
        .unique_by(|suggestion| suggestion.label.clone())
        .map(|suggestion| item(session, suggestion, &replaced));
    Ok(items.collect())
}

/// Its documentation is plain text, which every client takes.
fn item(session: &Session, suggestion: Suggestion, replaced: &Span) -> lsp::CompletionItem {
    let edit = session.text_edit(replaced, &suggestion.label);
    // A name in backticks is found with them or without.
    let filter_text = if replaced.text().starts_with('`') {
        None
    } else {
        Some(suggestion.label.trim_matches('`').into())
    };
    lsp::CompletionItem {
        label: suggestion.label,
        kind: session.client.completion_kind(suggestion.icon),
        detail: suggestion.detail,
        documentation: suggestion.documentation.map(lsp::Documentation::String),
        text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(edit)),
        filter_text,
        ..Default::default()
    }
}

/// The name that the cursor is in or next to, which may be empty or lack its closing backtick.
fn word_around(cursor: &Span) -> Span {
    let offset = cursor.range.start;
    let (before, after) = cursor.source.text.split_at(offset);
    let mut start = before.trim_end_matches(XID_CONTINUE).len();
    let rest = after.trim_start_matches(XID_CONTINUE);
    let mut end = offset + after.len() - rest.len();

    let line = before.rsplit('\n').next().unwrap_or_default();
    let is_inside_backticks = line.matches('`').count() % 2 == 1;
    if is_inside_backticks && let Some(opening) = before.rfind('`') {
        start = opening;
        if rest.starts_with('`') {
            end += 1;
        }
    }
    Span::new(&cursor.source, start..end)
}

/// Of the tests, only one that has the hole is checked.
fn analyse_with_hole(workspace: &Workspace, document: &Document, hole: &Span) -> Analysis {
    let mut files = workspace.files();
    files.overlay(&hole.source);
    let root = workspace.host(document).unwrap_or(Arc::clone(&hole.source));
    let mut analysis = Analysis::without_tests(&root, compiler::check_unfinished(&root, &files));
    let spec = Rc::clone(analysis.spec());
    if let Some(test) = spec.tests().find(|test| test.span.contains(hole)) {
        analysis.add_test(test, &files);
    }
    analysis
}

fn names(analysis: &Analysis, hole: &Span) -> Vec<Suggestion> {
    let entities = entities_by_name(analysis, hole);
    let mut suggestions = vec![];
    for name in choices(analysis, hole) {
        if name == UNKNOWN {
            continue;
        }
        if let Some(entity) = entities.get(&*name) {
            suggestions.push(of_entity(entity));
        } else if is_written_as_a_word(analysis, &name) {
            suggestions.push(of_builtin(&name));
        }
    }
    suggestions
}

/// Of the entities with one name, the last before the hole is the one that it most likely means.
fn entities_by_name<'a>(analysis: &'a Analysis, hole: &Span) -> HashMap<&'a str, &'a Entity> {
    let is_before_hole = |entity: &&Entity| {
        let place = &entity.name.span;
        place.source.name == hole.source.name && place < hole
    };
    let entities = analysis.index.entities.values();
    entities
        .sorted_by_key(is_before_hole)
        .map(|entity| (&*entity.name.text, entity))
        .collect()
}

/// For a name that nothing declares: not an operator, and no symbol that the compiler has made.
fn is_written_as_a_word(analysis: &Analysis, name: &str) -> bool {
    let is_operator = [vocabulary::IN, vocabulary::COMPLEMENT].contains(&name);
    let mut specs = analysis.specs.iter();
    !is_operator && !specs.any(|spec| spec.signature.symbol(name).is_some())
}

/// The names that can stand in the hole.
fn choices(analysis: &Analysis, hole: &Span) -> Vec<String> {
    if let Some(names) = choices_in_error(analysis, hole) {
        return names;
    }
    let index = &analysis.index;
    let innermost = analysis.specs.last().unwrap_or(analysis.spec());
    let mut names = vec![];
    if let Some(declared) = index.entities.get(hole) {
        // A quantifier may bind a variable of the template, which then needs no sort.
        if declared.kind == Kind::Variable {
            let variables = innermost.template_variables();
            names.extend(variables.map(|variable| variable.name.to_string()));
        }
    } else if index.formulas.iter().any(|formula| formula.contains(hole)) {
        // The check of a formula ends at its first error, such as an argument yet to be written.
        for entity in index.entities.values() {
            if let Some(scope) = &entity.scope
                && scope.contains(hole)
            {
                names.push(entity.name.text.clone());
            }
        }
        let symbols = innermost.signature.symbols.iter();
        names.extend(symbols.map(|symbol| symbol.name.clone()));
    }
    names
}

fn choices_in_error(analysis: &Analysis, hole: &Span) -> Option<Vec<String>> {
    for error in analysis.diagnostics() {
        if error.labels.first().is_none_or(|(span, _)| span != hole) {
            continue;
        }
        for hint in &error.hints {
            if let Hint::Choices(names) = hint {
                return Some(names.clone());
            }
        }
    }
    None
}

fn of_entity(entity: &Entity) -> Suggestion {
    Suggestion {
        label: print::name(&entity.name.text).into(),
        icon: describe::icon(entity).in_completion,
        detail: Some(describe::summary(entity)),
        documentation: describe::documentation(entity),
    }
}

fn of_builtin(name: &str) -> Suggestion {
    Suggestion {
        label: print::name(name).into(),
        icon: lsp::CompletionItemKind::Value,
        detail: describe::builtin(name),
        documentation: None,
    }
}

fn of_keyword(keyword: String) -> Suggestion {
    Suggestion {
        label: keyword,
        icon: lsp::CompletionItemKind::Keyword,
        detail: None,
        documentation: None,
    }
}
