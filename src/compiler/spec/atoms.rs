//! Spells out the atoms of a template.

use super::formula::SpecScope;
use super::mention::Meaning;
use super::signature::Declared;
use super::template::Template;
use crate::compiler::syntax::ast::{self, Name, TemplateLine};
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::written::Kind;
use crate::logic::{Atom, Signature, SortId, SymbolId, SymbolKind, Term, tuples};
use itertools::Itertools;
use std::collections::BTreeSet;

/// There would be more atoms, or terms, than the limit.
pub struct TooMany;

pub fn too_many(template: &Template, limit: usize) -> Diagnostic {
    let error = Diagnostic::error(format!("the template has more than {limit} atoms"));
    let error = error
        .note("take fewer variables, lower `depth`, or list the atoms that matter with `atoms`");
    template.span.iter().fold(error, Diagnostic::at)
}

/// Which atoms a template asks for.
#[derive(Default)]
pub struct Forms {
    /// The symbols whose default atoms are taken, and those whose default atoms are excluded.
    symbols: [BTreeSet<SymbolId>; 2],
    listed: BTreeSet<Atom>,
    pub excluded: BTreeSet<Atom>,
}

impl Forms {
    pub fn read(
        template: &Template,
        lines: &[&(Span, TemplateLine)],
        names: Declared,
        errors: &mut Vec<Diagnostic>,
    ) -> Result<Forms, TooMany> {
        let (signature, mut forms) = (names.signature, Forms::default());
        let speller = Speller::of_all_terms(template, signature);
        if !lines
            .iter()
            .any(|(_, line)| matches!(line, TemplateLine::Atoms(_)))
        {
            forms.symbols[0].extend(
                signature
                    .symbols()
                    .filter(|&symbol| signature[symbol].kind != SymbolKind::Order),
            );
        }
        for (_, line) in lines {
            match line {
                TemplateLine::Atoms(patterns) | TemplateLine::Exclude(patterns) => {
                    for pattern in patterns {
                        forms.add(
                            pattern,
                            matches!(line, TemplateLine::Exclude(_)),
                            &speller,
                            names,
                            errors,
                        )?;
                    }
                }
                TemplateLine::Equality(sorts) => {
                    for sort in sorts.iter().filter_map(|sort| names.sort(sort, errors)) {
                        let pairs = template
                            .variables_of(sort)
                            .into_iter()
                            .map(Term::Variable)
                            .array_combinations();
                        forms.listed.extend(pairs.map(Atom::Equal));
                    }
                }
                TemplateLine::Order(sorts) => {
                    forms.symbols[0]
                        .extend(sorts.iter().filter_map(|sort| order(sort, names, errors)));
                }
                _ => {}
            }
        }
        Ok(forms)
    }

    fn add(
        &mut self,
        pattern: &ast::Written,
        excludes: bool,
        speller: &Speller,
        names: Declared,
        errors: &mut Vec<Diagnostic>,
    ) -> Result<(), TooMany> {
        let bare = match &pattern.kind {
            Kind::Apply(name, arguments) if arguments.is_empty() => names
                .signature
                .symbol(&name.text)
                .inspect(|_| names.mentions.note(name, Meaning::Signature)),
            _ => None,
        };
        let is_idle = if let Some(symbol) = bare {
            self.symbols[usize::from(excludes)].insert(symbol);
            speller
                .of_symbol(symbol)
                .is_ok_and(|atoms| atoms.is_empty())
        } else {
            let scope = SpecScope {
                names,
                template: Some(speller.template),
            };
            let Some((atom, sorts)) = scope.attempt(pattern, scope.pattern(pattern), errors) else {
                return Ok(());
            };
            let (atoms, into) = (
                speller.instances(&atom, &sorts)?,
                if excludes {
                    &mut self.excluded
                } else {
                    &mut self.listed
                },
            );
            into.extend(atoms.iter().cloned());
            speller.within_limit(into.len())?;
            atoms.is_empty()
        };
        if is_idle {
            let error =
                Diagnostic::error("no atom of the template has this form").at(&pattern.span);
            errors.push(error.note("each of its sorts needs variables, as in `vars N1, N2: node`"));
        }
        Ok(())
    }

    /// Whether the template has the atom, unless that is trivial.
    pub fn admits(&self, atom: &Atom, depth: usize, signature: &Signature) -> bool {
        let is_listed =
            || self.listed.contains(atom) && !is_default(atom, &self.symbols[1], depth, signature);
        (self.generates(atom, depth, signature) || is_listed()) && !self.excluded.contains(atom)
    }

