//! Rewrites ASP so that checked functions do its arithmetic, since clingo's own wraps or raises a signal.
//!
//! `p(X * Y) :- q(X + 1, Y).` becomes, with `solver::clingo` behind each `@`:
//!
//! ```text
//! p(@calculate("*", X, Y)) :- _fires(0, step, X, Y).
//! _fires(0, step, X, Y) :- q(_V14, Y); X = @solve(_V14, @calculate("+", 0, 1), @calculate("+", 1, 1)).
//! ```

use super::read::{self, Node, Rule};
use crate::diagnostic::wording::range_of;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::ops::Range;

const SHAPES: [Rule; 2] = [Rule::function, Rule::brackets];

/// What to replace in a well-formed text, in order.
pub fn edits(text: &str) -> Vec<(Range<usize>, String)> {
    let mut guard = Guard {
        text,
        edits: vec![],
        binding: BTreeSet::new(),
        globals: BTreeSet::new(),
    };
    let statements = read::statements(text).expect("raw ASP has been checked");
    statements
        .filter(|statement| statement.kind == Rule::statement)
        .for_each(|rule| guard.rule(&rule));
    guard
        .edits
        .sort_by_key(|(range, _)| (range.start, range.end));
    guard.edits
}

struct Guard<'a> {
    text: &'a str,
    edits: Vec<(Range<usize>, String)>,
    /// The offsets at which a variable gets its value by matching.
    binding: BTreeSet<usize>,
    /// The variables of the rule's body, outside aggregates and conditions.
    globals: BTreeSet<&'a str>,
}

impl<'a> Guard<'a> {
    fn start(&self, node: &Node) -> usize {
        range_of(self.text, node.text).start
    }

    fn insert(&mut self, offset: usize, text: String) {
        self.edits.push((offset..offset, text));
    }

    fn rule(&mut self, rule: &Node<'a>) {
        let (head, stop) = (
            rule.find(&[Rule::head])[0],
            self.start(rule) + rule.text.len() - 1,
        );
        let items = rule.parts(Rule::body).flat_map(|body| &body.parts);
        let (plain, conditional): (Vec<_>, Vec<_>) = items.partition(|item| item.parts.len() == 1);
        let plain = plain.iter().map(|item| &item.parts[0]).collect_vec();
        self.globals = plain
            .iter()
            .flat_map(|literal| variables(literal))
            .map(|it| it.text)
            .collect();
        self.globals.remove("_");
        let (bound, added) = self.conjunction(&plain, BTreeSet::new());
        conditional
            .iter()
            .for_each(|item| self.element(item, false, &bound));
        self.insert(
            stop,
            added.iter().map(|literal| format!("; {literal}")).join(""),
        );
        let before = self.edits.len();
        head.parts
            .iter()
            .for_each(|item| self.element(item, false, &bound));
        // clingo calls a function as soon as it has the arguments, but a head must wait for the whole body.
        if let Some(neck) = rule
            .parts(Rule::neck)
            .next()
            .filter(|_| self.edits[before..].iter().any(|(at, _)| !at.is_empty()))
        {
            let fires = format!("_fires{}", self.instance(head));
            self.insert(self.start(neck) + 2, format!("{fires}. {fires} :- "));
        }
    }

    /// A tuple that tells the ground instances of a node from all others.
    fn instance(&self, node: &Node) -> String {
        let names = node
            .find(&[Rule::variable])
            .into_iter()
            .map(|variable| variable.text)
            .unique();
        format!(
            "({}, step{})",
            self.start(node),
            names
                .filter(|it| self.globals.contains(it))
                .map(|it| format!(", {it}"))
                .join("")
        )
    }

    /// A literal or tuple with its conditions. The literal `matches` if a body counts it.
    fn element(&mut self, element: &Node<'a>, matches: bool, outer: &BTreeSet<&'a str>) {
        let conditions = element
            .parts(Rule::condition)
            .flat_map(|condition| &condition.parts);
        let literals = conditions
            .clone()
            .chain(element.parts(Rule::literal).filter(|_| matches))
            .collect_vec();
        let (bound, added) = self.conjunction(&literals, outer.clone());
        element
            .parts(Rule::literal)
            .filter(|_| !matches)
            .for_each(|literal| self.literal(literal, &bound, None));
        if !added.is_empty() {
            let (last, joint) = conditions
                .last()
                .map_or((&element.parts[0], ':'), |last| (last, ','));

            self.insert(
                self.start(last) + last.text.len(),
                format!("{joint} {}", added.join(", ")),
            );
        }
    }

