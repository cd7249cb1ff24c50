//! Asks the SAT solver how formulas can change from one state to the next.
//!
//! It looks at one small instance, so an answer is a good guess. Only the choice of lemmas rests on
//! it.

use crate::logic::{Expr, Quantifier, SymbolId};
use crate::prove::tuning::views::DYNAMICS_CONFLICTS;
use crate::solver::encoding::Answer;
use crate::system::finite::{Instance, Solver};
use crate::system::meter::Meter;
use crate::system::{INIT, System, sizes};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Dynamics<'a> {
    instance: Instance<'a>,
    /// One for each transition that was asked about.
    solvers: FxHashMap<usize, Solver>,
    raisers: FxHashMap<Expr, Vec<usize>>,
}

impl<'a> Dynamics<'a> {
    /// `None` if there is no small instance. Two elements tell one tuple from another.
    pub fn new(system: &'a System, least: &[usize], meter: &Meter) -> Option<Dynamics<'a>> {
        Some(Dynamics {
            instance: sizes::fit(system, least, &system.sizes(|_| 2), meter)?,
            solvers: FxHashMap::default(),
            raisers: FxHashMap::default(),
        })
    }

    pub fn system(&self) -> &'a System {
        self.instance.system
    }

    /// The actions that can make the formula true.
    pub fn raisers(&mut self, formula: &Expr) -> Vec<usize> {
        if let Some(raisers) = self.raisers.get(formula) {
            return raisers.clone();
        }
        let actions = self.system().actions();
        let raisers = actions
            .filter(|&action| self.can_raise(action, formula, &Expr::TRUE))
            .collect_vec();
        self.raisers.insert(formula.clone(), raisers.clone());
        raisers
    }

    /// Whether the action can make `formula` true where it was false and the `condition` holds.
    /// Their free variables take any values.
    pub fn can_raise(&mut self, action: usize, formula: &Expr, condition: &Expr) -> bool {
        let transition = &self.system().transitions[action];
        if !transition.affects(formula) {
            return false;
        }
        let was_false = formula.clone().negated();
        let event = Expr::and([was_false, transition.after(formula), condition.clone()]);
        self.can_happen(action, event)
    }

    /// Whether each state gives the relation just one element in this place, whatever is in the
    /// others.
    pub fn is_function(&mut self, relation: SymbolId, place: usize) -> bool {
        let system = self.system();
        let broken = has_one_value(system, relation, place).negated();
        !self.can_happen(INIT, system.transitions[INIT].after(&broken))
            && self.raisers(&broken).is_empty()
    }

    /// What the solver cannot rule out counts as possible.
    fn can_happen(&mut self, transition: usize, event: Expr) -> bool {
        if self.instance.meter.has_run_out() {
            return true;
        }
        let closed = Expr::quantified(Quantifier::Exists, event.free_variables(), event);
        let event = self.instance.truth(&closed.miniscoped());
        let entry = self.solvers.entry(transition);
        let solver = entry.or_insert_with(|| self.instance.solver(transition, None));
        let answer = solver.solve(&self.instance.circuit, &[event], DYNAMICS_CONFLICTS);
        !matches!(answer, Answer::Unsat(_))
    }
}

/// `forall X. exists V. r(X, V) & forall W. r(X, W) -> W = V`, with `V` in the given place.
fn has_one_value(system: &System, relation: SymbolId, place: usize) -> Expr {
    let mut others = system.signature[relation].parameters();
    let atom = Expr::apply(relation, &others);
    let rival = others[place].with_number(others.len());
    let value = others.remove(place);
    let of_rival = atom.with_variables(|own| if own == value { rival } else { own });
    let is_same = Expr::equal(Expr::Var(rival), Expr::Var(value));
    let is_alone = Expr::quantified(Quantifier::Forall, vec![rival], of_rival.implies(is_same));
    let has_one = Expr::quantified(Quantifier::Exists, vec![value], Expr::and([atom, is_alone]));
    Expr::quantified(Quantifier::Forall, others, has_one)
}
