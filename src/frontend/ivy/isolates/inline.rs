//! Writes out an action with its monitors and calls, as one isolate sees them.
//!
//! Each call gets local symbols of its own. With `action f(x) = { require p(x) }`, the statement
//! `f(c)` becomes `let x1 = c; assert p(x1)`, and a call from the environment `assume p(x2)`.

use super::commands::{Command, HiddenBody, Point, Reliance, Routine};
use super::legacy_axioms::with_axioms;
use super::treatment::Treatment;
use super::view::View;
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Span};
use crate::frontend::ivy::program::{Action, ActionId, Body, Call, Statement};
use crate::frontend::ivy::refusals::{CALL_DEPTH, actions_too_large, calls_too_deep, native_code};
use crate::frontend::ivy::syntax::{Role, Timing};
use crate::logic::check::Checked;
use crate::logic::{Expr, Signature, Stated, SymbolId};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

pub struct Inliner<'a> {
    view: &'a View<'a>,
    pub signature: Signature,
    axioms: &'a [Stated],
    borrowed: Vec<Borrowed>,
    interface: BTreeSet<ActionId>,
    /// What hidden actions may have changed since the borrowed invariants were last assumed.
    volatile: BTreeSet<SymbolId>,
    /// These three are those of the routine at hand.
    locals: Vec<SymbolId>,
    invoked: BTreeSet<ActionId>,
    inlined: BTreeSet<ActionId>,
    callers: Vec<ActionId>,
    depth: usize,
    size: usize,
}

/// An invariant of another isolate.
struct Borrowed {
    /// Its place among the program's propositions.
    place: usize,
    /// Whether it comes before all of the isolate's own. Only then may the proofs of those rest on
    /// it at the end of an action, or two isolates could prove theirs from each other.
    is_earlier: bool,
    guarantors: BTreeSet<ActionId>,
}

type Renaming = BTreeMap<SymbolId, SymbolId>;

/// One call of an action.
struct Invocation<'a> {
    action: ActionId,
    is_external: bool,
    /// Its copy of each of the action's inputs and outputs.
    formals: &'a Renaming,
    span: &'a Span,
}

/// One body in one call.
struct Frame<'a> {
    treatment: Treatment,
    /// The copy of each of its parameters and local symbols.
    renaming: Renaming,
    span: &'a Span,
}

impl Frame<'_> {
    fn symbol(&self, symbol: SymbolId) -> SymbolId {
        self.renaming.get(&symbol).copied().unwrap_or(symbol)
    }
}

impl<'a> Inliner<'a> {
    pub fn new(
        view: &'a View<'a>,
        views: &[View],
        signature: Signature,
        axioms: &'a [Stated],
        volatile: BTreeSet<SymbolId>,
    ) -> Self {
        Inliner {
            view,
            signature,
            axioms,
            borrowed: borrowed_invariants(view, views),
            interface: view.interface(),
            volatile,
            locals: vec![],
            invoked: BTreeSet::new(),
            inlined: BTreeSet::new(),
            callers: vec![],
            depth: 0,
            size: 0,
        }
    }

    /// A call of this action by the environment.
    pub fn entry(&mut self, id: ActionId) -> Checked<Routine> {
        let action = &self.view.program.actions[id];
        let formals = self.fresh(action.formals());
        let commands = self.invoke(&Invocation {
            action: id,
            is_external: true,
            formals: &formals,
            span: &action.span,
        })?;
        let inputs = action.inputs.iter().map(|input| formals[input]).collect();
        Ok(self.routine(&action.name, inputs, commands))
    }

    /// The initialisers in turn, from a state that meets these conditions.
    pub fn initialiser(&mut self, conditions: &[Stated]) -> Checked<Routine> {
        let program = self.view.program;
        let mut blocks = vec![];
        for &id in &program.initialisers {
            blocks.push(Command::Block(self.invoke(&Invocation {
                action: id,
                is_external: true,
                formals: &Renaming::new(),
                span: &program.actions[id].span,
            })?));
        }
        let assume = |condition: &Stated| Command::Assume(condition.formula.clone());
        let mut commands = conditions.iter().map(assume).collect_vec();
        commands.extend(self.sequence(blocks));
        Ok(self.routine("init", vec![], commands))
    }

