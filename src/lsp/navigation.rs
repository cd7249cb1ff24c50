//! From a name to its declarations, and to its uses.

use super::family::Family;
use super::session::{Answer, Session};
use crate::compiler::index::Target;
use crate::diagnostic::Span;
use gen_lsp_types as lsp;

/// A `use` item leads to the start of its file.
pub fn definition(
    session: &Session,
    at: lsp::TextDocumentPositionParams,
) -> Answer<Vec<lsp::Location>> {
    let (document, cursor) = session.cursor(&at)?;
    let index = &session.workspace.analysis(document).index;
    for (name, file) in &index.uses {
        if name.span.contains(&cursor) {
            return Ok(vec![session.location(&Span::new(file, 0..0))?]);
        }
    }
    let links = index.links_at(&cursor);
    let mut locations = vec![];
    for link in &links {
        // A declaration leads to itself only if it leads nowhere else.
        let leads_to_itself = link.to == Target::Declared(link.from.clone());
        if leads_to_itself && links.len() > 1 {
            continue;
        }
        if let Some(entity) = index.target(link) {
            locations.push(session.location(&entity.name.span)?);
        }
    }
    Ok(locations)
}

pub fn references(session: &Session, params: lsp::ReferenceParams) -> Answer<Vec<lsp::Location>> {
    let (_, cursor) = session.cursor(&params.text_document_position_params)?;
    let family = Family::of(&session.workspace, &cursor);
    let mut locations = vec![];
    for place in family.places.keys() {
        if params.context.include_declaration || family.entity(place).is_none() {
            locations.push(session.location(place)?);
        }
    }
    Ok(locations)
}
