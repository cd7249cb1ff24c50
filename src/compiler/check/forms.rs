//! Checks the lines of a template that say which atoms it has: `atoms`, `exclude`, `equality` and
//! `order`. No pattern remains: `link(N1, N2)` becomes that atom and `link(N2, N1)`.

use super::formula::SpecScope;
use super::mention::Meaning;
use super::names::Names;
use crate::compiler::spec::atoms::{Speller, TooMany};
use crate::compiler::spec::forms::{AtomSet, Forms};
use crate::compiler::spec::template::Template;
use crate::compiler::syntax::ast::{Name, TemplateLine, Written};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::written::Kind;
use crate::logic::{Atom, SymbolId, SymbolKind, Term};
use itertools::Itertools;

/// The template must have its variables and its depth.
pub fn check(
    template: &Template,
    lines: &[&(Span, TemplateLine)],
    names: Names,
    errors: &mut Vec<Diagnostic>,
) -> Result<Forms, TooMany> {
    let mut forms = Forms::default();
    if !lists_atoms(lines) {
        let symbols = names.signature.symbols();
        let unordered = symbols.filter(|&own| names.signature[own].kind != SymbolKind::Order);
        forms.taken.symbols.extend(unordered);
    }
    let mut reader = Reader {
        speller: Speller::of_all_terms(template, names.signature),
        names,
        errors,
    };
    for (_, line) in lines {
        match line {
            TemplateLine::Atoms(patterns) => reader.add_patterns(patterns, &mut forms.taken)?,
            TemplateLine::Exclude(patterns) => {
                reader.add_patterns(patterns, &mut forms.excluded)?
            }
            TemplateLine::Equality(sorts) => reader.add_equations(sorts, &mut forms.taken),
            TemplateLine::Order(sorts) => reader.add_orders(sorts, &mut forms.taken),
            _ => {}
        }
    }
    Ok(forms)
}

/// Whether an `atoms` line takes the place of the default atoms.
pub fn lists_atoms(lines: &[&(Span, TemplateLine)]) -> bool {
    let mut lines = lines.iter();
    lines.any(|(_, line)| matches!(line, TemplateLine::Atoms(_)))
}

struct Reader<'a> {
    speller: Speller<'a>,
    names: Names<'a>,
    errors: &'a mut Vec<Diagnostic>,
}

impl Reader<'_> {
    fn add_patterns(&mut self, patterns: &[Written], set: &mut AtomSet) -> Result<(), TooMany> {
        let scope = SpecScope::within(self.names, self.speller.template);
        for pattern in patterns {
            if let Some(symbol) = self.bare_symbol(pattern) {
                set.symbols.insert(symbol);
                let atoms = self.speller.default_atoms(symbol);
                // A value is also in the atoms of the functions that can take it.
                let is_value = self.speller.signature.is_rigid(symbol);
                if !is_value && atoms.is_ok_and(|atoms| atoms.is_empty()) {
                    self.errors.push(no_instance(pattern));
                }
            } else if let Some((atom, sorts)) =
                scope.report(pattern, scope.pattern(pattern), self.errors)
            {
                let atoms = self.speller.instances(&atom, &sorts)?;
                if atoms.is_empty() {
                    self.errors.push(no_instance(pattern));
                }
                set.listed.extend(atoms);
                self.speller.within_limit(set.listed.len())?;
            }
        }
        Ok(())
    }

    /// A symbol by itself stands for all its default atoms.
    fn bare_symbol(&self, pattern: &Written) -> Option<SymbolId> {
        match &pattern.kind {
            Kind::Apply(name, arguments) if arguments.is_empty() => {
                let symbol = self.names.signature.symbol(&name.text)?;
                self.names.mention(name, Meaning::Signature);
                Some(symbol)
            }
            _ => None,
        }
    }

    fn add_equations(&mut self, sorts: &[Name], set: &mut AtomSet) {
        for name in sorts {
            if let Some(sort) = self.names.sort(name, self.errors) {
                let variables = self.speller.template.variables_of(sort);
                let terms = variables.into_iter().map(Term::Variable);
                set.listed
                    .extend(terms.array_combinations().map(Atom::Equal));
            }
        }
    }

    fn add_orders(&mut self, sorts: &[Name], set: &mut AtomSet) {
        for name @ Name { text, span } in sorts {
            let Some(sort) = self.names.sort(name, self.errors) else {
                continue;
            };
            if let Some(order) = self.names.signature[sort].order {
                set.symbols.insert(order);
            } else {
                let error = Diagnostic::error(format!("the sort `{text}` is not ordered"))
                    .at(span)
                    .note(format!("declare it as `sort {text} ordered by le`"));
                self.errors.push(error);
            }
        }
    }
}

fn no_instance(pattern: &Written) -> Diagnostic {
    Diagnostic::error("no atom of the template has this form")
        .at(&pattern.span)
        .note("each of its sorts needs variables, as in `vars N1, N2: node`")
}
