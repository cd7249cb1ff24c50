//! Makes a transition of each path, and a goal of each way to fail.

use super::context::{Lowered, Lowering, Path};
use super::layout::{FixedDomains, Layout};
use super::reduce::fixed;
use super::store::Definitions;
use super::symbolic::{Substitution, Symbolic};
use crate::diagnostic::Span;
use crate::frontend::typed::tree::Local;
use crate::logic::{Expr, SymbolId};
use crate::system::Transition;
use itertools::Itertools;
use std::collections::BTreeMap;

/// A transition, with what its choices say of the names under `\E`.
#[derive(Clone, Debug)]
pub struct Action {
    pub transition: Transition,
    /// The name of its definition, which several actions may share.
    pub name: String,
    pub witnesses: Vec<(Local, Symbolic)>,
}

/// A path, with the value of each symbol after it.
pub struct Stored {
    pub path: Path,
    pub definitions: Definitions,
}

impl Lowering<'_> {
    pub fn stored(&mut self, path: Path, layouts: &[Layout]) -> Lowered<Stored> {
        self.branch(|inner| {
            inner.path = path.clone();
            inner
                .facts
                .add(&inner.vocabulary, &Expr::and(path.guards), true);
            let mut definitions = vec![];
            for (variable, value) in &path.assigned {
                if !path.unchanged.contains(variable) {
                    inner.span = inner.general.spec.variables[*variable].span.clone();
                    inner.unchecked(|inner| {
                        inner.store(&layouts[*variable], value, &Expr::TRUE, &mut definitions)
                    })?;
                }
            }
            Ok(Stored {
                path: inner.path.clone(),
                definitions,
            })
        })
    }

    /// What storing each variable's own value makes of its symbols. In a reachable state that is
    /// what they are.
    pub fn kept(&mut self, layouts: &[Layout]) -> Lowered<BTreeMap<SymbolId, Expr>> {
        let path = Path {
            assigned: self.variables.iter().cloned().enumerate().collect(),
            ..Path::default()
        };
        let definitions = self.stored(path, layouts)?.definitions.into_iter();
        Ok(definitions
            .map(|(cell, body)| (cell.symbol, body))
            .collect())
    }

    /// Has each definition leave its symbol as it is, where the path changes nothing.
    pub fn confine(&mut self, stored: &mut Stored, kept: &BTreeMap<SymbolId, Expr>) {
        self.supposing(&Expr::and(stored.path.guards.clone()), true, |inner| {
            for (cell, body) in &mut stored.definitions {
                let kept = inner.reduce(&kept[&cell.symbol]);
                *body = inner.pointwise(&cell.parameters, body, &kept, &cell.expr());
            }
        });
    }

    /// One path for all these, which chooses among them. With it comes the condition for each.
    pub fn merged_paths(&mut self, mut paths: Vec<Path>) -> (Path, Vec<Expr>) {
        if paths.len() == 1 {
            return (paths.remove(0), vec![Expr::TRUE]);
        }
        let (selectors, conditions) = self.selectors(paths.len());
        let selected = || conditions.iter().cloned().zip(&paths);
        let guards = selected()
            .map(|(condition, path)| Expr::and(path.guards.iter().cloned().chain([condition])));
        let value = |variable: usize| {
            let cases = selected().filter_map(|(condition, path)| {
                Some((condition, path.assigned.get(&variable)?.clone()))
            });
            (variable, Symbolic::cases(cases))
        };
        let merged = Path {
            name: "init".into(),
            variables: paths
                .iter()
                .flat_map(|path| path.variables.clone())
                .unique()
                .collect(),
            choices: paths
                .iter()
                .flat_map(|path| path.choices.clone())
                .chain(selectors)
                .unique()
                .collect(),
            witnesses: paths
                .iter()
                .flat_map(|path| path.witnesses.clone())
                .collect(),
            guards: vec![Expr::or(guards)],
            assigned: self.general.spec.kept_variables().map(value).collect(),
            ..Path::default()
        };
        (merged, conditions)
    }

    /// Whether two formulas are plainly equivalent where the path's guards hold.
    pub fn are_equivalent(&mut self, path: &Path, one: &Expr, other: &Expr) -> bool {
        let differ = |one: &Expr, other: &Expr| Expr::and([one.clone(), other.clone().negated()]);
        let guards = Expr::and(path.guards.clone());
        let mark = self.facts.mark();
        self.facts.add(&self.vocabulary, &guards, true);
        let are_same = [differ(one, other), differ(other, one)]
            .iter()
            .all(|formula| self.reduce(formula) == Expr::FALSE);
        self.facts.back_to(mark);
        are_same
    }

    /// The formula of the states from which the path cannot be taken, if the logic can say that.
    pub fn never(&mut self, path: &Path) -> Option<Expr> {
        let variables = path
            .variables
            .iter()
            .map(|(variable, _)| *variable)
            .collect();
        let taken = Expr::exists(variables, Expr::and(path.guards.clone()));
        Some(self.for_some(&path.choices, &taken)?.negated())
    }

    /// `flags` are set or cleared as given. A domain that is fixed has no symbol in the system.
    pub fn action(
        &mut self,
        stored: Stored,
        domains: &FixedDomains,
        flags: Vec<(SymbolId, Expr)>,
        is_initial: bool,
    ) -> Action {
        let Stored {
            mut path,
            mut definitions,
        } = stored;
        definitions.retain(|(cell, body)| {
            !domains.contains_key(&cell.symbol) && (is_initial || *body != cell.expr())
        });
        self.settle_choices(&mut path, &definitions);
        let (parameters, terms) = self.parameters(&mut path, &definitions);
        let mut updates = BTreeMap::new();
        let bodies = definitions
            .iter()
            .map(|(cell, body)| (cell.symbol, &cell.parameters[..], body));
        for (symbol, arguments, body) in
            bodies.chain(flags.iter().map(|(flag, body)| (*flag, &[][..], body)))
        {
            let body = self.vocabulary.substituted(body, &terms);
            let signature = &mut self.vocabulary.signature;
            let next = signature[symbol]
                .clone()
                .with_definition(Some(body.over(arguments)));
            updates.insert(symbol, signature.add(next));
        }
        let guards = path
            .guards
            .iter()
            .map(|guard| self.vocabulary.substituted(guard, &terms));
        let guards = guards
            .chain(self.lengths_are_natural(path.choices.iter().copied()))
            .collect();
        let witness = |(local, value): &(Local, Symbolic)| {
            (local.clone(), value.substituted(&self.vocabulary, &terms))
        };
        Action {
            witnesses: path.witnesses.iter().map(witness).collect(),
            transition: Transition {
                name: path.name.clone(),
                parameters,
                guards,
                updates,
            },
            name: path.name,
        }
    }

    /// Takes out each chosen relation that only the guards mention, where that is exact.
    fn settle_choices(&mut self, path: &mut Path, definitions: &Definitions) {
        for choice in path.choices.clone() {
            let has = |expr: &Expr| expr.symbols().contains(&choice);
            let is_stored = definitions.iter().any(|(_, body)| has(body));
            if is_stored || self.vocabulary.signature[choice].arguments.is_empty() {
                continue;
            }
            let (own, others): (Vec<Expr>, Vec<Expr>) = path.guards.iter().cloned().partition(has);
            if let Some(guard) = self.for_some(&[choice], &Expr::and(own)) {
                path.guards = [others, guard.conjunction().to_vec()].concat();
                path.choices.retain(|&own| own != choice);
                path.witnesses
                    .retain(|(_, value)| !value.symbols().contains(&choice));
            }
        }
    }

    /// A symbol for each variable that the path has chosen, unless a guard fixes it or nothing
    /// uses it. Gives those, and the term for each variable.
    fn parameters(
        &mut self,
        path: &mut Path,
        definitions: &Definitions,
    ) -> (Vec<SymbolId>, Substitution) {
        let mut open = path
            .variables
            .iter()
            .map(|(variable, _)| *variable)
            .collect_vec();
        let mut terms = Substitution::new();
        let mut guard = Expr::and(std::mem::take(&mut path.guards));
        while let Some((variable, term)) = fixed(&open, &guard) {
            open.retain(|&own| own != variable);
            for earlier in terms.values_mut() {
                *earlier = self.vocabulary.with_value(earlier, variable, &term);
            }
            guard = self.reduce(&self.vocabulary.with_value(&guard, variable, &term));
            terms.insert(variable, term);
        }
        path.guards = guard
            .conjunction()
            .iter()
            .filter(|part| **part != Expr::TRUE)
            .cloned()
            .collect();
        let mut parameters = vec![];
        let mut symbols = Substitution::new();
        for (variable, name) in &path.variables {
            let bodies = definitions.iter().map(|(_, body)| body);
            let is_used = bodies
                .chain(terms.values())
                .chain([&guard])
                .any(|expr| expr.mentions(*variable));
            if is_used && open.contains(variable) {
                let parameter = self.vocabulary.add_symbol(name, &[], Some(variable.sort));
                symbols.insert(*variable, Expr::apply(parameter, &[]));
                parameters.push(parameter);
            }
        }
        for term in terms.values_mut() {
            *term = self.vocabulary.substituted(term, &symbols);
        }
        terms.extend(symbols);
        path.witnesses.retain(|(_, value)| {
            value
                .free_variables()
                .iter()
                .all(|own| terms.contains_key(own))
        });
        (parameters, terms)
    }

    /// A new relation without arguments, which says that something has failed at this place.
    pub fn flag(&mut self, flags: &mut BTreeMap<Span, SymbolId>, span: &Span) -> SymbolId {
        *flags
            .entry(span.clone())
            .or_insert_with(|| self.vocabulary.add_symbol("has_failed", &[], None))
    }
}
