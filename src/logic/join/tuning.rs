//! The numbers that trade time for memory or for planning. None of them changes an answer.

/// A definition with more parts than this, those that it uses included, is tabulated and not
/// written out. Definitions that use one another could else grow exponentially.
pub const LARGEST_INLINED: usize = 1000;

/// Disjunctions under one quantifier are split into at most this many cases, each with its own
/// indexes. Further ones are tested value by value.
pub const MOST_CASES: usize = 64;

/// How many values of each variable are tried, round by round, before all are. A witness among a
/// few is a witness, and most false formulas have many, so the whole is indexed mainly to confirm
/// true ones.
pub const SAMPLES: [usize; 2] = [256, 8192];

/// A round is skipped unless the whole is over this many times as large, as it would save little.
pub const LEAST_SAMPLE_GAIN: usize = 4;

/// To look through a group of no more rows costs less than to look up a remembered answer.
pub const SHORT_GROUP: usize = 16;

/// How many answers one search remembers, which bounds its memory.
pub const MOST_ANSWERS: usize = 1 << 18;

/// Each level of an index sums up `1 << FAN_OUT_BITS` blocks of the one below.
pub const FAN_OUT_BITS: usize = 2;

/// Sorted rows get a table of where each first element starts, unless it would be over this many
/// times as long as they are.
pub const SPARSEST_STARTS: usize = 16;
