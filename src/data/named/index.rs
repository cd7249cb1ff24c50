//! Matches the entries of a structure with the sorts and symbols of the signature.
//!
//! An entry that is unknown, repeated or missing is an error, so none is passed over.

use super::entry::Entry;
use crate::diagnostic::wording::{MESSAGES, quoted};
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::written::Name;
use crate::logic::{Signature, SortId, SymbolId};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// What a name of the signature stands for.
#[derive(Clone, Copy)]
pub(crate) enum Declared {
    Sort,
    Relation,
    Function,
}

/// The names of a signature, for lookup in constant time.
pub(super) struct Vocabulary<'a> {
    signature: &'a Signature,
    declared: FxHashMap<&'a str, Declared>,
    /// The names for which every structure needs an entry.
    required: Vec<&'a str>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(signature: &'a Signature) -> Vocabulary<'a> {
        let mut declared = FxHashMap::default();
        let mut required = vec![];
        for sort in &signature.sorts {
            declared.insert(sort.name.as_str(), Declared::Sort);
            if sort.rigid().next().is_none() {
                required.push(sort.name.as_str());
            }
        }
        for symbol in signature.symbols() {
            let name = signature[symbol].name.as_str();
            let kind = match signature[symbol].result() {
                Some(_) => Declared::Function,
                None => Declared::Relation,
            };
            declared.insert(name, kind);
            if signature.is_given(symbol) {
                required.push(name);
            }
        }
        Vocabulary {
            signature,
            declared,
            required,
        }
    }

    pub fn get(&self, name: &str) -> Option<Declared> {
        self.declared.get(name).copied()
    }

    /// Indexes the entries of the structure that is written at `whole`.
    pub fn index(
        &self,
        whole: &Span,
        entries: &'a [Entry],
        errors: &mut Vec<Diagnostic>,
    ) -> Entries<'a> {
        let mut by_name = FxHashMap::with_capacity_and_hasher(entries.len(), FxBuildHasher);
        for entry in entries {
            let Name { text, span } = &entry.name;
            if self.get(text).is_none() {
                if errors.len() <= MESSAGES {
                    errors.push(self.unknown(&entry.name));
                }
            } else if let Some(first) = by_name.insert(text.as_str(), entry) {
                let error = Diagnostic::error(format!("`{text}` is given twice")).at(span);
                errors.push(error.label(&first.name.span, "first here"));
            }
        }

        let required = self.required.iter().copied();
        let missing = required.filter(|name| !by_name.contains_key(name));
        let missing = missing.map(quoted).join(", ");
        if !missing.is_empty() {
            let error = Diagnostic::error(format!("this structure has no entry for {missing}"))
                .at(whole)
                .note("every sort and symbol needs one, even an empty relation");
            errors.push(error);
        }
        Entries {
            signature: self.signature,
            by_name,
        }
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        Diagnostic::error(format!("{} is not in the signature", quoted(&name.text)))
            .at(&name.span)
            .suggest(&name.text, self.required.iter().copied())
    }
}

/// The entries of one structure, by what they are for.
pub(super) struct Entries<'a> {
    signature: &'a Signature,
    by_name: FxHashMap<&'a str, &'a Entry>,
}

impl<'a> Entries<'a> {
    pub fn of_sort(&self, sort: SortId) -> Option<&'a Entry> {
        self.named(&self.signature[sort].name)
    }

    pub fn of_symbol(&self, symbol: SymbolId) -> Option<&'a Entry> {
        self.named(&self.signature[symbol].name)
    }

    fn named(&self, name: &str) -> Option<&'a Entry> {
        self.by_name.get(name).copied()
    }
}
