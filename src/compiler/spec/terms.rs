//! Merges the terms that are equal in all examples, where a template has too many atoms without that.
//!
//! Depth by depth, terms are built from the kept ones alone. One that equals an earlier term is not kept, and gives
//! a *law* such as `mul(X, e) = X`. The atoms are then those over kept terms, and the laws. The search finds the
//! laws, or what entails them, and they rewrite every formula of the whole space into one of this smaller space.
//! If a formula is one universal literal, as the laws of algebra are, an atom that varies is in no true one, and goes too.

use super::atoms::{self, Forms, Speller, TooMany, is_trivial};
use super::template::{Template, Terms};
use crate::compiler::syntax::ast::Distinct;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::logic::random::Random;
use crate::logic::{Atom, Batch, Binder, Formula, Literal, Quantifier, Signature, Structure, Term};
use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

/// Terms are first compared in this many structures, each at this many values of the variables.
const STRUCTURES: usize = 16;
const ASSIGNMENTS: usize = 16;

/// A structure, and a value for each variable of the template.
type Point = (Rc<Structure>, Vec<usize>);

#[derive(Default)]
struct Classes {
    /// With their values at the points.
    kept: FxHashMap<Term, Vec<u32>>,
    /// A term that is not kept although its arguments are, and the kept term that it equals.
    laws: Vec<(Term, Term)>,
}

impl Template {
    /// Like `merged`; `None` if the stop has come.
    pub fn merged_until(
        &self,
        signature: &Signature,
        examples: &[&Batch],
        stop: &crate::diagnostic::stop::Stop,
    ) -> Result<Option<Template>, Diagnostic> {
        if stop.is_due() {
            return Ok(None);
        }
        self.merged(signature, examples).map(Some)
    }

    /// The template for these examples. It depends only on which equations hold in them all.
    pub fn merged(
        &self,
        signature: &Signature,
        examples: &[&Batch],
    ) -> Result<Template, Diagnostic> {
        let too_many = |TooMany| {
            let error = atoms::too_many(self, limits::MERGED_ATOMS);
            error.note("terms that are equal in all examples were counted once")
        };
        let merger = Merger {
            template: self,
            forms: &self.forms,
            signature,
            examples,
        };
        let (mut points, mut confirmed) = (merger.points(), FxHashSet::default());
        loop {
            let classes = merger.classes(&points).map_err(too_many)?;
            let laws = classes
                .laws
                .iter()
                .filter(|(term, _)| merger.first_renaming(term) == *term);
            let laws = laws.map(|law| Literal {
                atom: equation(law),
                positive: true,
            });
            let laws = laws.filter(|law| !confirmed.contains(law)).collect_vec();
            let known = points.len();
            for (law, violation) in laws.iter().zip(merger.violations(&laws, false)) {
                match violation {
                    Some(point) => points.push(point),
                    None => drop(confirmed.insert(law.clone())),
                }
            }
            if points.len() == known {
                let mut template = Template {
                    terms: Terms::Merged,
                    ..self.clone()
                };
                template.set_atoms(merger.atoms(&classes, points).map_err(too_many)?, signature);
                return Ok(template);
            }
        }
    }
}

struct Merger<'a> {
    template: &'a Template,
    forms: &'a Forms,
    signature: &'a Signature,
    examples: &'a [&'a Batch],
}

