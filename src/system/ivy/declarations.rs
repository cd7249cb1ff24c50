//! Checks the declarations of a system, in any order, and collects all their errors.

use super::model::{Action, Model, Statement};
use super::modules::{Scope, Scoped};
use super::syntax::{Declaration, Name, Typed, Written};
use crate::base::diagnostic::{Diagnostic, Error, Span};
use crate::base::limits;
use crate::logic::check::{self, Checked, Inference, Inferred, wrong_arity};
use crate::logic::{Expr, Quantifier, Signature, SortId, Stated, SymbolId, Var};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Checker {
    pub signature: Signature,
    /// Whether the version is before 1.7.
    pub legacy: bool,
    pub axioms: Vec<Stated>,
    /// The parameters and local variables in scope, innermost last.
    pub locals: Vec<SymbolId>,
    /// `bool` has no type.
    sorts: BTreeMap<String, Option<SortId>>,
    symbols: BTreeMap<String, SymbolId>,
    declared: BTreeMap<String, Span>,
    errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

pub fn check(declarations: &[Scoped], legacy: bool) -> Result<(Model, Vec<Diagnostic>), Error> {
    let mut checker = Checker { sorts: [("bool".into(), None)].into(), legacy, ..Checker::default() };
    checker.each(declarations, Checker::declare_sort);
    checker.each(declarations, Checker::declare_symbol);
    // With a symbol missing, each of its uses would be reported too.
    checker.conclude()?;
    checker.each(declarations, Checker::define);
    checker.refuse_circular_definitions();
    checker.each(declarations, |checker, declaration, scope| {
        let Declaration::Axiom(written) = declaration else { return Ok(()) };
        checker.stated(written, scope).map(|axiom| checker.axioms.push(axiom))
    });
    let model = checker.model(declarations);
    checker.conclude().map(|()| (model, checker.warnings))
}

/// The names in force at one place.
pub struct InScope<'a>(&'a Checker, &'a Scope);

impl check::Scope for InScope<'_> {
    fn signature(&self) -> &Signature {
        &self.0.signature
    }

    fn sort(&self, name: &Name) -> Checked<Option<SortId>> {
        self.0.sort(name, self.1)
    }

    fn symbol(&self, name: &Name, _: &[&str]) -> Checked<SymbolId> {
        self.0.symbol(name, self.1)
    }
}