    fn routine(&mut self, name: &str, inputs: Vec<SymbolId>, commands: Vec<Command>) -> Routine {
        Routine {
            name: name.into(),
            inputs,
            locals: take(&mut self.locals),
            commands,
            invoked: take(&mut self.invoked),
            inlined: take(&mut self.inlined),
        }
    }

    /// A new local copy of each symbol.
    fn fresh(&mut self, symbols: impl Iterator<Item = SymbolId>) -> Renaming {
        let mut renaming = Renaming::new();
        for symbol in symbols.unique() {
            let copy = self.signature.add(self.signature[symbol].clone());
            self.locals.push(copy);
            renaming.insert(symbol, copy);
        }
        self.size += renaming.len();
        renaming
    }

    fn invoke(&mut self, invocation: &Invocation) -> Checked<Vec<Command>> {
        let program = self.view.program;
        let id = invocation.action;
        if self.callers.contains(&id) {
            let title = program.actions[id].title();
            let message = format!("`{title}` calls itself, which is not supported");
            return Err(Diagnostic::error(message).at(invocation.span));
        }
        let is_entry = self.callers.is_empty() && !program.initialisers.contains(&id);
        let is_in_interface = self.interface.contains(&id);
        self.invoked.insert(id);

        let mut commands = vec![];
        if is_entry || is_in_interface {
            commands.extend(self.rely(Point::StartOf(id), |_| true));
        }
        self.callers.push(id);
        let mut bodies = vec![];
        for body in program.bodies(id) {
            match Treatment::of(self.view, id, body, invocation.is_external) {
                Some(treatment) => {
                    let frame = self.frame(body.action, treatment, invocation);
                    commands.extend(self.old_values(&program.actions[body.action], &frame));
                    bodies.extend(self.seen_body(body.action, &frame)?);
                }
                None => bodies.extend(self.hidden_body(body, invocation)),
            }
        }
        self.callers.pop();
        commands.extend(self.sequence(bodies));
        commands.extend(self.rely(Point::EndOf(id), |invariant| {
            let is_guaranteed = invariant.guarantors.contains(&id);
            if is_in_interface {
                invariant.is_earlier
            } else {
                is_guaranteed && (invariant.is_earlier || !is_entry)
            }
        }));
        Ok(commands)
    }

    /// Assumes the borrowed invariants that hold at this point, if there are any.
    fn rely(&self, point: Point, holds: impl Fn(&Borrowed) -> bool) -> Option<Command> {
        let holding = self.borrowed.iter().filter(|invariant| holds(invariant));
        let invariants = holding.map(|invariant| invariant.place).collect_vec();
        if invariants.is_empty() {
            return None;
        }
        let propositions = &self.view.program.propositions;
        let formulas = invariants
            .iter()
            .map(|&place| &propositions[place].stated.formula);
        let symbols = formulas.clone().flat_map(Expr::symbols);
        let mut commands = vec![];
        for symbol in self.signature.closure(symbols, |_| false) {
            if self.volatile.contains(&symbol) {
                commands.push(Command::havoc(&self.signature, symbol));
            }
        }
        commands.extend(formulas.cloned().map(Command::Assume));
        Some(Command::Rely(Reliance {
            point,
            invariants,
            commands,
        }))
    }

