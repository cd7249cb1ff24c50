//! From a two-state formula to guards and definitions, since a defined next version is far quicker to sample.
//!
//! `(forall X. X != n -> f'(X) = f(X)) & f'(n) = v & p(n)` becomes `f'(X) = if X != n then f(X) else v` and the
//! guard `p(n)`. Where the cases leave a value open, it is that of a new free symbol.

use crate::diagnostic::limits;
use crate::logic::{Expr, Quantifier, Signature, Symbol, SymbolId, SymbolKind, Var};
use itertools::Itertools;
use std::collections::BTreeMap;

/// Conditions with more atoms than this are not compared, which only leaves a guard more.
const COMPARED_ATOMS: usize = 12;

/// Defines what it can of the `unknown` symbols. The guards that it gives, with those definitions and for some value
/// of the symbols that it adds, hold exactly if the formula does.
pub fn solve(signature: &mut Signature, formula: &Expr, unknown: &[SymbolId]) -> Vec<Expr> {
    let mut solver = Solver {
        signature,
        unknown,
        pieces: vec![],
        named: BTreeMap::new(),
        fresh: formula.fresh_number(),
    };
    solver.split(formula.clone(), &[], &[]);
    unknown.iter().for_each(|&symbol| solver.define(symbol));
    solver
        .pieces
        .iter()
        .flat_map(|piece| piece.formula().clauses())
        .collect()
}

/// The body of `symbol`, if the formula says just that it equals one.
pub fn definition(signature: &Signature, formula: &Expr, symbol: SymbolId) -> Option<Expr> {
    let mut scratch = signature.clone();
    let guards = solve(&mut scratch, formula, &[symbol]);
    let body = scratch[symbol]
        .definition
        .as_ref()?
        .spelt_out(&scratch, &|used| used.0 >= signature.symbols.len());
    let is_exact = guards.is_empty() && body.symbols().all(|used| used.0 < signature.symbols.len());
    is_exact.then(|| body.over(&signature[symbol].parameters()))
}

/// `forall variables. conditions -> claim`
struct Piece {
    variables: Vec<Var>,
    conditions: Vec<Expr>,
    claim: Expr,
}

impl Piece {
    fn formula(&self) -> Expr {
        let body = Expr::and(self.conditions.iter().cloned()).implies(self.claim.clone());
        Expr::quantified(Quantifier::Forall, self.variables.clone(), body)
    }

    /// The arguments and the value that the claim gives to a symbol.
    fn assignment(&self, symbol: SymbolId) -> Option<(&[Expr], Expr)> {
        let (claim, holds) = if let Expr::Not(inner) = &self.claim {
            (&**inner, false)
        } else {
            (&self.claim, true)
        };
        let signed = |value: Expr| if holds { value } else { value.negated() };
        let sides = match claim {
            Expr::Iff(sides) => sides.clone().map(signed),
            Expr::Equal(sides) if holds => *sides.clone(),
            Expr::Apply(own, terms) if *own == symbol => return Some((terms, signed(Expr::TRUE))),
            _ => return None,
        };
        claim
            .children()
            .iter()
            .zip(sides.into_iter().rev())
            .find_map(|(side, value)| match side {
                Expr::Apply(own, terms) if *own == symbol => Some((&terms[..], value)),
                _ => None,
            })
    }
}

struct Solver<'a> {
    signature: &'a mut Signature,
    unknown: &'a [SymbolId],
    /// Their conjunction is what remains to be stated.
    pieces: Vec<Piece>,
    named: BTreeMap<Expr, SymbolId>,
    /// Above the number of every variable.
    fresh: usize,
}

