//! Definitions, references and the outline.

use super::rename::Family;
use super::{Answer, Server, hover, lsp};
use crate::compiler::index::{Entity, Index, Kind, Target};
use crate::compiler::syntax::{self, ast::Item, ast::ItemKind};
use crate::diagnostic::Span;

impl Server {
    pub(super) fn definition(
        &self,
        at: lsp::TextDocumentPositionParams,
    ) -> Answer<Vec<lsp::Location>> {
        let (document, cursor) = self.cursor(&at)?;
        let index = &self.workspace.analysis(document).index;
        if let Some((_, file)) = index
            .uses
            .iter()
            .find(|(name, _)| name.span.contains(&cursor))
        {
            return Ok(vec![self.location(&Span::new(file, 0..0))?]);
        }
        let links = index.links_at(&cursor);
        // A declaration leads to itself only if it leads nowhere else.
        let onward = links
            .iter()
            .filter(|link| links.len() == 1 || link.to != Target::Declared(link.from.clone()));
        onward
            .filter_map(|link| index.target(link))
            .map(|entity| self.location(&entity.name.span))
            .collect()
    }

    pub(super) fn references(&self, params: lsp::ReferenceParams) -> Answer<Vec<lsp::Location>> {
        let (_, cursor) = self.cursor(&params.text_document_position_params)?;
        let family = Family::of(&self.workspace, &cursor);
        let wanted = family
            .places
            .keys()
            .filter(|place| params.context.include_declaration || family.entity(place).is_none());
        wanted.map(|place| self.location(place)).collect()
    }

    pub(super) fn outline(
        &self,
        params: lsp::DocumentSymbolParams,
    ) -> Answer<Vec<lsp::DocumentSymbol>> {
        let document = self.workspace.document(&params.text_document.uri)?;
        let index = &self.workspace.analysis(document).index;
        Ok(syntax::parse(&document.source)
            .items
            .iter()
            .filter_map(|item| self.entry(item, index))
            .collect())
    }

    fn entry(&self, item: &Item, index: &Index) -> Option<lsp::DocumentSymbol> {
        let Span { source, range } = &item.span;
        let inside = index.entities.range(
            Span::new(source, range.start..range.start)..Span::new(source, range.end..range.end),
        );
        let mut declared = inside.map(|(_, entity)| entity);
        let of_entity = |entity: &Entity, whole: &Span| {
            let detail = hover::summary(entity).lines().next().map(String::from);
            lsp::DocumentSymbol {
                detail,
                ..self.symbol(
                    entity.name.span.text(),
                    icons(entity).0,
                    whole,
                    &entity.name.span,
                )
            }
        };
        let children = match &item.kind {
            ItemKind::UseStandard(_) | ItemKind::UseFile(_) => return None,
            ItemKind::Rule(_) | ItemKind::Predicate(_) | ItemKind::Define(_) => {
                return declared.next().map(|entity| of_entity(entity, &item.span));
            }
            ItemKind::Signature(_) | ItemKind::Template(_) => {
                declared.map(|it| of_entity(it, &it.name.span)).collect()
            }
            ItemKind::Test(test) => test
                .items
                .iter()
                .filter_map(|item| self.entry(item, index))
                .collect(),
            _ => vec![],
        };
        let heading = Span::of(
            source,
            item.span.text().split(['{', '\n']).next()?.trim_end(),
        );
        let kind = if matches!(item.kind, ItemKind::Test(_)) {
            lsp::SymbolKind::Method
        } else {
            lsp::SymbolKind::Namespace
        };
        let children = Some(children).filter(|children: &Vec<_>| !children.is_empty());
        Some(lsp::DocumentSymbol {
            children,
            ..self.symbol(
                &format!("{:.80}", heading.text()),
                kind,
                &item.span,
                &heading,
            )
        })
    }

    fn symbol(
        &self,
        name: &str,
        kind: lsp::SymbolKind,
        whole: &Span,
        heading: &Span,
    ) -> lsp::DocumentSymbol {
        let [range, selection] = [whole, heading].map(|span| self.places.range(span));
        lsp::DocumentSymbol::new(name.into(), None, kind, None, None, range, selection, None)
    }
}

/// How an editor marks the entity in an outline, and in a list of completions.
pub fn icons(entity: &Entity) -> (lsp::SymbolKind, lsp::CompletionItemKind) {
    use lsp::{CompletionItemKind as Listed, SymbolKind as Outlined};
    let signature = &entity.spec.signature;
    let is_constant = || {
        signature
            .symbol(&entity.name.text)
            .is_some_and(|it| signature[it].arguments.is_empty())
    };
    match entity.kind {
        Kind::Sort => (Outlined::Class, Listed::Class),
        Kind::Symbol if is_constant() => (Outlined::Constant, Listed::Constant),
        Kind::Symbol | Kind::Predicate => (Outlined::Function, Listed::Function),
        Kind::Element => (Outlined::EnumMember, Listed::EnumMember),
        Kind::Rule => (Outlined::Event, Listed::Event),
        Kind::Parameter => (Outlined::Property, Listed::Property),
        Kind::TemplateVariable | Kind::Variable | Kind::Local(_) => {
            (Outlined::Variable, Listed::Variable)
        }
    }
}
