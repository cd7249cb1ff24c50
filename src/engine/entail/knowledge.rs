//! A quick test of whether the formulas found so far entail a candidate of one prefix.
//!
//! The prefix's variables are read as constants. Universal formulas give a ground theory over them.
//! A formula with existential variables gives *premises*: what it says once its witnesses are taken
//! for the prefix's. A candidate is entailed if its matrix follows from the theory and one premise.
//! The answer depends on nothing but the formulas learnt, which keeps results stable.

use super::ground::{Ground, TermId};
use super::premises::{Dnf, Premises};
use crate::compiler::space::{Kind, Lit, Matrix, Prefix, sort_matrix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Terms;
use crate::engine::model_check::Vectors;
use crate::logic::{Expr, Formula, Interpretation, Literal, Quantifier, Signature, SortId, tuples};
use crate::solver::sat;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Beyond this many instances of one formula, only variables stand in for its variables.
const MAX_INSTANCES: usize = 2048;
/// The same if they would make more terms of one of its own. Each call of the solver is cubic in the terms of a sort.
const MAX_TERM_INSTANCES: usize = 100;
/// The same beyond this many merged terms, because instances at them would make far more.
const MAX_MERGED_TERMS: usize = 32;

pub struct Knowledge {
    signature: Arc<Signature>,
    ground: Ground,
    /// For each sort, the terms that instances are made of.
    terms: Vec<Vec<Substitute>>,
    /// The solver's literal for each of the template's, if the prefix offers it.
    literals: Vec<Option<sat::Lit>>,
    premises: Premises,
    learnt: FxHashSet<Formula>,
    /// The last matrix, whose lists the next one takes.
    asked: Dnf,
    /// While this is there, it gets each matrix that is found to be entailed.
    pub proved: Option<FxHashSet<Matrix>>,
}

#[derive(Clone, Copy)]
struct Substitute {
    term: TermId,
    /// How many of the template's variables come before it and all that it is made of.
    after: usize,
    /// How it is bound, if it is a variable.
    kind: Option<Kind>,
}

impl Knowledge {
    pub fn new(spec: &Spec, prefix: &Prefix, vectors: Vectors) -> Knowledge {
        let (signature, template) = (&spec.theory.opaque, &*spec.template);
        let mut ground = Ground::new(signature, false);
        let mut terms: Vec<Vec<Substitute>> = vec![vec![]; signature.sorts.len()];
        let mut values = vec![
            TermId {
                sort: SortId(0),
                index: 0
            };
            template.variables.len()
        ];
        for (variable, kind) in prefix.variables(template) {
            let sort = template.variables[variable].sort;
            let term = ground.constant(sort);
            for earlier in terms[sort.0].iter().filter(|_| kind == Kind::Distinct) {
                let ordered = signature[sort].order.is_some();
                ground.sat.add([if ordered {
                    ground.less(earlier.term, term)
                } else {
                    !ground.same(earlier.term, term)
                }]);
            }
            values[variable] = term;
            terms[sort.0].push(Substitute {
                term,
                after: variable + 1,
                kind: Some(kind),
            });
        }
        let mut literals = vec![None; 2 * template.atoms.len()];
        let (mut applications, sorts) = (
            vec![],
            template
                .variables
                .iter()
                .map(|variable| variable.sort)
                .collect_vec(),
        );
        for literal in prefix.literals(template) {
            let atom = &template.atoms[literal.atom()];
            let expr = Literal {
                atom: atom.clone(),
                positive: literal.is_positive(),
            }
            .expr(&sorts);
            literals[literal.index()] = Some(ground.truth(&expr, &values));
            atom.terms().iter().for_each(|term| {
                term.visit(&mut |part| applications.extend((part.depth() > 0).then_some(part)))
            });
        }
        let applications = applications.into_iter().unique().collect_vec();
        let are_few = template.terms == Terms::All || applications.len() <= MAX_MERGED_TERMS;
        for application in applications.into_iter().filter(|_| are_few) {
            let term = ground.term(&application.expr(&sorts), &values);
            let after = application
                .variables()
                .into_iter()
                .max()
                .map_or(0, |last| last + 1);
            terms[term.sort.0].push(Substitute {
                term,
                after,
                kind: None,
            });
        }
        let (signature, premises, learnt) = (
            Arc::clone(signature),
            Premises::new(vectors),
            FxHashSet::default(),
        );
        let mut knowledge = Knowledge {
            signature,
            ground,
            terms,
            literals,
            premises,
            learnt,
            asked: vec![],
            proved: None,
        };
        knowledge.add_plain_witnesses();
        spec.theory
            .facts
            .iter()
            .filter(|(_, fact)| knowledge.is_worthwhile(fact))
            .collect_vec()
            .into_iter()
            .for_each(|(_, fact)| knowledge.learn(fact));
        knowledge
    }

    /// An existential variable can always be a term that comes before it.
    fn add_plain_witnesses(&mut self) {
        for terms in self.terms.clone() {
            for witness in terms.iter().filter(|term| term.kind == Some(Kind::Exists)) {
                for earlier in terms.iter().filter(|term| term.after < witness.after) {
                    self.premises.add(vec![vec![vec![
                        self.ground.same(witness.term, earlier.term),
                    ]]]);
                }
            }
        }
    }

    /// A fact of the spec's may have far more variables than any formula of its template.
    fn is_worthwhile(&self, fact: &Formula) -> bool {
        self.choices(fact)
            .iter()
            .map(Vec::len)
            .fold(1, usize::saturating_mul)
            <= MAX_INSTANCES
    }

    pub fn learn(&mut self, formula: &Formula) {
        if !self.learnt.insert(formula.clone()) {
            return;
        }
        let choices = self.choices(formula);
        let witnessed = formula
            .prefix
            .iter()
            .rposition(|binder| binder.quantifier == Quantifier::Exists)
            .map_or(0, |last| last + 1);
        let body = formula.after(formula.prefix.len(), &self.signature);
        let sizes = choices.iter().map(Vec::len).collect_vec();
        for outer in tuples(&sizes[..witnessed]) {
            let outer = outer
                .iter()
                .zip(&choices)
                .map(|(&pick, from)| from[pick])
                .collect_vec();
            if !can_witness(formula, &outer) {
                continue;
            }
            let instances = tuples(&sizes[witnessed..]).filter_map(|inner| {
                let inner = inner
                    .iter()
                    .zip(&choices[witnessed..])
                    .map(|(&pick, from)| from[pick]);
                let values = outer
                    .iter()
                    .copied()
                    .chain(inner)
                    .map(|instance| instance.term)
                    .collect_vec();
                self.instance(&body, &values)
            });
            let parts = instances.sorted().dedup().collect_vec();
            if witnessed > 0 {
                self.premises.add(parts);
            } else if !parts.is_empty() {
                parts.iter().for_each(|part| self.ground.add_dnf(part));
                self.premises.forget_samples();
            }
        }
    }

    /// The terms that can stand in for each of the formula's variables.
    fn choices(&self, formula: &Formula) -> Vec<Vec<Substitute>> {
        let choices = |variables_only: bool| {
            let of_binder = formula.prefix.iter().map(|binder| {
                let fits = |term: &&Substitute| match binder.quantifier {
                    Quantifier::Exists => term.kind == Some(Kind::Exists),
                    Quantifier::Forall => term.kind.is_some() || !variables_only,
                };
                self.terms[binder.sort.0]
                    .iter()
                    .filter(fits)
                    .copied()
                    .collect_vec()
            });
            of_binder.collect_vec()
        };
        let all = choices(false);
        let count = |variables: Vec<usize>| {
            variables
                .iter()
                .map(|&it| all[it].len())
                .fold(1, usize::saturating_mul)
        };
        let terms = formula
            .matrix
            .iter()
            .flatten()
            .flat_map(|literal| literal.atom.terms());
        let mut instances = terms
            .filter(|term| term.depth() > 0)
            .map(|term| count(term.variables().into_iter().unique().collect()));
        let are_few = count((0..all.len()).collect()) <= MAX_INSTANCES
            && instances.all(|it| it <= MAX_TERM_INSTANCES);
        if are_few { all } else { choices(true) }
    }

    /// The cubes at these terms, unless one of them is known to be true.
    fn instance(&mut self, matrix: &Expr, values: &[TermId]) -> Option<Dnf> {
        let mut instance = vec![];
        for cube in matrix.disjunction() {
            let mut literals = cube
                .conjunction()
                .iter()
                .map(|literal| self.ground.truth(literal, values))
                .collect_vec();
            literals.retain(|&literal| self.ground.sat.settled(literal) != Some(true));
            if literals.is_empty() {
                return None;
            }
            if literals
                .iter()
                .all(|&literal| self.ground.sat.settled(literal).is_none())
            {
                instance.push(literals.into_iter().sorted().dedup().collect_vec());
            }
        }
        Some(instance.into_iter().sorted().dedup().collect())
    }

    pub fn entails(&mut self, matrix: &[Vec<Lit>]) -> bool {
        let literal = |literal: &Lit| {
            self.literals[literal.index()].expect("a candidate has its prefix's literals")
        };
        let mut cubes = std::mem::take(&mut self.asked);
        cubes.resize_with(matrix.len(), Vec::new);
        for (cube, given) in cubes.iter_mut().zip(matrix) {
            cube.clear();
            cube.extend(given.iter().map(literal));
        }
        let is_entailed = self.premises.derive(&cubes, &mut self.ground);
        self.asked = cubes;
        if let Some(proved) = self.proved.as_mut().filter(|_| is_entailed) {
            let mut matrix = matrix.to_vec();
            sort_matrix(&mut matrix);
            proved.insert(matrix);
        }
        is_entailed
    }
}

/// Whether different witnesses go to different variables, each after all that it depends on.
fn can_witness(formula: &Formula, terms: &[Substitute]) -> bool {
    let is_witness = |place: usize| formula.prefix[place].quantifier == Quantifier::Exists;
    (0..terms.len())
        .filter(|&place| is_witness(place))
        .all(|place| {
            (0..place).all(|earlier| match is_witness(earlier) {
                true if terms[earlier].term.sort == terms[place].term.sort => {
                    terms[earlier].term != terms[place].term
                }
                _ => terms[earlier].after < terms[place].after,
            })
        })
}
