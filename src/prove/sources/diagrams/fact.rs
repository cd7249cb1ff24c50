//! Facts about the elements of a state, and their truth in 64 states side by side.
//!
//! A function is read as its graph, so that each literal is one cell of a frame.

use crate::logic::{Expr, Frame, Gates, Quantifier, Signature, SortId, SymbolId, Var, Words};

/// Variables are numbered below this, so that a set of them is one word.
pub const SLOTS: usize = 64;
/// The last so many are those that facts bind.
pub const BOUND_SLOTS: usize = 8;
/// The others stand for elements.
pub const FREE_SLOTS: usize = SLOTS - BOUND_SLOTS;

/// An element for each variable.
pub type Assignment = [usize; SLOTS];

pub fn as_bits(variables: impl Iterator<Item = Var>) -> u64 {
    variables.fold(0, |set, variable| set | 1 << variable.number)
}

/// The variables of which the facts say more than how they compare and what fields they have, as
/// bits.
pub fn described_variables<'f>(facts: impl Iterator<Item = &'f Fact>) -> u64 {
    let describing = facts.filter(|fact| !fact.is_comparison);
    describing.fold(0, |all, fact| {
        all | as_bits(fact.variables()) & !fact.owners
    })
}

/// The variable that a fact binds in this place of a literal.
pub fn bound_variable(place: usize, sort: SortId) -> Var {
    Var {
        number: SLOTS - 1 - place,
        sort,
    }
}

/// A variable for each element of a state, as far as the slots go.
pub struct Elements {
    pub of_sort: Vec<Vec<Var>>,
    /// Gives each of them its element.
    pub values: Assignment,
}

impl Elements {
    pub fn new(signature: &Signature, sizes: &[usize]) -> Elements {
        let mut elements = Elements {
            of_sort: vec![vec![]; sizes.len()],
            values: [0; SLOTS],
        };
        let mut numbers = 0..FREE_SLOTS;
        // A sort that is only counted in has no element to speak of.
        let is_stored = |sort: &SortId| {
            let mut stored = signature.symbols.iter().filter(|own| own.is_stored());
            stored.any(|own| own.cell_sorts().any(|used| used == *sort))
        };
        for sort in signature
            .sorts()
            .filter(|sort| !signature.is_int(*sort) || is_stored(sort))
        {
            for (element, number) in (0..sizes[sort.0]).zip(&mut numbers) {
                elements.values[number] = element;
                elements.of_sort[sort.0].push(Var { number, sort });
            }
        }
        elements
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Literal {
    /// `None` for an equation.
    pub symbol: Option<SymbolId>,
    pub arguments: Vec<Var>,
    pub is_positive: bool,
}

/// That one of the literals holds, for all values of the bound variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fact {
    pub bound: Vec<Var>,
    pub literals: Vec<Literal>,
    pub cost: usize,
    /// Whether it is an inequality or an order between two elements.
    pub is_comparison: bool,
    /// Whether it is that, or gives the value of a function.
    pub is_link: bool,
    /// The data elements of which it only gives a field, as bits.
    pub owners: u64,
}

impl Literal {
    pub fn equation(left: Var, right: Var) -> Literal {
        Literal {
            symbol: None,
            arguments: vec![left, right],
            is_positive: true,
        }
    }

    pub fn negated(&self) -> Literal {
        Literal {
            is_positive: !self.is_positive,
            ..self.clone()
        }
    }

    /// The lanes in which it holds.
    #[inline]
    pub fn truth(&self, frame: &Frame<u64>, values: &Assignment) -> u64 {
        let value = |variable: &Var| values[variable.number];
        let lanes = match self.symbol {
            Some(symbol) => {
                let mut cell = 0;
                for argument in &self.arguments {
                    cell = cell * frame.sizes[argument.sort.0] + value(argument);
                }
                frame.cells(symbol)[cell]
            }
            None => Words::constant(value(&self.arguments[0]) == value(&self.arguments[1])),
        };
        if self.is_positive { lanes } else { !lanes }
    }

    fn formula(&self, signature: &Signature) -> Expr {
        let atom = match (self.symbol, &self.arguments[..]) {
            (None, sides) => Expr::equal(Expr::Var(sides[0]), Expr::Var(sides[1])),
            (Some(symbol), [arguments @ .., value]) if signature[symbol].result().is_some() => {
                Expr::equal(Expr::apply(symbol, arguments), Expr::Var(*value))
            }
            (Some(symbol), arguments) => Expr::apply(symbol, arguments),
        };
        if self.is_positive {
            atom
        } else {
            atom.negated()
        }
    }
}

impl Fact {
    /// The free variables, once for each occurrence.
    pub fn variables(&self) -> impl Iterator<Item = Var> + Clone {
        let arguments = self.literals.iter().flat_map(|literal| &literal.arguments);
        let is_free = |variable: &Var| !self.bound.contains(variable);
        arguments.copied().filter(is_free)
    }

    /// The symbols of its literals.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> {
        self.literals.iter().filter_map(|literal| literal.symbol)
    }

    /// Those of the `lanes` in which it holds. It overwrites the values of its bound variables.
    pub fn truth(&self, frame: &Frame<u64>, values: &mut Assignment, lanes: u64) -> u64 {
        match (&self.bound[..], &self.literals[..]) {
            ([], [only]) => lanes & only.truth(frame, values),
            _ => self.truth_for_all(&self.bound, frame, values, lanes),
        }
    }

    fn truth_for_all(
        &self,
        bound: &[Var],
        frame: &Frame<u64>,
        values: &mut Assignment,
        mut lanes: u64,
    ) -> u64 {
        let Some((variable, rest)) = bound.split_first() else {
            let literals = self.literals.iter();
            return lanes & literals.fold(0, |any, literal| any | literal.truth(frame, values));
        };
        for element in 0..frame.sizes[variable.sort.0] {
            if lanes == 0 {
                break;
            }
            values[variable.number] = element;
            lanes = self.truth_for_all(rest, frame, values, lanes);
        }
        lanes
    }

    pub fn formula(&self, signature: &Signature) -> Expr {
        let literals = self.literals.iter();
        let body = Expr::or(literals.map(|literal| literal.formula(signature)));
        Expr::quantified(Quantifier::Forall, self.bound.clone(), body)
    }
}
