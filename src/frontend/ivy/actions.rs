//! Checks actions: first the parameters of all, since any may call any other, and then their statements.

use super::declarations::Checker;
use super::model::{Action, ActionId, Assignment, Statement};
use super::modules::{Scope, Scoped};
use super::refusals::unsupported;
use super::syntax::{
    self, Condition, Declaration, Duty, Extreme, Kind, Name, Timing, Typed, Written,
};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::{Checked, Inferred};
use crate::logic::{Expr, Quantifier, SortId, Stated, SymbolId, Var};
use itertools::Itertools;

const NO_FREE_VARIABLES: &str = "bind it with `forall` or `exists`";

/// What resolving a formula adds to the action around it.
#[derive(Default)]
pub struct Body {
    /// Those that are to be made before the statement at hand.
    pub calls: Vec<Statement>,
    pub olds: Vec<(SymbolId, SymbolId)>,
    /// The symbols from this number on are its local variables.
    pub first: usize,
}

impl Checker {
    pub fn check_actions(&mut self, declarations: &[Scoped]) {
        // The declaration of each action, and its parameters under their keys.
        let mut heads = vec![];
        self.each(declarations, |checker, scoped| {
            let Declaration::Action(written) = scoped.declaration else {
                return Ok(());
            };
            let name = checker.claim(&written.name, &scoped.scope)?;
            checker.head(name.clone(), written, &scoped.scope)?;
            checker.actions.insert(name, heads.len());
            heads.push((scoped, checker.locals.clone()));
            Ok(())
        });
        self.each(declarations, |checker, scoped| {
            let Scoped {
                declaration,
                scope,
                sections,
            } = scoped;
            let (timing, written) = match declaration {
                Declaration::Monitor(timing, written) => (*timing, written),
                Declaration::Mixin {
                    mixer,
                    timing,
                    target,
                } => {
                    return checker.mix(
                        checker.action(mixer, scope)?,
                        *timing,
                        checker.action(target, scope)?,
                        &mixer.span,
                    );
                }
                _ => return Ok(()),
            };
            let (own, name) = (
                heads.len(),
                scope.label(&format!("'monitor{}", heads.len())),
            );
            checker.place(&name, sections);
            if written.name.text == "init" {
                checker.add_action(name, &written.name.span, vec![], vec![], vec![]);
                checker.program.initialisers.push(own);
                heads.push((scoped, vec![]));
                return Ok(());
            }
            let target = checker.action(&written.name, scope)?;
            checker.head(name, written, scope)?;
            checker.inherit(own, target, &heads[target].1);
            heads.push((scoped, checker.locals.clone()));
            checker.mix(own, timing, target, &written.name.span)
        });
        for (
            action,
            (
                Scoped {
                    declaration, scope, ..
                },
                locals,
            ),
        ) in heads.into_iter().enumerate()
        {
            let (Declaration::Action(written) | Declaration::Monitor(_, written)) = declaration
            else {
                continue;
            };
            // An initialiser runs for all values of its parameters at once.
            let variables = written
                .inputs
                .iter()
                .filter(|_| written.name.text == "init")
                .map(|it| self.typed(it, scope));
            let (variables, first) = (
                variables.try_collect(),
                self.program.signature.symbols.len(),
            );
            (self.bound, self.locals, self.body) = (
                self.attempt(variables).unwrap_or_default(),
                locals,
                Some(Body {
                    first,
                    ..Body::default()
                }),
            );
            let (body, locals) = (
                self.block(&written.body, scope),
                self.program.signature.symbols().skip(first).collect(),
            );
            let action = &mut self.program.actions[action];
            (action.body, action.locals, action.olds) =
                (body, locals, self.body.take().unwrap_or_default().olds);
        }
        (self.locals, self.bound) = Default::default();
    }

