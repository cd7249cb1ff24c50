//! Puts the name of a definition where its body stands: the reverse of spelling it out.
//!
//! With `votes(C) = count N. voted(N, C)`, the formula `0 < count M. voted(M, f(X))` becomes
//! `0 < votes(f(X))`.

use super::expr::Expr;
use super::ids::{SymbolId, Var};
use super::signature::Signature;
use std::collections::BTreeMap;

impl Expr {
    /// With those of these symbols whose definitions are a count or a quantified formula.
    pub fn folded(&self, signature: &Signature, symbols: &[SymbolId]) -> Expr {
        let inner = self.with_children(|child| child.folded(signature, symbols));
        let denied = match &inner {
            Expr::Count(..) => None,
            Expr::Quantified(..) => Some(inner.clone().negated()),
            _ => return inner,
        };
        for &symbol in symbols {
            if let Some(applied) = application(signature, symbol, &inner) {
                return applied;
            }
            if let Some(applied) = denied
                .as_ref()
                .and_then(|own| application(signature, symbol, own))
            {
                return applied.negated();
            }
        }
        inner
    }
}

/// The symbol at the arguments for which its body is this expression.
fn application(signature: &Signature, symbol: SymbolId, expr: &Expr) -> Option<Expr> {
    let mut images = BTreeMap::new();
    if !fits(
        signature,
        signature[symbol].definition.as_ref()?,
        expr,
        &mut images,
    ) {
        return None;
    }
    let bound: Vec<Var> = expr.bound_variables().collect();
    let argument = |parameter| {
        let image = images.remove(&parameter)?;
        let is_free = image.variables().all(|own| !bound.contains(&own));
        is_free.then_some(image)
    };
    let arguments = signature[symbol].parameters().into_iter().map(argument);
    Some(Expr::Apply(symbol, arguments.collect::<Option<_>>()?))
}

/// Whether the expression is the pattern with some images for its variables, which it adds.
fn fits(
    signature: &Signature,
    pattern: &Expr,
    expr: &Expr,
    images: &mut BTreeMap<Var, Expr>,
) -> bool {
    let mut binds = |own: &[Var], others: &[Var]| {
        images.extend(
            own.iter()
                .copied()
                .zip(others.iter().copied().map(Expr::Var)),
        );
        own.iter()
            .map(|own| own.sort)
            .eq(others.iter().map(|other| other.sort))
    };
    let has_same_head = match (pattern, expr) {
        (Expr::Var(own), _) => {
            let is_of_sort = signature.sort_of(expr) == Some(own.sort);
            return is_of_sort && images.entry(*own).or_insert_with(|| expr.clone()) == expr;
        }
        (Expr::Quantified(one, own, _), Expr::Quantified(other, others, _)) => {
            one == other && binds(own, others)
        }
        (Expr::Count(one, own, _), Expr::Count(other, others, _)) => {
            one == other && binds(own, others)
        }
        (Expr::Apply(one, _), Expr::Apply(other, _)) => one == other,
        (Expr::Operation(one, _), Expr::Operation(other, _)) => one == other,
        (Expr::Number(..), _) => pattern == expr,
        _ => std::mem::discriminant(pattern) == std::mem::discriminant(expr),
    };
    let mut pairs = pattern.children().iter().zip(expr.children());
    has_same_head
        && pattern.children().len() == expr.children().len()
        && pairs.all(|(pattern, expr)| fits(signature, pattern, expr, images))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::SymbolKind;

    #[test]
    fn only_an_instance_of_the_body_gets_the_name() {
        let mut signature = Signature::default();
        let sort = signature.add_sort("node", None);
        let [x, y, z] = [0, 1, 2].map(|number| Var { number, sort });
        let link = signature.add_symbol("link", vec![sort; 2], SymbolKind::Relation);
        let busy = signature.add_symbol("busy", vec![sort], SymbolKind::Relation);
        let some = |bound, pair: [Var; 2]| Expr::exists(vec![bound], Expr::apply(link, &pair));
        signature.define(busy, some(y, [x, y]));
        let folded = |formula: Expr| formula.folded(&signature, &[busy]);
        assert_eq!(folded(some(x, [z, x])), Expr::apply(busy, &[z]));
        assert_eq!(
            folded(some(x, [z, x]).negated()),
            Expr::apply(busy, &[z]).negated()
        );
        for other in [some(x, [x, z]), some(x, [x, x])] {
            assert_eq!(folded(other.clone()), other);
        }
    }
}
