//! From statements to transitions. No statement remains: each assignment defines a new version of its symbol,
//! so `r(n) := true; require r(m)` becomes `r'(X) = true if X = n else r(X)` and the guard `r'(m)`.
//!
//! An assertion gets a flag, which is set if it fails. What follows a failure is no longer a guard.

use super::calls::Step;
use super::model::{Assignment, Statement};
use super::syntax::Duty;
use crate::diagnostic::Span;
use crate::logic::{Expr, Signature, Stated, Symbol, SymbolId, SymbolKind, Var};
use crate::system::Transition;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// The transitions, of which the first is the initialiser, and the flag of each assertion.
pub fn lower(
    signature: &mut Signature,
    steps: &[Step],
    axioms: &[Stated],
) -> (Vec<Transition>, Vec<(SymbolId, Span)>) {
    let (mut flags, mut assertions) = (BTreeMap::new(), vec![]);
    for statement in steps.iter().flat_map(|step| Statement::all(&step.body)) {
        if let Statement::Claim(Duty::Assert, Stated { span, .. }) = statement {
            flags.entry(place(span)).or_insert_with(|| {
                let flag = signature.add_symbol(
                    &format!("assertion {} fails", assertions.len() + 1),
                    vec![],
                    SymbolKind::Relation,
                );
                assertions.push((flag, span.clone()));
                flag
            });
        }
    }
    let lower = |(number, step): (usize, &Step)| {
        let (current, derived, guards) = Default::default();
        let mut lowering = Lowering {
            signature,
            axioms,
            flags: &flags,
            current,
            derived,
            guards,
            is_sound: Expr::TRUE,
        };
        for &target in flags.values().filter(|_| number == 0) {
            lowering.assign(
                Assignment {
                    target,
                    arguments: vec![],
                    value: Some(Expr::FALSE),
                },
                &Expr::TRUE,
            );
        }
        lowering.transition(step)
    };
    (steps.iter().enumerate().map(lower).collect(), assertions)
}

fn place(span: &Span) -> (&str, usize) {
    (&span.source.name, span.range.start)
}

struct Lowering<'a> {
    signature: &'a mut Signature,
    axioms: &'a [Stated],
    flags: &'a BTreeMap<(&'a str, usize), SymbolId>,
    current: BTreeMap<SymbolId, SymbolId>,
    /// The versions of defined symbols, good until the next assignment.
    derived: FxHashMap<SymbolId, SymbolId>,
    guards: Vec<Expr>,
    /// That no assertion has failed so far.
    is_sound: Expr,
}

