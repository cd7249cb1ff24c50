//! Decides whether a name can be renamed at all, whatever the new name is. It must be the user's,
//! and all its uses must be known.

use super::refusal::brief;
use crate::compiler::index::{Entity, Kind, Spelling};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Span};
use crate::lsp::analysis::Analysis;
use crate::lsp::family::Family;
use crate::lsp::library;
use crate::lsp::session::Answer;

/// One of the name's declarations.
pub fn renamable(family: &Family) -> Answer<&Entity> {
    if let Some(error) = first_error(family) {
        let error = brief(error);
        return Err(format!(
            "an error could hide a use of the name, so mend it first: {error}"
        ));
    }
    let declarations = own_declarations(family)?;
    let first = declarations[0];
    let name = quoted(&first.name.text);
    if let Some(place) = place_spelt(family, Spelling::AspAuxiliary) {
        return Err(format!(
            "raw ASP at {place} uses a predicate that the compiler names after {name}"
        ));
    }
    let is_other_kind = |other: &&&Entity| namespace(other) != namespace(first);
    if let Some(other) = declarations.iter().find(is_other_kind) {
        let string = place_spelt(family, Spelling::AspString);
        let at = string.map_or(String::new(), |place| format!(" at {place}"));
        return Err(format!(
            "{name}{at} can mean what {} declares, or what {} does",
            first.name.span, other.name.span
        ));
    }
    if !family.is_complete && declarations.iter().any(|entity| is_shared(entity)) {
        let reason = "the workspace is too large to search for other uses; open a smaller folder";
        return Err(reason.into());
    }
    Ok(first)
}

/// The errors of a file do not count if it has none as a part of a spec that uses it.
fn first_error(family: &Family) -> Option<&Diagnostic> {
    let is_sound_as_a_part = |part: &Analysis| {
        let mut wholes = family.analyses.iter();
        part.errors_in(&part.root) > 0
            && wholes.any(|whole| whole.includes(&part.root) && whole.first_error().is_none())
    };
    let analyses = family.analyses.iter();
    analyses
        .filter(|analysis| !is_sound_as_a_part(analysis))
        .find_map(|analysis| analysis.first_error())
}

/// The name's declarations. Fails unless there is one, and all are the user's.
fn own_declarations(family: &Family) -> Answer<Vec<&Entity>> {
    let Some(any_place) = family.places.keys().next() else {
        return Err("there is no name here that the spec declares".into());
    };
    let places = family.places.keys();
    let (standard, own): (Vec<&Entity>, Vec<&Entity>) = places
        .filter_map(|place| family.entity(place))
        .partition(|entity| library::is_standard(&entity.name.span.source));
    match (own.first(), standard.first()) {
        (Some(_), None) => Ok(own),
        (None, None) => Err(format!("{} is built in", quoted(any_place.text()))),
        (None, Some(entity)) => Err(format!(
            "{} belongs to the standard library",
            quoted(&entity.name.text)
        )),
        (Some(entity), Some(_)) => Err(format!(
            "{} takes the place of the standard library's, which would come back",
            quoted(&entity.name.text)
        )),
    }
}

fn place_spelt(family: &Family, wanted: Spelling) -> Option<&Span> {
    let mut places = family.places.iter();
    let (place, _) = places.find(|(_, spelling)| **spelling == wanted)?;
    Some(place)
}

/// A formula's variable that has no sort is the template's.
fn namespace(entity: &Entity) -> Kind {
    match entity.kind {
        Kind::TemplateVariable => Kind::Variable,
        kind => kind,
    }
}

/// Whether another file could use the entity.
fn is_shared(entity: &Entity) -> bool {
    !matches!(entity.kind, Kind::Variable | Kind::Local(_) | Kind::Element)
}