    /// Whether it has the atom for the sake of a whole symbol, unless a pattern excludes it.
    pub fn generates(&self, atom: &Atom, depth: usize, signature: &Signature) -> bool {
        self.symbols
            .each_ref()
            .map(|symbols| is_default(atom, symbols, depth, signature))
            == [true, false]
    }
}

/// Whether the atom is among the default atoms of one of the symbols.
fn is_default(
    atom: &Atom,
    symbols: &BTreeSet<SymbolId>,
    most: usize,
    signature: &Signature,
) -> bool {
    let fits = |term: &Term| depth(term, signature) <= most;
    match atom {
        Atom::Relation(symbol, terms) => symbols.contains(symbol) && terms.iter().all(fits),
        Atom::Equal([first, second]) => {
            [(first, second), (second, first)]
                .into_iter()
                .any(|(left, right)| {
                    let is_own = matches!(left, Term::Apply(symbol, _) if symbols.contains(symbol));
                    is_own && depth(left, signature) <= most.max(1) && fits(right)
                })
        }
    }
}

/// The values of an enumeration and the numerals count as no deeper than variables.
pub fn depth(term: &Term, signature: &Signature) -> usize {
    match term {
        Term::Apply(symbol, terms) if !signature.is_rigid(*symbol) => {
            1 + terms
                .iter()
                .map(|term| depth(term, signature))
                .max()
                .unwrap_or(0)
        }
        _ => 0,
    }
}

fn order(sort: &Name, names: Declared, errors: &mut Vec<Diagnostic>) -> Option<SymbolId> {
    let order = names.signature[names.sort(sort, errors)?].order;
    if order.is_none() {
        let error =
            Diagnostic::error(format!("the sort `{}` is not ordered", sort.text)).at(&sort.span);
        errors.push(error.note(format!("declare it as `sort {} ordered by le`", sort.text)));
    }
    order
}

pub struct Speller<'a> {
    pub template: &'a Template,
    pub signature: &'a Signature,
    /// Which applications of functions count as terms.
    pub is_kept: &'a dyn Fn(&Term) -> bool,
    /// Which of the atoms over those are of any use.
    pub is_useful: &'a dyn Fn(&Atom) -> bool,
    pub limit: usize,
    /// The limit on a symbol's atoms, useful or not.
    pub tried: usize,
}

impl<'a> Speller<'a> {
    pub fn of_all_terms(template: &'a Template, signature: &'a Signature) -> Self {
        Speller {
            template,
            signature,
            is_kept: &|_| true,
            is_useful: &|_| true,
            limit: limits::ATOMS,
            tried: limits::ATOMS,
        }
    }

    pub fn atoms(&self, forms: &Forms) -> Result<Vec<Atom>, TooMany> {
        let mut atoms = forms.listed.clone();
        for &symbol in &forms.symbols[0] {
            atoms.extend(self.of_symbol(symbol)?);
            self.within_limit(atoms.len())?;
        }
        let is_wanted = |atom: &Atom| {
            forms.admits(atom, self.template.depth, self.signature)
                && !is_trivial(atom, self.signature)
        };
        Ok(atoms.into_iter().filter(is_wanted).collect())
    }

    /// The terms of each sort, up to a depth.
    pub fn terms(&self, depth: usize) -> Result<Vec<Vec<Term>>, TooMany> {
        let signature = self.signature;
        let variables = |sort: SortId| {
            let rigid = signature[sort]
                .rigid()
                .map(|constant| Term::Apply(constant, vec![]));
            self.template
                .variables_of(sort)
                .into_iter()
                .map(Term::Variable)
                .chain(rigid)
                .collect()
        };
        let mut terms: Vec<Vec<Term>> = signature.sorts().map(variables).collect();
        if depth > 0 {
            let inner = self.terms(depth - 1)?;
            for function in signature
                .symbols()
                .filter(|&symbol| !signature.is_rigid(symbol))
            {
                if let Some(sort) = signature[function].result() {
                    terms[sort.0].extend(self.applications(function, &inner)?);
                    self.within_limit(terms[sort.0].len())?;
                }
            }
        }
        Ok(terms)
    }

    fn applications(&self, function: SymbolId, inner: &[Vec<Term>]) -> Result<Vec<Term>, TooMany> {
        let arguments = product(inner, &self.signature[function].arguments, self.limit)?;
        Ok(arguments
            .map(|arguments| Term::Apply(function, arguments))
            .filter(self.is_kept)
            .collect())
    }

