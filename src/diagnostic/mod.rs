//! What every other folder stands on: source texts, the errors that point into them, limits on
//! input, and the signal that cuts work short. Nothing here reads a file or prints.

mod digest;
mod error;
mod excerpt;
pub mod limits;
mod message;
pub mod resolver;
mod source;
pub mod stop;
mod text;
pub mod wording;

pub use digest::digest;
pub use error::Error;
pub(crate) use message::{Diagnostic, Hint};
pub(crate) use source::{Source, Span};
