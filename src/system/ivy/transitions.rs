//! A protocol as a transition system. No statement remains: each assignment defines a new version of its symbol,
//! so `r(n) := true; require r(m)` becomes `r'(X) = true if X = n else r(X)` and the guard `r'(m)`.

use super::model::{Action, Assignment, Definition, Model, Role, Stated, Statement, Symbol, Vocabulary};
use crate::base::diagnostic::Span;
use crate::logic::expr::{Expr, Sym, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug)]
pub struct Transition {
    pub name: String,
    /// The parameters and local variables.
    pub parameters: Vec<Sym>,
    pub guards: Vec<Expr>,
    /// The final version of each symbol that may change.
    updates: BTreeMap<Sym, Sym>,
}

impl Transition {
    pub fn next(&self, symbol: Sym) -> Sym {
        self.updates.get(&symbol).copied().unwrap_or(symbol)
    }

    /// What holds before the transition exactly if `formula` holds after it.
    pub fn after(&self, formula: &Expr) -> Expr {
        formula.with_symbols(|symbol| self.next(symbol))
    }

    pub fn affects(&self, formula: &Expr) -> bool {
        formula.symbols().any(|symbol| self.updates.contains_key(&symbol))
    }
}

#[derive(Debug)]
pub struct System {
    pub vocabulary: Vocabulary,
    pub axioms: Vec<Stated>,
    /// The conjuncts of the protocol's invariants.
    pub safety: Vec<Stated>,
    /// The initialiser, which starts from any state, then the actions.
    pub transitions: Vec<Transition>,
    /// Where the parts of the initialiser were written.
    pub starts: Vec<Span>,
}

/// The position of the initialiser among the transitions.
pub const INIT: usize = 0;

impl System {
    pub fn new(model: Model) -> System {
        let Model { mut vocabulary, axioms, invariants, init, starts, actions, mut variables } = model;
        let visible = vocabulary.syms().filter(|&symbol| vocabulary[symbol].role != Role::Choice).collect_vec();
        let lower = |action: &Action| {
            let (vocabulary, variables) = (&mut vocabulary, &mut variables);
            let (current, derived) = Default::default();
            Lowering { vocabulary, variables, current, derived, guards: vec![] }.transition(action, &visible, &axioms)
        };
        let transitions = std::iter::once(&init).chain(&actions).map(lower).collect();
        let split = |invariant: &Stated| {
            let span = invariant.span.clone();
            invariant.formula.conjuncts().into_iter().map(move |formula| Stated { formula, span: span.clone() })
        };
        System { safety: invariants.iter().flat_map(split).collect(), vocabulary, axioms, transitions, starts }
    }

    pub fn actions(&self) -> std::ops::Range<usize> {
        INIT + 1..self.transitions.len()
    }

    pub fn is_mutable(&self, symbol: Sym) -> bool {
        self.actions().any(|action| self.transitions[action].next(symbol) != symbol)
    }

    /// The symbols whose values in a state can bear on safety.
    pub fn relevant(&self) -> BTreeSet<Sym> {
        let actions = &self.transitions[self.actions()];
        let roots = self.safety.iter().map(|it| &it.formula).chain(actions.iter().flat_map(|action| &action.guards));
        let mut pending = roots.flat_map(Expr::symbols).collect_vec();
        let mut relevant = BTreeSet::new();
        while !pending.is_empty() {
            let found = self.vocabulary.closure(pending, |symbol| relevant.contains(&symbol));
            pending = found.iter().cartesian_product(actions).map(|(&symbol, action)| action.next(symbol)).collect();
            relevant.extend(found);
        }
        relevant
    }
}

struct Lowering<'a> {
    vocabulary: &'a mut Vocabulary,
    variables: &'a mut usize,
    current: BTreeMap<Sym, Sym>,
    /// The versions of defined symbols, good until the next assignment.
    derived: FxHashMap<Sym, Sym>,
    guards: Vec<Expr>,
}

impl Lowering<'_> {
    fn transition(mut self, action: &Action, visible: &[Sym], axioms: &[Stated]) -> Transition {
        self.block(&action.body, &Expr::TRUE);
        for axiom in axioms {
            let after = self.now(&axiom.formula);
            self.guards.extend((after != axiom.formula).then_some(after));
        }
        let updates = visible.iter().map(|&symbol| (symbol, self.version(symbol))).filter(|(old, new)| old != new);
        let updates = updates.collect();
        Transition { name: action.name.clone(), parameters: action.choices.clone(), guards: self.guards, updates }
    }

    fn now(&mut self, expr: &Expr) -> Expr {
        expr.with_symbols(|symbol| self.version(symbol))
    }

    fn version(&mut self, symbol: Sym) -> Sym {
        if let Some(&version) = self.current.get(&symbol).or(self.derived.get(&symbol)) {
            return version;
        }
        let Some(Definition { parameters, body }) = self.vocabulary[symbol].definition.clone() else { return symbol };
        let now = self.now(&body);
        let version = if now == body { symbol } else { self.define(symbol, parameters, now) };
        *self.derived.entry(symbol).or_insert(version)
    }

    fn define(&mut self, like: Sym, parameters: Vec<Var>, body: Expr) -> Sym {
        let definition = Some(Definition { parameters, body });
        self.vocabulary.add(Symbol { role: Role::Version, definition, ..self.vocabulary[like].clone() })
    }

    /// Names a closed formula, so that its quantifiers do not end up under those of its uses.
    fn condition(&mut self, body: Expr) -> Expr {
        let definition = Some(Definition { parameters: vec![], body });
        let symbol = Symbol { name: "if".into(), arguments: vec![], result: None, role: Role::Condition, definition };
        Expr::Apply(self.vocabulary.add(symbol), vec![])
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
        let target = self.vocabulary[assignment.target].clone();
        let (mut parameters, mut placeholders, mut matches) = (vec![], vec![], vec![path.clone()]);
        for (argument, &sort) in assignment.arguments.iter().zip(&target.arguments) {
            match argument {
                Expr::Var(variable) if !parameters.contains(variable) => {
                    parameters.push(*variable);
                    placeholders.push(*variable);
                }
                _ => {
                    let parameter = Var { number: *self.variables, sort };
                    *self.variables += 1;
                    parameters.push(parameter);
                    matches.push(Expr::equal(Expr::Var(parameter), argument.clone()));
                }
            }
        }
        let value = match assignment.value {
            Some(value) if placeholders.is_empty() && target.result.is_none() && value.is_quantified() => {
                self.condition(value)
            }
            Some(value) => value,
            None => {
                let arguments = placeholders.iter().map(|placeholder| placeholder.sort).collect();
                Expr::apply(self.vocabulary.add(Symbol { arguments, role: Role::Choice, ..target }), &placeholders)
            }
        };
        let old = Expr::apply(self.version(assignment.target), &parameters);
        let body = match Expr::and(matches) {
            matches if matches == Expr::TRUE => value,
            matches if value == Expr::TRUE => Expr::or([old, matches]),
            matches if value == Expr::FALSE => Expr::and([old, matches.negated()]),
            matches => Expr::Choice(Box::new([matches, value, old])),
        };
        let version = self.define(assignment.target, parameters, body);
        self.current.insert(assignment.target, version);
        self.derived.clear();
    }
}
