//! From routines to transitions. No command remains: each assignment defines a new version of its
//! symbol, so `r(n) := true; assume r(m)` becomes `r'(X) = r(X) | X = n` and the guard `r'(m)`.
//!
//! An assertion gets a flag, which is set if it fails. What follows a failure is no longer a guard.

use crate::diagnostic::Span;
use crate::frontend::ivy::isolates::commands::{Command, Routine};
use crate::frontend::ivy::program::Assignment;
use crate::logic::{Expr, Signature, Stated, SymbolId, SymbolKind, Var};
use crate::system::{INIT, Transition};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

pub struct Transitions {
    /// One for each routine.
    pub transitions: Vec<Transition>,
    /// The flag of each assertion, and where that is written.
    pub assertions: Vec<(SymbolId, Span)>,
    /// Each version, with the symbol that it is one of.
    pub versions: BTreeMap<SymbolId, SymbolId>,
}

/// The first routine is the initialiser.
pub fn lower(signature: &mut Signature, routines: &[&Routine], axioms: &[Stated]) -> Transitions {
    let assertions = add_flags(signature, routines);
    let flags = assertions.iter().map(|(flag, span)| (place(span), *flag));
    let flags = BTreeMap::from_iter(flags);
    let mut versions = BTreeMap::new();
    let mut transitions = vec![];
    for (number, routine) in routines.iter().enumerate() {
        let mut lowering = Lowering {
            signature,
            versions: &mut versions,
            axioms,
            flags: &flags,
            current: BTreeMap::new(),
            derived: FxHashMap::default(),
            guards: vec![],
            has_not_failed: Expr::TRUE,
        };
        if number == INIT {
            for &flag in flags.values() {
                lowering.set_flag(flag, Expr::FALSE, &Expr::TRUE);
            }
        }
        transitions.push(lowering.transition(routine));
    }
    Transitions {
        transitions,
        assertions,
        versions,
    }
}

/// A file and an offset. All the copies of one assertion share it, and so share a flag.
type Place<'a> = (&'a str, usize);

fn place(span: &Span) -> Place<'_> {
    (&span.source.name, span.range.start)
}

fn add_flags(signature: &mut Signature, routines: &[&Routine]) -> Vec<(SymbolId, Span)> {
    let assertions = routines.iter().flat_map(|routine| routine.assertions());
    let spans = assertions.map(|assertion| &assertion.span);
    let mut flags = vec![];
    for span in spans.unique_by(|span| place(span)) {
        let name = format!("assertion {} fails", flags.len() + 1);
        let flag = signature.add_symbol(&name, vec![], SymbolKind::Relation);
        flags.push((flag, span.clone()));
    }
    flags
}

struct Lowering<'a> {
    signature: &'a mut Signature,
    versions: &'a mut BTreeMap<SymbolId, SymbolId>,
    axioms: &'a [Stated],
    flags: &'a BTreeMap<Place<'a>, SymbolId>,
    /// The latest version of each symbol that has been assigned.
    current: BTreeMap<SymbolId, SymbolId>,
    /// The versions of defined symbols, good until the next assignment.
    derived: FxHashMap<SymbolId, SymbolId>,
    guards: Vec<Expr>,
    /// That no assertion has failed so far.
    has_not_failed: Expr,
}

/// Which tuples an assignment sets.
struct Pattern {
    /// One for each argument of the target.
    parameters: Vec<Var>,
    /// Those that the assignment names, so that its value can use them.
    placeholders: Vec<Var>,
    /// That each of the others is the term in its place.
    equations: Vec<Expr>,
}

