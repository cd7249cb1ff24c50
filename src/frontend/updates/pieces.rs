//! Splits a two-state formula into implications, each of which may fix one next value.
//!
//! `if c then p' & q' else !p'` becomes `c -> p'`, `c -> q'` and `!c -> !p'`. New free symbols pick
//! the witness of an `exists` and the disjunct of an `|`, so the pieces hold for some value of
//! those exactly if the formula does.

use crate::diagnostic::limits;
use crate::logic::{Expr, Quantifier, Signature, SymbolId, SymbolKind, Var};
use std::collections::BTreeMap;

/// `forall variables. conditions -> conclusion`
pub struct Piece {
    pub variables: Vec<Var>,
    pub conditions: Vec<Expr>,
    conclusion: Expr,
}

/// That a symbol has this value at these arguments.
pub struct Assignment<'a> {
    pub arguments: &'a [Expr],
    pub value: Expr,
}

impl Piece {
    pub fn formula(&self) -> Expr {
        let body = Expr::and(self.conditions.iter().cloned()).implies(self.conclusion.clone());
        Expr::quantified(Quantifier::Forall, self.variables.clone(), body)
    }

    /// What the conclusion says of the symbol, if it gives it a value.
    pub fn assignment(&self, symbol: SymbolId) -> Option<Assignment<'_>> {
        let (atom, is_positive) = match &self.conclusion {
            Expr::Not(inner) => (&**inner, false),
            other => (other, true),
        };
        let truth = Expr::TRUE;
        let readings = match atom {
            Expr::Iff(sides) => vec![(&sides[0], &sides[1]), (&sides[1], &sides[0])],
            Expr::Equal(sides) if is_positive => {
                vec![(&sides[0], &sides[1]), (&sides[1], &sides[0])]
            }
            Expr::Apply(..) => vec![(atom, &truth)],
            _ => return None,
        };
        for (target, value) in readings {
            if let Expr::Apply(own, arguments) = target
                && *own == symbol
            {
                let value = value.clone();
                let value = if is_positive { value } else { value.negated() };
                return Some(Assignment { arguments, value });
            }
        }
        None
    }
}

pub fn split(signature: &mut Signature, formula: &Expr, unknown: &[SymbolId]) -> Vec<Piece> {
    let mut splitter = Splitter {
        signature,
        unknown,
        pieces: vec![],
    };
    splitter.split(formula.clone(), &[], &[]);
    splitter.pieces
}

struct Splitter<'a> {
    signature: &'a mut Signature,
    unknown: &'a [SymbolId],
    pieces: Vec<Piece>,
}

impl Splitter<'_> {
    /// Adds the pieces of `forall variables. conditions -> formula`.
    fn split(&mut self, formula: Expr, variables: &[Var], conditions: &[Expr]) {
        // A new symbol makes one choice for all values of the variables.
        let can_choose = !variables.iter().any(|&variable| formula.mentions(variable));
        match formula {
            Expr::And(parts) => {
                for part in parts {
                    self.split(part, variables, conditions);
                }
            }
            Expr::Quantified(Quantifier::Forall, bound, body) => {
                self.split(*body, &[variables, &bound].concat(), conditions);
            }
            Expr::Quantified(Quantifier::Exists, bound, body)
                if can_choose && self.mentions_unknown(&body) =>
            {
                let body = self.with_witnesses(&bound, &body);
                self.split(body, variables, conditions);
            }
            Expr::Choice(parts) if self.mentions_unknown(&formula) => {
                let [test, then, otherwise] = *parts;
                self.split(then, variables, &also(conditions, &test));
                self.split(otherwise, variables, &also(conditions, &test.negated()));
            }
            Expr::Or(parts) if self.can_split(&parts, can_choose) => {
                self.split_disjunction(parts, variables, conditions);
            }
            conclusion => self.add(conclusion, variables, conditions),
        }
    }

    fn mentions_unknown(&self, formula: &Expr) -> bool {
        formula
            .symbols()
            .any(|symbol| self.unknown.contains(&symbol))
    }

    fn new_choice(&mut self, kind: SymbolKind) -> Expr {
        Expr::Apply(self.signature.add_symbol("some", vec![], kind), vec![])
    }

    fn with_witnesses(&mut self, bound: &[Var], body: &Expr) -> Expr {
        let mut witnesses = BTreeMap::new();
        for &variable in bound {
            witnesses.insert(
                variable,
                self.new_choice(SymbolKind::Function(variable.sort)),
            );
        }
        substituted(body, |variable| witnesses.get(&variable).cloned())
    }

    /// Each disjunct with an unknown nests the definitions one level deeper.
    fn can_split(&self, disjuncts: &[Expr], can_choose: bool) -> bool {
        let open = disjuncts.iter().filter(|part| self.mentions_unknown(part));
        match open.count() {
            0 => false,
            1 => true,
            several => can_choose && several < limits::NESTING,
        }
    }

    /// Unless a disjunct with no unknown holds, free choices pick the one that is to.
    fn split_disjunction(&mut self, parts: Vec<Expr>, variables: &[Var], conditions: &[Expr]) {
        let (mut open, others): (Vec<_>, Vec<_>) = parts
            .into_iter()
            .partition(|part| self.mentions_unknown(part));
        let last = open.pop().expect("some disjunct has an unknown");
        let mut conditions = also(conditions, &Expr::or(others).negated());
        for part in open {
            let is_picked = self.new_choice(SymbolKind::Relation);
            self.split(part, variables, &also(&conditions, &is_picked));
            conditions.push(is_picked.negated());
        }
        self.split(last, variables, &conditions);
    }

    fn add(&mut self, conclusion: Expr, variables: &[Var], conditions: &[Expr]) {
        let is_used = |&variable: &Var| {
            let mut parts = conditions.iter().chain([&conclusion]);
            parts.any(|part| part.mentions(variable))
        };
        self.pieces.push(Piece {
            variables: variables.iter().copied().filter(is_used).collect(),
            conditions: conditions.to_vec(),
            conclusion,
        });
    }
}

fn also(conditions: &[Expr], further: &Expr) -> Vec<Expr> {
    [conditions, further.conjunction()].concat()
}

/// Replaces the variables for which `image` has a term.
pub fn substituted(expr: &Expr, image: impl Fn(Var) -> Option<Expr>) -> Expr {
    expr.rewritten(|part| {
        if let Expr::Var(variable) = part
            && let Some(term) = image(*variable)
        {
            *part = term;
        }
    })
}
