//! From statements to transitions. No statement remains: each assignment defines a new version of its symbol,
//! so `r(n) := true; require r(m)` becomes `r'(X) = true if X = n else r(X)` and the guard `r'(m)`.

use super::model::{Action, Assignment, Model, Statement};
use crate::logic::{Expr, Signature, Stated, Symbol, SymbolId, SymbolKind, Var};
use crate::system::Transition;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The initialiser, then the actions.
pub fn lower(model: &mut Model) -> Vec<Transition> {
    let Model { signature, axioms, init, actions, .. } = model;
    let lower = |action: &Action| {
        let (current, derived) = Default::default();
        Lowering { signature, current, derived, guards: vec![] }.transition(action, axioms)
    };
    std::iter::once(&*init).chain(&*actions).map(lower).collect()
}

struct Lowering<'a> {
    signature: &'a mut Signature,

    current: BTreeMap<SymbolId, SymbolId>,
    /// The versions of defined symbols, good until the next assignment.
    derived: FxHashMap<SymbolId, SymbolId>,
    guards: Vec<Expr>,
}

impl Lowering<'_> {
    fn transition(mut self, action: &Action, axioms: &[Stated]) -> Transition {
        self.block(&action.body, &Expr::TRUE);
        for axiom in axioms {
            let after = self.now(&axiom.formula);
            self.guards.extend((after != axiom.formula).then_some(after));
        }
        self.current.retain(|symbol, _| !action.choices.contains(symbol));
        Transition {
            name: action.name.clone(),
            parameters: action.choices.clone(),
            guards: self.guards,
            updates: self.current,
        }
    }

    fn now(&mut self, expr: &Expr) -> Expr {
        expr.with_symbols(|symbol| self.version(symbol))
    }

    fn version(&mut self, symbol: SymbolId) -> SymbolId {
        if let Some(&version) = self.current.get(&symbol).or(self.derived.get(&symbol)) {
            return version;
        }
        let Some(body) = self.signature[symbol].definition.clone() else { return symbol };
        let now = self.now(&body);
        let version = if now == body { symbol } else { self.define(symbol, now) };
        *self.derived.entry(symbol).or_insert(version)
    }

    fn define(&mut self, like: SymbolId, body: Expr) -> SymbolId {
        self.signature.add(Symbol { definition: Some(body), ..self.signature[like].clone() })
    }

    /// Names a closed formula, so that its quantifiers do not end up under those of its uses.
    fn condition(&mut self, body: Expr) -> Expr {
        let symbol =
            Symbol { name: "if".into(), arguments: vec![], kind: SymbolKind::Relation, definition: Some(body) };
        Expr::Apply(self.signature.add(symbol), vec![])
    }

    fn block(&mut self, statements: &[Statement], path: &Expr) {
        for statement in statements {
            match statement {
                Statement::Assume(formula) => {
                    let conjuncts = self.now(formula).clauses();
                    self.guards.extend(conjuncts.into_iter().map(|conjunct| path.clone().implies(conjunct)));
                }
                Statement::Assign(assignments) => {
                    let read = |Assignment { target, arguments, value }: &Assignment| Assignment {
                        target: *target,
                        arguments: arguments.iter().map(|argument| self.now(argument)).collect(),
                        value: value.as_ref().map(|value| self.now(value)),
                    };
                    assignments.iter().map(read).collect_vec().into_iter().for_each(|it| self.assign(it, path));
                }
                Statement::If(test, then, otherwise) => {
                    let test = self.now(test);
                    let test = self.condition(test);
                    // Each branch assigns under its own path, so the second sees nothing of the first.
                    self.block(then, &Expr::and([path.clone(), test.clone()]));
                    self.block(otherwise, &Expr::and([path.clone(), test.negated()]));
                }
            }
        }
    }

    /// The assignment's terms are over versions already.
    fn assign(&mut self, assignment: Assignment, path: &Expr) {
        let target = self.signature[assignment.target].clone();
        let (mut parameters, mut placeholders, mut matches) = (vec![], vec![], vec![path.clone()]);
        let fresh = assignment.arguments.iter().chain(&assignment.value).map(Expr::fresh_number).max().unwrap_or(0);
        for (argument, &sort) in assignment.arguments.iter().zip(&target.arguments) {
            match argument {
                Expr::Var(variable) if !parameters.contains(variable) => {
                    parameters.push(*variable);
                    placeholders.push(*variable);
                }
                _ => {
                    let parameter = Var { number: fresh + parameters.len(), sort };
                    parameters.push(parameter);
                    matches.push(Expr::equal(Expr::Var(parameter), argument.clone()));
                }
            }
        }
        let value = match assignment.value {
            Some(value) if placeholders.is_empty() && target.result().is_none() && value.is_quantified() => {
                self.condition(value)
            }
            Some(value) => value,
            None => {
                let arguments = placeholders.iter().map(|placeholder| placeholder.sort).collect();
                Expr::apply(self.signature.add(Symbol { arguments, ..target }), &placeholders)
            }
        };
        let old = Expr::apply(self.version(assignment.target), &parameters);
        let body = match Expr::and(matches) {
            matches if matches == Expr::TRUE => value,
            matches if value == Expr::TRUE => Expr::or([old, matches]),
            matches if value == Expr::FALSE => Expr::and([old, matches.negated()]),
            matches => Expr::Choice(Box::new([matches, value, old])),
        };
        let version = self.define(assignment.target, body.over(&parameters));
        self.current.insert(assignment.target, version);
        self.derived.clear();
    }
}
