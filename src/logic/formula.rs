//! Closed formulas in prenex form, with a guard and a matrix in disjunctive normal form.
//!
//! This is the form of every result. In `forall X, Y. X ~= Y -> ~p(X) | (q(X) & q(Y))`, the guard
//! is `X ~= Y`. It is not stored: the prefix says which variables are guarded.

use super::ids::{Quantifier, SortId, SymbolId};
use super::signature::Signature;
use itertools::Itertools;
use std::cmp::Reverse;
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
    /// With each variable replaced by its image.
    pub(crate) fn substitute(&self, image: &mut impl FnMut(usize) -> Term) -> Term {
        match self {
            Term::Variable(variable) => image(*variable),
            Term::Apply(symbol, terms) => Term::Apply(*symbol, substitute_each(terms, image)),
        }
    }

    /// Visits the term and everything in it, outermost first.
    pub(crate) fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Term)) {
        visitor(self);
        if let Term::Apply(_, terms) = self {
            for term in terms {
                term.visit(visitor);
            }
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
        self.visit(&mut |part| {
            if let Term::Variable(variable) = part {
                variables.push(*variable);
            }
        });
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

fn substitute_each(terms: &[Term], image: &mut impl FnMut(usize) -> Term) -> Vec<Term> {
    terms.iter().map(|term| term.substitute(image)).collect()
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
        if (Reverse(left.depth()), &left) <= (Reverse(right.depth()), &right) {
            Atom::Equal([left, right])
        } else {
            Atom::Equal([right, left])
        }
    }

    pub(crate) fn terms(&self) -> &[Term] {
        match self {
            Atom::Relation(_, terms) => terms,
            Atom::Equal(sides) => sides,
        }
    }

    pub(crate) fn substitute(&self, image: &mut impl FnMut(usize) -> Term) -> Atom {
        match self {
            Atom::Relation(symbol, terms) => Atom::Relation(*symbol, substitute_each(terms, image)),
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
    /// Whether the guard speaks of it. The guarded variables of one sort are at least two, and
    /// precede every `exists` and the sort's other variables.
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
        let mut excluded = vec![];
        for (later, binder) in self.prefix.iter().enumerate() {
            if !binder.guarded {
                continue;
            }
            let is_peer = |other: &Binder| other.guarded && other.sort == binder.sort;
            let peers = self.prefix[..later].iter().positions(is_peer);
            let mut peers = peers.map(Term::Variable);
            let later = Term::Variable(later);
            match signature[binder.sort].order {
                // To be above the last peer is to be above them all.
                Some(order) => {
                    if let Some(last) = peers.next_back() {
                        excluded.push(Atom::Relation(order, vec![later, last]));
                    }
                }
                None => excluded.extend(peers.map(|peer| Atom::Equal([peer, later.clone()]))),
            }
        }
        let negation = |atom| Literal {
            atom,
            positive: false,
        };
        excluded.into_iter().map(negation).collect()
    }

    /// The name and sort of each variable.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (&str, SortId)> + Clone {
        let binders = self.prefix.iter();
        binders.map(|binder| (&*binder.name, binder.sort))
    }

    /// The prefix as runs of one quantifier and one sort.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = &[Binder]> {
        let key = |binder: &Binder| (binder.quantifier, binder.sort);
        self.prefix.chunk_by(move |one, next| key(one) == key(next))
    }
}