impl Lowering<'_> {
    fn transition(mut self, step: &Step) -> Transition {
        self.block(&step.body, &Expr::TRUE);
        for axiom in self.changed_axioms() {
            self.guards.push(self.is_sound.clone().implies(axiom));
        }
        for local in &step.locals {
            self.current.remove(local);
        }
        let roots = self
            .guards
            .iter()
            .flat_map(Expr::symbols)
            .chain(self.current.values().copied());
        let used = BTreeSet::from_iter(
            self.signature
                .closure(roots.chain(step.inputs.iter().copied()), |_| false),
        );
        let parameters = step
            .locals
            .iter()
            .copied()
            .filter(|local| used.contains(local))
            .collect();
        Transition {
            name: step.name.clone(),
            parameters,
            guards: self.guards,
            updates: self.current,
        }
    }

    /// What the axioms say of the present values, where that is not what they said at the start.
    fn changed_axioms(&mut self) -> Vec<Expr> {
        self.axioms
            .iter()
            .filter_map(|axiom| Some(self.now(&axiom.formula)).filter(|it| *it != axiom.formula))
            .collect()
    }

    fn now(&mut self, expr: &Expr) -> Expr {
        expr.with_symbols(|symbol| self.version(symbol))
    }

    fn version(&mut self, symbol: SymbolId) -> SymbolId {
        if let Some(&version) = self.current.get(&symbol).or(self.derived.get(&symbol)) {
            return version;
        }
        let Some(body) = self.signature[symbol].definition.clone() else {
            return symbol;
        };
        let now = self.now(&body);
        let version = if now == body {
            symbol
        } else {
            self.define(symbol, now)
        };
        *self.derived.entry(symbol).or_insert(version)
    }

    fn define(&mut self, like: SymbolId, body: Expr) -> SymbolId {
        self.signature.add(Symbol {
            definition: Some(body),
            ..self.signature[like].clone()
        })
    }

    /// Names a closed formula, so that its quantifiers do not end up under those of its uses.
    fn condition(&mut self, body: Expr) -> Expr {
        let symbol = Symbol {
            name: "if".into(),
            arguments: vec![],
            kind: SymbolKind::Relation,
            definition: Some(body),
        };
        Expr::Apply(self.signature.add(symbol), vec![])
    }

    fn block(&mut self, statements: &[Statement], path: &Expr) {
        for statement in statements {
            match statement {
                Statement::Claim(Duty::Assume, Stated { formula, .. }) => {
                    let (conjuncts, path) = (
                        self.now(formula).clauses(),
                        Expr::and([self.is_sound.clone(), path.clone()]),
                    );
                    self.guards.extend(
                        conjuncts
                            .into_iter()
                            .map(|conjunct| path.clone().implies(conjunct)),
                    );
                }
                Statement::Claim(_, Stated { formula, span }) => {
                    // A failure ends the step, so it needs a state that meets the axioms.
                    let holds = Expr::and(self.changed_axioms()).implies(self.now(formula));
                    let holds = path.clone().implies(self.condition(holds));
                    let fails = Expr::and([self.is_sound.clone(), holds.clone().negated()]);
                    self.assign(
                        Assignment {
                            target: self.flags[&place(span)],
                            arguments: vec![],
                            value: Some(Expr::TRUE),
                        },
                        &fails,
                    );
                    self.is_sound = self.condition(Expr::and([self.is_sound.clone(), holds]));
                }
                Statement::Let(local, value) => {
                    let version = match self.now(value) {
                        Expr::Apply(symbol, terms)
                            if terms.iter().all(|it| matches!(it, Expr::Var(_))) =>
                        {
                            symbol
                        }
                        value => self.define(*local, value),
                    };
                    self.current.insert(*local, version);
                }
                Statement::Block(inner) => self.block(inner, path),
                Statement::Var => {}
                Statement::Call(_) | Statement::Foreign(_) => unreachable!("`calls` leaves none"),
                Statement::Assign(assignments) => {
                    let read = |Assignment {
                                    target,
                                    arguments,
                                    value,
                                }: &Assignment| Assignment {
                        target: *target,
                        arguments: arguments
                            .iter()
                            .map(|argument| self.now(argument))
                            .collect(),
                        value: value.as_ref().map(|value| self.now(value)),
                    };
                    assignments
                        .iter()
                        .map(read)
                        .collect_vec()
                        .into_iter()
                        .for_each(|it| self.assign(it, path));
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
        let fresh = assignment
            .arguments
            .iter()
            .chain(&assignment.value)
            .map(Expr::fresh_number)
            .max()
            .unwrap_or(0);
        for (argument, &sort) in assignment.arguments.iter().zip(&target.arguments) {
            match argument {
                Expr::Var(variable) if !parameters.contains(variable) => {
                    parameters.push(*variable);
                    placeholders.push(*variable);
                }
                _ => {
                    let parameter = Var {
                        number: fresh + parameters.len(),
                        sort,
                    };
                    parameters.push(parameter);
                    matches.push(Expr::equal(Expr::Var(parameter), argument.clone()));
                }
            }
        }
        let value = match assignment.value {
            Some(value)
                if placeholders.is_empty()
                    && target.result().is_none()
                    && value.is_quantified() =>
            {
                self.condition(value)
            }
            Some(value) => value,
            None => {
                let arguments = placeholders
                    .iter()
                    .map(|placeholder| placeholder.sort)
                    .collect();
                Expr::apply(
                    self.signature.add(Symbol {
                        arguments,
                        ..target
                    }),
                    &placeholders,
                )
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
