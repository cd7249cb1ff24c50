//! Writes the commands that bring a dialogue with Z3 up to date with a relaxation.
//!
//! Finitely many elements of a total order can be numbered in that order. So each ordered sort is
//! `Int` here, and no instance of its axioms is needed.

use super::relaxation::{Purpose, Relaxation};
use crate::logic::{Expr, Signature, SymbolId, SymbolKind};
use crate::solver::z3::Dialogue;
use crate::system::smt;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Teller {
    has_begun: bool,
    parts: usize,
    declared: FxHashSet<SymbolId>,
}

impl Teller {
    pub fn tell_news(&mut self, relaxation: &Relaxation, dialogue: &mut Dialogue) {
        let signature = numbered(relaxation);
        let names = smt::names(&signature);
        let mut lines = vec![];
        let mut assumptions = vec![];
        if !std::mem::replace(&mut self.has_begun, true) {
            lines = names.smt_preamble("ALL");
        }
        for (place, part) in relaxation.parts.iter().enumerate().skip(self.parts) {
            if matches!(part.purpose, Purpose::Order) {
                continue;
            }
            let formula = &part.assertion.formula;
            let is_known = |own: SymbolId| {
                signature[own].kind == SymbolKind::Order || self.declared.contains(&own)
            };
            for symbol in signature.closure(formula.symbols(), is_known) {
                self.declared.insert(symbol);
                lines.push(names.smt_definition(symbol));
            }
            assumptions.push((place, names.expr(formula)));
        }
        self.parts = relaxation.parts.len();
        dialogue.tell(lines.join("\n"));
        for (place, formula) in assumptions {
            dialogue.assume(place, &formula);
        }
    }
}

fn numbered(relaxation: &Relaxation) -> Signature {
    let mut signature = relaxation.signature.clone();
    for order in &relaxation.orders {
        signature.interpret(order.sort, None, None);
        let [low, high] =
            [0, 1].map(|place| Expr::Var(signature[order.relation].parameters()[place]));
        let body = if order.strict {
            signature.less(low, high)
        } else {
            signature.at_most(low, high)
        };
        signature.define(order.relation, body);
    }
    signature
}
