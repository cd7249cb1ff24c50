//! Checks the lines of a `transition` or of an `init` block.
//!
//! No assignment remains: `voted(n, c) := true` defines the next version of `voted` as
//! `voted(X, Y) | X = n & Y = c`. Of two lines that assign one tuple, the later counts.

use super::definitions;
use super::formula::SpecScope;
use super::mention::Meaning;
use super::names::report;
use crate::compiler::spec::behaviour::{Behaviour, Change};
use crate::compiler::syntax::ast::{
    Assignment, Declaration, Definition, Effect, Name, Transition, Written,
};
use crate::diagnostic::{Diagnostic, limits};
use crate::logic::check::{Checked, Inference, Overload, Scope};
use crate::logic::written::Kind;
use crate::logic::{Expr, Signature, SortId, Stated, SymbolId, Var};
use itertools::Itertools;
use std::collections::BTreeMap;

pub struct ChangeChecker<'a> {
    behaviour: &'a mut Behaviour,
    outer: SpecScope<'a>,
    errors: &'a mut Vec<Diagnostic>,
    /// The parameters and other symbols of the transition at hand.
    locals: Vec<(Name, SymbolId)>,
    /// For each symbol that it assigns, the value so far, over that symbol's parameters.
    values: BTreeMap<SymbolId, Expr>,
    change: Change,
}

impl<'a> ChangeChecker<'a> {
    pub fn new(
        behaviour: &'a mut Behaviour,
        outer: SpecScope<'a>,
        errors: &'a mut Vec<Diagnostic>,
    ) -> Self {
        ChangeChecker {
            behaviour,
            outer,
            errors,
            locals: vec![],
            values: BTreeMap::new(),
            change: empty_change(),
        }
    }

    /// The conditions speak of the state after the block.
    pub fn add_init(&mut self, block: Option<&Transition>, conditions: &[Stated]) {
        let formula = Expr::and(conditions.iter().map(|own| own.formula.clone()));
        let mut open = self.behaviour.signature.support(&formula);
        open.retain(|symbol| self.behaviour.mutable.contains(symbol));
        self.read(block, open);
        let next = |symbol| self.change.updates.get(&symbol).copied().unwrap_or(symbol);
        let after = formula.with_symbols(next);
        self.change.requirements.push(after);
        self.finish("init");
    }

    pub fn add_transition(&mut self, written: &Transition) {
        self.read(Some(written), vec![]);
        self.finish(&written.name.text);
    }

    fn finish(&mut self, name: &str) {
        self.locals.clear();
        let change = std::mem::replace(&mut self.change, empty_change());
        let name = name.into();
        self.behaviour.changes.push(Change { name, ..change });
    }

    /// The `open` symbols may take any value, unless a line assigns them.
    fn read(&mut self, written: Option<&Transition>, mut open: Vec<SymbolId>) {
        for parameter in written.iter().flat_map(|own| &own.parameters) {
            let outcome = self.declare(&parameter.name, &[], parameter.sort.as_ref());
            self.change.parameters.extend(report(outcome, self.errors));
        }
        let mut requirements = vec![];
        for line in written.iter().flat_map(|own| &own.lines) {
            let outcome = match line {
                Effect::Require(condition) => {
                    requirements.push(condition);
                    continue;
                }
                Effect::Choose(declarations) => {
                    declarations.iter().try_for_each(|own| self.choose(own))
                }
                Effect::Define(definition) => self.define(definition),
                Effect::Assign(assignment) => self.assign(assignment),
            };
            report(outcome, self.errors);
        }
        open.extend(requirements.iter().flat_map(|own| self.primed(own)));
        self.add_next_versions(open);
        for condition in requirements {
            let outcome = Inference::new(self.scope(true)).closure(condition);
            let checked = self.outer.report(condition, outcome, self.errors);
            self.change.requirements.extend(checked);
        }
    }

