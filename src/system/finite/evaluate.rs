//! The meaning of formulas over finite sorts, written once for circuits and for concrete states.

use crate::logic::expr::{Expr, Sym, Var};
use crate::logic::{Quantifier, tuples};
use crate::system::ivy::model::{Definition, Symbol, Vocabulary};
use itertools::Itertools;
use std::ops::Not;

/// A Boolean algebra.
pub trait Gates {
    type Bit: Copy + Eq + Not<Output = Self::Bit>;
    type Conjunction;
    const TRUE: Self::Bit;

    fn begin() -> Self::Conjunction;
    /// Returns false once the conjunction is known to be false.
    fn extend(conjunction: &mut Self::Conjunction, bit: Self::Bit) -> bool;
    fn finish(&mut self, conjunction: Self::Conjunction) -> Self::Bit;

    fn constant(value: bool) -> Self::Bit {
        if value { Self::TRUE } else { !Self::TRUE }
    }

    fn all(&mut self, bits: impl IntoIterator<Item = Self::Bit>) -> Self::Bit {
        let mut conjunction = Self::begin();
        let open = bits.into_iter().all(|bit| Self::extend(&mut conjunction, bit));
        if open { self.finish(conjunction) } else { !Self::TRUE }
    }

    fn any(&mut self, bits: impl IntoIterator<Item = Self::Bit>) -> Self::Bit {
        !self.all(bits.into_iter().map(Not::not))
    }

    fn choose(&mut self, condition: Self::Bit, then: Self::Bit, otherwise: Self::Bit) -> Self::Bit {
        if then == otherwise {
            return then;
        }
        let cases = [self.all([condition, then]), self.all([!condition, otherwise])];
        self.any(cases)
    }
}

/// Truth values in 64 states side by side.
pub struct Lanes;

impl Gates for Lanes {
    type Bit = u64;
    type Conjunction = u64;
    const TRUE: u64 = u64::MAX;

    fn begin() -> u64 {
        u64::MAX
    }

    fn extend(conjunction: &mut u64, bit: u64) -> bool {
        *conjunction &= bit;
        *conjunction != 0
    }

    fn finish(&mut self, conjunction: u64) -> u64 {
        conjunction
    }
}

/// The values of symbols. A relation has a cell for each tuple, and a function one for each tuple and result.
/// The table of a defined symbol is filled in when it is first needed.
#[derive(Debug)]
pub struct Frame<B> {
    pub sizes: Vec<usize>,
    tables: Vec<Option<Vec<B>>>,
}

impl<B: Copy + Eq + Not<Output = B>> Frame<B> {
    pub fn blank(vocabulary: &Vocabulary, sizes: &[usize]) -> Frame<B> {
        Frame { sizes: sizes.to_vec(), tables: vec![None; vocabulary.symbols.len()] }
    }

    /// A frame in which the stored symbols have these cells, one symbol after another.
    pub fn new(vocabulary: &Vocabulary, sizes: &[usize], mut cells: &[B]) -> Frame<B> {
        let mut frame = Frame::blank(vocabulary, sizes);
        for symbol in vocabulary.stored() {
            let (own, rest) = cells.split_at(cell_count(&vocabulary[symbol], sizes));
            frame.set(symbol, own.to_vec());
            cells = rest;
        }
        frame
    }

    pub fn set(&mut self, symbol: Sym, table: Vec<B>) {
        self.tables[symbol.0] = Some(table);
    }

    pub fn table<G: Gates<Bit = B>>(&mut self, gates: &mut G, vocabulary: &Vocabulary, symbol: Sym) -> &[B] {
        self.fill(gates, vocabulary, [symbol]);
        self.tables[symbol.0].as_deref().unwrap_or_default()
    }

    /// The truth of a closed formula.
    pub fn truth<G: Gates<Bit = B>>(&mut self, gates: &mut G, vocabulary: &Vocabulary, formula: &Expr) -> B {
        self.fill(gates, vocabulary, formula.symbols());
        Evaluator { gates, vocabulary, frame: self, values: vec![] }.formula(formula)
    }

    fn fill<G: Gates<Bit = B>>(
        &mut self,
        gates: &mut G,
        vocabulary: &Vocabulary,
        roots: impl IntoIterator<Item = Sym>,
    ) {
        for symbol in vocabulary.closure(roots, |symbol| self.tables[symbol.0].is_some()) {
            let Symbol { definition, result, .. } = &vocabulary[symbol];
            let Definition { parameters, body } = definition.as_ref().expect("only defined symbols lack a table");
            let mut evaluator = Evaluator { gates, vocabulary, frame: self, values: vec![] };
            let mut table = vec![];
            for tuple in tuples(&parameters.iter().map(|parameter| self.sizes[parameter.sort.0]).collect_vec()) {
                evaluator.values = parameters.iter().copied().zip(tuple).collect();
                match result {
                    Some(_) => table.extend(evaluator.term(body)),
                    None => table.push(evaluator.formula(body)),
                }
            }
            self.set(symbol, table);
        }
    }
}