    fn add_action(
        &mut self,
        name: String,
        span: &Span,
        inputs: Vec<SymbolId>,
        outputs: Vec<SymbolId>,
        body: Vec<Statement>,
    ) {
        let (locals, olds, mixins) = Default::default();
        self.program.actions.push(Action {
            name,
            span: span.clone(),
            inputs,
            outputs,
            locals,
            olds,
            body,
            mixins,
        });
    }

    /// Adds an action with no body yet, and brings its parameters into scope.
    fn head(&mut self, name: String, written: &syntax::Action, scope: &Scope) -> Checked<()> {
        let mut inputs = vec![];
        for parameter in scope.parameters() {
            let sort = self.written_sort(&parameter.written, &parameter.scope)?;
            inputs.push(self.choice(parameter.key.clone(), &parameter.written.name.text, sort));
        }
        for input in &written.inputs {
            inputs.push(self.local(input, scope)?);
        }
        let output = |output: &Typed| match self.find(&format!("{}'", output.name.text)) {
            Some(input)
                if self.program.signature[input].result()
                    == self.written_sort(output, scope)? =>
            {
                Ok(input)
            }
            _ => self.local(output, scope),
        };
        let outputs = written.outputs.iter().map(output).try_collect()?;
        // Until it is checked, the body only shows whether there is one.
        let body = written
            .body
            .iter()
            .take(1)
            .map(|_| Statement::Var)
            .collect();
        self.add_action(name, &written.name.span, inputs, outputs, body);
        Ok(())
    }

    /// A monitor takes the parameters that it leaves out from its target, under the same names.
    fn inherit(&mut self, monitor: ActionId, target: ActionId, keys: &[(String, SymbolId)]) {
        let (own, target) = (
            self.program.actions[monitor].clone(),
            self.program.actions[target].clone(),
        );
        let mut copy = |formal: &SymbolId| {
            let key = keys
                .iter()
                .find(|(key, it)| it == formal && key.ends_with('\''))
                .map(|(key, _)| key.clone());
            let symbol = self.program.signature[*formal].clone();
            let shared = key
                .as_ref()
                .and_then(|key| self.find(key))
                .filter(|_| target.outputs.contains(formal));
            shared.unwrap_or_else(|| {
                self.choice(key.unwrap_or_default(), &symbol.name, symbol.result())
            })
        };
        let inputs = target
            .inputs
            .iter()
            .skip(own.inputs.len())
            .map(&mut copy)
            .collect_vec();
        let outputs = target
            .outputs
            .iter()
            .skip(own.outputs.len())
            .map(&mut copy)
            .collect_vec();
        self.program.actions[monitor].inputs.extend(inputs);
        self.program.actions[monitor].outputs.extend(outputs);
    }

    fn mix(
        &mut self,
        mixer: ActionId,
        timing: Timing,
        target: ActionId,
        span: &Span,
    ) -> Checked<()> {
        let (own, mixed) = (&self.program.actions[mixer], &self.program.actions[target]);
        let sorts = |it: &Action| {
            [&it.inputs, &it.outputs].map(|all| {
                all.iter()
                    .map(|&it| self.program.signature[it].kind)
                    .collect_vec()
            })
        };
        let error = |message: &str| {
            Diagnostic::error(format!("{message} `{}`", mixed.name))
                .at(span)
                .label(&mixed.span, "declared here")
        };
        if sorts(own) != sorts(mixed) {
            return Err(error("the parameters or results do not match those of"));
        } else if timing == Timing::Implement
            && (mixed.implementation().is_some() || !mixed.body.is_empty())
        {
            return Err(error("this is a second implementation of"));
        }
        // Whether Ivy runs the monitors of a monitor depends on the order of the text, and on there being isolates.
        let is_mixer = || {
            self.program
                .actions
                .iter()
                .flat_map(|it| &it.mixins)
                .any(|(_, other)| *other == target)
        };
        if !own.mixins.is_empty() || mixer == target || is_mixer() {
            return Err(unsupported(
                "mixing into an action that is itself mixed in is",
                span,
            ));
        }
        self.program.actions[target].mixins.push((timing, mixer));
        Ok(())
    }

