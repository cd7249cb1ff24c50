//! Finds a `drop if` line whose conditions contradict each other, or the template.
//!
//! Each condition leaves some subject fewer possibilities: a literal fewer of the template's, a number fewer values.
//! The line is idle once a subject has none. Conditions that say more than that are passed over.

use super::never_fires;
use crate::compiler::space::Lit;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{Argument, Clause, Condition, Expression, Query, Rule};
use crate::compiler::spec::vocabulary::{Builtin, Type};
use crate::compiler::syntax::ast::{Comparison, Distinct};
use crate::diagnostic::limits::BOUND;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Atom, Quantifier, SymbolKind};
use itertools::Itertools;
use std::cmp::Ordering;

/// For each way to bind a variable, the words that hold of it.
const BINDINGS: [&[&str]; 4] = [
    &["existential"],
    &["universal"],
    &["universal", "leading"],
    &["universal", "leading", "guarded"],
];

#[derive(Clone, Copy, PartialEq)]
enum Subject<'a> {
    /// False or true.
    Truth(&'a Condition),
    /// Less, equal or greater.
    Order(&'a Expression, &'a Expression),
    /// Up to the first that exceeds all bounds, which stands for the rest.
    Number(&'a Expression),
    /// One of the template's.
    Literal(&'a Expression),
    /// One of `BINDINGS`.
    Variable(&'a Expression),
}

#[derive(Clone)]
struct Fact<'a> {
    subject: Subject<'a>,
    possible: Vec<bool>,
    span: &'a Span,
}

pub fn find(spec: &Spec, rule: &Rule, clause: &Clause, query: &Query) -> Option<Diagnostic> {
    let warning = never_fires(rule, &[clause]);
    let template = &spec.template;
    let pattern = clause
        .given
        .as_ref()
        .and_then(|given| given.pattern.as_ref())
        .filter(|_| template.span.is_some());
    if let Some(sizes) = pattern.map(|cubes| cubes.iter().map(Vec::len).collect_vec())
        && (!template.has_shape(sizes.len(), sizes.iter().sum())
            || sizes.iter().any(|it| *it > template.largest_cube()))
    {
        let warning = warning.label(
            &clause.span,
            "no formula of the template has the shape of its `given` line",
        );
        return Some(warning.note("raise the template's bounds, or remove the line"));
    }
    let mut reader = Reader {
        spec,
        facts: vec![],
    };
    let mut conditions = query.conditions.iter().zip(&query.spans);
    let (last, subject) =
        conditions.find_map(|(it, span)| Some((span, reader.add(it, true, span).err()?)))?;
    let others = reader
        .facts
        .iter()
        .filter(|fact| fact.subject == subject && fact.span.range != last.range);
    let others = others
        .map(|fact| fact.span)
        .dedup_by(|a, b| a.range == b.range)
        .collect_vec();
    let alone = Reader {
        spec,
        facts: vec![],
    };
    let is_alone = others.is_empty() || reader.facts.last().is_some_and(|fact| !alone.allows(fact));
    if !is_alone {
        let warning = others
            .iter()
            .fold(warning.label(last, "this cannot hold"), |it, span| {
                it.label(span, "if this does")
            });
        return Some(warning.note("a comma means `and`; write `or` between alternatives"));
    }
    let warning = warning.label(last, "no candidate meets this");
    let values = alone
        .initial(subject, BOUND + 2)
        .into_iter()
        .positions(|possible| possible)
        .minmax()
        .into_option();
    Some(match (subject, values) {
        (Subject::Number(_), Some((least, most))) if most <= BOUND => warning.note(format!(
            "the template keeps this number from {least} to {most}"
        )),
        (Subject::Literal(_), _) => {
            warning.note("the template has no such literal; add atoms, or remove the line")
        }
        (Subject::Variable(_), _) => {
            warning.note("the template has no such variable; see `exists` and `distinct`")
        }
        _ => warning.note("change the condition, or remove the line"),
    })
}

struct Reader<'a> {
    spec: &'a Spec,
    facts: Vec<Fact<'a>>,
}

impl<'a> Reader<'a> {
    /// Takes the condition to have this truth value. The error is a subject that has no possibility left.
    fn add(
        &mut self,
        condition: &'a Condition,
        truth: bool,
        span: &'a Span,
    ) -> Result<(), Subject<'a>> {
        let mut narrow = |subject, possible| {
            self.narrow(Fact {
                subject,
                possible,
                span,
            })
        };
        narrow(Subject::Truth(condition), vec![!truth, truth])?;
        match condition {
            Condition::Not(inner) => self.add(inner, !truth, span),
            Condition::All(parts) if truth => {
                parts.iter().try_for_each(|part| self.add(part, true, span))
            }
            Condition::Any(options) if !truth => options
                .iter()
                .try_for_each(|option| self.add(option, false, span)),
            Condition::Any(options) => {
                let attempt = |option| {
                    Reader {
                        spec: self.spec,
                        facts: self.facts.clone(),
                    }
                    .add(option, true, span)
                };
                let failures: Option<Vec<_>> =
                    options.iter().map(|option| attempt(option).err()).collect();
                failures.map_or(Ok(()), |subjects| Err(subjects[0]))
            }
            _ => self
                .reading(condition, truth)
                .into_iter()
                .try_for_each(|(subject, holds)| {
                    self.narrow(Fact {
                        subject,
                        possible: holds.into_iter().map(|holds| holds == truth).collect(),
                        span,
                    })
                }),
        }
    }

    fn narrow(&mut self, fact: Fact<'a>) -> Result<(), Subject<'a>> {
        let outcome = if self.allows(&fact) {
            Ok(())
        } else {
            Err(fact.subject)
        };
        self.facts.push(fact);
        outcome
    }

    fn allows(&self, fact: &Fact) -> bool {
        let earlier = self
            .facts
            .iter()
            .filter(|earlier| earlier.subject == fact.subject)
            .collect_vec();
        let mut open = self
            .initial(fact.subject, fact.possible.len())
            .into_iter()
            .positions(|possible| possible);
        open.any(|place| {
            fact.possible[place] && earlier.iter().all(|earlier| earlier.possible[place])
        })
    }

    /// Which of so many possibilities the template leaves the subject.
    fn initial(&self, subject: Subject, count: usize) -> Vec<bool> {
        let template = &self.spec.template;
        let bound = |most: usize| {
            if template.span.is_some() {
                most
            } else {
                usize::MAX
            }
        };
        let can_exist = template
            .groups
            .iter()
            .any(|group| group.pinned != Some(Quantifier::Forall));
        let existentials = bound(if can_exist { template.exists } else { 0 });
        let range = match subject {
            Subject::Order(left, right) if left == right => 1..=1,
            Subject::Number(Expression::Builtin(builtin, _)) => match builtin.predicate {
                "size" | "known_size" => 1..=bound(template.largest_cube()),
                "cubes" => 0..=bound(template.most_cubes()),
                "literals" => 0..=bound(template.literals),
                "vars" => 0..=bound(template.variables.len()),
                "existentials" => 0..=existentials,
                "var_position" | "prefix_block_of" => 1..=bound(template.variables.len()),
                _ => 0..=usize::MAX,
            },
            Subject::Variable(_) => {
                let peers = |sort| template.variables_of(sort).len() > 1;
                let guards = template
                    .groups
                    .iter()
                    .any(|it| it.distinct != Distinct::Off && peers(it.sort));
                (if existentials > 0 { 0 } else { 2 })..=bound(2 + usize::from(guards))
            }
            _ => 0..=usize::MAX,
        };
        (0..count).map(|place| range.contains(&place)).collect()
    }

    /// Subjects, and in which of their possibilities the condition holds.
    fn reading(&self, condition: &'a Condition, truth: bool) -> Vec<(Subject<'a>, Vec<bool>)> {
        // A condition on a value that does not exist is false, which says nothing of the value.
        let exists = |value: &Expression| truth || is_total(value);
        match condition {
            Condition::Builtin(builtin, arguments) => {
                let last = arguments.last().filter(|last| exists(last));
                last.and_then(|last| self.property(builtin, &arguments[0], last))
                    .into_iter()
                    .collect()
            }
            Condition::Compare(kind, left, comparison, right) => {
                let sides = [
                    (left, *comparison, right),
                    (right, comparison.mirrored(), left),
                ];
                let readings = sides.into_iter().flat_map(|(left, comparison, right)| {
                    let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater]
                        .map(|it| meets(it, comparison));
                    let order = (exists(left) && exists(right))
                        .then(|| (Subject::Order(left, right), orders.to_vec()));
                    order
                        .into_iter()
                        .chain(self.against_constant(*kind, left, comparison, right, truth))
                });
                readings.collect()
            }
            _ => vec![],
        }
    }

    fn against_constant(
        &self,
        kind: Type,
        value: &'a Expression,
        comparison: Comparison,
        constant: &Expression,
        truth: bool,
    ) -> Option<(Subject<'a>, Vec<bool>)> {
        match (value, constant) {
            (_, Expression::Constant(Argument::Number(constant))) if truth || is_total(value) => {
                let holds = |number: usize| meets(number.cmp(constant), comparison);
                let rest = [BOUND + 1, (*constant).max(BOUND + 1), usize::MAX]
                    .into_iter()
                    .any(|it| holds(it) == truth);
                // Only a difference can be below 0.
                let is_natural = matches!(
                    value,
                    Expression::Builtin(..) | Expression::Count(..) | Expression::Local(_)
                );
                is_natural.then(|| {
                    (
                        Subject::Number(value),
                        (0..=BOUND).map(holds).chain([rest == truth]).collect(),
                    )
                })
            }
            (Expression::Builtin(_, arguments), Expression::Constant(Argument::Name(name)))
                if kind == Type::Symbol && (truth || is_total(&arguments[0])) =>
            {
                let head = |atom: &Atom| {
                    atom.symbols()
                        .first()
                        .map(|&symbol| self.spec.signature[symbol].name.cmp(name))
                };
                self.literals(&arguments[0], |_, atom| {
                    head(atom).is_some_and(|order| meets(order, comparison))
                })
            }
            _ => None,
        }
    }

    /// What a word says of its last argument.
    fn property(
        &self,
        word: &Builtin,
        first: &Expression,
        value: &'a Expression,
    ) -> Option<(Subject<'a>, Vec<bool>)> {
        let (signature, template) = (&self.spec.signature, &self.spec.template);
        match (word.predicate, first) {
            ("existential" | "universal" | "leading" | "guarded", _) => {
                Some((Subject::Variable(value), BINDINGS.map(|words| words.contains(&word.name)).to_vec()))
            }
            ("positive" | "negative", _) => {
                let signs = [word.name == "positive", word.name == "negative"];
                Some((Subject::Literal(value), signs.repeat(template.atoms.len().max(1))))
            }
            ("equation", _) => self.literals(value, |_, atom| matches!(atom, Atom::Equal(_))),
            ("ordering", _) => self.literals(
                value,
                |_, atom| matches!(atom, Atom::Relation(symbol, _) if signature[*symbol].kind == SymbolKind::Order),
            ),
            ("plain", _) => self.literals(value, |_, atom| atom.terms().iter().all(|term| term.variable().is_some())),
            ("mergeable", _) => self.literals(value, |literal, _| template.mergeable[literal.atom()]),
            ("symbol_in", Expression::Constant(Argument::Name(name))) => {
                self.literals(value, |_, atom| atom.symbols().iter().any(|&symbol| signature[symbol].name == *name))
            }
            _ => None,
        }
    }

    fn literals(
        &self,
        value: &'a Expression,
        holds: impl Fn(Lit, &Atom) -> bool,
    ) -> Option<(Subject<'a>, Vec<bool>)> {
        let atoms = self.spec.template.atoms.iter().enumerate();
        let truths = atoms.flat_map(|(number, atom)| {
            [true, false].map(|sign| holds(Lit::new(number, sign), atom))
        });
        Some((Subject::Literal(value), truths.collect_vec()))
            .filter(|(_, truths)| !truths.is_empty())
    }
}

/// Whether it has a value wherever its variables have.
fn is_total(value: &Expression) -> bool {
    match value {
        Expression::Builtin(builtin, arguments) => {
            (builtin.fixed || arguments.is_empty() || builtin.name == "size")
                && arguments.iter().all(is_total)
        }
        Expression::Sum(summands) => summands.iter().all(|(_, summand)| is_total(summand)),
        _ => true,
    }
}

fn meets(order: Ordering, comparison: Comparison) -> bool {
    match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::Different => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::AtMost => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::AtLeast => order.is_ge(),
    }
}
