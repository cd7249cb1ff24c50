//! Chooses a spec's slice order, and checks that it covers the space once. Any such order is sound.

use crate::compiler::spec::load::Loaded;
use crate::compiler::spec::order;
use crate::compiler::spec::template::Template;
use crate::compiler::syntax::ast::{ItemKind, Part, Phase};
use crate::diagnostic::{Diagnostic, Span};
use itertools::Itertools;
use std::sync::Arc;

/// A `slices` item.
struct Stated<'a> {
    loaded: &'a Loaded,
    phases: &'a [(Span, Phase)],
}

pub fn check(
    items: &[Loaded],
    templates: &[Arc<Template>],
    errors: &mut Vec<Diagnostic>,
) -> Vec<Phase> {
    let mut stated = vec![];
    for loaded in items {
        if let ItemKind::Slices(phases) = &loaded.item.kind {
            stated.push(Stated { loaded, phases });
        }
    }
    let own = stated.iter().filter(|order| order.loaded.depth == 0);
    for (first, second) in own.map(|order| &order.loaded.item.span).tuple_windows() {
        let error = Diagnostic::error("the spec has two slice orders").at(second);
        errors.push(error.label(first, "the first"));
    }
    // The user's order wins over the library's, then the nearer to the spec, then the later.
    let rank = |order: &&Stated| (order.loaded.standard, order.loaded.depth);
    let Some(chosen) = stated.iter().rev().min_by_key(rank) else {
        return order::single_phase();
    };
    check_keys(chosen, errors);
    check_cover(chosen, templates, errors);

    let phases = chosen.phases.iter().map(|(_, phase)| phase.clone());
    let mut phases = phases.collect_vec();
    for loaded in items {
        if let ItemKind::Disable(names) = &loaded.item.kind {
            for name in names {
                order::disable(&mut phases, &name.text);
            }
        }
    }
    phases
}

fn check_keys(order: &Stated, errors: &mut Vec<Diagnostic>) {
    for (line, phase) in order.phases {
        if !phase.keys.iter().map(|(measure, _)| measure).all_unique() {
            errors.push(Diagnostic::error("this phase is cut along one measure twice").at(line));
        }
    }
}

fn check_cover(order: &Stated, templates: &[Arc<Template>], errors: &mut Vec<Diagnostic>) {
    let has_wide_cubes = templates.iter().any(|template| template.largest_cube() > 1);
    let parts = [
        (Part::Clauses, "the clauses"),
        (Part::Dnf, "the DNFs other than clauses"),
    ];
    for (part, formulas) in parts {
        let is_in_space = part == Part::Clauses || has_wide_cubes;
        let phases = order.phases.iter();
        let covering = phases.filter(|(_, phase)| phase.part == part || phase.part == Part::All);
        match covering.collect_vec()[..] {
            [] if is_in_space => {
                let message =
                    format!("no phase searches {formulas}, so the result would be incomplete");
                let error = Diagnostic::error(message).at(&order.loaded.item.span);
                errors.push(error.note(format!("add `phase {}`", part.word())));
            }
            [(first, _), (second, _), ..] => {
                let error = Diagnostic::error(format!("two phases search {formulas}")).at(second);
                return errors.push(error.label(first, "the first"));
            }
            _ => {}
        }
    }
}
