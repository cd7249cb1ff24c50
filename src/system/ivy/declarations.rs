//! Checks the declarations of a protocol, in any order, and collects all their errors.

use super::formulas::{Inference, Inferred};
use super::model::{Action, Definition, Model, Role, Sort, Stated, Statement, Symbol, Vocabulary};
use super::modules::{Scope, Scoped};
use super::syntax::{Declaration, Expression, Name, Typed};
use crate::base::diagnostic::{Diagnostic, Error, Span};
use crate::base::limits;
use crate::logic::Quantifier;
use crate::logic::expr::{Expr, Sym, Type, Var};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

pub type Checked<T> = Result<T, Diagnostic>;

#[derive(Default)]
pub struct Checker {
    pub vocabulary: Vocabulary,
    /// The number of the next variable.
    pub variables: usize,
    /// The parameters and local variables in scope, innermost last.
    pub locals: Vec<Sym>,
    /// `bool` has no type.
    sorts: BTreeMap<String, Option<Type>>,
    symbols: BTreeMap<String, Sym>,
    declared: BTreeMap<String, Span>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

pub fn check(declarations: &[Scoped], legacy: bool) -> Result<(Model, Vec<Diagnostic>), Error> {
    let mut checker = Checker { sorts: [("bool".into(), None)].into(), ..Checker::default() };
    checker.each(declarations, Checker::declare_sort);
    checker.each(declarations, Checker::declare_symbol);
    // With a symbol missing, each of its uses would be reported too.
    checker.conclude()?;
    checker.each(declarations, Checker::define);
    checker.refuse_circular_definitions();
    let model = checker.model(declarations);
    if !legacy {
        checker.refuse_mutable_axioms(&model);
    }
    checker.conclude().map(|()| (model, checker.warnings))
}

impl Checker {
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
    pub fn sort(&self, name: &Name, scope: &Scope) -> Checked<Option<Type>> {
        scope.find(name.text(), &self.sorts).copied().ok_or_else(|| unknown("type", name, self.sorts.keys()))
    }

    pub fn written_sort(&self, variable: &Typed, scope: &Scope) -> Checked<Option<Type>> {
        let name = variable.name.text();
        let missing = || Diagnostic::error(format!("`{name}` needs a type")).at(&variable.name);
        self.sort(variable.sort.as_ref().ok_or_else(missing)?, scope)
    }

    pub fn symbol(&self, name: &Name, scope: &Scope) -> Checked<Sym> {
        let local = self.locals.iter().rfind(|&&local| self.vocabulary[local].name == name.text());
        local.or_else(|| scope.find(name.text(), &self.symbols)).copied().ok_or_else(|| {
            if name.text().len() == 1 {
                let error = Diagnostic::error(format!("unknown symbol `{}`", name.text())).at(name);
                return error.note("a variable begins with a capital letter");
            }
            let locals = self.locals.iter().map(|&local| &self.vocabulary[local].name);
            unknown("symbol", name, self.symbols.keys().chain(locals))
        })
    }

    fn claim(&mut self, name: &Name, scope: &Scope) -> Checked<String> {
        let full = scope.qualify(name.text());
        let twice = || Diagnostic::error(format!("`{full}` is declared twice")).at(name);
        match self.declared.insert(full.clone(), name.clone()) {
            Some(first) => Err(twice().label(&first, "first declared here")),
            None if full == "bool" => Err(twice().note("`bool` is built in")),
            None => Ok(full),
        }
    }

    fn declare_sort(&mut self, declaration: &Declaration, scope: &Scope) -> Checked<()> {
        let Declaration::Sort { name, values } = declaration else { return Ok(()) };
        let (name, sort) = (self.claim(name, scope)?, Type(self.vocabulary.sorts.len()));
        self.sorts.insert(name.clone(), Some(sort));
        self.vocabulary.sorts.push(Sort { name, values: vec![] });
        for value in values {
            let constant = self.add_symbol(value, vec![], Some(sort), scope)?;
            self.vocabulary.sorts[sort.0].values.push(constant);
        }
        Ok(())
    }

