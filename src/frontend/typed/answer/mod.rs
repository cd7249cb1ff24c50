//! The way back from a lowered system to the spec's own language and names.
//!
//! | Module | Takes | Gives |
//! |---|---|---|
//! | `glossary` | The layouts | What each symbol says of the spec |
//! | `lemmas`, `binders` | A formula | A [`Phrase`], which a [`Language`] prints |
//! | `typing` | The layouts | The invariant that each variable fits its own |
//! | `decode` | The cells of a finite instance | Values of the constants and variables |
//! | `replay` | Those values | An execution that the evaluator has confirmed |
//! | `explore` | The configured instance | Such an execution, found without the prover |
//! | `itf` | That execution | Its JSON |

mod binders;
mod decode;
mod explore;
mod glossary;
mod itf;
mod language;
mod lemmas;
mod notation;
mod phrase;
mod replay;
mod typing;

pub use language::{Language, Proof, Run};
pub use notation::{Lowered, TypedModel};
pub use phrase::{Phrase, Text};
