//! Builds the signature: types, aliases, symbols, and each type's own operators and numerals.

use super::checker::{Checker, Type};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::frontend::ivy::modules::Scoped;
use crate::frontend::ivy::program::{Builtin, Overload};
use crate::frontend::ivy::scope::Scope;
use crate::frontend::ivy::syntax::{
    COMPARISONS, Declaration, Instance, Kind, Name, OPERATIONS, Object, Symbol, Typed, is_operator,
    numeral_value,
};
use crate::logic::check::Checked;
use crate::logic::{SortId, SymbolId, SymbolKind};
use itertools::Itertools;

impl Checker {
    /// Declares what needs no other declaration: a type, an alias or an object.
    pub fn declare_name(&mut self, scoped: &Scoped) -> Checked<()> {
        let scope = &scoped.scope;
        for name in scoped.declaration.names() {
            self.note_sections(&scope.qualify(&name.text), &scoped.sections);
        }
        match scoped.declaration {
            Declaration::Sort { name, values } => self.declare_type(name, values, scope)?,
            Declaration::Alias { name, target } => {
                let name = self.reserve(name, scope)?;
                let target = self.full_name(&target.text, scope);
                self.aliases.insert(name, target);
            }
            Declaration::Object(Object { name, .. })
            | Declaration::Instance(Instance {
                prefix: Some(name), ..
            }) => {
                self.program.objects.insert(scope.qualify(&name.text));
            }
            _ => {}
        }
        Ok(())
    }

    fn declare_type(&mut self, name: &Name, values: &[Name], scope: &Scope) -> Checked<()> {
        let name = self.reserve(name, scope)?;
        let sort = self.program.signature.add_sort(&name, None);
        self.types.insert(name, Some(sort));
        for value in values {
            let constant = self.add_symbol(value, vec![], Some(sort), scope)?;
            self.program.signature.add_value(sort, constant);
        }
        Ok(())
    }

    /// One whose types only its definition can tell waits for that.
    pub fn declare_symbol(&mut self, scoped: &Scoped) -> Checked<()> {
        let Declaration::Symbol(symbol) = scoped.declaration else {
            return Ok(());
        };
        let scope = &scoped.scope;
        if is_operator(&scope.qualify(&symbol.name.text)) || needs_inference(symbol) {
            return Ok(());
        }
        let mut arguments = vec![];
        for parameter in self.all_parameters(&symbol.name, &symbol.parameters, scope)? {
            let argument = self.type_of(&parameter, &Scope::default())?;
            arguments.push(argument.unwrap_or(self.booleans.sort));
        }
        let result = match &symbol.result {
            Some(result) => self.type_named(result, scope)?,
            None => None,
        };
        self.add_symbol(&symbol.name, arguments, result, scope)?;
        Ok(())
    }

    /// Those of the objects around a symbol, and then its own.
    pub fn all_parameters(&self, name: &Name, own: &[Typed], scope: &Scope) -> Checked<Vec<Typed>> {
        let outer = scope.meaning(&name.text).parameters;
        let outer = outer.into_iter().map(|parameter| self.binder(parameter));
        let own = own.iter().map(|parameter| self.qualified(parameter, scope));
        outer.chain(own).collect()
    }

    pub fn add_symbol(
        &mut self,
        name: &Name,
        arguments: Vec<SortId>,
        result: Type,
        scope: &Scope,
    ) -> Checked<SymbolId> {
        if arguments.len() > limits::ARITY {
            let message = format!("`{}` has over {} arguments", name.text, limits::ARITY);
            return Err(Diagnostic::error(message).at(&name.span));
        }
        let name = self.reserve(name, scope)?;
        let signature = &mut self.program.signature;
        let symbol = signature.add_symbol(&name, arguments, result.into());
        self.symbols.insert(name, symbol);
        Ok(symbol)
    }

    /// Gives each type its own operators, and each of the numerals that the program has.
    pub fn add_overloads(&mut self, numerals: &[Name]) -> Checked<()> {
        let numerals = numerals.iter().unique_by(|name| &name.text).collect_vec();
        if let Some(extra) = numerals.get(limits::BOUND) {
            let message = format!("there are more than {} numerals", limits::BOUND);
            return Err(Diagnostic::error(message).at(&extra.span));
        }
        for sort in self.program.signature.sorts() {
            for sign in COMPARISONS {
                self.add_overload(sign, sort, Builtin::Comparison(sign));
            }
            for sign in OPERATIONS {
                self.add_overload(sign, sort, Builtin::Operation(sign));
            }
            for Name { text, .. } in &numerals {
                self.add_overload(text, sort, Builtin::Numeral(numeral_value(text)));
            }
        }
        Ok(())
    }

    fn add_overload(&mut self, text: &str, sort: SortId, meaning: Builtin) {
        let (arguments, kind) = match meaning {
            Builtin::Comparison(_) => (vec![sort; 2], SymbolKind::Relation),
            Builtin::Operation(_) => (vec![sort; 2], SymbolKind::Function(sort)),
            Builtin::Numeral(_) => (vec![], SymbolKind::Function(sort)),
        };
        let name = self.overloaded_name(text, sort);
        let symbol = self.program.signature.add_symbol(&name, arguments, kind);
        self.overloads.insert(name, symbol);
        let overload = Overload {
            sort,
            meaning,
            first_use: None,
        };
        self.program.overloads.insert(symbol, overload);
    }
}

/// Whether the declaration leaves one of the symbol's types to its body.
pub fn needs_inference(symbol: &Symbol) -> bool {
    let Some(body) = &symbol.body else {
        return false;
    };
    let may_be_term = matches!(
        body.kind,
        Kind::Apply(..) | Kind::Variable(_) | Kind::Numeral(_) | Kind::Choice(_)
    );
    let is_untyped = |parameter: &Typed| parameter.sort.is_none();
    symbol.parameters.iter().any(is_untyped) || symbol.result.is_none() && may_be_term
}
