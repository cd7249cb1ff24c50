//! Asks the solver how formulas can change from one state to the next.
//!
//! It looks at one small instance, so an answer is a good guess. Only the choice of views rests on it.

use crate::base::stop::Stop;
use crate::logic::{Expr, Quantifier};
use crate::solver::encoding::{Answer, Encoding};
use crate::system::finite::Instance;
use crate::system::{System, sizes};
use itertools::Itertools;
use rustc_hash::FxHashMap;

const CONFLICTS: usize = 2000;

pub struct Dynamics<'a> {
    instance: Instance<'a>,
    solvers: FxHashMap<usize, Encoding>,
    stop: Stop,
}

impl<'a> Dynamics<'a> {
    /// Two elements tell one tuple from another.
    pub fn new(system: &'a System, least: &[usize], stop: &Stop) -> Option<Dynamics<'a>> {
        let instance = sizes::fit(system, least, &system.sizes(|_| 2), stop)?;
        Some(Dynamics { instance, solvers: FxHashMap::default(), stop: stop.clone() })
    }

    /// Whether the action can make `formula` true where it was false and the `condition` holds.
    /// Their free variables take any values.
    pub fn can_raise(&mut self, action: usize, formula: &Expr, condition: &Expr) -> bool {
        let transition = &self.instance.system.transitions[action];
        if !transition.affects(formula) {
            return false;
        }
        let event = Expr::and([formula.clone().negated(), transition.after(formula), condition.clone()]);
        let event =
            self.instance.truth(&Expr::quantified(Quantifier::Exists, event.free_variables(), event).miniscoped());
        let solver = self.solvers.entry(action).or_insert_with(|| {
            let mut solver = Encoding::new(None, &self.stop);
            self.instance.constrain(&mut solver, action);
            solver
        });
        !matches!(solver.solve(&self.instance.circuit, &[event], CONFLICTS), Answer::Unsat(_))
    }

    /// The actions that can make the formula true.
    pub fn raisers(&mut self, formula: &Expr) -> Vec<usize> {
        self.instance.system.actions().filter(|&action| self.can_raise(action, formula, &Expr::TRUE)).collect_vec()
    }
}
