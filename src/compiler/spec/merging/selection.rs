//! Picks the atoms of a template whose terms have been merged.
//!
//! They are the atoms over kept terms, the laws, and each atom that a law would rewrite into one
//! that the template lacks: `mul(X, e) = Y` stays unless `X = Y` is there.

use super::classes::{Classes, Law};
use super::points::{Point, Problem};
use crate::compiler::spec::atoms::TooMany;
use crate::compiler::spec::forms::is_trivial;
use crate::compiler::syntax::ast::Distinct;
use crate::diagnostic::limits;
use crate::logic::{Atom, Literal, SortId, Term};
use itertools::Itertools;
use std::cell::RefCell;
use std::collections::BTreeSet;

pub fn atoms(
    problem: Problem,
    classes: &Classes,
    points: Vec<Point>,
) -> Result<Vec<Atom>, TooMany> {
    let Problem {
        template,
        signature,
        ..
    } = problem;
    let constancy = Constancy::new(problem, points);
    let is_useful = |atom: &Atom| constancy.as_ref().is_none_or(|test| test.spares(atom));
    let is_kept = |term: &Term| classes.is_kept(term);
    let mut speller = problem.speller(&is_kept);
    speller.is_useful = &is_useful;
    if constancy.is_some() {
        speller.limit_on_tried = limits::TRIED_ATOMS;
    }

    let mut atoms = BTreeSet::from_iter(speller.atoms(&template.forms)?);
    let terms = speller.terms(template.depth)?;
    for law in &classes.laws {
        if problem.stop.is_due() {
            break;
        }
        let mut needed = needed_beside(problem, law, &terms[law.sort.0]);
        needed.retain(|atom| template.forms.admits(atom, template.depth, signature));
        atoms.extend(needed.into_iter().filter(is_useful));
        speller.within_limit(atoms.len())?;
    }
    atoms.retain(|atom| !is_trivial(atom, signature));
    Ok(atoms.into_iter().collect())
}

/// The atoms that the law would rewrite into one that the template lacks, and its own equation.
/// `peers` are the kept terms of its sort.
fn needed_beside(problem: Problem, law: &Law, peers: &[Term]) -> Vec<Atom> {
    let template = problem.template;
    let mut atoms = vec![];
    for peer in peers {
        let rewritten = Atom::equal(law.kept.clone(), peer.clone());
        if !template
            .forms
            .admits(&rewritten, template.depth, problem.signature)
            && !is_trivial(&rewritten, problem.signature)
        {
            atoms.push(Atom::equal(law.replaced.clone(), peer.clone()));
        }
    }
    for excluded in &template.forms.excluded.listed {
        for terms in before_rewriting(excluded.terms(), law) {
            atoms.push(match excluded {
                Atom::Relation(symbol, _) => Atom::Relation(*symbol, terms),
                Atom::Equal(_) => Atom::equal(terms[0].clone(), terms[1].clone()),
            });
        }
    }
    atoms.push(law.equation());
    atoms
}

/// The lists of terms that one use of the law turns into this one.
fn before_rewriting(terms: &[Term], law: &Law) -> Vec<Vec<Term>> {
    let mut lists = vec![];
    for (place, term) in terms.iter().enumerate() {
        let mut add = |earlier: Term| {
            let mut list = terms.to_vec();
            list[place] = earlier;
            lists.push(list);
        };
        if *term == law.kept {
            add(law.replaced.clone());
        }
        if let Term::Apply(function, arguments) = term {
            for earlier_arguments in before_rewriting(arguments, law) {
                add(Term::Apply(*function, earlier_arguments));
            }
        }
    }
    lists
}

/// If each formula is one universal literal, as the laws of algebra are, an atom that is true here
/// and false there is in no true formula. This tests for that.
struct Constancy<'a> {
    problem: Problem<'a>,
    /// Of the template's variables.
    sorts: Vec<SortId>,
    is_guarded: bool,
    /// The last to refute a literal comes first, since it is the likeliest to refute the next.
    points: RefCell<Vec<Point>>,
}

impl<'a> Constancy<'a> {
    /// `None` if the template has other formulas.
    fn new(problem: Problem<'a>, mut points: Vec<Point>) -> Option<Self> {
        let template = problem.template;
        if template.literals > 1 || template.exists > 0 {
            return None;
        }
        let sorts = template.variables.iter().map(|own| own.sort).collect_vec();
        let is_guarded = template.distinct != Distinct::Off;
        if is_guarded {
            // Under the guard of an order, the test would tell an atom from its renamings.
            let is_increasing = |variable: usize| {
                problem.has_peer(variable) && problem.signature[sorts[variable]].order.is_some()
            };
            if (0..sorts.len()).any(is_increasing) {
                return None;
            }
            points.retain(|point| sorts.iter().zip(&point.values).all_unique());
        }
        Some(Constancy {
            problem,
            sorts,
            is_guarded,
            points: RefCell::new(points),
        })
    }

    /// The atoms with no nested term are few, and keep the space from being empty.
    fn spares(&self, atom: &Atom) -> bool {
        let forms = &self.problem.template.forms;
        let is_flat = forms.admits(atom, 0, self.problem.signature);
        is_flat || self.is_always(atom, true) || self.is_always(atom, false)
    }

    fn is_always(&self, atom: &Atom, positive: bool) -> bool {
        let atom = atom.clone();
        let literal = Literal { atom, positive };
        let claim = literal.expr(&self.sorts);
        let mut points = self.points.borrow_mut();
        let refutes = |point: &Point| !point.structure.satisfies_at(&claim, &point.values);
        let refuter = match points.iter().position(refutes) {
            Some(place) => Some(points.remove(place)),
            None => self
                .problem
                .violations(&[literal], self.is_guarded)
                .remove(0),
        };
        let Some(point) = refuter else {
            return true;
        };
        points.insert(0, point);
        false
    }
}