impl Checker {
    pub fn inference<'a>(&'a self, scope: &'a Scope) -> Inference<'a, InScope<'a>> {
        Inference::new(InScope(self, scope))
    }

    fn each(&mut self, declarations: &[Scoped], mut pass: impl FnMut(&mut Self, &Declaration, &Scope) -> Checked<()>) {
        for (declaration, scope) in declarations {
            let outcome = pass(self, declaration, scope);
            self.attempt(outcome);
        }
    }

    pub fn attempt<T>(&mut self, outcome: Checked<T>) -> Option<T> {
        outcome.map_err(|error| self.errors.push(error)).ok()
    }

    fn conclude(&mut self) -> Result<(), Error> {
        self.errors.sort_by(|a, b| a.place().cmp(&b.place()));
        // A module's mistake shows in each of its instances.
        self.errors.dedup_by(|a, b| a.place() == b.place());
        if self.errors.is_empty() { Ok(()) } else { Err(std::mem::take(&mut self.errors).into()) }
    }

    /// The type of this name, or `None` for `bool`.
    pub fn sort(&self, name: &Name, scope: &Scope) -> Checked<Option<SortId>> {
        scope.find(&name.text, &self.sorts).copied().ok_or_else(|| unknown("type", name, self.sorts.keys()))
    }

    pub fn written_sort(&self, variable: &Typed, scope: &Scope) -> Checked<Option<SortId>> {
        let name = variable.name.text.as_str();
        let missing = || Diagnostic::error(format!("`{name}` needs a type")).at(&variable.name.span);
        self.sort(variable.sort.as_ref().ok_or_else(missing)?, scope)
    }

    pub fn symbol(&self, name: &Name, scope: &Scope) -> Checked<SymbolId> {
        let local = self.locals.iter().rfind(|&&local| self.signature[local].name == name.text.as_str());
        local.or_else(|| scope.find(&name.text, &self.symbols)).copied().ok_or_else(|| {
            if name.text.len() == 1 {
                let error = Diagnostic::error(format!("unknown symbol `{}`", name.text)).at(&name.span);
                return error.note("a variable begins with a capital letter");
            }
            let locals = self.locals.iter().map(|&local| &self.signature[local].name);
            unknown("symbol", name, self.symbols.keys().chain(locals))
        })
    }

    fn claim(&mut self, name: &Name, scope: &Scope) -> Checked<String> {
        let full = scope.qualify(&name.text);
        let twice = || Diagnostic::error(format!("`{full}` is declared twice")).at(&name.span);
        match self.declared.insert(full.clone(), name.span.clone()) {
            Some(first) => Err(twice().label(&first, "first declared here")),
            None if full == "bool" => Err(twice().note("`bool` is built in")),
            None => Ok(full),
        }
    }

    fn declare_sort(&mut self, declaration: &Declaration, scope: &Scope) -> Checked<()> {
        let Declaration::Sort { name, values } = declaration else { return Ok(()) };
        let name = self.claim(name, scope)?;
        let sort = self.signature.add_sort(&name, None);
        self.sorts.insert(name, Some(sort));
        for value in values {
            let constant = self.add_symbol(value, vec![], Some(sort), scope)?;
            self.signature.sorts[sort.0].values.push(constant);
        }
        Ok(())
    }

    fn add_symbol(
        &mut self,
        name: &Name,
        arguments: Vec<SortId>,
        result: Option<SortId>,
        scope: &Scope,
    ) -> Checked<SymbolId> {
        if arguments.len() > limits::ARITY {
            return Err(
                Diagnostic::error(format!("`{}` has over {} arguments", name.text, limits::ARITY)).at(&name.span)
            );
        }
        let name = self.claim(name, scope)?;
        let symbol = self.signature.add_symbol(&name, arguments, result.into());
        Ok(*self.symbols.entry(name).or_insert(symbol))
    }

    fn declare_symbol(&mut self, declaration: &Declaration, scope: &Scope) -> Checked<()> {
        let Declaration::Symbol { name, parameters, result, body } = declaration else { return Ok(()) };
        if body.is_some() && parameters.iter().any(|parameter| parameter.sort.is_none()) {
            return Ok(());
        }
        let argument = |parameter: &Typed| {
            let boolean = || Diagnostic::error("arguments of type `bool` are not supported").at(&parameter.name.span);
            self.written_sort(parameter, scope)?.ok_or_else(boolean)
        };
        let arguments = parameters.iter().map(argument).try_collect()?;
        let result = result.as_ref().map_or(Ok(None), |result| self.sort(result, scope))?;
        self.add_symbol(name, arguments, result, scope).map(drop)
    }

    fn define(&mut self, declaration: &Declaration, scope: &Scope) -> Checked<()> {
        match declaration {
            Declaration::Symbol { name, parameters, result, body: Some(body) } => {
                let written = result.as_ref().map(|result| self.sort(result, scope)).transpose()?;
                let is_declared = parameters.iter().all(|parameter| parameter.sort.is_some());
                let known = if is_declared { Some(self.symbol(name, scope)?) } else { None };
                self.definition(name, known, parameters, written, body, scope)
            }
            Declaration::Definition { name, parameters, body } => {
                let known = self.symbol(name, scope).ok();
                self.definition(name, known, parameters, known.map(|known| self.signature[known].result()), body, scope)
            }
            _ => Ok(()),
        }
    }

    /// Defines the `known` symbol, or declares one from its definition.
    fn definition(
        &mut self,
        name: &Name,
        known: Option<SymbolId>,
        parameters: &[Typed],
        result: Option<Option<SortId>>,
        body: &Written,
        scope: &Scope,
    ) -> Checked<()> {
        let declared = known.map(|known| self.signature[known].clone());
        if let Some(declared) = &declared {
            if declared.definition.is_some() || known.is_some_and(|known| self.signature.is_value(known)) {
                return Err(Diagnostic::error(format!("`{}` is defined twice", name.text)).at(&name.span));
            }
            if declared.arguments.len() != parameters.len() {
                return Err(wrong_arity(name, declared.arguments.len(), parameters.len()));
            }
        }
        if let Some(twice) = parameters.iter().duplicates_by(|parameter| parameter.name.text.as_str()).next() {
            return Err(
                Diagnostic::error(format!("two parameters are named `{}`", twice.name.text)).at(&twice.name.span)
            );
        }
        let mut inference = self.inference(scope);
        inference.close("it is not a parameter of the definition");
        let sort = |place: usize| declared.as_ref().map(|declared| declared.arguments[place]);
        parameters.iter().enumerate().try_for_each(|(place, name)| inference.bind(name, sort(place)).map(drop))?;
        let (body, inferred) = match result {
            Some(result) => (inference.expect(body, result.into())?, result.into()),
            None => inference.infer(body)?,
        };
        let result = if let Inferred::Sort(sort) = inference.resolve(inferred) { Some(sort) } else { None };
        let (definition, arguments) = (inference.finish(&body)?, inference.sorts()?[..parameters.len()].to_vec());
        let symbol = match known {
            Some(known) if self.signature[known].result() != result => {
                return Err(Diagnostic::error(format!("`{}` needs the type of its result", name.text)).at(&name.span));
            }
            Some(known) => known,
            None => self.add_symbol(name, arguments, result, scope)?,
        };
        self.signature.symbols[symbol.0].definition = Some(definition);
        Ok(())
    }

    fn refuse_circular_definitions(&mut self) {
        if let Some((symbol, message)) = self.signature.bad_definition() {
            self.errors.push(Diagnostic::error(message).at(&self.declared[&self.signature[symbol].name]));
        }
    }

    fn stated(&self, written: &Written, scope: &Scope) -> Checked<Stated> {
        Ok(Stated { formula: self.inference(scope).closure(written)?, span: written.span.clone() })
    }

    fn model(&mut self, declarations: &[Scoped]) -> Model {
        let (mut starts, mut invariants, mut conditions, mut actions) = (vec![], vec![], vec![], vec![]);
        let mut parts = vec![];
        let mut init = Action { name: "init".into(), choices: vec![], body: vec![] };
        self.each(declarations, |checker, declaration, scope| {
            match declaration {
                Declaration::Invariant(formula) => invariants.push(checker.stated(formula, scope)?),
                Declaration::Init(formula) => {
                    conditions.push(Statement::Assume(checker.stated(formula, scope)?.formula));
                    starts.push(formula.span.clone());
                }
                Declaration::AfterInit(keyword, body) => {
                    starts.push(keyword.clone());
                    let part = checker.action(String::new(), &[], body, scope);
                    init.choices.extend(part.choices);
                    parts.push((part.body, false));
                }
                Declaration::Action { name, parameters, body } => {
                    let name = checker.claim(name, scope)?;
                    actions.push(checker.action(name, parameters, body, scope));
                }
                _ => {}
            }
            Ok(())
        });
        init.body = [conditions, self.sequence(parts)].concat();
        let mut axioms = self.axioms.clone();
        for sort in self.signature.sorts().filter(|&sort| !self.signature[sort].values.is_empty()) {
            axioms.push(self.enumeration(sort));
        }
        let idle = self.unexported(declarations, &mut actions);
        self.review_axioms(&init, &actions, &idle);
        Model {
            signature: self.signature.clone(),
            axioms,
            invariants,
            init,
            starts,
            actions,
            declared: self.symbols.values().copied().sorted().collect(),
        }
    }

    /// The axiom that an enumerated type has exactly its values.
    fn enumeration(&self, sort: SortId) -> Stated {
        let variable = Var { number: 0, sort };
        let values = self.signature[sort].values.iter().map(|&value| Expr::Apply(value, vec![])).collect_vec();
        let some = Expr::or(values.iter().map(|value| Expr::equal(Expr::Var(variable), value.clone())));
        let distinct = values.iter().array_combinations().map(|[a, b]| Expr::equal(a.clone(), b.clone()).negated());
        let formula = Expr::and(distinct.chain([Expr::quantified(Quantifier::Forall, vec![variable], some)]));
        Stated { formula, span: self.declared[&self.signature[sort].name].clone() }
    }

    /// Takes out the actions that no `export` names, unless the file has no `export`.
    fn unexported(&mut self, declarations: &[Scoped], actions: &mut Vec<Action>) -> Vec<Action> {
        let names: BTreeMap<_, _> = actions.iter().map(|action| (action.name.clone(), action.name.clone())).collect();
        let mut exported = BTreeSet::new();
        self.each(declarations, |_, declaration, scope| {
            if let Declaration::Export(name) = declaration {
                exported.insert(scope.find(&name.text, &names).ok_or_else(|| unknown("action", name, names.keys()))?);
            }
            Ok(())
        });
        if let Some(first) = actions.first().filter(|_| exported.is_empty()) {
            let warning = Diagnostic::warning("the file has no `export`, so every action runs");
            let note = "Ivy checks no action of such a file, from 1.7 on or if it has an `after init`";
            self.warnings.push(warning.at(&self.declared[&first.name]).note(note));
        }
        let idle = actions.extract_if(.., |it| !exported.is_empty() && !exported.contains(&it.name)).collect_vec();
        for Action { name, .. } in &idle {
            let warning = Diagnostic::warning(format!("the action `{name}` is not exported, so it never runs"));
            self.warnings.push(warning.at(&self.declared[name]));
        }
        idle
    }

    /// Since Ivy 1.7, an axiom may not constrain what is assigned.
    fn review_axioms(&mut self, init: &Action, actions: &[Action], idle: &[Action]) {
        for axiom in &self.axioms {
            let support = self.signature.support(&axiom.formula);
            let assigned = |action: &Action| {
                let symbol = Statement::assigned(&action.body).into_iter().find(|it| support.contains(it))?;
                Some((self.signature[symbol].name.clone(), format!("the action `{}` assigns it", action.name)))
            };
            let mutable = |symbol| format!("an axiom mentions `{symbol}`, which is not immutable");
            let refused = |it: Diagnostic| if self.legacy { it } else { it.note("Ivy refuses this file") };
            if let Some((symbol, why)) = actions.iter().find_map(assigned).filter(|_| !self.legacy) {
                self.errors.push(Diagnostic::error(mutable(symbol)).label(&axiom.span, why));
            } else if let Some((symbol, _)) = assigned(init) {
                let warning = Diagnostic::warning(format!("an axiom mentions `{symbol}`, which `after init` assigns"));
                self.warnings.push(refused(warning.label(&axiom.span, "initial states that break it are left out")));
            } else if let Some((symbol, why)) = idle.iter().find_map(assigned).filter(|_| !self.legacy) {
                self.warnings.push(refused(Diagnostic::warning(mutable(symbol)).label(&axiom.span, why)));
            }
        }
    }
}

fn unknown<'a>(what: &str, name: &Name, known: impl Iterator<Item = &'a String>) -> Diagnostic {
    let message = format!("unknown {what} `{}`", name.text);
    Diagnostic::error(message).at(&name.span).suggest(&name.text, known.map(String::as_str))
}
