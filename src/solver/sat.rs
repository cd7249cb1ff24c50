//! An incremental SAT solver over a growing circuit.

use super::circuit::{Bit, Circuit};
use crate::base::stop::Stop;
use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, Var, lbool};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    /// With assumptions that are enough for it.
    Unsat(Vec<Bit>),
    /// The budget ran out, or the stop came.
    Unknown,
}

struct Budget {
    conflicts: usize,
    stop: Stop,
    polls: Cell<u8>,
    stopped: Cell<bool>,
}

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.conflicts = self.conflicts.saturating_sub(usize::from(matches!(kind, ClauseKind::Learnt)));
    }

    fn stop(&self) -> bool {
        // The solver asks at each decision, which is too often to read the clock.
        if self.polls.replace(self.polls.get().wrapping_add(1)) == 0 {
            self.stopped.set(self.stop.is_due());
        }
        self.conflicts == 0 || self.stopped.get()
    }
}

pub struct Sat {
    solver: batsat::Solver<Budget>,
    variables: FxHashMap<usize, Var>,
    /// The bits that their literals imply.
    defined: FxHashSet<Bit>,
}

impl Sat {
    pub fn new(stop: &Stop) -> Sat {
        Sat::with(SolverOpts::default(), stop)
    }

    /// A solver whose models vary from call to call.
    pub fn random(seed: u32, stop: &Stop) -> Sat {
        let random_seed = f64::from(seed % (1 << 30) + 1);
        let opts = SolverOpts { rnd_pol: true, random_var_freq: 0.5, random_seed, ..SolverOpts::default() };
        Sat::with(opts, stop)
    }

    fn with(opts: SolverOpts, stop: &Stop) -> Sat {
        let budget = Budget { conflicts: 0, stop: stop.clone(), polls: Cell::new(0), stopped: Cell::new(false) };
        let mut solver = batsat::Solver::new(opts, budget);
        let truth = solver.new_var_default();
        solver.add_clause_reuse(&mut vec![Lit::new(truth, true)]);
        Sat { solver, variables: [(Bit::TRUE.node(), truth)].into_iter().collect(), defined: FxHashSet::default() }
    }

    pub fn assert(&mut self, circuit: &Circuit, bit: Bit) {
        let literal = self.encode(circuit, bit);
        self.solver.add_clause_reuse(&mut vec![literal]);
    }

    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Bit], conflicts: usize) -> Answer {
        let literals: Vec<Lit> = assumptions.iter().map(|&bit| self.encode(circuit, bit)).collect();
        self.solver.cb_mut().conflicts = conflicts;
        match self.solver.solve_limited(&literals) {
            answer if answer == lbool::TRUE => Answer::Sat,
            answer if answer == lbool::FALSE => {
                let used = |(_, literal): &(&Bit, Lit)| self.solver.unsat_core().contains(&!*literal);
                Answer::Unsat(assumptions.iter().zip(literals).filter(used).map(|(&bit, _)| bit).collect())
            }
            _ => Answer::Unknown,
        }
    }

    /// The value of an input or a constant in the last model, unless nothing constrains it.
    pub fn value(&self, input: Bit) -> Option<bool> {
        let variable = *self.variables.get(&input.node())?;
        Some((self.solver.value_var(variable) == lbool::TRUE) != input.is_negated())
    }

    /// A literal that implies the bit. Only that direction is encoded, after Plaisted and Greenbaum.
    fn encode(&mut self, circuit: &Circuit, root: Bit) -> Lit {
        let mut pending = vec![root];
        while let Some(bit) = pending.pop() {
            let operands = circuit.operands(bit.node());
            if operands.is_empty() || !self.defined.insert(bit) {
                continue;
            }
            if bit.is_negated() {
                self.imply(bit, operands.iter().map(|&operand| !operand), &mut pending);
                continue;
            }
            for &operand in operands {
                match circuit.operands(operand.node()) {
                    inner @ [_, ..] if operand.is_negated() && inner.len() <= 8 => {
                        self.imply(bit, inner.iter().map(|&inner| !inner), &mut pending);
                    }
                    _ => self.imply(bit, [operand], &mut pending),
                }
            }
        }
        self.literal(root)
    }

    fn imply(&mut self, premise: Bit, alternatives: impl IntoIterator<Item = Bit>, pending: &mut Vec<Bit>) {
        let mut clause = vec![!self.literal(premise)];
        for alternative in alternatives {
            clause.push(self.literal(alternative));
            pending.push(alternative);
        }
        self.solver.add_clause_reuse(&mut clause);
    }

    fn literal(&mut self, bit: Bit) -> Lit {
        let variable = self.variables.entry(bit.node()).or_insert_with(|| self.solver.new_var_default());
        Lit::new(*variable, !bit.is_negated())
    }
}