pub fn cell_count(symbol: &Symbol, sizes: &[usize]) -> usize {
    symbol.sorts().map(|sort| sizes[sort.0]).product()
}

struct Evaluator<'a, G: Gates> {
    gates: &'a mut G,
    vocabulary: &'a Vocabulary,
    frame: &'a Frame<G::Bit>,
    values: Vec<(Var, usize)>,
}

impl<G: Gates> Evaluator<'_, G> {
    fn value(&self, variable: &Var) -> usize {
        self.values.iter().rfind(|(bound, _)| bound == variable).expect("formulas are closed").1
    }

    fn formula(&mut self, formula: &Expr) -> G::Bit {
        match formula {
            Expr::Apply(symbol, terms) => self.cell(*symbol, terms, 0, 1),
            Expr::Not(inner) => !self.formula(inner),
            Expr::And(parts) => self.all(parts.len(), |this, part| this.formula(&parts[part])),
            Expr::Or(parts) => !self.all(parts.len(), |this, part| !this.formula(&parts[part])),
            Expr::Equal(sides) => match &**sides {
                [Expr::Var(left), Expr::Var(right)] => G::constant(self.value(left) == self.value(right)),
                [left, right] => {
                    let (left, right) = (self.term(left), self.term(right));
                    !self.all(left.len(), |this, element| !this.gates.all([left[element], right[element]]))
                }
            },
            Expr::Iff(sides) => {
                let (left, right) = (self.formula(&sides[0]), self.formula(&sides[1]));
                self.gates.choose(left, right, !right)
            }
            Expr::Choice(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.formula(part));
                self.gates.choose(condition, then, otherwise)
            }
            Expr::Quantified(Quantifier::Forall, variables, body) => self.always(variables, body, true),
            Expr::Quantified(Quantifier::Exists, variables, body) => !self.always(variables, body, false),
            Expr::Var(_) => unreachable!("no variable is Boolean"),
        }
    }

    fn all(&mut self, count: usize, mut part: impl FnMut(&mut Self, usize) -> G::Bit) -> G::Bit {
        let mut conjunction = G::begin();
        let open = (0..count).all(|place| G::extend(&mut conjunction, part(self, place)));
        if open { self.gates.finish(conjunction) } else { !G::TRUE }
    }

    /// Whether `body` has the truth value `wanted` for all values of the variables.
    fn always(&mut self, variables: &[Var], body: &Expr, wanted: bool) -> G::Bit {
        let Some((&first, rest)) = variables.split_first() else {
            return if wanted { self.formula(body) } else { !self.formula(body) };
        };
        self.all(self.frame.sizes[first.sort.0], |this, element| {
            this.values.push((first, element));
            let truth = this.always(rest, body, wanted);
            this.values.pop();
            truth
        })
    }

    /// For each element, whether the term denotes it.
    fn term(&mut self, term: &Expr) -> Vec<G::Bit> {
        match term {
            Expr::Var(variable) => {
                let value = self.value(variable);
                (0..self.frame.sizes[variable.sort.0]).map(|element| G::constant(element == value)).collect()
            }
            Expr::Apply(symbol, terms) => {
                let width = self.vocabulary[*symbol].result.map_or(1, |sort| self.frame.sizes[sort.0]);
                (0..width).map(|element| self.cell(*symbol, terms, element, width)).collect()
            }
            Expr::Choice(parts) => {
                let (condition, then, otherwise) =
                    (self.formula(&parts[0]), self.term(&parts[1]), self.term(&parts[2]));
                then.into_iter().zip(otherwise).map(|(a, b)| self.gates.choose(condition, a, b)).collect()
            }
            _ => unreachable!("the checker keeps formulas out of terms"),
        }
    }

    /// The cell at `offset` from the row that `terms` select, where the last term's rows lie `stride` apart.
    fn cell(&mut self, symbol: Sym, mut terms: &[Expr], mut offset: usize, mut stride: usize) -> G::Bit {
        while let [rest @ .., Expr::Var(variable)] = terms {
            offset += stride * self.value(variable);
            stride *= self.frame.sizes[variable.sort.0];
            terms = rest;
        }
        let Some((last, rest)) = terms.split_last() else {
            return self.frame.tables[symbol.0].as_deref().unwrap_or_default()[offset];
        };
        let denotes = self.term(last);
        !self.all(denotes.len(), |this, element| {
            if denotes[element] == !G::TRUE {
                return G::TRUE;
            }
            let cell = this.cell(symbol, rest, offset + stride * element, stride * denotes.len());
            !this.gates.all([denotes[element], cell])
        })
    }
}