impl Merger<'_> {
    /// In the largest examples, which tell the most terms apart.
    fn points(&self) -> Vec<Point> {
        let (mut random, mut points) = (Random::seed_from_u64(0), vec![]);
        let largest = self
            .examples
            .iter()
            .sorted_by_key(|batch| batch.layout.sizes.iter().sum::<usize>())
            .rev();
        for structure in largest
            .flat_map(|batch| batch.structures())
            .take(STRUCTURES)
            .map(Rc::new)
        {
            for _ in 0..ASSIGNMENTS {
                let values = self
                    .template
                    .variables
                    .iter()
                    .map(|it| random.random_range(0..structure.size(it.sort)));
                points.push((Rc::clone(&structure), values.collect()));
            }
        }
        points
    }

    /// As far as the points tell terms apart. The kept terms and the laws are closed under renaming.
    fn classes(&self, points: &[Point]) -> Result<Classes, TooMany> {
        let (mut classes, mut seen) = (Classes::default(), FxHashSet::default());
        let mut alike: FxHashMap<_, Vec<Term>> = FxHashMap::default();
        for depth in 0..=self.template.depth {
            let is_kept = |term: &Term| {
                atoms::depth(term, self.signature) == depth || classes.kept.contains_key(term)
            };
            let terms = self.speller(&is_kept).terms(depth)?;
            let terms = terms
                .into_iter()
                .enumerate()
                .flat_map(|(sort, own)| own.into_iter().map(move |it| (sort, it)));
            let new = terms.filter(|(_, term)| seen.insert(term.clone()));
            let renamings = new.into_group_map_by(|(_, term)| self.first_renaming(term));
            let simplicity = |term: &Term| (parts(term).len(), variables(term).len(), term.clone());
            for (first, all) in renamings
                .into_iter()
                .sorted_by_cached_key(|(first, _)| simplicity(first))
            {
                let (own, values) = (variables(&first), classes.values(&first, points));
                let can_replace = |other: &&Term| {
                    variables(other)
                        .iter()
                        .all(|variable| own.contains(variable))
                        && self.is_found(&Atom::equal(first.clone(), (*other).clone()))
                };
                let peers = alike.get(&(all[0].0, values)).filter(|_| depth > 0);
                let equal = peers.into_iter().flatten().find(can_replace).cloned();
                for (sort, term) in all {
                    if let Some(equal) = &equal {
                        let images: FxHashMap<_, _> =
                            own.iter().copied().zip(variables(&term)).collect();
                        classes.laws.push((
                            term,
                            equal.substitute(&mut |it| Term::Variable(images[&it])),
                        ));
                    } else {
                        let values = classes.values(&term, points);
                        alike
                            .entry((sort, values.clone()))
                            .or_default()
                            .push(term.clone());
                        classes.kept.insert(term, values);
                    }
                }
            }
        }
        Ok(classes)
    }

    fn speller<'a>(&'a self, is_kept: &'a dyn Fn(&Term) -> bool) -> Speller<'a> {
        let limit = limits::MERGED_ATOMS;
        Speller {
            is_kept,
            limit,
            tried: limit,
            ..Speller::of_all_terms(self.template, self.signature)
        }
    }

    /// The one whose variables are the first of their sorts, in order.
    fn first_renaming(&self, term: &Term) -> Term {
        let (own, sort) = (variables(term), |variable: usize| {
            self.template.variables[variable].sort
        });
        term.substitute(&mut |variable| {
            let earlier = own
                .iter()
                .take_while(|it| **it != variable)
                .filter(|it| sort(**it) == sort(variable));
            Term::Variable(self.template.variables_of(sort(variable))[earlier.count()])
        })
    }

    /// Whether the space can state that the equation holds for all values, with and without a guard.
    fn is_found(&self, law: &Atom) -> bool {
        let (own, sort) = (
            law.variables().into_iter().unique().collect_vec(),
            |it: usize| self.template.variables[it].sort,
        );
        let universal = self
            .template
            .groups
            .iter()
            .filter(|group| group.pinned != Some(Quantifier::Exists));
        let room = |wanted| {
            universal
                .clone()
                .filter(|it| it.sort == wanted)
                .map(|it| it.variables.len())
                .sum()
        };
        // Under a guard, the cases in which two variables meet are equations of their own.
        let mut peers = own
            .iter()
            .copied()
            .array_combinations()
            .filter(|&[a, b]| sort(a) == sort(b));
        let is_settled = |[kept, lost]: [usize; 2]| {
            let merged = law.rename(|variable| if variable == lost { kept } else { variable });
            is_trivial(&merged, self.signature) || self.is_found(&merged)
        };
        let (forms, depth) = (self.forms, self.template.depth);
        own.iter()
            .counts_by(|&it| sort(it))
            .into_iter()
            .all(|(sort, count)| count <= room(sort))
            && (forms.excluded.is_empty() && forms.generates(law, depth, self.signature)
                || forms.admits(law, depth, self.signature) && peers.all(is_settled))
    }

    /// For each literal, a point at which it is false. Under a guard, all variables of a sort differ there.
    fn violations(&self, laws: &[Literal], is_guarded: bool) -> Vec<Option<Point>> {
        let guarded = |variable: &usize| is_guarded && self.has_peer(*variable);
        let closed = |Literal {
                          atom: law,
                          positive,
                      }: &Literal| {
            let own = (0..self.template.variables.len())
                .filter(guarded)
                .chain(law.variables());
            let own = own.sorted().dedup().collect_vec();
            let binder = |&variable: &usize| {
                let declared = &self.template.variables[variable];
                Binder {
                    quantifier: Quantifier::Forall,
                    sort: declared.sort,
                    name: declared.name.clone(),
                    guarded: guarded(&variable),
                }
            };
            let literal = Literal {
                atom: law.rename(|it| own.partition_point(|other| *other < it)),
                positive: *positive,
            };
            (
                Formula {
                    prefix: own.iter().map(binder).collect(),
                    matrix: vec![vec![literal]],
                },
                own,
            )
        };
        let (formulas, mut points) = (
            laws.iter().map(closed).collect_vec(),
            vec![None; laws.len()],
        );
        for batch in self.examples {
            let open = points.iter().positions(Option::is_none).collect_vec();
            let claims = open
                .iter()
                .map(|&law| formulas[law].0.expr(self.signature))
                .collect_vec();
            for (law, rows) in open.into_iter().zip(batch.violations(&claims)) {
                let Some(structure) = rows
                    .first()
                    .and_then(|&row| batch.row(row).structures().next())
                else {
                    continue;
                };
                let ((formula, own), mut values) =
                    (&formulas[law], vec![0; self.template.variables.len()]);
                let shown = structure
                    .violation(formula)
                    .expect("the law is false there");
                own.iter()
                    .zip(shown)
                    .for_each(|(&variable, value)| values[variable] = value);
                points[law] = Some((Rc::new(structure), values));
            }
        }
        points
    }

    fn has_peer(&self, variable: usize) -> bool {
        self.template
            .variables_of(self.template.variables[variable].sort)
            .len()
            > 1
    }

    /// Where each formula is one universal literal, a test of whether the atom or its negation is true under some guard.
    fn constancy(&self, mut points: Vec<Point>) -> Option<impl Fn(&Atom) -> bool> {
        let Template {
            variables,
            literals,
            exists,
            distinct,
            ..
        } = self.template;
        let (sorts, is_guarded) = (
            variables.iter().map(|it| it.sort).collect_vec(),
            *distinct != Distinct::Off,
        );
        // Under the guard of an order, the test would tell an atom from its renamings.
        let is_ordered = |it: usize| {
            is_guarded && self.has_peer(it) && self.signature[sorts[it]].order.is_some()
        };
        if *literals > 1 || *exists > 0 || (0..sorts.len()).any(is_ordered) {
            return None;
        }
        points.retain(|(_, values)| !is_guarded || sorts.iter().zip(values).all_unique());
        let points = RefCell::new(points);
        let is_true = move |literal: Literal| {
            let (claim, mut points) = (literal.expr(&sorts), points.borrow_mut());
            let known = points
                .iter()
                .position(|(structure, values)| !structure.satisfies_at(&claim, values));
            // The last point to refute a literal is the likeliest to refute the next.
            let point = known.map(|place| points.remove(place));
            point
                .or_else(|| self.violations(&[literal], is_guarded).remove(0))
                .map(|it| points.insert(0, it))
                .is_none()
        };
        Some(move |atom: &Atom| {
            [true, false].into_iter().any(|positive| {
                is_true(Literal {
                    atom: atom.clone(),
                    positive,
                })
            })
        })
    }

    fn atoms(
        &self,
        Classes { kept, laws }: &Classes,
        points: Vec<Point>,
    ) -> Result<Vec<Atom>, TooMany> {
        let (is_kept, constancy) = (
            |term: &Term| kept.contains_key(term),
            self.constancy(points),
        );
        // The atoms with no nested term are few, and keep the space from being empty.
        let is_useful = |atom: &Atom| {
            let is_flat = || self.forms.admits(atom, 0, self.signature);
            constancy
                .as_ref()
                .is_none_or(|is_constant| is_flat() || is_constant(atom))
        };
        let tried = if constancy.is_some() {
            limits::TRIED_ATOMS
        } else {
            limits::MERGED_ATOMS
        };
        let speller = Speller {
            is_useful: &is_useful,
            tried,
            ..self.speller(&is_kept)
        };
        let admits = |atom: &Atom| self.forms.admits(atom, self.template.depth, self.signature);
        let mut atoms = BTreeSet::from_iter(speller.atoms(self.forms)?);
        let terms = speller.terms(self.template.depth)?;
        // A law must not rewrite an atom into one that the template lacks: `mul(X, e) = Y` stays unless `X = Y` is there.
        for law @ (term, equal) in laws {
            let Term::Apply(function, _) = term else {
                continue;
            };
            let peers = self.signature[*function]
                .result()
                .into_iter()
                .flat_map(|sort| &terms[sort.0]);
            let is_lacking = |atom: Atom| !admits(&atom) && !is_trivial(&atom, self.signature);
            let lacking =
                peers.filter(|&other| is_lacking(Atom::equal(equal.clone(), other.clone())));
            let stand_ins = lacking.map(|other| Atom::equal(term.clone(), other.clone()));
            let before_excluded = self
                .forms
                .excluded
                .iter()
                .flat_map(|atom| rewritten_into(atom, law));
            atoms.extend(
                stand_ins
                    .chain(before_excluded)
                    .chain([equation(law)])
                    .filter(admits)
                    .filter(is_useful),
            );
            speller.within_limit(atoms.len())?;
        }
        Ok(atoms
            .into_iter()
            .filter(|atom| !is_trivial(atom, self.signature))
            .collect())
    }
}

