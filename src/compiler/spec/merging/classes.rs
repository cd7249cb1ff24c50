//! Sorts a template's terms into those that are kept and those that a law replaces.
//!
//! A term gives way only to one that has its value at every point, is no deeper and has no further
//! variable, and only if the search can find their equation. The kept terms and the laws are
//! closed under renaming.

use super::points::{Point, Problem};
use crate::compiler::spec::atoms::TooMany;
use crate::compiler::spec::forms::{self, is_trivial};
use crate::compiler::spec::template::Template;
use crate::logic::{Atom, Literal, SortId, Term};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// The value of a term at each point.
type Values = Vec<u32>;

#[derive(Default)]
pub struct Classes {
    kept: FxHashMap<Term, Values>,
    /// The kept terms that the points do not tell apart, the simplest first.
    alike: FxHashMap<(SortId, Values), Vec<Term>>,
    pub laws: Vec<Law>,
}

pub struct Law {
    /// It is not kept, although its arguments are.
    pub replaced: Term,
    pub kept: Term,
    pub sort: SortId,
}

impl Law {
    pub fn equation(&self) -> Atom {
        Atom::equal(self.replaced.clone(), self.kept.clone())
    }
}

/// The renamings of one term.
struct Family {
    /// The one whose variables are the first of their sorts, in order.
    first: Term,
    members: Vec<Term>,
    sort: SortId,
}

impl Classes {
    /// As far as the points tell terms apart.
    pub fn new(problem: Problem, points: &[Point]) -> Result<Classes, TooMany> {
        let mut classes = Classes::default();
        let mut seen = FxHashSet::default();
        for depth in 0..=problem.template.depth {
            for family in classes.new_families(problem, depth, &mut seen)? {
                if problem.stop.is_due() {
                    return Ok(classes);
                }
                match classes.replacement(problem, &family, points) {
                    Some(kept) if depth > 0 => classes.replace(family, &kept),
                    _ => classes.keep(family, points),
                }
            }
        }
        Ok(classes)
    }

    pub fn is_kept(&self, term: &Term) -> bool {
        self.kept.contains_key(term)
    }

    /// The equation of one law from each family.
    pub fn laws_up_to_renaming(&self, template: &Template) -> Vec<Literal> {
        let is_first = |law: &&Law| first_renaming(template, &law.replaced) == law.replaced;
        let claim = |law: &Law| Literal {
            atom: law.equation(),
            positive: true,
        };
        self.laws.iter().filter(is_first).map(claim).collect()
    }

    /// The terms of this depth over kept ones, the simplest first.
    fn new_families(
        &self,
        problem: Problem,
        depth: usize,
        seen: &mut FxHashSet<Term>,
    ) -> Result<Vec<Family>, TooMany> {
        let is_wanted =
            |term: &Term| forms::depth(term, problem.signature) == depth || self.is_kept(term);
        let terms = problem.speller(&is_wanted).terms(depth)?;
        let mut families = vec![];
        for (sort, mut own) in problem.signature.sorts().zip(terms) {
            own.retain(|term| seen.insert(term.clone()));
            let first = |term: &Term| first_renaming(problem.template, term);
            for (first, members) in own.into_iter().into_group_map_by(first) {
                families.push(Family {
                    first,
                    members,
                    sort,
                });
            }
        }
        families.sort_by_cached_key(|Family { first, .. }| {
            (parts(first).len(), variables(first).len(), first.clone())
        });
        Ok(families)
    }

    /// A kept term that can take the place of the family's first.
    fn replacement(&self, problem: Problem, family: &Family, points: &[Point]) -> Option<Term> {
        let own_variables = variables(&family.first);
        let can_replace = |other: &&Term| {
            let equation = Atom::equal(family.first.clone(), Term::clone(other));
            let needed = variables(other);
            needed
                .iter()
                .all(|variable| own_variables.contains(variable))
                && can_be_found(problem, &equation)
        };
        let values = self.values(&family.first, points);
        let alike = self.alike.get(&(family.sort, values))?;
        alike.iter().find(can_replace).cloned()
    }

    /// `kept` takes the place of the family's first, and its renamings those of the others.
    fn replace(&mut self, family: Family, kept: &Term) {
        let first_variables = variables(&family.first);
        for replaced in family.members {
            let images = first_variables.iter().copied().zip(variables(&replaced));
            let images: FxHashMap<usize, usize> = images.collect();
            self.laws.push(Law {
                replaced,
                kept: kept.substitute(&mut |variable| Term::Variable(images[&variable])),
                sort: family.sort,
            });
        }
    }

    fn keep(&mut self, family: Family, points: &[Point]) {
        for term in family.members {
            let values = self.values(&term, points);
            let alike = self.alike.entry((family.sort, values.clone())).or_default();
            alike.push(term.clone());
            self.kept.insert(term, values);
        }
    }

    /// For a term whose arguments are kept.
    fn values(&self, term: &Term, points: &[Point]) -> Values {
        let (function, arguments) = match term {
            Term::Apply(function, arguments) => (*function, arguments),
            Term::Variable(variable) => {
                let value = |point: &Point| point.values[*variable] as u32;
                return points.iter().map(value).collect();
            }
        };
        let columns = arguments.iter().map(|own| &self.kept[own]).collect_vec();
        let mut values = Vec::with_capacity(points.len());
        for (place, point) in points.iter().enumerate() {
            let tuple = columns.iter().map(|column| column[place] as usize);
            values.push(point.structure.value(function, &tuple.collect_vec()) as u32);
        }
        values
    }
}

/// Whether the space can state that the equation holds for all values, with and without a guard.
fn can_be_found(problem: Problem, equation: &Atom) -> bool {
    let Problem {
        template,
        signature,
        ..
    } = problem;
    if !has_enough_universals(template, equation) {
        return false;
    }
    let forms = &template.forms;
    if forms.admits_with_symbol(equation, template.depth, signature) {
        return true;
    }
    // Under a guard, the cases in which two variables meet are equations of their own.
    let is_settled = |case: &Atom| is_trivial(case, signature) || can_be_found(problem, case);
    forms.admits(equation, template.depth, signature)
        && template.identifications(equation).iter().all(is_settled)
}

fn has_enough_universals(template: &Template, atom: &Atom) -> bool {
    let variables = atom.variables().into_iter().unique();
    let needed = variables.counts_by(|variable| template.sort_of(variable));
    needed.into_iter().all(|(sort, count)| {
        let groups = template.groups.iter();
        let universal = groups.filter(|group| group.sort == sort && group.can_be_universal());
        count <= universal.map(|group| group.variables.len()).sum()
    })
}

/// The renaming whose variables are the first of their sorts, in order.
fn first_renaming(template: &Template, term: &Term) -> Term {
    let own = variables(term);
    term.substitute(&mut |variable| {
        let sort = template.sort_of(variable);
        let earlier = own.iter().take_while(|&&other| other != variable);
        let earlier_peers = earlier.filter(|&&other| template.sort_of(other) == sort);
        Term::Variable(template.variables_of(sort)[earlier_peers.count()])
    })
}

fn parts(term: &Term) -> Vec<&Term> {
    let mut parts = vec![];
    term.visit(&mut |part| parts.push(part));
    parts
}

/// In the order of their first occurrence.
fn variables(term: &Term) -> Vec<usize> {
    let occurrences = parts(term).into_iter().filter_map(Term::variable);
    occurrences.unique().collect()
}
