//! Finds what a well-formed template leaves out by mistake: every formula, or some symbols.

use crate::compiler::spec::template::{EMPTY_SPACE, Template, Terms};
use crate::compiler::syntax::ast::{Bound, TemplateLine};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Atom, Signature, SortId, SymbolId, SymbolKind};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::Arc;

/// An error that names the line which leaves no formula.
pub fn check(template: &Template, lines: &[&(Span, TemplateLine)]) -> Option<Diagnostic> {
    let whole = template.span.as_ref()?;
    if let Some(line) = bound_of_zero(template) {
        return Some(empty(line, "this bound leaves no room for a literal"));
    }
    if template.terms == Terms::Unmerged {
        return None;
    }
    if template.atoms.is_empty() {
        return Some(no_atom(whole, lines));
    }
    if let Some(line) = template.bounds.get(&Bound::Exists)
        && each_atom_has_too_many_existentials(template)
    {
        let cause = "every atom has more existential variables than this";
        return Some(empty(line, cause));
    }
    None
}

fn empty(line: &Span, cause: &str) -> Diagnostic {
    Diagnostic::error(EMPTY_SPACE).label(line, cause)
}

fn bound_of_zero(template: &Template) -> Option<&Span> {
    let bounds = [
        (Bound::Literals, template.literals),
        (Bound::Cubes, template.cubes),
        (Bound::CubeSize, template.cube_size),
    ];
    let (bound, _) = bounds.iter().find(|(_, value)| *value == 0)?;
    template.bounds.get(bound)
}

fn no_atom(whole: &Span, lines: &[&(Span, TemplateLine)]) -> Diagnostic {
    let mut lines = lines.iter();
    match lines.rfind(|(_, line)| matches!(line, TemplateLine::Exclude(_))) {
        Some((line, _)) => empty(line, "no atom is left after this line"),
        None => empty(whole, "no symbol can be applied to these variables")
            .note("give variables to the sorts of a relation, as in `vars N1, N2: node`"),
    }
}

fn each_atom_has_too_many_existentials(template: &Template) -> bool {
    let is_existential =
        |variable: &&usize| !template.groups[template.line_of(**variable)].can_be_universal();
    let mut atoms = template.atom_variables.iter();
    atoms
        .all(|variables| variables.iter().filter(is_existential).unique().count() > template.exists)
}

/// Warns, at this template, of the symbols that are in no atom because one of their sorts has no
/// variables in `all` of them.
pub fn unmentioned(
    template: &Template,
    all: &[Arc<Template>],
    signature: &Signature,
) -> Option<Diagnostic> {
    let whole = template.span.as_ref()?;
    if all.iter().any(|own| own.terms == Terms::Unmerged) {
        return None;
    }
    let has_no_term = |&sort: &SortId| {
        all.iter().all(|own| own.group_of(sort).is_none())
            && signature[sort].rigid().next().is_none()
    };
    let mut symbols = vec![];
    let mut sorts = BTreeSet::new();
    for symbol in unused_symbols(all, signature) {
        if let Some(sort) = signature[symbol].cell_sorts().find(has_no_term) {
            symbols.push(format!("`{}`", signature[symbol].name));
            sorts.insert(sort);
        }
    }
    if symbols.is_empty() {
        return None;
    }
    let quoted = |sort: SortId| format!("`{}`", signature[sort].name);
    let sorts = sorts.into_iter().map(quoted).join(" or ");
    let warning = Diagnostic::warning(format!("no formula can mention {}", symbols.join(", ")))
        .label(whole, format!("this has no variables of {sorts}"))
        .note("add a `vars` line, or list the atoms that you want with `atoms`");
    Some(warning)
}

/// Not those that are meant to stay out: orders, values, and what only serves a definition.
fn unused_symbols(templates: &[Arc<Template>], signature: &Signature) -> Vec<SymbolId> {
    let atoms = templates.iter().flat_map(|template| &template.atoms);
    let mut used: BTreeSet<SymbolId> = atoms.flat_map(Atom::symbols).collect();
    used.extend(signature.exact().closure(used.clone(), |_| false));
    let is_unused = |symbol: &SymbolId| {
        !used.contains(symbol)
            && signature[*symbol].kind != SymbolKind::Order
            && !signature.is_rigid(*symbol)
            && !signature.is_hidden(*symbol)
    };
    signature.symbols().filter(is_unused).collect()
}
