//! Reads the initial condition and each `transition`. Both become a relation between two states,
//! in which a symbol that may change has a next version.

use super::formulas::Reader;
use super::parser::{self, Pair, Rule, children, is_boolean, required};
use crate::diagnostic::Diagnostic;
use crate::frontend::updates;
use crate::logic::check::Checked;
use crate::logic::written::{Name, Typed};
use crate::logic::{Expr, SortId, Stated, SymbolId, SymbolKind};
use crate::system::Transition;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

impl<'a> Reader<'a> {
    /// A step that forgets the whole state, and leads to one that meets these conditions.
    pub fn initialiser(&mut self, conditions: &[Stated]) -> Transition {
        let open = self.unconstrained("init", vec![], self.vocabulary.mutable.clone());
        let formulas = conditions.iter().map(|condition| condition.formula.clone());
        let formula = open.after(&Expr::and(formulas));
        self.constrained(open, formula)
    }

    pub fn transition(&mut self, declaration: &Pair<'a>) -> Checked<Transition> {
        let modified = self.modified(declaration)?;
        let binders = parser::binders(self.vocabulary.source, declaration);
        // All are Boolean until inference has found the sorts of the others.
        let signature = &mut self.vocabulary.signature;
        let parameters = binders
            .iter()
            .map(|binder| signature.add_symbol(&binder.name.text, vec![], SymbolKind::Relation))
            .collect();
        let name = required(declaration, Rule::name).as_str();
        let open = self.unconstrained(name, parameters, modified.keys().copied().collect());
        let formula = self.formula(declaration, Some(&open))?;
        self.refuse_unread(&modified, &open, &formula.body)?;
        let elements = self.element_parameters(&open, &binders, &formula.sorts);
        let formula = updates::substituted(&formula.body, |variable| {
            Some(Expr::Apply(*elements.get(variable.number)?, vec![]))
        });
        Ok(self.constrained(open, formula))
    }

    /// The symbols after `modifies`, as they are written there.
    fn modified(&self, declaration: &Pair) -> Checked<BTreeMap<SymbolId, Name>> {
        let lists = children(declaration, Rule::modifies);
        let mut modified = BTreeMap::new();
        for pair in lists.flat_map(|list| children(&list, Rule::name)) {
            let name = parser::name(self.vocabulary.source, &pair);
            let symbol = self.vocabulary.symbol(&name.text, &name.span)?;
            if !self.vocabulary.mutable.contains(&symbol) {
                let message = format!("`{}` is not declared `mutable`", name.text);
                return Err(Diagnostic::error(message).at(&name.span));
            }
            modified.insert(symbol, name);
        }
        Ok(modified)
    }

    /// mypyvy takes it for a mistake if a modified symbol is left wholly free. It looks into
    /// definitions for that, and not into derived relations.
    fn refuse_unread(
        &self,
        modified: &BTreeMap<SymbolId, Name>,
        transition: &Transition,
        formula: &Expr,
    ) -> Checked<()> {
        let derived = self.vocabulary.derived.iter();
        let derived: BTreeSet<_> = derived.map(|&symbol| transition.next(symbol)).collect();
        let signature = &self.vocabulary.signature;
        let read = signature.closure(formula.symbols(), |symbol| derived.contains(&symbol));
        let read = BTreeSet::from_iter(read);
        for (&symbol, Name { text, span }) in modified {
            if !read.contains(&transition.next(symbol)) {
                let message = format!("`{}` never reads the next `{text}`", transition.name);
                let term = match signature[symbol].arguments.len() {
                    0 => text.clone(),
                    arity => format!(
                        "{text}({})",
                        (1..=arity).map(|n| format!("X{n}")).join(", ")
                    ),
                };
                let advice = format!(
                    "take it out of `modifies`, or let it take any value with \
                     `& new({term}) = new({term})`"
                );
                return Err(Diagnostic::error(message).at(span).note(advice));
            }
        }
        Ok(())
    }

    /// The parameters that are not Boolean. Each gets the sort of the variable that stood for it.
    fn element_parameters(
        &mut self,
        transition: &Transition,
        binders: &[Typed],
        sorts: &[SortId],
    ) -> Vec<SymbolId> {
        let mut elements = vec![];
        for (&parameter, binder) in transition.parameters.iter().zip(binders) {
            if !is_boolean(binder) {
                let kind = SymbolKind::Function(sorts[elements.len()]);
                self.vocabulary.signature.set_kind(parameter, kind);
                elements.push(parameter);
            }
        }
        elements
    }

    /// A transition with a free next version of each symbol that it may change, and no guard yet.
    fn unconstrained(
        &mut self,
        name: &str,
        parameters: Vec<SymbolId>,
        mut modified: BTreeSet<SymbolId>,
    ) -> Transition {
        let signature = &mut self.vocabulary.signature;
        modified.extend(self.laws.keys());
        let next_version = |symbol: SymbolId| (symbol, signature.add(signature[symbol].clone()));
        let mut transition = Transition {
            name: name.into(),
            parameters,
            guards: vec![],
            updates: modified.into_iter().map(next_version).collect(),
        };
        let declared = self.vocabulary.symbols.values().copied();
        for symbol in signature.closure(declared, |_| false) {
            transition.derive(signature, symbol);
        }
        transition
    }

    /// The steps of `open` that meet the formula, and keep the laws.
    fn constrained(&mut self, open: Transition, formula: Expr) -> Transition {
        let signature = &mut self.vocabulary.signature;
        let laws = self.laws.values().map(|law| open.after(&law.formula));
        let formula = Expr::and(std::iter::once(formula).chain(laws));
        let mut unknown = open.updates.values().copied().collect_vec();
        unknown.retain(|&next| signature[next].definition.is_none());
        let solution = updates::solve(signature, &formula, &unknown);
        self.versions.extend(solution.versions);
        Transition {
            name: open.name,
            parameters: open.parameters,
            guards: solution.guards,
            updates: open.updates,
        }
    }
}
