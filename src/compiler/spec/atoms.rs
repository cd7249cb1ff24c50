//! Spells out the atoms of a template.

use super::formula::SpecScope;
use super::mention::Meaning;
use super::signature::Declared;
use super::template::Template;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits;
use crate::compiler::syntax::ast::{self, Name, TemplateLine};
use crate::logic::written::Kind;
use crate::logic::{Atom, Signature, SortId, SymbolId, SymbolKind, Term, tuples};
use itertools::Itertools;
use std::collections::BTreeSet;

/// There would be more than `limits::ATOMS` atoms.
struct TooMany;

pub fn list(
    template: &Template,
    lines: &[&(Span, TemplateLine)],
    names: Declared,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Atom> {
    let atoms = Lister { template, names }.list(lines, errors);
    atoms.unwrap_or_else(|TooMany| {
        let error = Diagnostic::error(format!("the template has more than {} atoms", limits::ATOMS));
        let error = error.note("take fewer variables, lower `depth`, or list the atoms that matter with `atoms`");
        errors.extend(template.span.iter().map(|span| error.clone().at(span)));
        vec![]
    })
}

struct Lister<'a> {
    template: &'a Template,
    names: Declared<'a>,
}

impl Lister<'_> {
    fn list(&self, lines: &[&(Span, TemplateLine)], errors: &mut Vec<Diagnostic>) -> Result<Vec<Atom>, TooMany> {
        let signature = self.names.signature;
        let (mut atoms, mut excluded) = (BTreeSet::new(), BTreeSet::new());
        if !lines.iter().any(|(_, line)| matches!(line, TemplateLine::Atoms(_))) {
            for symbol in signature.symbols().filter(|&symbol| signature[symbol].kind != SymbolKind::Order) {
                add(&mut atoms, self.of_symbol(symbol)?)?;
            }
        }
        for (_, line) in lines {
            match line {
                TemplateLine::Atoms(patterns) | TemplateLine::Exclude(patterns) => {
                    let into = if matches!(line, TemplateLine::Atoms(_)) { &mut atoms } else { &mut excluded };
                    for pattern in patterns {
                        add(into, self.of_pattern(pattern, errors)?)?;
                    }
                }
                TemplateLine::Equality(sorts) => {
                    for sort in sorts.iter().filter_map(|sort| self.names.sort(sort, errors)) {
                        let pairs =
                            self.template.variables_of(sort).into_iter().map(Term::Variable).array_combinations();
                        add(&mut atoms, pairs.map(Atom::Equal).collect())?;
                    }
                }
                TemplateLine::Order(sorts) => {
                    for order in sorts.iter().filter_map(|sort| self.order(sort, errors)) {
                        add(&mut atoms, self.of_symbol(order)?)?;
                    }
                }
                _ => {}
            }
        }
        Ok(atoms.into_iter().filter(|atom| !excluded.contains(atom) && !is_trivial(atom, signature)).collect())
    }

    fn order(&self, sort: &Name, errors: &mut Vec<Diagnostic>) -> Option<SymbolId> {
        let order = self.names.signature[self.names.sort(sort, errors)?].order;
        if order.is_none() {
            let error = Diagnostic::error(format!("the sort `{}` is not ordered", sort.text)).at(&sort.span);
            errors.push(error.note(format!("declare it as `sort {} ordered by le`", sort.text)));
        }
        order
    }

    /// The terms of each sort, up to a depth.
    fn terms(&self, depth: usize) -> Result<Vec<Vec<Term>>, TooMany> {
        let signature = self.names.signature;
        // The values of an enumeration and the numerals count as no deeper than variables.
        let variables = |sort: SortId| {
            let rigid = signature[sort].rigid().map(|constant| Term::Apply(constant, vec![]));
            self.template.variables_of(sort).into_iter().map(Term::Variable).chain(rigid).collect()
        };
        let mut terms: Vec<Vec<Term>> = signature.sorts().map(variables).collect();
        if depth > 0 {
            let inner = self.terms(depth - 1)?;
            for function in signature.symbols().filter(|&symbol| !signature.is_rigid(symbol)) {
                if let Some(sort) = signature[function].result() {
                    let arguments = product(&inner, &signature[function].arguments)?;
                    terms[sort.0].extend(arguments.into_iter().map(|arguments| Term::Apply(function, arguments)));
                    within_limit(terms[sort.0].len())?;
                }
            }
        }
        Ok(terms)
    }

    /// A relation's atoms, or the equations that have a function on one side.
    fn of_symbol(&self, id: SymbolId) -> Result<Vec<Atom>, TooMany> {
        let symbol = &self.names.signature[id];
        let terms = self.terms(self.template.depth)?;
        let Some(sort) = symbol.result() else {
            return Ok(product(&terms, &symbol.arguments)?
                .into_iter()
                .map(|terms| Atom::Relation(id, terms))
                .collect());
        };
        let lefts = product(&self.terms(self.template.depth.saturating_sub(1))?, &symbol.arguments)?;
        within_limit(lefts.len() * terms[sort.0].len())?;
        let sides = lefts.iter().cartesian_product(&terms[sort.0]);
        Ok(sides.map(|(arguments, right)| Atom::equal(Term::Apply(id, arguments.clone()), right.clone())).collect())
    }

    fn of_pattern(&self, pattern: &ast::Written, errors: &mut Vec<Diagnostic>) -> Result<Vec<Atom>, TooMany> {
        let bare = match &pattern.kind {
            Kind::Apply(name, arguments) if arguments.is_empty() => {
                self.names.signature.symbol(&name.text).inspect(|_| self.names.mentions.note(name, Meaning::Signature))
            }
            _ => None,
        };
        let atoms = match bare {
            Some(symbol) => self.of_symbol(symbol)?,
            None => {
                let scope = SpecScope { names: self.names, template: Some(self.template) };
                let Some((atom, sorts)) = scope.attempt(pattern, scope.pattern(pattern), errors) else {
                    return Ok(vec![]);
                };
                self.instances(&atom, &sorts)?
            }
        };
        if atoms.is_empty() {
            let error = Diagnostic::error("no atom of the template has this form").at(&pattern.span);
            errors.push(error.note("each of its sorts needs variables, as in `vars N1, N2: node`"));
        }
        Ok(atoms)
    }

    /// The renamings of a pattern. Its variables beyond the template's are wildcards.
    fn instances(&self, pattern: &Atom, sorts: &[SortId]) -> Result<Vec<Atom>, TooMany> {
        let holes: Vec<usize> = pattern.variables().into_iter().sorted().dedup().collect();
        let choices: Vec<_> = holes.iter().map(|&hole| self.template.variables_of(sorts[hole])).collect();
        let sizes: Vec<usize> = choices.iter().map(|variables| variables.len()).collect();
        within_limit(sizes.iter().copied().fold(1, usize::saturating_mul) / 16)?;
        let named = holes.partition_point(|&hole| hole < self.template.variables.len());
        let images =
            tuples(&sizes).map(|picks| picks.iter().zip(&choices).map(|(pick, from)| from[*pick]).collect_vec());
        let renamings = images.filter(|image| image[..named].iter().all_unique());
        Ok(renamings.map(|image| pattern.rename(|hole| image[holes.partition_point(|&other| other < hole)])).collect())
    }
}

