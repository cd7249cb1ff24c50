//! Limits on input, far above real use. `docs/running/limits.md` lists them.

/// Elements of one sort in a structure that has a bit for each cell.
pub const ELEMENTS: usize = 4096;
/// Cells of such a structure.
pub const CELLS: usize = 1 << 22;
/// Elements of one sort in any structure.
pub const LISTED_ELEMENTS: usize = 1 << 25;
/// Values of all functions of a structure together.
pub const VALUES: usize = 1 << 28;
/// Bytes of memory that the structures of one file take together.
pub const STRUCTURE_BYTES: usize = 2 << 30;
/// Bytes of the tables in which the engine holds the truth of each instance of each atom.
pub const PACKED_BYTES: u64 = 16 << 30;
/// Lines of a table after the first.
pub const ROWS: usize = 10_000_000;
/// Those lines times the table's columns.
pub const TABLE_CELLS: usize = 100_000_000;
/// Bytes of a spec, a config, a protocol or a list of formulas.
pub const SOURCE_BYTES: usize = 16 << 20;
/// Brackets, quantifiers and operators inside one another.
pub const NESTING: usize = 64;
/// Files that `use` one another in a chain.
pub const USE_DEPTH: usize = 32;
/// Arguments of a symbol.
pub const ARITY: usize = 32;
/// Bytes of one file of examples.
pub const EXAMPLE_BYTES: usize = 1 << 30;
/// Digits of an integer or another number, and the size of its exponent.
pub const DIGITS: usize = 1000;
/// Sorts and symbols of a signature.
pub const NAMES: usize = 4096;
/// Variables of a template or a formula, and each bound on a matrix.
pub const BOUND: usize = 64;
/// Function symbols inside one another in a template's atoms.
pub const TERM_DEPTH: usize = 8;
/// Atoms of a template.
pub const ATOMS: usize = 10_000;
/// Atoms of a template, and terms, once those that are equal in all examples count once.
pub const MERGED_ATOMS: usize = 100_000;
/// Those of one symbol, where formulas have one literal and only the atoms that make a true one count above.
pub const TRIED_ATOMS: usize = 10_000_000;
/// Quantifier prefixes of a template, not counting those that only leave variables out.
pub const PREFIXES: usize = 4096;
/// Rules that grounding may produce for one prefix.
pub const GROUND_RULES: usize = 5_000_000;
/// Declarations of a protocol once its modules are expanded.
pub const DECLARATIONS: usize = 10_000;
/// Definitions that use one another in a chain.
pub const DEFINITION_DEPTH: usize = 16;
/// Isolates of an Ivy protocol.
pub const ISOLATES: usize = 256;
/// Parts of a protocol's formulas once its macros, `let`s and calls are written out.
pub const EXPANDED_SIZE: usize = 1_000_000;
/// Levels of a TLA+ or Quint expression once its definitions are written out.
pub const EXPANDED_NESTING: usize = 1000;
/// `/\` and `\/` of a TLA+ module that are open at one place.
pub const JUNCTIONS: usize = 120;
/// Names that the modules of a TLA+ or Quint spec declare, define and import, all together.
pub const SCOPED_NAMES: usize = 50_000;
/// Sets, functions and records inside one another in a value of such a spec.
pub const TYPE_DEPTH: usize = 12;
/// Paths through its initial condition or its step.
pub const PATHS: usize = 2000;
/// Steps that it may take to replay one of its executions.
pub const EVALUATION_STEPS: usize = 50_000_000;
/// Parts of a protocol's formulas once they are grounded at given sort sizes.
pub const GROUND_SIZE: usize = 30_000_000;
/// Operators of a formula that `force filter` reads.
pub const FILTERED_OPERATORS: usize = 1024;
/// For computing one definition or axiom with arithmetic in one example.
pub const COMPUTING_STEPS: usize = 1_000_000_000;
/// Operators of a term that raw ASP writes, and parts of one that it builds.
pub const ASP_TERM: usize = 1024;