    /// A relation's atoms, or the equations that have a function on one side.
    fn of_symbol(&self, id: SymbolId) -> Result<Vec<Atom>, TooMany> {
        let (symbol, terms) = (&self.signature[id], self.terms(self.template.depth)?);
        let Some(sort) = symbol.result() else {
            return self.useful(
                product(&terms, &symbol.arguments, self.tried)?.map(|it| Atom::Relation(id, it)),
            );
        };
        let lefts = self.applications(id, &self.terms(self.template.depth.saturating_sub(1))?)?;
        within(self.tried, lefts.len() * terms[sort.0].len())?;
        let sides = lefts.iter().cartesian_product(&terms[sort.0]);
        self.useful(sides.map(|(left, right)| Atom::equal(left.clone(), right.clone())))
    }

    fn useful(&self, atoms: impl Iterator<Item = Atom>) -> Result<Vec<Atom>, TooMany> {
        let atoms = atoms
            .filter(self.is_useful)
            .take(self.limit + 1)
            .collect_vec();
        self.within_limit(atoms.len()).map(|()| atoms)
    }

    /// The renamings of a pattern. Its variables beyond the template's are wildcards.
    fn instances(&self, pattern: &Atom, sorts: &[SortId]) -> Result<Vec<Atom>, TooMany> {
        let holes: Vec<usize> = pattern.variables().into_iter().sorted().dedup().collect();
        let choices: Vec<_> = holes
            .iter()
            .map(|&hole| self.template.variables_of(sorts[hole]))
            .collect();
        let sizes: Vec<usize> = choices.iter().map(|variables| variables.len()).collect();
        self.within_limit(sizes.iter().copied().fold(1, usize::saturating_mul) / 16)?;
        let named = holes.partition_point(|&hole| hole < self.template.variables.len());
        let images = tuples(&sizes).map(|picks| {
            picks
                .iter()
                .zip(&choices)
                .map(|(pick, from)| from[*pick])
                .collect_vec()
        });
        let renamings = images.filter(|image| image[..named].iter().all_unique());
        Ok(renamings
            .map(|image| pattern.rename(|hole| image[holes.partition_point(|&other| other < hole)]))
            .collect())
    }

    pub fn within_limit(&self, count: usize) -> Result<(), TooMany> {
        within(self.limit, count)
    }
}

fn within(limit: usize, count: usize) -> Result<(), TooMany> {
    if count > limit { Err(TooMany) } else { Ok(()) }
}

fn product(
    terms: &[Vec<Term>],
    sorts: &[SortId],
    limit: usize,
) -> Result<impl Iterator<Item = Vec<Term>>, TooMany> {
    let sizes: Vec<usize> = sorts.iter().map(|sort| terms[sort.0].len()).collect();
    within(limit, sizes.iter().copied().fold(1, usize::saturating_mul))?;
    Ok(tuples(&sizes).map(move |picks| {
        picks
            .iter()
            .zip(sorts)
            .map(|(&pick, sort)| terms[sort.0][pick].clone())
            .collect()
    }))
}

/// `t = t`, `le(t, t)`, and comparisons of two values or numerals.
pub fn is_trivial(atom: &Atom, signature: &Signature) -> bool {
    let reflexive = match atom {
        Atom::Equal(_) => true,
        Atom::Relation(symbol, _) => signature[*symbol].kind == SymbolKind::Order,
    };
    let is_rigid =
        |term: &Term| matches!(term, Term::Apply(symbol, _) if signature.is_rigid(*symbol));
    reflexive && (atom.terms()[0] == atom.terms()[1] || atom.terms().iter().all(is_rigid))
}

/// See `Template::mergeable`.
pub fn mergeable(template: &Template, signature: &Signature) -> Vec<bool> {
    let variables = |atom: &Atom| atom.variables().into_iter().unique().collect_vec();
    let mut mergeable = vec![false; template.atoms.len()];
    for (number, atom) in template
        .atoms
        .iter()
        .enumerate()
        .sorted_by_key(|(_, atom)| variables(atom).len())
    {
        let pairs = variables(atom).into_iter().array_combinations();
        let mut peers =
            pairs.filter(|&[a, b]| template.variables[a].sort == template.variables[b].sort);
        mergeable[number] = peers.all(|[kept, lost]| {
            let merged = atom.rename(|variable| if variable == lost { kept } else { variable });
            is_trivial(&merged, signature)
                || template
                    .atom_numbers
                    .get(&merged)
                    .is_some_and(|&number| mergeable[number])
        });
    }
    mergeable
}
