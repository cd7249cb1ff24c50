//! Substitution in expressions: of symbols, of variables, and of definitions for their uses.
//!
//! With `define up(N) = ~down(N)`, `~up(X) & p` is spelt out as `down(X) & p`.

use super::expr::Expr;
use super::ids::{Quantifier, SortId, SymbolId, Var};
use super::signature::Signature;
use itertools::Itertools;

impl Expr {
    /// A copy with `change` applied to each part, innermost first.
    pub fn rewritten(&self, mut change: impl FnMut(&mut Expr)) -> Expr {
        let mut copy = self.clone();
        copy.rewrite(&mut change);
        copy
    }

    fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        for child in self.children_mut() {
            child.rewrite(change);
        }
        change(self);
    }

    /// Like `rewritten`, for a change that takes each part and gives its replacement.
    pub fn mapped(&self, mut image: impl FnMut(Expr) -> Expr) -> Expr {
        self.rewritten(|part| *part = image(std::mem::replace(part, Expr::TRUE)))
    }

    /// The same operator over the image of each of its children.
    pub fn with_children(&self, mut image: impl FnMut(&Expr) -> Expr) -> Expr {
        match self {
            Expr::Var(_) | Expr::Number(..) => self.clone(),
            Expr::Apply(symbol, terms) => Expr::Apply(*symbol, terms.iter().map(image).collect()),
            Expr::Not(inner) => image(inner).negated(),
            Expr::And(parts) => Expr::and(parts.iter().map(image)),
            Expr::Or(parts) => Expr::or(parts.iter().map(image)),
            Expr::Equal(sides) => Expr::Equal(Box::new(sides.each_ref().map(image))),
            Expr::Iff(sides) => Expr::Iff(Box::new(sides.each_ref().map(image))),
            Expr::Choice(parts) => Expr::Choice(Box::new(parts.each_ref().map(image))),
            Expr::Operation(operator, sides) => {
                Expr::Operation(*operator, Box::new(sides.each_ref().map(image)))
            }
            Expr::Quantified(quantifier, variables, body) => {
                Expr::quantified(*quantifier, variables.clone(), image(body))
            }
            Expr::Count(sort, variables, body) => {
                Expr::Count(*sort, variables.clone(), Box::new(image(body)))
            }
        }
    }

    /// Replaces each occurrence of a part, outermost first. No binder may capture a variable of
    /// the replacement.
    pub fn with_part(&self, old: &Expr, new: &Expr) -> Expr {
        if self == old {
            return new.clone();
        }
        self.with_children(|child| child.with_part(old, new))
    }

    /// Puts a term in the place of a free variable, likewise.
    pub fn with_value(&self, variable: Var, term: &Expr) -> Expr {
        self.with_part(&Expr::Var(variable), term)
    }

    pub fn with_sorts(&self, image: impl Fn(SortId) -> SortId) -> Expr {
        let renamed = self.with_variables(|variable| variable.with_sort(image(variable.sort)));
        renamed.rewritten(|part| {
            if let Expr::Number(sort, _) | Expr::Count(sort, ..) = part {
                *sort = image(*sort);
            }
        })
    }

    /// An equal expression in which each binder has variables of its own, numbered from `fresh` on.
    pub fn with_binders_apart(&self, fresh: &mut usize) -> Expr {
        let (Expr::Quantified(_, variables, _) | Expr::Count(_, variables, _)) = self else {
            return self.with_children(|child| child.with_binders_apart(fresh));
        };
        let inner = self.with_children(|child| child.with_binders_apart(fresh));
        let first = *fresh;
        *fresh += variables.len();
        inner.with_variables(|own| match variables.iter().position(|&old| old == own) {
            Some(place) => own.with_number(first + place),
            None => own,
        })
    }

    /// With each quantified integer confined to the bounds of its sort, for a reader that knows no
    /// such bounds.
    pub fn confined(&self, signature: &Signature) -> Expr {
        self.mapped(|part| {
            let Expr::Quantified(quantifier, variables, body) = part else {
                return part;
            };
            let bounds = |&own: &Var| signature.within_bounds(&Expr::Var(own));
            let guard = Expr::and(variables.iter().map(bounds));
            let body = match quantifier {
                _ if guard == Expr::TRUE => *body,
                Quantifier::Forall => guard.implies(*body),
                Quantifier::Exists => Expr::and([guard, *body]),
            };
            Expr::Quantified(quantifier, variables, Box::new(body))
        })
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
            if let Expr::Apply(symbol, arguments) = part
                && arguments.is_empty()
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
            Expr::Quantified(_, variables, _) | Expr::Count(_, variables, _) => {
                for variable in variables {
                    *variable = image(*variable);
                }
            }
            _ => {}
        })
    }

    /// The body of a definition at these arguments. Its bound variables are numbered from `fresh`
    /// on, so that they capture none of the arguments'.
    pub fn at(&self, arguments: &[Expr], fresh: usize) -> Expr {
        let shifted = self.with_variables(|variable| variable.with_number(fresh + variable.number));
        shifted.rewritten(|part| {
            if let Expr::Var(variable) = part
                && let Some(argument) = arguments.get(variable.number - fresh)
            {
                *part = argument.clone();
            }
        })
    }

    /// The expression as the body of a definition with these parameters, which are numbered from 0.
    pub fn over(&self, parameters: &[Var]) -> Expr {
        let others = self.variables().chain(self.bound_variables());
        let order: Vec<Var> = parameters.iter().copied().chain(others).unique().collect();
        self.with_variables(|variable| {
            let place = order.iter().position(|&other| other == variable);
            variable.with_number(place.expect("every variable is listed"))
        })
    }

    /// With the symbols that are `unwanted` replaced by their definitions.
    pub fn spelt_out(&self, signature: &Signature, unwanted: &impl Fn(SymbolId) -> bool) -> Expr {
        let mut fresh = self.fresh_number();
        self.mapped(|part| {
            if let Expr::Apply(symbol, arguments) = &part
                && let Some(body) = &signature[*symbol].definition
                && unwanted(*symbol)
            {
                let instance = body.spelt_out(signature, unwanted).at(arguments, fresh);
                fresh = fresh.max(instance.fresh_number());
                return instance;
            }
            part.tidied()
        })
    }
}

