//! Substitution in expressions: of symbols, of variables, and of definitions for their uses.
//!
//! With `define up(N) = ~down(N)`, `~up(X) & p` is spelt out as `down(X) & p`.

use super::expr::Expr;
use super::ids::{SymbolId, Var};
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
    pub(super) fn mapped(&self, mut image: impl FnMut(Expr) -> Expr) -> Expr {
        self.rewritten(|part| *part = image(std::mem::replace(part, Expr::TRUE)))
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
            Expr::Quantified(_, variables, _) => {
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
