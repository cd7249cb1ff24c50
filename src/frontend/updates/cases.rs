//! Gathers the pieces that give a symbol a value into one definition by cases.
//!
//! The first case that applies gives the value. So a piece is dropped if no earlier case can
//! overrule it, and otherwise it stays as a guard.

use super::pieces::{Assignment, Piece, substituted};
use super::tautology::is_tautology;
use crate::diagnostic::limits;
use crate::logic::{Expr, Quantifier, Signature, SymbolId, SymbolKind, Var};
use itertools::Itertools;
use std::collections::BTreeMap;

pub struct Definer<'a> {
    signature: &'a mut Signature,
    /// Above the number of every variable in the pieces.
    fresh: usize,
    /// The symbol that abbreviates each closed quantified formula.
    named: BTreeMap<Expr, SymbolId>,
    pub versions: BTreeMap<SymbolId, SymbolId>,
}

/// Both parts are over the parameters of the definition.
struct Case {
    applies: Expr,
    value: Expr,
}

impl Case {
    fn or_else(self, otherwise: Expr) -> Expr {
        if self.value == Expr::TRUE {
            Expr::or([otherwise, self.applies])
        } else if self.value == Expr::FALSE {
            Expr::and([otherwise, self.applies.negated()])
        } else {
            Expr::Choice(Box::new([self.applies, self.value, otherwise]))
        }
    }
}

impl<'a> Definer<'a> {
    pub fn new(signature: &'a mut Signature, fresh: usize) -> Definer<'a> {
        Definer {
            signature,
            fresh,
            named: BTreeMap::new(),
            versions: BTreeMap::new(),
        }
    }

    /// Defines the symbol if any piece gives it a value. Gives the pieces that remain to be stated.
    pub fn define(&mut self, symbol: SymbolId, pieces: Vec<Piece>) -> Vec<Piece> {
        let mut parameters = self.signature[symbol].parameters();
        for parameter in &mut parameters {
            *parameter = parameter.with_number(self.fresh + parameter.number);
        }
        let mut remaining = vec![];
        let mut cases = vec![];
        let mut covered = Expr::FALSE;
        let mut is_total = false;
        for piece in pieces {
            let is_wanted = !is_total && cases.len() < limits::NESTING;
            if is_wanted && let Some(case) = self.case(&piece, symbol, &parameters) {
                let overlap = Expr::and([covered.clone(), case.applies.clone()]);
                if !cases.is_empty() && !is_tautology(&overlap.negated()) {
                    remaining.push(piece);
                }
                covered = Expr::or([covered, case.applies.clone()]);
                is_total = is_tautology(&covered);
                cases.push(case);
            } else {
                remaining.push(piece);
            }
        }
        self.define_by_cases(symbol, &parameters, cases, is_total);
        remaining
    }

    fn define_by_cases(
        &mut self,
        symbol: SymbolId,
        parameters: &[Var],
        mut cases: Vec<Case>,
        is_total: bool,
    ) {
        let mut body = match cases.pop() {
            None => return,
            Some(last) if is_total => last.value,
            Some(last) => {
                let open = self.signature.add(self.signature[symbol].clone());
                self.versions.insert(open, symbol);
                last.or_else(Expr::apply(open, parameters))
            }
        };
        for case in cases.into_iter().rev() {
            body = case.or_else(body);
        }
        self.signature.define(symbol, body.over(parameters));
    }

    /// Where the piece fixes the symbol's value and to what, if that can be part of a definition.
    fn case(&mut self, piece: &Piece, symbol: SymbolId, parameters: &[Var]) -> Option<Case> {
        let Assignment { arguments, value } = piece.assignment(symbol)?;
        let parts = arguments.iter().chain(&piece.conditions).chain([&value]);
        let used = self
            .signature
            .closure(parts.flat_map(Expr::symbols), |_| false);
        let parameter = |variable: Var| {
            let place = arguments
                .iter()
                .position(|term| *term == Expr::Var(variable))?;
            Some(Expr::Var(parameters[place]))
        };
        let has_stray_variable = piece.variables.iter().any(|&own| parameter(own).is_none());
        if used.contains(&symbol) || has_stray_variable {
            return None;
        }
        let mut applies = vec![];
        for condition in &piece.conditions {
            applies.push(self.abbreviated(substituted(condition, parameter)));
        }
        for (&own, argument) in parameters.iter().zip(arguments) {
            let argument = substituted(argument, parameter);
            if argument != Expr::Var(own) {
                applies.push(Expr::equal(Expr::Var(own), argument));
            }
        }
        Some(Case {
            applies: Expr::and(applies),
            value: self.abbreviated(substituted(&value, parameter)),
        })
    }

    /// Names closed quantified formulas, so that their quantifiers do not end up under those of
    /// the definition's uses.
    fn abbreviated(&mut self, formula: Expr) -> Expr {
        match formula {
            Expr::Quantified(..) if !formula.free_variables().is_empty() => formula,
            Expr::Quantified(Quantifier::Exists, ..) => self.name(formula.negated()).negated(),
            Expr::Quantified(Quantifier::Forall, ..) => self.name(formula),
            Expr::Or(parts) => {
                let parts = parts.into_iter().map(|part| self.abbreviated(part));
                Expr::or(parts.collect_vec())
            }
            _ => formula,
        }
    }

    fn name(&mut self, formula: Expr) -> Expr {
        let symbol = self
            .named
            .entry(formula.over(&[]))
            .or_insert_with_key(|body| {
                let symbol = self
                    .signature
                    .add_symbol("if", vec![], SymbolKind::Relation);
                self.signature.define(symbol, body.clone());
                symbol
            });
        Expr::Apply(*symbol, vec![])
    }
}
