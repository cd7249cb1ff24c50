//! The names of a file: its sorts, its symbols, and its *macros*, which stand for formulas.
//!
//! A definition of one state over elements of stated sorts becomes a symbol, so that lemmas can use
//! it. Any other definition, each transition and each labelled formula is a macro.

use super::parser::{self, Pair, Rule, child, children, is_boolean, required};
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::check::Checked;
use crate::logic::written::Name;
use crate::logic::{Signature, SortId, SymbolId};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// No other sort can have this name.
pub const INT: &str = "int";

pub struct Vocabulary<'a> {
    pub source: &'a Arc<Source>,
    pub signature: Signature,
    sorts: BTreeMap<&'a str, SortId>,
    pub symbols: BTreeMap<&'a str, SymbolId>,
    /// Those declared `mutable`.
    pub mutable: BTreeSet<SymbolId>,
    /// Those declared `derived`.
    pub derived: BTreeSet<SymbolId>,
    /// Those declared by `definition`.
    pub definitions: BTreeSet<SymbolId>,
    /// The declarations whose conjunction each macro is. Only `safety` has other than one.
    pub macros: BTreeMap<&'a str, Vec<Pair<'a>>>,
    /// Where each symbol and macro is declared.
    pub places: BTreeMap<&'a str, Span>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(source: &'a Arc<Source>) -> Vocabulary<'a> {
        Vocabulary {
            source,
            signature: Signature::default(),
            sorts: BTreeMap::new(),
            symbols: BTreeMap::new(),
            mutable: BTreeSet::new(),
            derived: BTreeSet::new(),
            definitions: BTreeSet::new(),
            macros: BTreeMap::new(),
            places: BTreeMap::new(),
        }
    }

    pub fn declare_sort(&mut self, declaration: &Pair<'a>) -> Checked<()> {
        let name = required(declaration, Rule::name);
        let sort = self.signature.add_sort(name.as_str(), None);
        if self.sorts.insert(name.as_str(), sort).is_some() {
            let message = format!("there are two sorts `{}`", name.as_str());
            return Err(Diagnostic::error(message).at(&parser::span(self.source, &name)));
        }
        Ok(())
    }

    /// In mypyvy a sort may have a symbol's name, and in a signature it may not. So it gets a
    /// prime, which the notation takes off again.
    pub fn separate_sorts_from_symbols(&mut self) {
        for (name, &sort) in &self.sorts {
            if self.symbols.contains_key(name) {
                self.signature.rename_sort(sort, format!("{name}'"));
            }
        }
    }

    /// Declares the symbol or the macro, if the declaration has a name.
    pub fn declare(&mut self, declaration: &Pair<'a>) -> Checked<()> {
        let Some(name) = child(declaration, Rule::name) else {
            return Ok(());
        };
        let text = name.as_str();
        let span = parser::span(self.source, &name);
        if let Some(first) = self.places.insert(text, span.clone()) {
            let error = Diagnostic::error(format!("`{text}` is declared twice"));
            return Err(error.at(&span).label(&first, "the first"));
        }
        let Some(arguments) = self.argument_sorts(declaration) else {
            self.macros.insert(text, vec![declaration.clone()]);
            return Ok(());
        };
        if arguments.len() > limits::ARITY {
            let message = format!("`{text}` has more than {} arguments", limits::ARITY);
            return Err(Diagnostic::error(message).at(&span));
        }
        self.declare_symbol(text, &arguments, declaration)
    }

    /// `None` if the declaration is that of a macro.
    fn argument_sorts(&self, declaration: &Pair) -> Option<Vec<Name>> {
        let states = child(declaration, Rule::states);
        let has_two_states = states.is_some_and(|states| states.as_str() == "twostate");
        match declaration.as_rule() {
            Rule::symbol | Rule::derived => {
                let sorts = children(declaration, Rule::sorts).flat_map(Pair::into_inner);
                Some(sorts.map(|sort| parser::name(self.source, &sort)).collect())
            }
            Rule::definition if !has_two_states => {
                let parameters = parser::binders(self.source, declaration);
                if parameters.iter().any(is_boolean) {
                    return None;
                }
                parameters
                    .into_iter()
                    .map(|parameter| parameter.sort)
                    .collect()
            }
            _ => None,
        }
    }

    fn declare_symbol(&mut self, name: &'a str, sorts: &[Name], declaration: &Pair) -> Checked<()> {
        let argument = |sort: &Name| {
            let error = || Diagnostic::error("an argument cannot be a `bool`").at(&sort.span);
            self.sort(sort)?.ok_or_else(error)
        };
        let arguments = sorts.iter().map(argument).try_collect()?;
        let result = match child(declaration, Rule::sort_name) {
            Some(sort) => self.sort(&parser::name(self.source, &sort))?,
            None => None,
        };
        let symbol = self.signature.add_symbol(name, arguments, result.into());
        self.symbols.insert(name, symbol);
        let kind = match declaration.as_rule() {
            Rule::derived => &mut self.derived,
            Rule::definition => &mut self.definitions,
            _ if required(declaration, Rule::mutability).as_str() == "mutable" => &mut self.mutable,
            _ => return Ok(()),
        };
        kind.insert(symbol);
        Ok(())
    }

    /// `None` for `bool`.
    pub fn sort(&self, Name { text, span }: &Name) -> Checked<Option<SortId>> {
        match (text.as_str(), self.sorts.get(text.as_str())) {
            ("bool", _) => Ok(None),
            (INT, _) => Ok(self.signature.sort(INT)),
            (_, Some(&sort)) => Ok(Some(sort)),
            (_, None) => Err(Diagnostic::error(format!("unknown sort `{text}`"))
                .at(span)
                .suggest(text, self.sorts.keys().copied())),
        }
    }

    pub fn symbol(&self, text: &str, span: &Span) -> Checked<SymbolId> {
        self.symbols.get(text).copied().ok_or_else(|| {
            Diagnostic::error(format!("unknown symbol `{text}`"))
                .at(span)
                .suggest(text, self.symbols.keys().copied())
        })
    }

    /// Whether the name is that of a definition, be it a symbol or a macro.
    pub fn is_definition(&self, name: &str) -> bool {
        let symbol = self.symbols.get(name);
        symbol.is_some_and(|symbol| self.definitions.contains(symbol))
            || self.macros.contains_key(name)
    }
}