    fn local(&mut self, variable: &Typed, scope: &Scope) -> Checked<SymbolId> {
        let result = self.written_sort(variable, scope)?;
        self.named_choice(&variable.name, result)
    }

    fn named_choice(
        &mut self,
        Name { text, span }: &Name,
        result: Option<SortId>,
    ) -> Checked<SymbolId> {
        if text.starts_with(char::is_uppercase) {
            let error = Diagnostic::error(format!(
                "`{text}` cannot be a parameter or a local variable"
            ));
            return Err(error.label(span, "a capital letter begins a logical variable"));
        }
        Ok(self.choice(format!("{text}'"), text, result))
    }

    fn choice(&mut self, key: String, name: &str, result: Option<SortId>) -> SymbolId {
        let symbol = self
            .program
            .signature
            .add_symbol(name, vec![], result.into());
        self.locals.push((key, symbol));
        symbol
    }

    fn calls(&mut self) -> Vec<Statement> {
        self.body
            .as_mut()
            .map(|body| std::mem::take(&mut body.calls))
            .unwrap_or_default()
    }

    /// One statement that makes the calls which its formulas need, and then these.
    fn after_calls(&mut self, statements: Vec<Statement>) -> Statement {
        let all = self.calls().into_iter().chain(statements).collect_vec();
        <[Statement; 1]>::try_from(all).map_or_else(Statement::Block, |[only]| only)
    }

    fn block(&mut self, statements: &[syntax::Statement], scope: &Scope) -> Vec<Statement> {
        let (outer, mut checked) = (self.locals.len(), vec![]);
        for statement in statements {
            let (outcome, is_var) = (
                self.statement(statement, scope),
                matches!(statement, syntax::Statement::Var { .. }),
            );
            checked.extend(self.refusal.take().map(Statement::Foreign));
            match self.attempt(outcome) {
                Some(statement) if is_var => {
                    checked.extend([Statement::Var, statement, Statement::Var])
                }
                Some(statement) => checked.push(statement),
                // Each use of the variable would be an error too.
                None if is_var => break,
                None => drop(self.calls()),
            }
        }
        self.locals.truncate(outer);
        checked
    }

    fn statement(&mut self, statement: &syntax::Statement, scope: &Scope) -> Checked<Statement> {
        let statements = match statement {
            syntax::Statement::Block(inner) => {
                return Ok(Statement::Block(self.block(inner, scope)));
            }
            syntax::Statement::Foreign(refusal) => vec![Statement::Foreign(refusal.clone())],
            syntax::Statement::Claim(duty, formula) => {
                vec![Statement::Claim(*duty, self.stated(formula, scope)?)]
            }
            syntax::Statement::Assign(written) => {
                let assignment = |syntax::Assignment { target, value }: &syntax::Assignment| {
                    let target = self.resolve(target, scope)?;
                    let value = value
                        .as_ref()
                        .map(|value| self.resolve(value, scope))
                        .transpose()?;
                    self.assignment(&target, value.as_ref())
                };
                vec![Statement::Assign(
                    written.iter().map(assignment).try_collect()?,
                )]
            }
            syntax::Statement::Call(targets, call) => self.results(targets, call, scope)?,
            syntax::Statement::Var {
                variable,
                value: None,
            } => self.local(variable, scope).map(|_| vec![])?,
            syntax::Statement::Var {
                variable,
                value: Some(value),
            } => vec![self.initialised(variable, value, scope)?],
            syntax::Statement::If {
                condition,
                then,
                otherwise,
            } => {
                let outer = self.locals.len();
                let ((condition, mut first), mut statements) =
                    (self.condition(condition, scope)?, self.calls());
                first.extend(self.block(then, scope));
                self.locals.truncate(outer);
                statements.push(Statement::If(
                    condition,
                    first,
                    self.block(otherwise, scope),
                ));
                statements
            }
        };
        Ok(self.after_calls(statements))
    }

