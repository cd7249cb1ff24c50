//! Checks actions, monitors and initialisers: first the parameters of all, since any may call any
//! other, and then their statements. Each monitor ends up with the parameters of its target.

use super::checker::{Checker, Context, Effects, Local, local_key};
use crate::diagnostic::{Diagnostic, Span};
use crate::frontend::ivy::modules::Scoped;
use crate::frontend::ivy::program::{Action, ActionId, Body};
use crate::frontend::ivy::refusals::unsupported;
use crate::frontend::ivy::scope::Scope;
use crate::frontend::ivy::syntax::{self, Declaration, Timing};
use crate::logic::check::Checked;
use crate::logic::{SymbolId, SymbolKind};
use itertools::Itertools;

/// An action whose statements are still to be checked. It has the same place in its list as the
/// action has in the program's.
struct Pending<'a> {
    written: &'a syntax::Action,
    scope: &'a Scope,
    parameters: Vec<Local>,
}

impl Checker {
    pub fn check_actions(&mut self, declarations: &[Scoped]) {
        let mut pending = vec![];
        self.each(declarations, |checker, scoped| {
            checker.declare_action(scoped, &mut pending)
        });
        self.each(declarations, |checker, scoped| {
            checker.declare_mixin(scoped, &mut pending)
        });
        for (id, action) in pending.into_iter().enumerate() {
            self.check_body(id, action);
        }
    }

