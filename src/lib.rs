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
// Without the command line, what only its commands use is left over.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Unit tests share code with the integration tests, which names the crate.
#[cfg(test)]
extern crate self as force;

// Each folder imports only from those before it. `tests/suite/layers` holds that.
mod diagnostic;

mod logic;

mod solver;

mod data;

mod compiler;

mod engine;

mod system;

mod frontend;

mod prove;

mod author;

#[cfg(feature = "cli")]
mod workers;

mod api;

#[cfg(feature = "cli")]
mod lsp;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;

pub use api::{
    Guide, Protocol, Prover, Report, Selection, Separation, Snapshot, Spec, Synthesis, Synthesizer,
};
pub use diagnostic::Error;
pub use diagnostic::stop::Stop;
pub use logic::{
    Atom, Binder, Format, Formula, Literal, Quantifier, Signature, Sort, SortId, Structure, Symbol,
    SymbolId, SymbolKind, Term,
};
pub use prove::{Event, Goal, Lemma, Obligation, Obstacle, Open, Standing, Tried, Verdict};
pub use system::execution::{Call, Execution, Violation};
