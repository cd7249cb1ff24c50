//! Works out the edits that guard one rule. The header of `guard` shows their effect.
//!
//! Each conjunction, a body or a condition, is taken in two steps. The first decides where each
//! variable gets its value. The second rewrites the terms: one that gives a value is solved by a
//! literal that is added to the conjunction, and any other is computed by calls.

use super::bounds::Bounds;
use super::calls::{self, can_be_number, checked, checked_at, small};
use super::linear::Inequalities;
use super::matching::{self, Pattern, STRUCTURES, is_equals_sign, is_structure, variable_names};
use crate::compiler::asp::listing::Edit;
use crate::compiler::asp::read::{Node, Rule};
use crate::diagnostic::wording::range_of;
use itertools::Itertools;
use std::collections::BTreeSet;

/// The edits for a statement that is a slice of `program`.
pub fn edits<'a>(program: &'a str, statement: &Node<'a>) -> Vec<Edit> {
    let mut rewriter = Rewriter {
        program,
        edits: vec![],
        binders: BTreeSet::new(),
        globals: BTreeSet::new(),
    };
    if statement.kind == Rule::statement {
        rewriter.rule(statement);
    }
    rewriter.edits
}

struct Rewriter<'a> {
    program: &'a str,
    edits: Vec<Edit>,
    /// The offsets at which a variable gets its value by matching.
    binders: BTreeSet<usize>,
    /// The variables of the rule's body, outside aggregates and conditions.
    globals: BTreeSet<&'a str>,
}

/// What is known inside a conjunction.
#[derive(Clone, Default)]
struct Scope<'a> {
    /// The variables that have a value.
    bound: BTreeSet<&'a str>,
    bounds: Bounds<'a>,
    /// The literals that the conjunction is to get.
    added: Vec<String>,
}

/// What clingo does with the terms of a literal.
#[derive(Clone, Copy, PartialEq)]
enum Treatment {
    /// As in a body, where they can give variables their values.
    Matched,
    /// As in a head.
    Evaluated,
}

impl<'a> Rewriter<'a> {
    fn rule(&mut self, rule: &Node<'a>) {
        let head = rule.find(&[Rule::head])[0];
        let items = rule.parts(Rule::body).flat_map(|body| &body.parts);
        let (conditional, plain): (Vec<_>, Vec<_>) =
            items.partition(|item| item.has_part(Rule::condition));
        let literals = plain.iter().map(|item| &item.parts[0]).collect_vec();
        self.globals = literals.iter().copied().flat_map(variable_names).collect();
        self.globals.remove("_");

        // A comparison in the head makes the rule a constraint on the instances that break it.
        let mut assumed = Inequalities::default();
        if let [item] = &head.parts[..]
            && let [literal] = &item.parts[..]
        {
            assumed.assume(literal, false);
        }
        let scope = self.conjunction(&literals, &Scope::default(), assumed);
        for item in conditional {
            self.element(item, Treatment::Evaluated, &scope);
        }
        let full_stop = self.start(rule) + rule.text.len() - 1;
        for literal in &scope.added {
            self.insert(full_stop, format!("; {literal}"));
        }
        self.head(rule, head, &scope);
    }

    /// clingo calls a function as soon as it has the arguments, but a head must wait for the whole
    /// body. So a head with calls gets a rule of its own.
    fn head(&mut self, rule: &Node<'a>, head: &Node<'a>, scope: &Scope<'a>) {
        let earlier_edits = self.edits.len();
        for item in &head.parts {
            self.element(item, Treatment::Evaluated, scope);
        }
        let own_edits = &self.edits[earlier_edits..];
        let has_calls = own_edits.iter().any(|edit| !edit.range.is_empty());
        if has_calls && let Some(neck) = rule.parts(Rule::neck).next() {
            let fires = format!("_fires{}", self.instance(head));
            self.insert(self.end(neck), format!("{fires}. {fires} :- "));
        }
    }

