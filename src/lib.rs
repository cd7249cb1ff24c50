//! Synthesises the strongest first-order formulas that hold in a set of example structures.

#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod excerpt;
mod import;
mod input;
mod limits;
mod logic;
mod print;
mod stop;
mod synthesis;

pub use diagnostic::Error;
pub use logic::{
    Atom, Binder, Formula, Literal, Quantifier, Signature, Sort, SortId, Structure, Symbol, SymbolId, SymbolKind, Term,
};
pub use print::Format;
pub use stop::Stop;
pub use synthesis::Synthesis;