impl Solver<'_> {
    fn is_open(&self, formula: &Expr) -> bool {
        formula
            .symbols()
            .any(|symbol| self.unknown.contains(&symbol))
    }

    fn choose(&mut self, kind: SymbolKind) -> Expr {
        Expr::Apply(self.signature.add_symbol("some", vec![], kind), vec![])
    }

    fn split(&mut self, claim: Expr, variables: &[Var], conditions: &[Expr]) {
        let under = |condition: Expr| [conditions, condition.conjunction()].concat();
        let is_closed = !variables.iter().any(|&variable| claim.mentions(variable));
        match claim {
            Expr::And(parts) => parts
                .into_iter()
                .for_each(|part| self.split(part, variables, conditions)),
            Expr::Quantified(Quantifier::Forall, bound, body) => {
                self.split(*body, &[variables, &bound].concat(), conditions)
            }
            Expr::Quantified(_, bound, body) if is_closed && self.is_open(&body) => {
                let witnesses: BTreeMap<_, _> = bound
                    .iter()
                    .map(|it| (*it, self.choose(Some(it.sort).into())))
                    .collect();
                self.split(
                    substituted(&body, |variable| witnesses.get(&variable).cloned()),
                    variables,
                    conditions,
                );
            }
            Expr::Choice(parts) if self.is_open(&claim) => {
                let [condition, then, otherwise] = *parts;
                self.split(then, variables, &under(condition.clone()));
                self.split(otherwise, variables, &under(condition.negated()));
            }
            Expr::Or(parts)
                if (1..if is_closed { limits::NESTING } else { 2 })
                    .contains(&parts.iter().filter(|it| self.is_open(it)).count()) =>
            {
                let (open, others): (Vec<_>, Vec<_>) =
                    parts.into_iter().partition(|part| self.is_open(part));
                let (last, mut conditions) = (open.len() - 1, under(Expr::or(others).negated()));
                // A free choice picks the disjunct that is to hold.
                for (place, part) in open.into_iter().enumerate() {
                    let picked = if place == last {
                        Expr::TRUE
                    } else {
                        self.choose(SymbolKind::Relation)
                    };
                    self.split(
                        part,
                        variables,
                        &[&conditions, picked.conjunction()].concat(),
                    );
                    conditions.push(picked.negated());
                }
            }
            claim => {
                let is_used = |variable: &Var| {
                    conditions
                        .iter()
                        .chain([&claim])
                        .any(|part| part.mentions(*variable))
                };
                let variables = variables.iter().copied().filter(is_used).collect();
                self.pieces.push(Piece {
                    variables,
                    conditions: conditions.to_vec(),
                    claim,
                });
            }
        }
    }

    /// The first case that applies gives the value. A piece is dropped if no earlier case can overrule it.
    fn define(&mut self, symbol: SymbolId) {
        let shifted = |parameter: Var| Var {
            number: self.fresh + parameter.number,
            ..parameter
        };
        let parameters = self.signature[symbol]
            .parameters()
            .into_iter()
            .map(shifted)
            .collect_vec();
        let (mut cases, mut covered) = (vec![], Expr::FALSE);
        let mut is_total = false;
        for piece in std::mem::take(&mut self.pieces) {
            let is_wanted = !is_total && cases.len() < limits::NESTING;
            let Some((applies, value)) = is_wanted
                .then(|| self.case(&piece, symbol, &parameters))
                .flatten()
            else {
                self.pieces.push(piece);
                continue;
            };
            if !cases.is_empty()
                && !is_tautology(&Expr::and([covered.clone(), applies.clone()]).negated())
            {
                self.pieces.push(piece);
            }
            covered = Expr::or([covered, applies.clone()]);
            is_total = is_tautology(&covered);
            cases.push((applies, value));
        }
        let Some((_, last)) = cases.last().cloned() else {
            return;
        };
        cases.truncate(cases.len() - usize::from(is_total));
        let rest = if is_total {
            last
        } else {
            Expr::apply(
                self.signature.add(self.signature[symbol].clone()),
                &parameters,
            )
        };
        let body = cases
            .into_iter()
            .rfold(rest, |rest, (applies, value)| match value {
                _ if value == Expr::TRUE => Expr::or([rest, applies]),
                _ if value == Expr::FALSE => Expr::and([rest, applies.negated()]),
                _ => Expr::Choice(Box::new([applies, value, rest])),
            });
        self.signature.symbols[symbol.0].definition = Some(body.over(&parameters));
    }

    /// Where the piece fixes the symbol's value, and to what, both in terms of the parameters.
    fn case(
        &mut self,
        piece: &Piece,
        symbol: SymbolId,
        parameters: &[Var],
    ) -> Option<(Expr, Expr)> {
        let (terms, value) = piece.assignment(symbol)?;
        let used = terms
            .iter()
            .chain(&piece.conditions)
            .chain([&value])
            .flat_map(Expr::symbols);
        let place = |variable: Var| terms.iter().position(|term| *term == Expr::Var(variable));
        if self.signature.closure(used, |_| false).contains(&symbol)
            || piece.variables.iter().any(|&it| place(it).is_none())
        {
            return None;
        }
        let renamed = |expr: &Expr| {
            substituted(expr, |variable| {
                Some(Expr::Var(parameters[place(variable)?]))
            })
        };
        let pairs = parameters
            .iter()
            .map(|&parameter| Expr::Var(parameter))
            .zip(terms.iter().map(renamed));
        let equations = pairs
            .filter(|(own, term)| own != term)
            .map(|(own, term)| Expr::equal(own, term));
        let conditions = piece
            .conditions
            .iter()
            .map(|condition| self.name(renamed(condition)))
            .collect_vec();
        Some((
            Expr::and(conditions.into_iter().chain(equations)),
            self.name(renamed(&value)),
        ))
    }

    /// Names a closed quantified formula, so that its quantifiers do not end up under those of its uses.
    fn name(&mut self, formula: Expr) -> Expr {
        match &formula {
            Expr::Quantified(..) if !formula.free_variables().is_empty() => formula,
            Expr::Quantified(Quantifier::Exists, ..) => self.name(formula.negated()).negated(),
            Expr::Quantified(..) => {
                let body = formula.over(&[]);
                let symbol = Symbol {
                    name: "if".into(),
                    arguments: vec![],
                    kind: SymbolKind::Relation,
                    definition: Some(body.clone()),
                };
                Expr::Apply(
                    *self
                        .named
                        .entry(body)
                        .or_insert_with(|| self.signature.add(symbol)),
                    vec![],
                )
            }
            Expr::Or(parts) => Expr::or(
                parts
                    .iter()
                    .map(|part| self.name(part.clone()))
                    .collect_vec(),
            ),
            _ => formula,
        }
    }
}