    /// A literal or a tuple, with its conditions.
    fn element(&mut self, element: &Node<'a>, treatment: Treatment, outer: &Scope<'a>) {
        let conditions = element.parts(Rule::condition);
        let conditions = conditions.flat_map(|list| &list.parts).collect_vec();
        let mut literals = conditions.clone();
        if treatment == Treatment::Matched {
            literals.extend(element.parts(Rule::literal));
        }
        let mut scope = self.conjunction(&literals, outer, Inequalities::default());
        if treatment == Treatment::Evaluated {
            for literal in element.parts(Rule::literal) {
                self.literal(literal, treatment, &mut scope);
            }
        }
        if scope.added.is_empty() {
            return;
        }
        let added = scope.added.join(", ");
        match conditions.last() {
            Some(last) => self.insert(self.end(last), format!(", {added}")),
            None => self.insert(self.end(&element.parts[0]), format!(": {added}")),
        }
    }

    /// Rewrites literals that all hold, as `assumed` does.
    fn conjunction(
        &mut self,
        literals: &[&Node<'a>],
        outer: &Scope<'a>,
        mut assumed: Inequalities<'a>,
    ) -> Scope<'a> {
        let mut scope = Scope {
            added: vec![],
            ..outer.clone()
        };
        for literal in literals {
            assumed.assume(literal, true);
        }
        scope.bounds.tighten(&assumed);
        self.bind_variables(literals, &mut scope);
        for literal in literals {
            self.literal(literal, Treatment::Matched, &mut scope);
        }
        scope
    }

