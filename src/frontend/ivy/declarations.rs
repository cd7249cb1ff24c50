//! Checks the declarations of a program, in any order, and collects all their errors.

use super::actions::Body;
use super::booleans::Booleans;
use super::model::{ActionId, Fact, Foreign, Isolate, Label, Program};
use super::modules::{Scope, Scoped, THIS};
use super::syntax::{Declaration, File, Kind, Name, Typed, Visibility, Written, is_operator};
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::check::{self, Checked, Inference, Inferred, wrong_arity};
use crate::logic::{Expr, Signature, SortId, Stated, SymbolId, SymbolKind};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub struct Checker {
    pub program: Program,
    pub booleans: Booleans,
    /// `bool` has no type.
    pub sorts: BTreeMap<String, Option<SortId>>,
    pub symbols: BTreeMap<String, SymbolId>,
    /// The comparisons and numerals of each type.
    overloads: BTreeMap<String, SymbolId>,
    pub actions: BTreeMap<String, ActionId>,
    aliases: BTreeMap<String, String>,
    /// The parameters and local variables in scope, innermost last. Their keys have a `'`, as no full name does.
    pub locals: Vec<(String, SymbolId)>,
    /// The logical variables in scope, innermost last.
    pub bound: Vec<Typed>,
    /// That of the action at hand.
    pub body: Option<Body>,
    /// The first part of the formula at hand that cannot be read.
    pub refusal: Option<Diagnostic>,
    /// The parts of formulas made so far.
    pub size: usize,
    /// The names in `global` sections, which every isolate can see.
    global: BTreeSet<String>,
    errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

pub fn check(declarations: &[Scoped], file: &File) -> Result<(Program, Vec<Diagnostic>), Error> {
    let mut program = Program {
        source: Arc::clone(&file.source),
        version: file.version,
        ..Program::default()
    };
    let booleans = Booleans::declare(&mut program.signature);
    let (
        symbols,
        overloads,
        actions,
        aliases,
        locals,
        bound,
        body,
        refusal,
        size,
        global,
        errors,
        warnings,
    ) = Default::default();
    let sorts = [("bool".into(), None)].into();
    let mut checker = Checker {
        program,
        booleans,
        sorts,
        symbols,
        overloads,
        actions,
        aliases,
        locals,
        bound,
        body,
        refusal,
        size,
        global,
        errors,
        warnings,
    };
    checker.each(declarations, Checker::declare_name);
    checker.each(declarations, Checker::declare_symbol);
    checker.overload(&file.numerals)?;
    // With a symbol missing, each of its uses would be reported too.
    checker.conclude()?;
    checker.each(declarations, Checker::define);
    checker.refuse_circular_definitions();
    checker.program.globals = checker.program.signature.symbols().collect();
    checker.check_actions(declarations);
    checker.each(declarations, Checker::state);
    checker.each(declarations, Checker::arrange);
    checker.conclude()?;
    let Checker {
        mut program,
        global,
        warnings,
        ..
    } = checker;
    if !program.is_legacy() && program.isolates.iter().all(|isolate| isolate.name != THIS) {
        program.isolates.push(Isolate {
            name: THIS.into(),
            span: None,
            verified: vec![THIS.into()],
            with: vec![],
            is_trusted: false,
        });
    }
    program
        .isolates
        .iter_mut()
        .for_each(|isolate| isolate.with.extend(global.iter().cloned()));
    Ok((program, warnings))
}

/// Looks up the names of a resolved formula.
pub struct Resolved<'a>(&'a Checker);

impl check::Scope for Resolved<'_> {
    fn signature(&self) -> &Signature {
        &self.0.program.signature
    }

    fn sort(&self, name: &Name) -> Checked<Option<SortId>> {
        self.0.sort(name, &Scope::default())
    }

    fn symbol(&self, name: &Name, _: &[&str]) -> Checked<SymbolId> {
        self.0
            .find(&name.text)
            .ok_or_else(|| unknown("symbol", name, self.0.symbols.keys()))
    }

    fn overloaded(&self, name: &Name, sort: SortId) -> Checked<SymbolId> {
        self.symbol(
            &Name {
                text: self.0.overloaded_name(&name.text, sort),
                span: name.span.clone(),
            },
            &[],
        )
    }

    fn booleans(&self) -> Option<SortId> {
        Some(self.0.booleans.0)
    }
}

