//! Closed formulas in prenex form, with a guard and a matrix in disjunctive normal form.

use super::{Signature, SortId, SymbolId};
use std::sync::Arc;

/// A variable, or a function or constant applied to terms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// The variable at this position of the prefix.
    Variable(usize),
    /// A function and its arguments.
    Apply(SymbolId, Vec<Term>),
}

impl Term {
    pub(crate) fn substitute(&self, image: &mut impl FnMut(usize) -> Term) -> Term {
        match self {
            Term::Variable(variable) => image(*variable),
            Term::Apply(symbol, terms) => Term::Apply(
                *symbol,
                terms.iter().map(|term| term.substitute(image)).collect(),
            ),
        }
    }

    /// Visits the term and everything in it, outermost first.
    pub(crate) fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Term)) {
        visitor(self);
        if let Term::Apply(_, terms) = self {
            terms.iter().for_each(|term| term.visit(visitor));
        }
    }

    pub(crate) fn variable(&self) -> Option<usize> {
        match self {
            Term::Variable(variable) => Some(*variable),
            Term::Apply(..) => None,
        }
    }

    /// Each occurrence of a variable, from left to right.
    pub(crate) fn variables(&self) -> Vec<usize> {
        let mut variables = vec![];
        self.visit(&mut |part| variables.extend(part.variable()));
        variables
    }

    /// 0 for a variable, 1 for a constant or a function of variables, and so on.
    pub(crate) fn depth(&self) -> usize {
        match self {
            Term::Variable(_) => 0,
            Term::Apply(_, terms) => 1 + terms.iter().map(Term::depth).max().unwrap_or(0),
        }
    }
}

/// A relation or an order applied to terms, or an equation.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    /// A relation or a sort's order, and its arguments.
    Relation(SymbolId, Vec<Term>),
    /// The two sides of an equation.
    Equal([Term; 2]),
}

impl Atom {
    /// An equation with its sides in the one order that the search uses: `f(X) = Y`, `X1 = X2`.
    pub(crate) fn equal(left: Term, right: Term) -> Atom {
        let mut sides = [left, right];
        sides.sort_by(|a, b| b.depth().cmp(&a.depth()).then_with(|| a.cmp(b)));
        Atom::Equal(sides)
    }

    pub(crate) fn terms(&self) -> &[Term] {
        match self {
            Atom::Relation(_, terms) => terms,
            Atom::Equal(sides) => sides,
        }
    }

    pub(crate) fn substitute(&self, image: &mut impl FnMut(usize) -> Term) -> Atom {
        match self {
            Atom::Relation(symbol, terms) => Atom::Relation(
                *symbol,
                terms.iter().map(|term| term.substitute(image)).collect(),
            ),
            Atom::Equal([left, right]) => {
                Atom::equal(left.substitute(image), right.substitute(image))
            }
        }
    }

    pub(crate) fn rename(&self, mut image: impl FnMut(usize) -> usize) -> Atom {
        self.substitute(&mut |variable| Term::Variable(image(variable)))
    }

    /// Each occurrence of a variable, from left to right.
    pub(crate) fn variables(&self) -> Vec<usize> {
        self.terms().iter().flat_map(Term::variables).collect()
    }

    /// Each occurrence of a symbol, from left to right.
    pub(crate) fn symbols(&self) -> Vec<SymbolId> {
        let mut symbols = vec![];
        if let Atom::Relation(symbol, _) = self {
            symbols.push(*symbol);
        }
        for term in self.terms() {
            term.visit(&mut |term| {
                if let Term::Apply(symbol, _) = term {
                    symbols.push(*symbol);
                }
            });
        }
        symbols
    }
}

/// An atom or its negation.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Literal {
    /// The atom.
    pub atom: Atom,
    /// False if the atom is negated.
    pub positive: bool,
}

impl Literal {
    pub(crate) fn negated(&self) -> Literal {
        Literal {
            atom: self.atom.clone(),
            positive: !self.positive,
        }
    }
}

/// How a variable is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantifier {
    /// For all elements.
    Forall,
    /// For some element.
    Exists,
}

impl Quantifier {
    pub(crate) fn dual(self) -> Quantifier {
        if self == Quantifier::Forall {
            Quantifier::Exists
        } else {
            Quantifier::Forall
        }
    }

    pub(crate) fn word(self) -> &'static str {
        if self == Quantifier::Forall {
            "forall"
        } else {
            "exists"
        }
    }
}

/// One variable of a prefix.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Binder {
    /// How it is bound.
    pub quantifier: Quantifier,
    /// Its sort.
    pub sort: SortId,
    /// Its name in the template.
    pub name: Arc<str>,
    /// Guarded variables of one sort are at least two, and precede every `exists` and the sort's other variables.
    pub(crate) guarded: bool,
}

/// A closed formula `prefix. guard -> matrix`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula {
    pub(crate) prefix: Vec<Binder>,
    pub(crate) matrix: Vec<Vec<Literal>>,
}

impl Formula {
    /// The variables, outermost first.
    pub fn prefix(&self) -> &[Binder] {
        &self.prefix
    }

    /// A disjunction of conjunctions. With no conjunction it is false.
    pub fn matrix(&self) -> &[Vec<Literal>] {
        &self.matrix
    }

    /// The conjunction that makes leading variables of one sort distinct, or increasing if the
    /// sort is ordered. It is empty for a formula with no guard.
    pub fn guard(&self, signature: &Signature) -> Vec<Literal> {
        let mut guard = vec![];
        for (later, binder) in self
            .prefix
            .iter()
            .enumerate()
            .filter(|(_, binder)| binder.guarded)
        {
            let mut peers = (0..later)
                .filter(|&peer| self.prefix[peer].guarded && self.prefix[peer].sort == binder.sort);
            let atoms: Vec<Atom> = match signature[binder.sort].order {
                Some(order) => {
                    let at_most = |earlier| {
                        Atom::Relation(order, vec![Term::Variable(later), Term::Variable(earlier)])
                    };
                    peers.next_back().map(at_most).into_iter().collect()
                }
                None => peers
                    .map(|earlier| Atom::Equal([Term::Variable(earlier), Term::Variable(later)]))
                    .collect(),
            };
            guard.extend(atoms.into_iter().map(|atom| Literal {
                atom,
                positive: false,
            }));
        }
        guard
    }

    /// The prefix as runs of one quantifier and one sort.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = &[Binder]> {
        self.prefix
            .chunk_by(|a, b| (a.quantifier, a.sort) == (b.quantifier, b.sort))
    }
}
