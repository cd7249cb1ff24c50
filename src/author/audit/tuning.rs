//! The numbers that trade an audit's time against its reach. None can make a verdict wrong: what
//! they leave out is not reported as proved. `docs/rules/audit.md` states those that a user can
//! notice.

// How large a space may be. A proof lists each order of a formula's cubes, so those count too.

/// The formulas of the spec's own template, if it is to be proved whole.
pub const WHOLE_SPACE: f64 = 30_000.0;
pub const WHOLE_SPACE_WITH_ORDERS: f64 = 2e6;
/// The formulas of a template that the audit cuts out or makes, of which it proves many.
pub const SMALL_SPACE: f64 = 4000.0;
pub const SMALL_SPACE_WITH_ORDERS: f64 = 3e5;
/// Each prefix of such a template is grounded anew for every run.
pub const SMALL_SPACE_PREFIXES: usize = 12;
/// A fitted template takes further atoms and literals up to this many formulas.
pub const GROWN_SPACE: f64 = 1000.0;
/// A real run of this many formulas takes about a second.
pub const RUNNABLE_SPACE: f64 = 1e6;
/// `modulo clauses` passes over all but about one in this many candidates.
pub const MODULO_CLAUSES_GAIN: f64 = 10.0;

// How large the structures of a proof are.

/// A sort has up to this many elements, or as many as it has variables.
pub const ELEMENTS: usize = 3;
/// The combinations of sizes. Each has a circuit of its own.
pub const SIZE_COMBINATIONS: f64 = 64.0;
/// The ground instances of all matrices at all sizes, which is about the size of those circuits.
pub const INSTANCES: f64 = 4e6;
pub const CELLS: usize = 4096;
/// In a template other than the spec's own, spare elements go until the proof is within these: the
/// instances, and the formulas times the combinations of sizes, which is about its SAT calls.
pub const BRIEF_INSTANCES: f64 = 5e5;
pub const BRIEF_CHECKS: f64 = 35_000.0;
/// In a template that the audit has made, they also go while a structure has more cells than this.
/// A third element can make the SAT solver's work there fifty times as long.
pub const SPARE_CELLS: usize = 18;

// The work of a proof.

/// The pairs of a given formula and a candidate that are looked at for one prefix.
pub const GIVEN_PAIRS: usize = 4_000_000;
/// The sets of formulas for rules with several `given` lines, in one prefix. Each is grounded
/// apart.
pub const GIVEN_SETS: usize = 20_000;
/// Up to this many structures of one size, evaluating them all is quicker than the SAT solver.
pub const LISTED_STRUCTURES: usize = 4096;
/// Where they are more, this many random ones refute most wrong guesses before the solver does.
pub const DRAWN_STRUCTURES: usize = 256;
/// The SAT solver gives up on a question after these.
pub const CONFLICTS: usize = 100_000;
/// A solver slows down with the formulas that it has seen, and a new one costs little.
pub const EQUIVALENCES_PER_SOLVER: usize = 16;
/// A truth table has two rows to the power of its atoms.
pub const TABULATED_ATOMS: usize = 8;
/// The unproved drops of a rule that are ranked. One wrong rule leaves many of the others' too.
pub const RANKED_DROPS: usize = 600;
/// The given formulas that are followed round a circle of drops.
pub const CIRCLE_LENGTH: usize = 3;

// Random parts of a large template.

/// The forms of atom that are tried for one part.
pub const FORMS_TRIED: usize = 24;
/// The bound on literals of one part after another. Short formulas leave room for more atoms.
pub const PART_LITERALS: [usize; 6] = [3, 4, 3, 2, 6, 3];

// Fitting templates to a rule. The first three are for each of `--rounds`.

/// The templates that are fitted. The lines of all rules share them, and each gets at least one.
pub const FITS_PER_ROUND: usize = 2;
/// The random templates in which the solver is asked for drops, shared likewise.
pub const DRAWS_PER_ROUND: usize = 6;
/// A line gets up to this many while too little of what it drops has been seen or can be proved.
pub const PERSISTENT_DRAWS_PER_ROUND: usize = 80;
/// It has been seen often enough once it has fired in one in so many of its share.
pub const DRAWS_PER_HIT: usize = 3;
/// The least share of the random templates that a line gets.
pub const LEAST_DRAWS: usize = 8;
/// A template counts as one draw up to this product of its atoms and its bound on literals. Beyond
/// that its cost grows with the square, as does the ground size of a rule about two literals.
pub const DRAW_SIZE: usize = 80;
/// No random template has more variables, literals or arguments, since it could not be checked.
pub const LARGEST_SIZE: usize = 13;
/// The atoms of a random template. A rule's ground size is a power of this.
pub const DRAWN_ATOMS: usize = 24;
/// The further forms of atom that a fitted template is offered.
pub const FORMS_GROWN: usize = 6;
/// Grounding up to the limit takes seconds, so fitting ends after this many errors.
pub const FAILED_DRAWS: usize = 3;
/// The dropped candidates that are taken from one template, and the solver's steps to find them.
pub const DROPS_PER_QUESTION: usize = 200;
pub const STEPS_PER_QUESTION: usize = 800;
/// The steps where the question is put to a template that is not random, and so only once.
pub const STEPS_PER_THOROUGH_QUESTION: usize = 100_000;
/// How often a dynamic line is asked in a template at one of its sizes, with other formulas each
/// time.
pub const BOUNDARY_DRAWS: usize = 3;
/// The random formulas that a dynamic rule is given one by one, and those it is given at once.
pub const SEPARATE_GIVENS: usize = 24;
pub const JOINT_GIVENS: usize = 3;
/// A random formula is not given if it has more renamings, all of which would be worked out.
pub const RENAMINGS: usize = 4000;
/// The random structures in which dropped matrices are evaluated, and the assignments in each.
pub const POINT_STRUCTURES: usize = 64;
pub const POINT_ASSIGNMENTS: usize = 16;

// Spot checks and witnesses.

/// The ground instances of a matrix at the sizes that a spot check prefers, and at most.
pub const SPOT_INSTANCES: f64 = 1000.0;
pub const MOST_SPOT_INSTANCES: f64 = 100_000.0;
/// Its first examples of each size. With fewer, the first run finds very many true formulas.
pub const SPOT_EXAMPLES: usize = 96;
/// A static line whose drops nothing explains needs so many, if no template with one can be proved.
/// One would not do, since a wrong rule also drops formulas that happen not to be lost.
pub const LEAST_SPOT_CHECKS: usize = 5;
/// For a dynamic line they are slow, and count for nothing unless they show a loss: a run may never
/// give it the formula. It gets at most these.
pub const DYNAMIC_SPOT_CHECKS: usize = 1;
/// The runs after which it gives up.
pub const SPOT_RUNS: usize = 16;
/// The runs that may go into shrinking a witness, times their cost, and the bounds on their number.
pub const SHRINKING_WORK: f64 = 3e6;
pub const SHRINKING_RUNS: [usize; 2] = [40, 600];
