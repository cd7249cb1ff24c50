//! The numbers that steer the search for a proof. No verdict's truth rests on any of them.

/// How the sources of lemmas share the work.
pub mod race {
    use crate::system::meter::{SECOND, Work};

    /// Short enough that a winner hardly waits, and long enough that sources seldom take a lock.
    pub const EPOCH: Work = SECOND / 50;
    /// The epochs for which the first source runs alone. Most proofs take fewer, and then need no
    /// other source's time or memory.
    pub const HEAD_START: u64 = 100;
    /// Those after which the engine searches ever larger templates too. Until then, two cores serve
    /// the sources that find nearly all proofs.
    pub const LONG_HEAD_START: u64 = 2000;
    /// For a source's first attempt. Each later one has twice as much, and another seed. An attempt that
    /// takes long has mostly built on an unlucky lemma, so a fresh one does better.
    pub const FIRST_BUDGET: Work = 30 * SECOND;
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
    pub const BRANCH: Work = 30;
    /// Finding one fact of a diagram.
    pub const FACT: Work = 1000;
    /// Finding one value in a model of Z3's, and evaluating one part of a formula there.
    pub const MODEL_LOOKUP: Work = 3000;
    pub const MODEL_PART: Work = 40;
    /// Giving a bound variable one value there.
    pub const MODEL_ELEMENT: Work = 100;
    /// Finding what one literal of a script needs of that model.
    pub const MODEL_LITERAL: Work = 600;
    /// Telling Z3 some instances, and reading its model.
    pub const ROUND: Work = 2_000_000;
    /// Trying one instance of the theorem on sums.
    pub const SUM: Work = 60;
    /// Reading or writing one number of a table of measures.
    pub const TABLE_ENTRY: Work = 10;
    /// Making a lemma of some facts, to tell whether it is like a banned one.
    pub const CENSORING: Work = 10_000;
    /// Showing one lemma to the user's `restrict` rules.
    pub const RESTRICTION: Work = 20_000_000;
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
    /// The bad states of one lemma beside which it is tested.
    pub const TESTS_ALONGSIDE: usize = 3;
    /// An instance with more ground parts is checked only for the transitions that need it.
    pub const ROOMY_PARTS: f64 = 300_000.0;
    /// How often in a row a data sort gets half as many elements again.
    pub const DATA_STEPS: usize = 2;

    /// The most integers in the window of a state that is kept as an example.
    pub const WIDEST_EXAMPLE: usize = 24;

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
    /// The parts of a condition with its definitions spelt out. A larger one gives only the views
    /// that are written in it.
    pub const LARGEST_CONDITION: usize = 2000;
    /// The runs that show how formulas change, and the turns of each.
    pub const HISTORY_RUNS: usize = 2;
    pub const HISTORY_TURNS: usize = 120;
    pub const HISTORY_TURNS_PER_ACTION: usize = 12;
    /// The ways in which one property of a quorum's members can still come to hold.
    pub const MOST_WEAKENINGS: usize = 2;
    /// The differences between two integers that get a view.
    pub const MOST_STEPS: usize = 2;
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
    /// The part that the first try gets outside the decidable fragment, where rounds do better.
    pub const SHARE_OUTSIDE: u64 = 256;
    /// How many more elements of each sort than are watched a counterexample to such a claim may have.
    pub const FURTHER_ELEMENTS: usize = 2;
    /// How often a claim that has no answer gets another support, and how many of its lemmas are
    /// tried for that each time.
    pub const MOST_SHUNNED: usize = 6;
    pub const MOST_SUSPECTS: usize = 3;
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

/// Instantiation in rounds.
pub mod rounds {
    /// The parts of a query once its definitions are spelt out.
    pub const LARGEST_QUERY: usize = 100_000;
    /// The part of the budget that Z3 may spend on one round.
    pub const SHARE_OF_A_ROUND: u64 = 4;
    /// The instances of one formula in one round: those that bring no new term, and the others.
    pub const PLAIN_INSTANCES: usize = 100;
    pub const WITNESSED_INSTANCES: usize = 3;
    /// How far the instances of one round may be apart, where a generation of terms counts 2 and a
    /// witness 1.
    pub const LAG: usize = 2;
    /// The instances of the theorem on sums in one round, each of which brings a witness.
    pub const SUMS_PER_ROUND: usize = 3;
    /// The oldest sets, among which those are sought.
    pub const MOST_SETS: usize = 24;
    /// The conditions by whose cases a comparison of counts is split, which doubles it each time.
    pub const MOST_LIFTED: usize = 4;
    /// The single elements in one of them.
    pub const MOST_SINGLETONS: usize = 2;
    /// The tuples at which a function's values get names.
    pub const MOST_APPLICATIONS: usize = 500;
}

pub mod diagrams {
    /// Steps of the search for one lemma at the first level. Each later level has twice as many.
    pub const STEPS: usize = 200_000;
    /// The seeds that are tried, since other samples lead to other lemmas.
    pub const SEEDS: u32 = 3;
    /// How much cheaper a lemma must be to be preferred, if it has other than local facts, or a
    /// fact with several literals.
    pub const LAG: usize = 2;