    /// All the bodies of one call share its inputs and outputs.
    fn frame<'s>(
        &mut self,
        body: ActionId,
        treatment: Treatment,
        invocation: &Invocation<'s>,
    ) -> Frame<'s> {
        let actions = &self.view.program.actions;
        let mut renaming = self.fresh(actions[body].locals.iter().copied());
        let called = actions[invocation.action].formals();
        for (own, formal) in actions[body].formals().zip(called) {
            renaming.insert(own, invocation.formals[&formal]);
        }
        Frame {
            treatment,
            renaming,
            span: invocation.span,
        }
    }

    fn old_values(&self, body: &Action, frame: &Frame) -> Vec<Command> {
        let mut commands = vec![];
        for old in &body.old_values {
            let parameters = self.signature[old.original].parameters();
            let value = Expr::apply(frame.symbol(old.original), &parameters);
            commands.push(Command::Let(frame.symbol(old.copy), value));
        }
        commands
    }

    /// Ivy joins the bodies into one block, but for what follows a `var` in each.
    fn seen_body(&mut self, body: ActionId, frame: &Frame) -> Checked<Vec<Command>> {
        self.inlined.insert(body);
        let mut commands = self.statements(&self.view.program.actions[body].body, frame)?;
        let opens_scope = |command: &Command| matches!(command, Command::NewScope);
        if let Some(first) = commands.iter().position(opens_scope) {
            let scoped = commands.split_off(first);
            commands.push(Command::Block(self.sequence(scoped)));
        }
        Ok(commands)
    }

    /// Outputs start arbitrary, so only one that is an input too has a value to lose.
    fn hidden_body(&self, body: Body, invocation: &Invocation) -> Vec<Command> {
        let mut commands = vec![Command::Hidden(HiddenBody {
            action: body.action,
            span: invocation.span.clone(),
        })];
        let action = &self.view.program.actions[invocation.action];
        for output in &action.outputs {
            if body.timing == Timing::Implement && action.inputs.contains(output) {
                commands.push(Command::havoc(&self.signature, invocation.formals[output]));
            }
        }
        commands
    }

    fn sequence(&self, commands: Vec<Command>) -> Vec<Command> {
        if !self.view.program.is_legacy() {
            return commands;
        }
        with_axioms(commands, self.axioms, &self.signature)
    }

    fn block(&mut self, statements: &[Statement], frame: &Frame) -> Checked<Vec<Command>> {
        let commands = self.statements(statements, frame)?;
        Ok(self.sequence(commands))
    }

    fn statements(&mut self, statements: &[Statement], frame: &Frame) -> Checked<Vec<Command>> {
        if self.depth == CALL_DEPTH {
            return Err(calls_too_deep(frame.span));
        }
        self.depth += 1;
        let mut commands = vec![];
        for statement in statements {
            commands.push(self.statement(statement, frame)?);
            self.size += 1;
            if self.size > limits::EXPANDED_SIZE {
                return Err(actions_too_large(frame.span));
            }
        }
        self.depth -= 1;
        Ok(commands)
    }

    fn statement(&mut self, statement: &Statement, frame: &Frame) -> Checked<Command> {
        Ok(match statement {
            Statement::Block(inner) => Command::Block(self.block(inner, frame)?),
            Statement::NewScope => Command::NewScope,
            Statement::Assertion(kind, stated) if frame.treatment.assumes(*kind) => {
                Command::Assume(self.renamed(&stated.formula, frame))
            }
            Statement::Assertion(_, stated) => Command::Assert(Stated {
                formula: self.renamed(&stated.formula, frame),
                span: stated.span.clone(),
            }),
            Statement::Assign(assignment) => {
                let mut renamed = assignment.with_terms(|term| self.renamed(term, frame));
                renamed.target = frame.symbol(assignment.target);
                Command::Assign(renamed)
            }
            Statement::If(test, then, otherwise) => Command::If(
                self.renamed(test, frame),
                self.block(then, frame)?,
                self.block(otherwise, frame)?,
            ),
            Statement::Call(call) => Command::Block(self.call(call, frame)?),
            Statement::Native(span) => return Err(native_code(span)),
        })
    }

    fn renamed(&mut self, expr: &Expr, frame: &Frame) -> Expr {
        self.size += expr.parts().count();
        expr.with_symbols(|symbol| frame.symbol(symbol))
    }

    fn call(&mut self, call: &Call, frame: &Frame) -> Checked<Vec<Command>> {
        let callee = &self.view.program.actions[call.action];
        let formals = self.fresh(callee.formals());
        let mut commands = vec![];
        for (input, argument) in callee.inputs.iter().zip(&call.arguments) {
            commands.push(Command::Let(formals[input], self.renamed(argument, frame)));
        }
        commands.extend(self.invoke(&Invocation {
            action: call.action,
            is_external: frame.treatment.is_external_call(self.view, call.action),
            formals: &formals,
            span: &call.span,
        })?);
        for (&result, output) in call.results.iter().zip(&callee.outputs) {
            let value = Expr::Apply(formals[output], vec![]);
            commands.push(Command::Let(frame.symbol(result), value));
        }
        Ok(commands)
    }
}

fn borrowed_invariants(view: &View, views: &[View]) -> Vec<Borrowed> {
    let mut borrowed = vec![];
    let mut is_earlier = true;
    for (place, proposition) in view.program.propositions.iter().enumerate() {
        if proposition.role == Role::Invariant && view.proves(proposition) {
            is_earlier = false;
        } else if view.borrows(proposition) {
            borrowed.push(Borrowed {
                place,
                is_earlier,
                guarantors: view.guarantors(proposition, views),
            });
        }
    }
    borrowed
}
