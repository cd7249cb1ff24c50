//! Writes specs for the problems and data of other tools.
//!
//! Each importer takes the texts of the files, and gives a spec that reads those files as they are.

mod classes;
mod draft;
pub mod duoai;
pub mod itf;
mod names;
mod spec_text;
pub mod tables;
mod tuning;

pub(crate) use draft::Import;
pub(crate) use spec_text::string;
