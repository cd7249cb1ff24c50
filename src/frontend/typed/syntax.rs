//! Expressions as both readers give them, with names, definitions and primes still in them, and the
//! scopes that say what the names stand for.

use super::tree::{Arithmetic, Binder, Literal, Name, Op};
use crate::diagnostic::Span;
use num_bigint::BigInt;
use std::ops::Range;
use std::rc::Rc;

/// The names in the step of a fold. No name of a spec's starts with `#`.
pub const SO_FAR: &str = "#so_far";
pub const PLACE: &str = "#place";

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: Rc<Kind>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Kind {
    /// A name, with its arguments if it has any.
    Use(Name, Vec<Term>),
    Op(Op, Vec<Term>),
    /// The set, then the body.
    Bind(Binder, Name, [Term; 2]),
    /// As [`Op::Except`], with the name of the old value.
    Except {
        old: Name,
        is_strict: bool,
        operands: [Term; 3],
    },
    /// The members of a set or the positions of a list, the start, and the step, which speaks of
    /// [`SO_FAR`] and [`PLACE`].
    Fold {
        is_list: bool,
        operands: [Term; 3],
    },
    Lambda(Vec<Name>, Term),
    /// Each definition sees those before it.
    Let(Vec<Definition>, Term),
    Prime(Term),
    Unchanged(Term),
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Term,
}

impl Term {
    fn children(&self) -> Vec<&Term> {
        match &*self.kind {
            Kind::Use(_, parts) | Kind::Op(_, parts) => parts.iter().collect(),
            Kind::Bind(_, _, parts) => parts.iter().collect(),
            Kind::Except { operands, .. } | Kind::Fold { operands, .. } => {
                operands.iter().collect()
            }
            Kind::Lambda(_, body) | Kind::Prime(body) | Kind::Unchanged(body) => vec![body],
            Kind::Let(definitions, body) => {
                let bodies = definitions.iter().map(|definition| &definition.body);
                bodies.chain([body]).collect()
            }
        }
    }

    pub fn mentions(&self, name: &str) -> bool {
        matches!(&*self.kind, Kind::Use(own, _) if &**own == name)
            || self.children().iter().any(|child| child.mentions(name))
    }

    /// With the parts for which `image` has a term replaced, but for those under a binder or a
    /// prime.
    pub fn replaced(&self, image: &impl Fn(&Term) -> Option<Term>) -> Term {
        if let Some(replacement) = image(self) {
            return replacement;
        }
        let all = |parts: &[Term]| parts.iter().map(|part| part.replaced(image)).collect();
        let definition = |old: &Definition| Definition {
            body: old.body.replaced(image),
            ..old.clone()
        };
        At(&self.span).term(match &*self.kind {
            Kind::Use(name, parts) => Kind::Use(name.clone(), all(parts)),
            Kind::Op(op, parts) => Kind::Op(op.clone(), all(parts)),
            Kind::Let(definitions, body) => Kind::Let(
                definitions.iter().map(definition).collect(),
                body.replaced(image),
            ),
            _ => return self.clone(),
        })
    }
}

impl Definition {
    /// One without parameters.
    pub fn plain(name: &str, body: Term) -> Definition {
        Definition {
            name: name.into(),
            parameters: vec![],
            body,
        }
    }
}

/// Builds terms that all have one place in the text.
#[derive(Clone, Copy)]
pub struct At<'a>(pub &'a Span);

