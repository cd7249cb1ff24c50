//! Parses a file, and puts the declarations of each file that it includes before the `include`.
//!
//! As in Ivy, a file is included once in each object, and not again in the objects within it.

use super::library;
use super::parse::parse;
use super::syntax::{Declaration, File, Module, Name, Object};
use crate::diagnostic::limits;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Source};
use crate::logic::check::Checked;
use std::mem::take;
use std::path::Path;
use std::sync::Arc;

/// That of a protocol with no `#lang` line.
const USUAL_VERSION: u32 = 7;

/// What even an empty file counts for, so that the limit on bytes bounds the number of files too.
const LEAST_BYTES: usize = 4096;

pub fn load(source: &Arc<Source>, resolver: &dyn Resolver) -> Checked<File> {
    let mut file = parse(source, USUAL_VERSION)?;
    let mut loader = Loader {
        resolver,
        folder: Path::new(&source.name).parent().unwrap_or(Path::new("")),
        version: file.version,
        numerals: take(&mut file.numerals),
        included: vec![],
        bytes: 0,
    };
    file.declarations = loader.splice(file.declarations, 0)?;
    file.numerals = loader.numerals;
    Ok(file)
}

struct Loader<'a> {
    resolver: &'a dyn Resolver,
    folder: &'a Path,
    version: u32,
    numerals: Vec<Name>,
    /// What this object or one around it has included.
    included: Vec<String>,
    bytes: usize,
}

impl Loader<'_> {
    fn splice(&mut self, written: Vec<Declaration>, depth: usize) -> Checked<Vec<Declaration>> {
        let mut spliced = vec![];
        for mut declaration in written {
            match &mut declaration {
                Declaration::Include(name) if !self.included.contains(&name.text) => {
                    let declarations = self.include(name, depth)?;
                    spliced.extend(self.splice(declarations, depth + 1)?);
                }
                Declaration::Module(Module { body, .. })
                | Declaration::Object(Object { body, .. }) => {
                    let outer = self.included.len();
                    *body = self.splice(take(body), depth + 1)?;
                    self.included.truncate(outer);
                }
                Declaration::Section(_, body) => *body = self.splice(take(body), depth + 1)?,
                _ => {}
            }
            spliced.push(declaration);
        }
        Ok(spliced)
    }

    fn include(&mut self, name: &Name, depth: usize) -> Checked<Vec<Declaration>> {
        let refuse = |message: String| Err(Diagnostic::error(message).at(&name.span));
        let source = self.source(name)?;
        self.included.push(name.text.clone());
        self.bytes += source.text.len().max(LEAST_BYTES);
        if depth >= limits::USE_DEPTH {
            let limit = limits::USE_DEPTH;
            return refuse(format!("`include` is nested more than {limit} deep"));
        }
        if self.bytes > limits::SOURCE_BYTES {
            return refuse("too many files are included, or too large ones".into());
        }
        let file = parse(&source, self.version)?;
        if file.version != self.version {
            return refuse(format!(
                "`{}` is in Ivy 1.{}, not 1.{}",
                source.name, file.version, self.version
            ));
        }
        self.numerals.extend(file.numerals);
        Ok(file.declarations)
    }

    /// A file that exists is the one that is meant, even if it cannot be read.
    fn source(&self, name: &Name) -> Checked<Arc<Source>> {
        let path = self.folder.join(format!("{}.ivy", name.text));
        let exists = self.resolver.exists(&path);
        if !exists && name.text == "order" {
            return Ok(library::order(self.version));
        }
        self.resolver.read(&path).map_err(|error| {
            let error = error.at(&name.span);
            if exists {
                error
            } else {
                error.note("of Ivy's own files, only `order` is supported")
            }
        })
    }
}
