//! Estimates what each line of a rule grounds to, and decides which lines a search defers.
//!
//! A line whose size grows just as the literals do is grounded ahead, since the search grows far
//! faster and the line may cut it down. One that grows faster than that is deferred, unless it is
//! small. The engine grounds a deferred line after all once it has dropped enough to pay for that.

use super::optimise::{self, Grounding, RuleSet};
use super::program::{LineCost, Size};
use super::translation::Translation;
use crate::compiler::spec::Spec;

/// Applying a line to the candidates that come up takes about as long as this many ground rules.
const SMALL: Size = Size {
    once: 2000.0,
    for_each_given: 40.0,
};
/// Beyond this, a line is deferred however it grows.
const LARGE: Size = Size {
    once: 250_000.0,
    for_each_given: 5000.0,
};
/// With twice the literals, a line that is grounded ahead may take this many times as much. What it
/// takes for each given formula may hardly grow, because there will be more of those too.
const GROWTH: Size = Size {
    once: 2.5,
    for_each_given: 1.5,
};

/// One for each of the translation's lines. `set` has its rules, optimised or not.
pub fn of_lines(
    translation: &Translation,
    set: &RuleSet,
    spec: &Spec,
    may_defer: bool,
) -> Vec<LineCost> {
    let mut doubled = None;
    let mut costs = vec![];
    for (origin, line) in translation.lines() {
        let size = size_of(set, origin);
        let mut is_deferred = false;
        if may_defer && (size.once > SMALL.once || size.for_each_given > SMALL.for_each_given) {
            let doubled = doubled.get_or_insert_with(|| {
                let literals = 4 * spec.template.atoms.len();
                set.private_copy(translation.catalogue(spec, literals, Grounding::Ahead))
            });
            is_deferred = is_too_costly(size, size_of(doubled, origin));
        }
        costs.push(LineCost {
            rule: line.rule,
            span: line.span.clone(),
            size: line.raw.is_none().then_some(size),
            is_dynamic: line.part.is_some(),
            is_deferred,
        });
    }
    costs
}

fn size_of(set: &RuleSet, origin: usize) -> Size {
    let mut size = Size::default();
    for rule in set.rules_for(origin) {
        let own = optimise::size(&set.catalogue, rule);
        if rule.mentions_step() {
            size.for_each_given += own / set.catalogue.given_formulas;
        } else {
            size.once += own;
        }
    }
    size
}

fn is_too_costly(size: Size, doubled: Size) -> bool {
    let measures: [fn(Size) -> f64; 2] = [|size| size.once, |size| size.for_each_given];
    measures.into_iter().any(|of| {
        let grows_fast = of(doubled) > of(GROWTH) * of(size);
        of(size) > of(LARGE) || (of(size) > of(SMALL) && grows_fast)
    })
}
