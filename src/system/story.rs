//! An execution as a front end tells it, where the system's symbols are not the model's own.

use crate::diagnostic::Span;
use crate::logic::Frame;

/// A state of an execution in a finite instance, and how it was reached.
pub struct Scene {
    /// The name of the transition, and the state before it together with what it chooses.
    pub action: Option<(String, Frame<u64>)>,
    pub after: Frame<u64>,
}

/// Names, each with a value as the model's language writes it.
pub type Valuation = Vec<(String, String)>;

#[derive(Clone, Debug)]
pub struct Story {
    pub constants: Valuation,
    pub states: Vec<Valuation>,
    /// What leads to each state but the first: an action, and what it chooses.
    pub calls: Vec<(String, Valuation)>,
    /// All that, as the language's own tool would print it.
    pub text: String,
    /// The same in the Informal Trace Format.
    pub trace: String,
    /// What a replay has found at the end.
    pub fault: Option<Fault>,
}

#[derive(Clone, Debug)]
pub enum Fault {
    /// The part of an invariant that is false, and the invariant's name.
    Invariant(Span, String),
    /// An expression, and why it has no value.
    Undefined(Span, String),
}

/// What comes of replaying an unsafe execution of a system on the model that it was read from.
pub enum Replay {
    /// The system's formulas are the model's own.
    Needless,
    Confirmed(Story),
    /// The system can do more than the model, so the execution shows nothing.
    Failed,
}
