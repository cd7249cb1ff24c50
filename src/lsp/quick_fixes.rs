//! Turns the hints of the diagnostics near the cursor into edits.

use super::diagnostics;
use super::session::{Answer, Edit, Session};
use crate::compiler::syntax::{self, ast::ItemKind};
use crate::diagnostic::{Hint, Source, Span};
use crate::logic::print;
use gen_lsp_types as lsp;
use std::sync::Arc;

pub fn quick_fixes(
    session: &Session,
    params: lsp::CodeActionParams,
) -> Answer<Vec<lsp::CodeAction>> {
    let document = session.workspace.document(&params.text_document.uri)?;
    if !session.client.code_action_literals
        || !asks_for_quick_fixes(&params.context)
        || document.ensure_current().is_err()
    {
        return Ok(vec![]);
    }
    let mut actions = vec![];
    for diagnostic in session.workspace.analysis(document).diagnostics() {
        let Some((place, _)) = diagnostic.labels.first() else {
            continue;
        };
        let is_own = place.source.name == document.source.name;
        if !is_own || !share_a_line(&session.range(place), &params.range) {
            continue;
        }
        for fix in diagnostic.hints.iter().filter_map(|hint| fix(hint, place)) {
            actions.push(lsp::CodeAction {
                title: fix.title,
                kind: Some(lsp::CodeActionKind::QuickFix),
                diagnostics: Some(vec![diagnostics::convert(session, diagnostic, place)]),
                edit: Some(session.workspace_edit(&[fix.edit])?),
                ..Default::default()
            });
        }
    }
    Ok(actions)
}

fn asks_for_quick_fixes(context: &lsp::CodeActionContext) -> bool {
    use lsp::CodeActionKind::{Empty, QuickFix};
    match &context.only {
        Some(kinds) => kinds.contains(&QuickFix) || kinds.contains(&Empty),
        None => true,
    }
}

/// In most editors the cursor need only be on the line of a diagnostic.
fn share_a_line(one: &lsp::Range, other: &lsp::Range) -> bool {
    one.start.line <= other.end.line && other.start.line <= one.end.line
}

struct Fix {
    title: String,
    edit: Edit,
}

/// The fix for a hint of a diagnostic at this place.
fn fix(hint: &Hint, place: &Span) -> Option<Fix> {
    match hint {
        Hint::Choices(_) => None,
        Hint::Replace(span, text) => Some(Fix {
            title: format!("Write `{}`", text.trim()),
            edit: Edit {
                place: span.clone(),
                text: text.clone(),
            },
        }),
        Hint::Respell(meant) => Some(Fix {
            title: format!("Write `{meant}`"),
            edit: respelling(place, meant),
        }),
        Hint::Add(line) => Some(Fix {
            title: format!("Add `{line}`"),
            edit: insertion_of_use(&place.source, line),
        }),
    }
}

/// A name gets backticks if it needs them, but not inside a string of raw ASP.
fn respelling(place: &Span, meant: &str) -> Edit {
    let before = &place.source.text[..place.range.start];
    let is_asp_string = meant.starts_with('"') || before.ends_with('"');
    let text = if is_asp_string {
        meant.into()
    } else {
        print::name(meant).into()
    };
    let place = place.clone();
    Edit { place, text }
}

/// Puts a line after the `use` items at the top of a file, or before everything if it has none.
fn insertion_of_use(source: &Arc<Source>, line: &str) -> Edit {
    let insertion = |offset: usize, text| Edit {
        place: Span::new(source, offset..offset),
        text,
    };
    let items = syntax::parse(source).items;
    let leading_uses = items
        .iter()
        .take_while(|item| matches!(item.kind, ItemKind::UseStandard(_) | ItemKind::UseFile(_)));
    let Some(last_use) = leading_uses.last() else {
        return insertion(0, format!("{line}\n\n"));
    };
    let mut end = last_use.span.range.end;
    let rest_of_line = source.text[end..].lines().next().unwrap_or_default();
    if rest_of_line.trim_start().starts_with("//") {
        end += rest_of_line.len();
    }
    insertion(end, format!("\n{line}"))
}