    fn declare_action<'a>(
        &mut self,
        scoped: &'a Scoped,
        pending: &mut Vec<Pending<'a>>,
    ) -> Checked<()> {
        let Declaration::Action(written) = scoped.declaration else {
            return Ok(());
        };
        let name = self.reserve(&written.name, &scoped.scope)?;
        let id = self.add_action(name.clone(), written, &scoped.scope)?;
        self.actions.insert(name, id);
        pending.push(self.pending(written, &scoped.scope));
        Ok(())
    }

    fn declare_mixin<'a>(
        &mut self,
        scoped: &'a Scoped,
        pending: &mut Vec<Pending<'a>>,
    ) -> Checked<()> {
        let scope = &scoped.scope;
        match scoped.declaration {
            Declaration::Mixin {
                mixer,
                timing,
                target,
            } => {
                let body = Body {
                    timing: *timing,
                    action: self.action(mixer, scope)?,
                };
                self.mix(body, self.action(target, scope)?, &mixer.span, pending)
            }
            Declaration::Monitor(_, written) if written.is_initialiser() => {
                let name = self.anonymous_name(scoped);
                let id = self.push_action(name, &written.name.span, vec![], vec![]);
                self.program.initialisers.push(id);
                pending.push(self.pending(written, scope));
                Ok(())
            }
            Declaration::Monitor(timing, written) => {
                let name = self.anonymous_name(scoped);
                let target = self.action(&written.name, scope)?;
                let action = self.add_action(name, written, scope)?;
                self.inherit(action, target, &pending[target].parameters);
                pending.push(self.pending(written, scope));
                let timing = *timing;
                self.mix(Body { timing, action }, target, &written.name.span, pending)
            }
            _ => Ok(()),
        }
    }

    /// With the parameters that are now in scope.
    fn pending<'a>(&self, written: &'a syntax::Action, scope: &'a Scope) -> Pending<'a> {
        Pending {
            written,
            scope,
            parameters: self.context.locals.clone(),
        }
    }

    /// A name for the next action, inside the objects and sections where it is written.
    fn anonymous_name(&mut self, scoped: &Scoped) -> String {
        let own = format!("'monitor{}", self.program.actions.len());
        let name = scoped.scope.label(&own);
        self.note_sections(&name, &scoped.sections);
        name
    }

    /// Adds an action with no body yet, and brings its parameters into scope.
    fn add_action(
        &mut self,
        name: String,
        written: &syntax::Action,
        scope: &Scope,
    ) -> Checked<ActionId> {
        let mut inputs = vec![];
        for parameter in scope.parameters() {
            let result = self.type_of(&parameter.written, &parameter.scope)?;
            let own = &parameter.written.name.text;
            inputs.push(self.add_local(parameter.key.clone(), own, result));
        }
        for input in &written.inputs {
            inputs.push(self.declare_typed_local(input, scope)?);
        }
        let mut outputs = vec![];
        for output in &written.outputs {
            let result = self.type_of(output, scope)?;
            // An output with the name and the type of an input is that input.
            outputs.push(match self.find(&local_key(&output.name.text)) {
                Some(input) if self.program.signature[input].result() == result => input,
                _ => self.declare_local(&output.name, result)?,
            });
        }
        Ok(self.push_action(name, &written.name.span, inputs, outputs))
    }

    fn push_action(
        &mut self,
        name: String,
        span: &Span,
        inputs: Vec<SymbolId>,
        outputs: Vec<SymbolId>,
    ) -> ActionId {
        self.program.actions.push(Action {
            name,
            span: span.clone(),
            inputs,
            outputs,
            locals: vec![],
            old_values: vec![],
            body: vec![],
            mixins: vec![],
        });
        self.program.actions.len() - 1
    }

    /// A monitor takes the parameters that it leaves out from its target, under the same names.
    fn inherit(&mut self, monitor: ActionId, target: ActionId, parameters: &[Local]) {
        let target = self.program.actions[target].clone();
        let mut own = self.program.actions[monitor].clone();
        for &formal in target.inputs.iter().skip(own.inputs.len()) {
            own.inputs.push(self.inherited(formal, &target, parameters));
        }
        for &formal in target.outputs.iter().skip(own.outputs.len()) {
            own.outputs
                .push(self.inherited(formal, &target, parameters));
        }
        self.program.actions[monitor] = own;
    }

    /// The monitor's own symbol for one of its target's `parameters`.
    fn inherited(&mut self, formal: SymbolId, target: &Action, parameters: &[Local]) -> SymbolId {
        let like = self.program.signature[formal].clone();
        let key = local_key(&like.name);
        // That of an object around the target has no name outside that object.
        let is_named = |local: &Local| local.symbol == formal && local.key == key;
        if !parameters.iter().any(is_named) {
            return self.add_local(String::new(), &like.name, like.result());
        }
        match self.find(&key) {
            Some(shared) if target.outputs.contains(&formal) => shared,
            _ => self.add_local(key, &like.name, like.result()),
        }
    }

    fn mix(&mut self, body: Body, target: ActionId, span: &Span, all: &[Pending]) -> Checked<()> {
        let actions = &self.program.actions;
        let mixer = &actions[body.action];
        let mixed = &actions[target];
        let refuse = |message: &str| {
            let error = Diagnostic::error(format!("{message} `{}`", mixed.name)).at(span);
            Err(error.label(&mixed.span, "declared here"))
        };
        if self.kinds(&mixer.inputs) != self.kinds(&mixed.inputs)
            || self.kinds(&mixer.outputs) != self.kinds(&mixed.outputs)
        {
            return refuse("the parameters or results do not match those of");
        }
        let has_body = mixed.implementation().is_some() || !all[target].written.body.is_empty();
        if body.timing == Timing::Implement && has_body {
            return refuse("this is a second implementation of");
        }
        // Whether Ivy runs the monitors of a monitor depends on the order of the text, and on
        // there being isolates.
        let mut mixins = actions.iter().flat_map(|action| &action.mixins);
        let is_mixed_in = mixins.any(|other| other.action == target);
        if is_mixed_in || !mixer.mixins.is_empty() || body.action == target {
            let what = "mixing into an action that is itself mixed in is";
            return Err(unsupported(what, span));
        }
        if body.timing != Timing::Implement {
            self.program.monitors.insert(body.action);
        }
        self.program.actions[target].mixins.push(body);
        Ok(())
    }

    fn kinds(&self, symbols: &[SymbolId]) -> Vec<SymbolKind> {
        let kind = |&symbol: &SymbolId| self.program.signature[symbol].kind;
        symbols.iter().map(kind).collect()
    }

    fn check_body(&mut self, id: ActionId, pending: Pending) {
        let Pending { written, scope, .. } = pending;
        let first_local = self.program.signature.symbols().len();
        self.context = Context {
            locals: pending.parameters,
            bound: vec![],
            effects: Some(Effects {
                calls: vec![],
                old_values: vec![],
                first_local,
            }),
        };
        // An initialiser runs for all values of its parameters at once.
        if written.is_initialiser() {
            let variables = written.inputs.iter();
            match variables
                .map(|input| self.qualified(input, scope))
                .try_collect()
            {
                Ok(variables) => self.context.bound = variables,
                Err(error) => self.report(error),
            }
        }
        let body = self.block(&written.body, scope);
        let effects = std::mem::take(&mut self.context).effects;
        let action = &mut self.program.actions[id];
        action.body = body;
        action.locals = self.program.signature.symbols().skip(first_local).collect();
        action.old_values = effects.map_or(vec![], |effects| effects.old_values);
    }
}