    fn add_symbol(&mut self, name: &Name, arguments: Vec<Type>, result: Option<Type>, scope: &Scope) -> Checked<Sym> {
        if arguments.len() > limits::ARITY {
            return Err(Diagnostic::error(format!("`{}` has over {} arguments", name.text(), limits::ARITY)).at(name));
        }
        let name = self.claim(name, scope)?;
        let symbol = Symbol { name: name.clone(), arguments, result, role: Role::Declared, definition: None };
        Ok(*self.symbols.entry(name).or_insert(self.vocabulary.add(symbol)))
    }

    fn declare_symbol(&mut self, declaration: &Declaration, scope: &Scope) -> Checked<()> {
        let Declaration::Symbol { name, parameters, result, body } = declaration else { return Ok(()) };
        if body.is_some() && parameters.iter().any(|parameter| parameter.sort.is_none()) {
            return Ok(());
        }
        let argument = |parameter: &Typed| {
            let boolean = || Diagnostic::error("arguments of type `bool` are not supported").at(&parameter.name);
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
                self.definition(name, known, parameters, known.map(|known| self.vocabulary[known].result), body, scope)
            }
            _ => Ok(()),
        }
    }

    /// Defines the `known` symbol, or declares one from its definition.
    fn definition(
        &mut self,
        name: &Name,
        known: Option<Sym>,
        parameters: &[Typed],
        result: Option<Option<Type>>,
        body: &Expression,
        scope: &Scope,
    ) -> Checked<()> {
        let declared = known.map(|known| self.vocabulary[known].clone());
        if let Some(declared) = &declared {
            if declared.definition.is_some() || known.is_some_and(|known| self.vocabulary.is_value(known)) {
                return Err(Diagnostic::error(format!("`{}` is defined twice", name.text())).at(name));
            }
            if declared.arguments.len() != parameters.len() {
                let message = super::wrong_count(name.text(), declared.arguments.len(), parameters.len());
                return Err(Diagnostic::error(message).at(name));
            }
        }
        if let Some(twice) = parameters.iter().duplicates_by(|parameter| parameter.name.text()).next() {
            return Err(Diagnostic::error(format!("two parameters are named `{}`", twice.name.text())).at(&twice.name));
        }
        let mut inference = Inference::new(self, scope);
        inference.close("it is not a parameter of the definition");
        let sort = |place: usize| declared.as_ref().map(|declared| declared.arguments[place]);
        let bound: Vec<_> =
            parameters.iter().enumerate().map(|(place, name)| inference.bind(name, sort(place))).try_collect()?;
        let (body, inferred) = match result {
            Some(result) => (inference.expect(body, result.into())?, result.into()),
            None => inference.infer(body)?,
        };
        let result = if let Inferred::Sort(sort) = inference.resolve(inferred) { Some(sort) } else { None };
        let definition = Definition { parameters: inference.finish_variables(&bound)?, body: inference.finish(&body)? };
        let arguments = definition.parameters.iter().map(|parameter| parameter.sort).collect();
        let symbol = match known {
            Some(known) if self.vocabulary[known].result != result => {
                return Err(Diagnostic::error(format!("`{}` needs the type of its result", name.text())).at(name));
            }
            Some(known) => known,
            None => self.add_symbol(name, arguments, result, scope)?,
        };
        self.vocabulary.symbols[symbol.0].definition = Some(definition);
        Ok(())
    }

    fn refuse_circular_definitions(&mut self) {
        let mut depths: BTreeMap<Sym, usize> = BTreeMap::new();
        for symbol in self.vocabulary.closure(self.vocabulary.syms(), |_| false) {
            let Symbol { name, definition, .. } = &self.vocabulary[symbol];
            let mut used = definition.iter().flat_map(|definition| definition.body.symbols());
            let message = match used.try_fold(0, |depth: usize, used| Some(depth.max(depths.get(&used)? + 1))) {
                None => format!("the definition of `{name}` depends on itself"),
                Some(depth) if depth > limits::DEFINITION_DEPTH => {
                    format!("`{name}` is defined through more than {} definitions", limits::DEFINITION_DEPTH)
                }
                Some(depth) => {
                    depths.insert(symbol, depth);
                    continue;
                }
            };
            return self.errors.push(Diagnostic::error(message).at(&self.declared[name]));
        }
    }

