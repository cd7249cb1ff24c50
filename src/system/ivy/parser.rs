//! Text to syntax tree.

use super::refusals::{bound_brackets, syntax_error, too_deep};
use super::syntax::{Assignment, Condition, Declaration, File, Kind, Name, Statement, Typed, Written};
use crate::base::diagnostic::{Diagnostic, Source, Span};
use crate::base::limits;
use crate::base::wording::count;
use crate::logic::Quantifier;
use crate::logic::written::Infix;
use itertools::Itertools;
use pest::Parser as _;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/ivy.pest"]
pub(super) struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Parsed<T> = Result<T, Diagnostic>;

pub fn parse(source: &Arc<Source>) -> Parsed<File> {
    bound_brackets(source)?;
    let pairs = Grammar::parse(Rule::file, &source.text).map_err(|error| syntax_error(source, &error))?;
    let version = version(source)?;
    let legacy = version < 7;
    // Ivy 1.7 groups `a -> b -> c` to the left, and its predecessors to the right.
    let arrows = if legacy { Assoc::Right } else { Assoc::Left };
    let operators = PrattParser::new()
        .op(Op::prefix(Rule::forall) | Op::prefix(Rule::exists))
        .op(Op::infix(Rule::implies, arrows) | Op::infix(Rule::iff, arrows))
        .op(Op::infix(Rule::or, Assoc::Left))
        .op(Op::infix(Rule::and, Assoc::Left))
        .op(Op::prefix(Rule::not))
        .op(Op::infix(Rule::equal, Assoc::Left))
        .op(Op::infix(Rule::unequal, Assoc::Left))
        .op(Op::infix(Rule::choice, Assoc::Left));
    let reader = Reader { source, operators };
    let extensions = pairs.clone().flatten().filter_map(|pair| Some((extension(&pair, version)?, reader.span(&pair))));
    let warning = |(form, span)| {
        let warning = Diagnostic::warning(format!("Ivy 1.{version} has no {form}"));
        warning.at(&span).note("Ivy refuses this file")
    };
    let warnings = extensions.unique_by(|(form, _)| *form).map(warning).collect();
    Ok(File { legacy, declarations: reader.declarations(pairs)?, warnings })
}

/// The 6 of `#lang ivy1.6`.
fn version(source: &Arc<Source>) -> Parsed<u32> {
    let line = source.text.trim_start().lines().next().unwrap_or_default();
    let Some(language) = line.strip_prefix("#lang") else { return Ok(7) };
    let number = language.trim().strip_prefix("ivy").map(|rest| rest.split_whitespace().next().unwrap_or("1.7"));
    let start = source.text.len() - source.text.trim_start().len();
    number.and_then(|number| number.strip_prefix("1.")?.parse().ok()).ok_or_else(|| {
        let span = Span::new(source, start..start + line.len());
        Diagnostic::error("unknown version of Ivy").label(&span, "expected a line such as `#lang ivy1.7`")
    })
}

/// What this is called, if we read it and that version of Ivy does not.
fn extension(pair: &Pair, version: u32) -> Option<&'static str> {
    let (text, mut parts) = (pair.as_str(), Parts::of(pair.clone()));
    let is_star = |branch| Parts::of(branch).optional(Rule::star).is_some();
    Some(match pair.as_rule() {
        Rule::assume if version < 7 && text.starts_with("require") => "`require`",
        Rule::invariant if version < 7 && text.starts_with("invariant") => "`invariant`",
        Rule::forall | Rule::exists if version < 7 && text.ends_with(')') => "bound variables in parentheses",
        Rule::var if version < 6 => "`var` statement",
        Rule::init if version >= 7 => "`init` formula",
        Rule::template => "`template` formula",
        Rule::targets if parts.nth(1).is_some() => "parallel assignment",
        Rule::conditional if parts.last().is_some_and(is_star) => "`if *` without `else`",
        _ => return None,
    })
}

/// The children of a node, less its keywords and punctuation.
struct Parts<'a>(std::iter::Peekable<std::vec::IntoIter<Pair<'a>>>);

impl<'a> Parts<'a> {
    fn of(pair: Pair<'a>) -> Parts<'a> {
        use Rule::{becomes, close_brace, close_paren, colon, dot, equals, label, open_brace, semicolon, word};
        let noise = [word, label, becomes, equals, colon, dot, semicolon, open_brace, close_brace, close_paren];
        Parts(pair.into_inner().filter(|part| !noise.contains(&part.as_rule())).collect_vec().into_iter().peekable())
    }

    fn required(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar requires this part")
    }

    fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.next_if(|part| part.as_rule() == rule)
    }
}

impl<'a> Iterator for Parts<'a> {
    type Item = Pair<'a>;
    fn next(&mut self) -> Option<Pair<'a>> {
        self.0.next()
    }
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    operators: PrattParser<Rule>,
}