fn product(terms: &[Vec<Term>], sorts: &[SortId]) -> Result<Vec<Vec<Term>>, TooMany> {
    let sizes: Vec<usize> = sorts.iter().map(|sort| terms[sort.0].len()).collect();
    within_limit(sizes.iter().copied().fold(1, usize::saturating_mul))?;
    Ok(tuples(&sizes)
        .map(|picks| picks.iter().zip(sorts).map(|(&pick, sort)| terms[sort.0][pick].clone()).collect())
        .collect())
}

fn add(atoms: &mut BTreeSet<Atom>, more: Vec<Atom>) -> Result<(), TooMany> {
    atoms.extend(more);
    within_limit(atoms.len())
}

fn within_limit(count: usize) -> Result<(), TooMany> {
    if count > limits::ATOMS { Err(TooMany) } else { Ok(()) }
}

/// `t = t`, `le(t, t)`, and comparisons of two values or numerals.
fn is_trivial(atom: &Atom, signature: &Signature) -> bool {
    let reflexive = match atom {
        Atom::Equal(_) => true,
        Atom::Relation(symbol, _) => signature[*symbol].kind == SymbolKind::Order,
    };
    let is_rigid = |term: &Term| matches!(term, Term::Apply(symbol, _) if signature.is_rigid(*symbol));
    reflexive && (atom.terms()[0] == atom.terms()[1] || atom.terms().iter().all(is_rigid))
}

/// See `Template::mergeable`.
pub fn mergeable(template: &Template, signature: &Signature) -> Vec<bool> {
    let variables = |atom: &Atom| atom.variables().into_iter().unique().collect_vec();
    let mut mergeable = vec![false; template.atoms.len()];
    for (number, atom) in template.atoms.iter().enumerate().sorted_by_key(|(_, atom)| variables(atom).len()) {
        let pairs = variables(atom).into_iter().array_combinations();
        let mut peers = pairs.filter(|&[a, b]| template.variables[a].sort == template.variables[b].sort);
        mergeable[number] = peers.all(|[kept, lost]| {
            let merged = atom.rename(|variable| if variable == lost { kept } else { variable });
            is_trivial(&merged, signature)
                || template.atom_numbers.get(&merged).is_some_and(|&number| mergeable[number])
        });
    }
    mergeable
}
