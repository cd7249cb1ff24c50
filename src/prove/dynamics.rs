//! Asks the solver how formulas can change from one state to the next.
//!
//! It looks at one small instance, so an answer is a good guess. Only the choice of lemmas rests on it.

use crate::diagnostic::stop::Stop;
use crate::logic::{Expr, Quantifier, SymbolId, Var};
use crate::solver::encoding::{Answer, Encoding};
use crate::system::finite::Instance;
use crate::system::{INIT, System, sizes};
use itertools::Itertools;
use rustc_hash::FxHashMap;

const CONFLICTS: usize = 2000;

pub struct Dynamics<'a> {
    instance: Instance<'a>,
    solvers: FxHashMap<usize, Encoding>,
    raisers: FxHashMap<Expr, Vec<usize>>,
    stop: Stop,
}

impl<'a> Dynamics<'a> {
    /// Two elements tell one tuple from another.
    pub fn new(system: &'a System, least: &[usize], stop: &Stop) -> Option<Dynamics<'a>> {
        let instance = sizes::fit(system, least, &system.sizes(|_| 2), stop)?;
        Some(Dynamics {
            instance,
            solvers: FxHashMap::default(),
            raisers: FxHashMap::default(),
            stop: stop.clone(),
        })
    }

    /// Whether the action can make `formula` true where it was false and the `condition` holds.
    /// Their free variables take any values.
    pub fn can_raise(&mut self, action: usize, formula: &Expr, condition: &Expr) -> bool {
        let transition = &self.instance.system.transitions[action];
        if !transition.affects(formula) {
            return false;
        }
        self.can_happen(
            action,
            Expr::and([
                formula.clone().negated(),
                transition.after(formula),
                condition.clone(),
            ]),
        )
    }

    fn can_happen(&mut self, action: usize, event: Expr) -> bool {
        let event = self.instance.truth(
            &Expr::quantified(Quantifier::Exists, event.free_variables(), event).miniscoped(),
        );
        let solver = self.solvers.entry(action).or_insert_with(|| {
            let mut solver = Encoding::new(None, &self.stop);
            self.instance.constrain(&mut solver, action);
            solver
        });
        !matches!(
            solver.solve(&self.instance.circuit, &[event], CONFLICTS),
            Answer::Unsat(_)
        )
    }

    /// Whether each state gives the relation just one element in this place, whatever is in the others.
    pub fn is_function(&mut self, relation: SymbolId, place: usize) -> bool {
        let system = self.instance.system;
        let mut others = system.signature[relation].parameters();
        let (fact, value) = (Expr::apply(relation, &others), others.remove(place));
        let rival = Var {
            number: others.len() + 1,
            ..value
        };
        let is_same = Expr::equal(Expr::Var(rival), Expr::Var(value));
        let is_alone = fact
            .with_variables(|it| if it == value { rival } else { it })
            .implies(is_same);
        let is_alone = Expr::and([
            fact,
            Expr::quantified(Quantifier::Forall, vec![rival], is_alone),
        ]);
        let broken = Expr::quantified(
            Quantifier::Forall,
            others,
            Expr::quantified(Quantifier::Exists, vec![value], is_alone),
        )
        .negated();
        !self.can_happen(INIT, system.transitions[INIT].after(&broken))
            && self.raisers(&broken).is_empty()
    }

    /// The actions that can make the formula true.
    pub fn raisers(&mut self, formula: &Expr) -> Vec<usize> {
        if !self.raisers.contains_key(formula) {
            let raisers = self
                .instance
                .system
                .actions()
                .filter(|&action| self.can_raise(action, formula, &Expr::TRUE))
                .collect_vec();
            self.raisers.insert(formula.clone(), raisers);
        }
        self.raisers[formula].clone()
    }
}
