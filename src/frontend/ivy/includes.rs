//! Replaces each `include` by the declarations of its file.

use super::parser::{Parsed, parse};
use super::syntax::{Declaration, File, Name};
use crate::diagnostic::limits;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Source};
use std::path::Path;
use std::sync::Arc;

/// The name that our own `order` goes by.
pub const LIBRARY: &str = "<order>";

/// A file with all that it includes.
pub fn load(source: &Arc<Source>, resolver: &dyn Resolver) -> Parsed<File> {
    let mut file = parse(source, 7)?;
    let (declarations, folder) = (
        std::mem::take(&mut file.declarations),
        Path::new(&source.name).parent(),
    );
    let mut loader = Loader {
        resolver,
        folder: folder.unwrap_or(Path::new("")),
        file,
        included: vec![],
        bytes: 0,
    };
    loader.file.declarations = loader.splice(declarations, 0)?;
    Ok(loader.file)
}

struct Loader<'a> {
    resolver: &'a dyn Resolver,
    folder: &'a Path,
    file: File,
    /// What this object or one around it has included, and is not included again.
    included: Vec<String>,
    bytes: usize,
}

impl Loader<'_> {
    fn splice(&mut self, declarations: Vec<Declaration>, depth: usize) -> Parsed<Vec<Declaration>> {
        let mut spliced = vec![];
        for mut declaration in declarations {
            let outer = self.included.len();
            match &mut declaration {
                Declaration::Include(name) if !self.included.contains(&name.text) => {
                    let declarations = self.read(name, depth)?;
                    spliced.extend(self.splice(declarations, depth + 1)?);
                }
                Declaration::Module { body, .. } | Declaration::Object { body, .. } => {
                    *body = self.splice(std::mem::take(body), depth + 1)?;
                    self.included.truncate(outer);
                }
                Declaration::Section(_, body) => {
                    *body = self.splice(std::mem::take(body), depth + 1)?
                }
                _ => {}
            }
            spliced.push(declaration);
        }
        Ok(spliced)
    }

    fn read(&mut self, Name { text, span }: &Name, depth: usize) -> Parsed<Vec<Declaration>> {
        let (version, path) = (self.file.version, self.folder.join(format!("{text}.ivy")));
        let source = match self.resolver.read(&path) {
            Err(_) if text == "order" => Source::new(LIBRARY, order(version)),
            read => read.map_err(|error| {
                error
                    .at(span)
                    .note("of Ivy's own files, only `order` is supported")
            })?,
        };
        self.included.push(text.clone());
        self.bytes += source.text.len().max(1 << 12);
        if depth >= limits::USE_DEPTH {
            return Err(Diagnostic::error(format!(
                "`include` is nested more than {} deep",
                limits::USE_DEPTH
            ))
            .at(span));
        } else if self.bytes > limits::SOURCE_BYTES {
            return Err(
                Diagnostic::error("too many files are included, or too large ones").at(span),
            );
        }
        let file = parse(&source, version)?;
        if file.version != version {
            return Err(Diagnostic::error(format!(
                "`{}` is in Ivy 1.{}, not 1.{version}",
                source.name, file.version
            ))
            .at(span));
        }
        self.file.numerals.extend(file.numerals);
        self.file.warnings.extend(file.warnings);
        Ok(file.declarations)
    }
}

/// Since 1.7 an instance of a sequence is itself the type, and starts at 0.
fn order(version: u32) -> String {
    let sort = match version {
        ..7 => {
            "module sequence_type = { type t }\nmodule sequence_laws(k) = { instantiate totally_ordered(k) }\n"
        }
        _ => {
            "module sequence_type = { type this alias t = this }
module sequence_laws(k) = { instantiate totally_ordered_with_zero(k) }\n"
        }
    };
    let index = if version < 8 {
        ""
    } else {
        "global { instance index : unbounded_sequence }\n"
    };
    [
        include_str!("../../../stdlib/ivy/order.ivy"),
        sort,
        include_str!("../../../stdlib/ivy/sequence.ivy"),
        index,
    ]
    .concat()
}