impl Checker {
    pub fn inference(&self) -> Inference<'_, Resolved<'_>> {
        Inference::new(Resolved(self))
    }

    pub fn finish(&self, inference: &Inference<Resolved>, expr: &Expr) -> Checked<Expr> {
        Ok(self
            .booleans
            .settle(&self.program.signature, &inference.finish(expr)?))
    }

    /// The universal closure of a formula.
    pub fn stated(&mut self, written: &Written, scope: &Scope) -> Checked<Stated> {
        let resolved = self.resolve(written, scope)?;
        let formula = self.booleans.settle(
            &self.program.signature,
            &self.inference().closure(&resolved)?,
        );
        Ok(Stated {
            formula,
            span: written.span.clone(),
        })
    }

    pub fn each<'a>(
        &mut self,
        declarations: &'a [Scoped<'a>],
        mut pass: impl FnMut(&mut Self, &'a Scoped<'a>) -> Checked<()>,
    ) {
        for declaration in declarations {
            let outcome = pass(self, declaration);
            self.attempt(outcome);
            (self.locals, self.bound, self.body, self.refusal) = Default::default();
        }
    }

    pub fn attempt<T>(&mut self, outcome: Checked<T>) -> Option<T> {
        outcome.map_err(|error| self.errors.push(error)).ok()
    }

    fn conclude(&mut self) -> Result<(), Error> {
        self.errors.sort_by(|a, b| a.place().cmp(&b.place()));
        // A module's mistake shows in each of its instances.
        self.errors.dedup_by(|a, b| a.place() == b.place());
        if self.errors.is_empty() {
            Ok(())
        } else {
            Err(std::mem::take(&mut self.errors).into())
        }
    }

    pub fn unaliased(&self, name: &str) -> String {
        let mut ends = name
            .match_indices('.')
            .map(|(end, _)| end)
            .chain([name.len()])
            .rev();
        ends.find_map(|end| {
            Some(format!(
                "{}{}",
                self.aliases.get(&name[..end])?,
                &name[end..]
            ))
        })
        .unwrap_or(name.into())
    }

    pub fn full_name(&self, name: &str, scope: &Scope) -> String {
        self.unaliased(&scope.qualify(name))
    }

    /// The type of this name, or `None` for `bool`.
    pub fn sort(&self, name: &Name, scope: &Scope) -> Checked<Option<SortId>> {
        self.sorts
            .get(&self.full_name(&name.text, scope))
            .copied()
            .ok_or_else(|| unknown("type", name, self.sorts.keys()))
    }

    pub fn written_sort(&self, variable: &Typed, scope: &Scope) -> Checked<Option<SortId>> {
        let name = variable.name.text.as_str();
        let missing =
            || Diagnostic::error(format!("`{name}` needs a type")).at(&variable.name.span);
        self.sort(variable.sort.as_ref().ok_or_else(missing)?, scope)
    }

    /// The symbol with this full name, or the local one with this key.
    pub fn find(&self, key: &str) -> Option<SymbolId> {
        let local = self
            .locals
            .iter()
            .rfind(|(own, _)| own == key)
            .map(|(_, local)| local);
        local
            .or_else(|| self.symbols.get(key))
            .or_else(|| self.overloads.get(key))
            .copied()
    }

    pub fn action(&self, name: &Name, scope: &Scope) -> Checked<ActionId> {
        let action = self.actions.get(&self.full_name(&name.text, scope));
        action
            .copied()
            .ok_or_else(|| unknown("action", name, self.actions.keys()))
    }

    pub fn overloaded_name(&self, name: &str, sort: SortId) -> String {
        format!("{}.{name}", self.program.signature[sort].name)
    }

    pub fn claim(&mut self, name: &Name, scope: &Scope) -> Checked<String> {
        let full = scope.qualify(&name.text);
        let twice = || Diagnostic::error(format!("`{full}` is declared twice")).at(&name.span);
        match self
            .program
            .declared
            .insert(full.clone(), name.span.clone())
        {
            Some(first) => Err(twice().label(&first, "first declared here")),
            None if full == "bool" => Err(twice().note("`bool` is built in")),
            None if full == THIS => {
                Err(Diagnostic::error("only an object has a `this` to declare").at(&name.span))
            }
            None => Ok(full),
        }
    }

    /// Notes the sections in which a full name is declared.
    pub fn place(&mut self, name: &str, sections: &[Visibility]) {
        for section in sections {
            let names = match section {
                Visibility::Specification => &mut self.program.specified,
                Visibility::Implementation => &mut self.program.hidden,
                Visibility::Global => &mut self.global,
            };
            names.insert(name.into());
        }
    }

    /// Before 1.7, what has no label and is in no object gets none.
    fn label(&mut self, written: Option<&Name>, scope: &Scope, sections: &[Visibility]) -> Label {
        let own = written.map_or_else(
            || format!("'{}", self.program.labels.len()),
            |it| it.text.clone(),
        );
        let label = scope.label(&own);
        self.place(&label, sections);
        self.program.labels.insert(label.clone());
        Some(label).filter(|label| *label != own || written.is_some() || !self.program.is_legacy())
    }

    fn declare_name(
        &mut self,
        Scoped {
            declaration,
            scope,
            sections,
        }: &Scoped,
    ) -> Checked<()> {
        declaration
            .names()
            .for_each(|name| self.place(&scope.qualify(&name.text), sections));
        match declaration {
            Declaration::Sort { name, values } => {
                let name = self.claim(name, scope)?;
                let sort = self.program.signature.add_sort(&name, None);
                self.sorts.insert(name, Some(sort));
                for value in values {
                    let constant = self.add_symbol(value, vec![], Some(sort), scope)?;
                    self.program.signature.sorts[sort.0].values.push(constant);
                }
            }
            Declaration::Alias { name, target } => {
                let (name, target) = (
                    self.claim(name, scope)?,
                    self.full_name(&target.text, scope),
                );
                self.aliases.insert(name, target);
            }
            Declaration::Object { name, .. }
            | Declaration::Instance {
                prefix: Some(name), ..
            } => {
                self.program.objects.insert(scope.qualify(&name.text));
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives each type its own comparisons and numerals.
    fn overload(&mut self, numerals: &[Name]) -> Checked<()> {
        let numerals = numerals
            .iter()
            .unique_by(|numeral| &numeral.text)
            .collect_vec();
        if let Some(extra) = numerals.get(limits::BOUND) {
            return Err(Diagnostic::error(format!(
                "there are more than {} numerals",
                limits::BOUND
            ))
            .at(&extra.span));
        }
        for sort in self.program.signature.sorts() {
            let signs =
                ["<", "<=", ">", ">="].map(|sign| (sign, vec![sort; 2], SymbolKind::Relation));
            for (text, arguments, kind) in signs.into_iter().chain(
                numerals
                    .iter()
                    .map(|it| (&*it.text, vec![], SymbolKind::Function(sort))),
            ) {
                let name = self.overloaded_name(text, sort);
                self.overloads.insert(
                    name.clone(),
                    self.program.signature.add_symbol(&name, arguments, kind),
                );
            }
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
            return Err(Diagnostic::error(format!(
                "`{}` has over {} arguments",
                name.text,
                limits::ARITY
            ))
            .at(&name.span));
        }
        let name = self.claim(name, scope)?;
        let symbol = self
            .program
            .signature
            .add_symbol(&name, arguments, result.into());
        Ok(*self.symbols.entry(name).or_insert(symbol))
    }

    /// Those of the objects around a symbol, and then its own.
    fn parameters(&self, name: &Name, own: &[Typed], scope: &Scope) -> Checked<Vec<Typed>> {
        let outer = scope
            .meaning(&name.text)
            .parameters
            .into_iter()
            .map(|parameter| self.binder(parameter));
        outer
            .chain(own.iter().map(|parameter| self.typed(parameter, scope)))
            .collect()
    }

    /// One whose sorts only its definition can tell waits for that.
    fn declare_symbol(
        &mut self,
        Scoped {
            declaration, scope, ..
        }: &Scoped,
    ) -> Checked<()> {
        let Declaration::Symbol {
            name,
            parameters,
            result,
            body,
        } = declaration
        else {
            return Ok(());
        };
        if is_operator(&scope.qualify(&name.text))
            || body
                .as_ref()
                .is_some_and(|body| needs_inference(parameters, result, body))
        {
            return Ok(());
        }
        let argument = |parameter| {
            Ok(self
                .written_sort(parameter, &Scope::default())?
                .unwrap_or(self.booleans.0))
        };
        let arguments = self
            .parameters(name, parameters, scope)?
            .iter()
            .map(argument)
            .collect::<Checked<_>>()?;
        let result = result
            .as_ref()
            .map_or(Ok(None), |result| self.sort(result, scope))?;
        self.add_symbol(name, arguments, result, scope).map(drop)
    }

    fn define(
        &mut self,
        Scoped {
            declaration,
            scope,
            sections,
        }: &Scoped,
    ) -> Checked<()> {
        let (name, parameters, body, result, label) = match declaration {
            // Ivy hides the symbol of such a declaration with its section, and not the definition.
            Declaration::Symbol {
                name,
                parameters,
                result,
                body: Some(body),
            } => (
                name,
                parameters,
                body,
                result.as_ref(),
                self.label(None, scope, &[]),
            ),
            Declaration::Definition {
                label,
                name,
                parameters,
                body,
            } => (
                name,
                parameters,
                body,
                None,
                self.label(label.as_ref(), scope, sections),
            ),
            _ => return Ok(()),
        };
        let known = match declaration {
            _ if is_operator(&scope.qualify(&name.text)) && !parameters.is_empty() => {
                let sort = self.written_sort(
                    parameters
                        .iter()
                        .find(|it| it.sort.is_some())
                        .unwrap_or(&parameters[0]),
                    scope,
                )?;
                // Arithmetic is refused where it is used.
                let Some(comparison) = sort.and_then(|sort| {
                    self.find(&self.overloaded_name(&scope.qualify(&name.text), sort))
                }) else {
                    return Ok(());
                };
                Some(comparison)
            }
            Declaration::Symbol { result, .. } if needs_inference(parameters, result, body) => None,
            _ => self.find(&self.full_name(&name.text, scope)),
        };
        let result = match known {
            Some(known) => Some(self.program.signature[known].result()),
            None => result.map(|result| self.sort(result, scope)).transpose()?,
        };
        let symbol = self.definition(name, known, parameters, result, body, scope)?;
        self.program
            .definitions
            .insert(symbol, (label.clone(), name.span.clone()));
        self.program
            .foreign
            .extend(self.refusal.take().map(|refusal| Foreign {
                label,
                sort: None,
                refusal,
            }));
        Ok(())
    }

    /// Defines the `known` symbol, or declares one from its definition.
    fn definition(
        &mut self,
        name: &Name,
        known: Option<SymbolId>,
        own: &[Typed],
        result: Option<Option<SortId>>,
        body: &Written,
        scope: &Scope,
    ) -> Checked<SymbolId> {
        let (declared, mut parameters) = (
            known.map(|it| self.program.signature[it].clone()),
            self.parameters(name, own, scope)?,
        );
        if let Some(declared) = &declared {
            if declared.definition.is_some()
                || known.is_some_and(|known| self.program.signature.is_value(known))
            {
                return Err(
                    Diagnostic::error(format!("`{}` is defined twice", name.text)).at(&name.span),
                );
            }
            if declared.arguments.len() != parameters.len() {
                return Err(wrong_arity(
                    name,
                    (declared.arguments.len() + own.len()).saturating_sub(parameters.len()),
                    own.len(),
                ));
            }
            for (parameter, &sort) in parameters.iter_mut().zip(&declared.arguments) {
                let text = self.program.signature[sort].name.clone();
                parameter.sort.get_or_insert(Name {
                    text,
                    span: parameter.name.span.clone(),
                });
            }
        }
        if let Some(twice) = parameters
            .iter()
            .duplicates_by(|parameter| parameter.name.text.as_str())
            .next()
        {
            return Err(Diagnostic::error(format!(
                "two parameters are named `{}`",
                twice.name.text
            ))
            .at(&twice.name.span));
        }
        self.bound = parameters.clone();
        let body = self.resolve(body, scope)?;
        let mut inference = self.inference();
        inference.close("it is not a parameter of the definition");
        let sort = |place: usize| declared.as_ref().map(|declared| declared.arguments[place]);
        parameters
            .iter()
            .enumerate()
            .try_for_each(|(place, name)| inference.bind(name, sort(place)).map(drop))?;
        let (body, inferred) = match result {
            Some(result) => (inference.expect(&body, result.into())?, result.into()),
            None => inference.infer(&body)?,
        };
        let result = if let Inferred::Sort(sort) = inference.resolve(inferred) {
            Some(sort)
        } else {
            None
        };
        let (definition, arguments) = (
            self.finish(&inference, &body)?,
            inference.sorts()?[..parameters.len()].to_vec(),
        );
        let symbol = known.map_or_else(|| self.add_symbol(name, arguments, result, scope), Ok)?;
        self.program.signature.symbols[symbol.0].definition = Some(definition);
        Ok(symbol)
    }

    fn refuse_circular_definitions(&mut self) {
        if let Some((symbol, message)) = self.program.signature.bad_definition() {
            self.errors
                .push(Diagnostic::error(message).at(&self.program.definitions[&symbol].1));
        }
    }

    fn state(
        &mut self,
        Scoped {
            declaration,
            scope,
            sections,
        }: &Scoped,
    ) -> Checked<()> {
        let (label, sort, refusal) = match declaration {
            Declaration::Fact {
                role,
                label,
                formula,
            } => {
                let (label, stated) = (
                    self.label(label.as_ref(), scope, sections),
                    self.stated(formula, scope)?,
                );
                self.program.facts.push(Fact {
                    role: *role,
                    label: label.clone(),
                    stated,
                });
                (label, None, self.refusal.take())
            }
            Declaration::Foreign { sort, refusal } => {
                let sort = sort.as_ref().map(|sort| self.full_name(&sort.text, scope));
                (
                    self.label(None, scope, sections),
                    sort,
                    Some(refusal.clone()),
                )
            }
            _ => return Ok(()),
        };
        self.program.foreign.extend(refusal.map(|refusal| Foreign {
            label,
            sort,
            refusal,
        }));
        Ok(())
    }

    /// The full name of what an isolate lists.
    fn reference(&self, name: &Name, scope: &Scope) -> Checked<String> {
        let (
            Program {
                declared,
                objects,
                labels,
                ..
            },
            full,
        ) = (&self.program, scope.reference(&name.text));
        let is_known = full == THIS
            || declared.contains_key(&full)
            || objects.contains(&full)
            || labels.contains(&full);
        if is_known {
            Ok(full)
        } else {
            Err(unknown("object", name, objects.iter().chain(labels)))
        }
    }

    /// Reads what says who runs and who proves what.
    fn arrange(
        &mut self,
        Scoped {
            declaration, scope, ..
        }: &Scoped,
    ) -> Checked<()> {
        match declaration {
            Declaration::Export(name) => self.program.exports.push(self.action(name, scope)?),
            Declaration::Private(name) => {
                self.program.private.insert(scope.reference(&name.text));
            }
            Declaration::Isolate {
                name,
                verified,
                with,
                is_trusted,
            } => {
                let full = |names: &[Name]| {
                    names
                        .iter()
                        .map(|name| self.reference(name, scope))
                        .try_collect()
                };
                let isolate = Isolate {
                    name: scope.qualify(&name.text),
                    span: Some(name.span.clone()),
                    verified: full(verified)?,
                    with: full(with)?,
                    is_trusted: *is_trusted,
                };
                self.program.isolates.push(isolate);
            }
            Declaration::Delegate { actions, to } => {
                let to = to
                    .as_ref()
                    .map(|to| self.reference(to, scope))
                    .transpose()?;
                for action in actions {
                    self.program
                        .delegates
                        .insert(self.action(action, scope)?, to.clone());
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn needs_inference(parameters: &[Typed], result: &Option<Name>, body: &Written) -> bool {
    let may_be_term = matches!(
        body.kind,
        Kind::Apply(..) | Kind::Variable(_) | Kind::Numeral(_) | Kind::Choice(_)
    );
    parameters.iter().any(|parameter| parameter.sort.is_none()) || result.is_none() && may_be_term
}

pub fn unknown<'a>(what: &str, name: &Name, known: impl Iterator<Item = &'a String>) -> Diagnostic {
    let message = format!("unknown {what} `{}`", name.text);
    Diagnostic::error(message)
        .at(&name.span)
        .suggest(&name.text, known.map(String::as_str))
}
