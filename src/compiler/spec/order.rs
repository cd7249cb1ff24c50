//! Checks slice orders. Any order that covers the space once is sound.

use super::load::Loaded;
use super::template::Template;
use crate::compiler::syntax::ast::{ItemKind, Part, Phase};
use crate::diagnostic::{Diagnostic, Span};
use itertools::Itertools;

/// The name by which `disable` knows the words `modulo clauses`.
pub const MODULO_CLAUSES: &str = "modulo_clauses";

/// The phases of the `slices` item nearest to the spec; of two as near, the later.
pub(super) fn check(
    items: &[Loaded],
    template: &Template,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Phase> {
    let written = items.iter().filter_map(|loaded| match &loaded.item.kind {
        ItemKind::Slices(phases) => Some((loaded, phases)),
        _ => None,
    });
    for ((first, _), (second, _)) in written
        .clone()
        .filter(|(loaded, _)| loaded.depth == 0)
        .tuple_windows()
    {
        let twice = Diagnostic::error("the spec has two slice orders").at(&second.item.span);
        errors.push(twice.label(&first.item.span, "the first"));
    }
    // What a file of the library brings in by the way yields to what the user asked for by name.
    let Some((chosen, phases)) = written
        .rev()
        .min_by_key(|(loaded, _)| (loaded.standard, loaded.depth))
    else {
        return whole();
    };
    check_cover(&chosen.item.span, phases, template, errors);
    let disabled = items.iter().any(|loaded| match &loaded.item.kind {
        ItemKind::Disable(names) => names.iter().any(|name| name.text == MODULO_CLAUSES),
        _ => false,
    });
    phases
        .iter()
        .map(|(_, phase)| Phase {
            modulo_clauses: phase.modulo_clauses && !disabled,
            ..phase.clone()
        })
        .collect()
}

/// The order of a spec that states none.
pub(super) fn whole() -> Vec<Phase> {
    vec![Phase {
        part: Part::All,
        modulo_clauses: false,
        keys: vec![],
    }]
}

fn check_cover(
    whole: &Span,
    phases: &[(Span, Phase)],
    template: &Template,
    errors: &mut Vec<Diagnostic>,
) {
    for (span, phase) in phases {
        if !phase.keys.iter().map(|(measure, _)| measure).all_unique() {
            errors.push(Diagnostic::error("this phase is cut along one measure twice").at(span));
        }
    }
    for (part, formulas, word) in [
        (Part::Clauses, "the clauses", "clauses"),
        (Part::Dnf, "the DNFs other than clauses", "dnf"),
    ] {
        let covering: Vec<_> = phases
            .iter()
            .filter(|(_, phase)| [part, Part::All].contains(&phase.part))
            .collect();
        match covering[..] {
            [] if part == Part::Clauses || template.largest_cube() > 1 => {
                let error = Diagnostic::error(format!(
                    "no phase searches {formulas}, so the result would be incomplete"
                ));
                errors.push(error.at(whole).note(format!("add `phase {word}`")));
            }
            [(first, _), (second, _), ..] => {
                return errors.push(
                    Diagnostic::error(format!("two phases search {formulas}"))
                        .at(second)
                        .label(first, "the first"),
                );
            }
            _ => {}
        }
    }
}
