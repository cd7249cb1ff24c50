//! Writes out the calls in an action, as one isolate sees them. No call, monitor or `old` remains, each call has local
//! symbols of its own, and each claim is an `assume` or an `assert`.

use super::isolates::{Part, View};
use super::model::{ActionId, Assignment, Call, Fact, Statement};
use super::syntax::{Duty, Role, Timing};
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::Checked;
use crate::logic::{Expr, Signature, Stated, SymbolId};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// A step of the environment, or the initialiser.
pub struct Step {
    pub name: String,
    pub inputs: Vec<SymbolId>,
    pub locals: Vec<SymbolId>,
    pub body: Vec<Statement>,
}

pub struct Inliner<'a> {
    view: &'a View<'a>,
    pub signature: Signature,
    axioms: &'a [Stated],
    /// The invariants of other isolates, each with the actions after which it holds.
    assumed: Vec<(&'a Stated, BTreeSet<ActionId>)>,
    interface: BTreeSet<ActionId>,
    /// What hidden actions may have changed since those invariants were last assumed.
    volatile: BTreeSet<SymbolId>,
    /// The actions whose bodies have been written out.
    pub used: BTreeSet<ActionId>,
    pub calls: Vec<&'a Call>,
    pub refusals: Vec<Diagnostic>,
    locals: Vec<SymbolId>,
    callers: Vec<ActionId>,
    depth: usize,
    size: usize,
}

type Renaming = BTreeMap<SymbolId, SymbolId>;

pub fn havoc(signature: &Signature, target: SymbolId) -> Statement {
    let arguments = signature[target]
        .parameters()
        .into_iter()
        .map(Expr::Var)
        .collect();
    Statement::Assign(vec![Assignment {
        target,
        arguments,
        value: None,
    }])
}

impl<'a> Inliner<'a> {
    pub fn new(
        view: &'a View<'a>,
        views: &[View],
        signature: Signature,
        axioms: &'a [Stated],
        volatile: BTreeSet<SymbolId>,
    ) -> Self {
        let (invariants, interface) = (
            view.program
                .facts
                .iter()
                .filter(|it| it.role == Role::Invariant),
            view.interface(),
        );
        // After its own actions, an isolate may assume only the invariants that come before its own.
        let earlier = invariants
            .clone()
            .take_while(|fact| !view.proves(fact))
            .count();
        let assumed = |(place, fact): (usize, &'a Fact)| {
            let others = &view.guarantors(fact, views) - &interface;
            (
                &fact.stated,
                if place < earlier {
                    &others | &interface
                } else {
                    others
                },
            )
        };
        let assumed = invariants
            .enumerate()
            .filter(|(_, fact)| view.assumes(fact))
            .map(assumed)
            .collect();
        let (used, calls, refusals, locals, callers, depth, size) = Default::default();
        Inliner {
            view,
            signature,
            axioms,
            assumed,
            interface,
            volatile,
            used,
            calls,
            refusals,
            locals,
            callers,
            depth,
            size,
        }
    }

    pub fn entry(&mut self, id: ActionId) -> Checked<Step> {
        let action = &self.view.program.actions[id];
        let formals = self.fresh(action.inputs.iter().chain(&action.outputs));
        let mut body = if self.interface.contains(&id) {
            vec![]
        } else {
            self.assumptions(|_| true)
        };
        body.extend(self.invoke(id, true, &formals, &action.span)?);
        let inputs = action.inputs.iter().map(|input| formals[input]).collect();
        Ok(Step {
            name: action.name.clone(),
            inputs,
            locals: std::mem::take(&mut self.locals),
            body,
        })
    }

    /// The initialisers that the isolate sees, after these statements.
    pub fn initialiser(&mut self, mut body: Vec<Statement>) -> Checked<Step> {
        let (view, mut blocks) = (self.view, vec![]);
        for &id in view
            .program
            .initialisers
            .iter()
            .filter(|&&it| view.sees_action(it))
        {
            blocks.push(Statement::Block(self.invoke(
                id,
                true,
                &Renaming::new(),
                &view.program.actions[id].span,
            )?));
        }
        body.extend(self.sequence(blocks));
        Ok(Step {
            name: "init".into(),
            inputs: vec![],
            locals: std::mem::take(&mut self.locals),
            body,
        })
    }

