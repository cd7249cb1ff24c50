//! A formula or a term as it was written, in any of the languages that are read.
//!
//! Each parser gives this tree, and `check` takes it. Names are still text, and every part has its
//! place in the source.

use super::ids::Quantifier;
use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    /// Another name in the same place.
    pub fn with_text(&self, text: impl Into<String>) -> Name {
        Name {
            text: text.into(),
            span: self.span.clone(),
        }
    }
}

impl From<Span> for Name {
    fn from(span: Span) -> Name {
        Name {
            text: span.text().into(),
            span,
        }
    }
}

/// A name with its sort, if one is written.
#[derive(Clone, Debug)]
pub struct Typed {
    pub name: Name,
    pub sort: Option<Name>,
}

impl Typed {
    pub fn with_name(self, name: Name) -> Typed {
        Typed { name, ..self }
    }

    pub fn with_sort(self, sort: Option<Name>) -> Typed {
        Typed { sort, ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Written {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Truth(bool),
    /// A name that can only be a variable, and so may be free. Each `_` is a new one.
    Variable(Typed),
    /// A symbol with its arguments, or a bound variable.
    Apply(Name, Vec<Written>),
    /// A symbol with its arguments, as it is after a transition.
    Next(Name, Vec<Written>),
    /// An integer, in whichever sort its place asks for.
    Numeral(Name),
    /// A comparison, by the symbol that its sign stands for in the two sides' sort.
    Compared(&'static str, Box<[Written; 2]>),
    /// A sum, difference, product or quotient, by the symbol that its sign stands for in the two
    /// sides' sort.
    Operation(Name, Box<[Written; 2]>),
    Not(Box<Written>),
    And(Vec<Written>),
    Or(Vec<Written>),
    Implies(Box<[Written; 2]>),
    Iff(Box<[Written; 2]>),
    Equal(Box<[Written; 2]>),
    /// The condition, then the two values.
    Choice(Box<[Written; 3]>),
    Quantified(Quantifier, Vec<Typed>, Box<Written>),
    /// For how many values of the variables the formula holds. The name is the word `count`.
    Count(Name, Vec<Typed>, Box<Written>),
    /// Speaks of another state.
    Temporal,
}

/// An operator that stands between its operands.
#[derive(Clone, Copy)]
pub enum Infix {
    And,
    Or,
    Implies,
    Iff,
    Equal,
    Unequal,
    AtMost,
    AtLeast,
    Less,
    Greater,
}

impl Written {
    /// Joins two operands. A chain of `&` or of `|` makes one flat list, and every comparison is
    /// stated by `<=`.
    pub fn join(mut self, operator: Infix, right: Written) -> Written {
        let span = self.span.through(&right.span);
        let kind = match (operator, &mut self.kind) {
            (Infix::And, Kind::And(parts)) | (Infix::Or, Kind::Or(parts)) => {
                parts.push(right);
                self.kind
            }
            (Infix::And, _) => Kind::And(vec![self, right]),
            (Infix::Or, _) => Kind::Or(vec![self, right]),
            (Infix::Implies, _) => Kind::Implies(Box::new([self, right])),
            (Infix::Iff, _) => Kind::Iff(Box::new([self, right])),
            (Infix::Equal, _) => Kind::Equal(Box::new([self, right])),
            (Infix::AtMost, _) => Kind::Compared("<=", Box::new([self, right])),
            (Infix::AtLeast, _) => Kind::Compared("<=", Box::new([right, self])),
            (Infix::Less, _) => Kind::Not(Box::new(self.join(Infix::AtLeast, right))),
            (Infix::Greater, _) => Kind::Not(Box::new(self.join(Infix::AtMost, right))),
            (Infix::Unequal, _) => Kind::Not(Box::new(self.join(Infix::Equal, right))),
        };
        Written { kind, span }
    }

    /// A sum, difference, product or quotient.
    pub fn operate(self, sign: Name, right: Written) -> Written {
        Written {
            span: self.span.through(&right.span),
            kind: Kind::Operation(sign, Box::new([self, right])),
        }
    }

    pub fn with_span(self, span: Span) -> Written {
        Written { span, ..self }
    }

    pub fn children(&self) -> &[Written] {
        match &self.kind {
            Kind::Truth(_) | Kind::Variable(_) | Kind::Numeral(_) | Kind::Temporal => &[],
            Kind::Apply(_, parts) | Kind::Next(_, parts) => parts,
            Kind::And(parts) | Kind::Or(parts) => parts,
            Kind::Not(inner) | Kind::Quantified(_, _, inner) | Kind::Count(_, _, inner) => {
                std::slice::from_ref(inner)
            }
            Kind::Implies(sides)
            | Kind::Iff(sides)
            | Kind::Equal(sides)
            | Kind::Operation(_, sides)
            | Kind::Compared(_, sides) => &sides[..],
            Kind::Choice(parts) => &parts[..],
        }
    }

    /// Its kind, with others in the places of its children.
    pub fn with_children(&self, children: Vec<Written>) -> Kind {
        fn boxed<const N: usize>(children: Vec<Written>) -> Box<[Written; N]> {
            children.try_into().expect("as many as it has")
        }
        fn only(children: Vec<Written>) -> Box<Written> {
            let [child] = *boxed(children);
            Box::new(child)
        }
        match &self.kind {
            Kind::Apply(name, _) => Kind::Apply(name.clone(), children),
            Kind::Next(name, _) => Kind::Next(name.clone(), children),
            Kind::Operation(sign, _) => Kind::Operation(sign.clone(), boxed(children)),
            Kind::Compared(sign, _) => Kind::Compared(sign, boxed(children)),
            Kind::Not(_) => Kind::Not(only(children)),
            Kind::And(_) => Kind::And(children),
            Kind::Or(_) => Kind::Or(children),
            Kind::Implies(_) => Kind::Implies(boxed(children)),
            Kind::Iff(_) => Kind::Iff(boxed(children)),
            Kind::Equal(_) => Kind::Equal(boxed(children)),
            Kind::Choice(_) => Kind::Choice(boxed(children)),
            Kind::Quantified(quantifier, binders, _) => {
                Kind::Quantified(*quantifier, binders.clone(), only(children))
            }
            Kind::Count(word, binders, _) => {
                Kind::Count(word.clone(), binders.clone(), only(children))
            }
            leaf => leaf.clone(),
        }
    }

    /// The number of its parts.
    pub fn size(&self) -> usize {
        1 + self.children().iter().map(Written::size).sum::<usize>()
    }

    /// It and all that is in it, in the order of the text.
    pub fn parts(&self) -> Vec<&Written> {
        let inner = self.children().iter().flat_map(Written::parts);
        std::iter::once(self).chain(inner).collect()
    }

    /// Whether a name for which `is_wanted` holds is applied anywhere in it.
    pub fn applies(&self, is_wanted: &impl Fn(&str) -> bool) -> bool {
        if let Kind::Apply(name, _) | Kind::Next(name, _) = &self.kind
            && is_wanted(&name.text)
        {
            return true;
        }
        self.children().iter().any(|child| child.applies(is_wanted))
    }
}
