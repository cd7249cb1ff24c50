//! A checked protocol: no modules, every name resolved, every variable typed and bound.

use crate::base::diagnostic::Span;
use crate::logic::expr::{Expr, Sym, Type, Var};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::ops::Index;

#[derive(Clone, Debug)]
pub struct Sort {
    pub name: String,
    /// The constants of an enumerated type. Other types have none.
    pub values: Vec<Sym>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Declared by the protocol.
    Declared,
    /// A relation defined from the protocol's guards, for candidates to use.
    View,
    /// A parameter or a local variable of an action, or the outcome of a `*`.
    Choice,
    /// The value of a symbol in the course of an action.
    Version,
    /// The truth of a closed formula in the course of an action.
    Condition,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    pub parameters: Vec<Var>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub arguments: Vec<Type>,
    /// `None` for a relation.
    pub result: Option<Type>,
    pub role: Role,
    pub definition: Option<Definition>,
}

impl Symbol {
    /// Whether a state gives it a value.
    pub fn is_stored(&self) -> bool {
        self.role == Role::Declared && self.definition.is_none()
    }

    /// The types of the arguments, then that of the result.
    pub fn sorts(&self) -> impl Iterator<Item = Type> + '_ {
        self.arguments.iter().copied().chain(self.result)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub sorts: Vec<Sort>,
    pub symbols: Vec<Symbol>,
}

impl Vocabulary {
    pub fn add(&mut self, symbol: Symbol) -> Sym {
        self.symbols.push(symbol);
        Sym(self.symbols.len() - 1)
    }

    pub fn types(&self) -> impl Iterator<Item = Type> + Clone + use<> {
        (0..self.sorts.len()).map(Type)
    }

    pub fn syms(&self) -> impl Iterator<Item = Sym> + use<> {
        (0..self.symbols.len()).map(Sym)
    }

    pub fn stored(&self) -> impl Iterator<Item = Sym> + '_ {
        self.syms().filter(|&symbol| self[symbol].is_stored())
    }

    /// Whether the symbol is a value of an enumerated type.
    pub fn is_value(&self, symbol: Sym) -> bool {
        self[symbol].result.is_some_and(|sort| self[sort].values.contains(&symbol))
    }

    /// `node = 3, round = 2`
    pub fn describe_sizes(&self, sizes: &[usize]) -> String {
        self.sorts.iter().zip(sizes).map(|(sort, size)| format!("{} = {size}", sort.name)).join(", ")
    }

    /// `stem`, with a number added if a type or a symbol has that name.
    pub fn fresh_name(&self, stem: &str) -> String {
        let names = self.sorts.iter().map(|sort| &sort.name).chain(self.symbols.iter().map(|symbol| &symbol.name));
        let mut candidates = std::iter::once(stem.to_string()).chain((2..).map(|number| format!("{stem}{number}")));
        candidates.find(|name| !names.clone().contains(name)).unwrap_or_default()
    }

    /// The roots and what their definitions use, each after all that it uses. The search ends at `known` symbols.
    pub fn closure(&self, roots: impl IntoIterator<Item = Sym>, known: impl Fn(Sym) -> bool) -> Vec<Sym> {
        let mut pending: Vec<_> = roots.into_iter().filter(|&root| !known(root)).map(|root| (root, false)).collect();
        let (mut seen, mut ordered) = (BTreeSet::new(), vec![]);
        pending.reverse();
        while let Some((symbol, expanded)) = pending.pop() {
            if expanded {
                ordered.push(symbol);
            } else if !known(symbol) && seen.insert(symbol) {
                pending.push((symbol, true));
                let used = self[symbol].definition.iter().flat_map(|definition| definition.body.symbols());
                pending.extend(used.map(|used| (used, false)));
            }
        }
        ordered
    }

    /// The symbols on which a formula depends, through definitions too.
    pub fn support(&self, formula: &Expr) -> Vec<Sym> {
        self.closure(formula.symbols(), |_| false)
    }
}

impl Index<Type> for Vocabulary {
    type Output = Sort;
    fn index(&self, sort: Type) -> &Sort {
        &self.sorts[sort.0]
    }
}

impl Index<Sym> for Vocabulary {
    type Output = Symbol;
    fn index(&self, symbol: Sym) -> &Symbol {
        &self.symbols[symbol.0]
    }
}

/// A closed formula and where it was written.
#[derive(Clone, Debug)]
pub struct Stated {
    pub formula: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assume(Expr),
    /// Each of them reads the state before all.
    Assign(Vec<Assignment>),
    If(Expr, Vec<Statement>, Vec<Statement>),
}

/// Sets `target` at each tuple that matches the arguments, in which variables are placeholders.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub target: Sym,
    pub arguments: Vec<Expr>,
    /// `None` for `*`.
    pub value: Option<Expr>,
}

impl Statement {
    /// The statements and all those inside them.
    pub fn all(block: &[Statement]) -> Vec<&Statement> {
        let mut all = vec![];
        for statement in block {
            all.push(statement);
            if let Statement::If(_, then, otherwise) = statement {
                all.extend([then, otherwise].into_iter().flat_map(|branch| Statement::all(branch)));
            }
        }
        all
    }
}

#[derive(Clone, Debug)]
pub struct Action {
    pub name: String,
    /// Its parameters and local variables.
    pub choices: Vec<Sym>,
    pub body: Vec<Statement>,
}

impl Action {
    pub fn assignments(&self) -> impl Iterator<Item = &Assignment> {
        Statement::all(&self.body).into_iter().flat_map(|statement| match statement {
            Statement::Assign(assignments) => &assignments[..],
            _ => &[],
        })
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    pub vocabulary: Vocabulary,
    pub axioms: Vec<Stated>,
    pub invariants: Vec<Stated>,
    /// Runs once, from an arbitrary state.
    pub init: Action,
    /// Where the parts of `init` were written.
    pub starts: Vec<Span>,
    /// The exported actions.
    pub actions: Vec<Action>,
    /// Above the number of every variable.
    pub variables: usize,
}
