//! Looks up sorts and symbols for the other checks, and keeps what they note on the way.

use super::integers::Demands;
use super::mention::{Meaning, Mentions};
use crate::compiler::suggest::Suggester;
use crate::compiler::syntax::ast::Name;
use crate::diagnostic::Diagnostic;
use crate::logic::{Signature, SortId, SymbolId};
use std::cell::RefCell;
use std::collections::BTreeSet;

/// What one round of checks gathers, besides its errors.
#[derive(Default)]
pub struct Notes {
    /// The symbols whose declaration has an error. Their uses get no further one.
    pub broken: BTreeSet<String>,
    pub demands: RefCell<Demands>,
    pub mentions: Mentions,
    pub suggester: Suggester,
}

#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub signature: &'a Signature,
    pub notes: &'a Notes,
}

impl<'a> Names<'a> {
    pub fn new(signature: &'a Signature, notes: &'a Notes) -> Self {
        Names { signature, notes }
    }

    pub fn sort_names(self) -> impl Iterator<Item = &'a str> {
        self.signature.sorts.iter().map(|sort| &*sort.name)
    }

    pub fn symbol_names(self) -> impl Iterator<Item = &'a str> {
        self.signature.symbols.iter().map(|symbol| &*symbol.name)
    }

    pub fn is_broken(self, name: &str) -> bool {
        self.notes.broken.contains(name)
    }

    pub fn mention(self, name: &Name, meaning: Meaning) {
        self.notes.mentions.note(name, meaning);
    }

    /// Adds "did you mean" to an error about a name.
    pub fn suggest<'k>(
        self,
        error: Diagnostic,
        written: &str,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Diagnostic {
        self.notes.suggester.suggest(error, written, known)
    }

    pub fn find_sort(self, name: &Name) -> Result<SortId, Diagnostic> {
        self.mention(name, Meaning::Signature);
        let Name { text, span } = name;
        self.signature.sort(text).ok_or_else(|| {
            let error = Diagnostic::error(format!("there is no sort `{text}`")).at(span);
            self.suggest(error, text, self.sort_names())
        })
    }

    /// `others` are further names that the user may have meant.
    pub fn find_symbol(
        self,
        name: &Name,
        others: impl IntoIterator<Item = &'a str>,
    ) -> Result<SymbolId, Diagnostic> {
        self.mention(name, Meaning::Signature);
        let Name { text, span } = name;
        if let Some(symbol) = self.signature.symbol(text) {
            return Ok(symbol);
        }
        if self.signature.sort(text).is_some() {
            return Err(Diagnostic::error(format!("`{text}` is a sort, not a symbol")).at(span));
        }
        let error = Diagnostic::error(format!("`{text}` is not declared")).at(span);
        if self.signature.symbols.is_empty() {
            return Err(error.note("there is no signature; `use` the file that has it"));
        }
        let error = self.suggest(error, text, self.symbol_names().chain(others));
        // In Ivy and mypyvy, such a name is bound by an implicit `forall`.
        let is_like_variable = text
            .chars()
            .all(|own| own.is_uppercase() || own.is_numeric());
        if is_like_variable && error.notes.is_empty() {
            return Err(error.note(format!(
                "if it is a variable, bind it with `forall {text}.`"
            )));
        }
        Err(error)
    }

    pub fn sort(self, name: &Name, errors: &mut Vec<Diagnostic>) -> Option<SortId> {
        report(self.find_sort(name), errors)
    }

    pub fn symbol(self, name: &Name, errors: &mut Vec<Diagnostic>) -> Option<SymbolId> {
        let found = self.find_symbol(name, []);
        if self.is_broken(&name.text) {
            return found.ok();
        }
        report(found, errors)
    }
}

/// The value of a check that has passed. The error of one that has failed is collected.
pub fn report<T>(outcome: Result<T, Diagnostic>, errors: &mut Vec<Diagnostic>) -> Option<T> {
    match outcome {
        Ok(value) => Some(value),
        Err(error) => {
            errors.push(error);
            None
        }
    }
}

/// All values, if each check has passed. Unlike `collect`, it goes on after one that has failed,
/// so that each can report its error.
pub fn check_all<T>(outcomes: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let outcomes: Vec<Option<T>> = outcomes.collect();
    outcomes.into_iter().collect()
}
