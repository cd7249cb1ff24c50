//! Builds the trees of first-order formulas and terms. Their precedence is the one table here.

use super::grammar::Rule;
use super::nesting::too_deep;
use super::node::{Built, Node};
use crate::diagnostic::{Diagnostic, limits};
use crate::logic::Quantifier;
use crate::logic::written::{Infix, Kind, Typed, Written};
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::LazyLock;

const COMPARISONS: [Rule; 6] = [
    Rule::equals,
    Rule::differs,
    Rule::at_most,
    Rule::at_least,
    Rule::less,
    Rule::greater,
];
const SUMS: [Rule; 2] = [Rule::plus, Rule::minus];
const PRODUCTS: [Rule; 3] = [Rule::times, Rule::kw_div, Rule::kw_mod];

/// Loosest first.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::prefix(Rule::quantifier) | Op::prefix(Rule::choice))
        .op(Op::infix(Rule::iff, Assoc::Right))
        .op(Op::infix(Rule::implies, Assoc::Right))
        .op(leftward(&[Rule::or]))
        .op(leftward(&[Rule::and]))
        .op(Op::prefix(Rule::tilde))
        .op(leftward(&COMPARISONS))
        .op(leftward(&SUMS))
        .op(leftward(&PRODUCTS))
});

/// Operators of one level that group to the left.
fn leftward(rules: &[Rule]) -> Op<Rule> {
    let operators = rules.iter().map(|&rule| Op::infix(rule, Assoc::Left));
    let level = operators.reduce(|all, one| all | one);
    level.expect("a level has an operator")
}

pub fn formula(node: Node) -> Built<Written> {
    formula_at(node, 0)
}

fn formula_at(node: Node, outer_depth: usize) -> Built<Written> {
    refuse_chained_comparisons(&node)?;
    let depth = depth(&node, outer_depth)?;
    PRECEDENCE
        .map_primary(|pair| primary(node.relative(pair), depth))
        .map_prefix(|operator, operand| prefixed(&node.relative(operator), operand?, depth))
        .map_infix(|left, operator, right| Ok(joined(left?, &node.relative(operator), right?)))
        .parse(node.parts().map(|part| part.pair))
}

fn refuse_chained_comparisons(node: &Node) -> Built<()> {
    let mut is_comparing = false;
    for part in node.parts() {
        match part.rule() {
            rule if COMPARISONS.contains(&rule) && is_comparing => {
                let error = Diagnostic::error("comparisons do not chain").at(&part.span());
                return Err(error.note("join two with `&`, as in `0 <= X & X < limit`"));
            }
            rule if COMPARISONS.contains(&rule) => is_comparing = true,
            Rule::iff | Rule::implies | Rule::or | Rule::and | Rule::quantifier | Rule::choice => {
                is_comparing = false;
            }
            _ => {}
        }
    }
    Ok(())
}

/// How deep the operators that nest without brackets can put an operand. Too deep is an error.
fn depth(node: &Node, outer_depth: usize) -> Built<usize> {
    let mut deepest = outer_depth;
    // These reach to the end of the formula, and the others only to the end of their literal.
    let mut open_scopes = outer_depth;
    let mut in_literal = 0;
    for part in node.parts() {
        match part.rule() {
            Rule::quantifier | Rule::choice => {
                open_scopes += in_literal + 1;
                in_literal = 0;
            }
            Rule::implies | Rule::iff => {
                open_scopes += 1;
                in_literal = 0;
            }
            Rule::and | Rule::or => in_literal = 0,
            rule if rule == Rule::tilde || is_arithmetic(rule) => in_literal += 1,
            _ => {}
        }
        deepest = deepest.max(open_scopes + in_literal);
        if deepest > limits::NESTING {
            return Err(too_deep(&part.span()));
        }
    }
    Ok(deepest)
}

fn is_arithmetic(rule: Rule) -> bool {
    SUMS.contains(&rule) || PRODUCTS.contains(&rule)
}

fn primary(node: Node, depth: usize) -> Built<Written> {
    match node.rule() {
        Rule::formula => formula_at(node, depth),
        Rule::kw_true | Rule::kw_false => Ok(Written {
            kind: Kind::Truth(node.rule() == Rule::kw_true),
            span: node.span(),
        }),
        _ => term_at(node, depth),
    }
}

fn prefixed(operator: &Node, operand: Written, depth: usize) -> Built<Written> {
    let span = operator.span().through(&operand.span);
    let mut parts = operator.parts();
    let kind = match operator.rule() {
        Rule::tilde => Kind::Not(Box::new(operand)),
        Rule::choice => {
            let condition = formula_at(parts.seek(Rule::formula), depth)?;
            let then = formula_at(parts.seek(Rule::formula), depth)?;
            Kind::Choice(Box::new([condition, then, operand]))
        }
        _ => {
            let word = parts.required();
            let binders = parts.map(binding).collect();
            let body = Box::new(operand);
            match word.rule() {
                Rule::kw_count => Kind::Count(word.name(), binders, body),
                Rule::kw_forall => Kind::Quantified(Quantifier::Forall, binders, body),
                _ => Kind::Quantified(Quantifier::Exists, binders, body),
            }
        }
    };
    Ok(Written { span, kind })
}

/// `X` or `X: sort`.
pub fn binding(node: Node) -> Typed {
    let mut names = node.parts();
    Typed {
        name: names.required().name(),
        sort: names.next().map(|sort| sort.name()),
    }
}

fn joined(left: Written, operator: &Node, right: Written) -> Written {
    let infix = match operator.rule() {
        rule if is_arithmetic(rule) => return left.operate(operator.name(), right),
        Rule::and => Infix::And,
        Rule::or => Infix::Or,
        Rule::implies => Infix::Implies,
        Rule::iff => Infix::Iff,
        Rule::differs => Infix::Unequal,
        Rule::at_most => Infix::AtMost,
        Rule::at_least => Infix::AtLeast,
        Rule::less => Infix::Less,
        Rule::greater => Infix::Greater,
        _ => Infix::Equal,
    };
    left.join(infix, right)
}

/// A template's `pattern`, in which `_` stands for any variable.
pub fn pattern(node: Node) -> Built<Written> {
    let mut parts = node.parts();
    let mut written = term(parts.required())?;
    if let Some(operator) = parts.next() {
        written = joined(written, &operator, term(parts.required())?);
    }
    Ok(with_blanks(&written))
}

fn with_blanks(written: &Written) -> Written {
    let kind = match &written.kind {
        Kind::Apply(name, arguments) if name.text == "_" && arguments.is_empty() => {
            let name = name.clone();
            Kind::Variable(Typed { name, sort: None })
        }
        _ => written.with_children(written.children().iter().map(with_blanks).collect()),
    };
    let span = written.span.clone();
    Written { kind, span }
}

pub fn term(node: Node) -> Built<Written> {
    term_at(node, 0)
}

fn term_at(node: Node, depth: usize) -> Built<Written> {
    let mut parts = node.parts();
    let head = parts.required();
    let name = head.name();
    let is_primed = parts.optional(Rule::prime).is_some();
    let arguments = parts.map(|part| formula_at(part, depth));
    let arguments = arguments.collect::<Built<_>>()?;
    let kind = match head.rule() {
        Rule::numeral => Kind::Numeral(name),
        _ if is_primed => Kind::Next(name, arguments),
        _ => Kind::Apply(name, arguments),
    };
    let span = node.span();
    Ok(Written { kind, span })
}