    fn fresh<'s>(&mut self, symbols: impl Iterator<Item = &'s SymbolId>) -> Renaming {
        let renaming = symbols
            .unique()
            .map(|&symbol| (symbol, self.signature.add(self.signature[symbol].clone())))
            .collect_vec();
        self.size += renaming.len();
        self.locals.extend(renaming.iter().map(|(_, copy)| copy));
        renaming.into_iter().collect()
    }

    fn assumptions(&self, holds: impl Fn(&BTreeSet<ActionId>) -> bool) -> Vec<Statement> {
        let stated = self
            .assumed
            .iter()
            .filter(|(_, after)| holds(after))
            .map(|(stated, _)| *stated)
            .collect_vec();
        let support = self
            .signature
            .closure(stated.iter().flat_map(|it| it.formula.symbols()), |_| false);
        let changes = support
            .into_iter()
            .filter(|it| self.volatile.contains(it))
            .map(|it| havoc(&self.signature, it));
        changes
            .chain(
                stated
                    .into_iter()
                    .map(|it| Statement::Claim(Duty::Assume, it.clone())),
            )
            .collect()
    }

    /// The action with its monitors, over these copies of its parameters and results.
    fn invoke(
        &mut self,
        id: ActionId,
        is_outside: bool,
        formals: &Renaming,
        span: &Span,
    ) -> Checked<Vec<Statement>> {
        let (view, action) = (self.view, &self.view.program.actions[id]);
        if self.callers.contains(&id) {
            return Err(Diagnostic::error(format!(
                "`{}` calls itself, which is not supported",
                action.title()
            ))
            .at(span));
        }
        self.callers.push(id);
        let mut start = if self.interface.contains(&id) {
            self.assumptions(|_| true)
        } else {
            vec![]
        };
        let (mut statements, parts) = (vec![], view.parts(id, is_outside));
        let befores = parts
            .iter()
            .take_while(|part| action.mixins.contains(&(Timing::Before, part.action)))
            .count();
        for place in 0..=parts.len() {
            if place == befores && !view.sees_action(id) {
                let changed = action
                    .outputs
                    .iter()
                    .filter(|output| action.inputs.contains(output));
                statements.extend(changed.map(|output| havoc(&self.signature, formals[output])));
            }
            let Some(part) = parts.get(place) else { break };
            let own = &view.program.actions[part.action];
            let mut renaming = self.fresh(own.locals.iter());
            let targets = action
                .inputs
                .iter()
                .chain(&action.outputs)
                .map(|formal| formals[formal]);
            renaming.extend(own.inputs.iter().chain(&own.outputs).copied().zip(targets));
            for (copy, symbol) in &own.olds {
                let value = Expr::apply(
                    *renaming.get(symbol).unwrap_or(symbol),
                    &self.signature[*symbol].parameters(),
                );
                start.push(Statement::Let(renaming[copy], value));
            }
            self.used.insert(part.action);
            let mut body = self.statements(&own.body, part, &renaming, span)?;
            let scoped = body.split_off(
                body.iter()
                    .take_while(|it| !matches!(it, Statement::Var))
                    .count(),
            );
            statements.extend(
                body.into_iter()
                    .chain([Statement::Block(self.sequence(scoped))]),
            );
        }
        self.callers.pop();
        Ok([
            start,
            self.sequence(statements),
            self.assumptions(|after| after.contains(&id)),
        ]
        .concat())
    }

    fn block(
        &mut self,
        statements: &'a [Statement],
        part: &Part,
        renaming: &Renaming,
        span: &Span,
    ) -> Checked<Vec<Statement>> {
        self.statements(statements, part, renaming, span)
            .map(|statements| self.sequence(statements))
    }

    fn statements(
        &mut self,
        statements: &'a [Statement],
        part: &Part,
        renaming: &Renaming,
        span: &Span,
    ) -> Checked<Vec<Statement>> {
        self.depth += 1;
        if self.depth > 4 * limits::NESTING {
            return Err(Diagnostic::error(format!(
                "calls and blocks are nested more than {} deep",
                4 * limits::NESTING
            ))
            .at(span));
        }
        let statements = statements
            .iter()
            .map(|statement| self.statement(statement, part, renaming, span))
            .collect();
        self.depth -= 1;
        statements
    }

    fn statement(
        &mut self,
        statement: &'a Statement,
        part: &Part,
        renaming: &Renaming,
        span: &Span,
    ) -> Checked<Statement> {
        let symbol = |symbol: SymbolId| renaming.get(&symbol).copied().unwrap_or(symbol);
        let mut size = 1;
        let mut renamed = |expr: &Expr| {
            size += expr.parts().count();
            expr.with_symbols(symbol)
        };
        let statement = match statement {
            Statement::Block(inner) => Statement::Block(self.block(inner, part, renaming, span)?),
            Statement::Claim(duty, Stated { formula, span }) => {
                let duty = if *duty == Duty::Assume || part.assumed.contains(duty) {
                    Duty::Assume
                } else {
                    Duty::Assert
                };
                Statement::Claim(
                    duty,
                    Stated {
                        formula: renamed(formula),
                        span: span.clone(),
                    },
                )
            }
            Statement::Assign(assignments) => {
                let assignment = |Assignment {
                                      target,
                                      arguments,
                                      value,
                                  }: &Assignment| Assignment {
                    target: symbol(*target),
                    arguments: arguments.iter().map(&mut renamed).collect(),
                    value: value.as_ref().map(&mut renamed),
                };
                Statement::Assign(assignments.iter().map(assignment).collect())
            }
            Statement::If(test, then, otherwise) => Statement::If(
                renamed(test),
                self.block(then, part, renaming, span)?,
                self.block(otherwise, part, renaming, span)?,
            ),
            Statement::Call(call) => {
                let callee = &self.view.program.actions[call.action];
                let formals = self.fresh(callee.inputs.iter().chain(&callee.outputs));
                let inputs = callee
                    .inputs
                    .iter()
                    .zip(&call.arguments)
                    .map(|(it, value)| Statement::Let(formals[it], renamed(value)));
                let outputs = call.results.iter().zip(&callee.outputs);
                let outputs = outputs.map(|(&it, output)| {
                    Statement::Let(symbol(it), Expr::Apply(formals[output], vec![]))
                });
                self.calls.push(call);
                let body = self.invoke(
                    call.action,
                    self.view.is_outside(part.calls, call.action),
                    &formals,
                    &call.span,
                )?;
                Statement::Block(inputs.chain(body).chain(outputs).collect())
            }
            Statement::Foreign(refusal) => {
                self.refusals.push(refusal.clone());
                Statement::Block(vec![])
            }
            Statement::Var | Statement::Let(..) => statement.clone(),
        };
        self.size += size;
        let error = || {
            format!(
                "the actions have more than {} parts once their calls are written out",
                limits::EXPANDED_SIZE
            )
        };
        if self.size > limits::EXPANDED_SIZE {
            Err(Diagnostic::error(error()).at(span))
        } else {
            Ok(statement)
        }
    }

    /// Before 1.7, an axiom also binds just before a statement that changes one of its symbols which an earlier
    /// statement of the block has changed.
    fn sequence(&self, statements: Vec<Statement>) -> Vec<Statement> {
        if !self.view.program.is_legacy() {
            return statements;
        }
        let assigned = statements
            .iter()
            .map(|it| Statement::assigned(std::slice::from_ref(it)))
            .collect_vec();
        let (mut earlier, mut sequence) = (BTreeSet::new(), vec![]);
        for (place, statement) in statements.into_iter().enumerate() {
            let is_var = matches!(statement, Statement::Var);
            let now = if is_var {
                &assigned[place..]
            } else {
                &assigned[place..=place]
            };
            let changes_again = |symbol| {
                let support = self.signature.closure([symbol], |_| false);
                support.iter().any(|it| earlier.contains(it))
                    && now.iter().flatten().any(|it| support.contains(it))
            };
            let binding = self
                .axioms
                .iter()
                .filter(|it| it.formula.symbols().any(changes_again));
            sequence.extend(
                binding
                    .map(|axiom| Statement::Claim(Duty::Assume, axiom.clone()))
                    .chain([statement]),
            );
            earlier = if is_var {
                BTreeSet::new()
            } else {
                &earlier | &assigned[place]
            };
        }
        sequence
    }
}
