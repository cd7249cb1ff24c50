//! Builds the trees of first-order formulas. Their precedence is the one table here.

use super::grammar::Rule;
use super::nesting::too_deep;
use super::node::{Built, Node};
use crate::diagnostic::limits;
use crate::logic::Quantifier;
use crate::logic::written::{Infix, Kind, Typed, Written};
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::LazyLock;

/// Loosest first.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::prefix(Rule::quantifier))
        .op(Op::infix(Rule::iff, Assoc::Right))
        .op(Op::infix(Rule::implies, Assoc::Right))
        .op(Op::infix(Rule::or, Assoc::Left))
        .op(Op::infix(Rule::and, Assoc::Left))
        .op(Op::prefix(Rule::tilde))
});

pub fn formula(node: Node) -> Built<Written> {
    formula_at(node, 0)
}

fn formula_at(node: Node, outer_depth: usize) -> Built<Written> {
    let depth = depth(&node, outer_depth)?;
    PRECEDENCE
        .map_primary(|pair| primary(node.relative(pair), depth))
        .map_prefix(|operator, operand| Ok(prefixed(&node.relative(operator), operand?)))
        .map_infix(|left, operator, right| Ok(left?.join(infix(operator.as_rule()), right?)))
        .parse(node.parts().map(|part| part.pair))
}

/// How deep the operators that nest without brackets can put an operand. Too deep is an error.
fn depth(node: &Node, outer_depth: usize) -> Built<usize> {
    let mut deepest = outer_depth;
    // These reach to the end of the formula, and a `~` only to the end of its operand.
    let mut open_scopes = outer_depth;
    let mut negations = 0;
    for part in node.parts() {
        match part.rule() {
            Rule::quantifier | Rule::implies | Rule::iff => {
                open_scopes += negations + 1;
                negations = 0;
            }
            Rule::tilde => negations += 1,
            _ => negations = 0,
        }
        deepest = deepest.max(open_scopes + negations);
        if deepest > limits::NESTING {
            return Err(too_deep(&part.span()));
        }
    }
    Ok(deepest)
}

fn primary(node: Node, depth: usize) -> Built<Written> {
    match node.rule() {
        Rule::formula => formula_at(node, depth),
        Rule::kw_true | Rule::kw_false => Ok(Written {
            kind: Kind::Truth(node.rule() == Rule::kw_true),
            span: node.span(),
        }),
        _ => Ok(atom(node)),
    }
}

fn prefixed(operator: &Node, operand: Written) -> Written {
    let span = operator.span().through(&operand.span);
    let operand = Box::new(operand);
    if operator.rule() == Rule::tilde {
        let kind = Kind::Not(operand);
        return Written { span, kind };
    }
    let mut parts = operator.parts();
    let quantifier = match parts.required().rule() {
        Rule::kw_forall => Quantifier::Forall,
        _ => Quantifier::Exists,
    };
    let kind = Kind::Quantified(quantifier, parts.map(binding).collect(), operand);
    Written { span, kind }
}

/// `X` or `X: sort`.
pub fn binding(node: Node) -> Typed {
    let mut names = node.parts();
    Typed {
        name: names.required().name(),
        sort: names.next().map(|sort| sort.name()),
    }
}

fn infix(operator: Rule) -> Infix {
    match operator {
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
    }
}

/// An `atom`, or a template's `pattern`, in which `_` stands for any variable.
pub fn atom(node: Node) -> Written {
    let is_pattern = node.rule() == Rule::pattern;
    let mut parts = node.parts();
    let left = term(parts.required(), is_pattern);
    match parts.next() {
        Some(operator) => left.join(infix(operator.rule()), term(parts.required(), is_pattern)),
        None => left,
    }
}

fn term(node: Node, is_pattern: bool) -> Written {
    let mut parts = node.parts();
    let head = parts.required();
    let name = head.name();
    let arguments: Vec<Written> = parts.map(|part| term(part, is_pattern)).collect();
    let kind = if head.rule() == Rule::numeral {
        Kind::Numeral(name)
    } else if is_pattern && name.text == "_" && arguments.is_empty() {
        Kind::Variable(Typed { name, sort: None })
    } else {
        Kind::Apply(name, arguments)
    };
    let span = node.span();
    Written { kind, span }
}