impl Lowering<'_> {
    fn transition(mut self, routine: &Routine) -> Transition {
        self.block(&routine.commands, &Expr::TRUE);
        for axiom in self.changed_axioms() {
            self.guards.push(self.has_not_failed.clone().implies(axiom));
        }
        for local in &routine.locals {
            self.current.remove(local);
        }
        let mut roots = routine.inputs.clone();
        roots.extend(self.guards.iter().flat_map(Expr::symbols));
        roots.extend(self.current.values());
        let used = BTreeSet::from_iter(self.signature.closure(roots, |_| false));
        let mut parameters = routine.locals.clone();
        parameters.retain(|local| used.contains(local));
        Transition {
            name: routine.name.clone(),
            parameters,
            guards: self.guards,
            updates: self.current,
        }
    }

    /// What the axioms say of the present values, where that is not what they said at the start.
    fn changed_axioms(&mut self) -> Vec<Expr> {
        let mut changed = vec![];
        for axiom in self.axioms {
            let now = self.now(&axiom.formula);
            if now != axiom.formula {
                changed.push(now);
            }
        }
        changed
    }

    /// The expression over the latest versions.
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
            self.add_version(symbol, now)
        };
        self.derived.insert(symbol, version);
        version
    }

    fn add_version(&mut self, symbol: SymbolId, body: Expr) -> SymbolId {
        let version = self.signature.add(self.signature[symbol].clone());
        self.signature.define(version, body);
        self.versions.insert(version, symbol);
        version
    }

    /// Names a closed formula, so that its quantifiers do not end up under those of its uses.
    fn named(&mut self, formula: Expr) -> Expr {
        let symbol = self
            .signature
            .add_symbol("if", vec![], SymbolKind::Relation);
        self.signature.define(symbol, formula);
        Expr::Apply(symbol, vec![])
    }

    /// The commands run only if `path` holds.
    fn block(&mut self, commands: &[Command], path: &Expr) {
        for command in commands {
            match command {
                Command::Assume(formula) => self.assume(formula, path),
                Command::Assert(stated) => self.assert(stated, path),
                Command::Let(local, value) => self.bind(*local, value),
                Command::Assign(assignment) => {
                    let assignment = assignment.with_terms(|term| self.now(term));
                    self.assign(assignment, path);
                }
                Command::If(test, then, otherwise) => {
                    let test = self.now(test);
                    let test = self.named(test);
                    // Each branch assigns under its own path, so neither sees the other.
                    self.block(then, &Expr::and([path.clone(), test.clone()]));
                    self.block(otherwise, &Expr::and([path.clone(), test.negated()]));
                }
                Command::Block(inner) => self.block(inner, path),
                Command::Rely(reliance) => self.block(&reliance.commands, path),
                Command::NewScope | Command::Hidden(_) => {}
            }
        }
    }

    fn assume(&mut self, formula: &Expr, path: &Expr) {
        let is_reached = Expr::and([self.has_not_failed.clone(), path.clone()]);
        for clause in self.now(formula).clauses() {
            self.guards.push(is_reached.clone().implies(clause));
        }
    }

    fn assert(&mut self, Stated { formula, span }: &Stated, path: &Expr) {
        // A failure ends the step, so it needs a state that meets the axioms.
        let holds = Expr::and(self.changed_axioms()).implies(self.now(formula));
        let passes = path.clone().implies(self.named(holds));
        let fails = Expr::and([self.has_not_failed.clone(), passes.clone().negated()]);
        self.set_flag(self.flags[&place(span)], Expr::TRUE, &fails);
        self.has_not_failed = self.named(Expr::and([self.has_not_failed.clone(), passes]));
    }

    fn set_flag(&mut self, flag: SymbolId, value: Expr, path: &Expr) {
        let assignment = Assignment {
            target: flag,
            arguments: vec![],
            value: Some(value),
        };
        self.assign(assignment, path);
    }

    /// A local symbol that is just another name for a version needs none of its own.
    fn bind(&mut self, local: SymbolId, value: &Expr) {
        let is_variable = |term: &Expr| matches!(term, Expr::Var(_));
        let version = match self.now(value) {
            Expr::Apply(symbol, terms) if terms.iter().all(is_variable) => symbol,
            value => self.add_version(local, value),
        };
        self.current.insert(local, version);
    }

    /// The assignment's terms are over versions already.
    fn assign(&mut self, assignment: Assignment, path: &Expr) {
        let target = assignment.target;
        let pattern = self.pattern(&assignment);
        let is_closed_formula =
            pattern.placeholders.is_empty() && self.signature[target].result().is_none();
        let value = match assignment.value {
            Some(value) if is_closed_formula && value.is_quantified() => self.named(value),
            Some(value) => value,
            None => self.arbitrary_value(target, &pattern),
        };
        let old = Expr::apply(self.version(target), &pattern.parameters);
        let body = match Expr::and([path.clone()].into_iter().chain(pattern.equations)) {
            is_set if is_set == Expr::TRUE => value,
            is_set if value == Expr::TRUE => Expr::or([old, is_set]),
            is_set if value == Expr::FALSE => Expr::and([old, is_set.negated()]),
            is_set => Expr::Choice(Box::new([is_set, value, old])),
        };
        let version = self.add_version(target, body.over(&pattern.parameters));
        self.current.insert(target, version);
        self.derived.clear();
    }

    fn pattern(&self, assignment: &Assignment) -> Pattern {
        let fresh = assignment.fresh_number();
        let sorts = &self.signature[assignment.target].arguments;
        let mut pattern = Pattern {
            parameters: vec![],
            placeholders: vec![],
            equations: vec![],
        };
        for (number, (argument, &sort)) in (fresh..).zip(assignment.arguments.iter().zip(sorts)) {
            if let Expr::Var(variable) = *argument {
                pattern.parameters.push(variable);
                pattern.placeholders.push(variable);
            } else {
                let parameter = Var { number, sort };
                pattern.parameters.push(parameter);
                pattern
                    .equations
                    .push(Expr::equal(Expr::Var(parameter), argument.clone()));
            }
        }
        pattern
    }

    /// That of `:= *`: a new symbol with a value for each tuple that is set.
    fn arbitrary_value(&mut self, target: SymbolId, pattern: &Pattern) -> Expr {
        let like = self.signature[target].clone();
        let sorts = pattern.placeholders.iter().map(|variable| variable.sort);
        let table = self
            .signature
            .add_symbol(&like.name, sorts.collect(), like.kind);
        if pattern.equations.is_empty() {
            self.versions.insert(table, target);
        }
        Expr::apply(table, &pattern.placeholders)
    }
}