    fn scope(&self, can_prime: bool) -> LineScope<'_> {
        LineScope {
            outer: self.outer,
            signature: &self.behaviour.signature,
            locals: &self.locals,
            updates: can_prime.then_some(&self.change.updates),
        }
    }

    fn declare(
        &mut self,
        name: &Name,
        sorts: &[&Name],
        result: Option<&Name>,
    ) -> Checked<SymbolId> {
        let names = self.outer.names;
        let is_local = self.locals.iter().any(|(own, _)| own.text == name.text);
        if is_local || names.signature.symbol(&name.text).is_some() {
            let error = Diagnostic::error(format!("`{}` is declared twice", name.text));
            return Err(error.at(&name.span));
        }
        if sorts.len() > limits::ARITY || self.locals.len() == limits::NAMES {
            let arity = limits::ARITY;
            let most = limits::NAMES;
            let message = format!("a transition may have {most} symbols, of {arity} arguments");
            return Err(Diagnostic::error(message).at(&name.span));
        }
        let arguments = sorts
            .iter()
            .map(|sort| names.find_sort(sort))
            .try_collect()?;
        let result = result.map(|sort| names.find_sort(sort)).transpose()?;
        let signature = &mut self.behaviour.signature;
        let symbol = signature.add_symbol(&name.text, arguments, result.into());
        self.locals.push((name.clone(), symbol));
        Ok(symbol)
    }

    fn choose(&mut self, declaration: &Declaration) -> Checked<()> {
        let Declaration::Symbol {
            name,
            arguments,
            result,
            is_mutable,
        } = declaration
        else {
            return Ok(());
        };
        if *is_mutable {
            let error = Diagnostic::error("only a symbol of the signature can be `mutable`");
            return Err(error.at(&name.span));
        }
        let symbol = self.declare(name, &arguments.iter().collect_vec(), result.as_ref())?;
        if arguments.is_empty() {
            self.change.parameters.push(symbol);
        }
        Ok(())
    }

    fn define(&mut self, definition: &Definition) -> Checked<()> {
        let body = definitions::body(definition, self.scope(false));
        let sorts = definition.parameters.iter().flat_map(|own| &own.sort);
        let result = definition.result.as_ref();
        let symbol = self.declare(&definition.name, &sorts.collect_vec(), result)?;
        self.behaviour.signature.define(symbol, body?);
        Ok(())
    }

    fn assign(&mut self, assignment: &Assignment) -> Checked<()> {
        let Assignment {
            variables,
            target,
            value,
        } = assignment;
        let Kind::Apply(name, arguments) = &target.kind else {
            let error = Diagnostic::error("only a symbol can be assigned, and with no prime");
            return Err(error.at(&target.span));
        };
        let mut inference = Inference::new(self.scope(false));
        for variable in variables {
            inference.bind(variable, None)?;
        }
        let (symbol, terms) = inference.application(name, arguments)?;
        let declared = &self.behaviour.signature[symbol];
        let value = inference.expect(value, declared.result().into())?;
        let line = inference.finish(&Expr::Apply(symbol, [terms, vec![value]].concat()))?;
        if !self.behaviour.mutable.contains(&symbol) {
            let error = Diagnostic::error(format!("`{}` cannot be assigned", name.text));
            return Err(error.at(&name.span).note("only a `mutable` symbol changes"));
        }
        let (value, terms) = line.children().split_last().expect("it has the value");
        for (number, variable) in variables.iter().enumerate() {
            if !terms
                .iter()
                .any(|term| matches!(term, Expr::Var(own) if own.number == number))
            {
                let message = format!("`{}` is no argument of `{}`", variable.name.text, name.text);
                let error = Diagnostic::error(message).at(&variable.name.span);
                return Err(error.note("each variable of an assignment is a whole argument"));
            }
        }
        let parameters = declared.parameters();
        let old = self.values.remove(&symbol);
        let old = old.unwrap_or_else(|| Expr::apply(symbol, &parameters));
        self.values
            .insert(symbol, assigned(&parameters, terms, value, old));
        Ok(())
    }

    /// The mutable symbols that have a prime in a formula.
    fn primed(&self, written: &Written) -> Vec<SymbolId> {
        let symbol = |part: &Written| match &part.kind {
            Kind::Next(name, _) => self.outer.names.signature.symbol(&name.text),
            _ => None,
        };
        let mut symbols = written.parts().into_iter().filter_map(symbol).collect_vec();
        symbols.retain(|symbol| self.behaviour.mutable.contains(symbol));
        symbols
    }

    /// Of the assigned symbols, the open ones, and the definitions over either.
    fn add_next_versions(&mut self, open: Vec<SymbolId>) {
        let signature = &mut self.behaviour.signature;
        let updates = &mut self.change.updates;
        let mut values = std::mem::take(&mut self.values);
        for symbol in values
            .keys()
            .copied()
            .chain(open)
            .sorted()
            .dedup()
            .collect_vec()
        {
            let version = signature[symbol]
                .clone()
                .with_definition(values.remove(&symbol));
            updates.insert(symbol, signature.add(version));
        }
        for symbol in signature.closure(self.behaviour.declared.iter().copied(), |_| false) {
            signature.add_version(symbol, updates);
        }
    }
}