impl Reader<'_> {
    fn span(&self, pair: &Pair) -> Span {
        let start = pair.as_span().start();
        Span::new(self.source, start..start + pair.as_str().trim_end().len())
    }

    fn name(&self, pair: &Pair) -> Name {
        self.span(pair).into()
    }

    fn names(&self, parts: Parts) -> Vec<Name> {
        parts.map(|part| self.name(&part)).collect()
    }

    fn typed(&self, pair: Pair) -> Typed {
        let mut parts = Parts::of(pair);
        Typed { name: self.name(&parts.required()), sort: parts.next().map(|sort| self.name(&sort)) }
    }

    fn typed_list(&self, pair: Pair) -> Vec<Typed> {
        Parts::of(pair).map(|part| self.typed(part)).collect()
    }

    fn declarations<'a>(&self, pairs: impl Iterator<Item = Pair<'a>>) -> Parsed<Vec<Declaration>> {
        let mut declarations = vec![];
        for pair in pairs {
            self.declaration(pair, &mut declarations)?;
        }
        Ok(declarations)
    }

    fn declaration(&self, pair: Pair, out: &mut Vec<Declaration>) -> Parsed<()> {
        let rule = pair.as_rule();
        let keyword = self.span(&pair.clone().into_inner().take(2).last().unwrap_or_else(|| pair.clone()));
        let mut parts = Parts::of(pair);
        let declaration = match rule {
            Rule::relations | Rule::functions | Rule::derived | Rule::instantiate => {
                return parts.try_for_each(|part| self.declaration(part, out));
            }
            Rule::sort => Declaration::Sort { name: self.name(&parts.required()), values: self.names(parts) },
            Rule::symbol => Declaration::Symbol {
                name: self.name(&parts.required()),
                parameters: self.typed_list(parts.required()),
                result: parts.optional(Rule::name).map(|result| self.name(&result)),
                body: self.value(parts.next(), 0)?,
            },
            Rule::definition => Declaration::Definition {
                name: self.name(&parts.required()),
                parameters: self.typed_list(parts.required()),
                body: self.expression(parts.required(), 0)?,
            },
            Rule::axiom => Declaration::Axiom(self.expression(parts.required(), 0)?),
            Rule::invariant => Declaration::Invariant(self.expression(parts.required(), 0)?),
            Rule::init => Declaration::Init(self.expression(parts.required(), 0)?),
            Rule::after_init => Declaration::AfterInit(keyword, self.block(parts.required(), 0)?),
            Rule::action => Declaration::Action {
                name: self.name(&parts.required()),
                parameters: self.typed_list(parts.required()),
                body: self.block(parts.required(), 0)?,
            },
            Rule::export => match parts.optional(Rule::action) {
                Some(action) => {
                    self.declaration(action.clone(), out)?;
                    Declaration::Export(self.name(&Parts::of(action).required()))
                }
                None => Declaration::Export(self.name(&parts.required())),
            },
            Rule::module => Declaration::Module {
                name: self.name(&parts.required()),
                parameters: self.names(Parts::of(parts.required())),
                body: self.declarations(Parts::of(parts.required()))?,
            },
            Rule::object => Declaration::Object {
                name: self.name(&parts.required()),
                body: self.declarations(Parts::of(parts.required()))?,
            },
            Rule::instance => {
                let first = self.name(&parts.required());
                let (prefix, module) = match parts.optional(Rule::name) {
                    Some(module) => (Some(first), self.name(&module)),
                    None => (None, first),
                };
                Declaration::Instance { prefix, module, arguments: self.names(Parts::of(parts.required())) }
            }
            _ => return Ok(()),
        };
        out.push(declaration);
        Ok(())
    }

    fn block(&self, pair: Pair, depth: usize) -> Parsed<Vec<Statement>> {
        Parts::of(pair).map(|part| self.statement(part, depth + 1)).collect()
    }

    fn statement(&self, pair: Pair, depth: usize) -> Parsed<Statement> {
        if pair.as_rule() == Rule::block {
            return self.block(pair, depth).map(Statement::Block);
        }
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair);
        Ok(match rule {
            Rule::assume => Statement::Assume(self.expression(parts.required(), depth)?),
            Rule::conditional => self.conditional(parts.required(), parts, depth)?,
            Rule::var => {
                Statement::Var { variable: self.typed(parts.required()), value: self.value(parts.next(), depth)? }
            }
            Rule::local => {
                let variables = std::iter::from_fn(|| parts.optional(Rule::local_name));
                let mut body =
                    variables.map(|name| Statement::Var { variable: self.typed(name), value: None }).collect_vec();
                body.extend(self.block(parts.required(), depth)?);
                Statement::Block(body)
            }
            _ => self.assignments(parts.required(), parts.required(), depth)?,
        })
    }

    fn assignments(&self, targets: Pair, values: Pair, depth: usize) -> Parsed<Statement> {
        let place = self.span(&values);
        let [targets, values] = [targets, values].map(|list| Parts::of(list).collect_vec());
        if targets.len() != values.len() {
            let message = format!("expected {}, found {}", count(targets.len(), "value"), values.len());
            return Err(Diagnostic::error(message).at(&place));
        }
        let assignment = |(target, value)| {
            let (target, arguments) = self.application(target, depth)?;
            Ok(Assignment { target, arguments, value: self.value(Some(value), depth)? })
        };
        targets.into_iter().zip(values).map(assignment).try_collect().map(Statement::Assign)
    }

    fn conditional(&self, branch: Pair, mut rest: Parts, depth: usize) -> Parsed<Statement> {
        if depth > limits::NESTING {
            return Err(too_deep(&self.span(&branch)));
        }
        let mut parts = Parts::of(branch);
        let test = parts.required();
        let condition = match test.as_rule() {
            Rule::star => Condition::Any,
            Rule::some => {
                let mut some = Parts::of(test);
                let names = std::iter::from_fn(|| some.optional(Rule::local_name));
                Condition::Some(names.map(|name| self.typed(name)).collect(), self.expression(some.required(), depth)?)
            }
            _ => Condition::Holds(self.expression(test, depth)?),
        };
        let then = self.block(parts.required(), depth)?;
        let otherwise = match rest.next() {
            Some(next) if next.as_rule() == Rule::branch => vec![self.conditional(next, rest, depth + 1)?],
            Some(block) => self.block(block, depth)?,
            None => vec![],
        };
        Ok(Statement::If { condition, then, otherwise })
    }

    /// An expression, or nothing for `*` and for no part at all.
    fn value(&self, pair: Option<Pair>, depth: usize) -> Parsed<Option<Written>> {
        pair.filter(|pair| pair.as_rule() != Rule::star).map(|pair| self.expression(pair, depth)).transpose()
    }

    fn application(&self, pair: Pair, depth: usize) -> Parsed<(Name, Vec<Written>)> {
        let mut parts = Parts::of(pair);
        Ok((self.name(&parts.required()), parts.map(|part| self.expression(part, depth)).try_collect()?))
    }

    fn expression(&self, pair: Pair, depth: usize) -> Parsed<Written> {
        let depth = depth + height(&pair);
        if depth > limits::NESTING {
            let start = pair.as_span().start();
            return Err(too_deep(&Span::new(self.source, start..start + 1)));
        }
        self.operators
            .map_primary(|pair| self.primary(pair, depth))
            .map_prefix(|operator, body| {
                let body = Box::new(body?);
                let span = self.span(&operator).through(&body.span);
                let kind = match operator.as_rule() {
                    Rule::not => Kind::Not(body),
                    Rule::forall => Kind::Quantified(Quantifier::Forall, self.typed_list(operator), body),
                    _ => Kind::Quantified(Quantifier::Exists, self.typed_list(operator), body),
                };
                Ok(Written { kind, span })
            })
            .map_infix(|left, operator, right| self.infix(left?, operator, right?, depth))
            .parse(Parts::of(pair))
    }

    fn primary(&self, pair: Pair, depth: usize) -> Parsed<Written> {
        let mut span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::truth => Kind::Truth(pair.as_str() == "true"),
            Rule::typed => {
                let variable = self.typed(pair);
                span = variable.name.span.through(&variable.sort.as_ref().unwrap_or(&variable.name).span);
                Kind::Variable(variable)
            }
            Rule::application => {
                let (name, arguments) = self.application(pair, depth)?;
                if arguments.is_empty() {
                    span = name.span.clone();
                }
                Kind::Apply(name, arguments)
            }
            _ => return self.expression(pair, depth),
        };
        Ok(Written { kind, span })
    }

    fn infix(&self, left: Written, operator: Pair, right: Written, depth: usize) -> Parsed<Written> {
        let infix = match operator.as_rule() {
            Rule::and => Infix::And,
            Rule::or => Infix::Or,
            Rule::implies => Infix::Implies,
            Rule::iff => Infix::Iff,
            Rule::equal => Infix::Equal,
            Rule::unequal => Infix::Unequal,
            _ => {
                let (span, condition) =
                    (left.span.through(&right.span), self.expression(Parts::of(operator).required(), depth)?);
                return Ok(Written { kind: Kind::Choice(Box::new([condition, left, right])), span });
            }
        };
        Ok(left.join(infix, right))
    }
}

/// About how deep the operators of one bracket level nest. `&` and `|` make flat lists.
fn height(expression: &Pair) -> usize {
    let (mut lasting, mut run, mut longest) = (0, 0, 0);
    for part in expression.clone().into_inner() {
        match part.as_rule() {
            Rule::forall | Rule::exists | Rule::implies | Rule::iff => lasting += std::mem::take(&mut run) + 1,
            Rule::not | Rule::equal | Rule::unequal | Rule::choice => run += 1,
            Rule::and | Rule::or => run = 0,
            _ => {}
        }
        longest = longest.max(lasting + run);
    }
    longest.max(1)
}