    /// The assignments that follow a call.
    fn results(
        &mut self,
        targets: &[Written],
        call: &Written,
        scope: &Scope,
    ) -> Checked<Vec<Statement>> {
        let values = self.values(call, scope)?;
        if !values.iter().all(is_temporary) {
            return Err(Diagnostic::error("this is not an action")
                .label(&call.span, "expected a call or `:=`"));
        } else if values.len() != targets.len() {
            let message = format!(
                "this call has {}, not {}",
                count(values.len(), "result"),
                targets.len()
            );
            return Err(Diagnostic::error(message).at(&call.span));
        }
        let assignment = |(target, value)| {
            let target = self.resolve(target, scope)?;
            Ok(Statement::Assign(vec![
                self.assignment(&target, Some(value))?,
            ]))
        };
        targets.iter().zip(&values).map(assignment).collect()
    }

    /// A formula or term with no free variables, of the `wanted` sort if there is one.
    fn closed(
        &mut self,
        written: &Written,
        wanted: Option<Option<SortId>>,
        scope: &Scope,
    ) -> Checked<(Expr, Option<SortId>)> {
        let written = self.resolve(written, scope)?;
        let mut inference = self.inference();
        inference.close(NO_FREE_VARIABLES);
        let (value, inferred) = match wanted {
            Some(sort) => (inference.expect(&written, sort.into())?, sort.into()),
            None => inference.infer(&written)?,
        };
        let sort = if let Inferred::Sort(sort) = inference.resolve(inferred) {
            Some(sort)
        } else {
            None
        };
        Ok((self.finish(&inference, &value)?, sort))
    }

    fn initialised(
        &mut self,
        variable: &Typed,
        written: &Written,
        scope: &Scope,
    ) -> Checked<Statement> {
        let wanted = variable
            .sort
            .as_ref()
            .map(|sort| self.sort(sort, scope))
            .transpose()?;
        let (value, result) = self.closed(written, wanted, scope)?;
        let sides = Box::new([
            Expr::Apply(self.named_choice(&variable.name, result)?, vec![]),
            value,
        ]);
        let formula = if result.is_some() {
            Expr::Equal(sides)
        } else {
            Expr::Iff(sides)
        };
        Ok(Statement::Claim(
            Duty::Assume,
            Stated {
                formula,
                span: written.span.clone(),
            },
        ))
    }

