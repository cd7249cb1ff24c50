//! The SAT solver, batsat: clauses go in, and a model or the assumptions at fault come out.
//!
//! Each call is bounded by a number of conflicts, so its answer does not depend on the clock.

use crate::diagnostic::stop::Stop;
use crate::logic::Gates;
use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, Var, lbool};
use std::cell::Cell;

pub use batsat::Lit;

/// Tells the solver when to give up a call.
struct Budget {
    conflicts_left: usize,
    stop: Stop,
    /// How often the solver has asked, modulo 256.
    polls: Cell<u8>,
    is_stopped: Cell<bool>,
}

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts_left = self.conflicts_left.saturating_sub(1);
        }
    }

    fn stop(&self) -> bool {
        // The solver asks at each decision, which is too often to read the clock.
        let polls = self.polls.get();
        self.polls.set(polls.wrapping_add(1));
        if polls == 0 {
            self.is_stopped.set(self.stop.is_due());
        }
        self.conflicts_left == 0 || self.is_stopped.get()
    }
}

/// What a solver has done since it was made.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub variables: u64,
    pub propagations: u64,
    pub conflicts: u64,
}

pub struct Sat {
    solver: batsat::Solver<Budget>,
    /// Spares an allocation for each clause.
    buffer: Vec<Lit>,
}

impl Sat {
    /// With a seed, its models vary from call to call.
    pub fn new(seed: Option<u32>, stop: &Stop) -> Sat {
        let mut options = SolverOpts::default();
        if let Some(seed) = seed {
            options.rnd_pol = true;
            options.random_var_freq = 0.5;
            options.random_seed = f64::from(seed % (1 << 30) + 1);
        }
        let budget = Budget {
            conflicts_left: 0,
            stop: stop.clone(),
            polls: Cell::new(0),
            is_stopped: Cell::new(false),
        };
        let mut sat = Sat {
            solver: batsat::Solver::new(options, budget),
            buffer: vec![],
        };
        // The first variable is the constant of the gates.
        let truth = sat.variable();
        sat.add([truth]);
        sat
    }

    pub fn variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// A variable that is tried as true first.
    pub fn likely(&mut self) -> Lit {
        Lit::new(self.solver.new_var(lbool::TRUE, true), true)
    }

    /// A variable that switches clauses on when it is assumed, and is otherwise left alone.
    pub fn switch(&mut self) -> Lit {
        Lit::new(self.solver.new_var(lbool::UNDEF, false), true)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.buffer.clear();
        self.buffer.extend(clause);
        self.solver.add_clause_reuse(&mut self.buffer);
    }

    /// `None` if that many conflicts, or the stop, came first.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: usize) -> Option<bool> {
        self.solver.cb_mut().conflicts_left = conflicts;
        known(self.solver.solve_limited(assumptions))
    }

    /// What the last call of `solve` left of its conflicts.
    pub fn conflicts_left(&self) -> usize {
        self.solver.cb().conflicts_left
    }

    pub fn counts(&self) -> Counts {
        Counts {
            variables: self.solver.num_vars().into(),
            propagations: self.solver.num_propagations(),
            conflicts: self.solver.num_conflicts(),
        }
    }

    /// The assumptions that the last proof needed.
    pub fn core(&self) -> impl Iterator<Item = Lit> {
        self.solver.unsat_core().iter().map(|&literal| !literal)
    }

    /// The literal's value in the last model.
    pub fn value(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// The literals that are true in the last model.
    pub fn model(&self) -> impl Iterator<Item = Lit> {
        let values = self.solver.get_model().iter().zip(0..);
        values.filter_map(|(&value, index)| {
            Some(Lit::new(Var::unsafe_from_idx(index), known(value)?))
        })
    }

    /// The literal's value whatever is assumed, if propagation alone shows one.
    pub fn settled(&self, literal: Lit) -> Option<bool> {
        known(self.solver.value_lvl_0(literal))
    }
}

fn known(value: lbool) -> Option<bool> {
    if value == lbool::UNDEF {
        return None;
    }
    Some(value == lbool::TRUE)
}

/// Each gate gets a variable of its own, after Tseitin.
impl Gates for Sat {
    type Bit = Lit;
    type Conjunction = Vec<Lit>;

    fn constant(value: bool) -> Lit {
        Lit::new(Var::unsafe_from_idx(0), value)
    }

    fn begin() -> Vec<Lit> {
        vec![]
    }

    fn extend(conjunction: &mut Vec<Lit>, literal: Lit) -> bool {
        conjunction.push(literal);
        literal != Sat::constant(false)
    }

    fn finish(&mut self, operands: Vec<Lit>) -> Lit {
        let gate = self.variable();
        for &operand in &operands {
            self.add([!gate, operand]);
        }
        self.add(operands.iter().map(|&operand| !operand).chain([gate]));
        gate
    }
}
