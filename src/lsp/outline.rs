//! The outline of a document: its items, with the names that a signature or a template declares
//! and the items of a test below them. An item that does not parse is left out.

use super::describe;
use super::session::{Answer, Session};
use crate::compiler::index::{Entity, Index};
use crate::compiler::syntax::{self, ast::Item, ast::ItemKind};
use crate::diagnostic::Span;
use gen_lsp_types as lsp;
use itertools::Itertools;

/// Of an item's heading. A formula would fill the outline.
const MOST_CHARACTERS: usize = 80;

/// An item or a declared name, before it is fitted to the client.
struct Entry {
    name: String,
    detail: Option<String>,
    icon: lsp::SymbolKind,
    whole: Span,
    /// The part of the whole that the editor selects.
    heading: Span,
    below: Vec<Entry>,
}

pub fn outline(
    session: &Session,
    params: lsp::DocumentSymbolParams,
) -> Answer<lsp::DocumentSymbolResponse> {
    let document = session.workspace.document(&params.text_document.uri)?;
    let index = &session.workspace.analysis(document).index;
    let items = syntax::parse(&document.source).items;
    let entries = items.iter().filter_map(|item| of_item(index, item));
    if session.client.nested_symbols {
        let tree = entries.map(|entry| nested(session, entry)).collect();
        return Ok(lsp::DocumentSymbolResponse::DocumentSymbolList(tree));
    }
    let mut list = vec![];
    for entry in entries {
        flatten(session, &entry, None, &mut list)?;
    }
    Ok(lsp::DocumentSymbolResponse::SymbolInformationList(list))
}

fn of_item(index: &Index, item: &Item) -> Option<Entry> {
    let mut declared = declared_in(index, &item.span);
    let mut icon = lsp::SymbolKind::Namespace;
    let mut below = vec![];
    match &item.kind {
        ItemKind::UseStandard(_) | ItemKind::UseFile(_) => return None,
        ItemKind::Rule(_) | ItemKind::Predicate(_) | ItemKind::Define(_) => {
            return Some(of_entity(declared.next()?, &item.span));
        }
        ItemKind::Signature(_) | ItemKind::Template(..) => {
            below.extend(declared.map(|entity| of_entity(entity, &entity.name.span)));
        }
        ItemKind::Transition(_) | ItemKind::InitBlock(_) => icon = lsp::SymbolKind::Method,
        ItemKind::Invariant(Some(name), _) => {
            let heading = item.span.through(&name.span);
            return Some(Entry {
                name: heading.text().split_whitespace().join(" "),
                detail: None,
                icon,
                whole: item.span.clone(),
                heading,
                below,
            });
        }
        ItemKind::Test(test) => {
            icon = lsp::SymbolKind::Method;
            below.extend(test.items.iter().filter_map(|inner| of_item(index, inner)));
        }
        _ => {}
    }
    let heading = item.span.text().split(['{', '\n']).next()?.trim_end();
    Some(Entry {
        name: heading.chars().take(MOST_CHARACTERS).collect(),
        detail: None,
        icon,
        whole: item.span.clone(),
        heading: Span::of(&item.span.source, heading),
        below,
    })
}

fn declared_in<'a>(index: &'a Index, span: &Span) -> impl Iterator<Item = &'a Entity> {
    let point = |offset| Span::new(&span.source, offset..offset);
    let inside = point(span.range.start)..point(span.range.end);
    index.entities.range(inside).map(|(_, entity)| entity)
}

fn of_entity(entity: &Entity, whole: &Span) -> Entry {
    Entry {
        name: entity.name.span.text().into(),
        detail: describe::summary(entity).lines().next().map(String::from),
        icon: describe::icon(entity).in_outline,
        whole: whole.clone(),
        heading: entity.name.span.clone(),
        below: vec![],
    }
}

fn nested(session: &Session, entry: Entry) -> lsp::DocumentSymbol {
    let mut children = None;
    if !entry.below.is_empty() {
        let below = entry.below.into_iter();
        children = Some(below.map(|child| nested(session, child)).collect());
    }
    lsp::DocumentSymbol::new(
        entry.name,
        entry.detail,
        session.client.symbol_kind(entry.icon),
        None,
        None,
        session.range(&entry.whole),
        session.range(&entry.heading),
        children,
    )
}

/// For a client that knows no nested symbols. Each one then names its container.
fn flatten(
    session: &Session,
    entry: &Entry,
    container: Option<&str>,
    list: &mut Vec<lsp::SymbolInformation>,
) -> Answer<()> {
    let base = lsp::BaseSymbolInformation {
        name: entry.name.clone(),
        kind: session.client.symbol_kind(entry.icon),
        tags: None,
        container_name: container.map(String::from),
    };
    let location = session.location(&entry.whole)?;
    list.push(lsp::SymbolInformation::new(None, location, base));
    for child in &entry.below {
        flatten(session, child, Some(&entry.name), list)?;
    }
    Ok(())
}
