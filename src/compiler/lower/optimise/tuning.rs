//! The optimiser's numbers. Costs are in ground rules. None of them changes which candidates a
//! program has.

/// Each pass compares predicates with all rules, so a larger program is left as it is.
pub const MAX_RULES: usize = 1000;
/// Parsing a rule and setting up its join take about as long as this many of its instances.
pub const STATEMENT_COST: f64 = 25.0;
/// A longer body takes the grounder long to order, and nobody can read it.
pub const MAX_BODY_LITERALS: usize = 24;
/// Unfolding one predicate into one rule may give this many rules.
pub const MAX_UNFOLDED_RULES: usize = 8;
/// A new predicate must cut the estimate to this share, since estimates are rough.
pub const REQUIRED_SHARE: f64 = 0.6;
/// One of the spec's own predicates must also save this much by being unfolded.
pub const MIN_HELPER_GAIN: f64 = 50.0;
/// A predicate that costs less is not worth a gate.
pub const MIN_GATED_COST: f64 = 100.0;
/// How many formulas the dynamic rules of a prefix are taken to be given, at the least.
pub const MIN_GIVEN_FORMULAS: f64 = 100.0;
