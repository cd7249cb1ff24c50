//! What the expansion of a formula knows of its surroundings: the variables in scope, and which
//! state it speaks of.

use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::Checked;
use crate::logic::written::{Kind, Typed, Written};

/// The names of one declaration. A macro's body has a frame of its own.
#[derive(Default)]
pub struct Frame {
    /// Innermost last.
    pub bindings: Vec<Binding>,
    /// The names in capitals that nothing binds, each with the variable that stands for it.
    pub free: Vec<(String, Typed)>,
}

/// What a variable, a parameter or a `let` stands for.
pub struct Binding {
    pub name: String,
    pub value: Written,
    /// What it stands for inside `new`. mypyvy substitutes the text of a macro's argument, so a
    /// `new` in the body reaches it. That can be an error, but only if it is used there.
    pub next_value: Checked<Written>,
}

impl Binding {
    /// One that `new` does not change.
    pub fn fixed(binder: &Typed, value: Written) -> Binding {
        Binding {
            name: binder.name.text.clone(),
            next_value: Ok(value.clone()),
            value,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Place {
    pub depth: usize,
    pub is_in_transition: bool,
    pub is_in_new: bool,
    /// Whether a term from elsewhere may land here, so that a binder must take a name of its own.
    pub is_exposed: bool,
    /// Whether this is the body of a definition with parameters.
    pub is_substituted: bool,
}

impl Place {
    /// The place inside a `new`, or under a prime.
    pub fn in_next_state(self, span: &Span) -> Checked<Place> {
        if !self.is_in_transition {
            return Err(Diagnostic::error("only a transition has a next state").at(span));
        }
        if self.is_in_new {
            return Err(Diagnostic::error("this is in the next state already").at(span));
        }
        Ok(Place {
            is_in_new: true,
            ..self
        })
    }
}

/// An occurrence of the variable that a binder binds.
pub fn variable(binder: &Typed) -> Written {
    let name = binder.name.clone();
    let span = name.span.clone();
    // In the shared tree each `_` is a new variable, and here it is a name like any other.
    let kind = if name.text == "_" {
        Kind::Apply(name, vec![])
    } else {
        Kind::Variable(Typed { name, sort: None })
    };
    Written { kind, span }
}
