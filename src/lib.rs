//! Synthesises the strongest first-order formulas that hold in a set of example structures.
//!
//! ```
//! use force::{Format, Spec, Structure, Synthesizer};
//!
//! let spec = Spec::parse(
//!     "use std.default
//!      signature { sort node  relation busy(node) }
//!      template { vars N1, N2: node  literals <= 2 }",
//! )?;
//! let mut example = Structure::new(spec.signature(), &[3])?;
//! example.set(spec.signature().symbol("busy").unwrap(), &[0], true);
//!
//! let mut synthesizer = Synthesizer::new(&spec);
//! synthesizer.add(example)?;
//! assert_eq!(
//!     synthesizer.synthesize()?.render(Format::Text).trim(),
//!     "formula forall N1:node, N2:node. N1 ~= N2 -> ~busy(N1) | ~busy(N2)"
//! );
//! # Ok::<(), force::Error>(())
//! ```
#![warn(missing_docs)]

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
