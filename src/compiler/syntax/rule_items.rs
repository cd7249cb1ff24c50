//! Builds rules, helper predicates, and the invocations that give a rule its arguments.

use super::ast::{
    self, Argument, Invocation, Name, Parameter, Predicate, Promise, RuleLine, Subject,
};
use super::conditions::conditions;
use super::formulas::formula;
use super::grammar::Rule;
use super::node::{Built, Node, Parts};
use crate::diagnostic::Span;

pub fn rule(item: &Node) -> Built<ast::Rule> {
    let mut parts = item.parts();
    let promise = match parts.required().rule() {
        Rule::kw_redundant => Promise::Redundant,
        _ => Promise::Restrict,
    };
    Ok(ast::Rule {
        promise,
        name: parts.seek(Rule::name).name(),
        parameters: parameters(&mut parts)?,
        lines: parts.lines(rule_line)?,
    })
}

fn rule_line(line: Node) -> Built<RuleLine> {
    let mut parts = line.operands();
    Ok(match line.rule() {
        Rule::given => RuleLine::Given {
            everywhere: parts.optional(Rule::kw_forall).is_some(),
            subject: match parts.optional(Rule::kw_formula) {
                Some(_) => Subject::Any(parts.required().name()),
                None => Subject::Pattern(formula(parts.required())?),
            },
        },
        Rule::drop => RuleLine::Drop(conditions(parts.seek(Rule::conditions))?),
        _ => RuleLine::Asp(asp_text(&line)),
    })
}

/// The text between the braces of `asp { ... }`.
pub fn asp_text(asp: &Node) -> Span {
    let block = asp.parts().seek(Rule::asp_block);
    block.parts().required().span()
}

pub fn predicate(mut parts: Parts) -> Built<Predicate> {
    Ok(Predicate {
        name: parts.required().name(),
        parameters: parameters(&mut parts)?,
        body: conditions(parts.seek(Rule::conditions))?,
    })
}

/// Takes the list of parameters, if one comes next.
fn parameters(parts: &mut Parts) -> Built<Vec<Parameter>> {
    match parts.optional(Rule::parameters) {
        Some(list) => list.parts().map(parameter).collect(),
        None => Ok(vec![]),
    }
}

fn parameter(node: Node) -> Built<Parameter> {
    let mut parts = node.parts();
    Ok(Parameter {
        name: parts.required().name(),
        kind: parts.optional(Rule::name).map(|kind| kind.name()),
        default: parts.skip_to(Rule::argument).map(argument).transpose()?,
    })
}

fn argument(node: Node) -> Built<Argument> {
    let inner = node.parts().required();
    Ok(match inner.rule() {
        Rule::number => Argument::Number(inner.number()?),
        Rule::name => Argument::Name(inner.name()),
        _ => Argument::List(inner.span(), inner.names()),
    })
}

pub fn invocation(node: Node) -> Built<Invocation> {
    let mut parts = node.parts();
    Ok(Invocation {
        span: node.span(),
        name: parts.required().name(),
        settings: parts.map(setting).collect::<Built<_>>()?,
    })
}

fn setting(node: Node) -> Built<(Name, Argument)> {
    let mut parts = node.parts();
    let parameter = parts.required().name();
    Ok((parameter, argument(parts.seek(Rule::argument))?))
}
