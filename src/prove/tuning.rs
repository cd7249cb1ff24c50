//! The numbers that steer the search for a proof. No verdict's truth rests on any of them.

/// How the sources of lemmas share the work.
pub mod race {
    use crate::system::meter::{SECOND, Work};

    /// Short enough that a winner hardly waits, and long enough that sources seldom take a lock.
    pub const EPOCH: Work = SECOND / 50;
    /// The epochs for which the first source runs alone. Most proofs take fewer, and then need no
    /// other source's time or memory.
    pub const HEAD_START: u64 = 100;
    /// For a source's first attempt. Each later one has twice as much, and another seed.
    pub const FIRST_BUDGET: Work = 100 * SECOND;
}

/// What steps cost on a meter, fitted to their times over many protocols.
pub mod price {
    use crate::system::meter::Work;

    /// Starting Z3.
    pub const PROCESS: Work = 15_000_000;
    /// Writing one query, and Z3's reading it.
    pub const QUERY: Work = 3_000_000;
    /// Evaluating a lemma in a batch of states, beside its ground parts.
    pub const EVALUATION: Work = 500;
    /// Testing one literal of a cube, in a batch of states.
    pub const MATCH: Work = 12;
    /// Finding out whether one fact holds at a match of a cube.
    pub const ROW_ENTRY: Work = 40;
    /// Trying one fact in the search for a cube.
    pub const BRANCH: Work = 10;
    /// Finding one fact of a diagram.
    pub const FACT: Work = 1000;
    /// Writing and checking the spec of a template.
    pub const TEMPLATE: Work = 2_000_000;

    /// The engine's first search of a space with so many formulas. It errs on the high side, since
    /// a search that takes longer than its price keeps another source's proof waiting.
    pub fn of_search(formulas: f64) -> Work {
        (5e7 + 8e4 * formulas.min(1e15).powf(0.625)) as Work
    }

    /// A later one, which goes on from what the engine has kept.
    pub fn of_repeated_search(formulas: f64) -> Work {
        of_search(formulas) / 3
    }
}

/// The examples that lemmas must hold in.
pub mod sampling {
    /// The states that are sampled at first. Later samples are fractions or multiples of it.
    pub const STATES: usize = 6_000;
    /// The combinations of sizes that share a sample.
    pub const INSTANCES: usize = 4;
    /// Larger circuits give fewer states, which cost more to make and to check, and tell more.
    pub const AMPLE_GATES: f64 = 5_000.0;
    /// The states that are taken from the runs that follow a counterexample.
    pub const ONWARD_STATES: usize = 256;
    /// An instance with more ground parts is checked only for the transitions that need it.
    pub const ROOMY_PARTS: f64 = 300_000.0;
    /// How many more integers a window gets, in turn, to take in a counterexample of Z3's.
    pub const WINDOW_TRIES: usize = 5;
    /// The most spare integers at an open end of a window. Each further one is tried only after the
    /// window has misled.
    pub const MOST_SPARE: usize = 2;
    /// The most combinations of sizes that `sample` uses.
    pub const WRITTEN_INSTANCES: usize = 24;
}

/// Bounded model checking, which finds the unsafe executions that random ones miss.
pub mod bounded {
    pub const DEPTH: usize = 24;
    /// For each depth, at an effort of 1.
    pub const CONFLICTS: usize = 1000;
    /// The effort before a source gives up, and for shortening an unsafe execution.
    pub const FULL_EFFORT: usize = 8;
}

pub mod views {
    /// A larger condition would make lemmas unreadable.
    pub const MOST_ATOMS: usize = 5;
    /// The cells of a view grow exponentially with its arguments.
    pub const MOST_ARGUMENTS: usize = 4;
    /// A symbol with more combinations of values is left to variables.
    pub const MOST_VALUE_VIEWS: usize = 32;
    /// For a question about how a formula can change, of which there are many.
    pub const DYNAMICS_CONFLICTS: usize = 2000;
}

