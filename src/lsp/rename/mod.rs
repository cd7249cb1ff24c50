//! Renames a name in every spec that shares it. The edit is tried on a copy first, and is refused,
//! with the place, unless each of those specs still means the same.

mod eligibility;
mod example_files;
mod refusal;
mod trial;

use super::family::Family;
use super::session::{Answer, Edit, Session};
use crate::compiler::asp::Term;
use crate::compiler::index::{Kind, Spelling};
use crate::compiler::lower::excerpt;
use crate::compiler::spec::order::MODULO_CLAUSES;
use crate::logic::print;
use eligibility::renamable;
use gen_lsp_types as lsp;

/// The name at the cursor, unless no new name could do.
pub fn prepare(
    session: &Session,
    at: lsp::TextDocumentPositionParams,
) -> Answer<lsp::PrepareRenamePlaceholder> {
    let (_, cursor) = session.cursor(&at)?;
    let family = Family::of(&session.workspace, &cursor);
    let entity = renamable(&family).map_err(refusal::of_rename)?;
    let place = family.places.keys().find(|place| place.contains(&cursor));
    Ok(lsp::PrepareRenamePlaceholder {
        range: session.range(place.unwrap_or(&cursor)),
        placeholder: entity.name.text.clone(),
    })
}

pub fn rename(session: &Session, params: lsp::RenameParams) -> Answer<lsp::WorkspaceEdit> {
    let (_, cursor) = session.cursor(&params.text_document_position_params)?;
    let family = Family::of(&session.workspace, &cursor);
    for document in session.workspace.documents() {
        let mut analyses = family.analyses.iter();
        if analyses.any(|analysis| analysis.includes(&document.source)) {
            document.ensure_current()?;
        }
    }
    let name = without_backticks(params.new_name.trim());
    let edits = safe_edits(&family, &name).map_err(refusal::of_rename)?;
    session.workspace_edit(&edits)
}

fn without_backticks(typed: &str) -> String {
    let opened = typed.strip_prefix('`');
    match opened.and_then(|rest| rest.strip_suffix('`')) {
        Some(inner) => inner.replace("``", "`"),
        None => typed.into(),
    }
}

fn safe_edits(family: &Family, name: &str) -> Answer<Vec<Edit>> {
    let entity = renamable(family)?;
    if name.is_empty() || name.contains(char::is_control) {
        return Err("a name is one line of text, and not empty".into());
    }
    if entity.kind == Kind::Rule && [name, &entity.name.text].contains(&MODULO_CLAUSES) {
        return Err(format!(
            "to `disable`, `{MODULO_CLAUSES}` also means a part of the slice order"
        ));
    }
    let plain = edits(family, name, &print::name(name));
    if trial::check(family, &plain, entity.kind).is_ok() {
        return Ok(plain);
    }
    // Words such as `not` and `count` are names in some places only between backticks.
    let quoted = edits(family, name, &format!("`{}`", name.replace('`', "``")));
    trial::check(family, &quoted, entity.kind)?;
    Ok(quoted)
}

/// In the order of files and places. `written` is the name as it stands outside raw ASP.
fn edits(family: &Family, name: &str, written: &str) -> Vec<Edit> {
    let mut edits = vec![];
    for (place, spelling) in &family.places {
        let text = match spelling {
            Spelling::AspString => Term::Text(name.into()).to_string(),
            Spelling::AspPredicate => excerpt::helper_name(name),
            Spelling::Name | Spelling::AspAuxiliary => written.into(),
        };
        let place = place.clone();
        edits.push(Edit { place, text });
    }
    edits
}
