//! The numbers that trade time for thoroughness in sampling and solving. No verdict's truth rests
//! on any of them.

/// What steps cost on a [`Meter`](super::meter::Meter), fitted to their times over many protocols.
pub mod price {
    use crate::system::meter::Work;

    /// Asking a circuit for a gate.
    pub const GATE: Work = 300;
    /// Giving the SAT solver a variable, with its clauses.
    pub const VARIABLE: Work = 500;
    pub const PROPAGATION: Work = 75;
    pub const CONFLICT: Work = 3000;
    /// Running one operand of a gate, in 64 executions.
    pub const CONNECTION: Work = 3;
    /// The same where some inputs are unknown.
    pub const PARTIAL_CONNECTION: Work = 4;

    /// Counting one pair of parts of a state's profile.
    pub const PROFILE_PAIR: Work = 5;
    /// Moving one cell between a state and its lane.
    pub const CELL: Work = 8;
    /// Evaluating one ground part of a formula, in 64 states.
    pub const GROUND_PART: Work = 5;
}

/// Budgets of the SAT solver.
pub mod conflicts {
    /// For a question about one step. One that takes more is better left to Z3 or to chance.
    pub const STEP: usize = 5000;
    /// For whether some sizes admit an initial state. Without one, nothing can be sampled.
    pub const ANY_START: usize = 50_000;
    /// For one more initial state, where there is known to be one.
    pub const ANOTHER_START: usize = 100_000;
}

/// The search for the least sizes.
pub mod sizes {
    use crate::solver::z3::RLIMIT_PER_SECOND;

    /// The most elements of a sort that are tried before Z3 is asked.
    pub const LARGEST_GUESS: usize = 8;
    /// The most elements of a sort at which a counterexample of Z3's is sought again. A size that it
    /// gives to a counted set can be any number.
    pub const LARGEST_FROM_MODEL: usize = 32;
    /// How many more integers a window gets for that, in turn.
    pub const WINDOW_TRIES: usize = 3;
    /// The bounds on all sorts within which Z3 is asked for a model, in turn.
    pub const BOUNDS: [usize; 12] = [1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 64];
    /// For each question to Z3, which answers these at once or never.
    pub const RLIMIT: u64 = 2 * RLIMIT_PER_SECOND;
    /// For whether a trace is an execution over all integers, in which nearly all is given.
    pub const CONFIRMING_RLIMIT: u64 = 2 * RLIMIT_PER_SECOND;

    /// A longer trace gets that again for each so many moves.
    pub const CONFIRMED_MOVES: usize = 16;
}

/// Random executions.
pub mod simulation {
    /// Draws in a row that may all fail before an action is given up for this turn.
    pub const FAILED_DRAWS: usize = 12;
    /// A turn that moves so many of the 64 lanes is not worth more effort.
    pub const ENOUGH_LANES: u32 = 8;
    /// The turns that an action must save up for a call of the solver, unless calls succeed.
    pub const TURNS_PER_SOLVE: usize = 8;
    /// With so many combinations of choices, draws seldom meet a guard.
    pub const MANY_COMBINATIONS: usize = 1000;

    /// More are not made one by one, since each takes a pass through the guard.
    pub const MOST_ROWS: usize = 24;

    /// The lanes that make do with the data elements in use, wherever they can. Their runs go
    /// further, and only the others show what a guard leaves open.
    pub const THRIFTY_LANES: u64 = 0x7777_7777_7777_7777;

    /// A formula with more parts, once its definitions are spelt out, is not searched for data
    /// sorts.
    pub const LARGEST_FORMULA: usize = 20_000;

    /// Turns of each action in the run that follows a given state.
    pub const ONWARD_TURNS: usize = 12;
    /// The runs that test a formula with the unchanging symbols of a given state.
    pub const RUNS_ALONGSIDE: usize = 2;
    /// The pairs of moves that are tried in shortening an execution, which are quadratically many.
    pub const SKIPPED_PAIRS: usize = 2000;
}

/// The choice of rare states.
pub mod exploration {
    /// How many of the states that a run visits are kept, on average.
    pub const STATES_PER_RUN: usize = 100;
    /// Counters for the pairs of parts of profiles, which share them by their hashes.
    pub const COUNTERS: usize = 1 << 16;
    /// A part is paired with so many others, which bounds the work for a wide signature.
    pub const PARTNERS: usize = 32;
    /// The lanes of a run that start from an initial state.
    pub const INITIAL_LANES: usize = 16;
    /// The initial states that the solver finds anew for each run.
    pub const NEW_INITIAL_STATES: usize = 6;
    /// Each other lane starts from the rarest of so many kept states.
    pub const DRAWS_PER_START: usize = 6;
    /// A data sort is too small if more than one state in so many has used all its elements.
    pub const ONE_CROWDED_IN: usize = 4;

    /// After so many runs in a row with no new state, the instance counts as explored.
    pub const BARREN_RUNS: usize = 4;
}

/// The solver's search for a reachable state that breaks a formula. It finds one within a few
/// hundred conflicts, or hardly ever.
pub mod refutation {
    /// How often each action may be taken.
    pub const TURNS: usize = 4;
    /// A circuit of this size is unrolled no further.
    pub const GATES: usize = 100_000;
    pub const CONFLICTS: usize = 1000;
    /// A conflict costs more in a larger circuit, so the product of the two is bounded too.
    pub const GATES_TIMES_CONFLICTS: usize = 10_000_000;
}

/// The integers of a finite instance.
pub mod windows {
    /// The numbers of a system that every instance has, at most.
    pub const MOST_SEEDS: usize = 12;
    /// A greater divisor does not count among them.
    pub const LARGEST_DIVISOR: i128 = 8;

    /// No window grows further.
    pub const LARGEST: usize = 256;
    /// After so many further integers comes the first that is below all the system's numbers.
    pub const FIRST_NEGATIVE: usize = 2;
    /// And then one in so many.
    pub const NEGATIVE_EVERY: usize = 4;
}