    fn model(&mut self, declarations: &[Scoped]) -> Model {
        let (mut axioms, mut invariants, mut conditions, mut actions) = (vec![], vec![], vec![], vec![]);
        let mut starts = vec![];
        let mut init = Action { name: "init".into(), choices: vec![], body: vec![] };
        self.each(declarations, |checker, declaration, scope| {
            let mut state = |written: &Expression| -> Checked<Stated> {
                Ok(Stated { formula: Inference::new(checker, scope).closure(written)?, span: written.span.clone() })
            };
            match declaration {
                Declaration::Axiom(formula) => axioms.push(state(formula)?),
                Declaration::Invariant(formula) => invariants.push(state(formula)?),
                Declaration::Init(formula) => {
                    conditions.push(Statement::Assume(state(formula)?.formula));
                    starts.push(formula.span.clone());
                }
                Declaration::AfterInit(keyword, body) => {
                    starts.push(keyword.clone());
                    let part = checker.action(String::new(), &[], body, scope);
                    init.choices.extend(part.choices);
                    init.body.extend(part.body);
                }
                Declaration::Action { name, parameters, body } => {
                    let name = checker.claim(name, scope)?;
                    actions.push(checker.action(name, parameters, body, scope));
                }
                _ => {}
            }
            Ok(())
        });
        init.body.splice(0..0, conditions);
        for sort in self.vocabulary.types().filter(|&sort| !self.vocabulary[sort].values.is_empty()) {
            axioms.push(self.enumeration(sort));
        }
        let actions = self.exported(declarations, actions);
        Model {
            vocabulary: self.vocabulary.clone(),
            axioms,
            invariants,
            init,
            starts,
            actions,
            variables: self.variables + 1,
        }
    }

    /// The axiom that an enumerated type has exactly its values.
    fn enumeration(&self, sort: Type) -> Stated {
        let variable = Var { number: self.variables, sort };
        let values = self.vocabulary[sort].values.iter().map(|&value| Expr::Apply(value, vec![])).collect_vec();
        let some = Expr::or(values.iter().map(|value| Expr::equal(Expr::Var(variable), value.clone())));
        let distinct = values.iter().array_combinations().map(|[a, b]| Expr::equal(a.clone(), b.clone()).negated());
        let formula = Expr::and(distinct.chain([Expr::quantified(Quantifier::Forall, vec![variable], some)]));
        Stated { formula, span: self.declared[&self.vocabulary[sort].name].clone() }
    }

    /// The actions named by `export`, or all of them in a file that has no `export`.
    fn exported(&mut self, declarations: &[Scoped], mut actions: Vec<Action>) -> Vec<Action> {
        let names: BTreeMap<_, _> = actions.iter().map(|action| (action.name.clone(), action.name.clone())).collect();
        let mut exported = BTreeSet::new();
        self.each(declarations, |_, declaration, scope| {
            if let Declaration::Export(name) = declaration {
                exported.insert(scope.find(name.text(), &names).ok_or_else(|| unknown("action", name, names.keys()))?);
            }
            Ok(())
        });
        for action in actions.extract_if(.., |action| !exported.is_empty() && !exported.contains(&action.name)) {
            let warning =
                Diagnostic::warning(format!("the action `{}` is not exported, so it never runs", action.name));
            self.warnings.push(warning.at(&self.declared[&action.name]));
        }
        actions
    }

    /// Since Ivy 1.7, an axiom may not constrain what an action assigns.
    fn refuse_mutable_axioms(&mut self, model: &Model) {
        for axiom in &model.axioms {
            let support = model.vocabulary.support(&axiom.formula);
            let assigned = model.actions.iter().find_map(|action| {
                Some((action, action.assignments().find(|assignment| support.contains(&assignment.target))?.target))
            });
            if let Some((action, symbol)) = assigned {
                let message = format!("an axiom mentions `{}`, which is not immutable", model.vocabulary[symbol].name);
                let label = format!("the action `{}` assigns it", action.name);
                self.errors.push(Diagnostic::error(message).label(&axiom.span, label));
            }
        }
    }
}

fn unknown<'a>(what: &str, name: &Name, known: impl Iterator<Item = &'a String>) -> Diagnostic {
    let message = format!("unknown {what} `{}`", name.text());
    Diagnostic::error(message).at(name).suggest(name.text(), known.map(String::as_str))
}