/// Choices within terms.
impl Expr {
    /// The outermost choice among the terms of an atom, but for those in a count.
    pub fn first_choice(&self) -> Option<&Expr> {
        match self {
            Expr::Choice(_) => Some(self),
            Expr::Count(..) => None,
            _ => self.children().iter().find_map(Expr::first_choice),
        }
    }

    /// `p(if c then a else b)` becomes `if c then p(a) else p(b)`.
    pub fn choice_lifted(&self) -> Expr {
        let Some(choice @ Expr::Choice(parts)) = self.first_choice() else {
            return self.clone();
        };
        let [condition, then, otherwise] = &**parts;
        let then = self.with_part(choice, then);
        let otherwise = self.with_part(choice, otherwise);
        Expr::choice(condition.clone(), then, otherwise)
    }

    /// A choice between two formulas, as a conjunction of two implications.
    pub fn cases(test: &Expr, then: Expr, otherwise: Expr) -> Expr {
        let unless = Expr::or([test.clone(), otherwise]);
        Expr::and([test.clone().implies(then), unless])
    }

    /// An equivalence, a choice or a literal with a choice in it, as a conjunction of two implications.
    pub fn by_cases(&self) -> Option<Expr> {
        let cases = |test, then, otherwise| Some(Expr::cases(test, then, otherwise));
        let (atom, is_positive) = match self {
            Expr::Not(inner) => (&**inner, false),
            other => (other, true),
        };
        let signed = |own: &Expr| match is_positive {
            true => own.clone(),
            false => own.clone().negated(),
        };
        match atom {
            Expr::Iff(sides) => cases(&sides[0], signed(&sides[1]), signed(&sides[1]).negated()),
            Expr::Choice(parts) => cases(&parts[0], signed(&parts[1]), signed(&parts[2])),
            _ if atom.first_choice().is_some() => signed(&atom.choice_lifted()).by_cases(),
            _ => None,
        }
    }
}