    /// How much dearer than its level allows a lemma of local facts may be. The cheapest of other
    /// facts is otherwise taken in its place, and is mostly false.
    pub const LOCAL_SLACK: usize = 4;
    /// A symbol with more tuples gives no facts.
    pub const MOST_TUPLES: usize = 100_000;
    /// The literals of a sort from which sets of three are made. Short ones come first.
    pub const MOST_LITERALS: usize = 120;
    /// The sets of three that are kept. Those with few variables come first.
    pub const MOST_TRIPLES: usize = 3000;
    /// The lemmas for one state that the user's rules may refuse, before it is given up.
    pub const MOST_REFUSALS: usize = 300;
    /// A variable with more occurrences is split only one occurrence at a time.
    pub const FEW_OCCURRENCES: usize = 6;
    /// The rows that the search for a hitting set keeps. A new one then replaces the oldest.
    pub const ROWS: usize = 2048;
    /// The rows among which it seeks the shortest.
    pub const ROWS_CONSIDERED: usize = 24;
    /// A look at the examples counts for so many of its steps, and more where there are many facts.
    pub const STEPS_PER_LOOK: usize = 100;
}

pub mod numbers {
    /// The elements that a measure can be about.
    pub const MOST_VARIABLES: usize = 2;
    /// The columns of a table. Stored integers come first, and made-up counts last.
    pub const MOST_MEASURES: usize = 40;
    pub const MOST_CONDITIONS: usize = 24;
    /// The first so many measures are in inequalities, of which there are cubically many.
    pub const MOST_BOUNDED: usize = 16;
    pub const MOST_IN_A_BOUND: usize = 3;
    /// Of an equation, its constant included.
    pub const MOST_SUMMANDS: usize = 8;
    pub const LARGEST_FACTOR: i128 = 1000;
}

pub mod templates {
    /// The open claims that get a template of their own, after a space has proved too weak.
    pub const AIMED_CLAIMS: usize = 2;
    /// The formulas of such a template, where it only helps another source.
    pub const LARGEST_AID: f64 = 1e7;
    /// The universal ones of a generated template. Each has a grounded program, so that hundreds
    /// take gigabytes, however few their formulas are.
    pub const MOST_PREFIXES: usize = 48;

    /// A template with fewer formulas costs no less to try.
    pub const SMALL_SPACE: f64 = 3e5;
    /// The first template is worth its price unless it has more formulas.
    pub const VAST_FIRST_SPACE: f64 = 30.0 * SMALL_SPACE;
    /// How much later a template comes for each useless one that it grows from.
    pub const HANDICAP: f64 = 5.0;
}

/// The report of a search that has failed.
pub mod diagnosis {
    use crate::system::meter::{SECOND, Work};
    use std::time::Duration;

    /// For following the goals down at small sizes.
    pub const DESCENT: Work = 4 * SECOND;
    /// For all questions to Z3.
    pub const SURVEY: Work = 20 * SECOND;
    /// For making the counterexample small.
    pub const SHRINKING: Work = 2 * SECOND;
    /// So many claims share their Z3 processes, and a stop loses the answers of no more.
    pub const CLAIMS_AT_ONCE: usize = 32;
    /// A search with a deadline leaves one part in so many of its time to the report.
    pub const SHARE_OF_THE_TIME: u32 = 25;
    /// It never leaves more than this.
    pub const MOST_TIME: Duration = Duration::from_secs(12);
}
