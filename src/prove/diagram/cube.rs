//! Conjunctions of facts about some elements, and the search for elements that match one in a state.
//!
//! A function is read as its graph, so that each literal is one cell.

use crate::logic::{Expr, Frame, Quantifier, Signature, SortId, SymbolId, Var};
use itertools::Itertools;

/// Variables are numbered below this. The last few are those that facts bind.
pub const SLOTS: usize = 64;

pub type Assignment = [usize; SLOTS];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    /// `None` for an equation.
    pub symbol: Option<SymbolId>,
    pub arguments: Vec<Var>,
    pub positive: bool,
}

/// That one of the cells is as stated, for all values of the bound variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fact {
    pub bound: Vec<Var>,
    pub cells: Vec<Cell>,
    pub cost: usize,
    /// Whether it is an inequality or an order between two elements.
    pub is_comparison: bool,
}

impl Cell {
    #[inline]
    pub fn truth(&self, frame: &Frame<u64>, values: &Assignment) -> u64 {
        let lanes = match self.symbol {
            Some(symbol) => {
                let step =
                    |offset: usize, it: &Var| offset * frame.sizes[it.sort.0] + values[it.number];
                frame.cells(symbol)[self.arguments.iter().fold(0, step)]
            }
            None => u64::from(values[self.arguments[0].number] == values[self.arguments[1].number])
                .wrapping_neg(),
        };
        if self.positive { lanes } else { !lanes }
    }

    fn expr(&self, signature: &Signature) -> Expr {
        let atom = match (self.symbol, self.arguments.split_last()) {
            (None, _) => Expr::equal(Expr::Var(self.arguments[0]), Expr::Var(self.arguments[1])),
            (Some(symbol), Some((&value, arguments))) if signature[symbol].result().is_some() => {
                Expr::equal(Expr::apply(symbol, arguments), Expr::Var(value))
            }
            (Some(symbol), _) => Expr::apply(symbol, &self.arguments),
        };
        if self.positive { atom } else { atom.negated() }
    }
}

impl Fact {
    /// The free variables, once for each occurrence.
    pub fn variables(&self) -> impl Iterator<Item = Var> + Clone {
        self.cells
            .iter()
            .flat_map(|cell| &cell.arguments)
            .copied()
            .filter(|it| !self.bound.contains(it))
    }

    /// Those of the `lanes` in which it holds.
    pub fn truth(&self, frame: &Frame<u64>, values: &mut Assignment, lanes: u64) -> u64 {
        match (&self.bound[..], &self.cells[..]) {
            ([], [only]) => lanes & only.truth(frame, values),
            _ => self.always(&self.bound, frame, values, lanes),
        }
    }

    fn always(
        &self,
        bound: &[Var],
        frame: &Frame<u64>,
        values: &mut Assignment,
        mut lanes: u64,
    ) -> u64 {
        let Some((variable, rest)) = bound.split_first() else {
            return lanes
                & self
                    .cells
                    .iter()
                    .fold(0, |any, cell| any | cell.truth(frame, values));
        };
        for element in 0..frame.sizes[variable.sort.0] {
            if lanes != 0 {
                values[variable.number] = element;
                lanes = self.always(rest, frame, values, lanes);
            }
        }
        lanes
    }

    pub fn expr(&self, signature: &Signature) -> Expr {
        Expr::quantified(
            Quantifier::Forall,
            self.bound.clone(),
            Expr::or(self.cells.iter().map(|it| it.expr(signature))),
        )
    }
}

#[derive(Clone, Debug)]
enum Step {
    Choose(Var),
    Test(Fact),
}

/// Facts, each tested as soon as its variables have values.
#[derive(Clone, Debug)]
pub struct Cube(Vec<Step>);

impl Cube {
    pub fn new(mut facts: Vec<Fact>) -> Cube {
        let (mut steps, mut chosen) = (vec![], vec![]);
        while !facts.is_empty() {
            let open = |fact: &Fact| {
                fact.variables()
                    .unique()
                    .filter(|it| !chosen.contains(it))
                    .collect_vec()
            };
            // What is true of few tuples narrows the search the most, and relations tend to be sparse.
            let rank = |fact: &Fact| {
                let is_sparse = fact.bound.is_empty() && fact.cells[0].positive && fact.cost > 1;
                (!open(fact).is_empty(), !is_sparse, open(fact).len())
            };
            let fact = facts.swap_remove(facts.iter().map(rank).position_min().unwrap_or(0));
            let new = open(&fact);
            chosen.extend(&new);
            steps.extend(new.into_iter().map(Step::Choose).chain([Step::Test(fact)]));
        }
        Cube(steps)
    }

    pub fn facts(&self) -> impl Iterator<Item = &Fact> + Clone {
        self.0.iter().filter_map(|step| {
            if let Step::Test(fact) = step {
                Some(fact)
            } else {
                None
            }
        })
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> + Clone {
        self.0.iter().filter_map(|step| {
            if let Step::Choose(variable) = step {
                Some(*variable)
            } else {
                None
            }
        })
    }

    /// Lanes in which the facts hold of the elements that it leaves in `values`, or 0 if no elements match in any.
    pub fn find(&self, frame: &Frame<u64>, values: &mut Assignment) -> u64 {
        find(&self.0, frame, values, u64::MAX)
    }

    /// That no elements match. A variable that is the value of a function gives way to that term.
    pub fn lemma(&self, signature: &Signature) -> Expr {
        let mut parts = self
            .facts()
            .sorted_by_key(|fact| (fact.bound.len(), fact.cells[0].symbol.is_none()))
            .map(|fact| fact.expr(signature))
            .collect_vec();
        let value = |part: &Expr| match part {
            Expr::Equal(sides) => match &**sides {
                [term @ Expr::Apply(..), Expr::Var(value)] if !term.mentions(*value) => {
                    Some((*value, term.clone()))
                }
                _ => None,
            },
            _ => None,
        };
        while let Some((place, (variable, term))) = parts
            .iter()
            .enumerate()
            .find_map(|(place, it)| Some((place, value(it)?)))
        {
            parts.remove(place);
            let replace = |part: &mut Expr| {
                if *part == Expr::Var(variable) {
                    *part = term.clone();
                }
            };
            parts = parts.iter().map(|part| part.rewritten(replace)).collect();
        }
        let body = Expr::and(parts).negated();
        let variables = body
            .free_variables()
            .into_iter()
            .sorted_by_key(|it| it.sort)
            .collect_vec();
        Expr::quantified(Quantifier::Forall, variables.clone(), body).over(&variables)
    }
}

fn find(mut steps: &[Step], frame: &Frame<u64>, values: &mut Assignment, mut lanes: u64) -> u64 {
    while lanes != 0 {
        match steps {
            [] => break,
            [Step::Test(fact), rest @ ..] => {
                (lanes, steps) = (fact.truth(frame, values, lanes), rest)
            }
            [Step::Choose(variable), rest @ ..] => {
                let attempt = |element| {
                    values[variable.number] = element;
                    Some(find(rest, frame, values, lanes)).filter(|&found| found != 0)
                };
                return (0..frame.sizes[variable.sort.0])
                    .find_map(attempt)
                    .unwrap_or(0);
            }
        }
    }
    lanes
}

/// The variable that a fact binds in this place of a cell.
pub fn bound(place: usize, sort: SortId) -> Var {
    Var {
        number: SLOTS - 1 - place,
        sort,
    }
}