impl At<'_> {
    pub fn term(self, kind: Kind) -> Term {
        Term {
            kind: Rc::new(kind),
            span: self.0.clone(),
        }
    }

    pub fn op(self, op: Op, operands: impl Into<Vec<Term>>) -> Term {
        self.term(Kind::Op(op, operands.into()))
    }

    pub fn name(self, name: &str) -> Term {
        self.term(Kind::Use(name.into(), vec![]))
    }

    pub fn call(self, name: &str, arguments: impl Into<Vec<Term>>) -> Term {
        self.term(Kind::Use(name.into(), arguments.into()))
    }

    pub fn literal(self, literal: Literal) -> Term {
        self.op(Op::Literal(literal), [])
    }

    pub fn truth(self, truth: bool) -> Term {
        self.literal(Literal::Truth(truth))
    }

    pub fn booleans(self) -> Term {
        self.op(Op::Set, [self.truth(false), self.truth(true)])
    }

    pub fn number(self, number: impl Into<BigInt>) -> Term {
        self.literal(Literal::number(number))
    }

    pub fn text(self, text: &str) -> Term {
        self.literal(Literal::Text(text.into()))
    }

    pub fn not(self, formula: Term) -> Term {
        self.op(Op::Not, [formula])
    }

    /// As a choice, so that in an action the conclusion assigns only where the premise holds.
    pub fn implies(self, premise: Term, conclusion: Term) -> Term {
        self.op(Op::If, [premise, conclusion, self.truth(true)])
    }

    pub fn arithmetic(self, operator: Arithmetic, left: Term, right: Term) -> Term {
        self.op(Op::Arithmetic(operator), [left, right])
    }

    pub fn bind(self, binder: Binder, name: &str, set: Term, body: Term) -> Term {
        self.term(Kind::Bind(binder, name.into(), [set, body]))
    }

    /// `step` is given the value so far and an item.
    pub fn fold(
        self,
        items: Term,
        is_list: bool,
        start: Term,
        step: impl FnOnce(Term, Term) -> Term,
    ) -> Term {
        let (places, item) = if is_list {
            let item = self.op(Op::Apply, [items.clone(), self.name(PLACE)]);
            (self.op(Op::Domain, [items]), item)
        } else {
            (items, self.name(PLACE))
        };
        let operands = [places, start, step(self.name(SO_FAR), item)];
        self.term(Kind::Fold { is_list, operands })
    }

    /// The items of the sequence that pass the test, which is the name of an operator.
    pub fn select(self, sequence: Term, test: &str) -> Term {
        let item = self.op(Op::Apply, [sequence.clone(), self.name(PLACE)]);
        let positions = self.op(Op::Domain, [sequence.clone()]);
        let kept = self.bind(Binder::Filter, PLACE, positions, self.call(test, [item]));
        self.op(Op::Select, [sequence, kept])
    }

    pub fn unsupported(self, reason: &str) -> Term {
        self.op(Op::Unsupported(reason.into()), [])
    }

    /// `value` where the condition holds, and elsewhere an error with this reason.
    pub fn only_if(self, condition: Term, value: Term, reason: &str) -> Term {
        let undefined = self.op(Op::Undefined(reason.into()), []);
        self.op(Op::If, [condition, value, undefined])
    }
}

/// Gives the meaning of a built-in operator at these arguments, or none if it has no such arity.
pub type Builtins = fn(&str, &[Term], At) -> Option<Term>;

/// What a language defines without being asked.
#[derive(Clone)]
pub struct Prelude {
    pub builtins: Builtins,
    /// The operators that are written in the language itself.
    pub library: Scope,
}

/// What a name stands for.
#[derive(Clone)]
pub enum Entry {
    Definition(Definition, Scope),
    /// What is passed for a parameter. It is read anew at each use.
    Argument(Term, Scope),
    /// Whatever this other name means in the main module.
    Override(Name),
    /// A name of an instance with parameters. Its first arguments are for those, by their numbers.
    Within(Range<usize>, Rc<Entry>),
    /// Such a parameter.
    Parameter(usize),
    Constant(usize),
    Variable(usize),
    Local(usize),
    /// It is an error to use it, or any name that it qualifies, for this reason.
    Refused(Name),
}

/// The names in force at one place. An inner one hides an outer one.
#[derive(Clone, Default)]
pub struct Scope(Option<Rc<(Name, Entry, Scope)>>);

impl Scope {
    pub fn with(&self, name: &Name, entry: Entry) -> Scope {
        Scope(Some(Rc::new((name.clone(), entry, self.clone()))))
    }

    pub fn defining(&self, definition: &Definition) -> Scope {
        let entry = Entry::Definition(definition.clone(), self.clone());
        self.with(&definition.name, entry)
    }

    pub fn get(&self, name: &str) -> Option<&Entry> {
        let (_, entry) = self.entries().find(|(own, _)| &***own == name)?;
        Some(entry)
    }

    /// The innermost first.
    pub fn entries(&self) -> impl Iterator<Item = (&Name, &Entry)> {
        let links = std::iter::successors(self.0.as_deref(), |(_, _, outer)| outer.0.as_deref());
        links.map(|(name, entry, _)| (name, entry))
    }
}
