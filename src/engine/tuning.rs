//! The engine's tuning numbers, by purpose, each with its reason.
//!
//! Those of the last two sections bound how hard the engine tries to prove an entailment, so they
//! can change which redundant formulas a result keeps. The others change only time and memory.

use std::time::Duration;

// ---- Threads and stopping

/// More threads would only fight over the cores.
pub const MAX_THREADS: usize = 256;
/// clingo's grounder and the evaluators recurse over terms and formulas.
pub const THREAD_STACK_BYTES: usize = 16 << 20;
/// How often a waiting caller looks for a stop, for new workers and for something to save.
pub const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long work may go on after a stop. A command can wait for this three times over, and must
/// still end within two seconds.
pub const GRACE: Duration = Duration::from_millis(400);
/// The time between two saves, as a multiple of what a save takes. Saving so costs about 3%.
pub const SAVE_INTERVAL_FACTOR: u32 = 30;

// ---- Scheduling

/// The most programs that are grounded before their first slice is due. Each holds memory.
pub const MAX_PROGRAMS_AHEAD: usize = 16;
/// The most searchers that a worker keeps of prefixes in which another worker has got further.
pub const MAX_SPARE_SEARCHERS: usize = 4;
/// A job that others wait for gets this part of the usual time, so that they can soon help.
pub const URGENT_JOB_DIVISOR: u32 = 4;
/// A job gets this many times its time while no thread is free, as pieces would only cost time.
pub const UNHELPED_JOB_FACTOR: u32 = 10;

// ---- Searching a slice. Work is counted in literals that the lookahead tries.

/// The work that one step of clingo, and one test of entailment, count for.
pub const SOLVER_STEP_WORK: usize = 1 << 10;
pub const ENTAILMENT_WORK: usize = 1 << 7;
/// The same for a glance at the smallest examples.
pub const GLANCE_WORK: usize = 1 << 9;
/// The work between two looks at the clock, which is a system call.
pub const WORK_BETWEEN_POLLS: usize = 1 << 16;
/// The lookahead begins this many literals from the end. Before that, the rules prune more than
/// the refuters do.
pub const LOOKAHEAD_DEPTH: usize = 3;
/// It gives up after this much work. With few refuters or very many literals, it is better that
/// the solver takes a step first.
pub const MAX_LOOKAHEAD_WORK: usize = 1 << 22;
/// Of the entailed matrices with one wide cube, so many are compared with a new one that has it.
pub const RECENT_CORES: usize = 16;
/// The candidates that may wait for their check after one has proved true. A false one that waits
/// leaves no refuter, and so lets its like through.
pub const UNCHECKED_PER_TRUE: usize = 3;
/// With fewer candidates, other threads would take longer to learn what is known than they save.
pub const MIN_PARALLEL_CONCLUSION: usize = 2000;
/// Each thread's candidates in one wave of a conclusion. More would more often be entailed by
/// others of their own wave, which only one thread can find out.
pub const CONCLUSION_SHARE: usize = 128;
/// A program that is kept between runs is grounded anew once it holds this many times the formulas
/// that any one run has known.
pub const MAX_STALE_FACTOR: usize = 8;

// ---- Deferred lines of rules, and the profile

/// A search is broken off to apply them once it holds this many candidates.
pub const MAX_UNJUDGED: usize = 2000;
/// The candidates for one call of the grounder, which must stay within the limit on ground rules.
pub const JUDGED_BATCH: usize = 500;
/// Finding, checking and judging a candidate take about as long as this many ground rules.
pub const RULES_PER_DROP: f64 = 50.0;
/// Of one rule in one search. A counted drop costs a step of the solver.
pub const MAX_COUNTED_DROPS: u64 = 200;

// ---- Model checking

/// A table pays up to about this many instances of atoms for each structure. Beyond it, joins do.
pub const MAX_INSTANCES_PER_STRUCTURE: usize = 1 << 16;
/// A glance at the examples takes at most this many values of a scan's last variable. That catches
/// most false matrices, in about the time of the solver's steps that would lead to one.
pub const GLANCE_STEPS: usize = 4000;
/// So many of the tables that last refuted a candidate are scanned first.
pub const LIKELIEST_TABLES: usize = 6;
/// Turning to another table takes a scan as long as this many values of its last variable.
pub const SCAN_START_STEPS: usize = 16;
/// Padding may multiply the ways to give values to the variables by this much at most.
pub const MAX_PADDING: f64 = 8.0;
/// In a large structure, a refuter that takes more plays to make, or keeps more different ones,
/// costs more than the checks that it saves.
pub const MAX_PLAYS_TRIED: usize = 1 << 22;
pub const MAX_PLAYS_KEPT: usize = 1 << 10;
/// Candidates that are checked on the counterexamples together. They share the preparing of each
/// structure, and a stop is noticed between such chunks.
pub const SEPARATION_CHUNK: usize = 256;

// ---- Ruling out entailments without a proof

/// A search asks about similar matrices in a row, so the premises that last served go first.
pub const RECENT_PREMISES: usize = 16;
/// The clauses that are known to follow are forgotten at this number, to bound their memory.
pub const MAX_CACHED_PROOFS: usize = 1 << 13;
/// A larger probe would cost more than the proofs that it saves.
pub const MAX_PROBE_CELLS: usize = 2048;
/// Only an enumeration of many hundred values makes probes that together come near this.
pub const MAX_PROBE_BYTES: usize = 256 << 20;
/// The pairs to tell apart grow with the formulas, and so do the batches of probes, within bounds.
pub const FORMULAS_PER_PROBE_BATCH: usize = 8;
pub const MIN_PROBE_BATCHES: usize = 2;
pub const MAX_PROBE_BATCHES: usize = 64;

// ---- What the search takes from the formulas that it has found

/// A longer corollary costs more to ground than it prunes.
pub const MAX_COROLLARY_LITERALS: usize = 2;
/// How many formulas, with their renamings, the dynamic rules of a prefix are given. Each takes
/// about 15 ground rules, so a long run would else reach the limit on those.
pub const MAX_GIVEN_FORMULAS: usize = 50_000;
/// Beyond this many instances of one formula, only variables stand in for its variables.
pub const MAX_INSTANCES: usize = 2048;
/// The same if they would make more new terms out of one of its terms. Each call of the solver is
/// cubic in the terms of a sort.
pub const MAX_TERM_INSTANCES: usize = 100;
/// The same under a prefix with more nested or merged terms than this. Instances would put those
/// into one another, and make far more.
pub const MAX_NESTED_TERMS: usize = 32;
/// A disjunction of cubes is multiplied out while that gives at most this many clauses. That needs
/// no new variable, and propagates better.
pub const MAX_DISTRIBUTED_CLAUSES: usize = 16;

// ---- When the final filter gives up on a proof

/// Each call of the solver is cubic in the terms of a sort.
pub const MAX_PROOF_TERMS_OF_A_SORT: usize = 48;
/// Rounds of solving and instantiating. A round need not add a term or meet a conflict.
pub const MAX_PROOF_ROUNDS: usize = 2000;
/// In all rounds together. Few terms can already pose a problem that takes the solver hours.
pub const MAX_PROOF_CONFLICTS: usize = 20_000;
/// How much deeper than the number of sorts a witness may be. An endless chain of them, as in an
/// order without a least element, would else run to the bound on terms.
pub const SPARE_WITNESS_DEPTH: usize = 6;
/// The rounds after which a waiting premise gets its turn. Mending the others may never end.
pub const ROUNDS_PER_PREMISE: usize = 8;
