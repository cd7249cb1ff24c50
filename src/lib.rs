//! Synthesises the strongest first-order formulas that hold in a set of example structures.

mod asp;
mod author;
#[doc(hidden)]
pub mod cli;
mod clingo;
mod diagnostic;
mod entail;
mod excerpt;
mod filter;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod import;
mod input;
mod limits;
mod logic;
mod lower;
mod model_check;
mod print;
mod protocol;
mod runtime;
mod space;
mod spec;
mod stop;
mod syntax;
mod synthesis;

pub use diagnostic::Error;
pub use logic::{
    Atom, Binder, Formula, Literal, Quantifier, Signature, Sort, SortId, Structure, Symbol, SymbolId, SymbolKind, Term,
};
pub use print::Format;
pub use runtime::Synthesizer;
pub use spec::Spec;
pub use stop::Stop;
pub use synthesis::Synthesis;