    /// The test of an `if`, and the statements with which its first branch begins.
    fn condition(
        &mut self,
        condition: &Condition,
        scope: &Scope,
    ) -> Checked<(Expr, Vec<Statement>)> {
        let (names, written, extreme) = match condition {
            Condition::Any => {
                return Ok((
                    Expr::Apply(self.choice(String::new(), "*", None), vec![]),
                    vec![],
                ));
            }
            Condition::Holds(formula) => {
                return Ok((self.closed(formula, Some(None), scope)?.0, vec![]));
            }
            Condition::Some(names, formula, extreme) => (names, formula, extreme),
        };
        let locals: Vec<_> = names
            .iter()
            .map(|name| self.local(name, scope))
            .try_collect()?;
        let formula = self.closed(written, Some(None), scope)?.0;
        let measure = extreme
            .as_ref()
            .map(|(_, measure)| self.closed(measure, None, scope))
            .transpose()?;
        if let Some(Statement::Call(call)) = self.calls().first() {
            return Err(Diagnostic::error("`if some` cannot call an action").at(&call.span));
        }
        let signature = &self.program.signature;
        let fresh = measure
            .iter()
            .map(|it| &it.0)
            .chain([&formula])
            .map(Expr::fresh_number)
            .max()
            .unwrap_or(0);
        let variable = |(number, &local): (usize, &SymbolId)| Var {
            number,
            sort: signature[local].result().unwrap_or(self.booleans.0),
        };
        let variables = (fresh..).zip(&locals).map(variable).collect_vec();
        let general = |expr: &Expr| {
            let expr = expr.with_constants(|symbol| {
                let variable =
                    Expr::Var(variables[locals.iter().position(|&local| local == symbol)?]);
                Some(if signature[symbol].result().is_some() {
                    variable
                } else {
                    self.booleans.holds(signature, variable)
                })
            });
            self.booleans.tidied(signature, &expr)
        };
        let some = |body| Expr::quantified(Quantifier::Exists, variables.clone(), body);
        let mut facts = vec![formula.clone()];
        if let Some(((measure, sort), (extreme, written))) = measure.zip(extreme.as_ref()) {
            let sort = sort.ok_or_else(|| {
                Diagnostic::error("only elements can be compared").at(&written.span)
            })?;
            let is_plain = matches!(measure, Expr::Apply(symbol, _) if locals.contains(&symbol));
            let sign = if is_plain && self.program.version < 6 {
                "<="
            } else {
                "<"
            };
            let mut sides = vec![general(&measure), measure];
            let differ =
                is_plain.then(|| Expr::equal(sides[0].clone(), sides[1].clone()).negated());
            sides.rotate_left(usize::from(*extreme == Extreme::Greatest));
            let beats = self
                .find(&self.overloaded_name(sign, sort))
                .map(|order| Expr::Apply(order, sides));
            facts.push(
                some(Expr::and(
                    [general(&formula)].into_iter().chain(beats).chain(differ),
                ))
                .negated(),
            );
        }
        let chosen = Statement::Claim(
            Duty::Assume,
            Stated {
                formula: Expr::and(facts),
                span: written.span.clone(),
            },
        );
        Ok((some(general(&formula)), vec![chosen]))
    }

    /// Both sides are resolved already.
    fn assignment(&mut self, left: &Written, value: Option<&Written>) -> Checked<Assignment> {
        let refuse = |name: &Span, why| {
            Err(Diagnostic::error(format!("`{}` cannot be assigned", name.text())).label(name, why))
        };
        let Some((name, arguments)) =
            Some(left)
                .filter(|it| !is_temporary(it))
                .and_then(|it| match &it.kind {
                    Kind::Apply(name, arguments) => Some((name, arguments)),
                    _ => None,
                })
        else {
            return refuse(&left.span, "it is neither a symbol nor a local variable");
        };
        let (mut inference, signature) = (self.inference(), &self.program.signature);
        let (target, terms) = inference.application(name, arguments)?;
        if signature[target].definition.is_some() {
            return refuse(&name.span, "it has a definition");
        } else if signature.is_value(target) {
            return refuse(&name.span, "it is a value of an enumerated type");
        }
        inference.close("it does not occur on the left of `:=`");
        let value = value
            .map(|value| inference.expect(value, signature[target].result().into()))
            .transpose()?;
        let value = value
            .map(|value| self.finish(&inference, &value))
            .transpose()?;
        let terms = self
            .finish(&inference, &Expr::Apply(target, terms))?
            .children()
            .to_vec();
        let nested = |term: &Expr| {
            term.free_variables()
                .into_iter()
                .any(|variable| !terms.contains(&Expr::Var(variable)))
        };
        if let Some(place) = terms.iter().position(nested) {
            let message = "a variable on the left of `:=` must be an argument by itself";
            return Err(Diagnostic::error(message).at(&arguments[place].span));
        }
        if terms
            .iter()
            .flat_map(Expr::free_variables)
            .duplicates()
            .next()
            .is_some()
        {
            let warning = Diagnostic::warning("a variable occurs twice on the left of `:=`");
            let note = "Ivy does not tie the two places together; here only the tuples that match are assigned";
            self.warnings.push(warning.at(&name.span).note(note));
        }
        Ok(Assignment {
            target,
            arguments: terms,
            value,
        })
    }
}

/// Whether a resolved term is the result of a call.
fn is_temporary(term: &Written) -> bool {
    matches!(&term.kind, Kind::Apply(name, _) if name.text.starts_with('\''))
}