impl Classes {
    /// For a term whose arguments are kept.
    fn values(&self, term: &Term, points: &[Point]) -> Vec<u32> {
        let (function, terms) = match term {
            Term::Variable(variable) => {
                return points
                    .iter()
                    .map(|(_, values)| values[*variable] as u32)
                    .collect();
            }
            Term::Apply(function, terms) => (
                *function,
                terms.iter().map(|term| &self.kept[term]).collect_vec(),
            ),
        };
        let value = |(place, (structure, _)): (usize, &Point)| {
            structure.value(
                function,
                &terms
                    .iter()
                    .map(|values| values[place] as usize)
                    .collect_vec(),
            ) as u32
        };
        points.iter().enumerate().map(value).collect()
    }
}

fn equation((term, equal): &(Term, Term)) -> Atom {
    Atom::equal(term.clone(), equal.clone())
}

fn parts(term: &Term) -> Vec<&Term> {
    let mut parts = vec![];
    term.visit(&mut |part| parts.push(part));
    parts
}

/// In the order of their first occurrence.
fn variables(term: &Term) -> Vec<usize> {
    parts(term)
        .into_iter()
        .filter_map(Term::variable)
        .unique()
        .collect()
}

/// The atoms that one use of the law turns into this one.
fn rewritten_into(atom: &Atom, law: &(Term, Term)) -> Vec<Atom> {
    fn lists(terms: &[Term], law @ (long, short): &(Term, Term)) -> Vec<Vec<Term>> {
        let at = |(place, term): (usize, &Term)| {
            let mut own = Vec::from_iter((term == short).then(|| long.clone()));
            if let Term::Apply(function, inner) = term {
                own.extend(
                    lists(inner, law)
                        .into_iter()
                        .map(|inner| Term::Apply(*function, inner)),
                );
            }
            own.into_iter()
                .map(move |term| [&terms[..place], &[term], &terms[place + 1..]].concat())
        };
        terms.iter().enumerate().flat_map(at).collect()
    }
    let with = |terms: Vec<Term>| match atom {
        Atom::Relation(symbol, _) => Atom::Relation(*symbol, terms),
        Atom::Equal(_) => Atom::equal(terms[0].clone(), terms[1].clone()),
    };
    lists(atom.terms(), law).into_iter().map(with).collect()
}