pub mod certifying {
    use crate::solver::z3::RLIMIT_PER_SECOND;
    use std::time::Duration;

    /// The part of a query's limit that each try gets. Z3 is quick or hopeless, and which of the
    /// two can depend on its strategy. So short tries come first.
    pub const SHARES_OF_THE_LIMIT: [u64; 10] = [32, 32, 32, 32, 8, 8, 8, 8, 1, 1];
    /// The most claims that are sent to one process.
    pub const CLAIMS_PER_PROCESS: usize = 16;
    /// The processes of the first wave. Each later one has twice as many, so that a failure spares
    /// most of the rest, and many cores still have work.
    pub const FIRST_WAVE: usize = 2;
    /// For whether a system with integers has no initial state. Z3 soon finds a contradiction, and
    /// may seek a model in vain for as long as it is let.
    pub const EMPTY_START_RLIMIT: u64 = RLIMIT_PER_SECOND / 4;
    /// What Z3 gets after a time limit, to check the lemmas found so far. The command must end
    /// within two seconds of the limit.
    pub const GRACE: Duration = Duration::from_millis(700);
}

pub mod diagrams {
    /// What the facts of a lemma may cost together, at each level.
    pub const LEVELS: [usize; 6] = [8, 10, 12, 14, 16, 20];
    /// Steps of the search for one lemma at the first level. Each later level has twice as many.
    pub const STEPS: usize = 200_000;
    /// The seeds that are tried, since other samples lead to other lemmas.
    pub const SEEDS: u32 = 3;
    /// How much cheaper a lemma must be to be preferred, if it has other than local facts, or a
    /// fact with several literals.
    pub const LAG: usize = 2;

    /// The costs of facts follow their lengths as people write them.
    pub mod cost {
        /// An inequality, an order, or the value of a function, which only names a term.
        pub const LINK: usize = 1;
        pub const LITERAL: usize = 2;
        /// A view that is not a whole condition.
        pub const PART: usize = 3;
        /// One, two or three literals under `forall`.
        pub const QUANTIFIED: [usize; 3] = [4, 6, 9];
        /// Added for a fact that takes the obligations out of the decidable fragment.
        pub const CYCLE: usize = 2;
        /// Added for a variable that is only compared. It says that a sort has so many elements,
        /// which mostly holds by the sizes of the examples alone.
        pub const COUNTING: usize = 3;
    }

    /// A symbol with more tuples gives no facts.
    pub const MOST_TUPLES: usize = 100_000;
    /// The literals of a sort from which sets of three are made. Short ones come first.
    pub const MOST_LITERALS: usize = 120;
    /// The sets of three that are kept. Those with few variables come first.
    pub const MOST_TRIPLES: usize = 3000;
    /// A variable with more occurrences is split only one occurrence at a time.
    pub const FEW_OCCURRENCES: usize = 6;
    /// The rows that the search for a hitting set keeps. A new one then replaces the oldest.
    pub const ROWS: usize = 2048;
    /// The rows among which it seeks the shortest.
    pub const ROWS_CONSIDERED: usize = 24;
    /// A look at the examples counts for so many of its steps, and more where there are many facts.
    pub const STEPS_PER_LOOK: usize = 100;
}

pub mod templates {
    /// The most variables of one sort that a goal adds to the first template.
    pub const FIRST_MOST_VARIABLES: usize = 3;
    pub const MOST_LITERALS: usize = 7;
    pub const MOST_EXISTENTIALS: usize = 3;
    /// Variables beyond those of the first template.
    pub const MOST_EXTRA_VARIABLES: usize = 4;
    /// A template with fewer formulas costs no less to try.
    pub const SMALL_SPACE: f64 = 3e5;
    /// The first template is worth its price unless it has more formulas.
    pub const VAST_FIRST_SPACE: f64 = 30.0 * SMALL_SPACE;
    /// How much later a template comes for each useless one that it grows from.
    pub const HANDICAP: f64 = 5.0;
}