fn empty_change() -> Change {
    Change {
        name: String::new(),
        parameters: vec![],
        requirements: vec![],
        updates: BTreeMap::new(),
    }
}

/// The body over the parameters that has the value at the terms, and is `old` elsewhere.
fn assigned(parameters: &[Var], terms: &[Expr], value: &Expr, old: Expr) -> Expr {
    let apart = |own: Var| {
        let place = terms.iter().position(|term| *term == Expr::Var(own));
        place.map_or(own.with_number(parameters.len() + own.number), |place| {
            parameters[place]
        })
    };
    let mut equations = vec![];
    for (&parameter, term) in parameters.iter().zip(terms) {
        let term = term.with_variables(apart);
        if term != Expr::Var(parameter) {
            equations.push(Expr::equal(Expr::Var(parameter), term));
        }
    }
    let applies = Expr::and(equations);
    match value.with_variables(apart) {
        value if applies == Expr::TRUE => value,
        value if value == Expr::TRUE => Expr::or([old, applies]),
        value if value == Expr::FALSE => Expr::and([old, applies.negated()]),
        value => Expr::choice(applies, value, old),
    }
}

/// What names mean in one line of a transition.
#[derive(Clone, Copy)]
struct LineScope<'a> {
    outer: SpecScope<'a>,
    signature: &'a Signature,
    locals: &'a [(Name, SymbolId)],
    /// The next versions, if the line may speak of them.
    updates: Option<&'a BTreeMap<SymbolId, SymbolId>>,
}

impl Scope for LineScope<'_> {
    fn signature(&self) -> &Signature {
        self.signature
    }

    fn sort(&self, name: &Name) -> Checked<Option<SortId>> {
        self.outer.sort(name)
    }

    fn symbol(&self, name: &Name, variables: &[&str]) -> Checked<SymbolId> {
        let names = self.outer.names;
        if let Some((declaration, local)) = self.locals.iter().find(|own| own.0.text == name.text) {
            names.mention(name, Meaning::Variable(declaration.span.clone()));
            return Ok(*local);
        }
        let locals = self.locals.iter().map(|(own, _)| own.text.as_str());
        names.find_symbol(name, locals.chain(variables.iter().copied()))
    }

    fn next_version(&self, name: &Name, symbol: SymbolId) -> Checked<SymbolId> {
        let Some(updates) = self.updates else {
            return self.outer.next_version(name, symbol);
        };
        let is_local = self.locals.iter().any(|&(_, local)| local == symbol);
        match updates.get(&symbol) {
            Some(&version) => Ok(version),
            None if self.signature[symbol].definition.is_some() && !is_local => Ok(symbol),
            None => {
                let error = Diagnostic::error(format!("`{}` has no next value", name.text));
                Err(error.at(&name.span).note("only a `mutable` symbol changes"))
            }
        }
    }

    fn overloaded(&self, name: &Name, sort: SortId) -> Checked<Overload> {
        self.outer.overloaded(name, sort)
    }

    fn resolved(&self, occurrence: &Name, binder: &Name) {
        self.outer.resolved(occurrence, binder);
    }

    fn sorted(&self, binder: &Name, sort: SortId) {
        self.outer.sorted(binder, sort);
    }
}
