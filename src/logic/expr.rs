//! Checked formulas and terms. Negation stands only on atoms, `<->` and choices.

use super::{Quantifier, Signature, SortId, SymbolId};
use crate::diagnostic::Span;
use itertools::Itertools;

/// A variable. No binder has the number of one around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var {
    pub number: usize,
    pub sort: SortId,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Expr {
    Var(Var),
    Apply(SymbolId, Vec<Expr>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// An equation between terms.
    Equal(Box<[Expr; 2]>),
    Iff(Box<[Expr; 2]>),
    /// A condition, then two terms or two formulas.
    Choice(Box<[Expr; 3]>),
    Quantified(Quantifier, Vec<Var>, Box<Expr>),
}

/// A closed formula and where it was written.
#[derive(Clone, Debug)]
pub struct Stated {
    pub formula: Expr,
    pub span: Span,
}

impl Expr {
    pub const TRUE: Expr = Expr::And(vec![]);
    pub const FALSE: Expr = Expr::Or(vec![]);

    pub fn and(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let flat = parts.into_iter().flat_map(|part| {
            if let Expr::And(inner) = part {
                inner
            } else {
                vec![part]
            }
        });
        <[Expr; 1]>::try_from(flat.collect::<Vec<_>>()).map_or_else(Expr::And, |[only]| only)
    }

    pub fn or(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let flat = parts.into_iter().flat_map(|part| {
            if let Expr::Or(inner) = part {
                inner
            } else {
                vec![part]
            }
        });
        <[Expr; 1]>::try_from(flat.collect::<Vec<_>>()).map_or_else(Expr::Or, |[only]| only)
    }

    pub fn equal(left: Expr, right: Expr) -> Expr {
        Expr::Equal(Box::new([left, right]))
    }

    pub fn apply(symbol: SymbolId, variables: &[Var]) -> Expr {
        Expr::Apply(symbol, variables.iter().copied().map(Expr::Var).collect())
    }

    pub fn quantified(quantifier: Quantifier, mut variables: Vec<Var>, body: Expr) -> Expr {
        match body {
            _ if variables.is_empty() => body,
            Expr::Quantified(same, inner, body) if same == quantifier => {
                variables.extend(inner);
                Expr::Quantified(quantifier, variables, body)
            }
            _ => Expr::Quantified(quantifier, variables, Box::new(body)),
        }
    }

    /// The negation, pushed through connectives and quantifiers.
    pub fn negated(self) -> Expr {
        match self {
            Expr::Not(inner) => *inner,
            Expr::And(parts) => Expr::or(parts.into_iter().map(Expr::negated)),
            Expr::Or(parts) => Expr::and(parts.into_iter().map(Expr::negated)),
            Expr::Quantified(quantifier, variables, body) => {
                Expr::quantified(quantifier.dual(), variables, body.negated())
            }
            other => Expr::Not(Box::new(other)),
        }
    }

    pub fn implies(self, conclusion: Expr) -> Expr {
        Expr::or([self.negated(), conclusion])
    }

    pub fn children(&self) -> &[Expr] {
        match self {
            Expr::Var(_) => &[],
            Expr::Apply(_, parts) | Expr::And(parts) | Expr::Or(parts) => parts,
            Expr::Not(inner) | Expr::Quantified(_, _, inner) => std::slice::from_ref(inner),
            Expr::Equal(sides) | Expr::Iff(sides) => &sides[..],
            Expr::Choice(parts) => &parts[..],
        }
    }

    /// The operands of an `And`; any other formula is its own only one.
    pub fn conjunction(&self) -> &[Expr] {
        if let Expr::And(parts) = self {
            parts
        } else {
            std::slice::from_ref(self)
        }
    }

    pub fn disjunction(&self) -> &[Expr] {
        if let Expr::Or(parts) = self {
            parts
        } else {
            std::slice::from_ref(self)
        }
    }

    fn children_mut(&mut self) -> &mut [Expr] {
        match self {
            Expr::Var(_) => &mut [],
            Expr::Apply(_, parts) | Expr::And(parts) | Expr::Or(parts) => parts,
            Expr::Not(inner) | Expr::Quantified(_, _, inner) => std::slice::from_mut(inner),
            Expr::Equal(sides) | Expr::Iff(sides) => &mut sides[..],
            Expr::Choice(parts) => &mut parts[..],
        }
    }

    /// The expression and everything in it, outermost first.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending
                .pop()
                .inspect(|part| pending.extend(part.children().iter().rev()))
        })
    }

    /// A copy with `change` applied to each part, innermost first.
    pub fn rewritten(&self, mut change: impl FnMut(&mut Expr)) -> Expr {
        fn walk(expr: &mut Expr, change: &mut impl FnMut(&mut Expr)) {
            expr.children_mut()
                .iter_mut()
                .for_each(|child| walk(child, change));
            change(expr);
        }
        let mut copy = self.clone();
        walk(&mut copy, &mut change);
        copy
    }

    pub fn with_symbols(&self, mut image: impl FnMut(SymbolId) -> SymbolId) -> Expr {
        self.rewritten(|part| {
            if let Expr::Apply(symbol, _) = part {
                *symbol = image(*symbol);
            }
        })
    }

    /// Replaces the symbols without arguments for which `image` has a term.
    pub fn with_constants(&self, image: impl Fn(SymbolId) -> Option<Expr>) -> Expr {
        self.rewritten(|part| {
            if let Expr::Apply(symbol, terms) = part
                && terms.is_empty()
                && let Some(term) = image(*symbol)
            {
                *part = term;
            }
        })
    }

    /// Renames variables, at their binders too.
    pub fn with_variables(&self, mut image: impl FnMut(Var) -> Var) -> Expr {
        self.rewritten(|part| match part {
            Expr::Var(variable) => *variable = image(*variable),
            Expr::Quantified(_, variables, _) => variables
                .iter_mut()
                .for_each(|bound| *bound = image(*bound)),
            _ => {}
        })
    }

    /// The body of a definition at these arguments. Its bound variables are numbered from `fresh` on.
    pub fn at(&self, arguments: &[Expr], fresh: usize) -> Expr {
        let shifted = self.with_variables(|variable| Var {
            number: fresh + variable.number,
            ..variable
        });
        shifted.rewritten(|part| match part {
            Expr::Var(variable) if variable.number < fresh + arguments.len() => {
                *part = arguments[variable.number - fresh].clone();
            }
            _ => {}
        })
    }

    /// With the symbols that are `unwanted` replaced by their definitions.
    pub fn spelt_out(&self, signature: &Signature, unwanted: &impl Fn(SymbolId) -> bool) -> Expr {
        let mut fresh = self.fresh_number();
        self.rewritten(|part| {
            *part = match std::mem::replace(part, Expr::TRUE) {
                Expr::Apply(symbol, terms) => {
                    match signature[symbol]
                        .definition
                        .as_ref()
                        .filter(|_| unwanted(symbol))
                    {
                        Some(body) => {
                            let body = body.spelt_out(signature, unwanted).at(&terms, fresh);
                            fresh = fresh.max(body.fresh_number());
                            body
                        }
                        None => Expr::Apply(symbol, terms),
                    }
                }
                other => other.tidied(),
            }
        })
    }

    /// Restores the shape that the constructors give, once the children have changed.
    pub fn tidied(self) -> Expr {
        match self {
            Expr::Not(inner) => inner.negated(),
            Expr::And(parts) => Expr::and(parts),
            Expr::Or(parts) => Expr::or(parts),
            Expr::Quantified(quantifier, variables, body) => {
                Expr::quantified(quantifier, variables, *body)
            }
            other => other,
        }
    }

    /// The expression as the body of a definition whose parameters these are.
    pub fn over(&self, parameters: &[Var]) -> Expr {
        let order = parameters
            .iter()
            .copied()
            .chain(self.variables())
            .chain(self.bound_variables())
            .unique()
            .collect_vec();
        self.with_variables(|variable| Var {
            number: order.iter().take_while(|&&it| it != variable).count(),
            ..variable
        })
    }

    /// Above the number of every variable.
    pub fn fresh_number(&self) -> usize {
        self.variables()
            .chain(self.bound_variables())
            .map(|variable| variable.number + 1)
            .max()
            .unwrap_or(0)
    }

    /// Each occurrence of a symbol.
    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> {
        self.parts().filter_map(|part| {
            if let Expr::Apply(symbol, _) = part {
                Some(*symbol)
            } else {
                None
            }
        })
    }

    /// Each occurrence of a variable, apart from its binder.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.parts().filter_map(|part| {
            if let Expr::Var(variable) = part {
                Some(*variable)
            } else {
                None
            }
        })
    }

    pub fn bound_variables(&self) -> impl Iterator<Item = Var> {
        self.parts()
            .flat_map(|part| {
                if let Expr::Quantified(_, bound, _) = part {
                    &bound[..]
                } else {
                    &[]
                }
            })
            .copied()
    }

    /// In the order of their first occurrence.
    pub fn free_variables(&self) -> Vec<Var> {
        self.variables()
            .unique()
            .filter(|used| !self.bound_variables().contains(used))
            .collect()
    }

    pub fn mentions(&self, variable: Var) -> bool {
        self.variables().any(|used| used == variable)
    }

    pub fn is_quantified(&self) -> bool {
        self.bound_variables().next().is_some()
    }

    /// Formulas whose conjunction is this one, split through `forall` too.
    pub fn conjuncts(&self) -> Vec<Expr> {
        match self {
            Expr::And(parts) => parts.iter().flat_map(Expr::conjuncts).collect(),
            Expr::Quantified(Quantifier::Forall, variables, body) => {
                let close = |part: Expr| {
                    let used = variables
                        .iter()
                        .copied()
                        .filter(|&variable| part.mentions(variable))
                        .collect();
                    Expr::quantified(Quantifier::Forall, used, part)
                };
                body.conjuncts().into_iter().map(close).collect()
            }
            other => vec![other.clone()],
        }
    }

    /// An equivalent formula with its quantifiers moved inward, which is cheaper to evaluate.
    pub fn miniscoped(&self) -> Expr {
        self.moved_inward(&[Quantifier::Forall, Quantifier::Exists])
    }

    /// The conjuncts of a formula once its `exists` are moved inward, where they depend on fewer variables.
    pub fn clauses(&self) -> Vec<Expr> {
        self.moved_inward(&[Quantifier::Exists]).conjuncts()
    }

    fn moved_inward(&self, quantifiers: &[Quantifier]) -> Expr {
        self.rewritten(|part| {
            if let Expr::Quantified(quantifier, variables, body) = part
                && quantifiers.contains(quantifier)
            {
                let body = std::mem::replace(&mut **body, Expr::TRUE);
                *part = variables.iter().rev().fold(body, |body, &variable| {
                    bind_tightly(*quantifier, variable, body)
                });
            }
        })
    }
}

fn bind_tightly(quantifier: Quantifier, variable: Var, body: Expr) -> Expr {
    let bind = |body| Expr::Quantified(quantifier, vec![variable], Box::new(body));
    let (parts, join): (_, fn(Vec<Expr>) -> Expr) = match body {
        _ if !body.mentions(variable) => return body,
        Expr::And(parts) => (parts, Expr::and),
        Expr::Or(parts) => (parts, Expr::or),
        other => return bind(other),
    };
    let (inside, mut outside): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| part.mentions(variable));
    outside.push(bind(join(inside)));
    join(outside)
}
