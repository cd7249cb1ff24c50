//! From the text of one file to its syntax tree, or to the first error. pest stays in here.

mod declarations;
mod errors;
mod formulas;
mod reader;
mod statements;
mod versions;

use super::syntax::File;
use crate::diagnostic::Source;
use crate::logic::check::Checked;
use pest::Parser as _;
use reader::{Grammar, Reader, Rule};
use std::sync::Arc;

/// A file with no `#lang` line has the `usual` version.
pub fn parse(source: &Arc<Source>, usual: u32) -> Checked<File> {
    let version = versions::declared(source)?.unwrap_or(usual);
    errors::bound_brackets(source)?;
    let pairs = Grammar::parse(Rule::file, &source.text)
        .map_err(|error| errors::syntax_error(source, &error))?;
    let reader = Reader::new(source, version);
    let mut numerals = vec![];
    for pair in pairs.clone().flatten() {
        versions::refuse_foreign_form(&reader, &pair)?;
        if pair.as_rule() == Rule::numeral {
            numerals.push(reader.name(&pair));
        }
    }
    Ok(File {
        source: Arc::clone(source),
        version,
        declarations: reader.declarations(pairs)?,
        numerals,
    })
}
