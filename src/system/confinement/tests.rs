use super::sure;
use crate::logic::random::Random;
use crate::logic::{
    Expr, Frame, Integers, Operator, Quantifier, Signature, SortId, SymbolId, SymbolKind, Var,
    Words,
};
use rand::{Rng, RngExt, SeedableRng};
use std::collections::BTreeSet;

const SIZE: usize = 6;

struct Maker {
    signature: Signature,
    sort: SortId,
    /// A relation, a function and a constant.
    symbols: [SymbolId; 3],
    random: Random,
}

impl Maker {
    fn new(least: Option<i32>, growth: &[i128]) -> Maker {
        let mut signature = Signature::default();
        let sort = signature.add_integers("number", None, None);
        let integers = Integers {
            least: least.map(Into::into),
            spare: 1,
            ..Integers::default()
        };
        signature.set_integers(sort, integers.with_growth(growth.to_vec(), 1));
        let symbols = [
            signature.add_symbol("r", vec![sort], SymbolKind::Relation),
            signature.add_symbol("f", vec![sort], SymbolKind::Function(sort)),
            signature.add_symbol("c", vec![], SymbolKind::Function(sort)),
        ];
        let random = Random::seed_from_u64(0);
        Maker {
            signature,
            sort,
            symbols,
            random,
        }
    }

    fn frame(&mut self) -> Frame<u64> {
        let storable = self.signature[self.sort].integers.as_ref().unwrap();
        let storable = storable.window(SIZE).storable;
        let mut cells: Vec<u64> = (0..SIZE).map(|_| self.random.next_u64()).collect();
        for _ in 0..=SIZE {
            let mut row = [0; SIZE];
            for lane in 0..64 {
                row[self.random.random_range(storable.clone())] |= 1 << lane;
            }
            cells.extend(row);
        }
        Frame::new(&self.signature, &[SIZE], &self.symbols, &cells)
    }

    fn term(&mut self, bound: usize, is_linear: bool) -> Expr {
        let sort = self.sort;
        let number = self.random.random_range(0..bound);
        let variable = Expr::Var(Var { number, sort });
        let constant = Expr::apply(self.symbols[2], &[]);
        let small = Expr::number(sort, self.random.random_range(-3..=3));
        match self.random.random_range(0..if is_linear { 7 } else { 8 }) {
            0 | 1 => variable,
            2 => constant,
            3 => Expr::operation(Operator::Add, variable, small),
            4 => Expr::operation(Operator::Subtract, variable, constant),
            5 => Expr::Apply(self.symbols[1], vec![variable]),
            6 => Expr::operation(Operator::Add, constant, small),
            _ => Expr::operation(Operator::Modulo, variable, Expr::number(sort, 2)),
        }
    }

    fn formula(&mut self, bound: usize, size: usize, quantifiers: &[Quantifier]) -> Expr {
        let is_linear = quantifiers.len() == 1;
        if bound == 0 || bound == 1 && self.random.random_bool(0.4) {
            let quantifier = quantifiers[self.random.random_range(0..quantifiers.len())];
            let sort = self.sort;
            let body = self.formula(bound + 1, size, quantifiers);
            return Expr::quantified(
                quantifier,
                vec![Var {
                    number: bound,
                    sort,
                }],
                body,
            );
        }
        if size > 0 {
            let [one, other] = [size - 1, 0].map(|size| self.formula(bound, size, quantifiers));
            return match self.random.random_range(0..if is_linear { 4 } else { 5 }) {
                0 => Expr::and([one, other]),
                4 => Expr::iff(one, other),
                _ => Expr::or([one, other]),
            };
        }
        let [left, right] = [0, 1].map(|_| self.term(bound, is_linear));
        let atom = match self.random.random_range(0..3) {
            0 => Expr::Apply(self.symbols[0], vec![left]),
            1 => Expr::equal(left, right),
            _ => self.signature.at_most(left, right),
        };
        if self.random.random() {
            atom
        } else {
            atom.negated()
        }
    }

    /// With each quantifier as a list of numbers, the inner ones reaching further.
    fn listed(&self, formula: &Expr, reach: i32) -> Expr {
        let Expr::Quantified(quantifier, variables, body) = formula else {
            return formula.with_children(|child| self.listed(child, reach));
        };
        let rest = Expr::quantified(*quantifier, variables[1..].to_vec(), (**body).clone());
        let rest = self.listed(&rest, 2 * reach);
        let integers = self.signature[self.sort].integers.as_ref().unwrap();
        let values = (-reach..=reach).filter(|&own| integers.admits(&own.into()));
        let cases = values.map(|own| rest.with_value(variables[0], &Expr::number(self.sort, own)));
        match quantifier {
            Quantifier::Forall => Expr::and(cases),
            Quantifier::Exists => Expr::or(cases),
        }
    }

    /// For some random formulas, the lanes in which each is true, is sure, and holds in the window.
    fn outcomes(&mut self, quantifiers: &[Quantifier]) -> Vec<(Expr, [u64; 3])> {
        let stored = BTreeSet::from(self.symbols);
        let mut outcomes = vec![];
        for _ in 0..60 {
            let formula = self.formula(0, 2, quantifiers);
            let formula = formula.with_binders_apart(&mut 2);
            let Ok(sure) = sure::version_of(&formula, &self.signature, &stored) else {
                panic!("{formula:?} is small");
            };
            let mut frame = self.frame();
            let truths = [&self.listed(&formula, 24), &sure, &formula]
                .map(|own| frame.truth(&mut Words, &self.signature, own));
            outcomes.push((formula, truths));
        }
        outcomes
    }
}

fn makers() -> [Maker; 3] {
    [
        Maker::new(None, &[0, 1, 2, -1, 3]),
        Maker::new(Some(0), &[0, 1, 2, 3, 4]),
        Maker::new(None, &[0, 5, 1, -2, 6]),
    ]
}

#[test]
fn a_universal_linear_formula_is_sure_just_if_it_is_true() {
    for mut maker in makers() {
        let mut misled = 0;
        for (formula, [truth, sure, window]) in maker.outcomes(&[Quantifier::Forall]) {
            assert_eq!(sure, truth, "{formula:?}");
            misled += usize::from(window != truth);
        }
        assert!(misled > 0);
    }
}

#[test]
fn whatever_is_sure_is_true() {
    for mut maker in makers() {
        let outcomes = maker.outcomes(&[Quantifier::Forall, Quantifier::Exists]);
        assert!(outcomes.iter().any(|(_, [_, sure, _])| *sure != 0));
        for (formula, [truth, sure, _]) in outcomes {
            assert_eq!(sure & !truth, 0, "{formula:?}");
        }
    }
}
