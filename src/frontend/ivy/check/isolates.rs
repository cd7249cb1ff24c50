//! Checks the declarations that say what runs and who proves what: exports, isolates and delegates.

use super::checker::{Checker, unknown};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::frontend::ivy::modules::Scoped;
use crate::frontend::ivy::program::{Delegate, Isolate};
use crate::frontend::ivy::scope::Scope;
use crate::frontend::ivy::syntax::{self, Declaration, Name, THIS};
use crate::logic::check::Checked;

impl Checker {
    pub fn arrange(&mut self, scoped: &Scoped) -> Checked<()> {
        let scope = &scoped.scope;
        match scoped.declaration {
            Declaration::Export(name) => self.program.exports.push(self.action(name, scope)?),
            Declaration::Private(name) => {
                self.program.private.insert(scope.reference(&name.text));
            }
            Declaration::Isolate(written) => self.isolate(written, scope)?,
            Declaration::Delegate { actions, to } => {
                let delegate = match to {
                    Some(object) => Delegate::Object(self.reference(object, scope)?),
                    None => Delegate::Callers,
                };
                for name in actions {
                    let action = self.action(name, scope)?;
                    self.program.delegates.insert(action, delegate.clone());
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Adds what Ivy implies: the isolate `this`, and the `global` names after each `with`.
    pub fn complete_isolates(&mut self) {
        let extra = self.program.isolates.get(limits::ISOLATES);
        if let Some(span) = extra.and_then(|isolate| isolate.span.as_ref()) {
            let message = format!("there are more than {} isolates", limits::ISOLATES);
            let error = Diagnostic::error(message).at(span);
            self.report(error);
        }
        let program = &mut self.program;
        let has_this = program.isolates.iter().any(|isolate| isolate.name == THIS);
        if !program.is_legacy() && !has_this {
            program.isolates.push(Isolate {
                name: THIS.into(),
                span: None,
                verified: vec![THIS.into()],
                with: vec![],
                is_trusted: false,
            });
        }
        for isolate in &mut program.isolates {
            isolate.with.extend(self.global.iter().cloned());
        }
    }

    fn isolate(&mut self, written: &syntax::Isolate, scope: &Scope) -> Checked<()> {
        let references = |names: &[Name]| -> Checked<Vec<String>> {
            let references = names.iter().map(|name| self.reference(name, scope));
            references.collect()
        };
        let isolate = Isolate {
            name: scope.qualify(&written.name.text),
            span: Some(written.name.span.clone()),
            verified: references(&written.verified)?,
            with: references(&written.with)?,
            is_trusted: written.is_trusted,
        };
        self.program.isolates.push(isolate);
        Ok(())
    }

    /// The full name of what an isolate lists.
    fn reference(&self, name: &Name, scope: &Scope) -> Checked<String> {
        let program = &self.program;
        let full = scope.reference(&name.text);
        let is_known = full == THIS
            || program.declared.contains_key(&full)
            || program.objects.contains(&full)
            || program.labels.contains(&full);
        if !is_known {
            let known = program.objects.iter().chain(&program.labels);
            return Err(unknown("object", name, known));
        }
        Ok(full)
    }
}
