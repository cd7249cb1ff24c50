//! Checks what a program states outside its actions: axioms, properties, invariants, `init`
//! formulas and interpretations. Each gets the label by which isolates select it.

use super::checker::{Checker, unknown};
use crate::diagnostic::{Diagnostic, Span};
use crate::frontend::ivy::modules::Scoped;
use crate::frontend::ivy::program::{Builtin, Interpretation, Native, Proposition};
use crate::frontend::ivy::syntax::{Declaration, Interpret, is_operator};
use crate::logic::SortId;
use crate::logic::check::Checked;

impl Checker {
    pub fn state(&mut self, scoped: &Scoped) -> Checked<()> {
        let scope = &scoped.scope;
        match scoped.declaration {
            Declaration::Proposition(written) => {
                let proposition = Proposition {
                    role: written.role,
                    label: self.label(written.label.as_ref(), scope, &scoped.sections),
                    stated: self.stated(&written.formula, scope)?,
                };
                self.program.propositions.push(proposition);
            }
            Declaration::Interpret(written) => self.interpret(written, scoped)?,
            Declaration::Native(span) => {
                let native = Native {
                    label: self.label(None, scope, &scoped.sections),
                    span: span.clone(),
                };
                self.program.natives.push(native);
            }
            _ => {}
        }
        Ok(())
    }

    fn interpret(&mut self, written: &Interpret, scoped: &Scoped) -> Checked<()> {
        let subject = self.full_name(&written.subject.text, &scoped.scope);
        let sort = match self.types.get(&subject) {
            // The values of an enumeration are no numbers.
            Some(&Some(sort)) if self.program.signature[sort].values.is_empty() => Some(sort),
            Some(_) => None,
            None if self.find(&subject).is_some() || is_operator(&subject) => None,
            None => return Err(unknown("type", &written.subject, self.types.keys())),
        };
        if let Some(sort) = sort {
            self.refuse_defined_operators(sort, &written.span)?;
        }
        let interpretation = Interpretation {
            label: self.label(None, &scoped.scope, &scoped.sections),
            subject,
            meaning: sort.zip(written.domain.clone()),
            span: written.span.clone(),
        };
        self.refuse_conflict(&interpretation)?;
        self.program.interpretations.push(interpretation);
        Ok(())
    }

    /// Otherwise two isolates could each prove what holds of another type.
    fn refuse_conflict(&self, new: &Interpretation) -> Checked<()> {
        for earlier in &self.program.interpretations {
            if earlier.subject == new.subject && earlier.span.text() != new.span.text() {
                let message = format!("`{}` is interpreted twice", new.subject);
                let error = Diagnostic::error(message).at(&new.span);
                return Err(error.label(&earlier.span, "first here"));
            }
        }
        Ok(())
    }

    fn refuse_defined_operators(&self, sort: SortId, theory: &Span) -> Checked<()> {
        for (symbol, definition) in &self.program.definitions {
            if let Some(overload) = self.program.overloads.get(symbol)
                && overload.sort == sort
                && let Builtin::Comparison(sign) | Builtin::Operation(sign) = overload.meaning
            {
                let error = Diagnostic::error(format!("`{sign}` is defined twice"));
                return Err(error
                    .at(&definition.span)
                    .label(theory, "this defines it too"));
            }
        }
        Ok(())
    }
}