    /// Each variable gets its value by matching if it can, and else from its bounds.
    fn bind_variables(&mut self, literals: &[&Node<'a>], scope: &mut Scope<'a>) {
        let patterns = matching::patterns(literals);
        self.bind_by_matching(&patterns, scope);
        for variable in literals.iter().copied().flat_map(variable_names) {
            if !scope.bound.contains(variable)
                && let Some((least, greatest)) = scope.bounds.range(variable)
            {
                let interval = calls::interval(least, greatest);
                scope.added.push(format!("{variable} = {interval}"));
                scope.bound.insert(variable);
                self.bind_by_matching(&patterns, scope);
            }
        }
    }

    fn bind_by_matching(&mut self, patterns: &[Pattern<'_, 'a>], scope: &mut Scope<'a>) {
        while let Some(pattern) = patterns.iter().find(|one| self.can_bind(one, scope)) {
            self.binders.insert(self.start(pattern.variable));
            if pattern.variable.text != "_" {
                scope.bound.insert(pattern.variable.text);
            }
        }
    }

    fn can_bind(&self, pattern: &Pattern, scope: &Scope) -> bool {
        let has_value = |variable: &&str| scope.bound.contains(variable);
        !has_value(&pattern.variable.text)
            && !self.is_binder(pattern.variable)
            && pattern.waits_for.iter().all(has_value)
    }

    fn literal(&mut self, literal: &Node<'a>, treatment: Treatment, scope: &mut Scope<'a>) {
        let atom = literal.atom();
        let is_comparison =
            literal.has_part(Rule::comparison) && !literal.has_part(Rule::aggregate);
        let is_matched_atom = atom.is_some() && treatment == Treatment::Matched;
        let can_bind = treatment == Treatment::Matched
            && (!is_comparison || literal.parts.iter().any(is_equals_sign));
        for part in &atom.unwrap_or(literal).parts {
            if part.kind == Rule::aggregate {
                self.aggregate(part, treatment, scope);
                continue;
            }
            let mut text = if can_bind {
                self.matched(part, scope)
            } else {
                checked(part)
            };
            let is_side = is_comparison && !matches!(part.kind, Rule::not | Rule::comparison);
            let shows_number = is_side && can_be_number(part);
            if shows_number || (!is_matched_atom && self.builds_structure(part, scope)) {
                text = small(&text);
            }
            self.replace(part, text);
        }
    }

    /// Whether the term puts values of variables into a structure, which recursion could grow.
    fn builds_structure(&self, term: &Node, scope: &Scope) -> bool {
        let is_given =
            |variable: &&Node| scope.bound.contains(variable.text) && !self.is_binder(variable);
        let has_variable = |structure: &&Node| !structure.variables().is_empty();
        term.variables().iter().all(is_given) && term.find(&STRUCTURES).iter().any(has_variable)
    }

    fn aggregate(&mut self, aggregate: &Node<'a>, treatment: Treatment, scope: &Scope<'a>) {
        for item in aggregate.parts(Rule::item) {
            self.element(item, treatment, scope);
        }
        for element in aggregate.parts(Rule::element) {
            self.element(element, Treatment::Evaluated, scope);
            self.tuple(&element.parts[0], aggregate);
        }
    }

    fn tuple(&mut self, tuple: &Node, aggregate: &Node) {
        let terms = tuple.parts.iter().map(checked).collect_vec();
        let small_terms = terms.iter().map(|term| small(term)).join(", ");
        let is_summed = aggregate.parts[0].text.starts_with("#sum");
        if is_summed && !terms.is_empty() {
            let weight = format!("@weigh({}, {small_terms})", self.instance(aggregate));
            self.replace(tuple, [&weight].into_iter().chain(&terms[1..]).join(", "));
        } else if !tuple.find(&STRUCTURES).is_empty() || checked(tuple) != tuple.text {
            self.replace(tuple, small_terms);
        }
    }

    /// The text for a term that may give a variable its value.
    fn matched(&self, term: &Node, scope: &mut Scope) -> String {
        let variables = term.variables();
        if variables.is_empty() || term.kind == Rule::variable {
            return checked(term);
        }
        if is_structure(term) {
            return calls::with_parts(term, |part| self.matched(part, scope));
        }
        if self.is_binder(variables[0]) {
            let value = format!("_V{}", self.start(term));
            let solution = solution(term, &value);
            scope
                .added
                .push(format!("{} = {solution}", variables[0].text));
            return value;
        }
        // clingo also solves the sums in a pool, as in `p(X + 1; X - 1)`. One that cannot make it
        // divide by -1 is left to it, and checked afterwards.
        if let [variable] = variables[..]
            && !scope.bound.contains(variable.text)
            && is_plain_sum(term)
        {
            if variable.text != "_" {
                scope.added.push(format!("_ = {}", checked(term)));
            }
            return term.text.into();
        }
        checked(term)
    }

    /// A tuple that tells the ground instances of a node from all others.
    fn instance(&self, node: &Node) -> String {
        let mut tuple = format!("({}, step", self.start(node));
        let variables = node.find(&[Rule::variable]);
        for name in variables.iter().map(|variable| variable.text).unique() {
            if self.globals.contains(name) {
                tuple += &format!(", {name}");
            }
        }
        tuple + ")"
    }

    fn is_binder(&self, variable: &Node) -> bool {
        self.binders.contains(&self.start(variable))
    }

    fn start(&self, node: &Node) -> usize {
        range_of(self.program, node.text).start
    }

    fn end(&self, node: &Node) -> usize {
        range_of(self.program, node.text).end
    }

    fn insert(&mut self, offset: usize, text: String) {
        let range = offset..offset;
        self.edits.push(Edit { range, text });
    }

    fn replace(&mut self, node: &Node, text: String) {
        if text != node.text {
            let range = range_of(self.program, node.text);
            self.edits.push(Edit { range, text });
        }
    }
}

/// The value of the variable of a linear term, where the term has this value.
fn solution(term: &Node, value: &str) -> String {
    // `-X` is its own inverse, and also matches a negated symbol.
    if term.unsigned().kind == Rule::variable {
        return checked_at(term, value);
    }
    let at_zero = checked_at(term, "0");
    let at_one = checked_at(term, "1");
    format!("@solve({value}, {at_zero}, {at_one})")
}

/// Whether it is like `X + 1` or `2 * X - 3`: the variable comes first, and has no sign.
fn is_plain_sum(term: &Node) -> bool {
    let summands = match term.kind {
        Rule::sum => &term.parts[..],
        _ => std::slice::from_ref(term),
    };
    let is_plain = |summand: &Node| match &summand.parts[..] {
        [left, operator, right] if operator.kind == Rule::times => {
            left.parts.is_empty() && right.parts.is_empty()
        }
        _ if summand.kind == Rule::variable => true,
        _ => summand.variables().is_empty() && checked(summand) == summand.text,
    };
    summands.iter().all(is_plain) && !summands[0].variables().is_empty()
}
