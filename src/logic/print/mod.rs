//! Writes formulas and declarations, in our language and in those of other tools.
//!
//! [`Names`] spells a signature for one [`Format`], and its methods give the text. Whatever a
//! user's name is, it stays one name in the target, and differs from all others.

mod format;
mod items;
pub mod json;
mod names;
mod reserved;
mod spelling;
mod writer;

pub use format::Format;
pub(crate) use items::atom;
pub(crate) use names::{Names, variable_stem};
pub(crate) use spelling::name;

use super::formula::Formula;
use super::signature::Signature;

impl Formula {
    /// The formula alone, on one line. A filter program has no formulas, so `Asp` gives the syntax
    /// that it filters, Flyvy's.
    pub fn render(&self, signature: &Signature, format: Format) -> String {
        match format {
            Format::Json => json::FormulaWriter::new(signature).line(self).to_string(),
            Format::Report => Names::new(signature, format).implication(self),
            _ => Names::new(signature, format).formula(self),
        }
    }
}