pub fn substituted(expr: &Expr, image: impl Fn(Var) -> Option<Expr>) -> Expr {
    expr.rewritten(|part| {
        if let Expr::Var(variable) = part
            && let Some(term) = image(*variable)
        {
            *part = term;
        }
    })
}

/// By its truth table, in which all but `!`, `&` and `|` is an atom.
fn is_tautology(formula: &Expr) -> bool {
    fn holds(formula: &Expr, atom: &mut impl FnMut(Expr) -> bool) -> bool {
        match formula {
            Expr::Not(inner) => !holds(inner, atom),
            Expr::And(parts) => parts.iter().filter(|part| !holds(part, atom)).count() == 0,
            Expr::Or(parts) => parts.iter().filter(|part| holds(part, atom)).count() > 0,
            Expr::Equal(sides) if sides[0] > sides[1] => {
                atom(Expr::equal(sides[1].clone(), sides[0].clone()))
            }
            other => atom(other.clone()),
        }
    }
    let mut atoms = std::collections::BTreeSet::new();
    holds(formula, &mut |atom| atoms.insert(atom));
    let row = |row: usize| {
        holds(formula, &mut |atom| {
            row >> atoms.range(..atom).count() & 1 == 1
        })
    };
    atoms.len() <= COMPARED_ATOMS && (0..1 << atoms.len()).all(row)
}
