//! The checks of `force test`, but for snapshots: which file is tested in which spec, `test`
//! items, and `formula` items. Each check gives a diagnostic for each thing that does not hold.

pub mod formulas;
pub mod rules;
pub mod suite;
