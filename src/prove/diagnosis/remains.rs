//! What a diagnosis starts from.

use crate::logic::Expr;
use crate::prove::graph::Graph;
use crate::prove::progress::Tried;
use crate::system::finite::Trace;

/// What a search leaves behind. With no sizes, only Z3 is asked.
#[derive(Default)]
pub struct Remains {
    /// Lemmas and goals that Z3 has shown to be inductive together.
    pub proved: Graph,
    pub leads: Leads,
    pub tried: Vec<Tried>,
    /// Whether the stop has ended it.
    pub is_cut_short: bool,
}

/// What an attempt that ended without a proof had come to.
#[derive(Default)]
pub struct Leads {
    /// The lemmas that it drew on, and that hold in its samples.
    pub candidates: Vec<Expr>,
    /// Those of the instances in which to look for counterexamples.
    pub sizes: Vec<Vec<usize>>,
    /// Some that it has found, for when there is no time to find others.
    pub steps: Vec<Trace>,
}
