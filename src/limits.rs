//! Limits on input, far above real use. `docs/limits.md` lists them.

/// Elements of one sort in a structure.
pub const ELEMENTS: usize = 4096;
/// Cells of one structure.
pub const CELLS: usize = 1 << 22;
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
