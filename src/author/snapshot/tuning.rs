//! How much work goes into saying what has changed, and how much of it is shown. None of these is
//! a part of the stored format.

/// The formulas that a message shows for one cause. More would bury the next cause.
pub const SHOWN_FORMULAS: usize = 3;

/// The formulas that came, and those that went, whose cause is looked for. Each takes a few
/// groundings.
pub const TRACED_FORMULAS: usize = 16;

/// The sections whose formulas are compared one by one, smallest first. Both sides' are held in
/// memory.
pub const LISTED_SECTIONS: usize = 40;

/// The candidates that dynamic rules are given, as if they had been found, when two programs are
/// compared by running both. A few are enough to set the rules off.
pub const GIVEN_CANDIDATES: usize = 3;
