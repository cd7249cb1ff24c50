//! One ASP rule as the passes see it, and how to read and rename its parts.

use crate::compiler::asp::{Atom, Literal, Statement, Term};
use crate::compiler::lower::program::{MARK, step};
use crate::compiler::syntax::ast::Comparison;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::collections::BTreeMap;

/// Names of variables, in the order in which they were met.
pub type Names<'a> = IndexSet<&'a str, FxBuildHasher>;

/// The term that takes the place of each of some variables.
pub type Substitution = BTreeMap<String, Term>;

#[derive(Clone, PartialEq)]
pub struct Rule {
    pub head: Option<Atom>,
    pub body: Vec<Literal>,
    /// The `drop if` line or the definition that it stems from, by its number.
    pub origin: usize,
}

impl Rule {
    pub fn statement(&self) -> Statement {
        Statement::Rule(self.head.clone(), self.body.clone())
    }

    pub fn with_body(&self, body: Vec<Literal>) -> Rule {
        Rule {
            head: self.head.clone(),
            body,
            origin: self.origin,
        }
    }

    /// That of a marked rule has the mark as its head.
    pub fn is_constraint(&self) -> bool {
        self.head.as_ref().is_none_or(|head| head.predicate == MARK)
    }

    pub fn head_arguments(&self) -> &[Term] {
        self.head.as_ref().map_or(&[], |head| &head.arguments)
    }

    /// The atoms of its body, those in counts too.
    pub fn atoms(&self) -> Vec<&Atom> {
        atoms(&self.body)
    }

    pub fn calls(&self, predicate: &str) -> bool {
        self.body.iter().any(|literal| calls(literal, predicate))
    }

    /// Whether it can only be grounded for a step, as it has to do with a given formula.
    pub fn mentions_step(&self) -> bool {
        let mut atoms = self.atoms().into_iter().chain(&self.head);
        atoms.any(|atom| atom.arguments.contains(&step()))
    }

    /// Those of the head and the body, but not those that belong to one count.
    pub fn outer_variables(&self) -> Names<'_> {
        let mut names = variables_of_terms(self.head_arguments());
        for literal in &self.body {
            match literal {
                Literal::Count { bound, .. } => add_variables(bound, &mut names),
                _ => names.extend(variables(literal)),
            }
        }
        names
    }

    pub fn all_variables(&self) -> Names<'_> {
        let mut names = variables_of_terms(self.head_arguments());
        names.extend(self.body.iter().flat_map(variables));
        names
    }

    pub fn substituted(&self, substitution: &Substitution) -> Rule {
        let change = |atom: &Atom| substituted_atom(atom, substitution);
        Rule {
            head: self.head.as_ref().map(change),
            body: changed(&self.body, &change, substitution),
            origin: self.origin,
        }
    }

    /// The same rule with each of its atoms changed.
    pub fn map_atoms(&self, change: impl Fn(&Atom) -> Atom) -> Rule {
        Rule {
            head: self.head.as_ref().map(&change),
            body: changed(&self.body, &change, &Substitution::new()),
            origin: self.origin,
        }
    }
}

pub fn atoms(literals: &[Literal]) -> Vec<&Atom> {
    let mut found = vec![];
    for literal in literals {
        match literal {
            Literal::Holds(atom) | Literal::Fails(atom) => found.push(atom),
            Literal::Count { conditions, .. } => found.extend(atoms(conditions)),
            Literal::Compare(..) => {}
        }
    }
    found
}

pub fn calls(literal: &Literal, predicate: &str) -> bool {
    match literal {
        Literal::Holds(atom) | Literal::Fails(atom) => atom.predicate == predicate,
        Literal::Count { conditions, .. } => conditions.iter().any(|own| calls(own, predicate)),
        Literal::Compare(..) => false,
    }
}

pub fn variable(name: &str) -> Term {
    Term::Variable(name.into())
}

pub fn name_of(term: &Term) -> Option<&str> {
    match term {
        Term::Variable(name) => Some(name),
        _ => None,
    }
}

pub fn variables(literal: &Literal) -> Names<'_> {
    match literal {
        Literal::Holds(atom) | Literal::Fails(atom) => variables_of_terms(&atom.arguments),
        Literal::Compare(left, _, right) => variables_of_terms([left, right]),
        Literal::Count {
            conditions, bound, ..
        } => {
            let mut names = variables_of_terms([bound]);
            names.extend(conditions.iter().flat_map(variables));
            names
        }
    }
}

pub fn variables_of_terms<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Names<'a> {
    let mut names = Names::default();
    for term in terms {
        add_variables(term, &mut names);
    }
    names
}

fn add_variables<'a>(term: &'a Term, names: &mut Names<'a>) {
    match term {
        Term::Variable(name) => {
            names.insert(name);
        }
        Term::Sum(summands) => {
            for (_, summand) in summands {
                add_variables(summand, names);
            }
        }
        _ => {}
    }
}

/// The variables to which positive atoms among these literals give values.
pub fn bound_variables<'a>(literals: impl IntoIterator<Item = &'a Literal>) -> Names<'a> {
    let mut names = Names::default();
    for literal in literals {
        if let Literal::Holds(atom) = literal {
            names.extend(atom.arguments.iter().filter_map(name_of));
        }
    }
    names
}

/// The variable to which `#count { ... } = N` gives a value.
pub fn assigned_variable(literal: &Literal) -> Option<&str> {
    match literal {
        Literal::Count {
            comparison: Comparison::Equal,
            bound,
            ..
        } => name_of(bound),
        _ => None,
    }
}

fn changed(
    literals: &[Literal],
    change: &impl Fn(&Atom) -> Atom,
    substitution: &Substitution,
) -> Vec<Literal> {
    let term = |term: &Term| substituted_term(term, substitution);
    let literal = |literal: &Literal| match literal {
        Literal::Holds(atom) => Literal::Holds(change(atom)),
        Literal::Fails(atom) => Literal::Fails(change(atom)),
        Literal::Compare(left, comparison, right) => {
            Literal::Compare(term(left), *comparison, term(right))
        }
        Literal::Count {
            tuple,
            conditions,
            comparison,
            bound,
        } => Literal::Count {
            tuple: tuple.iter().map(term).collect(),
            conditions: changed(conditions, change, substitution),
            comparison: *comparison,
            bound: term(bound),
        },
    };
    literals.iter().map(literal).collect()
}

fn substituted_atom(atom: &Atom, substitution: &Substitution) -> Atom {
    let arguments = atom.arguments.iter();
    Atom {
        predicate: atom.predicate.clone(),
        arguments: (arguments.map(|own| substituted_term(own, substitution))).collect(),
    }
}

fn substituted_term(term: &Term, substitution: &Substitution) -> Term {
    match term {
        Term::Variable(name) => substitution.get(name).unwrap_or(term).clone(),
        Term::Sum(summands) => {
            let summand = |(sign, own): &(_, Term)| (*sign, substituted_term(own, substitution));
            Term::Sum(summands.iter().map(summand).collect())
        }
        _ => term.clone(),
    }
}