    /// Gives the variables that are bound where the literals hold, and the literals to add to them.
    fn conjunction(
        &mut self,
        literals: &[&Node<'a>],
        mut bound: BTreeSet<&'a str>,
    ) -> (BTreeSet<&'a str>, Vec<String>) {
        // Each term that can bind a variable, with the variables that it must wait for.
        let (mut patterns, mut compared) = (vec![], vec![]);
        for literal in literals
            .iter()
            .filter(|literal| literal.parts[0].kind != Rule::not)
        {
            patterns.extend(
                literal
                    .atom()
                    .into_iter()
                    .flat_map(leaves)
                    .map(|leaf| (leaf, vec![])),
            );
            for (left, middle, right) in literal.parts.iter().tuple_windows() {
                for (side, other) in [(left, right), (right, left)] {
                    match (middle.kind, middle.text) {
                        (_, "=" | "==") => patterns
                            .extend(leaves(side).into_iter().map(|it| (it, variables(other)))),
                        (Rule::comparison, sign) if sign != "!=" => compared.push(side.text),
                        _ => {}
                    }
                }
            }
        }
        patterns.sort_by_key(|(leaf, _)| leaf.kind != Rule::variable);
        let mut bounded = compared.into_iter().duplicates();
        loop {
            let ready = patterns
                .iter()
                .filter(|(_, needed)| needed.iter().all(|it| bound.contains(it.text)));
            let is_open =
                |it: &&Node| !bound.contains(it.text) && !self.binding.contains(&self.start(it));
            if let Some(variable) = ready.map(|(leaf, _)| variables(leaf)[0]).find(is_open) {
                self.binding.insert(self.start(variable));
                bound.extend(Some(variable.text).filter(|name| *name != "_"));
            } else if let Some(side) = bounded.next() {
                bound.insert(side);
            } else {
                break;
            }
        }
        let mut added = vec![];
        literals
            .iter()
            .for_each(|literal| self.literal(literal, &bound, Some(&mut added)));
        (bound, added)
    }

    /// A literal with a place for `added` ones is matched, and any other is only evaluated.
    fn literal(
        &mut self,
        literal: &Node<'a>,
        bound: &BTreeSet<&'a str>,
        mut added: Option<&mut Vec<String>>,
    ) {
        for part in &literal.atom().unwrap_or(literal).parts {
            if part.kind == Rule::aggregate {
                self.aggregate(part, added.is_some(), bound);
                continue;
            }
            let mut checked = self.term(part, bound, &mut added);
            let inside = variables(part);
            let is_built = (added.is_none() || literal.atom().is_none())
                && inside
                    .iter()
                    .all(|it| bound.contains(it.text) && !self.binding.contains(&self.start(it)));
            if is_built
                && part
                    .find(&SHAPES)
                    .iter()
                    .any(|shape| !variables(shape).is_empty())
            {
                checked = format!("@small({checked})");
            }
            self.replace(part, checked);
        }
    }

    fn replace(&mut self, node: &Node, text: String) {
        self.edits
            .extend((text != node.text).then(|| (range_of(self.text, node.text), text)));
    }

    fn aggregate(&mut self, aggregate: &Node<'a>, in_body: bool, bound: &BTreeSet<&'a str>) {
        aggregate
            .parts(Rule::item)
            .for_each(|item| self.element(item, in_body, bound));
        for element in aggregate.parts(Rule::element) {
            self.element(element, false, bound);
            let tuple = &element.parts[0];
            let terms = tuple
                .parts
                .iter()
                .map(|term| format!("@small({})", computed(term, None)))
                .join(", ");
            if aggregate.parts[0].text.starts_with("#sum") && !terms.is_empty() {
                let rest = tuple.parts[1..]
                    .iter()
                    .map(|term| format!(", {}", computed(term, None)))
                    .join("");
                self.replace(
                    tuple,
                    format!("@weigh({}, {terms}){rest}", self.instance(aggregate)),
                );
            } else if !tuple.find(&SHAPES).is_empty() || computed(tuple, None) != tuple.text {
                self.replace(tuple, terms);
            }
        }
    }

    fn term(
        &self,
        term: &Node,
        bound: &BTreeSet<&str>,
        added: &mut Option<&mut Vec<String>>,
    ) -> String {
        let inside = variables(term);
        let Some(literals) = added
            .as_mut()
            .filter(|_| !inside.is_empty() && term.kind != Rule::variable)
        else {
            return computed(term, None);
        };
        if is_structure(term) {
            return rewritten(term, |part| self.term(part, bound, added));
        }
        if self.binding.contains(&self.start(inside[0])) {
            let (value, with) = (format!("_V{}", self.start(term)), |value: &str| {
                computed(term, Some(value))
            });
            // `-X` is its own inverse, and also matches a negated symbol.
            let is_negation = term.kind == Rule::signed
                && term
                    .parts
                    .last()
                    .is_some_and(|it| it.kind == Rule::variable);
            let solved = if is_negation {
                with(&value)
            } else {
                format!("@solve({value}, {}, {})", with("0"), with("1"))
            };
            literals.push(format!("{} = {solved}", inside[0].text));
            return value;
        }
        // clingo has further ways to bind a variable in a sum. A sum that cannot make it divide by -1 is left to
        // them, and checked afterwards.
        let is_plain = |part: &Node| match &part.parts[..] {
            [left, sign, right] if sign.kind == Rule::times => {
                left.parts.is_empty() && right.parts.is_empty()
            }
            _ => {
                part.kind == Rule::variable
                    || variables(part).is_empty() && computed(part, None) == part.text
            }
        };
        let summands = if term.kind == Rule::sum {
            &term.parts[..]
        } else {
            std::slice::from_ref(term)
        };
        let is_open = inside.iter().any(|variable| !bound.contains(variable.text));
        if is_open && summands.iter().all(is_plain) && !variables(&summands[0]).is_empty() {
            literals.extend(
                inside
                    .iter()
                    .all(|it| it.text != "_")
                    .then(|| format!("_ = {}", computed(term, None))),
            );
            return term.text.into();
        }
        computed(term, None)
    }
}

/// Those outside aggregates.
fn variables<'n, 'a>(node: &'n Node<'a>) -> Vec<&'n Node<'a>> {
    node.find(&[Rule::variable, Rule::aggregate])
        .into_iter()
        .filter(|it| it.kind == Rule::variable)
        .collect()
}

fn is_structure(term: &Node) -> bool {
    SHAPES.contains(&term.kind)
        || term.kind == Rule::signed
            && term
                .parts
                .last()
                .is_some_and(|it| it.kind == Rule::function)
}

/// The parts of a pattern that matching solves for their one variable.
fn leaves<'n, 'a>(term: &'n Node<'a>) -> Vec<&'n Node<'a>> {
    fn is_linear(term: &Node) -> bool {
        let breaks = |part: &Node| matches!(part.kind, Rule::divide | Rule::invert | Rule::comma);
        matches!(
            term.kind,
            Rule::variable | Rule::sum | Rule::product | Rule::signed | Rule::brackets
        ) && term
            .parts
            .iter()
            .all(|part| !breaks(part) && (variables(part).is_empty() || is_linear(part)))
    }
    if is_structure(term) {
        // A pool binds only the variables that stand alone in each of its alternatives.
        let options = term.parts.split(|part| part.kind == Rule::pool);
        let options = options
            .map(|option| option.iter().flat_map(leaves).collect_vec())
            .collect_vec();
        let is_shared = |leaf: &Node| {
            options
                .iter()
                .all(|option| option.iter().any(|it| it.text == leaf.text))
        };
        let binds =
            |leaf: &&Node| options.len() == 1 || leaf.kind == Rule::variable && is_shared(leaf);
        return options.iter().flatten().copied().filter(binds).collect();
    }
    let is_single = variables(term).len() == 1 && term.find(&[Rule::pool, Rule::term]).is_empty();
    if is_single && is_linear(term) {
        vec![term]
    } else {
        vec![]
    }
}

/// The node's text with each part replaced.
fn rewritten(node: &Node, mut replacement: impl FnMut(&Node) -> String) -> String {
    let (mut text, mut copied) = (String::new(), 0);
    for part in &node.parts {
        let range = range_of(node.text, part.text);
        text += &(node.text[copied..range.start].to_string() + &replacement(part));
        copied = range.end;
    }
    text + &node.text[copied..]
}

/// A term with its arithmetic checked, and perhaps a `value` in place of its variable.
fn computed(term: &Node, value: Option<&str>) -> String {
    let of = |part: &Node| computed(part, value);
    let apply =
        |sign: &str, left: String, right: String| format!("@calculate({sign:?}, {left}, {right})");
    let except = |part: String, number: &str| format!("@except({part}, {number})");
    match (term.kind, &term.parts[..]) {
        (Rule::variable, _) => value.unwrap_or(term.text).into(),
        (Rule::sum | Rule::product, [first, rest @ ..]) => {
            rest.iter().tuples().fold(of(first), |left, (sign, right)| {
                apply(sign.text, left, of(right))
            })
        }
        (Rule::power, [rest @ .., last]) => rest
            .iter()
            .rfold(of(last), |right, left| apply("**", of(left), right)),
        (Rule::signed, [_, last]) if last.kind == Rule::number => term.text.into(),
        (Rule::signed, [signs @ .., last]) => {
            signs
                .iter()
                .rfold(of(last), |operand, sign| match sign.kind {
                    Rule::minus => format!("-{}", except(operand, "~2147483647")),
                    _ => format!("~{operand}"),
                })
        }
        (Rule::absolute, _) => rewritten(term, |it| {
            if it.kind == Rule::pool {
                of(it)
            } else {
                except(of(it), "~2147483647")
            }
        }),
        // clingo counts one past the end of an interval.
        (Rule::term, [first, rest @ ..]) => {
            rest.iter()
                .fold(of(first), |from, to| match to.text.parse() {
                    Ok(0..=9999) => format!("{from}..{}", to.text),
                    _ => format!("{from}..{}", except(of(to), "2147483647")),
                })
        }
        _ => rewritten(term, of),
    }
}
